//! Gives the budget to the methods, a slice at a time, and the last of it to compaction.
//!
//! A method that needs its time in one piece gets it when it asks. Otherwise the next slice goes to
//! the one that has lately gained most for its time.

use super::method::{Claim, Method};
use super::methods::{self, compaction, genetic::Genetic};
use super::overflow::Overflow;
use super::schedule::{Candidate, Schedule};
use super::snap::snap;
use super::state::Search;
use crate::grid::GridProblem;
use crate::model::Strategy;
use std::cell::OnceCell;

/// Booked for each slice, so that the budget ends even if no method finds anything to do.
const SLICE_WORK: u64 = 100_000;

#[derive(Default)]
pub(super) struct Portfolio<'a> {
    methods: Vec<Box<dyn Method<'a> + 'a>>,
    overflow: Option<Overflow>,
    /// Whether it ends with compaction.
    compacts: bool,
}

impl<'a> Portfolio<'a> {
    /// The methods of the run's strategy. `earlier_work` is that of the longest run before this one.
    pub fn new(
        search: &mut Search<'a>,
        finer_grid: &'a OnceCell<GridProblem<'a>>,
        earlier_work: f64,
    ) -> Self {
        if search.is_finished {
            return Self::default();
        }
        if search.run.options.strategy == Strategy::Genetic {
            return Self { methods: vec![Box::new(Genetic::new(search))], ..Self::default() };
        }
        let overflow = Overflow::begin(search);
        search.compaction_from = 1. - compaction::share(search);
        if let Some(earlier) = search.earlier.take()
            && let Some(plan) = snap(&earlier, search.grid, search.ceilings, &mut search.run)
        {
            search.adopt(plan);
        }
        // Packing anew is unlikely to beat what a longer run has left.
        let is_longest = search.run.nominal_work() > earlier_work;
        let all = methods::all(search.problem, finer_grid, is_longest);
        let takes_part = |bit: usize| search.problem.tuning.portfolio.methods >> bit & 1 == 1;
        let compacts = takes_part(all.len());
        let chosen = all.into_iter().enumerate().filter(|(bit, _)| takes_part(*bit));
        Self { methods: chosen.map(|(_, method)| method).collect(), overflow, compacts }
    }

    /// Looks for better builds, until it is time to compact the best.
    pub fn explore(&mut self, search: &mut Search<'a>) {
        let tuning = &search.problem.tuning.portfolio;
        let mut schedule = Schedule::new(self.methods.len(), tuning);
        while search.may_gain() {
            let claims: Vec<Claim> =
                self.methods.iter().map(|method| method.claim(search)).collect();
            let is_over = self.compacts && search.run.used() >= search.explore_until();
            if let Some((method, until)) = in_one_piece(&claims, is_over) {
                self.give_slice(method, search, until);
            } else if is_over {
                return;
            } else if let Some(chosen) = schedule.choose(&candidates(&claims)) {
                let began = search.run.used();
                let until = search.explore_until().min(began + tuning.slice);
                self.give_slice(chosen.method, search, until);
                let time = search.run.used() - began;
                schedule.record(chosen.method, self.gain(chosen, search), time);
                search.has_tried_all = schedule.has_tried(&candidates(&claims));
            } else if !search.has_tried_all {
                search.has_tried_all = true;
            } else if search.compaction_from > search.run.used() {
                search.compaction_from = search.run.used();
            } else {
                search.is_finished = true;
            }
            self.overflow.take_if(|overflow| overflow.is_given_up(search));
        }
    }

    /// Takes the best builds off the grid, and shakes them down until the budget ends.
    pub fn compact(&mut self, search: &mut Search<'a>) {
        if search.may_gain() {
            slice(compaction::NAME, search, &mut self.overflow, compaction::compact);
            self.overflow.take_if(|overflow| overflow.is_given_up(search));
        }
    }

    fn give_slice(&mut self, method: usize, search: &mut Search<'a>, until: f64) {
        let method = &mut self.methods[method];
        slice(method.name(), search, &mut self.overflow, |search| method.run(search, until));
    }

    /// As a share of what the method started from.
    fn gain(&self, chosen: Candidate, search: &Search<'a>) -> f64 {
        let now = match self.methods[chosen.method].claim(search) {
            Claim::Slice { from } => from,
            _ => search.plan_reach(),
        };
        1. - now / chosen.reach
    }
}

/// Does the `work` as one line of the trace.
fn slice<'a>(
    name: &'static str,
    search: &mut Search<'a>,
    overflow: &mut Option<Overflow>,
    work: impl FnOnce(&mut Search<'a>),
) {
    let start = search.run.begin_slice();
    let before = search.standing();
    search.method = name;
    work(search);
    search.run.spend(SLICE_WORK);
    overflow.iter_mut().for_each(|overflow| overflow.offer_cut(search));
    search.run.end_slice(name, start, Some(before), search.standing());
}

/// Of the methods that ask for their time in one piece, the last in the list goes first.
fn in_one_piece(claims: &[Claim], is_over: bool) -> Option<(usize, f64)> {
    claims.iter().enumerate().rev().find_map(|(method, claim)| match *claim {
        Claim::Until(until) if !is_over => Some((method, until)),
        Claim::BeforeCompaction(until) => Some((method, until)),
        _ => None,
    })
}

fn candidates(claims: &[Claim]) -> Vec<Candidate> {
    let candidate = |(method, claim): (usize, &Claim)| match claim {
        Claim::Slice { from } => Some(Candidate { method, reach: *from }),
        _ => None,
    };
    claims.iter().enumerate().filter_map(candidate).collect()
}
