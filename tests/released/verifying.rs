//! `verify`, its faults and its proof, and the `Inspector`.

use crate::support::*;
use voxnest::samples::cuboid;
use voxnest::{Approach, Build, Fault, Faults, Inspector, Job, Mesh, Mode, Packing, Removal};
use voxnest::{Separation, Side, Transform, Verified, verify};

const _: fn(Packing) -> Result<Verified, Faults> = verify;
const _: fn(&Verified) -> &Packing = Verified::packing;
const _: fn(&Verified, usize) -> Option<&[Removal]> = Verified::removal;
const _: fn(Vec<Fault>) -> Faults = Faults;

const _: fn(&Inspector, Packing) -> Result<Verified, Faults> = Inspector::verify;
const _: fn(&Inspector, &Job, &Build, &[usize]) -> Vec<Fault> = Inspector::conflicts;
const _: fn(&Inspector, &Job, &Build, usize) -> Vec<Approach> = Inspector::closest;
const _: fn(&Mesh, &Transform, [f64; 3], [f64; 3]) -> Option<f64> = Inspector::first_hit;

/// The last two are 1 mm apart, where the gap is 2.
fn crowded() -> Packing {
    cubes_at(&[[0., 0., 0.], [30., 0., 0.], [41., 0., 0.]])
}

fn sorted(indices: &[usize]) -> Vec<usize> {
    let mut indices = indices.to_vec();
    indices.sort_unstable();
    indices
}

#[test]
fn a_fault_names_its_build_and_its_copies() {
    let mut packing = crowded();
    packing.job.parts[0].quantity += 1;
    packing.builds.insert(0, cubes_at(&[[0.; 3]]).builds.remove(0));
    let mut faults = verify(packing).unwrap_err();
    assert!(faults.to_string().contains("cube"));
    faults.0 = faults.0.clone();
    let Faults(list) = faults;
    assert!(list[0].to_string().contains("cube"));
    fields!(list[0].clone() => Fault { build: usize, placements: Vec<usize>, message: String });
    assert_eq!(build, 1);
    assert_eq!(sorted(&placements), [1, 2]);
    assert!(message.contains("cube"));
}

#[test]
fn each_rule_of_the_job_is_checked() {
    let good = cubes_at(&[[1., 1., 0.], [14., 1., 5.]]);
    assert_eq!(verify(good.clone()).unwrap().packing().builds, good.builds);
    let changes: [fn(&mut Job); 10] = [
        |job| job.volume.height = 14.,
        |job| job.volume.keep_out.push(block([0.; 3], [5.; 3])),
        |job| job.gap = 4.,
        |job| job.parts[0].gap = Some(4.),
        |job| job.margin = 2.,
        |job| job.mode = Mode::Plate,
        |job| job.max_density = Some(0.01),
        |job| job.max_layer_area = Some(150.),
        |job| job.parts[0].quantity = 3,
        |job| job.pins.push(voxnest::Placement::new(0, at(50., 1., 0.))),
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let mut packing = good.clone();
        change(&mut packing.job);
        assert!(verify(packing).is_err(), "change {index} passed");
    }
}

#[test]
fn the_removal_has_every_copy_once() {
    let mut packing = cubes_at(&[[0., 0., 0.], [0., 0., 12.], [20., 0., 0.]]);
    let verified = verify(packing.clone()).unwrap();
    let mut removed = Vec::new();
    for step in verified.removal(0).unwrap() {
        fields!(step.clone() => Removal {
            separations: Vec<Separation>,
            placements: Vec<usize>,
            direction: Option<Side>,
        });
        assert!(separations.is_empty() && direction.is_some());
        removed.extend(placements);
    }
    assert_eq!(sorted(&removed), [0, 1, 2]);
    assert_eq!(verified.removal(1), None);

    packing.job.allow_interlock = true;
    assert_eq!(verify(packing).unwrap().removal(0), None);
}

#[test]
fn parts_that_leave_only_together_are_a_separation() {
    let verified = verify(tangle()).unwrap();
    let first = verified.removal(0).unwrap()[0].separations[0].clone();
    fields!(first => Separation { placements: Vec<usize>, direction: Side });
    assert!(matches!(sorted(&placements)[..], [0, 1] | [2, 3]), "{placements:?}");
    assert!(matches!(direction, Side::PlusZ | Side::MinusZ));
}

#[test]
fn an_inspector_verifies_and_finds_conflicts() {
    let inspector = Inspector::default();
    assert!(inspector.verify(cubes_at(&[[0.; 3]])).is_ok());
    assert!(inspector.verify(crowded()).is_err());
    let packing = crowded();
    let conflicts = |moved: usize| inspector.conflicts(&packing.job, &packing.builds[0], &[moved]);
    assert!(conflicts(0).is_empty());
    assert_eq!(sorted(&conflicts(2)[0].placements), [1, 2]);
}

#[test]
fn an_inspector_lists_the_closest_pairs_first() {
    let packing = crowded();
    let closest = Inspector::default().closest(&packing.job, &packing.builds[0], 2);
    assert_eq!(closest.len(), 2);
    assert_near(closest[1].distance, 20.);
    fields!(closest[0].clone() => Approach {
        placements: [usize; 2],
        distance: f64,
        points: [[f64; 3]; 2],
    });
    assert_eq!(sorted(&placements), [1, 2]);
    assert_near(distance, 1.);
    assert_near(points[0][0].min(points[1][0]), 40.);
    assert_near(points[0][0].max(points[1][0]), 41.);
}

#[test]
fn a_ray_meets_the_moved_mesh() {
    let cube = cuboid([10.; 3]);
    let hit = |direction| Inspector::first_hit(&cube, &at(20., 0., 0.), [0., 3., 4.], direction);
    assert_near(hit([2., 0., 0.]).unwrap(), 10.);
    assert_eq!(hit([0., 1., 0.]), None);
}
