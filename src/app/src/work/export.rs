//! Writes the result on a worker, and starts a slicer on it.

use super::{Activity, Document, Format, Notices, Project, Review, Task, Tone, Workers};
use crate::words::{count, file_name};
use bevy::prelude::*;
use std::{
    path::{Path, PathBuf},
    sync::{Arc, Weak},
};
use voxnest_engine::Verified;
use voxnest_formats::workflow::{Output, PreForm};
use voxnest_formats::{self as formats, Error, Exported, Handoff, Installed, Report, Slicer};

#[derive(Message, Clone)]
pub(crate) enum Export {
    /// The user has agreed to this name. Any other file that it would replace is asked about.
    File(PathBuf, Format),
    /// The user has agreed to replace those too.
    Over(PathBuf, Format),
    /// By way of a temporary file.
    OpenIn(Installed),
}

/// An export that waits for the user's word, and the files that it would replace.
#[derive(Resource, Default)]
pub(crate) struct Replacing(pub Option<(Export, Vec<PathBuf>)>);

#[derive(Default)]
struct Written {
    files: Vec<PathBuf>,
    warnings: Vec<String>,
    opened_in: Option<Slicer>,
    /// The result, if the files are its builds.
    builds_of: Weak<Verified>,
    /// The copies that are in no build.
    left_over: usize,
}

enum ExportEnd {
    Written(Written),
    WouldReplace(Export, Vec<PathBuf>),
}

#[derive(Resource, Default)]
struct Exporting {
    task: Option<Task<ExportEnd>>,
    /// The last builds that were written, for a report to name.
    builds: Written,
}

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Export>()
        .init_resource::<Exporting>()
        .init_resource::<Replacing>()
        .add_systems(Update, (finish, start).chain().in_set(super::Phase::Export));
}

fn start(
    mut asks: MessageReader<Export>,
    mut exporting: ResMut<Exporting>,
    mut notices: ResMut<Notices>,
    mut activity: ResMut<Activity>,
    project: Res<Project>,
    review: Res<Review>,
    workers: Res<Workers>,
) {
    for ask in asks.read().cloned() {
        notices.forget_outcomes();
        let result = match exporting.task {
            None => review.exportable(&project),
            Some(_) => Err("Wait for the last export to end."),
        };
        let result = result.map_err(|why| format!("Nothing was exported. {why}"));
        let Some(verified) = notices.unless_failed(result) else { continue };
        let same = exporting.builds.builds_of.ptr_eq(&Arc::downgrade(verified));
        let mut export = PendingExport {
            verified: verified.clone(),
            name: project.name(),
            document: project.document().clone(),
            builds: if same { exporting.builds.files.clone() } else { Vec::new() },
        };
        export.document.files.extend(project.file().map(Path::to_owned));
        exporting.task = Some(workers.spawn("Export", move || export.carry_out(ask)));
    }
    activity.exporting = exporting.task.is_some();
}

struct PendingExport {
    verified: Arc<Verified>,
    name: String,
    document: Document,
    builds: Vec<PathBuf>,
}

impl PendingExport {
    fn carry_out(self, ask: Export) -> Result<ExportEnd, String> {
        let (path, format) = match &ask {
            Export::File(path, format) | Export::Over(path, format) => (path, *format),
            Export::OpenIn(program) => return self.open_in(program).map(ExportEnd::Written),
        };
        let output = self.output(path, format).map_err(|error| error.to_string())?;
        let mut others = output.replaces(self.verified.packing());
        others.retain(|file| file != path);
        if matches!(ask, Export::File(..)) && !others.is_empty() {
            others.sort_by_key(|file| (file.as_os_str().len(), file.clone()));
            return Ok(ExportEnd::WouldReplace(Export::Over(path.clone(), format), others));
        }
        self.write(&output, path).map(ExportEnd::Written).map_err(|error| error.to_string())
    }

