//! Keeps a skirt off the zones at the bed's edge. A skirt goes around the convex outline of all
//! that a plate holds, so the parts must lie in a convex region that is clear of those zones.

use crate::geometry::shadow::area;
use crate::geometry::{Bounds, Vec2, Vec3, clip, staircase};

/// The directions in which a zone may be cut off.
const DIRECTIONS: u32 = 72;

/// Boxes that cover the rest of `room`, where the region stays `distance` from the `zones`.
pub(super) fn outside_a_convex_region(
    room: &Bounds,
    zones: &[Bounds],
    distance: f64,
) -> Vec<Bounds> {
    if zones.is_empty() {
        return Vec::new();
    }
    let mut region = room.corners_from_above().to_vec();
    // The zone that takes most goes first, since its cut may clear others too.
    let mut zones = zones.to_vec();
    zones.sort_by_cached_key(|zone| area(&cut_off(&region, zone, distance)).max(0.).to_bits());
    for zone in &zones {
        region = cut_off(&region, zone, distance);
    }
    staircase::outside(&region, room)
}

/// The largest piece that one straight cut leaves.
fn cut_off(region: &[Vec2], zone: &Bounds, distance: f64) -> Vec<Vec2> {
    let region: Vec<Vec3> = region.iter().map(|corner| corner.extend(0.)).collect();
    let beyond = |step: u32| {
        let degrees = f64::from(step) * 360. / f64::from(DIRECTIONS);
        let way =
            crate::geometry::Transform::rotation([0., 0., degrees]).rotation.x_axis.truncate();
        let depths = zone.corners_from_above().map(|corner| corner.dot(way));
        let limit = depths.into_iter().fold(f64::MIN, f64::max) + distance;
        let piece = clip::clipped(&region, |point| point.truncate().dot(way) - limit);
        piece.into_iter().map(Vec3::truncate).collect::<Vec<Vec2>>()
    };
    (0..DIRECTIONS).map(beyond).max_by(|a, b| area(a).total_cmp(&area(b))).unwrap_or_default()
}
