//! Patterns as blocks in a mixed order.
//!
//! A kind with many copies may pack far better in a pattern than among other parts. Such patterns
//! are laid as slabs, one on the other. They become the pins of a job that is otherwise the same,
//! and every method then packs the rest into and around them.

use super::builds::Ceilings;
use super::greedy::Greedy;
use super::items::{Items, largest_first, parts_of, strike_off};
use super::methods::rows;
use crate::contact::{CHECK_WORK, PatternSearch};
use crate::geometry::Transform;
use crate::grid::GridProblem;
use crate::model::{Build, Job, Placement, Removal};
use crate::run::Run;
use crate::verify::Verifier;
use std::cmp::Reverse;
use std::collections::BTreeMap;

pub(super) const NAME: &str = "blocks";

/// The job with its blocks pinned.
pub(super) struct Blocks {
    pub job: Job,
    pub removal: Vec<Vec<Removal>>,
    /// Of the size of all copies.
    pub share: f64,
}

/// The builds so far, each with its pins first.
struct Stack<'a> {
    grid: &'a GridProblem<'a>,
    builds: Vec<Vec<Placement>>,
    /// The build that takes the next slab.
    open: usize,
}

/// `None` if no pattern is worth it.
pub(super) fn lay(grid: &GridProblem, verifier: &Verifier, run: &mut Run) -> Option<Blocks> {
    let problem = grid.problem;
    let tuning = &problem.tuning.blocks;
    let until = run.used() + tuning.share;
    let pinned = problem.job.pinned_builds().map(<[_]>::to_vec);
    let mut stack = Stack { grid, builds: pinned.collect(), open: 0 };
    let all = size_of(grid, &Items::of(problem).placeable);
    let mut in_blocks = 0.;
    for mut parts in series(grid) {
        if (until - run.used()) * run.nominal_work() < tuning.least_work || !run.is_running() {
            break;
        }
        let before = size_of(grid, &parts);
        let Some(pitch) = greedy_pitch(grid, &parts, run) else { continue };
        let gap = rows::gap(problem, &parts);
        let mut finder =
            PatternSearch::new(problem, verifier, parts[0], gap, grid.isa, run.options.seed);
        while parts.len() >= tuning.fewest_copies && run.is_before(until) {
            let Some(slab) = stack.next_slab(&mut finder, &parts, pitch, run) else { break };
            strike_off(&mut parts, parts_of(&slab));
            stack.add(slab);
        }
        in_blocks += before - size_of(grid, &parts);
    }
    if in_blocks == 0. {
        return None;
    }
    let mut job = problem.job.clone();
    job.pins = stack.builds;
    let mut removal = Vec::new();
    for pins in job.pinned_builds() {
        run.spend(CHECK_WORK * pins.len() as u64);
        // Only a sample of each pattern has been checked so far.
        match verifier.check_pins(&job, &Build::new(pins.to_vec())) {
            Ok(steps) => removal.push(steps.unwrap_or_default()),
            Err(faults) => {
                run.warn(faults.warning("patterns are not used as blocks"));
                return None;
            }
        }
    }
    Some(Blocks { job, removal, share: in_blocks / all })
}

fn size_of(grid: &GridProblem, parts: &[usize]) -> f64 {
    parts.iter().map(|&part| grid.size(part)).sum()
}

/// The copies of each kind that could make a block, the largest lot first. Small lots are left to
/// fill the hollows. A single kind is the method of patterns' own work.
fn series(grid: &GridProblem) -> Vec<Vec<usize>> {
    let problem = grid.problem;
    let tuning = &problem.tuning.blocks;
    let mut parts = Items::of(problem).placeable;
    let all = size_of(grid, &parts);
    parts.sort_by_key(|&part| (problem.objective.class_of(part), problem.sets.of(part)));
    let mut kinds: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    parts.iter().for_each(|&part| kinds.entry(problem.kind_of[part]).or_default().push(part));
    let is_mixed = kinds.len() > 1;
    let mut lots: Vec<Vec<usize>> = kinds.into_values().collect();
    lots.retain(|lot| {
        is_mixed
            && lot.len() >= tuning.fewest_copies
            && grid.problem.has_a_pitch(lot[0])
            && size_of(grid, lot) >= tuning.least_lot * all
    });
    lots.sort_by_cached_key(|lot| Reverse(size_of(grid, lot).to_bits()));
    lots
}

