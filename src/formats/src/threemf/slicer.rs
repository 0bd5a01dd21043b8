//! Slicers store modifiers as ordinary triangles, and say so only in a settings file of their own:
//! PrusaSlicer as ranges of an object's triangles, Bambu Studio and OrcaSlicer as components.

use super::model::Model;
use super::package::Package;
use super::xml::{self, Node};
use crate::Error;
use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;

const SETTINGS: [&str; 2] = ["Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config"];

#[derive(Default)]
struct Notes {
    name: Option<String>,
    unprinted_triangles: Vec<RangeInclusive<usize>>,
    unprinted_components: HashSet<u32>,
}

/// Names the root model's objects and removes what is not printed. Returns whether any of that
/// was a negative volume, which the slicer would have cut out of a part.
pub(super) fn apply_settings(package: &mut Package, root: &mut Model) -> Result<bool, Error> {
    let mut notes = HashMap::new();
    let mut has_negatives = false;
    for name in SETTINGS {
        if let Some(text) = package.document(name)? {
            has_negatives |= read_notes(name, &text, &mut notes)?;
        }
    }
    for (id, mut notes) in notes {
        let Some(object) = root.objects.get_mut(&id) else { continue };
        if let Some(name) = notes.name {
            object.name = name;
        }
        object.components.retain(|part| !notes.unprinted_components.contains(&part.object));
        notes.unprinted_triangles.sort_by_key(|range| *range.start());
        remove_ranges(&mut object.triangles, &notes.unprinted_triangles);
        remove_ranges(&mut object.paints, &notes.unprinted_triangles);
    }
    Ok(has_negatives)
}

fn remove_ranges<T>(values: &mut Vec<T>, sorted: &[RangeInclusive<usize>]) {
    let mut ranges = sorted.iter().peekable();
    let mut indices = 0..;
    values.retain(|_| {
        let index = indices.next().unwrap_or_default();
        while ranges.next_if(|range| *range.end() < index).is_some() {}
        !ranges.peek().is_some_and(|range| range.contains(&index))
    });
}

fn read_notes(name: &str, text: &str, notes: &mut HashMap<u32, Notes>) -> Result<bool, Error> {
    let mut has_negatives = false;
    let (mut object, mut volume, mut in_part) = (None, None, false);
    xml::walk(name, text, |node| {
        let element = match node {
            Node::Open(element) => element,
            Node::Close(tag, _) => {
                match tag {
                    "object" => object = None,
                    "volume" | "part" => (volume, in_part) = (None, false),
                    _ => {}
                }
                return Ok(());
            }
        };
        let tag = element.name().into_inner();
        if tag == "object" {
            object = Some(xml::numbers::<u32, 1>(element, ["id"])?[0]);
        }
        let Some(notes) = object.map(|id| notes.entry(id).or_default()) else { return Ok(()) };
        let get = |key| xml::attribute(element, key).map(Option::unwrap_or_default);
        match tag {
            "volume" => {
                let [first, last] = xml::numbers(element, ["firstid", "lastid"])?;
                (volume, in_part) = (Some(first..=last), true);
            }
            "part" => {
                in_part = true;
                let kind = get("subtype")?;
                if !["", "normal_part"].contains(&kind.as_str()) {
                    notes.unprinted_components.extend(xml::numbers::<u32, 1>(element, ["id"])?);
                    has_negatives |= kind == "negative_part";
                }
            }
            "metadata" => match (get("key")?.as_str(), get("value")?.as_str()) {
                ("name", name) if !in_part => notes.name = Some(name.to_owned()),
                ("volume_type", "ModelPart") => {}
                ("volume_type", kind) | ("modifier", kind @ "1") => {
                    notes.unprinted_triangles.extend(volume.clone());
                    has_negatives |= kind == "NegativeVolume";
                }
                _ => {}
            },
            _ => {}
        }
        Ok(())
    })?;
    Ok(has_negatives)
}
