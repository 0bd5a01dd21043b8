//! The build volume as a grid.
//!
//! The grid's Z is the open axis, along which the search saves room. On a plate or a sheet, the
//! grid is one cell thick.

use super::resolution::Resolution;
use super::strides::Strides;
use super::typical::typical_size;
use crate::geometry::planar::Circle;
use crate::geometry::voxel::Block;
use crate::geometry::{Bounds, Mat3, Mesh, Transform, Vec3};
use crate::model::{Container, Mode};
use crate::problem::Problem;
use crate::shapes::{Sampling, StandIn};

/// Stands for an endless number of layers.
const ENDLESS: f64 = 1e9;

pub(crate) struct GridFrame {
    /// From the build's axes to the grid's.
    pub to_grid: Mat3,
    pub is_flat: bool,
    pub cell: f64,
    /// See [`Resolution`].
    pub subcell: f64,
    pub slack: f64,
    /// The usual clearance, by which the grid reaches past the walls.
    pub clearance: f64,
    /// The corner of the first cell, in the grid's axes.
    pub origin: Vec3,
    /// Where surfaces may be, in the grid's axes.
    pub room: Bounds,
    /// How far past the roof a search may pack while it hopes to end below it.
    pub raised_roof: f64,
    pub size: [usize; 3],
    pub(super) strides: Strides,
    /// The cells across a typical part, and within how many it counts as near another.
    pub typical: f64,
    pub near: usize,
}

/// Takes the open axis to Z, and keeps the axes in their cyclic order.
pub(super) fn to_grid(mode: Mode) -> Mat3 {
    let image = |axis: usize| Vec3::AXES[(axis + 2 - mode.open_axis()) % 3];
    Mat3::from_cols(image(0), image(1), image(2))
}

/// A box in the grid's axes. Multiplying would turn an endless side into NaN.
pub(super) fn permuted(to_grid: &Mat3, bounds: &Bounds) -> Bounds {
    let pick = |corner: [f64; 3]| [0, 1, 2].map(|axis| corner[to_grid.row(axis).max_position()]);
    Bounds { min: pick(bounds.min), max: pick(bounds.max) }
}

impl GridFrame {
    pub fn new(problem: &Problem, Resolution { cell, subcell }: Resolution) -> Self {
        let to_grid = to_grid(problem.job.mode());
        let is_flat = problem.job.mode().is_flat();
        let room = permuted(&to_grid, &problem.job.room());
        let raised_roof = room.max[2] / (1. - problem.tuning.overflow.gain_from_start);
        let widest = problem.kinds.iter().map(|kind| kind.clearance).fold(0., f64::max);
        let rim = rim(widest, problem.clearance, cell);
        let extent = room.high().with_z(raised_roof) - room.low();
        let cells = ((extent + 2. * rim) / cell).ceil() + 2.;
        let mut size = cells.min(Vec3::splat(ENDLESS)).to_array().map(|n| n as usize);
        if is_flat {
            size[1] = 1;
        }
        let typical = typical_size(problem) / cell;
        Self {
            to_grid,
            is_flat,
            cell,
            subcell,
            slack: problem.slack,
            clearance: problem.clearance,
            origin: room.low() - rim,
            room,
            raised_roof,
            size,
            strides: Strides::new(size[0], size[1]),
            typical,
            near: (typical * problem.tuning.score.near).round().clamp(1., 200.) as usize,
        }
    }

    pub fn resolution(&self) -> Resolution {
        Resolution { cell: self.cell, subcell: self.subcell }
    }

    pub fn roof(&self) -> f64 {
        self.room.max[2]
    }

    pub fn layer_cells(&self) -> usize {
        self.size[0] * self.size[1]
    }

    /// From a part's bounding box to the corner of its grid. It is the usual clearance and a
    /// whole number of cells, so that every part can lie exactly against a wall.
    pub fn rim(&self, clearance: f64) -> f64 {
        rim(clearance, self.clearance, self.cell)
    }

