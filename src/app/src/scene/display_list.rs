//! Decides what the view shows. The rest of the scene only draws the [`DisplayList`].

use super::line_up::line_up;
use super::{Colouring, Cut, Groups, Heat, Hidden, Selection, Style, Tab, Teardown, View};
use super::{around, moves};
use crate::{
    palette,
    work::{Instance, InstanceId, PartId, Project, Review},
};
use bevy::{ecs::system::SystemParam, math::DVec3, prelude::*};
use std::{collections::HashSet, sync::Arc};
use voxnest_engine::{Bounds, Build, Job, Mesh, Mode, Placement, Transform, Volume};

/// Between builds that stand side by side, as a share of a bed's longer side.
const AISLE: f64 = 0.2;
/// They fill a rectangle that is about this much wider than deep.
const ASPECT: f64 = 1.1;

/// The arguments of `Polyhedron::cover`, and how to draw it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct CoverStyle {
    pub cell: f64,
    pub clearance: f64,
    pub as_voxels: bool,
}

/// One thing to draw.
pub(crate) struct Drawable {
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
    /// Its number, where objects print one at a time.
    pub turn: Option<usize>,
    /// The width of its brim.
    pub(super) brim: f64,
    pub(super) colour: Color,
    /// Draws the orthogonal polyhedron in place of the mesh.
    pub(super) cover: Option<CoverStyle>,
}

/// One of the build volumes that are drawn.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Bed {
    /// Where its origin is.
    pub offset: DVec3,
    /// One past the last is the spare bed, which copies can be dropped on.
    pub build: usize,
    pub is_spare: bool,
}

/// How far the selected copies have been dragged over the beds. The job knows nothing of it yet.
#[derive(Resource, Default, PartialEq)]
pub(crate) struct Carry(pub Option<DVec3>);

/// Everything that the view draws.
#[derive(Resource, Default)]
pub(crate) struct DisplayList {
    pub drawables: Vec<Drawable>,
    pub beds: Vec<Bed>,
    /// Around the copies, hidden or not.
    pub bounds: Option<Bounds>,
    pub volume: Option<Volume>,
    /// The volume's size, with a finite length for a strip and no height for flat stock.
    pub size: [f64; 3],
    /// What the printer itself lays on each plate, by name.
    pub fixtures: Vec<(&'static str, Bounds)>,
    /// How far from the walls the skirt begins to need room.
    pub(super) skirt: Option<f64>,
    pub flat: bool,
    pub(super) is_stack: bool,
    /// The height of the build, or the length used.
    pub level: Option<f64>,
    pub cut: Option<Cut>,
    pub(super) shows_overhangs: bool,
    /// More copies or a better build may follow.
    pub live: bool,
    /// A copy has just been moved, so the camera must keep still.
    pub is_edited: bool,
}

/// The resources that the display list is made from.
#[derive(SystemParam)]
pub(super) struct DisplayInputs<'w> {
    project: Res<'w, Project>,
    review: Res<'w, Review>,
    view: Res<'w, View>,
    selection: Res<'w, Selection>,
    hidden: Res<'w, Hidden>,
    teardown: Res<'w, Teardown>,
    heat: Res<'w, Heat>,
    carry: Res<'w, Carry>,
}

pub(super) fn set(inputs: DisplayInputs, mut display: ResMut<DisplayList>) {
    let DisplayInputs { project, review, view, selection, hidden, teardown, heat, carry } = &inputs;
    let has_news = project.is_changed() || review.is_changed() || view.is_changed();
    let has_news = has_news || heat.is_changed() || carry.is_changed();
    if !(has_news || selection.is_changed() || hidden.is_changed() || teardown.is_changed()) {
        return;
    }
    let (document, layout) = (project.document(), project.layout());
    *display = match view.tab {
        _ if document.ids.is_empty() => DisplayList::default(),
        Tab::All => inputs.all(),
        Tab::Build(index) => inputs.build(index),
        Tab::Parts => inputs.parts((0..document.ids.len()).collect()),
        Tab::Leftovers => {
            let waiting = layout.waiting(&document.job).into_iter().enumerate();
            let waiting = waiting.filter(|(_, count)| *count > 0).map(|(part, _)| part);
            let left = layout.left_over(&document.job).map(|left| left.part);
            inputs.parts(left.chain(waiting).collect())
        }
    };
    display.shows_overhangs = view.colouring == Colouring::Overhang;
    let stands_out = |drawable: &Drawable| drawable.is_selected || drawable.is_faulty;
    // Other colourings are there to be read.
    if view.colouring == Colouring::Part && display.drawables.iter().any(stands_out) {
        for drawable in display.drawables.iter_mut().filter(|drawable| !stands_out(drawable)) {
            drawable.colour = palette::muted(drawable.colour);
        }
    }
}

