//! The released functions, as a facade over the rest of the engine.

pub(crate) mod improve;
pub(crate) mod pack;
pub mod samples;
