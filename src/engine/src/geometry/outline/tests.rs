use super::enclose::Ring;
use super::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::f64::consts::{PI, TAU};

fn polygon(points: &[[f64; 2]]) -> Vec<Curve> {
    let next = points.iter().cycle().skip(1);
    points.iter().zip(next).map(|(&from, &to)| Curve::Line { from, to }).collect()
}

fn square(x: f64, y: f64, side: f64) -> Vec<Curve> {
    polygon(&[[x, y], [x + side, y], [x + side, y + side], [x, y + side]])
}

fn circle(center: [f64; 2], radius: f64) -> Vec<Curve> {
    vec![Curve::Arc { center, axes: [[radius, 0.], [0., radius]], start: 0.3, sweep: TAU }]
}

fn loose(path: Vec<Curve>) -> Vec<Vec<Curve>> {
    path.into_iter().map(|curve| vec![curve]).collect()
}

fn areas(paths: Vec<Vec<Curve>>) -> Vec<f64> {
    let shapes = Outline::trace(paths, 0.05).unwrap();
    shapes.iter().map(|shape| (shape.area() * 1e3).round() / 1e3).collect()
}

#[test]
fn loops_alternate_between_shapes_and_holes() {
    let paths = [2., 0., 3., 1.].map(|inset| square(inset, inset, 10. - 2. * inset));
    assert_eq!(areas(paths.to_vec()), [36. - 16., 100. - 64.]);
}

#[test]
fn what_is_drawn_twice_counts_once() {
    let twice = [loose(square(0., 0., 10.)), loose(square(0., 0., 10.)), vec![square(0., 0., 10.)]];
    assert_eq!(areas(twice.concat()), [100.]);
}

#[test]
fn shapes_that_touch_stay_apart() {
    let mut corner_to_corner = [loose(square(0., 0., 2.)), loose(square(2., 2., 3.))].concat();
    corner_to_corner.swap(0, 5);
    let mut found = areas(corner_to_corner);
    found.sort_by(f64::total_cmp);
    assert_eq!(found, [4., 9.]);
    assert_eq!(areas(vec![square(0., 0., 4.), square(4., 1., 2.)]), [16., 4.]);
}

#[test]
fn a_wide_gap_is_reported_with_both_its_ends() {
    let mut path = square(0., 0., 10.);
    path[1] = Curve::Line { from: [10., 0.], to: [10., 9.5] };
    let message = Outline::trace(loose(path), 0.05).unwrap_err().to_string();
    assert!(message.contains("(10, 9.5)") && message.contains("(10, 10)"), "{message}");
}

#[test]
fn crossing_outlines_are_refused() {
    let bow_tie = vec![polygon(&[[0., 0.], [4., 4.], [4., 0.], [0., 4.]])];
    assert_eq!(Outline::trace(bow_tie, 0.05), Err(OutlineError::Crossing { point: [2., 2.] }));
    let notched = Outline::trace(vec![square(0., 0., 10.), circle([10.5, 5.], 2.)], 0.05);
    assert!(matches!(notched, Err(OutlineError::Crossing { .. })), "{notched:?}");
}

#[test]
fn damaged_curves_are_refused() {
    let spline = |degree, knots: &[f64], weight| Curve::Spline {
        degree,
        knots: knots.to_vec(),
        points: vec![[0., 0.], [1., 1.], [2., 0.]],
        weights: vec![1., weight, 1.],
    };
    for curve in [
        Curve::Line { from: [f64::NAN, 0.], to: [1., 1.] },
        Curve::bulged([0., 0.], [1., 0.], f64::NAN),
        Curve::bezier(&[]),
        spline(usize::MAX, &[], 1.),
        spline(2, &[0.; 6], 1.),
        spline(2, &[0., 0., 0., 1., 1., 1.], -1.),
    ] {
        assert!(matches!(Outline::trace(vec![vec![curve]], 0.05), Err(OutlineError::BadCurve(_))));
    }
}

#[test]
fn a_far_circle_keeps_its_box_area_and_place() {
    let shapes = Outline::trace(vec![circle([1e6 + 25., 25.], 25.)], 0.05).unwrap();
    let part = shapes[0].to_part("disc", 1.).unwrap();
    assert!((shapes[0].area() - 625. * PI).abs() < 1e-6);
    assert!((shapes[0].perimeter() / (50. * PI) - 1.).abs() < 1e-4);
    let bounds = part.mesh.bounds_at(&part.frame);
    for (found, exact) in
        [bounds.min, bounds.max].concat().iter().zip([1e6, 0., 0., 1e6 + 50., 50., 1.])
    {
        assert!((found - exact).abs() < 1e-6, "{bounds:?}");
    }
    assert!(part.mesh.is_closed());
}

#[test]
fn a_sieve_keeps_every_hole_in_its_outline_and_the_largest_in_its_prism() {
    let small = (0..500).map(|i| square(f64::from(i % 25 * 2 + 1), f64::from(i / 25 * 2 + 1), 1.));
    let paths = small.chain([square(0., 0., 100.), square(60., 60., 30.)]).collect();
    let part = Outline::trace(paths, 0.05).unwrap()[0].to_part("sieve", 1.).unwrap();
    let outline = part.outline.unwrap();
    assert_eq!([outline.area(), outline.perimeter()], [9100. - 500., 520. + 2000.]);
    assert!((part.mesh.volume() - (9100. - 399.)).abs() < 1e-6);
}

