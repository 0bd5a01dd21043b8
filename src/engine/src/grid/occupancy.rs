//! The taken cells of one build.
//!
//! Invariant: each layer has one plane for each length in [`RUNS`], and a bit of that plane is set
//! when any cell is taken in the run of that length that starts there. Layers above the stored
//! ones hold only the fixed blocks, and are made when a part comes near them.

use super::kernel::{Isa, LANES, View};
use super::stencil::Stencil;
use super::strides::Strides;
use crate::geometry::voxel::{Block, WORD};
use std::sync::Arc;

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
    pub fn grow_to(&mut self, end: usize) {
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
        self.grow_to(at[2] + stencil.voxels.size()[2] + 1);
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
