//! Geometry, voxels, placement, search and verification for voxnest.
//!
//! Each module uses only those before it here: `random` and `tuning`, `geometry`, `problem`,
//! `verify`, `grid`, `contact`, `search`, `api`.

mod api;
mod contact;
mod geometry;
mod grid;
mod problem;
mod random;
mod search;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod tuning;
mod verify;

pub use api::{improve, pack, samples};
pub use geometry::outline::{Curve, Outline, OutlineError};
pub use geometry::voxel::Polyhedron;
pub use geometry::{Bounds, Mesh, MeshError, Rotations, Side, Transform};
pub use problem::{
    Bed, Budget, Build, Date, Fault, FaultKind, Faults, Genetics, Job, Kernel, Mode, Options, Pace,
    PackError, Packing, Part, PartOrder, PartRules, Placement, Reason, Removal, Separation,
    Shrinkage, Stage, Standing, Strategy, Turn, Unplaced, Usage, Volume, Watch,
};
pub use verify::{Approach, Inspector, Verified, verify};
