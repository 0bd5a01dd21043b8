use crate::{Packing, Placement};

/// What a run is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Turning meshes into orthogonal polyhedra.
    Voxelizing,
    /// The first pass over the parts.
    Placing,
    /// Looking for a lower build.
    Searching,
    /// Checking the result on the triangles.
    Verifying,
}

/// Follows a run, and may stop it. Calls come from worker threads. `()` watches nothing.
pub trait Watch: Sync {
    /// `done` runs from 0 to 1 within each stage.
    fn progress(&self, _stage: Stage, _done: f64) {}

    /// The first pass has put a copy into the build with this index. Caged parts and their cages
    /// are not announced.
    fn placed(&self, _build: usize, _placement: &Placement) {}

    /// A complete packing that is better than any before it.
    fn improved(&self, _best: &Packing) {}

    /// Asked before each placement. After `false` the run returns its best packing, or the part
    /// of the first pass that is done.
    fn keep_going(&self) -> bool {
        true
    }
}

impl Watch for () {}
