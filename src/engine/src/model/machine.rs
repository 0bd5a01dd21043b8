//! What a build is made on.

use super::{Mode, PlateRules, PowderRules, Printer, Process, Rates, Shrinkage, Volume};
use std::sync::{Arc, LazyLock};

/// The room of one build, the process that fills it, and what that costs. Lengths are in mm.
#[derive(Clone, Debug, PartialEq)]
pub struct Machine {
    /// The profile that its figures came from. It is still asked for its materials and rates.
    pub printer: Option<Arc<Printer>>,
    /// The space of one build.
    pub volume: Volume,
    /// The least distance to the side walls.
    pub margin: f64,
    /// The radius of a rectangular bed's corners.
    pub corner_radius: Option<f64>,
    /// The room shrinks by this toward the middle of the floor. Parts are never scaled.
    pub shrinkage: Option<Shrinkage>,
    /// The cap on the melted area of any layer, in mm².
    pub max_layer_area: Option<f64>,
    /// Powder, plate or sheet, with that process's rules.
    pub process: Process,
    /// The rates that replace the printer's.
    pub rates: Rates,
}

impl Machine {
    /// A bare volume with no margin.
    pub fn new(volume: Volume, mode: Mode) -> Self {
        Self {
            printer: None,
            volume,
            margin: 0.,
            corner_radius: None,
            shrinkage: None,
            max_layer_area: None,
            process: Process::new(mode),
            rates: Rates::default(),
        }
    }

    /// Its own rates, over those of the material and of the printer.
    pub fn rates_for(&self, material: Option<&str>) -> Rates {
        let of_printer = self.printer.as_ref().map(|printer| printer.rates_for(material));
        self.rates.clone().over(of_printer.unwrap_or_default())
    }

    /// Its rules for powder. Under another process, none is set.
    pub fn powder(&self) -> &PowderRules {
        static UNSET: LazyLock<PowderRules> = LazyLock::new(PowderRules::default);
        if let Process::Powder(rules) = &self.process { rules } else { &UNSET }
    }

    /// Its rules for plates. Under another process, none is set.
    pub fn plate(&self) -> &PlateRules {
        static UNSET: LazyLock<PlateRules> = LazyLock::new(PlateRules::default);
        if let Process::Plate(rules) = &self.process { rules } else { &UNSET }
    }

    /// `None` under another process.
    pub fn powder_mut(&mut self) -> Option<&mut PowderRules> {
        if let Process::Powder(rules) = &mut self.process { Some(rules) } else { None }
    }

    /// `None` under another process.
    pub fn plate_mut(&mut self) -> Option<&mut PlateRules> {
        if let Process::Plate(rules) = &mut self.process { Some(rules) } else { None }
    }

    /// The same machine with no cap on what one build holds in all.
    pub(crate) fn without_caps(&self) -> Self {
        let mut machine = Self { max_layer_area: None, ..self.clone() };
        match &mut machine.process {
            Process::Powder(rules) => rules.max_density = None,
            Process::Plate(rules) => (rules.max_hours, rules.max_grams) = (None, None),
            Process::Sheet => {}
        }
        machine
    }
}
