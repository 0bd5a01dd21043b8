//! The builds in a packed 3MF, opened to be shown, checked or topped up.

use crate::error::{did_you_mean, few, quoted};
use crate::exemptions::{breach, exempt_warning};
use crate::files::read_bytes;
use crate::impostors::refuse_impostors;
use crate::part_file::name_the_nameless;
use crate::paths::extension;
use crate::threemf::{self, ListedBuild, Marks, PrintedItem, record};
use crate::{Error, Settings};
use itertools::Itertools;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use voxnest_engine::{Bounds, Job, Part, Placement, Transform, Volume, Warning, WarningKind};

/// A part whose lowest point is no higher than this rests on the floor, in mm.
const FLOOR: f64 = 0.01;

/// One unchecked build of a 3MF file.
#[derive(Clone, Debug)]
pub struct StoredBuild {
    /// Its parts, under the rules that the file records. Where it records no volume, that is the box
    /// from the origin to the farthest corner.
    pub job: Job,
    /// In the file's order. A part with fewer copies here than its quantity lay beside the plates.
    pub copies: Vec<Placement>,
    /// Only what the file states.
    pub recorded: Settings,
    pub(crate) path: PathBuf,
    /// For each copy, whether it was a pin when the build was made. Brims of two pins may merge.
    pub(crate) was_pinned: Vec<bool>,
    /// For each copy, where its item lies in the file's model.
    pub(crate) frames: Vec<Transform>,
    /// Whether a rule that the file does not state was not in force. If not, nobody knows.
    pub(crate) records_all: bool,
    pub(crate) is_for_a_slicer: bool,
}

/// Opens any program's 3MF with its parts where they lie. Only a file that voxnest wrote for a
/// slicer gives several builds. The first one's job has the warnings.
pub fn read_builds(path: &Path) -> Result<Vec<StoredBuild>, Error> {
    let bytes = read_bytes(path)?;
    if extension(path) != "3mf" {
        return Err(Error::new(path, "only a 3MF tells the parts of a build apart; give a .3mf"));
    }
    let read = || {
        refuse_impostors(&bytes)?;
        let (mut contents, listed) = threemf::read_copies(&bytes)?;
        let mut builds = match listed.is_empty() {
            true => vec![StoredBuild::new(path, &contents.marks, contents.items)?],
            false => listed_builds(path, listed, contents.items)?,
        };
        builds[0].job.warnings.splice(..0, contents.warnings.drain(..));
        for warning in builds.iter_mut().flat_map(|build| &mut build.job.warnings) {
            warning.file = Some(path.to_owned());
        }
        Ok(builds)
    };
    read().map_err(|error: Error| error.in_file(path))
}

/// The `items` are the listed copies in their order, and then what lies beside the plates.
fn listed_builds(
    path: &Path,
    listed: Vec<ListedBuild>,
    items: Vec<PrintedItem>,
) -> Result<Vec<StoredBuild>, Error> {
    let mut items = items.into_iter();
    let mut builds = Vec::new();
    let mut rooms = Vec::new();
    for ListedBuild { marks, origin, copies } in listed {
        let listed = copies.into_iter().zip(items.by_ref()).enumerate();
        let own = listed.map(|(index, (copy, item))| item.into_listed(index, copy)).collect();
        let mut build =
            StoredBuild { is_for_a_slicer: true, ..StoredBuild::new(path, &marks, own)? };
        let back = Transform::translation(origin).inverse();
        build.copies.iter_mut().for_each(|copy| copy.transform = copy.transform.then(&back));
        let size = build.job.machine.volume.size();
        rooms.push(Bounds { min: origin, max: [0, 1, 2].map(|axis| origin[axis] + size[axis]) });
        builds.push(build);
    }
    let mut beside: Vec<Part> = items.map(|item| item.part).collect();
    name_the_nameless(&mut beside, path);
    for part in &beside {
        let own = part.mesh.bounds_at(&part.frame);
        let meets = |room: &Bounds| {
            (0..2).all(|axis| own.min[axis] < room.max[axis] && room.min[axis] < own.max[axis])
        };
        // It would be printed, but not checked.
        if rooms.iter().any(meets) {
            let name = quoted(&part.name);
            return Err(Error::plain(format!(
                "{name} lies on a plate, but is in none of its recorded builds; pack it again"
            )));
        }
    }
    builds[0].job.parts.append(&mut beside);
    Ok(builds)
}

