//! How the parts are drawn and coloured, with the key to the colours.

use super::{UiState, commands::Command, form, theme, words};
use crate::{
    palette,
    scene::{Colouring, Groups, HEAT_REACH, Look, Style, View},
};
use bevy::color::Color;
use bevy_egui::egui::{self, Ui};
use voxnest_engine::Mode;

/// More entries than this would push the rest of the panel out of sight.
const MOST_IN_KEY: usize = 24;

pub(super) fn show(ui: &mut Ui, state: &UiState) {
    let view = *state.view;
    form::heading(ui, "Show");
    let styles = [
        (Style::Meshes, "Meshes", "The real surfaces"),
        (Style::Voxels, "Voxels", "The cells that each part touches"),
        (
            Style::Boxes,
            "Boxes",
            "Each part's orthogonal polyhedron: its voxels, grown by half the gap and merged",
        ),
    ];
    let width = ui.available_width();
    if let Some(style) = ui.horizontal(|ui| form::segments(ui, width, &view.style, &styles)).inner {
        state.set(View { style, ..view });
    }
    let mode = state.document().job.mode();
    let mut colourings = vec![
        (Colouring::Part, "Part"),
        (Colouring::Customer, "Customer"),
        (Colouring::Order, "Order"),
        (Colouring::Due, "Due date"),
        (Colouring::Material, "Material"),
        (Colouring::Colour, "Colour"),
        (Colouring::Priority, "Priority"),
        (Colouring::Overhang, "Overhang"),
        (Colouring::Heat, "Heat load"),
        (Colouring::Removal, "Order of removal"),
    ];
    colourings.retain(|(colouring, _)| match colouring {
        _ if *colouring == view.colouring => true,
        Colouring::Heat | Colouring::Removal => mode == Mode::Stack,
        Colouring::Overhang => mode != Mode::Sheet,
        _ => true,
    });
    if let Some(colouring) =
        form::choice(ui, ("Colour by", "It changes only the view"), &view.colouring, &colourings)
    {
        state.set(View { colouring, ..view });
    }
    if view.colouring != Colouring::Part {
        ui.scope(|ui| legend(ui, state));
    }
}

fn legend(ui: &mut Ui, state: &UiState) {
    ui.spacing_mut().interact_size.y = 16.;
    let steps = |names: [String; 3], colour: fn(f32) -> Color| {
        names.into_iter().zip([1., 0.5, 0.].map(colour)).collect()
    };
    let key: Vec<(String, Color)> = match state.view.colouring {
        Colouring::Removal => {
            steps(["First out", "Halfway", "Last"].map(String::from), palette::ramp)
        }
        Colouring::Overhang => {
            vec![("Over 45° from upright, off the bed".into(), palette::OVERHANG)]
        }
        Colouring::Heat => {
            let [least, most] = state.heat.loads().map_or([0.; 2], |loads| loads.range);
            steps([most, least.midpoint(most), least].map(words::percent), palette::heat)
        }
        colouring => Groups::of(state.document(), colouring).key,
    };
    ui.horizontal_wrapped(|ui| {
        for (text, colour) in key.iter().take(MOST_IN_KEY) {
            let mut entry = egui::text::LayoutJob::default();
            let format = |size, colour| egui::TextFormat {
                valign: egui::Align::Center,
                ..egui::TextFormat::simple(egui::FontId::proportional(size), colour)
            };
            entry.append("⏹", 0., format(14., theme::tint(*colour)));
            entry.append(&words::clipped(text, 36), 4., format(12., ui.visuals().text_color()));
            ui.add(egui::Label::new(entry).extend());
        }
        if key.len() > MOST_IN_KEY {
            ui.small(format!("and {} more", key.len() - MOST_IN_KEY));
        }
    });
    match state.view.colouring {
        Colouring::Heat => {
            let text = format!(
                "The share of the powder that melts within {HEAT_REACH} mm of each copy's box."
            );
            ui.label(egui::RichText::new(text).small().weak());
        }
        Colouring::Overhang => {
            Command::Look(Look::Bottom).button(ui, state, egui::Button::new("Look from below"));
        }
        _ => {}
    }
}
