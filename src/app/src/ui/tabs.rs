//! The bar over the view: what to look at.

use super::{Screen, UiState, commands::Command, figures, menus, theme};
use crate::scene::Tab;
use bevy_egui::egui::{self, Button, RichText, Ui};

/// What a build's tab needs with its name, and with only its number.
const NAMED_TAB: f32 = 72.;
const NUMBERED_TAB: f32 = 27.;
const LEFTOVERS_TAB: f32 = 104.;

pub(super) fn show(mut screen: Screen, state: UiState) {
    if state.document().ids.is_empty() {
        return;
    }
    let mut tab = state.view.tab;
    let lock = |ui: &mut Ui| {
        if let Some(build) = state.view.build() {
            let is_locked = state.project.layout().is_locked(build);
            let text = RichText::new(if is_locked { "Locked" } else { "Lock" }).size(13.);
            ui.spacing_mut().button_padding.x = 4.;
            let button = Button::new(text).selected(is_locked).min_size(egui::vec2(52., 0.));
            Command::Lock.button(ui, &state, button);
        }
    };
    // The tabs stay as they are, whether the lock is shown or not.
    let room = screen.room.0.width() - 180.;
    let panel = egui::Panel::top("tabs").frame(theme::panel(10, 8));
    screen.panel("tabs", panel, |ui| theme::row(ui, |ui| tabs(ui, &state, &mut tab, room), lock));
    if tab != state.view.tab {
        state.turn_to(tab);
    }
}

/// `room` is for the builds and the leftovers.
fn tabs(ui: &mut Ui, state: &UiState, tab: &mut Tab, room: f32) {
    let job = &state.document().job;
    let layout = state.project.layout();
    let live = state.project.is_live();
    ui.spacing_mut().item_spacing.x = 2.;
    ui.spacing_mut().button_padding.x = 8.;
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    ui.selectable_value(tab, Tab::Parts, "Parts")
        .on_hover_text("One of each, beside the empty volume");
    let builds = layout.builds.len().max(usize::from(live));
    if builds > 1 {
        ui.selectable_value(tab, Tab::All, "All").on_hover_text("Side by side, with their totals");
    }
    let leftovers = if live || !layout.has_run() { 0 } else { layout.missing(job) };
    let each = (room - if leftovers > 0 { LEFTOVERS_TAB } else { 0. }) / builds.max(1) as f32;
    if each < NUMBERED_TAB {
        stepper(ui, state, tab, builds);
    } else {
        for index in 0..builds {
            let name = match each < NAMED_TAB {
                true => (index + 1).to_string(),
                false => state.document().build_name(index),
            };
            let text = marked(state, index, name);
            ui.selectable_value(tab, Tab::Build(index), text)
                .on_hover_text(state.document().build_name(index));
        }
    }
    if leftovers > 0 {
        let colour = if *tab == Tab::Leftovers { egui::Color32::WHITE } else { theme::WARNING };
        let waits = layout.has_waiting(job);
        let text = format!("{leftovers} {}", if waits { "unpacked" } else { "left over" });
        ui.selectable_value(tab, Tab::Leftovers, RichText::new(text).color(colour));
    }
}

/// Red and underlined, if the build has faults.
fn marked(state: &UiState, build: usize, name: String) -> RichText {
    match state.review.flaws(&state.project).iter().any(|flaw| flaw.build == build) {
        true if state.view.build() == Some(build) => RichText::new(name).underline(),
        true => RichText::new(name).color(theme::BAD).underline(),
        false => RichText::new(name),
    }
}

/// For more builds than the bar has room for.
fn stepper(ui: &mut Ui, state: &UiState, tab: &mut Tab, builds: usize) {
    let document = state.document();
    Command::PreviousBuild.button(ui, state, Button::new("⏴"));
    let text = match state.view.build() {
        Some(index) => document.build_name(index),
        None => format!("{builds} {}s", document.noun().to_lowercase()),
    };
    let button =
        Button::new(text).selected(state.view.build().is_some()).min_size(egui::vec2(84., 0.));
    egui::Popup::menu(&ui.add(button)).show(|ui| {
        menus::style(ui);
        egui::ScrollArea::vertical().max_height(380.).show_rows(ui, 24., builds, |ui, rows| {
            for index in rows {
                let name = marked(state, index, document.build_name(index));
                let entry = Button::selectable(*tab == Tab::Build(index), name);
                if ui.add(entry.shortcut_text(figures::fullness(state, index))).clicked() {
                    *tab = Tab::Build(index);
                }
            }
        });
    });
    Command::NextBuild.button(ui, state, Button::new("⏵"));
}
