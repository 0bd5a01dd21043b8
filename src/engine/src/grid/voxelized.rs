//! A mesh's polyhedra in one orientation.

use super::frame::GridFrame;
use crate::geometry::voxel::{Cover, Lattice, Polyhedron};
use crate::geometry::{Bounds, Mat3, Mesh, Transform, Vec3};

/// What stands for a part on the grid.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Filling {
    /// The cells that it touches.
    Cells,
    /// Those, and the cells that it hides on all sides: what went there could not be pulled out.
    CellsAndHidden,
    BoundingBox,
}

pub(super) struct Voxelized {
    /// From the mesh's axes to the grid's.
    pub turn: Mat3,
    pub bounds: Bounds,
    /// Without the clearance. It is made only where builds must come apart.
    pub bare: Polyhedron,
    pub grown: Polyhedron,
}

impl Voxelized {
    /// On a lattice of its own, which lets it lie exactly against the walls.
    pub fn loose(
        mesh: &Mesh,
        turn: Mat3,
        clearance: f64,
        frame: &GridFrame,
        filling: Filling,
    ) -> Self {
        let pose = Transform::turned(turn);
        let bounds = mesh.bounds_at(&pose);
        let cells = Bounds::between(bounds.low() - frame.rim(clearance), bounds.high() + clearance);
        Self::new(mesh, &pose, cells, clearance, frame, frame.subcell, filling)
    }

    /// On the frame's own cells, where `transform` puts it in the build. Also gives its first cell.
    /// This is done for each copy, so fine sub-cells would take too long.
    pub fn placed(
        mesh: &Mesh,
        transform: &Transform,
        clearance: f64,
        frame: &GridFrame,
        filling: Filling,
    ) -> (Self, [usize; 3]) {
        let pose = transform.then(&Transform::turned(frame.to_grid));
        let bounds = mesh.bounds_at(&pose);
        let first = (bounds.low() - clearance - frame.origin + frame.slack) / frame.cell;
        let mut first = first.floor().max(Vec3::ZERO);
        if frame.is_flat {
            first.y = 0.;
        }
        let last = frame.origin + Vec3::from(frame.size.map(|n| n as f64)) * frame.cell;
        let cells = Bounds::between(
            frame.origin + first * frame.cell,
            (bounds.high() + clearance).min(last),
        );
        (
            Self::new(mesh, &pose, cells, clearance, frame, frame.cell, filling),
            first.to_array().map(|n| n as usize),
        )
    }

    fn new(
        mesh: &Mesh,
        pose: &Transform,
        cells: Bounds,
        clearance: f64,
        frame: &GridFrame,
        subcell: f64,
        filling: Filling,
    ) -> Self {
        let lattice =
            Lattice::reaching(cells.low(), cells.high(), frame.cell, frame.slack, frame.is_flat);
        let full = Polyhedron::full(lattice);
        let mut voxelized =
            Self { turn: pose.turn, bounds: mesh.bounds_at(pose), bare: full.clone(), grown: full };
        if filling == Filling::BoundingBox {
            return voxelized;
        }
        let Cover { bare, mut grown } =
            Cover::new(mesh, pose, &lattice, clearance, frame.slack, subcell);
        if filling == Filling::CellsAndHidden {
            grown.add_hidden_by(&bare);
            voxelized.bare = Polyhedron::merge(&bare, lattice);
        }
        voxelized.grown = Polyhedron::merge(&grown, lattice);
        voxelized
    }

    /// The turn by quarters that takes this to `turn`, if there is one.
    pub fn quarter_to(&self, turn: &Mat3, is_flat: bool) -> Option<Mat3> {
        let between = *turn * self.turn.inverse();
        let quarter = Mat3::from_cols_array(&between.to_cols_array().map(f64::round));
        let stays_flat = !is_flat || quarter.y_axis.y != 0.;
        (between.abs_diff_eq(quarter, 1e-9) && stays_flat).then_some(quarter)
    }
}

impl Filling {
    pub fn of_cells(must_come_apart: bool) -> Self {
        if must_come_apart { Self::CellsAndHidden } else { Self::Cells }
    }
}
