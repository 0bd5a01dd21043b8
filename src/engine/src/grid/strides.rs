//! How the cells of a build lie in memory.

use super::kernel::{LANES, Probe, RUNS};
use crate::geometry::voxel::WORD;
use std::ops::Range;

/// Where the words of a space lie.
#[derive(Clone, Copy, Debug)]
pub(super) struct Strides {
    /// Between neighbouring words along X: the number of rows.
    pub word: usize,
    pub plane: usize,
    pub layer: usize,
}

impl Strides {
    pub fn new(columns: usize, rows: usize) -> Self {
        // Spare words on both sides let tiles overhang without a test.
        let plane = (columns.div_ceil(WORD) + 3) * rows + 2 * LANES;
        Self { word: rows, plane, layer: plane * RUNS.len() }
    }

    /// From the word of the cell at the origin to the word of this cell.
    pub fn offset(&self, [x, y, z]: [usize; 3]) -> usize {
        z * self.layer + x / WORD * self.word + y
    }

    /// The first cell of the word at `offset` in a plane of single cells.
    pub fn cell(&self, offset: usize) -> [usize; 3] {
        let z = offset / self.layer;
        let rest = offset % self.layer;
        [rest / self.word * WORD, rest % self.word, z]
    }

    /// Tests as much of `run` around `cell` as one probe can.
    pub fn probe(&self, run: Range<usize>, [x, y, z]: [usize; 3]) -> Probe {
        let level = RUNS.iter().rposition(|&length| length <= run.len()).unwrap_or(0);
        let start = x.saturating_sub(RUNS[level] / 2).clamp(run.start, run.end - RUNS[level]);
        let offset = self.offset([start, y, z]) + level * self.plane;
        Probe { offset: offset as u32, shift: (start % WORD) as u32 }
    }
}
