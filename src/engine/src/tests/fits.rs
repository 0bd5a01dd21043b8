use super::*;
use crate::testing::{Fixture, bottle, boxes, ring};

/// Two kinds, so that the grid must find the fit: plain rows only serve a single kind.
fn two_kinds(edge: f64, copies: usize) -> Vec<Part> {
    let other = Part { rotations: Some(Rotations::Z), ..cubes(edge, 1) };
    vec![cubes(edge, copies - 1), other]
}

#[test]
fn exact_fits_are_found_at_any_scale() {
    for scale in [1., 0.01, 0.37, 100.] {
        let on_base = |side: f64, copies: usize, gap: f64| {
            let volume = format!("{0}x{0}x{1}", side * scale, 500. * scale);
            height(&greedy(&job(two_kinds(10. * scale, copies), &volume, gap * scale)))
        };
        assert_near(on_base(34., 9, 2.), 10. * scale);
        assert_near(on_base(30., 27, 0.), 30. * scale);
    }
}

#[test]
fn a_finer_cell_is_taken_if_it_is_in_step_with_the_faces() {
    for sides in [[61., 67., 71.], [79., 83., 89.]] {
        let block = Part::new("block", samples::cuboid(sides)).times(2);
        let cell = greedy(&job(vec![block], "200x200x200", 2.)).cell.unwrap();
        assert_near(cell, 1.);
    }
}

#[test]
fn tiny_parts_pack_as_tightly_as_large_ones() {
    let density = |scale: f32| {
        let mut job = samples::job();
        for part in &mut job.parts {
            let vertices: Vec<_> =
                part.mesh.vertices().iter().map(|v| v.map(|n| n * scale)).collect();
            part.mesh = Mesh::new(&vertices, part.mesh.triangles()).unwrap().into();
        }
        let scale = f64::from(scale);
        (job.gap, job.machine.volume) =
            (2. * scale, Volume::cuboid(120. * scale, 120. * scale, 1000.));
        greedy(&job).builds[0].density(&job)
    };
    let (large, tiny) = (density(1.), density(1. / 256.));
    assert!(tiny > 0.97 * large, "{tiny} against {large}");
}

#[test]
fn a_part_as_large_as_the_volume_fits_in_any_orientation() {
    let parts = vec![Part::new("slab", samples::cuboid([17.3, 41.9, 33.7])), cubes(3., 1)];
    assert_eq!(counts(&greedy(&job(parts, "33.7x17.3x41.9", 2.))), [1, 1]);
}

#[test]
fn small_parts_go_into_an_open_cup_and_under_an_overhang() {
    let cup = Part::new("cup", bottle(20.));
    assert_near(height(&greedy(&job(vec![cup, cubes(8., 12)], "44x44x200", 2.))), 44.);
    let table = boxes(&[([0.; 3], [4., 30., 24.]), ([0., 0., 20.], [30., 30., 24.])]);
    let table = Part { rotations: Some(Rotations::None), ..Part::new("table", table) };
    assert_near(height(&greedy(&job(vec![table, cubes(10., 4)], "30x30x200", 2.))), 24.);
}

#[test]
fn closed_shells_and_narrow_bottles_are_filled_only_if_interlock_is_allowed() {
    for neck in [0., 5.] {
        let mut job = job(vec![Part::new("bottle", bottle(neck)), cubes(12., 4)], "44x44x200", 2.);
        assert!(height(&greedy(&job)) > 50.);
        job.allow_interlock = true;
        assert_near(height(&greedy(&job)), 44.);
    }
}

