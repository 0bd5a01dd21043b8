//! As many whole multiples of an order as one build holds.
//!
//! Each attempt is an ordinary search for some multiple in one build. A series asks for more than
//! can fit, and keeps what does. A mixed order has to guess, since a search that must leave copies
//! over does not keep their proportions.

use super::resuming::Earlier;
use super::{Found, cages, recipes};
use crate::model::{
    Build, Checkpoint, Job, Objective, Options, PackError, Packing, Strategy, WarningKind, Watch,
    limits,
};
use crate::problem::Instance;
use crate::run::Run;
use crate::search::solve;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

/// The copies that are multiplied.
struct Lot<'a> {
    given: &'a Job,
    pinned: Vec<usize>,
    /// For each part, the copies in one multiple.
    each: Vec<usize>,
    /// Whether any number of each part will do, up to its quantity.
    is_of_fillers: bool,
}

impl<'a> Lot<'a> {
    fn new(given: &'a Job) -> Self {
        let pinned = given.pinned_counts();
        let loose = |part: usize| match given.parts[part].is_cage {
            true => 0,
            false => given.parts[part].quantity - pinned[part],
        };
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
        if self.given.mode().is_flat() { size.x * size.y } else { size.element_product() }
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
    fn attempt(&self, multiples: usize, surplus: f64) -> Job {
        let mut job = Job { max_builds: Some(1), ..self.times(multiples) };
        let objective = Objective::new(self.given);
        for index in self.parts() {
            let part = &mut job.parts[index];
            part.set = None;
            if self.is_of_fillers {
                let most = 2. * surplus * self.room() / objective.worth(index);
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
        let mut counts = found.job.counts(&copies);
        let whole = self.parts().map(|part| (counts[part] - self.pinned[part]) / self.each[part]);
        let multiples = if self.is_of_fillers { 1 } else { whole.min().filter(|&it| it > 0)? };
        let mut job = self.times(multiples);
        job.parts.extend_from_slice(&found.job.parts[job.parts.len()..]);
        for (own, cage) in job.parts.iter_mut().zip(&found.job.parts).filter(|(it, _)| it.is_cage) {
            own.quantity = cage.quantity;
        }
        let has_surplus = self.parts().any(|part| counts[part] > job.parts[part].quantity);
        if has_surplus && !self.is_of_fillers {
            // A cage would stay behind with a hole in its contents.
            copies.iter().all(|copy| copy.cage.is_none()).then_some(())?;
            let mut loose = copies.split_off(self.pinned.iter().sum());
            loose.sort_by_cached_key(|copy| job.top_of(copy).to_bits());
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

struct Attempts<'a> {
    lot: Lot<'a>,
    run: Run<'a>,
    /// Of an earlier run, for each attempt to go on from.
    checkpoint: Option<Checkpoint>,
    shown: Mutex<Option<Packing>>,
    /// The most multiples that have fitted, and their packing.
    best: Option<(usize, Found)>,
    count: usize,
}

pub(super) fn fill<'a>(
    given: &'a Job,
    earlier: Option<&Earlier>,
    run: Run<'a>,
) -> Result<Found, PackError> {
    let lot = Lot::new(given);
    if lot.parts().next().is_none() {
        return recipes::pack_each(lot.times(1), None, run);
    }
    if !lot.room().is_finite() && !lot.is_of_fillers {
        let wrong = "an endless strip or volume is never full; give it a size, or do not fill it";
        return Err(PackError::Conflict(wrong.into()));
    }
    // Another multiple gets other cages, which the earlier builds do not hold.
    let has_cages = given.parts.iter().any(|part| part.cage.is_some());
    let checkpoint =
        earlier.filter(|_| !has_cages).map(|it| it.checkpoint_for(&lot.attempt(1, 0.)));
    let reached = earlier.and_then(|earlier| lot.answer(&earlier.packing));
    let checkpoints = Vec::from_iter(checkpoint.clone());
    let best = reached.map(|(multiples, packing)| (multiples, Found { packing, checkpoints }));
    let mut attempts = Attempts { lot, run, checkpoint, shown: Mutex::default(), best, count: 0 };
    if attempts.lot.is_series() || attempts.lot.is_of_fillers {
        attempts.with_series()?;
    } else {
        attempts.with_mixed_order()?;
    }
    let Attempts { lot, run, best, .. } = attempts;
    let Some((multiples, found)) = best else {
        // The leftovers of a single order tell why.
        let greedy = run.options.greedy();
        let once = lot.attempt(1, greedy.tuning.plan.fill_surplus);
        return recipes::pack_each(once, None, run.child(&greedy, 1.));
    };
    if multiples == lot.most_multiples() && !lot.is_of_fillers {
        let what = format!("more may fit, but a job has at most {} copies", limits::COPIES);
        run.warn(WarningKind::Quantity.warning(what));
    }
    Ok(found)
}

impl Attempts<'_> {
    fn reached(&self) -> usize {
        self.best.as_ref().map_or(0, |(multiples, _)| *multiples)
    }

    fn within_limit(&self, multiples: f64) -> usize {
        (multiples as usize).clamp(1, self.lot.most_multiples())
    }

    fn with_series(&mut self) -> Result<(), PackError> {
        let options = self.run.options;
        let expected = options.tuning.plan.fill_surplus * self.lot.estimate();
        let mut multiples = self.within_limit(expected.max(self.reached() as f64) + 2.);
        loop {
            self.attempt(multiples, options, 1.)?;
            let more = self.within_limit(2. * multiples as f64);
            if self.reached() < multiples || more == multiples || !self.run.watch.keep_going() {
                return Ok(());
            }
            multiples = more;
        }
    }

    /// Greedy passes size the order up, and searches then try for more.
    fn with_mixed_order(&mut self) -> Result<(), PackError> {
        let options = self.run.options;
        let (tuning, greedy) = (&options.tuning.plan, options.greedy());
        let searches = options.strategy != Strategy::Greedy;
        let mut too_many = self.lot.most_multiples() + 1;
        let mut guess = tuning.fill_first_guess * self.lot.estimate();
        let passes = if self.best.is_some() { 0 } else { tuning.fill_passes };
        while self.reached() + 1 < too_many && self.run.watch.keep_going() {
            if self.reached() > 0 && (searches && self.count >= passes || !self.run.is_running()) {
                break;
            }
            guess = self.try_near(guess, &mut too_many, &greedy, 0.)?;
        }
        too_many = self.lot.most_multiples() + 1;
        guess = tuning.fill_search_gain * self.reached() as f64;
        while searches && self.reached() + 1 < too_many && self.run.is_running() {
            let used = self.run.used();
            let is_last = used >= tuning.fill_last_from || guess < self.reached() as f64 + 2.;
            let until = if is_last { 1. } else { used + (1. - used) * tuning.fill_share };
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

    /// Searches up to the share `until` of the budget, or until everything fits, and gives the
    /// result's [`Lot::scope`].
    fn attempt(
        &mut self,
        multiples: usize,
        options: &Options,
        until: f64,
    ) -> Result<f64, PackError> {
        let Self { lot, run, .. } = &*self;
        let all_fits = AtomicBool::new(false);
        let show_whole_multiples = |best: &Packing| {
            all_fits.store(best.unplaced.is_empty(), Relaxed);
            let mut shown = self.shown.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some((_, answer)) = lot.answer(best)
                && shown.as_ref().is_none_or(|shown| lot.given.prefers(&answer, shown))
            {
                run.watch.improved(shown.insert(answer));
            }
        };
        let mut child = run.child(options, until);
        child.watch.shows_first_pass = self.count == 0;
        child.watch.on_best = Some(&show_whole_multiples);
        child.watch.is_satisfied = (multiples < lot.most_multiples()).then_some(&all_fits);
        let job = lot.attempt(multiples, options.tuning.plan.fill_surplus);
        let (job, cages) = cages::with_cages(job, None, &child)?;
        let found = solve(&Instance::new(job, &cages), self.checkpoint.as_ref(), child)?;

        self.count += 1;
        self.run.spend(found.work);
        if self.lot.each.iter().sum::<usize>() > 1 {
            // Without its surplus copies, the build must be checked once more.
            self.run.reserve(found.finishing_time);
        }
        let is_fuller = |packing: &Packing| {
            self.best
                .as_ref()
                .is_none_or(|(_, best)| self.lot.given.prefers(packing, &best.packing))
        };
        if let Some((multiples, packing)) =
            self.lot.answer(&found.packing).filter(|it| is_fuller(&it.1))
        {
            self.best = Some((multiples, Found { packing, checkpoints: vec![found.checkpoint] }));
        }
        Ok(self.lot.scope(&found.packing))
    }
}
