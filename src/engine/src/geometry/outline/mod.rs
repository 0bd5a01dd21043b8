//! Flat parts as exact curves.
//!
//! Invariant: the prism of [`Outline::to_part`] encloses the curves. So a layout that the verifier
//! passes on the prisms is valid for the curves too.

mod bezier;
mod chain;
mod corner_loops;
mod crossing;
mod curve;
mod enclose;
mod layers;
mod marks;
mod nesting;
#[cfg(test)]
mod tests;

pub use curve::Curve;

use super::planar::corners;
use super::shadow::area;
use super::{Bounds, Mesh, Vec2, edges};
use std::collections::BTreeSet;

/// A prism has only so many holes, and the smaller ones filled: the time to triangulate it grows
/// with the square of their number.
const MOST_HOLES: usize = 400;

/// A run of curves, each starting where the last one ends.
type Path = Vec<Curve>;
/// The name of a layer, and a path on it.
type Mark = (String, Path);

/// A flat shape: one closed loop of curves, and one more for each hole.
#[derive(Clone, Debug, PartialEq)]
pub struct Outline {
    loops: Vec<Vec<Curve>>,
    marks: Vec<Mark>,
    /// The loops that a mark runs into. Nothing is nested in those.
    marked_holes: BTreeSet<usize>,
}

/// Why some curves are not flat parts. Coordinates are in millimetres.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[allow(missing_docs)]
pub enum OutlineError {
    #[error("an outline does not close: it has loose ends at {} and {}", at(.from), at(.to))]
    Open { from: [f64; 2], to: [f64; 2] },
    #[error("outlines cross at {}", at(.point))]
    Crossing { point: [f64; 2] },
    #[error("a curve is damaged: {0}")]
    BadCurve(&'static str),
    #[error("the outline near {} touches itself, so that its inside is unclear", at(.point))]
    Tangled { point: [f64; 2] },
    #[error("it has too many curves or outlines")]
    TooComplex,
}

fn at(point: &[f64; 2]) -> String {
    let [x, y] = point.map(|value| (value * 1e3).round() / 1e3 + 0.);
    format!("({x}, {y})")
}

impl Outline {
    /// Finds the shapes in a drawing, in the order in which they are drawn.
    ///
    /// A path is a run of curves, each starting where the last one ends. Paths may come in any
    /// order and direction; ends within `tolerance` of each other are joined, and what is drawn twice
    /// counts once. A loop inside a shape is a hole, and a loop inside a hole is another shape.
    pub fn trace(paths: Vec<Vec<Curve>>, tolerance: f64) -> Result<Vec<Self>, OutlineError> {
        paths.iter().flatten().try_for_each(Curve::check)?;
        let chain::Chains { closed, open } = chain::join(paths, tolerance)?;
        if open.is_empty() { nesting::shapes(closed) } else { Err(chain::gap(open.iter())) }
    }

    /// The lines inside it that bound nothing, such as bends and engraving, each with its layer.
    pub fn marks(&self) -> &[(String, Vec<Curve>)] {
        &self.marks
    }

    /// The outer loop, anticlockwise, and then the holes, clockwise and largest first.
    pub fn loops(&self) -> &[Vec<Curve>] {
        &self.loops
    }

    /// The area without the holes, in mm².
    pub fn area(&self) -> f64 {
        self.loops.iter().map(|curves| signed_area(curves)).sum()
    }

    /// The length of all loops in mm, to about 0.01 %.
    pub fn perimeter(&self) -> f64 {
        let ring = |curves: &Vec<Curve>| enclose::ring(curves, extent(curves) * 5e-5);
        let length = |ring: Vec<Vec2>| edges(&ring).map(|[a, b]| a.distance(b)).sum::<f64>();
        self.loops.iter().map(ring).map(length).sum()
    }

    /// The bounding box, at Z = 0. It is exact for lines and arcs.
    pub fn bounds(&self) -> Bounds {
        let outer = &self.loops[0];
        let ring = enclose::ring(outer, enclose::tolerance(outer) / 16.);
        Bounds::around(ring.iter().map(|point| [point.x, point.y, 0.]))
    }

    /// The same shape with the corner of its box at the origin, and a prism that encloses that.
    /// Meshes are in single precision, which is finest there.
    pub(crate) fn prism_at_origin(&self, thickness: f64) -> Result<(Self, Mesh), OutlineError> {
        let [x, y, _] = self.bounds().min;
        let mut local = self.clone();
        let marks = local.marks.iter_mut().map(|(_, path)| path);
        for curve in local.loops.iter_mut().chain(marks).flatten() {
            *curve = curve.mapped([[1., 0., -x], [0., 1., -y]]);
        }
        let rings = local.rings();
        let expected: f64 = rings.iter().map(|ring| area(ring)).sum();
        let rings: Vec<Vec<[f64; 2]>> =
            rings.iter().map(|ring| ring.iter().map(Vec2::to_array).collect()).collect();
        let is_whole = |mesh: &Mesh| (mesh.volume() / thickness / expected - 1.).abs() < 1e-3;
        let mesh = Mesh::prism(&rings, thickness).ok().filter(is_whole);
        let mesh = mesh.ok_or(OutlineError::Tangled { point: self.loops[0][0].ends()[0] })?;
        Ok((local, mesh))
    }

    fn rings(&self) -> Vec<Vec<Vec2>> {
        let tolerance = enclose::tolerance(&self.loops[0]);
        let loops = self.loops.iter().enumerate();
        let unmarked = loops.filter(|(index, _)| !self.marked_holes.contains(index));
        unmarked.take(1 + MOST_HOLES).map(|(_, curves)| enclose::ring(curves, tolerance)).collect()
    }
}

fn signed_area(curves: &[Curve]) -> f64 {
    let origin = curves[0].start();
    curves.iter().map(|curve| curve.swept_area(origin)).sum()
}

fn ends_of(path: &[Curve]) -> [Vec2; 2] {
    [path[0].start(), path[path.len() - 1].end()]
}

/// The longer side of a rough box around some curves.
fn extent(curves: &[Curve]) -> f64 {
    let [low, high] = corners(curves.iter().flat_map(Curve::landmarks));
    (high - low).max_element()
}
