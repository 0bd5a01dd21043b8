//! The forms in which a rule's value is stored: as a field of a RON file, and as text in a 3MF.

use crate::affine::Affine;
use crate::error::{quoted, unknown};
use crate::{Units, cells};
use itertools::Itertools;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::path::PathBuf;
use voxnest_engine::{Bounds, Date, Mode, Rotations, Shrinkage, Side, Transform, Volume};

pub(crate) trait Form: Sized {
    type Value;

    /// `None` for a value that says no more than leaving it out does.
    fn of(value: Self::Value) -> Option<Self>;
    fn value(self) -> Self::Value;
    fn parse(text: &str) -> Result<Self, String>;
    fn text(&self) -> String;

    /// As [`Form::of`], for a field that may or may not be an `Option`.
    fn of_field(field: &(impl Clone + Into<Option<Self::Value>>)) -> Option<Self> {
        field.clone().into().and_then(Self::of)
    }

    /// The field's value, unless it says no more than leaving it out does.
    fn stated(field: &(impl Clone + Into<Option<Self::Value>>)) -> Option<Self::Value> {
        field.clone().into().filter(|_| Self::of_field(field).is_some())
    }
}

/// Sets a field, which may or may not be an `Option`, if a value is stated.
pub(crate) fn set<T, Field: From<T>>(field: &mut Field, value: Option<T>) {
    if let Some(value) = value {
        *field = value.into();
    }
}

/// A value that is stored as the word that the command line uses for it.
pub(crate) struct Word<T>(pub T);

pub(crate) type ModeWord = Word<Mode>;
pub(crate) type RotationsWord = Word<Rotations>;
pub(crate) type SideWord = Word<Side>;
pub(crate) type DateWord = Word<Date>;
pub(crate) type ShrinkageWord = Word<Shrinkage>;
pub(crate) type FilePath = Word<PathBuf>;

impl<T> Serialize for Word<T>
where
    Self: Form,
{
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text())
    }
}

impl<'de, T> Deserialize<'de> for Word<T>
where
    Self: Form,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::parse(&String::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}

/// Each line is a form that only wraps its value, how that is read, and how it is written.
macro_rules! wrappers {
    ($($form:ty = $kind:ty: $read:expr, $write:expr;)*) => {$(
        impl Form for $form {
            type Value = $kind;

            fn of(value: $kind) -> Option<Self> {
                Some(Self(value))
            }

            fn value(self) -> $kind {
                self.0
            }

            fn parse(text: &str) -> Result<Self, String> {
                $read(text).map(Self)
            }

            fn text(&self) -> String {
                $write(&self.0)
            }
        }
    )*};
}

wrappers! {
    Word<Volume> = Volume: str::parse, ToString::to_string;
    Word<Date> = Date: str::parse, ToString::to_string;
    Word<Shrinkage> = Shrinkage: str::parse, ToString::to_string;
    Word<Side> = Side: str::parse, ToString::to_string;
    Word<Units> = Units: str::parse, ToString::to_string;
    Word<Rotations> = Rotations: cells::parse_rotations, ToString::to_string;
    Word<Mode> = Mode: parse_mode, |mode: &Mode| mode_name(*mode).into();
    Word<PathBuf> = PathBuf: |text: &str| Ok(text.into()), |path: &PathBuf| path.display().to_string();
    Choice = bool: bool::parse, ToString::to_string;
    Amount = f64: parse_amount, ToString::to_string;
    Pose = Transform: parse_pose, |pose: &Transform| Affine::from(*pose).numbers().join(" ");
}

fn parse_mode(text: &str) -> Result<Mode, String> {
    match text.trim().to_lowercase().as_str() {
        "stack" => Ok(Mode::Stack),
        "plate" => Ok(Mode::Plate),
        _ => Err(unknown("mode", text, &["stack", "plate"])),
    }
}

/// As flags and files give it.
pub fn mode_name(mode: Mode) -> &'static str {
    match mode {
        Mode::Plate => "plate",
        Mode::Sheet => "sheet",
        Mode::Stack => "stack",
    }
}