impl StoredBuild {
    fn new(path: &Path, marks: &Marks, items: Vec<PrintedItem>) -> Result<Self, Error> {
        let records_all = record::version(marks).map_err(Error::plain)? > 1;
        let mut problems = Vec::new();
        let recorded = record::read_settings(marks, &mut problems);
        let mut parts: Vec<Part> = items.iter().map(|item| item.part.clone()).collect();
        name_the_nameless(&mut parts, path);
        let (mut copies, was_pinned) = read_items(&items, &mut parts, &mut problems);
        // So that it stays theirs under a job of another material.
        for part in parts.iter_mut().filter(|part| part.material.is_none()) {
            part.material.clone_from(&recorded.material);
        }
        if let Some(problem) = problems.first().filter(|_| records_all) {
            return Err(Error::plain(format!("{problem}; update voxnest, or pack it again")));
        }
        // Someone chose the faces on which the parts of a single layer lie.
        if !records_all && parts.iter().all(rests_on_the_floor) {
            parts.iter_mut().for_each(|part| part.start = record::rotation_of(&part.frame));
        }

        let mut warnings = Vec::new();
        if !problems.is_empty() {
            let what = format!("{}; it is taken without", few(&problems));
            warnings.push(WarningKind::Input.warning(what));
        }
        let scaled = items.iter().zip(&parts).filter(|(item, _)| item.is_scaled);
        let scaled: Vec<&String> = scaled.map(|(_, part)| &part.name).collect();
        if !scaled.is_empty() {
            let what = format!("scaled or mirrored, and taken as they lie: {}", few(&scaled));
            warnings.push(WarningKind::ProjectOnly.warning(what).about(scaled));
        }

        let volume = recorded.volume.clone().unwrap_or_else(|| box_around(&parts));
        let settings = Settings { volume: Some(volume), ..recorded.clone() };
        let frames = parts.iter().map(|part| part.frame).collect();
        let parts = merge_copies(parts, &mut copies);
        let job = Job { warnings, ..settings.job(parts)? };
        let (path, is_for_a_slicer) = (path.to_owned(), false);
        Ok(Self { job, copies, recorded, path, was_pinned, frames, records_all, is_for_a_slicer })
    }

    /// Makes each copy a part of its own, whose frame is where its item lies. A slicer's project
    /// knows its items by that, and each may have settings or paint of its own.
    pub(crate) fn separate_copies(&mut self) {
        let merged = std::mem::take(&mut self.job.parts);
        let mut is_placed = vec![false; merged.len()];
        for (copy, &frame) in self.copies.iter_mut().zip(&self.frames) {
            let part = merged[copy.part].clone();
            is_placed[copy.part] = true;
            copy.part = self.job.parts.len();
            // Its rules count from the pose that it had before it was packed.
            let start = part.start.or(Some(part.frame));
            self.job.parts.push(Part { frame, start, ..part.times(1) });
        }
        let beside = merged.into_iter().zip(is_placed).filter(|(_, is_placed)| !is_placed);
        self.job.parts.extend(beside.map(|(part, _)| part));
    }

    /// Checks that the build has a part of this name.
    pub(crate) fn check_name(&self, name: &str) -> Result<(), Error> {
        let names = self.job.parts.iter().map(|part| &*part.name).sorted().dedup().collect_vec();
        if names.contains(&name) {
            return Ok(());
        }
        let hint = did_you_mean(name, names.iter().copied());
        let message = format!("it has no part {}{hint}; it has {}", quoted(name), few(&names));
        Err(Error::new(&self.path, message))
    }

