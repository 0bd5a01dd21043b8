//! The direction in which two triangles lie furthest apart.

use crate::geometry::{Face, Vec3};

/// Along which directions two bodies may be kept apart.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Parting {
    Any,
    /// Only sideways, so that neither lies over the other.
    Level,
    /// Only those that stay true while the first is pulled this way.
    Pulled(Vec3),
}

impl Parting {
    fn allows(self, normal: Vec3) -> bool {
        match self {
            Self::Any => true,
            Self::Level => normal.z == 0.,
            Self::Pulled(pull) => normal.dot(pull) <= 0.,
        }
    }
}

/// How far all of `b` lies beyond all of `a` along `normal`.
#[inline]
pub(super) fn clearance(a: &Face, b: &Face, normal: Vec3) -> f64 {
    let along = |[p, q, r]: &Face| Vec3::new(p.dot(normal), q.dot(normal), r.dot(normal));
    along(b).min_element() - along(a).max_element()
}

/// The best of the directions that have been tried.
struct Widest<'a> {
    faces: [&'a Face; 2],
    parting: Parting,
    clearance: f64,
    normal: Vec3,
}

impl Widest<'_> {
    fn consider(&mut self, axis: Vec3) {
        let Some(axis) = axis.try_normalize() else { return };
        for normal in [axis, -axis] {
            let clearance = clearance(self.faces[0], self.faces[1], normal);
            if clearance > self.clearance && self.parting.allows(normal) {
                self.clearance = clearance;
                self.normal = normal;
            }
        }
    }
}

fn edges(&[p, q, r]: &Face) -> Face {
    [q - p, r - q, p - r]
}

/// From `a` toward `b`. Triangles that are further apart than `touching` part along the line
/// between their closest points.
pub(super) fn direction(a: &Face, b: &Face, parting: Parting, touching: f64) -> Vec3 {
    let own = edges(a);
    let other = edges(b);
    let mut widest =
        Widest { faces: [a, b], parting, clearance: f64::NEG_INFINITY, normal: Vec3::ZERO };
    widest.consider(shortest_link(a, b).link);
    if let Parting::Pulled(pull) = parting {
        widest.consider(pull);
        own.iter().chain(&other).for_each(|edge| widest.consider(edge.cross(pull)));
    }
    if widest.clearance > touching {
        return widest.normal;
    }
    if parting == Parting::Level {
        for edge in own.iter().chain(&other) {
            widest.consider(edge.cross(Vec3::Z));
            widest.consider(*edge);
        }
        return widest.normal;
    }
    widest.consider(own[0].cross(own[1]));
    widest.consider(other[0].cross(other[1]));
    own.iter().for_each(|u| other.iter().for_each(|v| widest.consider(u.cross(*v))));
    widest.normal
}

/// From a point of one triangle to the closest of another.
pub(super) struct ShortestLink {
    pub from: Vec3,
    pub link: Vec3,
}

/// It holds only if the triangles do not cross.
pub(super) fn shortest_link(a: &Face, b: &Face) -> ShortestLink {
    let own = edges(a);
    let other = edges(b);
    let mut closest = ShortestLink { from: a[0], link: Vec3::INFINITY };
    let mut consider = |from: Vec3, link: Vec3| {
        if link.length_squared() < closest.link.length_squared() {
            closest = ShortestLink { from, link };
        }
    };
    let height_over = |point: Vec3, face: &Face, edges: &Face| {
        let normal = edges[0].cross(edges[1]);
        let is_over = (0..3).all(|i| edges[i].cross(point - face[i]).dot(normal) > 0.);
        is_over.then(|| (point - face[0]).project_onto(normal))
    };
    for &point in a {
        height_over(point, b, &other).into_iter().for_each(|height| consider(point, -height));
    }
    for &point in b {
        height_over(point, a, &own).into_iter().for_each(|height| consider(point - height, height));
    }
    let along = |offset: Vec3, edge: Vec3| (offset.dot(edge) / edge.length_squared()).clamp(0., 1.);
    for (p, u) in a.iter().zip(own) {
        for (q, v) in b.iter().zip(other) {
            let offset = *q - *p;
            let across = u.cross(v);
            let start = offset.cross(v).dot(across) / across.length_squared();
            let start = if start > 0. { start.min(1.) } else { 0. };
            let end = offset + v * along(u * start - offset, v);
            let from = u * along(end, u);
            consider(*p + from, end - from);
        }
    }
    closest
}
