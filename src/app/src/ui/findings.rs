//! The Inspect side of the right panel: how to draw the build, and what is known about it.

use super::{UiState, display, form, row::shorten, theme, words};
use crate::scene::{Look, Select, Teardown, moves};
use crate::work::{Flaw, InstanceId, Verdict};
use bevy_egui::egui::{self, RichText, Ui};

const MOST_FAULTS: usize = 50;

pub(super) fn show(ui: &mut Ui, state: &UiState) {
    faults(ui, state);
    display::show(ui, state);
    let Some(build) = state.view.build().filter(|_| !state.project.is_live()) else {
        ui.add_space(10.);
        ui.weak("The order of removal and the closest pairs appear here when one finished build is on show.");
        return;
    };
    if state.document().job.mode() == voxnest_engine::Mode::Stack {
        removal(ui, state, build);
    }
    pairs(ui, state, build);
}

fn removal(ui: &mut Ui, state: &UiState, build: usize) {
    form::heading(ui, "Taking it apart");
    let moves = moves(&state.project, &state.review, Some(build));
    if moves.is_empty() {
        ui.weak(match state.document().job.allow_interlock {
            true => "Not worked out, since linked parts are allowed.",
            false => "Known once the build is verified.",
        });
        return;
    }
    let (Teardown { mut done, mut is_playing }, count) = (*state.teardown, moves.len() as f64);
    ui.horizontal(|ui| {
        let button = egui::Button::new(if is_playing { "⏸" } else { "▶" });
        let button = ui.add_sized([32., form::HEIGHT], button);
        if button.on_hover_text("Plays the order of removal").clicked() {
            (is_playing, done) = (!is_playing, if done < count { done } else { 0. });
        }
        ui.spacing_mut().slider_width = ui.available_width();
        let slider = egui::Slider::new(&mut done, 0.0..=count).show_value(false);
        is_playing &= !ui.add(slider.trailing_fill(true)).dragged();
    });
    if (Teardown { done, is_playing }) != *state.teardown {
        state.set(Teardown { done, is_playing });
    }
    let Some(step) = moves.get(done as usize) else {
        ui.weak("All parts are out.");
        return;
    };
    let name = match step.takes_out {
        true => name_of(state, build, step.copies[0]).to_owned(),
        false => format!("{} parts together", step.copies.len()),
    };
    let way = step
        .direction
        .map_or("with turns".into(), |side| format!("toward {}", side.to_string().to_uppercase()));
    let text = format!("{} of {count}, {way}: {name}", done as usize + 1);
    ui.add(egui::Label::new(RichText::new(text).weak()).truncate());
}

fn pairs(ui: &mut Ui, state: &UiState, build: usize) {
    form::heading(ui, "Closest pairs");
    let Some(pairs) = state.analysis.pairs() else {
        ui.weak("Measuring…");
        return;
    };
    if pairs.is_empty() {
        ui.weak("There is only one copy.");
    }

    ui.spacing_mut().item_spacing.y = 3.;
    for (ids, pair) in pairs {
        let (font, room) = (egui::FontId::proportional(12.), ui.available_width() - 90.);
        let name = |index| shorten(ui, name_of(state, build, index), font.clone(), room);
        let names = RichText::new(pair.placements.map(name).join("\n")).size(12.);
        let entry =
            egui::Button::selectable(is_selected(state, ids), names).frame_when_inactive(true);
        let entry = entry
            .right_text(format!("{:.2} mm", pair.distance))
            .min_size(egui::vec2(ui.available_width(), 24.));
        let hint = "Shows only these two, and where they come closest";
        if ui.add(entry).on_hover_text(hint).clicked() {
            point_out(state, ids);
            state.send(Select::Isolate);
        }
    }
}

fn name_of<'a>(state: &'a UiState, build: usize, copy: usize) -> &'a str {
    let layout = state.project.layout();
    layout.build(build).get(copy).map_or("", |it| &layout.part(&state.document().job, it.part).name)
}

pub(super) fn is_selected(state: &UiState, ids: &[InstanceId]) -> bool {
    let selected = &state.selection.copies;
    !ids.is_empty() && selected.len() == ids.len() && ids.iter().all(|id| selected.contains(id))
}

/// With the name of its build, where there are several.
pub(super) fn with_place(state: &UiState, flaw: &Flaw) -> String {
    match state.project.layout().builds.len() {
        ..2 => flaw.message.clone(),
        _ => format!("{}: {}", state.document().build_name(flaw.build), flaw.message),
    }
}

fn point_out(state: &UiState, ids: &[InstanceId]) {
    state.send(Select::ShowAll);
    state.send(Select::Copies(ids.to_vec()));
    state.send(Look::Selection);
}

fn faults(ui: &mut Ui, state: &UiState) {
    let flaws = state.review.flaws(&state.project);
    let exempt = state.review.cautions().map_or(&[][..], |cautions| &cautions.exempt);
    let entry = |ui: &mut Ui, text: &str, ids: &[InstanceId]| {
        let entry =
            egui::Button::selectable(is_selected(state, ids), RichText::new(text).small()).wrap();
        let entry = entry.frame_when_inactive(true).min_size(egui::vec2(ui.available_width(), 0.));
        if ui.add(entry).clicked() {
            point_out(state, ids);
        }
    };
    if !flaws.is_empty() {
        form::heading(ui, &words::count(flaws.len(), "fault", "faults"));
        theme::list(190.).id_salt("faults").show(ui, |ui| {
            for flaw in flaws.iter().take(MOST_FAULTS) {
                entry(ui, &with_place(state, flaw), &flaw.copies);
            }
            if flaws.len() > MOST_FAULTS {
                ui.weak(format!("and {} more", flaws.len() - MOST_FAULTS));
            }
        });
        return;
    }

    let is_verified = matches!(state.review.verdict(&state.project), Some(Verdict::Passed(_)));
    let warnings = state.review.warning_count(&state.project);
    if warnings == 0 || !is_verified {
        return;
    }
    form::heading(ui, &words::count(warnings, "warning", "warnings"));
    if !exempt.is_empty() {
        let copies = words::count(exempt.len(), "copy is", "copies are");
        let cure = "Unpin and repack, or export as it is.";
        entry(ui, &format!("{copies} exempt from the rules of rotation and cage. {cure}"), exempt);
    }
    for text in state.review.advice(&state.project) {
        ui.label(RichText::new(words::sentence(text)).small().color(theme::WARNING));
    }
}
