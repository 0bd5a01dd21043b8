//! Reports on a verified packing.

mod estimate;
mod figures;
mod html;
mod json;
mod load;
mod pick_list;
mod picks;
mod prices;

pub use figures::{Figures, figures};
pub use html::Thumbnail;

use crate::atomic::{check_output, write_atomic};
use crate::paths::{extension, file_name, stem};
use crate::{Error, export::sources};
use std::io::Write;
use std::path::{Path, PathBuf};
use voxnest_engine::{Verified, Warning};

/// What a report is made from.
#[derive(Clone, Debug)]
pub struct Report<'a> {
    /// The result.
    pub verified: &'a Verified,
    /// The file of each build; empty if none was exported.
    pub files: &'a [PathBuf],
    /// How long the run took.
    pub seconds: f64,
    /// All that the run has warned of.
    pub warnings: &'a [Warning],
}

impl Report<'_> {
    /// The name of a build's file, if it has one. It lacks the folder, since people pass the report
    /// on with the files.
    fn file_name(&self, build: usize) -> String {
        self.files.get(build).map(|file| file_name(file)).unwrap_or_default()
    }
}

/// Writes a report in the format that the extension names.
pub(crate) fn write_report(report: &Report, path: &Path) -> Result<(), Error> {
    check_report(path, &sources(&report.verified.packing().job))?;
    write_atomic(path, |sink| match extension(path).as_str() {
        "json" => json::write(sink, report),
        "csv" => pick_list::write(sink, report),
        _ => sink.write_all(html::page(&stem(path), report).as_bytes()),
    })
}

/// Checks before a long search that [`write_report`] can write to `path`, and that it is none of
/// the `inputs`.
pub(crate) fn check_report(path: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
    if !["json", "html", "htm", "csv"].contains(&extension(path).as_str()) {
        let message = "a report is written as .json, .html or .csv; change the extension";
        return Err(Error::new(path, message));
    }
    check_output(path, inputs)
}
