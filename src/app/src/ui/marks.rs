//! What is drawn over the parts, so that it shows even where they are buried.

use super::{canvas::Canvas, findings::is_selected, theme};
use crate::scene::{Drawable, corners};
use bevy::math::DVec3;
use bevy_egui::egui::{Align2, Color32, FontId, Stroke, vec2};
use voxnest_engine::Bounds;

/// More marks of one kind would hide the build.
const MOST: usize = 60;
/// Among more beds, the names of the tower and the purge line would be larger than they are.
const MOST_NAMED_BEDS: usize = 6;

/// True if the selection is one of the closest pairs, whose distance it then draws.
pub(super) fn draw(canvas: &Canvas) -> bool {
    let Canvas { state, display, projection, painter } = canvas;
    let pairs = state.analysis.pairs().filter(|_| state.view.is_inspecting()).unwrap_or_default();
    if let Some((_, pair)) = pairs.iter().find(|(ids, _)| is_selected(state, ids)) {
        if let [Some(a), Some(b)] = pair.points.map(|point| projection.project(point.into())) {
            for (width, colour) in [(2., Color32::BLACK), (0., Color32::WHITE)] {
                painter.line_segment([a, b], Stroke::new(2. + width, colour));
                painter.circle_filled(a, 3. + width / 2., colour);
                painter.circle_filled(b, 3. + width / 2., colour);
            }
            if painter.clip_rect().shrink(60.).contains(a) {
                let text = format!("{:.2} mm", pair.distance);
                theme::tag(painter, a.min(b) + vec2(-14., -14.), text);
            }
        }
        return true;
    }
    for (is_faulty, colour) in [(true, theme::BAD), (false, Color32::WHITE)] {
        let is_marked = |it: &&Drawable| it.is_faulty == is_faulty && (is_faulty || it.is_selected);
        let marked = || display.drawables.iter().filter(is_marked);
        if marked().count() <= if display.is_overview() { MOST / 10 } else { MOST } {
            marked().for_each(|drawable| brackets(canvas, drawable.bounds, colour));
        }
    }
    plate(canvas);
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
fn plate(Canvas { display, projection, painter, .. }: &Canvas) {
    let write = |at, text: String, colour| {
        painter.text(at, Align2::CENTER_CENTER, text, FontId::proportional(12.), colour);
    };
    for drawable in &display.drawables {
        if let Some(turn) = drawable.turn
            && let Some(at) = projection.project(top(drawable.bounds))
        {
            let at = at - vec2(0., 12.);
            painter.circle(at, 9., theme::PANEL, Stroke::new(1., Color32::WHITE));
            write(at, (turn + 1).to_string(), Color32::WHITE);
        }
    }
    let Some(bed) = display.beds.first() else { return };
    for (name, zone) in display.fixtures.iter().filter(|_| display.beds.len() <= MOST_NAMED_BEDS) {
        if let Some(at) = projection.project(bed.offset + top(*zone).with_z(0.)) {
            write(at, name.to_string(), Color32::from_rgb(220, 200, 255));
        }
    }
}

fn brackets(Canvas { projection, painter, .. }: &Canvas, bounds: Bounds, colour: Color32) {
    let corners = corners(bounds).map(|corner| projection.project(corner.into()));
    for (index, axis) in (0..24).map(|edge| (edge / 3, edge % 3)) {
        if let (Some(from), Some(to)) = (corners[index], corners[index ^ 1 << axis]) {
            painter.line_segment([from, from.lerp(to, 0.2)], Stroke::new(1.2, colour));
        }
    }
}
