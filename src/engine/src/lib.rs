//! Geometry, voxels, placement, search and verification for voxnest.
//!
//! Each module uses only those before it here: `random`, `tuning` and `wording`, `geometry`,
//! `model`, `shapes`, `verify`, `run`, `problem`, `grid`, `contact`, `search`, `plan`.

mod contact;
mod geometry;
mod grid;
mod model;
mod plan;
mod problem;
mod random;
mod run;
pub mod samples;
mod search;
mod shapes;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod tuning;
mod verify;
#[doc(hidden)]
pub mod wording;

pub use geometry::outline::{Curve, Outline, OutlineError};
pub use geometry::voxel::Polyhedron;
pub use geometry::{Bounds, Mesh, MeshError, Rotations, Side, Transform};
pub use model::{
    Bed, Budget, Build, Date, Fault, FaultKind, Faults, Genetics, Job, Kernel, Machine, Material,
    Mode, Options, Pace, PackError, Packing, Part, PartOrder, Placement, PlacementKey, PlateRules,
    PowderRules, Printer, Process, Rate, Rates, Reason, Recipe, Removal, Separation, Shrinkage,
    Slice, Stage, Standing, Strategy, Unplaced, Usage, Volume, Warning, WarningKind, Watch,
};
pub use plan::{improve, pack};
pub use verify::{Approach, Inspector, Verified, verify};
