//! Reads files on a worker, and brings them to the project in the order in which they came.

use super::loading::{self, has_extension};
use super::reshaping::{Reader, Reshaped};
use super::{Activity, Document, Loaded, Notices, Open, PartId, Project, Recent, Recovery, Run};
use super::{Reshape, Task, Tone, Workers};
use bevy::prelude::*;
use std::{
    collections::VecDeque,
    path::{Path, PathBuf},
    sync::Mutex,
};
use voxnest_formats::workflow::{Gathered, Request};
use voxnest_formats::{ReadOptions, SavedWork};

/// From the worker that sets up the STEP reader.
static SET_UP_NEWS: Mutex<Option<String>> = Mutex::new(None);

/// For the files that are opened or added, but for those of a job.
#[derive(Resource, Default)]
pub(crate) struct WayOfReading(pub ReadOptions);

/// A job that cannot be opened whole, and the files that it lacks.
#[derive(Resource, Default)]
pub(crate) struct Missing(pub Option<(PathBuf, Vec<String>)>);

#[derive(Default)]
struct Found {
    options: ReadOptions,
    work: Option<Loaded>,
    added: Vec<Gathered>,
    reshaped: Vec<Reshaped>,
    /// The slicer's project as it now is, if parts were read from it again.
    slicer_project: Option<voxnest_formats::Project>,
    /// Good news.
    news: Option<&'static str>,
    missing: Option<(PathBuf, Vec<String>)>,
    errors: Vec<String>,
    /// For the recent files.
    used: Option<PathBuf>,
}

#[derive(Resource, Default)]
struct ReadQueue {
    queue: VecDeque<Open>,
    task: Option<Task<Found>>,
    /// Parts that wait for a run to end.
    found: Option<Found>,
}

pub(super) fn plugin(app: &mut App) {
    ReadOptions::report_set_up_to(|news| {
        if let Ok(mut latest) = SET_UP_NEWS.lock() {
            *latest = Some(news.into());
        }
    });
    app.add_message::<Open>()
        .init_resource::<WayOfReading>()
        .init_resource::<ReadQueue>()
        .init_resource::<Missing>()
        .add_systems(Update, (tell_of_set_up, finish, start).chain().in_set(super::Phase::Read));
}

fn tell_of_set_up(mut notices: ResMut<Notices>) {
    if let Some(news) = SET_UP_NEWS.lock().ok().and_then(|mut latest| latest.take()) {
        notices.add(Tone::Done, format!("Please wait: {news}."));
    }
}

fn start(
    mut opens: ResMut<Messages<Open>>,
    mut reading: ResMut<ReadQueue>,
    mut activity: ResMut<Activity>,
    project: Res<Project>,
    workers: Res<Workers>,
    way: Res<WayOfReading>,
) {
    let is_wanted = |open: &Open| !matches!(open, Open::Files(files) if files.is_empty());
    reading.queue.extend(opens.drain().filter(is_wanted));
    if reading.task.is_none()
        && reading.found.is_none()
        && let Some(open) = reading.queue.pop_front()
    {
        let document = project.document().clone();
        let options = way.0.clone();
        reading.task =
            Some(workers.spawn("Reading", move || Ok(Found::of(open, options, &document))));
    }
    activity.reading = reading.task.is_some() || reading.found.is_some();
}

impl Found {
    fn of(open: Open, options: ReadOptions, document: &Document) -> Self {
        let mut found = Self { options, ..Self::default() };
        match open {
            Open::Files(files) => found.add(&files, document),
            Open::Samples => found.gather(loading::sample_request()),
            Open::Work(file) => found.open(&file, document),
            Open::Relinked(job, folder) => {
                found.keep(SavedWork::relink(&job, &folder));
                found.open(&job, document);
            }
            Open::Autosave(job, origin) => {
                found.work = found.keep(Loaded::restore(&job, origin, document.emptied()));
            }
            Open::Loaded(loaded) => found.work = Some(*loaded),
            Open::Incomplete(job) => found.work = found.load(&job, document),
            Open::TopUp(files) => {
                let mut request = Request::new(Vec::new());
                request.top_up.files = files;
                found.gather(request);
            }
            Open::SettingsFrom(file) => {
                found.gather(Request { settings_from: Some(file), ..Request::new(Vec::new()) });
            }
            Open::Reshape(ids, reshape) => found.reshape(document, &ids, &reshape),
        }
        found
    }

    fn keep<T>(&mut self, result: Result<T, impl ToString>) -> Option<T> {
        result.map_err(|error| self.errors.push(error.to_string())).ok()
    }

    fn load(&mut self, file: &Path, document: &Document) -> Option<Loaded> {
        self.keep(Loaded::open(file, self.request_for(file), document.emptied()))
    }

