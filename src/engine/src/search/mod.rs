//! One search: parts of one recipe, into builds of one machine. [`solve`] is its outline.

mod blocks;
mod builds;
mod construct;
mod finish;
mod first_grid;
mod first_pass;
mod greedy;
mod items;
mod method;
mod methods;
mod outcome;
mod overflow;
mod own_grid;
mod plan;
mod pool;
mod portfolio;
mod room;
mod schedule;
mod snap;
mod spreading;
mod state;
#[cfg(test)]
pub(crate) mod tests;

use crate::model::{Checkpoint, PackError, Packing, Stage, Strategy, Watch};
use crate::problem::{Instance, Problem};
use crate::run::Run;
use construct::{Store, construct};
use finish::Finisher;
use first_grid::first_grid;
use outcome::{Best, Outcome, is_finished};
use portfolio::Portfolio;
use std::time::{Duration, Instant};

pub(crate) struct Solution {
    /// Of the instance's real job. It has passed its check, unless the run was a trial.
    pub packing: Packing,
    pub checkpoint: Checkpoint,
    /// What the search counted.
    pub work: u64,
    /// About how long it takes to finish and check a searched packing of this instance.
    pub finishing_time: Duration,
}

/// Packs the instance in one greedy pass, and then, unless the strategy is greedy, searches for a
/// better packing until the run's budget is gone.
pub(crate) fn solve(
    instance: &Instance,
    checkpoint: Option<&Checkpoint>,
    mut run: Run,
) -> Result<Solution, PackError> {
    let (options, watch) = (run.options, run.watch);
    watch.progress(Stage::Voxelizing, 0.);
    let verifier = run.shared.verifier.for_job(&instance.job).with(instance.stand_ins);
    let problem = Problem::new(instance, &options.tuning, run.shared)?;
    let slice = run.begin_slice();
    let (grid, first) = first_grid(&problem, &run)?;
    let finisher = Finisher::new(&grid, &verifier, run.clone());
    let announce = |outcome: &Outcome| watch.improved(&finisher.draft(outcome));
    let mut best = Best::new(&problem, &announce);

    let greedy = first.best.clone();
    let is_complete = is_finished(&problem, &greedy.outcome);
    if is_complete {
        best.start_from(greedy.clone());
    }
    let standing = best.standing(first.plan.total_reach(&grid));
    run.end_slice(greedy.method, slice.with_free_work(first.work), None, standing);

    // The greedy packing is finished at once: it is the fallback, and it times the last check.
    let searches = options.strategy != Strategy::Greedy;
    if !searches {
        watch.progress(Stage::Verifying, 0.);
    }
    let began = Instant::now();
    let fallback = finisher.finish(&greedy.outcome);
    let finishing_time = began.elapsed().mul_f64(options.tuning.plan.denser_check);
    fallback.iter().for_each(|packing| watch.improved(packing));
    if !searches || is_complete && fallback.is_err() {
        let checkpoint = greedy.outcome.into_checkpoint(None, 0.);
        return Ok(Solution { packing: fallback?, checkpoint, work: 0, finishing_time });
    }

    run.reserve(finishing_time);
    watch.progress(Stage::Searching, 0.);
    let store = Store::default();
    let earlier_work = checkpoint.map_or(0., |checkpoint| checkpoint.work);
    let mut search = construct(&store, (&grid, first), checkpoint, &verifier, best, run)?;
    let has_searched = !search.is_finished;
    let mut portfolio = Portfolio::new(&mut search, &store.finer_grid, earlier_work);
    portfolio.explore(&mut search);
    portfolio.compact(&mut search);

    watch.progress(Stage::Verifying, 0.);
    let (on_grid, work) = match has_searched {
        true => (search.grid_builds(&problem), search.run.work_done()),
        false => (checkpoint.and_then(|checkpoint| checkpoint.on_grid.clone()), 0.),
    };
    let found = [search.best.overall, search.best.on_grid].into_iter().flatten();
    let better = found.filter(|found| !is_complete || found.is_better_than(&greedy));
    let (packing, outcome) = match finisher.first_to_pass(better) {
        Some(passed) => passed,
        None => (fallback?, greedy.outcome),
    };
    let checkpoint = outcome.into_checkpoint(on_grid, work.max(earlier_work));
    Ok(Solution { packing, checkpoint, work: work as u64, finishing_time })
}
