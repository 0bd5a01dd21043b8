//! Runs the engine on a worker, and shows what it has so far. Its result is one step of history.

use super::locking::Locked;
use super::{Activity, Document, Instance, Layout, Notices, Progress, Project, Results, Review};
use super::{Task, Tone, Workers};
use bevy::prelude::*;
use std::{
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::Instant,
};
use voxnest_engine::{Job, Packing, Placement, Stage, Strategy, Verified, Watch};
use voxnest_formats::workflow::{self, Start};

#[derive(Message, Clone, Copy, PartialEq)]
pub(crate) enum Run {
    /// Packs everything that is not pinned.
    Start,
    /// Goes on from the verified builds.
    Improve,
    /// Keeps the best result so far.
    Stop,
}

pub(super) fn plugin(app: &mut App) {
    let systems = (abandon, obey, follow, finish).chain();
    app.add_message::<Run>()
        .init_resource::<Running>()
        .add_systems(Update, systems.in_set(super::Phase::Pack));
}

#[derive(Resource, Default)]
struct Running {
    /// Gives the result, and whether that is just what it was to improve.
    task: Option<Task<(Verified, Layout, bool)>>,
    feed: Option<Arc<Feed>>,
    /// What the run has so far, without the locked builds.
    open: Layout,
    improves: bool,
    /// Seeds each run, so that trying again tries something else.
    runs: u64,
}

/// What the engine has said since the last frame.
#[derive(Default)]
struct News {
    progress: Option<(Stage, f64)>,
    placed: Vec<(usize, Instance)>,
    best: Option<Layout>,
    trace: Vec<[f64; 2]>,
    warnings: Vec<String>,
}

struct Feed {
    /// The document's, without cages and without what is locked.
    job: Job,
    locked: Locked,
    /// What the locked builds add.
    locked_score: f64,
    start: Instant,
    /// Those of the runs that this one goes on from.
    earlier_seconds: f64,
    news: Mutex<News>,
    stop: AtomicBool,
}

impl Feed {
    fn news(&self) -> MutexGuard<'_, News> {
        self.news.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn seconds(&self) -> f64 {
        self.earlier_seconds + self.start.elapsed().as_secs_f64()
    }

    fn point(&self, layout: &Layout) -> [f64; 2] {
        [self.seconds(), self.locked_score + layout.score(&self.job)]
    }
}

impl Watch for Feed {
    fn progress(&self, stage: Stage, done: f64) {
        self.news().progress = Some((stage, done));
    }

    fn placed(&self, build: usize, placement: &Placement) {
        if let Some(part) = self.job.parts.get(placement.part) {
            let copy = Instance::new(placement.part, part, placement.transform);
            self.news().placed.push((build, copy));
        }
    }

    fn improved(&self, best: &Packing) {
        let layout = Layout::of(best, self.job.parts.len());
        let mut news = self.news();
        news.trace.push(self.point(&layout));
        news.best = Some(layout);
    }

    fn keep_going(&self) -> bool {
        !self.stop.load(Relaxed)
    }
}

/// Ends a run whose document has been put away.
fn abandon(mut running: ResMut<Running>, project: Res<Project>, mut activity: ResMut<Activity>) {
    if let Some(feed) = running.feed.take_if(|_| !project.is_live()) {
        feed.stop.store(true, Relaxed);
        (running.task, activity.packing) = (None, None);
    }
}

fn obey(
    mut commands: MessageReader<Run>,
    mut running: ResMut<Running>,
    mut project: ResMut<Project>,
    mut activity: ResMut<Activity>,
    (mut notices, mut results): (ResMut<Notices>, ResMut<Results>),
    review: Res<Review>,
    workers: Res<Workers>,
) {
    for &command in commands.read() {
        if let Some(feed) = &running.feed {
            feed.stop.fetch_or(command == Run::Stop, Relaxed);
            continue;
        }
        let from = match (command, review.exportable(&project)) {
            (Run::Start, _) => None,
            (Run::Improve, Ok(verified)) => Some(verified.clone()),
            _ => continue,
        };
        notices.forget_outcomes();
        let started = running.start(project.document(), from, &workers);
        let Some(live) = notices.unless_failed(started) else { continue };
        results.keep(&project, "Adjusted");
        project.live = Some(live);
        activity.packing =
            Some(Progress { stage: Stage::Voxelizing, done: 0., stopping: false, seconds: 0. });
    }
}

