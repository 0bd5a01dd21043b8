//! Under the table: the warnings and the other rules of the selected parts.

use super::menus::{self, UNITS};
use super::{UiState, commands::Command, form, powder, theme, volume, words};
use crate::scene::{Selection, Tab};
use crate::work::{Edit, Open, PartId, PartRule, Reshape};
use bevy_egui::egui::{self, Ui};
use form::DISTANCE;
use voxnest_engine::{Mode, Part, Reason, Side, Transform};
use voxnest_formats::{Units, suspected_units};

const SIDES: [(Option<Side>, &str); 7] = [
    (None, "Any"),
    (Some(Side::PlusZ), "+Z (top)"),
    (Some(Side::MinusZ), "−Z (bottom)"),
    (Some(Side::PlusX), "+X"),
    (Some(Side::MinusX), "−X"),
    (Some(Side::PlusY), "+Y"),
    (Some(Side::MinusY), "−Y"),
];

fn unit_name(units: Units) -> &'static str {
    UNITS.iter().find(|known| known.0 == units).map_or("another unit", |known| known.1)
}

/// Each in a word or two, and in full. The gravest first.
pub(super) fn warnings(state: &UiState, id: PartId, part: &Part) -> Vec<(String, String)> {
    let mut warnings = Vec::new();
    if state.review.cautions().is_some_and(|cautions| cautions.too_large.contains(&id)) {
        warnings.push(("Too large".into(), words::sentence(&format!("It {}", Reason::TooLarge))));
    }
    if let Some(name) = suspected_units(part).map(unit_name) {
        let long = format!("It is tiny in millimetres, so it may have been drawn in {name}.");
        warnings.push((format!("In {name}?"), long));
    }
    if !part.mesh.is_closed() {
        let long =
            "Its surface has holes. It is packed safely, but your slicer may want it repaired.";
        warnings.push(("Open mesh".into(), long.into()));
    }
    warnings
}

pub(super) fn show(ui: &mut Ui, state: &UiState) {
    let ids = state.selection.part_list(state.document());
    let Some((id, part)) = state.document().parts().find(|(id, _)| ids.first() == Some(id)) else {
        return;
    };
    let height = (ui.available_height() * 0.5).min(360.);
    let panel =
        egui::Panel::bottom("part").resizable(false).exact_size(height).frame(theme::panel(12, 8));
    panel.show(ui, |ui| {
        let title = if ids.len() == 1 { part.name.clone() } else { format!("{} parts", ids.len()) };
        theme::titled(ui, title, |ui| {
            state.send_any(theme::cross(ui, "Select nothing").then_some(Command::Deselect));
            ui.menu_button("Change…", |ui| actions(ui, state, &ids));
        });
        ui.spacing_mut().item_spacing.y = 4.;
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            places(ui, state);
            if state.project.is_live() {
                ui.disable();
            }
            for (_, long) in warnings(state, id, part) {
                ui.colored_label(theme::WARNING, long);
            }
            if let Some(units) = suspected_units(part)
                && ui.button(format!("Read it as {}", unit_name(units))).clicked()
            {
                state.send(Open::Reshape(ids.clone(), Reshape::InUnits(units)));
            }
            ui.push_id(id, |ui| rules(ui, state, &ids, part));
        });
    });
}

