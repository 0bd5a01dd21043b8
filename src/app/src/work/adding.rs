//! How parts from files, and the rules that come with them, join a document.

use super::machine::without_project;
use super::{Document, Instance, notices::Remarks};
use std::collections::{BTreeSet, HashSet};
use voxnest_engine::{Job, Machine, Mode, Part, Placement, Process, Volume, Warning};
use voxnest_formats::Settings;
use voxnest_formats::workflow::{Gathered, Scope};

impl Document {
    /// Adds the parts and takes on their rules.
    pub(super) fn add(&mut self, gathered: Gathered) -> Result<Remarks, String> {
        let flat = self.would_be_flat(&gathered)?;
        let same_kind = flat == self.is_flat();
        let has_volume = gathered.inputs.settings.has_volume();
        self.printer.take_if(|_| has_volume || !same_kind);
        let base = match flat {
            _ if same_kind => &self.job,
            true => &strip_for(&gathered.inputs.parts),
            false => &Self::default().job,
        };
        // A job or a project that brings its machine takes nothing from the one before it.
        let is_only_settings = gathered.inputs.parts.is_empty() && gathered.builds.is_empty();
        let fallback = match has_volume && (self.ids.is_empty() || is_only_settings) {
            true if is_only_settings => self.wishes(),
            true => Settings::default(),
            false => Settings { trace: self.trace.clone(), ..Settings::of(base) },
        };
        let of_reader = gathered.inputs.warnings.clone();
        let tops_up = !gathered.builds.is_empty();
        let mut opened = gathered.into_job(fallback).map_err(|error| error.to_string())?;
        if let Some(project) = opened.project.clone() {
            if project.can_hold(&opened.job) {
                opened.expect_repacking();
            }
            if project.volume().as_ref() == Some(&opened.job.machine.volume) {
                self.printer = project.printer_name();
            }
            self.slicer_project = Some(project);
        }
        let mut job = opened.job;
        self.printer =
            job.machine.printer.as_ref().map(|it| it.name.clone()).or(self.printer.take());
        let (of_files, of_job): (Vec<_>, Vec<_>) =
            job.warnings.drain(..).partition(|warning| of_reader.contains(warning));
        let [of_files, mut of_job]: [Vec<String>; 2] =
            [of_files, of_job].map(|warnings| warnings.iter().map(Warning::to_string).collect());
        of_job.extend(opened.bad_pin.map(|error| error.to_string()));

        let parts = std::mem::replace(&mut job.parts, std::mem::take(&mut self.job.parts));
        let mut pins = std::mem::take(&mut job.pins);
        if tops_up {
            pins.splice(..0, vec![Vec::new(); self.layout.builds.len()]);
        }
        let mut old = std::mem::replace(&mut self.job, job);
        if flat != self.is_flat() {
            self.job.machine.process = Process::new(if flat { Mode::Sheet } else { Mode::Stack });
        }
        old.parts.clone_from(&self.job.parts);
        of_job.extend(self.hold_to_new_rules(&old));
        self.trace = opened.trace;
        self.files.extend(opened.files);
        let end = self.ids.len();
        self.splice(end..end, parts);
        self.add_pins(pins, end);
        self.follow_project();
        Ok(Remarks { of_files, of_job, unread: Vec::new() })
    }

    /// The user's own rules that hold for a plate of any project.
    fn wishes(&self) -> Settings {
        let own = without_project(Settings::of(&self.job).without(Scope::Machine));
        Settings {
            rotations: own.rotations.filter(|_| self.job.mode() == Mode::Plate),
            trace: self.trace.clone(),
            // These may be the old project's.
            rates: Default::default(),
            material: None,
            brim: None,
            supports: None,
            sequential: None,
            ..own
        }
    }

    /// Flat and solid parts together are an error.
    fn would_be_flat(&self, gathered: &Gathered) -> Result<bool, String> {
        let of_builds = gathered.builds.iter().flat_map(|build| &build.job.parts);
        let mut parts = self.job.parts.iter().chain(&gathered.inputs.parts).chain(of_builds);
        let flat = parts.next().is_some_and(|first| first.outline.is_some());
        let Some(odd) = parts.find(|part| part.outline.is_some() != flat) else { return Ok(flat) };
        let file = if odd.source.is_empty() { &odd.name } else { &odd.source };
        Err(format!(
            "{file}: flat and solid parts cannot be packed together; start a new job for it"
        ))
    }

    /// Their `part` counts from `first_part`.
    fn add_pins(&mut self, builds: Vec<Vec<Placement>>, first_part: usize) {
        self.layout.builds.resize(self.layout.builds.len().max(builds.len()), Vec::new());
        for (build, mut pins) in self.layout.builds.iter_mut().zip(builds) {
            pins.iter_mut().for_each(|pin| pin.part += first_part);
            let pins = Instance::all(&pins, &self.job.parts);
            build.extend(pins.into_iter().map(|pin| Instance { pinned: true, ..pin }));
        }
    }

    /// A file lists its cages among the parts. They belong to the layout, or the next run would
    /// pack them empty.
    pub(super) fn set_cages_aside(&mut self) {
        let holders: HashSet<_> = self.layout.copies().filter_map(|copy| copy.cage).collect();
        let cages = self.layout.copies().filter(|copy| holders.contains(&copy.id));
        let cages: BTreeSet<usize> = cages.map(|copy| copy.part).collect();
        let last = (self.ids.len() + self.layout.cages.len()).saturating_sub(1);
        for index in cages.into_iter().rev() {
            if self.job.parts.get(index).is_some_and(|part| part.quantity == 1) {
                self.layout.cages.push(self.job.parts.remove(index));
                self.ids.remove(index);
                let moved = |part: usize| {
                    if part == index { last } else { part - usize::from(part > index) }
                };
                self.layout.renumber(|part| Some(moved(part)));
            }
        }
    }
}

/// A first guess at the stock: wide enough for every part, and for a few in a row.
fn strip_for(parts: &[Part]) -> Job {
    let sizes = || parts.iter().map(|part| (part.mesh.bounds().size(), part.quantity as f64));
    let area: f64 = sizes().map(|([x, y, _], quantity)| x * y * quantity).sum();
    let least = sizes().map(|([x, y, _], _)| x.max(y) * 1.1).fold(area.sqrt() * 0.8, f64::max);
    let step = 10f64.powf(least.log10().floor());
    Job::on(Machine::new(Volume::strip((least / step).ceil() * step), Mode::Sheet), Vec::new())
}
