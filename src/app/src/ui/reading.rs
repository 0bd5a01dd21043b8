//! The controls for how files are read. They apply to those that are added from then on.

use bevy_egui::egui::{DragValue, TextEdit, Ui};
use voxnest_formats::ReadOptions;

const USUAL_TOLERANCE: f64 = 0.05;

pub(super) fn controls(ui: &mut Ui, options: &mut ReadOptions) {
    ui.checkbox(&mut options.recursive, "Take subfolders too");
    ui.checkbox(&mut options.join, "Join the bodies of a STEP or 3MF file");
    ui.horizontal(|ui| {
        ui.label("STEP tolerance");
        let microns = options.tolerance_microns;
        let mut tolerance = microns.map_or(USUAL_TOLERANCE, |it| f64::from(it) / 1000.);
        let field = DragValue::new(&mut tolerance).range(0.001..=10.).speed(0.001).suffix(" mm");
        if ui.add(field).changed() {
            options.tolerance_microns = Some((tolerance * 1000.).round() as u32);
        }
    });
    layers(ui, "Only these layers of a drawing", &mut options.layers);
    layers(ui, "Not these layers", &mut options.skip_layers);
}

fn layers(ui: &mut Ui, label: &str, names: &mut Vec<String>) {
    ui.label(label);
    let mut text = names.join(",");
    if ui.add(TextEdit::singleline(&mut text).hint_text("CUT, BEND")).changed() {
        *names = text.split(',').filter(|_| !text.trim().is_empty()).map(String::from).collect();
    }
}
