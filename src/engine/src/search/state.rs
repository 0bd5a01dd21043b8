//! What the methods share: the plan on the grid, the leading outcome and the budget.

use super::builds::Ceilings;
use super::greedy::Greedy;
use super::items::{Item, largest_first, parts_of, strike_off};
use super::outcome::{Best, Outcome, Scored};
use super::plan::Plan;
use crate::grid::{GridPlacement, GridProblem, Resolution};
use crate::model::{GridBuilds, Score, Slack, Standing, Strategy};
use crate::problem::Problem;
use crate::run::Run;
use crate::verify::Verifier;
use fastrand::Rng;

pub(super) struct Search<'a> {
    pub problem: &'a Problem<'a>,
    pub verifier: &'a Verifier,
    pub grid: &'a GridProblem<'a>,
    pub ceilings: Ceilings,
    pub plan: Plan,
    /// The order of the first pass.
    pub first_order: Vec<Item>,
    /// The builds of an earlier run, until they are carried over to the grid.
    pub earlier: Option<Outcome>,
    /// Changes whenever the plan does, so that a method knows if what it has kept still holds.
    pub plan_number: u64,
    /// Whether the plan took so long to make that no slice is likely to make a better one anew.
    pub plan_is_mature: bool,
    /// The best outcome under the ceilings, which may be past the roof.
    pub lead: Scored,
    pub best: Best<'a>,
    pub run: Run<'a>,
    pub random: Rng,
    /// The method that has the present slice.
    pub method: &'static str,
    /// Whether every method that asks for slices has had one.
    pub has_tried_all: bool,
    /// The share of the budget from which compaction has the rest.
    pub compaction_from: f64,
    /// Whether no method has anything left to do.
    pub is_finished: bool,
}

impl<'a> Search<'a> {
    /// Whether the lead has left the grid before compaction. The grid's long steps then do not pay.
    pub fn is_led_off_grid(&self) -> bool {
        self.lead.outcome.slack != Slack::Cells
    }

    /// The share of the budget at which looking for other builds ends.
    pub fn explore_until(&self) -> f64 {
        let outcome = &self.lead.outcome;
        let needs_nothing =
            outcome.slack == Slack::None && outcome.builds.len() == 1 && outcome.left.is_empty();
        if needs_nothing && outcome.overflowing(self.problem).is_none() {
            1.
        } else {
            self.compaction_from
        }
    }

    /// Whether there is budget left, and the default strategy has not reached a proven bound.
    pub fn may_gain(&self) -> bool {
        let is_optimal = self.run.options.strategy == Strategy::Auto && self.best.is_optimal();
        self.run.is_running() && !self.is_finished && !is_optimal
    }

    /// The plan, for a later run of the `original` problem. One around blocks means nothing there.
    pub fn grid_builds(&self, original: &Problem) -> Option<GridBuilds> {
        let Resolution { cell, subcell } = self.grid.frame.resolution();
        let builds = self.plan.outcome(self.grid).builds;
        std::ptr::eq(self.problem, original).then_some(GridBuilds { builds, cell, subcell })
    }

    pub fn offer(&mut self, outcome: Outcome) {
        let found = Scored::new(self.problem, outcome, self.method);
        self.best.offer(&found);
        if found.score.beats(&self.lead.score) {
            self.lead = found;
        }
    }

    /// Goes on from this plan, even if it is worse.
    pub fn set_plan(&mut self, plan: Plan) {
        self.offer(plan.outcome(self.grid));
        self.plan = plan;
        self.plan_number += 1;
    }

    /// Goes on from this plan if it is better.
    pub fn adopt(&mut self, plan: Plan) -> bool {
        let is_better = !plan.was_stopped && plan.is_better_than(&self.plan);
        if is_better {
            self.set_plan(plan);
        }
        is_better
    }

    /// The plan's reach in all, with what is left over as if it were one more build.
    pub fn plan_reach(&self) -> f64 {
        self.whole_reach(&self.plan.score, &self.plan.left)
    }