impl Running {
    /// Returns what there is to show until the run has news.
    fn start(
        &mut self,
        document: &Document,
        from: Option<Arc<Verified>>,
        workers: &Workers,
    ) -> Result<Layout, String> {
        let mut open = document.layout.clone();
        let mut job = document.job.clone();
        let locked = Locked::take_from(&mut open, &mut job);
        if !locked.is_empty() && job.parts.iter().all(|part| part.quantity == 0) {
            return Err("Every copy is in a locked build, so there is nothing to pack.".into());
        } else if job.max_builds == Some(0) {
            return Err(
                "The locked builds are all that the limit allows. Raise it, or unlock one.".into(),
            );
        }
        let locked_score = document.layout.score(&job) - open.score(&job);
        let mut options = document.preferences.options_for(self.runs);
        match from {
            Some(_) => options.strategy = Strategy::Auto,
            None => open.keep_only_pins(),
        }
        let feed = Arc::new(Feed {
            job,
            locked,
            locked_score,
            start: Instant::now(),
            earlier_seconds: open.trace.last().map_or(0., |point| point[0]),
            news: default(),
            stop: default(),
        });
        open.trace.extend(from.as_ref().map(|_| feed.point(&open)));
        self.improves = from.is_some();
        self.runs += 1;
        self.feed = Some(feed.clone());
        self.open = open.clone();
        let live = feed.locked.put_into(open.clone());

        let trace = document.trace.clone();
        let inputs = document.files.clone();
        self.task = Some(workers.spawn("Packing", move || {
            let failed = |error: &dyn std::fmt::Display| format!("Packing failed: {error}");
            workflow::check_trace(trace.as_deref(), &inputs).map_err(|error| error.to_string())?;
            let from = match from {
                Some(_) if !feed.locked.is_empty() => {
                    let rest = voxnest_engine::verify(open.packing(&feed.job));
                    Some(Arc::new(rest.map_err(|faults| failed(&faults))?))
                }
                other => other,
            };
            let job = open.pinned_job(&feed.job);
            let start = from.as_deref().map_or(Start::Job(&job), Start::Result);
            let (result, warnings) = workflow::pack(start, &options, trace.as_deref(), &*feed);
            feed.news().warnings.extend(warnings.iter().map(ToString::to_string));
            let verified = result.map_err(|error| failed(&error))?;
            let is_no_gain =
                from.is_some_and(|it| it.packing().builds == verified.packing().builds);
            let layout = Layout::of(verified.packing(), feed.job.parts.len());
            Ok((verified, layout, is_no_gain))
        }));
        Ok(live)
    }
}

fn follow(
    mut running: ResMut<Running>,
    mut project: ResMut<Project>,
    mut activity: ResMut<Activity>,
) {
    let Running { feed: Some(feed), open, .. } = &mut *running else { return };
    let Some(progress) = &mut activity.packing else { return };
    let mut news = feed.news();
    progress.stopping = !feed.keep_going();
    progress.seconds = feed.seconds();
    if let Some(now) = news.progress {
        (progress.stage, progress.done) = now;
    }
    if news.placed.is_empty() && news.best.is_none() {
        return;
    }
    let is_first_pass = open.trace.is_empty();
    for (build, copy) in news.placed.drain(..).filter(|_| is_first_pass) {
        open.builds.resize(open.builds.len().max(build + 1), Vec::new());
        open.builds[build].push(copy);
    }
    if let Some(best) = news.best.take() {
        *open = Layout { trace: std::mem::take(&mut open.trace), ..best };
    }
    open.trace.append(&mut news.trace);
    project.live = Some(feed.locked.put_into(open.clone()));
}

fn finish(
    mut running: ResMut<Running>,
    mut project: ResMut<Project>,
    mut activity: ResMut<Activity>,
    mut notices: ResMut<Notices>,
    mut review: ResMut<Review>,
    mut results: ResMut<Results>,
) {
    let Some(result) = Task::finish(&mut running.task) else { return };
    activity.packing = None;
    let (Some(feed), Some(live)) = (running.feed.take(), project.live.take()) else { return };
    let mut news = std::mem::take(&mut *feed.news());
    news.warnings.iter().for_each(|warning| notices.add(Tone::Warning, warning));
    let Some((verified, mut layout, is_no_gain)) = notices.unless_failed(result) else { return };
    layout.trace = live.trace;
    layout.trace.append(&mut news.trace);
    layout.trace.push(feed.point(&layout));
    let layout = feed.locked.put_into(layout);
    if is_no_gain {
        notices.add(Tone::Done, "No better build was found. More time may find one.");
    }
    let label = if running.improves { "improving" } else { "packing" };
    let changed = project.change(label, |document| {
        // A fill answers with quantities, which are then the job's own.
        let found = verified.packing().job.parts.iter().zip(&feed.locked.counts);
        for (own, (found, locked)) in document.job.parts.iter_mut().zip(found) {
            own.quantity = found.quantity + locked;
        }
        document.job.fill = false;
        document.layout = layout;
        Ok(())
    });
    notices.unless_failed(changed);
    if feed.job.fill {
        let Packing { job, builds, .. } = verified.packing();
        let copies: usize = builds.iter().map(|build| build.part_count(job)).sum();
        notices.add(Tone::Done, format!("One build holds {copies}. The quantities now say so."));
    }
    results.keep(&project, if running.improves { "Improved" } else { "Packed" });
    if feed.locked.is_empty() {
        review.accept(project.document(), verified);
    }
}
