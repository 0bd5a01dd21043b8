//! Places within a region, for a search that takes a few copies out and puts them back.

use super::{GridLayout, GridPlacement};
use crate::geometry::voxel::Block;
use crate::grid::cursor::Cursor;
use crate::grid::score::ScoreWeights;

pub(crate) const EVERYWHERE: Block = Block { min: [0; 3], max: [u32::MAX / 2; 3] };
/// About what it takes to measure a place's contact.
const CONTACT_WORK: u64 = 1200;

impl GridLayout<'_> {
    /// The place at which about the least of a copy would lie in other parts.
    pub fn emptiest(
        &mut self,
        places: impl Iterator<Item = GridPlacement>,
    ) -> Option<GridPlacement> {
        let mut least = f64::INFINITY;
        let mut emptiest = None;
        for copy in places {
            let pose = self.grid.pose(&copy);
            self.obstacles.occupancy.grow_to(copy.at[2] + pose.size()[2]);
            self.work += CONTACT_WORK / 15;
            let samples = pose.contact_samples(&self.grid.frame, self.grid.tuning);
            let overlap = samples.overlap(&self.obstacles.occupancy, copy.at, least);
            if overlap < least {
                least = overlap;
                emptiest = Some(copy);
            }
        }
        emptiest
    }

    /// What a copy costs at a place, in layers: its height, less the pull of what is near.
    pub fn score(&mut self, copy: &GridPlacement, weights: &ScoreWeights) -> f64 {
        self.work += CONTACT_WORK;
        self.energy(copy, weights)
    }

    /// The same, but not counted as work.
    pub(super) fn energy(&mut self, copy: &GridPlacement, weights: &ScoreWeights) -> f64 {
        let pose = self.grid.pose(copy);
        // Cells that have not been made would look free, so the answer would depend on the past.
        self.obstacles.occupancy.grow_to(copy.at[2] + pose.size()[2] + self.grid.frame.near);
        weights.rise(pose, copy.at[2], self.grid)
            - weights.pull(pose, copy.at, &self.obstacles.occupancy, self.grid)
    }

    /// The place with the lowest score among each pose's first within `region`, slid to a better
    /// one there. `handicap` is added to each pose's score. Whether the place would lock the build
    /// is not asked.
    pub fn best_in(
        &mut self,
        part: usize,
        region: &Block,
        weights: &ScoreWeights,
        mut handicap: impl FnMut() -> f64,
    ) -> Option<GridPlacement> {
        self.prepare_search();
        let grid = self.grid;
        let poses = grid.poses_of(part);
        let scan = &mut self.scans[grid.problem.kind_of[part]];
        scan.is_current = false;
        scan.is_local = true;
        let cursors = scan.cursors_for(poses);
        // The poses that can score lowest go first, and spare the others most of their search.
        let mut order: Vec<(usize, f64)> =
            (0..poses.len()).map(|index| (index, handicap())).collect();
        order.sort_by(|a, b| (a.1 + poses[a.0].bias).total_cmp(&(b.1 + poses[b.0].bias)));
        let mut bound = f64::INFINITY;
        let mut least = f64::INFINITY;
        let mut best = None;
        for (index, handicap) in order {
            let pose = &poses[index];
            let rise = |z: usize| weights.rise(pose, z, grid) + handicap;
            let allowed = pose.positions_in(region, self.ceiling, &grid.frame);
            let Some(allowed) = allowed.filter(|it| rise(it.range(2).start) < bound) else {
                continue;
            };
            let headroom = Cursor::HEADROOM.max(grid.frame.near);
            self.obstacles.occupancy.grow_to(allowed.range(2).end + pose.size()[2] + headroom);
            let cursor = &mut cursors[index];
            cursor.retarget(allowed.range(2).start);
            if let Some(at) = self.obstacles.seek(cursor, pose, &allowed, |z| rise(z) < bound) {
                bound = bound.min(rise(at[2]) + grid.tuning.score.window * grid.frame.typical);
                let score = rise(at[2]) - weights.pull(pose, at, &self.obstacles.occupancy, grid);
                if score < least {
                    least = score;
                    best =
                        Some((GridPlacement { part, pose: index, at }, score - handicap, allowed));
                }
                self.work += CONTACT_WORK;
            }
            self.work += 600 + 20 * std::mem::take(&mut cursor.work);
        }
        best.map(|(copy, score, allowed)| self.slide(copy, score, &allowed, weights))
    }
}
