//! The paths that the app asks for, and what it does with each answer.

use super::UiState;
use crate::work::has_extension;
use crate::work::{Edit, Export, Format, Leave, Open, PartId, Project, Reshape, Rule, Save};
use bevy::prelude::Message;
use std::path::{Path, PathBuf};

const READABLE: [&str; 14] = [
    "stl", "obj", "3mf", "step", "stp", "csv", "tsv", "xlsx", "xlsm", "zip", "ron", "dxf", "svg",
    "json",
];

#[derive(Message, Clone)]
pub(super) enum Ask {
    Files,
    Folder,
    /// A job or a build to open.
    Work,
    /// The folder that holds this job's missing files.
    Moved(PathBuf),
    TopUp,
    SettingsFrom,
    /// The file that takes this part's place.
    Replace(PartId),
    Save,
    Export(Format),
    /// The file for the trace of each run.
    Trace,
}

impl Ask {
    /// The title, and the verb for the button.
    pub fn words(&self) -> (String, &'static str) {
        match self {
            Self::Files => ("Add parts".into(), "Add"),
            Self::Folder => ("Add a folder".into(), "Add"),
            Self::Work => ("Open a job, a project or a build".into(), "Open"),
            Self::Moved(_) => ("Where are the files?".into(), "Search"),
            Self::TopUp => ("Add builds to top up".into(), "Add"),
            Self::SettingsFrom => ("Use a slicer project's settings".into(), "Use"),
            Self::Replace(_) => ("Replace the part with".into(), "Replace"),
            Self::Save => ("Save the job".into(), "Save"),
            Self::Export(format) => (format!("Export {}", format.title()), "Export"),
            Self::Trace => ("Write the trace to".into(), "Choose"),
        }
    }

    /// Those of the files to offer; none where a folder is wanted.
    pub fn extensions(&self) -> Vec<&'static str> {
        match self {
            Self::Files | Self::Work | Self::Replace(_) => READABLE.into(),
            Self::TopUp | Self::SettingsFrom => vec!["3mf"],
            Self::Folder | Self::Moved(_) => Vec::new(),
            Self::Save => vec!["ron"],
            Self::Trace => vec!["jsonl"],
            Self::Export(format) => format.extension().into_iter().collect(),
        }
    }

    pub fn writes(&self) -> bool {
        matches!(self, Self::Save | Self::Export(_) | Self::Trace)
    }

    /// Adds the extension that a name to write to lacks.
    pub fn complete(&self, path: &Path) -> PathBuf {
        match self {
            Self::Export(format) => format.complete(path),
            Self::Save if !has_extension(path, "ron") => path.with_added_extension("ron"),
            Self::Trace if !has_extension(path, "jsonl") => path.with_added_extension("jsonl"),
            _ => path.to_owned(),
        }
    }

    pub fn first_name(&self, project: &Project) -> String {
        match self {
            Self::Save => format!("{}.ron", project.name()),
            Self::Trace => format!("{}-trace.jsonl", project.name()),
            Self::Export(format) => format.file_name(&project.name()),
            _ => String::new(),
        }
    }

    /// There is at least one path.
    pub fn answer(self, state: &UiState, paths: Vec<PathBuf>) {
        let first = paths[0].clone();
        match self {
            Self::Files | Self::Folder => state.send(Open::Files(paths)),
            Self::Work => state.send(Leave::Open(first)),
            Self::Moved(job) => state.send(Open::Relinked(job, first)),
            Self::TopUp => state.send(Open::TopUp(paths)),
            Self::SettingsFrom => state.send(Open::SettingsFrom(first)),
            Self::Replace(id) => state.send(Open::Reshape(vec![id], Reshape::Replace(first))),
            Self::Save => state.send(Save(first)),
            Self::Export(format) => state.send(Export::File(first, format)),
            Self::Trace => state.send(Edit::Rule(Rule::Trace(Some(first)))),
        }
    }
}
