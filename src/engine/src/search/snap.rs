//! Carries builds over to a grid: a finer one, or the one that an earlier run left them on.

use super::items::Items;
use super::plan::Plan;
use super::{Clock, Outcome};
use crate::Placement;
use crate::grid::Prepared;
use crate::grid::{Bin, GridPlacement};

/// The plan with each copy where the outcome has it, or where the greedy rule puts it if those
/// cells are taken. `None` if a copy finds no room, or if `like` leaves other copies over.
pub(super) fn snap(
    outcome: &Outcome,
    like: &Plan,
    (prepared, items): (&Prepared, &Items),
    clock: &mut Clock,
) -> Option<Plan> {
    if like.unplaced(items) != outcome.unplaced {
        return None;
    }
    let mut builds = Vec::new();
    for (index, build) in outcome.builds.iter().enumerate() {
        let pins = prepared.pins_of(index);
        let mut bin = Bin::new(prepared, pins);
        let mut loose: Vec<&Placement> =
            build.placements.get(pins.placements.len()..)?.iter().collect();
        loose.retain(|copy| !nearest_spots(prepared, copy).any(|spot| bin.put(spot)));
        let is_whole =
            loose.iter().all(|copy| clock.is_running() && bin.place(copy.part, None, 0).is_some());
        clock.spend(bin.work + 50_000 * build.placements.len() as u64);
        builds.push(is_whole.then(|| bin.spots().to_vec())?);
    }
    Some(like.with_builds(builds, prepared, items))
}

/// In the copy's own orientation. A grid keeps one of the orientations that have equal cells, so
/// the others follow.
fn nearest_spots(prepared: &Prepared, copy: &Placement) -> impl Iterator<Item = GridPlacement> {
    let (frame, part) = (&prepared.frame, copy.part);
    let middle = prepared.job.parts[part].mesh.bounds().middle();
    let poses = prepared.poses_of(part);
    let is_own = |pose: &usize| poses[*pose].at_origin.turn.abs_diff_eq(copy.transform.turn, 1e-7);
    let own = (0..poses.len()).find(is_own);
    let others = 0..if own.is_some() { 0 } else { poses.len() };
    own.into_iter().chain(others).map(move |pose| {
        let offset = copy.transform.point(middle) - poses[pose].at_origin.point(middle);
        let cells = (frame.to_grid * offset / frame.cell).round();
        GridPlacement { part, pose, at: cells.to_array().map(|n| n as usize), floor: 0., step: 0 }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::Catalog;
    use crate::search::greedy;
    use crate::{Options, Packing, samples, verify};

    #[test]
    fn a_build_moves_to_its_own_grid_unchanged_and_to_a_finer_one_intact() {
        let (job, options) = (samples::job(), Options::default());
        let catalog = Catalog::new(&job, job.parts.len(), Vec::new()).unwrap();
        let [coarse, fine] =
            [2., 1.].map(|cell| Prepared::new(&job, &catalog, cell, &options, &()).unwrap());
        let start = greedy(&coarse, &options, &());
        let moved = |to: &Prepared| {
            let clock = &mut Clock::new(None, &());
            let plan = snap(&start.outcome, &start.plan, (to, &start.items), clock).unwrap();
            plan.outcome(to, &start.items).builds
        };
        assert_eq!(moved(&coarse), start.outcome.builds);
        let builds = moved(&fine);
        assert!(builds[0].height(&job) <= 1.03 * start.outcome.builds[0].height(&job));
        verify(Packing::new(job.clone(), builds)).unwrap();
    }
}
