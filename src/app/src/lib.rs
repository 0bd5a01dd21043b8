//! The voxnest desktop app.
//!
//! Data flows one way. `ui` sends messages to `work`, which owns the project and its result and
//! needs no window. `scene` draws what `work` holds.

mod pace;
mod palette;
mod scene;
mod screenshot;
mod stopwatch;
mod ui;
mod window;
mod words;
mod work;

#[doc(hidden)]
pub use stopwatch::{Timings, time_frames};

use bevy::{
    ecs::schedule::{ScheduleLabel, SingleThreadedExecutor},
    prelude::*,
};
use screenshot::ScreenshotRequest;
use std::path::PathBuf;
use voxnest_formats::Settings;
use work::{Home, Loaded, Open};

/// The order within a frame.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
enum Step {
    Work,
    ListDrawables,
    Draw,
}

/// Opens the app with these meshes, drawings, folders, orders or jobs, and returns when its window
/// is closed. A file that cannot be read gets a message in the window.
///
/// Call this or [`view`] once, on the main thread.
pub fn open(files: Vec<PathBuf>) -> Result<(), String> {
    let mut app = create(Home::of_user())?;
    app.world_mut().write_message(Open::Files(files));
    run(app)
}

/// Shows a packed 3MF or a saved packing as it lies, or packs a job and shows that. `rules` replace the file's own.
/// With `screenshot`, writes the finished picture as a PNG and returns.
pub fn view(file: PathBuf, rules: Settings, screenshot: Option<PathBuf>) -> Result<(), String> {
    let request = screenshot.map(ScreenshotRequest::new).transpose()?;
    // Before there is a window, so that a bad file fails as it does in any other command.
    let loaded = Loaded::for_viewing(&file, rules)?;
    let mut app = create(if request.is_some() { Home(None) } else { Home::of_user() })?;
    app.world_mut().write_message(Open::Loaded(Box::new(loaded)));
    if let Some(request) = &request {
        app.add_plugins(request.clone());
    }
    run(app)?;
    request.map_or(Ok(()), |request| request.result())
}

fn create(home: Home) -> Result<App, String> {
    let mut app = window::create()?;
    app.insert_resource(home).add_plugins((work::plugin, scene::plugin, ui::plugin, pace::plugin));
    // These systems are short, and while a search has every core, waking threads for them is not.
    for schedule in
        [Update.intern(), PostUpdate.intern(), bevy_egui::EguiPrimaryContextPass.intern()]
    {
        app.edit_schedule(schedule, |schedule| {
            _ = schedule.set_executor(SingleThreadedExecutor::new())
        });
    }
    Ok(app)
}

fn run(mut app: App) -> Result<(), String> {
    match app.run() {
        AppExit::Success => Ok(()),
        AppExit::Error(_) => Err("the app could not go on drawing; update the graphics driver, \
                                  or use `voxnest pack`, which needs no window"
            .into()),
    }
}
