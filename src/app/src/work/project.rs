//! The document on the bench, its history, and the file that it is kept in.

use super::{Document, Edit, Layout, Notices, Tone};
use bevy::prelude::*;
use std::path::{Path, PathBuf};

const MOST_STEPS: usize = 200;

#[derive(Message, Clone, Copy, PartialEq)]
pub(crate) enum History {
    Undo,
    Redo,
}

/// What the user's hand is doing. All edits of one kind during one drag are one step of history.
#[derive(Resource, Default)]
pub(crate) struct Gesture {
    /// Differs from one press to the next; `None` keeps every edit apart.
    pub number: Option<u64>,
    pub is_held: bool,
}

type Steps = Vec<(&'static str, Document)>;

#[derive(Resource, Default)]
pub(crate) struct Project {
    document: Document,
    undo: Steps,
    redo: Steps,
    /// The gesture that made the last step.
    gesture: Option<u64>,
    /// What a run has so far. While there is one, the document does not change.
    pub(super) live: Option<Layout>,
    pub(super) file: Option<PathBuf>,
    /// The revision that can be had again without work: saved, or just opened.
    pub(super) kept: u64,
    /// Changes when another job takes the bench.
    pub sitting: u64,
}

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Edit>()
        .add_message::<History>()
        .init_resource::<Gesture>()
        .init_resource::<Project>()
        .add_systems(Update, (apply_edits, travel).chain().in_set(super::Phase::Edit))
        .add_systems(Update, drop_stale_notices.in_set(super::Phase::Review));
}

fn drop_stale_notices(mut notices: ResMut<Notices>, project: Res<Project>) {
    // What a run says is about its result.
    if !project.is_live() && (project.is_changed() || notices.is_changed()) {
        notices.follow(project.document.revision, &project.document.job.parts);
    }
}

fn apply_edits(
    mut edits: MessageReader<Edit>,
    mut project: ResMut<Project>,
    mut notices: ResMut<Notices>,
    gesture: Res<Gesture>,
) {
    for edit in edits.read() {
        let (label, old) = (edit.label(), project.document.revision);
        let goes_on = gesture.number.is_some()
            && (project.gesture, project.next(History::Undo)) == (gesture.number, Some(label));
        let changed = project.change(label, |document| document.apply(edit.clone()));
        let Some(warnings) = notices.unless_failed(changed) else { continue };
        warnings.iter().for_each(|warning| notices.add(Tone::Warning, warning));
        project.gesture = gesture.number;
        if goes_on {
            project.undo.pop();
        }
        // No job file holds them.
        if matches!(edit, Edit::Preference(_)) {
            project.document.revision = old;
        }
    }
}

fn travel(mut asks: MessageReader<History>, mut project: ResMut<Project>) {
    for &way in asks.read() {
        if project.next(way).is_none() {
            continue;
        }
        let Project { document, undo, redo, gesture, .. } = &mut *project;
        let (from, to, verb) = match way {
            History::Undo => (undo, redo, "undid"),
            History::Redo => (redo, undo, "redid"),
        };
        if let Some((label, other)) = from.pop() {
            info!("{verb} {label}");
            to.push((label, std::mem::replace(document, other)));
            *gesture = None;
        }
    }
}

impl Project {
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// What to show: that of a run, or else the document's.
    pub fn layout(&self) -> &Layout {
        self.live.as_ref().unwrap_or(&self.document.layout)
    }

    pub fn is_live(&self) -> bool {
        self.live.is_some()
    }

    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// The job's file, or else the first thing that was read.
    pub fn first_file(&self) -> Option<&Path> {
        self.file().or(self.document.files.first().map(PathBuf::as_path))
    }

    /// That of the first file, without its extension.
    pub fn name(&self) -> String {
        let stem = self.first_file().and_then(Path::file_stem);
        stem.map_or("untitled".into(), |stem| stem.to_string_lossy().into())
    }

    pub fn is_unsaved(&self) -> bool {
        !self.document.ids.is_empty() && (self.is_live() || self.document.revision != self.kept)
    }

    /// The step that would be undone or redone.
    pub fn next(&self, way: History) -> Option<&'static str> {
        let steps = if way == History::Undo { &self.undo } else { &self.redo };
        steps.last().map(|step| step.0).filter(|_| !self.is_live())
    }

    /// Makes an edit one step of history. One that fails changes nothing.
    pub(super) fn change<T>(
        &mut self,
        label: &'static str,
        edit: impl FnOnce(&mut Document) -> Result<T, String>,
    ) -> Result<T, String> {
        if self.is_live() {
            return Err("The job cannot change while it is being packed. Press Stop first.".into());
        }
        let mut new = Document { moved: Vec::new(), ..self.document.clone() };
        let outcome = edit(&mut new)?;
        new.revision = super::serial();
        new.layout.tidy(&new.job);
        info!("did {label}");
        self.undo.push((label, std::mem::replace(&mut self.document, new)));
        self.undo.drain(..self.undo.len().saturating_sub(MOST_STEPS));
        (self.redo, self.gesture) = (Vec::new(), None);
        Ok(outcome)
    }

    /// The same for a document that is changed already.
    pub(super) fn advance(&mut self, label: &'static str, new: Document) -> Result<(), String> {
        self.change(label, |document| Ok(std::mem::replace(document, new))).map(drop)
    }

    /// Another document, with no history and nothing to lose.
    pub(super) fn replace(&mut self, mut document: Document, file: Option<PathBuf>) {
        document.layout.tidy(&document.job);
        document.revision = super::serial();
        *self = Self {
            kept: document.revision,
            sitting: document.revision,
            document,
            file,
            ..default()
        };
    }
}
