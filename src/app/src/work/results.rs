//! The figures of the builds on the bench, and the job's earlier results to compare them with.

use super::{Derived, Document, Gesture, Notices, Project, Workers};
use bevy::prelude::*;
use voxnest_formats::workflow::{self, Figures};

const MOST_KEPT: usize = 30;

/// Takes the number of an earlier result.
#[derive(Message, Clone, Copy)]
pub(crate) enum Recall {
    /// Brings back its builds with the parts and the rules that they had, as a step of history.
    GoBack(usize),
    Forget(usize),
}

pub(crate) struct Kept {
    /// Counts from 1 for each job.
    pub number: usize,
    /// How it came about.
    pub origin: &'static str,
    pub document: Document,
    figures: Derived<(), Vec<Figures>>,
}

impl Kept {
    pub fn figures(&self) -> Option<&[Figures]> {
        self.figures.get(&()).map(Vec::as_slice)
    }
}

#[derive(Resource, Default)]
pub(crate) struct Results {
    /// The oldest first.
    pub kept: Vec<Kept>,
    /// How many there have been.
    count: usize,
    sitting: u64,
    /// By the document's revision.
    figures: Derived<u64, Vec<Figures>>,
}

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Recall>()
        .init_resource::<Results>()
        .add_systems(Update, recall.in_set(super::Phase::Keep))
        .add_systems(Update, reckon.in_set(super::Phase::Review));
}

impl Results {
    /// For each build on the bench. While a copy moves, those from before stand in.
    pub fn figures(&self, project: &Project) -> Option<&[Figures]> {
        let document = project.document();
        let (revision, figures) = self.figures.latest().filter(|_| !project.is_live())?;
        let stands_in = !document.moved.is_empty() && figures.len() == document.layout.builds.len();
        (*revision == document.revision || stands_in).then_some(figures)
    }

    /// Keeps the builds on the bench, unless there are none or they are kept already.
    pub(super) fn keep(&mut self, project: &Project, origin: &'static str) {
        // Another job starts afresh.
        if self.sitting != project.sitting {
            *self = Self { sitting: project.sitting, ..default() };
        }
        let document = project.document();
        let is_known = self.kept.iter().any(|kept| have_same_builds(&kept.document, document));
        if document.layout.builds.is_empty() || is_known {
            return;
        }
        self.count += 1;
        let document = document.clone();
        self.kept.push(Kept { number: self.count, origin, document, figures: default() });
        self.kept.drain(..self.kept.len().saturating_sub(MOST_KEPT));
    }
}

/// Whether they have the same copies in the same places.
pub(crate) fn have_same_builds(one: &Document, other: &Document) -> bool {
    let [one, other] = [one, other].map(|document| {
        let builds = document.layout.builds.iter().enumerate();
        builds.flat_map(|(index, build)| build.iter().map(move |it| (index, it.id, it.transform)))
    });
    one.eq(other)
}

fn recall(
    mut asks: MessageReader<Recall>,
    mut results: ResMut<Results>,
    mut project: ResMut<Project>,
    mut notices: ResMut<Notices>,
) {
    for &ask in asks.read() {
        match ask {
            Recall::Forget(number) => results.kept.retain(|kept| kept.number != number),
            Recall::GoBack(number) => {
                let Some(kept) = results.kept.iter().find(|kept| kept.number == number) else {
                    continue;
                };
                let old = kept.document.clone();
                results.keep(&project, "Adjusted");
                let Document { preferences, files, .. } = project.document().clone();
                let old = Document { moved: Vec::new(), preferences, files, ..old };
                notices.unless_failed(project.advance("return to a result", old));
            }
        }
    }
}

fn reckon(
    mut results: ResMut<Results>,
    mut notices: ResMut<Notices>,
    project: Res<Project>,
    gesture: Res<Gesture>,
    workers: Res<Workers>,
) {
    if results.sitting != project.sitting {
        results.keep(&project, "Opened");
    }
    let document = project.document();
    results.figures.receive(&mut notices);
    if !gesture.is_held && !document.layout.builds.is_empty() {
        results.figures.want(document.revision, &workers, "Estimating", document, estimate);
    }
    for Kept { document, figures, .. } in &mut results.kept {
        figures.receive(&mut notices);
        figures.want((), &workers, "Estimating", document, estimate);
    }
}

fn estimate(document: &Document) -> Vec<Figures> {
    workflow::figures(&document.packing())
}
