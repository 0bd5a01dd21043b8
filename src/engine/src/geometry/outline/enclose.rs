//! Flattens loops to the outside of the material, which lies to the left of each curve:
//! tangents where it is convex, chords where it is concave.

use super::bezier::Bezier;
use super::{Curve, Vec2, corners, edges, extent};
use std::f64::consts::{FRAC_PI_4, PI};

/// Halvings after which a piece of a spline is taken as it is; only a cusp gets that far.
const DEEPEST: u32 = 20;

impl Curve {
    /// The control points of cubic Bézier curves that follow a spline: exactly if it is a plain
    /// one of degree 3 or less, and otherwise within about `tolerance`. Other curves give none.
    pub fn cubics(&self, tolerance: f64) -> Vec<[[f64; 2]; 4]> {
        let mut all = Vec::new();
        if self.check().is_ok() {
            self.spans().iter().for_each(|span| cubics(span, tolerance, 0, &mut all));
        }
        all
    }
}

/// How far a ring may stand off a shape with this outer loop.
pub(super) fn tolerance(outer: &[Curve]) -> f64 {
    let size = extent(outer);
    (size * 1e-4).max(0.01).min(size * 1e-3)
}

/// A polygon that is nowhere left of the loop, and nowhere more than `tolerance` right of it.
pub(super) fn ring(curves: &[Curve], tolerance: f64) -> Vec<Vec2> {
    without_straight_corners(corner_points(curves, tolerance), tolerance * 1e-6)
}

/// A loop's [`ring`], with the corners of its box.
pub(super) struct Ring {
    pub points: Vec<Vec2>,
    pub corners: [Vec2; 2],
}

impl Ring {
    pub fn of(curves: &[Curve], tolerance: f64) -> Self {
        let points = ring(curves, tolerance);
        Self { corners: corners(points.iter().copied()), points }
    }

    pub fn contains(&self, point: Vec2) -> bool {
        let is_to_the_right = |[a, b]: &[Vec2; 2]| {
            (a.y > point.y) != (b.y > point.y)
                && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
        };
        point.cmpge(self.corners[0]).all()
            && point.cmple(self.corners[1]).all()
            && edges(&self.points).filter(is_to_the_right).count() % 2 == 1
    }
}

/// As [`ring`], for curves that need not close. The last curve's end is left out.
pub(super) fn corner_points(curves: &[Curve], tolerance: f64) -> Vec<Vec2> {
    let mut points = Vec::new();
    for curve in curves {
        match curve {
            Curve::Line { from, .. } => points.push((*from).into()),
            Curve::Arc { .. } => arc(curve, tolerance, &mut points),
            Curve::Spline { .. } => {
                curve.spans().iter().for_each(|span| bezier(span, tolerance, 0, &mut points));
            }
        }
    }
    points
}

fn arc(curve: &Curve, tolerance: f64, out: &mut Vec<Vec2>) {
    let Curve::Arc { axes, start: from, sweep, .. } = *curve else { return };
    let [u, v] = axes.map(Vec2::from);
    let to = from + sweep;
    // A tangent at each extreme makes the bounding box exact.
    let mut stops = vec![from, to];
    for extreme in [v.x.atan2(u.x), v.y.atan2(u.y)] {
        let first = from + (extreme - from).rem_euclid(PI);
        stops
            .extend([first, first + PI].into_iter().filter(|t| *t > from + 1e-9 && *t < to - 1e-9));
    }
    stops.sort_by(f64::total_cmp);
    let radius = ((u + v.perp()).length() + (u - v.perp()).length()) / 2.;
    let widest = (2. * (radius / (radius + tolerance)).acos()).clamp(1e-4, FRAC_PI_4);
    let is_convex = u.perp_dot(v) > 0.;
    for pair in stops.windows(2) {
        let count = ((pair[1] - pair[0]) / widest).ceil().max(1.);
        let step = (pair[1] - pair[0]) / count;
        for i in 0..count as usize {
            let t = pair[0] + step * i as f64;
            if i == 0 || !is_convex {
                out.push(curve.on_arc(t, 1.).into());
            }
            if is_convex {
                out.push(curve.on_arc(t + step / 2., 1. / (step / 2.).cos()).into());
            }
        }
    }
}

/// Halves the curve until its hull is thin, and takes the hull's right side.
fn bezier(curve: &Bezier, tolerance: f64, depth: u32, out: &mut Vec<Vec2>) {
    let mut points = curve.points();
    let (first, last) = (points[0], points[points.len() - 1]);
    let (along, length) = (last - first).normalize_and_length();
    let slack = tolerance * 1e-6;
    let is_near_chord = |point: &Vec2| {
        along.perp_dot(point - first).abs() <= tolerance / 2.
            && (-slack..=length + slack).contains(&along.dot(point - first))
    };
    if depth < DEEPEST && !points.iter().all(is_near_chord) {
        return curve.split(0.5).iter().for_each(|half| bezier(half, tolerance, depth + 1, out));
    }
    points.retain(|point| along.perp_dot(point - first) < -slack);
    points.sort_by(|a, b| along.dot(a - first).total_cmp(&along.dot(b - first)));
    let mut hull = vec![first];
    for point in points.into_iter().chain([last]) {
        while matches!(hull[..], [.., a, b] if (b - a).perp_dot(point - b) <= 0.) {
            hull.pop();
        }
        hull.push(point);
    }
    out.extend(&hull[..hull.len() - 1]);
}

fn without_straight_corners(points: Vec<Vec2>, slack: f64) -> Vec<Vec2> {
    let is_straight = |a: Vec2, b: Vec2, c: Vec2| {
        (b - a).perp_dot(c - a).abs() <= slack * a.distance(c)
            && (b - a).dot(c - b) >= -slack * slack
            || a.distance(b) <= slack
            || b.distance(c) <= slack
    };
    let mut ring: Vec<Vec2> = Vec::with_capacity(points.len());
    for point in points {
        while matches!(ring[..], [.., a, b] if is_straight(a, b, point)) {
            ring.pop();
        }
        ring.push(point);
    }
    while matches!(ring[..], [c, _, .., a, b] if is_straight(a, b, c)) {
        ring.pop();
    }
    if matches!(ring[..], [b, c, _, .., a] if is_straight(a, b, c)) {
        ring.remove(0);
    }
    ring
}

/// Follows a curve with cubics that share its ends and its speed there.
fn cubics(curve: &Bezier, tolerance: f64, depth: u32, out: &mut Vec<[[f64; 2]; 4]>) {
    let (points, n) = (curve.points(), curve.0.len() - 1);
    let handle = |end: usize, next: usize| {
        points[end].lerp(points[next], n as f64 / 3. * curve.0[next].z / curve.0[end].z)
    };
    let controls = [points[0], handle(0, 1), handle(n, n - 1), points[n]];
    let cubic = Bezier(controls.map(|point| point.extend(1.)).to_vec());
    let is_close = |t: f64| cubic.at(t).distance(curve.at(t)) <= tolerance;
    if depth >= DEEPEST / 2 || [0.2, 0.4, 0.6, 0.8].into_iter().all(is_close) {
        out.push(controls.map(Into::into));
    } else {
        curve.split(0.5).iter().for_each(|half| cubics(half, tolerance, depth + 1, out));
    }
}
