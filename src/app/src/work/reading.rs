//! Reads files on a worker, and brings them to the project in the order in which they came.

use super::loading::{self, has_extension};
use super::{Activity, Document, Loaded, Notices, Open, PartId, Project, Recent, Recovery, Run};
use super::{Task, Tone, Workers};
use bevy::prelude::*;
use std::{
    collections::VecDeque,
    path::{Path, PathBuf},
    sync::Mutex,
};
use voxnest_engine::Part;
use voxnest_formats::workflow::{Gathered, Request};
use voxnest_formats::{ReadOptions, SavedWork, Settings};

/// From the worker that sets up the STEP reader.
static SET_UP_NEWS: Mutex<Option<String>> = Mutex::new(None);

/// For the files that are added.
#[derive(Resource, Default)]
pub(crate) struct WayOfReading(pub ReadOptions);

/// A job that could not be opened, and the files that it lacks.
#[derive(Resource, Default)]
pub(crate) struct Missing(pub Option<(PathBuf, Vec<String>)>);

#[derive(Default)]
struct Found {
    options: ReadOptions,
    work: Option<Loaded>,
    added: Vec<Gathered>,
    replaced: Vec<(PartId, Vec<Part>)>,
    missing: Option<(PathBuf, Vec<String>)>,
    errors: Vec<String>,
    /// For the recent files.
    used: Option<PathBuf>,
}

#[derive(Resource, Default)]
struct Reading {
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
        .init_resource::<Reading>()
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
    mut reading: ResMut<Reading>,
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
                found.keep(SavedWork::relink(&job, &folder).map_err(|error| error.to_string()));
                found.open(&job, document);
            }
            Open::Autosave(job, origin) => {
                found.work = found.keep(Loaded::restore(&job, origin, document.emptied()));
            }
            Open::Loaded(loaded) => found.work = Some(*loaded),
            Open::InUnits(ids, units) => {
                found.remake(document, &ids, |part| loading::in_units(part, units))
            }
            Open::Bodies(ids) => found.remake(document, &ids, loading::bodies),
        }
        found
    }

    fn keep<T>(&mut self, result: Result<T, String>) -> Option<T> {
        result.map_err(|error| self.errors.push(error)).ok()
    }

    fn open(&mut self, file: &Path, document: &Document) {
        let result = Loaded::open(file, Settings::default(), document.emptied());
        let may_lack = result.is_err() && has_extension(file, "ron");
        match may_lack.then(|| SavedWork::missing_files(file)) {
            Some(Ok(names)) if !names.is_empty() => self.missing = Some((file.to_owned(), names)),
            _ => self.work = self.keep(result),
        }
        self.used = self.work.as_ref().map(|_| file.to_owned());
    }

    fn gather(&mut self, request: Request) {
        let gathered = self.keep(loading::gather(request));
        self.added.extend(gathered);
    }

    fn request_for(&self, file: &Path) -> Request {
        Request { options: self.options.clone(), ..loading::request_for(file) }
    }

    fn add(&mut self, files: &[PathBuf], document: &Document) {
        let ([file], true) = (files, document.ids.is_empty()) else {
            // One by one, so that a bad file does not take the others with it.
            for file in files {
                self.gather(Request { joins_others: true, ..self.request_for(file) });
            }
            return;
        };
        if has_extension(file, "ron") {
            return self.open(file, document);
        }
        let Some(gathered) = self.keep(loading::gather(self.request_for(file))) else { return };
        let copies: usize = gathered.inputs.parts.iter().map(|part| part.quantity).sum();
        if has_extension(file, "3mf") && copies > 1 {
            return self.open(file, document);
        }
        self.used = (copies > 1).then(|| file.clone());
        self.added.push(gathered);
    }

    fn remake(
        &mut self,
        document: &Document,
        ids: &[PartId],
        make: impl Fn(&Part) -> Result<Vec<Part>, String>,
    ) {
        let parts = document.parts().filter(|(id, _)| ids.contains(id));
        self.replaced = parts.filter_map(|(id, part)| Some((id, self.keep(make(part))?))).collect();
    }
}

fn finish(
    mut reading: ResMut<Reading>,
    mut project: ResMut<Project>,
    mut notices: ResMut<Notices>,
    (mut missing, mut recent, mut recovery): (ResMut<Missing>, ResMut<Recent>, ResMut<Recovery>),
    mut run: MessageWriter<Run>,
) {
    if let Some(result) = Task::finish(&mut reading.task) {
        reading.found = notices.unless_failed(result);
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
        loaded.warnings.iter().for_each(|warning| notices.add(Tone::Warning, warning));
        project.replace(loaded.document, loaded.file);
        if loaded.autosave.is_some() {
            project.kept = 0;
        }
        run.write_batch(loaded.pack_at_once.then_some(Run::Start));
        info!("opened {}", project.name());
    }
    found.errors.into_iter().for_each(|error| notices.add(Tone::Error, error));
    let mut new = project.document().clone();
    let mut label = None;
    for gathered in found.added {
        let mut trial = new.clone();
        if let Some(warnings) = notices.unless_failed(trial.add(gathered)) {
            warnings.into_iter().for_each(|warning| notices.add(Tone::Warning, warning));
            new = trial;
            label = Some("adding of parts");
        }
    }
    for (id, parts) in found.replaced {
        let (Some(index), is_one) = (new.index_of(id), parts.len() == 1) else { continue };
        new.splice(index..index + 1, parts);
        if is_one {
            new.ids[index] = id;
        }
        label = Some("change of shape");
    }
    if let Some(label) = label {
        notices.unless_failed(project.change(label, |document| {
            *document = Document { revision: document.revision, moved: Vec::new(), ..new };
        }));
    }
}
