//! The separation search as a method: it lowers one build of the leading outcome.

use crate::contact::{SeparationSearch, Shapes};
use crate::problem::{Budget, Build};
use crate::search::method::{Claim, Method};
use crate::search::outcome::{Outcome, Slack};
use crate::search::room;
use crate::search::state::Search;
use std::sync::Arc;

/// Making the shapes may take this many slices more than its turn.
const MOST_SETUP_SLICES: f64 = 4.;
/// A worker hears of the others' gains after at most this much work.
const MOST_ROUND_WORK: f64 = 1e8;

#[derive(Default)]
pub(in crate::search) struct Separation {
    shapes: Option<Arc<Shapes>>,
    /// Whether making them took too long.
    is_too_slow: bool,
    line: Option<Line>,
    /// How many builds before the last the one in hand is. Each turn without gain moves on.
    from_last: usize,
}

struct Line {
    build: usize,
    search: SeparationSearch,
    /// The leading outcome that it belongs to, and that with its own best build.
    lead: Vec<Build>,
    outcome: Outcome,
}

impl<'a> Method<'a> for Separation {
    fn name(&self) -> &'static str {
        "separation"
    }

    fn claim(&self, search: &Search<'a>) -> Claim {
        let has_work = !self.is_too_slow && self.next_build(search).is_some();
        if has_work { Claim::Slice { from: search.lead_reach() } } else { Claim::Nothing }
    }

    fn run(&mut self, search: &mut Search<'a>, until: f64) {
        let Some(build) = self.next_build(search) else { return };
        let kept = self
            .line
            .take()
            .filter(|it| it.build == build && it.lead == search.lead.outcome.builds);
        let Some(mut line) = kept.or_else(|| self.start(search, build, until)) else {
            self.is_too_slow = true;
            return;
        };
        let is_exact = self.shapes.as_ref().is_some_and(|shapes| shapes.is_exact());
        let has_gained = line.run(search, is_exact, until);
        line.lead.clone_from(&search.lead.outcome.builds);
        let is_past_roof = line.outcome.overflowing(search.problem).is_some();
        if has_gained && !is_past_roof && room::is_wanted(search, &line.outcome, build) {
            room::offer_to_waiting(search, line.outcome.clone(), build);
        }
        self.from_last += usize::from(!has_gained);
        self.line = Some(line);
    }
}

impl Separation {
    /// Only a build past the roof, while there is one.
    fn next_build(&self, search: &Search) -> Option<usize> {
        let outcome = &search.lead.outcome;
        let suits = |&build: &usize| {
            let copies = &outcome.builds[build].placements;
            copies.len() > search.problem.job.container(build).pins.len()
                && Shapes::suit(search.problem, copies)
        };
        let builds = outcome
            .overflowing(search.problem)
            .map_or(0..outcome.builds.len(), |build| build..build + 1);
        let open: Vec<usize> = builds.rev().filter(suits).collect();
        open.get(self.from_last % open.len().max(1)).copied()
    }

    fn start(&mut self, search: &mut Search, build: usize, until: f64) -> Option<Line> {
        let problem = search.problem;
        let container = problem.job.container(build);
        let outcome = search.lead.outcome.clone();
        let workers = match search.clock.budget() {
            Some(Budget::Effort(_)) => problem.tuning.separation.workers,
            _ => rayon::current_num_threads(),
        };
        let mut random = fastrand::Rng::with_seed(search.options.seed);
        let seeds: Vec<u64> = (0..workers).map(|_| random.u64(..)).collect();
        let isa = search.grid.isa;
        let with = |shapes: &Arc<Shapes>| {
            SeparationSearch::new(
                problem,
                shapes.clone(),
                outcome.builds[build].clone(),
                container.pins.len(),
                isa,
                &seeds,
            )
        };
        let mut separation = self.shapes.as_ref().and_then(with);
        if separation.is_none() {
            let deadline = until + MOST_SETUP_SLICES * problem.tuning.portfolio.slice;
            let mut work = 0;
            let clock = &search.clock;
            let shapes = Shapes::new(
                problem,
                &container,
                &outcome.builds[build].placements,
                &mut work,
                || clock.is_before(deadline),
            );
            search.clock.spend(work);
            separation = with(self.shapes.insert(Arc::new(shapes?)));
        }
        Some(Line { build, search: separation?, lead: outcome.builds.clone(), outcome })
    }
}

impl Line {
    /// True if it found a lower build.
    fn run(&mut self, search: &mut Search, is_exact: bool, until: f64) -> bool {
        let problem = search.problem;
        let verifier = search.verifier;
        let container = problem.job.container(self.build);
        // Hulls prove the gaps and the ways out by themselves; exact pieces and pins need the verifier.
        let needs_check = is_exact || !container.pins.is_empty() || !container.is_plain_box();
        let is_valid = |build: &Build| {
            problem.keeps_caps(&build.placements, container.pins.len())
                && (!needs_check || verifier.check_open(problem.job, build).is_ok())
        };
        let slice = search.clock.nominal_work() * problem.tuning.portfolio.slice;
        let round = slice.min(MOST_ROUND_WORK * self.search.workers() as f64) as u64;
        let mut has_gained = false;
        while search.clock.is_before(until) && !search.best.is_optimal() {
            let clock = &search.clock;
            let (work, found) =
                self.search.round(round, clock.used(), || clock.is_running(), is_valid);
            search.clock.spend(work);
            if let Some(build) = found {
                self.outcome.builds[self.build] = build;
                self.outcome.slack = if is_exact { Slack::None } else { Slack::Hulls };
                search.offer(self.outcome.clone());
                has_gained = true;
            }
        }
        has_gained
    }
}
