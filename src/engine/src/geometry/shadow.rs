//! A mesh as seen from above, and a few convex polygons that hold it.

use super::planar::convex_outline;
use super::topology::DisjointSets;
use super::{Mesh, Transform, Vec2, Vec3, normal};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// Anticlockwise.
pub(crate) type Polygon = Vec<Vec2>;

/// How closely the polygons follow the shadow.
#[derive(Clone, Copy)]
pub(crate) struct Fidelity {
    /// The area that one more polygon must save.
    pub price: f64,
    /// How far a corner may move out to save another.
    pub tolerance: f64,
    /// Holes of less area are filled.
    pub least_hole: f64,
}

pub(crate) fn area(polygon: &[Vec2]) -> f64 {
    let next = polygon.iter().cycle().skip(1);
    polygon.iter().zip(next).map(|(a, b)| a.perp_dot(*b)).sum::<f64>() / 2.
}

/// Each body of the shadow, as its outline and then its holes.
fn shadow(mesh: &Mesh, pose: &Transform) -> Vec<Vec<Polygon>> {
    let thin = 1e-6 * mesh.bounds().extent().length();
    let mut polygons: Vec<Vec<[f64; 2]>> = Vec::new();
    for face in mesh.all_faces().map(|face| pose.face(face)) {
        let corners = face.map(Vec3::truncate);
        if !mesh.is_sound() {
            // A fin may stand on edge, and nothing lie over it.
            let widened =
                corners.iter().flat_map(|&it| [it - thin, it + thin, it + Vec2::new(thin, -thin)]);
            polygons.push(convex_outline(widened).iter().map(Vec2::to_array).collect());
        } else if normal(&face).z > 0. {
            polygons.push(corners.map(|corner| corner.to_array()).into());
        }
    }
    let rings = |body: Vec<Vec<[f64; 2]>>| {
        body.into_iter().map(|ring| ring.into_iter().map(Vec2::from).collect()).collect()
    };
    polygons.simplify_shape(FillRule::NonZero).into_iter().map(rings).collect()
}

/// They may overlap one another.
pub(crate) fn convex_cover(mesh: &Mesh, pose: &Transform, fidelity: Fidelity) -> Vec<Polygon> {
    let mut cover = Vec::new();
    for mut rings in shadow(mesh, pose) {
        let holes = rings.split_off(1);
        rings.extend(holes.into_iter().filter(|hole| area(hole).abs() >= fidelity.least_hole));
        rings.iter_mut().for_each(|ring| *ring = without_dents(ring, fidelity.tolerance / 8.));
        let mut pieces = Pieces::triangles_of(&rings).unwrap_or_else(|| Pieces::around(&rings[0]));
        pieces.merge(fidelity.price);
        cover.extend(pieces.hulls.into_iter().filter(|hull| hull.len() >= 3));
    }
    cover.sort_by(|a, b| area(b).total_cmp(&area(a)));
    let mut kept: Vec<Polygon> = Vec::new();
    for hull in cover {
        if !kept.iter().any(|larger| hull.iter().all(|&corner| holds(larger, corner))) {
            kept.push(with_fewer_corners(hull, fidelity.tolerance));
        }
    }
    kept
}

fn holds(convex: &[Vec2], point: Vec2) -> bool {
    let next = convex.iter().cycle().skip(1);
    convex.iter().zip(next).all(|(a, b)| (b - a).perp_dot(point - a) >= 0.)
}

/// Fills the dents that are less than `depth` deep. The material lies to the left of the ring.
fn without_dents(ring: &[Vec2], depth: f64) -> Polygon {
    let mut kept: Polygon = Vec::new();
    for &corner in ring {
        let is_dent = |a: Vec2, b: Vec2| {
            (0. ..=depth * a.distance(corner)).contains(&(corner - a).perp_dot(b - a))
        };
        while matches!(kept[..], [_, .., a, b] if is_dent(a, b)) {
            kept.pop();
        }
        kept.push(corner);
    }
    kept
}

/// Convex pieces, and which of them meet. One that has been merged into another is empty.
struct Pieces {
    hulls: Vec<Polygon>,
    meetings: Vec<[usize; 2]>,
}

impl Pieces {
    fn around(ring: &[Vec2]) -> Self {
        Self { hulls: vec![convex_outline(ring.iter().copied())], meetings: Vec::new() }
    }

