//! Rearranges one build so that it takes in copies that are left over or in the last build.

use super::ruin_recreate::RuinRecreate;
use crate::grid::GridPlacement;
use crate::random::below;
use crate::search::builds::keep_whole_sets;
use crate::search::items::{parts_of, strike_off};
use crate::search::method::{Claim, Method};
use crate::search::state::Search;

#[derive(Default)]
pub(in crate::search) struct Absorb<'a> {
    slices: usize,
    /// A walk goes on from slice to slice while the plan stays.
    walk: Option<Walk<'a>>,
}

struct Walk<'a> {
    build: usize,
    plan_number: u64,
    packing: RuinRecreate<'a>,
    /// The build's copies, and those that wait for it.
    all: Vec<usize>,
}

impl<'a> Method<'a> for Absorb<'a> {
    fn name(&self) -> &'static str {
        "absorb"
    }

    fn claim(&self, search: &Search<'a>) -> Claim {
        Claim::on_plan_if(takers(search) > 0, search)
    }

    fn run(&mut self, search: &mut Search<'a>, until: f64) {
        let build = takers(search) - 1 - self.slices % takers(search);
        self.slices += 1;
        let kept =
            self.walk.take().filter(|it| it.build == build && it.plan_number == search.plan_number);
        let mut walk = kept.unwrap_or_else(|| Walk::new(search, build));
        if let Some(copies) = walk.fullest_by(search, until) {
            let mut waiting = walk.all.clone();
            strike_off(&mut waiting, parts_of(&copies));
            let plan = search.with_exchange(build, copies, &waiting);
            search.adopt(plan);
        }
        // It can go on as long as the plan has the same copies in this build and waiting for it.
        let mut now = search.waiting_for(build);
        now.extend(search.plan.builds.get(build).into_iter().flat_map(|copies| parts_of(copies)));
        now.sort_unstable();
        walk.plan_number = search.plan_number;
        self.walk = (now == walk.all && search.problem.sets.is_empty()).then_some(walk);
    }
}

/// How many builds, from the first on, have copies waiting for them.
pub(super) fn takers(search: &Search) -> usize {
    let builds = search.plan.builds.len();
    match search.plan.builds.last() {
        _ if !search.plan.left.is_empty() => builds,
        // A last build with pins may hold nothing else.
        Some(last) if !last.is_empty() => builds - 1,
        _ => 0,
    }
}

impl<'a> Walk<'a> {
    fn new(search: &mut Search<'a>, build: usize) -> Self {
        let problem = search.problem;
        let waiting = search.waiting_for(build);
        let insertions = insertions(search, build, waiting.clone());
        let copies = &search.plan.builds[build];
        let (ceiling, seed) = (search.ceilings.of(build), search.random.u64(..));
        let mut packing = RuinRecreate::new(search.grid, build, copies, &insertions, ceiling, seed);
        let class_of = |part: usize| problem.objective.class_of(part);
        let first_class = insertions.iter().map(|&part| class_of(part)).min().unwrap_or(0);
        let last_class = packing.members.iter().map(|it| class_of(it.part)).max().unwrap_or(0);
        for (slot, member) in packing.members.iter_mut().enumerate() {
            let ahead =
                (last_class - class_of(member.part)).min(problem.tuning.ruin.most_classes_ahead);
            member.penalty = problem.tuning.ruin.class_factor.powi(ahead as i32);
            member.must_stay =
                slot < copies.len() && problem.must_stay(member.part, Some(first_class));
        }
        let mut all: Vec<usize> = parts_of(copies).chain(waiting).collect();
        all.sort_unstable();
        Self { build, plan_number: search.plan_number, packing, all }
    }

    /// The most that the build has held, if that is more than the plan has in it.
    fn fullest_by(&mut self, search: &mut Search, until: f64) -> Option<Vec<GridPlacement>> {
        let objective = &search.problem.objective;
        let mut most = objective.worth_by_class(parts_of(&search.plan.builds[self.build]));
        let mut fullest = None;
        loop {
            self.packing.round(&mut search.run);
            let mut copies = self.packing.layout.copies();
            keep_whole_sets(search.problem, &mut copies);
            let worth = objective.worth_by_class(parts_of(&copies));
            if worth > most {
                most = worth;
                fullest = Some(copies);
            }
            if !search.run.is_before(until) || self.packing.waiting().is_empty() {
                return fullest;
            }
        }
    }
}

/// The waiting copies that a walk tries: some of each single part, and at times one whole set.
pub(super) fn insertions(search: &mut Search, build: usize, mut waiting: Vec<usize>) -> Vec<usize> {
    let sets = &search.problem.sets;
    waiting.retain(|&part| sets.allow(part, build));
    waiting.sort_unstable();
    let drawn = waiting.get(below(waiting.len(), &mut search.random));
    let set = drawn.and_then(|&part| sets.of(part));
    let mut insertions = Vec::new();
    for same in waiting.chunk_by(|a, b| a == b) {
        match sets.of(same[0]) {
            None => insertions.extend(same.iter().take(search.problem.tuning.ruin.most_waiting)),
            own if own == set => insertions.extend(same),
            Some(_) => {}
        }
    }
    insertions
}
