//! What can be proven about a job without a search.

use super::{Job, Mode, OrientationRule, Part};
use crate::geometry::{Transform, Vec3};

impl Job {
    /// A height, or for a sheet a length, that no single build of all the parts can be below:
    /// that of their bare material, or of the tallest part in its lowest orientation.
    pub fn lower_bound(&self) -> f64 {
        let wanted = || self.parts.iter().filter(|part| !part.filler && part.quantity > 0);
        let tallest = wanted().map(|part| self.least_extent(part)).fold(0., f64::max);
        let material = wanted().map(|part| part.quantity as f64 * part.matter(self.mode())).sum();
        self.least_reach(tallest, material)
    }

    pub(crate) fn least_reach(&self, tallest: f64, material: f64) -> f64 {
        if self.mode() == Mode::Sheet {
            return self.machine.margin + tallest.max(material / self.room().size()[1]);
        }
        tallest.max(
            material / self.machine.volume.base_area() / self.powder().max_density.unwrap_or(1.),
        )
    }

    /// Along the axis of the build's height. Zero where nothing is proven.
    pub(crate) fn least_extent(&self, part: &Part) -> f64 {
        if OrientationRule::of(self, part).is_free() {
            return 0.;
        }
        let extents = self.fitting_extents(part).unwrap_or_default().into_iter();
        extents.map(|extent| extent[self.mode().height_axis()]).reduce(f64::min).unwrap_or(0.)
    }

    /// Whether the part's box is too large for the volume's box in every allowed orientation.
    /// A part that passes may still miss a round bed, or meet a keep-out zone.
    pub fn is_too_large(&self, part: &Part) -> bool {
        self.fitting_extents(part).is_some_and(|extents| extents.is_empty())
    }

    /// `None` if its rules allow no orientation.
    fn fitting_extents(&self, part: &Part) -> Option<Vec<Vec3>> {
        let room = self.room().extent() * (1. + 1e-5);
        let rotations = OrientationRule::of(self, part).candidates().ok()?.into_iter();
        let extents =
            rotations.map(|rotation| part.mesh.bounds_at(&Transform::turned(rotation)).extent());
        Some(extents.filter(|extent| extent.cmple(room).all()).collect())
    }
}
