//! Decides what the view shows. The rest of the scene only draws the [`Stage`].

use super::{
    Colouring, Hidden, Selection, Style, Tab, Teardown, View, around, line_up::line_up, moves,
};
use crate::{
    palette,
    work::{Document, Instance, InstanceId, PartId, Project, Review},
};
use bevy::{ecs::system::SystemParam, prelude::*};
use std::{collections::HashSet, sync::Arc};
use voxnest_engine::{Bounds, Job, Mesh, Mode, Transform, Volume};

/// The arguments of `Polyhedron::cover`, and how to draw it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Cover {
    pub cell: f64,
    pub clearance: f64,
    pub as_voxels: bool,
}

/// One thing to draw.
pub(crate) struct Actor {
    pub mesh: Arc<Mesh>,
    pub transform: Transform,
    pub bounds: Bounds,
    /// `None` for a generated cage.
    pub part: Option<PartId>,
    /// `None` where it stands for its part, outside any build.
    pub copy: Option<InstanceId>,
    pub is_selected: bool,
    pub is_pinned: bool,
    pub is_faulty: bool,
    pub(super) colour: Color,
    /// Draws the orthogonal polyhedron in place of the mesh.
    pub(super) cover: Option<Cover>,
}

#[derive(Resource, Default)]
pub(crate) struct Stage {
    pub actors: Vec<Actor>,
    /// Around the copies, hidden or not.
    pub bounds: Option<Bounds>,
    pub volume: Option<Volume>,
    /// The volume's size, with a finite length for a strip and no height for flat stock.
    pub size: [f64; 3],
    pub flat: bool,
    /// The height of the build, or the length used.
    pub level: Option<f64>,
    pub cut: Option<f64>,
    /// More copies or a better build may follow.
    pub live: bool,
    /// A copy has just been moved, so the camera must keep still.
    pub is_edited: bool,
}

#[derive(SystemParam)]
pub(super) struct Script<'w> {
    project: Res<'w, Project>,
    review: Res<'w, Review>,
    view: Res<'w, View>,
    selection: Res<'w, Selection>,
    hidden: Res<'w, Hidden>,
    teardown: Res<'w, Teardown>,
}

pub(super) fn set(script: Script, mut stage: ResMut<Stage>) {
    let Script { project, review, view, selection, hidden, teardown } = &script;
    let has_news = project.is_changed() || review.is_changed() || view.is_changed();
    if !(has_news || selection.is_changed() || hidden.is_changed() || teardown.is_changed()) {
        return;
    }
    let (document, layout) = (project.document(), project.layout());
    *stage = match view.tab {
        _ if document.ids.is_empty() => Stage::default(),
        Tab::Build(index) => script.build(index),
        Tab::Parts => script.parts((0..document.ids.len()).collect()),
        Tab::Leftovers => {
            let waiting = layout.waiting(&document.job).into_iter().enumerate();
            let waiting = waiting.filter(|(_, count)| *count > 0).map(|(part, _)| part);
            let left = layout
                .unplaced
                .iter()
                .map(|left| left.part)
                .filter(|&part| part < document.ids.len());
            script.parts(left.chain(waiting).collect())
        }
    };
    let stands_out = |actor: &Actor| actor.is_selected || actor.is_faulty;
    if stage.actors.iter().any(stands_out) {
        for actor in stage.actors.iter_mut().filter(|actor| !stands_out(actor)) {
            actor.colour = palette::muted(actor.colour);
        }
    }
}

/// The distinct priorities, the lowest first, each with its colour.
pub(crate) fn priorities(document: &Document) -> Vec<(i32, Color)> {
    let all: std::collections::BTreeSet<i32> =
        document.job.parts.iter().map(|part| part.priority).collect();
    let colour = |rank: usize| palette::ramp(rank as f32 / (all.len() - 1).max(1) as f32);
    all.iter().enumerate().map(|(rank, &priority)| (priority, colour(rank))).collect()
}

