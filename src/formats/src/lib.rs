//! The files that voxnest reads and writes.
//!
//! [`read_inputs`] turns meshes, folders, archives, orders and jobs into parts, and [`Inputs::into_job`]
//! adds a volume and rules. [`export`] and [`write_report`] store a verified result, and
//! [`read_plate`] opens one again. Every file is written completely or not at all.

mod atomic;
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
mod part_file;
mod part_rules;
mod paths;
mod plate;
mod plate_rules;
mod printer;
mod rates;
mod report;
mod request;
mod settings;
mod source;
mod stored;
mod text;
mod threemf;
mod trace;
mod unit_guess;
mod units;
#[doc(hidden)]
pub mod workflow;

pub use atomic::check_output;
pub use error::Error;
pub use export::{Exported, check_export, export};
pub use handoff::{
    Handoff, Installed, Plates, Project, Slicer, check_export_parts, export_for, export_parts,
};
pub use inputs::{Inputs, read_inputs};
pub use job::{SavedWork, write_job, write_job_with_rates};
pub use material::Material;
pub use plate::{Plate, read_plate};
pub use printer::Printer;
pub use rates::Rates;
pub use report::{Report, check_report, write_report};
pub use settings::Settings;
pub use source::ReadOptions;
pub use unit_guess::suspected_units;
pub use units::Units;
