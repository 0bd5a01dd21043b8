//! One greedy pass, and the search that starts from it.

mod blocks;
mod builds;
mod clock;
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
mod tests;

pub(crate) use clock::Clock;
pub(crate) use outcome::{Best, Outcome, Progress, Scored, is_finished};
pub(crate) use room::add_fillers;
pub(crate) use spreading::{Envelope, spread};
#[cfg(test)]
pub(crate) use tests::method_bit;

use crate::grid::{GridLayout, GridPlacement, GridProblem};
use crate::problem::{Options, PartOrder, Stage, Strategy, Watch};
use crate::verify::Verifier;
use builds::Ceilings;
use fastrand::Rng;
use items::Items;
use methods::greedy::{Greedy, Observer};
use outcome::GridOutcome;
use overflow::Overflow;
use own_grid::own_grid;
use plan::Plan;
use portfolio::Portfolio;
use state::Search;
use std::cell::OnceCell;

/// The greedy pass, and what a search needs to go on from it.
pub(crate) struct Start {
    plan: Plan,
    order: Vec<items::Item>,
    pub best: Scored,
    /// That of the pass, which no budget is charged with.
    pub work: u64,
}

impl Start {
    pub fn grid_reach(&self, grid: &GridProblem) -> f64 {
        self.plan.total_reach(grid)
    }
}

/// Shows the first pass to a watcher.
struct Announcer<'a> {
    grid: &'a GridProblem<'a>,
    watch: &'a dyn Watch,
    done: usize,
    all: usize,
}

impl Observer for Announcer<'_> {
    fn keep_going(&mut self) -> bool {
        self.watch.keep_going()
    }

    fn placed(&mut self, build: usize, copy: &GridPlacement) {
        self.done += 1;
        self.watch.progress(Stage::Placing, self.done as f64 / self.all as f64);
        if !self.grid.problem.is_cage(copy.part) {
            self.watch.placed(build, &self.grid.placement(copy));
        }
    }
}

pub(crate) fn first_pass(grid: &GridProblem, options: &Options, watch: &dyn Watch) -> Start {
    let problem = grid.problem;
    let part_order =
        if options.strategy == Strategy::Greedy { options.order } else { PartOrder::Largest };
    let random = &mut Rng::with_seed(options.seed);
    let mut order = items::in_order(grid, &Items::of(problem).placeable, part_order, random);
    if options.strategy == Strategy::Genetic && options.genetics.orientation_genes {
        order.iter_mut().for_each(|item| item.turn_by_chance(random));
    }
    let mut greedy = Greedy::new(grid, Ceilings::at_roof(problem)).in_parallel();
    let mut plan = greedy.pack(
        Vec::new(),
        order.clone(),
        &mut Announcer { grid, watch, done: 0, all: order.len() },
    );
    plan.was_stopped |= grid.is_incomplete;
    let mut best = Scored::new(problem, plan.outcome(grid), methods::greedy::NAME);
    // The paper's experiments, in other orders or with its genetic algorithm, stay as it made them.
    let may_trim = part_order == PartOrder::Largest
        && options.strategy != Strategy::Genetic
        && watch.keep_going();
    let trimmed = may_trim.then(|| methods::trim::trimmed(grid, &plan)).flatten();
    for outcome in trimmed
        .map(|plan| plan.outcome(grid))
        .into_iter()
        .chain(methods::rows::best(problem, grid.frame.cell))
    {
        let found = Scored::new(problem, outcome, best.method);
        if is_finished(problem, &found.outcome) && found.score.beats(&best.score) {
            best = found;
        }
    }
    Start { plan, order, best, work: greedy.take_work() }
}

/// Whether one pass puts the whole set of this part into an empty build.
pub(crate) fn set_fits_alone(grid: &GridProblem, part: usize) -> bool {
    let problem = grid.problem;
    let mut members = Items::of(problem).placeable;
    members.retain(|&other| problem.sets.of(other) == problem.sets.of(part));
    let mut layout = GridLayout::new(grid, grid.container(usize::MAX));
    methods::greedy::add_whole_sets(grid, &mut layout, &members, &());
    layout.len() == members.len()
}

/// What a search leaves.
pub(crate) struct Searched {
    pub best: Option<Scored>,
    pub best_on_grid: Option<Scored>,
    /// The default strategy's last plan.
    pub plan: Option<GridOutcome>,
    pub work: f64,
    pub warnings: Vec<String>,
}

