//! As many whole multiples of an order as one build holds.
//!
//! Each attempt is an ordinary search for some multiple in one build. A series asks for more than
//! can fit, and keeps what does. A mixed order has to guess, since a search that must leave copies
//! over does not keep their proportions.

use super::pack::{self, Origin};
use crate::problem::{
    Build, Job, Objective, Options, PackError, Packing, Placement, Stage, Strategy, Turn, Watch,
    limits,
};
use crate::search::Clock;
use crate::verify::{Verified, verify};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

/// A series asks for this many times the estimate of what fits.
const SURPLUS: f64 = 1.7;
/// A search is hoped to fit this many times what a greedy pass does.
const SEARCH_GAIN: f64 = 1.1;
/// Greedy passes that size up a mixed order under a budget, and the share of what is left of it that
/// each later attempt gets.
const MOST_PASSES: usize = 4;
const ATTEMPT_SHARE: f64 = 0.55;
const LAST_ATTEMPT_FROM: f64 = 0.7;

/// An order of fillers alone asks for it too, up to their quantities.
pub(super) fn is_asked_for(job: &Job) -> bool {
    let has_only_fillers = job.pinned_builds().next().is_none()
        && job.parts.iter().all(|part| part.filler || part.quantity == 0);
    job.fill || has_only_fillers
}

pub(super) fn is_fuller(packing: &Packing, than: &Packing) -> bool {
    let count = |packing: &Packing| {
        let copies = packing.builds.iter().flat_map(|build| &build.placements);
        copies.filter(|copy| !packing.job.parts[copy.part].filler).count()
    };
    let all =
        |packing: &Packing| packing.builds.iter().map(|it| it.placements.len()).sum::<usize>();
    let height =
        |packing: &Packing| packing.builds.first().map_or(0., |it| it.height(&packing.job));
    let rank = |it: &Packing| (it.unplaced.is_empty(), count(it), all(it), -height(it));
    rank(packing) > rank(than)
}

/// What is multiplied.
struct Order<'a> {
    given: &'a Job,
    pinned: Vec<usize>,
    /// For each part, the copies in one multiple.
    each: Vec<usize>,
    /// Whether any number of each part will do, up to its quantity.
    is_of_fillers: bool,
}

impl<'a> Order<'a> {
    fn new(given: &'a Job) -> Self {
        let pinned = given.pinned_counts();
        let loose = |part: usize| given.parts[part].quantity - pinned[part];
        let parts = 0..given.parts.len();
        let is_of_fillers = parts.clone().all(|part| given.parts[part].filler || loose(part) == 0);
        let each = parts
            .map(|part| if given.parts[part].filler && !is_of_fillers { 0 } else { loose(part) });
        Self { given, each: each.collect(), pinned, is_of_fillers }
    }

