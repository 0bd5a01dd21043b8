//! An object's first layer, by which Bambu Studio and OrcaSlicer size a brim, and what overhangs it.

use crate::mesh::faces;
use voxnest_engine::{Bounds, Part};

/// A face is in the first layer if it is this near the object's lowest point, in mm.
const THICKNESS: f64 = 0.1;

pub(super) struct FirstLayer {
    /// Of the box around it.
    pub size: [f64; 2],
    /// The second moments of its area about its middle: of X, and of Y.
    pub moments: [f64; 2],
}

impl FirstLayer {
    /// `None` if it has no area.
    pub fn of(part: &Part) -> Option<Self> {
        let pose = part.start_pose();
        let bounds = part.mesh.bounds_at(&pose);
        let from_corner = |point: [f64; 3]| [0, 1, 2].map(|axis| point[axis] - bounds.min[axis]);
        let faces = faces(&part.mesh, pose).map(|face| face.map(from_corner));
        let faces: Vec<_> = faces.filter(|face| face.iter().all(|it| it[2] < THICKNESS)).collect();
        let mut area = 0.;
        let mut sums = [0.; 2];
        let mut squares = [0.; 2];
        for [a, b, c] in &faces {
            let own = ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).abs() / 2.;
            area += own;
            for axis in 0..2 {
                let [p, q, r] = [a[axis], b[axis], c[axis]];
                sums[axis] += own * (p + q + r) / 3.;
                squares[axis] += own * (p * p + q * q + r * r + p * q + q * r + r * p) / 6.;
            }
        }
        let [x, y, _] = Bounds::around(faces.into_iter().flatten()).size();
        let moments = [0, 1].map(|axis| squares[axis] - sums[axis] * sums[axis] / area);
        (area > 1e-6).then_some(Self { size: [x, y], moments })
    }
}

/// Whether a face above the first layer looks down.
pub(super) fn has_overhangs(part: &Part) -> bool {
    let pose = part.start_pose();
    let top_of_first_layer = part.mesh.bounds_at(&pose).min[2] + THICKNESS;
    faces(&part.mesh, pose).any(|[a, b, c]| {
        let upward = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
        upward < -0.01 && a[2].max(b[2]).max(c[2]) > top_of_first_layer
    })
}
