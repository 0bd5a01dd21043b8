//! The Results side of the right panel: the job's earlier results, to compare and to go back to.

use super::{UiState, figures, form, theme, words};
use crate::work::{Document, Kept, Recall, have_same_builds};
use bevy_egui::egui::{self, RichText, Ui};

pub(super) fn show(ui: &mut Ui, state: &UiState) {
    form::heading(ui, "Results of this job");
    if state.results.kept.is_empty() {
        ui.weak("Each result of packing is kept here, so that you can try other rules, compare, and go back.");
    }
    for kept in state.results.kept.iter().rev() {
        ui.push_id(kept.number, |ui| card(ui, state, kept));
    }
}

fn card(ui: &mut Ui, state: &UiState, kept: &Kept) {
    let Document { job, layout, .. } = &kept.document;
    let is_on_bench = have_same_builds(&kept.document, state.document());
    let edge = if is_on_bench { theme::ACCENT } else { theme::RULE };
    let frame = theme::card().inner_margin(8).fill(theme::WELL).stroke((1., edge));
    frame.show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 2.;
        theme::titled(ui, format!("{}. {}", kept.number, kept.origin), |ui| {
            state.send_any(theme::cross(ui, "Forget it").then_some(Recall::Forget(kept.number)));
            if is_on_bench && rules(&kept.document) == rules(state.document()) {
                ui.weak("On show");
                return;
            }
            let button = ui.add_enabled(!state.project.is_live(), egui::Button::new("Go back"));
            if button.on_hover_text("With the parts and the rules that it had").clicked() {
                state.send(Recall::GoBack(kept.number));
            }
        });
        ui.spacing_mut().interact_size.y = 0.;
        ui.label(RichText::new(rules(&kept.document)).small().weak());
        let figures = figures::of(job, layout, kept.figures(), None);
        let grid =
            egui::Grid::new("figures").min_col_width(72.).min_row_height(0.).spacing([4., 1.]);
        grid.show(ui, |ui| {
            for row in figures.chunks(3) {
                row.iter().for_each(|it| _ = ui.label(theme::caption(it.name).size(10.)));
                ui.end_row();
                row.iter().for_each(|it| _ = ui.label(&it.value));
                ui.end_row();
            }
        });
        let missing = layout.missing(job);
        if missing > 0 {
            let copies = words::count(missing, "copy", "copies");
            ui.colored_label(theme::WARNING, format!("{copies} left over"));
        }
    });
}

/// What most often differs from one try to the next.
fn rules(document: &Document) -> String {
    let job = &document.job;
    let mut rules = Vec::from_iter(document.printer.clone());
    rules.push(format!("gap {} mm", words::length(job.gap)));
    rules.extend(job.rotations.as_ref().map(|set| words::clipped(&format!("rotations {set}"), 24)));
    rules.extend(job.powder().max_density.map(|cap| format!("at most {}", words::percent(cap))));
    rules.extend(job.powder().tilt.map(|tilt| format!("tilt {tilt}°")));
    rules.extend(job.plate().lay_flat.then(|| "laid flat".into()));
    rules.extend(voxnest_formats::workflow::room_kept(job));
    rules.push(words::count(document.copies(), "copy", "copies"));
    rules.join(", ")
}
