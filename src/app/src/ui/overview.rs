//! All builds side by side: their labels, and copies that are dragged from bed to bed.

use super::{UiState, adjust::Grip, canvas::Canvas, figures, menus, theme, words};
use crate::{
    scene::{Bed, Carry, DisplayList, Select, Tab},
    work::{Edit, InstanceId, Transfer},
};
use bevy::math::DVec3;
use bevy_egui::egui::{self, Align2, Color32, FontId, Pos2, Stroke, Ui, vec2};
use std::collections::HashSet;

/// The least width of a bed on the screen, in points, for a label with its name, for one
/// in front of it, and for any.
const ROOM_FOR_NAME: f32 = 110.;
const ROOM_IN_AISLE: f32 = 60.;
const ROOM_FOR_NUMBER: f32 = 16.;

/// A copy in the hand.
pub(super) struct Lift {
    /// The point by which it was taken.
    grasp: DVec3,
    from: Bed,
    shift: DVec3,
}

impl Lift {
    /// Takes the selection with it, if the copy is part of that.
    pub fn new(canvas: &Canvas, copy: InstanceId, grasp: DVec3) -> Option<Self> {
        let Canvas { state, display, .. } = canvas;
        let builds = &state.project.layout().builds;
        let build = builds.iter().position(|build| build.iter().any(|it| it.id == copy))?;
        let unit = builds[build].iter().find(|it| it.id == copy)?.unit();
        if !state.selection.copies.contains(&unit) {
            state.send(Select::Copies(vec![unit]));
        }
        Some(Self { grasp, from: *display.beds.get(build)?, shift: DVec3::ZERO })
    }

    /// The bed that it is over.
    pub fn target<'a>(&self, display: &'a DisplayList) -> Option<&'a Bed> {
        display.bed_at(self.grasp + self.shift)
    }

    pub fn follow(&mut self, canvas: &Canvas, pointer: Pos2) {
        let Canvas { state, display, projection, .. } = canvas;
        let Some(point) = projection.on_plane(pointer, self.grasp, DVec3::Z) else { return };
        let shift = (point - self.grasp).with_z(0.);
        let before = self.target(display);
        if std::mem::replace(&mut self.shift, shift) != shift {
            state.set(Carry(Some(shift)));
        }
        if let Some(bed) = self.target(display).filter(|bed| Some(*bed) != before) {
            bevy::log::info!("carries over bed {}", bed.build + 1);
        }
    }

    /// Beside the beds, it goes back to where it was.
    pub fn let_go(self, Canvas { state, display, .. }: &Canvas) {
        state.set(Carry(None));
        let Some(target) = self.target(display) else { return };
        let shift = (self.shift + self.from.offset - target.offset).into();
        match Grip::of(state).filter(|_| *target == self.from) {
            Some(grip) => state.send(grip.moved(shift)),
            None => {
                let (copies, to) = (state.selection.copies.clone(), target.build);
                state.send(Transfer { copies, to, shift: Some(shift), duplicates: false });
            }
        }
    }
}

