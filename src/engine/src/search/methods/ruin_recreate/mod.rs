//! Takes a few neighbouring parts out and refills the hole, again and again, under a ceiling.
//!
//! Parts that have no room wait outside. A change is kept if it leaves less waiting or brings
//! parts lower, and now and then if it does not. Each change is local, so the gains add up over
//! the whole build, however many parts it has.

mod incremental_fill;
mod trial;
mod trim;

pub(crate) use incremental_fill::IncrementalFill;
pub(crate) use trim::trimmed;

use crate::grid::{Berth, BlockingGraph, GridPlacement, ScoreWeights, Yard};
use crate::grid::{Pins, Prepared};
use crate::search::Clock;
use crate::search::items::size;
use crate::search::pool::Pool;
use fastrand::Rng;
use rayon::prelude::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Changes that a round tries on the same build.
const TRIALS: usize = 36;
/// Waiting copies for which one round searches the whole build.
const MOST_FRESH: usize = 12;
/// In each round, a waiting copy gains this much urgency, and every copy keeps this share of it.
const URGE: f64 = 0.01;
const URGE_KEPT: f64 = 0.99;
/// How strongly near things attract, against weight.
const ATTRACTION: f64 = 0.8;

/// Each copy that a change touches, with its berth before and after.
type Change = Vec<(usize, [Option<Berth>; 2])>;

struct Proposal {
    change: Change,
    gain: f64,
}

pub(crate) struct RuinRecreate<'a> {
    prepared: &'a Prepared<'a>,
    pins: &'a Pins,
    /// The part of each copy.
    parts: Arc<[usize]>,
    yard: Yard<'a>,
    scratch: Pool<Yard<'a>>,
    /// With the copy behind each of its parts after the pins.
    locks: Option<(BlockingGraph, Vec<usize>)>,
    /// In mm.
    ceiling: f64,
    weights: ScoreWeights,
    /// In typical parts.
    sizes: Vec<f64>,
    /// What it costs to leave each copy waiting, over its size.
    urgency: Vec<f64>,
    /// Waiting copies for which the whole build has not been searched yet.
    fresh: Vec<usize>,
    random: Rng,
    /// While a build is deposited, the latest copies. Changes then start at them, and no copy waits.
    focus: Vec<usize>,
}

impl<'a> RuinRecreate<'a> {
    /// A build of `spots`, with one copy of each of the `waiting` parts outside.
    pub fn new(
        prepared: &'a Prepared<'a>,
        pins: &'a Pins,
        spots: &[GridPlacement],
        waiting: &[usize],
        ceiling: f64,
        seed: u64,
    ) -> Self {
        let parts: Arc<[usize]> =
            spots.iter().map(|spot| spot.part).chain(waiting.iter().copied()).collect();
        let typical = (prepared.frame.typical * prepared.frame.cell).powi(if prepared.frame.flat {
            2
        } else {
            3
        });
        let thickness = if prepared.frame.flat { prepared.frame.cell } else { 1. };
        let mut refill = Self {
            prepared,
            pins,
            yard: Yard::new(prepared, pins, parts.clone()),
            scratch: Pool::default(),
            locks: prepared.job.must_come_apart().then(|| (pins.locks.clone(), Vec::new())),
            ceiling,
            weights: ScoreWeights { goal: ceiling, overshoot: 0., attraction: ATTRACTION },
            sizes: parts.iter().map(|&part| size(prepared, part) / typical / thickness).collect(),
            urgency: vec![1.; parts.len()],
            fresh: Vec::new(),
            random: Rng::with_seed(seed),
            focus: Vec::new(),
            parts,
        };
        for (copy, spot) in spots.iter().enumerate() {
            refill.apply(&vec![(copy, [None, Some((spot.pose, spot.at))])]);
        }
        refill
    }

    pub fn part(&self, copy: usize) -> usize {
        self.parts[copy]
    }

    pub fn waiting(&self) -> Vec<usize> {
        (0..self.parts.len()).filter(|&copy| self.yard.berths()[copy].is_none()).collect()
    }

    /// The step of each is its copy.
    pub fn spots(&self) -> Vec<GridPlacement> {
        let spot = |(step, (&part, berth)): (usize, (&usize, &Option<Berth>))| {
            berth.map(|(pose, at)| GridPlacement { part, pose, at, floor: 0., step })
        };
        self.parts.iter().zip(self.yard.berths()).enumerate().filter_map(spot).collect()
    }