    /// Adds the build's parts to a job, with their rules. The copies of those that `stay` are pinned
    /// where they lie, in the job's build with this index, and the others are packed again. Sinter
    /// cages and their contents always stay. A pin is exempt from a rule of orientation that only the
    /// job has, which is what the warning tells.
    pub(crate) fn add_to(
        &self,
        job: &mut Job,
        build: usize,
        stay: impl Fn(&Part) -> bool,
    ) -> Option<Warning> {
        let first_part = job.parts.len();
        job.parts.extend_from_slice(&self.job.parts);
        job.pins.resize(job.pins.len().max(build + 1), Vec::new());
        let first_pin = job.pins[build].len();
        let staying = staying(&self.copies, |copy| stay(&self.job.parts[copy.part]));
        let mut exempted = Vec::new();
        for copy in staying.iter().map(|&index| &self.copies[index]) {
            let mut pin = copy.clone();
            pin.part += first_part;
            pin.cage = pin.cage.and_then(|it| Some(first_pin + staying.binary_search(&it).ok()?));
            if !pin.exempt && breach(job, &pin).is_some() && !self.breaks_its_record(copy) {
                pin.exempt = true;
                exempted.push(pin.part);
            }
            job.pins[build].push(pin);
        }
        Some(exempt_warning(job, &exempted, "placed")?.in_file(&self.path))
    }

    fn breaks_its_record(&self, copy: &Placement) -> bool {
        self.records_all && breach(&self.job, copy).is_some()
    }
}

/// Gives each of the `parts` its recorded rules. Returns a placement of each, and whether it was a pin.
fn read_items(
    items: &[PrintedItem],
    parts: &mut [Part],
    problems: &mut Vec<String>,
) -> (Vec<Placement>, Vec<bool>) {
    let places: HashMap<usize, usize> = items.iter().map(|item| item.index).zip(0..).collect();
    let (mut copies, mut was_pinned) = (Vec::new(), Vec::new());
    for (place, (item, part)) in items.iter().zip(parts).enumerate() {
        let mut own_problems = Vec::new();
        let record = record::read_item(&item.marks, &mut own_problems);
        record.rules.give_to(part);
        if let Some(baked) = item.baked_rotation {
            let start = part.start.unwrap_or(Transform::IDENTITY);
            part.start = record::rotation_of(&baked.inverse().then(&start));
        }
        let mut copy = Placement::new(place, part.frame);
        copy.exempt = record.exempt;
        copy.cage = record.cage.and_then(|cage| places.get(&cage).copied());
        copy.cage.take_if(|cage| *cage == place);
        if record.cage.is_some() && copy.cage.is_none() {
            own_problems.push("its recorded cage is no other printed item".into());
        }
        problems.extend(own_problems.iter().map(|it| format!("item {}: {it}", item.index + 1)));
        copies.push(copy);
        was_pinned.push(record.pinned);
    }
    (copies, was_pinned)
}

/// One part for all the copies that differ only in where they lie.
fn merge_copies(each: Vec<Part>, copies: &mut [Placement]) -> Vec<Part> {
    let mut parts: Vec<Part> = Vec::new();
    let mut known = HashMap::new();
    for (mut part, copy) in each.into_iter().zip(copies) {
        part.frame = Transform::IDENTITY;
        let notes = threemf::slicer_notes(&part);
        let key = (Arc::as_ptr(&part.mesh), part.name.clone(), record::part_marks(&part), notes);
        copy.part = *known.entry(key).or_insert_with(|| {
            parts.push(part.times(0));
            parts.len() - 1
        });
        parts[copy.part].quantity += 1;
    }
    parts
}

fn rests_on_the_floor(part: &Part) -> bool {
    part.mesh.bounds_at(&part.frame).min[2] <= FLOOR
}

/// From the origin to the farthest corner.
fn box_around(parts: &[Part]) -> Volume {
    let corners = parts.iter().map(|part| part.mesh.bounds_at(&part.frame).max);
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
