//! The settings of a powder build: its material, the room that this leaves, the tilt and the cages.

use super::{UiState, form};
use crate::work::{Edit, Rule};
use bevy_egui::egui::Ui;
use form::{DISTANCE, Scale};
use voxnest_engine::Shrinkage;

pub(super) const TILT: Scale = Scale(0.0..=90., "°");
const CAGE_LENGTH: Scale = Scale(0.5..=1e4, " mm");

/// The profile's materials after `first`, or a label where it lists none.
pub(super) fn material(
    ui: &mut Ui,
    state: &UiState,
    hint: &str,
    first: &str,
    old: &Option<String>,
) -> Option<Option<String>> {
    let listed = state.document().job.machine.printer.iter().flat_map(|printer| &printer.materials);
    let mut choices: Vec<_> = listed.map(|it| (Some(it.name.clone()), it.name.as_str())).collect();
    if choices.is_empty() {
        return form::label(ui, ("Material", hint), old, first);
    }
    choices.insert(0, (None, first));
    form::choice(ui, ("Material", hint), old, &choices)
}

pub(super) fn job_material(ui: &mut Ui, state: &UiState) {
    let hint = "For parts with none of their own. A printer's material sets the room, the gap and the rates.";
    let new = material(ui, state, hint, "None", &state.document().job.material);
    state.send_any(new.map(|name| Edit::Rule(Rule::Material(name))));
}

pub(super) fn room_and_tilt(ui: &mut Ui, state: &UiState) {
    let (mut job, mut powder) = (state.job_fields(), state.powder_fields());
    let old = state.document().job.machine.shrinkage.unwrap_or_default().percent();
    let caption = ("Shrinkage", "In %. The room shrinks; parts are never scaled.");
    let new = form::vector(ui, caption, old, &Scale(0.0..=49., ""));
    let new = new.map(|percent| Shrinkage::new(percent).filter(|_| percent != [0.; 3]));
    job.set(|it| &mut it.machine.shrinkage, new);
    let caption = ("Above floor", "The least distance to the floor, in mm");
    powder.optional(ui, caption, |it| &mut it.floor_clearance, 2., &DISTANCE);
    let caption = ("Corners", "The radius of the chamber's corners, in mm");
    job.optional(ui, caption, |it| &mut it.machine.corner_radius, 10., &DISTANCE);
    let caption = ("Tilt", "No flat face over 2,000 mm² lies within this angle of level");
    powder.optional(ui, caption, |it| &mut it.tilt, 20., &TILT);
}

pub(super) fn cages(ui: &mut Ui, state: &UiState) {
    let mut fields = state.powder_fields();
    let caption = ("Bars", "How thick a cage's bars are, in mm");
    fields.optional(ui, caption, |it| &mut it.cage_bar, 1.5, &CAGE_LENGTH);
    let caption = ("Openings", "The widest opening, in mm. Otherwise the slimmest part decides.");
    fields.optional(ui, caption, |it| &mut it.cage_opening, 2., &CAGE_LENGTH);
    let caption = ("Inside", "The longest side of a cage's inside, in mm");
    fields.optional(ui, caption, |it| &mut it.cage_size, 60., &CAGE_LENGTH);
}
