//! The controls for how files are read. They apply to those that are opened or added from then on.

use super::{form, menus::UNITS};
use bevy_egui::egui::Ui;
use voxnest_formats::ReadOptions;

const USUAL_TOLERANCE: f64 = 0.05;

pub(super) fn controls(ui: &mut Ui, options: &mut ReadOptions) {
    ui.set_width(310.);
    ui.spacing_mut().item_spacing.y = 3.;
    ui.visuals_mut().widgets.inactive.weak_bg_fill = ui.visuals().widgets.inactive.bg_fill;
    ui.weak("For the files that you open or add next.");
    let switches = [
        (("Take subfolders too", "A folder's whole tree"), &mut options.recursive),
        (("Quantities in names", "Takes clip_x4.stl four times"), &mut options.quantities_in_names),
        (
            ("Colours in names", "Gives [a]_clip.stl the colour “accent”"),
            &mut options.colours_in_names,
        ),
        (("Correct suspect units", "Scales the files that are tiny in mm"), &mut options.fix_units),
        (("Split an STL or OBJ into its bodies", "Each becomes a part"), &mut options.split),
        (
            ("Join the bodies of a STEP or 3MF file", "They become one rigid part"),
            &mut options.join,
        ),
    ];
    for (caption, value) in switches {
        *value = form::check(ui, caption, *value).unwrap_or(*value);
    }
    let caption =
        ("STEP tolerance", "How far the mesh may lie from the solid; it is added to the gap");
    let old = options.tolerance_microns.map_or(USUAL_TOLERANCE, |it| f64::from(it) / 1000.);
    if let Some(tolerance) = form::number(ui, caption, old, &form::Scale(0.001..=10., " mm")) {
        options.tolerance_microns = Some((tolerance * 1000.).round() as u32);
    }
    let mut units = vec![(None, "Auto", "What the file states, or else millimetres")];
    let symbols = ["mm", "cm", "m", "in", "pt", "px"];
    units.extend(
        UNITS.iter().zip(symbols).map(|(&(unit, name), symbol)| (Some(unit), symbol, name)),
    );
    let caption = ("Units", "Of STL, OBJ and DXF files, and of an SVG file's pixels");
    let new = form::line(ui, caption, |ui| form::segments(ui, 256., &options.units, &units));
    options.units = new.unwrap_or(options.units);
    let hint = "Of a drawing, with commas between them";
    layers(ui, ("Only these layers", hint), &mut options.layers);
    layers(ui, ("Not these layers", hint), &mut options.skip_layers);
}

/// Takes each letter at once, since the menu may close before the field is left.
fn layers(ui: &mut Ui, caption: form::Caption, names: &mut Vec<String>) {
    let mut text = names.join(",");
    let field = bevy_egui::egui::TextEdit::singleline(&mut text).hint_text("CUT,BEND").margin(4);
    let is_changed =
        |ui: &mut Ui| ui.add_sized([form::WIDTH, form::HEIGHT], field).changed().then_some(());
    if form::line(ui, caption, is_changed).is_some() {
        *names = text.split(',').filter(|_| !text.trim().is_empty()).map(String::from).collect();
    }
}
