//! Goes on from a finished packing.

use super::fill;
use super::pack::{Origin, resume};
use crate::problem::{Job, Objective, Options, PackError, Packing, Stage, Strategy, Turn, Watch};
use crate::verify::Verified;

/// Searches for a better packing of the same job, and never returns a worse one than `start`.
///
/// A result of [`crate::pack`] or of this function is taken up where its search ended. Any other
/// packing has left no search behind, so its job is packed anew. The strategy is always
/// [`Strategy::Auto`].
pub fn improve(
    start: &Verified,
    options: &Options,
    watch: &dyn Watch,
) -> Result<Verified, PackError> {
    let options = Options { strategy: Strategy::Auto, ..options.clone() };
    let origin = Origin::of(start);
    let job =
        origin.map_or_else(|| without_cages(&start.packing().job), |origin| origin.job.clone());
    let before = as_searched(start);
    let watch = OnlyGains { start: &before, is_fill: fill::is_asked_for(&job), watch };
    let found = resume(&job, origin.and_then(|origin| origin.progress.as_ref()), &options, &watch)?;
    if watch.is_gain(&as_searched(&found)) {
        return Ok(found);
    }
    let mut kept = start.clone();
    kept.warnings = found.warnings;
    Ok(kept)
}

/// Only plates that lie against their left edge can be compared.
fn as_searched(result: &Verified) -> Packing {
    let mut packing = result.packing().clone();
    if let Some(builds) = Origin::of(result).and_then(|origin| origin.as_searched.as_ref()) {
        packing.builds.clone_from(builds);
    }
    packing
}

/// Packing adds the cages again.
fn without_cages(job: &Job) -> Job {
    let names = job.parts.iter().filter_map(|part| part.cage.as_ref());
    let names: Vec<String> = names.map(|label| format!("cage {label} ")).collect();
    let is_cage = |index: usize| {
        names.iter().any(|name| job.parts[index].name.starts_with(name))
            && job.pinned_builds().flatten().all(|pin| pin.part != index)
    };
    let kept = (0..job.parts.len()).rfind(|&index| !is_cage(index)).map_or(0, |last| last + 1);
    Job { parts: job.parts[..kept].to_vec(), ..job.clone() }
}

/// Shows nothing that is not better than the start.
struct OnlyGains<'a> {
    start: &'a Packing,
    is_fill: bool,
    watch: &'a dyn Watch,
}

impl OnlyGains<'_> {
    fn is_gain(&self, packing: &Packing) -> bool {
        let score =
            |it: &Packing| Objective::new(&it.job).score_builds(&it.job, &it.builds, &it.unplaced);
        match self.is_fill {
            true => fill::is_fuller(packing, self.start),
            false => score(packing).beats(&score(self.start)),
        }
    }
}

impl Watch for OnlyGains<'_> {
    fn progress(&self, stage: Stage, done: f64) {
        self.watch.progress(stage, done);
    }

    fn improved(&self, best: &Packing) {
        if self.is_gain(best) {
            self.watch.improved(best);
        }
    }

    fn turn_ended(&self, turn: &Turn) {
        self.watch.turn_ended(turn);
    }

    fn keep_going(&self) -> bool {
        self.watch.keep_going()
    }
}
