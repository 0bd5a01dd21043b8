//! An open build packer for 3D printing.
//!
//! ```no_run
//! use voxnest::{Options, ReadOptions, Settings};
//!
//! let settings = Settings { volume: Some("165x165x300".parse()?), ..Settings::default() };
//! let job = voxnest::read_inputs(&["order.csv"], &ReadOptions::default())?.into_job(settings)?;
//! let verified = voxnest::pack(&job, &Options::default(), &())?;
//! voxnest::export(&verified, "build.3mf".as_ref())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use voxnest_engine::{
    Bed, Bounds, Budget, Build, Date, Fault, FaultKind, Faults, Genetics, Job, Kernel, Machine,
    Material, Mesh, MeshError, Mode, Options, PackError, Packing, Part, PartOrder, Placement,
    PlateRules, PowderRules, Printer, Process, Rates, Reason, Recipe, Removal, Rotations,
    Shrinkage, Side, Slice, Stage, Strategy, Transform, Unplaced, Verified, Volume, Warning,
    WarningKind, Watch, improve, pack, samples, verify,
};
pub use voxnest_formats::*;
