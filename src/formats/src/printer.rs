//! Printer profiles: the built-in ones, and the user's own.

use crate::atomic::write_atomic;
use crate::error::{did_you_mean, quoted, unknown};
use crate::files::read_bytes;
use crate::material::{self, Material, StoredMaterial};
use crate::paths::{extension, stem};
use crate::stored::forms::{Amount, Form, Word};
use crate::stored::{self, Zone};
use crate::{Error, Rates, text};
use serde::{Deserialize, Serialize};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};
use voxnest_engine::{Bounds, Job, Mode, Volume};

macro_rules! embed {
    ($($id:literal)*) => {
        &[$(($id, include_str!(concat!("../../../assets/printers/", $id, ".ron")))),*]
    };
}

const BUILT_IN: &[(&str, &str)] = embed! {
    "anycubic-kobra-3" "anycubic-photon-mono-4" "anycubic-photon-mono-m5s" "bambu-a1"
    "bambu-a1-mini" "bambu-h2d" "bambu-p1s" "bambu-x1c" "creality-ender-3" "elegoo-mars-4-ultra"
    "elegoo-saturn-4-ultra" "eos-p110" "eos-p396" "eos-p770" "flsun-qqs-pro" "formlabs-form-4"
    "formlabs-fuse-1-plus" "formlabs-fuse-x1" "hp-1200" "hp-4200" "hp-5200" "hp-5600" "hp-580"
    "phrozen-sonic-mighty-8k" "phrozen-sonic-mini-8k-s" "prusa-core-one" "prusa-mini" "prusa-mk3s"
    "prusa-mk4" "prusa-mk4s" "prusa-sl1s" "prusa-xl" "sinterit-lisa-x" "sintratec-s2"
    "stratasys-h350" "voron-0" "voron-2.4-300" "voron-2.4-350"
};

/// A machine's volume, and the rules that suit it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Printer {
    /// What [`Printer::find`] knows it by: its file's name without the extension.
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
    /// How far its stock skirt reaches, in mm.
    pub skirt: Option<f64>,
    /// Where its stock start code purges the nozzle, if that is on the bed.
    pub purge_line: Option<Bounds>,
    /// For printing one object at a time; see [`Job::head_clearance`].
    pub head_clearance: Option<f64>,
    /// See [`Job::gantry_height`].
    pub gantry_height: Option<f64>,
    /// Whether PrusaSlicer arranges each file anew for it, unless the file has print settings.
    pub is_rearranged: bool,
}

/// Version 2 adds the materials, the rates, the machine in PreForm and the rules of a plate.
const VERSION: u32 = 2;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Printer", deny_unknown_fields)]
struct PrinterFile {
    version: u32,
    name: Option<String>,
    #[serde(default)]
    process: String,
    volume: Word<Volume>,
    #[serde(default)]
    keep_out: Vec<Zone>,
    mode: Option<Word<Mode>>,
    gap: Option<Amount>,
    margin: Option<Amount>,
    #[serde(default)]
    shrinkage: String,
    #[serde(default)]
    sources: Vec<String>,
    #[serde(default)]
    notes: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    materials: Vec<StoredMaterial>,
    #[serde(default, skip_serializing_if = "Rates::is_empty")]
    rates: Rates,
    #[serde(skip_serializing_if = "Option::is_none")]
    preform_machine: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    skirt: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    purge_line: Option<Zone>,
    #[serde(skip_serializing_if = "Option::is_none")]
    head_clearance: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    gantry_height: Option<Amount>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_rearranged: bool,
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

    /// Gives a job its skirt, its purge line, its head and its speeds, in place of any others.
    #[doc(hidden)]
    pub fn set_plate_rules(&self, job: &mut Job) {
        job.skirt = self.skirt;
        job.purge_line = self.purge_line;
        job.head_clearance = self.head_clearance;
        job.gantry_height = self.gantry_height;
        job.margin_only = false;
        job.pace = self.rates_with(job.material.as_deref()).pace();
    }

    pub(crate) fn takes_room_on_the_plate(&self) -> bool {
        self.skirt.is_some_and(|skirt| skirt > 0.) || self.purge_line.is_some()
    }

    /// Its material of this name. Case and punctuation do not count, and `Nylon` is `PA`.
    pub fn material(&self, name: &str) -> Option<&Material> {
        self.materials.iter().find(|it| material::key(&it.name) == material::key(name))
    }

    /// Gives a job a material: the named one, or else the default; `none` is the bare volume. The job
    /// gets the room and the gap that suit all its parts' materials. Where the profile lists no
    /// materials, a name is only a label.
    pub fn set_material(&self, job: &mut Job, name: Option<&str>) -> Result<(), Error> {
        let name = name.or(self.materials.first().map(|default| default.name.as_str()));
        job.material = name.filter(|name| !material::is_none(name)).map(String::from);
        self.name_materials(job)?;
        let used = job.parts.iter().map(|part| job.material_of(part));
        let used = used.chain(job.parts.is_empty().then_some(job.material.as_deref()));
        let mut materials: Vec<&Material> = used.filter_map(|name| self.material(name?)).collect();
        materials.retain(|_| job.material.is_some());
        let gaps = materials.iter().map(|material| material.gap.unwrap_or(self.gap));
        job.gap = gaps.reduce(f64::max).unwrap_or(self.gap);
        material::set_room(job, &materials);
        Ok(())
    }

