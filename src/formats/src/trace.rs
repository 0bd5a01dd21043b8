//! The trace of a search: one line of JSON for each slice of each method.

use crate::Error;
use crate::atomic::{check_output, write_atomic};
use crate::paths::extension;
use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use voxnest_engine::Slice;

/// How each line starts.
const START: &[u8] = b"{\"method\":";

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
    let mut start = Vec::new();
    let is_read = path.is_file()
        && File::open(path)
            .and_then(|it| it.take(START.len() as u64).read_to_end(&mut start))
            .is_ok();
    is_read && !START.starts_with(&start)
}
