//! Corrects the paths in a job whose files cannot be found.

use super::{moved::Finder, saved::SavedWork, schema::JobFile};
use crate::atomic::{folder_of, write_atomic};
use crate::{Error, files::read_bytes, paths::relative, text};
use itertools::Itertools;
use std::{io::Write, path::Path};

impl SavedWork {
    /// The files that a job names and that cannot be found, as it names them.
    pub fn missing_files(path: &Path) -> Result<Vec<String>, Error> {
        let file = JobFile::read(path)?;
        let finder = Finder::new(path, &file);
        let lost = file.entries().filter(|entry| finder.find(entry).is_none());
        Ok(lost.map(|entry| entry.file.clone()).sorted().dedup().collect())
    }

    /// Looks for a job's missing files in a folder and below it, and corrects their paths in the
    /// job file, whose comments and layout stay. It is an error if none is there.
    pub fn relink(path: &Path, root: &Path) -> Result<(), Error> {
        let (file, old) = (JobFile::read(path)?, text::decode(&read_bytes(path)?).to_string());
        let (usual, mut there) = (Finder::new(path, &file), Finder::new(path, &file));
        there.root = root;
        let mut new = old.clone();
        for entry in file.entries().filter(|entry| usual.find(entry).is_none()) {
            let found = there.search(entry).and_then(|found| relative(&found, folder_of(path)));
            let quote = |name: &String| ron::to_string(name).ok();
            if let (Some(lost), Some(found)) = (quote(&entry.file), found.as_ref().and_then(quote))
            {
                new = new.replace(&lost, &found);
            }
        }
        if new == old {
            let wrong =
                "it holds no file with the name and the size of a missing one; choose another";
            return Err(Error::new(root, wrong));
        }
        write_atomic(path, |sink| sink.write_all(new.as_bytes()))
    }
}
