//! The grid of a search, where that of the first pass does not suit its budget.
//!
//! Many passes need coarser cells than one, and the less time there is the more so. And they make
//! it worth voxelizing the parts more closely.

use crate::grid::{Fineness, GridProblem, Resolution, affordable_subcell, choose_cell};
use crate::model::{GridBuilds, Strategy};
use crate::run::Run;

/// `None` if the `first` serves. A new grid needs a pass of its own, of about `pass_work`.
pub(super) fn own_grid<'a>(
    first: &GridProblem<'a>,
    pass_work: u64,
    earlier: Option<&GridBuilds>,
    run: &Run,
) -> Option<GridProblem<'a>> {
    let (problem, options) = (first.problem, run.options);
    let work = run.budget().map_or(first.tuning.cell.unlimited_work, |_| run.nominal_work());
    let cell = match (options.voxel, earlier) {
        (Some(_), _) => first.frame.cell,
        (None, Some(earlier)) => earlier.cell,
        (None, None) => cell_for(work, first, options.strategy),
    };
    let mut resolution = Resolution::plain(cell);
    if options.strategy == Strategy::Auto && !options.bounding_boxes {
        let spare = first.tuning.cell.subcell_share * work - pass_work as f64;
        // An earlier plan stays valid on finer sub-cells, but not on coarser ones.
        let widest = earlier.map_or(f64::INFINITY, |earlier| earlier.subcell);
        resolution.subcell = affordable_subcell(problem, spare).min(widest);
    }
    if cell == first.frame.cell && resolution.is_plain(problem) {
        return None;
    }
    // The first grid also serves if this one would take too much memory.
    GridProblem::new(problem, resolution, options, run).ok()
}

fn cell_for(work: f64, first: &GridProblem, strategy: Strategy) -> f64 {
    let tuning = &first.tuning.cell;
    let rate = if strategy == Strategy::Auto {
        tuning.positions_per_work
    } else {
        tuning.genetic_positions_per_work
    };
    let cell = choose_cell(first.problem, Fineness::for_search(work * rate, tuning));
    if cell > tuning.clearly_coarser * first.frame.cell { cell } else { first.frame.cell }
}
