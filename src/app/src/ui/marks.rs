//! What is drawn over the parts, so that it shows even where they are buried.

use super::{Desk, findings::is_selected, projection::Projection, theme};
use crate::scene::{Analysis, Stage};
use bevy::math::DVec3;
use bevy_egui::egui::{self, Color32, Stroke, vec2};
use voxnest_engine::Bounds;

/// More marks of one kind would hide the build.
const MOST: usize = 60;

/// True if the selection is one of the closest pairs, whose distance it then draws.
pub(super) fn draw(
    painter: &egui::Painter,
    projection: &Projection,
    desk: &Desk,
    stage: &Stage,
    analysis: &Analysis,
) -> bool {
    let mut pairs = analysis.pairs().filter(|_| desk.view.is_inspecting()).into_iter().flatten();
    if let Some((_, pair)) = pairs.find(|(ids, _)| is_selected(desk, ids)) {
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
            stage
                .actors
                .iter()
                .filter(|it| it.is_faulty == is_faulty && (it.is_faulty || it.is_selected))
        };
        if marked().count() <= MOST {
            marked().for_each(|actor| brackets(painter, projection, actor.bounds, colour));
        }
    }
    let pins = || stage.actors.iter().filter(|actor| actor.is_pinned);
    if pins().count() <= MOST {
        let top = |Bounds { min, max }| DVec3::from(min).midpoint(max.into()).with_z(max[2]);
        for at in pins().filter_map(|actor| projection.project(top(actor.bounds))) {
            painter.line_segment([at, at - vec2(0., 14.)], Stroke::new(2., Color32::WHITE));
            painter.circle(at - vec2(0., 17.), 5., theme::ACCENT, Stroke::new(1.5, Color32::WHITE));
        }
    }
    false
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
