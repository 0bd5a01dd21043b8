//! The lanes as one AVX2 register.
//!
//! Safety: `Wide` is private, and is used only by the methods of `Detected`, which exists only
//! on a processor that has AVX2.
#![allow(unsafe_code)]

use super::{LANES, Lanes, Probe, Probes, Tile, View};
use std::arch::x86_64::*;

/// Proof that this processor has AVX2.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Detected(());

macro_rules! with_avx2 {
    ($name:ident($($argument:ident: $type:ty),*) -> $result:ty) => {
        pub(super) fn $name(self, $($argument: $type),*) -> $result {
            #[target_feature(enable = "avx2")]
            fn run($($argument: $type),*) -> $result {
                super::$name::<Wide>($($argument),*)
            }
            // SAFETY: `self` proves that AVX2 is there.
            unsafe { run($($argument),*) }
        }
    };
}

impl Detected {
    pub(super) fn new() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }

    pub(super) fn widened<T>(self, task: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2")]
        fn run<T>(task: impl FnOnce() -> T) -> T {
            task()
        }
        // SAFETY: `self` proves that AVX2 is there.
        unsafe { run(task) }
    }

    with_avx2!(sieve(view: View, probes: &mut Probes, tiles: &[Tile], kept: &mut Vec<Tile>) -> ());
    with_avx2!(clash(view: View, shift: u32, tiles: &[Tile]) -> Option<(usize, [u32; LANES])>);
    with_avx2!(toggle(words: &mut [u32], stride: usize, shift: u32, tiles: &[Tile]) -> ());
    with_avx2!(spread(words: &mut [u32], stride: usize, plane: usize, offsets: &[u32]) -> ());
}

#[derive(Clone, Copy)]
struct Wide(__m256i);

impl Lanes for Wide {
    #[inline(always)]
    fn load(words: &[u32], at: usize) -> Self {
        // SAFETY: the slice is as long as the register.
        Self(unsafe { _mm256_loadu_si256(words[at..at + LANES].as_ptr().cast()) })
    }

    #[inline(always)]
    fn probed(view: View, base: usize, probe: Probe) -> Self {
        // SAFETY: `sieve` has checked that `base`, the farthest probe, `stride` and a register
        // together stay within the words.
        unsafe {
            let here = view.words.as_ptr().add(base + probe.offset as usize);
            let next = _mm256_loadu_si256(here.add(view.stride).cast());
            Self(_mm256_loadu_si256(here.cast())).joined(Self(next), probe.shift)
        }
    }

    #[inline(always)]
    fn to_array(self) -> [u32; LANES] {
        // SAFETY: both are 32 bytes of plain data.
        unsafe { std::mem::transmute(self.0) }
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        Self(unsafe { _mm256_or_si256(self.0, other.0) })
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        Self(unsafe { _mm256_xor_si256(self.0, other.0) })
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self(unsafe { _mm256_and_si256(self.0, other.0) })
    }

    #[inline(always)]
    fn without(self, other: Self) -> Self {
        Self(unsafe { _mm256_andnot_si256(other.0, self.0) })
    }

    #[inline(always)]
    fn down(self, by: u32) -> Self {
        Self(unsafe { _mm256_srlv_epi32(self.0, _mm256_set1_epi32(by as i32)) })
    }

    #[inline(always)]
    fn up(self, by: u32) -> Self {
        Self(unsafe { _mm256_sllv_epi32(self.0, _mm256_set1_epi32(by as i32)) })
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        unsafe { _mm256_testz_si256(self.0, self.0) == 1 }
    }
}
