//! The entries that several menus share.

use super::{UiState, commands::Command};
use crate::work::{Open, Reshape, Transfer};
use bevy_egui::egui::{self, Ui};
use voxnest_formats::Units;

pub(super) const UNITS: [(Units, &str); 6] = [
    (Units::Millimetres, "millimetres"),
    (Units::Centimetres, "centimetres"),
    (Units::Metres, "metres"),
    (Units::Inches, "inches"),
    (Units::Points, "points, 72 to the inch"),
    (Units::Pixels, "pixels, 96 to the inch"),
];

/// Gives a menu its width and its spacing.
pub(super) fn style(ui: &mut Ui) {
    ui.set_min_width(230.);
    ui.spacing_mut().button_padding = egui::vec2(8., 2.);
    ui.spacing_mut().interact_size.y = 24.;
    ui.spacing_mut().item_spacing.y = 1.;
}

/// Groups of commands, with lines between them.
pub(super) fn entries(ui: &mut Ui, state: &UiState, groups: &[&[Command]]) {
    for (index, group) in groups.iter().enumerate() {
        if index > 0 {
            ui.separator();
        }
        group.iter().for_each(|command| command.entry(ui, state));
    }
}

/// For a right-click on a copy or on a row.
pub(super) fn of_selection(ui: &mut Ui, state: &UiState) {
    use Command as C;
    style(ui);
    entries(ui, state, &[&[C::Pin, C::Turn, C::Duplicate]]);
    send_to(ui, state, "Send to");
    ui.separator();
    shape(ui, state);
    let viewing = [C::Look(crate::scene::Look::Selection), C::Hide, C::Isolate, C::ShowAll];
    entries(ui, state, &[&[], &viewing, &[C::Remove]]);
}

/// What changes the selected parts' shapes.
pub(super) fn shape(ui: &mut Ui, state: &UiState) {
    use Command as C;
    entries(ui, state, &[&[C::LayOnFace, C::Scale]]);
    ui.add_enabled_ui(C::Scale.obstacle(state).is_none(), |ui| {
        ui.menu_button("Mirror", |ui| entries(ui, state, &[&[0, 1, 2].map(C::Mirror)]));
    });
    let source = state.selected_part().map(|part| part.source.to_lowercase()).unwrap_or_default();
    let has_open_unit = [".stl", ".obj", ".dxf", ".svg"].iter().any(|end| source.ends_with(end));
    ui.add_enabled_ui(has_open_unit && C::Reload.obstacle(state).is_none(), |ui| {
        ui.menu_button("Read the file as", |ui| {
            for (units, name) in UNITS {
                if ui.button(name).clicked() {
                    let parts = state.selection.part_list(state.document());
                    state.send(Open::Reshape(parts, Reshape::InUnits(units)));
                }
            }
        });
    });
    entries(ui, state, &[&[C::Split, C::Replace, C::Reload]]);
}

/// A button that lists the builds which the selected copies can go to.
pub(super) fn send_to(ui: &mut Ui, state: &UiState, text: &str) {
    let document = state.document();
    let can_send = Command::Pin.obstacle(state).is_none() && !document.is_strip();
    let list = |ui: &mut Ui| {
        style(ui);
        let counts = state.selection.counts(&state.project);
        let chosen = || state.selection.on_show(&state.project, &state.view).map(|copy| copy.id);
        let entry = |ui: &mut Ui, to: usize, name: String, note: String, is_open: bool| {
            if ui.add_enabled(is_open, egui::Button::new(name).shortcut_text(note)).clicked() {
                state.send(Transfer {
                    copies: chosen().collect(),
                    to,
                    shift: None,
                    duplicates: false,
                });
            }
        };
        let new = format!("A new {}", document.noun().to_lowercase());
        entry(ui, counts.len(), new, String::new(), true);
        let all = chosen().count();
        egui::ScrollArea::vertical().max_height(300.).show(ui, |ui| {
            for (to, &count) in counts.iter().enumerate() {
                let is_locked = document.layout.is_locked(to);
                let is_home = count == all && state.view.build().is_none_or(|build| build == to);
                let note = match is_locked {
                    true => "locked".into(),
                    false => super::figures::fullness(state, to),
                };
                entry(ui, to, document.build_name(to), note, !is_locked && !is_home);
            }
        });
    };
    ui.add_enabled_ui(can_send, |ui| ui.menu_button(text, list));
}
