//! The RON parser's errors, in the terms of a person who edits the file.

use crate::error::{Error, did_you_mean, quoted};
use ron::Error as Ron;
use ron::error::SpannedError;

pub(super) fn explain(error: SpannedError, text: &str, version: u32) -> Error {
    let place = error.span.end;
    let line = text.lines().nth(place.line.saturating_sub(1)).unwrap_or_default();
    let split = line.char_indices().nth(place.col.saturating_sub(1)).map_or(line.len(), |at| at.0);
    let (before, after) = line.split_at(split);
    let (cause, cure) = match error.code {
        Ron::NoSuchStructField { expected, found, .. } => {
            let meant =
                if ["qty", "count", "copies"].contains(&&found[..]) { "quantity" } else { &found };
            let hint = did_you_mean(meant, expected.iter().copied());
            let message = format!(
                "{} is not a field{hint}; use one of: {}",
                quoted(&found),
                expected.join(", ")
            );
            return Error::at_line(place.line, message);
        }
        Ron::Message(message) => return Error::at_line(place.line, message),
        Ron::MissingStructField { field: "version", .. } => {
            return Error::at_line(
                place.line,
                format!("the version is missing; add `version: {version},`"),
            );
        }
        Ron::MissingStructField { field, .. } => (format!("`{field}` is missing"), "add it"),
        Ron::DuplicateStructField { field, .. } => {
            (format!("`{field}` is given twice"), "delete one")
        }
        Ron::SuggestRawIdentifier(word) if word.starts_with(|c: char| c.is_ascii_digit()) => {
            ("a number is out of place".into(), "write decimals with a point, as in 2.5")
        }
        Ron::SuggestRawIdentifier(word) => {
            (format!("{} is not a field", quoted(&word)), "join its words with `_`")
        }
        code => {
            let (cause, cure) = syntax(&code, text, before, after);
            (cause.map_or_else(|| code.to_string(), Into::into), cure)
        }
    };
    let shown = if line.trim().is_empty() {
        String::new()
    } else {
        format!(" in {}", excerpt(before, after))
    };
    Error::at_line(place.line, format!("{cause}{shown}; {cure}"))
}

/// The cause, unless the parser's own words must do, and the cure.
fn syntax(
    code: &Ron,
    text: &str,
    before: &str,
    after: &str,
) -> (Option<&'static str>, &'static str) {
    let is_in_number = before.ends_with(|c: char| c.is_ascii_digit());
    let is_unclosed = text.matches(['(', '[']).count() != text.matches([')', ']']).count();
    let (cause, cure) = match code {
        _ if after.trim_start().starts_with('#') => ("`#` starts no comment", "use `//`"),
        Ron::ExpectedString => ("text is expected", "put the value in straight double quotes"),
        Ron::InvalidEscape(_) => ("a backslash starts an escape", "write `/` in paths"),
        Ron::ExpectedBoolean => ("`true` or `false` is expected", "write one, without quotes"),
        Ron::ExpectedFloat => ("a number is expected", "write one, without quotes"),
        Ron::ExpectedInteger => ("a whole number is expected", "write one, without quotes"),
        Ron::IntegerOutOfBounds => ("a number is negative or too large", "correct it"),
        Ron::ExpectedMapColon => ("a colon is missing", "write `name: value`"),
        Ron::ExpectedComma if is_in_number && after.starts_with('.') => {
            ("a whole number is expected", "drop the decimals")
        }
        Ron::ExpectedComma if is_in_number && after.trim_start().starts_with("mm") => {
            ("a number has a unit", "give millimetres as a bare number")
        }
        _ if text.matches('"').count() % 2 == 1 => {
            ("a quote is not closed here or above", "close it")
        }
        _ if is_unclosed => ("the brackets do not match here or above", "close each `(` and `[`"),
        Ron::ExpectedComma if before.trim().is_empty() => {
            ("a comma is missing before the text", "add one at the end of the line above")
        }
        Ron::ExpectedComma => ("a comma is missing", "put one after each value"),
        Ron::ExpectedNamedStructLike(_) => ("`(` is expected", "write `(name: value, …)`"),
        _ => return (None, "correct the line"),
    };
    (Some(cause), cure)
}

/// The part of the line around the fault.
fn excerpt(before: &str, after: &str) -> String {
    let start = before.char_indices().nth_back(35).map_or(0, |at| at.0);
    quoted(format!("{}{after}", &before[start..]).trim())
}
