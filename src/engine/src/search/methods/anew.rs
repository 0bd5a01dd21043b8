//! What the methods that pack everything anew have in common: which copies each build is offered,
//! and how much of the time it gets.

use crate::grid::{GridLayout, GridPlacement, GridProblem};
use crate::search::builds::fill_builds;
use crate::search::clock::Clock;
use crate::search::items::{Item, parts_of};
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

/// `fill` gives `None` if the clock stops it, and then so does this.
pub(super) fn pack(
    search: &mut Search,
    order: Vec<Item>,
    until: f64,
    mut fill: impl FnMut(&Task, &mut Clock) -> Option<Vec<GridPlacement>>,
) -> Option<Plan> {
    let mut greedy = search.greedy();
    let Search { grid, ceilings, ref plan, ref mut clock, .. } = *search;
    let filled = fill_builds(grid.problem, Vec::new(), order, |build, items| {
        let builds_left = plan.builds.len().saturating_sub(build).max(1);
        let is_last = builds_left == 1 && plan.left.is_empty();
        let parts = if is_last {
            parts_of(items).collect()
        } else {
            parts_of(&greedy.shortlist(build, items, clock)).collect()
        };
        clock.spend(greedy.take_work());
        let until = clock.used() + (until - clock.used()) / builds_left as f64;
        let known = plan.builds.get(build).map_or(&[][..], Vec::as_slice);
        let expected_size = parts_of(known).map(|part| grid.size(part)).sum();
        let task =
            Task { build, parts, ceiling: ceilings.of(build), is_last, expected_size, until };
        fill(&task, clock).map_or(ControlFlow::Break(Vec::new()), ControlFlow::Continue)
    });
    (!filled.was_stopped).then(|| Plan::new(grid, filled))
}
