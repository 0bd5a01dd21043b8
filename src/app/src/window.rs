//! Starts Bevy, and explains why when it cannot start.

use crate::work::panic_text;
use bevy::{
    app::TerminalCtrlCHandlerPlugin,
    log::{Level, LogPlugin},
    prelude::*,
    render::{
        RenderPlugin,
        pipelined_rendering::PipelinedRenderingPlugin,
        settings::{InstanceFlags, WgpuSettings},
    },
    window::WindowResizeConstraints,
};
use std::panic;

const WITHOUT_A_WINDOW: &str = "`voxnest pack` does the same work without a window";

const NAMES_ITS_DISPLAY: bool = cfg!(all(unix, not(target_os = "macos")));

fn is_set(variable: &str) -> bool {
    std::env::var_os(variable).is_some_and(|value| !value.is_empty())
}

/// As winit decides it.
pub(crate) fn is_on_wayland() -> bool {
    NAMES_ITS_DISPLAY && (is_set("WAYLAND_DISPLAY") || is_set("WAYLAND_SOCKET"))
}

/// An app with a window and a renderer, and nothing in it.
pub(crate) fn create() -> Result<App, String> {
    if NAMES_ITS_DISPLAY && !is_set("DISPLAY") && !is_on_wayland() {
        return Err(format!(
            "there is no display to open the app on (neither WAYLAND_DISPLAY nor DISPLAY is set); \
             {WITHOUT_A_WINDOW}, and `xvfb-run` gives `voxnest view --screenshot` a display"
        ));
    }
    // Bevy reports a missing display, library or graphics driver only by a panic.
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let app = panic::catch_unwind(with_default_plugins);
    panic::set_hook(hook);
    app.map_err(|panic| format!("{}; {WITHOUT_A_WINDOW}", explain(panic_text(&*panic))))
}

fn explain(panic: &str) -> String {
    if panic.contains("Unable to find a GPU") {
        "the app found no graphics driver; install one for Vulkan \
         (on Debian, mesa-vulkan-drivers works even without a GPU)"
            .into()
    } else if panic.contains("XOpenDisplayFailed") || panic.contains("XNotSupported(Xcb") {
        "the display that DISPLAY names cannot be opened".into()
    } else if panic.contains("WaylandError") {
        "the compositor that WAYLAND_DISPLAY names cannot be reached, or libwayland-client is not \
         installed; unset that variable to use X11"
            .into()
    } else {
        format!("the app cannot open its window: {panic}")
    }
}

fn with_default_plugins() -> App {
    let window = Window {
        title: "voxnest".into(),
        name: Some("voxnest".into()),
        resolution: (1280, 800).into(),
        resize_constraints: WindowResizeConstraints {
            min_width: 960.,
            min_height: 540.,
            ..default()
        },
        ..default()
    };
    // Drivers and dialogs log errors about things that they then work round. RUST_LOG shows them.
    let log = LogPlugin {
        level: Level::ERROR,
        filter: "wgpu_hal=off,rfd=off,egui_winit=off".into(),
        ..default()
    };
    let wgpu = WgpuSettings { instance_flags: InstanceFlags::empty().with_env(), ..default() };
    let plugins = DefaultPlugins
        .set(WindowPlugin {
            primary_window: Some(window),
            close_when_requested: false,
            ..default()
        })
        .set(RenderPlugin { render_creation: wgpu.into(), ..default() })
        .set(log)
        // It shows each frame one frame late, and an idle window has no next frame.
        .disable::<PipelinedRenderingPlugin>()
        // It would leave Ctrl-C unanswered until the next frame.
        .disable::<TerminalCtrlCHandlerPlugin>();
    let mut app = App::new();
    app.add_plugins(plugins);
    app
}