/// Searches until the clock stops. `first` is the grid of the pass that gave `start`.
pub(crate) fn search<'a>(
    first: &'a GridProblem<'a>,
    start: Start,
    earlier: Option<&Progress>,
    verifier: &'a Verifier,
    options: &'a Options,
    mut clock: Clock<'a>,
    mut best: Best<'a>,
) -> Searched {
    let problem = first.problem;
    let is_auto = options.strategy == Strategy::Auto;
    if let Some(earlier) = earlier {
        best.offer(&Scored::new(problem, earlier.best.clone(), "an earlier run"));
    }
    let earlier_plan = earlier.and_then(|earlier| earlier.on_grid.as_ref());
    let is_settled = start.order.is_empty() || (is_auto && best.is_optimal());
    let has_work = !is_settled && !start.plan.was_stopped;
    let turn = clock.begin_turn();
    let own_grid =
        has_work.then(|| own_grid(first, start.work, earlier_plan, options, &clock)).flatten();
    let (grid, start) = match &own_grid {
        Some(grid) => (grid, first_pass(grid, options, &clock)),
        None => (first, start),
    };
    if !has_work || start.plan.was_stopped || !clock.is_running() {
        let Best { overall, on_grid, .. } = best;
        return Searched {
            best: overall,
            best_on_grid: on_grid,
            plan: earlier_plan.cloned(),
            work: 0.,
            warnings: Vec::new(),
        };
    }
    if own_grid.is_some() {
        let before = best.standing(start.grid_reach(grid));
        best.offer(&start.best);
        clock.end_turn(start.best.method, turn, Some(before), best.standing(before.grid_reach));
    }

    let turn = clock.begin_turn();
    let before = best.standing(start.grid_reach(grid));
    let blocks = is_auto.then(|| blocks::lay(grid, verifier, options.seed, &mut clock)).flatten();
    let pinned = blocks.as_ref().and_then(|it| problem.with_pins(&it.job, it.removal.clone()).ok());
    let around = pinned
        .as_ref()
        .and_then(|it| GridProblem::new(it, grid.frame.resolution(), options, &clock).ok());
    let found = around.as_ref().map(|grid| (grid, first_pass(grid, options, &clock)));
    if let Some((_, found)) = &found {
        best.offer(&Scored::new(problem, found.best.outcome.clone(), blocks::NAME));
    }
    if clock.has_worked_since(&turn) {
        clock.end_turn(blocks::NAME, turn, Some(before), best.standing(before.grid_reach));
    }
    // The search would have lowered the copies in the blocks too.
    let forgone = problem.tuning.blocks.search_gain * blocks.as_ref().map_or(0., |it| it.share);
    let to_beat = start.best.score.with_reach_times(1. - forgone);
    match found.filter(|(_, it)| !it.plan.was_stopped && it.best.score.beats(&to_beat)) {
        // A plan around blocks means nothing to a later run.
        Some((grid, start)) => {
            Searched { plan: None, ..run(grid, start, None, verifier, options, clock, best) }
        }
        None => run(grid, start, earlier, verifier, options, clock, best),
    }
}

/// Gives the rest of the budget to the strategy's methods.
fn run<'a>(
    grid: &'a GridProblem<'a>,
    start: Start,
    earlier: Option<&Progress>,
    verifier: &'a Verifier,
    options: &'a Options,
    clock: Clock<'a>,
    best: Best<'a>,
) -> Searched {
    let problem = grid.problem;
    let is_auto = options.strategy == Strategy::Auto;
    let earlier_plan = earlier.and_then(|earlier| earlier.on_grid.as_ref());
    let keeps_pins = |best: &&Scored| best.outcome.starts_with_pins(problem);
    let finer = OnceCell::new();
    let mut search = Search {
        problem,
        options,
        verifier,
        grid,
        ceilings: Ceilings::at_roof(problem),
        lead: best.overall.as_ref().filter(keeps_pins).cloned().unwrap_or(start.best),
        plan: start.plan,
        plan_number: 0,
        plan_is_mature: false,
        best,
        clock,
        random: Rng::with_seed(options.seed),
        method: methods::greedy::NAME,
        has_tried_all: false,
        compaction_from: 1.,
        is_finished: false,
        warnings: Vec::new(),
    };
    let mut portfolio = if is_auto {
        let overflow = Overflow::begin(&mut search);
        search.compaction_from = 1. - methods::compaction::share(&search);
        if let Some(plan) = earlier_plan
            .and_then(|it| snap::snap(&it.outcome, grid, search.ceilings, &mut search.clock))
        {
            search.adopt(plan);
        }
        // Packing anew is unlikely to beat what a longer run has left.
        let is_longest = earlier.is_none_or(|earlier| search.clock.nominal_work() > earlier.work);
        let takes_part = |bit: u32| problem.tuning.portfolio.methods >> bit & 1 == 1;
        let all = methods::all(problem, &finer, is_longest).into_iter().zip(0..);
        let methods = all.filter_map(|(method, bit)| takes_part(bit).then_some(method)).collect();
        Portfolio { methods, overflow, stops_early: true }
    } else {
        let genetic = methods::genetic::Genetic::new(&search, start.order);
        Portfolio { methods: vec![Box::new(genetic)], overflow: None, stops_early: false }
    };
    portfolio.run(&mut search);
    Searched {
        plan: is_auto.then(|| GridOutcome {
            outcome: search.plan.outcome(search.grid),
            resolution: search.grid.frame.resolution(),
        }),
        work: search.clock.work_done(),
        best: search.best.overall,
        best_on_grid: search.best.on_grid,
        warnings: search.warnings,
    }
}
