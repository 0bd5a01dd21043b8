//! The inner loops, written once over eight lanes of 32 bits.
//!
//! A lane is 32 neighbouring cells along X. `stride` words further on are the next 32.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod portable;

use crate::model::Kernel;

pub(crate) const LANES: usize = 8;
/// The lengths of run that a space keeps a plane for.
pub(crate) const RUNS: [usize; 5] = [1, 4, 8, 16, 32];
/// Probes between two looks at the mask. A branch costs more than a probe.
pub(crate) const VOLLEY: usize = 4;
/// Tiles that are sieved together.
const BATCH: usize = 16;

/// 256 bits, and the index of the first of their words.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tile {
    pub bits: [u32; LANES],
    pub offset: u32,
}

/// One run of a part's cells, as the place in a space that tells whether the run is free.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Probe {
    pub offset: u32,
    pub shift: u32,
}

/// Probes in volleys, in the order that has been ruling positions out soonest.
#[derive(Clone, Debug, Default)]
pub(crate) struct Probes {
    list: Vec<Probe>,
    /// No probe has a larger offset. The vector kernel's unchecked loads rely on it.
    farthest: u32,
}

impl Probes {
    const MOST: usize = 192;

    pub fn new(probes: impl IntoIterator<Item = Probe>) -> Self {
        let mut list: Vec<Probe> = probes.into_iter().collect();
        if let Some(&first) = list.first() {
            list.resize(list.len().next_multiple_of(VOLLEY), first);
        }
        Self { farthest: list.iter().map(|probe| probe.offset).max().unwrap_or(0), list }
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Takes in a probe that would have spared an exact test, at the cost of the least useful.
    pub fn learn(&mut self, probe: Probe) {
        self.farthest = self.farthest.max(probe.offset);
        self.list.insert(self.list.len().min(2 * VOLLEY), probe);
        let len = self.list.len();
        match len % VOLLEY {
            _ if len > Self::MOST => self.list.truncate(Self::MOST),
            1 if len > VOLLEY && self.list[len - 1] == self.list[len - 2] => {
                self.list.truncate(len - 1)
            }
            _ => self.list.resize(len.next_multiple_of(VOLLEY), self.list[len - 1]),
        }
    }
}

/// Words, and the distance in them between neighbours along X.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub words: &'a [u32],
    pub stride: usize,
}

trait Lanes: Copy {
    fn load(words: &[u32], at: usize) -> Self;
    /// The cells from `probe.shift` on, at `probe.offset` past `base`.
    /// `sieve` has checked that they are within `view`.
    fn probed(view: View, base: usize, probe: Probe) -> Self {
        Self::window(view, base + probe.offset as usize, probe.shift)
    }
    fn to_array(self) -> [u32; LANES];
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn without(self, other: Self) -> Self;
    /// A shift by 32 gives zero.
    fn down(self, by: u32) -> Self;
    fn up(self, by: u32) -> Self;
    fn is_zero(self) -> bool;

    #[inline(always)]
    fn store(self, words: &mut [u32], at: usize) {
        words[at..at + LANES].copy_from_slice(&self.to_array());
    }

    #[inline(always)]
    fn joined(self, next: Self, shift: u32) -> Self {
        self.down(shift).or(next.up(32 - shift))
    }

    #[inline(always)]
    fn window(view: View, at: usize, shift: u32) -> Self {
        Self::load(view.words, at).joined(Self::load(view.words, at + view.stride), shift)
    }
}

