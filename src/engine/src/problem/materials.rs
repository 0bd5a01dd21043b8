//! Parts of different materials or colours never share a build.

use super::{Build, Job, Part};
use std::collections::BTreeMap;

/// Parts may share a build only if theirs are equal.
pub(crate) type Feedstock = [Option<String>; 2];

impl Job {
    /// The part's own material, or else the job's.
    pub fn material_of<'a>(&'a self, part: &'a Part) -> Option<&'a str> {
        part.material.as_deref().or(self.material.as_deref())
    }

    /// Case and spaces do not count, so `PA 12` is `pa12`.
    pub(crate) fn feedstock_of(&self, part: &Part) -> Feedstock {
        let key = |name: &str| name.split_whitespace().collect::<String>().to_lowercase();
        [self.material_of(part), part.colour.as_deref()]
            .map(|name| name.filter(|_| !self.mix).map(key))
    }

    /// The wanted parts that may share a build, in the order of their first parts.
    pub(crate) fn parts_by_build_kind(&self) -> Vec<Vec<usize>> {
        let mut groups: BTreeMap<Feedstock, Vec<usize>> = BTreeMap::new();
        for (index, part) in self.parts.iter().enumerate().filter(|(_, part)| part.quantity > 0) {
            groups.entry(self.feedstock_of(part)).or_default().push(index);
        }
        let mut groups: Vec<Vec<usize>> =
            groups.into_values().flat_map(|parts| self.by_room(parts)).collect();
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
                     give each a set of its own, or allow it with `--mix`"
                ));
            }
        }
        let wanted = || self.parts.iter().filter(|part| part.quantity > 0);
        let is_filled = self.fill || wanted().all(|part| part.filler);
        let both = self.two_materials(wanted().filter(|_| is_filled))?;
        Some(format!(
            "{both}, and only one build is filled; fill one for each, or allow it with `--mix`"
        ))
    }

    /// Names the first two that differ.
    fn two_materials<'a>(&self, mut parts: impl Iterator<Item = &'a Part>) -> Option<String> {
        let first = parts.next()?;
        let feedstock = self.feedstock_of(first);
        let other = parts.find(|part| self.feedstock_of(part) != feedstock)?;
        let [one, two] = if self.feedstock_of(other)[0] == feedstock[0] {
            [first, other].map(|part| part.colour.as_deref().unwrap_or("no stated colour"))
        } else {
            [first, other].map(|part| self.material_of(part).unwrap_or("no stated material"))
        };
        Some(format!("{} is of {one} and {} of {two}", first.name, other.name))
    }
}

impl Build {
    /// The colour of its parts, if they all have the same.
    pub fn colour<'a>(&self, job: &'a Job) -> Option<&'a str> {
        let mut colours = self.placements.iter().map(|copy| job.parts[copy.part].colour.as_deref());
        let first = colours.next()??;
        (!job.mix || colours.all(|colour| colour == Some(first))).then_some(first)
    }

    /// The material of its parts, if they all have the same.
    pub fn material<'a>(&self, job: &'a Job) -> Option<&'a str> {
        let mut materials =
            self.placements.iter().map(|copy| job.material_of(&job.parts[copy.part]));
        let first = materials.next()??;
        (!job.mix || materials.all(|material| material == Some(first))).then_some(first)
    }
}
