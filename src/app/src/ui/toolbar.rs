//! The bar at the top: the menus, undo and redo, and the ways out.

use super::menus::{self, entries};
use super::{Screen, UiState, ask::Ask, commands::Command, reading, theme, words};
use crate::{
    scene::Look,
    work::{Export, Format, Leave, Recent, WayOfReading},
};
use bevy::prelude::*;
use bevy_egui::egui::containers::menu::{MenuButton, MenuConfig};
use bevy_egui::egui::{self, Button, PopupCloseBehavior, RichText, Ui, vec2};
use std::sync::LazyLock;
use voxnest_formats::{Installed, Slicer};

pub(super) fn show(
    mut screen: Screen,
    state: UiState,
    recent: Res<Recent>,
    mut way: ResMut<WayOfReading>,
) {
    let is_wide = screen.room.0.width() > 1150.;
    let left = |ui: &mut Ui| {
        logo(ui);
        if is_wide {
            ui.label(RichText::new("voxnest").size(19.).strong());
            ui.add_space(10.);
        }
        ui.spacing_mut().item_spacing.x = 2.;
        ui.visuals_mut().widgets.inactive.weak_bg_fill = egui::Color32::TRANSPARENT;
        menu_bar(ui, &state, &recent);
        let stays_open = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        MenuButton::new("Reading")
            .config(stays_open)
            .ui(ui, |ui| reading::controls(ui, &mut way.0));
        menu(ui, Button::new("Help"), |ui| {
            Command::Help.entry(ui, &state);
            ui.add_enabled(false, Button::new(concat!("voxnest ", env!("CARGO_PKG_VERSION"))));
        });
        ui.add_space(16.);
        Command::Undo.button(ui, &state, Button::new("⟲ Undo"));
        Command::Redo.button(ui, &state, Button::new("⟳ Redo"));
        ui.add_space(16.);
        if state.activity.reading {
            ui.weak("Reading…");
        }
    };
    let right = |ui: &mut Ui| {
        let text = if state.activity.exporting { "Writing…" } else { "Export…" };
        way_out(ui, &state, text, true, |ui| formats(ui, &state));
        if !state.document().is_flat() {
            way_out(ui, &state, "Open in…", false, |ui| programs(ui, &state));
        }
        Command::Save.button(ui, &state, Button::new("Save"));
        if !state.document().ids.is_empty() {
            let suffix = if state.project.is_unsaved() { "  (not saved)" } else { "" };
            let name = words::clipped(&state.project.name(), if is_wide { 24 } else { 12 });
            ui.weak(name + suffix);
        }
    };
    let panel = egui::Panel::top("toolbar").frame(theme::panel(14, 9));
    screen.panel("toolbar", panel, |ui| theme::row(ui, left, right));
}

fn menu(ui: &mut Ui, button: Button, contents: impl FnOnce(&mut Ui)) {
    MenuButton::from_button(button).ui(ui, |ui| {
        menus::style(ui);
        contents(ui);
    });
}

