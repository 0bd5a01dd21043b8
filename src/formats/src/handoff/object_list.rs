//! The file beside a slicer's model that lists its objects and its plates.

use crate::text::escape;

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
