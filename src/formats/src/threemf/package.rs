//! The zip archive around a 3MF's documents.

use super::xml::{self, Node};
use super::{ROOT_MODEL, SIGNATURE};
use crate::{Error, files::zipped, limits, text};
use percent_encoding::percent_decode_str;
use std::collections::HashMap;
use std::io::Cursor;
use zip::ZipArchive;

pub(super) struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    entries: HashMap<String, usize>,
    /// How many more bytes may be unzipped.
    allowance: u64,
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Error> {
        let archive = zipped::open(Cursor::new(bytes), "a 3MF archive")?;
        let entry = |index| Some((part_name(&archive.name_for_index(index)?.ok()?), index));
        let entries = (0..archive.len()).filter_map(entry).collect();
        Ok(Self { archive, entries, allowance: limits::BYTES })
    }

    /// The content of a file, if the package has it.
    pub fn file(&mut self, name: &str) -> Result<Option<Vec<u8>>, Error> {
        let Some(&index) = self.entries.get(&part_name(name)) else { return Ok(None) };
        let size = zipped::size(&self.archive, index);
        self.allowance = self.allowance.checked_sub(size).ok_or_else(|| {
            let limit = limits::in_words(limits::BYTES);
            Error::plain(format!(
                "it unzips to more than {limit}; simplify its meshes or divide it"
            ))
        })?;
        let bytes = zipped::unzip(&mut self.archive, index);
        bytes.map(Some).map_err(|cause| Error::plain(format!("{name}: {cause}")))
    }

    /// The name of the model that holds the build.
    pub fn root(&mut self) -> Result<String, Error> {
        let mut root = None;
        let relationships = self.file("_rels/.rels")?.unwrap_or_default();
        xml::walk("_rels/.rels", &text::decode(&relationships), |node| {
            if let Node::Open(element) = node
                && xml::attribute(element, "Type")?.is_some_and(|kind| kind.ends_with("/3dmodel"))
                && root.is_none()
            {
                root = xml::attribute(element, "Target")?;
            }
            Ok(())
        })?;
        Ok(part_name(root.as_deref().unwrap_or(ROOT_MODEL)))
    }
}

/// The form in which names compare: without case, percent escapes or a leading slash.
pub(super) fn part_name(name: &str) -> String {
    let name = percent_decode_str(name).decode_utf8_lossy().replace('\\', "/").to_lowercase();
    name.trim_start_matches("./").trim_start_matches('/').to_owned()
}

/// Whether voxnest wrote this file, judged by the start of its model.
pub(crate) fn is_our_build(file: std::fs::File) -> bool {
    let Ok(mut archive) = zipped::open(file, "") else { return false };
    archive.by_name(ROOT_MODEL).is_ok_and(|model| text::start(model, 1 << 16).contains(SIGNATURE))
}
