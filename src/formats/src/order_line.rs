//! One line of what is wanted.

use crate::files::read_bytes;
use crate::part_rules::StatedRules;
use crate::{Error, ReadOptions, Units, text};
use std::path::{Path, PathBuf};
use voxnest_engine::{Part, Transform};

/// A file that is wanted, and what its order or job says about it.
#[derive(Clone, Debug, Default)]
pub(crate) struct OrderLine {
    pub file: PathBuf,
    /// The order or job that names the file, and the line if it is known.
    pub origin: Option<(PathBuf, Option<usize>)>,
    pub split: Option<bool>,
    pub units: Option<Units>,
    pub recursive: Option<bool>,
    pub join: Option<bool>,
    /// In mm.
    pub tolerance: Option<f64>,
    pub layers: Option<Vec<String>>,
    pub skip_layers: Option<Vec<String>>,
    /// Takes only this part of the file, from 1.
    pub item: Option<usize>,
    pub name: Option<String>,
    pub frame: Option<Transform>,
    pub quantity: usize,
    pub rules: StatedRules,
}

impl OrderLine {
    /// Its own ways of reading, and the general ones where it has none.
    pub fn options(&self, general: &ReadOptions) -> ReadOptions {
        let microns = self.tolerance.map(|tolerance| (tolerance * 1000.).round() as u32);
        ReadOptions {
            split: self.split.unwrap_or(general.split),
            units: self.units.or(general.units),
            recursive: self.recursive.unwrap_or(general.recursive),
            join: self.join.unwrap_or(general.join),
            tolerance_microns: microns.or(general.tolerance_microns),
            layers: self.layers.as_ref().unwrap_or(&general.layers).clone(),
            skip_layers: self.skip_layers.as_ref().unwrap_or(&general.skip_layers).clone(),
            ..general.clone()
        }
    }

    pub fn parts(&self, of_file: &[Part]) -> Result<Vec<Part>, Error> {
        let count = of_file.len();
        let chosen = match self.item {
            None => of_file,
            Some(item) if (1..=count).contains(&item) => &of_file[item - 1..item],
            Some(item) => {
                let message = format!("it has no item {item}; choose one from 1 to {count}");
                return Err(self.blame(Error::new(&self.file, message)));
            }
        };
        let mut parts = chosen.to_vec();
        for (part, number) in parts.iter_mut().zip(1..) {
            match &self.name {
                Some(name) if chosen.len() == 1 => part.name = name.clone(),
                Some(name) => part.name = format!("{name}-{number}"),
                None => {}
            }
            part.frame = self.frame.unwrap_or(part.frame);
            part.quantity = part.quantity.saturating_mul(self.quantity);
            self.rules.clone().give_to(part);
        }
        Ok(parts)
    }

    /// The first line that has the file's name, for a list whose parser keeps no lines.
    fn line_in(&self, list: &Path) -> Option<usize> {
        let name = self.file.file_name()?.to_string_lossy().to_lowercase();
        let content = text::decode(&read_bytes(list).ok()?).to_lowercase();
        let has_name = |line: &str| line.split(['"', '/', '\\']).any(|word| word == name);
        text::lines(&content).find(|(_, line)| has_name(line)).map(|(number, _)| number)
    }

    /// Leads an error with the line of the list that asked for the file.
    pub fn blame(&self, error: Error) -> Error {
        match self.origin.clone() {
            Some((list, line)) => {
                let line = line.or_else(|| self.line_in(&list));
                Error { file: Some(list), line, message: error.to_string() }
            }
            None => error,
        }
    }
}
