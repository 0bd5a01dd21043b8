//! One run of the engine, with nothing hidden: its warnings are passed on, and its trace is written.

use super::advice::advice;
use super::checking::unseen_by_caps;
use crate::{Error, Settings, trace};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use voxnest_engine::{Job, Options, PackError, Packing, Placement, Stage, Turn, Verified, Watch};

/// What a run starts from.
#[derive(Clone, Copy)]
pub enum Start<'a> {
    /// Packs it anew.
    Job(&'a Job),
    /// Goes on from it.
    Result(&'a Verified),
}

/// Follows a run, and tells the user its warnings.
pub trait Listener: Watch {
    /// Called before and after the search.
    fn warn(&self, warning: &str);
}

/// Checks before a long search that the trace, if any, can be written and is none of the `inputs`.
pub fn check_trace(settings: &Settings, inputs: &[PathBuf]) -> Result<(), Error> {
    settings.trace.as_ref().map_or(Ok(()), |path| trace::check(path, inputs))
}

/// Packs or improves. The trace is written even if that fails, since it may show why.
pub fn pack(
    start: Start,
    options: &Options,
    settings: &Settings,
    listener: &dyn Listener,
) -> Result<Verified, PackError> {
    let mut paced;
    let mut start = start;
    // The rates may have changed since the job was made.
    if let Start::Job(job) = start
        && job.max_hours.or(job.max_grams).is_some()
    {
        paced = job.clone();
        paced.pace = settings.pace(job.material.as_deref());
        start = Start::Job(&paced);
    }
    let job = match start {
        Start::Job(job) => job,
        Start::Result(verified) => &verified.packing().job,
    };
    if let Some(warning) = unseen_by_caps(job) {
        listener.warn(&warning);
    }
    let recorder = Recorder { listener, turns: settings.trace.as_ref().map(|_| Mutex::default()) };
    let result = match start {
        Start::Job(job) => voxnest_engine::pack(job, options, &recorder),
        Start::Result(verified) => voxnest_engine::improve(verified, options, &recorder),
    };
    if let (Some(path), Some(turns)) = (&settings.trace, recorder.turns) {
        let turns = turns.into_inner().unwrap_or_else(PoisonError::into_inner);
        // The builds are worth more than their trace.
        if let Err(error) = trace::write(path, &turns) {
            listener.warn(&error.to_string());
        }
    }
    if let Ok(verified) = &result {
        let advice = advice(verified.packing(), settings.profile.as_ref());
        verified.warnings().iter().chain(&advice).for_each(|warning| listener.warn(warning));
    }
    result
}

/// Passes everything on, and keeps the turns if they are wanted.
struct Recorder<'a> {
    listener: &'a dyn Listener,
    turns: Option<Mutex<Vec<Turn>>>,
}

impl Watch for Recorder<'_> {
    fn progress(&self, stage: Stage, done: f64) {
        self.listener.progress(stage, done);
    }

    fn placed(&self, build: usize, placement: &Placement) {
        self.listener.placed(build, placement);
    }

    fn improved(&self, best: &Packing) {
        self.listener.improved(best);
    }

    fn turn_ended(&self, turn: &Turn) {
        if let Some(turns) = &self.turns {
            turns.lock().unwrap_or_else(PoisonError::into_inner).push(turn.clone());
        }
        self.listener.turn_ended(turn);
    }

    fn keep_going(&self) -> bool {
        self.listener.keep_going()
    }
}
