//! The files that an output would replace, for a program that asks first.

use super::Output;
use crate::export::build_files;
use crate::{Handoff, Plates, Slicer};
use std::path::PathBuf;
use voxnest_engine::{Job, Packing};

impl Output {
    /// Those that exist now, and that writing this packing would replace.
    pub fn replaces(&self, packing: &Packing) -> Vec<PathBuf> {
        let mut files = match self {
            Self::Builds(path, Some(handoff)) if is_one_file(handoff, &packing.job) => {
                vec![path.clone()]
            }
            Self::Builds(path, _) | Self::Form(path, _) => build_files(path, packing.builds.len()),
            Self::Copies(folder) => {
                folder.read_dir().into_iter().flatten().flatten().map(|it| it.path()).collect()
            }
            Self::Report(path) => vec![path.clone()],
        };
        files.retain(|file| file.exists());
        files
    }
}

fn is_one_file(handoff: &Handoff, job: &Job) -> bool {
    let has_plates = handoff.slicer.reads_projects_of(Slicer::Orca);
    handoff.project.as_ref().is_some_and(|project| project.can_hold(job))
        || handoff.plates.map_or(has_plates, |plates| plates == Plates::Together)
}
