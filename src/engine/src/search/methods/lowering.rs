//! Lowers one build: its large parts are rearranged under a falling ceiling, and the small ones
//! are then filled in. The room that is won goes to waiting copies.

use super::ruin_recreate::RuinRecreate;
use crate::grid::{GridLayout, GridPlacement};
use crate::search::items::parts_of;
use crate::search::method::{Claim, Method};
use crate::search::state::Search;
use std::cmp::Reverse;

/// About what it takes to load a copy.
const LOAD_WORK: u64 = 50_000;

#[derive(Default)]
pub(in crate::search) struct Lowering<'a> {
    descent: Option<Descent<'a>>,
    /// How many builds before the last the one in hand is. Each slice without gain moves on.
    from_last: usize,
}

/// The large parts of a build. They set its height, and move more freely on their own.
struct Descent<'a> {
    build: usize,
    /// Of the plan that it belongs to.
    plan_number: u64,
    large: RuinRecreate<'a>,
    /// The other parts, the largest first.
    small: Vec<usize>,
    /// The large parts at their lowest, if the small ones have not been filled in since.
    unfilled: Option<Vec<GridPlacement>>,
}

impl<'a> Method<'a> for Lowering<'a> {
    fn name(&self) -> &'static str {
        "lowering"
    }

    fn claim(&self, search: &Search<'a>) -> Claim {
        Claim::on_plan_if(search.copies() > 0, search)
    }

    fn run(&mut self, search: &mut Search<'a>, until: f64) {
        let before = search.plan_number;
        let Some(build) = self.next_build(search) else { return };
        let kept = self.descent.take().filter(|it| it.plan_number == before && it.build == build);
        let mut descent = kept.unwrap_or_else(|| Descent::of_plan(search, build, 0));
        let mut next_fill = 0.;
        let mut is_last = false;
        while search.run.is_running() && !is_last {
            descent.round(search);
            is_last = search.run.used() >= until;
            let began = search.run.used();
            let Some(large) = descent.unfilled.take_if(|_| is_last || began >= next_fill) else {
                continue;
            };
            let Some(next) = descent.fill_in(search, large) else { return };
            descent = next;
            next_fill = search.run.used()
                + search.problem.tuning.lowering.work_between_fills * (search.run.used() - began);
        }
        self.descent = Some(descent);
        self.from_last += usize::from(search.plan_number == before);
    }
}

impl Lowering<'_> {
    /// Only a build past the roof, while there is one.
    fn next_build(&self, search: &Search) -> Option<usize> {
        let builds = &search.plan.builds;
        let mut open: Vec<usize> =
            (0..builds.len()).rev().filter(|&build| !builds[build].is_empty()).collect();
        let is_past_roof = |&build: &usize| {
            search.grid.reach(&builds[build]) > search.ceilings.roof + search.grid.frame.slack
        };
        if open.iter().any(is_past_roof) {
            open.retain(is_past_roof);
        }
        open.get(self.from_last % open.len().max(1)).copied()
    }
}

impl<'a> Descent<'a> {
    fn of_plan(search: &mut Search<'a>, build: usize, fewest_large: usize) -> Self {
        Self::new(search, build, search.plan.builds[build].clone(), fewest_large)
    }

    /// Splits the `copies` after the largest one that reaches the top, or after `fewest_large`.
    fn new(
        search: &mut Search<'a>,
        build: usize,
        mut copies: Vec<GridPlacement>,
        fewest_large: usize,
    ) -> Self {
        let grid = search.grid;
        copies.sort_by_key(|copy| (Reverse(grid.size(copy.part).to_bits()), copy.part));
        let top = grid.reach(&copies);
        let highest =
            copies.iter().position(|copy| grid.top(copy) == top).unwrap_or(0).max(fewest_large);
        let small = copies.split_off(
            (highest + 1 + highest / 4).max(grid.tuning.lowering.fewest_large).min(copies.len()),
        );
        let mut large = RuinRecreate::new(grid, build, &copies, &[], top, search.random.u64(..));
        large.lower_ceiling(grid.reach(&search.plan.builds[build]) - grid.frame.cell);
        let small = parts_of(&small).collect();
        Self { build, plan_number: search.plan_number, large, small, unfilled: None }
    }

    fn round(&mut self, search: &mut Search) {
        let grid = search.grid;
        self.large.round(&mut search.run);
        if self.large.waiting().is_empty() {
            let copies = self.large.layout.copies();
            let top = grid.reach(&copies);
            self.large
                .lower_ceiling(top - grid.frame.cell.max(grid.tuning.lowering.least_step * top));
            self.unfilled = Some(copies);
        }
    }

    /// Offers the search the build with the small parts in it, and gives the descent to go on
    /// with. `None` if the build has gone from the plan.
    fn fill_in(mut self, search: &mut Search<'a>, large: Vec<GridPlacement>) -> Option<Self> {
        let grid = search.grid;
        let Some(copies) = self.with_small(search, &large) else {
            return Some(Self::of_plan(search, self.build, 2 * large.len()));
        };
        let plan = search.with_room_offered(self.build, copies.clone());
        search.adopt(plan);
        if search.plan.builds.get(self.build)?.len() != copies.len() {
            return Some(Self::of_plan(search, self.build, 0));
        }
        if grid.reach(&copies) > grid.reach(&large) + grid.frame.slack {
            // Some small parts stick out, so they count as large from now on.
            return Some(Self::new(search, self.build, copies, large.len()));
        }
        self.plan_number = search.plan_number;
        Some(self)
    }

    fn with_small(
        &self,
        search: &mut Search,
        large: &[GridPlacement],
    ) -> Option<Vec<GridPlacement>> {
        if self.small.is_empty() {
            return Some(large.to_vec());
        }
        let mut layout = GridLayout::new(search.grid, search.grid.container(self.build));
        layout.ceiling = search.ceilings.of(self.build);
        layout.load(large);
        let place = |&part| search.run.is_running() && layout.place_lowest(part, None).is_some();
        let is_done = self.small.iter().all(place);
        search.run.spend(layout.take_work() + LOAD_WORK * large.len() as u64);
        is_done.then(|| layout.copies())
    }
}
