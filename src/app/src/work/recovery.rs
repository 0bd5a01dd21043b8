//! Autosave, and recovery after a crash.
//!
//! Each window keeps its unsaved work in a folder of its own, and holds a lock there. The system
//! frees the lock when the window dies, and a window that ends well deletes its folder.

use super::{Home, Loaded, Notices, Open, Project, Task, Tone, Workers, home};
use bevy::prelude::*;
use std::{
    fs::{self, File},
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

const JOB: &str = "job.ron";
/// Holds the file that the user saves the job to, if there is one.
const ORIGIN: &str = "origin.ron";

#[derive(Message, Clone, Copy, PartialEq)]
pub(crate) enum Recover {
    Restore,
    Discard,
    Later,
}

struct Shelf {
    folder: PathBuf,
    _lock: File,
}

#[derive(Resource, Default)]
pub(crate) struct Recovery {
    /// Unsaved work is written this long after it first differs from the last autosave.
    pub(super) delay: Duration,
    /// What dead windows have left, the newest last.
    orphans: Vec<Shelf>,
    own: Option<Shelf>,
    due: Option<Instant>,
    /// The revision on the shelf.
    stored: Option<u64>,
    task: Option<Task<()>>,
}

impl Recovery {
    /// How old the work is that can be restored, and its file.
    pub fn offer(&self) -> Option<(Duration, Option<PathBuf>)> {
        self.orphans.last().map(|shelf| (shelf.age().unwrap_or_default(), shelf.origin()))
    }

    /// Makes a restored autosave this window's own. Until then it stays for another try.
    pub(super) fn adopt(&mut self, loaded: &Loaded) {
        if let Some(shelf) = loaded.autosave.clone().and_then(Shelf::take) {
            self.own.replace(shelf).into_iter().for_each(Shelf::delete);
            self.stored = Some(0);
        }
    }

    /// Whether an autosave waits for its time.
    pub fn is_due(&self) -> bool {
        self.due.is_some()
    }
}

impl Shelf {
    fn take(folder: PathBuf) -> Option<Self> {
        let lock = File::create(folder.join("lock")).ok()?;
        lock.try_lock().ok().map(|()| Self { folder, _lock: lock })
    }

    fn create(root: &Path) -> Option<Self> {
        fs::create_dir_all(root).ok()?;
        Self::take(tempfile::Builder::new().prefix("window-").tempdir_in(root).ok()?.keep())
    }

    fn age(&self) -> Option<Duration> {
        let written = self.folder.join(JOB).metadata().ok()?.modified().ok()?;
        Some(written.elapsed().unwrap_or_default())
    }

    fn origin(&self) -> Option<PathBuf> {
        home::recall(&self.folder.join(ORIGIN)).flatten()
    }

    fn delete(self) {
        let folder = self.folder.clone();
        drop(self);
        _ = fs::remove_dir_all(folder);
    }
}

fn root(home: &Home) -> Option<PathBuf> {
    home.0.as_ref().map(|home| home.join("autosave"))
}

pub(super) fn plugin(app: &mut App) {
    let folders = root(app.world().resource()).and_then(|root| fs::read_dir(root).ok());
    let is_ours = |entry: &fs::DirEntry| entry.file_name().to_string_lossy().starts_with("window-");
    let folders = folders.into_iter().flatten().flatten().filter(is_ours);
    let dead = folders.filter_map(|entry| Shelf::take(entry.path()));
    let (mut orphans, empty): (Vec<_>, Vec<_>) = dead.partition(|shelf| shelf.age().is_some());
    empty.into_iter().for_each(Shelf::delete);
    orphans.sort_by_cached_key(|shelf| std::cmp::Reverse(shelf.age()));
    app.add_message::<Recover>()
        .insert_resource(Recovery { delay: Duration::from_secs(3), orphans, ..default() })
        .add_systems(Update, recover.in_set(super::Phase::Keep))
        .add_systems(Update, autosave.in_set(super::Phase::Export))
        .add_systems(Last, clean_up);
}

fn recover(
    mut asks: MessageReader<Recover>,
    mut recovery: ResMut<Recovery>,
    mut open: MessageWriter<Open>,
) {
    for ask in asks.read() {
        let Some(shelf) = recovery.orphans.pop() else { continue };
        if *ask == Recover::Discard {
            shelf.delete();
            continue;
        }
        // The others are offered at the next start.
        recovery.orphans.clear();
        if *ask == Recover::Restore {
            open.write(Open::Autosave(shelf.folder.join(JOB), shelf.origin()));
        }
    }
}

fn autosave(
    mut recovery: ResMut<Recovery>,
    mut notices: ResMut<Notices>,
    project: Res<Project>,
    home: Res<Home>,
    workers: Res<Workers>,
) {
    match Task::finish(&mut recovery.task) {
        Some(Err(error)) => notices.add(Tone::Warning, format!("Autosave failed: {error}")),
        Some(Ok(())) => info!("autosaved"),
        None => {}
    }
    let (recovery, document) = (&mut *recovery, project.document());
    let Some(root) = root(&home).filter(|_| recovery.task.is_none()) else { return };
    if !project.is_unsaved() {
        (recovery.due, recovery.stored) = (None, None);
        recovery.own.take().into_iter().for_each(Shelf::delete);
        return;
    }
    if recovery.stored == Some(document.revision) {
        recovery.due = None;
        return;
    }
    if *recovery.due.get_or_insert(Instant::now() + recovery.delay) > Instant::now() {
        return;
    }
    (recovery.due, recovery.stored) = (None, Some(document.revision));
    recovery.own = recovery.own.take().or_else(|| Shelf::create(&root));
    let folder = recovery.own.as_ref().map(|shelf| shelf.folder.clone());
    let (document, origin) =
        (document.clone(), project.file().and_then(|file| std::path::absolute(file).ok()));
    recovery.task = Some(workers.spawn("Autosave", move || {
        let cure = "set VOXNEST_STATE to a folder that you may write to";
        let folder = folder.ok_or(format!("{}: it cannot be written; {cure}", root.display()))?;
        let remembered = home::remember(&folder.join(ORIGIN), &origin);
        document.write(&folder.join(JOB))?;
        remembered.map_err(|error| format!("{}: {error}; {cure}", folder.display()))
    }));
}

fn clean_up(mut exits: MessageReader<AppExit>, mut recovery: ResMut<Recovery>) {
    if exits.read().any(AppExit::is_success) {
        recovery.task.take().into_iter().for_each(Task::wait);
        recovery.own.take().into_iter().for_each(Shelf::delete);
    }
}
