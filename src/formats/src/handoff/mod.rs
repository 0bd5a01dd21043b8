//! Builds in the form that another program keeps as packed. `docs/slicers.md` says what each
//! slicer does to a file as it loads it, which is the reason for most of what is here.

mod bambu;
mod cura;
mod grid;
mod launch;
mod object_list;
mod parts;
mod preform;
mod project;
mod prusa;
mod scene;

pub use launch::Installed;
pub use parts::{check_export_parts, export_parts};
pub use preform::PreForm;
pub(crate) use project::ON_THE_BED;
pub use project::Project;

use crate::export::{sources, write_files};
use crate::paths::extension;
use crate::{Error, Exported, Printer, export};
use grid::Grid;
use scene::Scene;
use std::{fmt, path::Path};
use voxnest_engine::{Mode, Packing, Verified};

/// A program that prepares a build for a printer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Slicer {
    /// PrusaSlicer, and forks that read its projects.
    Prusa,
    /// OrcaSlicer.
    Orca,
    /// Bambu Studio.
    Bambu,
    /// UltiMaker Cura.
    Cura,
}

impl Slicer {
    /// Every slicer.
    pub const ALL: &[Self] = &[Self::Prusa, Self::Orca, Self::Bambu, Self::Cura];

    /// Whether it opens the other's projects as its own.
    pub fn reads_projects_of(self, other: Self) -> bool {
        self == other || self.has_plates() && other.has_plates()
    }

    /// Whether every version of it has several plates in one project.
    fn has_plates(self) -> bool {
        matches!(self, Self::Orca | Self::Bambu)
    }
}

impl fmt::Display for Slicer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Prusa => "PrusaSlicer",
            Self::Orca => "OrcaSlicer",
            Self::Bambu => "Bambu Studio",
            Self::Cura => "Cura",
        })
    }
}

/// Where several builds go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Plates {
    /// Onto the plates of one file. PrusaSlicer has them from version 2.9, and Cura has none.
    Together,
    /// Into a file each.
    Apart,
}

/// Whom a build is written for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Handoff {
    /// The program that will open it.
    pub slicer: Slicer,
    /// A project of that program. If parts came from it and lie on the bed, the output is that
    /// project with new placements. Otherwise only its print settings are taken.
    pub project: Option<Project>,
    /// `None` is together for OrcaSlicer and Bambu Studio, and apart for the others.
    /// A repacked project is always one file.
    pub plates: Option<Plates>,
}

impl Handoff {
    /// With no project.
    pub fn new(slicer: Slicer) -> Self {
        Self { slicer, project: None, plates: None }
    }

    /// Checks before a long search that this can be written to `path`.
    pub fn check(&self, path: &Path) -> Result<(), Error> {
        let slicer = self.slicer;
        if extension(path) != "3mf" {
            let message = format!("a build for {slicer} is a .3mf; change the extension");
            return Err(Error::new(path, message));
        }
        if slicer == Slicer::Cura && self.plates == Some(Plates::Together) {
            return Err(Error::plain("Cura has only one plate; keep the builds apart"));
        }
        match &self.project {
            Some(project) if !slicer.reads_projects_of(project.slicer()) => {
                let (owner, cure) = (project.slicer(), format!("give one that {slicer} saved"));
                Err(Error::new(project.path(), format!("it is a project of {owner}; {cure}")))
            }
            _ => Ok(()),
        }
    }
}

/// Writes a 3MF that the slicer keeps as packed, with the parts' names. Files are named and
/// replaced as by [`export`].
pub fn export_for(verified: &Verified, path: &Path, handoff: &Handoff) -> Result<Exported, Error> {
    export_for_printer(verified, path, handoff, None)
}

/// As [`export_for`], with what the slicer does for that printer alone in mind.
pub(crate) fn export_for_printer(
    verified: &Verified,
    path: &Path,
    handoff: &Handoff,
    printer: Option<&Printer>,
) -> Result<Exported, Error> {
    let packing = verified.packing();
    let Packing { job, builds, .. } = packing;
    handoff.check(path)?;
    if job.mode == Mode::Sheet || builds.is_empty() {
        return export(verified, path);
    }
    let (slicer, project) = (handoff.slicer, handoff.project.as_ref());
    let mut inputs = sources(job);
    inputs.extend(project.map(|project| project.path().to_owned()));
    let mut warnings = Vec::new();
    let together = |mut exported: Exported| {
        exported.files = vec![path.to_owned(); builds.len()];
        exported
    };

    if let Some(project) = project.filter(|project| project.gave_any(&job.parts)) {
        if project.can_hold(job) {
            let archive = project.repack(packing, &mut warnings)?;
            let write =
                |sink: &mut crate::atomic::Sink, _| std::io::Write::write_all(sink, &archive);
            return Ok(Exported { warnings, ..together(write_files(path, 1, &inputs, write)?) });
        }
        warnings.push(format!(
            "{}: its print settings are kept, but not its objects' own settings, paint and \
             modifiers; those survive only in plate mode",
            project.path().display()
        ));
    }

    let is_together = handoff.plates.map_or(slicer.has_plates(), |it| it == Plates::Together);
    let files: Vec<_> = builds.chunks(if is_together { builds.len() } else { 1 }).collect();
    let settings = project.filter(|project| project.has_print_settings());
    let size = project.and_then(Project::bed_size).unwrap_or(grid::bed_size(job));
    let grid = Grid::of(slicer, size, files[0].len());
    warnings.extend(grid.overflow(files[0].len()));
    if slicer.has_plates() && files[0].len() > 1 && settings.is_none() {
        warnings.push(format!(
            "{slicer} may show only the first plate, with the other builds beside it, since the \
             file has no print settings; take them from a project with `--settings-from`, \
             or write a file for each build with `--plates apart`"
        ));
    }
    let is_rearranged =
        slicer == Slicer::Prusa && settings.is_none() && printer.is_some_and(|it| it.is_rearranged);
    if is_rearranged && job.mode == Mode::Plate {
        warnings.push(format!(
            "for this printer PrusaSlicer arranges a file anew unless it has print settings{}; \
             take them from a project with `--settings-from`",
            if job.sequential { "" } else { ", so each plate is one object" }
        ));
    }
    if job.sequential && settings.is_none() {
        warnings.push(format!(
            "the file has no print settings, so tell {slicer} to print one object at a time; \
             or take them from a project with `--settings-from`"
        ));
    }
    let exported = write_files(path, files.len(), &inputs, |sink, index| {
        let mut scene = Scene::new(job, files[index], grid, settings);
        scene.is_one_object |= is_rearranged && !job.sequential;
        let mut document = match slicer {
            Slicer::Prusa => prusa::document(&scene),
            Slicer::Orca | Slicer::Bambu => bambu::document(&scene),
            Slicer::Cura => cura::document(&scene),
        };
        if let Some(project) = settings {
            let amended = project.amended(job, files[index].len());
            let kept = project.print_settings().iter();
            for (name, content) in kept.filter(|(name, _)| amended.iter().all(|it| it.0 != *name)) {
                document.attach(name, content.clone());
            }
            amended.into_iter().for_each(|(name, text)| document.attach(&name, text));
        }
        document.write(sink)
    })?;
    Ok(Exported { warnings, ..if is_together { together(exported) } else { exported } })
}