/// Labels the beds, and frames those that hold the selection or would take what is dropped.
pub(super) fn draw(canvas: &Canvas, target: Option<&Bed>) {
    let Canvas { state, display, projection, painter } = canvas;
    let [x, y, _] = display.size;
    let counts = state.selection.counts(&state.project);
    let faulty: HashSet<usize> =
        state.review.flaws(&state.project).iter().map(|it| it.build).collect();
    for bed in &display.beds {
        let corners = [[0., 0.], [x, 0.], [x, y], [0., y]].into_iter();
        let corners = corners.map(|[x, y]| projection.project(bed.offset + DVec3::new(x, y, 0.)));
        let Some(corners) = corners.collect::<Option<Vec<Pos2>>>() else { continue };
        let is_locked = state.project.layout().is_locked(bed.build);
        let count = counts.get(bed.build).copied().filter(|_| state.selection.copies.is_empty());
        let count = count.filter(|count| *count > 0);
        let colour = match target == Some(bed) {
            true => Some(if is_locked { theme::BAD } else { Color32::WHITE }),
            false if faulty.contains(&bed.build) => Some(theme::BAD),
            false => count.map(|_| theme::LINE),
        };
        let width = corners[0].distance(corners[1]);
        let (at, align) = match bed.is_spare {
            true => (corners[0].lerp(corners[2], 0.5), Align2::CENTER_CENTER),
            // The aisle is too narrow for it.
            false if width < ROOM_IN_AISLE => {
                (corners[0].lerp(corners[1], 0.5), Align2::CENTER_BOTTOM)
            }
            false => (corners[0].lerp(corners[1], 0.5) + vec2(0., 2.), Align2::CENTER_TOP),
        };
        let is_covered = bed.is_spare && target == Some(bed);
        if width >= ROOM_FOR_NUMBER && !is_covered && painter.clip_rect().expand(width).contains(at)
        {
            let is_roomy = width >= ROOM_FOR_NAME;
            let font = FontId::proportional(if is_roomy { 13. } else { 10.5 });
            let plain = if is_locked { theme::WARNING } else { theme::WEAK };
            let text = label(state, bed, count, is_roomy);
            let text = painter.layout_no_wrap(text, font, colour.unwrap_or(plain));
            let place = align.anchor_size(at, text.size());
            // Tall parts of the next row may stand behind it.
            painter.rect_filled(place.expand2(vec2(3., 0.)), 3., theme::WELL.gamma_multiply(0.85));
            painter.galley(place.min, text, plain);
        }
        if let Some(colour) = colour {
            painter.add(egui::Shape::closed_line(corners, Stroke::new(1.5, colour)));
        }
    }
}

/// `count` is that of the selected parts' copies on it.
fn label(state: &UiState, bed: &Bed, count: Option<usize>, is_roomy: bool) -> String {
    let document = state.document();
    if bed.is_spare {
        let noun = document.noun().to_lowercase();
        return if is_roomy { format!("+ New {noun}") } else { "+".into() };
    }
    let lock = if state.project.layout().is_locked(bed.build) { "🔒" } else { "" };
    if !is_roomy {
        return format!("{lock}{}", bed.build + 1);
    }
    let note =
        count.map_or_else(|| figures::fullness(state, bed.build), |count| format!("{count} ×"));
    let name = document.build_name(bed.build);
    let layout = state.project.layout();
    let first = layout.build(bed.build).first().filter(|_| !document.job.mix);
    let colour = first.and_then(|copy| layout.part(&document.job, copy.part).colour.as_deref());
    let colour = words::clipped(colour.unwrap_or_default(), 12);
    format!("{lock} {name}   {note}   {colour}").trim().to_owned()
}

/// The bed under the pointer, unless it is the spare one.
pub(super) fn build_at(
    Canvas { display, projection, .. }: &Canvas,
    pointer: Pos2,
) -> Option<usize> {
    let bed = display.bed_at(projection.on_plane(pointer, DVec3::ZERO, DVec3::Z)?)?;
    (display.is_overview() && !bed.is_spare).then_some(bed.build)
}

/// For a right-click on a bed.
pub(super) fn menu(ui: &mut Ui, state: &UiState, build: usize) {
    menus::style(ui);
    let name = state.document().build_name(build);
    let is_locked = state.project.layout().is_locked(build);
    if ui.button(format!("Show {name} alone")).clicked() {
        state.turn_to(Tab::Build(build));
    }
    let lock = egui::Button::new(if is_locked { "Unlock it" } else { "Lock it" });
    if ui.add_enabled(!state.project.is_live(), lock).clicked() {
        state.send(Edit::Lock(build, !is_locked));
    }
    if ui.button("Select its copies").clicked() {
        let copies = state.project.layout().build(build);
        state.send(Select::Copies(copies.iter().map(|it| it.id).collect()));
    }
    ui.separator();
    for figure in figures::on_bench(state, Some(build)) {
        ui.add_enabled(false, egui::Button::new(figure.name).shortcut_text(figure.value));
    }
}
