//! Rational Bézier curves with positive weights. Each lies in the hull of its control points.

use super::Vec2;
use crate::geometry::Vec3;

/// Control points as (x·w, y·w, w).
#[derive(Clone)]
pub(super) struct Bezier(pub Vec<Vec3>);

pub(super) fn weighted(point: Vec2, weight: f64) -> Vec3 {
    (point * weight).extend(weight)
}

pub(super) fn projected(control: Vec3) -> Vec2 {
    control.truncate() / control.z
}

impl Bezier {
    /// One curve for each span of a B-spline, by evaluating its blossom.
    pub fn spans(degree: usize, knots: &[f64], controls: &[Vec3]) -> Vec<Self> {
        let blossom = |span: usize, highs: usize| {
            let mut row = controls[span - degree..=span].to_vec();
            for level in 1..=degree {
                let t = knots[if level <= highs { span + 1 } else { span }];
                for i in (level..=degree).rev() {
                    let low = knots[span - degree + i];
                    let high = knots[span + 1 + i - level];
                    let share = (t - low) / (high - low);
                    row[i] = row[i - 1] * (1. - share) + row[i] * share;
                }
            }
            row[degree]
        };
        (degree..controls.len())
            .filter(|&span| knots[span] < knots[span + 1])
            .map(|span| Self((0..=degree).map(|highs| blossom(span, highs)).collect()))
            .collect()
    }

    pub fn points(&self) -> Vec<Vec2> {
        self.0.iter().copied().map(projected).collect()
    }

    pub fn at(&self, t: f64) -> Vec2 {
        projected(self.split(t)[1].0[0])
    }

    pub fn split(&self, t: f64) -> [Self; 2] {
        let mut head = Vec::with_capacity(self.0.len());
        let mut tail = self.0.clone();
        for last in (0..tail.len()).rev() {
            head.push(tail[0]);
            for i in 0..last {
                tail[i] = tail[i] * (1. - t) + tail[i + 1] * t;
            }
        }
        [Self(head), Self(tail)]
    }

    /// The signed area between the curve and `origin`: two polygons, extrapolated.
    pub fn swept_area(&self, origin: Vec2) -> f64 {
        let points: Vec<Vec2> = (0..=32).map(|i| self.at(f64::from(i) / 32.) - origin).collect();
        let polygon = |step: usize| -> f64 {
            (0..32).step_by(step).map(|i| points[i].perp_dot(points[i + step]) / 2.).sum()
        };
        (4. * polygon(1) - polygon(2)) / 3.
    }
}
