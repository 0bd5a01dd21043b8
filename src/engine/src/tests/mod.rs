//! Whole jobs, through [`pack`].

mod damage;
mod fits;
mod free;
mod improving;
mod plates;
mod powder;
mod random;
mod rules;
mod searches;
mod series;
mod top_up;

use crate::testing::{Trace, edited, in_mode, plate_rules, powder_rules};
use crate::*;

fn cubes(edge: f64, copies: usize) -> Part {
    Part::new(format!("cube {edge}"), samples::cuboid([edge; 3])).times(copies)
}

fn job(parts: Vec<Part>, volume: &str, gap: f64) -> Job {
    Job { gap, ..Job::new(parts, volume.parse().unwrap()) }
}

fn options(strategy: Strategy, effort: u64) -> Options {
    Options { strategy, budget: Some(Budget::Effort(effort)), ..Options::default() }
}

fn packed(job: &Job, options: &Options) -> Packing {
    pack(job, options, &()).unwrap().packing().clone()
}

/// The builds, and the work that each slice of the search was charged with. A search shows a
/// difference in its work long before it shows one in its builds.
fn course(job: &Job, options: &Options) -> (Vec<Build>, Vec<(&'static str, f64)>) {
    let watch = Trace::default();
    let builds = pack(job, options, &watch).unwrap().packing().builds.clone();
    let charged = watch.into_slices().into_iter().filter(|slice| slice.before.is_some());
    (builds, charged.map(|slice| (slice.method, slice.work)).collect())
}

fn texts(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().map(Warning::to_string).collect()
}

fn greedy(job: &Job) -> Packing {
    packed(job, &options(Strategy::Greedy, 0))
}

fn counts(packing: &Packing) -> Vec<usize> {
    packing.builds.iter().map(|build| build.placements.len()).collect()
}

/// Of a packing that must be one build with nothing left over.
#[track_caller]
fn height(packing: &Packing) -> f64 {
    assert_eq!((packing.builds.len(), &packing.unplaced[..]), (1, &[][..]));
    packing.builds[0].height(&packing.job)
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-5 * expected, "{found} is not {expected}");
}

#[track_caller]
fn assert_refused(job: &Job, options: &Options, words: &str) {
    let error = pack(job, options, &()).expect_err(words).to_string();
    assert!(error.contains(words), "{error}");
}
