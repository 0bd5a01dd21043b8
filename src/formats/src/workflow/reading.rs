//! From what the user asks for to a job.
//!
//! A setting comes from the first of these that states it: the overrides, a job file, a slicer's
//! project, the builds that are topped up, the caller's fallback, and the printer.

use super::projects;
use super::top_up::{self, TopUp};
use crate::settings::Scope;
use crate::{Error, Inputs, Plate, Project, ReadOptions, Settings, Slicer, read_inputs};
use std::path::PathBuf;
use voxnest_engine::{Job, Mode, Part};

/// Cura slices nothing that is nearer a wall than its default border for travel moves, in mm.
const CURA_BORDER: f64 = 0.7;

/// What the user asks for.
#[derive(Clone)]
pub struct Request {
    /// As for [`read_inputs`].
    pub paths: Vec<PathBuf>,
    /// How to read them.
    pub options: ReadOptions,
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
    pub plates: Vec<Plate>,
    project: Option<Project>,
    /// The least margin that the slicer accepts.
    border: Option<f64>,
    top_up: TopUp,
}

/// A job, and what else its files gave.
pub struct Reading {
    /// With the pins of a job file and of the topped-up builds.
    pub job: Job,
    /// The settings that a [`Job`] has no field for.
    pub settings: Settings,
    /// Every file that was read, so that no output replaces one.
    pub files: Vec<PathBuf>,
    /// The slicer's project that stands in for the printer.
    pub project: Option<Project>,
    /// What the user should know.
    pub warnings: Vec<String>,
    /// A pin of the job file that is against its part's rules. The job can be shown, but not packed.
    pub bad_pin: Option<Error>,
}

impl Request {
    /// For these inputs alone.
    pub fn new(paths: Vec<PathBuf>) -> Self {
        Self {
            paths,
            options: ReadOptions::default(),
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
        let mut inputs = read_inputs(&self.paths, &self.options)?;
        inputs.parts.extend(self.samples);
        let mut plates = self.top_up.read()?;
        let project = match &self.settings_from {
            Some(path) => Some(Project::read(path)?),
            None if self.joins_others => None,
            None if plates.is_empty() => Project::among(inputs.parts.iter())?,
            None => Project::among(plates.iter().flat_map(|plate| &plate.packing.job.parts))?,
        };
        for plate in &mut plates {
            inputs.warnings.append(&mut plate.warnings);
            inputs.files.push(plate.path.clone());
        }
        let mut plates = projects::one_for_each_plate(plates)?;

        let mut settings = self.overrides.over(inputs.settings.clone());
        let is_border_open = settings.margin.is_none();
        if let Some(project) = &project {
            inputs.files.push(project.path().to_owned());
            if plates.iter().any(|plate| plate.path == project.path()) {
                settings.trust_pins.get_or_insert(true);
            }
            let goes_back = self.slicers.iter().any(|it| it.reads_projects_of(project.slicer()));
            if (goes_back || !plates.is_empty()) && settings.printer.is_none() {
                settings.mode.get_or_insert(Mode::Plate);
            }
            if !has_volume(&settings) {
                settings.volume = project.volume();
            }
            if let Some(note) = inputs.job_file.as_ref().and_then(|it| it.predates_project_rules())
            {
                inputs.warnings.extend(project.volume().map(|_| note));
            } else {
                let of_plates = plates.iter_mut().flat_map(|plate| &mut plate.packing.job.parts);
                let mut parts: Vec<&mut Part> = inputs.parts.iter_mut().chain(of_plates).collect();
                settings =
                    projects::over_its_rules(project, settings, &mut parts, &mut inputs.warnings);
            }
        } else if settings.by_filament == Some(true) && inputs.job_file.is_none() {
            return Err(Error::plain(
                "only a slicer's project gives parts their filaments; pack one, or use a `colour` column",
            ));
        }
        inputs.settings = top_up::keep_rules(settings, &plates, &mut inputs.warnings)?;
        let is_for_cura = self.slicers == [Slicer::Cura] && project.is_none() && plates.is_empty();
        let border = (is_for_cura && is_border_open).then_some(CURA_BORDER);
        Ok(Gathered { inputs, plates, project, border, top_up: self.top_up })
    }
}

impl Gathered {
    /// Whether a job can be made without a fallback.
    pub fn has_volume(&self) -> bool {
        has_volume(&self.inputs.settings)
    }

    /// `fallback` gives what is still open, but not the figures of a machine other than the printer.
    pub fn into_job(mut self, mut fallback: Settings) -> Result<Reading, Error> {
        if self.inputs.settings.printer.is_some() {
            fallback = fallback.without(Scope::Machine);
        }
        let mut settings = self.inputs.settings.clone().over(fallback);
        settings.profile = settings.printer.clone().or(settings.profile);
        let mut job = self.inputs.take_job(settings.clone())?;
        let bad_pin = self.inputs.job_file.and_then(|origin| origin.check_pins(&job).err());
        let mut warnings = self.inputs.warnings;
        for (build, plate) in self.plates.iter().enumerate() {
            warnings.extend(plate.add_to_build(&mut job, build, |part| self.top_up.keeps(part)));
        }
        job.margin = job.margin.max(self.border.unwrap_or(0.));
        warnings.extend(crate::threemf::fit_supports(&mut job));
        if let Some(profile) = &settings.profile {
            profile.name_materials(&mut job)?;
        }
        Ok(Reading {
            job,
            settings: settings.beyond_the_job(),
            files: self.inputs.files,
            project: self.project,
            warnings,
            bad_pin,
        })
    }
}

fn has_volume(settings: &Settings) -> bool {
    settings.volume.is_some() || settings.printer.is_some()
}
