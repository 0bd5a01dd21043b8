//! Goes on from a finished packing.

use crate::search::cost_of;
use crate::{Job, Options, PackError, Packing, Stage, Strategy, Verified, Watch};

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
    let (job, earlier) = match &start.origin {
        Some(origin) => (origin.job.clone(), Some(&origin.progress)),
        None => (without_cages(&start.packing().job), None),
    };
    let watch = OnlyGains { start: start.packing(), watch };
    let found = crate::api::pack::resume(&job, earlier, &options, &watch)?;
    Ok(if is_better(found.packing(), start.packing()) { found } else { start.clone() })
}

fn is_better(packing: &Packing, than: &Packing) -> bool {
    let cost = |packing: &Packing| cost_of(&packing.builds, &packing.unplaced, &packing.job);
    cost(packing).beats(&cost(than))
}

/// Packing adds the cages again.
fn without_cages(job: &Job) -> Job {
    let names = job.parts.iter().filter_map(|part| part.cage.as_ref());
    let names: Vec<String> = names.map(|label| format!("cage {label} ")).collect();
    let is_cage = |index: usize| {
        names.iter().any(|name| job.parts[index].name.starts_with(name))
            && job.pins.iter().all(|pin| pin.part != index)
    };
    let kept = (0..job.parts.len()).rfind(|&index| !is_cage(index)).map_or(0, |last| last + 1);
    Job { parts: job.parts[..kept].to_vec(), ..job.clone() }
}

/// Shows nothing that is not better than the start.
struct OnlyGains<'a> {
    start: &'a Packing,
    watch: &'a dyn Watch,
}

impl Watch for OnlyGains<'_> {
    fn progress(&self, stage: Stage, done: f64) {
        self.watch.progress(stage, done);
    }

    fn improved(&self, best: &Packing) {
        if is_better(best, self.start) {
            self.watch.improved(best);
        }
    }

    fn keep_going(&self) -> bool {
        self.watch.keep_going()
    }
}