    fn parts(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.each.len()).filter(|&part| self.each[part] > 0)
    }

    fn is_series(&self) -> bool {
        self.parts().count() == 1 && self.parts().all(|part| self.given.parts[part].cage.is_none())
    }

    fn room(&self) -> f64 {
        let size = self.given.room().extent();
        if self.given.mode.is_flat() { size.x * size.y } else { size.element_product() }
    }

    /// The multiples that about fit.
    fn estimate(&self) -> f64 {
        let objective = Objective::new(self.given);
        self.room()
            / self.parts().map(|part| objective.worth(part) * self.each[part] as f64).sum::<f64>()
    }

    fn most_multiples(&self) -> usize {
        let copies = |counts: &[usize]| counts.iter().sum::<usize>();
        let others =
            self.given.parts.iter().map(|part| part.quantity).sum::<usize>() - copies(&self.each);
        if self.is_of_fillers { 1 } else { (limits::COPIES - others) / copies(&self.each).max(1) }
    }

    /// The job that a packing of so many multiples answers.
    fn times(&self, multiples: usize) -> Job {
        let mut job = Job { fill: false, ..self.given.clone() };
        for part in self.parts() {
            job.parts[part].quantity = self.pinned[part] + multiples * self.each[part];
        }
        job
    }

    /// The job that is searched for them. In one build, sets and priorities have no meaning.
    fn attempt(&self, multiples: usize) -> Job {
        let mut job = Job { max_builds: Some(1), ..self.times(multiples) };
        let objective = Objective::new(self.given);
        for index in self.parts() {
            let part = &mut job.parts[index];
            part.set = None;
            if self.is_of_fillers {
                let most = 2. * SURPLUS * self.room() / objective.worth(index);
                part.quantity =
                    part.quantity.min(self.pinned[index].saturating_add(most as usize + 4));
                part.filler = false;
            } else {
                part.priority = 0;
            }
        }
        job
    }

    /// The whole multiples in an attempt's packing, and their number. `None` if there is not one.
    fn answer(&self, found: &Packing) -> Option<(usize, Packing)> {
        let mut copies = found.builds.first()?.placements.clone();
        let mut counts = vec![0; found.job.parts.len()];
        copies.iter().for_each(|copy| counts[copy.part] += 1);
        let whole = self.parts().map(|part| (counts[part] - self.pinned[part]) / self.each[part]);
        let multiples = if self.is_of_fillers { 1 } else { whole.min().filter(|&it| it > 0)? };
        let mut job = self.times(multiples);
        job.parts.extend_from_slice(&found.job.parts[job.parts.len()..]);
        if !found.unplaced.is_empty() && !self.is_of_fillers {
            // A cage would stay behind with a hole in its contents.
            copies.iter().all(|copy| copy.cage.is_none()).then_some(())?;
            let mut loose = copies.split_off(self.pinned.iter().sum());
            let top = |copy: &Placement| job.reach_of(std::slice::from_ref(copy)).to_bits();
            loose.sort_by_cached_key(top);
            counts[..self.pinned.len()].copy_from_slice(&self.pinned);
            copies.extend(loose.into_iter().filter(|copy| {
                counts[copy.part] += 1;
                counts[copy.part] <= job.parts[copy.part].quantity
            }));
        }
        Some((
            multiples,
            Packing { cell: found.cell, ..Packing::new(job, vec![Build::new(copies)]) },
        ))
    }

    /// By about what factor the multiples of an attempt could grow, or must shrink.
    fn scope(&self, found: &Packing) -> f64 {
        let job = &found.job;
        let Some(build) = found.builds.first() else { return 0. };
        if found.unplaced.is_empty() {
            return job.empty_container().roof() / job.reach_of(&build.placements);
        }
        let objective = Objective::new(job);
        let placed: f64 = build.placements.iter().map(|copy| objective.worth(copy.part)).sum();
        let left = found.unplaced.iter().map(|it| objective.worth(it.part) * it.quantity as f64);
        placed / (placed + left.sum::<f64>())
    }
}

/// Shows one attempt as a part of the whole run, and ends it once everything fits.
struct Attempt<'a> {
    order: &'a Order<'a>,
    clock: &'a Clock<'a>,
    /// The shares of the budget, and the second, at which it starts and should end.
    from: f64,
    until: f64,
    start: f64,
    is_first: bool,
    ends_once_whole: bool,
    is_whole: AtomicBool,
    shown: &'a Mutex<Option<Packing>>,
}

impl Watch for Attempt<'_> {
    fn progress(&self, stage: Stage, done: f64) {
        match stage {
            Stage::Searching => {
                self.clock.watch.progress(stage, self.from + (self.until - self.from) * done)
            }
            Stage::Voxelizing | Stage::Placing if self.is_first => {
                self.clock.watch.progress(stage, done)
            }
            _ => {}
        }
    }

    fn improved(&self, best: &Packing) {
        self.is_whole.store(best.unplaced.is_empty(), Relaxed);
        let mut shown = self.shown.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, answer)) = self.order.answer(best)
            && shown.as_ref().is_none_or(|shown| is_fuller(&answer, shown))
        {
            self.clock.watch.improved(shown.insert(answer));
        }
    }

    fn turn_ended(&self, turn: &Turn) {
        self.clock.watch.turn_ended(&Turn { start: self.start + turn.start, ..turn.clone() });
    }

    fn keep_going(&self) -> bool {
        self.clock.watch.keep_going() && !(self.ends_once_whole && self.is_whole.load(Relaxed))
    }
}

struct Filling<'a> {
    order: &'a Order<'a>,
    clock: Clock<'a>,
    shown: Mutex<Option<Packing>>,
    /// The most multiples that have fitted, and their packing.
    best: Option<(usize, Packing)>,
    warnings: Vec<String>,
    attempts: usize,
}

