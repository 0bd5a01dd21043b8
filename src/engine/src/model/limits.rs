//! How large a job may be, and how exactly lengths are taken.

use super::PackError;
use crate::geometry::Mesh;

/// Copies in one job.
pub(crate) const COPIES: usize = 200_000;
/// Cells around one part.
pub(crate) const PART_CELLS: f64 = 5e8;
/// Cells around all distinct parts in all their orientations.
pub(crate) const POSE_CELLS: f64 = 6e9;
/// Cells in the used height of one build.
pub(crate) const BUILD_CELLS: f64 = 2e9;
/// Cells in one layer.
pub(crate) const LAYER_CELLS: f64 = 1.6e7;
/// Worker threads.
pub(crate) const THREADS: usize = 1024;
/// Individuals in a generation.
pub(crate) const POPULATION: usize = 10_000;
/// What a mesh with no height or width is given where it must take up room, in mm.
pub(crate) const THINNEST: f64 = 0.01;

/// How far short of a rule the verifier lets a length fall, among parts whose smallest has this
/// diagonal. It allows for the single precision of STL and 3MF.
pub(crate) fn tolerance(diagonal: f64) -> f64 {
    (diagonal * 1e-4).min(2e-4)
}

/// How far past a wall the verifier lets a part reach. A mesh far from its origin has coarser
/// coordinates, so its size is less certain.
pub(crate) fn wall_tolerance(mesh: &Mesh, tolerance: f64) -> f64 {
    const MOST: f64 = 9e-4;
    let bounds = mesh.bounds();
    let farthest = bounds.low().abs().max(bounds.high().abs()).max_element();
    tolerance.max((farthest * f64::from(f32::EPSILON) * 0.6).min(MOST))
}

/// How far the search lets a face reach past a cell boundary and still takes it to lie on it.
pub(crate) fn slack(diagonal: f64) -> f64 {
    tolerance(diagonal) / 8.
}

/// `load` is the number of cells over its limit.
pub(crate) fn check_cells(load: f64, cell: f64) -> Result<(), PackError> {
    if load <= 1. { Ok(()) } else { Err(PackError::CellTooSmall { cell }) }
}
