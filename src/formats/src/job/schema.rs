//! The stored format. Each version only adds fields, so these types read them all.

use crate::files::read_bytes;
use crate::part_rules::{StatedRules, with_part_rules};
use crate::printer_file::PrinterFile;
use crate::settings::with_settings;
use crate::stored;
use crate::stored::forms::*;
use crate::{Error, Settings, Units, text};
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;
use std::path::Path;
use voxnest_engine::{Rates, Reason, Volume};

pub(super) const VERSION: u32 = 3;

// The tables' fields are written into the structs, since RON cannot flatten one into another.
macro_rules! job_file {
    ($($_group:ident { $($name:ident: $_kind:ty as $form:ty, $_scope:ident $(, $_title:literal)?;)* })*) => {
        job_file! { mode: ModeWord, $($($name: $form,)*)* trace: FilePath, }
    };
    ($($setting:ident: $form:ty,)*) => {
        #[skip_serializing_none]
        #[derive(Default, Serialize, Deserialize)]
        #[serde(rename = "Job", deny_unknown_fields)]
        pub(super) struct JobFile {
            pub version: u32,
            pub printer: Option<String>,
            pub printer_name: Option<String>,
            /// That printer's figures, where its name does not bring them back.
            pub profile: Option<PrinterFile>,
            pub volume: Option<Word<Volume>>,
            pub strip: Option<Amount>,
            pub sheet: Option<[Amount; 2]>,
            #[serde(default, skip_serializing_if = "Vec::is_empty")]
            pub keep_out: Vec<Zone>,
            $(pub $setting: Option<$form>,)*
            #[serde(default, skip_serializing_if = "Rates::is_empty")]
            pub rates: Rates,
            /// The job's folder when it was saved, for when it has moved without its files.
            pub saved_in: Option<String>,
            pub parts: Vec<Entry>,
            #[serde(default, skip_serializing_if = "Vec::is_empty")]
            pub pins: Vec<StoredCopy>,
            pub packing: Option<StoredPacking>,
        }

        impl JobFile {
            /// With all settings but the volume and the printer, and no parts.
            pub fn of(settings: &Settings) -> Self {
                Self {
                    version: VERSION,
                    rates: settings.rates.clone(),
                    $($setting: <$form>::of_field(&settings.$setting),)*
                    ..Self::default()
                }
            }

            /// All settings but the volume and the printer.
            pub fn take_settings(&mut self) -> Settings {
                Settings {
                    printer: None,
                    profile: None,
                    volume: None,
                    rates: std::mem::take(&mut self.rates),
                    $($setting: self.$setting.take().map(Form::value),)*
                }
            }
        }
    };
}

with_settings!(job_file);

macro_rules! entry {
    ($($rule:ident: $form:ty $(, $_headings:tt => $_cell:path)?;)*) => {
        #[skip_serializing_none]
        #[derive(Default, Serialize, Deserialize)]
        #[serde(rename = "Part", deny_unknown_fields)]
        pub(super) struct Entry {
            pub file: String,
            /// The file's size, which tells it from its namesakes after a move.
            pub bytes: Option<u64>,
            pub units: Option<Word<Units>>,
            pub split: Option<bool>,
            pub recursive: Option<bool>,
            pub join: Option<bool>,
            pub tolerance: Option<Amount>,
            pub layers: Option<Vec<String>>,
            pub skip_layers: Option<Vec<String>>,
            pub item: Option<usize>,
            pub name: Option<String>,
            pub frame: Option<Pose>,
            pub quantity: Option<usize>,
            $(pub $rule: Option<$form>,)*
        }

        impl Entry {
            pub fn with_rules(self, rules: &StatedRules) -> Self {
                Self { $($rule: <$form>::of_field(&rules.$rule),)* ..self }
            }

            pub fn take_rules(&mut self) -> StatedRules {
                StatedRules { $($rule: self.$rule.take().map(Form::value),)* }
            }
        }
    };
}

with_part_rules!(entry);

/// A pin, or a copy in a saved build. Its numbers count from 1.
#[skip_serializing_none]
#[derive(Serialize, Deserialize)]
#[serde(rename = "Pin", deny_unknown_fields)]
pub(super) struct StoredCopy {
    /// An entry of `parts`.
    pub part: usize,
    /// Of a pin only; the first if it is left out.
    pub build: Option<usize>,
    pub transform: Pose,
    /// The entry of the same list that is this copy's cage.
    pub cage: Option<usize>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub exempt: bool,
}

#[skip_serializing_none]
#[derive(Serialize, Deserialize)]
#[serde(rename = "Packing", deny_unknown_fields)]
pub(super) struct StoredPacking {
    pub cell: Option<Amount>,
    /// They count on from the end of the job's `parts`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cages: Vec<Entry>,
    pub builds: Vec<Vec<StoredCopy>>,
    /// The numbers of the builds that the app has locked.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub locked: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub left_over: Vec<LeftOver>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct LeftOver {
    pub part: usize,
    pub quantity: usize,
    #[serde(with = "StoredReason")]
    pub reason: Reason,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Reason")]
enum StoredReason {
    TooLarge,
    NoRoom,
    SetDoesNotFit(String),
    Stopped,
    OverDensityCap,
    OverPlateCap,
}

impl JobFile {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let bytes = read_bytes(path)?;
        stored::parse(&text::decode(&bytes), VERSION).map_err(|error| error.in_file(path))
    }

    /// All that name a file.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.parts.iter().chain(self.packing.iter().flat_map(|packing| &packing.cages))
    }
}

/// From an entry's number to its index.
pub(super) fn index(number: usize, count: usize, list: &str) -> Result<usize, Error> {
    if !(1..=count).contains(&number) {
        let message = format!("a copy names entry {number} of `{list}`; use 1 to {count}");
        return Err(Error::plain(message));
    }
    Ok(number - 1)
}
