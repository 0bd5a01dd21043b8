//! The rules that a build carries in voxnest's own metadata.
//!
//! Version 1 has no `version`, and holds only the volume, the machine's settings and each item's gap
//! and cage. Version 2 adds every other rule. The namespace stays, so that a program that knows
//! only version 1 still finds those.

use super::model::{MOST_MARKS, Marks};
use crate::error::quoted;
use crate::part_rules::{PART_RULES, PartRule};
use crate::stored::forms::Form;
use crate::text::escape;
use crate::{Rates, Settings, settings};
use std::fmt::Display;
use voxnest_engine::{Bounds, Build, Job, Mode, Part, PartRules, Placement, Transform, Volume};

pub(crate) const VERSION: usize = 2;

// An item also has `cage` and `exempt`.
const _: () = assert!(PART_RULES.len() + 2 <= MOST_MARKS);

/// What an item's marks say.
#[derive(Default)]
pub(crate) struct ItemRecord {
    pub rules: PartRules,
    /// The index of the item that is its cage.
    pub cage: Option<usize>,
    pub exempt: bool,
}

fn mark(name: &str, value: impl Display) -> String {
    format!("<metadata name=\"voxnest:{name}\">{}</metadata>\n", escape(&value.to_string()))
}

/// Version 1 took `cage` for the index of the cage's item.
fn mark_name(rule: &PartRule) -> &'static str {
    if rule.name == "cage" { "cage_label" } else { rule.name }
}

pub(super) fn job_marks(job: &Job, build: &Build) -> String {
    let mut marks = mark("version", VERSION);
    // An endless volume and the sheet mode have no text that can be read again.
    if job.volume.size().iter().all(|side| side.is_finite()) {
        marks += &mark("volume", &job.volume);
    }
    let mut settings = Settings::of(job);
    settings.mode.take_if(|mode| *mode == Mode::Sheet);
    settings.material = build.material(job).map(String::from);
    if !job.volume.keep_out.is_empty() {
        let corners = job.volume.keep_out.iter().flat_map(|zone| [zone.min, zone.max]);
        let numbers: Vec<_> = corners.flatten().map(|value| value.to_string()).collect();
        marks += &mark("keepout", numbers.join(" "));
    }
    // The caps on hours and grams mean nothing without the rates behind the estimate.
    if job.max_hours.or(job.max_grams).is_some() {
        marks += &mark("rates", Rates::of_pace(&job.pace).text());
    }
    for setting in settings::recorded() {
        marks.extend((setting.text)(&settings).map(|text| mark(setting.name, text)));
    }
    marks
}

/// The marks that all copies of a part have.
pub(crate) fn part_marks(part: &Part) -> String {
    let mut rules = part.rules();
    // The build holds the bare mesh, so the frame's turn would be lost.
    rules.start = turn_of(&part.start.unwrap_or(part.frame));
    let marks = PART_RULES.iter().map(|rule| Some(mark(mark_name(rule), (rule.text)(&rules)?)));
    marks.flatten().collect()
}

pub(super) fn copy_marks(copy: &Placement) -> String {
    let cage = copy.cage.map(|cage| mark("cage", cage));
    cage.into_iter().chain(copy.exempt.then(|| mark("exempt", true))).collect()
}

/// A pose without its shift, or `None` if it does not turn.
pub(crate) fn turn_of(pose: &Transform) -> Option<Transform> {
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
