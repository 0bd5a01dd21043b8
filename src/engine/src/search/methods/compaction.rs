//! The last step of a search: it shakes each build of the most promising outcome down, and offers the
//! room to waiting copies.

use crate::contact::Compaction;
use crate::model::{Faults, OrientationRule, Removal, Score, Slack, Watch};
use crate::search::outcome::Outcome;
use crate::search::room;
use crate::search::state::Search;

pub(in crate::search) const NAME: &str = "compaction";

/// The share of the budget to keep for it.
pub(in crate::search) fn share(search: &Search) -> f64 {
    let tuning = &search.problem.tuning.compaction;
    let wanted = tuning.work_each * search.copies() as f64 / search.run.nominal_work();
    let job = search.problem.job;
    // It seldom frees room on a full plate for a whole part.
    if job.mode().is_flat() && search.plan.builds.len() > 1 {
        return tuning.least_share;
    }
    let is_turning = job.parts.iter().any(|part| OrientationRule::of(job, part).is_free());
    let factor = if is_turning { search.problem.tuning.rotation.work_factor } else { 1. };
    (factor * wanted).clamp(tuning.least_share, tuning.most_share)
}

/// Uses the rest of the budget.
pub(in crate::search) fn compact(search: &mut Search) {
    let mut outcome = most_promising(search);
    let builds = affordable_builds(search, &outcome);
    for (done, &build) in builds.iter().enumerate() {
        let copies =
            |&build: &usize| outcome.builds.get(build).map_or(0, |it| it.placements.len()) as f64;
        if copies(&build) == 0. || !search.run.is_running() {
            break;
        }
        let share = copies(&build) / builds[done..].iter().map(copies).sum::<f64>();
        let end = search.run.used() + (1. - search.run.used()) * share;
        shake(search, &mut outcome, build, end);
        if room::is_wanted(search, &outcome, build) && search.run.watch.keep_going() {
            outcome = room::offer_to_waiting(search, outcome, build);
        }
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
fn affordable_builds(search: &Search, outcome: &Outcome) -> Vec<usize> {
    let Some(last) = outcome.builds.len().checked_sub(1) else { return Vec::new() };
    let work_of = |build: usize| {
        search.problem.tuning.compaction.work_each / 2.
            * outcome.builds[build].placements.len() as f64
    };
    let mut work = (1. - search.run.used()) * search.run.nominal_work() - work_of(last);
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
    let began = search.run.used();
    let Some(removal) = removal(search, outcome, build) else { return };
    let copies = outcome.builds[build].placements.clone();
    let (container, seed) = (problem.job.container(build), search.run.options.seed);
    let mut compaction = Compaction::new(problem, container, copies, &removal, seed);
    let frame = &search.grid.frame;
    let cell = outcome.cell.min(frame.typical * frame.cell * tuning.largest_cell);
    let others_wait = !outcome.left.is_empty() || build + 1 < outcome.builds.len();
    let offer = room::cost(search, &outcome.builds[build]).min((end - began) / 2.);
    let end = if others_wait { end - offer.max(tuning.offer_share * (end - began)) } else { end };
    while search.run.is_before(end) {
        let stage = (search.run.used() - began) / (end - began);
        let is_too_high =
            compaction.height() > search.ceilings.roof * (1. + tuning.nearly_under_roof);
        if is_too_high && !others_wait && stage > 1. - tuning.offer_share {
            break;
        }
        let stride = cell
            * tuning.first_stride
            * (tuning.last_stride / tuning.first_stride).powf(stage * stage);
        if stage >= problem.tuning.rotation.until {
            compaction.stop_rotating();
        }
        let run = &search.run;
        compaction.step(stride, || run.is_running());
        search.run.spend(std::mem::take(&mut compaction.work) + 10_000);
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
    let warn = |faults: Faults| faults.warning("a build of the search was not compacted");
    checked.map_err(|faults| search.run.warn(warn(faults))).ok()?
}
