//! A slicer's project: a 3MF with the slicer's own files beside the model.

mod additions;
mod amend;
mod bed;
mod config;
mod cura_stack;
mod elements;
mod items;
mod order;
mod plate_list;
mod plates;
mod repack;
mod rules;

pub(crate) use rules::ON_THE_BED;

use super::Slicer;
use super::object_list::{BAMBU_OBJECTS, PRUSA_OBJECTS};
use crate::files::read_bytes;
use crate::paths::extension;
use crate::threemf::{
    self, BUILD_LIST, PRUSA_3_PROJECT, ROOT_MODEL, SIGNATURE, refusal_of_prusa_3,
};
use crate::{Error, limits};
use bed::Bed;
use config::Config;
use itertools::Itertools;
use plate_list::PlateList;
use std::collections::BTreeMap;
use std::fmt;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use voxnest_engine::{Job, Mode, Part, Volume};
use zip::ZipArchive;

const PRUSA_SETTINGS: &str = "Metadata/Slic3r_PE.config";
const BAMBU_SETTINGS: &str = "Metadata/project_settings.config";
const PRUSA_TOWERS: &str = "Metadata/Prusa_Slicer_wipe_tower_information.xml";
/// How the names of the files with print, filament and printer settings start.
const PRINT_SETTINGS: [&str; 7] = [
    PRUSA_SETTINGS,
    PRUSA_TOWERS,
    BAMBU_SETTINGS,
    "Metadata/process_settings_",
    "Metadata/filament_settings_",
    "Metadata/machine_settings_",
    "Cura/",
];
/// How many bytes at the start of a model are searched for its metadata.
const HEAD: u64 = 1 << 18;
/// The most bytes that all of a project's print settings may have together.
const SETTINGS_BYTES: u64 = 1 << 26;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// A project that PrusaSlicer, OrcaSlicer, Bambu Studio or Cura saved, as it was when it was read.
#[derive(Clone)]
pub struct Project {
    path: PathBuf,
    slicer: Slicer,
    bytes: Arc<[u8]>,
    /// The metadata at the start of its model, by name.
    metadata: BTreeMap<String, String>,
    pub(super) print_settings: Vec<(String, Vec<u8>)>,
    config: Config,
    /// Cura's settings for each extruder. `config` is a copy of the first.
    extruders: Vec<Config>,
    /// The settings that single plates override, as keys and values.
    of_plates: Vec<(String, String)>,
    /// How many plates it has, if it lists them.
    listed_plates: Option<usize>,
    pub(super) bed: Option<Box<Bed>>,
    is_packed: bool,
}

impl Project {
    /// Opens a project for its print settings.
    pub fn read(path: &Path) -> Result<Self, Error> {
        Self::open(path)?.filter(Self::has_print_settings).ok_or_else(|| {
            Error::new(path, "it has no slicer's print settings; save a project from the slicer")
        })
    }