    pub fn lead_reach(&self) -> f64 {
        self.whole_reach(&self.lead.score, &self.lead.outcome.left)
    }

    pub fn reach_of(&self, outcome: &Outcome) -> f64 {
        self.whole_reach(&outcome.score(self.problem), &outcome.left)
    }

    /// Plates and sheets before the last count as full, and so do all while copies are left over.
    fn whole_reach(&self, score: &Score, left: &[usize]) -> f64 {
        let roofs = |count: usize| (0..count).map(|_| self.ceilings.roof).sum::<f64>();
        let placed = match self.problem.job.mode().is_flat() {
            _ if !left.is_empty() && self.ceilings.roof.is_finite() => roofs(score.builds),
            true => roofs(score.builds.saturating_sub(1)) + score.reach,
            false => score.reach,
        };
        placed + self.reach_of_left(left)
    }

    fn reach_of_left(&self, left: &[usize]) -> f64 {
        let layer = self.grid.frame.layer_cells() as f64 * self.grid.frame.cell.powi(2);
        self.problem.tuning.portfolio.left_over_looseness
            * left.iter().map(|&part| self.grid.size(part)).sum::<f64>()
            / layer
    }

    pub fn standing(&self) -> Standing {
        self.best.standing(self.plan.total_reach(self.grid))
    }

    pub fn copies(&self) -> usize {
        self.plan.builds.iter().map(Vec::len).sum()
    }

    pub fn greedy(&self) -> Greedy<'a> {
        Greedy::new(self.grid, self.ceilings)
    }

    /// The copies that would gain by room in a build of the plan: those left over, and those of the
    /// last build.
    pub fn waiting_for(&self, build: usize) -> Vec<usize> {
        self.plan.parts_from((build + 1).max(self.plan.builds.len() - 1))
    }

    /// The plan with other `copies` in one build, and as many waiting copies added as there is room for.
    pub fn with_room_offered(&mut self, build: usize, copies: Vec<GridPlacement>) -> Plan {
        let mut waiting = self.waiting_for(build);
        if !waiting.is_empty() {
            let mut greedy = self.greedy();
            let filled = greedy.add_to(build, &copies, &waiting, &self.run);
            self.run.spend(greedy.take_work());
            if filled.len() > copies.len() {
                strike_off(&mut waiting, parts_of(&filled[copies.len()..]));
                return self.with_exchange(build, filled, &waiting);
            }
        }
        self.plan.with_build(self.grid, build, copies)
    }

    /// The plan with other `copies` in one build, and other copies than [`Self::waiting_for`] it
    /// in the last build or left over.
    pub fn with_exchange(
        &mut self,
        build: usize,
        copies: Vec<GridPlacement>,
        waiting: &[usize],
    ) -> Plan {
        let mut builds = self.plan.builds.clone();
        let last = builds.pop_if(|_| build + 1 < self.plan.builds.len()).unwrap_or_default();
        builds[build] = copies;
        let mut greedy = self.greedy();
        let mut plan = greedy.pack(builds.clone(), largest_first(self.grid, waiting), &self.run);
        // What stays of the last build may have been packed better than one pass does.
        let mut gone = parts_of(&last).collect();
        strike_off(&mut gone, waiting.iter().copied());
        let mut staying = last;
        staying.sort_by(|a, b| self.grid.top(b).total_cmp(&self.grid.top(a)));
        strike_off(&mut staying, gone.into_iter());
        if !staying.is_empty() && plan.builds.len() >= self.plan.builds.len() {
            let mut rest = waiting.to_vec();
            strike_off(&mut rest, parts_of(&staying));
            let kept = greedy.pack_on(builds, staying, &rest, &self.run);
            plan = if kept.is_better_than(&plan) { kept } else { plan };
        }
        self.run.spend(greedy.take_work());
        plan
    }
}