pub(super) fn run(given: &Job, options: &Options, clock: Clock) -> Result<Verified, PackError> {
    let order = Order::new(given);
    if order.parts().next().is_none() {
        return pack::run(&order.times(1), None, options, clock);
    }
    if !order.room().is_finite() && !order.is_of_fillers {
        let wrong = "an endless strip or volume is never full; give it a size, or do not fill it";
        return Err(PackError::Conflict(wrong.into()));
    }
    let mut filling = Filling {
        order: &order,
        clock,
        shown: Mutex::default(),
        best: None,
        warnings: Vec::new(),
        attempts: 0,
    };
    if order.is_series() || order.is_of_fillers {
        filling.with_series(options)?;
    } else {
        filling.with_mixed_order(options)?;
    }
    let Filling { best, mut warnings, clock, .. } = filling;
    let Some((multiples, packing)) = best else {
        // The leftovers of a single order tell why.
        let once = Job { max_builds: Some(1), ..order.attempt(1) };
        let greedy = Options { strategy: Strategy::Greedy, ..options.clone() };
        return pack::run(&once, None, &greedy, Clock::new(None, clock.watch));
    };
    if multiples == order.most_multiples() && !order.is_of_fillers {
        warnings.push(format!("more may fit, but a job has at most {} copies", limits::COPIES));
    }
    clock.watch.progress(Stage::Verifying, 0.);
    let mut verified = verify(packing).map_err(PackError::Unverified)?;
    clock.watch.progress(Stage::Verifying, 1.);
    verified.warnings = warnings;
    verified.provenance = Some(Origin::new(given, None));
    Ok(verified)
}

impl Filling<'_> {
    fn reached(&self) -> usize {
        self.best.as_ref().map_or(0, |(multiples, _)| *multiples)
    }

    fn within_limit(&self, multiples: f64) -> usize {
        (multiples as usize).clamp(1, self.order.most_multiples())
    }

    fn with_series(&mut self, options: &Options) -> Result<(), PackError> {
        let mut multiples = self.within_limit(SURPLUS * self.order.estimate() + 2.);
        loop {
            self.attempt(multiples, options, 1.)?;
            let more = self.within_limit(2. * multiples as f64);
            if self.reached() < multiples || more == multiples || !self.clock.watch.keep_going() {
                return Ok(());
            }
            multiples = more;
        }
    }

    fn with_mixed_order(&mut self, options: &Options) -> Result<(), PackError> {
        let greedy = Options { strategy: Strategy::Greedy, ..options.clone() };
        let searches = options.strategy != Strategy::Greedy;
        let mut too_many = self.order.most_multiples() + 1;
        let mut guess = 0.8 * self.order.estimate();
        while self.reached() + 1 < too_many && self.clock.watch.keep_going() {
            if searches && self.attempts >= MOST_PASSES && self.reached() > 0 {
                break;
            }
            guess = self.try_near(guess, &mut too_many, &greedy, 0.)?;
        }
        too_many = self.order.most_multiples() + 1;
        guess = SEARCH_GAIN * self.reached() as f64;
        while searches && self.reached() + 1 < too_many && self.clock.is_running() {
            let used = self.clock.used();
            let is_last = used >= LAST_ATTEMPT_FROM || guess < self.reached() as f64 + 2.;
            let until = if is_last { 1. } else { used + (1. - used) * ATTEMPT_SHARE };
            guess = self.try_near(guess, &mut too_many, options, until)?;
        }
        Ok(())
    }

    /// Tries a multiple that is still in question, and gives the next guess.
    fn try_near(
        &mut self,
        guess: f64,
        too_many: &mut usize,
        options: &Options,
        until: f64,
    ) -> Result<f64, PackError> {
        let multiples = (guess as usize).clamp(self.reached() + 1, *too_many - 1);
        let scope = self.attempt(multiples, options, until)?;
        if self.reached() < multiples {
            *too_many = multiples;
        }
        Ok(multiples as f64 * scope)
    }

    /// Searches up to the share `until` of the budget, and gives the result's [`Order::scope`].
    fn attempt(
        &mut self,
        multiples: usize,
        options: &Options,
        until: f64,
    ) -> Result<f64, PackError> {
        let watch = Attempt {
            order: self.order,
            clock: &self.clock,
            from: self.clock.used(),
            until,
            start: self.clock.seconds(),
            is_first: self.attempts == 0,
            ends_once_whole: multiples < self.order.most_multiples(),
            is_whole: AtomicBool::new(false),
            shown: &self.shown,
        };
        let clock = Clock::new(self.clock.budget_until(until), &watch).with_checks(2);
        let found = pack::run(&self.order.attempt(multiples), None, options, clock)?;
        self.attempts += 1;
        self.clock.spend(pack::work_of(&found) as u64);
        self.warnings.extend_from_slice(found.warnings());
        let answer = self.order.answer(found.packing());
        if let Some((multiples, packing)) = answer
            && self.best.as_ref().is_none_or(|(_, best)| is_fuller(&packing, best))
        {
            self.best = Some((multiples, packing));
        }
        Ok(self.order.scope(found.packing()))
    }
}