#[inline(always)]
fn sieve<L: Lanes>(view: View, probes: &mut Probes, tiles: &[Tile], kept: &mut Vec<Tile>) {
    let room = view.words.len().checked_sub(probes.farthest as usize + view.stride + LANES);
    let room = room.expect("a space holds every probe");
    // A volley goes over a batch of tiles with no branch, so that its loads wait for memory together.
    let (mut alive, mut bases) = ([L::load(&[0; LANES], 0); BATCH], [0; BATCH]);
    for batch in tiles.chunks(BATCH) {
        for (index, tile) in batch.iter().enumerate() {
            assert!(tile.offset as usize <= room, "a space holds every probe");
            (alive[index], bases[index]) = (L::load(&tile.bits, 0), tile.offset);
        }
        let mut count = batch.len();
        for round in 0..probes.list.len() / VOLLEY {
            let volley = probes.list.as_chunks::<VOLLEY>().0[round];
            let (mut left, mut ruled_out) = (0, [L::load(&[0; LANES], 0); VOLLEY]);
            for index in 0..count {
                let mut bits = alive[index % BATCH];
                let base = bases[index % BATCH];
                for shot in 0..VOLLEY {
                    let hit = L::probed(view, base as usize, volley[shot]);
                    ruled_out[shot] = ruled_out[shot].or(bits.and(hit));
                    bits = bits.without(hit);
                }
                (alive[left % BATCH], bases[left % BATCH]) = (bits, base);
                left += usize::from(!bits.is_zero());
            }
            if left < count && round >= 2 {
                let mut best = 0;
                for (shot, bits) in ruled_out.into_iter().enumerate() {
                    if !bits.is_zero() {
                        best = shot;
                    }
                }
                let index = round * VOLLEY + best;
                probes.list.swap(index, index / 3);
            }
            count = left;
            if count == 0 {
                break;
            }
        }
        for index in 0..count {
            kept.push(Tile { bits: alive[index].to_array(), offset: bases[index] });
        }
    }
}

#[inline(always)]
fn clash<L: Lanes>(view: View, shift: u32, tiles: &[Tile]) -> Option<(usize, [u32; LANES])> {
    for (index, tile) in tiles.iter().enumerate() {
        let shared = L::window(view, tile.offset as usize, shift).and(L::load(&tile.bits, 0));
        if !shared.is_zero() {
            return Some((index, shared.to_array()));
        }
    }
    None
}

#[inline(always)]
fn toggle<L: Lanes>(words: &mut [u32], stride: usize, shift: u32, tiles: &[Tile]) {
    for tile in tiles {
        let at = tile.offset as usize;
        let bits = L::load(&tile.bits, 0);
        L::load(words, at).xor(bits.up(shift)).store(words, at);
        L::load(words, at + stride).xor(bits.down(32 - shift)).store(words, at + stride);
    }
}

#[inline(always)]
fn spread<L: Lanes>(words: &mut [u32], stride: usize, plane: usize, offsets: &[u32]) {
    for &at in offsets {
        let at = at as usize;
        let mut here = L::load(words, at);
        let mut next = L::load(words, at + stride);
        for (step, by) in [1, 2, 4, 8, 16].into_iter().enumerate() {
            (here, next) = (here.or(here.joined(next, by)), next.or(next.down(by)));
            if step > 0 {
                here.store(words, at + step * plane);
            }
        }
    }
}

/// The instructions that were chosen for this processor.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Isa {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Detected),
}

macro_rules! dispatch {
    ($isa:expr, $name:ident($($argument:expr),*)) => {
        match $isa {
            Isa::Portable => $name::<[u32; LANES]>($($argument),*),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2(detected) => detected.$name($($argument),*),
        }
    };
}

impl Isa {
    pub fn choose(kernel: Kernel) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let (Kernel::Vector, Some(detected)) = (kernel, avx2::Detected::new()) {
            return Self::Avx2(detected);
        }
        let _ = kernel;
        Self::Portable
    }

    /// Runs plain code that the compiler may then widen. Its result stays the same to the bit.
    #[inline(always)]
    pub fn widened<T>(self, task: impl FnOnce() -> T) -> T {
        match self {
            Self::Portable => task(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(detected) => detected.widened(task),
        }
    }

    /// Adds to `kept` the tiles of positions, less those where a probe meets a taken cell.
    pub fn sieve(self, view: View, probes: &mut Probes, tiles: &[Tile], kept: &mut Vec<Tile>) {
        dispatch!(self, sieve(view, probes, tiles, kept))
    }

    /// The first tile of a part's cells that meets taken cells, and those cells.
    pub fn clash(self, view: View, shift: u32, tiles: &[Tile]) -> Option<(usize, [u32; LANES])> {
        dispatch!(self, clash(view, shift, tiles))
    }

    /// Takes a part's cells if they are free, and frees them if they are taken.
    pub fn toggle(self, words: &mut [u32], stride: usize, shift: u32, tiles: &[Tile]) {
        dispatch!(self, toggle(words, stride, shift, tiles))
    }

    /// Brings the planes of the longer [`RUNS`] up to date with the plane of single cells.
    pub fn spread(self, words: &mut [u32], stride: usize, plane: usize, offsets: &[u32]) {
        dispatch!(self, spread(words, stride, plane, offsets))
    }
}
