//! The materials of a printer profile.

use crate::error::{Error, quoted, unknown};
use crate::stored::forms::{Amount, Form, Percent, ShrinkageWord};
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;
use std::collections::HashSet;
use voxnest_engine::{Job, Machine, Material, Printer, Rates, Shrinkage, Warning, WarningKind};

/// The name that stands for the bare volume.
pub(crate) const NONE: &str = "none";

/// Gives a job a material: the named one, or else the printer's default; `none` is the bare volume.
/// The job gets the room and the gap that suit all its parts' materials. Where the profile lists no
/// materials, a name is only a label.
pub fn choose(job: &mut Job, printer: &Printer, name: Option<&str>) -> Result<(), Error> {
    let name = name.or(printer.materials.first().map(|default| default.name.as_str()));
    job.material = name.filter(|name| !is_none(name)).map(String::from);
    spell_as(printer, job)?;
    let used = job.parts.iter().map(|part| job.recipe_of(part).material);
    let used = used.chain(job.parts.is_empty().then_some(job.material.as_deref()));
    let mut materials: Vec<&Material> = used.filter_map(|name| printer.material(name?)).collect();
    materials.retain(|_| job.material.is_some());
    let gaps = materials.iter().map(|material| material.gap.unwrap_or(printer.gap));
    job.gap = gaps.reduce(f64::max).unwrap_or(printer.gap);
    set_room(&mut job.machine, &materials);
    Ok(())
}

/// Spells the materials of a job and its parts as the profile does, and refuses those that it does
/// not list. A job with no material asks nothing of the profile.
pub(crate) fn spell_as(printer: &Printer, job: &mut Job) -> Result<(), Error> {
    if printer.materials.is_empty() || job.material.is_none() {
        return Ok(());
    }
    let of_parts = job.parts.iter_mut().map(|part| (Some(&part.name), &mut part.material));
    for (part, name) in [(None, &mut job.material)].into_iter().chain(of_parts) {
        let Some(name) = name else { continue };
        let known = printer.material(name).ok_or_else(|| not_listed(printer, part, name))?;
        name.clone_from(&known.name);
    }
    Ok(())
}

fn not_listed(printer: &Printer, part: Option<&String>, name: &str) -> Error {
    let names: Vec<&str> = printer.materials.iter().map(|it| it.name.as_str()).collect();
    Error::plain(format!(
        "{}{}; or add it to a profile of your own, or give `--material none` for the bare volume",
        part.map(|part| format!("{part}: ")).unwrap_or_default(),
        unknown(&format!("material of the {}", printer.name), name, &names),
    ))
}

/// For what was laid out with no material, if the default one leaves less than the whole volume.
pub(crate) fn note_on_bare_volume(printer: &Printer) -> Option<Warning> {
    let Material { name, shrinkage, floor_clearance, corner_radius, .. } =
        printer.materials.first()?;
    let what = format!("it was made for the bare volume of the {}, and keeps that", printer.name);
    let cure = format!("`--material \"{name}\"` gives the room that finished parts reach");
    let takes_room = shrinkage.is_some() || floor_clearance.or(*corner_radius).is_some();
    takes_room.then(|| WarningKind::Setting.warning(what).with_cure(cure))
}

pub(crate) fn is_none(name: &str) -> bool {
    Material::key(name) == NONE
}

/// Refuses names that could not be chosen.
pub(crate) fn check_names(materials: &[Material]) -> Result<(), String> {
    let mut taken = HashSet::from([String::new(), NONE.to_owned()]);
    let clash = materials.iter().find(|material| !taken.insert(Material::key(&material.name)));
    let Some(Material { name, .. }) = clash else { return Ok(()) };
    Err(format!("the material {} needs a name of its own; rename it", quoted(name)))
}

/// Gives the machine the room that all the materials leave.
pub(crate) fn set_room(machine: &mut Machine, materials: &[&Material]) {
    let most = |figure: fn(&Material) -> Option<f64>| {
        materials.iter().filter_map(|material| figure(material)).reduce(f64::max)
    };
    machine.shrinkage = materials.iter().filter_map(|it| it.shrinkage).reduce(Shrinkage::max);
    machine.corner_radius = most(|material| material.corner_radius);
    if let Some(powder) = machine.powder_mut() {
        powder.floor_clearance = most(|material| material.floor_clearance);
    }
}

#[skip_serializing_none]
#[derive(Serialize, Deserialize)]
#[serde(rename = "Material", deny_unknown_fields)]
pub(crate) struct StoredMaterial {
    name: String,
    shrinkage: Option<ShrinkageWord>,
    floor_clearance: Option<Amount>,
    corner_radius: Option<Amount>,
    gap: Option<Amount>,
    advised_density: Option<Percent>,
    #[serde(default, skip_serializing_if = "Rates::is_empty")]
    rates: Rates,
    #[serde(default)]
    notes: String,
}

impl From<&Material> for StoredMaterial {
    fn from(material: &Material) -> Self {
        Self {
            name: material.name.clone(),
            shrinkage: Form::of_field(&material.shrinkage),
            floor_clearance: Form::of_field(&material.floor_clearance),
            corner_radius: Form::of_field(&material.corner_radius),
            gap: Form::of_field(&material.gap),
            advised_density: Form::of_field(&material.advised_density),
            rates: material.rates.clone(),
            notes: material.notes.clone(),
        }
    }
}

impl From<StoredMaterial> for Material {
    fn from(stored: StoredMaterial) -> Self {
        Self {
            name: stored.name,
            shrinkage: stored.shrinkage.map(Form::value),
            floor_clearance: stored.floor_clearance.map(Form::value),
            corner_radius: stored.corner_radius.map(Form::value),
            gap: stored.gap.map(Form::value),
            advised_density: stored.advised_density.map(Form::value),
            rates: stored.rates,
            notes: stored.notes,
        }
    }
}
