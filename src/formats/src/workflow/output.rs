//! The things that a result can be written as.

use crate::export::{build_files, check_export, export};
use crate::handoff::{PreForm, check_export_parts, export_for, export_parts};
use crate::report::{check_report, write_report};
use crate::{Error, Exported, Handoff, Report};
use crate::{paths::entries, paths::extension, threemf};
use itertools::Itertools;
use std::path::PathBuf;
use voxnest_engine::{Packing, WarningKind};

/// One thing to write, and where.
#[derive(Clone)]
pub enum Output {
    /// The builds, in the format of the extension or for a slicer.
    Builds(PathBuf, Option<Handoff>),
    /// The builds as .form files.
    Form(PathBuf, PreForm),
    /// A folder with an STL for each copy.
    Copies(PathBuf),
    /// In the format of the extension.
    Report(PathBuf),
}

impl Output {
    /// Checks, without changing anything, that it can be written and replaces none of the `others`.
    pub fn check(&self, others: &[PathBuf]) -> Result<(), Error> {
        match self {
            Self::Builds(path, handoff) => {
                check_export(path, others)?;
                handoff.as_ref().map_or(Ok(()), |handoff| handoff.check(path))
            }
            Self::Form(path, preform) => preform.check(path, others),
            Self::Copies(folder) => check_export_parts(folder, others),
            Self::Report(path) => check_report(path, others),
        }
    }

    /// Those that exist now, and that writing this packing would replace.
    pub fn replaces(&self, packing: &Packing) -> Vec<PathBuf> {
        let mut files = match self {
            Self::Builds(path, Some(handoff)) if handoff.is_one_file(&packing.job) => {
                vec![path.clone()]
            }
            Self::Builds(path, _) | Self::Form(path, _) => build_files(path, packing.builds.len()),
            Self::Copies(folder) => entries(folder).collect(),
            Self::Report(path) => vec![path.clone()],
        };
        files.retain(|file| file.exists());
        files
    }

    /// Only a report needs more of the `result` than its builds. Stale files are among the warnings.
    pub fn write(&self, result: &Report) -> Result<Exported, Error> {
        let just = |files| Exported { files, stale: Vec::new(), warnings: Vec::new() };
        let mut written = match self {
            Self::Builds(path, None) => export(result.verified, path)?,
            Self::Builds(path, Some(handoff)) => export_for(result.verified, path, handoff)?,
            Self::Form(path, preform) => preform.export(result.verified, path)?,
            Self::Copies(folder) => just(export_parts(result.verified, folder)?),
            Self::Report(path) => write_report(result, path).map(|()| just(vec![path.clone()]))?,
        };
        let keeps_colours = match self {
            Self::Builds(path, handoff) => handoff.is_none() && extension(path) == "3mf",
            Self::Form(..) | Self::Copies(_) => false,
            Self::Report(_) => true,
        };
        if !keeps_colours && result.verified.packing().job.parts.iter().any(threemf::is_painted) {
            let warning = "materials, colours and textures are carried only into the default 3MF";
            written.warnings.push(WarningKind::Output.warning(warning));
        }
        if !written.stale.is_empty() {
            let stale = written.stale.iter().map(|file| file.display()).join(", ");
            let warning = WarningKind::Output.warning("stale files of an earlier run remain");
            written.warnings.push(warning.with_cure(format!("do not print them: {stale}")));
        }
        Ok(written)
    }
}
