//! The direction in which two triangles lie furthest apart.

use crate::geometry::Vec3;

pub(super) type Face = [Vec3; 3];

/// How far all of `b` lies beyond all of `a` along `normal`.
#[inline]
pub(super) fn clearance(a: &Face, b: &Face, normal: Vec3) -> f64 {
    let along = |[p, q, r]: &Face| Vec3::new(p.dot(normal), q.dot(normal), r.dot(normal));
    along(b).min_element() - along(a).max_element()
}

/// From `a` toward `b`. With a `pull`, only directions that stay true while `a` moves that way.
/// Triangles that are further apart than `touching` part along the line between their closest points.
pub(super) fn direction(a: &Face, b: &Face, pull: Option<Vec3>, touching: f64) -> Vec3 {
    let edges = |&[p, q, r]: &Face| [q - p, r - q, p - r];
    let (own, other) = (edges(a), edges(b));
    let mut best = (f64::NEG_INFINITY, Vec3::ZERO);
    let mut consider = |axis: Vec3| {
        let Some(axis) = axis.try_normalize() else { return best.0 };
        for normal in [axis, -axis] {
            let clearance = clearance(a, b, normal);
            if clearance > best.0 && pull.is_none_or(|pull| normal.dot(pull) <= 0.) {
                best = (clearance, normal);
            }
        }
        best.0
    };
    let mut found = consider(shortest_link(a, own, b, other));
    if let Some(pull) = pull {
        consider(pull);
        own.iter().chain(&other).for_each(|edge| found = consider(edge.cross(pull)));
    }
    if found <= touching {
        consider(own[0].cross(own[1]));
        consider(other[0].cross(other[1]));
        own.iter().for_each(|u| other.iter().for_each(|v| _ = consider(u.cross(*v))));
    }
    best.1
}

/// Between the closest points, if the triangles do not cross.
fn shortest_link(a: &Face, own: Face, b: &Face, other: Face) -> Vec3 {
    let mut shortest = Vec3::INFINITY;
    let mut consider = |link: Vec3| {
        if link.length_squared() < shortest.length_squared() {
            shortest = link;
        }
    };
    for (points, face, edges) in [(a, b, other), (b, a, own)] {
        let normal = edges[0].cross(edges[1]);
        for point in points {
            if (0..3).all(|i| edges[i].cross(*point - face[i]).dot(normal) > 0.) {
                consider((*point - face[0]).project_onto(normal));
            }
        }
    }
    let along = |offset: Vec3, edge: Vec3| (offset.dot(edge) / edge.length_squared()).clamp(0., 1.);
    for (p, u) in a.iter().zip(own) {
        for (q, v) in b.iter().zip(other) {
            let (offset, across) = (*q - *p, u.cross(v));
            let start = offset.cross(v).dot(across) / across.length_squared();
            let start = if start > 0. { start.min(1.) } else { 0. };
            let end = offset + v * along(u * start - offset, v);
            consider(end - u * along(end, u));
        }
    }
    shortest
}
