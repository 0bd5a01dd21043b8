//! What an empty window says, and files dropped on the window.

use super::{Screen, Slot, UiState, commands::Command, theme, words};
use crate::{
    Step,
    window::is_on_wayland,
    work::{Leave, Open, Recent},
};
use bevy::prelude::*;
use bevy_egui::egui;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, take_drops.before(Step::Work));
    Slot::OverView.add(app, show);
}

fn take_drops(mut drops: MessageReader<FileDragAndDrop>, mut open: MessageWriter<Open>) {
    let path = |event: &FileDragAndDrop| match event {
        FileDragAndDrop::DroppedFile { path_buf, .. } => Some(path_buf.clone()),
        _ => None,
    };
    let files: Vec<_> = drops.read().filter_map(path).collect();
    if !files.is_empty() {
        open.write(Open::Files(files));
    }
}

fn show(mut screen: Screen, state: UiState, recent: Res<Recent>) {
    if !state.document().ids.is_empty() {
        return;
    }
    screen.float("welcome", egui::Align2::CENTER_CENTER, |ui| {
        theme::card().inner_margin(32).show(ui, |ui| {
            ui.set_width(320.);
            ui.vertical_centered(|ui| {
                if state.activity.reading {
                    ui.heading("Reading…");
                    return;
                }
                // winit gets no drops on Wayland.
                let title = if is_on_wayland() { "Add your parts" } else { "Drop your parts here" };
                ui.label(egui::RichText::new(title).size(26.).strong());
                ui.add_space(4.);
                ui.label("Then choose a printer and press Pack.");
                ui.add_space(16.);
                let mut offer = |button| ui.add_sized([220., 34.], button).clicked();
                state.send_any(offer(theme::primary("Add parts…")).then_some(Command::AddFiles));
                let open = egui::Button::new("Open a job or a project…");
                state.send_any(offer(open).then_some(Command::Open));
                let samples = egui::Button::new("Try the sample parts");
                state.send_any(offer(samples).then_some(Open::Samples));
                ui.add_space(16.);
                ui.weak("STL, OBJ, 3MF and STEP, DXF and SVG drawings,\nfolders, orders, jobs and slicer projects");
                if !recent.files.is_empty() {
                    ui.add_space(12.);
                    ui.label(theme::caption("Recent"));
                }
                for file in recent.files.iter().take(4) {
                    let link = ui.link(egui::RichText::new(words::place(file)).color(theme::LINE));
                    if link.on_hover_text(file.display().to_string()).clicked() {
                        state.send(Leave::Open(file.clone()));
                    }
                }
            });
        });
    });
}
