//! Saves the job, and asks before unsaved work is lost.

use super::{Notices, Open, Project, Recent, Task, Tone, Workers};
use bevy::prelude::*;
use std::path::{Path, PathBuf};

#[derive(Message)]
pub(crate) struct Save(pub PathBuf);

/// Asks to put the present job away.
#[derive(Message, Clone, Debug, PartialEq)]
pub(crate) enum Leave {
    New,
    Open(PathBuf),
    Quit,
}

/// To the question about unsaved work. A [`Save`] that succeeds answers it too.
#[derive(Message, Clone, Copy)]
pub(crate) enum Answer {
    Discard,
    Cancel,
}

#[derive(Resource, Default)]
pub(crate) struct Keeping {
    /// What waits for the answer.
    pub question: Option<Leave>,
    queue: Vec<PathBuf>,
    task: Option<Task<(PathBuf, u64)>>,
}

impl Keeping {
    pub fn is_saving(&self) -> bool {
        self.task.is_some() || !self.queue.is_empty()
    }
}

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Save>()
        .add_message::<Leave>()
        .add_message::<Answer>()
        .add_message::<AppExit>()
        .init_resource::<Keeping>()
        .add_systems(Update, (finish, start, leave).chain().in_set(super::Phase::Keep));
}

fn start(
    mut asks: MessageReader<Save>,
    mut keeping: ResMut<Keeping>,
    mut run: MessageWriter<super::Run>,
    mut notices: ResMut<Notices>,
    project: Res<Project>,
    workers: Res<Workers>,
) {
    for Save(path) in asks.read() {
        keeping.queue.push(path.clone());
        notices.forget_outcomes();
        // The best so far is what there is to save.
        run.write(super::Run::Stop);
    }
    if keeping.task.is_none() && !project.is_live() && !keeping.queue.is_empty() {
        let (path, document) = (keeping.queue.remove(0), project.document().clone());
        let save = move || document.write(&path).map(|()| (path, document.revision));
        keeping.task = Some(workers.spawn("Saving", save));
    }
}

fn finish(
    mut keeping: ResMut<Keeping>,
    mut project: ResMut<Project>,
    mut notices: ResMut<Notices>,
    mut recent: ResMut<Recent>,
) {
    let Some(result) = Task::finish(&mut keeping.task) else { return };
    let Some((path, revision)) = notices.unless_failed(result) else {
        keeping.question = None;
        return;
    };
    notices.add(Tone::Done, format!("Saved {}", path.display()));
    recent.note(&path);
    let document = project.document();
    if let Some(settings) = &document.slicer_project
        && document.job.parts.iter().all(|part| Path::new(&part.source) != settings.path())
    {
        let file = settings.path().display();
        let cure = "Choose it again under File when you open the job.";
        notices.add(
            Tone::Warning,
            format!("Saved, with the room that {file} needs but not its print settings. {cure}"),
        );
    }
    (project.file, project.kept) = (Some(path), revision);
}

fn leave(
    (mut asks, mut answers): (MessageReader<Leave>, MessageReader<Answer>),
    mut keeping: ResMut<Keeping>,
    mut project: ResMut<Project>,
    mut notices: ResMut<Notices>,
    activity: Res<super::Activity>,
    mut commands: Commands,
    mut is_discarded: Local<bool>,
) {
    if let Some(ask) = asks.read().last() {
        (keeping.question, *is_discarded) = (Some(ask.clone()), false);
        info!("wants to leave: {ask:?}");
    }
    match answers.read().last() {
        Some(Answer::Cancel) => {
            info!("stays");
            keeping.question = None;
        }
        Some(Answer::Discard) => *is_discarded = true,
        None => {}
    }
    let is_writing = keeping.is_saving() || activity.exporting;
    let may_go = !is_writing && (*is_discarded || !project.is_unsaved());
    match keeping.question.take_if(|_| may_go) {
        None => return,
        Some(Leave::Quit) => {
            info!("quits");
            commands.write_message(AppExit::Success);
        }
        Some(Leave::New) => {
            let empty = project.document().emptied();
            project.replace(empty, None);
        }
        // The old job stays until the new one has been read.
        Some(Leave::Open(file)) => _ = commands.write_message(Open::Work(file)),
    }
    notices.0.clear();
}
