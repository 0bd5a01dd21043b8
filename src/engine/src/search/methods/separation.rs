//! The separation search as a method. It lowers one build of the leading outcome, or empties it
//! into the others, or finds room for one more of the copies that are left over.

use crate::contact::{Entrant, SeparationSearch, Shapes};
use crate::model::{Budget, Build, Placement, Slack};
use crate::problem::Problem;
use crate::random::below;
use crate::search::items::{parts_of, strike_off};
use crate::search::method::{Claim, Method};
use crate::search::outcome::Outcome;
use crate::search::room;
use crate::search::state::Search;
use std::sync::Arc;

#[derive(Default)]
pub(in crate::search) struct Separation {
    shapes: Option<Arc<Shapes>>,
    /// Whether making them took too long.
    is_too_slow: bool,
    line: Option<Line>,
    /// Lines that have ended for lack of gain, and slices without gain in this one.
    given_up: usize,
    fruitless: usize,
}

/// Which copies are moved.
#[derive(PartialEq)]
struct Goal {
    /// The last of them is lowered, unless there is an insertion.
    builds: Vec<usize>,
    /// Whether a left-over copy is to join them.
    has_insertion: bool,
}

struct Line {
    goal: Goal,
    search: SeparationSearch,
    /// The leading outcome that it belongs to, and the one that it started from, without the insertion.
    lead: Vec<Build>,
    start: Outcome,
    found: Option<Outcome>,
    /// Whether its last build has become empty.
    is_done: bool,
}

impl<'a> Method<'a> for Separation {
    fn name(&self) -> &'static str {
        "separation"
    }

    fn claim(&self, search: &Search<'a>) -> Claim {
        let has_work = !self.is_too_slow && self.next_goal(search).is_some();
        if has_work { Claim::Slice { from: search.lead_reach() } } else { Claim::Nothing }
    }

    fn run(&mut self, search: &mut Search<'a>, until: f64) {
        let Some(goal) = self.next_goal(search) else { return };
        let kept = self.line.take().filter(|it| it.lead == search.lead.outcome.builds);
        let Some(mut line) = kept.or_else(|| self.start(search, goal, until)) else {
            self.is_too_slow = true;
            return;
        };
        let Some(shapes) = &self.shapes else { return };
        line.run(search, shapes, until);
        line.lead.clone_from(&search.lead.outcome.builds);
        self.fruitless = if line.found.is_some() { 0 } else { self.fruitless + 1 };
        if let (Some(found), &[build]) = (line.found.take(), &line.goal.builds[..])
            && found.overflowing(search.problem).is_none()
            && build < found.builds.len()
            && room::is_wanted(search, &found, build)
        {
            room::offer_to_waiting(search, found, build);
        }
        let patience = search.problem.tuning.separation.fruitless_slices;
        self.given_up += usize::from(self.fruitless >= patience);
        let is_stale = self.fruitless >= patience
            && (line.goal.has_insertion || self.next_goal(search).as_ref() != Some(&line.goal));
        self.fruitless %= patience;
        self.line = (!line.is_done && !is_stale).then_some(line);
    }
}

impl Separation {
    fn next_goal(&self, search: &Search) -> Option<Goal> {
        let problem = search.problem;
        let outcome = &search.lead.outcome;
        let count = |build: usize| outcome.builds[build].placements.len();
        let most = |build: usize| Shapes::most_copies(problem, &outcome.builds[build].placements);
        let suits = |&build: &usize| {
            count(build) > problem.job.container(build).pins.len() && count(build) <= most(build)
        };
        let overflowing = outcome.overflowing(problem);
        let end = overflowing.map_or(outcome.builds.len(), |build| build + 1);
        if overflowing.is_some_and(|build| !suits(&build)) {
            return None;
        }
        let mut others: Vec<usize> = (0..end).filter(suits).collect();
        let has_insertion = overflowing.is_none() && insertions(problem, outcome).next().is_some();
        let last = others.pop_if(|last| !has_insertion && *last + 1 == end);
        let first = self.given_up % others.len().max(1);
        others.rotate_right(first);
        let mut builds: Vec<usize> = last.into_iter().collect();
        let mut copies = last.map_or(0, count);
        for build in others.into_iter().rev().take(search.problem.tuning.separation.most_builds - 1)
        {
            copies += count(build);
            // Without the last build, no copy has a reason to change builds.
            if copies <= most(build) && (has_insertion || last.is_some() || builds.is_empty()) {
                builds.push(build);
            }
        }
        builds.sort_unstable();
        let all: usize = builds.iter().map(|&build| count(build)).sum();
        (all + usize::from(has_insertion) > 1).then_some(Goal { builds, has_insertion })
    }

