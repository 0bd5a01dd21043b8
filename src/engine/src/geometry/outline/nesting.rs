//! Sorts closed loops into shapes and their holes.

use super::crossing::{self, Edge};
use super::curve::reverse_path;
use super::enclose::{self, Ring};
use super::{Curve, Outline, OutlineError, Vec2, edges, extent, signed_area};

const MOST_LOOPS: usize = 50_000;
const MOST_EDGES: usize = 4_000_000;

/// An anticlockwise loop.
struct Loop {
    curves: Vec<Curve>,
    area: f64,
    ring: Ring,
    slack: f64,
}

pub(super) fn shapes(closed: Vec<Vec<Curve>>) -> Result<Vec<Outline>, OutlineError> {
    let (mut loops, mut all_edges) = (Vec::new(), Vec::new());
    for curves in closed {
        let found = Loop::new(curves);
        let slack = found.slack;
        all_edges.extend(edges(&found.ring.points).map(|ends| Edge { ends, slack }));
        // A line that is drawn there and back encloses nothing.
        if found.ring.points.len() >= 3 && found.area > 1e-9 * extent(&found.curves).powi(2) {
            loops.push(found);
        }
        if loops.len() > MOST_LOOPS || all_edges.len() > MOST_EDGES {
            return Err(OutlineError::TooComplex);
        }
    }
    crossing::check(&all_edges)?;

    let mut by_size: Vec<usize> = (0..loops.len()).collect();
    by_size.sort_by(|&a, &b| loops[b].area.total_cmp(&loops[a].area));
    // The loops of each shape, at the index of its outer one.
    let mut shapes: Vec<Option<Vec<Vec<Curve>>>> = vec![None; loops.len()];
    let mut larger: Vec<usize> = Vec::new();
    for index in by_size {
        let mut curves = std::mem::take(&mut loops[index].curves);
        let this = &loops[index];
        let probe = this.inner_point();
        let parent = larger.iter().rev().copied().find(|&other| loops[other].ring.contains(probe));
        if let Some(parent) = parent.map(|parent| &loops[parent]) {
            if let Some(point) = this.point_beyond(parent) {
                return Err(OutlineError::Crossing { point: point.into() });
            } else if parent.area - this.area < 1e-6 * this.area {
                continue;
            }
        }
        match parent.and_then(|parent| shapes[parent].as_mut()) {
            Some(shape) => {
                reverse_path(&mut curves);
                shape.push(curves);
            }
            None => shapes[index] = Some(vec![curves]),
        }
        larger.push(index);
    }
    let unmarked = |loops| Outline { loops, marks: Vec::new(), marked_holes: Default::default() };
    Ok(shapes.into_iter().flatten().map(unmarked).collect())
}

impl Loop {
    fn new(mut curves: Vec<Curve>) -> Self {
        let area = signed_area(&curves);
        if area < 0. {
            reverse_path(&mut curves);
        }
        let slack = enclose::tolerance(&curves) / 4.;
        Self { ring: Ring::of(&curves, slack), curves, area: area.abs(), slack }
    }

    /// A point just inside, which is clear of any loop that only touches this one.
    fn inner_point(&self) -> Vec2 {
        let length = |[a, b]: &[Vec2; 2]| a.distance(*b);
        let perimeter: f64 = edges(&self.ring.points).map(|edge| length(&edge)).sum();
        let longest = edges(&self.ring.points).max_by(|a, b| length(a).total_cmp(&length(b)));
        let [a, b] = longest.unwrap_or_default();
        let depth = (16. * self.slack).min(self.area / perimeter / 4.);
        a.midpoint(b) + (b - a).perp().normalize_or_zero() * depth
    }

    /// A corner that sticks out of the other loop's box. It shows an overlap whose edges meet
    /// only at corners or along each other, where no two of them cross.
    fn point_beyond(&self, other: &Self) -> Option<Vec2> {
        let [low, high] = other.ring.corners;
        let slack = 2. * (self.slack + other.slack);
        self.ring.points.iter().copied().find(|at| at.distance(at.clamp(low, high)) > slack)
    }
}