fn rules(ui: &mut Ui, state: &UiState, ids: &[PartId], part: &Part) {
    let job = &state.document().job;
    let mut fields = state.part_fields(part, ids);
    let hint = "How it may be turned";
    fields.show(|it| &mut it.rotations, |old| volume::rotations(ui, hint, old, job.mode(), true));
    if job.mode() != Mode::Sheet {
        let caption = ("Side up", "The side that must face up, in its start pose");
        fields.show(|it| &mut it.up, |old| form::choice(ui, caption, old, &SIDES));
    }
    let hint = "In mm, in place of the job's. Two parts keep the larger of their gaps.";
    fields.optional(ui, ("Own gap", hint), |it| &mut it.gap, job.gap, &DISTANCE);
    if job.mode() == Mode::Plate {
        let ways =
            [(None, "As the job"), (Some(true), "On its best face"), (Some(false), "As it is")];
        let caption = ("Lay flat", "Whether packing chooses the face that it lies on");
        fields.show(|it| &mut it.lay_flat, |old| form::choice(ui, caption, old, &ways));
        let caption = ("Own brim", "In mm, in place of the job's");
        fields.optional(ui, caption, |it| &mut it.brim, job.plate().brim.unwrap_or(5.), &DISTANCE);
        let caption = ("Own supports", "How far they reach beyond its overhangs; 0 is none");
        let first = job.plate().supports.unwrap_or(3.);
        fields.optional(ui, caption, |it| &mut it.supports, first, &DISTANCE);
    }
    let caption = ("Colour", "Parts of different colours never share a build");
    fields.label(ui, caption, |it| &mut it.colour);
    let caption = ("Priority", "Higher goes into earlier builds, and is the last to be left over");
    let whole = |ui: &mut Ui| form::whole(ui, form::WIDTH, caption.1, part.priority, -999..=999);
    fields.set(|it| &mut it.priority, form::line(ui, caption, whole));
    fields.label(ui, ("Set", "Parts with the same label go into one build"), |it| &mut it.set);
    if job.mode() == Mode::Stack || part.cage.is_some() {
        let hint = "Parts with the same label are packed into cages that bear it";
        fields.label(ui, ("Sinter cage", hint), |it| &mut it.cage);
    }
    let hint = "Adds up to its quantity, where that costs no height";
    fields.check(ui, ("Filler: only where there is room", hint), |it| &mut it.filler);
    if let [_] = ids {
        let name = form::text(ui, ("Name", "Its name in the exported build"), &part.name, "");
        fields.set(|it| &mut it.name, name.filter(|name| !name.is_empty()));
    }
    let new = start_angles(ui, part).map(|angles| Some(Transform::rotation(angles)));
    fields.set(|it| &mut it.start, new);
    if job.mode() == Mode::Stack || part.tilt.is_some() {
        let hint = "How far its large flat faces keep from level, in place of the job's";
        let first = job.powder().tilt.unwrap_or(20.);
        fields.optional(ui, ("Own tilt", hint), |it| &mut it.tilt, first, &powder::TILT);
    }
    let hint = "Parts of different materials never share a build";
    fields.show(|it| &mut it.material, |old| powder::material(ui, state, hint, "The job's", old));
    fields.label(ui, ("Customer", "Whose it is"), |it| &mut it.customer);
    let caption = ("Order", "Each order gets a price and a sorting sheet in the report");
    fields.label(ui, caption, |it| &mut it.order);
    let caption = ("Due", "As 2027-01-31. Earlier dates go into earlier builds.");
    let typed = form::label(ui, caption, &part.due.map(|due| due.to_string()), "None");
    match typed.map(|text| text.map(|text| text.parse()).transpose()) {
        Some(Ok(due)) => fields.set(|it| &mut it.due, Some(due)),
        Some(Err(cause)) => state.send(Edit::Refused(cause)),
        None => {}
    }
}

fn start_angles(ui: &mut Ui, part: &Part) -> Option<[f64; 3]> {
    let old = part.start_pose().angles();
    let caption = ("Start pose", "In degrees. Its rotations start from this pose.");
    match part.outline {
        Some(_) => form::number(ui, caption, old[2], &form::ANGLE).map(|z| [0., 0., z]),
        None => form::vector(ui, caption, old, &form::ANGLE),
    }
}

/// The builds that hold the selected parts' copies, as links.
fn places(ui: &mut Ui, state: &UiState) {
    const MOST: usize = 6;
    let document = state.document();
    let whole_parts = Selection { parts: state.selection.parts.clone(), ..Selection::default() };
    let counts = whole_parts.counts(&state.project).into_iter();
    let holders: Vec<(usize, usize)> = counts.enumerate().filter(|(_, count)| *count > 0).collect();
    if holders.is_empty() || state.project.layout().builds.len() < 2 {
        return;
    }
    let height = std::mem::replace(&mut ui.spacing_mut().interact_size.y, 16.);
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = egui::vec2(12., 2.);
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for &(build, count) in holders.iter().take(MOST) {
            let text = egui::RichText::new(format!("{count} × {}", document.build_name(build)));
            let link = egui::Button::new(text.small().color(theme::LINE)).frame(false).small();
            if ui.add(link).on_hover_text("Shows that build").clicked() {
                state.turn_to(Tab::Build(build));
            }
        }
        if holders.len() > MOST {
            ui.small(format!("and {} more", holders.len() - MOST));
        }
    });
    ui.spacing_mut().interact_size.y = height;
}

/// A menu of what can be done to the rows.
fn actions(ui: &mut Ui, state: &UiState, ids: &[PartId]) {
    menus::style(ui);
    menus::shape(ui, state);
    ui.separator();
    if state.project.is_live() {
        ui.disable();
    }
    ui.menu_button("Multiply the quantity", |ui| {
        for factor in [2, 3, 4, 5, 10, 20, 50] {
            if ui.button(format!("× {factor}")).clicked() {
                state.send(Edit::Parts(ids.to_vec(), PartRule::Times(factor)));
            }
        }
    });
    if theme::button(ui, "Duplicate the row", "To give it other rules, or to mirror it") {
        state.send(Edit::DuplicateParts(ids.to_vec()));
    }
    if theme::button(ui, "Remove the part", "With all its copies") {
        state.send(Edit::RemoveParts(ids.to_vec()));
    }
}
