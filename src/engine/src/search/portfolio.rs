//! Gives the budget, a turn at a time, to the methods.
//!
//! A method that needs its time in one piece gets it when it asks. Otherwise the next slice goes to
//! the one that has lately gained most for its time.

use super::method::{Claim, Method};
use super::overflow::Overflow;
use super::schedule::{Candidate, Schedule};
use super::state::Search;

/// Booked for each turn, so that the budget ends even if no method finds anything to do.
const TURN_WORK: u64 = 100_000;

pub(super) struct Portfolio<'a> {
    pub methods: Vec<Box<dyn Method<'a> + 'a>>,
    pub overflow: Option<Overflow>,
    /// Whether to end at a proven bound.
    pub stops_early: bool,
}

impl<'a> Portfolio<'a> {
    pub fn run(&mut self, search: &mut Search<'a>) {
        let mut schedule = Schedule::new(self.methods.len(), &search.problem.tuning.portfolio);
        while search.clock.is_running()
            && !search.is_finished
            && !(self.stops_early && search.best.is_optimal())
        {
            let claims: Vec<Claim> =
                self.methods.iter().map(|method| method.claim(search)).collect();
            if let Some((method, until)) = in_one_piece(&claims) {
                self.give_turn(method, search, until);
            } else if let Some(chosen) = schedule.choose(&candidates(&claims)) {
                let began = search.clock.used();
                let until =
                    search.explore_until().min(began + search.problem.tuning.portfolio.slice);
                self.give_turn(chosen.method, search, until);
                schedule.record(
                    chosen.method,
                    self.gain(chosen, search),
                    search.clock.used() - began,
                );
                search.has_tried_all = schedule.has_tried(&candidates(&claims));
            } else if !search.has_tried_all {
                search.has_tried_all = true;
            } else if search.compaction_from > search.clock.used() {
                search.compaction_from = search.clock.used();
            } else {
                break;
            }
            self.overflow.take_if(|overflow| overflow.is_given_up(search));
        }
    }

    fn give_turn(&mut self, method: usize, search: &mut Search<'a>, until: f64) {
        let method = &mut self.methods[method];
        let start = search.clock.begin_turn();
        let before = search.standing();
        search.method = method.name();
        method.run(search, until);
        search.clock.spend(TURN_WORK);
        self.overflow.iter_mut().for_each(|overflow| overflow.offer_cut(search));
        search.clock.end_turn(method.name(), start, Some(before), search.standing());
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

fn in_one_piece(claims: &[Claim]) -> Option<(usize, f64)> {
    claims.iter().enumerate().rev().find_map(|(method, claim)| match claim {
        Claim::Until(until) => Some((method, *until)),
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
