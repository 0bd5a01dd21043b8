//! What the user should know, though the run goes on.

use serde::ser::SerializeStruct;
use std::fmt;
use std::path::{Path, PathBuf};

/// What a warning is about. Reports and events give it in `snake_case`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum WarningKind {
    /// Something in an input is not read, or is read in a way that may surprise.
    Input,
    /// A file seems to be drawn in another unit than it was read in.
    Units,
    /// A mesh is not watertight.
    OpenMesh,
    /// An input holds something that only its own slicer's project can carry.
    ProjectOnly,
    /// A setting has no effect, or cannot be kept in full.
    Setting,
    /// Pinned or stored copies stay as they lie, against a rule.
    Pins,
    /// Pins gave way to parts of a higher priority.
    PushedOut,
    /// Parts of a higher priority wait for a later build.
    Waiting,
    /// A filler is left out, or a fill ended at a limit.
    Quantity,
    /// A large face lies flat, where it may warp.
    FlatFace,
    /// A build is too dense, or its load is uneven.
    Heat,
    /// A part or its skirt may not hold to the bed.
    Adhesion,
    /// A step of the search failed its check and was dropped.
    FailedCheck,
    /// An output lacks something, or needs care when it is opened.
    Output,
}

/// It prints as `FILE: WHAT; CURE`.
#[derive(Clone, Debug, PartialEq)]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// The file that it is about, if it is one.
    pub file: Option<PathBuf>,
    /// What is the matter.
    pub what: String,
    /// What the user can do about it.
    pub cure: Option<String>,
    /// The names of the parts that it concerns.
    pub parts: Vec<String>,
}

impl WarningKind {
    /// A warning of this kind.
    pub fn warning(self, what: impl Into<String>) -> Warning {
        Warning { kind: self, file: None, what: what.into(), cure: None, parts: Vec::new() }
    }
}

#[allow(missing_docs)]
impl Warning {
    pub fn with_cure(self, cure: impl Into<String>) -> Self {
        Self { cure: Some(cure.into()), ..self }
    }

    pub fn in_file(self, file: &Path) -> Self {
        Self { file: Some(file.to_owned()), ..self }
    }

    pub fn about(self, parts: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { parts: parts.into_iter().map(Into::into).collect(), ..self }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        f.write_str(&self.what)?;
        self.cure.iter().try_for_each(|cure| write!(f, "; {cure}"))
    }
}

/// As reports and events give it: its `kind`, its whole `message` and its `parts`.
impl serde::Serialize for Warning {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Warning", 3)?;
        fields.serialize_field("kind", &self.kind)?;
        fields.serialize_field("message", &self.to_string())?;
        fields.serialize_field("parts", &self.parts)?;
        fields.end()
    }
}