/// The reach that a greedy pass over these copies alone needs for each.
fn greedy_pitch(grid: &GridProblem, parts: &[usize], run: &mut Run) -> Option<f64> {
    let mut greedy = Greedy::new(grid, Ceilings::at_roof(grid.problem)).charged_to(run);
    let pinned = vec![Vec::new(); grid.pinned_builds()];
    let mut plan = greedy.pack(pinned, largest_first(grid, parts), run);
    if plan.builds.iter().all(Vec::is_empty) {
        plan = greedy.pack(Vec::new(), largest_first(grid, parts), run);
    }
    run.spend(greedy.take_work());
    let fullest = plan.builds.iter().max_by_key(|copies| copies.len())?;
    (!plan.was_stopped && !fullest.is_empty()).then(|| grid.reach(fullest) / fullest.len() as f64)
}

impl Stack<'_> {
    fn copies(&self) -> &[Placement] {
        self.builds.get(self.open).map_or(&[], Vec::as_slice)
    }

    fn add(&mut self, slab: Vec<Placement>) {
        self.builds.resize_with(self.builds.len().max(self.open + 1), Vec::new);
        self.builds[self.open].extend(slab);
    }

    /// In the open build, or in the next if the roof is too near. `pitch` is what it has to beat.
    fn next_slab(
        &mut self,
        finder: &mut PatternSearch,
        parts: &[usize],
        pitch: f64,
        run: &mut Run,
    ) -> Option<Vec<Placement>> {
        let job = self.grid.problem.job;
        if let Some(slab) = self.slab(finder, parts, pitch, run) {
            return Some(slab);
        }
        let reach = job.reach_of(self.copies());
        let is_cramped = reach > 0. && reach + pitch * parts.len() as f64 > job.container(0).roof();
        if !is_cramped || Some(self.open + 1) == job.max_builds {
            return None;
        }
        self.open += 1;
        let slab = self.slab(finder, parts, pitch, run);
        self.open -= usize::from(slab.is_none());
        slab
    }

    fn slab(
        &self,
        finder: &mut PatternSearch,
        parts: &[usize],
        pitch: f64,
        run: &mut Run,
    ) -> Option<Vec<Placement>> {
        let problem = self.grid.problem;
        let job = problem.job;
        let axis = job.mode().open_axis();
        let gap = rows::gap(problem, parts);
        let mut container = job.empty_container();
        let below = job.box_around(self.copies(), gap);
        let floor = below.map_or(container.room.min[axis], |taken| taken.max[axis]);
        container.room.min[axis] = floor;
        let mut parts = parts.to_vec();
        parts.retain(|&part| problem.sets.allow(part, self.open));

        let mut best = None;
        let mut to_beat = pitch * (1. - problem.tuning.blocks.least_gain);
        let mut depth = to_beat * parts.len() as f64;
        // The first try tells how deep a slab of all copies is.
        for _ in 0..2 {
            let ceiling = container.roof().min(floor + depth);
            if ceiling <= floor {
                break;
            }
            let places: Vec<Transform> = finder.fill(&container, ceiling, &|| run.is_running());
            run.spend(std::mem::take(&mut finder.work));
            let copies = parts.iter().zip(&places).map(|(&part, at)| Placement::new(part, *at));
            let mut slab: Vec<Placement> = copies.collect();
            problem.cut_to_caps(self.copies(), &mut slab);
            let own_pitch = (job.reach_of(&slab) - floor) / slab.len() as f64;
            if slab.len() < problem.tuning.blocks.fewest_copies / 2 || own_pitch >= to_beat {
                break;
            }
            to_beat = own_pitch;
            depth = (ceiling - floor) * parts.len() as f64 / places.len() as f64;
            best = Some(slab);
            if floor + depth >= container.roof() {
                break;
            }
        }
        best
    }
}
