//! The rules of filament and resin plates, kept by the search and checked by the verifier.

use super::*;
use crate::testing::{boxes, random_rotation, turned};

fn plate(parts: Vec<Part>) -> Job {
    in_mode(Mode::Plate, job(parts, "120x100x80", 2.))
}

fn searched(job: &Job) -> Packing {
    let verified = pack(job, &options(Strategy::Auto, 20), &()).unwrap();
    assert_eq!(verified.warnings(), []);
    verified.packing().clone()
}

fn around(packing: &Packing, build: usize) -> Bounds {
    let boxes = packing.builds[build].placements.iter().map(|copy| packing.job.bounds_of(copy));
    Bounds::around(boxes.flat_map(|bounds| [bounds.min, bounds.max]))
}

/// The kinds of fault of the job's parts, one copy each, with their origins at these places.
fn faults_at(job: &Job, places: &[[f64; 2]]) -> Vec<FaultKind> {
    let copy = |(part, &[x, y]): (usize, &[f64; 2])| {
        Placement::new(part, Transform::translation([x, y, 0.]))
    };
    let build = Build::new(places.iter().enumerate().map(copy).collect());
    let faults = verify(Packing::new(job.clone(), vec![build])).err();
    faults.iter().flat_map(|faults| &faults.0).map(|fault| fault.kind).collect()
}

/// 30 mm square on top, on a foot of 10 mm in its middle.
fn table() -> Part {
    Part::new(
        "table",
        boxes(&[([10., 10., 0.], [20., 20., 12.]), ([0., 0., 12.], [30., 30., 14.])]),
    )
}

fn zone(min: [f64; 2], max: [f64; 2]) -> Bounds {
    Bounds { min: [min[0], min[1], 0.], max: [max[0], max[1], 80.] }
}

#[test]
fn a_skirt_and_a_brim_add_up_at_the_walls() {
    let job = edited(plate(vec![cubes(10., 1)]), |job| {
        plate_rules(job).skirt = Some(2.);
        plate_rules(job).brim = Some(3.);
    });
    assert_eq!(faults_at(&job, &[[5., 5.]]), []);
    assert_eq!(faults_at(&job, &[[5., 4.9]]), [FaultKind::Adhesion]);
    assert_eq!(
        faults_at(&edited(job.clone(), |job| plate_rules(job).margin_only = true), &[[0., 0.]]),
        []
    );
    // 110 × 90 mm are left, and each cube takes 16 with its brims.
    assert_eq!(counts(&searched(&Job { fill: true, ..job })), [7 * 6]);
}

#[test]
fn brims_stay_apart_unless_both_parts_are_pinned() {
    let mut job =
        edited(plate(vec![cubes(10., 1), cubes(10., 1)]), |job| plate_rules(job).brim = Some(3.));
    assert_eq!(faults_at(&job, &[[10., 10.], [26., 10.]]), []);
    let merged = [[10., 10.], [24., 10.]];
    assert_eq!(faults_at(&job, &merged), [FaultKind::Adhesion]);
    let pin =
        |part: usize| Placement::new(part, Transform::translation([merged[part][0], 10., 0.]));
    job.pins = vec![vec![pin(0), pin(1)]];
    assert_eq!(faults_at(&job, &merged), []);
    job.parts[1].quantity = 9;
    assert_eq!(counts(&searched(&job)), [10]);
}

#[test]
fn supports_take_room_only_under_overhangs() {
    let job =
        edited(plate(vec![table(), cubes(10., 1)]), |job| plate_rules(job).supports = Some(5.));
    assert_eq!(faults_at(&job, &[[5., 5.], [40., 0.]]), []);
    assert_eq!(faults_at(&job, &[[5., 5.], [39., 10.]]), [FaultKind::Adhesion]);
    assert_eq!(faults_at(&job, &[[4., 5.], [60., 0.]]), [FaultKind::Adhesion]);
    let only_cubes = Job { parts: vec![cubes(10., 1)], fill: true, ..job };
    assert_eq!(counts(&searched(&only_cubes)), [10 * 8]);
}

#[test]
fn a_pad_fills_a_parts_bays() {
    let bay = boxes(&[([0.; 3], [60., 4., 4.]), ([0.; 3], [4., 60., 4.])]);
    let job = edited(plate(vec![Part::new("bay", bay), cubes(10., 1)]), |job| {
        plate_rules(job).brim = Some(1.)
    });
    let inside = [[10., 10.], [24., 24.]];
    assert_eq!(faults_at(&job, &inside), []);
    let mut padded = edited(job, |job| plate_rules(job).convex = true);
    assert_eq!(faults_at(&padded, &inside), [FaultKind::Adhesion]);
    padded.parts[1].quantity = 30;
    assert!(searched(&padded).unplaced.is_empty());
}

