//! Many copies of a part: fills, patterns and blocks.

use super::*;
use crate::samples::revolved;
use crate::testing::{Trace, boxes};

/// Its wall slopes, so copies nest into columns.
fn cup() -> Mesh {
    revolved(&[[0., 0.], [8., 0.], [12., 24.], [11., 24.], [7.2, 1.], [0., 1.]])
}

fn disc(radius: f64) -> Mesh {
    revolved(&[[0., 0.], [radius, 0.], [radius, 3.], [0., 3.]])
}

fn filled(part: Part, volume: &str, mode: Mode) -> Job {
    Job { fill: true, ..in_mode(mode, job(vec![part], volume, 1.)) }
}

fn searched(job: &Job, effort: u64) -> Packing {
    let verified = pack(job, &options(Strategy::Auto, effort), &()).unwrap();
    assert_eq!(verified.warnings(), []);
    verified.packing().clone()
}

#[test]
fn discs_go_into_staggered_rows() {
    // Five such rows of five and four need 4 × 21 × sin 60° + 20 = 92.7 mm; square rows hold 20.
    let job = filled(Part::new("disc", disc(10.)), "104.1x93x10", Mode::Plate);
    let packing = searched(&job, 40);
    assert!(packing.unplaced.is_empty() && counts(&packing)[0] >= 23, "{:?}", counts(&packing));
}

#[test]
fn a_pattern_nests_more_cups_than_the_grid_does() {
    let job = filled(Part::new("cup", cup()), "50x50x110", Mode::Stack);
    let mut without = options(Strategy::Auto, 60);
    without.tuning.pattern.fewest_copies = usize::MAX;
    let (with, without) = (counts(&searched(&job, 60))[0], counts(&packed(&job, &without))[0]);
    assert!(with > without, "{with} against {without}");
}

#[test]
fn a_pattern_keeps_zones_pins_and_caps() {
    let mut job = filled(Part::new("cup", cup()).times(2), "d80x70", Mode::Stack);
    job.machine.volume.keep_out = vec![Bounds { min: [30., 0., 0.], max: [50., 20., 70.] }];
    job.pins = vec![vec![Placement::new(0, Transform::translation([40., 40., 0.]))]];
    job.machine.max_layer_area = Some(900.);
    let packing = searched(&job, 40);
    assert_eq!(packing.builds[0].placements[0], job.pins[0][0]);
    assert!(packing.unplaced.is_empty() && counts(&packing)[0] > 8);
}

#[test]
fn patterns_serve_as_blocks_in_a_mixed_order() {
    let job = job(vec![Part::new("cup", cup()).times(80), cubes(9., 20)], "50x50x900", 1.);
    let mut options = options(Strategy::Auto, 220);
    options.tuning.portfolio.methods = 0;
    options.tuning.blocks.share = 0.9;
    let watch = Trace::default();
    let verified = pack(&job, &options, &watch).unwrap();
    assert!(verified.packing().job.pins.is_empty());
    let slices = watch.into_slices();
    let slice = slices.iter().find(|slice| slice.method == "blocks").unwrap();
    assert!(slice.after.height < 0.92 * slice.before.unwrap().height, "{slice:?}");
    assert_near(height(verified.packing()), slice.after.height);
}

#[test]
fn fillers_alone_fill_one_build() {
    let filler = Part { filler: true, ..cubes(10., 1000) };
    assert_eq!(counts(&greedy(&job(vec![filler], "34x34x22", 2.))), [18]);
}

#[test]
fn a_filler_may_be_the_tallest_part_of_a_plate() {
    let filler = Part { filler: true, ..cubes(10., 1000) };
    let tile = Part::new("tile", samples::cuboid([10., 10., 2.]));
    let job = in_mode(Mode::Plate, job(vec![tile, filler], "34x34x22", 2.));
    assert_eq!(counts(&greedy(&job)), [9]);
}

#[test]
fn parts_of_like_height_share_a_plate() {
    let block = |side: f64, height: f64| {
        Part::new(format!("{side} by {height}"), samples::cuboid([side, side, height])).times(2)
    };
    let parts = vec![block(20., 70.), block(19.5, 15.), block(19., 70.), block(18.5, 15.)];
    let job = in_mode(Mode::Plate, job(parts, "44x44x99", 2.));
    let heights =
        |packing: Packing| -> f64 { packing.builds.iter().map(|it| it.height(&job)).sum() };
    assert_eq!((heights(greedy(&job)), heights(searched(&job, 30))), (140., 85.));
}

#[test]
fn a_search_saves_a_plate() {
    let corner = boxes(&[([0.; 3], [30., 10., 5.]), ([0.; 3], [10., 30., 5.])]);
    let bar = samples::cuboid([41., 9., 5.]);
    let parts = vec![Part::new("corner", corner).times(5), Part::new("bar", bar).times(3)];
    let saves = |length: u32| {
        let job = in_mode(Mode::Plate, job(parts.clone(), &format!("{length}x62x9"), 1.));
        greedy(&job).builds.len() == 2 && searched(&job, 30).builds.len() == 1
    };
    assert!((74..94).rev().step_by(3).any(saves));
}

#[test]
fn bare_surfaces_with_no_gap_get_no_endless_pattern() {
    let [a, b, c, d] = [[0., 0., 0.], [0., 8., 0.], [0., 8., 11.], [0., 0., 11.]];
    let sheet = Part::new("sheet", Mesh::from_triangles([[a, b, c], [a, c, d]]).unwrap());
    let packing = packed(&job(vec![sheet.times(30)], "d30x40", 0.), &options(Strategy::Auto, 8));
    assert!(packing.unplaced.is_empty());
}
