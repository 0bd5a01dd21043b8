//! Lines that travel with a shape without bounding it: bends, engraving and hinge cuts.

use super::enclose::{self, Ring};
use super::{Curve, Mark, Outline, OutlineError, Path, Vec2, corners, edges, ends_of, extent};
use crate::geometry::planar::distance_to_edge;

/// The most pairs of a point and an edge to compare.
const MOST_STEPS: usize = 2_000_000_000;
/// Ends that are closer than this many mm, and than a tenth of their line's extent, were meant to meet.
const WIDEST_SLIP: f64 = 2.;
/// Points along a mark, besides its corners, that must lie in its shape.
const PROBES: f64 = 32.;

/// Whether an open line looks like an outline with a gap.
pub(super) fn is_nearly_closed(curves: &[Curve]) -> bool {
    let [start, end] = ends_of(curves);
    start.distance(end) < WIDEST_SLIP.min(extent(curves) / 10.)
}

/// Gives each mark to the smallest shape around it, and returns those that lie in none.
pub(super) fn attach(
    shapes: &mut [Outline],
    marks: Vec<Mark>,
    tolerance: f64,
) -> Result<Vec<Mark>, OutlineError> {
    if marks.is_empty() {
        return Ok(marks);
    }
    let ring = |curves: &Path| Ring::of(curves, enclose::tolerance(curves));
    let rings: Vec<Vec<Ring>> =
        shapes.iter().map(|shape| shape.loops.iter().map(ring).collect()).collect();
    let room = |shape: usize| {
        let [low, high] = rings[shape][0].corners;
        (high - low).element_product()
    };
    let mut by_size: Vec<usize> = (0..shapes.len()).collect();
    by_size.sort_by(|&a, &b| room(a).total_cmp(&room(b)));
    let mut strays = Vec::new();
    let mut steps = 0;
    for mark in marks {
        let probes = Probes::along(&mark.1, tolerance);
        let holds = |&&shape: &&usize| probes.lie_in(&rings[shape][0], &mut steps);
        if let Some(&owner) = by_size.iter().find(holds) {
            for (index, hole) in rings[owner].iter().enumerate().skip(1) {
                if probes.enter(hole, &mut steps) {
                    shapes[owner].marked_holes.insert(index);
                }
            }
            shapes[owner].marks.push(mark);
        } else {
            strays.push(mark);
        }
        if steps > MOST_STEPS {
            return Err(OutlineError::TooComplex);
        }
    }
    Ok(strays)
}

/// A polygon along one curve, with both its ends.
pub(super) fn flattened(curve: &Curve) -> Vec<Vec2> {
    let alone = std::slice::from_ref(curve);
    let mut points = enclose::corner_points(alone, enclose::tolerance(alone));
    points.push(curve.end());
    points
}

/// Points along a mark, and the corners of their box.
struct Probes {
    points: Vec<Vec2>,
    span: [Vec2; 2],
    tolerance: f64,
}

impl Probes {
    fn along(curves: &[Curve], tolerance: f64) -> Self {
        let spacing = extent(curves) / PROBES;
        let polygon: Vec<Vec2> = curves.iter().flat_map(flattened).collect();
        let mut points = vec![polygon[0]];
        for pair in polygon.windows(2) {
            let count = (pair[0].distance(pair[1]) / spacing).ceil().min(2. * PROBES);
            let shares = (1..=count as u32).map(|step| f64::from(step) / count);
            points.extend(shares.map(|share| pair[0].lerp(pair[1], share)));
        }
        Self { span: corners(points.iter().copied()), points, tolerance }
    }

    fn is_on(&self, ring: &Ring, point: Vec2) -> bool {
        edges(&ring.points).any(|edge| distance_to_edge(point, edge) <= self.tolerance)
    }

    fn lie_in(&self, ring: &Ring, steps: &mut usize) -> bool {
        let [low, high] = [ring.corners[0] - self.tolerance, ring.corners[1] + self.tolerance];
        *steps += 1;
        if self.span[0].cmplt(low).any() || self.span[1].cmpgt(high).any() {
            return false;
        }
        *steps += self.points.len() * ring.points.len();
        let is_held = |&point: &Vec2| ring.contains(point) || self.is_on(ring, point);
        *steps <= MOST_STEPS && self.points.iter().all(is_held)
    }

    /// A part that is nested in such a hole would get the mark too.
    fn enter(&self, hole: &Ring, steps: &mut usize) -> bool {
        let [low, high] = hole.corners;
        *steps += 1;
        if self.span[1].cmplt(low).any() || self.span[0].cmpgt(high).any() {
            return false;
        }
        *steps += self.points.len() * hole.points.len();
        let is_within = |&point: &Vec2| hole.contains(point) && !self.is_on(hole, point);
        // A small hole may lie between two probes.
        let radius = (high - low).min_element() / 2. - self.tolerance;
        let passes = |&edge| distance_to_edge(low.midpoint(high), edge) < radius;
        *steps > MOST_STEPS
            || self.points.iter().any(is_within)
            || self.points.array_windows().any(passes)
    }
}
