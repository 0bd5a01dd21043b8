//! The card at the foot of the view: where the selected copies are, and what can be done to them.

use super::{Screen, UiState, commands::Command, form, menus, theme, tools::Tool, words};
use crate::{
    scene::around,
    work::{Edit, Instance, InstanceId, middle},
};
use bevy::math::DVec3;
use bevy_egui::egui::{self, Button, Ui};
use voxnest_engine::{Bounds, Transform};

/// The copies that were clicked, as they lie now. They move and turn as one.
pub(super) struct Grip {
    poses: Vec<(InstanceId, Transform)>,
    bounds: Bounds,
}

impl Grip {
    pub fn of(state: &UiState) -> Option<Self> {
        if state.selection.copies.is_empty() || state.project.is_live() {
            return None;
        }
        let chosen = || state.selection.on_show(&state.project, &state.view);
        if chosen().any(|copy| copy.locked) {
            return None;
        }
        let bounds = around(chosen().map(|copy| copy.bounds))?;
        Some(Self { poses: chosen().map(|copy| (copy.id, copy.transform)).collect(), bounds })
    }

    pub fn middle(&self) -> DVec3 {
        middle(&self.bounds)
    }

    pub fn moved(&self, by: [f64; 3]) -> Edit {
        self.after(Transform::translation(by))
    }

    /// Turns them round their middle, and then moves them.
    pub fn turned(&self, turn: Transform, by: [f64; 3]) -> Edit {
        let [there, back] =
            [-self.middle(), self.middle()].map(|shift| Transform::translation(shift.into()));
        self.after(there.then(&turn).then(&back).then(&Transform::translation(by)))
    }

    fn after(&self, motion: Transform) -> Edit {
        Edit::Place(self.poses.iter().map(|(id, pose)| (*id, pose.then(&motion))).collect())
    }
}

pub(super) fn show(mut screen: Screen, state: UiState) {
    let chosen: Vec<_> = state.selection.on_show(&state.project, &state.view).collect();
    let Some(first) = chosen.first().filter(|_| *state.tool == Tool::Select) else { return };
    let part = state.project.layout().part(&state.document().job, first.part);
    let width = (screen.room.0.width() - 52.).min(520.);
    screen.float("adjust", egui::Align2::CENTER_BOTTOM, |ui| {
        theme::card().inner_margin(egui::Margin::symmetric(10, 8)).show(ui, |ui| {
            ui.set_width(width);
            ui.spacing_mut().item_spacing.y = 4.;
            let title = match chosen.len() {
                1 => part.name.clone(),
                count if chosen.iter().all(|copy| copy.part == first.part) => {
                    format!("{count} × {}", part.name)
                }
                count => words::count(count, "copy", "copies"),
            };
            theme::titled(ui, title, |ui| actions(ui, &state, &chosen));
            if let Some(grip) = Grip::of(&state).filter(|_| state.view.build().is_some()) {
                let turn = (chosen.len() == 1)
                    .then(|| part.start_pose().inverse().then(&first.transform).angles());
                ui.horizontal(|ui| numbers(ui, &state, &grip, turn));
            }
        });
    });
}

/// From the right.
fn actions(ui: &mut Ui, state: &UiState, chosen: &[&Instance]) {
    ui.spacing_mut().item_spacing.x = 3.;
    ui.menu_button("More…", |ui| menus::of_selection(ui, state));
    if chosen.iter().all(|copy| copy.locked) {
        ui.add_space(6.);
        ui.colored_label(theme::WARNING, "🔒 Locked");
        return;
    }
    menus::send_to(ui, state, "Send to…");
    let is_pinned = chosen.iter().all(|copy| copy.pinned);
    let pin = Button::new(if is_pinned { "Pinned" } else { "Pin" }).selected(is_pinned);
    Command::Pin.button(ui, state, pin);
}

/// `angles` are those of a single copy, from its start pose.
fn numbers(ui: &mut Ui, state: &UiState, grip: &Grip, angles: Option<[f64; 3]>) {
    let each = (ui.available_width() - 78.) / 6.;
    let flat = state.document().is_flat();
    ui.spacing_mut().item_spacing.x = 3.;
    ui.small("At");
    let hint = "the lowest corner of the selection's box, in mm";
    for axis in 0..if flat { 2 } else { 3 } {
        let old = grip.bounds.min[axis];
        if let Some(new) = form::along(ui, each, axis, hint, old, &form::POSITION) {
            state.send(grip.moved((DVec3::AXES[axis] * (new - old)).into()));
        }
    }
    ui.add_space(10.);
    let Some(old) = angles else {
        return Command::Turn.button(ui, state, Button::new(Command::Turn.words().0));
    };
    ui.small("Turn");
    let hint = "degrees about this axis; X is turned first";
    for axis in if flat { 2 } else { 0 }..3 {
        let mut new = old;
        if let Some(angle) = form::along(ui, each, axis, hint, old[axis], &form::ANGLE) {
            new[axis] = angle;
            let turn = Transform::rotation(old).inverse().then(&Transform::rotation(new));
            state.send(grip.turned(turn, [0.; 3]));
        }
    }
}
