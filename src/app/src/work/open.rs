//! The ways to bring something to the bench.

use super::{Loaded, PartId};
use bevy::prelude::Message;
use std::path::PathBuf;
use voxnest_formats::Units;

#[derive(Message, Clone)]
pub(crate) enum Open {
    /// Adds parts. On an empty bench, a job or a packed 3MF alone is opened as such.
    Files(Vec<PathBuf>),
    Samples,
    /// Replaces the work without a question; see [`super::Leave`].
    Work(PathBuf),
    /// A job, and the folder in which to look for its missing files.
    Relinked(PathBuf, PathBuf),
    /// An autosaved job, and the file that it stands for.
    Autosave(PathBuf, Option<PathBuf>),
    Loaded(Box<Loaded>),
    InUnits(Vec<PartId>, Units),
    Bodies(Vec<PartId>),
}
