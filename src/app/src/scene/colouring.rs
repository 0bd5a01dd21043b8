//! The colours of parts by one of their rules, and of copies by the heat around them.

use super::{Colouring, View};
use crate::palette;
use crate::work::{Derived, Document, Gesture, InstanceId, Notices, Project, Workers};
use bevy::prelude::*;
use std::collections::{BTreeSet, HashMap};
use voxnest_engine::{Bounds, Part};

/// A copy's heat load is the density within this many mm of its box.
pub(crate) const HEAT_REACH: f64 = 15.;

/// The parts in groups of one colour.
#[derive(Default)]
pub(crate) struct Groups {
    /// Each group's name and colour.
    pub key: Vec<(String, Color)>,
    /// For each of the job's parts; empty where the colouring is not by a rule.
    pub(super) colours: Vec<Color>,
}

impl Groups {
    pub fn of(document: &Document, colouring: Colouring) -> Self {
        let job = &document.job;
        let parts = &job.parts;

        match colouring {
            Colouring::Priority => {
                Self::by(parts, true, |it| Some((-i64::from(it.priority), it.priority.to_string())))
            }
            Colouring::Due => Self::by(parts, true, |it| it.due.map(|due| (due, due.to_string()))),
            Colouring::Customer => Self::by_label(parts, |part| part.customer.clone()),
            Colouring::Order => Self::by_label(parts, |part| part.order.clone()),
            Colouring::Material => {
                Self::by_label(parts, |part| Some(job.recipe_of(part).material?.into()))
            }
            Colouring::Colour => {
                Self::by_label(parts, |part| part.colour.clone()).in_own_colours(parts)
            }
            _ => Self::default(),
        }
    }

    /// Where a group is named after a colour, it gets that one.
    fn in_own_colours(mut self, parts: &[Part]) -> Self {
        for (name, colour) in &mut self.key {
            *colour = palette::named(name).unwrap_or(*colour);
        }
        for (part, colour) in parts.iter().zip(&mut self.colours) {
            *colour = part.colour.as_deref().and_then(palette::named).unwrap_or(*colour);
        }
        self
    }

    fn by_label(parts: &[Part], label: impl Fn(&Part) -> Option<String>) -> Self {
        Self::by(parts, false, |part| Some(((), label(part)?)))
    }

    /// `group` gives a rank and a name. Groups that `are_ordered` go from light to dark.
    fn by<T: Ord>(
        parts: &[Part],
        are_ordered: bool,
        group: impl Fn(&Part) -> Option<(T, String)>,
    ) -> Self {
        let all = Vec::from_iter(parts.iter().filter_map(&group).collect::<BTreeSet<_>>());
        let colour = |rank: usize| match are_ordered {
            true => palette::ramp(1. - rank as f32 / (all.len() - 1).max(1) as f32),
            false => palette::colour(rank),
        };
        let rank = |part| all.binary_search(&group(part)?).ok();
        let mut key: Vec<_> =
            all.iter().zip(0..).map(|(it, rank)| (it.1.clone(), colour(rank))).collect();
        if parts.iter().any(|part| rank(part).is_none()) {
            key.push(("None".into(), palette::NEUTRAL));
        }
        let colours = parts.iter().map(|it| rank(it).map_or(palette::NEUTRAL, colour)).collect();
        Self { key, colours }
    }
}

/// For each copy, the share of the room around it that is melted.
pub(crate) struct Loads {
    of_copies: HashMap<InstanceId, f64>,
    /// The least and the most.
    pub range: [f64; 2],
}

impl Loads {
    pub(super) fn colour(&self, copy: InstanceId) -> Option<Color> {
        let [least, most] = self.range;
        let share = (self.of_copies.get(&copy)? - least) / (most - least).max(1e-6);
        Some(palette::heat(share as f32))
    }
}

/// By the document's revision.
#[derive(Resource, Default)]
pub(crate) struct Heat(Derived<u64, Loads>);

impl Heat {
    pub fn loads(&self) -> Option<&Loads> {
        self.0.latest().map(|(_, loads)| loads)
    }
}

pub(super) fn weigh_heat(
    mut heat: ResMut<Heat>,
    mut notices: ResMut<Notices>,
    (project, view, gesture): (Res<Project>, Res<View>, Res<Gesture>),
    workers: Res<Workers>,
) {
    if heat.bypass_change_detection().0.receive(&mut notices) {
        heat.set_changed();
    }
    if view.colouring == Colouring::Heat && !gesture.is_held {
        let document = project.document();
        let Heat(loads) = heat.bypass_change_detection();
        loads.want(document.revision, &workers, "Measuring", document, loads_of);
    }
}

/// Takes each copy's material as spread evenly over its box.
fn loads_of(Document { job, layout, .. }: &Document) -> Loads {
    let volume = |bounds: &Bounds| bounds.size().iter().product::<f64>().max(f64::MIN_POSITIVE);
    let mut of_copies = HashMap::new();
    for build in &layout.builds {
        let mut copies = Vec::from_iter(build);
        copies.sort_by(|a, b| a.bounds.min[2].total_cmp(&b.bounds.min[2]));
        let tallest = copies.iter().map(|copy| copy.bounds.size()[2]).fold(0., f64::max);
        for copy in &copies {
            let region = Bounds {
                min: copy.bounds.min.map(|end| end - HEAT_REACH),
                max: copy.bounds.max.map(|end| end + HEAT_REACH),
            };
            let below = |height: f64| copies.partition_point(|other| other.bounds.min[2] < height);
            let near = &copies[below(region.min[2] - tallest)..below(region.max[2])];
            let melted = near.iter().map(|other| {
                let share = overlap(&region, &other.bounds) / volume(&other.bounds);
                share * layout.part(job, other.part).mesh.volume()
            });
            of_copies.insert(copy.id, melted.sum::<f64>() / volume(&region));
        }
    }
    let loads = || of_copies.values().copied();
    let most = loads().fold(0., f64::max);
    Loads { range: [loads().fold(most, f64::min), most], of_copies }
}

fn overlap(a: &Bounds, b: &Bounds) -> f64 {
    (0..3)
        .map(|axis| (a.max[axis].min(b.max[axis]) - a.min[axis].max(b.min[axis])).max(0.))
        .product()
}
