//! The panels around the view. They read the work and change it only by messages.

mod adjust;
mod ask;
mod browser;
mod buttons;
mod canvas;
mod clipboard;
mod commands;
mod dialogs;
mod dispatch;
mod display;
mod fields;
mod figures;
mod findings;
mod fonts;
mod form;
mod handles;
mod keys;
mod layers;
mod leftovers;
mod marks;
mod menus;
mod notices;
mod overview;
mod part_rules;
mod parts;
mod plate;
mod plot;
mod pointer;
mod powder;
mod printers;
mod projection;
mod questions;
mod reading;
mod results;
mod row;
mod run;
mod scale;
mod search;
mod settings;
mod shortcuts;
mod summary;
mod tabs;
mod theme;
mod thumbnails;
mod title;
mod toolbar;
mod tools;
mod view_bar;
mod volume;
mod welcome;

use crate::{
    scene::{Analysis, Heat, Hidden, Look, Selection, Tab, Teardown, View, Viewport},
    words,
    work::{Activity, Document, Gesture, Project, Results, Review},
};
use bevy::{
    asset::AssetEventSystems,
    camera::{CameraOutputMode, CameraUpdateSystems, visibility::RenderLayers},
    core_pipeline::tonemapping::Tonemapping,
    ecs::system::{ScheduleSystem, SystemParam},
    prelude::*,
    render::render_resource::BlendState,
    window::RequestRedraw,
};
use bevy_egui::{
    EguiContext, EguiGlobalSettings, EguiPlugin, EguiPostUpdateSet, EguiPrimaryContextPass,
    PrimaryEguiContext, egui,
};
use bevy_panorbit_camera::PanOrbitCameraSystemSet;

/// The order in which panels take their room from the window.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Slot {
    Begin,
    Toolbar,
    Parts,
    Settings,
    Tabs,
    Summary,
    ViewBar,
    InView,
    Notices,
    OverView,
}

impl Slot {
    /// Runs these systems in this slot of each frame.
    fn add<M>(self, app: &mut App, systems: impl IntoScheduleConfigs<ScheduleSystem, M>) {
        app.add_systems(EguiPrimaryContextPass, systems.in_set(self));
    }
}

pub(crate) fn plugin(app: &mut App) {
    use Slot::*;
    let slots =
        (Begin, Toolbar, Parts, Settings, Tabs, Summary, ViewBar, InView, Notices, OverView);
    app.add_plugins(EguiPlugin::default())
        .insert_resource(Room(egui::Rect::ZERO))
        .configure_sets(EguiPrimaryContextPass, slots.chain())
        // Or new letters reach the GPU a frame late, and the panels blink.
        .configure_sets(PostUpdate, EguiPostUpdateSet::PostProcessOutput.before(AssetEventSystems))
        // Or the handles would trail behind the parts.
        .configure_sets(
            PostUpdate,
            EguiPostUpdateSet::EndPass.after(PanOrbitCameraSystemSet).after(CameraUpdateSystems),
        )
        .add_systems(PreStartup, spawn_camera)
        .add_message::<parts::FocusSearch>()
        .init_resource::<printers::Draft>()
        .init_resource::<scale::Scaling>()
        .init_resource::<thumbnails::Thumbnails>()
        .add_systems(EguiPrimaryContextPass, give_rest_to_view.after(ViewBar).before(InView))
        .add_systems(EguiPrimaryContextPass, shortcuts::listen.after(OverView));
    Begin.add(app, (theme::apply.run_if(run_once), begin));
    Toolbar.add(app, (toolbar::show, thumbnails::supply));
    Parts.add(app, parts::show);
    Settings.add(app, settings::show);
    Tabs.add(app, tabs::show);
    Summary.add(app, summary::show);
    ViewBar.add(app, view_bar::show);
    InView.add(app, pointer::follow);
    Notices.add(app, notices::show);
    OverView.add(app, (printers::edit, leftovers::show, layers::show, scale::show, adjust::show));
    app.add_plugins((fonts::plugin, clipboard::plugin, title::plugin, keys::plugin))
        .add_plugins((dispatch::plugin, tools::plugin, welcome::plugin))
        .add_plugins((dialogs::plugin, questions::plugin));
}

fn spawn_camera(mut commands: Commands, mut settings: ResMut<EguiGlobalSettings>) {
    settings.auto_create_primary_context = false;
    let output_mode = CameraOutputMode::Write {
        blend_state: Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
        clear_color: ClearColorConfig::None,
    };
    commands.spawn((
        PrimaryEguiContext,
        Camera2d,
        Camera { order: 1, output_mode, clear_color: Color::NONE.into(), ..default() },
        RenderLayers::none(),
        Tonemapping::None,
        Msaa::Off,
    ));
}

