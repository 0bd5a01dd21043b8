//! The strip over the view: the figures of what is on show, and its standing.
//! Invariant: it says "Verified" only over the verified builds, as they will be printed.

use super::{Screen, UiState, commands::Command, figures, findings, theme, words};
use crate::{
    scene::{Sidebar, Tab, Teardown, View},
    work::Verdict,
};
use bevy_egui::egui::{self, Color32, RichText, Ui};

/// It never changes, or the view would jump while a copy is dragged.
const HEIGHT: f32 = 72.;

pub(super) fn show(mut screen: Screen, state: UiState) {
    if !matches!(state.view.tab, Tab::All | Tab::Build(_)) {
        return;
    }
    let is_wide = screen.room.0.width() > 560.;
    let panel = egui::Panel::top("summary").exact_size(HEIGHT).frame(theme::panel(14, 6));
    screen.panel("summary", panel, |ui| {
        ui.spacing_mut().interact_size.y = 0.;
        ui.spacing_mut().item_spacing = egui::vec2(if is_wide { 26. } else { 13. }, 0.);
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        ui.horizontal_top(|ui| {
            for figure in figures::on_bench(&state, state.view.build()) {
                let column = ui.vertical(|ui| {
                    ui.label(theme::caption(figure.name).size(10.5));
                    let size = if is_wide { 19. } else { 15. };
                    ui.label(RichText::new(figure.value).size(size).strong());
                });
                column.response.interact(egui::Sense::hover()).on_hover_text(figure.hint);
            }
        });
        ui.add_space(if is_wide { 5. } else { 9. });
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
        ui.style_mut().override_font_id = Some(egui::FontId::proportional(13.));
        ui.spacing_mut().item_spacing.x = 12.;
        let way_back = |ui: &mut Ui| {
            if state.teardown.done > 0. {
                if link(ui, "Put it back", theme::LINE).clicked() {
                    state.set(Teardown::default());
                }
            } else if Command::ShowAll.obstacle(&state).is_none() {
                Command::ShowAll.wire(link(ui, "Partly hidden. Show all", theme::LINE), &state);
            }
        };
        theme::row(ui, |ui| standing(ui, &state), way_back);
    });
}

fn link(ui: &mut Ui, text: &str, colour: Color32) -> egui::Response {
    ui.link(RichText::new(text).color(colour))
}

fn point_to_findings(ui: &mut Ui, state: &UiState, text: &str, colour: Color32) {
    if link(ui, text, colour).on_hover_text("Lists them under Inspect").clicked() {
        state.set(View { sidebar: Sidebar::Inspect, ..*state.view });
    }
}

fn standing(ui: &mut Ui, state: &UiState) {
    let job = &state.document().job;

    let flaws = state.review.flaws(&state.project);
    let waiting: usize = state.project.layout().waiting(job).iter().sum();
    if state.project.is_live() {
        ui.weak("Packing… This is not verified yet.");
    } else if state.teardown.done > 0. {
        ui.colored_label(theme::WARNING, "Being taken apart. This is not how it prints.");
    } else if let Some(first) = flaws.first() {
        let own = flaws.iter().find(|flaw| Some(flaw.build) == state.view.build());

        let count = words::count(flaws.len(), "fault", "faults");
        point_to_findings(ui, state, &format!("⚠ {count}"), theme::BAD);
        ui.weak(own.map_or_else(|| findings::with_place(state, first), |own| own.message.clone()));
    } else if waiting > 0 {
        let copies = words::count(waiting, "copy is", "copies are");
        ui.colored_label(theme::WARNING, format!("⚠ {copies} not packed yet. Press Repack."));
    } else if let Some(Verdict::Passed(_)) = state.review.verdict(&state.project) {
        ui.colored_label(theme::GOOD, format!("✔ Verified, gap {} mm", words::length(job.gap)));
        let warnings = state.review.warning_count(&state.project);
        if warnings > 0 {
            let text = format!("⚠ {}", words::count(warnings, "warning", "warnings"));
            point_to_findings(ui, state, &text, theme::WARNING);
        }
    } else {
        ui.weak("Checking…");
    }
}
