//! Writes builds for a slicer: into their own project, or as a new file.

use super::grid::{Grid, Layout};
use super::{Project, Slicer, scene::Scene};
use crate::export::{sources, write_files};
use crate::paths::extension;
use crate::threemf::BUILD_LIST;
use crate::{Error, Exported, export};
use std::{io::Write, path::Path};
use voxnest_engine::{Job, Mode, Packing, Verified, WarningKind};

/// Where several builds go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plates {
    /// Onto the plates of one file. PrusaSlicer has them from version 2.9, and Cura has none.
    Together,
    /// Into a file each.
    Apart,
}

/// Whom a build is written for.
#[derive(Clone, Debug)]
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
    /// The project of which a packing of this job changes only the placements.
    pub fn repacked(&self, job: &Job) -> Option<&Project> {
        self.project.as_ref().filter(|project| project.can_hold(job))
    }

    /// Whether all builds of the job go into one file.
    pub(crate) fn is_one_file(&self, job: &Job) -> bool {
        self.repacked(job).is_some()
            || self.plates.map_or(self.slicer.has_plates(), |plates| plates == Plates::Together)
    }

    /// Checks before a long search that this can be written to `path`.
    pub(crate) fn check(&self, path: &Path) -> Result<(), Error> {
        let slicer = self.slicer;
        if extension(path) != "3mf" {
            let message = format!("a build for {slicer} is a .3mf; change the extension");
            return Err(Error::new(path, message));
        }
        if slicer.facts().layout == Layout::Row && self.plates == Some(Plates::Together) {
            return Err(Error::plain(format!(
                "{slicer} has only one plate; keep the builds apart"
            )));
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
pub(crate) fn export_for(
    verified: &Verified,
    path: &Path,
    handoff: &Handoff,
) -> Result<Exported, Error> {
    let packing = verified.packing();
    let Packing { job, builds, .. } = packing;
    handoff.check(path)?;
    if job.mode() == Mode::Sheet || builds.is_empty() {
        return export(verified, path);
    }
    let (slicer, project) = (handoff.slicer, handoff.project.as_ref());
    let mut inputs = sources(job);
    inputs.extend(project.map(|project| project.path().to_owned()));
    let mut warnings = Vec::new();
    let warning = |what: String| WarningKind::Output.warning(what);
    let take_settings = "take them from a project with `--settings-from`";
    let one_file = vec![path.to_owned(); builds.len()];

    if let Some(project) = handoff.repacked(job) {
        let archive = project
            .repack(packing, &mut warnings)
            .map_err(|error| error.in_file(project.path()))?;
        let exported = write_files(path, 1, &inputs, |sink, _| sink.write_all(&archive))?;
        return Ok(Exported { files: one_file, warnings, ..exported });
    } else if let Some(project) = project.filter(|project| project.gave_any(&job.parts)) {
        let what =
            "its print settings are kept, but not its objects' own settings, paint and modifiers";
        let lost = WarningKind::ProjectOnly.warning(what).in_file(project.path());
        warnings.push(lost.with_cure("those survive only in plate mode"));
    }

    let is_together = handoff.is_one_file(job);
    let files: Vec<_> = builds.chunks(if is_together { builds.len() } else { 1 }).collect();
    let settings = project.filter(|project| project.has_print_settings());
    let bed = settings.and_then(Project::bed_place);
    let grid = Grid::new(slicer.facts().layout, job, bed, files[0].len());
    warnings.extend(grid.overflow(files[0].len()));
    if slicer.has_plates() && files[0].len() > 1 && settings.is_none() {
        let what = format!(
            "{slicer} may show only the first plate, with the other builds beside it, since the \
             file has no print settings"
        );
        let cure = format!("{take_settings}, or write a file for each build with `--plates apart`");
        warnings.push(warning(what).with_cure(cure));
    }
    let is_rearranged = slicer == Slicer::Prusa
        && settings.is_none()
        && job.machine.printer.as_ref().is_some_and(|printer| printer.is_rearranged);
    if is_rearranged && job.mode() == Mode::Plate {
        let what = format!(
            "for this printer PrusaSlicer arranges a file anew unless it has print settings{}",
            if job.plate().sequential { "" } else { ", so each plate is one object" }
        );
        warnings.push(warning(what).with_cure(take_settings));
    }
    if job.plate().sequential && settings.is_none() {
        let what = format!(
            "the file has no print settings, so tell {slicer} to print one object at a time"
        );
        warnings.push(warning(what).with_cure(format!("or {take_settings}")));
    }
    let exported = write_files(path, files.len(), &inputs, |sink, index| {
        let mut scene = Scene::new(job, files[index], grid, settings);
        scene.is_one_object |= is_rearranged && !job.plate().sequential;
        let (mut document, places) = (slicer.facts().document)(&scene);
        document.attach(BUILD_LIST, scene.build_list(places).text()?);
        if let Some(project) = settings {
            let amended = project.amended(job, files[index].len());
            let kept = project.print_settings.iter();
            for (name, content) in kept.filter(|(name, _)| amended.iter().all(|it| it.0 != *name)) {
                document.attach(name, content.clone());
            }
            amended.into_iter().for_each(|(name, text)| document.attach(&name, text));
        }
        document.write(sink)
    })?;
    let files = if is_together { one_file } else { exported.files };
    Ok(Exported { files, warnings, ..exported })
}
