//! The rules that a build carries in voxnest's own metadata.
//!
//! Version 1 has no `version`, and holds only the volume, the machine's settings and each item's gap
//! and cage. Version 2 adds every other rule, and version 3 the printer and the user's rates.

use super::model::{MOST_MARKS, Marks};
use crate::error::quoted;
use crate::part_rules::{PART_RULES, PartRule, StatedRules};
use crate::printer_file::{self, PrinterFile, figures_of};
use crate::stored::forms::{Form, ModeWord, mode_name};
use crate::text::escape;
use crate::{Settings, settings, stored};
use itertools::Itertools;
use std::collections::{HashMap, HashSet};
use voxnest_engine::{
    Bounds, Build, Job, Machine, Mode, Part, Placement, PlacementKey, Transform, Volume,
};

pub(crate) const VERSION: usize = 3;

// An item also has `cage`, `exempt` and `pinned`.
const _: () = assert!(PART_RULES.len() + 3 <= MOST_MARKS);

/// What an item's marks say.
#[derive(Default)]
pub(crate) struct ItemRecord {
    pub rules: StatedRules,
    /// The index of the item that is its cage.
    pub cage: Option<usize>,
    pub exempt: bool,
    pub pinned: bool,
}

/// As the metadata of a model or an item.
pub(super) fn as_xml(marks: &Marks) -> String {
    let mark = |(name, value): (&String, &String)| {
        format!("<metadata name=\"voxnest:{name}\">{}</metadata>\n", escape(value))
    };
    marks.iter().map(mark).collect()
}

/// Version 1 took `cage` for the index of the cage's item.
fn mark_name(rule: &PartRule) -> &'static str {
    if rule.name == "cage" { "cage_label" } else { rule.name }
}

pub(super) fn job_marks(job: &Job, build: &Build) -> Marks {
    let Machine { volume, printer, rates, .. } = &job.machine;
    // In a printer's bare volume, the parts' materials are only labels.
    let is_bare = job.material.is_none() && printer.iter().any(|it| !it.materials.is_empty());
    let material = build.recipe(job).material.filter(|_| !is_bare).map(String::from);
    let settings = Settings { material, ..Settings::of(job) };
    let corners = volume.keep_out.iter().flat_map(|zone| [zone.min, zone.max]);
    let corners = corners.flatten().join(" ");
    let profile = printer.as_deref().map(|printer| PrinterFile::of(&figures_of(printer)));
    let of_machine = [
        ("version", Some(VERSION.to_string())),
        // An endless volume and the sheet mode have no text that can be read again.
        ("volume", volume.size().iter().all(|side| side.is_finite()).then(|| volume.to_string())),
        ("mode", (job.mode() != Mode::Sheet).then(|| mode_name(job.mode()).into())),
        ("keepout", Some(corners).filter(|text| !text.is_empty())),
        ("rates", (!rates.is_empty()).then(|| rates.text())),
        ("profile", profile.and_then(|file| stored::print_compactly(&file).ok())),
    ];
    let rules = settings::recorded().map(|setting| (setting.name, (setting.text)(&settings)));
    stated(of_machine.into_iter().chain(rules))
}

fn stated(marks: impl IntoIterator<Item = (&'static str, Option<String>)>) -> Marks {
    marks.into_iter().filter_map(|(name, text)| Some((name.to_owned(), text?))).collect()
}

/// The marks that all copies of a part have.
pub(crate) fn part_marks(part: &Part) -> Marks {
    // The build holds the bare mesh, so the frame's turn would be lost.
    let start = rotation_of(&part.start_pose());
    let rules = StatedRules { start, ..StatedRules::of(part) };
    stated(PART_RULES.iter().map(|rule| (mark_name(rule), (rule.text)(&rules))))
}

/// Makes the marks of a job's copies.
pub(super) struct ItemMarks<'a> {
    job: &'a Job,
    of_parts: HashMap<usize, Marks>,
    /// Only on a plate are pins held to less than other copies.
    pins: HashSet<PlacementKey>,
}

impl<'a> ItemMarks<'a> {
    pub fn new(job: &'a Job) -> Self {
        let pins = job.pins.iter().flatten().filter(|_| job.mode() == Mode::Plate);
        Self { job, of_parts: HashMap::new(), pins: pins.map(Placement::key).collect() }
    }

