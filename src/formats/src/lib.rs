//! The files that voxnest reads and writes.
//!
//! [`read_inputs`] turns meshes, folders, archives, orders and jobs into parts, and [`Inputs::into_job`]
//! adds a machine and rules. [`export`] stores a verified result, and [`read_builds`] opens one
//! again. Every file is written completely or not at all.

mod affine;
mod atomic;
mod cages;
mod cells;
mod dates;
mod drawing;
mod error;
mod exemptions;
mod export;
mod files;
mod folder;
mod handoff;
mod impostors;
mod inputs;
mod job;
mod limits;
mod material;
mod mesh;
mod named_quantity;
mod order;
mod order_line;
mod part_file;
mod part_rules;
mod paths;
mod plate_rules;
mod printer_file;
pub mod printers;
mod report;
mod settings;
mod source;
mod stored;
mod stored_build;
mod text;
mod threemf;
mod trace;
mod unit_guess;
mod units;
#[doc(hidden)]
pub mod workflow;

pub use atomic::check_output;
pub use error::Error;
pub use export::{Exported, export};
pub use handoff::{Handoff, Installed, Plates, Project, Slicer};
pub use inputs::{Inputs, read_inputs};
pub use job::SavedWork;
pub use report::Report;
pub use settings::Settings;
pub use source::ReadOptions;
pub use stored_build::{StoredBuild, read_builds};
pub use unit_guess::suspected_units;
pub use units::Units;
