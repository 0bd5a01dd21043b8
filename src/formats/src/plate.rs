//! A packed 3MF, opened to be shown, checked or topped up.

use crate::error::{did_you_mean, few, quoted};
use crate::exemptions::{Exempted, breach};
use crate::files::read_bytes;
use crate::impostors::refuse_impostors;
use crate::part_file::name_the_nameless;
use crate::paths::extension;
use crate::threemf::{self, Contents, PrintedItem, record};
use crate::{Error, Settings};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use voxnest_engine::{Bounds, Build, Job, Packing, Part, Placement, Transform, Volume};

/// A part whose lowest point is no higher than this rests on the floor, in mm.
const FLOOR: f64 = 0.01;

/// The build in a 3MF file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plate {
    /// One unchecked build, with a placement for each printed item, in the file's order. Its job
    /// has the rules that the file records.
    pub packing: Packing,
    /// Whether the file recorded its volume, gap, margin and mode, as voxnest's files do.
    /// If not, the job's volume is the box from the origin to the farthest corner.
    pub has_settings: bool,
    /// What the user should know about the reading.
    pub warnings: Vec<String>,
    pub(crate) path: PathBuf,
    /// Only what the file states.
    pub(crate) recorded: Settings,
    /// Whether a rule that the file does not state was not in force. If not, nobody knows.
    pub(crate) records_all: bool,
}

/// Opens any program's 3MF with its parts where they lie.
pub fn read_plate(path: &Path) -> Result<Plate, Error> {
    let bytes = read_bytes(path)?;
    if extension(path) != "3mf" {
        return Err(Error::new(path, "only a 3MF tells the parts of a build apart; give a .3mf"));
    }
    refuse_impostors(&bytes)
        .and_then(|()| threemf::read(&bytes))
        .and_then(|contents| Plate::new(path, contents))
        .map_err(|error| error.in_file(path))
}

impl Plate {
    fn new(path: &Path, contents: Contents) -> Result<Self, Error> {
        let records_all = record::version(&contents.marks).map_err(Error::plain)? > 1;
        let mut problems = Vec::new();
        let recorded = record::read_settings(&contents.marks, &mut problems);
        let mut copies: Vec<Part> = contents.items.iter().map(|item| item.part.clone()).collect();
        name_the_nameless(&mut copies, path);
        let mut placements = read_items(&contents.items, &mut copies, &mut problems);
        // So that it stays theirs under a job of another material.
        for copy in copies.iter_mut().filter(|copy| copy.material.is_none()) {
            copy.material.clone_from(&recorded.material);
        }
        if let Some(problem) = problems.first().filter(|_| records_all) {
            return Err(Error::plain(format!("{problem}; update voxnest, or pack it again")));
        }
        // Someone chose the faces on which the parts of a single layer lie.
        if !records_all && copies.iter().all(rests_on_the_floor) {
            copies.iter_mut().for_each(|copy| copy.start = record::turn_of(&copy.frame));
        }

        let mut notes = contents.warnings;
        if !problems.is_empty() {
            notes.push(format!("{}; it is taken without", few(&problems)));
        }
        let baked = contents.items.iter().zip(&copies).filter(|(item, _)| item.is_baked);
        let baked: Vec<&String> = baked.map(|(_, copy)| &copy.name).collect();
        if !baked.is_empty() {
            notes.push(format!("scaled or mirrored, and taken as they lie: {}", few(&baked)));
        }

        let volume = recorded.volume.clone().unwrap_or_else(|| box_around(&copies));
        let settings = Settings { volume: Some(volume), ..recorded.clone() };
        let job = settings.job(merge_copies(copies, &mut placements))?;
        Ok(Self {
            packing: Packing::new(job, vec![Build::new(placements)]),
            has_settings: recorded.volume.is_some(),
            warnings: notes.iter().map(|note| format!("{}: {note}", path.display())).collect(),
            path: path.to_owned(),
            recorded,
            records_all,
        })
    }

    /// Another build of the same file.
    pub(crate) fn with_packing(&self, packing: Packing) -> Self {
        Self {
            packing,
            has_settings: self.has_settings,
            warnings: Vec::new(),
            path: self.path.clone(),
            recorded: self.recorded.clone(),
            records_all: self.records_all,
        }
    }

    /// Checks that the plate has a part of this name.
    pub fn check_name(&self, name: &str) -> Result<(), Error> {
        let parts = &self.packing.job.parts;
        if parts.iter().any(|part| part.name == name) {
            return Ok(());
        }
        let mut names: Vec<&str> = parts.iter().map(|part| part.name.as_str()).collect();
        names.sort_unstable();
        names.dedup();
        let hint = did_you_mean(name, names.iter().copied());
        let message = format!("it has no part {}{hint}; it has {}", quoted(name), few(&names));
        Err(Error::new(&self.path, message))
    }