fn menu_bar(ui: &mut Ui, state: &UiState, recent: &Recent) {
    use Command as C;
    menu(ui, Button::new("File"), |ui| {
        entries(ui, state, &[&[C::New, C::Open]]);
        ui.add_enabled_ui(!recent.files.is_empty(), |ui| {
            ui.menu_button("Open recent", |ui| {
                for file in &recent.files {
                    if theme::button(ui, &words::place(file), &file.display().to_string()) {
                        state.send(Leave::Open(file.clone()));
                    }
                }
            });
        });
        let adding = [C::AddFiles, C::AddFolder, C::TopUp, C::SettingsFrom, C::ReloadAll];
        entries(ui, state, &[&[], &adding, &[C::Save, C::SaveAs, C::Export], &[C::Quit]]);
    });
    menu(ui, Button::new("Edit"), |ui| {
        let selecting = [C::SelectAll, C::Deselect, C::Search];
        let arranging = [C::Pin, C::Lock, C::Turn, C::Duplicate];
        entries(ui, state, &[&[C::Undo, C::Redo], &selecting, &arranging]);
        menus::send_to(ui, state, "Send to");
        ui.menu_button("Shape", |ui| {
            menus::style(ui);
            menus::shape(ui, state);
        });
        entries(ui, state, &[&[C::Remove], &[C::Pack, C::Improve, C::Stop]]);
    });
    menu(ui, Button::new("View"), |ui| {
        let sides = [Look::Corner, Look::Top, Look::Front, Look::Side, Look::Bottom].map(C::Look);
        let builds = [C::AllBuilds, C::PreviousBuild, C::NextBuild];
        let framing = [C::Look(Look::Fit), C::Look(Look::Selection), C::Measure];
        entries(ui, state, &[&builds, &sides, &framing, &[C::Hide, C::Isolate, C::ShowAll]]);
        ui.separator();
        egui::gui_zoom::zoom_menu_buttons(ui);
    });
}

/// A menu that opens only for a verified result.
fn way_out(
    ui: &mut Ui,
    state: &UiState,
    text: &str,
    is_main: bool,
    contents: impl FnOnce(&mut Ui),
) {
    match Command::Export.obstacle(state) {
        Some(why) => _ = ui.add_enabled(false, Button::new(text)).on_disabled_hover_text(why),
        None => menu(ui, if is_main { theme::primary(text) } else { Button::new(text) }, contents),
    }
}

fn formats(ui: &mut Ui, state: &UiState) {
    let flat = state.document().is_flat();
    let groups = [
        ("Builds", Format::builds(flat)),
        ("For a program", Format::programs(flat)),
        ("Reports", Format::reports()),
    ];
    let usual = Format::usual(state.document());
    if let Format::For(slicer) = usual {
        ui.add_space(4.);
        ui.label(theme::caption("The project"));
        let entry = ui.button(format!("{slicer} project, with its settings"));
        if entry.clicked() {
            state.send(Ask::Export(usual));
        }
    }
    let printer = state.document().job.machine.printer.as_deref();
    let has_preform = printer.is_some_and(|printer| printer.preform_machine.is_some());
    for (title, formats) in groups.into_iter().filter(|group| !group.1.is_empty()) {
        ui.add_space(4.);
        ui.label(theme::caption(title));
        for format in formats.into_iter().filter(|it| *it != usual || !matches!(it, Format::For(_)))
        {
            let entry = ui
                .add_enabled(format != Format::PreForm || has_preform, Button::new(format.title()));
            if entry.on_disabled_hover_text("Choose a Formlabs printer first.").clicked() {
                state.send(Ask::Export(format));
            }
        }
    }
}

fn programs(ui: &mut Ui, state: &UiState) {
    static SLICERS: LazyLock<Vec<Installed>> = LazyLock::new(Slicer::installed);
    if SLICERS.is_empty() {
        ui.label("No slicer was found on this computer. Use Export, and open the file in yours.");
    }
    for installed in &*SLICERS {
        let entry = ui.button(installed.slicer.to_string());
        if entry.on_hover_text(installed.program.display().to_string()).clicked() {
            state.send(Export::OpenIn(installed.clone()));
        }
    }
}

/// Three pieces that nest into a square.
fn logo(ui: &mut egui::Ui) {
    let (rect, _) = ui.allocate_exact_size(vec2(21., 21.), egui::Sense::hover());
    for (cell, colour) in [0, 1, 1, 0, 2, 1, 0, 0, 1].into_iter().enumerate() {
        let corner = rect.min + vec2((cell % 3) as f32, (cell / 3) as f32) * 7.;
        let square = egui::Rect::from_min_size(corner, vec2(6., 6.));
        ui.painter().rect_filled(square, 1., theme::part_colour(colour));
    }
}
