//! Cuts convex polygons in space.

use super::Vec3;

/// The part of a polygon between two values along an axis.
pub(crate) fn between(polygon: &[Vec3], axis: usize, [from, to]: [f64; 2]) -> Vec<Vec3> {
    clipped(&clipped(polygon, |point| point[axis] - from), |point| to - point[axis])
}

/// The part where `depth`, which is linear, is not negative.
pub(crate) fn clipped(polygon: &[Vec3], depth: impl Fn(Vec3) -> f64) -> Vec<Vec3> {
    let mut kept = Vec::with_capacity(polygon.len() + 1);
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let [start, end] = [from, to].map(&depth);
        if start >= 0. {
            kept.push(from);
        }
        if (start >= 0.) != (end >= 0.) {
            kept.push(from.lerp(to, start / (start - end)));
        }
    }
    kept
}
