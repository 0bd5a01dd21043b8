//! How much smaller than the machine's chamber the room for finished parts is.

use crate::geometry::Vec3;
use std::{fmt, str::FromStr};

/// No powder shrinks by this many per cent.
const MOST: f64 = 50.;

/// By how many per cent a build shrinks along X, Y and Z. Its text form is `P` or `X,Y,Z`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Shrinkage([f64; 3]);

impl Shrinkage {
    /// `None` unless each is at least 0 and below 50.
    pub fn new(percent: [f64; 3]) -> Option<Self> {
        percent.iter().all(|value| (0. ..MOST).contains(value)).then_some(Self(percent))
    }

    /// Along X, Y and Z.
    pub fn percent(self) -> [f64; 3] {
        self.0
    }

    /// The larger of the two along each axis.
    pub fn max(self, other: Self) -> Self {
        Self([0, 1, 2].map(|axis| self.0[axis].max(other.0[axis])))
    }

    /// The share of each length that is lost.
    pub(crate) fn lost(self) -> Vec3 {
        Vec3::from(self.0) / 100.
    }
}

impl FromStr for Shrinkage {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |word: &str| word.trim().trim_end_matches('%').trim().parse().ok();
        let numbers: Option<Vec<f64>> = text.split(',').map(number).collect();
        let shrinkage = match numbers.as_deref() {
            Some(&[all]) => Self::new([all; 3]),
            Some(&[x, y, z]) => Self::new([x, y, z]),
            _ => None,
        };
        shrinkage.ok_or_else(|| {
            format!(
                "`{text}` is not a shrinkage; give per cent from 0 to below {MOST}, \
                 as one number or as X,Y,Z, such as 3 or 3.2,3.2,1.5"
            )
        })
    }
}

impl fmt::Display for Shrinkage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            [x, y, z] if x == y && y == z => write!(f, "{x}"),
            [x, y, z] => write!(f, "{x},{y},{z}"),
        }
    }
}