/// What the panels so far have left of the window.
#[derive(Resource)]
struct Room(egui::Rect);

/// Lets each panel be a system of its own.
#[derive(SystemParam)]
struct Screen<'w, 's> {
    context: Single<'w, 's, &'static mut EguiContext, With<PrimaryEguiContext>>,
    room: ResMut<'w, Room>,
}

impl Screen<'_, '_> {
    fn context(&mut self) -> egui::Context {
        self.context.get_mut().clone()
    }

    /// All the room that is left, behind everything that floats.
    fn background(&mut self, name: &str) -> egui::Ui {
        let builder =
            egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(self.room.0);
        egui::Ui::new(self.context(), egui::Id::new(("root", name)), builder)
    }

    fn panel(&mut self, name: &str, panel: egui::Panel, contents: impl FnOnce(&mut egui::Ui)) {
        let mut root = self.background(name);
        panel.resizable(false).show(&mut root, contents);
        self.room.0 = root.available_rect_before_wrap();
    }

    /// Contents that float over a corner, a side or the middle of the view.
    fn float(
        &mut self,
        name: &str,
        at: egui::Align2,
        contents: impl FnOnce(&mut egui::Ui),
    ) -> egui::Rect {
        let room = self.room.0.shrink(14.);
        let area = egui::Area::new(egui::Id::new(name)).pivot(at).fixed_pos(at.pos_in_rect(&room));
        area.fade_in(false).show(&self.context(), contents).response.rect
    }
}

/// What the panels read, and their way of asking for a change.
#[derive(SystemParam)]
struct UiState<'w, 's> {
    project: Res<'w, Project>,
    review: Res<'w, Review>,
    activity: Res<'w, Activity>,
    view: Res<'w, View>,
    selection: Res<'w, Selection>,
    hidden: Res<'w, Hidden>,
    results: Res<'w, Results>,
    analysis: Res<'w, Analysis>,
    teardown: Res<'w, Teardown>,
    heat: Res<'w, Heat>,
    tool: Res<'w, tools::Tool>,
    commands: ParallelCommands<'w, 's>,
}

impl UiState<'_, '_> {
    fn document(&self) -> &Document {
        self.project.document()
    }

    /// The first of the selected parts, in the table's order.
    fn selected_part(&self) -> Option<&voxnest_engine::Part> {
        let mut parts = self.document().parts();
        parts.find(|(id, _)| self.selection.parts.contains(id)).map(|(_, part)| part)
    }

    fn turn_to(&self, tab: Tab) {
        self.set(View { tab, ..*self.view });
        self.send(Look::Fit);
    }

    fn send(&self, message: impl Message) {
        self.commands.command_scope(|mut commands| {
            commands.write_message(message);
            commands.write_message(RequestRedraw);
        });
    }

    /// Sends the message, if there is one.
    fn send_any(&self, message: Option<impl Message>) {
        message.into_iter().for_each(|message| self.send(message));
    }

    /// For the state of the view, which is no part of the work.
    fn set(&self, state: impl Resource) {
        self.commands.command_scope(|mut commands| commands.insert_resource(state));
        self.send(RequestRedraw);
    }
}

fn begin(mut screen: Screen, mut gesture: ResMut<Gesture>) {
    let context = screen.context();
    screen.room.0 = context.viewport_rect();
    let is_key = |event: &egui::Event| matches!(event, egui::Event::Key { pressed: true, .. });
    context.input(|input| {
        let began = input.pointer.any_pressed()
            || !input.pointer.any_down() && input.events.iter().any(is_key);
        gesture.number = Some(gesture.number.unwrap_or(0) + u64::from(began));
        gesture.is_held = input.pointer.any_down();
    });
}

fn give_rest_to_view(mut screen: Screen, mut viewport: ResMut<Viewport>) {
    let (context, room) = (screen.context(), screen.room.0);
    let zoomed = room * context.zoom_factor();
    viewport.rect = Rect::new(zoomed.min.x, zoomed.min.y, zoomed.max.x, zoomed.max.y);
    // A drag belongs to whatever it began on.
    let pointer = context.input(|input| input.pointer.press_origin().or(input.pointer.hover_pos()));
    viewport.has_pointer = pointer.is_some_and(|at| {
        let layer = context.layer_id_at(at);
        room.contains(at) && layer.is_none_or(|layer| layer.order == egui::Order::Background)
    });
}
