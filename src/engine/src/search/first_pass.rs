//! The greedy pass that every search starts from.

use super::builds::Ceilings;
use super::greedy::{self, Greedy};
use super::items::{self, Item, Items};
use super::methods::{rows, trim};
use super::outcome::{Scored, is_finished};
use super::plan::Plan;
use crate::grid::{GridLayout, GridPlacement, GridProblem};
use crate::model::{Options, PartOrder, Stage, Strategy, Watch};
use fastrand::Rng;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub(super) struct FirstPass {
    pub plan: Plan,
    pub order: Vec<Item>,
    /// The plan, or plain rows or a trimmed plan if those are better.
    pub best: Scored,
    /// No budget is charged with it.
    pub work: u64,
}

pub(super) fn first_pass(grid: &GridProblem, options: &Options, watch: &dyn Watch) -> FirstPass {
    let problem = grid.problem;
    let part_order =
        if options.strategy == Strategy::Greedy { options.order } else { PartOrder::Largest };
    let random = &mut Rng::with_seed(options.seed);
    let mut order = items::in_order(grid, &Items::of(problem).placeable, part_order, random);
    if options.strategy == Strategy::Genetic && options.genetics.orientation_genes {
        order.iter_mut().for_each(|item| item.draw_pose(random));
    }
    let (done, all) = (AtomicUsize::new(0), order.len());
    let announce = |build: usize, copy: &GridPlacement| {
        watch.progress(Stage::Placing, (done.fetch_add(1, Relaxed) + 1) as f64 / all as f64);
        if !problem.job.parts[copy.part].is_cage {
            watch.placed(build, &grid.placement(copy));
        }
    };
    let mut greedy = Greedy::new(grid, Ceilings::at_roof(problem)).in_parallel();
    greedy.announce = &announce;
    let mut plan = greedy.pack(Vec::new(), order.clone(), watch);
    plan.was_stopped |= grid.is_incomplete;
    let mut best = Scored::new(problem, plan.outcome(grid), greedy::NAME);
    // The paper's experiments, in other sequences or with its genetic algorithm, stay as it made them.
    let may_trim = part_order == PartOrder::Largest
        && options.strategy != Strategy::Genetic
        && watch.keep_going();
    let trimmed = may_trim.then(|| trim::trimmed(grid, &plan)).flatten();
    let in_rows = rows::best(problem, &best.outcome);
    for outcome in trimmed.map(|plan| plan.outcome(grid)).into_iter().chain(in_rows) {
        let found = Scored::new(problem, outcome, best.method);
        if is_finished(problem, &found.outcome) && found.score.beats(&best.score) {
            best = found;
        }
    }
    FirstPass { plan, order, best, work: greedy.take_work() }
}

/// Tells of a part whether one pass puts its whole set into an empty build.
pub(super) fn sets_that_fit_alone(grid: &GridProblem) -> impl Fn(usize) -> bool {
    let problem = grid.problem;
    let mut sets: BTreeMap<Option<usize>, Vec<usize>> = BTreeMap::new();
    for part in Items::of(problem).placeable {
        sets.entry(problem.sets.of(part)).or_default().push(part);
    }
    move |part| {
        let members = sets.get(&problem.sets.of(part)).map_or(&[][..], Vec::as_slice);
        let mut layout = GridLayout::new(grid, grid.container(usize::MAX));
        greedy::add_whole_sets(grid, &mut layout, members, &());
        layout.len() == members.len()
    }
}
