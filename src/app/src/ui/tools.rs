//! What a click in the view does in place of selecting: measuring, and laying a part on a face.

use super::{canvas::Canvas, theme};
use crate::{
    Step,
    scene::{Spot, Tab, View},
    work::{Edit, Project},
};
use bevy::{math::DVec3, prelude::*};
use bevy_egui::egui::{self, Color32, Pos2, Stroke, vec2};

/// A click within this many points of a corner means the corner.
const SNAP: f32 = 9.;

#[derive(Resource, Clone, Copy, Default, PartialEq)]
pub(super) enum Tool {
    #[default]
    Select,
    /// With the ends that have been clicked.
    Measure([Option<DVec3>; 2]),
    LayOnFace,
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Tool>().add_systems(Update, drop_stale_ends.in_set(Step::Draw));
}

/// They were points of what is no longer there.
fn drop_stale_ends(
    mut tool: ResMut<Tool>,
    project: Res<Project>,
    view: Res<View>,
    mut tab: Local<Tab>,
) {
    let is_stale = std::mem::replace(&mut *tab, view.tab) != view.tab || project.is_changed();
    if is_stale && matches!(*tool, Tool::Measure(_)) {
        *tool = Tool::Measure([None; 2]);
    }
}

impl Tool {
    /// The other tool, or none if that is the one in use.
    pub fn toggled(self, other: Self) -> Self {
        let is_same = std::mem::discriminant(&self) == std::mem::discriminant(&other);
        if is_same { Self::Select } else { other }
    }

    pub fn hint(self) -> Option<&'static str> {
        match self {
            Self::Select => None,
            Self::Measure([Some(_), None]) => Some("Click the second point. Esc ends measuring."),
            Self::Measure(_) => {
                Some("Click a point on a part. Corners attract. Esc ends measuring.")
            }
            Self::LayOnFace => Some("Click the face that should be down. Esc cancels."),
        }
    }

    /// Shows what a click would do, and does it if there is one.
    pub fn follow(self, canvas: &Canvas, pointer: Option<Pos2>, is_clicked: bool) {
        let Canvas { state, projection, painter, .. } = canvas;
        let hit = pointer.and_then(|at| canvas.pick(at));
        let spot = hit.as_ref().and_then(|hit| hit.spot());
        if let Self::Measure(ends) = self {
            let point = spot.zip(pointer).map(|(spot, at)| snapped(canvas, spot, at));
            draw_measure(canvas, ends[0], ends[1].or(point));
            point.iter().for_each(|&point| dot(canvas, point));
            if is_clicked && let Some(point) = point {
                if let [Some(first), None] = ends {
                    info!("measured {:.2} mm", first.distance(point));
                    state.set(Self::Measure([Some(first), Some(point)]));
                } else {
                    state.set(Self::Measure([Some(point), None]));
                }
            }
            return;
        }
        let Some(part) = hit.and_then(|hit| hit.drawable.part) else { return };
        let Some(Spot { triangle: Some(corners), normal, .. }) = spot else { return };
        let corners = corners.into_iter().filter_map(|corner| projection.project(corner)).collect();
        let fill = Color32::from_white_alpha(110);
        painter.add(egui::Shape::convex_polygon(corners, fill, Stroke::NONE));
        if is_clicked {
            state.send(Edit::LayOn(part, normal.into()));
            state.set(Self::Select);
        }
    }
}

fn snapped(Canvas { projection, .. }: &Canvas, spot: Spot, pointer: Pos2) -> DVec3 {
    let off = |corner: DVec3| Some((projection.project(corner)?.distance(pointer), corner));
    let near = spot.triangle.into_iter().flatten().filter_map(off).filter(|(off, _)| *off < SNAP);
    near.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(spot.point, |(_, corner)| corner)
}

fn dot(Canvas { projection, painter, .. }: &Canvas, point: DVec3) {
    if let Some(at) = projection.project(point) {
        painter.circle(at, 4., Color32::WHITE, Stroke::new(1.5, Color32::BLACK));
    }
}

fn draw_measure(canvas: &Canvas, from: Option<DVec3>, to: Option<DVec3>) {
    let Canvas { projection, painter, .. } = canvas;
    let Some(from) = from else { return };
    if let Some(to) = to
        && let [Some(a), Some(b)] = [from, to].map(|end| projection.project(end))
    {
        painter.line_segment([a, b], Stroke::new(4., Color32::BLACK));
        painter.line_segment([a, b], Stroke::new(2., Color32::WHITE));
        dot(canvas, to);
        let [x, y, z] = (to - from).abs().to_array();
        let text = format!("{:.2} mm\nX {x:.2}   Y {y:.2}   Z {z:.2}", from.distance(to));
        theme::tag(painter, a.min(b) + vec2(-14., -28.), text);
    }
    dot(canvas, from);
}
