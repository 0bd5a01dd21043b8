//! From sub-cells to cells, with a ball rolled over the surface.

use super::{Lattice, Voxels};

/// The cells that hold a set sub-cell, and those closer than `radius` mm to one.
pub(super) fn coarsen(fine: &Voxels, by: usize, lattice: &Lattice, radius: f64) -> [Voxels; 2] {
    let radius = radius.max(1e-9 * lattice.cell) / lattice.cell * by as f64;
    let reaches: Vec<_> =
        (0..by * by).map(|phase| reach(phase, by, radius, lattice.flat)).collect();
    let [columns, rows, layers] = lattice.size;
    let [mut bare, mut grown] = [(); 2].map(|()| Voxels::empty(lattice.size));
    let most = radius.ceil() as usize;
    // A table, since a division for each end of each run would be most of the work.
    let cell_of: Vec<usize> = (0..fine.size()[0] + 2 * most)
        .map(|shifted| (shifted.saturating_sub(most) / by).min(columns - 1))
        .collect();
    for z in 0..fine.size()[2] {
        for y in 0..fine.size()[1] {
            let (row, layer) = (y / by, z / by);
            let around = &reaches[z % by * by + y % by];
            fine.for_runs(y, z, |run| {
                let widened = |by: usize| {
                    cell_of[run.start + most - by]..cell_of[run.end - 1 + most + by] + 1
                };
                bare.set_run(widened(0), row, layer);
                for &(dy, dz, spread) in around {
                    let (y, z) = (row.wrapping_add_signed(dy), layer.wrapping_add_signed(dz));
                    if y < rows && z < layers {
                        grown.set_run(widened(spread), y, z);
                    }
                }
            });
        }
    }
    [bare, grown]
}

/// The rows of cells within `radius` sub-cells of a row of sub-cells at this place in its cell,
/// and how many sub-cells further along X the ball reaches in each.
fn reach(phase: usize, by: usize, radius: f64, flat: bool) -> Vec<(isize, isize, usize)> {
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
                rows.push((dy, dz, left.sqrt().ceil() as usize));
            }
        }
    }
    rows
}
