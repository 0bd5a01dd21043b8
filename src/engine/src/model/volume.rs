//! The space of one build, as a user gives it.

use crate::geometry::{Bounds, Vec2, staircase};
use std::{fmt, str::FromStr};

/// The floor of a volume. Its bounding box starts at the origin.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Bed {
    Rectangle { x: f64, y: f64 },
    Round { diameter: f64 },
}

/// The space of one build. Its text form is `XxYxZ` or `dDxZ`, in millimetres.
#[derive(Clone, Debug, PartialEq)]
pub struct Volume {
    /// The floor.
    pub bed: Bed,
    /// The ceiling's height.
    pub height: f64,
    /// Boxes that no part may enter.
    pub keep_out: Vec<Bounds>,
}

impl Volume {
    /// A box.
    pub fn cuboid(x: f64, y: f64, height: f64) -> Self {
        Self { bed: Bed::Rectangle { x, y }, height, keep_out: Vec::new() }
    }

    /// An upright cylinder.
    pub fn cylinder(diameter: f64, height: f64) -> Self {
        Self { bed: Bed::Round { diameter }, height, keep_out: Vec::new() }
    }

    /// A sheet for [`crate::Mode::Sheet`].
    pub fn sheet(x: f64, y: f64) -> Self {
        Self::cuboid(x, y, f64::INFINITY)
    }

    /// A strip for [`crate::Mode::Sheet`], endless along X.
    pub fn strip(width: f64) -> Self {
        Self::sheet(f64::INFINITY, width)
    }

    /// The size of the bounding box.
    pub fn size(&self) -> [f64; 3] {
        match self.bed {
            Bed::Rectangle { x, y } => [x, y, self.height],
            Bed::Round { diameter } => [diameter, diameter, self.height],
        }
    }

    /// Keeps parts out of a polygon on the bed, which is filled by the even-odd rule. It becomes
    /// keep-out zones, which follow a slanted edge in steps of about a millimetre.
    pub fn exclude(&mut self, polygon: &[[f64; 2]]) {
        let polygon: Vec<Vec2> = polygon.iter().copied().map(Vec2::from).collect();
        self.keep_out
            .extend(staircase::inside(&polygon, &Bounds { min: [0.; 3], max: self.size() }));
    }

    /// The same for all that lies outside the polygon.
    pub fn exclude_all_but(&mut self, polygon: &[[f64; 2]]) {
        let polygon: Vec<Vec2> = polygon.iter().copied().map(Vec2::from).collect();
        self.keep_out
            .extend(staircase::outside(&polygon, &Bounds { min: [0.; 3], max: self.size() }));
    }

    /// The floor's area in mm².
    pub fn base_area(&self) -> f64 {
        match self.bed {
            Bed::Rectangle { x, y } => x * y,
            Bed::Round { diameter } => diameter * diameter * std::f64::consts::FRAC_PI_4,
        }
    }
}

impl FromStr for Volume {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let lower = text.trim().to_lowercase();
        let round = lower.strip_prefix('d');
        let length =
            |word: &str| word.trim().parse().ok().filter(|n: &f64| n.is_finite() && *n > 0.);
        let sizes: Option<Vec<f64>> =
            round.unwrap_or(&lower).split(['x', '×']).map(length).collect();
        match (round, sizes.as_deref()) {
            (None, Some(&[x, y, z])) => Ok(Self::cuboid(x, y, z)),
            (Some(_), Some(&[diameter, z])) => Ok(Self::cylinder(diameter, z)),
            _ => Err(format!(
                "`{text}` is not a volume; give sizes above zero in mm, \
                 such as 165x165x300, or d200x300 for a round bed"
            )),
        }
    }
}

impl fmt::Display for Volume {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.bed {
            Bed::Rectangle { x, y } => write!(f, "{x}x{y}x{}", self.height),
            Bed::Round { diameter } => write!(f, "d{diameter}x{}", self.height),
        }
    }
}
