//! Where inputs come from. A zip archive is a folder here, so `kit.zip/parts/clip.stl` is a path
//! like any other, to every reader.

mod archive;
mod names;
mod tree;
pub(crate) mod zipped;

use crate::paths::extension;
use crate::{Error, limits};
use archive::Archive;
use itertools::Itertools;
use names::Listing;
use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::{fs, io};

/// The files of one reading. Each archive is opened once, and each folder indexed once.
#[derive(Default)]
pub(crate) struct Files {
    archives: Cache<Result<Arc<Archive>, Error>>,
    listings: Cache<Arc<Listing>>,
}

type Cache<T> = Mutex<HashMap<PathBuf, T>>;

fn cached<T: Clone>(cache: &Cache<T>, path: &Path, make: impl FnOnce() -> T) -> T {
    let mut known = cache.lock().unwrap_or_else(PoisonError::into_inner);
    known.entry(path.to_owned()).or_insert_with(make).clone()
}

/// A path that leads into an archive.
struct Inside<'a> {
    archive: Arc<Archive>,
    root: &'a Path,
    inner: &'a Path,
}

/// The archive that a path is, or lies in.
pub(crate) fn archive_of(path: &Path) -> Option<&Path> {
    path.ancestors().find(|above| extension(above) == "zip" && above.is_file())
}

/// As [`Files::read`], for a single file.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    Files::default().read(path)
}

impl Files {
    fn inside<'a>(&self, path: &'a Path) -> Result<Option<Inside<'a>>, Error> {
        let Some(root) = archive_of(path) else { return Ok(None) };
        let open = || Archive::open(root).map(Arc::new).map_err(|error| error.in_file(root));
        let archive = cached(&self.archives, root, open)?;
        Ok(Some(Inside { archive, root, inner: path.strip_prefix(root).unwrap_or(path) }))
    }

    /// `None` unless it is a plain file.
    pub fn size(&self, path: &Path) -> Option<u64> {
        match self.inside(path).ok()? {
            Some(Inside { archive, inner, .. }) => archive.size(inner),
            None => path.metadata().ok().filter(fs::Metadata::is_file).map(|facts| facts.len()),
        }
    }

    pub fn is_file(&self, path: &Path) -> bool {
        self.size(path).is_some()
    }

    /// A damaged archive is a folder too, and says what is wrong when it is listed.
    pub fn is_folder(&self, path: &Path) -> bool {
        match self.inside(path) {
            Ok(None) => path.is_dir(),
            Ok(Some(Inside { archive, root, inner })) => {
                root == path || archive.below(inner).next().is_some()
            }
            Err(_) => true,
        }
    }

    /// What is directly in a folder and not hidden, by name.
    pub fn entries(&self, folder: &Path) -> Result<Vec<PathBuf>, Error> {
        if let Some(Inside { archive, inner, .. }) = self.inside(folder)? {
            let names = archive.below(inner).filter_map(|rest| rest.iter().next());
            return Ok(names.dedup().map(|name| folder.join(name)).collect());
        }
        let names = fs::read_dir(Path::new(".").join(folder))
            .and_then(|entries| entries.map_ok(|entry| entry.file_name()).try_collect());
        let names: Vec<OsString> = names.map_err(|cause| unreadable(cause).in_file(folder))?;
        let visible = names.iter().filter(|name| !name.as_encoded_bytes().starts_with(b"."));
        Ok(visible.map(|name| folder.join(name)).sorted().collect())
    }

    /// What a folder offers: its entries, or in an archive the files at any depth.
    pub fn contents(&self, folder: &Path) -> Result<Vec<PathBuf>, Error> {
        match self.inside(folder)? {
            Some(at) => Ok(at.archive.below(at.inner).map(|rest| folder.join(rest)).collect()),
            None => self.entries(folder),
        }
    }

    /// The content of a file that exists, is not empty and is within the limit for its kind.
    pub fn read(&self, path: &Path) -> Result<Vec<u8>, Error> {
        let read = || {
            let inside = self.inside(path)?;
            let size = self.size(path).ok_or_else(|| self.why_no_file(path))?;
            limits::check_size(&extension(path), size)?;
            let bytes = match inside {
                Some(Inside { archive, root, inner }) => {
                    let bytes = archive.read(inner)?;
                    archive.count_nested(&bytes).map_err(|error| error.in_file(root))?;
                    bytes
                }
                None => fs::read(path).map_err(unreadable)?,
            };
            if bytes.is_empty() {
                return Err(Error::plain("the file is empty; export or download it again"));
            }
            Ok(bytes)
        };
        read().map_err(|error| error.in_file(path))
    }

    /// Holds the files of an archive together to the limit on one file's triangles.
    pub fn count_triangles(&self, path: &Path, count: usize) -> Result<(), Error> {
        let Some(Inside { archive, root, .. }) = self.inside(path)? else { return Ok(()) };
        archive.count_triangles(count).map_err(|error| error.in_file(root))
    }

    fn why_no_file(&self, path: &Path) -> Error {
        match path.metadata() {
            Err(cause) if cause.kind() == io::ErrorKind::PermissionDenied => unreadable(cause),
            Err(_) if !self.is_folder(path) => self.missing(path),
            _ => Error::plain("it is a folder, an archive or a device; name a file instead"),
        }
    }
}

fn unreadable(cause: io::Error) -> Error {
    Error::plain(format!("it cannot be read: {cause}; check its path and rights"))
}
