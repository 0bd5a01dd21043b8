//! The sets of orientations that a part may take.

use super::{Mat3, Transform, Vec3};
use std::{fmt, str::FromStr};

/// Which orientations are allowed.
///
/// Its text form is `none`, `2`, `z`, `8`, `6`, `12`, `24`, `free`, or angle triples such as
/// `0 0 0; 0 90 0`.
#[derive(Clone, Debug, PartialEq)]
pub enum Rotations {
    /// As in the file.
    None,
    /// As in the file, or half a turn about Z.
    Half,
    /// The four quarter turns about Z.
    Z,
    /// The quarter turns about Z, on either face: a flat part and its mirror image.
    Mirrored,
    /// One orientation for each way to lay the bounding box, with each side up once.
    Six,
    /// [`Rotations::Six`], and the same turned half round about Z.
    Twelve,
    /// All 24 orientations with the axes along the axes.
    All,
    /// Any angle; on a plate or a sheet, any angle about Z.
    Free,
    /// Angle triples in degrees, as [`Transform::rotation`] reads them.
    Listed(Vec<[f64; 3]>),
}

const SIX: [[f64; 3]; 6] =
    [[0., 0., 0.], [180., 0., 90.], [90., 0., 0.], [-90., 0., 90.], [0., 90., 0.], [0., -90., 90.]];

impl Rotations {
    pub(crate) fn rotations(&self) -> Vec<Mat3> {
        let (bases, spins): (&[[f64; 3]], &[f64]) = match self {
            Self::None => (&SIX[..1], &[0.]),
            Self::Half => (&SIX[..1], &[0., 180.]),
            Self::Z => (&SIX[..1], &[0., 180., 90., 270.]),
            Self::Mirrored => (&SIX[..2], &[0., 180., 90., 270.]),
            Self::Six => (&SIX, &[0.]),
            Self::Twelve => (&SIX, &[0., 180.]),
            Self::All | Self::Free => (&SIX, &[0., 180., 90., 270.]),
            Self::Listed(triples) => (triples, &[0.]),
        };
        let mut rotations: Vec<Mat3> = Vec::new();
        for &spin in spins {
            for &[a, b, c] in bases {
                let rotation = Transform::rotation([a, b, c + spin]).rotation;
                if !rotations.iter().any(|known| known.abs_diff_eq(rotation, 1e-12)) {
                    rotations.push(rotation);
                }
            }
        }
        rotations
    }

    /// The members that leave `side` facing up. A named set first stands the part on the
    /// opposite side and then gives its rotations about Z; a list is only filtered.
    pub(crate) fn rotations_with_up(&self, side: Side) -> Vec<Mat3> {
        let faces_up = |rotation: &Mat3| (*rotation * side.direction()).z > 1. - 1e-9;
        let stand = match self {
            Self::Listed(_) => Mat3::IDENTITY,
            _ => Self::Six.rotations().into_iter().find(faces_up).unwrap_or(Mat3::IDENTITY),
        };
        self.rotations().into_iter().map(|rotation| rotation * stand).filter(faces_up).collect()
    }
}

impl FromStr for Rotations {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Ok(match text.trim().to_lowercase().as_str() {
            "none" | "1" => Self::None,
            "2" => Self::Half,
            "z" | "4" => Self::Z,
            "8" => Self::Mirrored,
            "6" => Self::Six,
            "12" => Self::Twelve,
            "24" => Self::All,
            "free" => Self::Free,
            other => Self::Listed(parse_triples(other).ok_or_else(|| {
                format!(
                    "`{text}` is not a set of rotations; use none, 2, z, 8, 6, 12, 24, free, \
                     or angle triples such as `0 0 0; 0 90 0`"
                )
            })?),
        })
    }
}

/// Reads `0 0 0; 0 90 0` and the paper's `{0, 0, 0}, {0, 90, 0}`.
fn parse_triples(text: &str) -> Option<Vec<[f64; 3]>> {
    let text = text.replace('−', "-");
    let mut triples = Vec::new();
    for group in text.split([';', '|', '}', ')']) {
        let words = group.split(|c: char| c.is_whitespace() || ",{(".contains(c));
        let angles: Option<Vec<f64>> = words
            .filter(|word| !word.is_empty())
            .map(|word| word.parse().ok().filter(|angle: &f64| angle.is_finite()))
            .collect();
        match angles?[..] {
            [] => {}
            [a, b, c] => triples.push([a, b, c]),
            _ => return None,
        }
    }
    (!triples.is_empty()).then_some(triples)
}

