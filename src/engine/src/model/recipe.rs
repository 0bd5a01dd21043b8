//! What a build is for. Two copies may share a build only if their recipes agree, and that is
//! asked nowhere but here.

use super::{Build, Job, Material, Part};
use std::collections::BTreeMap;

/// What all copies of one build have in common. A field is `None` where nothing is stated.
#[derive(Clone, Copy, Debug, Default)]
#[allow(missing_docs)]
pub struct Recipe<'a> {
    pub material: Option<&'a str>,
    pub colour: Option<&'a str>,
}

/// Equal for recipes that agree.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RecipeKey {
    material: Option<String>,
    colour: Option<String>,
}

impl Recipe<'_> {
    fn key(&self) -> RecipeKey {
        let Self { material, colour } = self;
        let colour = colour.map(|name| name.split_whitespace().collect::<String>().to_lowercase());
        RecipeKey { material: material.map(Material::key), colour }
    }
}

impl Job {
    /// The part's own recipe, in the job's material if it states none.
    pub fn recipe_of<'a>(&'a self, part: &'a Part) -> Recipe<'a> {
        let material = part.material.as_deref().or(self.material.as_deref());
        Recipe { material, colour: part.colour.as_deref() }
    }

    /// Equal for parts that may share a build.
    pub(crate) fn recipe_key(&self, part: &Part) -> RecipeKey {
        if self.mix { RecipeKey::default() } else { self.recipe_of(part).key() }
    }

    /// The indices of the wanted parts, in groups that may share a build.
    pub(crate) fn parts_by_recipe(&self) -> Vec<Vec<usize>> {
        let mut groups: BTreeMap<RecipeKey, Vec<usize>> = BTreeMap::new();
        for (index, part) in self.parts.iter().enumerate().filter(|(_, part)| part.quantity > 0) {
            groups.entry(self.recipe_key(part)).or_default().push(index);
        }
        groups.into_values().collect()
    }

    /// Pins, a set or a fill may ask for two recipes in one build. This says which does.
    pub(super) fn recipe_conflict(&self) -> Option<String> {
        for pins in self.pinned_builds() {
            if let Some(both) = self.two_recipes(pins.iter().map(|pin| &self.parts[pin.part])) {
                return Some(format!("{both}, and are pinned in one build; unpin one of them"));
            }
        }
        let wanted = || self.parts.iter().filter(|part| part.quantity > 0);
        let mut sets: BTreeMap<&str, Vec<&Part>> = BTreeMap::new();
        for part in wanted() {
            part.set.iter().for_each(|set| sets.entry(set).or_default().push(part));
        }
        for (set, parts) in sets {
            if let Some(both) = self.two_recipes(parts.into_iter()) {
                return Some(format!(
                    "{both}, so their set `{set}` cannot be in one build; \
                     give each a set of its own, or allow it with `--mix`"
                ));
            }
        }
        let is_filled = self.fill || wanted().all(|part| part.filler);
        let both = self.two_recipes(wanted().filter(|_| is_filled))?;
        Some(format!(
            "{both}, and only one build is filled; fill one for each, or allow it with `--mix`"
        ))
    }

    /// Names the first two parts whose recipes disagree.
    fn two_recipes<'a>(&self, mut parts: impl Iterator<Item = &'a Part>) -> Option<String> {
        let first = parts.next()?;
        let key = self.recipe_key(first);
        let other = parts.find(|part| self.recipe_key(part) != key)?;
        let is_same_material = self.recipe_key(other).material == key.material;
        let [one, two] = [first, other].map(|part| match is_same_material {
            true => self.recipe_of(part).colour.unwrap_or("no stated colour"),
            false => self.recipe_of(part).material.unwrap_or("no stated material"),
        });
        Some(format!("{} is of {one} and {} of {two}", first.name, other.name))
    }
}

impl Build {
    /// What its copies agree on. Where the job mixes them, a field that differs is `None`.
    pub fn recipe<'a>(&self, job: &'a Job) -> Recipe<'a> {
        let mut recipes = self.placements.iter().map(|copy| job.recipe_of(&job.parts[copy.part]));
        let mut common = recipes.next().unwrap_or_default();
        let key = common.key();
        for other in recipes.filter(|_| job.mix).map(|recipe| recipe.key()) {
            common.material.take_if(|_| other.material != key.material);
            common.colour.take_if(|_| other.colour != key.colour);
        }
        common
    }
}
