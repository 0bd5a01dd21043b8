//! Random choices that a seed makes the same on every machine.

use fastrand::Rng;

/// An index below `count`. It is drawn as 32 bits, whatever the size of `usize`.
pub(crate) fn below(count: usize, random: &mut Rng) -> usize {
    random.u32(..count.max(1) as u32) as usize
}

pub(crate) fn shuffle<T>(items: &mut [T], random: &mut Rng) {
    for last in 1..items.len() {
        items.swap(last, below(last + 1, random));
    }
}
