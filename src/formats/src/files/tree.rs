//! Many files at once: a folder's whole tree, and wildcards.

use super::{Files, archive_of};
use crate::{Error, limits, paths::file_name};
use itertools::Itertools;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use wildmatch::WildMatch;

impl Files {
    /// The files at any depth below a folder, by name. A folder that links lead to is taken once.
    pub fn tree(&self, folder: &Path) -> Result<Vec<PathBuf>, Error> {
        if archive_of(folder).is_some() {
            return self.contents(folder);
        }
        let mut found = Vec::new();
        let mut seen = HashSet::from([Path::new(".").join(folder).canonicalize().ok()]);
        let mut pending = self.entries(folder)?;
        pending.reverse();
        while let Some(path) = pending.pop() {
            if !path.is_dir() {
                found.push(path);
            } else if !path.ends_with("__MACOSX") && seen.insert(path.canonicalize().ok()) {
                pending.extend(self.entries(&path)?.into_iter().rev());
            }
            if (found.len() + seen.len()) as u64 > limits::ENTRIES {
                let limit = limits::ENTRIES;
                let message = format!("it holds more than {limit} files; name its subfolders");
                return Err(Error::new(folder, message));
            }
        }
        Ok(found)
    }

    /// What a path with `*`, `?` or `**` stands for, in any letter case. Any other path, and one
    /// that exists as it is written, stands for itself.
    pub fn expand(&self, pattern: &Path) -> Result<Vec<PathBuf>, Error> {
        if !pattern.iter().any(has_wildcard) || self.is_file(pattern) || pattern.exists() {
            return Ok(vec![pattern.to_owned()]);
        }
        let mut found = vec![PathBuf::new()];
        for step in pattern.components().map(|step| step.as_os_str()) {
            let mut next = Vec::new();
            for above in &found {
                let is_folder = above.as_os_str().is_empty() || self.is_folder(above);
                if !has_wildcard(step) {
                    next.push(above.join(step));
                } else if is_folder && step == "**" {
                    next.extend(self.folders_from(above)?);
                } else if is_folder {
                    let wanted = WildMatch::new(&step.to_string_lossy().to_lowercase());
                    let fits = |path: &PathBuf| wanted.matches(&file_name(path).to_lowercase());
                    next.extend(self.entries(above)?.into_iter().filter(fits));
                }
            }
            found = next.into_iter().sorted().dedup().collect();
        }
        found.retain(|path| self.is_file(path) || self.is_folder(path));
        if found.is_empty() {
            return Err(Error::new(pattern, "no file matches it; check the name and the folder"));
        }
        Ok(found)
    }

    /// A folder, and those at any depth below it that hold a file.
    fn folders_from(&self, top: &Path) -> Result<Vec<PathBuf>, Error> {
        let files = self.tree(top)?;
        let above = files.iter().flat_map(|file| file.ancestors().skip(1));
        Ok(above.filter(|folder| folder.starts_with(top)).map(Path::to_owned).collect())
    }
}

/// The `?` of a Windows prefix such as `\\?\C:` is none.
fn has_wildcard(step: &std::ffi::OsStr) -> bool {
    let step = step.to_string_lossy();
    step.contains(['*', '?']) && !step.starts_with(r"\\")
}
