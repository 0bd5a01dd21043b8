//! What the methods find, and which of it is best.

use super::items::{Items, parts_of, strike_off};
use crate::grid::GridProblem;
use crate::model::{Build, Checkpoint, GridBuilds, Reason, Score, Slack, Standing, Unplaced};
use crate::problem::Problem;
use crate::verify::Verifier;

/// Builds from any method, in the build's own coordinates. Each starts with its pins.
#[derive(Clone, Debug)]
pub(super) struct Outcome {
    pub builds: Vec<Build>,
    /// Copies that an empty build would take, and that are in none.
    pub left: Vec<usize>,
    pub was_stopped: bool,
    /// Of the grid that it came from.
    pub cell: f64,
    pub slack: Slack,
}

impl Outcome {
    /// Builds from an earlier run. `None` if they hold a copy that this problem does not place.
    pub fn of_builds(problem: &Problem, builds: &[Build], cell: f64) -> Option<Self> {
        let mut left = Items::of(problem).placeable;
        let mut expected = left.len();
        for (index, build) in builds.iter().enumerate() {
            let loose = build.placements.strip_prefix(problem.job.container(index).pins)?;
            strike_off(&mut left, parts_of(loose));
            expected = expected.checked_sub(loose.len())?;
        }
        let fits = left.len() == expected && builds.len() >= problem.job.pinned_builds().count();
        fits.then(|| Self {
            builds: builds.to_vec(),
            left,
            was_stopped: false,
            cell,
            slack: Slack::Cells,
        })
    }

    /// The best builds of a checkpoint, if the methods can go on from them. Builds that were laid
    /// by hand may keep the real rules and break the stricter ones of the stand-ins.
    pub fn resumed(
        checkpoint: &Checkpoint,
        grid: &GridProblem,
        verifier: &Verifier,
    ) -> Option<Self> {
        let problem = grid.problem;
        let cell = checkpoint.cell.unwrap_or(grid.frame.cell);
        let outcome = Self::of_builds(problem, &checkpoint.best, cell)?;
        let is_usable = |(index, build): (usize, &Build)| {
            let pinned = problem.job.container(index).pins.len();
            build.placements[pinned..].iter().all(|copy| !copy.exempt)
                && problem.keeps_caps(&build.placements, pinned)
                && verifier.check_open(problem.job, build).is_ok()
        };
        let is_searched = checkpoint.cell.is_some();
        let are_usable = is_searched || outcome.builds.iter().enumerate().all(is_usable);
        are_usable.then_some(Self { slack: checkpoint.slack, ..outcome })
    }

    pub fn into_checkpoint(self, on_grid: Option<GridBuilds>, work: f64) -> Checkpoint {
        Checkpoint { best: self.builds, slack: self.slack, cell: Some(self.cell), on_grid, work }
    }

    pub fn score(&self, problem: &Problem) -> Score {
        let summaries = self
            .builds
            .iter()
            .map(|Build { placements }| (parts_of(placements), problem.job.reach_of(placements)));
        problem.objective.score(summaries, self.left.iter().copied())
    }

    pub(super) fn reaches<'a>(&'a self, problem: &'a Problem) -> impl Iterator<Item = f64> {
        self.builds.iter().map(|build| problem.job.reach_of(&build.placements))
    }

    /// It may not if it is from before blocks were pinned.
    pub(super) fn starts_with_pins(&self, problem: &Problem) -> bool {
        let mut builds = self.builds.iter();
        let mut pinned = problem.job.pinned_builds();
        pinned.all(|pins| builds.next().is_some_and(|build| build.placements.starts_with(pins)))
    }

    /// The first build that reaches past the roof.
    pub(super) fn overflowing(&self, problem: &Problem) -> Option<usize> {
        self.builds
            .iter()
            .position(|build| build.placements.iter().any(|copy| problem.passes_roof(copy)))
    }

    /// Whether no search can do better.
    pub(super) fn is_optimal(&self, problem: &Problem) -> bool {
        let [Build { placements }] = &self.builds[..] else { return false };
        let job = problem.job;
        let height_is_fixed =
            job.mode().height_axis() != job.mode().open_axis() || placements.len() == 1;
        self.left.is_empty()
            && (height_is_fixed || job.reach_of(placements) <= problem.least_reach * (1. + 1e-5))
    }

    /// `fits_alone` tells of a part whether an empty build takes its whole set.
    pub fn unplaced(&self, problem: &Problem, fits_alone: impl Fn(usize) -> bool) -> Vec<Unplaced> {
        let of_set = |part: usize| problem.job.parts[part].set.clone().map(Reason::SetDoesNotFit);
        let is_full = Some(self.builds.len()) == problem.job.max_builds;
        let mut left = self.left.clone();
        left.sort_unstable();
        let mut unplaced = counted(&left, |part| match of_set(part) {
            _ if self.was_stopped => Reason::Stopped,
            Some(reason) if !is_full || !fits_alone(part) => reason,
            _ => Reason::NoRoom,
        });
        let misfit = |part: usize| {
            of_set(part).or(problem.kind(part).misfit.clone()).unwrap_or(Reason::TooLarge)
        };
        unplaced.extend(counted(&Items::of(problem).hopeless, misfit));
        unplaced.sort_by_key(|left| left.part);
        unplaced
    }
}

