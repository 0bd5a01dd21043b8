//! Checks the document after every change.
//! Invariant: only a verified packing of the document as it now stands is given out for export.

use super::wording::for_the_window;
use super::{Derived, Document, Gesture, InstanceId, Notices, PartId, Project, Workers};
use bevy::prelude::*;
use std::{collections::HashSet, sync::Arc};
use voxnest_engine::{Fault, Inspector, Packing, Unplaced, Verified};

#[derive(Clone)]
pub(crate) enum Verdict {
    Passed(Arc<Verified>),
    Failed(Vec<Flaw>),
}

/// A fault, in terms that outlast an edit.
#[derive(Clone)]
pub(crate) struct Flaw {
    pub build: usize,
    pub copies: Vec<InstanceId>,
    pub message: String,
}

/// What does not stop an export, but should be known.
#[derive(Default)]
pub(crate) struct Cautions {
    pub too_large: HashSet<PartId>,
    /// Copies for which the rules of orientation and caging are waived.
    pub exempt: Vec<InstanceId>,
    /// Each leftover, with its cause and its cure.
    explanations: Vec<(Unplaced, String)>,
}

/// Each value's key is the document's revision.
#[derive(Resource, Default)]
pub(crate) struct Review {
    pub inspector: Arc<Inspector>,
    verdict: Derived<u64, Verdict>,
    /// Those of the copies that are being moved, which come much sooner than a verdict.
    conflicts: Derived<u64, Vec<Flaw>>,
    cautions: Derived<u64, Cautions>,
    /// On builds that keep every rule, and may still print badly.
    advice: Derived<u64, Vec<String>>,
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Review>().add_systems(Update, review.in_set(super::Phase::Review));
}

impl Review {
    pub fn verdict(&self, project: &Project) -> Option<&Verdict> {
        self.verdict.get(&project.document().revision).filter(|_| !project.is_live())
    }

    /// The verdict's, or until there is one, the last that were found for a copy on the move.
    pub fn flaws(&self, project: &Project) -> &[Flaw] {
        let is_moving = !project.document().moved.is_empty() && !project.is_live();
        let judged = self.verdict.latest().map_or(0, |(revision, _)| *revision);
        match (self.verdict(project), self.conflicts.latest()) {
            (Some(Verdict::Failed(flaws)), _) => flaws,
            (None, Some((revision, flaws))) if is_moving && *revision > judged => flaws,
            _ => &[],
        }
    }

    pub fn cautions(&self) -> Option<&Cautions> {
        self.cautions.latest().map(|(_, cautions)| cautions)
    }

    pub fn advice(&self, project: &Project) -> &[String] {
        let advice = self.advice.get(&project.document().revision).filter(|_| !project.is_live());
        advice.map_or(&[], Vec::as_slice)
    }

    /// One for each piece of advice, and one for all exempt copies.
    pub fn warning_count(&self, project: &Project) -> usize {
        let has_exempt = self.cautions().is_some_and(|cautions| !cautions.exempt.is_empty());
        self.advice(project).len() + usize::from(has_exempt)
    }

    /// Why copies are left over. The cure takes a worker, so it comes a moment later.
    pub fn explain(&self, left: &Unplaced) -> String {
        let mut known = self.cautions().into_iter().flat_map(|cautions| &cautions.explanations);
        let found = known.find(|(other, _)| other == left);
        found.map_or_else(|| left.reason.to_string(), |(_, text)| text.clone())
    }

    /// The result to export, or why there is none.
    pub fn exportable(&self, project: &Project) -> Result<&Arc<Verified>, &'static str> {
        let Document { job, layout, .. } = project.document();
        match self.verdict(project) {
            _ if project.is_live() => Err("Wait for the packing to end, or stop it."),
            _ if !layout.has_run() => Err("Pack the parts first."),
            _ if layout.has_waiting(job) => Err("Some copies are not packed yet. Pack again."),
            _ if layout.builds.is_empty() => Err("No part was placed."),
            None => Err("Wait for the check to end."),
            Some(Verdict::Failed(_)) => Err("The build has faults. Mend them, or pack again."),
            Some(Verdict::Passed(verified)) => Ok(verified),
        }
    }

    /// Spares the second check of a run's result.
    pub(super) fn accept(&mut self, document: &Document, verified: Verified) {
        self.verdict.set(document.revision, Verdict::Passed(Arc::new(verified)));
    }
}