    /// `None` if the triangles do not add up to the rings.
    fn triangles_of(rings: &[Polygon]) -> Option<Self> {
        let points = rings.concat();
        let flat: Vec<f64> = points.iter().flat_map(Vec2::to_array).collect();
        let starts: Vec<usize> =
            (1..rings.len()).map(|ring| rings[..ring].iter().map(Vec::len).sum()).collect();
        let corners = earcutr::earcut(&flat, &starts, 2).ok()?;
        let triangles = corners.as_chunks::<3>().0;
        let mut meetings = Vec::new();
        let mut edges = BTreeMap::new();
        for (index, &[a, b, c]) in triangles.iter().enumerate() {
            for [from, to] in [[a, b], [b, c], [c, a]] {
                if let Some(other) = edges.insert([from.min(to), from.max(to)], index) {
                    meetings.push([other, index]);
                }
            }
        }
        let hull = |triangle: &[usize; 3]| convex_outline(triangle.iter().map(|&it| points[it]));
        let hulls: Vec<Polygon> = triangles.iter().map(hull).collect();
        let wanted =
            2. * area(&rings[0]).abs() - rings.iter().map(|it| area(it).abs()).sum::<f64>();
        let found: f64 = hulls.iter().map(|hull| area(hull)).sum();
        (found >= wanted * (1. - 1e-6)).then_some(Self { hulls, meetings })
    }

    fn joined(&self, [a, b]: [usize; 2]) -> Polygon {
        convex_outline(self.hulls[a].iter().chain(&self.hulls[b]).copied())
    }

    /// The area that merging two would add. Among those that add none, round results go first.
    fn cost(&self, pair: [usize; 2], price: f64) -> f64 {
        let joined = self.joined(pair);
        let added = area(&joined) - pair.iter().map(|&it| area(&self.hulls[it])).sum::<f64>();
        added.max(0.) + 1e-3 * price * price / (area(&joined) + price)
    }

    /// The cheapest pairs first. A pair's cost is brought up to date only when its turn comes.
    fn merge(&mut self, price: f64) {
        let mut sets = DisjointSets::new(self.hulls.len());
        let mut queue: BinaryHeap<_> =
            self.meetings.iter().map(|&pair| Reverse((0, pair))).collect();
        while let Some(Reverse((known, pair))) = queue.pop() {
            let mut pair = pair.map(|piece| sets.root(piece as u32) as usize);
            pair.sort_unstable();
            if pair[0] == pair[1] {
                continue;
            }
            let cost = self.cost(pair, price);
            if cost.to_bits() > known {
                queue.push(Reverse((cost.to_bits(), pair)));
            } else if cost <= price {
                self.hulls[pair[0]] = self.joined(pair);
                self.hulls[pair[1]].clear();
                sets.join(pair[0] as u32, pair[1] as u32);
            }
        }
    }
}

/// Drops each edge whose neighbours meet within `tolerance` of the polygon. The others stay put.
fn with_fewer_corners(convex: Polygon, tolerance: f64) -> Polygon {
    // Each corner, with how far it may be from the polygon already.
    let mut corners: Vec<(Vec2, f64)> = convex.into_iter().map(|corner| (corner, 0.)).collect();
    while corners.len() > 4 {
        let without = |edge: usize| {
            let [before, from, to, after] =
                [0, 1, 2, 3].map(|step| corners[(edge + step) % corners.len()]);
            let ahead = from.0 - before.0;
            let turn = ahead.perp_dot(after.0 - to.0);
            let apex = from.0 + ahead * (to.0 - from.0).perp_dot(after.0 - to.0) / turn;
            let height = (apex - from.0).perp_dot((to.0 - from.0).normalize());
            let overhang =
                (apex - from.0).dot(from.0 - to.0).max((apex - to.0).dot(to.0 - from.0)).max(0.);
            let error = height.abs() + overhang / from.0.distance(to.0) + from.1.max(to.1) / 2.;
            (turn > 0. && error <= tolerance).then_some((edge, apex, error))
        };
        let least = (0..corners.len()).filter_map(without).min_by(|a, b| a.2.total_cmp(&b.2));
        let Some((edge, apex, error)) = least else { break };
        let count = corners.len();
        corners[(edge + 1) % count] = (apex, error);
        corners.remove((edge + 2) % count);
    }
    corners.into_iter().map(|(corner, _)| corner).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{random_mesh, ring};

    const FIDELITY: Fidelity = Fidelity { price: 0.5, tolerance: 0.05, least_hole: 4. };

    #[test]
    fn the_polygons_hold_every_point_of_the_mesh() {
        let random = &mut fastrand::Rng::with_seed(1);
        for round in 0..80 {
            let mesh = random_mesh(random);
            let cover = convex_cover(&mesh, &Transform::IDENTITY, FIDELITY);
            for [a, b, c] in mesh.faces().flat_map(|face| [face; 3]) {
                let point = a.lerp(b, random.f64()).lerp(c, random.f64()).truncate();
                let near = [[1., 1.], [1., -1.], [-1., 1.], [-1., -1.]]
                    .map(|it| point + Vec2::from(it) * 1e-5);
                assert!(
                    cover.iter().any(|hull| near.iter().any(|&it| holds(hull, it))),
                    "round {round}"
                );
            }
        }
    }

    #[test]
    fn a_large_hole_stays_open() {
        let cover = convex_cover(&ring(15.), &Transform::IDENTITY, FIDELITY);
        assert!(cover.len() < 30 && !cover.iter().any(|hull| holds(hull, Vec2::new(12.5, 0.))));
    }
}
