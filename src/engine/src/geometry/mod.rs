//! Meshes, solids, outlines, voxels and rigid motions, in millimetres.

mod bounds;
mod boxes;
pub(crate) mod clip;
pub(crate) mod flats;
mod free;
mod mesh;
mod orientation;
pub(crate) mod outline;
pub(crate) mod planar;
mod prism;
pub(crate) mod shadow;
mod slivers;
mod solid;
mod soup;
pub(crate) mod staircase;
pub(crate) mod stance;
pub(crate) mod topology;
mod transform;
pub(crate) mod voxel;
pub(crate) mod width;

pub use bounds::Bounds;
pub(crate) use free::Freedom;
pub use mesh::Mesh;
pub(crate) use mesh::shells;
pub use orientation::{Rotations, Side};
pub(crate) use parry3d_f64::glamx::DVec2 as Vec2;
pub(crate) use parry3d_f64::math::{Matrix as Mat3, Vector as Vec3};
pub use soup::MeshError;
pub use transform::Transform;

/// A triangle's corners, anticlockwise as seen from outside.
pub(crate) type Face = [Vec3; 3];

/// Outward, and twice as long as the face's area.
#[inline]
pub(crate) fn normal([a, b, c]: &Face) -> Vec3 {
    (*b - *a).cross(*c - *a)
}

/// Each corner of a closed polygon with the next.
#[inline]
pub(crate) fn edges<T: Copy>(polygon: &[T]) -> impl Iterator<Item = [T; 2]> {
    polygon.iter().zip(polygon.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

/// The signed volume between a face and a point. Over a closed surface, these add up to its volume.
fn cone_volume(face: &Face, apex: Vec3) -> f64 {
    let [a, b, c] = face.map(|corner| corner - apex);
    a.dot(b.cross(c)) / 6.
}
