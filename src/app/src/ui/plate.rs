//! The settings of a filament or resin plate: the room for what is printed beside the parts.

use super::{UiState, form, powder, words};
use crate::work::{Edit, Rule};
use bevy_egui::egui::{RichText, Ui};
use form::{DISTANCE, Scale};
use voxnest_formats::workflow;

pub(super) const SKIRT: form::Caption =
    ("Skirt", "How far the skirt reaches beyond all that it surrounds");
pub(super) const HEAD: form::Caption =
    ("Head clearance", "How far apart objects must be that print one at a time");
pub(super) const GANTRY: form::Caption =
    ("Gantry height", "How tall all but the last of them may be");

pub(super) fn show(ui: &mut Ui, state: &UiState) {
    let (rules, mut fields) = (state.document().job.plate(), state.plate_fields());
    let caption =
        ("Lay parts flat", "Puts each on its best face. One that is well laid stays as it is.");
    fields.check(ui, caption, |it| &mut it.lay_flat);
    let caption = ("Brim", "Keeps room for a brim of this width");
    fields.optional(ui, caption, |it| &mut it.brim, 5., &DISTANCE);
    fields.optional(ui, SKIRT, |it| &mut it.skirt, 7., &DISTANCE);
    let caption = ("Supports", "Keeps room for supports that reach this far beyond overhangs");
    fields.optional(ui, caption, |it| &mut it.supports, 3., &DISTANCE);
    let hint = "A skirt or a brim may then leave the bed, and parts may lie on the purge line";
    fields.check(ui, ("Only the margin counts at the walls", hint), |it| &mut it.margin_only);
    let hint = "Keeps room for the head, and numbers the objects";
    fields.check(ui, ("Print one object at a time", hint), |it| &mut it.sequential);
    if rules.sequential {
        fields.optional(ui, HEAD, |it| &mut it.head_clearance, 45., &DISTANCE);
        fields.optional(ui, GANTRY, |it| &mut it.gantry_height, 20., &DISTANCE);
    }
    powder::job_material(ui, state);
    if state.document().slicer_project.is_some() {
        let caption =
            ("A plate for each filament", "The project's filaments become the parts' colours");
        let new = form::check(ui, caption, rules.by_filament);
        state.send_any(new.map(|is_on| Edit::Rule(Rule::ByFilament(is_on))));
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
    let mut fields = state.plate_fields();
    let caption = ("Hours", "The most that a plate may take, by the estimate");
    fields.optional(ui, caption, |it| &mut it.max_hours, 12., &Scale(0.01..=1e4, " h"));
    let caption = ("Grams", "The most that a plate may use, by the estimate");
    fields.optional(ui, caption, |it| &mut it.max_grams, 1000., &Scale(0.1..=1e6, " g"));
}
