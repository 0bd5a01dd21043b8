//! The fields for a volume and for rotations, which several panels share.

use super::{form, theme};
use bevy_egui::egui::Ui;
use voxnest_engine::{Bed, Bounds, Mode, Rotations, Volume};

pub(super) const GAP: form::Caption = ("Gap", "The least distance between two parts, in mm");
pub(super) const MARGIN: form::Caption = ("Margin", "The least distance to the sides, in mm");

pub(super) fn mode(ui: &mut Ui, old: Mode) -> Option<Mode> {
    let hint = "Stack: parts in three dimensions, for powder.\nPlate: one layer on the bed.";
    form::switch(ui, ("Mode", hint), &old, [(Mode::Stack, "Stack"), (Mode::Plate, "Plate")])
}

pub(super) fn solid(ui: &mut Ui, old: &Volume) -> Option<Volume> {
    let ([x, y, z], round) = (old.size(), matches!(old.bed, Bed::Round { .. }));
    let caption = ("Shape", "The shape of the bed");
    let shape = form::switch(ui, caption, &round, [(false, "Box"), (true, "Round")]);
    let mut size = |caption, old| form::number(ui, caption, old, &form::SIZE).unwrap_or(old);
    let mut new = old.clone();
    new.bed = match shape.unwrap_or(round) {
        true => Bed::Round { diameter: size(("Diameter", "Of the bed, in mm"), x) },
        false => Bed::Rectangle {
            x: size(("Width", "Along X, in mm"), x),
            y: size(("Depth", "Along Y, in mm"), y),
        },
    };
    new.height = size(("Height", "In mm. What does not fit goes on to another build."), z);
    (new != *old).then_some(new)
}

pub(super) fn stock(ui: &mut Ui, old: &Volume) -> Option<Volume> {
    let [x, y, _] = old.size();
    let caption = ("Shape", "One strip, as short as possible, or as few sheets as possible");
    let sheet = form::switch(ui, caption, &x.is_finite(), [(false, "Strip"), (true, "Sheet")]);
    let mut size = |caption, old| form::number(ui, caption, old, &form::SIZE).unwrap_or(old);
    let y = size(("Width", "Along Y, in mm"), y);
    let x = match sheet.unwrap_or(x.is_finite()) {
        true => size(("Length", "Along X, in mm"), if x.is_finite() { x } else { 2. * y }),
        false => f64::INFINITY,
    };
    let mut new = old.clone();
    new.bed = Bed::Rectangle { x, y };
    (new != *old).then_some(new)
}

pub(super) fn keep_out(ui: &mut Ui, old: &Volume) -> Option<Volume> {
    let mut new = old.clone();
    let mut number = 0;
    new.keep_out.retain_mut(|zone| {
        number += 1;
        let (mut stays, size) = (true, zone.size());
        ui.push_id(number, |ui| {
            let title = |ui: &mut Ui| _ = ui.weak(format!("Zone {number}"));
            theme::row(ui, title, |ui| stays = !theme::cross(ui, "Remove"));
            let caption = ("Corner", "The zone's lowest corner, in mm");
            let corner = form::vector(ui, caption, zone.min, &form::POSITION);
            let resized =
                form::vector(ui, ("Size", "The zone's size, in mm"), size, &form::LENGTHS);
            if corner.or(resized).is_some() {
                let (min, size) = (corner.unwrap_or(zone.min), resized.unwrap_or(size));
                *zone = Bounds { min, max: std::array::from_fn(|axis| min[axis] + size[axis]) };
            }
        });
        stays
    });
    if theme::button(ui, "Add a zone", "A box that no part may enter") {
        let side = (old.size()[1] / 10.).ceil();
        let height = if old.height.is_finite() { old.height } else { side };
        new.keep_out.push(Bounds { min: [0.; 3], max: [side, side, height] });
    }
    (new != *old).then_some(new)
}

/// The sets that suit a mode, with a long and a short name. The first is the mode's default.
pub(super) fn rotation_sets(mode: Mode) -> Vec<(Rotations, &'static str, &'static str)> {
    let mut sets = match mode {
        Mode::Stack => vec![
            (Rotations::All, "All 24", "24"),
            (Rotations::Twelve, "12 ways", "12"),
            (Rotations::Six, "Each side up", "6"),
            (Rotations::Z, "About Z only", "Z"),
        ],
        _ => vec![(Rotations::Z, "Quarter turns", "90°")],
    };
    sets.extend((mode == Mode::Sheet).then_some((Rotations::Mirrored, "Turn and mirror", "Flip")));
    sets.push((Rotations::Half, "Half turns", "180°"));
    sets.extend([(Rotations::None, "Not turned", "None"), (Rotations::Free, "Any angle", "Any")]);
    sets
}

/// `None` is the job's rule for a part, and the mode's default for a job.
pub(super) fn rotation_choices(
    mode: Mode,
    of_part: bool,
) -> Vec<(Option<Rotations>, &'static str)> {
    let mut choices: Vec<_> =
        rotation_sets(mode).into_iter().map(|(set, name, _)| (Some(set), name)).collect();
    if of_part {
        choices.insert(0, (None, "As the job"));
    } else {
        choices[0].0 = None;
    }
    choices
}

pub(super) fn rotations(
    ui: &mut Ui,
    hint: &str,
    old: &Option<Rotations>,
    mode: Mode,
    of_part: bool,
) -> Option<Option<Rotations>> {
    let listed = old.clone().filter(|set| matches!(set, Rotations::Listed(_)));
    let mut choices = rotation_choices(mode, of_part);
    let first = Rotations::Listed(vec![[0.; 3], [0., 0., 45.]]);
    choices.push((Some(listed.clone().unwrap_or(first)), "Listed angles"));
    let is_default = !of_part && *old == Some(rotation_sets(mode).remove(0).0);
    let chosen =
        form::choice(ui, ("Rotations", hint), &old.clone().filter(|_| !is_default), &choices);
    let Some(listed) = listed else { return chosen };
    let caption = ("Angles", "Degrees about X, Y and Z for each orientation, as in 0 0 0; 0 90 0");
    let id = ui.id().with("bad angles");
    let typed =
        form::text(ui, caption, &listed.to_string(), "").map(|text| text.parse::<Rotations>());
    if let Some(typed) = &typed {
        ui.data_mut(|data| data.insert_temp(id, typed.is_err()));
    }
    if ui.data(|data| data.get_temp(id)) == Some(true) {
        ui.colored_label(theme::WARNING, "Give three angles for each, as in 0 0 0; 0 90 0");
    }
    chosen.or(typed.and_then(Result::ok).map(Some))
}
