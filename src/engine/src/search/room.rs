//! Offers the room in a build that has left the grid to further copies: waiting ones, and fillers.

use super::builds::{Ceilings, keep_whole_sets};
use super::greedy::{self, Greedy};
use super::items::{largest_first, parts_of, strike_off};
use super::outcome::Outcome;
use super::state::Search;
use crate::grid::{GridContainer, GridLayout, GridProblem};
use crate::model::{Build, Faults, Mode, Placement, Watch};
use crate::verify::Verifier;
use std::cmp::Reverse;

/// About what it takes to check and voxelize a copy, for each cell of its surface or each triangle.
const CELL_WORK: f64 = 400.;
const TRIANGLE_WORK: f64 = 100.;

/// A build whose copies all stay, on the grid.
fn layout_around<'a>(
    grid: &'a GridProblem<'a>,
    verifier: &Verifier,
    build: &Build,
    is_hurried: impl Fn() -> bool + Sync,
) -> Result<GridLayout<'a>, Faults> {
    let removal = verifier.check_open(grid.problem.job, build)?.unwrap_or_default();
    let container =
        GridContainer::new(grid.problem, &grid.frame, &build.placements, &removal, is_hurried);
    let mut layout = GridLayout::new(grid, &container);
    layout.work = fixing_work(grid, build) as u64;
    Ok(layout)
}

fn fixing_work(grid: &GridProblem, build: &Build) -> f64 {
    let meshes = || parts_of(&build.placements).map(|part| &grid.problem.kind(part).mesh);
    let area: f64 = meshes().map(|mesh| mesh.area()).sum();
    let triangles: usize = meshes().map(|mesh| mesh.triangles().len()).sum();
    (CELL_WORK * area / grid.frame.cell.powi(2)).max(TRIANGLE_WORK * triangles as f64)
}

/// The share of the budget that [`offer_to_waiting`] takes.
pub(super) fn cost(search: &Search, build: &Build) -> f64 {
    search.run.share_of_serial(fixing_work(search.grid, build))
}

fn added(grid: &GridProblem, layout: &GridLayout) -> Vec<Placement> {
    layout.copies().iter().map(|copy| grid.placement(copy)).collect()
}

/// Whether [`offer_to_waiting`] could change anything, and there is time for it. A build that is
/// past the roof is of no use without it.
pub(super) fn is_wanted(search: &Search, outcome: &Outcome, build: usize) -> bool {
    let copies = &outcome.builds[build];
    let is_past_roof = copies.placements.iter().any(|copy| search.problem.passes_roof(copy));
    let others_wait = !outcome.left.is_empty() || build + 1 < outcome.builds.len();
    is_past_roof
        || (others_wait
            && search.run.used() + cost(search, copies)
                <= 1. + search.problem.tuning.compaction.offer_overrun)
}

/// Cuts a build off at the roof, and adds to it what there is room for of the copies that are left
/// over or in the last build. The search is offered the result.
pub(super) fn offer_to_waiting(search: &mut Search, outcome: Outcome, build: usize) -> Outcome {
    let filled = filled_up(search, outcome.clone(), build).unwrap_or_else(|faults| {
        search.run.warn(faults.warning("a build of the search was not filled up"));
        outcome
    });
    search.offer(filled.clone());
    filled
}

fn filled_up(search: &mut Search, mut outcome: Outcome, build: usize) -> Result<Outcome, Faults> {
    let grid = search.grid;
    let pinned = |build: usize| grid.container(build).fixed.len();
    let mut loose = outcome.builds[build].placements.split_off(pinned(build));
    let mut out: Vec<Placement> =
        loose.extract_if(.., |copy| search.problem.passes_roof(copy)).collect();
    out.extend(keep_whole_sets(search.problem, &mut loose));
    outcome.builds[build].placements.extend(loose);
    outcome.left.extend(parts_of(&out));

    let last = outcome.builds.len() - 1;
    let mut in_last = if build < last {
        outcome.builds[last].placements.split_off(pinned(last))
    } else {
        Vec::new()
    };
    let mut waiting: Vec<usize> = parts_of(&in_last).chain(outcome.left.iter().copied()).collect();
    waiting.retain(|&part| search.problem.sets.allow(part, build));
    let run = &search.run;
    let is_hurried = || run.is_late() || !run.watch.keep_going();
    let mut layout = layout_around(grid, search.verifier, &outcome.builds[build], is_hurried)?;
    layout.parallel = search.run.allows_races();
    greedy::add_whole_sets(grid, &mut layout, &waiting, &search.run.watch);
    search.run.spend(layout.take_work());
    let added = added(grid, &layout);

    // Those that were left over count as taken first, and then the highest of the last build.
    let mut from_last: Vec<usize> = parts_of(&added).collect();
    strike_off(&mut from_last, outcome.left.iter().copied());
    strike_off(&mut outcome.left, parts_of(&added));
    in_last.sort_by_cached_key(|copy| Reverse(search.problem.job.top_of(copy).to_bits()));
    strike_off(&mut in_last, from_last.iter().copied());
    outcome.builds[build].placements.extend(added);
    outcome.builds[last].placements.extend(in_last);
    outcome.builds.retain(|build| !build.placements.is_empty());
    let tail =
        if from_last.is_empty() { outcome.builds.len() } else { last.min(outcome.builds.len()) };
    let repacked = repacked_from(search, &outcome, tail);
    let is_better = !repacked.was_stopped
        && repacked.score(search.problem).beats(&outcome.score(search.problem));
    Ok(if is_better { repacked } else { outcome })
}

/// With the builds from `first` on, and what is left over, packed in one greedy pass.
fn repacked_from(search: &mut Search, outcome: &Outcome, first: usize) -> Outcome {
    let grid = search.grid;
    let mut waiting = outcome.left.clone();
    for (index, build) in outcome.builds.iter().enumerate().skip(first) {
        waiting.extend(parts_of(&build.placements[grid.container(index).fixed.len()..]));
    }
    let mut greedy = Greedy::new(grid, Ceilings::at_roof(search.problem)).charged_to(&search.run);
    // The time may be over, but these copies must have a build.
    let order = largest_first(grid, &waiting);
    let tail = greedy.pack(vec![Vec::new(); first], order, &search.run.watch).outcome(grid);
    search.run.spend(greedy.take_work());
    let builds = outcome.builds[..first].iter().chain(&tail.builds[first..]).cloned().collect();
    Outcome { builds, slack: outcome.slack, ..tail }
}

/// Adds filler parts to finished builds, where they cost no height.
pub(super) fn add_fillers(
    grid: &GridProblem,
    verifier: &Verifier,
    builds: &mut [Build],
) -> Result<(), Faults> {
    let job = grid.problem.job;
    let mut fillers: Vec<usize> =
        (0..job.parts.len()).filter(|&part| job.parts[part].filler).collect();
    fillers.sort_by_key(|&part| Reverse((job.parts[part].priority, grid.size(part).to_bits())));
    let mut wanted = grid.problem.loose.clone();
    for build in builds {
        if fillers.iter().all(|&part| wanted[part] == 0) {
            break;
        }
        let mut layout = layout_around(grid, verifier, build, || false)?;
        layout.parallel = true;
        // A plate's room is its area, so a filler there may be the tallest part.
        if job.mode() != Mode::Plate {
            layout.ceiling = build.height(job);
        }
        for &part in &fillers {
            while wanted[part] > 0 && layout.place_lowest(part, None).is_some() {
                wanted[part] -= 1;
            }
        }
        build.placements.extend(added(grid, &layout));
    }
    Ok(())
}
