//! Under the table: the warnings and the other rules of the selected parts.

use super::{Desk, commands::Command, form, powder, theme, volume, words};
use crate::scene::start_pose;
use crate::work::{Edit, Open, PartId, PartRule, Value};
use bevy_egui::egui::{self, Ui};
use voxnest_engine::{Mode, Part, PartRules, Side, Transform};
use voxnest_formats::{Units, suspected_units};

const UNITS: [(Units, &str); 6] = [
    (Units::Millimetres, "millimetres"),
    (Units::Centimetres, "centimetres"),
    (Units::Metres, "metres"),
    (Units::Inches, "inches"),
    (Units::Points, "points, 72 to the inch"),
    (Units::Pixels, "pixels, 96 to the inch"),
];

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
pub(super) fn warnings(desk: &Desk, id: PartId, part: &Part) -> Vec<(String, String)> {
    let mut warnings = Vec::new();
    if desk.review.cautions().is_some_and(|cautions| cautions.too_large.contains(&id)) {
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

pub(super) fn show(ui: &mut Ui, desk: &Desk) {
    let ids = desk.selection.part_list(desk.document());
    let Some((id, part)) = desk.document().parts().find(|(id, _)| ids.first() == Some(id)) else {
        return;
    };
    let height = (ui.available_height() * 0.45).min(316.);
    let panel =
        egui::Panel::bottom("part").resizable(false).exact_size(height).frame(theme::panel(12, 8));
    panel.show(ui, |ui| {
        let title = if ids.len() == 1 { part.name.clone() } else { format!("{} parts", ids.len()) };
        theme::row(
            ui,
            |ui| _ = ui.strong(title),
            |ui| {
                if theme::cross(ui, "Select nothing") {
                    desk.send(Command::Deselect);
                }
            },
        );
        ui.spacing_mut().item_spacing.y = 4.;
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            if desk.project.is_live() {
                ui.disable();
            }
            for (_, long) in warnings(desk, id, part) {
                ui.colored_label(theme::WARNING, long);
            }
            if let Some(units) = suspected_units(part)
                && ui.button(format!("Read it as {}", unit_name(units))).clicked()
            {
                desk.send(Open::InUnits(ids.clone(), units));
            }
            ui.push_id(id, |ui| {
                rules(ui, desk, &ids, part);
                actions(ui, desk, &ids, part);
            });
        });
    });
}

/// Sends a form's changes to the selected parts.
struct Selected<'a, 'w, 's> {
    desk: &'a Desk<'w, 's>,
    ids: &'a [PartId],
}

impl Selected<'_, '_, '_> {
    fn set<V: Value>(&self, field: fn(&mut PartRules) -> &mut V, new: Option<V>) {
        if let Some(value) = new {
            self.desk.send(Edit::Parts(self.ids.to_vec(), PartRule::of(field, value)));
        }
    }
}