fn review(
    mut shared: ResMut<Review>,
    mut notices: ResMut<Notices>,
    project: Res<Project>,
    gesture: Res<Gesture>,
    workers: Res<Workers>,
) {
    let Review { inspector, verdict, conflicts, cautions, advice } =
        shared.bypass_change_detection();
    let quiet = notices.bypass_change_detection();
    let is_judged = verdict.receive(quiet);
    let has_news =
        is_judged | conflicts.receive(quiet) | cautions.receive(quiet) | advice.receive(quiet);
    let (document, revision) = (project.document(), project.document().revision);
    if !document.moved.is_empty() && verdict.get(&revision).is_none() {
        let inspector = inspector.clone();
        let work = move |document: &_| conflicts_of_moved(&inspector, document);
        conflicts.want(revision, &workers, "Checking", document, work);
    }
    if !gesture.is_held || document.moved.is_empty() {
        if document.layout.has_run() {
            let inspector = inspector.clone();
            verdict.want(revision, &workers, "Checking", document, move |it| judge(&inspector, it));
        }
        cautions.want(revision, &workers, "Checking", document, cautions_of);
    }
    if let Some(Verdict::Passed(verified)) = verdict.get(&revision) {
        advice.want(revision, &workers, "Checking", verified, |verified| {
            verified.packing().advice().iter().map(|it| for_the_window(&it.to_string())).collect()
        });
    }
    match verdict.get(&revision).filter(|_| is_judged) {
        Some(Verdict::Passed(_)) => info!("verified"),
        Some(Verdict::Failed(_)) => info!("found faults"),
        None => {}
    }
    if has_news {
        shared.set_changed();
    }
}

fn flaw(document: &Document, build: usize, fault: Fault) -> Flaw {
    let copies =
        fault.placements.iter().filter_map(|&index| document.layout.build(build).get(index));
    // The panels name the build in their own words.
    let message = fault.message.trim_start_matches(&format!("build {}: ", build + 1));
    Flaw { build, copies: copies.map(|copy| copy.id).collect(), message: for_the_window(message) }
}

fn judge(inspector: &Inspector, document: &Document) -> Verdict {
    match inspector.verify(document.packing()) {
        Ok(verified) => Verdict::Passed(Arc::new(verified)),
        Err(faults) => Verdict::Failed(
            faults.0.into_iter().map(|fault| flaw(document, fault.build, fault)).collect(),
        ),
    }
}

fn conflicts_of_moved(inspector: &Inspector, document: &Document) -> Vec<Flaw> {
    let Packing { job, builds, .. } = document.packing();
    let mut flaws = Vec::new();
    for (index, (build, copies)) in builds.iter().zip(&document.layout.builds).enumerate() {
        let moved: Vec<usize> =
            (0..copies.len()).filter(|&at| document.moved.contains(&copies[at].id)).collect();
        if !moved.is_empty() {
            let faults = inspector.conflicts(&job, build, &moved);
            flaws.extend(faults.into_iter().map(|fault| flaw(document, index, fault)));
        }
    }
    flaws
}

fn cautions_of(document: &Document) -> Cautions {
    let Document { job, layout, .. } = document;
    let too_large = document.parts().filter(|(_, part)| job.is_too_large(part));
    let explained = |left: &Unplaced| (left.clone(), for_the_window(&left.explain(job)));
    Cautions {
        too_large: too_large.map(|(id, _)| id).collect(),
        exempt: layout.copies().filter(|copy| copy.exempt).map(|copy| copy.id).collect(),
        explanations: layout.unplaced.iter().map(explained).collect(),
    }
}
