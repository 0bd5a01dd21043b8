//! A package's materials, colours and textures. They are carried as they are, under new ids.

use super::xml;
use crate::text::escape;
use itertools::Itertools;
use quick_xml::events::BytesStart;
use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

const KINDS: [&str; 6] = [
    "basematerials",
    "colorgroup",
    "texture2d",
    "texture2dgroup",
    "compositematerials",
    "multiproperties",
];

#[derive(Default)]
pub(super) struct Palette {
    pub resources: Vec<Resource>,
    /// By their paths as the resources give them.
    pub images: BTreeMap<String, Vec<u8>>,
}

pub(super) struct Resource {
    tag: String,
    attributes: Vec<(String, Value)>,
    /// As XML.
    entries: String,
}

enum Value {
    Text(String),
    /// Indices into the palette.
    Resources(Vec<u32>),
    Image(String),
}

/// A resource of the palette by its index, and its entry at each corner of a triangle.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Paint {
    pub resource: u32,
    pub corners: [u32; 3],
}

/// For one model document, the index in the palette of each id.
pub(super) type Indices = HashMap<u32, u32>;

pub(super) fn is_resource(name: &str) -> bool {
    KINDS.contains(&name) || name.ends_with("displayproperties")
}

impl Resource {
    /// `None` if it uses a resource that does not come before it.
    pub fn open(element: &BytesStart, known: &Indices) -> Result<Option<Self>, String> {
        let mut attributes = Vec::new();
        for (key, text) in plain_attributes(element)? {
            let value = if key == "id" {
                continue;
            } else if key == "path" {
                Value::Image(text)
            } else if key.ends_with("id") || key == "pids" {
                let index = |id: &str| known.get(&id.parse().ok()?).copied();
                let Some(indices) = text.split_whitespace().map(index).collect() else {
                    return Ok(None);
                };
                Value::Resources(indices)
            } else {
                Value::Text(text)
            };
            attributes.push((key, value));
        }
        Ok(Some(Self { tag: tag(element), attributes, entries: String::new() }))
    }

    pub fn add_entry(&mut self, element: &BytesStart) -> Result<(), String> {
        if is_plain_name(element.local_name().into_inner()) {
            write!(self.entries, "<{}", tag(element)).ok();
            for (key, text) in plain_attributes(element)? {
                write!(self.entries, " {key}=\"{}\"", escape(&text)).ok();
            }
            self.entries += "/>\n";
        }
        Ok(())
    }

    pub fn image(&self) -> Option<&str> {
        self.attributes.iter().find_map(|(_, value)| match value {
            Value::Image(path) => Some(path.as_str()),
            _ => None,
        })
    }
}

impl Palette {
    /// The resources, numbered from `first_id`. `store` keeps an image and gives its new path.
    pub fn text(&self, first_id: usize, mut store: impl FnMut(&[u8]) -> String) -> String {
        let paths: HashMap<&String, String> =
            self.images.iter().map(|(path, image)| (path, store(image))).collect();
        let mut text = String::new();
        for (Resource { tag, attributes, entries }, id) in self.resources.iter().zip(first_id..) {
            write!(text, "<{tag} id=\"{id}\"").ok();
            for (key, value) in attributes {
                let value = match value {
                    Value::Text(text) => escape(text),
                    Value::Image(path) => paths.get(path).cloned().unwrap_or_default(),
                    Value::Resources(all) => all.iter().map(|it| first_id + *it as usize).join(" "),
                };
                write!(text, " {key}=\"{value}\"").ok();
            }
            writeln!(text, ">\n{entries}</{tag}>").ok();
        }
        text
    }
}

/// With the prefix that the writer gives the materials extension.
fn tag(element: &BytesStart) -> String {
    match element.local_name().into_inner() {
        name @ ("basematerials" | "base") => name.into(),
        name => format!("m:{name}"),
    }
}

pub(super) fn is_plain_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric())
}

/// Without those of other namespaces, which the build does not declare, and each only once.
fn plain_attributes(element: &BytesStart) -> Result<Vec<(String, String)>, String> {
    let attributes = xml::attributes(element)?.into_iter();
    let plain = attributes.filter(|(key, _)| is_plain_name(key) && key != "xmlns");
    Ok(plain.unique_by(|(key, _)| key.clone()).collect())
}
