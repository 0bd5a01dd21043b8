//! The list of plates in a project of Bambu Studio or OrcaSlicer.

use super::elements::{self, Element};
use crate::Error;
use crate::handoff::object_list::{BAMBU_OBJECTS, instance, open_plate};
use std::collections::HashMap;
use std::ops::Range;

/// One copy of an object: the object's id, and the copy's number among the object's items.
pub(super) type Copy = (String, usize);

#[derive(Default)]
pub(super) struct PlateList {
    text: String,
    /// Where each plate's end tag starts, and where a new plate goes.
    plate_ends: Vec<usize>,
    end: Option<usize>,
    /// The entry and the label of each listed copy.
    listed: HashMap<Copy, (Range<usize>, Option<String>)>,
    /// The entries that name a sliced plate's G-code.
    sliced: Vec<Range<usize>>,
}

impl PlateList {
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut list = Self { text: text.into(), ..Self::default() };
        let mut values = HashMap::new();
        elements::walk(BAMBU_OBJECTS, text, |element: Element| match element.name() {
            "metadata" => match element.attribute("key").zip(element.attribute("value")) {
                Some((key, file)) if key == "gcode_file" && !file.is_empty() => {
                    list.sliced.push(element.span);
                }
                pair => values.extend(pair),
            },
            "model_instance" => {
                let number = values.remove("instance_id").and_then(|number| number.parse().ok());
                if let Some(copy) = values.remove("object_id").zip(number) {
                    list.listed.insert(copy, (element.span, values.remove("identify_id")));
                }
            }
            "plate" if !element.end_tag.is_empty() => {
                list.plate_ends.push(element.end_tag.start);
                list.end = Some(element.span.end);
            }
            "config" => list.end = list.end.or(element.content_end()),
            _ => {}
        })?;
        Ok(list)
    }

    pub fn plates(&self) -> usize {
        self.plate_ends.len()
    }

    /// The settings file with these copies on other plates, or on none. Each plate keeps its own
    /// settings, and an emptied one stays.
    pub fn with(&self, moves: &[(Copy, Option<usize>)]) -> String {
        let labels =
            self.listed.values().filter_map(|(_, label)| label.as_ref()?.parse::<u32>().ok());
        let mut unused = u64::from(labels.max().unwrap_or(0)) + 1..;
        let mut edits: Vec<_> =
            self.sliced.iter().map(|span| (span.clone(), String::new())).collect();
        let count = moves.iter().filter_map(|(_, plate)| Some((*plate)? + 1)).max().unwrap_or(0);
        let mut entries = vec![String::new(); count];
        for (copy, plate) in moves {
            let known = self.listed.get(copy);
            edits.extend(known.map(|(span, _)| (span.clone(), String::new())));
            if let Some(plate) = plate {
                let label = known.and_then(|(_, label)| label.clone());
                let label = label.unwrap_or_else(|| unused.next().unwrap_or_default().to_string());
                entries[*plate] += &instance(&copy.0, copy.1, &label);
            }
        }
        for (index, entries) in entries.into_iter().enumerate() {
            match (self.plate_ends.get(index), self.end) {
                (Some(&at), _) => edits.push((at..at, entries)),
                (None, Some(at)) => {
                    edits.push((at..at, format!("\n{}{entries}</plate>", open_plate(index))))
                }
                (None, None) => {}
            }
        }
        elements::edit(&self.text, edits)
    }
}

/// The keys and values that the plates of a list have. A damaged list has what came before the damage.
pub(super) fn own_settings(text: &str) -> Vec<(String, String)> {
    let mut settings = Vec::new();
    let mut open = Vec::new();
    _ = elements::walk(BAMBU_OBJECTS, text, |element| match element.name() {
        "metadata" => open.extend(element.attribute("key").zip(element.attribute("value"))),
        "plate" => settings.append(&mut open),
        "object" => open.clear(),
        _ => {}
    });
    settings
}