    /// The project that some of these parts were read from, if there is just one.
    pub(crate) fn among<'a>(parts: impl Iterator<Item = &'a Part>) -> Result<Option<Self>, Error> {
        let sources = parts.map(|part| Path::new(&part.source)).sorted().dedup();
        let files = sources.filter(|path| extension(path) == "3mf" && path.is_file());
        files.map(Self::open).flatten_ok().process_results(|found| found.exactly_one().ok())
    }

    /// Its file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The origin and the size of its bed.
    pub(super) fn bed_place(&self) -> Option<[[f64; 2]; 2]> {
        self.bed.as_ref().map(|bed| [bed.origin, bed.size])
    }

    /// The program that saved it.
    pub fn slicer(&self) -> Slicer {
        self.slicer
    }

    /// Whether voxnest wrote it, and no slicer has saved it since.
    pub fn is_packed(&self) -> bool {
        self.is_packed
    }

    /// Its printer's volume, if it has print settings. Excluded areas, and all that lies outside a
    /// bed that is neither a rectangle nor round, are keep-out zones.
    pub fn volume(&self) -> Option<Volume> {
        Some(self.bed.as_ref()?.volume.clone())
    }

    /// Whether a packing of this job can be written as the project, with new placements and
    /// with any parts from other files added.
    /// A slicer would drop a stack's objects to the bed, and has no object for a sinter cage.
    pub fn can_hold(&self, job: &Job) -> bool {
        job.mode() == Mode::Plate
            && self.gave_any(&job.parts)
            && job.parts.iter().all(|part| part.cage.is_none())
    }

    pub(super) fn gave_any(&self, parts: &[Part]) -> bool {
        parts.iter().any(|part| self.gave(part))
    }

    fn gave(&self, part: &Part) -> bool {
        Path::new(&part.source) == self.path && !threemf::is_piece(part)
    }

    pub(super) fn has_print_settings(&self) -> bool {
        !self.print_settings.is_empty()
    }

    fn setting_file(&self, name: &str) -> Option<String> {
        let (_, content) = self.print_settings.iter().find(|(other, _)| other == name)?;
        Some(String::from_utf8_lossy(content).into_owned())
    }

    fn entries_that_end_with(&self, ending: &str) -> Vec<String> {
        let Ok(mut archive) = Archive::new(Cursor::new(&self.bytes)) else { return Vec::new() };
        let names = entry_names(&archive).into_iter().filter(|name| name.ends_with(ending));
        names.filter_map(|name| read_text(&mut archive, &name).ok()).collect()
    }

    /// The value of this setting on each plate that overrides it.
    fn plate_values(&self, key: &str) -> Vec<String> {
        let own = self.of_plates.iter().filter(|(other, _)| other == key);
        own.map(|(_, value)| value.clone()).collect()
    }

    fn prusa_version(&self) -> Option<Vec<u32>> {
        let version = self.metadata.get("Application")?.strip_prefix("PrusaSlicer-")?;
        Some(version.split(['.', '-', '+']).map_while(|number| number.parse().ok()).collect())
    }

    /// The front left corner of its bed.
    pub(crate) fn origin(&self) -> [f64; 2] {
        self.bed.as_ref().map_or([0.; 2], |bed| bed.origin)
    }

    /// The model's metadata that names the program and its version.
    pub(super) fn maker(&self) -> String {
        let entry = |name: &str| {
            let value = crate::text::escape(self.metadata.get(name)?);
            Some(format!("<metadata name=\"{name}\">{value}</metadata>\n"))
        };
        ["Application", "OrcaSlicer", "BambuStudio:3mfVersion"]
            .into_iter()
            .filter_map(entry)
            .collect()
    }

    fn open(path: &Path) -> Result<Option<Self>, Error> {
        Self::parse(path, read_bytes(path)?).map_err(|error| error.in_file(path))
    }

    fn parse(path: &Path, bytes: Vec<u8>) -> Result<Option<Self>, Error> {
        let Ok(mut archive) = Archive::new(Cursor::new(&bytes)) else { return Ok(None) };
        let names = entry_names(&archive);
        let has = |name: &str| names.iter().any(|other| other == name);
        let family = if has(BAMBU_SETTINGS) || has(BAMBU_OBJECTS) {
            Slicer::Bambu
        } else if has(PRUSA_SETTINGS) || has(PRUSA_OBJECTS) {
            Slicer::Prusa
        } else if names.iter().any(|name| name.starts_with("Cura/")) {
            Slicer::Cura
        } else if has(PRUSA_3_PROJECT) {
            return Err(refusal_of_prusa_3());
        } else {
            return Ok(None);
        };
        if !has(ROOT_MODEL) {
            return Ok(None);
        }

        let head =
            String::from_utf8_lossy(&read_entry(&mut archive, ROOT_MODEL, HEAD)?).into_owned();
        let (mut print_settings, mut allowance) = (Vec::new(), SETTINGS_BYTES);
        let is_setting = |name: &&String| {
            PRINT_SETTINGS.iter().any(|start| name.starts_with(start)) && !name.ends_with('/')
        };
        for name in names.iter().filter(is_setting) {
            let content = read_entry(&mut archive, name, allowance)?;
            allowance -= content.len() as u64;
            if allowance == 0 {
                return Err(Error::plain("its settings are over 64 MiB; save the project again"));
            }
            print_settings.push((name.clone(), content));
        }
        if print_settings.is_empty() && head.contains(SIGNATURE) {
            return Ok(None);
        }
        let text = |wanted: &str| {
            let found = print_settings.iter().find(|(name, _)| name == wanted);
            found.map(|(_, content)| String::from_utf8_lossy(content)).unwrap_or_default()
        };
        // OrcaSlicer long signed its files as Bambu Studio, but has settings of its own.
        let is_orca =
            head.contains("OrcaSlicer") || text(BAMBU_SETTINGS).contains("\"bed_mesh_max\"");
        let extruders = cura_stack::extruders(&print_settings);
        let not_json = |cause| damaged(BAMBU_SETTINGS, format!("it is not valid JSON: {cause}"));
        let slicer = if family == Slicer::Bambu && is_orca { Slicer::Orca } else { family };
        let (config, bed_in): (_, fn(&Config) -> Option<Bed>) = match slicer {
            Slicer::Prusa => (Config::of_prusa(&text(PRUSA_SETTINGS)), Bed::of_prusa),
            Slicer::Cura => (extruders.first().cloned().unwrap_or_default(), Bed::of_cura),
            _ => (Config::of_bambu(&text(BAMBU_SETTINGS)).map_err(not_json)?, Bed::of_bambu),
        };
        let list = read_text(&mut archive, BAMBU_OBJECTS).ok();
        let plates = list.as_deref().and_then(|list| PlateList::parse(list).ok());
        Ok(Some(Self {
            path: path.to_owned(),
            slicer,
            bytes: bytes.into(),
            metadata: metadata_in(&head),
            print_settings,
            bed: bed_in(&config).map(Box::new),
            config,
            extruders,
            of_plates: plate_list::own_settings(&list.unwrap_or_default()),
            listed_plates: plates.map(|list| list.plates().max(1)),
            is_packed: has(BUILD_LIST),
        }))
    }
}

