//! A project's print settings, whichever slicer wrote them: under each key, a list of texts.

use crate::text;
use serde_json::Value;
use std::collections::BTreeMap;

pub(super) type Polygon = Vec<[f64; 2]>;

#[derive(Clone, Default)]
pub(super) struct Config(BTreeMap<String, Vec<String>>);

impl Config {
    /// From lines such as `; bed_shape = 0x0,250x0,250x210,0x210`.
    pub fn of_prusa(settings: &str) -> Self {
        let pairs = settings.lines().filter_map(|line| line.split_once('='));
        Self::default().with(pairs.map(|(key, value)| (key.trim_matches([';', ' ']), value)))
    }

    /// From a JSON object whose values are strings or lists of strings. A project without print
    /// settings has no text here.
    pub fn of_bambu(settings: &str) -> serde_json::Result<Self> {
        if settings.is_empty() {
            return Ok(Self::default());
        }
        let settings: BTreeMap<String, Value> = serde_json::from_str(settings)?;

        let list = |value: Value| match value {
            Value::Array(values) => values.iter().map(word).collect(),
            value => vec![word(&value)],
        };
        Ok(Self(settings.into_iter().map(|(key, value)| (key, list(value))).collect()))
    }

    /// With these values in place of its own. Commas divide a value into a list.
    pub fn with<'a>(mut self, values: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        for (key, value) in values {
            self.0.insert(key.into(), value.split(',').map(|it| it.trim().into()).collect());
        }
        self
    }

    pub fn list(&self, key: &str) -> &[String] {
        self.0.get(key).map_or(&[], Vec::as_slice)
    }

    /// The first value, or an empty string.
    pub fn text(&self, key: &str) -> &str {
        self.list(key).first().map_or("", String::as_str)
    }

    pub fn is_on(&self, key: &str) -> bool {
        ["1", "true", "True"].contains(&self.text(key))
    }

    /// The values that are numbers. `15%` counts as 15.
    pub fn numbers(&self, key: &str) -> impl Iterator<Item = f64> {
        self.list(key).iter().filter_map(|text| number(text.trim_end_matches('%')))
    }

    pub fn number(&self, key: &str) -> Option<f64> {
        self.numbers(key).next()
    }

    /// The first number of each of these keys that has one.
    pub fn each(&self, keys: &[&str]) -> impl Iterator<Item = f64> {
        keys.iter().filter_map(|key| self.number(key))
    }

    /// A length or a count, which is never negative.
    pub fn or(&self, key: &str, default: f64) -> f64 {
        self.number(key).unwrap_or(default).max(0.)
    }

    pub fn largest_or(&self, key: &str, default: f64) -> f64 {
        self.numbers(key).reduce(f64::max).unwrap_or(default)
    }

    /// A length that may be given in per cent of `whole`. `None` for 0, which leaves the choice
    /// to the slicer.
    pub fn length(&self, key: &str, whole: f64) -> Option<f64> {
        let scale = if self.text(key).ends_with('%') { whole / 100. } else { 1. };
        Some(self.number(key).filter(|length| *length > 0.)? * scale)
    }

    /// From points that are written `XxY`.
    pub fn polygon(&self, key: &str) -> Option<Polygon> {
        polygon(&self.list(key).join(","))
    }
}

pub(super) fn polygon(text: &str) -> Option<Polygon> {
    let point = |text: &str| {
        let (x, y) = text.split_once('x')?;
        Some([number(x)?, number(y)?])
    };
    text.split(',').map(point).collect()
}

pub(super) fn number(text: &str) -> Option<f64> {
    text::number(text.trim()).filter(|value: &f64| value.abs() < 1e6)
}

/// A string without its quotes, and anything else as JSON.
pub(super) fn word(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}
