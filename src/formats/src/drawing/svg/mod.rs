//! Scalable Vector Graphics, at true size.

mod growth;
mod read;
mod write;

pub(super) use read::read;
pub(crate) use write::to_svg;
