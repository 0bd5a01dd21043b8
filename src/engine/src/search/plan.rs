//! Builds on the grid.

use super::builds::Filled;
use super::items::parts_of;
use super::outcome::Outcome;
use crate::grid::{GridPlacement, GridProblem};
use crate::model::{Build, Score, Slack};
use std::cmp::Ordering;

#[derive(Clone)]
pub(super) struct Plan {
    /// The loose copies of each build.
    pub builds: Vec<Vec<GridPlacement>>,
    /// Copies that an empty build would take, and that are in none.
    pub left: Vec<usize>,
    pub was_stopped: bool,
    pub score: Score,
    /// How much lies near the top of the last build. It guides a search across equal scores.
    crowding: f64,
}

impl Plan {
    pub fn new(grid: &GridProblem, filled: Filled<GridPlacement>) -> Self {
        let Filled { builds, left, was_stopped } = filled;
        let summaries = builds.iter().enumerate().map(|(index, copies)| {
            let container = grid.container(index);
            let parts = parts_of(&container.fixed).chain(parts_of(copies));
            (parts, container.reach.max(grid.reach(copies)))
        });
        let score = grid.problem.objective.score(summaries, left.iter().copied());
        let last = builds.last().into_iter().flatten();
        let crowding = last.map(|copy| grid.pose(copy).bulk * grid.top(copy).powi(6)).sum();
        Self { builds, left, was_stopped, score, crowding }
    }

    /// The same copies, with those of one build in other places.
    pub fn with_build(&self, grid: &GridProblem, index: usize, copies: Vec<GridPlacement>) -> Self {
        let mut builds = self.builds.clone();
        builds[index] = copies;
        Self::new(grid, Filled { builds, left: self.left.clone(), was_stopped: self.was_stopped })
    }

    /// The better is the less.
    pub fn compare(&self, other: &Self) -> Ordering {
        self.score.compare(&other.score).then(self.crowding.total_cmp(&other.crowding))
    }

    pub fn is_better_than(&self, other: &Self) -> bool {
        self.compare(other).is_lt()
    }

    /// Of the loose copies in the last build.
    pub fn last_reach(&self, grid: &GridProblem) -> f64 {
        self.builds.last().map_or(0., |copies| grid.reach(copies))
    }

    pub fn total_reach(&self, grid: &GridProblem) -> f64 {
        let reaches = self.builds.iter().enumerate();
        reaches.map(|(index, copies)| grid.container(index).reach.max(grid.reach(copies))).sum()
    }

    /// The parts of the copies that are placed.
    pub fn parts(&self) -> impl Iterator<Item = usize> {
        self.builds.iter().flat_map(|copies| parts_of(copies))
    }

    /// All its copies from this build on, and those left over.
    pub fn parts_from(&self, build: usize) -> Vec<usize> {
        let placed = self.builds.iter().skip(build).flat_map(|copies| parts_of(copies));
        placed.chain(self.left.iter().copied()).collect()
    }

    pub fn outcome(&self, grid: &GridProblem) -> Outcome {
        let builds =
            self.builds.iter().enumerate().map(|(index, copies)| with_pins(grid, index, copies));
        Outcome {
            builds: builds.collect(),
            left: self.left.clone(),
            was_stopped: self.was_stopped,
            cell: grid.frame.cell,
            slack: Slack::Cells,
        }
    }
}

fn with_pins(grid: &GridProblem, build: usize, copies: &[GridPlacement]) -> Build {
    let pins = grid.container(build).fixed.iter().cloned();
    Build::new(pins.chain(copies.iter().map(|copy| grid.placement(copy))).collect())
}