    fn start(&mut self, search: &mut Search, goal: Goal, until: f64) -> Option<Line> {
        let problem = search.problem;
        let mut start = search.lead.outcome.clone();
        let entrant = |&build: &usize| Entrant {
            build: start.builds[build].clone(),
            pinned: problem.job.container(build).pins.len(),
        };
        let mut entrants: Vec<Entrant> = goal.builds.iter().map(entrant).collect();
        if goal.has_insertion {
            // It waits in a build of its own, which is then emptied.
            let insertions: Vec<usize> = insertions(problem, &start).collect();
            let part = [(); 2]
                .map(|()| insertions[below(insertions.len(), &mut search.random)])
                .into_iter()
                .min_by_key(|&it| problem.objective.worth(it).to_bits())?;
            let inserted = Placement::new(part, problem.seats(problem.kind(part)).next()?);
            entrants.push(Entrant { build: Build::new(vec![inserted]), pinned: 0 });
            strike_off(&mut start.left, [part].into_iter());
        }
        let mut separation = self.search_among(search, &entrants);
        if separation.is_none() {
            let deadline = until
                + problem.tuning.separation.most_setup_slices * problem.tuning.portfolio.slice;
            let copies: Vec<Placement> =
                entrants.iter().flat_map(|it| it.build.placements.clone()).collect();
            let mut work = 0;
            let is_running = || search.run.is_before(deadline);
            let container = problem.job.empty_container();
            let shapes = Shapes::new(problem, &container, &copies, &mut work, is_running);
            search.run.spend(work);
            self.shapes = Some(Arc::new(shapes?));
            separation = self.search_among(search, &entrants);
        }
        let lead = start.builds.clone();
        Some(Line { goal, search: separation?, lead, start, found: None, is_done: false })
    }

    /// `None` if the shapes at hand do not serve.
    fn search_among(&self, search: &mut Search, entrants: &[Entrant]) -> Option<SeparationSearch> {
        let problem = search.problem;
        let workers = match search.run.budget() {
            Some(Budget::Effort(_)) => problem.tuning.separation.workers,
            _ => rayon::current_num_threads(),
        };
        let seeds: Vec<u64> = (0..workers).map(|_| search.random.u64(..)).collect();
        let class_of = |part: usize| problem.objective.class_of(part);
        let last = entrants.len() - 1;
        let last_class = parts_of(&entrants[last].build.placements).map(class_of).min();
        let is_bound = |part: usize, build: usize| {
            problem.must_stay(part, last_class.filter(|_| build < last))
        };
        let shapes = self.shapes.clone()?;
        SeparationSearch::new(problem, shapes, entrants, is_bound, search.grid.isa, &seeds)
    }
}

/// The most urgent of the left-over copies that can go into a build on their own.
fn insertions(problem: &Problem, outcome: &Outcome) -> impl Iterator<Item = usize> {
    let single = outcome.left.iter().copied().filter(|&part| problem.sets.of(part).is_none());
    let first = single.clone().map(|part| problem.objective.class_of(part)).min();
    single.filter(move |&part| Some(problem.objective.class_of(part)) == first)
}

impl Line {
    fn run(&mut self, search: &mut Search, shapes: &Shapes, until: f64) {
        let problem = search.problem;
        let verifier = search.verifier;
        let indices = self.goal.builds.clone();
        let is_valid = |(build, &index): (&Build, &usize)| {
            let container = problem.job.container(index);
            // Hulls prove the gaps and the ways out by themselves; exact pieces and pins need the verifier.
            let needs_check =
                shapes.is_exact() || !container.pins.is_empty() || !container.is_plain_box();
            problem.keeps_caps(&build.placements, container.pins.len())
                && (!needs_check || verifier.check_open(problem.job, build).is_ok())
        };
        let are_valid = |builds: &[Build]| builds.iter().zip(&indices).all(is_valid);
        let slice = search.run.nominal_work() * problem.tuning.portfolio.slice;
        let round = slice
            .min(search.problem.tuning.separation.most_round_work * self.search.workers() as f64)
            as u64;
        while search.run.is_before(until) && !search.best.is_optimal() && !self.is_done {
            let run = &search.run;
            let (work, found) =
                self.search.round(round, run.used(), || run.is_running(), are_valid);
            search.run.spend(work);
            if let Some(builds) = found {
                self.is_done = builds.last().is_some_and(|last| last.placements.is_empty());
                let slack = if shapes.is_exact() { Slack::None } else { Slack::Hulls };
                let outcome = Outcome { slack, ..self.outcome_with(builds) };
                search.offer(outcome.clone());
                self.found = Some(outcome).filter(|it| it.left.len() <= self.start.left.len());
            }
        }
    }

    fn outcome_with(&self, builds: Vec<Build>) -> Outcome {
        let mut outcome = self.start.clone();
        let mut builds = builds.into_iter();
        for (&index, build) in self.goal.builds.iter().zip(&mut builds) {
            outcome.builds[index] = build;
        }
        builds.for_each(|waiting| outcome.left.extend(parts_of(&waiting.placements)));
        outcome.builds.retain(|build| !build.placements.is_empty());
        outcome
    }
}
