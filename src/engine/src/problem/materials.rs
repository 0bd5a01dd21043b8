//! Parts of different materials never share a build.

use super::{Build, Job, Part, Placement};
use std::collections::BTreeMap;

/// Parts may share a build only if theirs are equal.
pub(crate) type Feedstock = Option<String>;

impl Job {
    /// The part's own material, or else the job's.
    pub fn material_of<'a>(&'a self, part: &'a Part) -> Option<&'a str> {
        part.material.as_deref().or(self.material.as_deref())
    }

    /// Case and spaces do not count, so `PA 12` is `pa12`.
    pub(crate) fn feedstock_of(&self, part: &Part) -> Feedstock {
        self.material_of(part)
            .map(|name| name.split_whitespace().collect::<String>().to_lowercase())
    }

    /// The wanted parts of each feedstock, in the order of their first parts.
    pub(crate) fn parts_by_feedstock(&self) -> Vec<Vec<usize>> {
        let mut groups: BTreeMap<Feedstock, Vec<usize>> = BTreeMap::new();
        for (index, part) in self.parts.iter().enumerate().filter(|(_, part)| part.quantity > 0) {
            groups.entry(self.feedstock_of(part)).or_default().push(index);
        }
        let mut groups: Vec<Vec<usize>> = groups.into_values().collect();
        groups.sort();
        groups
    }

    /// What asks for two materials in one build.
    pub(super) fn material_conflict(&self) -> Option<String> {
        for pins in self.pinned_builds() {
            if let Some(both) = self.two_materials(pins.iter().map(|pin| &self.parts[pin.part])) {
                return Some(format!("{both}, and are pinned in one build; unpin one of them"));
            }
        }
        let mut sets: BTreeMap<&str, Vec<&Part>> = BTreeMap::new();
        for part in self.parts.iter().filter(|part| part.quantity > 0) {
            part.set.iter().for_each(|set| sets.entry(set).or_default().push(part));
        }
        for (set, parts) in sets {
            if let Some(both) = self.two_materials(parts.into_iter()) {
                return Some(format!(
                    "{both}, so their set `{set}` cannot be in one build; \
                     give each material a set of its own"
                ));
            }
        }
        let wanted = || self.parts.iter().filter(|part| part.quantity > 0);
        let is_filled = self.fill || wanted().all(|part| part.filler);
        let both = self.two_materials(wanted().filter(|_| is_filled))?;
        Some(format!("{both}, and only one build is filled; fill one for each material"))
    }

    /// Names the first two that differ.
    fn two_materials<'a>(&self, mut parts: impl Iterator<Item = &'a Part>) -> Option<String> {
        let first = parts.next()?;
        let feedstock = self.feedstock_of(first);
        let other = parts.find(|part| self.feedstock_of(part) != feedstock)?;
        let [one, two] =
            [first, other].map(|part| self.material_of(part).unwrap_or("no stated material"));
        Some(format!("{} is of {one} and {} of {two}", first.name, other.name))
    }
}

impl Build {
    /// The material of its parts, if they have one.
    pub fn material<'a>(&self, job: &'a Job) -> Option<&'a str> {
        let Placement { part, .. } = self.placements.first()?;
        job.material_of(&job.parts[*part])
    }
}
