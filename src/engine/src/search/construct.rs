//! Where a search starts: on a grid that suits its budget, around blocks of patterns where those
//! pay, and from an earlier run's checkpoint if there is one.

use super::blocks::{self, Blocks};
use super::builds::Ceilings;
use super::first_pass::{FirstPass, first_pass};
use super::outcome::{Best, Outcome, Scored};
use super::own_grid::own_grid;
use super::state::Search;
use crate::grid::GridProblem;
use crate::model::{Checkpoint, PackError, Strategy};
use crate::problem::Problem;
use crate::run::Run;
use crate::verify::Verifier;
use fastrand::Rng;
use std::cell::OnceCell;

/// Owns what a search makes on its way and borrows from then on.
#[derive(Default)]
pub(super) struct Store<'a> {
    own_grid: OnceCell<GridProblem<'a>>,
    blocks: OnceCell<Blocks>,
    with_blocks: OnceCell<Problem<'a>>,
    around_blocks: OnceCell<GridProblem<'a>>,
    pub finer_grid: OnceCell<GridProblem<'a>>,
}

/// The search that goes on from the `first` pass over the `grid`. It is finished at once if nothing
/// can be gained, or no time is left.
pub(super) fn construct<'a>(
    store: &'a Store<'a>,
    (mut grid, mut first): (&'a GridProblem<'a>, FirstPass),
    checkpoint: Option<&Checkpoint>,
    verifier: &'a Verifier,
    mut best: Best<'a>,
    mut run: Run<'a>,
) -> Result<Search<'a>, PackError> {
    let problem = grid.problem;
    let options = run.options;
    let is_auto = options.strategy == Strategy::Auto;
    let resumed = checkpoint.and_then(|it| Outcome::resumed(it, grid, verifier));
    if let Some(outcome) = &resumed {
        best.offer(&Scored::new(problem, outcome.clone(), "an earlier run"));
    }
    let on_grid = checkpoint.and_then(|it| it.on_grid.as_ref());
    let is_settled =
        first.order.is_empty() || first.plan.was_stopped || is_auto && best.is_optimal();

    let slice = run.begin_slice();
    let own = (!is_settled).then(|| own_grid(grid, first.work, on_grid, &run)).flatten();
    let has_own_grid = own.is_some();
    if let Some(own) = own {
        grid = store.own_grid.get_or_init(|| own);
        first = first_pass(grid, options, &run);
    }
    let is_finished = is_settled || first.plan.was_stopped || !run.is_running();
    if has_own_grid && !is_finished {
        let before = best.standing(first.plan.total_reach(grid));
        best.offer(&first.best);
        run.end_slice(first.best.method, slice, Some(before), best.standing(before.grid_reach));
    }
    if is_auto
        && !is_finished
        && let Some(around) = around_blocks(store, (grid, &first), verifier, &mut best, &mut run)?
    {
        (grid, first) = around;
    }

    let earlier = on_grid.and_then(|it| Outcome::of_builds(grid.problem, &it.builds, it.cell));
    let keeps_pins = |outcome: &Outcome| outcome.starts_with_pins(grid.problem);
    Ok(Search {
        problem: grid.problem,
        verifier,
        grid,
        ceilings: Ceilings::at_roof(problem),
        lead: best.overall.clone().filter(|it| keeps_pins(&it.outcome)).unwrap_or(first.best),
        plan: first.plan,
        first_order: first.order,
        earlier: earlier.or(resumed).filter(keeps_pins),
        plan_number: 0,
        plan_is_mature: false,
        best,
        random: Rng::with_seed(options.seed),
        run,
        method: super::greedy::NAME,
        has_tried_all: false,
        compaction_from: 1.,
        is_finished,
    })
}

/// A grid on which blocks are pinned and its first pass, if that promises more than the `plain` one.
fn around_blocks<'a>(
    store: &'a Store<'a>,
    (grid, plain): (&'a GridProblem<'a>, &FirstPass),
    verifier: &Verifier,
    best: &mut Best,
    run: &mut Run,
) -> Result<Option<(&'a GridProblem<'a>, FirstPass)>, PackError> {
    let problem = grid.problem;
    let slice = run.begin_slice();
    let before = best.standing(plain.plan.total_reach(grid));
    let mut chosen = None;
    if let Some(blocks) = blocks::lay(grid, verifier, run) {
        let blocks = store.blocks.get_or_init(|| blocks);
        let pinned = problem.with_pins(&blocks.job, blocks.removal.clone())?;
        let pinned = store.with_blocks.get_or_init(|| pinned);
        let around = GridProblem::new(pinned, grid.frame.resolution(), run.options, run)?;
        let around = store.around_blocks.get_or_init(|| around);
        let first = first_pass(around, run.options, run);
        best.offer(&Scored::new(problem, first.best.outcome.clone(), blocks::NAME));
        // The search would have lowered the copies in the blocks too.
        let forgone = problem.tuning.blocks.search_gain * blocks.share;
        let to_beat = plain.best.score.with_reach_times(1. - forgone);
        chosen = (!first.plan.was_stopped && first.best.score.beats(&to_beat))
            .then_some((around, first));
    }
    if run.has_worked_since(&slice) {
        run.end_slice(blocks::NAME, slice, Some(before), best.standing(before.grid_reach));
    }
    Ok(chosen)
}
