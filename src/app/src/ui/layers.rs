//! The layer slider. Its track is the plot of each layer's area.

use super::{Desk, Screen, Slot, theme, words};
use crate::scene::{Analysis, Layers, Stage, View};
use bevy::prelude::*;
use bevy_egui::{
    EguiPrimaryContextPass,
    egui::{self, Align2, Color32, FontId, Rect, Stroke, pos2, vec2},
};

const WIDTH: f32 = 54.;
/// A drag to within this many points of the top ends the cut.
const SNAP: f32 = 3.;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(EguiPrimaryContextPass, show.in_set(Slot::OverView));
}

fn show(mut screen: Screen, desk: Desk, stage: Res<Stage>, analysis: Res<Analysis>) {
    let Some(top) = stage.level.filter(|top| !stage.flat && !stage.live && *top > 0.) else {
        return;
    };
    let height = (screen.room.0.height() - 230.).clamp(80., 420.);
    screen.float("layers", Align2::RIGHT_TOP, |ui| {
        theme::card().inner_margin(8).show(ui, |ui| {
            ui.label(theme::caption("Layers"));
            let (track, response) =
                ui.allocate_exact_size(vec2(WIDTH, height), egui::Sense::click_and_drag());
            let mut cut = desk.view.cut.unwrap_or(top).min(top);
            if let Some(pointer) = response.interact_pointer_pos() {
                cut = f64::from((track.max.y - pointer.y) / (height - SNAP)) * top;
            } else if response.hovered() {
                cut += f64::from(ui.input(|input| input.smooth_scroll_delta.y)) * top / 4000.;
            }
            let cut = Some(cut.max(top / 1000.)).filter(|cut| *cut < top);
            if cut != desk.view.cut {
                desk.set(View { cut, ..*desk.view });
            }
            ui.painter().rect_filled(track, 3., theme::WELL);
            let level = track.max.y - (cut.unwrap_or(top) / top) as f32 * height;
            let cap = desk.document().job.max_layer_area;
            let peak =
                analysis.layers().map(|layers| profile(ui.painter(), track, layers, level, cap));
            let thumb = Rect::from_center_size(pos2(track.center().x, level), vec2(WIDTH + 8., 5.));
            ui.painter().rect_filled(thumb, 2.5, Color32::WHITE);
            if let Some(cut) = cut {
                let area =
                    analysis.layers().and_then(|it| it.areas.get((cut / it.thickness) as usize));
                let area =
                    area.map(|area| format!("\n{} mm²", words::length(*area))).unwrap_or_default();
                tag(
                    ui.ctx(),
                    pos2(track.min.x - 20., level),
                    format!("{} mm{area}", words::length(cut)),
                );
            }
            let peak = peak
                .map(|peak| format!(", at most {} mm²", words::length(peak)))
                .unwrap_or_default();
            response.on_hover_text(format!(
                "Drag to cut the build. The plot is the area of each layer{peak}."
            ));
        });
    });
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
        let colour = if y >= level { theme::LINE.gamma_multiply(0.8) } else { theme::RULE };
        bars.add_colored_rect(
            Rect::from_min_max(pos2(track.min.x, y - step), pos2(x(area), y)),
            colour,
        );
    }
    painter.add(bars);
    if let Some(cap) = cap {
        painter.vline(x(cap), track.y_range(), Stroke::new(1., theme::WARNING));
    }
    peak
}

/// A few words on a dark plate that ends at `right`.
pub(super) fn tag(context: &egui::Context, right: egui::Pos2, text: String) {
    let painter = context.layer_painter(egui::LayerId::new(egui::Order::Middle, "tags".into()));
    let words = painter.layout_no_wrap(text, FontId::proportional(13.), Color32::WHITE);
    let rect = Align2::RIGHT_CENTER.anchor_size(right, words.size());
    painter.rect(
        rect.expand2(vec2(6., 3.)),
        4.,
        theme::PANEL,
        Stroke::new(1., theme::RULE),
        egui::StrokeKind::Inside,
    );
    painter.galley(rect.min, words, Color32::WHITE);
}
