//! Says how much of the budget is gone: by counted work under an effort, and by the time otherwise.

use crate::problem::{Budget, Stage, Standing, Turn, Watch};
use std::time::{Duration, Instant};

/// Work in one unit of effort. Work is counted in about nanoseconds of one core.
const WORK_PER_EFFORT: u64 = 10_000_000;

pub(crate) struct Clock<'a> {
    pub watch: &'a dyn Watch,
    start: Instant,
    budget: Option<Budget>,
    /// Time that is kept for what follows the search.
    reserve: Duration,
    /// How many times the result is checked after the search.
    checks: u32,
    work: u64,
}

pub(crate) struct TurnStart {
    time: Duration,
    work: u64,
}

impl TurnStart {
    /// For work that the budget is not charged with.
    pub fn with_free_work(self, work: u64) -> Self {
        Self { work: self.work.wrapping_sub(work), ..self }
    }
}

impl<'a> Clock<'a> {
    pub fn new(budget: Option<Budget>, watch: &'a dyn Watch) -> Self {
        Self { watch, start: Instant::now(), budget, reserve: Duration::ZERO, checks: 1, work: 0 }
    }

    pub fn with_checks(self, checks: u32) -> Self {
        Self { checks, ..self }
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

    /// The budget of a search within this one, which ends when the share `until` of this is gone.
    pub fn budget_until(&self, until: f64) -> Option<Budget> {
        let share = (until - self.used()).max(0.);
        self.budget.map(|budget| match budget {
            Budget::Effort(effort) => Budget::Effort((effort as f64 * share).round() as u64),
            Budget::Time(time) => Budget::Time(time.saturating_sub(self.reserve).mul_f64(share)),
        })
    }

    /// The share of the budget that work takes which one thread has to do.
    pub fn share_of_serial(&self, work: f64) -> f64 {
        let threads = match self.budget {
            Some(Budget::Time(_)) => rayon::current_num_threads(),
            _ => 1,
        };
        work * threads as f64 / self.nominal_work()
    }

    pub fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    /// What the budget that is gone stands for.
    pub fn work_done(&self) -> f64 {
        if self.budget.is_some() { self.used() * self.nominal_work() } else { self.work as f64 }
    }

    pub fn begin_turn(&self) -> TurnStart {
        TurnStart { time: self.start.elapsed(), work: self.work }
    }

    pub fn has_worked_since(&self, start: &TurnStart) -> bool {
        self.work != start.work
    }

    /// Tells the watcher.
    pub fn end_turn(
        &self,
        method: &'static str,
        start: TurnStart,
        before: Option<Standing>,
        after: Standing,
    ) {
        self.watch.turn_ended(&Turn {
            method,
            start: start.time.as_secs_f64(),
            seconds: (self.start.elapsed() - start.time).as_secs_f64(),
            work: self.work.wrapping_sub(start.work) as f64 / WORK_PER_EFFORT as f64,
            before,
            after,
        });
    }

    /// Keeps time for the checks, each of which takes so long.
    pub fn reserve(&mut self, time: Duration) {
        self.reserve = self.reserve.max(time * self.checks);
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

/// Stops the work that leads up to a search, too.
impl Watch for Clock<'_> {
    fn keep_going(&self) -> bool {
        self.is_running()
    }
}
