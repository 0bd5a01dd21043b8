//! The energy that the searches lower: weight pulls a part down, and what is near attracts it.

use super::occupancy::OccupancyGrid;
use super::pose::Pose;
use super::problem::GridProblem;

/// What makes a place good.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ScoreWeights {
    /// The height that is hoped for, in mm.
    pub goal: f64,
    /// How much more a part weighs above the goal.
    pub overshoot: f64,
    /// How strongly near things attract, against weight.
    pub attraction: f64,
}

impl ScoreWeights {
    /// The score of a pose in layer `z`, in layers. It grows with `z`.
    pub(super) fn rise(&self, pose: &Pose, z: usize, grid: &GridProblem) -> f64 {
        z as f64 + pose.bias + self.overshoot * self.excess(pose, z, grid)
    }

    /// What the part's surroundings take off that. The goal counts as a wall for parts below it.
    pub(super) fn pull(
        &self,
        pose: &Pose,
        at: [usize; 3],
        occupancy: &OccupancyGrid,
        grid: &GridProblem,
    ) -> f64 {
        let frame = &grid.frame;
        let goal_layer = ((self.goal + frame.clearance - frame.origin.z) / frame.cell) as usize;
        let is_below = self.excess(pose, at[2], grid) * frame.cell <= frame.slack;
        let roof = if is_below { goal_layer.min(frame.size[2]) } else { frame.size[2] };
        let near = pose.contact_samples(&grid.frame, grid.tuning).taken(occupancy, frame, at, roof);
        self.attraction * frame.typical.powi(2) / frame.near as f64 * near / pose.mass
    }

    fn excess(&self, pose: &Pose, z: usize, grid: &GridProblem) -> f64 {
        (z as f64 + (pose.top - self.goal) / grid.frame.cell).max(0.)
    }
}