    /// Spells the materials of a job and its parts as the profile does, and refuses those that it
    /// does not list. A job with no material asks nothing of the profile.
    pub(crate) fn name_materials(&self, job: &mut Job) -> Result<(), Error> {
        if self.materials.is_empty() || job.material.is_none() {
            return Ok(());
        }
        let of_parts = job.parts.iter_mut().map(|part| (Some(&part.name), &mut part.material));
        for (part, name) in [(None, &mut job.material)].into_iter().chain(of_parts) {
            let Some(name) = name else { continue };
            let known = self.material(name).ok_or_else(|| self.unknown_material(part, name))?;
            name.clone_from(&known.name);
        }
        Ok(())
    }

    fn unknown_material(&self, part: Option<&String>, name: &str) -> Error {
        let names: Vec<&str> = self.materials.iter().map(|it| it.name.as_str()).collect();
        Error::plain(format!(
            "{}{}; or add it to a profile of your own, or give `--material none` for the bare volume",
            part.map(|part| format!("{part}: ")).unwrap_or_default(),
            unknown(&format!("material of the {}", self.name), name, &names),
        ))
    }

    /// For what was laid out with no material, if the default one takes room.
    pub(crate) fn note_on_bare_volume(&self) -> Option<String> {
        let default = self.materials.first().filter(|material| material.takes_room())?;
        Some(format!(
            "it was made for the bare volume of the {}, and keeps that; \
             `--material \"{}\"` gives the room that finished parts reach",
            self.name, default.name
        ))
    }

    /// Its rates under those of a material.
    pub fn rates_with(&self, material: Option<&str>) -> Rates {
        let own = material.and_then(|name| self.material(name)).map(|it| it.rates.clone());
        let of_process = match self.process.as_str() {
            "filament" => Rates::of_filament(),
            "resin" => Rates::of_resin(),
            _ => Rates::default(),
        };
        own.unwrap_or_default().over(self.rates.clone()).over(of_process)
    }

