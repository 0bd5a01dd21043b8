//! A tree of boxes over a mesh's triangles, made for visiting near pairs first.

use crate::geometry::Mesh;
use parry3d_f64::glamx::{Vec3, Vec3A};

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub middle: Vec3,
    /// A leaf's triangle, or the first of two children.
    pub index: u32,
    pub half: Vec3,
    pub is_leaf: bool,
}

/// The root comes first. Boxes are around the middle of the mesh's bounds, to keep their precision.
pub(super) fn build(mesh: &Mesh) -> Vec<Node> {
    let centre = mesh.bounds().middle();
    let centred = |(index, low, high): (u32, crate::geometry::Vec3, crate::geometry::Vec3)| {
        ((low - centre).as_vec3a(), (high - centre).as_vec3a(), index)
    };
    let mut faces: Vec<(Vec3A, Vec3A, u32)> = mesh.face_boxes().into_iter().map(centred).collect();
    let blank = Node { middle: Vec3::ZERO, index: 0, half: Vec3::ZERO, is_leaf: true };
    let (mut nodes, mut pending) = (vec![blank], vec![(0, &mut faces[..])]);
    while let Some((slot, faces)) = pending.pop() {
        let (low, high, first, last) =
            faces.iter().fold((Vec3A::MAX, Vec3A::MIN, Vec3A::MAX, Vec3A::MIN), |all, face| {
                (
                    all.0.min(face.0),
                    all.1.max(face.1),
                    all.2.min(face.0 + face.1),
                    all.3.max(face.0 + face.1),
                )
            });
        let (middle, half) = (((low + high) / 2.).into(), ((high - low) / 2.).into());
        if let [only] = faces {
            nodes[slot] = Node { middle, half, index: only.2, is_leaf: true };
            continue;
        }
        nodes[slot] = Node { middle, half, index: nodes.len() as u32, is_leaf: false };
        let (axis, mut before) = ((last - first).max_position(), 0);
        for index in 0..faces.len() {
            if faces[index].0[axis] + faces[index].1[axis] < (first[axis] + last[axis]) / 2. {
                faces.swap(index, before);
                before += 1;
            }
        }
        let (left, right) =
            faces.split_at_mut(if before % faces.len() == 0 { faces.len() / 2 } else { before });
        pending.extend([(nodes.len(), left), (nodes.len() + 1, right)]);
        nodes.extend([blank; 2]);
    }
    nodes
}
