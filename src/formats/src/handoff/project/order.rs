//! Slicers print objects one at a time in the order of their list, which follows the model's objects
//! in one and its items in another. Some of a project's files know an object only by that order.

use super::elements::{self, Element};
use crate::Error;
use crate::threemf::ROOT_MODEL;
use itertools::Itertools;
use std::collections::{HashMap, HashSet};

/// How the names of those files end, and what stands before an object's number in them.
const NUMBERED: [(&str, &str); 6] = [
    ("layer_heights_profile.txt", "object_id="),
    ("sla_support_points.txt", "object_id="),
    ("sla_drain_holes.txt", "object_id="),
    ("brim_ear_points.txt", "object_id="),
    ("layer_config_ranges.xml", "<object id=\""),
    ("cut_information.xml", "<object id=\""),
];

pub(super) struct Reordered {
    pub model: String,
    /// For each object of the old list, its number in the new one, from 1.
    numbers: Vec<usize>,
}

impl Reordered {
    /// With the objects of these ids last. With `has_aliases`, an object of one component is a
    /// further copy of that one, as PrusaSlicer writes them.
    pub fn new(model: &str, last: &HashSet<String>, has_aliases: bool) -> Result<Self, Error> {
        let mut objects = Vec::new();
        let mut items = Vec::new();
        let mut components = Vec::new();
        let mut originals = HashMap::new();
        let (mut resources_end, mut build_end) = (None, None);
        elements::walk(ROOT_MODEL, model, |element: Element| match element.name() {
            "component" => components.extend(element.attribute("objectid")),
            "object" => {
                let id = element.attribute("id").unwrap_or_default();
                if let [only] = &std::mem::take(&mut components)[..] {
                    originals.extend(has_aliases.then(|| (id.clone(), only.clone())));
                }
                objects.push((id, element.span));
            }
            "item" => items.push((element.attribute("objectid").unwrap_or_default(), element.span)),
            "resources" => resources_end = Some(element.end_tag.start),
            "build" => build_end = Some(element.end_tag.start),
            _ => {}
        })?;
        let original = |id: &String| originals.get(id).unwrap_or(id).clone();
        let last: HashSet<String> = last.iter().map(original).collect();
        let mut edits = Vec::new();
        for (list, end) in [(&objects, resources_end), (&items, build_end)] {
            let Some(end) = end else { continue };
            for (_, span) in list.iter().filter(|(id, _)| last.contains(&original(id))) {
                edits.push((span.clone(), String::new()));
                edits.push((end..end, format!("{}\n", &model[span.clone()])));
            }
        }

        let old = items.iter().map(|(id, _)| original(id)).unique().collect_vec();
        let new = (0..old.len()).sorted_by_key(|&index| last.contains(&old[index]));
        let mut numbers = vec![0; old.len()];
        new.zip(1..).for_each(|(index, number)| numbers[index] = number);
        Ok(Self { model: elements::edit(model, edits), numbers })
    }

    /// What stands before each object's number in the file of this name, if it has such numbers.
    pub fn lead_in(name: &str) -> Option<&'static str> {
        NUMBERED.iter().find(|(ending, _)| name.ends_with(ending)).map(|(_, lead)| *lead)
    }

    pub fn renumbered(&self, text: &str, lead: &str) -> String {
        let mut pieces = text.split(lead);
        let mut renumbered = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit());
            let digits = &piece[..piece.len() - rest.len()];
            let old = digits.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            let new = old.and_then(|index| self.numbers.get(index));
            renumbered += &format!("{lead}{}{rest}", new.map_or(digits.into(), usize::to_string));
        }
        renumbered
    }
}