    /// Adds the plate's parts to a job, with their rules. The copies of those that `stay` are pinned
    /// where they lie, and the others are packed again. Sinter cages and their contents always stay.
    /// A pin is exempt from a rule of orientation that only the job has.
    pub fn add_to(&self, job: &mut Job, stay: impl Fn(&Part) -> bool) {
        self.add_to_build(job, 0, stay);
    }

    /// As [`Plate::add_to`], for the build with this index. Returns a warning if pins became exempt.
    pub(crate) fn add_to_build(
        &self,
        job: &mut Job,
        build: usize,
        stay: impl Fn(&Part) -> bool,
    ) -> Option<String> {
        let own = &self.packing.job;
        let first_part = job.parts.len();
        job.parts.extend_from_slice(&own.parts);
        let mut exempted = Exempted::default();
        for Build { placements, .. } in &self.packing.builds {
            let staying = staying(placements, |copy| stay(&own.parts[copy.part]));
            let first_pin = pins_of(job, build).len();
            for copy in staying.iter().map(|&index| &placements[index]) {
                let mut pin = copy.clone();
                pin.part += first_part;
                pin.cage =
                    pin.cage.and_then(|it| Some(first_pin + staying.binary_search(&it).ok()?));
                if !pin.exempt && breach(job, &pin).is_some() && !self.breaks_its_record(copy) {
                    exempted.add(job, &mut pin);
                }
                pins_of(job, build).push(pin);
            }
        }
        Some(format!("{}: {}", self.path.display(), exempted.warning("placed")?))
    }

    fn breaks_its_record(&self, copy: &Placement) -> bool {
        self.records_all && breach(&self.packing.job, copy).is_some()
    }
}

/// Gives each of the `copies` its recorded rules, and returns a placement of each.
fn read_items(
    items: &[PrintedItem],
    copies: &mut [Part],
    problems: &mut Vec<String>,
) -> Vec<Placement> {
    let places: HashMap<usize, usize> = items.iter().map(|item| item.index).zip(0..).collect();
    let mut placements = Vec::new();
    for (place, (item, copy)) in items.iter().zip(copies).enumerate() {
        let mut own_problems = Vec::new();
        let record = record::read_item(&item.marks, &mut own_problems);
        copy.set_rules(record.rules);
        let mut placement = Placement::new(place, copy.frame);
        placement.exempt = record.exempt;
        placement.cage = record.cage.and_then(|cage| places.get(&cage).copied());
        placement.cage.take_if(|cage| *cage == place);
        if record.cage.is_some() && placement.cage.is_none() {
            own_problems.push("its recorded cage is no other printed item".into());
        }
        problems.extend(own_problems.iter().map(|it| format!("item {}: {it}", item.index + 1)));
        placements.push(placement);
    }
    placements
}

/// One part for all the copies that differ only in where they lie.
fn merge_copies(copies: Vec<Part>, placements: &mut [Placement]) -> Vec<Part> {
    let mut parts: Vec<Part> = Vec::new();
    let mut known = HashMap::new();
    for (mut copy, placement) in copies.into_iter().zip(placements) {
        copy.frame = Transform::IDENTITY;
        let notes = threemf::slicer_notes(&copy);
        let key = (Arc::as_ptr(&copy.mesh), copy.name.clone(), record::part_marks(&copy), notes);
        placement.part = *known.entry(key).or_insert_with(|| {
            parts.push(copy.times(0));
            parts.len() - 1
        });
        parts[placement.part].quantity += 1;
    }
    parts
}

fn rests_on_the_floor(copy: &Part) -> bool {
    copy.mesh.bounds_at(&copy.frame).min[2] <= FLOOR
}

/// From the origin to the farthest corner.
fn box_around(copies: &[Part]) -> Volume {
    let corners = copies.iter().map(|copy| copy.mesh.bounds_at(&copy.frame).max);
    let [x, y, z] = Bounds::around(corners.chain([[1.; 3]])).max;
    Volume::cuboid(x, y, z)
}

/// The indices of the chosen copies, of all cages and of all that cages hold.
fn staying(copies: &[Placement], is_chosen: impl Fn(&Placement) -> bool) -> Vec<usize> {
    let cages: HashSet<usize> = copies.iter().filter_map(|copy| copy.cage).collect();
    let stays = |index: &usize| {
        copies[*index].cage.is_some() || cages.contains(index) || is_chosen(&copies[*index])
    };
    (0..copies.len()).filter(stays).collect()
}

fn pins_of(job: &mut Job, build: usize) -> &mut Vec<Placement> {
    let Some(later) = build.checked_sub(1) else { return &mut job.pins };
    job.later_pins.resize(job.later_pins.len().max(build), Vec::new());
    &mut job.later_pins[later]
}
