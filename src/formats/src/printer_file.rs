//! The stored form of a printer's profile: a file of its own, or a part of a job or a build's record.

use crate::Error;
use crate::material::{self, StoredMaterial};
use crate::stored::forms::{Amount, Form, Word};
use crate::stored::{self, Zone};
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;
use voxnest_engine::{Material, Mode, Printer, Rates, Volume};

/// Version 2 adds the materials, the rates, the machine in PreForm and the rules of a plate.
const VERSION: u32 = 2;

#[skip_serializing_none]
#[derive(Serialize, Deserialize)]
#[serde(rename = "Printer", deny_unknown_fields)]
pub(crate) struct PrinterFile {
    version: u32,
    name: Option<String>,
    #[serde(default)]
    process: String,
    volume: Word<Volume>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    keep_out: Vec<Zone>,
    mode: Option<Word<Mode>>,
    gap: Option<Amount>,
    margin: Option<Amount>,
    #[serde(default)]
    shrinkage: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    sources: Vec<String>,
    #[serde(default)]
    notes: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    materials: Vec<StoredMaterial>,
    #[serde(default, skip_serializing_if = "Rates::is_empty")]
    rates: Rates,
    preform_machine: Option<String>,
    skirt: Option<Amount>,
    purge_line: Option<Zone>,
    head_clearance: Option<Amount>,
    gantry_height: Option<Amount>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_rearranged: bool,
}

pub(crate) fn parse(id: &str, text: &str) -> Result<Printer, Error> {
    stored::parse::<PrinterFile>(text, VERSION)?.into_printer(id)
}

/// Without the prose that says where its figures come from.
pub(crate) fn figures_of(printer: &Printer) -> Printer {
    let mut figures = printer.clone();
    figures.sources.clear();
    figures.notes.clear();
    figures.shrinkage.clear();
    figures.materials.iter_mut().for_each(|material| material.notes.clear());
    figures
}

impl PrinterFile {
    pub fn of(printer: &Printer) -> Self {
        Self {
            version: VERSION,
            name: Some(printer.name.clone()),
            process: printer.process.clone(),
            volume: Word(printer.volume.clone()),
            keep_out: stored::zones_of(&printer.volume),
            mode: Some(Word(printer.mode)),
            gap: Some(Amount(printer.gap)),
            margin: Some(Amount(printer.margin)),
            shrinkage: printer.shrinkage.clone(),
            sources: printer.sources.clone(),
            notes: printer.notes.clone(),
            materials: printer.materials.iter().map(StoredMaterial::from).collect(),
            rates: printer.rates.clone(),
            preform_machine: printer.preform_machine.clone(),
            skirt: printer.skirt.map(Amount),
            purge_line: printer.purge_line.and_then(Zone::of),
            head_clearance: printer.head_clearance.map(Amount),
            gantry_height: printer.gantry_height.map(Amount),
            is_rearranged: printer.is_rearranged,
        }
    }

    pub fn into_printer(self, id: &str) -> Result<Printer, Error> {
        let mut volume = self.volume.0;
        volume.keep_out = stored::keep_out(&self.keep_out)?;
        let materials: Vec<Material> = self.materials.into_iter().map(Material::from).collect();
        material::check_names(&materials).map_err(Error::plain)?;
        Ok(Printer {
            id: id.into(),
            name: self.name.unwrap_or_else(|| id.into()),
            process: self.process,
            volume,
            mode: self.mode.map_or(Mode::Stack, |mode| mode.0),
            gap: self.gap.map_or(2., |gap| gap.0),
            margin: self.margin.map_or(0., |margin| margin.0),
            shrinkage: self.shrinkage,
            sources: self.sources,
            notes: self.notes,
            materials,
            rates: self.rates,
            preform_machine: self.preform_machine,
            skirt: self.skirt.map(Form::value),
            purge_line: stored::keep_out(self.purge_line.as_slice())?.pop(),
            head_clearance: self.head_clearance.map(Form::value),
            gantry_height: self.gantry_height.map(Form::value),
            is_rearranged: self.is_rearranged,
        })
    }
}
