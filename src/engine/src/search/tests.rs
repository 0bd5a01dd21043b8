//! Each method alone, under each rule.

use super::methods;
use crate::testing::{
    Fixture, Trace, crooked, powder_rules, random_rotation, small_sample, turned,
};
use crate::*;
use std::cell::OnceCell;

type Rule = (&'static str, fn(&mut Job));

/// Each is switched on in a job that is otherwise bare.
const RULES: [Rule; 9] = [
    ("no rule", |_| ()),
    ("a cap on density", |job| powder_rules(job).max_density = Some(0.7)),
    ("a cap on layer area", |job| {
        job.machine.max_layer_area = Some(0.8 * job.machine.volume.base_area())
    }),
    ("a set", |job| job.parts[1].set = Some("set".into())),
    ("priorities", |job| job.parts[2].priority = 1),
    ("a pin", |job| job.pins = vec![greedy(job).builds[0].placements[..1].to_vec()]),
    ("a keep-out zone", |job| {
        job.machine.volume.keep_out = vec![Bounds { min: [0.; 3], max: [5.; 3] }]
    }),
    ("a round bed", |job| {
        job.machine.volume =
            Volume::cylinder(1.1 * job.machine.volume.size()[0], job.machine.volume.height);
    }),
    ("one layer", |job| {
        job.machine.volume =
            Volume::cuboid(job.machine.volume.height, 1.5 * job.machine.volume.size()[1], 99.);
        job.machine.process = Process::new(Mode::Sheet);
    }),
];

fn greedy(job: &Job) -> Packing {
    let options = Options { strategy: Strategy::Greedy, voxel: Some(1.3), ..Options::default() };
    pack(job, &options, &()).unwrap().packing().clone()
}

/// No face of theirs is in step with the grid.
fn turned_blocks() -> Job {
    let random = &mut fastrand::Rng::with_seed(1);
    let block = |index: usize| {
        let mesh = turned(&samples::cuboid([14., 9., 3.]), &random_rotation(random));
        Part::new(format!("block {index}"), mesh).times(20)
    };
    let parts = (0..3).map(block).collect();
    Job {
        gap: 2.6,
        rotations: Some(Rotations::None),
        ..Job::new(parts, "40x40x400".parse().unwrap())
    }
}

/// For `tuning.portfolio.methods`.
pub(crate) fn method_bit(name: &str) -> u32 {
    let fixture = Fixture::new(&crooked());
    let finer = OnceCell::new();
    let all = methods::all(&fixture.problem(), &finer, true);
    let mut names = all.iter().map(|method| method.name()).chain([methods::compaction::NAME]);
    1 << names.position(|known| known == name).unwrap()
}

fn with_only(names: &[&str], effort: u64) -> Options {
    let mut options =
        Options { budget: Some(Budget::Effort(effort)), voxel: Some(1.3), ..Options::default() };
    options.tuning.portfolio.methods = names.iter().copied().map(method_bit).sum();
    options
}

/// The slices of one method in a run that passes its check with no warning.
fn slices_of(name: &str, job: &Job, options: &Options) -> Vec<Slice> {
    let watch = Trace::default();
    assert_eq!(pack(job, options, &watch).unwrap().warnings(), []);
    watch.into_slices().into_iter().filter(|slice| slice.method == name).collect()
}

fn is_lower(slice: &Slice) -> bool {
    let before = slice.before.unwrap();
    slice.after.height < before.height || slice.after.grid_reach < before.grid_reach
}

#[track_caller]
fn assert_gains(name: &str, bare: &Job, options: &Options, is_gain: impl Fn(&Slice) -> bool) {
    for (rule, switch_on) in RULES {
        let mut job = bare.clone();
        switch_on(&mut job);
        let slices = slices_of(name, &job, options);
        assert!(slices.iter().any(&is_gain), "{name} with {rule}: {slices:?}");
    }
}

#[test]
fn the_beam_lowers_a_build() {
    assert_gains("beam", &crooked(), &with_only(&["beam"], 40), is_lower);
}

#[test]
fn lowering_lowers_a_build() {
    assert_gains("lowering", &crooked(), &with_only(&["lowering"], 40), is_lower);
}

#[test]
fn the_incremental_fill_lowers_a_build() {
    let name = "incremental fill";
    // It gains deep in a build, and leaves the top to others.
    let mut tall = crooked();
    tall.parts.iter_mut().for_each(|part| part.quantity *= 3);
    assert_gains(name, &tall, &with_only(&[name], 150), is_lower);
}

#[test]
fn a_long_fill_is_rehearsed_and_tidied_first() {
    let name = "incremental fill";
    let mut tall = crooked();
    tall.parts.iter_mut().for_each(|part| part.quantity *= 3);
    let mut options = with_only(&[name, "lowering"], 150);
    assert_eq!(slices_of(name, &tall, &options).len(), 1);
    options.tuning.fill.least_rehearsal_work = 0.;
    options.tuning.fill.least_rehearsal_work_each = 0.;
    let [short, long] = &slices_of(name, &tall, &options)[..] else { panic!("not two fills") };
    assert!(2. * short.work < long.work, "{short:?} {long:?}");
    assert!(long.before.unwrap().grid_reach < short.after.grid_reach, "{short:?} {long:?}");
}

#[test]
fn separation_lowers_a_build() {
    assert_gains("separation", &crooked(), &with_only(&["separation"], 40), is_lower);
}

#[test]
fn compaction_lowers_a_build() {
    assert_gains("compaction", &crooked(), &with_only(&["compaction"], 20), is_lower);
}

#[test]
fn the_genetic_algorithm_lowers_a_build() {
    let options = Options { strategy: Strategy::Genetic, ..with_only(&[], 40) };
    assert_gains("genetic", &crooked(), &options, is_lower);
}

#[test]
fn absorbing_finds_room_for_what_is_left_over() {
    for (rule, switch_on) in RULES {
        let mut job = crooked();
        switch_on(&mut job);
        let roof = 0.7 * greedy(&job).builds[0].height(&job);
        match job.mode() {
            Mode::Sheet => {
                job.machine.volume = Volume::cuboid(roof, job.machine.volume.size()[1], 99.)
            }
            _ => job.machine.volume.height = roof,
        }
        job.max_builds = Some(1);
        let mut options = with_only(&["absorb"], 40);
        options.tuning.overflow.gain_from_start = 0.;
        let is_other = |slice: &Slice| slice.before.unwrap().left_over != slice.after.left_over;
        assert!(slices_of("absorb", &job, &options).iter().any(is_other), "{rule}");
    }
}

#[test]
fn a_long_search_goes_on_from_the_same_build_on_a_finer_grid() {
    let mut options = Options { voxel: None, ..with_only(&["lowering", "finer grid"], 100) };
    options.tuning.cell.pass_most_across = 12.;
    options.tuning.cell.pass_fewest_across = 12.;
    options.tuning.refine.least_work = 0.;
    options.tuning.refine.least_work_each = 0.;
    options.tuning.refine.share = 0.6;
    let coarse = Options { strategy: Strategy::Greedy, ..options.clone() };
    let cell_of = |options| pack(&small_sample(), options, &()).unwrap().packing().cell.unwrap();
    assert_eq!(cell_of(&options), cell_of(&coarse) / 2.);
}

#[test]
fn a_search_that_can_afford_it_follows_sloping_faces_more_closely() {
    let job = turned_blocks();
    let height_with = |share: f64| {
        let mut options = with_only(&[], 200);
        options.tuning.cell.subcell_share = share;
        pack(&job, &options, &()).unwrap().packing().builds[0].height(&job)
    };
    let plain = greedy(&job).builds[0].height(&job);
    assert_eq!(height_with(0.), plain);
    assert!(height_with(0.1) < 0.99 * plain, "{} {plain}", height_with(0.1));
}

#[test]
fn a_short_run_goes_on_with_the_subcells_of_a_long_one() {
    let reaches =
        |watch: Trace| watch.into_slices().into_iter().map(|slice| slice.after.grid_reach);
    let watch = Trace::default();
    let long = pack(&turned_blocks(), &with_only(&["lowering"], 200), &watch).unwrap();
    let reached = reaches(watch).next_back().unwrap();
    let watch = Trace::default();
    improve(&long, &with_only(&["lowering"], 1), &watch).unwrap();
    assert!(reaches(watch).any(|reach| reach <= reached));
}

#[test]
fn a_build_before_the_last_is_lowered_too() {
    let mut job = crooked();
    job.parts.iter_mut().for_each(|part| part.set = Some(part.name.clone()));
    job.machine.volume.height = greedy(&job).builds[0].height(&job) * 0.75;
    let heights = |packing: &Packing| -> Vec<f64> {
        packing.builds.iter().map(|build| build.height(&job)).collect()
    };
    let before = heights(&greedy(&job));
    let after = heights(pack(&job, &with_only(&["compaction"], 100), &()).unwrap().packing());
    assert!(before.len() > 1 && after.len() > 1 && after[0] < before[0], "{after:?} {before:?}");
}

#[test]
fn exchanging_finds_room_in_several_builds_for_what_is_left_over() {
    for (rule, switch_on) in RULES {
        let mut job = crooked();
        switch_on(&mut job);
        let roof = (0.45 * greedy(&job).builds[0].height(&job)).max(19.);
        match job.mode() {
            Mode::Sheet => {
                job.machine.volume = Volume::cuboid(roof, job.machine.volume.size()[1], 99.)
            }
            _ => job.machine.volume.height = roof,
        }
        job.parts.iter_mut().for_each(|part| part.quantity *= 1 + usize::from(part.set.is_none()));
        job.max_builds = Some(2);
        let mut options = with_only(&["exchange"], 40);
        options.tuning.overflow.gain_from_start = 0.;
        let is_other = |slice: &Slice| slice.before.unwrap().left_over != slice.after.left_over;
        assert!(slices_of("exchange", &job, &options).iter().any(is_other), "{rule}");
    }
}
