//! The one path that the command line and the app take from files to files: [`Request::gather`],
//! [`Gathered::into_job`], [`pack`] and [`Output::write`].
//!
//! It serves those two programs, and may change in any release.

mod checking;
mod following;
mod output;
mod packing;
mod projects;
mod reading;
mod top_up;

pub use crate::handoff::PreForm;
pub use crate::inputs::BadFiles;
pub use crate::material::choose as choose_material;
pub use crate::paths::{extension, is_drawing};
pub use crate::plate_rules::room_kept;
pub use crate::report::{Figures, Thumbnail, figures};
pub use crate::settings::Scope;
pub use crate::stored::forms::mode_name;
pub use crate::threemf::fit_supports;
pub use checking::{needs_exemption, read_for_checking};
pub use following::follow_project;
pub use output::Output;
pub use packing::{Start, check_trace, pack};
pub use reading::{Gathered, OpenedJob, Request};
pub use top_up::TopUp;
