//! The labels of one build as XML, with one prefix for each namespace and no UUID twice.

use super::identity::{Identity, Label, Metadatum};
use super::palette::is_plain_name;
use crate::text::escape;
use itertools::Itertools;
use std::collections::{BTreeMap, HashSet};
use std::fmt::Write;
use uuid::{Builder, Uuid};
use voxnest_engine::{Build, Job};

const PRODUCTION: &str = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06";
const MATERIALS: &str = "http://schemas.microsoft.com/3dmanufacturing/material/2015/02";

#[derive(Default)]
pub(super) struct Labelling {
    /// By namespace.
    prefixes: BTreeMap<String, String>,
    /// What new UUIDs are made from. `None` if no part came with one.
    seed: Option<[u8; 20]>,
    uuids: HashSet<Uuid>,
}

impl Labelling {
    pub fn new(job: &Job, build: &Build) -> Self {
        let mut labelling = Self::default();
        let parts = || build.placements.iter().map(|copy| &job.parts[copy.part]);
        let identities = || parts().filter_map(Identity::of);
        if identities().any(|it| !it.palette.resources.is_empty()) {
            labelling.prefixes.insert(MATERIALS.into(), "m".into());
        }
        if identities().any(|it| it.object.uuid.is_some() || it.item.uuid.is_some()) {
            labelling.prefixes.insert(PRODUCTION.into(), "p".into());
            // From the content, so that the same build gives the same bytes.
            let mut hash = sha1_smol::Sha1::new();
            for (part, copy) in parts().zip(&build.placements) {
                let uuid = Identity::of(part).map(|it| (&it.object.uuid, &it.item.uuid));
                let pose = copy.transform.rows();
                hash.update(format!("{} {uuid:?} {pose:?}", part.name).as_bytes());
            }
            labelling.seed = Some(hash.digest().bytes());
        }
        labelling
    }

    /// As attributes of the model. It is complete once all metadata is written.
    pub fn namespaces(&self) -> String {
        let declared = |(uri, prefix): (&String, _)| format!(" xmlns:{prefix}=\"{}\"", escape(uri));
        self.prefixes.iter().map(declared).collect()
    }

    /// The attributes of an object or an item.
    pub fn attributes(&mut self, label: &Label, keeps_uuid: bool) -> String {
        let number = label.part_number.as_ref().map(|it| format!(" partnumber=\"{}\"", escape(it)));
        number.unwrap_or_default() + &self.uuid(label.uuid.as_deref().filter(|_| keeps_uuid))
    }

    /// An attribute with the wanted UUID, or with a new one if that is taken or none.
    pub fn uuid(&mut self, wanted: Option<&str>) -> String {
        let Some(seed) = self.seed else { return String::new() };
        let wanted = wanted.and_then(|text| Uuid::try_parse(text.trim()).ok());
        let made = (self.uuids.len() as u64..).map(|number| {
            let hash = sha1_smol::Sha1::from([&seed[..], &number.to_le_bytes()].concat());
            let [bytes @ .., _, _, _, _] = hash.digest().bytes();
            Builder::from_sha1_bytes(bytes).into_uuid()
        });
        let free = wanted.into_iter().chain(made).find(|uuid| self.uuids.insert(*uuid));
        format!(" p:UUID=\"{}\"", free.unwrap_or_default())
    }

    /// Of those with one name, the first counts.
    pub fn metadata<'a>(&mut self, metadata: impl Iterator<Item = &'a Metadatum>) -> String {
        let mut text = String::new();
        for datum in metadata.unique_by(|datum| Metadatum::key(datum)) {
            let prefix = datum.namespace.as_ref().map(|(own, uri)| self.prefix(own, uri) + ":");
            let name = prefix.unwrap_or_default() + &escape(&datum.name);
            write!(text, "<metadata name=\"{name}\"").ok();
            if datum.is_preserved {
                text += " preserve=\"1\"";
            }
            if let Some(kind) = &datum.kind {
                write!(text, " type=\"{}\"", escape(kind)).ok();
            }
            let lines: Vec<String> = datum.value.replace('\t', " ").lines().map(escape).collect();
            writeln!(text, ">{}</metadata>", lines.join("\n")).ok();
        }
        text
    }

    fn prefix(&mut self, wanted: &str, uri: &str) -> String {
        if let Some(known) = self.prefixes.get(uri) {
            return known.clone();
        }
        let is_free = is_plain_name(wanted)
            && !["m", "p", "voxnest"].contains(&wanted)
            && !wanted.to_lowercase().starts_with("xml")
            && !self.prefixes.values().any(|taken| taken == wanted);
        // No plain name has an underscore.
        let prefix = if is_free { wanted.into() } else { format!("ns_{}", self.prefixes.len()) };
        self.prefixes.insert(uri.into(), prefix.clone());
        prefix
    }
}
