//! Goes on with the same builds on a grid of half the cell, late in a long search.

use crate::grid::{GridProblem, Resolution};
use crate::search::method::{Claim, Method};
use crate::search::snap::snap;
use crate::search::state::Search;
use std::cell::OnceCell;

pub(in crate::search) struct Refine<'a> {
    /// Where the finer grid will be kept, until it has run.
    pub finer: Option<&'a OnceCell<GridProblem<'a>>>,
}

impl<'a> Method<'a> for Refine<'a> {
    fn name(&self) -> &'static str {
        "finer grid"
    }

    fn claim(&self, search: &Search<'a>) -> Claim {
        let tuning = &search.problem.tuning.refine;
        let least_work = tuning.least_work.max(tuning.least_work_each * search.copies() as f64);
        let pays = search.grid.frame.typical < tuning.fine_enough
            && tuning.share * search.run.nominal_work() >= least_work;
        let is_due = search.run.used() >= search.compaction_from * (1. - tuning.share);
        let is_open =
            self.finer.is_some() && search.run.options.voxel.is_none() && !search.is_led_off_grid();
        if is_open && pays && is_due {
            Claim::Until(search.compaction_from)
        } else {
            Claim::Nothing
        }
    }

    fn run(&mut self, search: &mut Search<'a>, _: f64) {
        let Some(store) = self.finer.take() else { return };
        let tuning = &search.problem.tuning.refine;
        let coarse = search.grid;
        let resolution = Resolution { cell: coarse.frame.cell / 2., ..coarse.frame.resolution() };
        // The present grid serves if a finer one would take too much memory.
        let Ok(finer) =
            GridProblem::new(search.problem, resolution, search.run.options, &search.run)
        else {
            return;
        };
        let finer = store.get_or_init(|| finer);
        let bulk =
            |grid: &GridProblem| -> f64 { search.plan.parts().map(|it| grid.bulk(it)).sum() };
        if !finer.is_incomplete
            && bulk(finer) < tuning.most_bulk * bulk(coarse)
            && let Some(plan) =
                snap(&search.plan.outcome(coarse), finer, search.ceilings, &mut search.run)
            && plan.score < search.plan.score.with_reach_times(tuning.excess)
        {
            search.grid = finer;
            search.plan_is_mature = true;
            search.set_plan(plan);
        }
    }
}
