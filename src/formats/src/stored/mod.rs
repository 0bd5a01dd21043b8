//! What the stored RON formats share: a version, plain optional fields, and helpful errors.

pub(crate) mod forms;
mod typos;

pub(crate) use forms::Zone;

use crate::Error;
use ron::{Options, extensions::Extensions};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use voxnest_engine::{Bounds, Volume};

fn options() -> Options {
    Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

/// Reads any version from 1 to `newest`.
pub(crate) fn parse<T: DeserializeOwned>(text: &str, newest: u32) -> Result<T, Error> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    // Read first, since a later version's fields would only look like typos.
    match options().from_str(text) {
        Ok(Versioned { version: 0 }) => {
            Err(Error::plain(format!("there is no format version 0; write `version: {newest}`")))
        }
        Ok(Versioned { version }) if version > newest => Err(Error::plain(format!(
            "it has format version {version}, and this voxnest reads up to version {newest}; \
             update voxnest"
        ))),
        _ => options().from_str(text).map_err(|error| typos::explain(error, text, newest)),
    }
}

pub(crate) fn print(value: &impl Serialize) -> Result<String, ron::Error> {
    let layout = ron::ser::PrettyConfig::new().depth_limit(2).new_line("\n");
    Ok(options().to_string_pretty(value, layout)? + "\n")
}

/// On one line.
pub(crate) fn print_compactly(value: &impl Serialize) -> Result<String, ron::Error> {
    options().to_string(value)
}

pub(crate) fn zones_of(volume: &Volume) -> Vec<Zone> {
    volume.keep_out.iter().map(|&Bounds { min, max }| Zone { min, max }).collect()
}

pub(crate) fn keep_out(zones: &[Zone]) -> Result<Vec<Bounds>, Error> {
    let bounds = |(&Zone { min, max }, number): (&Zone, usize)| {
        let is_box =
            (0..3).all(|axis| min[axis] < max[axis] && (max[axis] - min[axis]).is_finite());
        is_box.then_some(Bounds { min, max }).ok_or_else(|| {
            Error::plain(format!(
                "keep-out zone {number} is no box; make `min` less than `max` on each axis"
            ))
        })
    };
    zones.iter().zip(1..).map(bounds).collect()
}
