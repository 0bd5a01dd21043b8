//! The whole chain, from a job to a verified packing.

use crate::grid::{Catalog, Fineness, Prepared, choose_cell};
use crate::problem::cages::Cages;
use crate::search::{self, Best, Clock, Fillers, Outcome, Progress};
use crate::verify::Verifier;
use crate::{
    Budget, Build, Job, Options, PackError, Packing, Removal, Stage, Strategy, Verified, Watch,
};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How long [`Strategy::Auto`] runs without a budget.
const DEFAULT_TIME: Duration = Duration::from_secs(10);

/// The job as it was given, and how far its search came.
#[derive(Debug)]
pub(crate) struct Origin {
    pub job: Job,
    pub progress: Progress,
}

/// Packs a job as low as the options allow, and verifies the result on the triangles.
///
/// Parts that do not fit are not an error: they are listed in [`Packing::unplaced`].
pub fn pack(job: &Job, options: &Options, watch: &dyn Watch) -> Result<Verified, PackError> {
    resume(job, None, options, watch)
}

pub(crate) fn resume(
    job: &Job,
    earlier: Option<&Progress>,
    options: &Options,
    watch: &dyn Watch,
) -> Result<Verified, PackError> {
    job.check()?;
    options.check()?;
    let default = (options.strategy == Strategy::Auto).then_some(Budget::Time(DEFAULT_TIME));
    let clock = Clock::new(options.budget.or(default), watch);
    let threads = rayon::ThreadPoolBuilder::new().num_threads(options.threads.unwrap_or(0)).build();
    threads
        .map_err(|error| PackError::Threads(error.to_string()))?
        .install(|| run(job, earlier, options, clock))
}

fn run(
    given: &Job,
    earlier: Option<&Progress>,
    options: &Options,
    mut clock: Clock,
) -> Result<Verified, PackError> {
    let watch = clock.watch;
    watch.progress(Stage::Voxelizing, 0.);
    let cages = Cages::new(given, options)?;
    let (job, verifier) = (&cages.outer, Verifier::new(&cages.whole));
    let pinned = verifier.check(job, &Build::new(job.pins.clone())).map_err(PackError::BadPins)?;
    let catalog = Catalog::new(job, cages.first, pinned.unwrap_or_default())?;
    let cell = options.voxel.unwrap_or_else(|| choose_cell(job, &catalog, Fineness::ONE_PASS));
    let prepared = Prepared::new(job, &catalog, cell, options, watch)?;
    let finisher = Finisher { prepared: &prepared, cages: &cages, verifier: &verifier };

    watch.progress(Stage::Placing, 0.);
    let start = search::greedy(&prepared, options, watch);
    if options.strategy == Strategy::Greedy {
        watch.progress(Stage::Verifying, 0.);
    }
    let began = Instant::now();
    let mut verified = finisher.finish(start.outcome.clone())?;
    watch.improved(verified.packing());
    let mut progress = Progress { best: start.outcome.clone(), on_grid: None, work: 0. };
    if options.strategy != Strategy::Greedy {
        // A denser build takes a little longer to check.
        clock.reserve(began.elapsed().mul_f64(1.2));
        watch.progress(Stage::Searching, 0.);
        let announce = |outcome: &Outcome| watch.improved(&finisher.packing(outcome.clone()));
        let mut best = Best::new(start.outcome.clone(), job, &announce);
        progress.on_grid =
            search::improve(&prepared, start, earlier, &verifier, options, &mut clock, &mut best);
        progress.work = clock.work_done().max(earlier.map_or(0., |earlier| earlier.work));
        watch.progress(Stage::Verifying, 0.);
        if best.has_improved {
            // A fault in a search must fail a test, but must not cost a user the other builds.
            let searched = finisher.finish(best.outcome.clone());
            debug_assert!(searched.is_ok(), "{:?}", searched.err().map(|error| error.to_string()));
            if let Ok(searched) = searched {
                (verified, progress.best) = (searched, best.outcome);
            } else if let Some(on_grid) = progress.on_grid.clone()
                && on_grid.cost(job) < progress.best.cost(job)
                && let Ok(searched) = finisher.finish(on_grid.clone())
            {
                (verified, progress.best) = (searched, on_grid);
            }
        }
    }
    watch.progress(Stage::Verifying, 1.);
    verified.origin = Some(Arc::new(Origin { job: given.clone(), progress }));
    Ok(verified)
}

/// Takes an outcome the rest of the way: fillers, the cages' contents and the check.
struct Finisher<'a> {
    prepared: &'a Prepared<'a>,
    cages: &'a Cages,
    verifier: &'a Verifier,
}

impl Finisher<'_> {
    fn packing(&self, outcome: Outcome) -> Packing {
        let Outcome { builds, unplaced, cell, .. } = outcome;
        let (builds, unplaced) = self.cages.unfold(builds, unplaced);
        Packing { job: self.cages.whole.clone(), builds, unplaced, cell: Some(cell) }
    }

    fn finish(&self, outcome: Outcome) -> Result<Verified, PackError> {
        let mut packing = self.packing(outcome);
        let mut fillers = Fillers::new(self.prepared);
        for build in &mut packing.builds {
            if fillers.are_wanted() {
                let removal: Option<Vec<Removal>> =
                    self.verifier.check(&packing.job, build).map_err(PackError::Unverified)?;
                fillers.add_to(build, &removal.unwrap_or_default());
            }
        }
        self.verifier.verify(packing).map_err(PackError::Unverified)
    }
}
