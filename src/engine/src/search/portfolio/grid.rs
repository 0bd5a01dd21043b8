//! The methods that work on the grid, and the best plan that they share.

use super::lowering::Lowering;
use super::schedule::Method;
use crate::grid::Prepared;
use crate::grid::{Bin, GridPlacement, ScoreWeights};
use crate::search::items::{Items, below, size};
use crate::search::methods::beam::Beam;
use crate::search::methods::genetic::Evolution;
use crate::search::methods::ruin_recreate::{IncrementalFill, RuinRecreate};
use crate::search::plan::Plan;
use crate::search::snap::snap;
use crate::search::{Best, Clock, Outcome};
use crate::{Mode, Options, Reason};
use fastrand::Rng;

/// A deposit hopes for this share of the height so far.
const HOPED: f64 = 0.94;
/// Its top is still untidy, so a long one is taken on even if it is this much higher.
const UNTIDY: f64 = 1.12;
/// The same for a short one, and for a build in which a few parts missed a finer grid.
const NEARLY: f64 = 1.03;
/// After a deposit of this share of the budget, a beam of one slice is not worth trying.
const LONG_DEPOSIT: f64 = 0.2;
/// A grid with more cells than this across a typical part is not refined, nor is one whose
/// cells would keep more than this share of their volume.
const FINE_ENOUGH: f64 = 70.;
const LEAST_SLACK: f64 = 0.98;

pub(super) struct GridSearch<'a> {
    pub prepared: &'a Prepared<'a>,
    pub items: &'a Items,
    pub plan: Plan,
    /// A beam search, or where sets rule that out, the genetic algorithm.
    restart: Result<Beam<'a>, Evolution<'a>>,
    restarts: usize,
    may_restart: bool,
    pub lowering: Option<Lowering<'a>>,
    /// The build that last took in parts.
    absorbing: usize,
    pub random: Rng,
}

impl<'a> GridSearch<'a> {
    pub fn new(
        prepared: &'a Prepared<'a>,
        items: &'a Items,
        plan: Plan,
        options: &'a Options,
    ) -> Self {
        let evolution =
            || Evolution::new(prepared, items, plan.clone(), &options.genetics, options.seed);
        let (restart, random) =
            (Beam::new(prepared, items).ok_or_else(evolution), Rng::with_seed(options.seed));
        Self {
            prepared,
            items,
            plan,
            restart,
            restarts: 0,
            may_restart: true,
            lowering: None,
            absorbing: 0,
            random,
        }
    }

    pub fn can_deposit(&self) -> bool {
        self.restart.is_ok() && !self.prepared.job.has_caps()
    }

    /// All of them if they are of one size; about the large ones if those hold most of the volume.
    pub fn copies_that_matter(&self) -> f64 {
        let sizes = || self.plan.builds.iter().flatten().map(|spot| size(self.prepared, spot.part));
        sizes().sum::<f64>().powi(2)
            / sizes().map(|size| size * size).sum::<f64>().max(f64::MIN_POSITIVE)
    }

    /// Packs everything anew, by the time the clock's use is `until`.
    pub fn deposit(&mut self, until: f64, clock: &mut Clock, best: &mut Best) {
        let (prepared, items, began) = (self.prepared, self.items, clock.used());
        let deposit = IncrementalFill {
            prepared,
            items,
            builds: self.plan.builds.len(),
            goal: HOPED * self.last_height(),
        };
        let Some(plan) = deposit.run(until, &mut self.random, clock) else { return };
        let can_tidy = self.methods().any(|method| method == Method::Lower);
        let is_long = until - began >= LONG_DEPOSIT;
        let allowed = if is_long { UNTIDY } else { NEARLY };
        if plan.cost < self.plan.cost.clone().scaled(if can_tidy { allowed } else { 1. }) {
            (self.plan, self.lowering) = (plan, None);
            self.may_restart = !is_long;
            best.offer(self.outcome());
        }
    }

    pub fn can_refine(&self) -> bool {
        self.can_deposit()
            && self.prepared.frame.typical < FINE_ENOUGH
            && self.methods().any(|method| method == Method::Lower)
    }

    /// Goes on with the same builds on a finer grid, if that has clearly less slack.
    pub fn move_to(&mut self, finer: &'a Prepared<'a>, clock: &mut Clock) {
        let bulk = |prepared: &Prepared| -> f64 {
            let first =
                |spot: &GridPlacement| prepared.poses_of(spot.part).first().map(|pose| pose.bulk);
            self.plan.builds.iter().flatten().filter_map(first).sum()
        };
        if bulk(finer) < LEAST_SLACK * bulk(self.prepared)
            && let Some(beam) = Beam::new(finer, self.items)
            && let Some(plan) = snap(&self.outcome(), &self.plan, (finer, self.items), clock)
            && plan.cost < self.plan.cost.clone().scaled(NEARLY)
        {
            (self.prepared, self.plan, self.lowering) = (finer, plan, None);
            (self.restart, self.may_restart) = (Ok(beam), false);
        }
    }

    fn last_height(&self) -> f64 {
        self.plan.builds.last().map_or(0., |spots| self.prepared.height(spots))
    }

