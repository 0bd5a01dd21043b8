//! Finds the lowest free position of one pose.
//!
//! A build only fills during a pass, so a position that was ruled out stays out, and the cursor
//! never goes back. Three sieves rule positions out for 16, 4 and 1 layers at a time. What passes
//! them is tested exactly, and the cell that fails it becomes a new probe.

use super::kernel::{LANES, Probes, Tile};
use super::occupancy::OccupancyGrid;
use super::stencil::{DEPTHS, Stencil};
use crate::geometry::voxel::{Block, WORD};

/// After this many refusals, a refusal gives up a wider region.
const PATIENCE: usize = 24;

#[derive(Clone, Default)]
pub(super) struct Cursor {
    /// No position below this layer is free.
    pub z: usize,
    /// The tiles that passed each of the two coarse sieves, and the layer where that lapses.
    slabs: [(Vec<Tile>, usize); 2],
    /// How many tiles of the finer slab have been sieved in this layer.
    done: usize,
    /// What is left of the last band of rows that was sieved.
    band: Vec<Tile>,
    spare: Vec<Tile>,
    /// All allowed positions of a layer.
    floor: Vec<Tile>,
    probes: [Probes; 3],
    refusals: usize,
    /// Tiles sieved: a measure of work that does not depend on what was learned.
    pub work: u64,
}

impl Cursor {
    pub fn new(stencil: &Stencil) -> Self {
        Self { probes: stencil.probes.clone(), ..Self::default() }
    }

    /// Starts again at layer `z`, with the probes that have been learned.
    pub fn restart(&mut self, z: usize) {
        self.slabs.iter_mut().for_each(|slab| slab.1 = 0);
        self.refusals = 0;
        self.climb(z);
    }

    /// Starts again at layer `z`, among other positions.
    pub fn retarget(&mut self, z: usize) {
        self.floor.clear();
        self.restart(z);
    }

    /// Frees the lists of a pose that will not be asked for soon.
    pub fn release(&mut self) {
        (self.slabs, self.floor) = Default::default();
        self.climb(self.z);
    }

    pub fn climb(&mut self, z: usize) {
        (self.z, self.done) = (z, 0);
        self.band.clear();
    }

    /// The first free position among `allowed`, by Z, then Y, then X, in a layer that is `wanted`.
    /// The space must reach [`Cursor::HEADROOM`] layers above the part at every wanted layer.
    pub fn seek(
        &mut self,
        space: &OccupancyGrid,
        stencil: &Stencil,
        allowed: &Block,
        wanted: impl Fn(usize) -> bool,
    ) -> Option<[usize; 3]> {
        while self.z < allowed.range(2).end && wanted(self.z) {
            if let Some(lapse) = self.sieve_slabs(space, allowed) {
                self.climb(lapse);
            } else if let Some(at) = self.seek_in_layer(space, stencil) {
                return Some(at);
            } else {
                self.climb(self.z + 1);
            }
        }
        None
    }

    pub const HEADROOM: usize = 2;

    /// Renews the coarse sieves. If one leaves nothing, tells the layer at which it lapses.
    fn sieve_slabs(&mut self, space: &OccupancyGrid, allowed: &Block) -> Option<usize> {
        if self.floor.is_empty() {
            add_floor_tiles(allowed, space.strides.word, &mut self.floor);
        }
        let mut source = &self.floor;
        for (tier, (tiles, lapse)) in self.slabs.iter_mut().enumerate() {
            if self.z >= *lapse {
                *lapse = (self.z / DEPTHS[tier] + 1) * DEPTHS[tier];
                tiles.clear();
                if self.probes[tier].is_empty() {
                    tiles.extend_from_slice(source);
                } else {
                    let view = space.view([0, 0, self.z]);
                    space.isa.sieve(view, &mut self.probes[tier], source, tiles);
                    self.work += source.len() as u64;
                }
            }
            if tiles.is_empty() {
                return Some(*lapse);
            }
            source = tiles;
        }
        None
    }

