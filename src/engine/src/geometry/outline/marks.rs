//! Lines that travel with a shape without bounding it: bends, engraving and hinge cuts.

use super::nesting::is_inside;
use super::{Curve, Mark, Outline, OutlineError, Vec2, corners, edges, enclose, extent};

/// The most pairs of a point and an edge to compare.
const MOST_STEPS: usize = 2_000_000_000;
/// Ends that are closer than this many mm, and than a tenth of their line's extent, were meant to meet.
const WIDEST_SLIP: f64 = 2.;
/// Points along a mark, besides its corners, that must lie in its shape.
const PROBES: f64 = 32.;

/// A loop as a polygon.
struct Ring {
    points: Vec<Vec2>,
    corners: [Vec2; 2],
}

/// Whether an open line looks like an outline with a gap.
pub(super) fn is_nearly_closed(curves: &[Curve]) -> bool {
    let gap = curves[0].start().distance(curves[curves.len() - 1].end());
    gap < WIDEST_SLIP.min(extent(curves) / 10.)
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
    let rings: Vec<Vec<Ring>> =
        shapes.iter().map(|shape| shape.loops.iter().map(|it| Ring::of(it)).collect()).collect();
    let room = |shape: usize| {
        let [low, high] = rings[shape][0].corners;
        (high - low).element_product()
    };
    let mut by_size: Vec<usize> = (0..shapes.len()).collect();
    by_size.sort_by(|&a, &b| room(a).total_cmp(&room(b)));
    let mut strays = Vec::new();
    let mut steps = 0;
    for mark in marks {
        let probes = probes(&mark.1);
        let span = corners(probes.iter().copied());
        let holds = |&&shape: &&usize| rings[shape][0].holds(&probes, span, tolerance, &mut steps);
        if let Some(&owner) = by_size.iter().find(holds) {
            for (index, hole) in rings[owner].iter().enumerate().skip(1) {
                if hole.is_entered(&probes, span, tolerance, &mut steps) {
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

pub(super) fn distance_to_edge(point: Vec2, (a, b): (Vec2, Vec2)) -> f64 {
    let share = (point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
    point.distance(a.lerp(b, share.clamp(0., 1.)))
}

fn probes(curves: &[Curve]) -> Vec<Vec2> {
    let spacing = extent(curves) / PROBES;
    let corners: Vec<Vec2> = curves.iter().flat_map(flattened).collect();
    let mut probes = vec![corners[0]];
    for pair in corners.windows(2) {
        let count = (pair[0].distance(pair[1]) / spacing).ceil().min(2. * PROBES);
        let shares = (1..=count as u32).map(|step| f64::from(step) / count);
        probes.extend(shares.map(|share| pair[0].lerp(pair[1], share)));
    }
    probes
}

impl Ring {
    fn of(curves: &[Curve]) -> Self {
        let points = enclose::ring(curves, enclose::tolerance(curves));
        Self { corners: corners(points.iter().copied()), points }
    }

    fn is_near(&self, point: Vec2, tolerance: f64) -> bool {
        edges(&self.points).any(|edge| distance_to_edge(point, edge) <= tolerance)
    }

    fn holds(&self, probes: &[Vec2], span: [Vec2; 2], tolerance: f64, steps: &mut usize) -> bool {
        let [low, high] = self.corners;
        *steps += 1;
        if span[0].cmplt(low - tolerance).any() || span[1].cmpgt(high + tolerance).any() {
            return false;
        }
        *steps += probes.len() * self.points.len();
        let is_held =
            |probe: &Vec2| is_inside(&self.points, *probe) || self.is_near(*probe, tolerance);
        *steps <= MOST_STEPS && probes.iter().all(is_held)
    }

    /// A part that is nested in such a hole would get the mark too.
    fn is_entered(
        &self,
        probes: &[Vec2],
        span: [Vec2; 2],
        tolerance: f64,
        steps: &mut usize,
    ) -> bool {
        let [low, high] = self.corners;
        *steps += 1;
        if span[1].cmplt(low).any() || span[0].cmpgt(high).any() {
            return false;
        }
        *steps += probes.len() * self.points.len();
        let is_within = |at: &Vec2| is_inside(&self.points, *at) && !self.is_near(*at, tolerance);
        // A small hole may lie between two probes.
        let passes = |pair: &[Vec2]| {
            let middle = low.midpoint(high);
            let radius = (high - low).min_element() / 2.;
            distance_to_edge(middle, (pair[0], pair[1])) < radius - tolerance
        };
        *steps > MOST_STEPS || probes.iter().any(is_within) || probes.windows(2).any(passes)
    }
}
