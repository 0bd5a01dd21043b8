//! The separation search: lower the ceiling, let parts overlap, and move the overlapping ones
//! against weights that grow while a pair overlaps and fade otherwise.
//!
//! The scheme follows Gardeyn, Vanden Berghe and Wauters 2025. Here depths are exact, from convex
//! pieces, and all parts are settled together whenever the overlap is the least so far.

mod convex;
mod cover;
mod exact;
mod hulls;
mod layout;
mod mover;
mod rim;
mod shapes;
mod table;
#[cfg(test)]
mod tests;
mod worker;

pub(crate) use shapes::Shapes;

use crate::grid::Isa;
use crate::problem::{Build, Problem};
use layout::Layout;
use rayon::prelude::*;
use std::sync::Arc;
use worker::Worker;

pub(crate) struct SeparationSearch {
    start: Build,
    best: Layout,
    workers: Vec<Worker>,
}

impl SeparationSearch {
    /// The first `pinned` copies stay. `None` if the shapes were made for other copies.
    pub fn new(
        problem: &Problem,
        shapes: Arc<Shapes>,
        start: Build,
        pinned: usize,
        isa: Isa,
        seeds: &[u64],
    ) -> Option<Self> {
        let items = start
            .placements
            .iter()
            .map(|copy| shapes.locate(problem, copy))
            .collect::<Option<_>>()?;
        let best = Layout::new(shapes, items, pinned);
        let must_come_apart = problem.job.must_come_apart();
        let workers = seeds
            .iter()
            .map(|&seed| Worker::new(best.clone(), must_come_apart, isa, seed))
            .collect();
        Some(Self { start, best, workers })
    }

    pub fn workers(&self) -> usize {
        self.workers.len()
    }

    /// Shares `work` among the workers. `stage` runs from 0 to 1 over the whole search.
    /// Returns the work done, and a lower build if one was found that `is_valid`.
    pub fn round(
        &mut self,
        work: u64,
        stage: f64,
        is_running: impl Fn() -> bool + Sync,
        is_valid: impl Fn(&Build) -> bool + Sync,
    ) -> (u64, Option<Build>) {
        let share = work / self.workers.len() as u64 + 1;
        let is_valid = |layout: &Layout| is_valid(&moved(&self.start, layout));
        let run = |worker: &mut Worker| worker.run(share, stage, &is_running, &is_valid);
        let done = self.workers.par_iter_mut().with_max_len(1).map(run).sum();
        let lowest =
            self.workers.iter().map(Worker::best).min_by(|a, b| a.height().total_cmp(&b.height()));
        let Some(lowest) = lowest.filter(|lowest| lowest.height() < self.best.height()) else {
            return (done, None);
        };
        self.best = lowest.clone();
        self.workers.iter_mut().for_each(|worker| worker.follow(&self.best));
        (done, Some(moved(&self.start, &self.best)))
    }
}

/// The build with its loose copies where the layout has them.
fn moved(start: &Build, layout: &Layout) -> Build {
    let mut build = start.clone();
    for (copy, item) in
        build.placements.iter_mut().rev().zip(layout.items()[layout.loose()].iter().rev())
    {
        copy.transform = layout.shapes.transform(item);
    }
    build
}
