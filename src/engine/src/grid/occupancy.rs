//! The taken cells of one build.
//!
//! Invariant: each layer has one plane for each length in [`RUNS`], and a bit of that plane is set
//! when any cell is taken in the run of that length that starts there. Layers above the stored
//! ones hold only the fixed blocks, and are made when a part comes near them.

use super::kernel::{Isa, LANES, Probe, RUNS, View};
use super::stencil::Stencil;
use crate::geometry::voxel::{Block, WORD};
use std::{ops::Range, sync::Arc};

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

#[derive(Clone)]
pub(super) struct OccupancyGrid {
    words: Vec<u32>,
    pub strides: Strides,
    pub isa: Isa,
    /// Walls of a round bed, keep-out zones and pinned parts.
    fixed: Arc<[Block]>,
}

impl OccupancyGrid {
    pub fn new(strides: Strides, isa: Isa, fixed: Arc<[Block]>) -> Self {
        Self { words: Vec::new(), strides, isa, fixed }
    }

    /// Makes the layers below `end`.
    pub fn reach(&mut self, end: usize) {
        let Strides { word: stride, plane, layer } = self.strides;
        let have = self.words.len() / layer;
        if end <= have {
            return;
        }
        let end = end.max(have + 32);
        self.words.resize(end * layer, 0);
        let mut touched = vec![false; end - have];
        for block in self.fixed.iter() {
            for z in block.range(2).start.max(have)..block.range(2).end.min(end) {
                touched[z - have] = true;
                for (word, bits) in block.words() {
                    let rows = &mut self.words[z * layer + (word + 1) * stride..][block.range(1)];
                    rows.iter_mut().for_each(|row| *row |= bits);
                }
            }
        }
        let offsets: Vec<u32> = (0..(plane - stride - LANES) as u32).step_by(LANES).collect();
        for z in (have..end).filter(|z| touched[z - have]) {
            self.isa.spread(&mut self.words[z * layer..], stride, plane, &offsets);
        }
    }

    /// The words from that of `cell` on.
    pub fn view(&self, cell: [usize; 3]) -> View<'_> {
        let stride = self.strides.word;
        View { words: &self.words[stride + self.strides.offset(cell)..], stride }
    }

    pub fn is_taken(&self, cell: [usize; 3]) -> bool {
        let word = self.words.get(self.strides.word + self.strides.offset(cell));
        word.is_some_and(|word| word >> (cell[0] % WORD) & 1 == 1)
    }

    /// Puts a part in at free cells, or takes it out again. Until [`Self::spread`] follows, no
    /// cursor may look.
    pub fn toggle_cells(&mut self, stencil: &Stencil, at: [usize; 3]) {
        self.reach(at[2] + stencil.voxels.size()[2] + 1);
        let stride = self.strides.word;
        let words = &mut self.words[stride + self.strides.offset(at)..];
        self.isa.toggle(words, stride, (at[0] % WORD) as u32, &stencil.tiles);
    }

    /// Brings the longer runs around a part up to date.
    pub fn spread(&mut self, stencil: &Stencil, at: [usize; 3]) {
        let Strides { word: stride, plane, .. } = self.strides;
        self.isa.spread(&mut self.words[self.strides.offset(at)..], stride, plane, &stencil.halo);
    }

    /// A cell of the part, in its own grid, that would lie on a taken cell.
    pub fn clash(&self, stencil: &Stencil, at: [usize; 3]) -> Option<[usize; 3]> {
        let (tile, shared) =
            self.isa.clash(self.view(at), (at[0] % WORD) as u32, &stencil.tiles)?;
        let lane = (0..LANES).max_by_key(|&lane| shared[lane].count_ones())?;
        let [x, y, z] = self.strides.cell(stencil.tiles[tile].offset as usize + lane);
        Some([x + shared[lane].trailing_zeros() as usize, y, z])
    }
}
