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
use prices::Prices;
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

impl<'a> Report<'a> {
    fn prices(&self) -> Prices<'a> {
        Prices::new(self.verified.packing())
    }

    /// Without their folders, since people pass the report on with the files.
    fn file_names(&self) -> Vec<String> {
        self.files.iter().map(|file| file_name(file)).collect()
    }
}

#[derive(Clone, Copy)]
enum Format {
    Json,
    Html,
    Csv,
}

impl Format {
    fn of(path: &Path) -> Result<Self, Error> {
        match extension(path).as_str() {
            "json" => Ok(Self::Json),
            "html" | "htm" => Ok(Self::Html),
            "csv" => Ok(Self::Csv),
            _ => Err(Error::new(
                path,
                "a report is written as .json, .html or .csv; change the extension",
            )),
        }
    }
}

/// Writes a report in the format that the extension names.
pub(crate) fn write_report(report: &Report, path: &Path) -> Result<(), Error> {
    let format = Format::of(path)?;
    check_output(path, &sources(&report.verified.packing().job))?;
    write_atomic(path, |sink| match format {
        Format::Json => json::write(sink, report),
        Format::Html => sink.write_all(html::page(&stem(path), report).as_bytes()),
        Format::Csv => pick_list::write(sink, report),
    })
}

/// Checks before a long search that [`write_report`] can write to `path`, and that it is none of
/// the `inputs`.
pub(crate) fn check_report(path: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
    Format::of(path)?;
    check_output(path, inputs)
}
