//! The energy that the searches lower: weight pulls a part down, and what is near attracts it.

use super::occupancy::OccupancyGrid;
use crate::grid::{GridFrame, Pose};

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
    pub(super) fn rise(&self, pose: &Pose, z: usize, frame: &GridFrame) -> f64 {
        z as f64 + pose.bias + self.overshoot * self.excess(pose, z, frame)
    }

    /// What the part's surroundings take off that. The goal counts as a wall for parts below it.
    pub(super) fn pull(
        &self,
        pose: &Pose,
        at: [usize; 3],
        space: &OccupancyGrid,
        frame: &GridFrame,
    ) -> f64 {
        let roof =
            (self.goal.min(frame.room.max[2]) + frame.clearance - frame.origin.z) / frame.cell;
        let is_below = self.excess(pose, at[2], frame) * frame.cell <= frame.slack;
        let roof = if is_below { roof as usize } else { usize::MAX }.min(frame.size[2]);
        let near = pose.contact_samples(frame).taken(space, frame, at, roof);
        self.attraction * frame.typical.powi(2) / frame.near as f64 * near / pose.mass
    }

    fn excess(&self, pose: &Pose, z: usize, frame: &GridFrame) -> f64 {
        (z as f64 + (pose.top - self.goal) / frame.cell).max(0.)
    }
}
