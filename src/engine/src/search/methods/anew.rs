//! What the methods that pack everything anew have in common: which copies each build is offered,
//! and how much of the time it gets.

use crate::grid::{GridLayout, GridPlacement, GridProblem};
use crate::run::Run;
use crate::search::builds::{fill_builds, keep_whole_sets};
use crate::search::greedy::Greedy;
use crate::search::items::{Item, parts_of, strike_off};
use crate::search::outcome::{Best, Scored};
use crate::search::plan::Plan;
use crate::search::state::Search;
use std::ops::ControlFlow;

/// One build to fill.
pub(super) struct Task {
    pub build: usize,
    /// The copies that it is offered, in their order.
    pub parts: Vec<usize>,
    pub ceiling: f64,
    /// Whether it is expected to take all that is left, so that its height counts.
    pub is_last: bool,
    /// The sum of the sizes of what the plan has in this build.
    pub expected_size: f64,
    /// The share of the budget by which it should be done.
    pub until: f64,
}

impl Task {
    pub fn layout<'a>(&self, grid: &'a GridProblem<'a>) -> GridLayout<'a> {
        let mut layout = GridLayout::new(grid, grid.container(self.build));
        layout.ceiling = self.ceiling;
        layout
    }
}

/// Shows what a long method has so far, finished by a greedy pass.
pub(super) struct Preview<'s, 'a> {
    grid: &'a GridProblem<'a>,
    greedy: &'s mut Greedy<'a>,
    best: &'s mut Best<'a>,
    method: &'static str,
    done: &'s [Vec<GridPlacement>],
    /// The copies that are in none of the builds that are done.
    waiting: &'s [usize],
}

impl Preview<'_, '_> {
    /// `copies` are those of the build in hand.
    pub fn show(&mut self, mut copies: Vec<GridPlacement>, run: &mut Run) {
        let problem = self.grid.problem;
        keep_whole_sets(problem, &mut copies);
        let mut waiting = self.waiting.to_vec();
        strike_off(&mut waiting, parts_of(&copies));
        let plan = self.greedy.pack_on(self.done.to_vec(), copies, &waiting, run);
        run.spend(self.greedy.take_work());
        self.best.offer(&Scored::new(problem, plan.outcome(self.grid), self.method));
    }
}

/// `fill` gives `None` if the run stops it, and then so does this.
pub(super) fn pack(
    search: &mut Search,
    order: Vec<Item>,
    until: f64,
    mut fill: impl FnMut(&Task, &mut Run, &mut Preview) -> Option<Vec<GridPlacement>>,
) -> Option<Plan> {
    let mut greedy = search.greedy().charged_to(&search.run);
    let Search { grid, ceilings, method, ref plan, ref mut run, ref mut best, .. } = *search;
    let mut waiting: Vec<usize> = parts_of(&order).collect();
    let mut done = Vec::new();
    let filled = fill_builds(grid.problem, Vec::new(), order, |build, items| {
        let builds_left = plan.builds.len().saturating_sub(build).max(1);
        let is_last = builds_left == 1 && plan.left.is_empty();
        let parts = if is_last {
            parts_of(items).collect()
        } else {
            parts_of(&greedy.shortlist(build, items, run)).collect()
        };
        run.spend(greedy.take_work());
        let until = run.used() + (until - run.used()) / builds_left as f64;
        let known = plan.builds.get(build).map_or(&[][..], Vec::as_slice);
        let expected_size = parts_of(known).map(|part| grid.size(part)).sum();
        let task =
            Task { build, parts, ceiling: ceilings.of(build), is_last, expected_size, until };
        let mut preview =
            Preview { grid, greedy: &mut greedy, best, method, done: &done, waiting: &waiting };
        let Some(mut copies) = fill(&task, run, &mut preview) else {
            return ControlFlow::Break(Vec::new());
        };
        keep_whole_sets(grid.problem, &mut copies);
        strike_off(&mut waiting, parts_of(&copies));
        done.push(copies.clone());
        ControlFlow::Continue(copies)
    });
    (!filled.was_stopped).then(|| Plan::new(grid, filled))
}
