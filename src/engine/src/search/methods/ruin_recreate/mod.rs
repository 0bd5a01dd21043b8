//! Takes a few neighbouring parts out and refills the hole, again and again, under a ceiling.
//!
//! Parts that have no room wait outside. A change is kept if it leaves less waiting or brings
//! parts lower, and now and then if it does not. Each change is local, so the gains add up over
//! the whole build, however many parts it has.

mod trial;

use crate::grid::{
    EVERYWHERE, GridContainer, GridLayout, GridPlacement, GridProblem, Move, ScoreWeights,
};
use crate::run::Run;
use crate::search::items::parts_of;
use crate::search::pool::Pool;
use fastrand::Rng;
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Applying a change takes about this many times as long as trying it, since the rules are checked in full.
const COMMIT_FACTOR: u64 = 4;

struct Proposal {
    moves: Vec<Move>,
    gain: f64,
    /// Whether it puts a fresh copy where the whole build has room for it.
    is_insertion: bool,
}

/// One copy, in the build or waiting. Its number is its slot in the layout.
pub(super) struct Member {
    pub part: usize,
    /// In typical parts.
    size: f64,
    /// What it costs to leave it waiting, over its size, and a factor on that which grows while it waits.
    pub penalty: f64,
    penalty_factor: f64,
    /// Whether no change may leave it waiting.
    pub must_stay: bool,
}

pub(super) struct RuinRecreate<'a> {
    grid: &'a GridProblem<'a>,
    container: &'a GridContainer,
    pub members: Vec<Member>,
    pub layout: GridLayout<'a>,
    drafts: Pool<GridLayout<'a>>,
    pub weights: ScoreWeights,
    /// Waiting copies for which the whole build has not been searched yet.
    fresh: Vec<usize>,
    random: Rng,
    /// While a build is filled from the floor up, the latest copies. Changes then start at them,
    /// and no copy waits.
    pub focus: Vec<usize>,
}

impl<'a> RuinRecreate<'a> {
    /// A build of `copies`, with one copy of each of the `waiting` parts outside.
    pub fn new(
        grid: &'a GridProblem<'a>,
        build: usize,
        copies: &[GridPlacement],
        waiting: &[usize],
        ceiling: f64,
        seed: u64,
    ) -> Self {
        let container = grid.container(build);
        let mut layout = GridLayout::new(grid, container);
        layout.ceiling = ceiling;
        copies.iter().enumerate().for_each(|(slot, copy)| layout.put(slot, *copy));
        let frame = &grid.frame;
        let typical = frame.typical.powi(if frame.is_flat { 2 } else { 3 }) * frame.cell.powi(3);
        let member = |part: usize| Member {
            part,
            size: grid.size(part) / typical,
            penalty: 1.,
            penalty_factor: 1.,
            must_stay: false,
        };
        Self {
            grid,
            container,
            members: parts_of(copies).chain(waiting.iter().copied()).map(member).collect(),
            layout,
            drafts: Pool::default(),
            weights: ScoreWeights {
                goal: ceiling,
                overshoot: 0.,
                attraction: grid.tuning.ruin.attraction,
            },
            fresh: Vec::new(),
            random: Rng::with_seed(seed),
            focus: Vec::new(),
        }
    }

    /// The slots of the copies that are outside.
    pub fn waiting(&self) -> Vec<usize> {
        (0..self.members.len()).filter(|&slot| self.layout.get(slot).is_none()).collect()
    }

    /// In the next rounds, besides the trials.
    pub fn search_everywhere_for_waiting(&mut self) {
        self.fresh = self.waiting();
    }

    /// Parts that reach past the new ceiling have to wait.
    pub fn lower_ceiling(&mut self, ceiling: f64) {
        let slack = self.grid.frame.slack;
        self.layout.ceiling = ceiling.max(slack);
        self.weights.goal = self.layout.ceiling;
        for slot in 0..self.members.len() {
            if self.layout.get(slot).is_some_and(|copy| self.grid.top(&copy) > ceiling + slack) {
                self.layout.take(slot);
                self.fresh.push(slot);
            }
        }
    }

