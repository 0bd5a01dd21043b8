use super::{Vec2, Vec3};
use serde::{Deserialize, Serialize};

/// A box with its edges along the axes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bounds {
    /// The lowest corner.
    pub min: [f64; 3],
    /// The highest corner.
    pub max: [f64; 3],
}

impl Bounds {
    /// The smallest box that holds all the points.
    pub fn around(points: impl IntoIterator<Item = [f64; 3]>) -> Self {
        let (mut min, mut max) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
        for point in points {
            for axis in 0..3 {
                if point[axis] < min[axis] {
                    min[axis] = point[axis];
                }
                if point[axis] > max[axis] {
                    max[axis] = point[axis];
                }
            }
        }
        Self { min, max }
    }

    /// The extent along each axis.
    pub fn size(&self) -> [f64; 3] {
        self.extent().to_array()
    }

    pub(crate) fn of(points: impl IntoIterator<Item = Vec3>) -> Self {
        Self::around(points.into_iter().map(|point| point.to_array()))
    }

    pub(crate) fn between(low: Vec3, high: Vec3) -> Self {
        Self { min: low.into(), max: high.into() }
    }

    pub(crate) fn holds(&self, inner: &Self) -> bool {
        self.low().cmple(inner.low()).all() && self.high().cmpge(inner.high()).all()
    }

    pub(crate) fn low(&self) -> Vec3 {
        self.min.into()
    }

    pub(crate) fn high(&self) -> Vec3 {
        self.max.into()
    }

    pub(crate) fn middle(&self) -> Vec3 {
        (self.low() + self.high()) / 2.
    }

    pub(crate) fn extent(&self) -> Vec3 {
        self.high() - self.low()
    }

    /// Anticlockwise.
    pub(crate) fn corners_from_above(&self) -> [Vec2; 4] {
        let Self { min, max } = self;
        [[min[0], min[1]], [max[0], min[1]], [max[0], max[1]], [min[0], max[1]]].map(Vec2::from)
    }

    /// Its `min` is past its `max` where they share nothing.
    pub(crate) fn shared_with(&self, other: &Self) -> Self {
        Self::between(self.low().max(other.low()), self.high().min(other.high()))
    }

    pub(crate) fn moved(&self, by: Vec3) -> Self {
        Self { min: (self.low() + by).into(), max: (self.high() + by).into() }
    }

    /// The empty space between two boxes along each axis; negative where they overlap.
    pub(crate) fn separation(&self, other: &Self) -> Vec3 {
        (self.low() - other.high()).max(other.low() - self.high())
    }
}
