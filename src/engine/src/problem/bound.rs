use crate::geometry::Transform;
use crate::grid::allowed_turns;
use crate::{Job, Mode, Part, Rotations};

impl Job {
    /// A height, or for a sheet a length, that no single build of all the parts can be below:
    /// that of their bare material, or of the tallest part in its lowest orientation.
    pub fn lower_bound(&self) -> f64 {
        let parts = || self.parts.iter().filter(|part| !part.filler && part.quantity > 0);
        let axis = if self.mode == Mode::Sheet { 0 } else { 2 };
        let tallest = parts().map(|part| self.least_extent(part, axis)).fold(0., f64::max);
        let material = |part: &Part| part.quantity as f64 * part.material(self.mode);
        let material: f64 = parts().map(material).sum();
        match self.mode {
            Mode::Sheet => self.margin + tallest.max(material / self.room().size()[1]),
            _ => tallest.max(material / self.volume.base_area() / self.max_density.unwrap_or(1.)),
        }
    }

    /// Zero where nothing is proven.
    fn least_extent(&self, part: &Part, axis: usize) -> f64 {
        let is_free = part.rotations.as_ref().or(self.rotations.as_ref()) == Some(&Rotations::Free);
        let turns =
            if is_free { Vec::new() } else { allowed_turns(self, part).unwrap_or_default() };
        let extents =
            turns.into_iter().map(|turn| part.mesh.bounds_at(&Transform::turned(turn)).extent());
        let fitting =
            extents.filter(|extent| extent.cmple(self.room().extent() * (1. + 1e-6)).all());
        fitting.map(|extent| extent[axis]).reduce(f64::min).unwrap_or(0.)
    }
}
