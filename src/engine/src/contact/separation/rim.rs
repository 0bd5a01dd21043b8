//! The wall of a round bed.

use super::escape::Escape;
use crate::geometry::planar::{Circle, convex_outline};
use crate::geometry::{Vec2, Vec3};
use parry3d_f64::glamx::Vec3A;

pub(super) struct Rim {
    circle: Circle,
    /// For each pose, its convex outline around its position, and that outline's radius.
    outlines: Vec<(Vec<Vec2>, f64)>,
}

impl Rim {
    /// Positions are in single precision, so the wall is moved in by a few times the `slack`.
    pub fn new(
        mut circle: Circle,
        poses: impl Iterator<Item = impl Iterator<Item = Vec2>>,
        slack: f64,
    ) -> Self {
        circle.radius -= 2. * slack;
        let with_radius = |outline: Vec<Vec2>| {
            let radius = outline.iter().map(|corner| corner.length()).fold(0., f64::max);
            (outline, radius)
        };
        Self { circle, outlines: poses.map(convex_outline).map(with_radius).collect() }
    }

    pub fn centre(&self) -> Vec3 {
        self.circle.centre.extend(0.)
    }

    /// Calls `found` for the corner that is farthest out, if it is within `skin` of the wall or
    /// past it. Returns the work.
    pub fn depth(
        &self,
        pose: usize,
        offset: Vec3A,
        skin: f32,
        mut found: impl FnMut(f32, Escape),
    ) -> u64 {
        let (outline, radius) = &self.outlines[pose];
        let offset = offset.as_dvec3().truncate();
        if offset.length() + radius + f64::from(skin) < self.circle.radius {
            return 5;
        }
        let corners = outline.iter().map(|corner| offset + corner);
        let farthest = corners.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
        let farthest = farthest.unwrap_or(offset);
        let depth = farthest.length() - self.circle.radius;
        if depth > -f64::from(skin) {
            let inward = -farthest.normalize_or_zero();
            let clear_at = depth + inward.dot(offset);
            found(depth as f32, Escape { normal: inward.extend(0.), clear_at });
        }
        10 + 2 * outline.len() as u64
    }
}
