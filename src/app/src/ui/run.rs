//! The search: its method and time, Pack, Keep improving and Stop, and how it is going.

use super::{UiState, commands::Command, form, plot, theme};
use crate::work::{Preferences, Progress};
use bevy_egui::egui::{self, Ui};
use voxnest_engine::{Mode, Stage, Strategy};

const PLOT: f32 = 92.;
const BUTTON: f32 = 36.;

/// A low window has room for it only while it moves.
fn has_plot(ui: &Ui, state: &UiState) -> bool {
    let is_roomy = ui.ctx().viewport_rect().height() >= 760.;
    state.project.is_live() || is_roomy && !state.project.layout().trace.is_empty()
}

pub(super) fn height(ui: &Ui, state: &UiState) -> f32 {
    126. + if has_plot(ui, state) { PLOT + 6. } else { 0. }
}

pub(super) fn show(ui: &mut Ui, state: &UiState) {
    let progress = state.activity.packing;
    if has_plot(ui, state) {
        let layout = state.project.layout();
        let quantity = match (state.document().job.mode(), layout.builds.len()) {
            (Mode::Plate, _) => ("Plates", ""),
            (Mode::Sheet, ..2) => ("Length", " mm"),
            (Mode::Sheet, _) => ("Total length", " mm"),
            (_, ..2) => ("Height", " mm"),
            _ => ("Total height", " mm"),
        };
        plot::history(ui, PLOT, quantity, &layout.trace, progress.map(|progress| progress.seconds));
    }
    match progress {
        Some(progress) => running(ui, state, progress),
        None => resting(ui, state),
    }
}

fn button(ui: &mut Ui, state: &UiState, command: Command, width: f32, button: egui::Button) {
    let add = |ui: &mut Ui| ui.add_sized([width, BUTTON], button);
    command.wire(ui.add_enabled_ui(command.obstacle(state).is_none(), add).inner, state);
}

fn resting(ui: &mut Ui, state: &UiState) {
    let (document, width) = (state.document(), ui.available_width());
    let methods = [
        (Strategy::Greedy, "Quick", "One greedy pass"),
        (Strategy::Auto, "Best", "The quick pass, improved for the time below"),
        (Strategy::Genetic, "Genetic", "A genetic algorithm on the order of the parts"),
    ];
    let Preferences { options, seconds, effort, .. } = &document.preferences;
    let fields = state.preference_fields();
    let method = ui.horizontal(|ui| form::segments(ui, width, &options.strategy, &methods)).inner;
    fields.set(|it| &mut it.options.strategy, method);
    let caption = ("Search time", "How long to look for a better build, unless an effort is set");
    let field =
        |ui: &mut Ui| form::number(ui, caption, *seconds, &form::Scale(0.1..=86_400., " s"));
    fields.set(|it| &mut it.seconds, ui.add_enabled_ui(effort.is_none(), field).inner);
    ui.style_mut().text_styles.insert(egui::TextStyle::Button, egui::FontId::proportional(15.));
    ui.horizontal(|ui| {
        if !document.layout.has_run() {
            return button(ui, state, Command::Pack, width, theme::primary("Pack"));
        }
        let is_done = state.review.exportable(&state.project).is_ok();
        let repack = if is_done { egui::Button::new("Repack") } else { theme::primary("Repack") };
        button(ui, state, Command::Pack, 100., repack);
        button(ui, state, Command::Improve, width - 108., egui::Button::new("Keep improving"));
    });
}

fn running(ui: &mut Ui, state: &UiState, progress: Progress) {
    let doing = match progress.stage {
        Stage::Verifying => "Verifying",
        _ if progress.stopping => "Stopping",
        Stage::Voxelizing => "Preparing the parts",
        Stage::Placing => "Placing",
        _ => "Improving",
    };
    let percent = format!("{:.0} %", progress.done * 100.);
    theme::row(ui, |ui| _ = ui.label(format!("{doing}…")), |ui| _ = ui.weak(percent));
    ui.add(egui::ProgressBar::new(progress.done as f32).desired_height(6.));
    ui.add_space(20.);
    let stop = egui::Button::new("Stop and keep the best");
    button(ui, state, Command::Stop, ui.available_width(), stop);
}
