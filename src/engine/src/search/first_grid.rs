//! The grid of the first pass. Every part must be placed, so a pass that would miss the user's time
//! limit is not cut short, but made again on coarser cells.

use super::first_pass::{FirstPass, first_pass};
use crate::grid::{Fineness, GridProblem, Resolution, choose_cell, typical_size};
use crate::model::{PackError, Placement, Stage, Watch};
use crate::problem::Problem;
use crate::run::Run;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

pub(super) fn first_grid<'a>(
    problem: &'a Problem<'a>,
    run: &Run,
) -> Result<(GridProblem<'a>, FirstPass), PackError> {
    let (options, tuning) = (run.options, &problem.tuning.cell);
    let pins: usize = problem.job.pins.iter().map(Vec::len).sum();
    let fineness = match run.is_trial && pins > problem.tuning.plan.many_pins {
        true => Fineness::for_one_pass(tuning).coarsest(),
        false => Fineness::for_one_pass(tuning),
    };
    let mut cell = options.voxel.unwrap_or_else(|| choose_cell(problem, fineness));
    let mut watch = run.watch;
    loop {
        let across = typical_size(problem) / cell / tuning.hurried_factor;
        let may_hurry = options.voxel.is_none() && across >= tuning.hurried_fewest_across;
        let timer = Timer {
            watch: &watch,
            began: Instant::now(),
            allowed: run.time_to_deadline().filter(|_| may_hurry),
            patience: tuning.hurried_share,
            placing: Mutex::new(None),
            gave_up: AtomicBool::new(false),
        };
        let grid = GridProblem::new(problem, Resolution::plain(cell), options, &timer)?;
        timer.progress(Stage::Placing, 0.);
        let first = first_pass(&grid, options, &timer);
        if !(first.plan.was_stopped && timer.gave_up.load(Relaxed)) {
            return Ok((grid, first));
        }
        cell = choose_cell(problem, Fineness::across(across, problem))
            .max(cell * tuning.clearly_coarser);
        // Its copies would be shown on top of those of the pass that was given up.
        watch.first_build = None;
    }
}

/// Passes everything on, and stops a pass that would end too late at its present pace.
struct Timer<'a> {
    watch: &'a dyn Watch,
    began: Instant,
    allowed: Option<Duration>,
    /// The share of that for which the pace is not judged.
    patience: f64,
    /// When placing began, and the share of the copies that is placed.
    placing: Mutex<Option<(Instant, f64)>>,
    gave_up: AtomicBool,
}

impl Timer<'_> {
    fn is_too_slow(&self, allowed: Duration) -> bool {
        let elapsed = self.began.elapsed().as_secs_f64();
        let to_come = match *self.placing.lock().unwrap_or_else(PoisonError::into_inner) {
            Some((since, done)) if done > 0. => since.elapsed().as_secs_f64() * (1. / done - 1.),
            // Placing takes at least as long as voxelizing has.
            _ => elapsed,
        };
        let allowed = allowed.as_secs_f64();
        elapsed >= self.patience * allowed && elapsed + to_come >= allowed
    }
}

impl Watch for Timer<'_> {
    fn progress(&self, stage: Stage, done: f64) {
        if stage == Stage::Placing {
            let mut placing = self.placing.lock().unwrap_or_else(PoisonError::into_inner);
            placing.get_or_insert((Instant::now(), 0.)).1 = done;
        }
        self.watch.progress(stage, done);
    }

    fn placed(&self, build: usize, placement: &Placement) {
        self.watch.placed(build, placement);
    }

    fn keep_going(&self) -> bool {
        if !self.watch.keep_going() {
            return false;
        }
        if self.allowed.is_some_and(|allowed| self.is_too_slow(allowed)) {
            self.gave_up.store(true, Relaxed);
        }
        !self.gave_up.load(Relaxed)
    }
}
