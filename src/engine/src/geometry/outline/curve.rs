//! The curves that drawings are made of.

use super::bezier::{Bezier, projected, weighted};
use super::{OutlineError, Vec2};
use std::f64::consts::{PI, TAU};

const FARTHEST: f64 = 1e9;
const HIGHEST_DEGREE: usize = 15;

/// A curve in the plane, in millimetres.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Curve {
    /// A straight line.
    Line { from: [f64; 2], to: [f64; 2] },
    /// A piece of a circle or an ellipse: `center + axes[0]·cos t + axes[1]·sin t`, for `t` from
    /// `start` to `start + sweep`. Angles are in radians, and `sweep` is above zero.
    Arc { center: [f64; 2], axes: [[f64; 2]; 2], start: f64, sweep: f64 },
    /// A rational B-spline, with a positive weight for each point and `points + degree + 1` knots.
    Spline { degree: usize, knots: Vec<f64>, points: Vec<[f64; 2]>, weights: Vec<f64> },
}

impl Curve {
    /// The circular arc between two points whose `bulge` is the tangent of a quarter of its
    /// angle, anticlockwise positive. Without a bulge it is a line.
    pub fn bulged(from: [f64; 2], to: [f64; 2], bulge: f64) -> Self {
        if bulge.abs() < 1e-6 || from == to {
            return Self::Line { from, to };
        }
        let chord = Vec2::from(to) - Vec2::from(from);
        let radius = -(chord / 2. + chord.perp() * (1. - bulge * bulge) / (4. * bulge));
        Self::Arc {
            center: (Vec2::from(from) - radius).into(),
            axes: [radius.into(), (radius.perp() * bulge.signum()).into()],
            start: 0.,
            sweep: 4. * bulge.abs().atan(),
        }
    }

    /// The Bézier curve with these control points.
    pub fn bezier(points: &[[f64; 2]]) -> Self {
        let count = points.len();
        Self::Spline {
            degree: count.saturating_sub(1),
            knots: [vec![0.; count], vec![1.; count]].concat(),
            points: points.to_vec(),
            weights: vec![1.; count],
        }
    }

    /// The image under an affine map, given as the rows of a 2×3 matrix.
    pub fn mapped(&self, rows: [[f64; 3]; 2]) -> Self {
        let vector = |[x, y]: [f64; 2]| rows.map(|row| row[0] * x + row[1] * y);
        let point = |[x, y]: [f64; 2]| rows.map(|row| row[0] * x + row[1] * y + row[2]);
        let mut image = self.clone();
        match &mut image {
            Self::Line { from, to } => (*from, *to) = (point(*from), point(*to)),
            Self::Arc { center, axes, .. } => (*center, *axes) = (point(*center), axes.map(vector)),
            Self::Spline { points, .. } => points.iter_mut().for_each(|p| *p = point(*p)),
        }
        image
    }

    /// The first and the last point. A spline's are NaN if it is damaged.
    pub fn ends(&self) -> [[f64; 2]; 2] {
        match self {
            Self::Line { from, to } => [*from, *to],
            Self::Arc { start, sweep, .. } => [*start, start + sweep].map(|t| self.on_arc(t, 1.)),
            Self::Spline { .. } if self.check().is_err() => [[f64::NAN; 2]; 2],
            Self::Spline { points, .. } if self.is_clamped() => {
                [points[0], points[points.len() - 1]]
            }
            Self::Spline { .. } => {
                let spans = self.spans();
                [spans[0].at(0.).into(), spans[spans.len() - 1].at(1.).into()]
            }
        }
    }

    pub(super) fn start(&self) -> Vec2 {
        self.ends()[0].into()
    }

    pub(super) fn end(&self) -> Vec2 {
        self.ends()[1].into()
    }

    /// An arc's point at `t`, moved to `scale` times its distance from the centre.
    pub(super) fn on_arc(&self, t: f64, scale: f64) -> [f64; 2] {
        let Self::Arc { center, axes: [u, v], .. } = self else { return [f64::NAN; 2] };
        let (sin, cos) = t.sin_cos();
        [0, 1].map(|i| center[i] + (u[i] * cos + v[i] * sin) * scale)
    }

    pub(super) fn check(&self) -> Result<(), OutlineError> {
        let sane = |values: &[f64]| values.iter().all(|value| value.abs() <= FARTHEST);
        let is_sane = match self {
            Self::Line { from, to } => sane(from) && sane(to),
            Self::Arc { center, axes: [u, v], start, sweep } => {
                sane([*center, *u, *v, [*start, *sweep]].as_flattened())
            }
            Self::Spline { knots, points, weights, .. } => {
                sane(points.as_flattened()) && sane(knots) && sane(weights)
            }
        };
        let wrong = match self {
            _ if !is_sane => "a number is NaN, infinite or beyond 1e9 mm",
            Self::Arc { sweep, .. } if *sweep <= 0. || *sweep > TAU + 1e-9 => {
                "an arc's angle is not between 0 and 360°"
            }
            Self::Spline { degree, knots, points, weights } => {
                if !(1..=HIGHEST_DEGREE).contains(degree) || points.len() <= *degree {
                    "a spline needs a degree from 1 to 15, and more points than that"
                } else if weights.len() != points.len() || weights.iter().any(|w| *w < 1e-9) {
                    "a spline needs one positive weight for each point"
                } else if knots.len() != points.len() + degree + 1
                    || !knots.is_sorted()
                    || knots[*degree] == knots[points.len()]
                {
                    "a spline's knots do not match its points"
                } else {
                    return Ok(());
                }
            }
            _ => return Ok(()),
        };
        Err(OutlineError::BadCurve(wrong))
    }

