//! A printer's profile: its volume, the rules that suit it, its materials and its rates.

use super::{Mode, Rates, Shrinkage, Volume};
use crate::geometry::Bounds;

/// A machine's volume, and the rules that suit it.
#[derive(Clone, Debug, PartialEq)]
pub struct Printer {
    /// What `--printer` knows it by: its file's name without the extension.
    pub id: String,
    /// The maker and the model.
    pub name: String,
    /// How it prints, such as `SLS` or `filament`.
    pub process: String,
    /// The space of one build, with its keep-out zones.
    pub volume: Volume,
    /// Stack or plate.
    pub mode: Mode,
    /// The least distance between parts, in mm.
    pub gap: f64,
    /// The least distance to the side walls, in mm.
    pub margin: f64,
    /// Whether the volume is measured before or after shrinkage.
    pub shrinkage: String,
    /// Where the figures come from.
    pub sources: Vec<String>,
    /// Which figures are unchecked, and which are defaults.
    pub notes: String,
    /// What it prints with. The first is the default.
    pub materials: Vec<Material>,
    /// For the estimates, where neither the user nor the material gives one.
    pub rates: Rates,
    /// What Formlabs' PreForm calls it.
    pub preform_machine: Option<String>,
    /// How far its stock skirt extends, in mm.
    pub skirt: Option<f64>,
    /// Where its stock start code purges the nozzle, if that is on the bed.
    pub purge_line: Option<Bounds>,
    /// For printing one object at a time; see [`crate::PlateRules::head_clearance`].
    pub head_clearance: Option<f64>,
    /// See [`crate::PlateRules::gantry_height`].
    pub gantry_height: Option<f64>,
    /// Whether PrusaSlicer arranges each file anew for it, unless the file has print settings.
    pub is_rearranged: bool,
}

/// What a printer prints with, and the figures that go with that. Lengths are in mm.
#[derive(Clone, Debug, Default, PartialEq)]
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

impl Printer {
    /// A profile of the user's own: a stack with a gap of 2 mm and no margin. Its id is made from
    /// the name.
    pub fn new(name: &str, volume: Volume) -> Self {
        let lower = name.to_lowercase().replace('+', " plus");
        let words = lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        Self {
            id: words.collect::<Vec<_>>().join("-"),
            name: name.trim().into(),
            process: String::new(),
            volume,
            mode: Mode::Stack,
            gap: 2.,
            margin: 0.,
            shrinkage: String::new(),
            sources: Vec::new(),
            notes: String::new(),
            materials: Vec::new(),
            rates: Rates::default(),
            preform_machine: None,
            skirt: None,
            purge_line: None,
            head_clearance: None,
            gantry_height: None,
            is_rearranged: false,
        }
    }

    /// Its material of this name, however that is spelled.
    pub fn material(&self, name: &str) -> Option<&Material> {
        self.materials.iter().find(|it| Material::key(&it.name) == Material::key(name))
    }

    /// Its rates under those of a material.
    pub fn rates_for(&self, material: Option<&str>) -> Rates {
        let own = material.and_then(|name| self.material(name)).map(|it| it.rates.clone());
        let of_process = match self.process.as_str() {
            "filament" => Rates::of_filament(),
            "resin" => Rates::of_resin(),
            _ => Rates::default(),
        };
        own.unwrap_or_default().over(self.rates.clone()).over(of_process)
    }
}

impl Material {
    /// Equal for the ways in which people write one material: `PA 12`, `nylon-12` and
    /// `Nylon 12 Powder`. `PLA+` is not `PLA`.
    pub fn key(name: &str) -> String {
        let is_filling = |c: char| c.is_whitespace() || c.is_ascii_punctuation() && c != '+';
        let plain = name.to_lowercase().replace(is_filling, "");
        let short =
            plain.replace("nylon", "pa").replace("polyamide", "pa").replace("polypropylene", "pp");
        short.strip_suffix("powder").unwrap_or(&short).to_owned()
    }
}
