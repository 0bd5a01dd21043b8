//! From a job to verified builds. Pushing out, filling, cages, recipes and centring each decide
//! what to search for and call [`crate::search::solve`]. They share one run, and one last check.

mod cages;
mod centring;
mod fill;
mod push_out;
mod recipes;
mod resuming;

use crate::model::{Checkpoint, History, Job, Options, PackError, Packing, Stage, Strategy, Watch};
use crate::run::{Run, Shared};
use crate::verify::{Verified, doubt_of_trusted_pins};
use resuming::Earlier;
use std::sync::Arc;

/// A packing, and the state of each search that it took.
struct Found {
    packing: Packing,
    checkpoints: Vec<Checkpoint>,
}

/// Packs a job as low as the options allow, and verifies the result on the triangles.
///
/// Parts that do not fit are not an error: they are listed in [`Packing::unplaced`].
pub fn pack(job: &Job, options: &Options, watch: &dyn Watch) -> Result<Verified, PackError> {
    in_threads(job, options, || plan(job, None, options, watch))
}

/// Searches for a better packing of the same job, and returns `start` again if it finds none.
///
/// A result of [`pack`] or of this function is taken up where its search ended, and any other from
/// its builds as they lie. The strategy is always [`Strategy::Auto`].
pub fn improve(
    start: &Verified,
    options: &Options,
    watch: &dyn Watch,
) -> Result<Verified, PackError> {
    let options = Options { strategy: Strategy::Auto, ..options.clone() };
    let earlier = Earlier::of(start);
    in_threads(earlier.asked, &options, || plan(earlier.asked, Some(&earlier), &options, watch))
}

fn in_threads(
    job: &Job,
    options: &Options,
    work: impl FnOnce() -> Result<Verified, PackError> + Send,
) -> Result<Verified, PackError> {
    job.check()?;
    options.check()?;
    let threads = rayon::ThreadPoolBuilder::new().num_threads(options.threads.unwrap_or(0)).build();
    threads.map_err(|error| PackError::Threads(error.to_string()))?.install(work)
}

fn plan(
    asked: &Job,
    earlier: Option<&Earlier>,
    options: &Options,
    watch: &dyn Watch,
) -> Result<Verified, PackError> {
    let is_gain = |found: &Packing| earlier.is_none_or(|it| asked.prefers(found, &it.packing));
    let show = |best: &Packing| {
        if is_gain(best) {
            watch.improved(best);
        }
    };
    let shared = Shared::new(asked)?;
    let run = Run::new(&shared, options, watch, &show);
    asked.warnings.iter().for_each(|warning| run.warn(warning.clone()));

    let job = match earlier {
        Some(earlier) if !asked.asks_to_fill() => earlier.packing.job.clone(),
        _ => push_out::without_pins_in_the_way(asked, &run)?,
    };
    let Found { packing, checkpoints } = match job.asks_to_fill() {
        true => fill::fill(&job, earlier, run.clone())?,
        false => recipes::pack_each(job, earlier, run.clone())?,
    };

    let (mut verified, uncentred) = match earlier.filter(|_| !is_gain(&packing)) {
        Some(earlier) => (earlier.result.clone(), earlier.packing.builds.clone()),
        None => {
            watch.progress(Stage::Verifying, 0.);
            let uncentred = packing.builds.clone();
            (verified_and_centred(packing, &run)?, uncentred)
        }
    };
    watch.progress(Stage::Verifying, 1.);
    let doubt = doubt_of_trusted_pins(asked, &shared.verifier);
    verified.warnings = shared.into_warnings();
    verified.warnings.extend(push_out::warning(asked, verified.packing()).into_iter().chain(doubt));
    verified.history = Some(Arc::new(History { asked: asked.clone(), uncentred, checkpoints }));
    Ok(verified)
}

/// Builds that a search has checked are not checked again.
fn verified_and_centred(packing: Packing, run: &Run) -> Result<Verified, PackError> {
    let verifier = run.shared.verifier.for_job(&packing.job);
    match centring::centred(&packing, run).map(|centred| verifier.verify(centred)) {
        Some(Ok(verified)) => return Ok(verified),
        Some(Err(faults)) => run.warn(faults.warning("the plates are not gathered in the middle")),
        None => {}
    }
    verifier.verify(packing).map_err(PackError::Unverified)
}
