//! Asks for paths: with the system's dialog, or in the window where the system has none.

use super::{Screen, Slot, UiState, ask::Ask, browser::Browser};
use crate::{
    Step,
    work::{Notices, Project, Task, Workers},
};
use bevy::{ecs::system::NonSendMarker, prelude::*, tasks::block_on};
use std::{
    path::{Path, PathBuf},
    pin::Pin,
    time::{Duration, Instant},
};

/// A missing dialog looks like a cancelled one, but nobody cancels this fast.
const NEVER_SHOWN: Duration = Duration::from_millis(400);

#[derive(Resource, Default)]
pub(super) struct Dialog {
    ask: Option<Ask>,
    /// No paths: cancelled. `None`: the system has no dialog.
    system: Option<Task<Option<Vec<PathBuf>>>>,
    own: Option<Browser>,
    /// Where the last dialog ended.
    folder: Option<PathBuf>,
}

impl Dialog {
    pub fn is_open(&self) -> bool {
        self.system.is_some() || self.own.is_some()
    }

    fn start(&self, project: &Project) -> PathBuf {
        let near = project.first_file();
        let near = near.and_then(|file| Some(std::path::absolute(file).ok()?.parent()?.to_owned()));
        let folder = self.folder.clone().or(near).filter(|folder| folder.is_dir());
        folder.unwrap_or_else(|| std::env::current_dir().unwrap_or_default())
    }

    fn end(&mut self, state: &UiState, paths: Vec<PathBuf>) {
        self.own = None;
        if let (Some(ask), Some(first)) = (self.ask.take(), paths.first()) {
            self.folder = first.parent().map(Path::to_owned);
            ask.answer(state, paths);
        }
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Ask>()
        .init_resource::<Dialog>()
        .add_systems(Update, (open, close).chain().in_set(Step::ListDrawables));
    Slot::OverView.add(app, browse);
}

fn open(
    mut asks: MessageReader<Ask>,
    mut dialog: ResMut<Dialog>,
    project: Res<Project>,
    workers: Res<Workers>,
    // macOS opens dialogs only from the main thread.
    _: NonSendMarker,
) {
    let Some(ask) = asks.read().last().filter(|_| !dialog.is_open()) else { return };
    let (folder, name, extensions) =
        (dialog.start(&project), ask.first_name(&project), ask.extensions());
    dialog.ask = Some(ask.clone());
    if std::env::var_os("VOXNEST_DIALOGS").is_some_and(|kind| kind == "own") {
        dialog.own = Some(Browser::new(&folder.join(name)));
        return;
    }
    let (title, start) = (ask.words().0, Instant::now());
    let mut system =
        rfd::AsyncFileDialog::new().set_title(&title).set_directory(folder).set_file_name(name);
    if !extensions.is_empty() {
        let cases: Vec<_> =
            extensions.iter().flat_map(|it| [it.to_string(), it.to_uppercase()]).collect();
        system = system.add_filter(extensions.join(", "), &cases);
    }
    type Chosen<T> = Pin<Box<dyn Future<Output = Option<T>> + Send>>;
    let one = |file: Chosen<rfd::FileHandle>| Box::pin(async { file.await.map(|file| vec![file]) });
    let chosen: Chosen<Vec<rfd::FileHandle>> = match ask {
        Ask::Files | Ask::TopUp => Box::pin(system.pick_files()),
        Ask::Folder => Box::pin(system.pick_folders()),
        Ask::Work | Ask::SettingsFrom | Ask::Replace(_) => one(Box::pin(system.pick_file())),
        Ask::Moved(_) => one(Box::pin(system.pick_folder())),
        Ask::Save | Ask::Export(_) | Ask::Trace => one(Box::pin(system.save_file())),
    };
    let wait = move || {
        let paths = block_on(chosen).map(|files| files.iter().map(PathBuf::from).collect());
        Ok(paths.or((start.elapsed() > NEVER_SHOWN).then(Vec::new)))
    };
    dialog.system = Some(workers.spawn("The dialog", wait));
}

fn close(mut dialog: ResMut<Dialog>, mut notices: ResMut<Notices>, state: UiState) {
    let (Some(answer), Some(ask)) = (Task::finish(&mut dialog.system), dialog.ask.clone()) else {
        return;
    };
    let Some(typed) = notices.unless_failed(answer).flatten() else {
        dialog.own =
            Some(Browser::new(&dialog.start(&state.project).join(ask.first_name(&state.project))));
        return;
    };
    let paths: Vec<PathBuf> = typed.iter().map(|path| ask.complete(path)).collect();
    // The system has asked only about the name as it was typed.
    match paths.first().filter(|path| paths != typed && path.exists()) {
        Some(taken) => dialog.own = Some(Browser::new(taken)),
        None => dialog.end(&state, paths),
    }
}

fn browse(mut screen: Screen, mut dialog: ResMut<Dialog>, state: UiState) {
    let Dialog { ask: Some(ask), own: Some(browser), .. } = &mut *dialog else { return };
    if let Some(paths) = browser.show(&screen.context(), ask) {
        dialog.end(&state, paths);
    }
}