/// What decides the colours and the cell size of all drawables in a display list.
struct Appearance {
    groups: Groups,
    faulty: HashSet<InstanceId>,
    /// For voxels and boxes.
    cell: f64,
}

impl DisplayInputs<'_> {
    fn appearance(&self, display: &DisplayList) -> Appearance {
        let flaws = self.review.flaws(&self.project).iter();
        Appearance {
            groups: Groups::of(self.project.document(), self.view.colouring),
            faulty: flaws.flat_map(|flaw| &flaw.copies).copied().collect(),
            // A build from a file has no cells of its own.
            cell: self.project.layout().cell.unwrap_or(display.size[0].max(display.size[1]) / 160.),
        }
    }

    fn drawable(&self, copy: &Instance, groups: &Groups) -> Drawable {
        let document = self.project.document();
        let id = document.ids.get(copy.part).copied();
        let colour = match self.view.colouring {
            Colouring::Part => Some(palette::colour(id.map_or(palette::GREY, |id| id.colour))),
            Colouring::Heat => self.heat.loads().and_then(|loads| loads.colour(copy.id)),
            _ => groups.colours.get(copy.part).copied(),
        };
        Drawable {
            mesh: self.project.layout().part(&document.job, copy.part).mesh.clone(),
            transform: copy.transform,
            bounds: copy.bounds,
            part: id,
            copy: None,
            is_selected: self.selection.has(document, copy),
            is_pinned: copy.pinned && !copy.locked,
            is_faulty: false,
            turn: None,
            brim: 0.,
            colour: colour.unwrap_or(palette::NEUTRAL),
            cover: None,
        }
    }

    fn parts(&self, parts: Vec<usize>) -> DisplayList {
        let document = self.project.document();
        let copies = Instance::all(&line_up(&document.job, parts), &document.job.parts);
        let groups = Groups::of(document, self.view.colouring);
        let shown = copies.iter().filter(|copy| !self.hidden.has(document, copy));
        DisplayList {
            drawables: shown.map(|copy| self.drawable(copy, &groups)).collect(),
            ..DisplayList::around(&document.job, &copies)
        }
    }

    /// For these copies of the builds, but without them.
    fn empty(&self, copies: &[Instance]) -> DisplayList {
        let document = self.project.document();
        let live = self.project.is_live();
        let is_edited = !document.moved.is_empty() && !live;
        DisplayList { live, is_edited, ..DisplayList::around(&document.job, copies) }
    }

    fn build(&self, index: usize) -> DisplayList {
        let layout = self.project.layout();
        let copies = layout.build(index);
        let mut display = self.empty(copies);
        display.beds[0].build = index;
        display.level =
            (!copies.is_empty()).then(|| layout.height(&self.project.document().job, index));
        display.cut = self.view.cut;
        let Some(bounds) = display.bounds else { return display };
        let moves = moves(&self.project, &self.review, Some(index));
        let shifts = self.teardown.shifts(&moves, copies.len(), bounds);
        display.drawables =
            self.drawables(index, &self.appearance(&display), |copy| shifts[copy].map(Into::into));
        display
    }

    /// In rows from the back left, as text is read, and then a spare bed.
    fn all(&self) -> DisplayList {
        let builds = &self.project.layout().builds;
        let mut display = self.empty(&[]);
        let appearance = self.appearance(&display);
        let [x, y, _] = display.size;
        let top = builds.iter().flatten().map(|copy| copy.bounds.max[2]).fold(0., f64::max);
        let aisle = AISLE * x.max(y);
        // No build must hide the one behind it. A plate is seldom high all over.

        let pitch = [x + aisle, y + aisle + top * if display.is_stack { 0.8 } else { 0.4 }];
        let count = builds.len() + 1;
        let columns = (count as f64 * ASPECT * pitch[1] / pitch[0]).sqrt().round().max(2.) as usize;
        let bed = |build: usize| {
            let [column, row] = [build % columns, build / columns].map(|it| it as f64);
            let offset = DVec3::new(column * pitch[0], -row * pitch[1], 0.);
            Bed { offset, build, is_spare: build == builds.len() }
        };
        display.beds = (0..count).map(bed).collect();
        for (bed, copies) in display.beds.iter().zip(builds) {
            let is_carried = |copy: &usize| self.selection.copies.contains(&copies[*copy].unit());
            let shift = |copy| {
                Some(bed.offset + self.carry.0.filter(|_| is_carried(&copy)).unwrap_or_default())
            };
            display.drawables.extend(self.drawables(bed.build, &appearance, shift));
        }
        let room = |bed: &Bed| Bounds {
            min: (bed.offset - DVec3::Y * aisle / 2.).into(),
            max: (bed.offset + DVec3::new(x, y, if bed.is_spare { 0. } else { top })).into(),
        };
        display.bounds = around(display.beds.iter().map(room));
        display.is_edited = false;
        display
    }

    /// `shift` takes a copy's index in the build, and gives `None` for one that is not drawn.
    fn drawables(
        &self,
        build: usize,
        appearance: &Appearance,
        shift: impl Fn(usize) -> Option<DVec3>,
    ) -> Vec<Drawable> {
        let document = self.project.document();
        let layout = self.project.layout();
        let copies = layout.build(build);
        let turns = self.colours_of_removal(build);
        let order = self.order_of_printing(build);
        let cell = appearance.cell;
        let mut drawables = Vec::with_capacity(copies.len());
        for (index, copy) in copies.iter().enumerate() {
            let Some(shift) = shift(index).filter(|_| !self.hidden.has(document, copy)) else {
                continue;
            };
            let mut drawable = self.drawable(copy, &appearance.groups);
            let part = layout.part(&document.job, copy.part);
            let half_gap = part.gap.unwrap_or(document.job.gap) / 2.;
            drawable.cover = match self.view.style {
                Style::Meshes => None,
                Style::Voxels => Some(CoverStyle { cell, clearance: 0., as_voxels: true }),
                Style::Boxes => Some(CoverStyle { cell, clearance: half_gap, as_voxels: false }),
            };
            let shift = Transform::translation(shift.into());
            drawable.transform = copy.transform.then(&shift);
            drawable.bounds =
                Bounds { min: shift.apply(copy.bounds.min), max: shift.apply(copy.bounds.max) };
            drawable.copy = Some(copy.id);
            drawable.turn = order.iter().position(|other| *other == index);
            if document.job.mode() == Mode::Plate {
                drawable.brim = document.job.brim_of(part);
            }
            drawable.is_faulty = appearance.faulty.contains(&copy.id);
            // A selected copy keeps its colour, to stand out from those that it meets.
            if drawable.is_faulty && !drawable.is_selected {
                drawable.colour = palette::FAULT;
            } else if let Some(&colour) = turns.get(index) {
                drawable.colour = colour;
            }
            drawables.push(drawable);
        }
        drawables
    }

    /// The indices of the copies, if they print one at a time and the build is on show alone.
    fn order_of_printing(&self, build: usize) -> Vec<usize> {
        let job = &self.project.document().job;
        if !job.plate().sequential || self.view.build().is_none() {
            return Vec::new();
        }
        let copies =
            self.project.layout().build(build).iter().filter(|it| it.part < job.parts.len());
        let build = Build::new(copies.map(|it| Placement::new(it.part, it.transform)).collect());
        build.print_order(job)
    }

    /// For each copy of the build; the first to come out is the lightest.
    fn colours_of_removal(&self, build: usize) -> Vec<Color> {
        if self.view.colouring != Colouring::Removal {
            return Vec::new();
        }
        let moves = moves(&self.project, &self.review, Some(build));
        let mut colours = vec![palette::NEUTRAL; self.project.layout().build(build).len()];
        for (turn, step) in moves.iter().enumerate() {
            let colour = palette::ramp(1. - turn as f32 / (moves.len() - 1).max(1) as f32);
            step.copies.iter().for_each(|&copy| colours[copy] = colour);
        }
        colours
    }
}