    fn seek_in_layer(&mut self, space: &OccupancyGrid, stencil: &Stencil) -> Option<[usize; 3]> {
        let view = space.view([0, 0, self.z]);
        let rows = space.strides.word as u32;
        loop {
            while let Some([x, y]) = first_position(&self.band, rows) {
                let at = [x, y, self.z];
                let Some(cell) = space.clash(stencil, at) else { return Some(at) };
                let probe = space.strides.probe(stencil.voxels.run_through(cell), cell);
                self.probes[2].learn(probe);
                self.spare.clear();
                space.isa.sieve(view, &mut Probes::new([probe]), &self.band, &mut self.spare);
                std::mem::swap(&mut self.band, &mut self.spare);
            }
            let rest = &self.slabs[1].0[self.done..];
            // Whole bands, so that the first position of those sieved is the first of all.
            let last = rest.get(7).or(rest.last())?.offset % rows;
            let more = rest.iter().skip(8).take_while(|tile| tile.offset % rows == last).count();
            let batch = &rest[..rest.len().min(8) + more];
            self.band.clear();
            space.isa.sieve(view, &mut self.probes[2], batch, &mut self.band);
            self.done += batch.len();
            self.work += batch.len() as u64;
        }
    }

    /// Gives up a position that is free but breaks a rule, and its neighbours, which would too.
    pub fn refuse(&mut self, at: [usize; 3], rows: usize) {
        self.refusals += 1;
        let impatient = self.refusals > PATIENCE;
        let near = if impatient { u32::MAX } else { (0x7f_u64 << (at[0] % WORD) >> 3) as u32 };
        let word = at[0] / WORD * rows + at[1];
        let [(coarse, _), (fine, _)] = &mut self.slabs;
        for tiles in [&mut self.band, fine].into_iter().chain(impatient.then_some(coarse)) {
            for tile in tiles {
                let lane = word.wrapping_sub(tile.offset as usize);
                if lane < LANES && tile.bits[lane] != 0 {
                    let lanes = if impatient { 0..LANES } else { lane..LANES.min(lane + 3) };
                    tile.bits[lanes].iter_mut().for_each(|bits| *bits &= !near);
                }
            }
        }
    }
}

/// The positions of one layer, band by band.
fn add_floor_tiles(allowed: &Block, rows: usize, tiles: &mut Vec<Tile>) {
    if rows == 1 {
        let words: Vec<(usize, u32)> = allowed.words().collect();
        let tile = |words: &[(usize, u32)]| Tile {
            bits: std::array::from_fn(|lane| words.get(lane).map_or(0, |word| word.1)),
            offset: words[0].0 as u32,
        };
        return tiles.extend(words.chunks(LANES).map(tile));
    }
    let start = tiles.len();
    let band = allowed.range(1);
    let first = |(word, bits): (usize, u32)| Tile {
        bits: [bits; LANES],
        offset: (word * rows + band.start) as u32,
    };
    tiles.extend(allowed.words().map(first));
    let across = tiles.len() - start;
    for index in start..start + across * (band.len().div_ceil(LANES).max(1) - 1) {
        tiles.push(Tile { offset: tiles[index].offset + LANES as u32, ..tiles[index] });
    }
    let in_last = if band.is_empty() { 0 } else { (band.len() - 1) % LANES + 1 };
    let kept: [u32; LANES] = std::array::from_fn(|lane| if lane < in_last { u32::MAX } else { 0 });
    for tile in tiles.iter_mut().rev().take(across) {
        (0..LANES).for_each(|lane| tile.bits[lane] &= kept[lane]);
    }
}

/// The least Y and then X among the tiles' positions.
fn first_position(tiles: &[Tile], rows: u32) -> Option<[usize; 2]> {
    let first = |tile: &Tile| {
        let lane = tile.bits.iter().position(|&bits| bits != 0)?;
        let word = tile.offset + lane as u32;
        Some((word % rows, word / rows * WORD as u32 + tile.bits[lane].trailing_zeros()))
    };
    tiles.iter().filter_map(first).min().map(|(y, x)| [x as usize, y as usize])
}
