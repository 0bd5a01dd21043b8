//! The settings of a filament or resin plate: the room for what is printed beside the parts.

use super::{UiState, form, powder, words};
use crate::work::{Edit, Rule};
use bevy_egui::egui::{RichText, Ui};
use voxnest_formats::workflow;

pub(super) const SKIRT: form::Caption =
    ("Skirt", "How far the skirt reaches beyond all that it surrounds");
pub(super) const HEAD: form::Caption =
    ("Head clearance", "How far apart objects must be that print one at a time");
pub(super) const GANTRY: form::Caption =
    ("Gantry height", "How tall all but the last of them may be");

pub(super) fn show(ui: &mut Ui, state: &UiState) {
    let job = &state.document().job;
    let caption =
        ("Lay parts flat", "Puts each on its best face. One that is well laid stays as it is.");
    state.set_plate_rule(
        |rules| &mut rules.lay_flat,
        form::check(ui, caption, job.plate().lay_flat),
    );
    let caption = ("Brim", "Keeps room for a brim of this width");
    state.set_plate_rule(
        |rules| &mut rules.brim,
        form::optional(ui, caption, job.plate().brim, 5., &form::DISTANCE),
    );
    state.set_plate_rule(
        |rules| &mut rules.skirt,
        form::optional(ui, SKIRT, job.plate().skirt, 7., &form::DISTANCE),
    );
    let caption = ("Supports", "Keeps room for supports that reach this far beyond overhangs");
    state.set_plate_rule(
        |rules| &mut rules.supports,
        form::optional(ui, caption, job.plate().supports, 3., &form::DISTANCE),
    );
    let caption = (
        "Only the margin counts at the walls",
        "A skirt or a brim may then leave the bed, and parts may lie on the purge line",
    );
    state.set_plate_rule(
        |rules| &mut rules.margin_only,
        form::check(ui, caption, job.plate().margin_only),
    );
    let caption =
        ("Print one object at a time", "Keeps room for the head, and numbers the objects");
    state.set_plate_rule(
        |rules| &mut rules.sequential,
        form::check(ui, caption, job.plate().sequential),
    );
    if job.plate().sequential {
        let new = form::optional(ui, HEAD, job.plate().head_clearance, 45., &form::DISTANCE);
        state.set_plate_rule(|rules| &mut rules.head_clearance, new);
        let new = form::optional(ui, GANTRY, job.plate().gantry_height, 20., &form::DISTANCE);
        state.set_plate_rule(|rules| &mut rules.gantry_height, new);
    }
    powder::job_material(ui, state);
    if state.document().slicer_project.is_some() {
        let caption =
            ("A plate for each filament", "The project's filaments become the parts' colours");
        if let Some(is_on) = form::check(ui, caption, job.plate().by_filament) {
            state.send(Edit::Rule(Rule::ByFilament(is_on)));
        }
    }
}

/// In a line, so that it is known while the section is closed.
pub(super) fn room_kept(ui: &mut Ui, state: &UiState) {
    let room = workflow::room_kept(&state.document().job);
    if !room.is_empty() {
        ui.label(RichText::new(words::sentence(&room.join(", "))).small().weak());
    }
}

pub(super) fn caps(ui: &mut Ui, state: &UiState) {
    let job = &state.document().job;
    let caption = ("Hours", "The most that a plate may take, by the estimate");
    let new =
        form::optional(ui, caption, job.plate().max_hours, 12., &form::Scale(0.01..=1e4, " h"));
    state.set_plate_rule(|rules| &mut rules.max_hours, new);
    let caption = ("Grams", "The most that a plate may use, by the estimate");
    let new =
        form::optional(ui, caption, job.plate().max_grams, 1000., &form::Scale(0.1..=1e6, " g"));
    state.set_plate_rule(|rules| &mut rules.max_grams, new);
}
