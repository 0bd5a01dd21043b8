//! The build volume as a grid.
//!
//! The grid's Z is the open axis, along which the search saves room. In a stack that is the
//! height. On a plate or a sheet it is the build's X, and the grid is one cell thick.

use super::Catalog;
use crate::geometry::voxel::Block;
use crate::geometry::{Bounds, Mat3, Vec3};
use crate::grid::Strides;
use crate::{Bed, Job, Mode};

/// What lies within this share of a typical part is near.
const NEAR: f64 = 0.15;
/// Stands for an endless number of layers.
const ENDLESS: f64 = 1e9;

pub(crate) struct GridFrame {
    /// From the build's axes to the grid's.
    pub to_grid: Mat3,
    pub flat: bool,
    pub cell: f64,
    pub slack: f64,
    /// The usual clearance, by which the grid reaches past the walls.
    pub clearance: f64,
    /// The corner of the first cell, in the grid's axes.
    pub origin: Vec3,
    /// Where surfaces may be, in the grid's axes.
    pub room: Bounds,
    pub size: [usize; 3],
    pub strides: Strides,
    /// The cells across a typical part, and within how many it counts as near another.
    pub typical: f64,
    pub near: usize,
}

pub(super) fn to_grid(mode: Mode) -> Mat3 {
    if mode == Mode::Stack { Mat3::IDENTITY } else { Mat3::from_cols(Vec3::Z, Vec3::X, Vec3::Y) }
}

/// A box in the grid's axes. Multiplying would turn an endless side into NaN.
fn permuted(to_grid: &Mat3, bounds: &Bounds) -> Bounds {
    let pick = |corner: [f64; 3]| [0, 1, 2].map(|axis| corner[to_grid.row(axis).max_position()]);
    Bounds { min: pick(bounds.min), max: pick(bounds.max) }
}

impl GridFrame {
    pub fn new(job: &Job, catalog: &Catalog, cell: f64) -> Self {
        let (to_grid, flat) = (to_grid(job.mode), job.mode != Mode::Stack);
        let room = permuted(&to_grid, &job.room());
        let widest = catalog.kinds.iter().map(|kind| kind.clearance).fold(0., f64::max);
        let rim = rim(widest, catalog.clearance, cell);
        let cells = ((room.extent() + 2. * rim) / cell).ceil() + 2.;
        let mut size = cells.min(Vec3::splat(ENDLESS)).to_array().map(|n| n as usize);
        if flat {
            size[1] = 1;
        }
        let (slack, clearance, origin) = (catalog.slack, catalog.clearance, room.low() - rim);
        let typical = super::cell_size::typical_size(job, catalog) / cell;
        let near = (typical * NEAR).round().clamp(1., 200.) as usize;
        let strides = Strides::new(size[0], size[1]);
        Self { to_grid, flat, cell, slack, clearance, origin, room, size, strides, typical, near }
    }

    /// From a part's bounding box to the corner of its grid. It is the usual clearance and a
    /// whole number of cells, so that every part can lie exactly against a wall.
    pub fn rim(&self, clearance: f64) -> f64 {
        rim(clearance, self.clearance, self.cell)
    }

    /// The cells that are lost to keep-out zones and to the corners around a round bed.
    pub fn obstacles(&self, job: &Job) -> Vec<Block> {
        let mut zones = job.volume.keep_out.clone();
        if let Bed::Round { diameter } = job.volume.bed {
            let (middle, far) = (diameter / 2., f64::INFINITY);
            let radius = middle - job.margin + self.clearance;
            for step in 0..self.size[if self.flat { 2 } else { 0 }] {
                let x = self.origin.x + step as f64 * self.cell;
                let reach = (x - middle).abs().max((x + self.cell - middle).abs());
                let half = (radius * radius - reach * reach).max(0.).sqrt();
                let zone =
                    |from, to| Bounds { min: [x, from, -far], max: [x + self.cell, to, far] };
                zones.extend([zone(-far, middle - half), zone(middle + half, far)]);
            }
        }
        zones.iter().filter_map(|zone| self.block(zone)).collect()
    }

    fn block(&self, zone: &Bounds) -> Option<Block> {
        let zone = permuted(&self.to_grid, zone);
        let size = Vec3::from(self.size.map(|n| n as f64));
        let cells = |corner: Vec3| ((corner - self.origin) / self.cell).min(size);
        let mut min = cells(zone.low() + self.slack).floor().to_array().map(|n| n as u32);
        let mut max = cells(zone.high() - self.slack).ceil().to_array().map(|n| n as u32);
        if self.flat {
            (min[1], max[1]) = (0, 1);
        }
        (0..3).all(|axis| min[axis] < max[axis]).then_some(Block { min, max })
    }
}

fn rim(clearance: f64, usual: f64, cell: f64) -> f64 {
    usual + ((clearance - usual) / cell - 1e-9).ceil().max(0.) * cell
}
