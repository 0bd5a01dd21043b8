//! Invariant: the boxes of a `Polyhedron` are disjoint, and their union is exactly its voxels.

use super::{Block, Lattice, Voxels};
use crate::geometry::{Bounds, Mat3, Vec3};
use std::ops::Range;

/// An orthogonal polyhedron: a union of boxes on a grid, which stands for a part in the search.
#[derive(Clone, Debug)]
pub struct Polyhedron {
    pub(crate) lattice: Lattice,
    pub(crate) blocks: Vec<Block>,
}

impl Polyhedron {
    /// The boxes, in the mesh's coordinates.
    pub fn boxes(&self) -> impl Iterator<Item = Bounds> {
        let Lattice { origin, cell, .. } = self.lattice;
        let point = move |at: [u32; 3]| (origin + Vec3::from(at.map(f64::from)) * cell).to_array();
        self.blocks.iter().map(move |block| Bounds { min: point(block.min), max: point(block.max) })
    }

    /// Merges runs along X with equal runs along Y, and those with equal rectangles along Z.
    pub(crate) fn merge(voxels: &Voxels, lattice: Lattice) -> Self {
        let [_, rows, layers] = voxels.size();
        let mut solids = Merger::along(2);
        let mut runs = Vec::new();
        for z in 0..layers {
            let mut rectangles = Merger::along(1);
            for y in 0..rows {
                runs.clear();
                let block = |run: Range<usize>| Block::at([run.start, y, z], [run.len(), 1, 1]);
                voxels.for_runs(y, z, |run| runs.push(block(run)));
                rectangles.add_slice(&runs);
            }
            solids.add_slice(&rectangles.blocks);
        }
        Self { lattice, blocks: solids.blocks }
    }

    /// The whole lattice as one box.
    pub(crate) fn full(lattice: Lattice) -> Self {
        Self { lattice, blocks: vec![Block::at([0; 3], lattice.size)] }
    }

    /// The boxes after a rotation by quarters, with the lattice moved back to start at zero.
    pub(crate) fn turned(&self, rotation: &Mat3) -> ([usize; 3], impl Iterator<Item = Block>) {
        let sources: [(usize, bool); 3] = std::array::from_fn(|axis| {
            let row = rotation.row(axis);
            (row.abs().max_position(), row.element_sum() < 0.)
        });
        let size = self.lattice.size;
        let blocks = self.blocks.iter().map(move |block| {
            let ends = sources.map(|(from, reversed)| {
                let min = block.min[from];
                let max = block.max[from];
                let end = size[from] as u32;
                if reversed { (end - max, end - min) } else { (min, max) }
            });
            Block { min: ends.map(|ends| ends.0), max: ends.map(|ends| ends.1) }
        });
        (sources.map(|(from, _)| size[from]), blocks)
    }
}

/// Stretches a block of the last slice wherever the next slice repeats it.
struct Merger {
    axis: usize,
    blocks: Vec<Block>,
    /// The blocks that reach the last slice, in the order of `outline`.
    open: Vec<usize>,
    spare: Vec<usize>,
}

impl Merger {
    fn along(axis: usize) -> Self {
        Self { axis, blocks: Vec::new(), open: Vec::new(), spare: Vec::new() }
    }

    fn add_slice(&mut self, slice: &[Block]) {
        let axis = self.axis;
        let outline = |block: &Block| {
            let (y_min, y_max) = if axis == 2 { (block.min[1], block.max[1]) } else { (0, 0) };
            (y_min, block.min[0], block.max[0], y_max)
        };
        std::mem::swap(&mut self.open, &mut self.spare);
        self.open.clear();
        let mut earlier = self.spare.iter().copied().peekable();
        for block in slice {
            while earlier.next_if(|&old| outline(&self.blocks[old]) < outline(block)).is_some() {}
            if let Some(old) = earlier.next_if(|&it| outline(&self.blocks[it]) == outline(block)) {
                self.blocks[old].max[axis] = block.max[axis];
                self.open.push(old);
            } else {
                self.open.push(self.blocks.len());
                self.blocks.push(*block);
            }
        }
    }
}
