use crate::error::unknown;
use std::{fmt, str::FromStr};
use voxnest_engine::Mesh;

/// The unit of a file that does not state one. Its text form is `mm`, `cm`, `m`, `in`, `pt` or `px`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Units {
    Millimetres,
    Centimetres,
    Metres,
    Inches,
    /// 72 to the inch.
    Points,
    /// 96 to the inch.
    Pixels,
}

impl Units {
    pub(crate) const ALL: [Self; 6] = [
        Self::Millimetres,
        Self::Centimetres,
        Self::Metres,
        Self::Inches,
        Self::Points,
        Self::Pixels,
    ];
    const NAMES: [&str; 6] = ["mm", "cm", "m", "in", "pt", "px"];

    /// The length of one unit.
    pub fn millimetres(self) -> f64 {
        [1., 10., 1000., 25.4, 25.4 / 72., 25.4 / 96.][self as usize]
    }

    pub(crate) fn word(self) -> &'static str {
        ["millimetres", "centimetres", "metres", "inches", "points", "pixels"][self as usize]
    }

    /// As [`Units::suspected`]. A solid of a few mm is suspect too, if it is as thin as foil.
    pub(crate) fn suspected_of(mesh: &Mesh) -> Option<Self> {
        let largest = mesh.bounds().size().into_iter().fold(0., f64::max);
        let wall = 2. * mesh.volume() / mesh.area();
        let is_foil = largest < 15. && mesh.is_closed() && wall < 0.3;
        Self::suspected(largest).or(is_foil.then_some(Self::Inches))
    }

    /// The unit that a part was probably drawn in, if its largest size makes no sense as mm.
    pub(crate) fn suspected(largest_size: f64) -> Option<Self> {
        match largest_size {
            ..0.4 => Some(Self::Metres),
            ..4. => Some(Self::Inches),
            _ => None,
        }
    }
}

impl FromStr for Units {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim().to_lowercase().replace("meter", "metre").trim_end_matches('s') {
            "mm" | "millimetre" => Ok(Self::Millimetres),
            "cm" | "centimetre" => Ok(Self::Centimetres),
            "m" | "metre" => Ok(Self::Metres),
            "in" | "inch" | "inche" => Ok(Self::Inches),
            "pt" | "point" => Ok(Self::Points),
            "px" | "pixel" => Ok(Self::Pixels),
            _ => Err(unknown("unit", text, &Self::NAMES)),
        }
    }
}

impl fmt::Display for Units {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize])
    }
}
