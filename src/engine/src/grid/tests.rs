use super::Isa;
use super::blocking_graph::BlockingGraph;
use super::cursor::Cursor;
use super::occupancy::OccupancyGrid;
use super::silhouette::Silhouette;
use super::stencil::Stencil;
use super::strides::Strides;
use crate::Kernel;
use crate::geometry::voxel::{Block, Voxels};
use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rustc_hash::FxHashSet;
use std::sync::Arc;

type Cells = FxHashSet<[usize; 3]>;

fn random_block(within: [usize; 3], random: &mut Rng) -> Block {
    let min = within.map(|end| random.u32(..end as u32));
    Block { min, max: std::array::from_fn(|axis| random.u32(min[axis] + 1..=within[axis] as u32)) }
}

fn cells(blocks: &[Block], at: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    blocks.iter().flat_map(move |block| {
        let rows = block.range(2).flat_map(|z| block.range(1).map(move |y| (y, z)));
        rows.flat_map(move |(y, z)| block.range(0).map(move |x| [x + at[0], y + at[1], z + at[2]]))
    })
}

/// The plain twin of the cursor: every position in turn, cell by cell.
fn first_free(taken: &Cells, part: &[Block], allowed: &Block) -> Option<[usize; 3]> {
    cells(&[*allowed], [0; 3]).find(|&at| cells(part, at).all(|cell| !taken.contains(&cell)))
}

/// The plain twin of the blocking graph: pulls out any part with a clear way until none has one.
fn comes_apart(parts: &[Cells]) -> bool {
    let mut left: Vec<&Cells> = parts.iter().collect();
    let hits = |part: &Cells, other: &Cells, way: usize| {
        let (axis, u, v) = (way / 2, (way / 2 + 1) % 3, (way / 2 + 2) % 3);
        let is_ahead =
            |a: &[usize; 3], b: &[usize; 3]| (a[axis] < b[axis]) == way.is_multiple_of(2);
        part.iter().any(|a| other.iter().any(|b| a[u] == b[u] && a[v] == b[v] && is_ahead(a, b)))
    };
    while let Some(free) = (0..left.len()).find(|&part| {
        (0..6).any(|way| {
            (0..left.len()).all(|other| other == part || !hits(left[part], left[other], way))
        })
    }) {
        left.remove(free);
    }
    left.is_empty()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn both_kernels_find_the_position_that_a_plain_scan_finds(
        seed: u64,
        columns in prop::sample::select(vec![5_usize, 31, 32, 33, 63, 64, 65, 290]),
        rows in prop::sample::select(vec![1_usize, 3, 8, 9, 19]),
    ) {
        let (random, frame) = (&mut Rng::with_seed(seed), [columns, rows, 60]);
        let strides = Strides::new(columns, rows);
        let fixed = [random_block([columns, rows, 9], random)];
        let size = [columns.min(45), rows, 22].map(|most| random.usize(1..=most));
        let part = [(); 3].map(|()| random_block(size, random));
        let stencil = Stencil::new(Voxels::from_blocks(size, part), &strides);
        let allowed = Block { min: [0; 3], max: std::array::from_fn(|axis| (frame[axis] - size[axis] + 1) as u32) };
        let mut taken: Cells = cells(&fixed, [0; 3]).collect();
        let mut twins = [Kernel::Vector, Kernel::Portable].map(|kernel| {
            let mut space = OccupancyGrid::new(strides, Isa::choose(kernel), fixed.into());
            space.grow_to(frame[2] + Cursor::HEADROOM);
            (space, Cursor::new(&stencil))
        });
        for round in 0..12 {
            let expected = first_free(&taken, &part, &allowed);
            for (space, cursor) in &mut twins {
                prop_assert_eq!(cursor.seek(space, &stencil, &allowed, |_| true), expected);
                let Some(at) = expected else { continue };
                space.toggle_cells(&stencil, at);
                space.spread(&stencil, at);
                if round % 4 == 3 {
                    // Taking a part out must leave no trace.
                    space.toggle_cells(&stencil, at);
                    space.spread(&stencil, at);
                    cursor.restart(0);
                }
            }
            taken.extend(expected.filter(|_| round % 4 != 3).into_iter().flat_map(|at| cells(&part, at)));
        }
    }

    #[test]
    fn the_blocking_graph_admits_exactly_what_comes_apart(seed: u64) {
        let random = &mut Rng::with_seed(seed);
        let mut graph = BlockingGraph::new(random.u32(1..8));
        let mut parts = Vec::<Cells>::new();
        let mut numbers = Vec::new();
        for number in 0..60 {
            // Two opposite corners make all boxes overlap, so that no block is only assumed.
            let mut cell = |low: u32, high: u32| {
                let min = [(); 3].map(|()| random.u32(low..high));
                Block { min, max: min.map(|n| n + 1) }
            };
            let blocks = [cell(0, 3), cell(3, 6), cell(0, 6), cell(0, 6), cell(0, 6)];
            let part: Cells = cells(&blocks, [0; 3]).collect();
            if parts.iter().all(|other| other.is_disjoint(&part)) {
                parts.push(part);
                numbers.push(number);
                let admitted = graph.admit(number, &Arc::new(Silhouette::new(blocks.into_iter())), [0; 3]);
                prop_assert_eq!(admitted, comes_apart(&parts));
                if !admitted {
                    parts.pop();
                    numbers.pop();
                } else if random.u8(..5) == 0 {
                    let any = random.usize(..parts.len());
                    graph.remove(numbers.swap_remove(any));
                    parts.swap_remove(any);
                }
            }
        }
    }
}
