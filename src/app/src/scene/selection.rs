//! What is selected, and what is hidden. Neither is part of the job.

use super::{Tab, View};
use crate::work::{Document, Instance, InstanceId, PartId, Project};
use bevy::prelude::*;
use std::collections::HashSet;

#[derive(Message, Clone)]
pub(crate) enum Select {
    /// Rows of the table, with all their copies.
    Parts(Vec<PartId>),
    /// Also turns to their build.
    Copies(Vec<InstanceId>),
    TogglePart(PartId),
    ToggleCopy(InstanceId),
    All,
    Nothing,
    Hide,
    Isolate,
    ToggleHidden(PartId),
    ShowAll,
}

#[derive(Resource, Default, Clone, PartialEq)]
pub(crate) struct Selection {
    /// With `copies`, their parts.
    pub parts: HashSet<PartId>,
    /// Empty where whole parts are selected.
    pub copies: HashSet<InstanceId>,
}

#[derive(Resource, Default, Clone, PartialEq)]
pub(crate) struct Hidden {
    pub parts: HashSet<PartId>,
    pub copies: HashSet<InstanceId>,
}

impl Selection {
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty() && self.copies.is_empty()
    }

    pub fn has(&self, document: &Document, copy: &Instance) -> bool {
        match self.copies.is_empty() {
            true => document.ids.get(copy.part).is_some_and(|part| self.parts.contains(part)),
            false => self.copies.contains(&copy.id),
        }
    }

    /// The selected copies of the builds on show.
    pub fn on_show<'a>(
        &'a self,
        project: &'a Project,
        view: &View,
    ) -> impl Iterator<Item = &'a Instance> + use<'a> {
        let copies = (!self.is_empty()).then(|| view.copies(project.layout()));
        copies.into_iter().flatten().filter(|copy| self.has(project.document(), copy))
    }

    /// How many of its copies each build holds.
    pub fn counts(&self, project: &Project) -> Vec<usize> {
        let count = |build: &Vec<Instance>| match self.is_empty() {
            true => 0,
            false => build.iter().filter(|copy| self.has(project.document(), copy)).count(),
        };
        project.layout().builds.iter().map(count).collect()
    }

    /// In the table's order.
    pub fn part_list(&self, document: &Document) -> Vec<PartId> {
        document.ids.iter().copied().filter(|id| self.parts.contains(id)).collect()
    }
}

impl Hidden {
    pub fn has(&self, document: &Document, copy: &Instance) -> bool {
        self.copies.contains(&copy.id)
            || document.ids.get(copy.part).is_some_and(|part| self.parts.contains(part))
    }
}

fn toggle<T: Eq + std::hash::Hash>(set: &mut HashSet<T>, member: T) {
    if !set.remove(&member) {
        set.insert(member);
    }
}

pub(super) fn select(
    mut asks: MessageReader<Select>,
    mut shared: (ResMut<Selection>, ResMut<Hidden>),
    mut view: ResMut<View>,
    project: Res<Project>,
) {
    if asks.is_empty() && !project.is_changed() && !view.is_changed() {
        return;
    }
    let (document, layout) = (project.document(), project.layout());
    let (mut selection, mut hidden, mut tab) = (shared.0.clone(), shared.1.clone(), view.tab);
    let on_show = Vec::from_iter(view.copies(layout));
    let mut cut = view.cut;
    let has_asks = !asks.is_empty();
    for ask in asks.read() {
        let was_of_copies = !selection.copies.is_empty();
        match ask.clone() {
            Select::Parts(parts) => {
                selection = Selection { parts: parts.into_iter().collect(), ..default() }
            }
            Select::Copies(copies) => {
                selection = Selection { copies: copies.into_iter().collect(), ..default() }
            }
            Select::TogglePart(part) => {
                selection.copies.clear();
                toggle(&mut selection.parts, part);
            }
            Select::ToggleCopy(copy) => {
                selection.parts.clear();
                toggle(&mut selection.copies, copy);
            }
            Select::All if on_show.is_empty() => selection.parts.extend(&document.ids),
            Select::All => {
                let shown = on_show.iter().filter(|copy| !hidden.has(document, copy));
                selection.copies = shown.map(|copy| copy.id).collect();
            }
            Select::Nothing => selection = default(),
            Select::Hide if was_of_copies => {
                hidden.copies.extend(std::mem::take(&mut selection).copies)
            }
            Select::Hide => hidden.parts.extend(selection.parts.drain()),
            Select::Isolate if selection.is_empty() => {}
            Select::Isolate => {
                let others = layout.copies().filter(|copy| !selection.has(document, copy));
                let others = others.filter(|copy| was_of_copies || copy.part >= document.ids.len());
                hidden.copies = others.map(|copy| copy.id).collect();
                let parts = document.ids.iter().copied().filter(|id| !selection.parts.contains(id));
                hidden.parts = parts.filter(|_| !was_of_copies).collect();
            }
            Select::ToggleHidden(part) => toggle(&mut hidden.parts, part),
            Select::ShowAll => (hidden, cut) = default(),
        }
        let is_selected = |copy: &Instance| selection.has(document, copy);
        let seeks = matches!(ask, Select::Copies(_))
            || matches!(ask, Select::Parts(_)) && view.build().is_some();
        if seeks && !on_show.iter().copied().any(is_selected) {
            let holder = layout.builds.iter().position(|copies| copies.iter().any(is_selected));
            tab = holder.map_or(tab, Tab::Build);
        }
    }

    // Only what is on show stays selected, so that no key acts on what cannot be seen.
    if !selection.copies.is_empty() {
        let now = View { tab, ..*view };
        let kept = || now.copies(layout).filter(|copy| selection.copies.contains(&copy.id));
        let parts = kept().filter_map(|copy| document.ids.get(copy.part)).copied().collect();
        selection = Selection { parts, copies: kept().map(|copy| copy.id).collect() };
    }
    selection.parts.retain(|&part| document.index_of(part).is_some());
    hidden.parts.retain(|&part| document.index_of(part).is_some());
    if !hidden.copies.is_empty() {
        hidden.copies =
            layout.copies().map(|copy| copy.id).filter(|id| hidden.copies.contains(id)).collect();
    }
    if has_asks {
        info!("selected {} copies of {} parts", selection.copies.len(), selection.parts.len());
    }
    shared.0.set_if_neq(selection);
    shared.1.set_if_neq(hidden);
    view.set_if_neq(View { tab, cut, ..*view });
}
