//! One pass: each copy in turn goes where it ends lowest.

use super::builds::{Ceilings, Taken, fill_builds};
use super::items::{Item, by_precedence, largest_first, parts_of, strike_off};
use super::plan::Plan;
use crate::grid::{GridLayout, GridPlacement, GridProblem};
use crate::model::Watch;
use crate::run::Run;
use std::ops::ControlFlow;

pub(super) const NAME: &str = "greedy";
/// With more kinds than this, keeping every kind's lists takes too much memory.
const KINDS_KEPT: usize = 64;
/// About what it takes to load a copy that an earlier pass placed.
const LOAD_WORK: u64 = 3000;

/// Is told of each copy that a pass places, with its build's index.
type Announce<'a> = &'a (dyn Fn(usize, &GridPlacement) + Sync);

const SILENT: Announce = &|_, _| ();

/// How a pass over the first build went, so that one with the same start can go on from there.
#[derive(Clone, Default)]
pub(super) struct Trail {
    order: Vec<Item>,
    steps: Vec<Step>,
}

#[derive(Clone, Copy)]
struct Step {
    /// An index into the order.
    item: usize,
    copy: GridPlacement,
    /// What [`GridLayout::floor_of`] was after it.
    floor: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Sets {
    /// Each set's copies follow one another in the order, and are placed all or none.
    AsWholes,
    /// The pass counts only if it places everything.
    Ignored,
}

pub(super) struct Greedy<'a> {
    grid: &'a GridProblem<'a>,
    ceilings: Ceilings,
    /// For each container, made when first needed.
    layouts: Vec<Option<GridLayout<'a>>>,
    parallel: bool,
    pub announce: Announce<'a>,
    /// Of the last pass over the first build. The next one skips what it has in common with it.
    pub trail: Trail,
}

impl<'a> Greedy<'a> {
    pub fn new(grid: &'a GridProblem<'a>, ceilings: Ceilings) -> Self {
        let layouts = (0..=grid.pinned_builds()).map(|_| None).collect();
        Self { grid, ceilings, layouts, parallel: false, announce: SILENT, trail: Trail::default() }
    }

    /// For passes whose work no budget is charged with.
    pub fn in_parallel(self) -> Self {
        Self { parallel: true, ..self }
    }

    /// For passes whose work the run is charged with: in parallel if it allows that.
    pub fn charged_to(self, run: &Run) -> Self {
        Self { parallel: run.allows_races(), ..self }
    }

    pub fn take_work(&mut self) -> u64 {
        self.layouts.iter_mut().flatten().map(GridLayout::take_work).sum()
    }

    /// Fills the builds after those that are `done`.
    pub fn pack(
        &mut self,
        done: Vec<Vec<GridPlacement>>,
        order: Vec<Item>,
        watch: &dyn Watch,
    ) -> Plan {
        let grid = self.grid;
        let fill = |build, items: &[Item]| self.fill(build, items, watch);
        Plan::new(grid, fill_builds(grid.problem, done, order, fill))
    }

    /// The same, with some copies of the next build in place.
    pub fn pack_on(
        &mut self,
        mut done: Vec<Vec<GridPlacement>>,
        copies: Vec<GridPlacement>,
        waiting: &[usize],
        watch: &dyn Watch,
    ) -> Plan {
        let filled = self.add_to(done.len(), &copies, waiting, watch);
        let mut waiting = waiting.to_vec();
        strike_off(&mut waiting, parts_of(&filled[copies.len()..]));
        done.push(filled);
        self.pack(done, largest_first(self.grid, &waiting), watch)
    }

    /// The `copies` of a build, followed by those of the `waiting` that there is room for.
    pub fn add_to(
        &mut self,
        build: usize,
        copies: &[GridPlacement],
        waiting: &[usize],
        watch: &dyn Watch,
    ) -> Vec<GridPlacement> {
        let grid = self.grid;
        let layout = self.layout(build);
        layout.load(copies);
        layout.work += 16 * LOAD_WORK * copies.len() as u64;
        let mut waiting = waiting.to_vec();
        waiting.retain(|&part| grid.problem.sets.allow(part, build));
        add_whole_sets(grid, layout, &waiting, watch);
        layout.copies()
    }

    /// The order in which another method should try the `items` in a build that cannot take them
    /// all: by urgency, and with only those sets that a pass finds room for.
    pub fn shortlist(&mut self, build: usize, items: &[Item], watch: &dyn Watch) -> Vec<Item> {
        let problem = self.grid.problem;
        let mut items = items.to_vec();
        if !problem.sets.is_empty() {
            let parts: Vec<usize> = parts_of(&items).collect();
            let taken = self.add_to(build, &[], &parts, watch);
            let is_out = problem.sets.divided_by(&mut parts_of(&taken));
            items.retain(|item| !is_out(item.part));
        }
        items.sort_by_key(|item| {
            (problem.objective.class_of(item.part), problem.sets.of(item.part).is_none())
        });
        items
    }

