//! Draws frames only when there is something new to see.

use crate::{
    scene::{DisplayList, Teardown},
    work::{Activity, Recovery, Workers},
};
use bevy::{
    prelude::*,
    render::{Render, RenderApp, RenderSystems, render_resource::PipelineCache},
    window::{RequestRedraw, WindowEvent},
    winit::{UpdateMode, WinitSettings},
};
use std::{
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

/// Between frames while a worker is busy. More frames would take its processor time.
const BUSY: Duration = Duration::from_millis(100);
const IDLE: Duration = Duration::from_secs(3600);

/// A change needs this many frames to pass through layout, the camera and the GPU's buffers.
const SETTLING_FRAMES: u32 = 4;

#[derive(Resource, Default)]
pub(crate) struct Pace {
    quiet_frames: u32,
    /// For the log, which tells a test when it may go on.
    clicks: u32,
    last_frame: Arc<Mutex<Frame>>,
}

#[derive(Clone, Copy, Default)]
struct Frame {
    /// Until its shaders are compiled, Bevy leaves a mesh out of the picture.
    compiling: bool,
    cost: Duration,
}

#[derive(Resource)]
struct FrameStart(Instant);

impl Pace {
    /// Whether all work is done, and the window shows it.
    pub fn is_settled(&self) -> bool {
        self.quiet_frames >= SETTLING_FRAMES
    }
}

pub(crate) fn plugin(app: &mut App) {
    let pace = Pace::default();
    let last_frame = pace.last_frame.clone();
    let note_frame = move |cache: Res<PipelineCache>, start: Res<FrameStart>| {
        *last_frame.lock().unwrap_or_else(PoisonError::into_inner) = Frame {
            compiling: cache.waiting_pipelines().next().is_some(),
            cost: start.0.elapsed(),
        };
    };
    if let Some(render) = app.get_sub_app_mut(RenderApp) {
        render.insert_resource(FrameStart(Instant::now()));
        render
            .add_systems(ExtractSchedule, |mut start: ResMut<FrameStart>| start.0 = Instant::now());
        render.add_systems(Render, note_frame.in_set(RenderSystems::Cleanup));
    }
    app.insert_resource(pace).add_systems(Last, set_pace);
}

fn set_pace(
    workers: Res<Workers>,
    activity: Res<Activity>,
    (display, teardown, recovery): (Res<DisplayList>, Res<Teardown>, Res<Recovery>),
    mut input: MessageReader<WindowEvent>,
    mut pace: ResMut<Pace>,
    mut settings: ResMut<WinitSettings>,
    mut redraw: MessageWriter<RequestRedraw>,
) {
    let mut is_touched = false;
    for event in input.read() {
        if let WindowEvent::MouseButtonInput(button) = event {
            pace.clicks += u32::from(!button.state.is_pressed());
        }
        is_touched |=
            matches!(event, WindowEvent::MouseButtonInput(_) | WindowEvent::KeyboardInput(_));
    }
    let frame = *pace.last_frame.lock().unwrap_or_else(PoisonError::into_inner);
    let busy = workers.are_busy() || frame.compiling;
    pace.quiet_frames = if busy || is_touched || display.is_changed() {
        0
    } else {
        pace.quiet_frames.saturating_add(1)
    };
    if pace.quiet_frames == SETTLING_FRAMES {
        info!("at rest after {} clicks", pace.clicks);
    }
    if teardown.is_playing || !busy && !pace.is_settled() {
        redraw.write(RequestRedraw);
    }
    let wait = match activity.packing {
        // Without a GPU, drawing and the search compete for the same cores.
        Some(_) if frame.cost > BUSY => BUSY * 10,
        _ if busy => BUSY,
        _ if recovery.is_due() => BUSY * 10,
        _ => IDLE,
    };
    let mode = UpdateMode::reactive_low_power(wait);
    *settings = WinitSettings { focused_mode: mode, unfocused_mode: mode };
}
