//! How a caller follows a run.

use super::{Packing, Placement};

/// What a run is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

/// What one method did with one slice of the budget.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Slice {
    /// The method's name.
    pub method: &'static str,
    /// When it began, in seconds from the start of the run.
    pub start: f64,
    /// How long it took.
    pub seconds: f64,
    /// The work that it counted, in units of effort.
    pub work: f64,
    /// The result before it; `None` for the first pass.
    pub before: Option<Standing>,
    /// The result after it.
    pub after: Standing,
}

/// How good the best packing is.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Standing {
    /// Copies in no build.
    pub left_over: usize,
    /// The number of builds.
    pub builds: usize,
    /// The sum of their heights.
    pub height: f64,
    /// How far the builds on the search's grid reach in all, along the axis on which it saves room.
    /// That may fall while the best packing stays.
    pub grid_reach: f64,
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

    /// A method has used its slice of the budget.
    fn slice_ended(&self, _slice: &Slice) {}

    /// Asked before each placement. After `false` the run returns its best packing, or the part
    /// of the first pass that is done.
    fn keep_going(&self) -> bool {
        true
    }
}

impl Watch for () {}