#[test]
fn a_skirt_does_not_cut_across_an_excluded_corner() {
    let mut job =
        edited(plate(vec![cubes(10., 1), cubes(10., 1)]), |job| plate_rules(job).skirt = Some(2.));
    job.machine.volume.keep_out = vec![zone([0., 0.], [20., 30.])];
    assert_eq!(faults_at(&job, &[[25., 3.], [3., 35.]]), [FaultKind::Adhesion]);
    assert_eq!(faults_at(&job, &[[25., 3.], [25., 35.]]), []);
    assert!(counts(&searched(&Job { fill: true, ..job }))[0] >= 56);
}

#[test]
fn the_tower_and_the_purge_line_stay_free() {
    let mut job = plate(vec![cubes(10., 1)]);
    plate_rules(&mut job).tower = Some(zone([40., 30.], [80., 70.]));
    plate_rules(&mut job).purge_line = Some(zone([10., 0.], [110., 4.]));
    for place in [[35., 25.], [20., 3.]] {
        assert_eq!(faults_at(&job, &[place]), [FaultKind::Adhesion]);
    }
    let pins = vec![vec![Placement::new(0, Transform::translation([35., 25., 0.]))]];
    let pinned = Job { pins, parts: vec![cubes(10., 30)], ..job.clone() };
    assert_refused(&pinned, &Options::default(), "enters the tower's room");
    let trusted = pack(
        &edited(pinned, |job| plate_rules(job).trust_pins = true),
        &options(Strategy::Greedy, 0),
        &(),
    )
    .unwrap();
    assert!(matches!(trusted.warnings(), [only] if only.what.contains("enters the tower's room")));
    assert!(counts(&searched(&Job { fill: true, ..job }))[0] >= 50);
}

#[test]
fn objects_that_print_one_at_a_time_leave_the_head_room() {
    let post = Part::new("post", samples::cuboid([8., 8., 40.]));
    let mut job = plate(vec![post.clone(), cubes(10., 1)]);
    plate_rules(&mut job).sequential = true;
    assert_refused(&job, &Options::default(), "--head-clearance");
    plate_rules(&mut job).head_clearance = Some(25.);
    plate_rules(&mut job).gantry_height = Some(20.);
    assert_eq!(faults_at(&job, &[[0., 0.], [33., 0.]]), []);
    assert_eq!(faults_at(&job, &[[0., 0.], [32., 0.]]), [FaultKind::Head]);
    let two_posts = Job { parts: vec![post.clone(), post.clone()], ..job.clone() };
    assert_eq!(faults_at(&two_posts, &[[0., 0.], [90., 80.]]), [FaultKind::Head]);

    let packing = searched(&Job { parts: vec![post.times(3), cubes(10., 14)], ..job });
    assert_eq!(packing.builds.len(), 3);
    assert!(packing.builds.iter().all(|build| build.placements.last().unwrap().part == 0));
}

#[test]
fn each_nozzle_reaches_its_parts() {
    let with_range = |part: Part, from: f64| Part {
        within: Some(zone([from, 0.], [from + 100., 100.])),
        ..part
    };
    let bar = Part::new("bar", samples::cuboid([95., 95., 5.]));
    let job = plate(vec![with_range(cubes(10., 1), 20.)]);
    assert_eq!(faults_at(&job, &[[19., 0.]]), [FaultKind::NozzleRange]);
    // The bar fits its own nozzle's reach, and not what both reach.
    let packing = searched(&plate(vec![with_range(bar, 0.), with_range(cubes(10., 30), 20.)]));
    assert_eq!(counts(&packing), [1, 30]);
}

#[test]
fn a_sunk_part_needs_only_the_height_above_the_bed() {
    let mast =
        Part { sink: Some(30.), ..Part::new("mast", samples::cuboid([10., 10., 100.])).times(5) };
    let packing = searched(&plate(vec![mast]));
    assert_near(height(&packing), 70.);
    assert_near(-around(&packing, 0).min[2], 30.);
    let lifted = searched(&edited(packing.job, |job| plate_rules(job).lift = Some(11.)));
    assert!(lifted.unplaced[0].explain(&lifted.job).contains("raft"));
}

#[test]
fn a_plate_keeps_its_hours_and_its_grams() {
    let job = plate(vec![cubes(20., 12), cubes(45., 1)]);
    let usage = job.pace().usage(&job.parts[0], &Transform::IDENTITY);
    let grams = 4.5 * job.pace().grams(&usage);
    let by_mass = edited(job.clone(), |job| plate_rules(job).max_grams = Some(grams));
    let hours = job.pace().fixed_hours(20.) + 3.5 * job.pace().hours(&usage);
    let by_time = edited(job, |job| plate_rules(job).max_hours = Some(hours));
    for (job, each, flag) in [(by_mass, 4, "--max-grams"), (by_time, 3, "--max-hours")] {
        let packing = searched(&job);
        assert_eq!(counts(&packing), vec![each; 12 / each]);
        assert!(packing.unplaced[0].explain(&packing.job).contains(flag));
        let alone = Job { parts: vec![cubes(45., 1)], ..job };
        assert_eq!(faults_at(&alone, &[[0., 0.]]), [FaultKind::PlateCap]);
    }
}