#[test]
fn cubics_follow_a_rational_spline() {
    let quarter = Curve::Spline {
        degree: 2,
        knots: vec![0., 0., 0., 1., 1., 1.],
        points: vec![[100., 0.], [100., 100.], [0., 100.]],
        weights: vec![1., 0.5_f64.sqrt(), 1.],
    };
    let cubics = quarter.cubics(1e-4);
    assert!(cubics.len() > 1);
    for cubic in cubics {
        assert!((Curve::bezier(&cubic).spans()[0].at(0.5).length() - 100.).abs() < 2e-4);
    }
}

/// A star-shaped loop whose sides are of every kind, or one periodic spline.
fn blob(seed: u64, radius: f64) -> Vec<Curve> {
    let mut random = fastrand::Rng::with_seed(seed);
    let count = random.usize(6..12);
    let mut around = |turns: f64| {
        (Vec2::from_angle(turns / count as f64 * TAU) * radius * (0.8 + 0.2 * random.f64())).into()
    };
    let points: Vec<[f64; 2]> = (0..3 * count).map(|i| around(i as f64 / 3.)).collect();
    let point = |i: usize| points[i % points.len()];
    let weights: Vec<f64> = points.iter().map(|_| 0.3 + 2. * random.f64()).collect();
    let weight = |i: usize| weights[i % weights.len()];
    if seed.is_multiple_of(4) {
        let (degree, count) = (random.usize(2..6), points.len());
        return vec![Curve::Spline {
            degree,
            knots: (0..=count + 2 * degree).map(|knot| knot as f64).collect(),
            points: (0..count + degree).map(point).collect(),
            weights: (0..count + degree).map(weight).collect(),
        }];
    }
    let side = |i: usize| match random.u8(0..3) {
        0 => Curve::bulged(point(i), point(i + 3), 0.),
        1 => Curve::bulged(point(i), point(i + 3), random.f64() * 0.4 - 0.2),
        _ => Curve::bezier(&[i, i + 1, i + 2, i + 3].map(point)),
    };
    (0..points.len()).step_by(3).map(side).collect()
}

fn samples(curve: &Curve) -> Vec<Vec2> {
    let steps = || (0..=40).map(|i| f64::from(i) / 40.);
    match curve {
        Curve::Line { .. } => steps().map(|t| curve.start().lerp(curve.end(), t)).collect(),
        Curve::Arc { start, sweep, .. } => {
            steps().map(|t| curve.on_arc(start + sweep * t, 1.).into()).collect()
        }
        _ => curve.spans().iter().flat_map(|span| steps().map(|t| span.at(t))).collect(),
    }
}

fn distance(ring: &[Vec2], point: Vec2) -> f64 {
    let to_edge = |[a, b]: [Vec2; 2]| {
        point.distance(a.lerp(b, ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0., 1.)))
    };
    edges(ring).map(to_edge).fold(f64::INFINITY, f64::min)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn rings_enclose_the_curves_closely(seed: u64, scale in -1.0..3.0, shear in -0.5..0.5, flip: bool) {
        let radius = 10_f64.powf(scale);
        let map = [[if flip { -1. } else { 1. }, shear, 7.], [0., 0.8, -3.]];
        let paths = [blob(seed, radius), blob(seed / 7, radius / 3.)];
        let paths = paths.map(|path| path.iter().map(|curve| curve.mapped(map)).collect());
        let shapes = Outline::trace(paths.to_vec(), 1e-3).unwrap();
        prop_assert_eq!((shapes.len(), shapes[0].loops.len()), (1, 2));
        let tolerance = enclose::tolerance(&shapes[0].loops[0]);
        for (index, (curves, ring)) in shapes[0].loops.iter().zip(shapes[0].rings()).enumerate() {
            let ring = Ring { corners: corners(ring.iter().copied()), points: ring };
            for point in curves.iter().flat_map(samples) {
                let distance = distance(&ring.points, point);
                prop_assert!(distance <= tolerance, "{distance} from the ring");
                prop_assert!(distance < tolerance * 1e-4 || ring.contains(point) == (index == 0));
            }
        }
        let prism = shapes[0].to_part("blob", 1.).unwrap().mesh.volume();
        prop_assert!((1. - 1e-6..1.01).contains(&(prism / shapes[0].area())));
    }

    #[test]
    fn shuffled_pieces_with_small_gaps_close(seed: u64) {
        let whole = blob(seed | 1, 50.);
        let mut random = fastrand::Rng::with_seed(seed);
        let mut pieces = loose(whole.clone());
        for piece in &mut pieces {
            piece[0] = piece[0].mapped([[1., 0., random.f64() * 0.02], [0., 1., random.f64() * 0.02]]);
            if random.bool() {
                piece[0].reverse();
            }
        }
        random.shuffle(&mut pieces);
        let shapes = Outline::trace(pieces, 0.05).unwrap();
        prop_assert_eq!(shapes.len(), 1);
        prop_assert!((shapes[0].area() / signed_area(&whole) - 1.).abs() < 2e-3);
        let curves = &shapes[0].loops[0];
        for (curve, next) in curves.iter().zip(curves.iter().cycle().skip(1)) {
            prop_assert!(curve.end().distance(next.start()) < 1e-7);
        }
    }
}
