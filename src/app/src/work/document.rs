//! Everything that undo brings back. Meshes are shared, so a copy of it is cheap.
//! Invariants: the parts are all flat, in `Mode::Sheet`, or all solid, in another mode; the job has
//! no pins, since the layout marks them; and the layout's indices are those of the job.

use super::{Instance, InstanceId, Layout};
use bevy::math::DMat3;
use std::{collections::HashMap, path::PathBuf, time::Duration};
use voxnest_engine::{Budget, Job, Mode, Options, Packing, Part, Rates, Volume};
use voxnest_formats::workflow::Scope;
use voxnest_formats::{Plates, SavedWork, Settings};

const DEFAULT_SECONDS: f64 = 10.;

/// Stays with a part while others come and go, and is never used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PartId {
    serial: u64,
    pub colour: usize,
}

/// How to search and to export. No job file holds these.
#[derive(Clone)]
pub(crate) struct Preferences {
    /// Its seed and its budget are not used.
    pub options: Options,
    pub seconds: f64,
    /// Takes the place of the seconds.
    pub effort: Option<u64>,
    /// `None` is another for each run.
    pub seed: Option<u64>,
    pub plates: Option<Plates>,
    pub preform_port: Option<u16>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            options: Options::default(),
            seconds: DEFAULT_SECONDS,
            effort: None,
            seed: None,
            plates: None,
            preform_port: None,
        }
    }
}

impl Preferences {
    /// `run` counts the runs of this window.
    pub(super) fn options_for(&self, run: u64) -> Options {
        let mut options = self.options.clone();
        let time = Duration::try_from_secs_f64(self.seconds).ok().map(Budget::Time);
        options.budget = self.effort.map(Budget::Effort).or(time);
        options.seed = self.seed.unwrap_or(run);
        options
    }
}

#[derive(Clone)]
pub(crate) struct Document {
    /// Two documents with one revision save the same job.
    pub revision: u64,
    pub job: Job,
    /// For each part of the job.
    pub ids: Vec<PartId>,
    pub layout: Layout,
    /// The copies that the last edit moved.
    pub moved: Vec<InstanceId>,
    /// The name of the printer whose volume the job has.
    pub printer: Option<String>,
    /// The file for the search's trace.
    pub trace: Option<PathBuf>,
    /// The slicer's project that stands in for the printer, and that the builds go back into.
    pub slicer_project: Option<voxnest_formats::Project>,
    /// How parts have been scaled and mirrored since they were read, in their meshes' axes.
    pub(super) reshaped: HashMap<PartId, DMat3>,
    pub preferences: Preferences,
    /// Every file that was read, so that no export replaces one.
    pub files: Vec<PathBuf>,
}

impl Default for Document {
    fn default() -> Self {
        Self {
            revision: super::serial(),
            job: Job::new(Vec::new(), Volume::cuboid(250., 250., 350.)),
            ids: Vec::new(),
            layout: Layout::default(),
            moved: Vec::new(),
            printer: None,
            trace: None,
            slicer_project: None,
            reshaped: HashMap::new(),
            preferences: Preferences::default(),
            files: Vec::new(),
        }
    }
}

impl Document {
    /// No parts and no rules of this job, but the same machine and search.
    pub fn emptied(&self) -> Self {
        let mut empty = Self { preferences: self.preferences.clone(), ..Self::default() };
        let of_machine = Settings {
            material: self.job.material.clone(),
            rates: Rates::default(),
            tower: None,
            margin_only: None,
            ..Settings::of(&self.job).without(Scope::Build).without(Scope::Job)
        };
        if let Some(job) = of_machine.job(Vec::new()).ok().filter(|_| !self.is_flat()) {
            empty.job = job;
            empty.printer = self.printer.clone();
        }
        empty
    }

    pub fn is_flat(&self) -> bool {
        self.job.mode() == Mode::Sheet
    }

    /// Whether the stock has no end, so that there is never a second build.
    pub fn is_strip(&self) -> bool {
        self.job.machine.volume.size()[0].is_infinite()
    }

    pub fn index_of(&self, id: PartId) -> Option<usize> {
        self.ids.iter().position(|known| *known == id)
    }

    pub fn parts(&self) -> impl Iterator<Item = (PartId, &Part)> {
        self.ids.iter().copied().zip(&self.job.parts)
    }

    pub fn copies(&self) -> usize {
        self.job.parts.iter().fold(0, |sum, part| sum.saturating_add(part.quantity))
    }

    /// What the user calls one build.
    pub fn noun(&self) -> &'static str {
        match self.job.mode() {
            Mode::Plate => "Plate",
            Mode::Sheet => "Sheet",
            _ => "Build",
        }
    }

    /// Such as `Plate 3`.
    pub fn build_name(&self, index: usize) -> String {
        if self.is_strip() { "Strip".into() } else { format!("{} {}", self.noun(), index + 1) }
    }

    /// An error if a locked build holds one of the copies that `is_changed`.
    pub(super) fn check_unlocked(
        &self,
        is_changed: impl Fn(&Instance) -> bool,
    ) -> Result<(), String> {
        let holds_one = |build: &Vec<Instance>| build.iter().any(|it| it.locked && is_changed(it));
        let holder = self.layout.builds.iter().position(holds_one);
        holder.map_or(Ok(()), |build| self.check_build_is_unlocked(build))
    }

    pub(super) fn check_build_is_unlocked(&self, build: usize) -> Result<(), String> {
        if self.layout.is_locked(build) {
            return Err(format!("{} is locked. Unlock it first.", self.build_name(build)));
        }
        Ok(())
    }

    pub fn packing(&self) -> Packing {
        self.layout.packing(&self.job)
    }

    pub(super) fn write(&self, path: &std::path::Path) -> Result<(), String> {
        let work = SavedWork {
            printer_name: self.printer.clone(),
            trace: self.trace.clone(),
            packing: self.layout.has_run().then(|| self.packing()),
            locked: self.layout.locked_builds(),
            warnings: Vec::new(),
        };
        work.write(&self.layout.pinned_job(&self.job), path).map_err(|error| error.to_string())
    }

    /// Puts `parts` in the place of those in `range`, whose copies leave the builds.
    pub(super) fn splice(&mut self, range: std::ops::Range<usize>, parts: Vec<Part>) {
        let colour = self.ids.iter().map(|id| id.colour + 1).max().unwrap_or(0);
        let added = parts.len();
        self.layout.renumber(|part| match part {
            _ if range.contains(&part) => None,
            _ if part < range.start => Some(part),
            _ => Some(part - range.len() + added),
        });
        let ids = (colour..colour + added).map(|colour| PartId { serial: super::serial(), colour });
        self.ids.splice(range.clone(), ids);
        self.job.parts.splice(range, parts);
    }
}
