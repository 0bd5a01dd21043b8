//! What is written reads back as the same shape in the same place.

use super::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::f64::consts::{PI, TAU};
use voxnest_engine::{Build, Job, Placement, Transform, Volume};

/// A part with every kind of curve, and a hole of every kind.
fn showpiece() -> Part {
    let arc = |center, axes, sweep| Curve::Arc { center, axes, start: 0., sweep };
    let outer = vec![
        Curve::bulged([0., 0.], [60., 0.], -0.1),
        Curve::bulged([60., 0.], [80., 0.], 0.),
        arc([80., 20.], [[0., -20.], [12., 3.]], PI),
        Curve::Spline {
            degree: 2,
            knots: vec![0., 0., 0., 1., 3., 3., 3.],
            points: vec![[80., 40.], [60., 60.], [20., 35.], [0., 40.]],
            weights: vec![1., 2., 0.5, 1.],
        },
        Curve::bezier(&[[0., 40.], [-9., 30.], [5., 10.], [0., 0.]]),
    ];
    let keyhole =
        vec![Curve::bulged([60., 15.], [62., 15.], -5.), Curve::bulged([62., 15.], [60., 15.], 0.)];
    let circle = vec![arc([15., 20.], [[5., 0.], [0., 5.]], TAU)];
    let ellipse = vec![arc([38., 20.], [[8., 2.], [1., 4.]], TAU)];
    let shapes = Outline::trace(vec![outer, keyhole, circle, ellipse], JOINING_TOLERANCE).unwrap();
    shapes[0].to_part("=1+1 <b>&'x\u{1}", 1.).unwrap()
}

fn sheet(part: Part, turn: [f64; 3]) -> (Job, Build) {
    let at = Transform::rotation(turn).then(&Transform::translation([150., 150., 0.]));
    (Job::new(vec![part], Volume::sheet(300., 300.)), Build::new(vec![Placement::new(0, at)]))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn both_formats_keep_the_shape(angle in 0.0..360.0, is_mirrored: bool) {
        let (job, build) = sheet(showpiece(), [if is_mirrored { 180. } else { 0. }, 0., angle]);
        let Bounds { min, max } = job.parts[0].mesh.bounds_at(&build.placements[0].transform);
        let exact = job.parts[0].outline.as_ref().unwrap().area();
        let dxf = read_dxf(to_dxf(&job, &build).as_bytes(), "back", None).unwrap();
        let svg = read_svg(to_svg(&job, &build).as_bytes(), "back", None).unwrap();
        for (drawing, tolerance) in [(dxf, 1e-6), (svg, 0.3)] {
            prop_assert_eq!(outlines(&drawing).map(|o| o.loops().len()).collect::<Vec<_>>(), [4]);
            assert_close([area(&drawing)], [exact], tolerance);
            assert_close(extent(&drawing), [min[0], min[1], max[0], max[1]], 0.02);
        }
    }
}

#[test]
fn another_reader_finds_the_original_curves_on_their_layers() {
    use ::dxf::entities::EntityType as Kind;
    let (job, build) = sheet(showpiece(), [0.; 3]);
    let drawing = ::dxf::Drawing::load(&mut to_dxf(&job, &build).as_bytes()).unwrap();
    let describe = |entity: &::dxf::entities::Entity| {
        let kind = match &entity.specific {
            Kind::LwPolyline(line) if line.is_closed() => "loop",
            Kind::LwPolyline(_) => "polyline",
            Kind::Circle(_) => "circle",
            Kind::Ellipse(_) => "ellipse",
            Kind::Spline(_) => "spline",
            _ => "other",
        };
        format!("{} {kind}", entity.common.layer)
    };
    let mut found: Vec<String> = drawing.entities().map(describe).collect();
    found.sort();
    let parts = ["circle", "ellipse", "ellipse", "loop", "polyline", "spline", "spline"];
    assert_eq!(found[..7], parts.map(|kind| format!("PARTS {kind}")));
    assert_eq!(found[7..], ["STOCK loop"]);
}

#[test]
fn a_name_stays_text_in_svg() {
    let (job, build) = sheet(showpiece(), [0.; 3]);
    let svg = to_svg(&job, &build);
    let xml = usvg::roxmltree::Document::parse(&svg).unwrap();
    let title = xml.descendants().find(|node| node.has_tag_name("title")).unwrap();
    assert!(title.text().unwrap().starts_with("=1+1 <b>&'x"));
}
