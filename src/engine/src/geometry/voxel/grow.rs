//! From sub-cells to cells, with a ball rolled over the surface.

use super::{Lattice, Voxels};
use std::ops::Range;

/// The rows of sub-cells beside a row, as steps along Y and Z.
const SIDES: [[isize; 2]; 4] = [[1, 0], [-1, 0], [0, 1], [0, -1]];

/// A row of cells near a run of sub-cells, and how many sub-cells further along X the ball reaches in it.
#[derive(Clone, Copy)]
struct Reached {
    steps: [isize; 2],
    spread: usize,
}

/// The cells that hold a set sub-cell, and those closer than `radius` mm to one.
pub(super) fn coarsen(fine: &Voxels, by: usize, lattice: &Lattice, radius: f64) -> [Voxels; 2] {
    let is_covered = |run: &Range<usize>, y: usize, z: usize, [dy, dz]: [isize; 2]| {
        let y = y.wrapping_add_signed(dy);
        let z = z.wrapping_add_signed(dz);
        y < fine.size()[1] && z < fine.size()[2] && fine.has_run(run.clone(), y, z)
    };
    roll(fine, by, lattice, radius, is_covered)
}

/// A run leaves the cells on one side to the row there, if that `is_covered` along all of it.
fn roll(
    fine: &Voxels,
    by: usize,
    lattice: &Lattice,
    radius: f64,
    is_covered: impl Fn(&Range<usize>, usize, usize, [isize; 2]) -> bool,
) -> [Voxels; 2] {
    let radius = radius.max(1e-9 * lattice.cell) / lattice.cell * by as f64;
    let of_phase = |phase: usize| {
        let all = rows_in_ball(phase, by, radius, lattice.flat);
        let places = [phase % by, phase / by];
        let own_rows = |covered: usize| -> Vec<Reached> {
            let sides = || (0..SIDES.len()).filter(|side| covered >> side & 1 == 1);
            let is_left = |row: &Reached| sides().any(|side| is_nearer(side, places, by, row));
            all.iter().copied().filter(|row| !is_left(row)).collect()
        };
        (0..1 << SIDES.len()).map(own_rows).collect::<Vec<_>>()
    };
    let reaches: Vec<_> = (0..by * by).map(of_phase).collect();
    let [columns, rows, layers] = lattice.size;
    let [mut bare, mut grown] = [(); 2].map(|()| Voxels::empty(lattice.size));
    let most = radius.ceil() as usize;
    // A table, since a division for each end of each run would be most of the work.
    let cell_of: Vec<usize> = (0..fine.size()[0] + 2 * most)
        .map(|shifted| (shifted.saturating_sub(most) / by).min(columns - 1))
        .collect();
    for z in 0..fine.size()[2] {
        for y in 0..fine.size()[1] {
            let row = y / by;
            let layer = z / by;
            let around = &reaches[z % by * by + y % by];
            fine.for_runs(y, z, |run| {
                let widened = |by: usize| {
                    cell_of[run.start + most - by]..cell_of[run.end - 1 + most + by] + 1
                };
                bare.set_run(widened(0), row, layer);
                let bit = |side: usize| usize::from(is_covered(&run, y, z, SIDES[side])) << side;
                let covered: usize = (0..SIDES.len()).map(bit).sum();
                for &Reached { steps: [dy, dz], spread } in &around[covered] {
                    let y = row.wrapping_add_signed(dy);
                    let z = layer.wrapping_add_signed(dz);
                    if y < rows && z < layers {
                        grown.set_run(widened(spread), y, z);
                    }
                }
            });
        }
    }
    [bare, grown]
}

/// Whether the row of sub-cells on this side is at least as near to a row of cells. Within those
/// cells' own width all are equally near, and the last counts as nearest.
fn is_nearer(side: usize, places: [usize; 2], by: usize, row: &Reached) -> bool {
    let axis = side / 2;
    match SIDES[side][axis] {
        1 => row.steps[axis] > 0 || (row.steps[axis] == 0 && places[axis] + 1 < by),
        _ => row.steps[axis] < 0,
    }
}

/// The rows of cells within `radius` sub-cells of a row of sub-cells at this place in its cell.
fn rows_in_ball(phase: usize, by: usize, radius: f64, flat: bool) -> Vec<Reached> {
    let (by, y, z) = (by as isize, (phase % by) as isize, (phase / by) as isize);
    let apart =
        |step: isize, at: isize| (step * by - at - 1).max(at - (step + 1) * by).max(0) as f64;
    let most = (radius / by as f64).ceil() as isize;
    let sideways = if flat { 0 } else { most };
    let mut rows = Vec::new();
    for dz in -most..=most {
        for dy in -sideways..=sideways {
            let left = radius * radius - apart(dy, y).powi(2) - apart(dz, z).powi(2);
            if left > 0. {
                rows.push(Reached { steps: [dy, dz], spread: left.sqrt().ceil() as usize });
            }
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Vec3;
    use crate::geometry::voxel::Block;

    #[test]
    fn leaving_cells_to_neighbouring_rows_changes_nothing() {
        let random = &mut fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let by = random.usize(1..=4);
            let flat = random.u8(..4) == 0;
            let size = [random.usize(1..30), if flat { 1 } else { 9 }, 8];
            let lattice = Lattice { origin: Vec3::ZERO, cell: 1., size, flat };
            let fine_size = lattice.divided(by).size;
            let count = random.usize(1..6);
            let block = |_| {
                let min = fine_size.map(|n| random.u32(..n as u32));
                let max = [0, 1, 2].map(|axis| random.u32(min[axis]..fine_size[axis] as u32) + 1);
                Block { min, max }
            };
            let fine = Voxels::from_blocks(fine_size, (0..count).map(block));
            let radius = 4. * random.f64();
            let plain = roll(&fine, by, &lattice, radius, |_, _, _, _| false);
            assert_eq!(coarsen(&fine, by, &lattice, radius), plain);
        }
    }
}
