//! A box of bits.

use std::ops::Range;

/// Cells along X in one word.
pub(crate) const WORD: usize = 32;

/// The cells from `min` up to, but without, `max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Block {
    pub min: [u32; 3],
    pub max: [u32; 3],
}

impl Block {
    pub fn range(&self, axis: usize) -> Range<usize> {
        self.min[axis] as usize..self.max[axis] as usize
    }

    pub fn volume(&self) -> f64 {
        (0..3).map(|axis| self.range(axis).len() as f64).product()
    }

    pub fn shifted(&self, by: [u32; 3]) -> Self {
        let add = |corner: [u32; 3]| std::array::from_fn(|axis| corner[axis] + by[axis]);
        Self { min: add(self.min), max: add(self.max) }
    }

    /// The smallest block that holds both.
    pub fn joined(&self, other: &Self) -> Self {
        let min = std::array::from_fn(|axis| self.min[axis].min(other.min[axis]));
        Self { min, max: std::array::from_fn(|axis| self.max[axis].max(other.max[axis])) }
    }

    /// The cells that are in both, if there are any.
    pub fn shared_with(&self, other: &Self) -> Option<Self> {
        let min = std::array::from_fn(|axis| self.min[axis].max(other.min[axis]));
        let max = std::array::from_fn(|axis| self.max[axis].min(other.max[axis]));
        Self { min, max }.if_not_empty()
    }

    pub fn if_not_empty(self) -> Option<Self> {
        (0..3).all(|axis| self.min[axis] < self.max[axis]).then_some(self)
    }

    /// The block of this size whose first cell is `at`.
    pub fn at(at: [usize; 3], size: [usize; 3]) -> Self {
        Self { min: [0; 3], max: size.map(|n| n as u32) }.shifted(at.map(|n| n as u32))
    }

    pub fn grown(&self, by: u32) -> Self {
        Self { min: self.min.map(|n| n.saturating_sub(by)), max: self.max.map(|n| n + by) }
    }

    /// Each word along X that the block enters, with the bits that it takes there.
    pub fn words(&self) -> impl Iterator<Item = (usize, u32)> + use<> {
        words_of(self.range(0))
    }
}

#[inline]
fn words_of(run: Range<usize>) -> impl Iterator<Item = (usize, u32)> {
    (run.start / WORD..run.end.div_ceil(WORD)).map(move |word| {
        let from = run.start.saturating_sub(word * WORD);
        let to = (run.end - word * WORD).min(WORD);
        (word, ((1u64 << to) - (1u64 << from)) as u32)
    })
}

/// Words run along Y first, then X, then Z, so that a vector holds neighbouring rows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Voxels {
    size: [usize; 3],
    words: Vec<u32>,
}

impl Voxels {
    pub fn empty(size: [usize; 3]) -> Self {
        Self { size, words: vec![0; size[0].div_ceil(WORD) * size[1] * size[2]] }
    }

    pub fn from_blocks(size: [usize; 3], blocks: impl IntoIterator<Item = Block>) -> Self {
        let mut voxels = Self::empty(size);
        for block in blocks {
            for (word, bits) in block.words() {
                for z in block.range(2) {
                    let start = voxels.index(word, 0, z);
                    voxels.words[start..][block.range(1)].iter_mut().for_each(|row| *row |= bits);
                }
            }
        }
        voxels
    }

    pub fn size(&self) -> [usize; 3] {
        self.size
    }

    pub fn words_per_row(&self) -> usize {
        self.size[0].div_ceil(WORD)
    }

    fn layer_len(&self) -> usize {
        self.words_per_row() * self.size[1]
    }

    fn index(&self, word: usize, y: usize, z: usize) -> usize {
        (z * self.words_per_row() + word) * self.size[1] + y
    }

    pub fn words(&self) -> &[u32] {
        &self.words
    }