#[test]
fn rings_are_linked_only_if_interlock_is_allowed() {
    let turned = |angles| Part {
        rotations: Some(Rotations::Listed(vec![angles])),
        ..Part::new("ring", ring(15.))
    };
    let mut job = job(vec![turned([90., 0., 0.]), turned([0., 90., 0.])], "30x30x500", 1.);
    job.pins = vec![vec![Placement::new(
        0,
        Transform::rotation([90., 0., 0.]).then(&Transform::translation([15.; 3])),
    )]];
    // These hold the second ring over the middle of the first.
    job.machine.volume.keep_out =
        [0., 18.].map(|x| Bounds { min: [x, 0., 0.], max: [x + 12., 10., 500.] }).into();
    let apart = height(&greedy(&job));
    job.allow_interlock = true;
    let mut linked = greedy(&job);
    assert!(height(&linked) < apart - 20.);
    linked.job.allow_interlock = false;
    assert!(verify(linked).is_err());
}

#[test]
fn equal_orientations_are_tried_once() {
    let poses = |size: [f64; 3]| {
        let job = job(vec![Part::new("box", samples::cuboid(size))], "99x99x99", 2.);
        let fixture = Fixture::new(&job);
        Fixture::grid(&fixture.problem(), 1.).poses_of(0).len()
    };
    assert_eq!([[5., 5., 5.], [5., 5., 9.], [5., 7., 9.]].map(poses), [1, 3, 6]);
}

#[test]
fn a_plate_holds_at_least_a_plain_grid() {
    let on_plate = |parts: Vec<Part>, volume: &str| in_mode(Mode::Plate, job(parts, volume, 2.));
    assert_eq!(counts(&greedy(&on_plate(vec![cubes(20., 99)], "250x210x50"))), [99]);
    let odd = Part::new("odd", samples::cuboid([20.37, 13.11, 5.])).times(36);
    assert_eq!(counts(&greedy(&on_plate(vec![odd], "132.23x88.67x50"))), [36]);
}

#[test]
fn concave_outlines_nest_on_a_plate() {
    let corner = boxes(&[([0.; 3], [30., 5., 8.]), ([0.; 3], [5., 30., 8.])]);
    let job = in_mode(Mode::Plate, job(vec![Part::new("corner", corner).times(3)], "45x45x50", 2.));
    let packing = greedy(&job);
    assert_near(height(&packing), 8.);
    assert!(packing.builds[0].placements.iter().all(|copy| copy.transform.rows()[2][2] == 1.));
}

#[test]
fn a_part_that_fits_is_placed_whatever_the_cells_and_its_neighbours() {
    let tube = samples::revolved(&[[70., 0.], [77., 0.], [77., 30.], [70., 30.]]);
    let far_off = boxes(&[([2000.3; 3], [2100.3, 2080.3, 2040.3])]);
    let panel = samples::cuboid([237.9, 255.9, 3.]);
    for (mesh, volume) in [(tube, "d154.1x99"), (far_off, "100x80x40"), (panel, "256x256x9")] {
        let mut job = job(vec![Part::new("large", mesh), cubes(3., 2)], volume, 2.);
        if volume.starts_with("256") {
            job.machine.volume.keep_out = vec![Bounds { min: [0.; 3], max: [18., 28., 9.] }];
        }
        for voxel in [None, Some(1.7), Some(11.)] {
            let packing = packed(&job, &Options { voxel, ..options(Strategy::Greedy, 0) });
            assert_eq!(packing.unplaced, [], "{volume} with cells of {voxel:?}");
        }
    }
}

#[test]
fn a_leftover_is_told_its_size_and_the_flag_that_would_place_it() {
    let reason = |job: &Job| greedy(job).unplaced[0].explain(job);
    let bar = Part::new("bar", samples::cuboid([120., 4., 4.]));
    let mut job = job(vec![bar], "100x100x50", 2.);
    assert!(reason(&job).contains("120 × 4 × 4 mm") && reason(&job).contains("`--rotations free`"));
    job.parts = vec![cubes(50., 1)];
    powder_rules(&mut job).max_density = Some(0.12);
    assert!(reason(&job).contains("`--max-density 25` would place it"), "{}", reason(&job));
    powder_rules(&mut job).max_density = Some(0.25);
    assert_eq!(counts(&greedy(&job)), [1]);
    job.machine.margin = 26.;
    assert!(reason(&job).contains("`--margin 0`"));
}
