//! Curves and flat shapes.

use crate::support::*;
use std::f64::consts::{PI, TAU};
use voxnest::{Bounds, Curve, Outline, OutlineError, Part};

const _: fn([f64; 2], [f64; 2], f64) -> Curve = Curve::bulged;
const _: fn(&[[f64; 2]]) -> Curve = Curve::bezier;
const _: fn(&Curve, [[f64; 3]; 2]) -> Curve = Curve::mapped;
const _: fn(&Curve) -> [[f64; 2]; 2] = Curve::ends;
const _: fn(&Curve, f64) -> Vec<[[f64; 2]; 4]> = Curve::cubics;

const _: fn(Vec<Vec<Curve>>, f64) -> Result<Vec<Outline>, OutlineError> = Outline::trace;
const _: fn(&Outline) -> &[Vec<Curve>] = Outline::loops;
const _: fn(&Outline) -> f64 = Outline::area;
const _: fn(&Outline) -> f64 = Outline::perimeter;
const _: fn(&Outline) -> Bounds = Outline::bounds;
const _: fn(&Outline, String, f64) -> Result<Part, OutlineError> = Outline::to_part;

fn polygon(corners: &[[f64; 2]]) -> Vec<Curve> {
    let side = |i: usize| Curve::Line { from: corners[i], to: corners[(i + 1) % corners.len()] };
    (0..corners.len()).map(side).collect()
}

/// 30 × 20 mm from (10, 5), with a hole of radius 5.
fn tag() -> Outline {
    let hole = Curve::Arc { center: [25., 15.], axes: [[5., 0.], [0., 5.]], start: 0., sweep: TAU };
    let paths = vec![vec![hole], polygon(&rectangle([10., 5.], [40., 25.]))];
    let mut shapes = Outline::trace(paths, 0.05).unwrap();
    assert_eq!(shapes.len(), 1);
    shapes.remove(0)
}

#[test]
fn a_bulge_makes_an_arc() {
    let line = Curve::Line { from: [0., 0.], to: [10., 0.] };
    assert_eq!(Curve::bulged([0., 0.], [10., 0.], 0.), line);

    let half = Curve::bulged([0., 0.], [10., 0.], 1.);
    assert_all_near(half.ends().as_flattened(), &[0., 0., 10., 0.]);
    let Curve::Arc { center, axes, start, sweep } = half else { panic!("{half:?}") };
    let middle: f64 = start + sweep / 2.;
    let point = [0, 1].map(|i| center[i] + axes[0][i] * middle.cos() + axes[1][i] * middle.sin());
    assert_all_near(&point, &[5., -5.]);
    assert_near(sweep, PI);
}

#[test]
fn a_bezier_curve_is_a_spline() {
    let points = [[0., 0.], [1., 4.], [5., 4.], [6., 0.]];
    let spline = Curve::Spline {
        degree: 3_usize,
        knots: vec![0., 0., 0., 0., 1., 1., 1., 1.],
        points: points.to_vec(),
        weights: vec![1_f64; 4],
    };
    assert_eq!(Curve::bezier(&points), spline);
    assert_eq!(spline.ends(), [[0., 0.], [6., 0.]]);
    assert_all_near(spline.cubics(0.01).as_flattened().as_flattened(), points.as_flattened());
}

#[test]
fn a_curve_is_mapped_by_the_rows_of_a_matrix() {
    let line = Curve::Line { from: [1., 2.], to: [3., 4.] };
    let image = line.mapped([[0., 2., 10.], [1., 0., 20.]]);
    assert_eq!(image, Curve::Line { from: [14., 21.], to: [18., 23.] });
}

#[test]
fn an_outline_is_measured_without_its_holes() {
    let tag = tag();
    assert_eq!(tag.loops().len(), 2);
    assert!(matches!(tag.loops()[0][0], Curve::Line { .. }));
    assert!(matches!(tag.loops()[1][0], Curve::Arc { .. }));
    assert_near(tag.area(), 600. - 25. * PI);
    assert!((tag.perimeter() - (100. + 10. * PI)).abs() < 0.05);
    assert_all_near(&tag.bounds().min, &[10., 5., 0.]);
    assert_all_near(&tag.bounds().max, &[40., 25., 0.]);
}

#[test]
fn an_outline_becomes_a_part_where_it_was_drawn() {
    let part = tag().to_part("tag", 2.).unwrap();
    let bounds = part.mesh.bounds_at(&part.frame);
    assert_eq!(part.name, "tag");
    assert_all_near(&bounds.min, &[10., 5., 0.]);
    assert_all_near(&bounds.max, &[40., 25., 2.]);
    assert_near(part.outline.unwrap().area(), tag().area());
}

#[test]
fn bad_outlines_are_errors() {
    let mut open = polygon(&rectangle([0., 0.], [30., 20.]));
    open.pop();
    let Err(OutlineError::Open { from, to }) = Outline::trace(vec![open], 0.05) else {
        panic!("an open outline was accepted");
    };
    assert!([from, to].contains(&[0., 0.]) && [from, to].contains(&[0., 20.]));

    let squares = [rectangle([0., 0.], [10., 10.]), rectangle([5., 5.], [15., 15.])];
    let crossed = Outline::trace(squares.iter().map(|ring| polygon(ring)).collect(), 0.05);
    let Err(OutlineError::Crossing { point }) = crossed else { panic!("{crossed:?}") };
    assert!(are_near(&point, &[10., 5.]) || are_near(&point, &[5., 10.]), "{point:?}");

    let damaged = Curve::Line { from: [f64::NAN; 2], to: [0.; 2] };
    let damaged = Outline::trace(vec![vec![damaged]], 0.05);
    let Err(OutlineError::BadCurve(cause)) = damaged else { panic!("{damaged:?}") };
    let _: &'static str = cause;
}

#[test]
fn a_program_can_make_each_error() {
    let point: [f64; 2] = [1., 2.];
    let errors = [
        OutlineError::Open { from: point, to: point },
        OutlineError::Crossing { point },
        OutlineError::BadCurve("cut short"),
        OutlineError::Tangled { point },
        OutlineError::TooComplex,
    ];
    assert!(errors.iter().all(|error| !error.to_string().is_empty()));
}
