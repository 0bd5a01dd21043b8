//! How closely a part is surrounded. Room next to a part is too narrow for most others, so the
//! more of it is taken already, the less the part wastes.

use super::frame::GridFrame;
use super::occupancy::OccupancyGrid;
use crate::geometry::voxel::Voxels;
use std::array::from_fn;

/// The part's own cells that are looked at for overlap, and how many between two looks at the count.
const OWN_CELLS: usize = 96;
const BATCH: usize = 12;
const MOST_DRAWS: u32 = 40_000;
/// Multiples of these fractions of 2³² fill six dimensions more evenly than chance does.
const STEPS: [u32; 6] =
    [0xE60E_2B72, 0xCEBD_76D9, 0xB9C9_AA3A, 0xA6F5_777F, 0x9609_1D7B, 0x86D5_16E5];

pub(super) struct ContactSamples {
    /// Cells around the part, the nearer the more of them.
    around: Vec<[i32; 3]>,
    /// The cells that each of those stands for.
    share: f64,
    own: Vec<[usize; 3]>,
}

/// The `draw`th number below `count` in one of six dimensions.
fn evenly(draw: u32, dimension: usize, count: i32) -> i32 {
    ((u64::from(STEPS[dimension].wrapping_mul(draw)) * count as u64) >> 32) as i32
}

fn holds(voxels: &Voxels, cell: [i32; 3]) -> bool {
    let cell = cell.map(|n| n as usize);
    (0..3).all(|axis| cell[axis] < voxels.size()[axis]) && voxels.get(cell)
}

impl ContactSamples {
    /// A cell counts as much as the part fills of the cube of near cells around it.
    pub fn new(voxels: &Voxels, frame: &GridFrame, count: usize) -> Self {
        let margin =
            [frame.near, if frame.is_flat { 0 } else { frame.near }, frame.near].map(|n| n as i32);
        let span: [i32; 3] = from_fn(|axis| voxels.size()[axis] as i32 + 2 * margin[axis]);
        let mut around = Vec::new();
        let mut own = Vec::new();
        let mut draw = 0;
        while around.len() < count && draw < MOST_DRAWS {
            draw += 1;
            let cell: [i32; 3] = from_fn(|axis| evenly(draw, axis, span[axis]) - margin[axis]);
            let near = from_fn(|axis| {
                cell[axis] + evenly(draw, 3 + axis, 2 * margin[axis] + 1) - margin[axis]
            });
            if holds(voxels, near) && !holds(voxels, cell) {
                around.push(cell);
            }
            if own.len() < OWN_CELLS && holds(voxels, cell) {
                own.push(cell.map(|n| n as usize));
            }
        }
        around.sort_unstable_by_key(|&[x, y, z]| (z, x, y));
        let share = span.map(f64::from).iter().product::<f64>() / f64::from(draw);
        Self { around, share, own }
    }

    /// About which share of the part's own cells is taken at `at`, or 1 once it looks like more
    /// than `most`.
    pub fn overlap(&self, occupancy: &OccupancyGrid, at: [usize; 3], most: f64) -> f64 {
        let is_taken =
            |&[x, y, z]: &[usize; 3]| occupancy.is_taken([at[0] + x, at[1] + y, at[2] + z]);
        let mut taken = 0.;
        let mut seen = 0.;
        for cells in self.own.chunks(BATCH) {
            taken += f64::from(cells.iter().map(|cell| u32::from(is_taken(cell))).sum::<u32>());
            seen += cells.len() as f64;
            if taken > most * seen + 1. {
                return 1.;
            }
        }
        taken / seen.max(1.)
    }

    /// The weighted cells around the part at `at` that are taken, or beyond the walls or the `roof`.
    pub fn taken(
        &self,
        occupancy: &OccupancyGrid,
        frame: &GridFrame,
        at: [usize; 3],
        roof: usize,
    ) -> f64 {
        let ends = [frame.size[0].saturating_sub(2), frame.size[1].saturating_sub(2).max(1), roof];
        let is_taken = |offset: &&[i32; 3]| {
            let cell: [usize; 3] =
                from_fn(|axis| at[axis].wrapping_add_signed(offset[axis] as isize));
            (0..3).any(|axis| cell[axis] >= ends[axis]) || occupancy.is_taken(cell)
        };
        self.around.iter().filter(is_taken).count() as f64 * self.share
    }
}
