//! Shapes as seen from above.

use super::{Bounds, Face, Vec2, edges};
use crate::random::shuffle;

/// The convex outline, anticlockwise, by Andrew's monotone chain.
pub(crate) fn convex_outline(points: impl Iterator<Item = Vec2>) -> Vec<Vec2> {
    let mut sorted: Vec<Vec2> = points.collect();
    sorted.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    [left_turns(sorted.iter()), left_turns(sorted.iter().rev())].concat()
}

/// How far a point is inside a convex outline that runs anticlockwise. Outside, it is negative.
pub(crate) fn inset(outline: &[Vec2], point: Vec2) -> f64 {
    let insets =
        edges(outline).map(|[from, to]| (to - from).normalize_or_zero().perp_dot(point - from));
    insets.reduce(f64::min).unwrap_or(f64::NEG_INFINITY)
}

/// The lowest and the highest corner of the box around some points.
pub(crate) fn corners(points: impl IntoIterator<Item = Vec2>) -> [Vec2; 2] {
    let empty = [Vec2::INFINITY, Vec2::NEG_INFINITY];
    points.into_iter().fold(empty, |[low, high], point| [low.min(point), high.max(point)])
}

pub(crate) fn distance_to_edge(point: Vec2, [from, to]: [Vec2; 2]) -> f64 {
    let share = (point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
    point.distance(from.lerp(to, share.clamp(0., 1.)))
}

/// One side of the outline, without its last point.
fn left_turns<'a>(points: impl Iterator<Item = &'a Vec2>) -> Vec<Vec2> {
    let mut chain: Vec<Vec2> = Vec::new();
    for &point in points {
        while matches!(chain[..], [.., a, b] if (b - a).perp_dot(point - a) <= 0.) {
            chain.pop();
        }
        chain.push(point);
    }
    chain.pop();
    chain
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Circle {
    pub centre: Vec2,
    pub radius: f64,
}

impl Circle {
    /// The smallest circle that holds the points, by Welzl's method.
    pub fn around(points: &[Vec2]) -> Self {
        let mut points = points.to_vec();
        shuffle(&mut points, &mut fastrand::Rng::with_seed(0));
        Self::with_rim(&points, &[])
    }

    /// The smallest circle that holds the points and passes through those of the `rim`.
    fn with_rim(points: &[Vec2], rim: &[Vec2]) -> Self {
        let mut circle = Self::through(rim);
        if rim.len() == 3 {
            return circle;
        }
        for (count, &point) in points.iter().enumerate() {
            if !circle.holds(point) {
                circle = Self::with_rim(&points[..count], &[rim, &[point]].concat());
            }
        }
        circle
    }

    fn through(rim: &[Vec2]) -> Self {
        let centre = match *rim {
            [] => return Self { centre: Vec2::ZERO, radius: -1. },
            [only] => only,
            [a, b] => a.midpoint(b),
            [a, b, c, ..] => {
                let [u, v] = [b - a, c - a];
                let offset = (v * u.length_squared() - u * v.length_squared()).perp();
                a - offset / (2. * u.perp_dot(v))
            }
        };
        Self { centre, radius: centre.distance(rim[0]) }
    }

    fn holds(&self, point: Vec2) -> bool {
        self.centre.distance(point) <= self.radius * (1. + 1e-10)
    }
}

/// Whether a face and a box overlap as seen from above.
pub(crate) fn shadows_overlap(face: &Face, zone: &Bounds) -> bool {
    let corners = face.map(|corner| corner.truncate());
    let low = corners[0].min(corners[1]).min(corners[2]);
    let high = corners[0].max(corners[1]).max(corners[2]);
    if (low.cmpge(zone.high().truncate()) | high.cmple(zone.low().truncate())).any() {
        return false;
    }
    // Only the part of the box beside the face matters, and that is finite.
    let from = zone.low().truncate().max(low);
    let to = zone.high().truncate().min(high);
    let is_parted_by = |side: usize| {
        let axis = (corners[(side + 1) % 3] - corners[side]).perp();
        let along = corners.map(|corner| (corner - from.midpoint(to)).dot(axis));
        let reach = axis.abs().dot(to - from) / 2.;
        along.iter().all(|&at| at > reach) || along.iter().all(|&at| at < -reach)
    };
    !(0..3).any(is_parted_by)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_circle_is_the_smallest_of_those_through_two_or_three_points() {
        let random = &mut fastrand::Rng::with_seed(1);
        for _ in 0..50 {
            let points = [(); 7].map(|()| Vec2::new(random.f64(), random.f64()));
            let mut least = f64::INFINITY;
            for index in 0..7 * 7 * 7 {
                let [a, b, c] = [index % 7, index / 7 % 7, index / 49].map(|at| points[at]);
                for circle in [Circle::through(&[a, b]), Circle::through(&[a, b, c])] {
                    if points.iter().all(|&point| circle.holds(point)) {
                        least = least.min(circle.radius);
                    }
                }
            }
            assert!((Circle::around(&points).radius - least).abs() < 1e-9);
        }
    }
}