    /// A spline's polynomial pieces.
    pub(super) fn spans(&self) -> Vec<Bezier> {
        let Self::Spline { degree, knots, points, weights } = self else { return Vec::new() };
        let controls = points.iter().zip(weights).map(|(&point, &w)| weighted(point.into(), w));
        Bezier::spans(*degree, knots, &controls.collect::<Vec<_>>())
    }

    /// Whether a spline starts and ends on its first and last point.
    fn is_clamped(&self) -> bool {
        let Self::Spline { degree, knots, .. } = self else { return true };
        let is_full = |run: Option<&[f64]>| run.is_some_and(|run| run.len() == degree + 1);
        let mut runs = knots.chunk_by(|a, b| a == b);
        is_full(runs.next()) && is_full(runs.next_back())
    }

    /// The same shape as curves whose ends can be moved, and with straight splines as lines.
    pub(super) fn simplified(self) -> Vec<Self> {
        let Self::Spline { degree, .. } = self else { return vec![self] };
        if degree == 1 {
            let line = |span: &Bezier| Self::bulged(span.at(0.).into(), span.at(1.).into(), 0.);
            return self.spans().iter().map(line).collect();
        }
        if self.is_clamped() {
            return vec![self];
        }
        let spans = self.spans();
        let controls = || spans[0].0[..1].iter().chain(spans.iter().flat_map(|span| &span.0[1..]));
        let joints = (0..=spans.len()).flat_map(|joint| vec![joint as f64; degree]);
        vec![Self::Spline {
            degree,
            knots: [0.].into_iter().chain(joints).chain([spans.len() as f64]).collect(),
            points: controls().map(|&control| projected(control).into()).collect(),
            weights: controls().map(|control| control.z).collect(),
        }]
    }

    /// A few points that tell this curve from others, and roughly span it.
    pub(super) fn landmarks(&self) -> Vec<Vec2> {
        match self {
            Self::Line { from, to } => vec![(*from).into(), (*to).into()],
            Self::Arc { start, sweep, .. } => {
                (0..=4).map(|i| self.on_arc(start + sweep * f64::from(i) / 4., 1.).into()).collect()
            }
            Self::Spline { points, .. } => points.iter().map(|&point| point.into()).collect(),
        }
    }

    pub(super) fn reverse(&mut self) {
        match self {
            Self::Line { from, to } => std::mem::swap(from, to),
            Self::Arc { axes, start, sweep, .. } => {
                (axes[1], *start) = (axes[1].map(|value| -value), -(*start + *sweep));
            }
            Self::Spline { knots, points, weights, .. } => {
                let sum = knots[0] + knots[knots.len() - 1];
                *knots = knots.iter().rev().map(|knot| sum - knot).collect();
                points.reverse();
                weights.reverse();
            }
        }
    }

    /// Moves the last point by a small step and keeps the first. A wide arc is halved first, and
    /// its second half returned.
    pub(super) fn bend_to(&mut self, target: Vec2) -> Option<Self> {
        match self {
            Self::Line { to, .. } => *to = target.into(),
            Self::Spline { points, .. } => *points.last_mut()? = target.into(),
            Self::Arc { center, axes, start, sweep } if *sweep > 1.5 * PI => {
                *sweep /= 2.;
                let start = *start + *sweep;
                let mut rest = Self::Arc { center: *center, axes: *axes, start, sweep: *sweep };
                rest.bend_to(target);
                return Some(rest);
            }
            Self::Arc { .. } => {
                // A similarity, so that circles stay circles.
                let pivot = self.start();
                let chord = self.end() - self.start();
                let turn = (target - pivot).rotate(chord * Vec2::new(1., -1.)) / chord.dot(chord);
                let shift = pivot - turn.rotate(pivot);
                *self = if turn.is_finite() {
                    self.mapped([[turn.x, -turn.y, shift.x], [turn.y, turn.x, shift.y]])
                } else {
                    Self::bulged(pivot.into(), target.into(), 0.)
                };
            }
        }
        None
    }

    /// The signed area between the curve and `origin`.
    pub(super) fn swept_area(&self, origin: Vec2) -> f64 {
        match self {
            Self::Line { .. } => (self.start() - origin).perp_dot(self.end() - origin) / 2.,
            Self::Arc { center, axes: [u, v], sweep, .. } => {
                let sector = Vec2::from(*u).perp_dot((*v).into()) * sweep;
                ((Vec2::from(*center) - origin).perp_dot(self.end() - self.start()) + sector) / 2.
            }
            Self::Spline { .. } => self.spans().iter().map(|span| span.swept_area(origin)).sum(),
        }
    }
}

pub(super) fn reverse_path(curves: &mut [Curve]) {
    curves.reverse();
    curves.iter_mut().for_each(Curve::reverse);
}