impl Script<'_> {
    fn actor(&self, copy: &Instance, priorities: &[(i32, Color)]) -> Actor {
        let document = self.project.document();
        let part = self.project.layout().part(&document.job, copy.part);
        let id = document.ids.get(copy.part).copied();
        let ranked = priorities.iter().find(|(priority, _)| *priority == part.priority);
        let ranked = ranked.filter(|_| self.view.colouring == Colouring::Priority);
        Actor {
            mesh: part.mesh.clone(),
            transform: copy.transform,
            bounds: copy.bounds,
            part: id,
            copy: None,
            is_selected: self.selection.has(document, copy),
            is_pinned: copy.pinned,
            is_faulty: false,
            colour: ranked
                .map_or(palette::colour(id.map_or(palette::GREY, PartId::colour)), |it| it.1),
            cover: None,
        }
    }

    fn parts(&self, parts: Vec<usize>) -> Stage {
        let document = self.project.document();
        let (copies, priorities) = (
            Instance::all(&line_up(&document.job, parts), &document.job.parts),
            priorities(document),
        );
        let shown = copies.iter().filter(|copy| !self.hidden.has(document, copy));
        Stage {
            actors: shown.map(|copy| self.actor(copy, &priorities)).collect(),
            ..Stage::around(&document.job, &copies)
        }
    }

    fn build(&self, index: usize) -> Stage {
        let (document, layout) = (self.project.document(), self.project.layout());
        let (job, copies, priorities) = (&document.job, layout.build(index), priorities(document));
        let mut stage = Stage {
            level: (!copies.is_empty()).then(|| layout.height(job, index)),
            cut: self.view.cut,
            live: self.project.is_live(),
            is_edited: !document.moved.is_empty() && !self.project.is_live(),
            ..Stage::around(job, copies)
        };
        let Some(bounds) = stage.bounds else { return stage };
        let flaws = self.review.flaws(&self.project).iter();
        let faulty: HashSet<InstanceId> = flaws.flat_map(|flaw| &flaw.copies).copied().collect();
        let moves = moves(&self.project, &self.review, &self.view);
        let mut turns = vec![None; copies.len()];
        for (turn, step) in
            moves.iter().enumerate().filter(|_| self.view.colouring == Colouring::Removal)
        {
            let colour = palette::ramp(1. - turn as f32 / (moves.len() - 1).max(1) as f32);
            step.copies.iter().for_each(|&copy| turns[copy] = Some(colour));
        }
        // A build from a file has no cells of its own.
        let cell = layout.cell.unwrap_or(stage.size[0].max(stage.size[1]) / 160.);
        let shifts = self.teardown.shifts(&moves, copies.len(), bounds);
        for ((copy, shift), turn) in copies.iter().zip(shifts).zip(turns) {
            let Some(shift) = shift.filter(|_| !self.hidden.has(document, copy)) else { continue };
            let (mut actor, is_faulty) = (self.actor(copy, &priorities), faulty.contains(&copy.id));
            let half_gap = layout.part(job, copy.part).gap.unwrap_or(job.gap) / 2.;
            actor.cover = match self.view.style {
                Style::Meshes => None,
                Style::Voxels => Some(Cover { cell, clearance: 0., as_voxels: true }),
                Style::Boxes => Some(Cover { cell, clearance: half_gap, as_voxels: false }),
            };
            let shift = Transform::translation(shift);
            actor.transform = copy.transform.then(&shift);
            actor.bounds =
                Bounds { min: shift.apply(copy.bounds.min), max: shift.apply(copy.bounds.max) };
            // A selected copy keeps its colour, to stand out from those that it meets.
            let is_red = is_faulty && !actor.is_selected;
            actor.colour = if is_red { palette::FAULT } else { turn.unwrap_or(actor.colour) };
            stage.actors.push(Actor { copy: Some(copy.id), is_faulty, ..actor });
        }
        stage
    }
}

impl Stage {
    /// The volume, for these copies but without them.
    pub(super) fn around(job: &Job, copies: &[Instance]) -> Self {
        let bounds = around(copies.iter().map(|copy| copy.bounds));
        let flat = job.mode == Mode::Sheet;
        let [x, y, z] = job.volume.size();
        let used = bounds.map_or(0., |bounds| bounds.max[0]);
        let x = if x.is_finite() { x } else { (used * 1.08).max(1.5 * y) };
        let z = if flat { 0. } else { z.min(1e3 * x.max(y)) };
        Self { bounds, volume: Some(job.volume.clone()), size: [x, y, z], flat, ..default() }
    }

    /// What a ray meets first, below the cut.
    pub fn pick(&self, origin: [f64; 3], direction: [f64; 3]) -> Option<&Actor> {
        let at = |along: f64| std::array::from_fn(|axis| origin[axis] + along * direction[axis]);
        let through = |actor: &Actor| {
            let (mut enters, mut leaves) = (0., f64::INFINITY);
            for axis in 0..3 {
                let top = self.cut.filter(|_| axis == 2).unwrap_or(f64::INFINITY);
                let ends = [actor.bounds.min[axis], actor.bounds.max[axis].min(top)];
                let [a, b] = ends.map(|end| (end - origin[axis]) / direction[axis]);
                (enters, leaves) = (f64::max(enters, a.min(b)), leaves.min(a.max(b)));
                (ends[0] <= ends[1] && enters <= leaves).then_some(())?;
            }
            let start = enters * (1. - 1e-6);
            let hit = voxnest_engine::Inspector::first_hit(
                &actor.mesh,
                &actor.transform,
                at(start),
                direction,
            )?;
            Some(start + hit).filter(|hit| *hit <= leaves * (1. + 1e-6))
        };
        let hits = self.actors.iter().filter_map(|actor| Some((through(actor)?, actor)));
        hits.min_by(|a, b| a.0.total_cmp(&b.0)).map(|hit| hit.1)
    }
}
