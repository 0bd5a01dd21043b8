//! The overlap search as one of the methods.

use super::{SLICE, is_optimal};
use crate::contact::{SeparationSearch, Shapes};
use crate::grid::Prepared;
use crate::search::{Best, Clock, Outcome};
use crate::verify::Verifier;
use crate::{Budget, Build};
use std::cell::OnceCell;

/// Lines of the search under an effort, which must not depend on the threads.
const WORKERS: usize = 4;

/// The overlap search on the last build of the best outcome.
pub(super) struct Overlap<'a> {
    prepared: &'a Prepared<'a>,
    verifier: &'a Verifier,
    /// Made when first needed; `None` if the parts or the rules do not suit.
    shapes: &'a OnceCell<Option<Shapes>>,
    seed: u64,
    /// The search, and its best outcome.
    line: Option<(SeparationSearch<'a>, Outcome)>,
}

impl<'a> Overlap<'a> {
    pub fn new(
        prepared: &'a Prepared<'a>,
        verifier: &'a Verifier,
        shapes: &'a OnceCell<Option<Shapes>>,
        seed: u64,
    ) -> Self {
        Self { prepared, verifier, shapes, seed, line: None }
    }

    pub fn is_exact(&self) -> bool {
        self.shapes.get().and_then(Option::as_ref).is_some_and(Shapes::is_exact)
    }

    /// Whether the best outcome is this search's own.
    pub fn leads(&self, best: &Best) -> bool {
        self.line.as_ref().is_some_and(|(search, outcome)| {
            search.has_gained() && outcome.builds == best.outcome.builds
        })
    }

    /// The height that it would start from, if it can run.
    pub fn height(&self, best: &Best) -> Option<f64> {
        let copies = best.outcome.builds.last()?.placements.len();
        let suits = !matches!(self.shapes.get(), Some(None))
            && Shapes::suit(self.prepared.job, self.prepared.catalog, copies);
        suits.then(|| best.outcome.total_height(self.prepared.job))
    }

    pub fn run(&mut self, until: f64, clock: &mut Clock, best: &mut Best) -> Option<f64> {
        let (prepared, job) = (self.prepared, self.prepared.job);
        let mut work = 0;
        let shapes = self.shapes.get_or_init(|| {
            Shapes::new(job, prepared.catalog, &mut work, || {
                clock.used() < until + 4. * SLICE && clock.is_running()
            })
        });
        clock.spend(work);
        let shapes = shapes.as_ref()?;
        if self.line.as_ref().is_none_or(|(_, outcome)| outcome.builds != best.outcome.builds) {
            let workers = if matches!(clock.budget(), Some(Budget::Effort(_))) {
                WORKERS
            } else {
                rayon::current_num_threads()
            };
            let mut random = fastrand::Rng::with_seed(self.seed);
            let search = SeparationSearch::new(
                shapes,
                best.outcome.builds.last()?.clone(),
                job.must_come_apart(),
                prepared.isa,
                (0..workers).map(|_| random.u64(..)),
            )?;
            self.line = Some((search, best.outcome.clone()));
        }
        let (search, outcome) = self.line.as_mut()?;
        let is_valid =
            |build: &Build| !shapes.is_exact() || self.verifier.check(job, build).is_ok();
        let round = (clock.nominal_work() * SLICE).min(1e8 * search.workers() as f64) as u64;
        while clock.is_running() && clock.used() < until && !is_optimal(outcome, job) {
            let (work, found) = search.round(round, clock.used(), || clock.is_running(), is_valid);
            clock.spend(work);
            if let Some(build) = found {
                *outcome.builds.last_mut()? = build;
                best.offer(outcome.clone());
            }
        }
        Some(outcome.total_height(job))
    }
}
