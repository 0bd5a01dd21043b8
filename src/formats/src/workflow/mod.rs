//! The one path that the command line and the app take from files to files: [`Request::gather`],
//! [`Gathered::into_job`], [`pack`] and [`Output::write`].
//!
//! It serves those two programs, and may change in any release.

mod advice;
mod checking;
mod following;
mod output;
mod packing;
mod projects;
mod reading;
mod replacing;
mod salvage;
mod top_up;

pub use crate::handoff::PreForm;
pub use crate::plate_rules::room_kept;
pub use crate::report::{Figures, Thumbnail, figures};
pub use crate::threemf::fit_supports;
pub use advice::advice;
pub use checking::{Checkable, needs_exemption, read_for_checking};
pub use following::follow_project;
pub use output::Output;
pub use packing::{Listener, Start, check_trace, pack};
pub use reading::{Gathered, Reading, Request};
pub use top_up::TopUp;
