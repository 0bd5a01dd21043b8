//! A tree of boxes over a mesh's triangles, made for visiting near pairs first.

use crate::geometry::Mesh;
use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::glamx::{Vec3, Vec3A};

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub middle: Vec3,
    /// A leaf's triangle, or the first of two children.
    pub index: u32,
    pub half: Vec3,
    pub is_leaf: bool,
}

struct Leaf {
    low: Vec3A,
    high: Vec3A,
    face: u32,
}

impl Leaf {
    fn middle(&self) -> Vec3A {
        (self.low + self.high) / 2.
    }
}

/// The root comes first. Boxes are around the middle of the mesh's bounds, to keep their precision.
pub(super) fn build(mesh: &Mesh) -> Vec<Node> {
    let centre = mesh.bounds().middle();
    let leaf = |(face, Aabb { mins, maxs })| Leaf {
        low: (mins - centre).as_vec3a(),
        high: (maxs - centre).as_vec3a(),
        face,
    };
    let mut leaves: Vec<Leaf> = mesh.face_boxes().into_iter().map(leaf).collect();
    let mut nodes = vec![Node::default()];
    let mut pending = vec![(0, &mut leaves[..])];
    while let Some((slot, leaves)) = pending.pop() {
        let low = leaves.iter().map(|leaf| leaf.low).fold(Vec3A::MAX, Vec3A::min);
        let high = leaves.iter().map(|leaf| leaf.high).fold(Vec3A::MIN, Vec3A::max);
        let middle = ((low + high) / 2.).into();
        let half = ((high - low) / 2.).into();
        if let [only] = leaves {
            nodes[slot] = Node { middle, half, index: only.face, is_leaf: true };
            continue;
        }
        nodes[slot] = Node { middle, half, index: nodes.len() as u32, is_leaf: false };
        let count = partition(leaves);
        let (left, right) = leaves.split_at_mut(count);
        pending.extend([(nodes.len(), left), (nodes.len() + 1, right)]);
        nodes.extend([Node::default(); 2]);
    }
    nodes
}

/// Puts first the leaves in the lower half of the widest spread, and counts them. Neither side is empty.
fn partition(leaves: &mut [Leaf]) -> usize {
    let first = leaves.iter().map(Leaf::middle).fold(Vec3A::MAX, Vec3A::min);
    let last = leaves.iter().map(Leaf::middle).fold(Vec3A::MIN, Vec3A::max);
    let axis = (last - first).max_position();
    let mut count = 0;
    for index in 0..leaves.len() {
        if leaves[index].middle()[axis] < (first[axis] + last[axis]) / 2. {
            leaves.swap(index, count);
            count += 1;
        }
    }
    if count % leaves.len() == 0 { leaves.len() / 2 } else { count }
}
