//! Geometry, voxels, placement, search and verification for voxnest.

mod api;
mod contact;
mod geometry;
mod grid;
mod problem;
mod search;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod verify;

pub use api::improve::improve;
pub use api::pack::pack;
pub use api::samples;
pub use geometry::outline::{Curve, Outline, OutlineError};
pub use geometry::voxel::Polyhedron;
pub use geometry::{Bounds, Mesh, MeshError, Rotations, Side, Transform};
use problem::limits;
pub use problem::{
    Bed, Budget, Build, Genetics, Job, Kernel, Mode, Options, PackError, Packing, Part, PartOrder,
    Placement, Reason, Stage, Strategy, Unplaced, Volume, Watch,
};
pub use verify::{Approach, Fault, Faults, Inspector, Removal, Separation, Verified, verify};
