//! Packs past the roof, in the hope of ending below it.
//!
//! A search lowers a build by a seventh or so, and the last of that comes only from compaction. So
//! where a few copies are left over or start another build, it packs them all under a raised
//! ceiling, exactly as it would in a taller volume. Meanwhile the best result is that plan cut off
//! at the roof. If the hope fails, the search goes on from the cut.

use super::builds::{Ceilings, keep_whole_sets};
use super::greedy::Greedy;
use super::items::{largest_first, parts_of, strike_off};
use super::outcome::Scored;
use super::plan::Plan;
use super::state::Search;

pub(super) struct Overflow {
    /// The best plan under the roof.
    cut: Plan,
    /// The cell of its grid.
    cell: f64,
    /// The number of the plan that was last cut.
    cut_number: u64,
}

impl Overflow {
    /// Raises the search's ceilings, if that lets it leave less over or save a build.
    pub fn begin(search: &mut Search) -> Option<Self> {
        let builds = search.plan.builds.len();
        let firsts = if search.plan.left.is_empty() {
            [builds.checked_sub(2), None]
        } else {
            [builds.checked_sub(1), Some(builds)]
        };
        // Several plates gain more by exchanging copies than one of them gains by being lowered.
        let is_flat = search.problem.job.mode().is_flat();
        let mut firsts = firsts.into_iter().flatten().filter(|&first| first == 0 || !is_flat);
        let (ceilings, plan) = firsts.find_map(|first| raised_from(search, first))?;
        let cut = search.plan.clone();
        search.ceilings = ceilings;
        search.set_plan(plan);
        Some(Self { cut, cell: search.grid.frame.cell, cut_number: search.plan_number })
    }

    /// The cut is not charged to the budget, so that the search takes the same course as in a
    /// taller volume.
    pub fn offer_cut(&mut self, search: &mut Search) {
        if std::mem::replace(&mut self.cut_number, search.plan_number) == search.plan_number
            || search.best.has(&search.lead)
        {
            return;
        }
        let cut = cut(search);
        search.best.offer(&Scored::new(search.problem, cut.outcome(search.grid), search.method));
        if !cut.was_stopped
            && (cut.is_better_than(&self.cut) || self.cell != search.grid.frame.cell)
        {
            self.cut = cut;
            self.cell = search.grid.frame.cell;
        }
    }

    /// Lowers the ceilings to the roof again, if what is left of the budget is not expected to
    /// bring the lead below it.
    pub fn is_given_up(&mut self, search: &mut Search) -> bool {
        let tuning = &search.problem.tuning.overflow;
        let gain = match search.run.used() {
            used if used >= search.compaction_from => tuning.gain_from_compaction,
            used if used >= 0.5 || search.plan_is_mature => tuning.gain_from_middle,
            _ => return false,
        };
        let highest = search.lead.outcome.reaches(search.problem).fold(0., f64::max);
        if highest * (1. - gain) <= search.ceilings.roof || self.cell != search.grid.frame.cell {
            return false;
        }
        search.ceilings = Ceilings::at_roof(search.problem);
        let own = Scored::new(search.problem, self.cut.outcome(search.grid), search.method);
        let best = search.best.overall.clone();
        search.lead = best.filter(|it| it.outcome.starts_with_pins(search.problem)).unwrap_or(own);
        search.set_plan(self.cut.clone());
        true
    }
}

fn raised_from(search: &Search, first: usize) -> Option<(Ceilings, Plan)> {
    let grid = search.grid;
    let ceilings =
        Ceilings { first_raised: first, raised: grid.frame.raised_roof, ..search.ceilings };
    let parts = search.plan.parts_from(first);
    // What a further build under the roof does not take can only be sets.
    let is_for_sets = first == search.plan.builds.len();
    if !is_for_sets && !grid.may_hold(parts.iter().copied(), ceilings.raised) {
        return None;
    }
    let done = search.plan.builds[..first].to_vec();
    let order = largest_first(grid, &parts);
    let plan = Greedy::new(grid, ceilings).in_parallel().pack(done, order, &search.run);
    let outcome = plan.outcome(grid);
    let caps_allow = outcome.builds.iter().all(|build| {
        let volume = parts_of(&build.placements).map(|part| search.problem.volume_of(part)).sum();
        search.problem.caps.least_build_height(volume) <= search.problem.job.room().max[2]
    });
    let is_gain = outcome.score(search.problem).outranks(&search.lead.score);
    (!plan.was_stopped && (plan.left.is_empty() || is_for_sets) && caps_allow && is_gain)
        .then_some((ceilings, plan))
}

/// The search's plan without what is past the roof. Those copies are offered the room below it,
/// and then further builds.
fn cut(search: &Search) -> Plan {
    let grid = search.grid;
    let ceilings = Ceilings::at_roof(search.problem);
    let mut greedy = Greedy::new(grid, ceilings).in_parallel();
    let mut waiting = search.plan.left.clone();
    let mut builds = Vec::new();
    for (index, mut copies) in search.plan.builds.iter().cloned().enumerate() {
        let mut out: Vec<_> = copies
            .extract_if(.., |copy| grid.top(copy) > ceilings.roof + grid.frame.slack)
            .collect();
        out.extend(keep_whole_sets(search.problem, &mut copies));
        waiting.extend(parts_of(&out));
        if copies.is_empty() && index >= grid.pinned_builds() {
            continue;
        }
        if !out.is_empty() {
            let kept = copies.len();
            copies = greedy.add_to(builds.len(), &copies, &waiting, &search.run);
            strike_off(&mut waiting, parts_of(&copies[kept..]));
        }
        builds.push(copies);
    }
    greedy.pack(builds, largest_first(grid, &waiting), &search.run)
}
