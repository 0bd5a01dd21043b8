//! Patterns as a method, for copies that are all of one kind.

use super::rows;
use crate::contact::{CHECK_WORK, PatternSearch};
use crate::geometry::Transform;
use crate::model::{Build, Placement, Slack};
use crate::problem::Problem;
use crate::search::method::{Claim, Method};
use crate::search::outcome::Outcome;
use crate::search::room;
use crate::search::state::Search;
use std::collections::BTreeMap;
use std::time::Instant;

pub(in crate::search) struct Patterns<'a> {
    /// Empty unless the copies are all of one kind.
    parts: Vec<usize>,
    finder: Option<PatternSearch<'a>>,
    /// For each container, the valid patterns that have been found.
    found: BTreeMap<usize, Vec<Vec<Transform>>>,
    tries: usize,
    /// Of the best outcome that they make.
    reach: f64,
}

impl Patterns<'_> {
    pub fn new(problem: &Problem) -> Self {
        let series = rows::series(problem).filter(|parts| problem.has_a_pitch(parts[0]));
        let parts = series.unwrap_or_default();
        Self { parts, finder: None, found: BTreeMap::new(), tries: 0, reach: f64::INFINITY }
    }
}

impl<'a> Method<'a> for Patterns<'a> {
    fn name(&self) -> &'static str {
        "patterns"
    }

    fn claim(&self, search: &Search<'a>) -> Claim {
        if self.parts.len() < search.problem.tuning.pattern.fewest_copies {
            Claim::Nothing
        } else if self.tries < search.problem.tuning.pattern.first_tries {
            Claim::Until(search.run.used())
        } else {
            Claim::Slice { from: self.reach.min(1e30) }
        }
    }

    fn run(&mut self, search: &mut Search<'a>, until: f64) {
        let mut has_gained = self.try_once(search);
        while search.run.is_before(until) {
            has_gained |= self.try_once(search);
        }
        let outcome = self.outcome(search);
        let Some(last) = outcome.builds.len().checked_sub(1).filter(|_| has_gained) else { return };
        let reach = search.reach_of(&outcome);
        let is_fuller = reach < self.reach;
        self.reach = self.reach.min(reach);
        search.offer(outcome.clone());
        // The grid may find room between the pattern and the walls.
        let build = if outcome.left.is_empty() { last.saturating_sub(1) } else { last };
        if is_fuller
            && reach < 1.05 * search.lead_reach()
            && room::is_wanted(search, &outcome, build)
            && search.run.is_running()
        {
            room::offer_to_waiting(search, outcome, build);
        }
    }
}

impl<'a> Patterns<'a> {
    /// True if it found a fuller or a lower pattern for some build.
    fn try_once(&mut self, search: &mut Search<'a>) -> bool {
        let problem = search.problem;
        let (build, ceiling) = self.next_goal(search);
        self.tries += 1;
        let finder = self.finder.get_or_insert_with(|| {
            let gap = rows::gap(problem, &self.parts);
            let (isa, seed) = (search.grid.isa, search.run.options.seed);
            PatternSearch::new(problem, search.verifier, self.parts[0], gap, isa, seed)
        });
        let container = problem.job.container(build);
        let mut places = finder.fill(&container, ceiling, &|| search.run.is_running());
        search.run.spend(std::mem::take(&mut finder.work));
        places.truncate(self.parts.len());
        let before = self.outcome(search).score(problem);
        let key = search.grid.container_index(build);
        self.found.entry(key).or_default().push(places);
        let outcome = self.outcome(search);
        let changed = outcome.builds.iter().enumerate();
        let mut changed = changed.filter(|(index, _)| search.grid.container_index(*index) == key);
        let is_valid = |(_, build): (usize, &Build)| {
            search.run.spend(CHECK_WORK * build.placements.len() as u64);
            let began = Instant::now();
            let is_valid = search.verifier.is_plainly_valid(problem.job, build);
            // A pattern has far more contacts to check than the first pass had.
            search.run.reserve(began.elapsed());
            is_valid
        };
        // The builds between the first and the last are the same as the first.
        let is_gain = outcome.score(problem).beats(&before)
            && [changed.next(), changed.next_back()].into_iter().flatten().all(is_valid);
        if !is_gain {
            self.found.entry(key).or_default().pop();
        }
        is_gain
    }

    /// A build that could be fuller, or the last if it could be lower, each in turn.
    fn next_goal(&self, search: &Search) -> (usize, f64) {
        let problem = search.problem;
        let roof = search.ceilings.roof;
        let own = self.outcome(search);
        let is_empty = own.left.len() == self.parts.len();
        let outcome = if is_empty { &search.lead.outcome } else { &own };
        let last = outcome.builds.len().saturating_sub(1);
        let goals = last.min(search.grid.pinned_builds() + 1) + 1;
        let build = self.tries % goals;
        if build + 1 < goals || !outcome.left.is_empty() {
            return (build, roof);
        }
        let reach = outcome.reaches(problem).last().unwrap_or(roof);
        let factor = if is_empty { 1.1 } else { 1. - problem.tuning.pattern.least_gain };
        (last, roof.min(reach * factor))
    }

    fn outcome(&self, search: &Search) -> Outcome {
        let problem = search.problem;
        let part = self.parts[0];
        let places_for = |build: usize, wanted: usize| {
            let found = self.found.get(&search.grid.container_index(build)).into_iter().flatten();
            let cut = found.map(|places| &places[..places.len().min(wanted)]);
            let rank = |places: &&[Transform]| {
                let top = places.last().map(|&at| problem.job.top_of(&Placement::new(part, at)));
                (std::cmp::Reverse(places.len()), top.map(f64::to_bits))
            };
            cut.min_by_key(rank).unwrap_or_default().to_vec()
        };
        Outcome {
            slack: Slack::None,
            cell: search.grid.frame.cell,
            ..rows::outcome(problem, &self.parts, &search.lead.outcome, places_for)
        }
    }
}
