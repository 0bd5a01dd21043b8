//! The default strategy: gives the budget, a slice at a time, to the method that is gaining, and
//! ends by shaking the best build down.
//!
//! Two steps pay only if they get much time at once, so they come at set points, unless the
//! overlap search is in the lead: one long deposit, and the move to a grid of half the cell.

mod finish;
mod grid;
mod lowering;
mod overlap;
mod schedule;

use super::{Best, Clock, Outcome, Progress, Start};
use crate::grid::Prepared;
use crate::verify::Verifier;
use crate::{Job, Mode, Options, Reason};
use grid::GridSearch;
use overlap::Overlap;
use schedule::{Method, Schedule};
use std::cell::OnceCell;

/// The share of the budget that a method gets at a time.
const SLICE: f64 = 0.025;
/// The long deposit begins once each method has had a turn, and takes at most this share of the
/// time that is then left.
const DEPOSIT_SHARE: f64 = 0.7;
/// The work for each copy that a deposit needs to beat a beam.
const LEAST_DEPOSIT_WORK: f64 = 5e6;
/// Times the square of the copies that matter, the work beyond which other methods gain more.
const MOST_DEPOSIT_WORK: f64 = 1.5e7;
/// The share of the search that is spent on the finer grid, and the least work for each copy and
/// in all that this must be.
const FINE_SHARE: f64 = 0.2;
const FINE_WORK: (f64, f64) = (2e7, 1e10);

/// Whether no search can do better.
pub(super) fn is_optimal(outcome: &Outcome, job: &Job) -> bool {
    let is_whole = outcome.unplaced.iter().all(|left| left.reason == Reason::TooLarge);
    match &outcome.builds[..] {
        [build] if is_whole => {
            job.mode == Mode::Plate
                || build.placements.len() == 1
                || job.reach_of(build) <= job.lower_bound() * (1. + 1e-5)
        }
        _ => false,
    }
}

/// Returns the best outcome on a grid.
pub(super) fn run(
    prepared: &Prepared,
    verifier: &Verifier,
    start: Start,
    earlier: Option<&Progress>,
    options: &Options,
    clock: &mut Clock,
    best: &mut Best,
) -> Outcome {
    let (job, work) = (prepared.job, clock.nominal_work());
    let copies: usize = start.outcome.builds.iter().map(|build| build.placements.len()).sum();
    let squeeze_from = 1. - finish::share(job, copies, clock);
    let (shapes, finer) = (OnceCell::new(), OnceCell::new());
    let mut grid = GridSearch::new(prepared, &start.items, start.plan, options);
    if let Some(outcome) = earlier.and_then(|earlier| earlier.on_grid.as_ref()) {
        grid.take_up(outcome, clock, best);
    }
    let mut overlap = Overlap::new(prepared, verifier, &shapes, options.seed);
    let mut schedule = Schedule::default();
    // A new deposit is unlikely to beat what a longer run has left.
    let mut may_deposit = grid.can_deposit() && earlier.is_none_or(|earlier| work > earlier.work);
    let mut may_refine = options.voxel.is_none()
        && grid.can_refine()
        && FINE_SHARE * work >= FINE_WORK.1.max(FINE_WORK.0 * copies as f64);
    // Exact shapes leave no slack to shake out.
    let end = |overlap: &Overlap, best: &Best| {
        if overlap.leads(best) && overlap.is_exact() { 1. } else { squeeze_from }
    };
    while clock.is_running()
        && clock.used() < end(&overlap, best)
        && !is_optimal(&best.outcome, job)
    {
        let mut open: Vec<(Method, f64)> =
            grid.methods().map(|method| (method, grid.height())).collect();
        open.extend(overlap.height(best).map(|height| (Method::Overlap, height)));
        let began = clock.used();
        if may_deposit && !overlap.leads(best) && schedule.has_tried(&open) {
            let most = MOST_DEPOSIT_WORK * grid.copies_that_matter().powi(2) / work;
            let share = most.min(DEPOSIT_SHARE * (squeeze_from - began));
            if share * work >= LEAST_DEPOSIT_WORK * copies as f64 {
                grid.deposit(began + share, clock, best);
            }
            may_deposit = false;
            continue;
        }
        if may_refine && !overlap.leads(best) && began >= squeeze_from * (1. - FINE_SHARE) {
            let cell = prepared.frame.cell / 2.;
            let make = || Prepared::new(job, prepared.catalog, cell, options, clock).ok();
            finer.get_or_init(make).iter().for_each(|finer| grid.move_to(finer, clock));
            may_refine = false;
            continue;
        }
        let Some((method, before)) = schedule.choose(&open) else { break };
        let until = end(&overlap, best).min(began + SLICE);
        let after = if method == Method::Overlap {
            overlap.run(until, clock, best).unwrap_or(before)
        } else {
            grid.run(method, until, clock, best);
            grid.height()
        };
        // So that the budget ends even if every method finds nothing to do.
        clock.spend(100_000);
        schedule.record(method, 1. - after / before, (clock.used() - began).max(SLICE / 4.));
    }
    if squeeze_from < 1. && clock.is_running() && !is_optimal(&best.outcome, job) {
        let outcome = if overlap.leads(best) {
            best.outcome.clone()
        } else {
            finish::more_promising(prepared, [best.outcome.clone(), grid.outcome()])
        };
        finish::squeeze(prepared, verifier, outcome, options.seed, clock, best);
    }
    grid.outcome()
}
