use super::cover::{Directions, hulls};
use super::escape::Escape;
use super::layout::Layout;
use super::shapes::{Item, Shapes};
use crate::geometry::Vec3;
use crate::testing::{Fixture, boxes, random_mesh, ring};
use crate::verify::Verifier;
use crate::*;
use fastrand::Rng;
use std::sync::Arc;

#[test]
fn the_hulls_hold_the_whole_solid() {
    let random = &mut Rng::with_seed(1);
    for round in 0..16 {
        let (mesh, directions) = (random_mesh(random), Directions::new());
        let hulls = hulls(&mesh, &Transform::IDENTITY, &directions, 0.2, 1., &Default::default());
        for [a, b, c] in mesh.faces().flat_map(|face| [face; 5]) {
            let point = a.lerp(b, random.f64()).lerp(c, random.f64());
            let along = directions.project(point.as_vec3().to_array());
            let holds = |hull: &[[f32; 8]; 4]| {
                along
                    .as_flattened()
                    .iter()
                    .zip(hull.as_flattened())
                    .all(|(at, support)| *at <= support + 1e-4)
            };
            assert!(hulls.iter().any(holds), "round {round}");
        }
    }
}

#[test]
fn the_hulls_leave_a_wide_hollow_open() {
    let corner = boxes(&[([0.; 3], [30., 4., 10.]), ([0.; 3], [4., 30., 10.])]);
    assert_eq!(
        hulls(&corner, &Transform::IDENTITY, &Directions::new(), 1., 50., &Default::default())
            .len(),
        2
    );
}

/// The verifier is the plain twin of the depths: for exact shapes it must agree, and for covered
/// ones it must pass whatever they find clear.
#[test]
fn depths_agree_with_the_verifier() {
    let hook =
        boxes(&[([0.; 3], [9., 2., 3.]), ([0.; 3], [2., 7., 3.]), ([0., 5., 0.], [2., 7., 8.])]);
    let wedge = Mesh::prism(&[vec![[0., 0.], [8., 1.], [3., 3.], [1., 7.]]], 4.).unwrap();
    for (other, gap, is_exact) in [(wedge, 0., true), (ring(6.), 0.7, false)] {
        let rotations = (!is_exact).then(|| "0 0 0; 90 0 0; 20 30 40".parse().unwrap());
        let parts =
            vec![Part::new("hook", hook.clone()), Part { rotations, ..Part::new("other", other) }];
        let mut job =
            Job { gap, allow_interlock: true, ..Job::new(parts, Volume::cuboid(99., 99., 99.)) };
        if !is_exact {
            job.parts[0].mesh = Mesh::new(hook.vertices(), &hook.triangles()[1..]).unwrap().into();
        }
        let fixture = Fixture::new(&job);
        let copies = [0, 1].map(|part| Placement::new(part, Transform::IDENTITY));
        let shapes = Shapes::new(&fixture.problem(), &job.container(0), &copies, &mut 0, || true);
        let shapes = Arc::new(shapes.unwrap());
        assert_eq!(shapes.is_exact(), is_exact);
        let (verifier, random, mut counts) = (Verifier::new(&job), &mut Rng::with_seed(2), [0; 2]);
        for _ in 0..400 {
            let items = [0..24, 24..shapes.poses.len()].map(|poses| Item {
                pose: random.usize(poses),
                at: Vec3::from([(); 3].map(|()| 40. + random.f64() * 12.)),
            });
            let (layout, mut deepest) = (Layout::new(shapes.clone(), items.into(), 0), 0_f32);
            layout.visit_near(layout.as_it_lies(1), 0., |_, pair| {
                shapes.depths::<true>(pair, 0., |depth, Escape { normal, clear_at }| {
                    assert!(
                        (clear_at - normal.dot(items[1].at - items[0].at) - f64::from(depth)).abs()
                            < 1e-4
                    );
                    deepest = deepest.max(depth);
                });
                true
            });
            let copies = [0, 1].map(|part| Placement::new(part, shapes.transform(&items[part])));
            let is_valid = verifier.check(&job, &Build::new(copies.into())).is_ok();
            assert!(if deepest == 0. {
                is_valid
            } else {
                !is_valid || !is_exact || deepest < 1e-3
            });
            counts[usize::from(deepest == 0.)] += 1;
        }
        assert!(counts[0] > 50 && counts[1] > 50, "{counts:?}");
    }
}
