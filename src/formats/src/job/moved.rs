//! Finds a job's files after they, or the job, have moved.

use super::schema::{Entry, JobFile};
use crate::atomic::{folder_of, write_atomic};
use crate::files::{self, read_bytes};
use crate::paths::{entries, file_name, relative};
use crate::{Error, text};
use itertools::Itertools;
use std::cell::OnceCell;
use std::io::Write;
use std::path::{Path, PathBuf};

/// A search goes this many folders down, and gives up after this many files and folders.
const DEPTH: usize = 4;
const MOST_ENTRIES: usize = 50_000;

pub(super) struct Finder<'a> {
    job: &'a Path,
    /// Where the job was when it was saved.
    saved_as: Option<PathBuf>,
    root: &'a Path,
    listing: OnceCell<Vec<PathBuf>>,
}

impl<'a> Finder<'a> {
    pub fn new(job: &'a Path, file: &JobFile) -> Self {
        let saved_as = file.saved_in.as_ref().map(|folder| Path::new(folder).join("job.ron"));
        Self { job, saved_as, root: folder_of(job), listing: OnceCell::new() }
    }

    /// Where the entry says that its file is.
    pub fn named(&self, entry: &Entry) -> PathBuf {
        files::resolve(self.job, &entry.file)
    }

    /// That place, or else the only file that can be the one that has moved.
    pub fn find(&self, entry: &Entry) -> Option<PathBuf> {
        let named = self.named(entry);
        // A file in an archive has the archive among its folders.
        let is_there = |file: &PathBuf| file.ancestors().any(Path::is_file);
        if named.exists() || is_there(&named) {
            return Some(named);
        }
        let left_behind = self.saved_as.as_ref().map(|job| files::resolve(job, &entry.file));
        left_behind.filter(is_there).or_else(|| self.search(entry))
    }

    fn search(&self, entry: &Entry) -> Option<PathBuf> {
        let name = entry.file.rsplit(['/', '\\']).next()?;
        let is_it = |file: &&PathBuf| {
            let has_size = |bytes| file.metadata().is_ok_and(|facts| facts.len() == bytes);
            file.file_name().is_some_and(|own| own.eq_ignore_ascii_case(name))
                && entry.bytes.is_none_or(has_size)
        };
        let mut found = self.listing.get_or_init(|| files_under(self.root)).iter().filter(is_it);
        let first = found.next()?;
        let is_twin = |other: &PathBuf| read_bytes(other).ok() == read_bytes(first).ok();
        found.all(is_twin).then(|| first.clone())
    }
}

/// The nearest first.
fn files_under(root: &Path) -> Vec<PathBuf> {
    let (mut files, mut folders, mut seen) = (Vec::new(), vec![root.to_owned()], 0);
    for _ in 0..=DEPTH {
        for folder in std::mem::take(&mut folders) {
            for path in entries(&folder).filter(|path| !file_name(path).starts_with('.')) {
                seen += 1;
                if path.is_dir() { &mut folders } else { &mut files }.push(path);
            }
            if seen > MOST_ENTRIES {
                return files;
            }
        }
    }
    files
}

pub(super) fn missing(path: &Path) -> Result<Vec<String>, Error> {
    let file = JobFile::read(path)?;
    let finder = Finder::new(path, &file);
    let lost = file.entries().filter(|entry| finder.find(entry).is_none());
    Ok(lost.map(|entry| entry.file.clone()).sorted().dedup().collect())
}

/// Replaces the paths in the text, so that the user's comments and layout stay.
pub(super) fn relink(path: &Path, root: &Path) -> Result<(), Error> {
    let (file, old) = (JobFile::read(path)?, text::decode(&read_bytes(path)?).to_string());
    let (usual, there) = (Finder::new(path, &file), Finder { root, ..Finder::new(path, &file) });
    let mut new = old.clone();
    for entry in file.entries().filter(|entry| usual.find(entry).is_none()) {
        let found = there.search(entry).and_then(|found| relative(&found, folder_of(path)));
        let quote = |name: &String| ron::to_string(name).ok();
        if let (Some(lost), Some(found)) = (quote(&entry.file), found.as_ref().and_then(quote)) {
            new = new.replace(&lost, &found);
        }
    }
    if new == old {
        let wrong = "it holds no file with the name and the size of a missing one; choose another";
        return Err(Error::new(root, wrong));
    }
    write_atomic(path, |sink| sink.write_all(new.as_bytes()))
}
