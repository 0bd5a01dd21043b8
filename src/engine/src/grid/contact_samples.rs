//! How closely a part is surrounded. Room next to a part is too narrow for most others, so the
//! more of it is taken already, the less the part wastes.

use super::occupancy::OccupancyGrid;
use crate::geometry::voxel::Voxels;
use crate::grid::GridFrame;

const POINTS: usize = 400;
const CORE_POINTS: usize = 96;
/// Core points between two looks at the count.
const CORE_BATCH: usize = 12;
const MOST_TRIALS: usize = 40_000;

/// Cells around a part, the nearer the more of them.
pub(crate) struct ContactSamples {
    points: Vec<[i32; 3]>,
    /// The cells that each point stands for.
    share: f64,
    /// A sample of the part's own cells.
    core: Vec<[usize; 3]>,
}

impl ContactSamples {
    /// A cell counts as much as the part fills of the cube of `reach` cells around it.
    pub fn new(voxels: &Voxels, reach: usize, flat: bool) -> Self {
        let size = voxels.size();
        let reach = [reach, if flat { 0 } else { reach }, reach].map(|cells| cells as i32);
        let around: [i32; 3] = std::array::from_fn(|axis| size[axis] as i32 + 2 * reach[axis]);
        let holds = |cell: [i32; 3]| {
            (0..3).all(|axis| (cell[axis] as usize) < size[axis])
                && voxels.get(cell.map(|n| n as usize))
        };
        // Multiples of these fractions of 2³² fill six dimensions more evenly than chance does.
        const STEPS: [u32; 6] =
            [0xE60E_2B72, 0xCEBD_76D9, 0xB9C9_AA3A, 0xA6F5_777F, 0x9609_1D7B, 0x86D5_16E5];
        let (mut points, mut core, mut trials) = (Vec::new(), Vec::new(), 0);
        while points.len() < POINTS && trials < MOST_TRIALS {
            trials += 1;
            let draw = |slot: usize, count: i32| {
                ((u64::from(STEPS[slot].wrapping_mul(trials as u32)) * count as u64) >> 32) as i32
            };
            let point: [i32; 3] =
                std::array::from_fn(|axis| draw(axis, around[axis]) - reach[axis]);
            let near = std::array::from_fn(|axis| {
                point[axis] + draw(3 + axis, 2 * reach[axis] + 1) - reach[axis]
            });
            if holds(near) && !holds(point) {
                points.push(point);
            }
            if core.len() < CORE_POINTS && holds(point) {
                core.push(point.map(|n| n as usize));
            }
        }
        points.sort_unstable_by_key(|&[x, y, z]| (z, x, y));
        let share = around.map(f64::from).iter().product::<f64>() / trials as f64;
        Self { points, share, core }
    }

    /// About which share of the part's own cells is taken at `at`, or 1 once it looks like more
    /// than `most`.
    pub(super) fn overlap(&self, space: &OccupancyGrid, at: [usize; 3], most: f64) -> f64 {
        let is_taken = |&[x, y, z]: &[usize; 3]| space.is_taken([at[0] + x, at[1] + y, at[2] + z]);
        let (mut taken, mut seen) = (0., 0.);
        for cells in self.core.chunks(CORE_BATCH) {
            taken += f64::from(cells.iter().map(|cell| u32::from(is_taken(cell))).sum::<u32>());
            seen += cells.len() as f64;
            if taken > most * seen + 1. {
                return 1.;
            }
        }
        taken / seen.max(1.)
    }

    /// The weighted cells around the part at `at` that are taken, or beyond the walls or the `roof`.
    pub(super) fn taken(
        &self,
        space: &OccupancyGrid,
        frame: &GridFrame,
        at: [usize; 3],
        roof: usize,
    ) -> f64 {
        let ends = [frame.size[0].saturating_sub(2), frame.size[1].saturating_sub(2).max(1), roof];
        let is_taken = |point: &&[i32; 3]| {
            let cell: [usize; 3] =
                std::array::from_fn(|axis| at[axis].wrapping_add_signed(point[axis] as isize));
            (0..3).any(|axis| cell[axis] >= ends[axis]) || space.is_taken(cell)
        };
        self.points.iter().filter(is_taken).count() as f64 * self.share
    }
}
