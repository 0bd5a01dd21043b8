//! Times the frames of the real window, for `examples/frame_time.rs`.

use crate::{
    pace::Pace,
    scene::{DisplayList, Select},
    work::{Home, Loaded, Notices, Open, Project},
};
use bevy::{app::MainScheduleOrder, ecs::schedule::ScheduleLabel, prelude::*};
use bevy_egui::{EguiPostUpdateSet, EguiPrimaryContextPass};
use std::{
    path::Path,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};
use voxnest_formats::Settings;

const SELECTING_FRAMES: usize = 60;

/// What [`time_frames`] has measured.
#[derive(Clone, Default)]
pub struct Timings {
    /// For each frame while packing ran: the app's own systems, the panels' included.
    pub own: Vec<Duration>,
    /// The same, less the time for which the thread waited for a core. Empty except on Linux.
    pub own_running: Vec<Duration>,
    /// The same frames with Bevy's systems too, but without rendering.
    pub whole: Vec<Duration>,
    /// The app's own systems in the frames after the run, each of which selects another part.
    pub selecting: Vec<Duration>,
    /// The builds on show at the end.
    pub builds: usize,
    /// The frames that were drawn during the rest.
    pub idle_frames: usize,
    /// The copies on show at the end.
    pub copies: usize,
    /// The triangles of their meshes, and those that are drawn for them.
    pub triangles: [usize; 2],
    /// The distinct meshes on the GPU, of faces and of lines.
    pub meshes: usize,
}

#[derive(Default)]
struct State {
    timings: Timings,
    frame_start: Option<Instant>,
    lap_start: Option<(Option<Duration>, Instant)>,
    own: Duration,
    waited: Option<Duration>,
    is_selecting: bool,
    /// Until it starts.
    rest: Option<Box<dyn FnOnce() + Send>>,
    is_resting: bool,
    error: Option<String>,
}

#[derive(Resource, Clone, Default)]
struct Stopwatch(Arc<Mutex<State>>);

impl Stopwatch {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
enum Mark {
    FrameStart,
    BeforeUpdate,
    AfterUpdate,
    FrameEnd,
}

/// Packs a job in the window for so many seconds, and selects part after part. Then `rest` runs on another
/// thread, and the window closes when it returns.
pub fn time_frames(
    job: &Path,
    rules: Settings,
    seconds: f64,
    rest: impl FnOnce() + Send + Sync + 'static,
) -> Result<Timings, String> {
    let mut loaded = Loaded::for_viewing(job, rules)?;
    loaded.document.preferences.seconds = seconds;
    let (mut app, stopwatch) = (crate::create(Home(None))?, Stopwatch::default());
    app.world_mut().write_message(Open::Loaded(Box::new(loaded)));
    let mut order = app.world_mut().resource_mut::<MainScheduleOrder>();
    order.insert_before(First, Mark::FrameStart);
    order.insert_before(Update, Mark::BeforeUpdate);
    order.insert_after(Update, Mark::AfterUpdate);
    order.insert_after(Last, Mark::FrameEnd);
    stopwatch.state().rest = Some(Box::new(rest));
    let begin_frame = |watch: Res<Stopwatch>| watch.state().frame_start = Some(Instant::now());
    app.insert_resource(stopwatch.clone())
        .add_systems(Mark::FrameStart, begin_frame)
        .add_systems(Mark::BeforeUpdate, start_lap)
        .add_systems(Mark::AfterUpdate, end_lap)
        .add_systems(EguiPrimaryContextPass, start_lap.before(crate::ui::Slot::Begin))
        .add_systems(PostUpdate, end_lap.after(EguiPostUpdateSet::ProcessOutput))
        .add_systems(Mark::FrameEnd, (end_frame, select_in_turn, rest_when_still).chain());
    crate::run(app)?;
    let state = stopwatch.state();
    state.error.clone().map_or(Ok(state.timings.clone()), Err)
}

/// How long this thread has been ready to run, but without a core.
fn time_in_queue() -> Option<Duration> {
    let numbers = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    numbers.split(' ').nth(1)?.parse().ok().map(Duration::from_nanos)
}

fn start_lap(watch: Res<Stopwatch>) {
    // The clock is read outside the queue's counter, so that no wait is taken off twice.
    let now = Instant::now();
    watch.state().lap_start.get_or_insert((time_in_queue(), now));
}

fn end_lap(watch: Res<Stopwatch>) {
    let mut state = watch.state();
    let Some((queued, start)) = state.lap_start.take() else { return };
    let waited = time_in_queue().zip(queued).map(|(now, then)| now.saturating_sub(then));
    state.waited = waited.map(|waited| waited + state.waited.unwrap_or_default());
    state.own += start.elapsed();
}

fn end_frame(watch: Res<Stopwatch>, project: Res<Project>) {
    let state = &mut *watch.state();
    let (own, waited) = (std::mem::take(&mut state.own), state.waited.take());
    if project.is_live() {
        state.timings.own.push(own);
        state.timings.own_running.extend(waited.map(|waited| own.saturating_sub(waited)));
        state.timings.whole.extend(state.frame_start.map(|start| start.elapsed()));
    }
    state.timings.selecting.extend(state.is_selecting.then_some(own));
    state.timings.idle_frames += usize::from(state.is_resting);
}

/// Each selection makes the whole display list anew, which is the most that a frame has to do.
fn select_in_turn(
    watch: Res<Stopwatch>,
    pace: Res<Pace>,
    project: Res<Project>,
    mut commands: Commands,
) {
    let mut state = watch.state();
    let frames = state.timings.selecting.len();
    let is_ready = pace.is_settled() && !project.layout().builds.is_empty();
    state.is_selecting = (state.is_selecting || is_ready) && frames < SELECTING_FRAMES;
    if state.is_selecting {
        let parts = &project.document().ids;
        commands.write_message(Select::Parts(vec![parts[frames % parts.len()]]));
        commands.write_message(bevy::window::RequestRedraw);
    }
}

fn rest_when_still(
    (watch, pace, notices, display): (Res<Stopwatch>, Res<Pace>, Res<Notices>, Res<DisplayList>),
    (drawn, meshes): (Query<&Mesh3d>, Res<Assets<Mesh>>),
    proxy: Res<bevy::winit::EventLoopProxyWrapper>,
    mut exit: MessageWriter<AppExit>,
) {
    let mut state = watch.state();
    state.error = notices.errors().next().map(Into::into);
    if state.error.is_some() || state.rest.is_none() && !state.is_resting {
        exit.write(AppExit::Success);
    }
    let is_still = pace.is_settled() && state.timings.selecting.len() == SELECTING_FRAMES;
    let Some(rest) = state.rest.take_if(|_| is_still) else { return };
    state.timings.builds = display.beds.iter().filter(|bed| !bed.is_spare).count();
    let indices = drawn.iter().filter_map(|mesh| Some(meshes.get(mesh)?.indices()?.len()));
    let whole = display.drawables.iter().map(|drawable| drawable.mesh.triangles().len());
    state.timings.triangles = [whole.sum(), indices.sum::<usize>() / 3];
    state.timings.meshes =
        drawn.iter().map(|mesh| mesh.id()).collect::<std::collections::HashSet<_>>().len();
    (state.timings.copies, state.is_resting) = (display.drawables.len(), true);
    let (watch, proxy) = (watch.clone(), (**proxy).clone());
    std::thread::spawn(move || {
        rest();
        watch.state().is_resting = false;
        _ = proxy.send_event(bevy::winit::WinitUserEvent::WakeUp);
    });
}
