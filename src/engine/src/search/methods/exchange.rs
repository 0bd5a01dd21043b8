//! Passes copies round between the builds, until none waits.
//!
//! Absorbing stalls once the copies that wait fit nowhere. Here a part weighs more for each visit
//! that it waits, until some build gives up others for it. Those get their chance in the next build.

use super::absorb::{insertions, takers};
use super::ruin_recreate::RuinRecreate;
use crate::grid::GridPlacement;
use crate::search::builds::keep_whole_sets;
use crate::search::items::{largest_first, parts_of, strike_off};
use crate::search::method::{Claim, Method};
use crate::search::state::Search;

#[derive(Default)]
pub(in crate::search) struct Exchange {
    round: Option<Round>,
    /// The number of takers for which it has had its long slice.
    done_for: usize,
}

/// The builds that take copies, as far as they have drifted from the plan.
struct Round {
    plan_number: u64,
    builds: Vec<Vec<GridPlacement>>,
    waiting: Vec<usize>,
    /// For each part, over its size.
    weights: Vec<f64>,
    least_waiting: f64,
    next: usize,
}

fn size_of(search: &Search, parts: impl Iterator<Item = usize>) -> f64 {
    parts.map(|part| search.grid.size(part)).sum()
}

impl<'a> Method<'a> for Exchange {
    fn name(&self) -> &'static str {
        "exchange"
    }

    fn claim(&self, search: &Search<'a>) -> Claim {
        let tuning = &search.problem.tuning.exchange;
        let takers = takers(search);
        if takers < 2 {
            return Claim::Nothing;
        }
        let placed =
            size_of(search, search.plan.builds[..takers].iter().flat_map(|it| parts_of(it)));
        let waiting = size_of(search, search.waiting_for(takers - 1).into_iter());
        let is_near_enough = waiting <= tuning.near_enough * placed;
        let used = search.run.used();
        let time_left = search.explore_until() - used;
        if is_near_enough && search.has_tried_all && self.done_for != takers && time_left > 0. {
            Claim::Until(used + tuning.share * time_left)
        } else {
            Claim::Slice { from: search.plan_reach() }
        }
    }

    fn run(&mut self, search: &mut Search<'a>, until: f64) {
        if matches!(self.claim(search), Claim::Until(_)) {
            self.done_for = takers(search);
        }
        let kept = self.round.take().filter(|round| round.plan_number == search.plan_number);
        let mut round = kept.unwrap_or_else(|| Round::of_plan(search));
        while search.run.is_before(until) && !round.waiting.is_empty() {
            round.visit_next_build(search, until);
            round.offer_if_best(search);
        }
        self.round = Some(round).filter(|round| !round.waiting.is_empty());
    }
}

impl Round {
    fn of_plan(search: &Search) -> Self {
        let takers = takers(search);
        let waiting = search.waiting_for(takers - 1);
        Self {
            plan_number: search.plan_number,
            builds: search.plan.builds[..takers].to_vec(),
            least_waiting: size_of(search, waiting.iter().copied()),
            waiting,
            weights: vec![1.; search.problem.job.parts.len()],
            next: 0,
        }
    }

    fn worth(&self, search: &Search, copies: &[GridPlacement]) -> f64 {
        parts_of(copies).map(|part| search.grid.size(part) * self.weights[part]).sum()
    }

    fn visit_next_build(&mut self, search: &mut Search, until: f64) {
        let problem = search.problem;
        let tuning = &problem.tuning.exchange;
        let build = self.next % self.builds.len();
        self.next += 1;
        let insertions = insertions(search, build, self.waiting.clone());
        let copies = &self.builds[build];
        let ceiling = search.ceilings.of(build);
        let seed = search.random.u64(..);
        let mut walk = RuinRecreate::new(search.grid, build, copies, &insertions, ceiling, seed);
        walk.search_everywhere_for_waiting();
        let class_of = |part: usize| problem.objective.class_of(part);
        let last_class = self.waiting.iter().map(|&part| class_of(part)).max().unwrap_or(0);
        for (slot, member) in walk.members.iter_mut().enumerate() {
            member.penalty = self.weights[member.part];
            member.must_stay =
                slot < copies.len() && problem.must_stay(member.part, Some(last_class));
        }
        let mut best = copies.clone();
        for _ in 0..tuning.rounds {
            walk.round(&mut search.run);
            let mut found = walk.layout.copies();
            keep_whole_sets(problem, &mut found);
            if self.worth(search, &found) >= self.worth(search, &best) * (1. - 1e-9) {
                best = found;
            }
            if walk.waiting().is_empty() || !search.run.is_before(until) {
                break;
            }
        }
        self.waiting.extend(parts_of(copies));
        strike_off(&mut self.waiting, parts_of(&best));
        self.builds[build] = best;

        for weight in &mut self.weights {
            *weight = 1. + (*weight - 1.) * tuning.weight_kept;
        }
        self.waiting.sort_unstable();
        for same in self.waiting.chunk_by(|a, b| a == b) {
            self.weights[same[0]] += tuning.growth;
        }
    }

    fn offer_if_best(&mut self, search: &mut Search) {
        let waiting = size_of(search, self.waiting.iter().copied());
        if waiting < self.least_waiting * (1. - 1e-9) {
            self.least_waiting = waiting;
            let mut greedy = search.greedy();
            let order = largest_first(search.grid, &self.waiting);
            let plan = greedy.pack(self.builds.clone(), order, &search.run);
            search.run.spend(greedy.take_work());
            search.adopt(plan);
            self.plan_number = search.plan_number;
        }
    }
}
