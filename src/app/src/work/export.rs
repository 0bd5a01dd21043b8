//! Writes the result on a worker, and starts a slicer on it.

use super::{Activity, Format, Notices, Project, Review, Task, Tone, Workers};
use bevy::prelude::*;
use std::{
    path::{Path, PathBuf},
    sync::{Arc, Weak},
};
use voxnest_engine::Verified;
use voxnest_formats::workflow::{Output, PreForm};
use voxnest_formats::{
    self as formats, Error, Exported, Handoff, Installed, Printer, Rates, Report, Slicer,
};

#[derive(Message, Clone)]
pub(crate) enum Export {
    File(PathBuf, Format),
    /// By way of a temporary file.
    OpenIn(Installed),
}

/// Those that are installed.
#[derive(Resource)]
pub(crate) struct Slicers(pub Vec<Installed>);

#[derive(Default)]
struct Written {
    files: Vec<PathBuf>,
    warnings: Vec<String>,
    opened_in: Option<Slicer>,
    /// The result, if the files are its builds.
    builds_of: Weak<Verified>,
}

#[derive(Resource, Default)]
struct Exporting {
    task: Option<Task<Written>>,
    /// The last builds that were written, for a report to name.
    builds: Written,
}

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Export>()
        .init_resource::<Exporting>()
        .insert_resource(Slicers(Slicer::installed()))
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
        let result = match exporting.task {
            None => review.exportable(&project),
            Some(_) => Err("Wait for the last export to end."),
        };
        let result = result.map_err(|why| format!("Nothing was exported. {why}"));
        let Some(verified) = notices.unless_failed(result) else { continue };
        let same = exporting.builds.builds_of.ptr_eq(&Arc::downgrade(verified));
        let order = Order {
            verified: verified.clone(),
            name: project.name(),
            inputs: project
                .document()
                .files
                .iter()
                .cloned()
                .chain(project.file().map(Path::to_owned))
                .collect(),
            builds: if same { exporting.builds.files.clone() } else { Vec::new() },
            seconds: project.layout().trace.last().map_or(0., |point| point[0]),
            rates: project.document().settings.rates.clone(),
            printer: project.document().settings.profile.clone(),
        };
        exporting.task = Some(workers.spawn("Export", move || match ask {
            Export::File(path, format) => {
                order.write(&path, format).map_err(|error| error.to_string())
            }
            Export::OpenIn(program) => order.open_in(&program),
        }));
    }
    activity.exporting = exporting.task.is_some();
}

struct Order {
    verified: Arc<Verified>,
    name: String,
    inputs: Vec<PathBuf>,
    builds: Vec<PathBuf>,
    seconds: f64,
    rates: Rates,
    printer: Option<Printer>,
}

impl Order {
    fn write(self, path: &Path, format: Format) -> Result<Written, Error> {
        let file = path.to_owned();
        let output = match format.for_path(path) {
            Format::Report(_) => Output::Report(file),
            Format::Copies => Output::Copies(file),
            Format::PreForm => Output::Form(file, PreForm::new(self.printer.as_ref(), None)?),
            Format::Build(_) => Output::Builds(file, None),
            Format::For(slicer) => Output::Builds(file, Some(self.handoff(slicer)?)),
        };
        output.check(&self.inputs)?;
        let mut result = Report::new(&self.verified, &self.builds, self.seconds);
        result.rates = self.rates;
        result.printer = self.printer;
        let Exported { files, warnings, .. } = output.write(&result)?;
        Ok(match output {
            Output::Builds(..) | Output::Form(..) => {
                Written { files, warnings, builds_of: Arc::downgrade(&self.verified), ..default() }
            }
            _ => Written { files: vec![path.to_owned()], warnings, ..default() },
        })
    }

    fn handoff(&self, slicer: Slicer) -> Result<Handoff, Error> {
        let mut handoff = Handoff::new(slicer);
        let source = formats::Project::behind(&self.verified.packing().job.parts)?;
        handoff.project = source.filter(|source| slicer.reads_projects_of(source.slicer()));
        // Without a project's settings, a slicer may show only the first of several plates.
        handoff.plates = handoff.project.is_none().then_some(formats::Plates::Apart);
        Ok(handoff)
    }

    /// The files outlive the app, since the slicer does.
    fn open_in(self, program: &Installed) -> Result<Written, String> {
        let folder = tempfile::Builder::new().prefix("voxnest-").tempdir();
        let folder =
            folder.map_err(|error| format!("No temporary folder: {error}. Use Export."))?;
        let (path, format) =
            (folder.keep().join(format!("{}.3mf", self.name)), Format::For(program.slicer));
        let mut written = self.write(&path, format).map_err(|error| error.to_string())?;
        written.files.dedup();
        written
            .files
            .iter()
            .try_for_each(|file| program.open(file))
            .map_err(|error| error.to_string())?;
        Ok(Written { opened_in: Some(program.slicer), builds_of: Weak::new(), ..written })
    }
}

fn finish(mut exporting: ResMut<Exporting>, mut notices: ResMut<Notices>) {
    let Some(result) = Task::finish(&mut exporting.task) else { return };
    let Some(written) = notices.unless_failed(result) else { return };
    written.warnings.iter().for_each(|warning| notices.add(Tone::Warning, warning));
    let verb = written.opened_in.map_or("Wrote".into(), |slicer| format!("Started {slicer} on"));
    notices.add(Tone::Done, format!("{verb} {}", list(&written.files)));
    if written.builds_of.strong_count() > 0 {
        exporting.builds = written;
    }
}

fn list(files: &[PathBuf]) -> String {
    match files {
        [first, .., last] if first == last => first.display().to_string(),
        [first, _, .., last] => format!("{} to {}", first.display(), last.display()),
        _ => files.iter().map(|file| file.to_string_lossy()).collect::<Vec<_>>().join(" and "),
    }
}
