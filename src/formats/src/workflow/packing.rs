//! One run of the engine, and its trace.

use super::checking::unseen_by_caps;
use crate::{Error, trace};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use voxnest_engine::{
    Job, Options, PackError, Packing, Placement, Slice, Stage, Verified, Warning, WarningKind,
    Watch,
};

/// What a run starts from.
#[derive(Clone, Copy)]
pub enum Start<'a> {
    /// Packs it anew.
    Job(&'a Job),
    /// Goes on from it.
    Result(&'a Verified),
}

/// Checks before a long search that the trace, if any, can be written and is none of the `inputs`.
pub fn check_trace(path: Option<&Path>, inputs: &[PathBuf]) -> Result<(), Error> {
    path.map_or(Ok(()), |path| trace::check(path, inputs))
}

/// Packs or improves, and gives all warnings but the result's advice. The trace is written even if
/// the run fails, since it may show why.
pub fn pack(
    start: Start,
    options: &Options,
    trace: Option<&Path>,
    watch: &dyn Watch,
) -> (Result<Verified, PackError>, Vec<Warning>) {
    let recorder = Recorder { watch, slices: trace.map(|_| Mutex::default()) };
    let (job, result) = match start {
        Start::Job(job) => (job, voxnest_engine::pack(job, options, &recorder)),
        Start::Result(from) => {
            (&from.packing().job, voxnest_engine::improve(from, options, &recorder))
        }
    };
    let mut warnings = Vec::from_iter(unseen_by_caps(job));
    if let (Some(path), Some(slices)) = (trace, recorder.slices) {
        let slices = slices.into_inner().unwrap_or_else(PoisonError::into_inner);
        // The builds are worth more than their trace.
        let failure = trace::write(path, &slices).err();
        warnings.extend(failure.map(|error| error.into_warning(WarningKind::Output)));
    }
    warnings.extend(result.iter().flat_map(Verified::warnings).cloned());
    (result, warnings)
}

/// Passes everything on, and keeps the slices if they are wanted.
struct Recorder<'a> {
    watch: &'a dyn Watch,
    slices: Option<Mutex<Vec<Slice>>>,
}

impl Watch for Recorder<'_> {
    fn progress(&self, stage: Stage, done: f64) {
        self.watch.progress(stage, done);
    }

    fn placed(&self, build: usize, placement: &Placement) {
        self.watch.placed(build, placement);
    }

    fn improved(&self, best: &Packing) {
        self.watch.improved(best);
    }

    fn slice_ended(&self, slice: &Slice) {
        if let Some(slices) = &self.slices {
            slices.lock().unwrap_or_else(PoisonError::into_inner).push(slice.clone());
        }
        self.watch.slice_ended(slice);
    }

    fn keep_going(&self) -> bool {
        self.watch.keep_going()
    }
}
