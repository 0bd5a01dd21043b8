//! The lanes in plain Rust: the twin of every vector kernel.

use super::{LANES, Lanes};
use std::array::from_fn;

impl Lanes for [u32; LANES] {
    #[inline(always)]
    fn load(words: &[u32], at: usize) -> Self {
        let words = &words[at..at + LANES];
        from_fn(|lane| words[lane])
    }

    #[inline(always)]
    fn to_array(self) -> Self {
        self
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        from_fn(|lane| self[lane] | other[lane])
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        from_fn(|lane| self[lane] ^ other[lane])
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        from_fn(|lane| self[lane] & other[lane])
    }

    #[inline(always)]
    fn without(self, other: Self) -> Self {
        from_fn(|lane| self[lane] & !other[lane])
    }

    #[inline(always)]
    fn down(self, by: u32) -> Self {
        from_fn(|lane| self[lane].unbounded_shr(by))
    }

    #[inline(always)]
    fn up(self, by: u32) -> Self {
        from_fn(|lane| self[lane].unbounded_shl(by))
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        self.into_iter().fold(0, |all, lane| all | lane) == 0
    }
}