#[test]
fn tall_parts_share_a_resin_plate_even_where_that_costs_one() {
    let block = |x: f64, z: f64| Part::new("block", samples::cuboid([x, 98., z])).times(2);
    let mut job = plate(vec![block(50., 70.), block(65., 15.)]);
    let heights = |job: &Job| -> Vec<f64> {
        searched(job).builds.iter().map(|build| build.height(job).round()).collect()
    };
    assert_eq!(heights(&job), [70., 70.]);
    for (rate, value) in [("build_speed", 1e9), ("wall_speed", 1e9), ("part_time", 0.)] {
        job.machine.rates.set(rate, value).unwrap();
    }
    assert_eq!(heights(&job), [70., 15., 15.]);
}

#[test]
fn colours_share_no_plate_unless_asked_to() {
    let of = |colour: &str| Part { colour: Some(colour.into()), ..cubes(10., 2) };
    let job = plate(vec![of("Red"), of("black"), of("red")]);
    assert_eq!(counts(&greedy(&job)), [4, 2]);
    assert_eq!(counts(&greedy(&Job { mix: true, ..job })), [6]);
}

#[test]
fn a_plate_that_is_not_full_is_a_heap_in_the_middle() {
    let mut job = plate(vec![cubes(10., 6)]);
    let heap = around(&searched(&job), 0);
    assert!(heap.middle().truncate().abs_diff_eq([60., 50.].into(), 1e-6), "{heap:?}");
    assert!(heap.extent().truncate().max_element() < 36., "{heap:?}");
    plate_rules(&mut job).tower = Some(zone([50., 40.], [70., 60.]));
    let beside = around(&searched(&job), 0);
    assert!(beside.middle().truncate().distance([60., 50.].into()) < 25., "{beside:?}");
}

#[test]
fn a_mesh_with_no_height_stays_out_of_a_zone() {
    let leaf = Mesh::from_triangles([[[0., 0., 0.], [10., 0., 0.], [0., 10., 0.]]]).unwrap();
    let mut job =
        edited(plate(vec![Part::new("leaf", leaf)]), |job| plate_rules(job).brim = Some(3.));
    job.machine.volume.keep_out.push(zone([50., 40.], [70., 60.]));
    let beside = around(&searched(&job), 0);
    let distance = beside.middle().truncate().distance([60., 50.].into());
    assert!((17.9..25.).contains(&distance), "{beside:?}");
    job.parts[0].quantity = 30;
    assert_eq!(counts(&greedy(&job)).iter().sum::<usize>(), 30);
    assert_eq!(counts(&searched(&job)).iter().sum::<usize>(), 30);
}

#[test]
fn a_mesh_with_no_height_is_seated_beside_a_zone_or_left_over() {
    let beside_a_zone = |width: f32| {
        let corners = [[0., 0., 0.], [width, 0., 0.], [width, 100., 0.], [0., 100., 0.]];
        let halves = [[0, 1, 2], [0, 2, 3]].map(|face| face.map(|corner| corners[corner]));
        let mut job = plate(vec![Part::new("leaf", Mesh::from_triangles(halves).unwrap())]);
        job.machine.volume.keep_out.push(zone([0., 0.], [70.3, 100.]));
        packed(&job, &Options { voxel: Some(11.), ..options(Strategy::Greedy, 0) })
    };
    assert!(around(&beside_a_zone(49.7), 0).min[0] > 70.29);
    assert_eq!(beside_a_zone(60.).unplaced.len(), 1);
}

#[test]
fn a_mesh_with_no_height_does_not_pass_under_a_zone() {
    let leaf = Mesh::from_triangles([[[0., 0., 0.], [10., 0., 0.], [0., 10., 0.]]]).unwrap();
    let mut job = plate(vec![Part::new("leaf", leaf)]);
    job.machine.volume.keep_out.push(zone([50., 40.], [70., 60.]));
    assert_eq!(faults_at(&job, &[[55., 45.]]), [FaultKind::KeepOut]);
    assert_eq!(faults_at(&job, &[[45., 45.]]), [FaultKind::KeepOut]);
    assert_eq!(faults_at(&job, &[[40., 45.]]), []);
    assert_eq!(faults_at(&job, &[[70., 45.]]), []);
    job.machine.volume.keep_out[0].min[2] = 5.;
    assert_eq!(faults_at(&job, &[[55., 45.]]), []);
}

#[test]
fn a_part_on_a_corner_gets_a_warning_or_a_face() {
    let rotation = random_rotation(&mut fastrand::Rng::with_seed(3));
    let askew = Part::new("askew", turned(&samples::cuboid([30., 20., 6.]), &rotation)).times(4);
    let job = plate(vec![askew, cubes(5., 1)]);
    assert!(
        matches!(&greedy(&job).advice()[..], [only] if only.what.starts_with("askew: stands on"))
    );
    let laid = searched(&edited(job, |job| plate_rules(job).lay_flat = true));
    assert!((height(&laid) - 6.).abs() < 1e-3);
    assert_eq!(laid.advice(), []);
}
