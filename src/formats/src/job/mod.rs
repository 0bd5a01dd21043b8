//! Job files: parts, rules, pins and a packing, in RON.

mod migration;
mod moved;
mod pins;
mod read;
mod relinking;
mod saved;
mod schema;
mod shelf;
mod write;

pub(crate) use migration::Origin;
pub(crate) use read::{JobContents, read};
pub use saved::SavedWork;