fn counted(sorted: &[usize], reason: impl Fn(usize) -> Reason) -> Vec<Unplaced> {
    sorted
        .chunk_by(|a, b| a == b)
        .map(|same| Unplaced::new(same[0], same.len(), reason(same[0])))
        .collect()
}

#[derive(Clone)]
pub(super) struct Scored {
    pub outcome: Outcome,
    /// What the search follows, and the same with the heights of plates, which has the last word.
    pub score: Score,
    verdict: Score,
    /// The method that found it.
    pub method: &'static str,
}

impl Scored {
    pub fn new(problem: &Problem, outcome: Outcome, method: &'static str) -> Self {
        let score = outcome.score(problem);
        let verdict = score.clone().with_heights(problem.job, &outcome.builds);
        Self { score, verdict, outcome, method }
    }

    pub fn is_better_than(&self, other: &Self) -> bool {
        self.verdict.beats(&other.verdict)
    }
}

/// The best outcomes so far that keep every rule.
pub(super) struct Best<'a> {
    problem: &'a Problem<'a>,
    pub overall: Option<Scored>,
    /// To fall back on, since it has not left the grid.
    pub on_grid: Option<Scored>,
    announce: &'a (dyn Fn(&Outcome) + Sync),
    hopeless: usize,
}

impl<'a> Best<'a> {
    pub fn new(problem: &'a Problem<'a>, announce: &'a (dyn Fn(&Outcome) + Sync)) -> Self {
        Self {
            problem,
            overall: None,
            on_grid: None,
            announce,
            hopeless: Items::of(problem).hopeless.len(),
        }
    }

    /// Takes an outcome that has been announced already.
    pub fn start_from(&mut self, start: Scored) {
        self.on_grid = Some(start.clone());
        self.overall = Some(start);
    }

    /// Passes over what is not finished: a build past the roof, one whose pins are still too dense,
    /// or a pinned set with copies outside.
    pub(super) fn offer(&mut self, found: &Scored) {
        let beats =
            |known: &Option<Scored>| known.as_ref().is_none_or(|known| found.is_better_than(known));
        if found.outcome.was_stopped && self.overall.is_some() {
            return;
        }
        let is_best = beats(&self.overall);
        let is_best_on_grid = found.outcome.slack == Slack::Cells && beats(&self.on_grid);
        if !(is_best || is_best_on_grid) || !is_finished(self.problem, &found.outcome) {
            return;
        }
        if is_best_on_grid {
            self.on_grid = Some(found.clone());
        }
        if is_best {
            (self.announce)(&found.outcome);
            self.overall = Some(found.clone());
        }
    }

    /// Whether the best is at least as good as this.
    pub(super) fn has(&self, other: &Scored) -> bool {
        self.overall.as_ref().is_some_and(|best| !other.is_better_than(best))
    }

    pub(super) fn is_optimal(&self) -> bool {
        self.overall.as_ref().is_some_and(|best| best.outcome.is_optimal(self.problem))
    }

    pub fn standing(&self, grid_reach: f64) -> Standing {
        let outcome = self.overall.as_ref().map(|best| &best.outcome);
        let builds = outcome.map_or(&[][..], |outcome| &outcome.builds);
        let left = outcome
            .map_or_else(|| Items::of(self.problem).placeable.len(), |outcome| outcome.left.len());
        let height =
            builds.iter().map(|build| build.height(self.problem.job)).fold(0., |sum, it| sum + it);
        Standing { left_over: left + self.hopeless, builds: builds.len(), height, grid_reach }
    }
}

pub(super) fn is_finished(problem: &Problem, outcome: &Outcome) -> bool {
    outcome.overflowing(problem).is_none()
        && outcome.builds.iter().all(|build| problem.is_loose_enough(&build.placements))
        && outcome.left.iter().all(|&part| problem.sets.home_of(part).is_none())
}
