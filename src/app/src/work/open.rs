//! The ways to bring something to the bench.

use super::{Loaded, PartId, Reshape};
use bevy::prelude::Message;
use std::path::PathBuf;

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
    /// A job, without the files that cannot be read.
    Incomplete(PathBuf),
    /// Builds that join the others with all their copies pinned.
    TopUp(Vec<PathBuf>),
    /// A slicer's project, for its printer and its print settings.
    SettingsFrom(PathBuf),
    Reshape(Vec<PartId>, Reshape),
}
