//! What to pack, where, under which rules, and what a result is.

mod bound;
pub(crate) mod cages;
mod catalog;
mod checks;
mod error;
mod fit;
mod job;
pub(crate) mod limits;
mod options;
mod packing;
mod part;
mod volume;
mod watch;

pub(crate) use catalog::{Catalog, Kind, allowed_turns};
pub use error::PackError;
pub use job::{Job, Mode};
pub use options::{Budget, Genetics, Kernel, Options, PartOrder, Strategy};
pub use packing::{Build, Packing, Placement, Reason, Unplaced};
pub use part::Part;
pub use volume::{Bed, Volume};
pub use watch::{Stage, Watch};
