//! What is drawn over the parts, so that it shows even where they are buried.

use super::{UiState, findings::is_selected, projection::Projection, theme};
use crate::scene::{Analysis, DisplayList};
use bevy::math::DVec3;
use bevy_egui::egui::{self, Color32, Stroke, vec2};
use voxnest_engine::Bounds;

/// More marks of one kind would hide the build.
const MOST: usize = 60;
/// Among more beds, the names of the tower and the purge line would be larger than they are.
const MOST_NAMED_BEDS: usize = 6;

/// True if the selection is one of the closest pairs, whose distance it then draws.
pub(super) fn draw(
    painter: &egui::Painter,
    projection: &Projection,
    state: &UiState,
    display: &DisplayList,
    analysis: &Analysis,
) -> bool {
    let mut pairs = analysis.pairs().filter(|_| state.view.is_inspecting()).into_iter().flatten();
    if let Some((_, pair)) = pairs.find(|(ids, _)| is_selected(state, ids)) {
        if let [Some(a), Some(b)] = pair.points.map(|point| projection.project(point.into())) {
            for (width, colour) in [(2., Color32::BLACK), (0., Color32::WHITE)] {
                painter.line_segment([a, b], Stroke::new(2. + width, colour));
                [a, b]
                    .into_iter()
                    .for_each(|end| _ = painter.circle_filled(end, 3. + width / 2., colour));
            }
            if painter.clip_rect().shrink(60.).contains(a) {
                theme::tag(
                    painter,
                    a.min(b) + vec2(-14., -14.),
                    format!("{:.2} mm", pair.distance),
                );
            }
        }
        return true;
    }
    for (is_faulty, colour) in [(true, theme::BAD), (false, Color32::WHITE)] {
        let marked = || {
            display
                .drawables
                .iter()
                .filter(|it| it.is_faulty == is_faulty && (it.is_faulty || it.is_selected))
        };
        if marked().count() <= if display.is_overview() { MOST / 10 } else { MOST } {
            marked().for_each(|drawable| brackets(painter, projection, drawable.bounds, colour));
        }
    }
    plate(painter, projection, display);
    let pins = || display.drawables.iter().filter(|drawable| drawable.is_pinned);
    if pins().count() <= MOST {
        for at in pins().filter_map(|drawable| projection.project(top(drawable.bounds))) {
            painter.line_segment([at, at - vec2(0., 14.)], Stroke::new(2., Color32::WHITE));
            painter.circle(at - vec2(0., 17.), 5., theme::ACCENT, Stroke::new(1.5, Color32::WHITE));
        }
    }
    false
}

fn top(bounds: Bounds) -> DVec3 {
    crate::work::middle(&bounds).with_z(bounds.max[2])
}

/// The order of printing, and the names of what the printer lays beside the parts.
fn plate(painter: &egui::Painter, projection: &Projection, display: &DisplayList) {
    let write = |at, text: String, colour| {
        painter.text(
            at,
            egui::Align2::CENTER_CENTER,
            text,
            egui::FontId::proportional(12.),
            colour,
        );
    };
    for drawable in &display.drawables {
        if let Some((turn, at)) =
            drawable.turn.and_then(|turn| Some((turn, projection.project(top(drawable.bounds))?)))
        {
            let at = at - vec2(0., 12.);
            painter.circle(at, 9., theme::PANEL, Stroke::new(1., Color32::WHITE));
            write(at, (turn + 1).to_string(), Color32::WHITE);
        }
    }
    for (name, zone) in display.fixtures.iter().filter(|_| display.beds.len() <= MOST_NAMED_BEDS) {
        for at in display
            .beds
            .iter()
            .take(1)
            .filter_map(|bed| projection.project(bed.offset + top(*zone).with_z(0.)))
        {
            write(at, name.to_string(), Color32::from_rgb(220, 200, 255));
        }
    }
}

fn brackets(painter: &egui::Painter, projection: &Projection, bounds: Bounds, colour: Color32) {
    let corner = |index: usize| {
        DVec3::from(std::array::from_fn(|axis| [bounds.min, bounds.max][index >> axis & 1][axis]))
    };
    let corners: [_; 8] = std::array::from_fn(|index| projection.project(corner(index)));
    for (index, axis) in (0..24).map(|edge| (edge / 3, edge % 3)) {
        if let (Some(from), Some(to)) = (corners[index], corners[index ^ 1 << axis]) {
            painter.line_segment([from, from.lerp(to, 0.2)], Stroke::new(1.2, colour));
        }
    }
}
