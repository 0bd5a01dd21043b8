//! Meshes, boxes and rigid motions, in millimetres.

mod bounds;
mod boxes;
mod free;
mod mesh;
mod orientation;
pub(crate) mod outline;
mod prism;
mod slivers;
pub(crate) mod topology;
mod transform;
pub(crate) mod voxel;

pub use bounds::Bounds;
pub(crate) use free::Freedom;
pub use mesh::{Mesh, MeshError};
pub use orientation::{Rotations, Side};
pub(crate) use parry3d_f64::math::{Matrix as Mat3, Vector as Vec3};
pub use transform::Transform;
