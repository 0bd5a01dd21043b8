//! From what the user asks for to a job.
//!
//! A setting comes from the first of these that states it: the overrides, a job file, a slicer's
//! project, the builds that are topped up, the caller's fallback, and the printer. Where a project
//! is itself a build that voxnest wrote, its record comes before its print settings.

use super::projects;
use super::top_up::{self, TopUp};
use crate::inputs::{self, BadFiles};
use crate::settings::Scope;
use crate::{Error, Inputs, Project, ReadOptions, Settings, Slicer, StoredBuild, material};
use std::path::PathBuf;
use voxnest_engine::{Job, Mode, Part, Warning, WarningKind};

/// Cura slices nothing that is nearer a wall than its default border for travel moves, in mm.
const CURA_BORDER: f64 = 0.7;

/// What the user asks for.
#[derive(Clone)]
pub struct Request {
    /// As for [`crate::read_inputs`].
    pub paths: Vec<PathBuf>,
    /// How to read them.
    pub options: ReadOptions,
    /// What a file that cannot be read does to the others.
    pub bad_files: BadFiles,
    /// Parts that are in no file.
    pub samples: Vec<Part>,
    /// The flags.
    pub overrides: Settings,
    /// Builds to pack around.
    pub top_up: TopUp,
    /// The project to use in place of the one that the parts came from.
    pub settings_from: Option<PathBuf>,
    /// Those that the result may be written for. A project of one of them is packed as a plate.
    pub slicers: Vec<Slicer>,
    /// Whether the parts join others, so that their project does not speak for the whole job.
    pub joins_others: bool,
}

/// All that the files of a [`Request`] hold.
#[derive(Clone)]
pub struct Gathered {
    /// Its settings are those of all the files and of the overrides.
    pub inputs: Inputs,
    /// The builds to top up.
    pub builds: Vec<StoredBuild>,
    project: Option<Project>,
    /// The least margin that the slicer accepts.
    border: Option<f64>,
    top_up: TopUp,
}

/// A job, and what else its files gave.
pub struct OpenedJob {
    /// With the pins of a job file and of the topped-up builds, and the warnings of reading.
    pub job: Job,
    /// The file for the search's trace.
    pub trace: Option<PathBuf>,
    /// Every file that was read, so that no output replaces one.
    pub files: Vec<PathBuf>,
    /// The slicer's project that stands in for the printer.
    pub project: Option<Project>,
    /// A topped-up file that was written for a slicer.
    pub for_a_slicer: Option<PathBuf>,
    /// A pin of the job file that is against its part's rules. The job can be shown, but not packed.
    pub bad_pin: Option<Error>,
}

impl Inputs {
    /// The job, as `voxnest pack` makes it of these files with the `overrides` as its flags.
    pub fn into_job(self, overrides: Settings) -> Result<Job, Error> {
        let request = Request { overrides, ..Request::new(Vec::new()) };
        let opened = request.gather_with(self, Vec::new())?.into_job(Settings::default())?;
        opened.bad_pin.map_or(Ok(opened.job), Err)
    }
}

impl Request {
    /// For these inputs alone.
    pub fn new(paths: Vec<PathBuf>) -> Self {
        Self {
            paths,
            options: ReadOptions::default(),
            bad_files: BadFiles::Fail,
            samples: Vec::new(),
            overrides: Settings::default(),
            top_up: TopUp::default(),
            settings_from: None,
            slicers: Slicer::ALL.into(),
            joins_others: false,
        }
    }

    /// Reads the files. This is the slow part.
    pub fn gather(self) -> Result<Gathered, Error> {
        let inputs = inputs::read(&self.paths, &self.options, self.bad_files)?;
        let builds = self.top_up.read()?;
        self.gather_with(inputs, builds)
    }

