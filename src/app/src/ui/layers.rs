//! The slider that cuts the build. Along Z, its track is the plot of each layer's area.

use super::{Screen, UiState, form, theme, words};
use crate::scene::{Cut, DisplayList, Layers, View};
use bevy::prelude::*;
use bevy_egui::egui::{self, Align2, Color32, Rect, Stroke, pos2, vec2};

const WIDTH: f32 = 58.;
/// A drag to within this many points of the top ends the cut.
const SNAP: f32 = 3.;

pub(super) fn show(mut screen: Screen, state: UiState, display: Res<DisplayList>) {
    let has_build = display.level.is_some_and(|top| top > 0.) && !display.flat && !display.live;
    let Some(bounds) = display.bounds.filter(|_| has_build) else { return };
    // From where everything is cut away to where nothing is.
    let ends = |axis: usize| match axis {
        0 => [bounds.min[0], bounds.max[0]],
        1 => [bounds.max[1], bounds.min[1]],
        _ => [0., bounds.max[2]],
    };
    let view = screen.room.0;
    let height = (view.height() - 220.).clamp(60., 360.);
    screen.float("layers", Align2::RIGHT_TOP, |ui| {
        theme::card().inner_margin(8).show(ui, |ui| {
            ui.label(theme::caption("Cut"));
            let axis = state.view.cut.map_or(2, |cut| cut.axis);
            let axes =
                [(0, "X", "Cuts across X"), (1, "Y", "Cuts across Y"), (2, "Z", "Cuts at a layer")];
            let old = state.view.cut.map_or(3, |_| axis);
            let chosen = ui.horizontal(|ui| form::segments(ui, WIDTH, &old, &axes)).inner;
            let [none, whole] = ends(axis);
            let (track, response) =
                ui.allocate_exact_size(vec2(WIDTH, height), egui::Sense::click_and_drag());
            let old =
                state.view.cut.map_or(1., |cut| ((cut.at - none) / (whole - none)).clamp(0., 1.));
            let mut share = old;
            if let Some(pointer) = response.interact_pointer_pos() {
                share = f64::from((track.max.y - pointer.y) / (height - SNAP)).clamp(0.001, 1.);
            } else if response.hovered() {
                let scroll = f64::from(ui.input(|input| input.smooth_scroll_delta.y));
                share = (share + scroll / 4000.).clamp(0.001, 1.);
            }
            if let Some(axis) = chosen {
                let [none, whole] = ends(axis);
                state
                    .set(View { cut: Some(Cut { axis, at: none.midpoint(whole) }), ..*state.view });
            } else if share != old {
                let cut = (share < 1.).then_some(Cut { axis, at: none + share * (whole - none) });
                state.set(View { cut, ..*state.view });
            }

            ui.painter().rect_filled(track, 3., theme::WELL);
            let level = track.max.y - share as f32 * height;
            let layers = state.analysis.layers().filter(|_| axis == 2);
            let cap = state.document().job.machine.max_layer_area;
            let peak = layers.map(|layers| profile(ui.painter(), track, layers, level, cap));
            let thumb = Rect::from_center_size(pos2(track.center().x, level), vec2(WIDTH + 8., 5.));
            ui.painter().rect_filled(thumb, 2.5, Color32::WHITE);
            if let Some(cut) = state.view.cut {
                let painter = ui.ctx().layer_painter(ui.layer_id()).with_clip_rect(view);
                theme::tag(&painter, pos2(track.min.x - 20., level), label(cut, layers));
            }
            response.on_hover_text(match peak.map(words::length) {
                Some(peak) => {
                    format!("Drag to cut. The plot is each layer's area, at most {peak} mm².")
                }
                None => "Drag to cut, and to the top to end it.".into(),
            });
        });
    });
}

fn label(cut: Cut, layers: Option<&Layers>) -> String {
    let area = layers.and_then(|layers| layers.areas.get((cut.at / layers.thickness) as usize));
    let area = area.map(|area| format!("\n{} mm²", words::length(*area))).unwrap_or_default();
    format!("{} {} mm{area}", form::AXES[cut.axis], words::length(cut.at))
}

/// Draws the areas, and gives the largest.
fn profile(
    painter: &egui::Painter,
    track: Rect,
    layers: &Layers,
    level: f32,
    cap: Option<f64>,
) -> f64 {
    let peak = layers.areas.iter().copied().fold(0., f64::max);
    let x = |area: f64| {
        track.min.x + (area / peak.max(cap.unwrap_or(0.)).max(1e-12)) as f32 * (WIDTH - 4.)
    };
    let (mut bars, step) = (egui::Mesh::default(), track.height() / layers.areas.len() as f32);
    for (layer, &area) in layers.areas.iter().enumerate() {
        let y = track.max.y - layer as f32 * step;
        let colour = if y >= level { theme::LINE.gamma_multiply(0.55) } else { theme::RULE };
        let bar = Rect::from_min_max(pos2(track.min.x, y - step), pos2(x(area), y));
        bars.add_colored_rect(bar, colour);
    }
    painter.add(bars);
    if let Some(cap) = cap {
        painter.vline(x(cap), track.y_range(), Stroke::new(1., theme::WARNING));
    }
    peak
}
