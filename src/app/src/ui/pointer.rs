//! The mouse in the view: a click selects, and a drag moves or turns.

use super::handles::{Drag, Handle, Handles};
use super::overview::{self, Lift};
use super::{Screen, UiState, adjust::Grip, canvas::Canvas, commands::Command};
use super::{marks, menus, projection::Projection, theme, tools::Tool};
use crate::scene::{DisplayList, Drawable, Look, Select, Tab, Viewport};
use bevy::prelude::*;
use bevy_egui::egui::{self, PointerButton, Pos2, Response};
use bevy_panorbit_camera::PanOrbitCamera;

/// What the mouse is in the middle of.
#[derive(Default)]
pub(super) struct Hand {
    drag: Option<Drag>,
    lift: Option<Lift>,
    /// The build whose bed the open menu is for.
    menu_of: Option<usize>,
}

/// The mouse in this frame.
struct Mouse<'a, 'w, 's> {
    canvas: &'a Canvas<'a, 'w, 's>,
    response: Response,
    pointer: Option<Pos2>,
    /// Where the button went down, or else the pointer, while that is over the view.
    aim: Option<Pos2>,
}

pub(super) fn follow(
    mut screen: Screen,
    state: UiState,
    display: Res<DisplayList>,
    camera: Single<(&Camera, &Transform), With<PanOrbitCamera>>,
    mut viewport: ResMut<Viewport>,
    mut hand: Local<Hand>,
) {
    let ui = screen.background("view");
    let room = screen.room.0;
    let pointer = ui.input(|input| input.pointer.latest_pos());
    let aim = ui.input(|input| input.pointer.press_origin()).or(pointer);
    let projection =
        Projection { camera: camera.0, pose: (*camera.1).into(), zoom: ui.ctx().zoom_factor() };
    let painter = ui.painter_at(room);
    let canvas = &Canvas { state: &state, display: &display, projection, painter };
    let response = ui.interact(room, ui.id().with("mouse"), egui::Sense::CLICK | egui::Sense::DRAG);
    let mouse = Mouse { canvas, response, pointer, aim: aim.filter(|_| viewport.has_pointer) };
    let shows_pair = marks::draw(canvas);
    if display.is_overview() {
        overview::draw(canvas, hand.lift.as_ref().and_then(|lift| lift.target(&display)));
    }
    if state.teardown.done > 0. {
        canvas.painter.rect_stroke(room, 0., (2., theme::WARNING), egui::StrokeKind::Inside);
    }
    viewport.is_grabbing = false;
    if *state.tool != Tool::Select {
        return state.tool.follow(canvas, mouse.aim, mouse.response.clicked());
    }
    if display.is_overview() || hand.lift.is_some() {
        viewport.is_grabbing = mouse.carry(&mut hand.lift);
    } else if !shows_pair && state.teardown.done == 0. {
        viewport.is_grabbing = mouse.handle(&mut hand.drag);
    }
    mouse.click(&mut hand.menu_of);
}

impl Mouse<'_, '_, '_> {
    fn drawable_at(&self, at: Pos2) -> Option<&Drawable> {
        self.canvas.pick(at).map(|hit| hit.drawable)
    }

    /// Drags copies over the beds. True if the left button is not the camera's.
    fn carry(&self, lift: &mut Option<Lift>) -> bool {
        let aim = self.aim.filter(|_| lift.is_none() && !self.canvas.state.project.is_live());
        let hit = aim.and_then(|at| self.canvas.pick(at));
        if self.response.drag_started_by(PointerButton::Primary) {
            *lift =
                hit.as_ref().and_then(|hit| Lift::new(self.canvas, hit.drawable.copy?, hit.point));
        }
        if let (Some(lift), Some(pointer)) = (&mut *lift, self.pointer) {
            lift.follow(self.canvas, pointer);
        }
        if let Some(lift) = lift.take_if(|_| !self.response.dragged()) {
            lift.let_go(self.canvas);
        }
        hit.is_some() || lift.is_some()
    }

    /// Draws the selection's handles, and drags them. True if the left button is not the camera's.
    fn handle(&self, drag: &mut Option<Drag>) -> bool {
        let Canvas { state, projection, painter, .. } = self.canvas;
        let grip = Grip::of(state);
        let mode = state.document().job.mode();
        let handles = grip.as_ref().and_then(|grip| Handles::new(projection, grip, mode));
        let hot = self.aim.filter(|_| drag.is_none()).and_then(|at| {
            let is_on_it = || {
                state.selection.copies.len() == 1
                    && self.drawable_at(at).is_some_and(|it| it.is_selected)
            };
            handles.as_ref()?.at(at).or_else(|| is_on_it().then_some(Handle::Slide))
        });
        if self.response.drag_started_by(PointerButton::Primary) {
            let start = hot.zip(grip).zip(self.aim);
            *drag = start.map(|((handle, grip), from)| Drag::new(handle, grip, from));
        }
        if let (Some(drag), Some(to)) = (&mut *drag, self.pointer) {
            let is_fine = self.response.ctx.input(|input| input.modifiers.shift);
            state.send_any(drag.go(projection, to, is_fine));
            theme::tag(painter, to + egui::vec2(-14., -22.), drag.words.clone());
        }
        let active = drag.as_ref().map(|drag| drag.handle).or(hot);
        handles.iter().for_each(|handles| handles.draw(painter, active));
        drag.take_if(|_| !self.response.dragged());
        active.is_some()
    }

    fn click(&self, menu_of: &mut Option<usize>) {
        let (state, response) = (self.canvas.state, &self.response);
        let at = response.interact_pointer_pos();
        let build = || overview::build_at(self.canvas, at?);
        if response.double_clicked() {
            match build() {
                Some(build) => state.turn_to(Tab::Build(build)),
                None => state.send(Command::Look(Look::Selection)),
            }
        } else if response.clicked() || response.secondary_clicked() {
            let hit = at.and_then(|at| self.drawable_at(at));
            let keeps =
                response.secondary_clicked() && hit.is_none_or(|drawable| drawable.is_selected);
            let adds = response.ctx.input(|input| input.modifiers.command || input.modifiers.shift);
            state.send_any(selection(hit, adds).filter(|_| !keeps));
            *menu_of = build().filter(|_| hit.is_none());
        }
        response.context_menu(|ui| match *menu_of {
            Some(build) => overview::menu(ui, state, build),
            None => menus::of_selection(ui, state),
        });
    }
}

fn selection(hit: Option<&Drawable>, adds: bool) -> Option<Select> {
    Some(match (hit.and_then(|hit| hit.copy), hit.and_then(|hit| hit.part)) {
        (Some(copy), _) if adds => Select::ToggleCopy(copy),
        (Some(copy), _) => Select::Copies(vec![copy]),
        (_, Some(part)) if adds => Select::TogglePart(part),
        (_, Some(part)) => Select::Parts(vec![part]),
        _ if adds => return None,
        _ => Select::Nothing,
    })
}
