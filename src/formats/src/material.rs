//! The materials of a printer profile.

use crate::Rates;
use crate::error::quoted;
use crate::stored::forms::{Amount, Form, Percent, ShrinkageWord};
use serde::{Deserialize, Serialize};
use voxnest_engine::{Job, Shrinkage};

/// The name that stands for the bare volume.
pub(crate) const NONE: &str = "none";

/// What a printer prints with, and the figures that go with that. Lengths are in mm.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// What orders and reports call it.
    pub name: String,
    /// How much of the printer's volume finished parts cannot reach.
    pub shrinkage: Option<Shrinkage>,
    /// The least distance to the floor.
    pub floor_clearance: Option<f64>,
    /// Of the chamber's corners.
    pub corner_radius: Option<f64>,
    /// Replaces the printer's gap.
    pub gap: Option<f64>,
    /// A build that is denser than this fraction gets a warning.
    pub advised_density: Option<f64>,
    /// Replace the printer's.
    pub rates: Rates,
    /// Where the figures come from, and which are defaults.
    pub notes: String,
}

impl Material {
    /// Whether it leaves less than the printer's volume.
    pub(crate) fn takes_room(&self) -> bool {
        self.shrinkage.is_some() || self.floor_clearance.or(self.corner_radius).is_some()
    }
}

pub(crate) fn is_none(name: &str) -> bool {
    key(name) == NONE
}

/// Refuses names that could not be chosen.
pub(crate) fn check_names(materials: &[Material]) -> Result<(), String> {
    let mut taken = vec![String::new(), NONE.to_owned()];
    for Material { name, .. } in materials {
        if taken.contains(&key(name)) {
            return Err(format!(
                "the material {} needs a name of its own; rename it",
                quoted(name)
            ));
        }
        taken.push(key(name));
    }
    Ok(())
}

/// Gives the job the room that all the materials leave.
pub(crate) fn set_room(job: &mut Job, materials: &[&Material]) {
    let most = |figure: fn(&Material) -> Option<f64>| {
        materials.iter().filter_map(|material| figure(material)).reduce(f64::max)
    };
    let shrinkages = materials.iter().filter_map(|material| Some(material.shrinkage?.percent()));
    let worst = shrinkages.reduce(|a, b| [0, 1, 2].map(|axis| a[axis].max(b[axis])));
    job.shrinkage = worst.and_then(Shrinkage::new);
    job.floor_clearance = most(|material| material.floor_clearance);
    job.corner_radius = most(|material| material.corner_radius);
}

/// Equal for the ways in which people write one material: `PA 12`, `nylon-12`, `Nylon 12 Powder`.
pub(crate) fn key(name: &str) -> String {
    let plain: String = name.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect();
    let short =
        plain.replace("nylon", "pa").replace("polyamide", "pa").replace("polypropylene", "pp");
    short.strip_suffix("powder").unwrap_or(&short).to_owned()
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Material", deny_unknown_fields)]
pub(crate) struct StoredMaterial {
    name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    shrinkage: Option<ShrinkageWord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    floor_clearance: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    corner_radius: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    gap: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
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
