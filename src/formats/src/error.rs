use std::fmt;
use std::path::{Path, PathBuf};
pub(crate) use voxnest_engine::wording::{did_you_mean, few, nearest, quoted, unknown};
use voxnest_engine::{Warning, WarningKind};

/// Why a file cannot be read or written, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// The file at fault.
    pub file: Option<PathBuf>,
    /// The line in that file, from 1.
    pub line: Option<usize>,
    /// The cause and the cure.
    pub message: String,
}

impl Error {
    /// Without a file; the caller that knows it adds it with [`Error::in_file`].
    pub(crate) fn plain(message: impl Into<String>) -> Self {
        Self { file: None, line: None, message: message.into() }
    }

    pub(crate) fn new(file: &Path, message: impl Into<String>) -> Self {
        Self::plain(message).in_file(file)
    }

    pub(crate) fn at_line(line: usize, message: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::plain(message) }
    }

    /// For a failure that the run outlasts.
    pub(crate) fn into_warning(self, kind: WarningKind) -> Warning {
        let file = self.file.clone();
        Warning { file, ..kind.warning(Self { file: None, ..self }.to_string()) }
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        self.file.get_or_insert_with(|| file.to_owned());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{}, line {line}: ", file.display())?,
            (Some(file), None) => write!(f, "{}: ", file.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
