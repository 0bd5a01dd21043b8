//! Under the table: the warnings and the other rules of the selected parts.

use super::menus::{self, UNITS};
use super::{UiState, commands::Command, form, powder, theme, volume, words};
use crate::scene::Tab;
use crate::work::{Edit, Open, PartId, PartRule, Reshape, Value, start_pose};
use bevy_egui::egui::{self, Ui};
use voxnest_engine::{Mode, Part, Side, Transform};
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
        warnings.push((
            "Too large".into(),
            words::sentence(&format!("It {}", voxnest_engine::Reason::TooLarge)),
        ));
    }
    if let Some(name) = suspected_units(part).map(unit_name) {
        warnings.push((
            format!("In {name}?"),
            format!("It is tiny in millimetres, so it may have been drawn in {name}."),
        ));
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
        theme::row(
            ui,
            |ui| _ = ui.strong(title),
            |ui| {
                if theme::cross(ui, "Select nothing") {
                    state.send(Command::Deselect);
                }
                ui.menu_button("Change…", |ui| actions(ui, state, &ids));
            },
        );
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

/// Sends a form's changes to the selected parts.
struct Selected<'a, 'w, 's> {
    state: &'a UiState<'w, 's>,
    ids: &'a [PartId],
}

impl Selected<'_, '_, '_> {
    fn set<V: Value>(&self, field: fn(&mut Part) -> &mut V, new: Option<V>) {
        if let Some(value) = new {
            self.state.send(Edit::Parts(self.ids.to_vec(), PartRule::of(field, value)));
        }
    }
}

fn rules(ui: &mut Ui, state: &UiState, ids: &[PartId], part: &Part) {
    let job = &state.document().job;
    let parts = Selected { state, ids };
    let new = volume::rotations(ui, "How it may be turned", &part.rotations, job.mode(), true);
    parts.set(|part| &mut part.rotations, new);
    if job.mode() != Mode::Sheet {
        let caption = ("Side up", "The side that must face up, in its start pose");
        parts.set(|part| &mut part.up, form::choice(ui, caption, &part.up, &SIDES));
    }
    let caption =
        ("Own gap", "In mm, in place of the job's. Two parts keep the larger of their gaps.");
    let new = form::optional(ui, caption, part.gap, job.gap, &form::DISTANCE);
    parts.set(|part| &mut part.gap, new);
    if job.mode() == Mode::Plate {
        let ways =
            [(None, "As the job"), (Some(true), "On its best face"), (Some(false), "As it is")];
        let caption = ("Lay flat", "Whether packing chooses the face that it lies on");
        parts.set(|part| &mut part.lay_flat, form::choice(ui, caption, &part.lay_flat, &ways));
        let caption = ("Own brim", "In mm, in place of the job's");
        let new =
            form::optional(ui, caption, part.brim, job.plate().brim.unwrap_or(5.), &form::DISTANCE);
        parts.set(|part| &mut part.brim, new);
        let caption = ("Own supports", "How far they reach beyond its overhangs; 0 is none");
        let new = form::optional(
            ui,
            caption,
            part.supports,
            job.plate().supports.unwrap_or(3.),
            &form::DISTANCE,
        );
        parts.set(|part| &mut part.supports, new);
    }
    let caption = ("Colour", "Parts of different colours never share a build");
    parts.set(|part| &mut part.colour, form::label(ui, caption, &part.colour));
    let caption = ("Priority", "Higher goes into earlier builds, and is the last to be left over");
    let new = form::line(ui, caption, |ui| {
        form::whole(ui, form::WIDTH, caption.1, part.priority, -999..=999)
    });
    parts.set(|part| &mut part.priority, new);
    let caption = ("Set", "Parts with the same label go into one build");
    parts.set(|part| &mut part.set, form::label(ui, caption, &part.set));
    if job.mode() == Mode::Stack || part.cage.is_some() {
        let caption =
            ("Sinter cage", "Parts with the same label are packed into cages that bear it");
        parts.set(|part| &mut part.cage, form::label(ui, caption, &part.cage));
    }
    let caption =
        ("Filler: only where there is room", "Adds up to its quantity, where that costs no height");
    parts.set(|part| &mut part.filler, form::check(ui, caption, part.filler));
    if let [_] = ids {
        let name = form::text(ui, ("Name", "Its name in the exported build"), &part.name, "");
        if let Some(name) = name.filter(|name| !name.is_empty()) {
            state.send(Edit::Parts(ids.to_vec(), PartRule::Name(name)));
        }
    }
    let new = start_angles(ui, part).map(|angles| Some(Transform::rotation(angles)));
    parts.set(|part| &mut part.start, new);
    if job.mode() == Mode::Stack || part.tilt.is_some() {
        let caption =
            ("Own tilt", "How far its large flat faces keep from level, in place of the job's");
        let new =
            form::optional(ui, caption, part.tilt, job.powder().tilt.unwrap_or(20.), &powder::TILT);
        parts.set(|part| &mut part.tilt, new);
    }
    let hint = "Parts of different materials never share a build";
    parts.set(
        |part| &mut part.material,
        powder::material(ui, state, hint, "The job's", &part.material),
    );
    parts.set(
        |part| &mut part.customer,
        form::label(ui, ("Customer", "Whose it is"), &part.customer),
    );
    let caption = ("Order", "Each order gets a price and a sorting sheet in the report");
    parts.set(|part| &mut part.order, form::label(ui, caption, &part.order));
    let caption = ("Due", "As 2027-01-31. Earlier dates go into earlier builds.");
    match form::label(ui, caption, &part.due.map(|due| due.to_string()))
        .map(|it| it.map(|it| it.parse()).transpose())
    {
        Some(Ok(due)) => parts.set(|part| &mut part.due, Some(due)),
        Some(Err(cause)) => state.send(Edit::Refused(cause)),
        None => {}
    }
}

fn start_angles(ui: &mut Ui, part: &Part) -> Option<[f64; 3]> {
    let old = start_pose(part).angles();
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
    let is_selected =
        |part| document.ids.get(part).is_some_and(|id| state.selection.parts.contains(id));
    let builds = state.project.layout().builds.iter();
    let counts = builds.map(|build| build.iter().filter(|copy| is_selected(copy.part)).count());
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
    if ui
        .button("Duplicate the row")
        .on_hover_text("To give it other rules, or to mirror it")
        .clicked()
    {
        state.send(Edit::DuplicateParts(ids.to_vec()));
    }
    if ui.button("Remove the part").on_hover_text("With all its copies").clicked() {
        state.send(Edit::RemoveParts(ids.to_vec()));
    }
}
