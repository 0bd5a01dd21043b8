//! The separation search: lower the ceiling, let parts overlap, and move the overlapping ones
//! against weights that grow while a pair overlaps and fade otherwise.
//!
//! The scheme follows Gardeyn, Vanden Berghe and Wauters 2025. Here depths are exact, from convex
//! pieces, and all parts are settled together whenever the overlap is the least so far.

mod convex;
mod cover;
mod escape;
mod exact;
mod hulls;
mod layout;
mod mover;
mod outlines;
mod pose;
mod rim;
mod shapes;
mod table;
#[cfg(test)]
mod tests;
mod worker;

pub(crate) use shapes::Shapes;

use crate::grid::Isa;
use crate::model::{Build, Placement};
use crate::problem::Problem;
use layout::Layout;
use rayon::prelude::*;
use std::sync::Arc;
use worker::Worker;

/// One of the builds whose copies the search may move.
pub(crate) struct Entrant {
    pub build: Build,
    /// How many of its copies, from the first on, stay where they are.
    pub pinned: usize,
}

pub(crate) struct SeparationSearch {
    /// For each build.
    pins: Vec<Vec<Placement>>,
    /// The parts of the other copies, in the layout's order.
    parts: Vec<usize>,
    best: Layout,
    workers: Vec<Worker>,
}

impl SeparationSearch {
    /// Lowers the last of the builds. Copies go from one to another unless their part `is_bound`
    /// to the build that it is in. `None` if the shapes were made for other copies.
    pub fn new(
        problem: &Problem,
        shapes: Arc<Shapes>,
        entrants: &[Entrant],
        is_bound: impl Fn(usize, usize) -> bool,
        isa: Isa,
        seeds: &[u64],
    ) -> Option<Self> {
        let mut pinned = Vec::new();
        let mut loose = Vec::new();
        for (index, Entrant { build, pinned: count }) in entrants.iter().enumerate() {
            pinned.extend(build.placements[..*count].iter().map(|copy| (index, copy)));
            loose.extend(build.placements[*count..].iter().map(|copy| (index, copy)));
        }
        let locate = |&(build, copy): &(usize, &Placement)| shapes.locate(problem, copy, build);
        let items = pinned.iter().chain(&loose).map(locate).collect::<Option<_>>()?;
        let best = Layout::new(shapes, items, pinned.len());
        let is_bound: Vec<bool> =
            loose.iter().map(|(build, copy)| is_bound(copy.part, *build)).collect();
        let worker = |&seed: &u64| {
            Worker::new(best.clone(), &is_bound, problem.job.must_come_apart(), isa, seed)
        };
        Some(Self {
            pins: entrants.iter().map(|it| it.build.placements[..it.pinned].to_vec()).collect(),
            parts: loose.iter().map(|(_, copy)| copy.part).collect(),
            workers: seeds.iter().map(worker).collect(),
            best,
        })
    }

    pub fn workers(&self) -> usize {
        self.workers.len()
    }

    /// Shares `work` among the workers. `progress` runs from 0 to 1 over the whole search.
    /// Returns the work done, and the builds if it found valid ones whose last is lower.
    pub fn round(
        &mut self,
        work: u64,
        progress: f64,
        is_running: impl Fn() -> bool + Sync,
        is_valid: impl Fn(&[Build]) -> bool + Sync,
    ) -> (u64, Option<Vec<Build>>) {
        let share = work / self.workers.len() as u64 + 1;
        let is_valid = |layout: &Layout| is_valid(&builds(&self.pins, &self.parts, layout));
        let run = |worker: &mut Worker| worker.run(share, progress, &is_running, &is_valid);
        let done = self.workers.par_iter_mut().with_max_len(1).map(run).sum();
        let lowest =
            self.workers.iter().map(Worker::best).min_by(|a, b| a.height().total_cmp(&b.height()));
        let Some(lowest) = lowest.filter(|lowest| lowest.height() < self.best.height()) else {
            return (done, None);
        };
        self.best = lowest.clone();
        self.workers.iter_mut().for_each(|worker| worker.follow(&self.best));
        (done, Some(builds(&self.pins, &self.parts, &self.best)))
    }
}

fn builds(pins: &[Vec<Placement>], parts: &[usize], layout: &Layout) -> Vec<Build> {
    let mut builds: Vec<Build> = pins.iter().cloned().map(Build::new).collect();
    for (&part, index) in parts.iter().zip(layout.loose()) {
        let copy = Placement::new(part, layout.shapes.transform(&layout.items()[index]));
        builds[layout.build_of(index)].placements.push(copy);
    }
    builds
}