    /// Checked, so that it replaces no input.
    fn output(&self, path: &Path, format: Format) -> Result<Output, Error> {
        let Document { job, preferences, files, .. } = &self.document;
        let file = path.to_owned();
        let output = match format.for_path(path) {
            Format::Report(_) => Output::Report(file),
            Format::Copies => Output::Copies(file),
            Format::PreForm => Output::Form(
                file,
                PreForm::new(job.machine.printer.as_deref(), preferences.preform_port)?,
            ),
            Format::Build(_) => Output::Builds(file, None),
            Format::For(slicer) => Output::Builds(file, Some(self.handoff(slicer))),
        };
        output.check(files).map(|()| output)
    }

    fn write(&self, output: &Output, path: &Path) -> Result<Written, Error> {
        let Document { job, layout, slicer_project, .. } = &self.document;
        let seconds = layout.trace.last().map_or(0., |point| point[0]);
        let of_run = [self.verified.warnings(), &self.verified.packing().advice()].concat();
        let result =
            Report { verified: &self.verified, files: &self.builds, seconds, warnings: &of_run };
        let Exported { files, warnings, .. } = output.write(&result)?;
        let mut warnings: Vec<String> = warnings.iter().map(ToString::to_string).collect();
        let left_over = layout.missing(job);
        if let (Some(project), Output::Builds(_, handoff)) = (slicer_project, output)
            && handoff.as_ref().is_none_or(|handoff| handoff.project.is_none())
        {
            let slicer = project.slicer();
            warnings.push(format!(
                "The project's settings are not in it. Export for {slicer} to keep them."
            ));
        }
        Ok(match output {
            Output::Builds(..) | Output::Form(..) => {
                let builds_of = Arc::downgrade(&self.verified);
                Written { files, warnings, builds_of, left_over, ..default() }
            }
            _ => Written { files: vec![path.to_owned()], warnings, left_over, ..default() },
        })
    }

    fn handoff(&self, slicer: Slicer) -> Handoff {
        let project = self.document.slicer_project.clone();
        let project = project.filter(|project| slicer.reads_projects_of(project.slicer()));
        // Without a project's settings, a slicer may show only the first of several plates.
        let usual = project.is_none().then_some(formats::Plates::Apart);
        Handoff { slicer, project, plates: self.document.preferences.plates.or(usual) }
    }

    /// The files outlive the app, since the slicer does.
    fn open_in(self, program: &Installed) -> Result<Written, String> {
        let folder = tempfile::Builder::new().prefix("voxnest-").tempdir();
        let folder =
            folder.map_err(|error| format!("No temporary folder: {error}. Use Export."))?;
        let path = folder.keep().join(format!("{}.3mf", self.name));
        let write_and_open = || {
            let mut written =
                self.write(&self.output(&path, Format::For(program.slicer))?, &path)?;
            written.files.dedup();
            written.files.iter().try_for_each(|file| program.open(file)).map(|()| written)
        };
        let written = write_and_open().map_err(|error: Error| error.to_string())?;
        Ok(Written { opened_in: Some(program.slicer), builds_of: Weak::new(), ..written })
    }
}

fn finish(
    mut exporting: ResMut<Exporting>,
    mut notices: ResMut<Notices>,
    mut replacing: ResMut<Replacing>,
) {
    let written = match Task::take(&mut exporting.task, &mut notices) {
        None => return,
        Some(ExportEnd::Written(written)) => written,
        Some(ExportEnd::WouldReplace(export, files)) => {
            info!("would replace {}", list(&files));
            replacing.0 = Some((export, files));
            return;
        }
    };
    written.warnings.iter().for_each(|warning| notices.add(Tone::Warning, warning));
    let verb = written.opened_in.map_or("Wrote".into(), |slicer| format!("Started {slicer} on"));
    let done = format!("{verb} {}", list(&written.files));
    if written.left_over == 0 {
        notices.add(Tone::Done, done);
    } else {
        let copies = count(written.left_over, "copy is", "copies are");
        notices.add(Tone::Warning, format!("{done}, but {copies} left over and will not be made."));
    }
    if written.builds_of.strong_count() > 0 {
        exporting.builds = written;
    }
}

/// They are in one folder, which is named once.
fn list(files: &[PathBuf]) -> String {
    match files {
        [] => "nothing".into(),
        [first, last] if first != last => format!("{} and {}", first.display(), file_name(last)),
        [first, .., last] if first != last => format!("{} to {}", first.display(), file_name(last)),
        [first, ..] => first.display().to_string(),
    }
}