    /// Goes on from an earlier search's builds, if they are better.
    pub fn take_up(&mut self, earlier: &Outcome, clock: &mut Clock, best: &mut Best) {
        if let Some(plan) = snap(earlier, &self.plan, (self.prepared, self.items), clock) {
            self.adopt(plan, best);
        }
    }

    pub fn outcome(&self) -> Outcome {
        self.plan.outcome(self.prepared, self.items)
    }

    /// Of all builds, with what is left over as if it were one more.
    pub fn height(&self) -> f64 {
        let frame = &self.prepared.frame;
        let layer = (frame.size[0] * frame.size[1]) as f64 * frame.cell.powi(2);
        let left: f64 = self.plan.left.iter().map(|(unit, _)| self.items.units[*unit].size).sum();
        self.outcome().total_height(self.prepared.job) + 4. * left / layer
    }

    pub fn methods(&self) -> impl Iterator<Item = Method> {
        let (job, units) = (self.prepared.job, &self.items.units);
        let may_refill =
            !job.has_caps() && self.plan.builds.last().is_some_and(|spots| !spots.is_empty());
        let may_trade =
            units.iter().all(|unit| unit.set.is_none() && unit.priority == units[0].priority);
        let is_whole = self.plan.left.iter().all(|(_, reason)| *reason != Reason::NoRoom);
        let may_lower = may_refill && is_whole && job.mode != Mode::Plate;
        let methods = [
            (Method::Restart, self.may_restart || !may_lower),
            (Method::Absorb, may_refill && may_trade && self.plan.builds.len() > 1),
            (Method::Lower, may_lower),
        ];
        methods.into_iter().filter_map(|(method, is_open)| is_open.then_some(method))
    }

    pub fn run(&mut self, method: Method, until: f64, clock: &mut Clock, best: &mut Best) {
        let found = match method {
            Method::Lower => return self.lower(until, clock, best),
            Method::Absorb => self.absorb(until, clock),
            _ => self.restart(until, clock),
        };
        if found.is_some_and(|plan| self.adopt(plan, best)) {
            self.lowering = None;
        }
    }

    pub fn adopt(&mut self, plan: Plan, best: &mut Best) -> bool {
        let is_better = plan.cost < self.plan.cost;
        if is_better {
            self.plan = plan;
            best.offer(self.outcome());
        }
        is_better
    }

    /// No one weights suits all jobs, so each beam draws its own.
    fn restart(&mut self, until: f64, clock: &mut Clock) -> Option<Plan> {
        let last = self.last_height();
        let beam = match &mut self.restart {
            Ok(beam) => beam,
            Err(evolution) => return evolution.generation(clock).cloned(),
        };
        let (random, is_first) = (&mut self.random, self.restarts == 0);
        self.restarts += 1;
        let weights = ScoreWeights {
            goal: last * if is_first { 0.9 } else { 0.99 - 0.06 * random.f64() },
            overshoot: [3., 12.][below(2, random)],
            attraction: if is_first { 0.5 } else { [0.3, 0.7, 1.5][below(3, random)] },
        };
        let blur = if is_first || random.bool() { 0. } else { random.f64() };
        beam.run(
            self.items.largest_first(|_| 1. + blur * random.f64()),
            &weights,
            self.plan.builds.len(),
            until,
            clock,
        )
    }

    /// Adds `parts` to the `spots` of a build, as the greedy pass would.
    pub fn filled(
        &self,
        build: usize,
        spots: &[GridPlacement],
        parts: &[usize],
        clock: &mut Clock,
    ) -> Option<Vec<GridPlacement>> {
        let mut bin = Bin::new(self.prepared, self.prepared.pins_of(build));
        bin.load(spots);
        let is_done =
            parts.iter().all(|&part| clock.is_running() && bin.place(part, None, 0).is_some());
        clock.spend(bin.work + 50_000 * spots.len() as u64);
        is_done.then(|| bin.spots().to_vec())
    }

    fn largest_first(&self, parts: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut parts: Vec<usize> = parts.collect();
        parts.sort_by_key(|&part| (std::cmp::Reverse(size(self.prepared, part).to_bits()), part));
        parts
    }

    fn absorb(&mut self, until: f64, clock: &mut Clock) -> Option<Plan> {
        let mut builds = self.plan.builds.clone();
        let last = builds.pop()?;
        self.absorbing = self.absorbing.checked_sub(1).unwrap_or(usize::MAX).min(builds.len() - 1);
        let (index, frame) = (self.absorbing, &self.prepared.frame);
        let waiting: Vec<usize> = last.iter().map(|spot| spot.part).collect();
        let mut refill = RuinRecreate::new(
            self.prepared,
            self.prepared.pins_of(index),
            &builds[index],
            &waiting,
            frame.room.max[2],
            self.random.u64(..),
        );
        while clock.is_running() && clock.used() < until && !refill.waiting().is_empty() {
            refill.round(clock);
        }
        builds[index] = refill.spots();
        let rest = self.largest_first(refill.waiting().into_iter().map(|copy| refill.part(copy)));
        if !rest.is_empty() {
            builds.push(self.filled(builds.len(), &[], &rest, clock)?);
        }
        Some(self.plan.with_builds(builds, self.prepared, self.items))
    }
}