impl DisplayList {
    /// The volume, for these copies but without them.
    pub(super) fn around(job: &Job, copies: &[Instance]) -> Self {
        let bounds = around(copies.iter().map(|copy| copy.bounds));
        let flat = job.mode() == Mode::Sheet;
        let [x, y, z] = job.machine.volume.size();
        let used = bounds.map_or(0., |bounds| bounds.max[0]);
        let x = if x.is_finite() { x } else { (used * 1.08).max(1.5 * y) };
        let z = if flat { 0. } else { z.min(1e3 * x.max(y)) };
        let plate = job.plate();
        let fixtures = [("Tower", plate.tower), ("Purge line", plate.purge_line)];
        Self {
            bounds,
            beds: vec![Bed::default()],
            volume: Some(job.machine.volume.clone()),
            size: [x, y, z],
            flat,
            is_stack: job.mode() == Mode::Stack,
            fixtures: fixtures.into_iter().filter_map(|(name, zone)| Some((name, zone?))).collect(),
            skirt: plate.skirt.filter(|skirt| !plate.margin_only && *skirt > 0.),
            ..default()
        }
    }

    pub fn is_overview(&self) -> bool {
        self.beds.len() > 1
    }

    /// The bed that a point of the floor is on, or nearly on.
    pub fn bed_at(&self, point: DVec3) -> Option<&Bed> {
        let slack = AISLE * self.size[0].max(self.size[1]) / 2.;
        let is_within =
            |at: DVec3, axis: usize| (-slack..self.size[axis] + slack).contains(&at[axis]);
        self.beds.iter().find(|bed| (0..2).all(|axis| is_within(point - bed.offset, axis)))
    }
}
