//! The way out of an overlap.

use crate::geometry::Vec3;
use parry3d_f64::glamx::Vec3A;

/// The direction that parts two pieces soonest, and the offset along it at which they are clear.
#[derive(Clone, Copy, Default)]
pub(super) struct Escape {
    pub normal: Vec3,
    pub clear_at: f64,
}

impl Escape {
    #[inline(always)]
    pub fn at_depth(normal: Vec3A, depth: f32, offset: Vec3A) -> Self {
        let normal = normal.as_dvec3();
        Self { normal, clear_at: f64::from(depth) + normal.dot(offset.as_dvec3()) }
    }
}
