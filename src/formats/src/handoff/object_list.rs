//! The file beside a slicer's model that lists its objects and its plates.

use crate::text::escape;
use std::fmt::Display;

pub(super) const BAMBU_OBJECTS: &str = "Metadata/model_settings.config";
pub(super) const PRUSA_OBJECTS: &str = "Metadata/Slic3r_PE_model.config";

/// A settings file with these entries.
pub(super) fn config(entries: &str) -> String {
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<config>\n{entries}</config>\n")
}

pub(super) fn open_plate(index: usize) -> String {
    format!("<plate>\n{}{}", entry("plater_id", &(index + 1).to_string()), entry("locked", "false"))
}

/// A plate's entry for one copy of an object. The `label` is unique in the project.
pub(super) fn instance(object: &str, copy: usize, label: &str) -> String {
    let entries =
        [("object_id", object), ("instance_id", &copy.to_string()), ("identify_id", label)]
            .map(|(key, value)| entry(key, value));
    format!("<model_instance>\n{}</model_instance>\n", entries.concat())
}

pub(super) fn entry(key: &str, value: &str) -> String {
    format!("<metadata key=\"{key}\" value=\"{}\"/>\n", escape(value))
}

/// PrusaSlicer's entry for an object, whose named volumes have so many of its triangles each.
pub(super) fn prusa_object(id: impl Display, name: &str, volumes: &[(&str, usize)]) -> String {
    let entry = |kind: &str, key: &str, value: &str| {
        format!("<metadata type=\"{kind}\" key=\"{key}\" value=\"{}\"/>\n", escape(value))
    };
    let mut text = format!("<object id=\"{id}\">\n{}", entry("object", "name", name));
    let mut first = 0;
    for (name, triangles) in volumes {
        text += &format!("<volume firstid=\"{first}\" lastid=\"{}\">\n", first + triangles - 1);
        text += &entry("volume", "name", name);
        text += &entry("volume", "volume_type", "ModelPart");
        text += "</volume>\n";
        first += triangles;
    }
    text + "</object>\n"
}
