//! One run of the engine: its budget, its watcher, and what its searches share.
//!
//! A plan that takes several searches gives each a child run. The child has a share of the budget,
//! and its progress shows as that part of the whole.

use crate::model::{
    Budget, Job, Options, PackError, Packing, Placement, Slice, Stage, Standing, Warning, Watch,
};
use crate::shapes::PoseCache;
use crate::verify::{PinProofs, Verifier};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Work in one unit of effort. Work is counted in about nanoseconds of one core.
const WORK_PER_EFFORT: u64 = 10_000_000;

/// What is made once, however many searches a run takes.
pub(crate) struct Shared {
    began: Instant,
    pub poses: PoseCache,
    pub verifier: Verifier,
    pub pins: PinProofs,
    warnings: Mutex<Vec<Warning>>,
}

impl Shared {
    /// Checks the job's pins.
    pub fn new(job: &Job) -> Result<Self, PackError> {
        let began = Instant::now();
        let verifier = Verifier::new(job);
        let pins = PinProofs::new(job, &verifier)?;
        Ok(Self { began, poses: PoseCache::default(), verifier, pins, warnings: Mutex::default() })
    }

    pub fn into_warnings(self) -> Vec<Warning> {
        self.warnings.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Says how much of the budget is gone: by counted work under an effort, and by the time otherwise.
/// As a [`Watch`], it stops work once the budget is gone. Its `watch` stops only for the user.
#[derive(Clone)]
pub(crate) struct Run<'a> {
    pub shared: &'a Shared,
    pub options: &'a Options,
    pub watch: Window<'a>,
    /// Whether its result only informs a plan, and so needs no check and no even load.
    pub is_trial: bool,
    start: Instant,
    /// When the whole run must end, if the user has given a time.
    deadline: Option<Instant>,
    budget: Option<Budget>,
    /// Time that is kept for what follows the search.
    reserve: Duration,
    work: u64,
}

/// What the user's watcher sees of one search.
#[derive(Clone, Copy)]
pub(crate) struct Window<'a> {
    user: &'a dyn Watch,
    /// The shares of the whole budget at which the search starts and should end.
    span: Option<[f64; 2]>,
    /// Whether voxelizing and the first pass show as progress.
    pub shows_first_pass: bool,
    /// The number of builds before this search's own, if its placements are shown one by one.
    pub first_build: Option<usize>,
    /// Is told of each better packing, in place of the user's watcher.
    pub on_best: Option<&'a (dyn Fn(&Packing) + Sync)>,
    /// Ends the search, once it is set.
    pub is_satisfied: Option<&'a AtomicBool>,
    is_hidden: bool,
}

impl Watch for Window<'_> {
    fn progress(&self, stage: Stage, done: f64) {
        match (stage, self.span) {
            _ if self.is_hidden => {}
            (_, None) => self.user.progress(stage, done),
            (Stage::Searching, Some([from, until])) => {
                self.user.progress(stage, from + (until - from).max(0.) * done);
            }
            (Stage::Voxelizing | Stage::Placing, _) if self.shows_first_pass => {
                self.user.progress(stage, done);
            }
            _ => {}
        }
    }

    fn placed(&self, build: usize, placement: &Placement) {
        if let Some(first) = self.first_build.filter(|_| !self.is_hidden) {
            self.user.placed(first + build, placement);
        }
    }

    fn improved(&self, best: &Packing) {
        self.on_best.inspect(|tell| tell(best));
    }

    fn slice_ended(&self, slice: &Slice) {
        if !self.is_hidden {
            self.user.slice_ended(slice);
        }
    }

    fn keep_going(&self) -> bool {
        self.user.keep_going() && self.is_satisfied.is_none_or(|it| !it.load(Relaxed))
    }
}

pub(crate) struct SliceStart {
    time: Instant,
    work: u64,
}

impl SliceStart {
    /// For work that the budget is not charged with.
    pub fn with_free_work(self, work: u64) -> Self {
        Self { work: self.work.wrapping_sub(work), ..self }
    }
}

impl<'a> Run<'a> {
    /// Its time counts from when `shared` was begun.
    pub fn new(
        shared: &'a Shared,
        options: &'a Options,
        user: &'a dyn Watch,
        on_best: &'a (dyn Fn(&Packing) + Sync),
    ) -> Self {
        let watch = Window {
            user,
            span: None,
            shows_first_pass: true,
            first_build: Some(0),
            on_best: Some(on_best),
            is_satisfied: None,
            is_hidden: false,
        };
        Self {
            shared,
            options,
            watch,
            is_trial: false,
            start: shared.began,
            deadline: match options.budget {
                Some(Budget::Time(time)) => {
                    let grace = Duration::from_secs_f64(options.tuning.plan.grace);
                    shared.began.checked_add(time.saturating_add(grace))
                }
                _ => None,
            },
            budget: options.budget_or_default(),
            reserve: Duration::ZERO,
            work: 0,
        }
    }

