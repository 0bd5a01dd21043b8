//! Distances between shapes as seen from above.

use super::body::BoxTree;
use crate::geometry::planar::{convex_outline, distance_to_edge};
use crate::geometry::{Bounds, Vec2, edges};

/// Convex polygons that may overlap, and may have no area.
pub(super) struct Region {
    pieces: Vec<Vec<Vec2>>,
    pub outline: Vec<Vec2>,
    tree: BoxTree,
}

impl Region {
    pub fn new(mut pieces: Vec<Vec<Vec2>>) -> Self {
        pieces.retain(|piece| !piece.is_empty());
        let outline = convex_outline(pieces.iter().flatten().copied());
        let tree = BoxTree::new(pieces.iter().map(|piece| box_around(piece)));
        Self { pieces, outline, tree }
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    /// The distance of two pieces that are nearer than `limit`, if there are any.
    pub fn nearer_than(&self, other: &Self, limit: f64) -> Option<f64> {
        if limit <= 0. || distance(&self.outline, &other.outline) >= limit {
            return None;
        }
        self.pieces.iter().find_map(|piece| {
            let bounds = box_around(piece);
            let near = other.tree.meeting(bounds.low() - limit, bounds.high() + limit);
            let mut distances = near.into_iter().map(|index| distance(piece, &other.pieces[index]));
            distances.find(|distance| *distance < limit)
        })
    }
}

fn box_around(polygon: &[Vec2]) -> Bounds {
    Bounds::of(polygon.iter().map(|corner| corner.extend(0.)))
}

/// Between two convex polygons, which may run either way round. It is endless if one is empty.
pub(super) fn distance(a: &[Vec2], b: &[Vec2]) -> f64 {
    let holds = |outer: &[Vec2], inner: &[Vec2]| inner.first().is_some_and(|&it| is_in(outer, it));
    if holds(a, b) || holds(b, a) {
        return 0.;
    }
    let pairs = edges(a).flat_map(|one| edges(b).map(move |other| between(one, other)));
    pairs.fold(f64::INFINITY, f64::min)
}

fn is_in(convex: &[Vec2], point: Vec2) -> bool {
    let sides = || edges(convex).map(|[from, to]| (to - from).perp_dot(point - from));
    let is_left = sides().any(|side| side > 1e-9);
    let is_right = sides().any(|side| side < -1e-9);
    is_left != is_right && box_around(convex).holds(&box_around(&[point]))
}

fn between(a: [Vec2; 2], b: [Vec2; 2]) -> f64 {
    let divides = |[from, to]: [Vec2; 2], [p, q]: [Vec2; 2]| {
        (to - from).perp_dot(p - from) * (to - from).perp_dot(q - from) < -1e-18
    };
    if divides(a, b) && divides(b, a) {
        return 0.;
    }
    let ends = [(a[0], b), (a[1], b), (b[0], a), (b[1], a)];
    ends.into_iter().map(|(end, edge)| distance_to_edge(end, edge)).fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tree_finds_what_trying_all_pairs_does() {
        let random = &mut fastrand::Rng::with_seed(1);
        let mut near = 0;
        for _ in 0..300 {
            let mut pieces = || -> Vec<Vec<Vec2>> {
                let mut point = |size: f64| Vec2::new(random.f64(), random.f64()) * size;
                let mut triangle = |_| {
                    let place = point(60.);
                    (0..3).map(|_| place + point(8.)).collect()
                };
                (0..5).map(&mut triangle).collect()
            };
            let [a, b] = [pieces(), pieces()];
            let is_near = a.iter().any(|one| b.iter().any(|other| distance(one, other) < 3.));
            assert_eq!(Region::new(a).nearer_than(&Region::new(b), 3.).is_some(), is_near);
            near += usize::from(is_near);
        }
        assert!((50..250).contains(&near), "{near}");
    }
}
