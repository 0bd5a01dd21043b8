//! Slicers store modifiers as ordinary triangles, and say so only in a settings file of their own:
//! PrusaSlicer as ranges of an object's triangles, Bambu Studio and OrcaSlicer as components.

use super::model::Model;
use super::notes::SlicerNotes;
use super::package::Package;
use super::xml::{self, Node};
use crate::Error;
use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;

const SETTINGS: [&str; 2] = ["Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config"];

pub(crate) const PRUSA_3_PROJECT: &str = "Metadata/PrusaSlicer3_project.json";

/// Its list of objects is not read, so its modifiers would be taken for parts.
pub(crate) fn refusal_of_prusa_3() -> Error {
    Error::plain(
        "it is a project of PrusaSlicer 3, whose modifiers, beds and settings voxnest cannot read; \
         export its objects as STL, or save it with PrusaSlicer 2.9",
    )
}

#[derive(Default)]
struct Notes {
    name: Option<String>,
    own: SlicerNotes,
    unprinted_triangles: Vec<RangeInclusive<usize>>,
    unprinted_components: HashSet<u32>,
}

/// Names the root model's objects and removes what is not printed. Returns whether any of that
/// was a negative volume, which the slicer would have cut out of a part.
pub(super) fn apply_settings(package: &mut Package, root: &mut Model) -> Result<bool, Error> {
    let mut notes = HashMap::new();
    let mut has_negatives = false;
    let mut has_list = false;
    for name in SETTINGS {
        if let Some(bytes) = package.file(name)? {
            has_negatives |= read_notes(name, &crate::text::decode(&bytes), &mut notes)?;
            has_list = true;
        }
    }
    if root.is_of_prusa_3 || !has_list && package.file(PRUSA_3_PROJECT)?.is_some() {
        return Err(refusal_of_prusa_3());
    }
    for (id, mut notes) in notes {
        let Some(object) = root.objects.get_mut(&id) else { continue };
        if let Some(name) = notes.name {
            object.name = name;
        }
        object.notes.add(&notes.own);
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
    let mut object = None;
    let mut volume = None;
    let mut in_part = false;
    // Of the open volume: its filament, and whether it is printed.
    let mut filament = 0;
    let mut is_printed = true;
    xml::walk(name, text, |node| {
        let element = match node {
            Node::Open(element) => element,
            Node::Close(tag, _) => {
                match tag {
                    "object" => object = None,
                    "volume" | "part" => {
                        // A modifier's own filament is printed too.
                        if let Some(id) = object.filter(|_| is_printed || filament > 0) {
                            notes.entry(id).or_default().own.filaments.insert(filament);
                        }
                        volume = None;
                        in_part = false;
                        filament = 0;
                        is_printed = true;
                    }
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
                    notes.own.asks_for_supports |= kind == "support_enforcer";
                    is_printed = false;
                }
            }
            "metadata" => match (get("key")?.as_str(), get("value")?.as_str()) {
                ("name", name) if !in_part => notes.name = Some(name.to_owned()),
                ("volume_type", "ModelPart") => {}
                ("volume_type", kind) | ("modifier", kind @ "1") => {
                    notes.unprinted_triangles.extend(volume.clone());
                    has_negatives |= kind == "NegativeVolume";
                    notes.own.asks_for_supports |= kind == "SupportEnforcer";
                    is_printed = false;
                }
                ("extruder", number) if in_part => filament = number.parse().unwrap_or(0),
                (key, value) if !in_part => notes.own.set(key, value),
                _ => {}
            },
            _ => {}
        }
        Ok(())
    })?;
    Ok(has_negatives)
}
