//! Chooses a scene's printer, material and print setting from those that PreForm lists.

use crate::Error;
use crate::error::quoted;
use itertools::Itertools;
use serde_json::Value;
use voxnest_engine::Material;

/// The body of the request that makes the scene.
pub(super) fn scene_settings(
    listing: &Value,
    machine: &str,
    material: Option<&str>,
) -> Result<Value, Error> {
    let has_machine =
        |printer: &&Value| items(&printer["supported_machine_type_ids"]).any(|id| id == machine);
    let printer = items(&listing["printer_types"]).find(has_machine).ok_or_else(|| {
        Error::plain(format!("this PreForm does not know the machine {machine}; update PreForm"))
    })?;
    let wanted = material.map(Material::key);
    let is_called = |name: &str| Some(Material::key(name)) == wanted;
    let offered = || items(&printer["materials"]);
    let found = offered()
        .find(|it| is_called(label(it)))
        .or_else(|| offered().find(|it| is_called(without_version(label(it)))));
    let settings = found.into_iter().flat_map(|it| items(&it["material_settings"]));
    let settings = settings.map(|it| &it["scene_settings"]);
    let chosen = settings.find_or_first(|it| it["print_setting"] == "DEFAULT");
    chosen.cloned().ok_or_else(|| {
        let cause = match material {
            Some(name) => format!("PreForm has no material {}", quoted(name)),
            None => "PreForm needs a material".into(),
        };
        let (machine, names) = (label(printer), offered().map(label).join(", "));
        Error::plain(format!("{cause} for the {machine}; give `--material` with one of: {names}"))
    })
}

pub(super) fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn label(entry: &Value) -> &str {
    entry["label"].as_str().unwrap_or_default()
}

/// `Nylon 12 V1` is `Nylon 12`.
fn without_version(label: &str) -> &str {
    let is_number = |text: &str| text.chars().all(|c| c.is_ascii_digit() || c == '.');
    label
        .rsplit_once(" V")
        .filter(|(_, version)| is_number(version))
        .map_or(label, |(name, _)| name)
}