    /// Puts a copy in at its best place from the layer `floor` up, and tells the layer.
    pub fn land(&mut self, slot: usize, floor: usize) -> Option<usize> {
        let mut region = EVERYWHERE;
        region.min[2] = floor as u32;
        loop {
            let copy =
                self.layout.best_in(self.members[slot].part, &region, &self.weights, || 0.)?;
            if self.layout.try_put(slot, copy) {
                return Some(copy.at[2]);
            }
            // That place would lock the build.
            region.min[2] = (copy.at[2] + 1 + self.grid.frame.typical as usize / 16) as u32;
        }
    }

    /// Tries some changes side by side, and makes the good ones that do not get in each other's way.
    pub fn round(&mut self, run: &mut Run) {
        let tuning = &self.grid.tuning.ruin;
        let fresh = self.take_largest_fresh();
        let waiting = if self.focus.is_empty() { self.waiting() } else { Vec::new() };
        let seeds: Vec<u64> = (0..tuning.trials).map(|_| self.random.u64(..)).collect();
        // The long searches go first, so that all threads end together.
        let (mut proposals, work) =
            self.propose(fresh.len() + seeds.len(), run, |draft, task| match fresh.get(task) {
                Some(&slot) => self.insertion(draft, slot),
                None => self.trial(draft, &waiting, &mut Rng::with_seed(seeds[task - fresh.len()])),
            });
        proposals.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        proposals.iter().for_each(|proposal| self.commit(proposal));
        run.spend(
            work + 20_000
                + 100 * self.members.len() as u64
                + COMMIT_FACTOR * self.layout.take_work(),
        );
        self.members
            .iter_mut()
            .for_each(|it| it.penalty_factor = 1. + (it.penalty_factor - 1.) * tuning.penalty_kept);
        waiting.iter().for_each(|&slot| self.members[slot].penalty_factor += tuning.penalty_growth);
    }

    fn take_largest_fresh(&mut self) -> Vec<usize> {
        self.fresh.retain(|&slot| self.layout.get(slot).is_none());
        self.fresh.sort_by_key(|&slot| (self.members[slot].size.to_bits(), slot));
        self.fresh.dedup();
        self.fresh.split_off(self.fresh.len().saturating_sub(self.grid.tuning.ruin.most_fresh))
    }

    /// Does `count` tasks on drafts of the layout. Each thread takes the next task when it is free,
    /// and the proposals come back in the tasks' order, with the work.
    fn propose(
        &self,
        count: usize,
        run: &Run,
        work_on: impl Fn(&mut GridLayout<'a>, usize) -> Option<Proposal> + Sync,
    ) -> (Vec<Proposal>, u64) {
        let next = AtomicUsize::new(0);
        let take =
            || Some(next.fetch_add(1, Relaxed)).filter(|&task| task < count && run.is_running());
        let share = |_: usize| {
            let Some(first) = take() else { return Vec::new() };
            self.drafts.with(
                || GridLayout::draft(self.grid, self.container),
                |draft| {
                    draft.follow(self.layout.slots());
                    draft.ceiling = self.layout.ceiling;
                    let tasks = std::iter::once(first).chain(std::iter::from_fn(take));
                    tasks.map(|task| (task, work_on(draft, task), draft.take_work())).collect()
                },
            )
        };
        let threads = (0..rayon::current_num_threads()).into_par_iter();
        let mut done: Vec<(usize, Option<Proposal>, u64)> =
            threads.with_max_len(1).flat_map_iter(share).collect();
        done.sort_by_key(|(task, ..)| *task);
        let work = done.iter().map(|(.., work)| work).sum();
        (done.into_iter().filter_map(|(_, proposal, _)| proposal).collect(), work)
    }

    fn commit(&mut self, proposal: &Proposal) {
        if self.layout.try_change(&proposal.moves) {
            self.fresh
                .extend(proposal.moves.iter().filter(|it| it.after.is_none()).map(|it| it.slot));
        } else if proposal.is_insertion && self.random.bool() {
            // A place that locks the build would be found again, so it gets only some more tries.
            self.fresh.push(proposal.moves[0].slot);
        }
    }
}