    /// A run that ends when the share `until` of this one's budget is gone. It shows only the
    /// progress of its search. The caller charges this run with its work.
    pub fn child(&self, options: &'a Options, until: f64) -> Self {
        let from = self.used();
        let share = (until - from).max(0.);
        let budget = self.budget.map(|budget| match budget {
            Budget::Effort(effort) => Budget::Effort((effort as f64 * share).round() as u64),
            Budget::Time(time) => Budget::Time(time.saturating_sub(self.reserve).mul_f64(share)),
        });
        let watch = Window {
            span: Some([from, until]),
            shows_first_pass: false,
            first_build: None,
            on_best: None,
            ..self.watch
        };
        let start = Instant::now();
        Self { options, watch, budget, start, reserve: Duration::ZERO, work: 0, ..*self }
    }

    /// A child that shows nothing, for a greedy pass whose result only informs a plan.
    pub fn trial(&self, greedy: &'a Options) -> Self {
        let mut trial = Self { is_trial: true, ..self.child(greedy, 1.) };
        trial.watch.is_hidden = true;
        trial
    }

    pub fn warn(&self, warning: Warning) {
        self.shared.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(warning);
    }

    /// Until the user's time limit and its grace. A step that cannot be left out must hurry by then.
    pub fn time_to_deadline(&self) -> Option<Duration> {
        Some(self.deadline?.saturating_duration_since(Instant::now()))
    }

    pub fn is_late(&self) -> bool {
        self.time_to_deadline() == Some(Duration::ZERO)
    }

    pub fn budget(&self) -> Option<Budget> {
        self.budget
    }

    /// Whether work that is charged to this budget may come from a race between threads, in which
    /// the count varies from run to run.
    pub fn allows_races(&self) -> bool {
        matches!(self.budget, Some(Budget::Time(_)))
    }

    /// The work that the whole budget stands for.
    pub fn nominal_work(&self) -> f64 {
        let work = match self.budget {
            None => f64::INFINITY,
            Some(Budget::Effort(effort)) => effort as f64 * WORK_PER_EFFORT as f64,
            Some(Budget::Time(time)) => {
                time.as_nanos() as f64 * rayon::current_num_threads() as f64
            }
        };
        work.max(1.)
    }

    /// The share of the budget that this work takes if a single thread has to do it.
    pub fn share_of_serial(&self, work: f64) -> f64 {
        let threads = if self.allows_races() { rayon::current_num_threads() } else { 1 };
        work * threads as f64 / self.nominal_work()
    }

    /// The work that the spent part of the budget stands for.
    pub fn work_done(&self) -> f64 {
        if self.budget.is_some() { self.used() * self.nominal_work() } else { self.work as f64 }
    }

    pub fn begin_slice(&self) -> SliceStart {
        SliceStart { time: Instant::now(), work: self.work }
    }

    pub fn has_worked_since(&self, start: &SliceStart) -> bool {
        self.work != start.work
    }

    /// Tells the watcher what a method did with its slice.
    pub fn end_slice(
        &self,
        method: &'static str,
        start: SliceStart,
        before: Option<Standing>,
        after: Standing,
    ) {
        self.watch.slice_ended(&Slice {
            method,
            start: (start.time - self.shared.began).as_secs_f64(),
            seconds: start.time.elapsed().as_secs_f64(),
            work: self.work.wrapping_sub(start.work) as f64 / WORK_PER_EFFORT as f64,
            before,
            after,
        });
    }

    /// Keeps at least this much time for the last check.
    pub fn reserve(&mut self, time: Duration) {
        self.reserve = self.reserve.max(time);
    }

    pub fn spend(&mut self, work: u64) {
        self.work += work;
        if self.budget.is_some() {
            self.watch.progress(Stage::Searching, self.used().min(1.));
        }
    }

    /// The share of the budget that is gone.
    pub fn used(&self) -> f64 {
        let (used, all) = match self.budget {
            None => return 0.,
            Some(Budget::Effort(effort)) => {
                (self.work as f64, effort as f64 * WORK_PER_EFFORT as f64)
            }
            Some(Budget::Time(time)) => (
                self.start.elapsed().as_secs_f64(),
                time.saturating_sub(self.reserve).as_secs_f64(),
            ),
        };
        if all > 0. { used / all } else { 1. }
    }

    pub fn is_before(&self, until: f64) -> bool {
        self.used() < until && self.is_running()
    }

    /// Work is booked only between rounds, so under an effort every thread sees the same answer.
    pub fn is_running(&self) -> bool {
        self.used() < 1. && self.watch.keep_going()
    }
}

impl Watch for Run<'_> {
    fn keep_going(&self) -> bool {
        self.is_running()
    }
}
