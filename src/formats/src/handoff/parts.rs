//! One STL for each copy, where it was packed, for programs that import parts one by one.
//!
//! Invariant: the folder holds the files of one run. All of it gets imported, so a part of an
//! earlier run would be printed through the others.

use crate::atomic::{check_not_held, folder_of};
use crate::export::{STL_TITLE, is_our_build, sources};
use crate::{Error, mesh, paths::extension};
use rayon::prelude::*;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};
use voxnest_engine::{Packing, Verified};

/// What file managers leave in a folder that they show.
const LITTER: [&str; 3] = [".DS_Store", "Thumbs.db", "desktop.ini"];
/// Characters of a part's name in its file's name. Four bytes each still fit any file system.
const NAME_LENGTH: usize = 56;

/// Writes each copy as `NUMBER-NAME.stl`, in the build's coordinates. Several builds go to the
/// subfolders `build-1`, `build-2` and so on. The folder must be new, empty or from an earlier
/// run, which it replaces once all files are complete. Returns the files.
pub(crate) fn export_parts(verified: &Verified, folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let packing = verified.packing();
    check_export_parts(folder, &sources(&packing.job))?;
    let target = fs::canonicalize(folder).unwrap_or_else(|_| folder.components().collect());
    let write = || {
        let scratch = scratch_beside(&target)?;
        let (new, old) = (scratch.path().join("new"), scratch.path().join("old"));
        let names = write_all(packing, &new)?;
        if target.exists() {
            fs::rename(&target, &old)?;
        }
        fs::rename(&new, &target).inspect_err(|_| drop(fs::rename(&old, &target)))?;
        Ok(names.iter().map(|name| folder.join(name)).collect())
    };
    write().map_err(|cause| cannot_write(folder, cause))
}

/// Checks before a long search that [`export_parts`] can write to `folder`, and that none of the
/// `others`, such as inputs and other outputs, is in it.
pub(crate) fn check_export_parts(folder: &Path, others: &[PathBuf]) -> Result<(), Error> {
    let refuse = |cause: String| Err(Error::new(folder, cause + "; name a new or empty folder"));
    let target = resolved(folder);
    if let Some(inside) = others.iter().find(|other| resolved(other).starts_with(&target)) {
        return refuse(format!("it is replaced as a whole, and would take {}", inside.display()));
    }
    if target.exists() && !target.is_dir() {
        return refuse("it is not a folder".into());
    }
    if std::env::current_dir().is_ok_and(|current| resolved(&current).starts_with(&target)) {
        return refuse("it is replaced as a whole, but is the current folder".into());
    }
    match stranger(&target, true) {
        Ok(Some(file)) => refuse(format!("it holds other files, such as {}", file.display())),
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(cannot_write(folder, cause)),
        _ => scratch_beside(&target).map(drop).map_err(|cause| cannot_write(folder, cause)),
    }
}

/// Without links, as far as the path exists.
fn resolved(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| match path.file_name() {
        Some(name) => resolved(folder_of(path)).join(name),
        None => path.to_owned(),
    })
}

/// An entry of the folder that [`export_parts`] did not write.
fn stranger(folder: &Path, is_top: bool) -> io::Result<Option<PathBuf>> {
    let is_number = |text: &str| text.parse::<usize>().is_ok();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
        let is_build = name.strip_prefix("build-").is_some_and(is_number);
        let is_part = name.split_once('-').is_some_and(|(number, _)| is_number(number));
        if is_top && is_build && entry.file_type()?.is_dir() {
            if let Some(inner) = stranger(&path, false)? {
                return Ok(Some(inner));
            }
        } else if !(is_part && extension(&path) == "stl" && is_our_build(&path)
            || LITTER.contains(&name.as_str()))
        {
            return Ok(Some(path));
        } else {
            check_not_held(&path)?;
        }
    }
    Ok(None)
}

fn scratch_beside(target: &Path) -> io::Result<tempfile::TempDir> {
    tempfile::Builder::new().prefix(".voxnest-").tempdir_in(folder_of(target))
}

fn write_all(packing: &Packing, root: &Path) -> io::Result<Vec<PathBuf>> {
    fs::create_dir(root)?;
    let mut names = Vec::new();
    for (build, number) in packing.builds.iter().zip(1..) {
        let is_alone = packing.builds.len() == 1;
        let folder =
            PathBuf::from(if is_alone { String::new() } else { format!("build-{number}") });
        fs::create_dir_all(root.join(&folder))?;
        let digits = build.placements.len().to_string().len().max(3);
        let written = build.placements.par_iter().enumerate().map(|(index, copy)| {
            let part = &packing.job.parts[copy.part];
            let name = folder.join(format!("{:0digits$}-{}.stl", index + 1, portable(&part.name)));
            let mut sink = BufWriter::new(File::create_new(root.join(&name))?);
            mesh::write_stl(&mut sink, STL_TITLE, &[(&part.mesh, copy.transform)])?;
            sink.into_inner()?.sync_all()?;
            Ok(name)
        });
        names.extend(written.collect::<io::Result<Vec<_>>>()?);
    }
    Ok(names)
}

/// A part's name as every system allows it in a file's name.
fn portable(name: &str) -> String {
    let is_barred = |c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c);
    name.chars().take(NAME_LENGTH).map(|c| if is_barred(c) { '_' } else { c }).collect()
}

fn cannot_write(folder: &Path, cause: io::Error) -> Error {
    let advice = match cause.kind() {
        ErrorKind::NotFound => "the folder above it does not exist; create that first".into(),
        _ => format!("{cause}; close any program that has it open, or choose another place"),
    };
    Error::new(folder, format!("it cannot be written: {advice}"))
}
