//! The overlap search: lower the ceiling, let parts overlap, and move the overlapping ones against
//! weights that grow while a pair overlaps and fade otherwise.
//!
//! The scheme follows Gardeyn, Vanden Berghe and Wauters 2025. Here depths are exact, from convex
//! pieces, and all parts are settled together whenever the overlap is the least so far.

mod convex;
mod cover;
mod exact;
mod hulls;
mod layout;
mod mover;
mod shapes;
mod table;
#[cfg(test)]
mod tests;
mod worker;

pub(crate) use shapes::Shapes;

use crate::Build;
use crate::grid::Isa;
use layout::{Item, Layout};
use rayon::prelude::*;
use worker::Worker;

pub(crate) struct SeparationSearch<'a> {
    build: Build,
    best: Layout<'a>,
    workers: Vec<Worker<'a>>,
    has_gained: bool,
}

impl<'a> SeparationSearch<'a> {
    pub fn new(
        shapes: &'a Shapes,
        build: Build,
        must_come_apart: bool,
        isa: Isa,
        seeds: impl Iterator<Item = u64>,
    ) -> Option<Self> {
        let items = build
            .placements
            .iter()
            .map(|copy| shapes.locate(copy).map(|(pose, at)| Item { pose, at }));
        let best = Layout::new(shapes, items.collect::<Option<_>>()?);
        let workers =
            seeds.map(|seed| Worker::new(best.clone(), must_come_apart, isa, seed)).collect();
        Some(Self { workers, build, best, has_gained: false })
    }

    pub fn workers(&self) -> usize {
        self.workers.len()
    }

    pub fn has_gained(&self) -> bool {
        self.has_gained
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
        let (start, work) = (&self.build, work / self.workers.len() as u64 + 1);
        let build = |layout: &Layout| {
            let mut build = start.clone();
            for (copy, item) in build.placements.iter_mut().zip(layout.items()) {
                copy.transform = layout.shapes.transform(item.pose, item.at);
            }
            build
        };
        let run = |worker: &mut Worker<'a>| {
            worker.run(work, stage, &is_running, &|layout| is_valid(&build(layout)))
        };
        let done = self.workers.par_iter_mut().with_max_len(1).map(run).sum();
        let lowest =
            self.workers.iter().map(Worker::best).min_by(|a, b| a.height().total_cmp(&b.height()));
        let Some(lowest) = lowest.filter(|lowest| lowest.height() < self.best.height()) else {
            return (done, None);
        };
        (self.best, self.has_gained) = (lowest.clone(), true);
        self.workers.iter_mut().for_each(|worker| worker.follow(&self.best));
        (done, Some(build(&self.best)))
    }
}
