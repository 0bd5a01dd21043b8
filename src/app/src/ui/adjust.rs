//! The card at the foot of the view: where the selected copies are, and what can be done to them.

use super::{Desk, Screen, Slot, commands::Command, form, theme, words};
use crate::{
    scene::{around, start_pose},
    work::{Edit, InstanceId},
};
use bevy::{
    math::DVec3,
    prelude::{App, IntoScheduleConfigs},
};
use bevy_egui::{
    EguiPrimaryContextPass,
    egui::{self, Button, Ui},
};
use voxnest_engine::{Bounds, Transform};

/// The copies that were clicked, as they lie now. They move and turn as one.
pub(super) struct Grip {
    poses: Vec<(InstanceId, Transform)>,
    bounds: Bounds,
}

impl Grip {
    pub fn of(desk: &Desk) -> Option<Self> {
        if desk.selection.copies.is_empty() || desk.project.is_live() {
            return None;
        }
        let chosen = || desk.selection.on_show(&desk.project, &desk.view);
        let bounds = around(chosen().map(|copy| copy.bounds))?;
        Some(Self { poses: chosen().map(|copy| (copy.id, copy.transform)).collect(), bounds })
    }

    pub fn middle(&self) -> DVec3 {
        DVec3::from(self.bounds.min).midpoint(self.bounds.max.into())
    }

    pub fn moved(&self, by: [f64; 3]) -> Edit {
        self.after(Transform::translation(by))
    }

    /// By degrees about X, Y and Z, round the middle.
    pub fn turned(&self, degrees: [f64; 3]) -> Edit {
        self.turned_and_moved(degrees, [0.; 3])
    }

    pub fn turned_and_moved(&self, degrees: [f64; 3], by: [f64; 3]) -> Edit {
        self.after(
            self.about_middle(Transform::rotation(degrees)).then(&Transform::translation(by)),
        )
    }

    fn about_middle(&self, turn: Transform) -> Transform {
        let [there, back] =
            [-self.middle(), self.middle()].map(|shift| Transform::translation(shift.into()));
        there.then(&turn).then(&back)
    }

    fn after(&self, motion: Transform) -> Edit {
        Edit::Place(self.poses.iter().map(|(id, pose)| (*id, pose.then(&motion))).collect())
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_systems(EguiPrimaryContextPass, show.in_set(Slot::OverView));
}

fn show(mut screen: Screen, desk: Desk) {
    let chosen: Vec<_> = desk.selection.on_show(&desk.project, &desk.view).collect();
    let Some(first) = chosen.first() else { return };
    let part = desk.project.layout().part(&desk.document().job, first.part);
    let width = (screen.room.0.width() - 58.).min(520.);
    screen.float("adjust", egui::Align2::CENTER_BOTTOM, |ui| {
        theme::card().show(ui, |ui| {
            ui.set_width(width);
            let title = match chosen.len() {
                1 => part.name.clone(),
                count if chosen.iter().all(|copy| copy.part == first.part) => {
                    format!("{count} × {}", part.name)
                }
                count => words::count(count, "copy", "copies"),
            };
            let is_pinned = chosen.iter().all(|copy| copy.pinned);
            theme::row(
                ui,
                |ui| _ = ui.strong(title),
                |ui| {
                    ui.spacing_mut().item_spacing.x = 3.;
                    for command in [Command::Remove, Command::Isolate, Command::Hide] {
                        command.button(ui, &desk, Button::new(command.words().0));
                    }
                    Command::Pin.button(
                        ui,
                        &desk,
                        Button::new(if is_pinned { "Pinned" } else { "Pin" }).selected(is_pinned),
                    );
                },
            );
            if let Some(grip) = Grip::of(&desk) {
                let turn = (chosen.len() == 1)
                    .then(|| start_pose(part).inverse().then(&first.transform).angles());
                ui.horizontal(|ui| numbers(ui, &desk, &grip, turn));
            }
        });
    });
}

/// `angles` are those of a single copy, from its start pose.
fn numbers(ui: &mut Ui, desk: &Desk, grip: &Grip, angles: Option<[f64; 3]>) {
    let (width, corner, flat) =
        (ui.available_width() - 124., grip.bounds.min, desk.document().is_flat());
    ui.weak("At (mm)");
    let hint = "the lowest corner of the selection's box, in mm";
    let new = ui.scope(|ui| match flat {
        true => {
            let [x, y] = [0, 1]
                .map(|axis| form::drag(ui, width * 0.28, hint, corner[axis], &form::POSITION));
            x.or(y).map(|_| [x.unwrap_or(corner[0]), y.unwrap_or(corner[1]), corner[2]])
        }
        false => form::triple(ui, width * 0.55, hint, corner, &form::POSITION),
    });
    if let Some(new) = new.inner {
        desk.send(grip.moved((DVec3::from(new) - DVec3::from(corner)).into()));
    }
    let Some(old) = angles else {
        return Command::Turn.button(ui, desk, Button::new(Command::Turn.words().0));
    };
    ui.add_space(4.);
    ui.weak("Turn");
    let new = match flat {
        true => form::drag(ui, width * 0.3, "Degrees about Z", old[2], &form::ANGLE)
            .map(|z| [old[0], old[1], z]),
        false => form::triple(
            ui,
            width * 0.45,
            "degrees about this axis; X is turned first",
            old,
            &form::ANGLE,
        ),
    };
    if let Some(new) = new {
        let turn = Transform::rotation(old).inverse().then(&Transform::rotation(new));
        desk.send(grip.after(grip.about_middle(turn)));
    }
}
