//! The released functions, as a facade over the rest of the engine.

mod fill;
mod finish;
mod gather;
mod improve;
mod materials;
mod pack;
mod push_out;
pub mod samples;
mod shapes;

pub use improve::improve;
pub use pack::pack;
