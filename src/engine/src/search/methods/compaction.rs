//! Compaction as a method: it shakes each build of the most promising outcome down, and offers the
//! room to waiting copies.

use crate::contact::Compaction;
use crate::problem::{OrientationRule, Removal, Score};
use crate::search::method::{Claim, Method};
use crate::search::outcome::{Outcome, Slack};
use crate::search::room;
use crate::search::state::Search;

/// A stride is measured in cells, but in no more than this share of a typical part.
const LARGEST_CELL: f64 = 1. / 16.;
/// A build that is past the roof by less than this share is shaken to the end of its time.
const WITHIN_REACH: f64 = 0.004;

#[derive(Default)]
pub(in crate::search) struct Compact {
    has_run: bool,
}

/// The share of the budget to keep for it.
pub(in crate::search) fn share(search: &Search) -> f64 {
    let tuning = &search.problem.tuning.compaction;
    let wanted = tuning.work_each * search.copies() as f64 / search.clock.nominal_work();
    let job = search.problem.job;
    // It seldom frees room on a full plate for a whole part.
    if job.mode.is_flat() && search.plan.builds.len() > 1 {
        return tuning.least_share;
    }
    let is_turning = job.parts.iter().any(|part| OrientationRule::of(job, part).is_free());
    let factor = if is_turning { search.problem.tuning.rotation.work_factor } else { 1. };
    (factor * wanted).clamp(tuning.least_share, tuning.most_share)
}

impl<'a> Method<'a> for Compact {
    fn name(&self) -> &'static str {
        "compaction"
    }

    fn claim(&self, search: &Search<'a>) -> Claim {
        if !self.has_run && search.clock.used() >= search.explore_until() {
            Claim::Until(1.)
        } else {
            Claim::Nothing
        }
    }

    fn run(&mut self, search: &mut Search<'a>, until: f64) {
        self.has_run = true;
        let mut outcome = most_promising(search);
        let builds = affordable_builds(search, &outcome, until);
        for (turn, &build) in builds.iter().enumerate() {
            let copies = |&build: &usize| {
                outcome.builds.get(build).map_or(0, |it| it.placements.len()) as f64
            };
            if copies(&build) == 0. || !search.clock.is_running() {
                break;
            }
            let share = copies(&build) / builds[turn..].iter().map(copies).sum::<f64>();
            let end = search.clock.used() + (until - search.clock.used()) * share;
            shake(search, &mut outcome, build, end);
            if room::is_wanted(search, &outcome, build) && search.clock.watch.keep_going() {
                outcome = room::offer_to_waiting(search, outcome, build);
            }
        }
        // No other method could use what time is left.
        search.is_finished = true;
    }
}

/// The lead or the plan, whichever is expected to end lower. A coarser grid has more slack to lose.
fn most_promising(search: &Search) -> Outcome {
    let lead = &search.lead.outcome;
    let plan = search.plan.outcome(search.grid);
    if !search.is_led_off_grid() && expected(search, &plan) < expected(search, lead) {
        plan
    } else {
        lead.clone()
    }
}

fn expected(search: &Search, outcome: &Outcome) -> Score {
    let frame = &search.grid.frame;
    let slack = (outcome.cell / (frame.typical * frame.cell)).min(0.1);
    outcome
        .score(search.problem)
        .with_reach_times(1. - search.problem.tuning.compaction.expected_gain * slack)
}

/// As many builds as there is time for, in order. The last, which counts most, is among them.
fn affordable_builds(search: &Search, outcome: &Outcome, until: f64) -> Vec<usize> {
    let Some(last) = outcome.builds.len().checked_sub(1) else { return Vec::new() };
    let work_of = |build: usize| {
        search.problem.tuning.compaction.work_each / 2.
            * outcome.builds[build].placements.len() as f64
    };
    let mut work = (until - search.clock.used()) * search.clock.nominal_work() - work_of(last);
    let mut builds: Vec<usize> = Vec::new();
    for build in (0..last).rev() {
        work -= work_of(build);
        if work >= 0. || build >= search.ceilings.first_raised {
            builds.insert(0, build);
        }
    }
    builds.push(last);
    builds
}

fn shake(search: &mut Search, outcome: &mut Outcome, build: usize, end: f64) {
    let problem = search.problem;
    let tuning = &problem.tuning.compaction;
    let began = search.clock.used();
    let Some(removal) = removal(search, outcome, build) else { return };
    let copies = outcome.builds[build].placements.clone();
    let mut compaction = Compaction::new(
        problem,
        problem.job.container(build),
        copies,
        &removal,
        search.options.seed,
    );
    let frame = &search.grid.frame;
    let cell = outcome.cell.min(frame.typical * frame.cell * LARGEST_CELL);
    let others_wait = !outcome.left.is_empty() || build + 1 < outcome.builds.len();
    let offer = room::cost(search, &outcome.builds[build]).min((end - began) / 2.);
    let end = if others_wait { end - offer.max(tuning.offer_share * (end - began)) } else { end };
    while search.clock.is_before(end) {
        let stage = (search.clock.used() - began) / (end - began);
        let is_too_high = compaction.height() > search.ceilings.roof * (1. + WITHIN_REACH);
        if is_too_high && !others_wait && stage > 1. - tuning.offer_share {
            break;
        }
        let stride = cell
            * tuning.first_stride
            * (tuning.last_stride / tuning.first_stride).powf(stage * stage);
        if stage >= problem.tuning.rotation.until {
            compaction.stop_rotating();
        }
        let clock = &search.clock;
        compaction.step(stride, || clock.is_running());
        search.clock.spend(std::mem::take(&mut compaction.work) + 10_000);
        outcome.builds[build] = compaction.build();
        outcome.slack = Slack::None;
        search.offer(outcome.clone());
    }
}

/// `None`, with a warning, if the build fails its check.
fn removal(search: &mut Search, outcome: &Outcome, build: usize) -> Option<Vec<Removal>> {
    if !search.problem.job.must_come_apart() {
        return Some(Vec::new());
    }
    let checked = search.verifier.check_open(search.problem.job, &outcome.builds[build]);
    checked.map_err(|faults| search.warn_of(&faults, "was not compacted")).ok()?
}
