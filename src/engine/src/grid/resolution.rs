//! How closely a grid follows the parts.
//!
//! A part's clearance is measured from the sub-cells that it touches. Finer ones leave more cells
//! free around curved and sloping faces. They cost time once, where finer cells slow every step.

use crate::geometry::voxel::{can_halve, subdivision};
use crate::problem::{Kind, Problem};

/// About what it takes to voxelize one triangle, and one sub-cell of a surface.
const TRIANGLE_WORK: f64 = 200.;
const SUBCELL_WORK: f64 = 24.;

/// In mm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Resolution {
    pub cell: f64,
    /// Sub-cells are halved as long as they stay this wide.
    pub subcell: f64,
}

impl Resolution {
    /// With no more sub-cells than the clearance needs.
    pub fn plain(cell: f64) -> Self {
        Self { cell, subcell: f64::INFINITY }
    }

    pub fn is_plain(self, problem: &Problem) -> bool {
        let by = subdivision(problem.clearance / self.cell);
        problem.clearance <= 0. || !can_halve(by, self.cell, self.subcell)
    }
}

/// The finest sub-cell with which all kinds are voxelized in this much work.
pub(crate) fn affordable_subcell(problem: &Problem, work: f64) -> f64 {
    // Orientations that are quarter turns apart share their cells.
    let quarter_turns = if problem.job.mode().is_flat() { 4 } else { 24 };
    let total = |of: fn(&Kind) -> f64| -> f64 {
        let times = |kind: &Kind| kind.rotations.len().div_ceil(quarter_turns) as f64;
        problem.kinds_in_use().map(|kind| times(kind) * of(kind)).sum()
    };
    let spare = work - TRIANGLE_WORK * total(|kind| kind.mesh.triangles().len() as f64);
    if spare <= 0. {
        return f64::INFINITY;
    }
    (SUBCELL_WORK * total(|kind| kind.mesh.area()) / spare).sqrt()
}