impl fmt::Debug for Project {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Project({:?}, {:?})", self.slicer, self.path)
    }
}

/// The `<metadata>` elements of a model, by name. Of two with one name, the first counts.
fn metadata_in(model: &str) -> BTreeMap<String, String> {
    let entry = |element: &elements::Element| {
        let value = quick_xml::escape::unescape(element.content(model)).ok()?;
        Some((element.attribute("name")?, value.into_owned()))
    };
    elements::named("metadata", model).iter().rev().filter_map(entry).collect()
}

/// In the archive's order. A name that cannot be decoded is empty.
fn entry_names(archive: &Archive) -> Vec<String> {
    let name = |index| Some(archive.name_for_index(index)?.ok()?.to_string());
    (0..archive.len()).map(|index| name(index).unwrap_or_default()).collect()
}

/// At most so many bytes of a file in the archive.
fn read_entry(archive: &mut Archive, name: &str, most: u64) -> Result<Vec<u8>, Error> {
    let mut content = Vec::new();
    let entry = archive.by_name(name).map_err(|cause| damaged(name, cause))?;
    entry.take(most).read_to_end(&mut content).map_err(|cause| damaged(name, cause))?;
    Ok(content)
}

fn read_text(archive: &mut Archive, name: &str) -> Result<String, Error> {
    let text = String::from_utf8(read_entry(archive, name, limits::BYTES)?);
    text.map_err(|_| damaged(name, "it is not UTF-8"))
}

fn damaged(name: &str, cause: impl fmt::Display) -> Error {
    Error::plain(format!("{name}: {cause}; save the project again"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn metadata_is_read_as_xml_up_to_where_the_model_is_cut() {
        let head = r#"<model><!-- <metadata name="Application">old</metadata> -->
            <metadata preserve="1" name='Application'>A &amp; B</metadata><metadata name="Title"/>
            <metadata name="Application">second</metadata><resources><object id="#;
        let expected = [("Application".into(), "A & B".into()), ("Title".into(), String::new())];
        assert_eq!(metadata_in(head), BTreeMap::from(expected));
    }

    #[test]
    fn the_tower_and_the_filaments_by_height_are_read() {
        let files = [
            (ROOT_MODEL, "<model/>"),
            (PRUSA_SETTINGS, "; wipe_tower_rotation_angle = 45"),
            (
                PRUSA_TOWERS,
                r#"<wipe_tower_information position_x="12" position_y='34.5'/>
                <wipe_tower_information position_x="99" rotation_deg="90"/>"#,
            ),
            (
                "Metadata/Prusa_Slicer_layer_config_ranges.xml",
                r#"<objects><object id="1"><range><option opt_key="extruder">2</option>
                <option opt_key="extruder">0</option><option opt_key="perimeters">7</option>
                </range></object></objects>"#,
            ),
            (
                "Metadata/Prusa_Slicer_custom_gcode_per_print_z.xml",
                r#"<custom_gcodes_per_print_z><code type="2" extruder="3"/>
                <code type="0" extruder="8"/></custom_gcodes_per_print_z>"#,
            ),
            (
                "Metadata/custom_gcode_per_layer.xml",
                r#"<custom_gcodes_per_layer><plate><layer type="2" extruder="4"/></plate>
                </custom_gcodes_per_layer>"#,
            ),
        ];
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut archive = zip::ZipWriter::new(file.as_file());
        for (name, text) in files {
            archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
            std::io::Write::write_all(&mut archive, text.as_bytes()).unwrap();
        }
        archive.finish().unwrap();
        let project = Project::read(file.path()).unwrap();
        assert_eq!(project.prusa_tower(), [12., 34.5, 45.]);
        assert_eq!(project.filaments_by_height(), BTreeSet::from([2, 3, 4]));
    }
}
