//! A scan finds each pose's first place, which leans towards one corner of the build. Sliding lets
//! a copy lean on whichever neighbours suit it best.

use super::{GridLayout, GridPlacement};
use crate::geometry::voxel::Block;
use crate::grid::score::ScoreWeights;

/// Each is an axis and a step along it. A scan has left no room behind the copy or below it, so
/// those come last.
const DIRECTIONS: [(usize, isize); 5] = [(0, 1), (1, 1), (0, -1), (1, -1), (2, -1)];

impl GridLayout<'_> {
    /// Moves a copy that has this `score` from stop to stop among the `allowed` positions, as long
    /// as that lowers the score.
    pub(super) fn slide(
        &mut self,
        mut copy: GridPlacement,
        mut score: f64,
        allowed: &Block,
        weights: &ScoreWeights,
    ) -> GridPlacement {
        for _ in 0..self.grid.tuning.score.slides {
            let start = copy;
            for direction in DIRECTIONS {
                let Some(stop) = self.stop_ahead(copy, direction, allowed) else { continue };
                let there = self.score(&stop, weights);
                if there < score {
                    (copy, score) = (stop, there);
                }
            }
            if copy == start {
                break;
            }
        }
        copy
    }

    /// The last free place in a direction. `None` if the copy cannot move, or meets nothing within
    /// a typical part's length.
    fn stop_ahead(
        &mut self,
        copy: GridPlacement,
        (axis, step): (usize, isize),
        allowed: &Block,
    ) -> Option<GridPlacement> {
        let pose = self.grid.pose(&copy);
        let mut last = copy;
        for _ in 0..self.grid.frame.typical as usize {
            let mut next = last;
            next.at[axis] = next.at[axis].wrapping_add_signed(step);
            self.work += 30 + pose.stencil.tiles.len() as u64;
            if !allowed.range(axis).contains(&next.at[axis]) || !self.obstacles.allow(pose, next.at)
            {
                return (last != copy).then_some(last);
            }
            last = next;
        }
        None
    }
}
