//! The mouse in the view: a click selects, and a drag on a handle moves or turns.

use super::{
    Desk, Screen, Slot,
    adjust::Grip,
    commands::Command,
    handles::{Drag, Handle, Handles},
    marks,
    projection::Projection,
    toolbar,
};
use crate::scene::{Actor, Analysis, Select, Stage, Teardown, Viewport};
use bevy::prelude::*;
use bevy_egui::{EguiPrimaryContextPass, egui};
use bevy_panorbit_camera::PanOrbitCamera;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(EguiPrimaryContextPass, follow.in_set(Slot::InView));
}

fn follow(
    mut screen: Screen,
    desk: Desk,
    (stage, analysis, teardown): (Res<Stage>, Res<Analysis>, Res<Teardown>),
    camera: Single<(&Camera, &Transform), With<PanOrbitCamera>>,
    mut viewport: ResMut<Viewport>,
    mut drag: Local<Option<Drag>>,
) {
    let (ui, room) = (screen.background("view"), screen.room.0);
    let response = ui.interact(room, ui.id().with("mouse"), egui::Sense::CLICK | egui::Sense::DRAG);
    let projection =
        Projection { camera: camera.0, pose: (*camera.1).into(), zoom: ui.ctx().zoom_factor() };
    let pick = |at| {
        projection
            .ray(at)
            .and_then(|[origin, direction]| stage.pick(origin.into(), direction.into()))
    };
    let painter = ui.painter_at(room);
    let pair = marks::draw(&painter, &projection, &desk, &stage, &analysis);

    let grip = Grip::of(&desk).filter(|_| !pair && teardown.done == 0.);
    let handles =
        grip.as_ref().and_then(|grip| Handles::new(&projection, grip, desk.document().job.mode));
    let (pressed_at, pointer, keys) =
        ui.input(|it| (it.pointer.press_origin(), it.pointer.latest_pos(), it.modifiers));
    let hot =
        pressed_at.or(pointer).filter(|_| viewport.has_pointer && drag.is_none()).and_then(|at| {
            let is_on_it = || {
                desk.selection.copies.len() == 1 && pick(at).is_some_and(|actor| actor.is_selected)
            };
            handles.as_ref()?.at(at).or_else(|| is_on_it().then_some(Handle::Slide))
        });
    if response.drag_started_by(egui::PointerButton::Primary) {
        *drag = hot
            .zip(grip)
            .zip(pressed_at)
            .map(|((handle, grip), from)| Drag::new(handle, grip, from));
    }
    if let (Some(drag), Some(to)) = (&mut *drag, pointer) {
        drag.go(&projection, to, keys.shift).into_iter().for_each(|edit| desk.send(edit));
        super::layers::tag(ui.ctx(), to + egui::vec2(-14., -22.), drag.words.clone());
    }
    let active = drag.as_ref().map(|drag| drag.handle).or(hot);
    handles.iter().for_each(|handles| handles.draw(&painter, active));
    viewport.is_grabbing = active.is_some();
    drag.take_if(|_| !response.dragged());

    if response.double_clicked() {
        desk.send(Command::Focus);
    } else if response.clicked() || response.secondary_clicked() {
        let hit = response.interact_pointer_pos().and_then(pick);
        let keeps = response.secondary_clicked() && hit.is_none_or(|actor| actor.is_selected);
        selection(hit, keys.command || keys.shift)
            .filter(|_| !keeps)
            .into_iter()
            .for_each(|it| desk.send(it));
    }
    response.context_menu(|ui| {
        use Command as C;
        ui.set_min_width(220.);
        toolbar::entries(
            ui,
            &desk,
            &[&[C::Pin, C::Turn, C::Focus], &[C::Hide, C::Isolate, C::ShowAll], &[C::Remove]],
        );
    });
}

fn selection(hit: Option<&Actor>, adds: bool) -> Option<Select> {
    match (hit.and_then(|hit| hit.copy), hit.and_then(|hit| hit.part)) {
        (Some(copy), _) => {
            Some(if adds { Select::ToggleCopy(copy) } else { Select::Copies(vec![copy]) })
        }
        (_, Some(part)) => {
            Some(if adds { Select::TogglePart(part) } else { Select::Parts(vec![part]) })
        }
        _ => (!adds).then_some(Select::Nothing),
    }
}