    pub(super) fn gather_with(
        self,
        mut inputs: Inputs,
        mut builds: Vec<StoredBuild>,
    ) -> Result<Gathered, Error> {
        inputs.parts.extend(self.samples);
        let project = match &self.settings_from {
            Some(path) => Some(Project::read(path)?),
            None if self.joins_others => None,
            None if builds.is_empty() => Project::among(inputs.parts.iter())?,
            None => Project::among(builds.iter().flat_map(|build| &build.job.parts))?,
        };
        for build in &mut builds {
            inputs.warnings.append(&mut build.job.warnings);
            inputs.files.push(build.path.clone());
        }
        if !self.joins_others {
            builds = projects::one_for_each_plate(builds)?;
        }

        let mut settings = self.overrides.over(std::mem::take(&mut inputs.settings));
        let is_border_open = settings.margin.is_none();
        let own_build =
            project.as_ref().and_then(|it| builds.iter().find(|build| build.path == it.path()));
        let is_recorded = own_build.is_some_and(|build| build.records_all);
        if is_recorded {
            let is_repacked = |build: &&mut StoredBuild| {
                project.as_ref().is_some_and(|project| project.can_hold(&build.job))
            };
            builds.iter_mut().filter(is_repacked).for_each(StoredBuild::separate_copies);
            settings = top_up::keep_rules(settings, &builds, &mut inputs)?;
        } else if own_build.is_some() {
            settings.trust_pins.get_or_insert(true);
        }
        if let Some(project) = &project {
            inputs.files.push(project.path().to_owned());
            let goes_back = self.slicers.iter().any(|it| it.reads_projects_of(project.slicer()));
            if (goes_back || !builds.is_empty()) && settings.printer.is_none() {
                settings.mode.get_or_insert(Mode::Plate);
            }
            if !settings.has_volume() {
                settings.volume = project.volume();
            }
            let of_builds = builds.iter_mut().flat_map(|build| &mut build.job.parts);
            let mut parts: Vec<&mut Part> = inputs.parts.iter_mut().chain(of_builds).collect();
            let warnings = &mut inputs.warnings;
            // Only a margin that the user gives replaces the project's room along the walls.
            let recorded_margin = settings.margin.take_if(|_| is_border_open);
            settings =
                projects::over_its_rules(project, settings, is_recorded, &mut parts, warnings);
            settings.margin = recorded_margin.or(settings.margin);
        } else if settings.by_filament == Some(true) && inputs.job_file.is_none() {
            return Err(Error::plain(
                "only a slicer's project gives parts their filaments; pack one, or use a `colour` column",
            ));
        }
        if !is_recorded {
            settings = top_up::keep_rules(settings, &builds, &mut inputs)?;
        }
        inputs.settings = settings;
        let is_for_cura = self.slicers == [Slicer::Cura] && project.is_none() && builds.is_empty();
        let border = (is_for_cura && is_border_open).then_some(CURA_BORDER);
        Ok(Gathered { inputs, builds, project, border, top_up: self.top_up })
    }
}

impl Gathered {
    /// `fallback` gives what is still open, but not the figures of another machine or process.
    pub fn into_job(self, mut fallback: Settings) -> Result<OpenedJob, Error> {
        let Inputs { parts, settings, pins, files, mut warnings, job_file, .. } = self.inputs;
        if settings.printer.is_some() {
            fallback = fallback.without(Scope::Machine);
        }
        let mode = settings.stated_mode().or(fallback.mode).unwrap_or_default();
        warnings.extend(fallback.keep_only_those_of(mode).into_iter().map(|rule| {
            WarningKind::Setting.warning(format!("{rule} is dropped with the change of mode"))
        }));
        let mut settings = settings.over(fallback);
        let trace = settings.trace.take();
        let mut job = Job { pins, ..settings.job(parts)? };
        let bad_pin = job_file.and_then(|origin| origin.check_pins(&job).err());
        warnings.append(&mut job.warnings);
        for (index, build) in self.builds.iter().enumerate() {
            warnings.extend(build.add_to(&mut job, index, |part| self.top_up.keeps(part)));
        }
        let pins = job.pins.iter().map(Vec::as_slice);
        crate::cages::mark(&mut job.parts, pins);
        job.machine.margin = job.machine.margin.max(self.border.unwrap_or(0.));
        warnings.extend(crate::threemf::fit_supports(&mut job));
        if let Some(printer) = job.machine.printer.clone() {
            material::spell_as(&printer, &mut job)?;
        }
        let for_a_slicer = self.builds.into_iter().find(|it| it.is_for_a_slicer).map(|it| it.path);
        job.warnings = warnings;
        Ok(OpenedJob { job, trace, files, project: self.project, for_a_slicer, bad_pin })
    }
}

impl OpenedJob {
    /// Drops the warnings of what a plain build would lose, for a job that goes back into its project.
    pub fn expect_repacking(&mut self) {
        let file = self.project.as_ref().map(Project::path);
        let is_kept =
            |it: &Warning| it.kind == WarningKind::ProjectOnly && it.file.as_deref() == file;
        self.job.warnings.retain(|warning| !is_kept(warning));
    }
}
