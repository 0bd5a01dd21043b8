//! All printing goes through here, so that no name can steer the terminal and no closed pipe
//! can cause a panic.

use std::fmt::Display;
use std::io::{Write, stderr, stdout};

/// One line on standard output.
pub fn say(line: impl Display) {
    writeln!(stdout(), "{}", harmless(&line.to_string())).ok();
}

/// JSON on standard output. Its own escapes cover only the first 32 control characters.
pub fn say_json(value: &serde_json::Value) {
    let mut text = String::new();
    for c in format!("{value:#}").chars() {
        if c != '\n' && steers(c) {
            text += &format!("\\u{:04x}", u32::from(c));
        } else {
            text.push(c);
        }
    }
    writeln!(stdout(), "{text}").ok();
}

pub fn note(line: &str) {
    writeln!(stderr(), "note: {}", harmless(line)).ok();
}

pub fn warn(line: impl Display) {
    writeln!(stderr(), "warning: {}", harmless(&line.to_string())).ok();
}

/// Further lines are indented, so that a line break in a name cannot pass for another message.
pub fn error(text: impl Display) {
    let lines: Vec<String> = text.to_string().split('\n').map(harmless).collect();
    writeln!(stderr(), "error: {}", lines.join("\n  ")).ok();
}

/// Such as `1 part` and `2 parts`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A measure to two decimals, or to three digits if it is small, without trailing zeros.
pub fn measure(value: f64) -> String {
    let decimals = (2. - value.abs().log10().floor()).clamp(2., 9.) as usize;
    format!("{value:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// Control characters, and the marks that reorder text.
fn steers(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn harmless(text: &str) -> String {
    text.chars()
        .map(|c| if steers(c) { c.escape_default().to_string() } else { c.into() })
        .collect()
}
