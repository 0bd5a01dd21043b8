//! The mouse in the view: a click selects, and a drag moves or turns.

use super::{
    Screen, Slot, UiState,
    adjust::Grip,
    commands::Command,
    handles::{Drag, Handle, Handles},
    marks, menus,
    overview::{self, Lift},
    projection::Projection,
    theme,
    tools::Tool,
};
use crate::scene::{Analysis, DisplayList, Drawable, Select, Tab, Teardown, Viewport};
use bevy::prelude::*;
use bevy_egui::{
    EguiPrimaryContextPass,
    egui::{self, Painter, PointerButton, Pos2, Response},
};
use bevy_panorbit_camera::PanOrbitCamera;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(EguiPrimaryContextPass, follow.in_set(Slot::InView));
}

/// What the mouse is in the middle of.
#[derive(Default)]
struct Hand {
    drag: Option<Drag>,
    lift: Option<Lift>,
    /// The build whose bed the open menu is for.
    menu_of: Option<usize>,
}

/// The view in this frame.
struct Frame<'a, 'w, 's> {
    state: &'a UiState<'w, 's>,
    display: &'a DisplayList,
    projection: Projection<'a>,
    painter: Painter,
    response: Response,
    pointer: Option<Pos2>,
    /// Where the button went down, or else the pointer, while that is over the view.
    aim: Option<Pos2>,
}

fn follow(
    mut screen: Screen,
    state: UiState,
    (display, analysis, teardown): (Res<DisplayList>, Res<Analysis>, Res<Teardown>),
    camera: Single<(&Camera, &Transform), With<PanOrbitCamera>>,
    mut viewport: ResMut<Viewport>,
    mut hand: Local<Hand>,
) {
    let ui = screen.background("view");
    let room = screen.room.0;
    let pointer = ui.input(|input| input.pointer.latest_pos());
    let aim = ui.input(|input| input.pointer.press_origin()).or(pointer);
    let frame = Frame {
        state: &state,
        display: &display,
        projection: Projection {
            camera: camera.0,
            pose: (*camera.1).into(),
            zoom: ui.ctx().zoom_factor(),
        },
        painter: ui.painter_at(room),
        response: ui.interact(room, ui.id().with("mouse"), egui::Sense::CLICK | egui::Sense::DRAG),
        pointer,
        aim: aim.filter(|_| viewport.has_pointer),
    };
    let Frame { painter, projection, .. } = &frame;
    let shows_pair = marks::draw(painter, projection, &state, &display, &analysis);
    if display.is_overview() {
        let target = hand.lift.as_ref().and_then(|lift| lift.target(&display));
        overview::draw(painter, projection, &state, &display, target);
    }
    if teardown.done > 0. {
        painter.rect_stroke(room, 0., (2., theme::WARNING), egui::StrokeKind::Inside);
    }
    viewport.is_grabbing = false;
    if *state.tool != Tool::Select {
        return state.tool.follow(
            &state,
            &display,
            (painter, projection),
            frame.aim,
            frame.response.clicked(),
        );
    }
    if display.is_overview() || hand.lift.is_some() {
        viewport.is_grabbing = frame.carry(&mut hand.lift);
    } else if !shows_pair && teardown.done == 0. {
        viewport.is_grabbing = frame.handle(&mut hand.drag);
    }
    frame.click(&mut hand.menu_of);
}

impl Frame<'_, '_, '_> {
    fn drawable_at(&self, at: Pos2) -> Option<&Drawable> {
        self.projection.pick(self.display, at).map(|hit| hit.drawable)
    }

    /// Drags copies over the beds. True if the left button is not the camera's.
    fn carry(&self, lift: &mut Option<Lift>) -> bool {
        let aim = self.aim.filter(|_| lift.is_none() && !self.state.project.is_live());
        let hit = aim.and_then(|at| self.projection.pick(self.display, at));
        if self.response.drag_started_by(PointerButton::Primary) {
            *lift = hit
                .as_ref()
                .and_then(|hit| Lift::new(self.state, self.display, hit.drawable.copy?, hit.point));
        }
        if let (Some(lift), Some(pointer)) = (&mut *lift, self.pointer) {
            lift.follow(self.state, self.display, &self.projection, pointer);
        }
        if let Some(lift) = lift.take_if(|_| !self.response.dragged()) {
            lift.let_go(self.state, self.display);
        }
        hit.is_some() || lift.is_some()
    }

    /// Draws the selection's handles, and drags them. True if the left button is not the camera's.
    fn handle(&self, drag: &mut Option<Drag>) -> bool {
        let state = self.state;
        let grip = Grip::of(state);
        let mode = state.document().job.mode();
        let handles = grip.as_ref().and_then(|grip| Handles::new(&self.projection, grip, mode));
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
            drag.go(&self.projection, to, is_fine).into_iter().for_each(|edit| state.send(edit));
            theme::tag(&self.painter, to + egui::vec2(-14., -22.), drag.words.clone());
        }
        let active = drag.as_ref().map(|drag| drag.handle).or(hot);
        handles.iter().for_each(|handles| handles.draw(&self.painter, active));
        drag.take_if(|_| !self.response.dragged());
        active.is_some()
    }

    fn click(&self, menu_of: &mut Option<usize>) {
        let Self { state, response, .. } = self;
        let at = response.interact_pointer_pos();
        let build = || overview::build_at(self.display, &self.projection, at?);
        if response.double_clicked() {
            match build() {
                Some(build) => state.turn_to(Tab::Build(build)),
                None => state.send(Command::Focus),
            }
        } else if response.clicked() || response.secondary_clicked() {
            let hit = at.and_then(|at| self.drawable_at(at));
            let keeps =
                response.secondary_clicked() && hit.is_none_or(|drawable| drawable.is_selected);
            let adds = response.ctx.input(|input| input.modifiers.command || input.modifiers.shift);
            selection(hit, adds).filter(|_| !keeps).into_iter().for_each(|it| state.send(it));
            *menu_of = build().filter(|_| hit.is_none());
        }
        response.context_menu(|ui| match *menu_of {
            Some(build) => overview::menu(ui, state, build),
            None => menus::of_selection(ui, state),
        });
    }
}

fn selection(hit: Option<&Drawable>, adds: bool) -> Option<Select> {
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
