//! Carries builds over to a grid: a finer one, or the one that an earlier run left them on.

use super::builds::{Ceilings, Filled};
use super::outcome::Outcome;
use super::plan::Plan;
use crate::grid::{GridLayout, GridPlacement, GridProblem};
use crate::model::Placement;
use crate::run::Run;

/// The plan with each copy where the outcome has it, or where the greedy rule puts it if those
/// cells are taken. `None` if a copy finds no room.
pub(super) fn snap(
    outcome: &Outcome,
    grid: &GridProblem,
    ceilings: Ceilings,
    run: &mut Run,
) -> Option<Plan> {
    let mut builds = Vec::new();
    for (index, build) in outcome.builds.iter().enumerate() {
        let container = grid.container(index);
        let mut layout = GridLayout::new(grid, container);
        layout.ceiling = ceilings.of(index);
        let mut loose: Vec<&Placement> =
            build.placements.get(container.fixed.len()..)?.iter().collect();
        // The cap on density admits a build from the floor up.
        loose.sort_by_cached_key(|copy| grid.problem.job.top_of(copy).to_bits());
        loose.retain(|copy| {
            !nearest_places(grid, copy).any(|place| layout.try_put(layout.len(), place))
        });
        loose.sort_by(|a, b| grid.size(b.part).total_cmp(&grid.size(a.part)));
        let is_whole = loose
            .iter()
            .all(|copy| run.is_running() && layout.place_lowest(copy.part, None).is_some());
        run.spend(layout.take_work());
        builds.push(is_whole.then(|| layout.copies())?);
    }
    Some(Plan::new(
        grid,
        Filled { builds, left: outcome.left.clone(), was_stopped: outcome.was_stopped },
    ))
}

/// In the copy's own orientation. A grid keeps one of the orientations that have equal cells, so
/// the others follow.
fn nearest_places(grid: &GridProblem, copy: &Placement) -> impl Iterator<Item = GridPlacement> {
    let middle = grid.problem.job.parts[copy.part].mesh.bounds().middle();
    let poses = grid.poses_of(copy.part);
    let own = poses
        .iter()
        .position(|pose| pose.at_origin.rotation.abs_diff_eq(copy.transform.rotation, 1e-7));
    let tried = own.map_or(0..poses.len(), |own| own..own + 1);
    tried.map(move |pose| {
        let offset = copy.transform.point(middle) - poses[pose].at_origin.point(middle);
        let cells = (grid.frame.to_grid * offset / grid.frame.cell).round();
        GridPlacement { part: copy.part, pose, at: cells.to_array().map(|n| n as usize) }
    })
}