/// Each line is a type that is stored as it is, what it is called, and its value if it is left out.
macro_rules! plain {
    ($($kind:ty: $name:literal, $unstated:expr;)*) => {$(
        impl Form for $kind {
            type Value = Self;

            fn of(value: Self) -> Option<Self> {
                Some(value).filter(|value| Some(value) != $unstated)
            }

            fn value(self) -> Self {
                self
            }

            fn parse(text: &str) -> Result<Self, String> {
                text.parse().map_err(|_| format!("{} is not {}", quoted(text), $name))
            }

            fn text(&self) -> String {
                self.to_string()
            }
        }
    )*};
}

plain! {
    bool: "`true` or `false`", Some(&false);
    i32: "a whole number", Some(&0);
    usize: "a count", None;
    String: "text", None;
}

/// A yes or a no, where leaving it out is neither.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Choice(bool);

/// A box. Its text is the six numbers of its corners.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Zone {
    pub min: [f64; 3],
    pub max: [f64; 3],
}

impl Form for Zone {
    type Value = Bounds;

    fn of(Bounds { min, max }: Bounds) -> Option<Self> {
        Some(Self { min, max })
    }

    fn value(self) -> Bounds {
        Bounds { min: self.min, max: self.max }
    }

    fn parse(text: &str) -> Result<Self, String> {
        let [a, b, c, x, y, z] = numbers(text)?;
        Ok(Self { min: [a, b, c], max: [x, y, z] })
    }

    fn text(&self) -> String {
        self.min.iter().chain(&self.max).join(" ")
    }
}

/// A finite number that is not negative.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Amount(#[serde(deserialize_with = "deserialize_amount")] pub f64);

fn amount(number: f64) -> Result<f64, String> {
    let is_amount = number.is_finite() && number >= 0.;
    is_amount.then_some(number).ok_or(format!("{number} is not allowed; give 0 or more"))
}

fn deserialize_amount<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    amount(f64::deserialize(deserializer)?).map_err(D::Error::custom)
}

fn parse_amount(text: &str) -> Result<f64, String> {
    amount(text.parse().map_err(|_| format!("{} is not a number", quoted(text)))?)
}

/// A fraction, stored in percent as the command line takes it.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Percent(Amount);

impl Form for Percent {
    type Value = f64;

    /// Rounded, or 7 % would be stored as 7.000000000000001.
    fn of(fraction: f64) -> Option<Self> {
        Some(Self(Amount((fraction * 1e12).round() / 1e10)))
    }

    fn value(self) -> f64 {
        self.0.value() / 100.
    }

    fn parse(text: &str) -> Result<Self, String> {
        Amount::parse(text).map(Self)
    }

    fn text(&self) -> String {
        self.0.text()
    }
}

/// The first three rows of a 4×4 matrix.
type Rows = [[f64; 4]; 3];

/// A rigid motion. Its text is 3MF's twelve numbers, which run column by column.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(try_from = "Rows", into = "Rows")]
pub(crate) struct Pose(pub Transform);

impl TryFrom<Rows> for Pose {
    type Error = String;

    fn try_from(rows: Rows) -> Result<Self, String> {
        Transform::from_rows(rows).map(Self).ok_or_else(|| {
            format!("the transform {rows:?} scales or mirrors; give a rotation and a shift")
        })
    }
}

impl From<Pose> for Rows {
    fn from(pose: Pose) -> Self {
        Affine::from(pose.0).0
    }
}

fn parse_pose(text: &str) -> Result<Transform, String> {
    Pose::try_from(Affine::from_numbers(numbers(text)?, 1.).0).map(Form::value)
}

fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let numbers: Option<Vec<f64>> = text.split_whitespace().map(|it| it.parse().ok()).collect();
    let exact = numbers.and_then(|numbers| numbers.try_into().ok());
    exact.ok_or_else(|| format!("{} is not {N} numbers", quoted(text)))
}
