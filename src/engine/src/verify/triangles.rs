//! Exact questions about two triangles.

use crate::geometry::{Face, Vec3, normal};

fn edges([a, b, c]: &Face) -> Face {
    [*b - *a, *c - *b, *a - *c]
}

#[inline(always)]
fn shadow([a, b, c]: &Face, axis: Vec3) -> (f64, f64) {
    let along = Vec3::new(a.dot(axis), b.dot(axis), c.dot(axis));
    (along.min_element(), along.max_element())
}

/// Whether `moving`, on its way along `path`, goes deeper than `depth` into `fixed`.
/// That is so when no separating axis of the swept prism and the triangle shows less.
pub(super) fn penetrates(moving: &Face, path: Vec3, fixed: &Face, depth: f64) -> bool {
    let own = edges(moving);
    let other = edges(fixed);
    let separates = |u: Vec3, v: Vec3| {
        let axis = u.cross(v);
        let ((low, high), (other_low, other_high)) = (shadow(moving, axis), shadow(fixed, axis));
        let travel = path.dot(axis);
        let overlap = (high + travel.max(0.) - other_low).min(other_high - low - travel.min(0.));
        !is_parallel(u, v) && overlap <= depth * axis.length()
    };
    // A triangle without area adds no point to the surface that its neighbours lack.
    let clear = is_parallel(own[0], own[1])
        || is_parallel(other[0], other[1])
        || own.iter().chain(&other).any(|&edge| separates(path, edge))
        || separates(own[0], own[1])
        || separates(other[0], other[1])
        || own.iter().any(|&u| other.iter().any(|&v| separates(u, v)));
    !clear
}

fn is_parallel(u: Vec3, v: Vec3) -> bool {
    u.cross(v).length_squared() <= 1e-22 * u.length_squared() * v.length_squared()
}

/// The distance between two triangles, if it is less than `limit`.
pub(super) fn distance_below(a: &Face, b: &Face, limit: f64) -> Option<f64> {
    let centres = a[0] + a[1] + a[2] - b[0] - b[1] - b[2];
    for axis in [normal(a), normal(b), centres] {
        let ((low, high), (other_low, other_high)) = (shadow(a, axis), shadow(b, axis));
        if (low - other_high).max(other_low - high) > limit * axis.length() {
            return None;
        }
    }
    let mut least = f64::INFINITY;
    for (one, other) in [(a, b), (b, a)] {
        for (corner, edge) in one.iter().zip(edges(one)) {
            if crossing(*corner, edge, other).is_some_and(|along| along <= 1.) {
                return Some(0.);
            }
            least = least.min(height_over(*corner, other));
        }
    }
    for (&start, edge) in a.iter().zip(edges(a)) {
        for (&other_start, other_edge) in b.iter().zip(edges(b)) {
            least = least.min(between_segments(start, edge, other_start, other_edge));
        }
    }
    (least < limit).then_some(least)
}

pub(super) fn distance_to_point(face: &Face, point: Vec3) -> f64 {
    let to_edge = |(&start, edge)| between_segments(start, edge, point, Vec3::ZERO);
    face.iter().zip(edges(face)).map(to_edge).fold(height_over(point, face), f64::min)
}

/// Infinite unless the point lies straight over the face.
fn height_over(point: Vec3, face: &Face) -> f64 {
    let normal = normal(face);
    let inside = |(&start, edge): (&Vec3, Vec3)| edge.cross(point - start).dot(normal) > 0.;
    if face.iter().zip(edges(face)).all(inside) {
        (point - face[0]).dot(normal).abs() / normal.length()
    } else {
        f64::INFINITY
    }
}

/// After how many times `direction` a ray passes through the face.
pub(super) fn crossing(from: Vec3, direction: Vec3, face: &Face) -> Option<f64> {
    let a = face[0] - from;
    let b = face[1] - from;
    let c = face[2] - from;
    let normal = normal(face);
    let sides = [a.cross(b).dot(direction), b.cross(c).dot(direction), c.cross(a).dot(direction)];
    let through = sides.iter().all(|&side| side >= 0.) || sides.iter().all(|&side| side <= 0.);
    let slope = normal.dot(direction);
    let grazes = slope * slope <= 1e-18 * normal.length_squared() * direction.length_squared();
    let along = a.dot(normal) / slope;
    (through && !grazes && !is_parallel(b - a, c - a) && along >= 0.).then_some(along)
}

fn between_segments(p: Vec3, u: Vec3, q: Vec3, v: Vec3) -> f64 {
    let share = |top: f64, bottom: f64| if bottom > 0. { (top / bottom).clamp(0., 1.) } else { 0. };
    let across = u.cross(v);
    let s = share((q - p).cross(v).dot(across), across.length_squared());
    let t = share((p + u * s - q).dot(v), v.length_squared());
    let s = share((q + v * t - p).dot(u), u.length_squared());
    (p + u * s).distance(q + v * t)
}
