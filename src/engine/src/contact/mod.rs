//! Searches with continuous positions, on the real surfaces.

mod compaction;
mod separation;
mod solver;

pub(crate) use compaction::Compaction;
pub(crate) use separation::{SeparationSearch, Shapes};
