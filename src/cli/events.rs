//! `--progress json`: a run as JSON lines on standard output, for plugins and other programs.
//! Events and fields may be added; a change of meaning raises `VERSION`.

use super::terminal;
use serde_json::{Value, json};
use std::fmt::Display;
use std::io::{Write, stdout};
use std::sync::atomic::{AtomicBool, Ordering};
use voxnest::Warning;

const VERSION: u32 = 1;

static ON: AtomicBool = AtomicBool::new(false);
static UNHEARD: AtomicBool = AtomicBool::new(false);

pub fn turn_on() {
    ON.store(true, Ordering::Relaxed);
    emit("start", json!({ "version": VERSION, "voxnest": env!("CARGO_PKG_VERSION") }));
}

pub fn are_on() -> bool {
    ON.load(Ordering::Relaxed)
}

/// Whether the reader has gone, as when a plugin's host has crashed.
pub fn are_unheard() -> bool {
    UNHEARD.load(Ordering::Relaxed)
}

/// One line, if events are on. `fields` is an object.
pub fn emit(event: &str, mut fields: Value) {
    if are_on() {
        fields["event"] = event.into();
        if stdout().write_all(format!("{}\n", ascii(&fields.to_string())).as_bytes()).is_err() {
            UNHEARD.store(true, Ordering::Relaxed);
        }
    }
}

/// A line of the summary, which the events replace.
pub fn say(line: impl Display) {
    if !are_on() {
        terminal::say(line);
    }
}

pub fn warn(warning: &Warning) {
    emit("warning", json!(warning));
    terminal::warn(warning);
}

/// With JSON's escapes for the rest, so that the reader's locale does not matter.
fn ascii(json: &str) -> String {
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(byte @ b' '..=b'~') => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    json.encode_utf16().map(escape).collect()
}
