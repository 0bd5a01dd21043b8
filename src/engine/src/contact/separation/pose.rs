//! A shape in one orientation.

use crate::geometry::{Bounds, Mat3};
use parry3d_f64::glamx::{Mat3A, Vec3A};

pub(super) struct Pose {
    pub shape: usize,
    /// `None` for what parts may touch.
    pub gap: Option<f64>,
    /// From the mesh's axes to the build's.
    pub placed: Mat3,
    /// From the shape's first orientation to this one, and back in single precision.
    pub rotation: Mat3,
    pub inverse_rotation: Mat3A,
    /// Around the part's position.
    pub bounds: Bounds,
    /// Those bounds, grown so that two parts can only be too close if their padded boxes meet.
    pub padded_box: [Vec3A; 2],
}

impl Pose {
    #[inline(always)]
    pub fn gap_to(&self, other: &Self) -> f64 {
        self.gap.zip(other.gap).map_or(0., |(own, other)| own.max(other))
    }
}
