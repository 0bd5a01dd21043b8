//! Builds from the floor up, and rearranges the latest parts after each arrival.
//!
//! Deep in a build, a part can only move if another makes exactly enough room. At the open surface
//! every arrangement is possible, so far more changes succeed, and what is buried later is denser.

use super::anew::{self, Preview, Task};
use super::ruin_recreate::RuinRecreate;
use crate::grid::{GridPlacement, GridProblem};
use crate::run::Run;
use crate::search::items::{Items, largest_first};
use crate::search::method::{Claim, Method};
use crate::search::state::Search;

pub(in crate::search) struct IncrementalFill {
    is_due: bool,
    rehearsal: Option<Rehearsal>,
}

/// What a short fill leaves to the long one after it.
struct Rehearsal {
    /// In mm. The long one hopes for no less, although it follows a lower plan.
    goal: f64,
    /// The share of the budget from which the long one is due.
    pause_until: f64,
}

impl IncrementalFill {
    pub fn new(is_due: bool) -> Self {
        Self { is_due, rehearsal: None }
    }
}

impl<'a> Method<'a> for IncrementalFill {
    fn name(&self) -> &'static str {
        "incremental fill"
    }

    fn claim(&self, search: &Search<'a>) -> Claim {
        let used = search.run.used();
        let is_paused = self.rehearsal.as_ref().is_some_and(|it| used < it.pause_until);
        if !self.is_due || is_paused || !search.has_tried_all || search.is_led_off_grid() {
            return Claim::Nothing;
        }
        let tuning = &search.problem.tuning.fill;
        let work = search.run.nominal_work();
        let most = tuning.most_work * copies_that_matter(search).powi(2) / work;
        let share = most.min(tuning.share * (search.compaction_from - used));
        let is_enough = share > 0. && share * work >= tuning.least_work * search.copies() as f64;
        if is_enough { Claim::Until(used + share) } else { Claim::Nothing }
    }

    fn run(&mut self, search: &mut Search<'a>, until: f64) {
        let grid = search.grid;
        let tuning = &grid.tuning.fill;
        let began = search.run.used();
        let is_long = until - began >= tuning.long;
        let reach = search.plan.last_reach(grid);
        let goal = self.rehearsal.as_ref().map_or(tuning.goal * reach, |it| it.goal.min(reach));
        let short = tuning.rehearsal * (until - began);
        let rehearses = self.rehearsal.is_none() && is_long && is_worth_a_rehearsal(search, short);
        let until = if rehearses { began + short } else { until };
        self.is_due = rehearses;
        self.rehearsal =
            rehearses.then_some(Rehearsal { goal, pause_until: until + tuning.pause * short });
        let mut random = search.random.fork();
        let order = largest_first(grid, &Items::of(grid.problem).placeable);
        let plan = anew::pack(search, order, until, |task, run, preview| {
            fill(grid, task, goal, random.u64(..), run, preview)
        });
        let excess = if is_long { tuning.long_excess } else { tuning.short_excess };
        if let Some(plan) =
            plan.filter(|plan| plan.score < search.plan.score.with_reach_times(excess))
        {
            search.set_plan(plan);
            search.plan_is_mature = is_long;
        }
    }
}

fn is_worth_a_rehearsal(search: &Search, share: f64) -> bool {
    let tuning = &search.problem.tuning.fill;
    let for_copies = tuning.least_rehearsal_work_each * search.copies() as f64;
    share * search.run.nominal_work() >= tuning.least_rehearsal_work.max(for_copies)
}

/// All of them if they are of one size; about the large ones if those hold most of the volume.
fn copies_that_matter(search: &Search) -> f64 {
    let sizes = || search.plan.parts().map(|part| search.grid.size(part));
    sizes().sum::<f64>().powi(2)
        / sizes().map(|size| size * size).sum::<f64>().max(f64::MIN_POSITIVE)
}

/// `None` if the run stops it.
fn fill(
    grid: &GridProblem,
    task: &Task,
    goal: f64,
    seed: u64,
    run: &mut Run,
    preview: &mut Preview,
) -> Option<Vec<GridPlacement>> {
    let tuning = &grid.tuning.fill;
    let frame = &grid.frame;
    let goal = if task.is_last && goal > 0. { goal.min(task.ceiling) } else { task.ceiling };
    let ceiling = task.ceiling.min(grid.tuning.fill.first_ceiling * goal);
    let mut build = RuinRecreate::new(grid, task.build, &[], &task.parts, ceiling, seed);
    build.weights.goal = goal;
    build.weights.overshoot = tuning.overshoot;
    let in_a_layer =
        frame.layer_cells() as f64 / frame.typical.powi(if frame.is_flat { 1 } else { 2 });
    let in_focus = ((tuning.layers * in_a_layer) as usize).max(tuning.fewest_in_focus);

    let shares: Vec<f64> =
        task.parts.iter().map(|&part| grid.size(part).powf(tuning.taper)).collect();
    let mut due = run.used();
    let pace = (task.until - due) / (shares.iter().sum::<f64>() * expected_share(grid, task));
    let mut floor = Some(0);
    let mut next_preview = due + tuning.preview_every;
    for (slot, &part) in task.parts.iter().enumerate() {
        if slot > 0 && grid.problem.kind_of[task.parts[slot - 1]] != grid.problem.kind_of[part] {
            floor = Some(0);
        }
        let Some(from) = floor else { continue };
        let layer = land_anyhow(grid, &mut build, slot, from, task.ceiling);
        run.spend(build.layout.take_work());
        // Later changes may open some room below where this copy found none.
        floor = layer.map(|layer| layer.saturating_sub(frame.typical as usize));
        if layer.is_some() {
            build.focus.push(slot);
            build.focus.drain(..build.focus.len().saturating_sub(in_focus));
            due = task.until.min(due + pace * shares[slot]);
            while run.is_before(due) {
                build.round(run);
            }
        }
        let began = run.used();
        if began >= next_preview && began + tuning.preview_every / 2. < task.until {
            preview.show(build.layout.copies(), run);
            let cost = run.used() - began;
            next_preview = began + tuning.preview_every.max(cost / tuning.preview_share);
        }
        if !run.is_running() {
            return None;
        }
    }
    Some(build.layout.copies())
}

/// The share of the task's copies that its build is expected to take.
fn expected_share(grid: &GridProblem, task: &Task) -> f64 {
    let all: f64 = task.parts.iter().map(|&part| grid.size(part)).sum();
    if task.is_last { 1. } else { (task.expected_size / all).clamp(1e-9, 1.) }
}

/// Lands a copy with the ceiling raised as far as it needs, up to the `highest`.
fn land_anyhow(
    grid: &GridProblem,
    build: &mut RuinRecreate,
    slot: usize,
    floor: usize,
    highest: f64,
) -> Option<usize> {
    let longest =
        grid.poses_of(build.members[slot].part).iter().map(|pose| pose.top).reduce(f64::max)?;
    loop {
        let layer = build.land(slot, floor);
        if layer.is_some() || build.layout.ceiling >= highest {
            return layer;
        }
        build.layout.ceiling = highest.min(1.1 * build.layout.ceiling + longest);
    }
}
