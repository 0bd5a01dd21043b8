//! One orientation of a polyhedron, in the forms that the kernel reads.

use super::kernel::{LANES, Probe, Probes, Tile};
use super::strides::Strides;
use crate::geometry::voxel::Voxels;

/// How many layers of positions each sieve decides at once, from coarse to fine.
pub(crate) const DEPTHS: [usize; 3] = [16, 4, 1];
/// The probes that each sieve starts with.
const PROBES: usize = 32;

pub(super) struct Stencil {
    pub voxels: Voxels,
    /// The set cells, in an order that visits all regions early.
    pub tiles: Vec<Tile>,
    /// The tiles whose runs the part can change, counted from one word before it.
    pub halo: Vec<u32>,
    /// For each of [`DEPTHS`], runs that the part covers from that many heights in a row.
    pub probes: [Probes; 3],
}

impl Stencil {
    pub fn new(voxels: Voxels, strides: &Strides) -> Self {
        let [_, rows, layers] = voxels.size();
        // With one row, the lanes of a tile run along X instead of Y.
        let line = if strides.word == 1 { voxels.words_per_row() } else { rows };
        let mut tiles = Vec::new();
        for z in 0..layers {
            for (word, words) in voxels.layer(z).chunks(line).enumerate() {
                for (band, words) in words.chunks(LANES).enumerate() {
                    if words.iter().any(|&bits| bits != 0) {
                        let offset = z * strides.layer + word * strides.word + band * LANES;
                        let bits =
                            std::array::from_fn(|lane| words.get(lane).copied().unwrap_or(0));
                        tiles.push(Tile { bits, offset: offset as u32 });
                    }
                }
            }
        }
        let halo = halo(&tiles, strides.word as u32);
        let tiles = scattered(tiles.len().div_ceil(4))
            .flat_map(|four| tiles[4 * four..].iter().take(4).copied())
            .collect();
        let mut core = voxels.clone();
        let mut depth = 1;
        let mut probes: [Probes; 3] = Default::default();
        for (probes, wanted) in probes.iter_mut().zip(DEPTHS).rev() {
            while depth < wanted {
                core.keep_supported(depth);
                depth *= 2;
            }
            *probes = Probes::new(sample(&core, strides));
        }
        Self { voxels, tiles, halo, probes }
    }
}

fn halo(tiles: &[Tile], stride: u32) -> Vec<u32> {
    let shifted = |words: u32| tiles.iter().map(move |tile| tile.offset + words * stride);
    let mut wanted: Vec<u32> = (0..3).flat_map(shifted).collect();
    wanted.sort();
    let mut halo: Vec<u32> = Vec::new();
    for offset in wanted {
        let covered = halo.last().map_or(0, |last| last + LANES as u32);
        if offset + LANES as u32 > covered {
            halo.push(offset.max(covered));
        }
    }
    halo
}

/// Every index below `count` once, each far from those before it.
fn scattered(count: usize) -> impl Iterator<Item = usize> {
    let bits = count.next_power_of_two().trailing_zeros();
    let reversed = move |index: usize| index.reverse_bits().unbounded_shr(usize::BITS - bits);
    (0..1 << bits).map(reversed).filter(move |&index| index < count)
}

/// Long runs from all over the cells.
fn sample(cells: &Voxels, strides: &Strides) -> Vec<Probe> {
    let words = cells.words();
    let set: Vec<u32> =
        (0..words.len() as u32).filter(|&index| words[index as usize] != 0).collect();
    let count = PROBES.min(set.len());
    let mut random = fastrand::Rng::with_seed(0);
    let mut probe = |share: usize| {
        let share = &set[share * set.len() / count..(share + 1) * set.len() / count];
        let picks = [(); 4].map(|()| share[random.u32(..share.len() as u32) as usize] as usize);
        let index = picks.into_iter().max_by_key(|&index| words[index].count_ones()).unwrap_or(0);
        let [x, y, z] = cells.cell_of_word(index);
        let bit = if random.bool() { words[index].trailing_zeros() } else { words[index].ilog2() };
        let cell = [x + bit as usize, y, z];
        strides.probe(cells.run_through(cell), cell)
    };
    scattered(count).map(&mut probe).collect()
}
