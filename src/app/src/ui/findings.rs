//! The Inspect side of the right panel: how to draw the build, and what is known about it.

use super::{UiState, display, form, row::shorten, theme, words};
use crate::{
    scene::{Analysis, Heat, Look, Select, Teardown, moves},
    work::{InstanceId, Verdict},
};
use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_egui::egui::{self, RichText, Ui};

const MOST_FAULTS: usize = 50;

#[derive(SystemParam)]
pub(super) struct Findings<'w> {
    analysis: Res<'w, Analysis>,
    teardown: Res<'w, Teardown>,
    heat: Res<'w, Heat>,
}

impl Findings<'_> {
    pub fn show(&self, ui: &mut Ui, state: &UiState) {
        faults(ui, state);
        display::show(ui, state, &self.heat);
        let Some(build) = state.view.build().filter(|_| !state.project.is_live()) else {
            ui.add_space(10.);
            ui.weak("The order of removal and the closest pairs appear here when one finished build is on show.");
            return;
        };
        if state.document().job.mode() == voxnest_engine::Mode::Stack {
            self.removal(ui, state, build);
        }
        self.pairs(ui, state, build);
    }

    fn removal(&self, ui: &mut Ui, state: &UiState, build: usize) {
        form::heading(ui, "Taking it apart");
        let moves = moves(&state.project, &state.review, Some(build));
        if moves.is_empty() {
            ui.weak(match state.document().job.allow_interlock {
                true => "Not worked out, since linked parts are allowed.",
                false => "Known once the build is verified.",
            });
            return;
        }
        let (Teardown { mut done, mut is_playing }, count) = (*self.teardown, moves.len() as f64);
        ui.horizontal(|ui| {
            let button = egui::Button::new(if is_playing { "⏸" } else { "▶" });
            if ui
                .add_sized([32., form::HEIGHT], button)
                .on_hover_text("Plays the order of removal")
                .clicked()
            {
                (is_playing, done) = (!is_playing, if done < count { done } else { 0. });
            }
            ui.spacing_mut().slider_width = ui.available_width();
            is_playing &= !ui
                .add(
                    egui::Slider::new(&mut done, 0.0..=count).show_value(false).trailing_fill(true),
                )
                .dragged();
        });
        if (Teardown { done, is_playing }) != *self.teardown {
            state.set(Teardown { done, is_playing });
        }
        let Some(step) = moves.get(done as usize) else {
            ui.weak("All parts are out.");
            return;
        };
        let layout = state.project.layout();
        let name = match (step.takes_out, layout.build(build).get(step.copies[0])) {
            (true, Some(copy)) => layout.part(&state.document().job, copy.part).name.clone(),
            _ => format!("{} parts together", step.copies.len()),
        };
        let way = step.direction.map_or("with turns".into(), |side| {
            format!("toward {}", side.to_string().to_uppercase())
        });
        let text = format!("{} of {count}, {way}: {name}", done as usize + 1);
        ui.add(egui::Label::new(RichText::new(text).weak()).truncate());
    }

    fn pairs(&self, ui: &mut Ui, state: &UiState, build: usize) {
        form::heading(ui, "Closest pairs");
        let Some(pairs) = self.analysis.pairs() else {
            ui.weak("Measuring…");
            return;
        };
        if pairs.is_empty() {
            ui.weak("There is only one copy.");
        }
        let (job, layout) = (&state.document().job, state.project.layout());
        ui.spacing_mut().item_spacing.y = 3.;
        for (ids, pair) in pairs {
            let name = |index: usize| {
                let name = layout
                    .build(build)
                    .get(index)
                    .map_or("", |copy| &layout.part(job, copy.part).name);
                shorten(ui, name, egui::FontId::proportional(12.), ui.available_width() - 90.)
            };
            let names = RichText::new(pair.placements.map(name).join("\n")).size(12.);
            let entry =
                egui::Button::selectable(is_selected(state, ids), names).frame_when_inactive(true);
            let entry = entry
                .right_text(format!("{:.2} mm", pair.distance))
                .min_size(egui::vec2(ui.available_width(), 24.));
            if ui
                .add(entry)
                .on_hover_text("Shows only these two, and where they come closest")
                .clicked()
            {
                point_out(state, ids);
                state.send(Select::Isolate);
            }
        }
    }
}

pub(super) fn is_selected(state: &UiState, ids: &[InstanceId]) -> bool {
    let selected = &state.selection.copies;
    !ids.is_empty() && selected.len() == ids.len() && ids.iter().all(|id| selected.contains(id))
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
        if ui
            .add(entry.frame_when_inactive(true).min_size(egui::vec2(ui.available_width(), 0.)))
            .clicked()
        {
            point_out(state, ids);
        }
    };
    if !flaws.is_empty() {
        form::heading(ui, &words::count(flaws.len(), "fault", "faults"));
        let list = egui::ScrollArea::vertical().id_salt("faults").max_height(190.);
        list.min_scrolled_height(190.).show(ui, |ui| {
            flaws.iter().take(MOST_FAULTS).for_each(|flaw| {
                let place = match state.project.layout().builds.len() {
                    ..2 => String::new(),
                    _ => format!("{}: ", state.document().build_name(flaw.build)),
                };
                entry(ui, &(place + &flaw.message), &flaw.copies);
            });
            if flaws.len() > MOST_FAULTS {
                ui.weak(format!("and {} more", flaws.len() - MOST_FAULTS));
            }
        });
        return;
    }
    let advice = state.review.advice(&state.project);
    let is_verified = matches!(state.review.verdict(&state.project), Some(Verdict::Passed(_)));
    let warnings = advice.len() + usize::from(!exempt.is_empty());
    if warnings == 0 || !is_verified {
        return;
    }
    form::heading(ui, &words::count(warnings, "warning", "warnings"));
    if !exempt.is_empty() {
        let copies = words::count(exempt.len(), "copy is", "copies are");
        let cure = "Unpin and repack, or export as it is.";
        entry(ui, &format!("{copies} exempt from the rules of rotation and cage. {cure}"), exempt);
    }
    for text in advice {
        ui.label(RichText::new(words::sentence(text)).small().color(theme::WARNING));
    }
}
