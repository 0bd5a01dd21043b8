//! A mesh as seen from above, and a few convex polygons that hold it.

use super::planar::convex_outline;
use super::topology::DisjointSets;
use super::voxel::{Cover, Lattice};
use super::{Mat3, Mesh, Transform, Vec2, Vec3, edges};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

/// Along the longer side of a shadow.
const MOST_PIXELS: f64 = 2000.;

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
    edges(polygon).map(|[a, b]| a.perp_dot(b)).sum::<f64>() / 2.
}

/// They may overlap one another. They are made of strips along X or along Y, whichever needs fewer.
pub(crate) fn convex_cover(mesh: &Mesh, pose: &Transform, fidelity: Fidelity) -> Vec<Polygon> {
    let quarter = Transform::rotation([0., 0., 90.]);
    let along_x = cover_by_rows(mesh, pose, fidelity);
    let along_y = cover_by_rows(mesh, &pose.then(&quarter), fidelity);
    if along_x.len() <= along_y.len() {
        return along_x;
    }
    along_y.iter().map(|polygon| polygon.iter().map(|corner| -corner.perp()).collect()).collect()
}

fn cover_by_rows(mesh: &Mesh, pose: &Transform, fidelity: Fidelity) -> Vec<Polygon> {
    let mut pixels = Pixels::of(mesh, pose, fidelity.tolerance / 2.);
    pixels.fill_holes(fidelity.least_hole);
    let mut cover = pixels.rectangles();
    merge(&mut cover, &meetings(&pixels.rows), fidelity.price);
    cover.retain(|hull| hull.len() >= 3);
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
    edges(convex).all(|[a, b]| (b - a).perp_dot(point - a) >= 0.)
}

/// The pixels that a mesh covers, as the runs in each row.
struct Pixels {
    rows: Vec<Vec<Range<usize>>>,
    side: f64,
    low: Vec2,
    high: Vec2,
}

impl Pixels {
    fn of(mesh: &Mesh, pose: &Transform, side: f64) -> Self {
        let bounds = mesh.bounds_at(pose);
        let side = side.max(bounds.extent().truncate().max_element() / MOST_PIXELS);
        // A flat lattice is seen along its Y.
        let upright = pose.then(&Transform::turned(Mat3::from_cols(Vec3::X, Vec3::Z, Vec3::NEG_Y)));
        let standing = mesh.bounds_at(&upright);
        let slack = side * 1e-4;
        let lattice = Lattice::reaching(standing.low(), standing.high(), side, slack, true);
        let cells = Cover::new(mesh, &upright, &lattice, 0., slack, side).bare;
        let mut rows = vec![Vec::new(); lattice.size[2]];
        for (row, runs) in rows.iter_mut().enumerate() {
            cells.for_runs(0, row, |run| runs.push(run));
        }
        let low = bounds.low().truncate();
        Self { rows, side, low, high: bounds.high().truncate().max(low + slack) }
    }

    fn fill_holes(&mut self, least: f64) {
        // The blanks of each row, with an endless one at either end, and a blank row at the top and the bottom.
        let blanks_of = |runs: &[Range<usize>]| -> Vec<Range<usize>> {
            let starts = [0].into_iter().chain(runs.iter().map(|run| run.end + 1));
            let ends = runs.iter().map(|run| run.start + 1).chain([u32::MAX as usize]);
            starts.zip(ends).map(|(start, end)| start..end).collect()
        };
        let rows =
            [&[][..]].into_iter().chain(self.rows.iter().map(Vec::as_slice)).chain([&[][..]]);
        let blanks: Vec<_> = rows.map(blanks_of).collect();
        let mut regions = DisjointSets::new(blanks.iter().map(Vec::len).sum());
        meetings(&blanks).into_iter().for_each(|[a, b]| regions.join(a as u32, b as u32));
        let regions = regions.into_labels();
        let mut areas = vec![0.; regions.count];
        for (blank, &region) in blanks.iter().flatten().zip(&regions.of) {
            areas[region as usize] += blank.len() as f64 * self.side * self.side;
        }
        let mut is_hole = regions.of.iter().skip(1).map(|&region| areas[region as usize] < least);
        for runs in &mut self.rows {
            for run in std::mem::take(runs) {
                match (is_hole.next(), runs.last_mut()) {
                    (Some(true), Some(before)) => before.end = run.end,
                    _ => runs.push(run),
                }
            }
            is_hole.next();
        }
    }

    /// One for each run.
    fn rectangles(&self) -> Vec<Polygon> {
        let corner = |x: usize, y: usize| {
            (self.low + Vec2::new(x as f64, y as f64) * self.side).min(self.high)
        };
        let mut hulls = Vec::new();
        for (y, runs) in self.rows.iter().enumerate() {
            hulls.extend(runs.iter().map(|&Range { start, end }| {
                vec![corner(start, y), corner(end, y), corner(end, y + 1), corner(start, y + 1)]
            }));
        }
        hulls
    }
}

/// The pairs of runs in neighbouring rows that share a column, numbered through all the rows.
fn meetings(rows: &[Vec<Range<usize>>]) -> Vec<[usize; 2]> {
    let mut pairs = Vec::new();
    let mut first = 0;
    for pair in rows.windows(2) {
        for (lower, run) in pair[0].iter().enumerate() {
            let from = pair[1].partition_point(|other| other.end <= run.start);
            let to = pair[1].partition_point(|other| other.start < run.end);
            pairs.extend((from..to).map(|upper| [first + lower, first + pair[0].len() + upper]));
        }
        first += pair[0].len();
    }
    pairs
}

/// Merges convex pieces that meet wherever that adds no more area than `price`, and empties one
/// of the two. The cheapest pairs go first; a pair's cost is updated only when it is next.
fn merge(hulls: &mut [Polygon], meetings: &[[usize; 2]], price: f64) {
    let mut sets = DisjointSets::new(hulls.len());
    let mut queue: BinaryHeap<_> = meetings.iter().map(|&pair| Reverse((0, pair))).collect();
    while let Some(Reverse((known, pair))) = queue.pop() {
        let mut pair = pair.map(|piece| sets.root(piece as u32) as usize);
        pair.sort_unstable();
        let [a, b] = pair;
        if a == b {
            continue;
        }
        let joined = convex_outline(hulls[a].iter().chain(&hulls[b]).copied());
        let cost = (area(&joined) - (area(&hulls[a]) + area(&hulls[b]))).max(0.) + 0.;
        if cost.to_bits() > known {
            queue.push(Reverse((cost.to_bits(), pair)));
        } else if cost <= price {
            hulls[a] = joined;
            hulls[b].clear();
            sets.join(a as u32, b as u32);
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
        assert!(!cover.iter().any(|hull| holds(hull, Vec2::new(12.5, 0.))));
        assert!(cover.len() < 40, "{}", cover.len());
    }
}
