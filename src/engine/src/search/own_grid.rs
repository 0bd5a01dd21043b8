//! The grid of a search, where that of the first pass does not suit its budget.
//!
//! Many passes need coarser cells than one, and the less time there is the more so. And they make
//! it worth voxelizing the parts more closely.

use super::clock::Clock;
use super::outcome::GridOutcome;
use crate::grid::{Fineness, GridProblem, Resolution, affordable_subcell, choose_cell};
use crate::problem::{Options, Strategy};

/// The work that a search without a budget is expected to be.
const UNLIMITED_WORK: f64 = 2e10;
/// Other cells are taken only if they are this many times as large.
const CLEARLY_COARSER: f64 = 1.1;

/// `None` if the `first` serves. A new grid needs a pass of its own, of about `pass_work`.
pub(super) fn own_grid<'a>(
    first: &GridProblem<'a>,
    pass_work: u64,
    earlier: Option<&GridOutcome>,
    options: &Options,
    clock: &Clock,
) -> Option<GridProblem<'a>> {
    let problem = first.problem;
    let work = clock.budget().map_or(UNLIMITED_WORK, |_| clock.nominal_work());
    let cell = match (options.voxel, earlier) {
        (Some(_), _) => first.frame.cell,
        (None, Some(earlier)) => earlier.resolution.cell,
        (None, None) => cell_for(work, first, options.strategy),
    };
    let mut resolution = Resolution::plain(cell);
    if options.strategy == Strategy::Auto && !options.bounding_boxes {
        let spare = first.tuning.cell.subcell_share * work - pass_work as f64;
        // An earlier plan stays valid on finer sub-cells, but not on coarser ones.
        let widest = earlier.map_or(f64::INFINITY, |earlier| earlier.resolution.subcell);
        resolution.subcell = affordable_subcell(problem, spare).min(widest);
    }
    if cell == first.frame.cell && resolution.is_plain(problem) {
        return None;
    }
    // The first grid also serves if this one would take too much memory.
    GridProblem::new(problem, resolution, options, clock).ok()
}

fn cell_for(work: f64, first: &GridProblem, strategy: Strategy) -> f64 {
    let tuning = &first.tuning.cell;
    let rate = if strategy == Strategy::Auto {
        tuning.positions_per_work
    } else {
        tuning.genetic_positions_per_work
    };
    let cell = choose_cell(first.problem, Fineness::for_search(work * rate, tuning));
    if cell > CLEARLY_COARSER * first.frame.cell { cell } else { first.frame.cell }
}
