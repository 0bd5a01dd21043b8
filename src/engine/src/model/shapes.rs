//! The methods of shapes that need more than geometry.

use super::{PackError, Part, limits};
use crate::geometry::outline::{Outline, OutlineError};
use crate::geometry::voxel::{Cover, Lattice, Polyhedron};
use crate::geometry::{Mesh, Transform};
use std::sync::Arc;

impl Outline {
    /// A part for [`crate::Mode::Sheet`], whose mesh is a prism that encloses this shape.
    pub fn to_part(&self, name: impl Into<String>, thickness: f64) -> Result<Part, OutlineError> {
        let (local, mesh) = self.prism_at_origin(thickness)?;
        let mut part = Part::new(name, mesh);
        part.frame = Transform::translation(self.bounds().min);
        part.outline = Some(Arc::new(local));
        Ok(part)
    }
}

impl Polyhedron {
    /// The cells of edge `cell` that the solid comes closer to than `clearance`, merged into boxes.
    pub fn cover(mesh: &Mesh, cell: f64, clearance: f64) -> Result<Self, PackError> {
        PackError::check_positive("the cell size", cell)?;
        PackError::check_not_negative("the clearance", clearance)?;
        let bounds = mesh.bounds();
        let slack = limits::slack(bounds.extent().length());
        let [low, high] = [bounds.low() - clearance, bounds.high() + clearance];
        let lattice = Lattice::reaching(low, high, cell, slack, false);
        limits::check_cells(lattice.cell_count() / limits::PART_CELLS, cell)?;
        let cover = Cover::new(mesh, &Transform::IDENTITY, &lattice, clearance, slack, cell);
        Ok(Self::merge(&cover.grown, lattice))
    }
}