    /// Writes the profile as `ID.ron` in a folder, such as [`Printer::user_folder`].
    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        if key(&self.id).is_empty() || self.id.contains(['/', '\\']) {
            return Err(Error::plain("a printer needs a name with a letter or a digit; give one"));
        }
        let zones = self.volume.keep_out.iter().map(|zone| Zone { min: zone.min, max: zone.max });
        let is_plain = self.materials.is_empty()
            && self.rates.is_empty()
            && self.preform_machine.is_none()
            && self.skirt.or(self.head_clearance).or(self.gantry_height).is_none()
            && self.purge_line.is_none()
            && !self.is_rearranged;
        let file = PrinterFile {
            // The lowest that holds it, so that earlier releases read it too.
            version: if is_plain { 1 } else { VERSION },
            name: Some(self.name.clone()),
            process: self.process.clone(),
            volume: Word(self.volume.clone()),
            keep_out: zones.collect(),
            mode: Some(Word(self.mode)),
            gap: Some(Amount(self.gap)),
            margin: Some(Amount(self.margin)),
            shrinkage: self.shrinkage.clone(),
            sources: self.sources.clone(),
            notes: self.notes.clone(),
            materials: self.materials.iter().map(StoredMaterial::from).collect(),
            rates: self.rates.clone(),
            preform_machine: self.preform_machine.clone(),
            skirt: self.skirt.map(Amount),
            purge_line: self.purge_line.and_then(Zone::of),
            head_clearance: self.head_clearance.map(Amount),
            gantry_height: self.gantry_height.map(Amount),
            is_rearranged: self.is_rearranged,
        };
        let path = folder.join(format!("{}.ron", self.id));
        let text = stored::print(&file).map_err(|error| Error::new(&path, error.to_string()))?;
        Self::parse(&self.id, &text).map_err(|error| Error::plain(error.message))?;
        // If this fails, the writing says why.
        _ = fs::create_dir_all(folder);
        write_atomic(&path, |sink| sink.write_all(text.as_bytes()))
    }

    /// The built-in profiles and those in [`Printer::user_folder`], by id, followed by the errors
    /// of any that cannot be read. A user's profile replaces a built-in one with its id.
    pub fn all() -> (Vec<Self>, Vec<Error>) {
        let built_in = BUILT_IN.iter().map(|(id, text)| Self::parse(id, text));
        let (mut printers, mut errors) = (std::collections::BTreeMap::new(), Vec::new());
        for profile in built_in.chain(user_files().iter().map(|file| Self::read(file))) {
            match profile {
                Ok(printer) => drop(printers.insert(printer.id.clone(), printer)),
                Err(error) => errors.push(error),
            }
        }
        (printers.into_values().collect(), errors)
    }

    /// The profile in a `.ron` file, or the one with this id or name. Case and punctuation do not
    /// count, and the maker may be left out where that leaves no doubt.
    pub fn find(name: &str) -> Result<Self, Error> {
        if extension(Path::new(name)) == "ron" {
            return Self::read(Path::new(name));
        }
        let wanted = key(name);
        // Read on its own, so that a broken profile is reported and not passed over.
        if let Some(file) = user_files().iter().find(|file| key(&stem(file)) == wanted) {
            return Self::read(file);
        }
        let (printers, _) = Self::all();
        let is_exact = |printer: &&Self| key(&printer.id) == wanted || key(&printer.name) == wanted;
        let is_model = |printer: &&Self| {
            let mut tails = printer.id.match_indices('-').map(|(at, _)| &printer.id[at..]);
            tails.any(|tail| key(tail) == wanted)
        };
        let models: Vec<&Self> = printers.iter().filter(is_model).collect();
        let found = printers
            .iter()
            .find(is_exact)
            .or(models.first().copied().filter(|_| models.len() == 1));
        found.cloned().ok_or_else(|| {
            let hint = nearest_id(name, &printers);
            Error::plain(format!(
                "{} is not a printer{hint}; `voxnest printers` lists them",
                quoted(name)
            ))
        })
    }

    /// Where users keep their own profiles: `VOXNEST_PRINTERS`, or `voxnest/printers` in the
    /// system's folder for settings.
    pub fn user_folder() -> Option<PathBuf> {
        let variable =
            |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let settings = if cfg!(windows) {
            variable("APPDATA")
        } else if cfg!(target_os = "macos") {
            variable("HOME").map(|home| home.join("Library/Application Support"))
        } else {
            variable("XDG_CONFIG_HOME").or_else(|| Some(variable("HOME")?.join(".config")))
        };
        variable("VOXNEST_PRINTERS").or_else(|| Some(settings?.join("voxnest").join("printers")))
    }

    pub(crate) fn read(path: &Path) -> Result<Self, Error> {
        Self::parse(&stem(path), &text::decode(&read_bytes(path)?))
            .map_err(|error| error.in_file(path))
    }

    fn parse(id: &str, text: &str) -> Result<Self, Error> {
        let file: PrinterFile = stored::parse(text, VERSION)?;
        let mut volume = file.volume.0;
        volume.keep_out = stored::keep_out(&file.keep_out)?;
        let materials: Vec<Material> = file.materials.into_iter().map(Material::from).collect();
        material::check_names(&materials).map_err(Error::plain)?;
        Ok(Self {
            id: id.into(),
            name: file.name.unwrap_or_else(|| id.into()),
            process: file.process,
            volume,
            mode: file.mode.map_or(Mode::Stack, |mode| mode.0),
            gap: file.gap.map_or(2., |gap| gap.0),
            margin: file.margin.map_or(0., |margin| margin.0),
            shrinkage: file.shrinkage,
            sources: file.sources,
            notes: file.notes,
            materials,
            rates: file.rates,
            preform_machine: file.preform_machine,
            skirt: file.skirt.map(Form::value),
            purge_line: stored::keep_out(file.purge_line.as_slice())?.pop(),
            head_clearance: file.head_clearance.map(Form::value),
            gantry_height: file.gantry_height.map(Form::value),
            is_rearranged: file.is_rearranged,
        })
    }
}

fn user_files() -> Vec<PathBuf> {
    let entries = Printer::user_folder().and_then(|folder| fs::read_dir(folder).ok());
    let paths = entries.into_iter().flatten().flatten().map(|entry| entry.path());
    let mut files: Vec<PathBuf> = paths.filter(|path| extension(path) == "ron").collect();
    files.sort();
    files
}

fn key(name: &str) -> String {
    name.to_lowercase().replace('+', "plus").chars().filter(|c| c.is_alphanumeric()).collect()
}

/// Suggests an id that holds the name, or else one that is spelled like it.
fn nearest_id(name: &str, printers: &[Printer]) -> String {
    let wanted = key(name);
    let ids = || printers.iter().map(|printer| printer.id.as_str());
    let holders: Vec<&str> =
        ids().filter(|id| wanted.len() > 1 && key(id).contains(&wanted)).collect();
    if holders.is_empty() {
        did_you_mean(name, ids())
    } else {
        format!(" (did you mean `{}`?)", holders.join("` or `"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_profile_is_embedded_and_says_where_its_figures_come_from() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../assets/printers");
        assert_eq!(fs::read_dir(folder).unwrap().count(), BUILT_IN.len());
        for (id, text) in BUILT_IN {
            let printer = Printer::parse(id, text).unwrap();
            assert!(!printer.sources.is_empty() || printer.notes.contains("not checked"), "{id}");
            assert!(printer.notes.contains("default") && !printer.shrinkage.is_empty(), "{id}");
            assert_eq!(printer.mode == Mode::Stack, !printer.materials.is_empty(), "{id}");
            for material in &printer.materials {
                assert!(
                    ["default", "second-hand"].iter().any(|it| material.notes.contains(it)),
                    "{id}"
                );
            }
            let folder = tempfile::tempdir().unwrap();
            printer.write(folder.path()).unwrap();
            assert_eq!(Printer::read(&folder.path().join(format!("{id}.ron"))), Ok(printer));
        }
    }
}