    fn layout(&mut self, build: usize) -> &mut GridLayout<'a> {
        let grid = self.grid;
        let slot = &mut self.layouts[grid.container_index(build)];
        let layout = slot.get_or_insert_with(|| GridLayout::new(grid, grid.container(build)));
        layout.ceiling = self.ceilings.of(build);
        layout.parallel = self.parallel;
        layout
    }

    /// Sets and priorities only matter, and only cost density, where a build cannot take everything.
    fn fill(&mut self, build: usize, items: &[Item], watch: &dyn Watch) -> Taken<GridPlacement> {
        let grid = self.grid;
        if !grid.problem.has_assignment_rules() {
            return self.pass(build, items.to_vec(), Sets::Ignored, self.announce, watch);
        }
        if grid.may_hold(parts_of(items), self.ceilings.of(build)) {
            // This pass may be thrown away.
            match self.pass(build, items.to_vec(), Sets::Ignored, SILENT, watch) {
                ControlFlow::Continue(copies) if copies.len() < items.len() => {}
                ControlFlow::Continue(copies) => {
                    copies.iter().for_each(|copy| (self.announce)(build, copy));
                    return ControlFlow::Continue(copies);
                }
                stopped => return stopped,
            }
        }
        self.pass(build, by_precedence(grid, items), Sets::AsWholes, self.announce, watch)
    }

    fn pass(
        &mut self,
        build: usize,
        order: Vec<Item>,
        sets: Sets,
        announce: Announce,
        watch: &dyn Watch,
    ) -> Taken<GridPlacement> {
        let grid = self.grid;
        let mut trail = if build == 0 { std::mem::take(&mut self.trail) } else { Trail::default() };
        let shared = trail.cut_to_common_start(grid, &order);
        let layout = self.layout(build);
        layout.load(&trail.steps.iter().map(|step| step.copy).collect::<Vec<_>>());
        layout.work += LOAD_WORK * (1 + trail.steps.len() as u64);
        for step in &trail.steps {
            layout.assume_floor(step.copy.part, step.floor);
            announce(build, &step.copy);
        }
        let mut pass = Pass { grid, layout, steps: trail.steps };
        let is_done = pass.run(&order, shared, sets, watch, |copy| announce(build, copy));
        let copies = pass.layout.copies();
        if build == 0 && is_done {
            self.trail = Trail { order, steps: pass.steps };
        }
        if is_done { ControlFlow::Continue(copies) } else { ControlFlow::Break(copies) }
    }
}

/// Adds what there is room for of the `waiting` copies, by precedence.
pub(super) fn add_whole_sets<'a>(
    grid: &'a GridProblem<'a>,
    layout: &mut GridLayout<'a>,
    waiting: &[usize],
    watch: &dyn Watch,
) {
    let order = by_precedence(grid, &largest_first(grid, waiting));
    Pass { grid, layout, steps: Vec::new() }.run(&order, 0, Sets::AsWholes, watch, |_| ());
}

impl Trail {
    /// Keeps the steps of the items that it has in common with the start of `order`, and counts
    /// those items. Whether a set is taken depends on all of it, so none is among them.
    fn cut_to_common_start(&mut self, grid: &GridProblem, order: &[Item]) -> usize {
        let is_common = |(own, other): &(&Item, &Item)| {
            own == other && grid.problem.sets.of(own.part).is_none()
        };
        let shared = self.order.iter().zip(order).take_while(is_common).count();
        self.steps.retain(|step| step.item < shared);
        shared
    }
}

struct Pass<'a, 'p> {
    grid: &'a GridProblem<'a>,
    layout: &'p mut GridLayout<'a>,
    steps: Vec<Step>,
}

impl Pass<'_, '_> {
    /// Places the order from the item `first` on. False if it was stopped.
    fn run(
        &mut self,
        order: &[Item],
        mut first: usize,
        sets: Sets,
        watch: &dyn Watch,
        placed: impl Fn(&GridPlacement),
    ) -> bool {
        let problem = self.grid.problem;
        let set_of = |item: &Item| problem.sets.of(item.part).filter(|_| sets == Sets::AsWholes);
        let mut is_full = vec![false; problem.kinds.len()];
        for group in order[first..].chunk_by(|a, b| set_of(a).is_some() && set_of(a) == set_of(b)) {
            let items = first..first + group.len();
            first = items.end;
            if parts_of(group).any(|part| is_full[problem.kind_of[part]]) {
                continue;
            }
            let floors = Vec::from_iter(parts_of(group).map(|it| (it, self.layout.floor_of(it))));
            let slots = self.layout.len();
            let steps = self.steps.len();
            let mut is_running = true;
            let is_placed = items.into_iter().all(|item| {
                is_running = watch.keep_going();
                is_running && self.place(order, item)
            });
            if is_placed {
                self.steps[steps..].iter().for_each(|step| placed(&step.copy));
            } else if self.steps.len() > steps {
                self.layout.take_back(slots, &floors);
                self.steps.truncate(steps);
            } else {
                is_full[problem.kind_of[group[0].part]] = true;
            }
            if !is_running {
                return false;
            }
        }
        true
    }

    fn place(&mut self, order: &[Item], item: usize) -> bool {
        let Item { part, pose } = order[item];
        let chosen = pose.map(|pose| pose % self.grid.poses_of(part).len().max(1));
        let copy = chosen.and_then(|pose| self.layout.place_lowest(part, Some(pose)));
        let copy = copy.or_else(|| self.layout.place_lowest(part, None));
        self.steps.extend(copy.map(|copy| Step { item, copy, floor: self.layout.floor_of(part) }));
        let is_repeated =
            copy.is_some() && order.get(item + 1).is_some_and(|next| next.part == part);
        if self.grid.problem.kinds.len() > KINDS_KEPT && !is_repeated {
            self.layout.release(part);
        }
        copy.is_some()
    }
}
