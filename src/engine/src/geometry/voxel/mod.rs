//! From triangles to cells, and from cells to boxes.
//!
//! Invariant: a [`Cover`] holds every point of its part, and its `grown` cells hold every point
//! within the clearance, both to within the `slack` it was made with. So two parts whose grown
//! cells are disjoint keep the sum of their clearances between them.

mod grid;
mod grow;
mod polyhedron;
mod raster;
#[cfg(test)]
mod tests;

pub(crate) use grid::{Block, Voxels, WORD};
pub use polyhedron::Polyhedron;

use crate::geometry::{Mesh, Transform, Vec3};

/// Sub-cells are given up beyond this many for one part.
const MOST_SUBCELLS: f64 = 4e8;
/// More sub-cells along a cell's edge free hardly any more cells.
const MOST_SUBDIVISION: usize = 8;

/// A box of cubic cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lattice {
    pub origin: Vec3,
    pub cell: f64,
    pub size: [usize; 3],
    /// One cell along Y stands for the whole thickness, so the cells hold a shadow.
    pub flat: bool,
}

impl Lattice {
    /// The cells from `origin` up to `end`. An end within `slack` past a boundary takes no more.
    pub fn reaching(origin: Vec3, end: Vec3, cell: f64, slack: f64, flat: bool) -> Self {
        let mut size =
            ((end - origin - slack) / cell).to_array().map(|n| n.ceil().max(1.) as usize);
        if flat {
            size[1] = 1;
        }
        Self { origin, cell, size, flat }
    }

    pub fn cell_count(&self) -> f64 {
        self.size.iter().map(|&n| n as f64).product()
    }

    fn divided(&self, by: usize) -> Self {
        let [x, y, z] = self.size.map(|n| n * by);
        Self { cell: self.cell / by as f64, size: [x, if self.flat { 1 } else { y }, z], ..*self }
    }
}

/// The cells of one part in one pose.
pub(crate) struct Cover {
    pub bare: Voxels,
    pub grown: Voxels,
}

impl Cover {
    /// Sub-cells are halved as long as they stay at least `subcell` mm wide.
    pub fn new(
        mesh: &Mesh,
        pose: &Transform,
        lattice: &Lattice,
        clearance: f64,
        slack: f64,
        subcell: f64,
    ) -> Self {
        if clearance <= 0. {
            // Sheets with nothing behind them could cross where four cells meet, so an open mesh
            // also takes the cells that it only touches.
            let slack = if mesh.is_sound() { slack } else { -slack };
            let bare = raster::solid(mesh, pose, lattice, slack);
            return Self { grown: bare.clone(), bare };
        }
        // Growing from sub-cells keeps the rounding to whole cells from being paid twice.
        let is_affordable = |by: usize| lattice.divided(by).cell_count() <= MOST_SUBCELLS;
        let mut by = subdivision(clearance / lattice.cell);
        while by > 1 && !is_affordable(by) {
            by -= 1;
        }
        while can_halve(by, lattice.cell, subcell) && is_affordable(2 * by) {
            by *= 2;
        }
        let fine = raster::solid(mesh, pose, &lattice.divided(by), slack);
        let [bare, grown] = grow::coarsen(&fine, by, lattice, clearance - slack);
        Self { bare, grown }
    }
}

/// Into how many sub-cells to divide a cell, so that they measure a clearance of `cells` best.
pub(crate) fn subdivision(cells: f64) -> usize {
    let cost = |by: usize| clearance_error(cells, by) + 0.06 * by as f64;
    let choices = if cells > 4. { 1..=1 } else { 2..=4 };
    choices.min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(1)
}

/// Whether a cell that is divided `by` this may be divided twice as finely, down to `subcell` mm.
pub(crate) fn can_halve(by: usize, cell: f64, subcell: f64) -> bool {
    2 * by <= MOST_SUBDIVISION && cell / (2 * by) as f64 >= subcell
}

/// By how many cells a clearance of `cells` is exceeded when it is rounded up to sub-cells.
pub(crate) fn clearance_error(cells: f64, by: usize) -> f64 {
    ((cells * by as f64 - 1e-6).ceil() / by as f64 - cells).max(0.)
}
