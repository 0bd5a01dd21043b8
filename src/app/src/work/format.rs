//! What a result can be written as.

use super::Document;
use super::loading::has_extension;
use std::path::{Path, PathBuf};
use voxnest_engine::Mode;
use voxnest_formats::Slicer;

/// A title and an extension.
type Kind = (&'static str, &'static str);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Format {
    Build(Kind),
    /// A 3MF that this program keeps as packed.
    For(Slicer),
    /// A .form file, by way of Formlabs' server.
    PreForm,
    /// A folder with an STL for each copy.
    Copies,
    Report(Kind),
}

const SOLID: [Kind; 2] = [("3MF with named parts", "3mf"), ("STL as one mesh", "stl")];
const FLAT: [Kind; 2] = [("DXF drawing", "dxf"), ("SVG drawing", "svg")];
const REPORTS: [Kind; 3] =
    [("HTML report", "html"), ("CSV pick list", "csv"), ("JSON report", "json")];

impl Format {
    /// What *Export* writes unless another is chosen. A slicer's project goes back as itself.
    pub fn usual(document: &Document) -> Self {
        match &document.slicer_project {
            Some(project) if document.job.mode() == Mode::Plate => Self::For(project.slicer()),
            _ => Self::builds(document.is_flat())[0],
        }
    }

    /// The usual one first.
    pub fn builds(flat: bool) -> Vec<Self> {
        if flat { FLAT } else { SOLID }.map(Self::Build).into()
    }

    pub fn programs(flat: bool) -> Vec<Self> {
        let slicers = Slicer::ALL.iter().copied().map(Self::For);
        if flat { Vec::new() } else { slicers.chain([Self::Copies, Self::PreForm]).collect() }
    }

    pub fn reports() -> Vec<Self> {
        REPORTS.map(Self::Report).into()
    }

    pub fn title(self) -> String {
        match self {
            Self::Build((title, _)) | Self::Report((title, _)) => title.into(),
            Self::For(slicer) => format!("3MF for {slicer}"),
            Self::PreForm => "FORM for PreForm".into(),
            Self::Copies => "STL for each copy, for powder software".into(),
        }
    }

    /// `None` for a folder.
    pub fn extension(self) -> Option<&'static str> {
        match self {
            Self::Build((_, extension)) | Self::Report((_, extension)) => Some(extension),
            Self::For(_) => Some("3mf"),
            Self::PreForm => Some("form"),
            Self::Copies => None,
        }
    }

    pub fn file_name(self, job: &str) -> String {
        let kind = if matches!(self, Self::Report(_)) { "report" } else { "build" };
        self.complete(Path::new(&format!("{job}-{kind}"))).display().to_string()
    }

    /// A typed extension overrules the choice between the plain formats.
    pub fn for_path(self, path: &Path) -> Self {
        let mut plain =
            [Self::builds(false), Self::builds(true), Self::reports()].concat().into_iter();
        let named = plain.find(|format| format.is_named_by(path));
        named.filter(|_| matches!(self, Self::Build(_) | Self::Report(_))).unwrap_or(self)
    }

    /// Adds the extension where the path lacks one that will do.
    pub fn complete(self, path: &Path) -> PathBuf {
        match self.extension() {
            Some(extension) if !self.for_path(path).is_named_by(path) => {
                path.with_added_extension(extension)
            }
            _ => path.to_owned(),
        }
    }

    fn is_named_by(self, path: &Path) -> bool {
        self.extension().is_some_and(|extension| has_extension(path, extension))
    }
}
