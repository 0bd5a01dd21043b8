//! Every kind of result can be taken up again.

use super::*;
use crate::testing::crooked;

/// The least reach on the grid in a run that is far too short to get low from nothing.
fn lowest_after_a_moment(start: &Verified) -> f64 {
    let watch = Trace::default();
    let better = improve(start, &effort(4), &watch).unwrap();
    assert!(!start.packing().job.prefers(start.packing(), better.packing()));
    least_grid_reach(watch)
}

fn least_grid_reach(watch: Trace) -> f64 {
    watch.into_slices().iter().map(|slice| slice.after.grid_reach).fold(f64::INFINITY, f64::min)
}

fn effort(effort: u64) -> Options {
    Options { voxel: Some(1.), ..options(Strategy::Auto, effort) }
}

#[track_caller]
fn assert_goes_on(job: &Job) {
    let (long, short) = (Trace::default(), Trace::default());
    let first = pack(job, &effort(300), &long).unwrap();
    pack(job, &effort(4), &short).unwrap();
    let long = long.into_slices().pop().unwrap().after.grid_reach;
    let short = least_grid_reach(short);
    assert!(long < short, "{long} {short}");
    let again = lowest_after_a_moment(&first);
    assert!(again <= long, "{again} {long}");
}

#[test]
fn a_plain_job_goes_on() {
    assert_goes_on(&crooked());
}

#[test]
fn a_job_of_two_materials_goes_on() {
    let mut job = crooked();
    let other = job.parts.iter().map(|part| Part { material: Some("TPU".into()), ..part.clone() });
    job.parts.extend(other.collect::<Vec<_>>());
    assert_goes_on(&job);
}

#[test]
fn a_push_out_goes_on_and_still_names_what_it_pushed_out() {
    let mut job = crooked();
    job.machine.volume.height = 1.05 * height(&greedy(&job));
    let slab = samples::cuboid([36., 36., job.machine.volume.height - 1.]);
    job.parts.push(Part { priority: -1, ..Part::new("slab", slab) });
    job.pins = vec![vec![Placement::new(4, Transform::IDENTITY)]];
    job.push_out = true;
    job.max_builds = Some(1);
    assert_goes_on(&job);
    let again = improve(&pack(&job, &effort(4), &()).unwrap(), &effort(4), &()).unwrap();
    assert!(matches!(again.warnings(), [only] if only.parts == ["slab"]));
}

#[test]
fn a_fill_goes_on_to_more_copies_and_never_to_fewer() {
    let mut job = Job { fill: true, ..crooked() };
    job.parts.iter_mut().for_each(|part| part.quantity = 1);
    job.machine.volume.height = 80.;
    let short = pack(&job, &options(Strategy::Greedy, 0), &()).unwrap();
    let long = improve(&short, &effort(300), &()).unwrap();
    assert!(long.packing().copies().count() > short.packing().copies().count());
    let again = improve(&long, &effort(2), &()).unwrap();
    assert!(again.packing().copies().count() >= long.packing().copies().count());
}
