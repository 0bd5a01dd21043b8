//! The strategies: one greedy pass, and the searches that start from it.

mod clock;
mod fillers;
mod items;
mod methods;
mod outcome;
mod plan;
mod pool;
mod portfolio;
mod rows;
mod snap;

pub(crate) use clock::Clock;
pub(crate) use fillers::Fillers;
pub(crate) use outcome::{Best, Outcome, Progress, cost_of};

use crate::grid::GridPlacement;
use crate::grid::{Fineness, Prepared, choose_cell};
use crate::verify::Verifier;
use crate::{Options, PartOrder, Stage, Strategy, Watch};
use items::Items;
pub(crate) use items::{below, shuffle};
use methods::genetic::Evolution;
use plan::{Decoder, Pass, Plan};

/// The work that a search without a budget is expected to be.
const UNLIMITED_WORK: f64 = 2e10;
/// How fine a grid the default strategy can afford, and the genetic algorithm with its many passes.
const POSITIONS_PER_WORK: (f64, f64) = (1.5, 0.15);

/// The greedy pass, and what a search needs to go on from it.
pub(crate) struct Start {
    items: Items,
    plan: Plan,
    pub outcome: Outcome,
}

struct Announcer<'a> {
    prepared: &'a Prepared<'a>,
    watch: &'a dyn Watch,
    done: usize,
    all: usize,
}

impl Pass for Announcer<'_> {
    fn keep_going(&mut self) -> bool {
        self.watch.keep_going()
    }

    fn placed(&mut self, build: usize, spot: &GridPlacement) {
        self.done += 1;
        self.watch.progress(Stage::Placing, self.done as f64 / self.all as f64);
        if !self.prepared.catalog.kinds[self.prepared.catalog.kind_of[spot.part]].is_cage {
            self.watch.placed(build, &self.prepared.placement(spot));
        }
    }
}

pub(crate) fn greedy(prepared: &Prepared, options: &Options, watch: &dyn Watch) -> Start {
    let job = prepared.job;
    let order =
        if options.strategy == Strategy::Greedy { options.order } else { PartOrder::Largest };
    let pass = |strict: bool, watch: &dyn Watch| {
        let items = Items::new(prepared, strict);
        let random = &mut fastrand::Rng::with_seed(options.seed);
        let mut order = items.order(order, random);
        if options.strategy == Strategy::Genetic && options.genetics.orientation_genes {
            order.iter_mut().for_each(|gene| gene.turn(random));
        }
        let all = order.iter().map(|gene| items.units[gene.unit].parts.len()).sum();
        let mut announcer = Announcer { prepared, watch, done: 0, all };
        let plan = Decoder::new(prepared, &items, true).decode(order, None, &mut announcer);
        (items, plan)
    };
    let ranks = || job.parts.iter().filter(|part| !part.filler).map(|part| part.priority);
    let has_rules =
        ranks().min() != ranks().max() || job.parts.iter().any(|part| part.set.is_some());
    let relaxed = (has_rules && prepared.may_fit_one_build()).then(|| pass(false, &Silent(watch)));
    let (items, plan) = relaxed
        .filter(|(_, plan)| plan.builds.len() == 1 && plan.left.is_empty())
        .unwrap_or_else(|| pass(true, watch));
    let mut best = Best::new(plan.outcome(prepared, &items), job, &|_| ());
    // The paper's experiments, in other orders or with its genetic algorithm, stay as it made them.
    if let Some((last, others)) = plan.builds.split_last()
        && order == PartOrder::Largest
        && options.strategy != Strategy::Genetic
        && watch.keep_going()
        && let Some(last) = methods::ruin_recreate::trimmed(prepared, others.len(), last)
    {
        let builds = [others, &[last]].concat();
        best.offer(plan.with_builds(builds, prepared, &items).outcome(prepared, &items));
    }
    rows::arrangements(prepared).for_each(|rows| best.offer(rows));
    Start { items, plan, outcome: best.outcome }
}

/// Lets a pass be stopped that may be thrown away, and so must not be shown.
struct Silent<'a>(&'a dyn Watch);

impl Watch for Silent<'_> {
    fn keep_going(&self) -> bool {
        self.0.keep_going()
    }
}

/// Searches until the clock stops. `first` is the grid of the greedy pass that gave `start`.
/// Returns the default strategy's best outcome on a grid.
pub(crate) fn improve(
    first: &Prepared,
    start: Start,
    earlier: Option<&Progress>,
    verifier: &Verifier,
    options: &Options,
    clock: &mut Clock,
    best: &mut Best,
) -> Option<Outcome> {
    let (job, is_auto) = (first.job, options.strategy == Strategy::Auto);
    earlier.iter().for_each(|earlier| best.offer(earlier.best.clone()));
    let on_grid = earlier.and_then(|earlier| earlier.on_grid.as_ref());
    if start.plan.builds.is_empty()
        || start.plan.order.is_empty()
        || (is_auto && portfolio::is_optimal(&best.outcome, job))
    {
        return None;
    }
    // Many passes need a coarser grid than one, and the less time there is the more so.
    let work = clock.budget().map_or(UNLIMITED_WORK, |_| clock.nominal_work());
    let positions = work * if is_auto { POSITIONS_PER_WORK.0 } else { POSITIONS_PER_WORK.1 };
    let cell = (options.voxel.or(on_grid.map(|outcome| outcome.cell)))
        .unwrap_or_else(|| choose_cell(job, first.catalog, Fineness::for_search(positions)));
    let differs =
        if on_grid.is_some() { cell != first.frame.cell } else { cell > 1.1 * first.frame.cell };
    let own =
        differs.then(|| Prepared::new(job, first.catalog, cell, options, clock).ok()).flatten();
    let restart = own.as_ref().map(|own| (own, greedy(own, options, clock)));
    // A part that only just fits may not fit a coarser grid.
    let is_sound = |(_, again): &(_, Start)| {
        again.plan.left.len() <= start.plan.left.len() && !again.plan.builds.is_empty()
    };
    let (prepared, start) = restart.filter(is_sound).unwrap_or((first, start));
    if !clock.is_running() {
        return on_grid.cloned();
    }
    best.offer(start.outcome.clone());
    if is_auto {
        return Some(portfolio::run(prepared, verifier, start, earlier, options, clock, best));
    }
    let mut evolution =
        Evolution::new(prepared, &start.items, start.plan, &options.genetics, options.seed);
    while clock.is_running() && (clock.budget().is_some() || evolution.progress() < 1.) {
        if let Some(plan) = evolution.generation(clock) {
            best.offer(plan.outcome(prepared, &start.items));
        }
        if clock.budget().is_none() {
            clock.watch.progress(Stage::Searching, evolution.progress());
        }
    }
    None
}
