//! Finds a job's files after they, or the job, have moved.

use super::schema::{Entry, JobFile};
use crate::atomic::folder_of;
use crate::files::{Files, read_bytes};
use crate::paths::{entries, file_name};
use std::cell::OnceCell;
use std::path::{Path, PathBuf};

/// A search goes this many folders down, and gives up after this many files and folders.
const DEPTH: usize = 4;
const MOST_ENTRIES: usize = 50_000;

pub(super) struct Finder<'a> {
    job: &'a Path,
    /// Where the job was when it was saved.
    saved_as: Option<PathBuf>,
    pub root: &'a Path,
    listing: OnceCell<Vec<PathBuf>>,
    /// It lists each folder once, however many entries need that.
    files: Files,
}

impl<'a> Finder<'a> {
    pub fn new(job: &'a Path, file: &JobFile) -> Self {
        let saved_as = file.saved_in.as_ref().map(|folder| Path::new(folder).join("job.ron"));
        Self {
            job,
            saved_as,
            root: folder_of(job),
            listing: OnceCell::new(),
            files: Files::default(),
        }
    }

    /// Where the entry says that its file is.
    pub fn named(&self, entry: &Entry) -> PathBuf {
        self.files.resolve(self.job, &entry.file)
    }

    /// That place, or else the only file that can be the one that has moved.
    pub fn find(&self, entry: &Entry) -> Option<PathBuf> {
        let named = self.named(entry);
        // A file in an archive has the archive among its folders.
        let is_there = |file: &PathBuf| file.ancestors().any(Path::is_file);
        if named.exists() || is_there(&named) {
            return Some(named);
        }
        let left_behind = self.saved_as.as_ref().map(|job| self.files.resolve(job, &entry.file));
        left_behind.filter(is_there).or_else(|| self.search(entry))
    }

    pub fn search(&self, entry: &Entry) -> Option<PathBuf> {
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