    /// How to voxelize a mesh on a lattice of its own, which lets it lie exactly against the walls.
    pub fn loose(
        &self,
        mesh: &Mesh,
        rotation: Mat3,
        clearance: f64,
        stand_in: StandIn,
    ) -> Sampling {
        let pose = Transform::turned(rotation);
        let bounds = mesh.bounds_at(&pose);
        let cells = Bounds::between(bounds.low() - self.rim(clearance), bounds.high() + clearance);
        let Self { cell, subcell, slack, is_flat, .. } = *self;
        Sampling { pose, cells, clearance, cell, subcell, slack, is_flat, stand_in }
    }

    /// How to voxelize a mesh on the frame's own cells, where `transform` puts it in the build, and
    /// its first cell. This is done for each copy, so fine sub-cells would take too long.
    pub fn placed(
        &self,
        mesh: &Mesh,
        transform: &Transform,
        clearance: f64,
        stand_in: StandIn,
    ) -> (Sampling, [usize; 3]) {
        let Self { cell, slack, is_flat, origin, .. } = *self;
        let pose = transform.then(&Transform::turned(self.to_grid));
        let bounds = mesh.bounds_at(&pose);
        let mut first =
            ((bounds.low() - clearance - origin + slack) / cell).floor().max(Vec3::ZERO);
        if is_flat {
            first.y = 0.;
        }
        let last = origin + Vec3::from(self.size.map(|n| n as f64)) * cell;
        // From its first cell, and rounded far below the slack, so that copies which lie alike among
        // the cells share their polyhedra.
        let grain = 2_f64.powi(slack.log2().floor() as i32 - 16);
        let local = |point: Vec3| ((point - origin - first * cell) / grain).round() * grain + 0.;
        let cells = Bounds::between(Vec3::ZERO, local((bounds.high() + clearance).min(last)));
        let pose = Transform { shift: local(pose.shift), ..pose };
        let sampling =
            Sampling { pose, cells, clearance, cell, subcell: cell, slack, is_flat, stand_in };
        (sampling, first.to_array().map(|n| n as usize))
    }

    /// How far a position is from the first, in the build's axes.
    pub fn offset(&self, at: [usize; 3]) -> Vec3 {
        self.to_grid.transpose() * (Vec3::from(at.map(|cells| cells as f64)) * self.cell)
    }

    /// The cells that are lost to keep-out zones and to the corners around a round bed.
    pub fn obstacles(&self, container: &Container) -> Vec<Block> {
        let corners = container.rim.into_iter().flat_map(|rim| self.around(rim));
        let zones = container.zones().chain(corners);
        zones.filter_map(|zone| self.block(&zone)).collect()
    }

    /// For each step along X, what lies before and behind the circle.
    fn around(&self, rim: Circle) -> impl Iterator<Item = Bounds> {
        let radius = rim.radius + self.clearance;
        let steps = 0..self.size[if self.is_flat { 2 } else { 0 }];
        steps.flat_map(move |step| {
            let x = self.origin.x + step as f64 * self.cell;
            let reach = (x - rim.centre.x).abs().max((x + self.cell - rim.centre.x).abs());
            let half = (radius * radius - reach * reach).max(0.).sqrt();
            let far = f64::INFINITY;
            let sides = [[-far, rim.centre.y - half], [rim.centre.y + half, far]];
            sides.map(|[from, to]| Bounds { min: [x, from, -far], max: [x + self.cell, to, far] })
        })
    }

    fn block(&self, zone: &Bounds) -> Option<Block> {
        let mut zone = permuted(&self.to_grid, zone);
        if !self.is_flat && zone.min[2] <= 0. && zone.max[2] >= self.roof() {
            zone.min[2] = f64::NEG_INFINITY;
            zone.max[2] = f64::INFINITY;
        }
        let size = Vec3::from(self.size.map(|n| n as f64));
        let cells = |corner: Vec3| ((corner - self.origin) / self.cell).min(size);
        let min = cells(zone.low() + self.slack).floor().to_array().map(|n| n as u32);
        let max = cells(zone.high() - self.slack).ceil().to_array().map(|n| n as u32);
        self.in_one_row_if_flat(Block { min, max }).if_not_empty()
    }

    pub fn in_one_row_if_flat(&self, mut block: Block) -> Block {
        if self.is_flat {
            block.min[1] = 0;
            block.max[1] = 1;
        }
        block
    }
}

fn rim(clearance: f64, usual: f64, cell: f64) -> f64 {
    usual + ((clearance - usual) / cell - 1e-9).ceil().max(0.) * cell
}
