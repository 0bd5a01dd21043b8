//! Parsers for the values of flags.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::time::Duration;
use voxnest::Rates;

fn finite(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite())
}

pub fn distance(text: &str) -> Result<f64, &'static str> {
    finite(text).filter(|value| *value >= 0.).ok_or("give a distance in mm, 0 or more, such as 1.5")
}

pub fn positive(text: &str) -> Result<f64, &'static str> {
    finite(text).filter(|value| *value > 0.).ok_or("give a number above 0, such as 1.5")
}

/// As a fraction.
pub fn percent(text: &str) -> Result<f64, &'static str> {
    let percent = finite(text.trim_end_matches('%')).filter(|value| *value > 0. && *value <= 100.);
    percent.map(|value| value / 100.).ok_or("give a percentage above 0 and up to 100, such as 12")
}

pub fn tilt(text: &str) -> Result<f64, &'static str> {
    finite(text)
        .filter(|value| (0. ..=90.).contains(value))
        .ok_or("give degrees from 0 to 90, such as 20")
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = finite(text).filter(|value| (0. ..=1e7).contains(value));
    seconds.map(Duration::from_secs_f64).ok_or("give a number of seconds from 0 to 10000000")
}

pub fn at_least_one(text: &str) -> Result<usize, &'static str> {
    text.trim().parse().ok().filter(|number| *number > 0).ok_or("give a whole number, 1 or more")
}

pub fn threads(text: &str) -> Result<usize, &'static str> {
    at_least_one(text).ok().filter(|number| *number <= 1024).ok_or("give a number from 1 to 1024")
}

/// Later flags win.
pub fn merged(flags: &[Rates]) -> Rates {
    flags.iter().cloned().fold(Rates::default(), |earlier, later| later.over(earlier))
}

/// One of a few words, which the help lists and a typo is matched against.
pub fn choice<T: Copy + Send + Sync + 'static>(
    choices: &[(&'static str, T)],
) -> impl TypedValueParser<Value = T> + use<T> {
    let choices = choices.to_vec();
    PossibleValuesParser::new(choices.iter().map(|(word, _)| word)).try_map(move |chosen| {
        let found = choices.iter().find(|(word, _)| *word == chosen);
        found.map(|(_, value)| *value).ok_or("it is not one of the choices")
    })
}