    /// A job that lacks files is asked about first, since they may only have moved.
    fn open(&mut self, file: &Path, document: &Document) {
        if has_extension(file, "ron")
            && let Ok(names) = SavedWork::missing_files(file)
            && !names.is_empty()
        {
            self.missing = Some((file.to_owned(), names));
            return;
        }
        self.work = self.load(file, document);
        self.used = self.work.as_ref().map(|_| file.to_owned());
    }

    fn gather(&mut self, request: Request) {
        let gathered = self.keep(loading::salvage(request));
        self.added.extend(gathered);
    }

    fn request_for(&self, file: &Path) -> Request {
        Request { options: self.options.clone(), ..loading::request_for(file) }
    }

    fn add(&mut self, files: &[PathBuf], document: &Document) {
        let ([file], true) = (files, document.ids.is_empty()) else {
            for file in files {
                self.gather(Request { joins_others: true, ..self.request_for(file) });
            }
            return;
        };
        let is_3mf = has_extension(file, "3mf");
        if has_extension(file, "ron") || is_3mf && voxnest_formats::Project::read(file).is_ok() {
            return self.open(file, document);
        }
        let Some(gathered) = self.keep(loading::salvage(self.request_for(file))) else { return };
        let copies: usize = gathered.inputs.parts.iter().map(|part| part.quantity).sum();
        if is_3mf && copies > 1 {
            return self.open(file, document);
        }
        self.used = (copies > 1).then(|| file.clone());
        self.added.push(gathered);
    }

    fn reshape(&mut self, document: &Document, ids: &[PartId], reshape: &Reshape) {
        let mut reader = Reader { options: self.options.clone(), known: default() };
        for &id in ids {
            let new = self.keep(reshape.of(document, id, &mut reader));
            self.reshaped.extend(new.flatten());
        }
        if let Some(old) = &document.slicer_project
            && matches!(reshape, Reshape::Reload)
            && self.reshaped.iter().any(|new| new.is_from(old.path()))
        {
            self.slicer_project = self.keep(voxnest_formats::Project::read(old.path()));
            // The old project could not take back the new meshes.
            self.reshaped.retain(|new| self.slicer_project.is_some() || !new.is_from(old.path()));
        }
        if matches!(reshape, Reshape::Reload) && self.errors.is_empty() {
            self.news = Some(match self.reshaped.len() {
                0 => "No file has changed.",
                _ => "Reloaded what has changed.",
            });
        }
    }
}

fn finish(
    mut reading: ResMut<ReadQueue>,
    mut project: ResMut<Project>,
    mut notices: ResMut<Notices>,
    (mut missing, mut recent, mut recovery): (ResMut<Missing>, ResMut<Recent>, ResMut<Recovery>),
    mut run: MessageWriter<Run>,
) {
    if let Some(found) = Task::take(&mut reading.task, &mut notices) {
        reading.found = Some(found);
    }
    let Some(found) = reading.found.take_if(|found| found.work.is_some() || !project.is_live())
    else {
        return;
    };
    found.used.iter().for_each(|file| recent.note(file));
    missing.0 = found.missing;
    if let Some(loaded) = found.work {
        recovery.adopt(&loaded);
        // They were about the work that has gone.
        if !project.document().ids.is_empty() {
            notices.0.clear();
        }
        loaded.remarks.tell(&mut notices, &loaded.document.job.parts);
        project.replace(loaded.document, loaded.file);
        if loaded.autosave.is_some() || !loaded.remarks.unread.is_empty() {
            project.kept = 0;
        }
        run.write_batch(loaded.pack_at_once.then_some(Run::Start));
        info!("opened {}", project.name());
    }
    found.errors.into_iter().for_each(|error| notices.add(Tone::Error, error));
    let mut new = project.document().clone();
    let mut label = None;
    for gathered in found.added {
        let unread = gathered.inputs.unread.clone();
        let mut trial = new.clone();
        let first = trial.ids.len();
        let Some(mut remarks) = notices.unless_failed(trial.add(gathered)) else { continue };
        remarks.unread = trial.drop_unread(&unread, first);
        remarks.tell(&mut notices, &trial.job.parts[first..]);
        label = Some(if trial.ids.len() > first { "adding of parts" } else { "change of volume" });
        trial.set_cages_aside();
        new = trial;
    }
    new.moved.clear();
    for reshaped in found.reshaped {
        if notices.unless_failed(new.reshape(reshaped)).is_some() {
            label = Some("change of shape");
        }
    }
    new.slicer_project = found.slicer_project.or(new.slicer_project);
    new.follow_project();
    if let Some(news) = found.news {
        notices.add(Tone::Done, news);
    }
    if let Some(label) = label {
        notices.unless_failed(project.advance(label, new));
    }
}
