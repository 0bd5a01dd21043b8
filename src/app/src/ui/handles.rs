//! The arrows and rings on the selected copies.

use super::{adjust::Grip, form::AXES, projection::Projection, words};
use crate::work::Edit;
use bevy::math::DVec3;
use bevy_egui::egui::{self, Align2, Color32, Pos2, Stroke};
use voxnest_engine::{Mode, Transform};

/// In points of the window.
const ARROW: f64 = 92.;
const RING: f64 = 58.;
const REACH: f32 = 7.;
/// Turns go in steps of this many degrees, or with Shift in single ones.
const STEP: f64 = 15.;
/// Vermilion, bluish green and sky blue; the letters tell them apart too.
const COLOURS: [Color32; 3] = [
    Color32::from_rgb(255, 120, 60),
    Color32::from_rgb(40, 210, 150),
    Color32::from_rgb(100, 190, 255),
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Handle {
    /// Along an axis.
    Push(usize),
    /// About an axis.
    Turn(usize),
    /// In the level plane.
    Slide,
}

pub(super) struct Handles {
    centre: Pos2,
    lines: Vec<(Handle, Vec<Pos2>)>,
}

impl Handles {
    pub fn new(projection: &Projection, grip: &Grip, mode: Mode) -> Option<Self> {
        let middle = grip.middle();
        let (centre, scale) = (projection.project(middle)?, projection.scale(middle)?);
        let mut lines = Vec::new();
        for axis in if mode == Mode::Sheet { 2..3 } else { 0..3 } {
            let [u, v] = [1, 2].map(|next| DVec3::AXES[(axis + next) % 3] * RING * scale);
            let point = |step: u8| (f64::from(step) * 7.5).to_radians().sin_cos();
            let ring = (0..=48)
                .map(point)
                .map(|(sin, cos)| projection.project(middle + u * cos + v * sin));
            // Seen from its edge, a ring would lie on an arrow.
            if projection.forward()[axis].abs() > 0.1 {
                lines.push((Handle::Turn(axis), ring.collect::<Option<_>>()?));
            }
        }
        for axis in 0..if mode == Mode::Stack { 3 } else { 2 } {
            let tip = projection.project(middle + DVec3::AXES[axis] * ARROW * scale)?;
            if tip.distance(centre) > 25. {
                lines.push((Handle::Push(axis), vec![centre, tip]));
            }
        }
        Some(Self { centre, lines })
    }

    pub fn at(&self, pointer: Pos2) -> Option<Handle> {
        let is_near = |ends: &[Pos2]| {
            let along = ends[1] - ends[0];
            let share = ((pointer - ends[0]).dot(along) / along.length_sq()).clamp(0., 1.);
            pointer.distance(ends[0] + along * share) < REACH
        };
        let line = self.lines.iter().rfind(|(_, points)| points.windows(2).any(is_near));
        if pointer.distance(self.centre) < 10. {
            Some(Handle::Slide)
        } else {
            line.map(|line| line.0)
        }
    }

    pub fn draw(&self, painter: &egui::Painter, active: Option<Handle>) {
        for (handle, points) in &self.lines {
            let (Handle::Push(axis) | Handle::Turn(axis)) = *handle else { continue };
            let (is_arrow, is_active) =
                (matches!(handle, Handle::Push(_)), active == Some(*handle));
            let colour = if is_active { Color32::WHITE } else { COLOURS[axis] };
            let width = if is_arrow || is_active { 3. } else { 1.8 };
            painter.line(points.clone(), Stroke::new(width + 2., Color32::from_black_alpha(130)));
            painter.line(points.clone(), Stroke::new(width, colour));
            if is_arrow {
                painter.circle(points[1], 9., colour, Stroke::new(1., Color32::BLACK));
                let font = egui::FontId::monospace(12.);
                painter.text(points[1], Align2::CENTER_CENTER, AXES[axis], font, Color32::BLACK);
            }
        }
        let radius = if active == Some(Handle::Slide) { 7. } else { 5. };
        painter.circle(self.centre, radius, Color32::WHITE, Stroke::new(1., Color32::BLACK));
    }
}

/// A drag counts from where it began, so that rounding does not add up.
pub(super) struct Drag {
    pub handle: Handle,
    /// How far it has gone, for the user to read.
    pub words: String,
    grip: Grip,
    from: Pos2,
    /// Millimetres or degrees, as last sent.
    amounts: DVec3,
}

impl Drag {
    pub fn new(handle: Handle, grip: Grip, from: Pos2) -> Self {
        Self { handle, words: "0".into(), grip, from, amounts: DVec3::ZERO }
    }

    /// The edit for the pointer's new place, if it makes a difference.
    pub fn go(&mut self, projection: &Projection, to: Pos2, is_fine: bool) -> Option<Edit> {
        let middle = self.grip.middle();
        let (centre, scale) = (projection.project(middle)?, projection.scale(middle)?);
        let round = |amounts: DVec3, step: f64| (amounts / step).round() * step + 0.;
        let tick = 10f64.powf(scale.log10().floor());
        let amounts = match self.handle {
            Handle::Push(axis) => {
                let arrow =
                    projection.project(middle + DVec3::AXES[axis] * ARROW * scale)? - centre;
                let arrows = (to - self.from).dot(arrow) / arrow.length_sq();
                round(DVec3::AXES[axis] * f64::from(arrows) * ARROW * scale, tick)
            }
            Handle::Slide => {
                let [from, to] =
                    [self.from, to].map(|at| projection.on_plane(at, middle, DVec3::Z));
                round((to? - from?).with_z(0.), tick)
            }
            Handle::Turn(axis) => {
                let normal = DVec3::AXES[axis];
                let [from, to] = [self.from, to]
                    .map(|at| Some(projection.on_plane(at, middle, normal)? - middle));
                let angle = from?.cross(to?).dot(normal).atan2(from?.dot(to?)).to_degrees();
                round(normal * angle, if is_fine { 1. } else { STEP })
            }
        };
        if !amounts.is_finite() || std::mem::replace(&mut self.amounts, amounts) == amounts {
            return None;
        }
        if let Handle::Turn(axis) = self.handle {
            self.words = format!("{}°", amounts[axis]);
            return Some(self.grip.turned(Transform::rotation(amounts.into()), [0.; 3]));
        }
        self.words = format!("{} mm", words::length(amounts.length()));
        Some(self.grip.moved(amounts.into()))
    }
}