impl fmt::Display for Rotations {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::None => "none",
            Self::Half => "2",
            Self::Z => "z",
            Self::Mirrored => "8",
            Self::Six => "6",
            Self::Twelve => "12",
            Self::All => "24",
            Self::Free => "free",
            Self::Listed(triples) => {
                let triples = triples.iter().map(|[a, b, c]| format!("{a} {b} {c}"));
                return f.write_str(&triples.collect::<Vec<_>>().join("; "));
            }
        })
    }
}

/// One of the six axis directions. Its text form is `+x`, `-x`, and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Side {
    PlusX,
    MinusX,
    PlusY,
    MinusY,
    PlusZ,
    MinusZ,
}

impl Side {
    /// In the order in which a hand would try them: up first.
    pub(crate) const ALL: [Self; 6] =
        [Self::PlusZ, Self::PlusX, Self::MinusX, Self::PlusY, Self::MinusY, Self::MinusZ];

    pub(crate) fn axis(self) -> usize {
        self as usize / 2
    }

    pub(crate) fn is_positive(self) -> bool {
        (self as usize).is_multiple_of(2)
    }

    pub(crate) fn direction(self) -> Vec3 {
        Vec3::AXES[self.axis()] * if self.is_positive() { 1. } else { -1. }
    }
}

impl FromStr for Side {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.trim().to_lowercase().replace('−', "-");
        let named = |side: &Self| [name.clone(), format!("+{name}")].contains(&side.to_string());
        let side = Self::ALL.into_iter().find(named);
        side.ok_or_else(|| format!("`{text}` is not a side; use +x, -x, +y, -y, +z or -z"))
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(["+x", "-x", "+y", "-y", "+z", "-z"][*self as usize])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_24_form_the_rotation_group() {
        let all = Rotations::All.rotations();
        assert_eq!(all.len(), 24);
        for a in &all {
            assert_eq!(a.determinant(), 1.);
            assert!(all.contains(&a.transpose()));
            assert!(all.iter().all(|b| all.contains(&(*a * *b))));
        }
    }

    #[test]
    fn the_sets_are_nested() {
        let sets =
            ["none", "6", "12", "24"].map(|name| name.parse::<Rotations>().unwrap().rotations());
        assert_eq!(sets.each_ref().map(Vec::len), [1, 6, 12, 24]);
        for pair in sets.windows(2) {
            assert!(pair[0].iter().all(|rotation| pair[1].contains(rotation)));
        }
    }

    #[test]
    fn six_lays_the_box_in_every_way() {
        let mut sizes: Vec<_> = (Rotations::Six.rotations().iter())
            .map(|rotation| (*rotation * Vec3::new(1., 2., 3.)).abs().to_array().map(|v| v as u8))
            .collect();
        sizes.sort();
        sizes.dedup();
        assert_eq!(sizes.len(), 6);
    }

    #[test]
    fn the_papers_four_triples_are_one_orientation() {
        let text = "{0, −90, 180}, {90, −90, 90}, {180, −90, 0}, {−90, −90, −90}";
        let rotations: Rotations = text.parse().unwrap();
        assert!(matches!(&rotations, Rotations::Listed(triples) if triples.len() == 4));
        assert_eq!(rotations.rotations().len(), 1);
    }

    #[test]
    fn angles_give_the_rotation_back() {
        let askew = Transform::rotation([10., -35., 170.]).rotation;
        for rotation in Rotations::All.rotations().into_iter().chain([askew]) {
            let again = Transform::rotation(Transform::turned(rotation).angles());
            assert!(again.rotation.abs_diff_eq(rotation, 1e-7));
        }
    }

    #[test]
    fn any_side_can_face_up() {
        for side in Side::ALL {
            assert_eq!(side.to_string().parse(), Ok(side));
            for (set, count) in [(Rotations::None, 1), (Rotations::Z, 4), (Rotations::All, 4)] {
                let rotations = set.rotations_with_up(side);
                assert_eq!(rotations.len(), count);
                assert!(rotations.iter().all(|rotation| *rotation * side.direction() == Vec3::Z));
            }
        }
    }

    #[test]
    fn nonsense_is_refused() {
        for text in ["", "7", "0 0", "0 0 nan", "all"] {
            assert!(text.parse::<Rotations>().is_err(), "{text}");
        }
    }
}
