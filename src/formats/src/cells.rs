//! The values in an order's cells. What could be read in two ways is refused.

use crate::error::{did_you_mean, quoted, unknown};
use crate::{Units, dates, text};
use voxnest_engine::{Date, Rotations, Side};

/// Leads the text of a workbook's cell that holds a date.
pub(crate) const DATE_CELL: &str = "a date: ";

/// A cell's value, or `None` where it says that there is none.
type Cell<T> = Result<Option<T>, String>;

/// Without the spaces, invisible marks and quotes that typing and pasting leave around a value.
pub(crate) fn clean(cell: &str) -> String {
    let cell =
        cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
    let quoted = cell.strip_prefix("=\"").or(cell.strip_prefix('"'));
    quoted.and_then(|inner| inner.strip_suffix('"')).unwrap_or(cell).trim().to_owned()
}

pub(crate) fn quantity(cell: &str) -> Result<usize, String> {
    let cell = if cell.starts_with(DATE_CELL) { "a date" } else { cell };
    let lower = cell.to_lowercase();
    let bare = lower.trim_end_matches("pcs").trim_matches(['x', '×', ' ', '\'']);
    if let Some((lead, thousands)) = bare.split_once(['.', ','])
        && matches!(lead.parse(), Ok(1..1000_u32))
        && thousands.len() == 3
        && thousands.bytes().all(|byte| byte.is_ascii_digit())
    {
        return Err(format!(
            "the quantity {} is ambiguous; write {lead} or {lead}{thousands}",
            quoted(cell)
        ));
    }
    let mut groups = bare.split([' ', '\u{a0}', '\u{202f}', '\'', '’']);
    let is_grouped = groups.clone().skip(1).all(|group| group.len() == 3);
    let digits = if is_grouped { groups.by_ref().collect() } else { bare.to_owned() };
    whole(&digits).and_then(|number| usize::try_from(number).ok()).ok_or_else(|| {
        format!("{} is not a quantity; give a whole number from 0 to {}", quoted(cell), i32::MAX)
    })
}

fn whole(cell: &str) -> Option<i32> {
    let number: f64 = text::number(cell)?;
    (f64::from(number as i32) == number).then_some(number as i32)
}

pub(crate) fn priority(cell: &str) -> Cell<i32> {
    const WORDS: [&str; 4] = ["low", "normal", "high", "urgent"];
    let word = WORDS.iter().position(|word| cell.eq_ignore_ascii_case(word));
    word.map(|place| place as i32 - 1)
        .or_else(|| whole(cell))
        .map(Some)
        .ok_or_else(|| unknown("priority", cell, &WORDS) + ", or a whole number")
}

pub(crate) fn gap(cell: &str) -> Cell<f64> {
    distance(cell, "gap")
}

pub(crate) fn brim(cell: &str) -> Cell<f64> {
    distance(cell, "brim")
}

fn distance(cell: &str, what: &str) -> Cell<f64> {
    let number = text::number(cell.to_lowercase().trim_end_matches("mm").trim());
    number.filter(|length: &f64| length.is_finite() && *length >= 0.).map(Some).ok_or_else(|| {
        format!("{} is not a {what}; give a distance in mm, 0 or more", quoted(cell))
    })
}

pub(crate) fn tilt(cell: &str) -> Cell<f64> {
    let lower = cell.to_lowercase();
    let number = text::number(lower.trim_end_matches("deg").trim_end_matches('°').trim());
    number
        .filter(|degrees: &f64| (0. ..=90.).contains(degrees))
        .map(Some)
        .ok_or_else(|| format!("{} is not a tilt; give degrees from 0 to 90", quoted(cell)))
}

pub(crate) fn date(cell: &str) -> Cell<Date> {
    if cell == "-" { Ok(None) } else { dates::read(cell.trim_start_matches(DATE_CELL)).map(Some) }
}

pub(crate) fn flag(cell: &str) -> Cell<bool> {
    match cell.to_lowercase().as_str() {
        "yes" | "y" | "true" | "1" | "1.0" | "x" | "wahr" | "vrai" => Ok(Some(true)),
        "no" | "n" | "false" | "0" | "0.0" | "-" | "falsch" | "faux" => Ok(Some(false)),
        _ => Err(unknown("yes or a no", cell, &["yes", "no", "true", "false"])),
    }
}

pub(crate) fn label(cell: &str) -> Cell<String> {
    Ok(Some(cell.into()))
}

/// A label; a plain yes is the label `cage`.
pub(crate) fn cage(cell: &str) -> Cell<String> {
    match cell.to_lowercase().as_str() {
        "no" | "false" | "none" | "-" => Ok(None),
        "yes" | "true" => label("cage"),
        _ => label(cell),
    }
}

/// Bills of materials use a column `unit` for what is counted, which is no length.
pub(crate) fn units(cell: &str) -> Cell<Units> {
    match cell.to_lowercase().trim_end_matches(['.', 's']) {
        "pc" | "piece" | "ea" | "each" => Ok(None),
        _ => cell.parse().map(Some),
    }
}

/// Spreadsheets take `+z` for a formula, so people write `'+z` or `z+`.
pub(crate) fn side(cell: &str) -> Cell<Side> {
    let name = cell.trim_start_matches(['\'', '=']).to_lowercase();
    match name.as_str() {
        "any" | "no" | "none" | "false" | "-" => Ok(None),
        "yes" | "true" => Ok(Some(Side::PlusZ)),
        "x+" | "x-" | "y+" | "y-" | "z+" | "z-" => {
            name.chars().rev().collect::<String>().parse().map(Some)
        }
        _ => name
            .parse()
            .map(Some)
            .map_err(|_| unknown("side", cell, &["+x", "-x", "+y", "-y", "+z", "-z"])),
    }
}

pub(crate) fn rotations(cell: &str) -> Cell<Rotations> {
    parse_rotations(cell).map(Some)
}

pub(crate) fn parse_rotations(cell: &str) -> Result<Rotations, String> {
    let name = whole(cell).map_or_else(|| cell.to_owned(), |number| number.to_string());
    name.parse().map_err(|_| {
        format!(
            "{} is not a set of rotations{}; use none, 2, z, 8, 6, 12, 24, free, \
             or angle triples such as `0 0 0; 0 90 0`",
            quoted(cell),
            did_you_mean(cell, ["none", "z", "6", "12", "24", "free"])
        )
    })
}