    /// Parts that reach past the new ceiling have to wait.
    pub fn lower_ceiling(&mut self, ceiling: f64) {
        self.ceiling = ceiling.max(self.prepared.frame.slack);
        self.weights.goal = self.ceiling;
        for spot in self.spots() {
            if self.prepared.top(&spot) > ceiling + self.prepared.frame.slack {
                self.apply(&vec![(spot.step, [Some((spot.pose, spot.at)), None])]);
            }
        }
    }

    /// Tries some changes side by side, and makes the good ones that do not get in each other's way.
    pub fn round(&mut self, clock: &mut Clock) {
        self.fresh.retain(|&copy| self.yard.berths()[copy].is_none());
        self.fresh.sort_by_key(|&copy| (self.sizes[copy].to_bits(), copy));
        self.fresh.dedup();
        let fresh = self.fresh.split_off(self.fresh.len().saturating_sub(MOST_FRESH));
        let waiting = if self.focus.is_empty() { self.waiting() } else { Vec::new() };
        let seeds = [(); TRIALS].map(|()| self.random.u64(..));
        // The long searches go first, and each thread takes the next task, so that all end together.
        let change = |yard: &mut Yard, task: usize| match fresh.get(task) {
            Some(&copy) => self.anywhere(yard, copy),
            None => self.trial(yard, &waiting, &mut Rng::with_seed(seeds[task - fresh.len()])),
        };
        let (next, count) = (AtomicUsize::new(0), fresh.len() + TRIALS);
        let take =
            || Some(next.fetch_add(1, Relaxed)).filter(|&task| task < count && clock.is_running());
        let share = |_: usize| {
            let Some(first) = take() else { return Vec::new() };
            let make = || Yard::new(self.prepared, self.pins, self.parts.clone());
            self.scratch.with(make, |yard| {
                yard.follow(self.yard.berths());
                let tasks = std::iter::once(first).chain(std::iter::from_fn(take));
                tasks
                    .map(|task| (task, change(yard, task), std::mem::take(&mut yard.work)))
                    .collect()
            })
        };
        let threads = (0..rayon::current_num_threads()).into_par_iter();
        let mut tasks: Vec<_> = threads.with_max_len(1).flat_map_iter(share).collect();
        tasks.sort_by_key(|task| task.0);
        let mut work = 20_000 + 100 * self.parts.len() as u64;
        let mut proposals = Vec::new();
        for (task, found, done) in tasks {
            proposals.extend(found.map(|proposal| (proposal, task < fresh.len())));
            work += done;
        }
        proposals.sort_by(|a, b| b.0.gain.total_cmp(&a.0.gain));
        for (Proposal { change, .. }, is_fresh) in proposals {
            // A place that locks the build would be found again, so it gets only some more tries.
            if !self.apply(&change) && is_fresh && self.random.bool() {
                self.fresh.push(change[0].0);
            }
        }
        clock.spend(work + 4 * std::mem::take(&mut self.yard.work));
        self.urgency.iter_mut().for_each(|urgency| *urgency = 1. + (*urgency - 1.) * URGE_KEPT);
        waiting.iter().for_each(|&copy| self.urgency[copy] += URGE);
    }

    /// False, with nothing changed, if the build has changed under it or would not come apart.
    fn apply(&mut self, change: &Change) -> bool {
        if change.iter().any(|&(copy, [before, _])| self.yard.berths()[copy] != before) {
            return false;
        }
        let is_made = self.make(change, 1);
        if is_made {
            self.fresh.extend(
                change.iter().filter(|(_, [_, after])| after.is_none()).map(|moved| moved.0),
            );
        } else {
            let is_undone = self.make(change, 0);
            debug_assert!(is_undone);
        }
        is_made
    }

    /// Puts the copies where they are before (0) or after (1) the change, as far as the rules allow.
    fn make(&mut self, change: &Change, when: usize) -> bool {
        for &(copy, _) in change {
            self.yard.set(copy, None);
            if let Some((locks, copies)) = &mut self.locks
                && let Some(index) = copies.iter().position(|&held| held == copy)
            {
                locks.swap_remove(self.pins.locks.len() + index);
                copies.swap_remove(index);
            }
        }
        change.iter().filter_map(|&(copy, berths)| Some((copy, berths[when]?))).all(
            |(copy, berth)| {
                let pose = self.yard.pose(copy, berth.0);
                let is_admitted = self.yard.is_free(copy, berth)
                    && self
                        .locks
                        .as_mut()
                        .is_none_or(|(locks, _)| locks.admit(pose.silhouette(), berth.1));
                if is_admitted {
                    self.yard.set(copy, Some(berth));
                    self.locks.iter_mut().for_each(|(_, copies)| copies.push(copy));
                }
                is_admitted
            },
        )
    }
}
