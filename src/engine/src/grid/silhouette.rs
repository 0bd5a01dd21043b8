//! A part's cells as seen along each axis: enough to tell what a straight pull would hit.

use crate::geometry::voxel::Block;

pub(super) struct Silhouette {
    pub bounds: Block,
    /// For each axis and each line of cells along it, where the part starts and where it ends,
    /// counted from the bounds.
    depths: [[Vec<i16>; 2]; 3],
}

impl Silhouette {
    /// The most cells along a part for which the depths and their differences fit an `i16`.
    pub const LONGEST: f64 = 16_000.;

    pub fn new(blocks: impl Iterator<Item = Block>) -> Self {
        let blocks: Vec<Block> = blocks.collect();
        let bounds = blocks.iter().copied().reduce(|a, b| a.joined(&b));
        let bounds = bounds.unwrap_or(Block::at([0; 3], [0; 3]));
        let depths = [0, 1, 2].map(|axis| {
            let u = (axis + 1) % 3;
            let v = (axis + 2) % 3;
            let width = bounds.range(u).len();
            let lines = width * bounds.range(v).len();
            let (mut starts, mut ends) = (vec![i16::MAX; lines], vec![i16::MIN; lines]);
            for block in &blocks {
                let local =
                    |corner: [u32; 3], axis: usize| (corner[axis] - bounds.min[axis]) as usize;
                let [start, end] = [block.min, block.max].map(|corner| local(corner, axis) as i16);
                for row in local(block.min, v)..local(block.max, v) {
                    let lines =
                        row * width + local(block.min, u)..row * width + local(block.max, u);
                    starts[lines.clone()].iter_mut().for_each(|depth| *depth = start.min(*depth));
                    ends[lines].iter_mut().for_each(|depth| *depth = end.max(*depth));
                }
            }
            [starts, ends]
        });
        Self { bounds, depths }
    }

    /// Whether `other` is in the way when this part moves up `axis`, and when it moves down.
    /// `here` and `there` are their bounds in the build, and overlap as seen along the axis.
    pub fn blocked_by(&self, here: &Block, other: &Self, there: &Block, axis: usize) -> [bool; 2] {
        let u = (axis + 1) % 3;
        let v = (axis + 2) % 3;
        let shared =
            |axis: usize| here.min[axis].max(there.min[axis])..here.max[axis].min(there.max[axis]);
        let ahead = there.min[axis] as i32 - here.min[axis] as i32;
        let mut blocked = [false; 2];
        for row in shared(v) {
            let lines = |bounds: &Block| {
                let row = (row - bounds.min[v]) as usize * bounds.range(u).len();
                let first = row + (shared(u).start - bounds.min[u]) as usize;
                first..first + shared(u).len()
            };
            let [starts, ends] = self.depths[axis].each_ref().map(|depths| &depths[lines(here)]);
            let [other_starts, other_ends] =
                other.depths[axis].each_ref().map(|depths| &depths[lines(there)]);
            blocked[0] = blocked[0] || furthest_past(other_ends, starts) > -ahead;
            blocked[1] = blocked[1] || furthest_past(ends, other_starts) > ahead;
            if blocked == [true; 2] {
                break;
            }
        }
        blocked
    }
}

fn furthest_past(ends: &[i16], starts: &[i16]) -> i32 {
    let leads = ends.iter().zip(starts).map(|(end, start)| end.saturating_sub(*start));
    leads.fold(i16::MIN, i16::max).into()
}
