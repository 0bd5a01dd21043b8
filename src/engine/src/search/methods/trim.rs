//! Seats anew the few parts that stick out of a build.
//!
//! A pass likes a low centre of mass, so it may stand one of its last large parts on end where
//! that part could have lain on top.

use super::ruin_recreate::RuinRecreate;
use crate::grid::GridProblem;
use crate::search::plan::Plan;

/// The plan with its last build lower, if a few moves can do that.
pub(in crate::search) fn trimmed(grid: &GridProblem, plan: &Plan) -> Option<Plan> {
    let frame = &grid.frame;
    let most_moves = grid.tuning.ruin.most_trimmed;
    let last = plan.builds.len().checked_sub(1)?;
    let copies = &plan.builds[last];
    let mut top = grid.reach(copies);
    let highest = copies.iter().filter(|copy| grid.top(copy) > top - frame.cell + frame.slack);
    if highest.count() > most_moves {
        return None;
    }
    let mut build = RuinRecreate::new(grid, last, copies, &[], top, 0);
    let mut moves = 0;
    let mut lowest = None;
    loop {
        build.lower_ceiling(top - frame.cell);
        let waiting = build.waiting();
        moves += waiting.len();
        // The pass left no room much further down.
        let land = |&slot: &usize| {
            build.land(slot, copies[slot].at[2].saturating_sub(frame.typical as usize)).is_some()
        };
        if waiting.is_empty() || moves > most_moves || !waiting.iter().all(land) {
            return lowest.map(|copies| plan.with_build(grid, last, copies));
        }
        top = grid.reach(lowest.insert(build.layout.copies()));
    }
}