fn rules(ui: &mut Ui, desk: &Desk, ids: &[PartId], part: &Part) {
    let job = &desk.document().job;
    let parts = Selected { desk, ids };
    let new = volume::rotations(ui, "How it may be turned", &part.rotations, job.mode, true);
    parts.set(|rules| &mut rules.rotations, new);
    if job.mode != Mode::Sheet {
        let caption = ("Side up", "The side that must face up, in its start pose");
        parts.set(|rules| &mut rules.up, form::choice(ui, caption, &part.up, &SIDES));
    }
    let caption =
        ("Own gap", "In mm, in place of the job's. Two parts keep the larger of their gaps.");
    let new = form::optional(ui, caption, part.gap, job.gap, &form::DISTANCE);
    parts.set(|rules| &mut rules.gap, new);
    let caption = ("Set", "Parts with the same label go into one build");
    parts.set(|rules| &mut rules.set, label(ui, caption, &part.set));
    if job.mode == Mode::Stack || part.cage.is_some() {
        let caption =
            ("Sinter cage", "Parts with the same label are packed into cages that bear it");
        parts.set(|rules| &mut rules.cage, label(ui, caption, &part.cage));
    }
    let caption =
        ("Filler: only where there is room", "Adds up to its quantity, where that costs no height");
    parts.set(|rules| &mut rules.filler, form::check(ui, caption, part.filler));
    if let [_] = ids {
        let name = form::text(ui, ("Name", "Its name in the exported build"), &part.name, "");
        if let Some(name) = name.filter(|name| !name.is_empty()) {
            desk.send(Edit::Parts(ids.to_vec(), PartRule::Name(name)));
        }
    }
    let new = start_angles(ui, part).map(|angles| Some(Transform::rotation(angles)));
    parts.set(|rules| &mut rules.start, new);
    if job.mode == Mode::Stack || part.tilt.is_some() {
        let caption =
            ("Own tilt", "How far its large flat faces keep from level, in place of the job's");
        let new = form::optional(ui, caption, part.tilt, job.tilt.unwrap_or(20.), &powder::TILT);
        parts.set(|rules| &mut rules.tilt, new);
    }
    let hint = "Parts of different materials never share a build";
    parts.set(
        |rules| &mut rules.material,
        powder::material(ui, desk, hint, "The job's", &part.material),
    );
    parts.set(|rules| &mut rules.customer, label(ui, ("Customer", "Whose it is"), &part.customer));
    let caption = ("Order", "Each order gets a price and a sorting sheet in the report");
    parts.set(|rules| &mut rules.order, label(ui, caption, &part.order));
    let caption = ("Due", "As 2027-01-31. Earlier dates go into earlier builds.");
    match label(ui, caption, &part.due.map(|due| due.to_string()))
        .map(|it| it.map(|it| it.parse()).transpose())
    {
        Some(Ok(due)) => parts.set(|rules| &mut rules.due, Some(due)),
        Some(Err(cause)) => desk.send(Edit::Refused(cause)),
        None => {}
    }
}

/// A text that may be left out.
fn label(ui: &mut Ui, caption: form::Caption, old: &Option<String>) -> Option<Option<String>> {
    let new = form::text(ui, caption, old.as_deref().unwrap_or_default(), "None")?;
    Some(Some(new).filter(|new| !new.is_empty()))
}

fn start_angles(ui: &mut Ui, part: &Part) -> Option<[f64; 3]> {
    let old = start_pose(part).angles();
    form::line(ui, ("Start pose", "The pose that its rotations start from"), |ui| {
        if part.outline.is_some() {
            let z = form::drag(ui, form::WIDTH, "Degrees about Z", old[2], &form::ANGLE)?;
            return Some([0., 0., z]);
        }
        let hint = "degrees about this axis. Its rotations start from this pose.";
        form::triple(ui, form::WIDTH, hint, old, &form::ANGLE)
    })
}

fn actions(ui: &mut Ui, desk: &Desk, ids: &[PartId], part: &Part) {
    let source = part.source.to_lowercase();
    let has_open_unit =
        [".stl", ".obj", ".dxf", ".svg"].iter().any(|ending| source.ends_with(ending));
    ui.horizontal_wrapped(|ui| {
        ui.add_enabled_ui(has_open_unit, |ui| {
            ui.menu_button("Units…", |ui| {
                for (units, name) in UNITS {
                    if ui.button(format!("Read the file as {name}")).clicked() {
                        desk.send(Open::InUnits(ids.to_vec(), units));
                    }
                }
            });
        });
        let split = ui.add_enabled(part.outline.is_none(), egui::Button::new("Split"));
        if split.on_hover_text("Makes each separate body a part").clicked() {
            desk.send(Open::Bodies(ids.to_vec()));
        }
        if ui.button("Remove part").on_hover_text("With all its copies").clicked() {
            desk.send(Edit::RemoveParts(ids.to_vec()));
        }
    });
}
