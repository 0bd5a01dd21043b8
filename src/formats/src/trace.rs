//! The trace of a search: one line of JSON for each slice of each method.

use crate::atomic::{check_output, write_atomic};
use crate::paths::extension;
use crate::{Error, text};
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use voxnest_engine::Slice;

/// How each line starts.
const START: &str = "{\"method\":";

pub(crate) fn check(path: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
    if extension(path) != "jsonl" {
        return Err(Error::new(path, "a trace is written as .jsonl; change the extension"));
    }
    check_output(path, inputs)
}

pub(crate) fn write(path: &Path, slices: &[Slice]) -> Result<(), Error> {
    write_atomic(path, |sink| {
        for slice in slices {
            serde_json::to_writer(&mut *sink, slice)?;
            writeln!(sink)?;
        }
        Ok(())
    })
}

/// Whether there is a file that is neither empty nor a trace.
pub(crate) fn holds_something_else(path: &Path) -> bool {
    let is_other = |file| !START.starts_with(&text::start(file, START.len()));
    path.is_file() && File::open(path).is_ok_and(is_other)
}
