//! Cuts convex polygons in space.

use super::{Vec3, edges};

/// The part of a polygon between two values along an axis.
pub(crate) fn between(polygon: &[Vec3], axis: usize, [from, to]: [f64; 2]) -> Vec<Vec3> {
    clipped(&clipped(polygon, |point| point[axis] - from), |point| to - point[axis])
}

/// The part where `depth`, which is linear, is not negative.
pub(crate) fn clipped(polygon: &[Vec3], depth: impl Fn(Vec3) -> f64) -> Vec<Vec3> {
    clipped_within(polygon, 0., depth)
}

/// The same, but a corner within `thin` of the cut counts as on it.
pub(crate) fn clipped_within(
    polygon: &[Vec3],
    thin: f64,
    depth: impl Fn(Vec3) -> f64,
) -> Vec<Vec3> {
    let mut kept = Vec::with_capacity(polygon.len() + 1);
    for [from, to] in edges(polygon) {
        let [start, end] = [from, to].map(&depth);
        if start >= -thin {
            kept.push(from);
        }
        if start.min(end) < -thin && start.max(end) > thin {
            kept.push(from.lerp(to, start / (start - end)));
        }
    }
    kept
}
