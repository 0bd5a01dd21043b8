//! Boxes around faces, for trees.
//!
//! CAD programs cover flat faces with long, slanted slivers. One box around such a sliver is
//! mostly empty and meets everything near it, so a sliver gets a row of small ones.

use super::{Face, Mesh};
use parry3d_f64::bounding_volume::Aabb;

/// Boxes for one triangle.
const MOST_SLICES: f64 = 16.;
/// A box is small enough if this many span the mesh.
const SMALL_BOXES_ACROSS: f64 = 40.;

impl Mesh {
    /// Boxes that together hold each of [`Mesh::all_faces`], each with the index of its face.
    pub(crate) fn face_boxes(&self) -> Vec<(u32, Aabb)> {
        let small = self.bounds().extent().length() / SMALL_BOXES_ACROSS;
        let mut boxes = Vec::with_capacity(self.triangles().len());
        for (index, face) in (0..).zip(self.all_faces()) {
            add_boxes(index, face, small, &mut boxes);
        }
        boxes
    }
}

fn add_boxes(index: u32, mut face: Face, small: f64, boxes: &mut Vec<(u32, Aabb)>) {
    let whole = Aabb::from_points(face);
    let size = whole.extents();
    let breadth = size.element_sum() - size.min_element() - size.max_element();
    if breadth <= 2. * small {
        return boxes.push((index, whole));
    }
    let length = |side: usize| face[side].distance_squared(face[(side + 1) % 3]);
    let longest = (0..3).max_by(|&i, &j| length(i).total_cmp(&length(j))).unwrap_or(0);
    face.rotate_left(longest);
    let [a, b, c] = face;
    // Places along the longest side run from 0 to 1.
    let apex = ((c - a).dot(b - a) / a.distance_squared(b)).clamp(1e-9, 1. - 1e-9);
    let width = c.distance(a.lerp(b, apex));
    let slices = (breadth / small.max(2. * width)).ceil().min(MOST_SLICES);
    let far_side = |t: f64| {
        if t < apex { a.lerp(c, t / apex) } else { c.lerp(b, (t - apex) / (1. - apex)) }
    };
    for slice in 0..slices as u32 {
        let from = f64::from(slice) / slices;
        let to = f64::from(slice + 1) / slices;
        let peak = apex.clamp(from, to);
        let corners =
            [a.lerp(b, from), a.lerp(b, to), far_side(from), far_side(to), far_side(peak)];
        boxes.push((index, Aabb::from_points(corners)));
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{random_rotation, turned};

    #[test]
    fn every_point_of_a_face_is_in_one_of_its_boxes() {
        let random = &mut fastrand::Rng::with_seed(2);
        for _ in 0..20 {
            let bar = turned(&crate::samples::cuboid([80., 3., 9.]), &random_rotation(random));
            let boxes = bar.face_boxes();
            assert!(boxes.len() > bar.triangles().len());
            for (index, [a, b, c]) in (0..).zip(bar.faces()).flat_map(|face| [face; 50]) {
                let point = a.lerp(b, random.f64()).lerp(c, random.f64());
                let mut own =
                    boxes.iter().filter(|(face, _)| *face == index).map(|(_, slice)| slice);
                assert!(
                    own.any(|slice| point.clamp(slice.mins, slice.maxs).abs_diff_eq(point, 1e-9))
                );
            }
        }
    }
}
