//! How far a run came, so that [`crate::improve`] can go on from there.

use super::{Build, Job};

/// What a run leaves beside its result.
#[derive(Clone, Debug)]
pub(crate) struct History {
    /// The job as it was given, before a fill set its quantities or pins were pushed out.
    pub asked: Job,
    /// The builds before plates were centred. Only these can be compared by their reach.
    pub uncentred: Vec<Build>,
    /// One for each search that the run took.
    pub checkpoints: Vec<Checkpoint>,
}

/// The state of one search. Its builds hold no fillers, and their cages are still empty.
#[derive(Clone, Debug)]
pub(crate) struct Checkpoint {
    pub best: Vec<Build>,
    pub slack: Slack,
    /// The cell size of the grid that the best builds came from. `None` if no search made them.
    pub cell: Option<f64>,
    /// The builds that the search last had on its grid.
    pub on_grid: Option<GridBuilds>,
    /// The work of the longest search so far.
    pub work: f64,
}

/// Builds on a grid, with the sizes that make the same grid again.
#[derive(Clone, Debug)]
pub(crate) struct GridBuilds {
    pub builds: Vec<Build>,
    pub cell: f64,
    pub subcell: f64,
}

/// What lies between the parts besides their gaps, for compaction to win back.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Slack {
    /// The rest of the grid cells that they touch.
    Cells,
    /// The hollows of the convex pieces that stood for them.
    Hulls,
    None,
}