    /// The first cell of the word at `index`.
    pub fn cell_of_word(&self, index: usize) -> [usize; 3] {
        let z = index / self.layer_len();
        let rest = index % self.layer_len();
        [rest / self.size[1] * WORD, rest % self.size[1], z]
    }

    pub fn layer(&self, z: usize) -> &[u32] {
        &self.words[z * self.layer_len()..][..self.layer_len()]
    }

    #[inline]
    pub fn get(&self, [x, y, z]: [usize; 3]) -> bool {
        self.words[self.index(x / WORD, y, z)] >> (x % WORD) & 1 == 1
    }

    #[inline]
    pub fn set_run(&mut self, run: Range<usize>, y: usize, z: usize) {
        let row = self.index(0, y, z);
        let stride = self.size[1];
        for (word, bits) in words_of(run) {
            self.words[row + word * stride] |= bits;
        }
    }

    #[inline]
    pub fn has_run(&self, run: Range<usize>, y: usize, z: usize) -> bool {
        let row = self.index(0, y, z);
        let stride = self.size[1];
        words_of(run).all(|(word, bits)| self.words[row + word * stride] & bits == bits)
    }

    /// Calls `visit` with each longest run of set cells in a row.
    #[inline]
    pub fn for_runs(&self, y: usize, z: usize, mut visit: impl FnMut(Range<usize>)) {
        let row = self.index(0, y, z);
        let mut start = None;
        for word in 0..self.words_per_row() {
            let bits = self.words[row + word * self.size[1]];
            let mut changes = bits ^ (bits << 1 | u32::from(start.is_some()));
            while changes != 0 {
                let x = word * WORD + changes.trailing_zeros() as usize;
                match start.take() {
                    Some(start) => visit(start..x),
                    None => start = Some(x),
                }
                changes &= changes - 1;
            }
        }
        if let Some(start) = start {
            visit(start..self.size[0]);
        }
    }

    /// The longest run of set cells through a set cell.
    pub fn run_through(&self, [x, y, z]: [usize; 3]) -> Range<usize> {
        let mut found = x..x + 1;
        self.for_runs(y, z, |run| {
            if run.contains(&x) {
                found = run;
            }
        });
        found
    }

    /// Clears the cells that `other`, of the same size, has set.
    pub fn remove(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(word, other)| *word &= !other);
    }

    /// Keeps the cells that also have a set cell `layers` below them.
    pub fn keep_supported(&mut self, layers: usize) {
        let step = (layers * self.layer_len()).min(self.words.len());
        let below = self.words.clone();
        self.words[..step].fill(0);
        self.words[step..].iter_mut().zip(below).for_each(|(word, below)| *word &= below);
    }

    /// Adds the cells from which `walls` is in the way in all six directions.
    pub fn add_hidden_by(&mut self, walls: &Self) {
        let [_, rows, layers] = self.size;
        let mut hidden = Self::empty(self.size);
        for (y, z) in (0..layers).flat_map(|z| (0..rows).map(move |y| (y, z))) {
            let mut ends: Option<Range<usize>> = None;
            walls.for_runs(y, z, |run| ends = Some(ends.as_ref().unwrap_or(&run).start..run.end));
            hidden.set_run(ends.unwrap_or(0..0), y, z);
        }
        let mut keep_behind = |line: &mut dyn Iterator<Item = usize>| {
            line.fold(0, |seen, index| {
                hidden.words[index] &= seen | walls.words[index];
                seen | walls.words[index]
            });
        };
        for start in (0..self.words.len()).step_by(rows) {
            keep_behind(&mut (start..start + rows));
            keep_behind(&mut (start..start + rows).rev());
        }
        for start in 0..self.layer_len() {
            let column = (start..self.words.len()).step_by(self.layer_len());
            keep_behind(&mut column.clone());
            keep_behind(&mut column.rev());
        }
        self.words.iter_mut().zip(hidden.words).for_each(|(word, hidden)| *word |= hidden);
    }
}
