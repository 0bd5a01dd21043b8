//! Finding a file as a person names it in a list.

use super::{Files, archive_of, cached};
use crate::error::{Error, did_you_mean, few};
use crate::paths::{is_mesh, is_part, is_step, stem};
use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use unicode_normalization::UnicodeNormalization;

/// The entries of a folder that each [`comparable`] name could mean.
pub(super) type Listing = HashMap<String, Vec<OsString>>;

impl Files {
    /// The file that an order or a job means by `name`: relative to the list, with either kind of
    /// slash, in any letter case, and with or without its extension, as long as only one file fits.
    /// A list in an archive cannot name anything outside it.
    pub fn resolve(&self, list: &Path, name: &str) -> PathBuf {
        let mut path = list.parent().unwrap_or(Path::new("")).to_owned();
        let archive = archive_of(list);
        // No system has paths this long, and each step costs a look at the disk.
        if name.len() > 1024 {
            return path
                .join(name.chars().take(100).collect::<String>().replace(['/', '\\', ':'], "_"));
        } else if archive.is_none() && self.is_file(&path.join(name)) {
            return path.join(name);
        }
        for step in Path::new(&name.replace('\\', "/")).components() {
            match step {
                Component::Normal(step) => {
                    let exact = path.join(step);
                    let exists = self.is_file(&exact) || self.is_folder(&exact);
                    let meanings = if exists { Vec::new() } else { self.meanings(&path, step) };
                    path = if let [only] = &meanings[..] { path.join(only) } else { exact };
                }
                _ if archive.is_none() => path.push(step),
                Component::ParentDir if archive != Some(&path) => _ = path.pop(),
                _ => {}
            }
        }
        path
    }

    /// For a full path from another computer, the longest end of it that is found beside the list.
    pub fn resolve_moved(&self, list: &Path, name: &str) -> Option<PathBuf> {
        let is_full = matches!(name.as_bytes(), [b'/' | b'\\', ..] | [_, b':', b'/' | b'\\', ..]);
        let starts = name.rmatch_indices(['/', '\\']).take(if is_full { 8 } else { 0 });
        let ends = starts.map(|(at, _)| self.resolve(list, &name[at + 1..]));
        ends.filter(|path| self.is_file(path)).last()
    }

    fn meanings(&self, folder: &Path, name: &OsStr) -> Vec<OsString> {
        let listing = cached(&self.listings, folder, || Arc::new(self.listing(folder)));
        listing.get(&comparable(name)).cloned().unwrap_or_default()
    }

    fn listing(&self, folder: &Path) -> Listing {
        let mut by_stem = HashMap::<String, Vec<&PathBuf>>::new();
        let mut listing = Listing::new();
        let entries = self.entries(folder).unwrap_or_default();
        let name = |path: &PathBuf| path.file_name().unwrap_or_default().to_owned();
        for path in &entries {
            listing.entry(comparable(&name(path))).or_default().push(name(path));
            if is_part(path) {
                let stem = comparable(path.file_stem().unwrap_or_default());
                by_stem.entry(stem).or_default().push(path);
            }
        }
        for (stem, mut paths) in by_stem {
            if paths.iter().any(|path| is_mesh(path)) {
                paths.retain(|path| is_mesh(path));
            }
            if !paths.iter().all(|path| is_step(path)) {
                paths.retain(|path| !is_step(path));
            }
            listing.entry(stem).or_default().extend(paths.into_iter().map(name));
        }
        listing
    }

    pub(super) fn missing(&self, path: &Path) -> Error {
        let (folder, name) = (path.parent().unwrap_or(path), path.file_name().unwrap_or_default());
        let meanings = self.meanings(folder, name);
        let meanings: Vec<_> = meanings.iter().map(|name| name.to_string_lossy()).collect();
        if meanings.len() > 1 {
            return Error::plain(format!("it could mean {}; give the exact name", few(&meanings)));
        }
        let entries = self.entries(folder).unwrap_or_default();
        let others: Vec<_> =
            entries.iter().filter_map(|path| Some(path.file_name()?.to_string_lossy())).collect();
        let name: String = name.to_string_lossy().chars().take(256).collect();
        let close = |other: &&str| {
            strsim::jaro(&name.to_lowercase(), &other.to_lowercase()) > 0.85
                && !are_variants(&name, other)
        };
        let hint = did_you_mean(&name, others.iter().map(AsRef::as_ref).filter(close));
        Error::plain(format!("there is no such file{hint}; check the name and the folder"))
    }
}

/// Whether two names differ as those of two parts do: `arm2` and `arm3`, or `foot_l` and `foot_r`.
fn are_variants(name: &str, other: &str) -> bool {
    let [name, other] = [name, other].map(|name| stem(Path::new(name)).to_lowercase());
    let digits = |name: &str| name.matches(char::is_numeric).collect::<String>();
    let is_letter = |word: &&str| word.chars().count() == 1;
    let letters = |name: &str| -> String {
        let words = name.split(|c: char| !c.is_alphabetic());
        words.filter(|word| is_letter(word) && word.len() < name.len()).collect()
    };
    digits(&name) != digits(&other) || letters(&name) != letters(&other)
}

/// In lower case, with accents as separate marks, which is how macOS stores names.
fn comparable(name: &OsStr) -> String {
    name.to_string_lossy().to_lowercase().nfd().collect()
}
