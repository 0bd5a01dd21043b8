//! A mesh's polyhedra in one pose.

use crate::geometry::voxel::{Block, Cover, Lattice, Polyhedron};
use crate::geometry::{Bounds, Mat3, Mesh, Transform};

/// What stands for a part on the grid.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum StandIn {
    /// The cells that it touches.
    Cells,
    /// Those, and the cells that it hides on all sides: what went there could not be pulled out.
    CellsAndHidden,
    BoundingBox,
}

/// All that a mesh's polyhedra depend on, in the grid's axes and in mm.
pub(crate) struct Sampling {
    pub pose: Transform,
    /// The box that the lattice covers, from its low corner on.
    pub cells: Bounds,
    pub clearance: f64,
    pub cell: f64,
    pub subcell: f64,
    pub slack: f64,
    pub is_flat: bool,
    pub stand_in: StandIn,
}

pub(super) type Key = ([[u64; 4]; 4], [[u64; 3]; 2], [u64; 4], bool, StandIn);

pub(crate) struct Voxelized {
    /// From the mesh's axes to the grid's.
    pub rotation: Mat3,
    pub bounds: Bounds,
    /// Without the clearance. It is made only where builds must come apart.
    pub bare: Polyhedron,
    pub grown: Polyhedron,
}

impl Sampling {
    pub(super) fn key(&self) -> Key {
        let Self { pose, cells, clearance, cell, subcell, slack, is_flat, stand_in } = *self;
        (
            pose.rows().map(|row| row.map(f64::to_bits)),
            [cells.min, cells.max].map(|corner| corner.map(f64::to_bits)),
            [clearance, cell, subcell, slack].map(f64::to_bits),
            is_flat,
            stand_in,
        )
    }
}

impl Voxelized {
    pub(super) fn new(mesh: &Mesh, sampling: &Sampling) -> Self {
        let Sampling { pose, cells, clearance, cell, subcell, slack, is_flat, stand_in } =
            *sampling;
        let lattice = Lattice::reaching(cells.low(), cells.high(), cell, slack, is_flat);
        let full = Polyhedron::full(lattice);
        let mut voxelized = Self {
            rotation: pose.rotation,
            bounds: mesh.bounds_at(&pose),
            bare: full.clone(),
            grown: full,
        };
        if stand_in == StandIn::BoundingBox {
            return voxelized;
        }
        let Cover { bare, mut grown } =
            Cover::new(mesh, &pose, &lattice, clearance, slack, subcell);
        if stand_in == StandIn::CellsAndHidden {
            grown.add_hidden_by(&bare);
            voxelized.bare = Polyhedron::merge(&bare, lattice);
        }
        voxelized.grown = Polyhedron::merge(&grown, lattice);
        voxelized
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + size_of::<Block>() * (self.bare.blocks.len() + self.grown.blocks.len())
    }

    /// The rotation by right angles that takes this to `rotation`, if there is one.
    pub fn quarter_to(&self, rotation: &Mat3, is_flat: bool) -> Option<Mat3> {
        let between = *rotation * self.rotation.inverse();
        let quarter = Mat3::from_cols_array(&between.to_cols_array().map(f64::round));
        let stays_flat = !is_flat || quarter.y_axis.y != 0.;
        (between.abs_diff_eq(quarter, 1e-9) && stays_flat).then_some(quarter)
    }
}

impl StandIn {
    pub fn of_cells(must_come_apart: bool) -> Self {
        if must_come_apart { Self::CellsAndHidden } else { Self::Cells }
    }
}
