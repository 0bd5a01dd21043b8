//! A zip archive as a folder. Nothing is unzipped to disk, so no name in it can place a file.

use super::zipped;
use crate::error::{Error, quoted};
use crate::limits;
use crate::paths::{is_part, is_table};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Cursor};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use zip::ZipArchive;

const LONGEST_NAME: usize = 1024;

pub(super) struct Archive {
    /// The visible files, by their paths from the archive's top, with their indices and sizes.
    files: BTreeMap<PathBuf, (usize, u64)>,
    state: Mutex<State>,
}

struct State {
    zip: ZipArchive<BufReader<File>>,
    /// The bytes that its files unzip to, with those of the 3MFs that have been opened so far.
    unzipped: u64,
    triangles: usize,
}

impl Archive {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let file = File::open(path).map_err(super::unreadable)?;
        let zip = zipped::open(BufReader::new(file), "a zip archive")?;
        if zip.has_duplicate_names() {
            return Err(Error::plain("two of its files have the same name; zip them again"));
        }
        let (mut files, mut unzipped) = (BTreeMap::new(), 0_u64);
        for index in 0..zip.len() {
            let Ok(entry) = zip.by_index_data(index) else { continue };
            let name = entry.name().unwrap_or_default();
            let Some(inner) = visible_path(&name)?.filter(|_| !entry.is_symlink()) else {
                continue;
            };
            if is_part(&inner) || is_table(&inner) {
                unzipped = unzipped.saturating_add(entry.size());
            }
            if files.insert(inner, (index, entry.size())).is_some() {
                let name = quoted(&name);
                return Err(Error::plain(format!("it holds {name} twice; zip the files again")));
            }
        }
        check_unzipped(unzipped)?;
        Ok(Self { files, state: Mutex::new(State { zip, unzipped, triangles: 0 }) })
    }

    /// `None` unless it is a file.
    pub fn size(&self, inner: &Path) -> Option<u64> {
        self.files.get(inner).map(|(_, size)| *size)
    }

    /// The files at any depth below a folder, by name, with their paths from that folder.
    pub fn below<'a>(&'a self, folder: &'a Path) -> impl Iterator<Item = &'a Path> {
        let later = self.files.range(folder.to_owned()..);
        let below = later.map_while(move |(inner, _)| inner.strip_prefix(folder).ok());
        below.filter(|rest| !rest.as_os_str().is_empty())
    }

    /// The content of a file whose [`Archive::size`] the caller has accepted.
    pub fn read(&self, inner: &Path) -> Result<Vec<u8>, Error> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        zipped::unzip(&mut state.zip, self.files[inner].0).map_err(Error::plain)
    }

    /// Counts what a file from it unzips to in its turn, so that 3MFs cannot multiply the limit.
    pub fn count_nested(&self, bytes: &[u8]) -> Result<(), Error> {
        if !bytes.starts_with(zipped::SIGNATURE) {
            return Ok(());
        }
        let size = zipped::open(Cursor::new(bytes), "").map_or(0, |zip| zipped::total_size(&zip));
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.unzipped = state.unzipped.saturating_add(size);
        check_unzipped(state.unzipped)
    }

    /// Counts the triangles that were read from it, which 3MF components can multiply too.
    pub fn count_triangles(&self, count: usize) -> Result<(), Error> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.triangles += count;
        if state.triangles > limits::TRIANGLES {
            return Err(too_much(format!("it holds more than {} triangles", limits::TRIANGLES)));
        }
        Ok(())
    }
}

fn check_unzipped(size: u64) -> Result<(), Error> {
    if size > limits::BYTES {
        let limit = limits::in_words(limits::BYTES);
        return Err(too_much(format!("it unzips to more than {limit}")));
    }
    Ok(())
}

fn too_much(cause: String) -> Error {
    Error::plain(format!("{cause}; if you trust it, unzip it and give its folder"))
}

/// A file's name as a path that stays below the top. `None` for folders and hidden files.
fn visible_path(name: &str) -> Result<Option<PathBuf>, Error> {
    let steps = name.split(['/', '\\']).filter(|step| !["", ".", ".."].contains(step));
    if name.len() > LONGEST_NAME || steps.clone().count() > limits::NESTING {
        return Err(too_much(format!("the path {} is too long", quoted(name))));
    }
    let is_hidden = steps.clone().any(|step| step.starts_with('.') || step == "__MACOSX");
    // On Windows, a colon would start the path again at a drive.
    let path: PathBuf = steps.map(|step| step.replace(':', "_")).collect();
    let is_file = !name.ends_with(['/', '\\']) && path.file_name().is_some();
    Ok((is_file && !is_hidden).then_some(path))
}