    pub fn of(&mut self, copy: &Placement) -> Marks {
        let part = &self.job.parts[copy.part];
        let mut marks = self.of_parts.entry(copy.part).or_insert_with(|| part_marks(part)).clone();
        marks.extend(stated([
            ("cage", copy.cage.map(|cage| cage.to_string())),
            ("exempt", copy.exempt.then(|| true.text())),
            ("pinned", self.pins.contains(&copy.key()).then(|| true.text())),
        ]));
        marks
    }
}

/// A pose without its shift, or `None` if it does not turn.
pub(crate) fn rotation_of(pose: &Transform) -> Option<Transform> {
    let [x, y, z, _] = pose.rows();
    // Adding zero makes -0 into 0, so that equal turns have equal text.
    let rows = [x, y, z].map(|[a, b, c, _]| [a + 0., b + 0., c + 0., 0.]);
    Some(Transform::from_rows(rows).unwrap_or(*pose)).filter(|turn| *turn != Transform::IDENTITY)
}

pub(crate) fn version(marks: &Marks) -> Result<usize, String> {
    match marks.get("version").map_or(Ok(1), |text| usize::parse(text)) {
        Ok(version @ 1..=VERSION) => Ok(version),
        Ok(version @ 1..) => Err(format!(
            "it records its rules in version {version}, and this voxnest reads up to version \
             {VERSION}; update voxnest"
        )),
        _ => Err("the version of its recorded rules is damaged; pack it again".into()),
    }
}

/// Each mark that cannot be read adds to `problems`.
pub(crate) fn read_settings(marks: &Marks, problems: &mut Vec<String>) -> Settings {
    let mut settings = Settings::default();
    let mut keep_out = Vec::new();
    for (name, text) in marks {
        let result = match name.as_str() {
            "version" => Ok(()),
            "volume" => text.parse::<Volume>().map(|volume| settings.volume = Some(volume)),
            "mode" => ModeWord::parse(text).map(|mode| settings.mode = Some(mode.0)),
            "profile" => printer_file::parse("", text)
                .map(|printer| settings.profile = Some(printer.into()))
                .map_err(|error| error.message),
            "rates" => text.parse().map(|rates| settings.rates = rates),
            "keepout" => zones(text).map(|zones| keep_out = zones),
            _ => match settings::recorded().find(|setting| setting.name == name) {
                Some(setting) => (setting.read)(&mut settings, text),
                None => Err(UNKNOWN.into()),
            },
        };
        problems.extend(result.err().map(|cause| problem(name, &cause)));
    }
    if let Some(volume) = &mut settings.volume {
        volume.keep_out = keep_out;
    }
    settings
}

/// Each mark that cannot be read adds to `problems`.
pub(crate) fn read_item(marks: &Marks, problems: &mut Vec<String>) -> ItemRecord {
    let mut item = ItemRecord::default();
    for (name, text) in marks {
        let result = match name.as_str() {
            "cage" => usize::parse(text).map(|cage| item.cage = Some(cage)),
            "exempt" => bool::parse(text).map(|exempt| item.exempt = exempt),
            "pinned" => bool::parse(text).map(|pinned| item.pinned = pinned),
            _ => match PART_RULES.iter().find(|rule| mark_name(rule) == name) {
                Some(rule) => (rule.read)(&mut item.rules, text),
                None => Err(UNKNOWN.into()),
            },
        };
        problems.extend(result.err().map(|cause| problem(name, &cause)));
    }
    item
}

/// Whether an item has a rule that its pose does not show.
pub(super) fn states_a_rule(marks: &Marks) -> bool {
    PART_RULES.iter().any(|rule| rule.name != "start" && marks.contains_key(mark_name(rule)))
}

const UNKNOWN: &str = "this voxnest has no such rule";

fn problem(name: &str, cause: &str) -> String {
    // The cure in the cause is for someone who types the value.
    let cause = cause.split(';').next().unwrap_or(cause);
    format!("the recorded {} cannot be read: {cause}", quoted(name))
}

fn zones(text: &str) -> Result<Vec<Bounds>, String> {
    let numbers: Result<Vec<f64>, _> = text.split_whitespace().map(str::parse).collect();
    let numbers = numbers.ok().filter(|all| all.len() % 6 == 0 && !all.iter().any(|n| n.is_nan()));
    let numbers = numbers.ok_or("it is not six numbers for each zone")?;
    let zone = |&[a, b, c, x, y, z]: &[f64; 6]| Bounds::around([[a, b, c], [x, y, z]]);
    Ok(numbers.as_chunks().0.iter().map(zone).collect())
}
