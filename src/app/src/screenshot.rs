//! Saves a picture of the window once everything is drawn, and quits.

use crate::pace::Pace;
use crate::work::{Notices, has_extension};
use bevy::{
    prelude::*,
    render::view::screenshot::{Screenshot, ScreenshotCaptured},
    window::RequestRedraw,
};
use std::{
    fs,
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
};

#[derive(Resource, Clone)]
pub(crate) struct ScreenshotRequest {
    file: PathBuf,
    result: Arc<OnceLock<Result<(), String>>>,
}

impl ScreenshotRequest {
    /// Finds the usual mistakes before a job is packed for nothing.
    pub fn new(file: PathBuf) -> Result<Self, String> {
        if !has_extension(&file, "png") {
            return Err(format!("{}: a screenshot is a PNG; end its name in .png", file.display()));
        }
        let probe = fs::File::create(draft(&file)).and_then(|_| fs::remove_file(draft(&file)));
        probe.map_err(|error| cannot_write(&file, &error))?;
        Ok(Self { file, result: default() })
    }

    pub fn result(&self) -> Result<(), String> {
        let closed =
            || format!("{}: the window was closed too early; run again", self.file.display());
        self.result.get().cloned().unwrap_or_else(|| Err(closed()))
    }
}

impl Plugin for ScreenshotRequest {
    fn build(&self, app: &mut App) {
        app.insert_resource(self.clone()).add_systems(First, shoot).add_observer(on_captured);
    }
}

fn shoot(
    mut commands: Commands,
    request: Res<ScreenshotRequest>,
    pace: Res<Pace>,
    notices: Res<Notices>,
    mut taken: Local<bool>,
) {
    if let Some(error) = notices.errors().next() {
        _ = request.result.set(Err(error.to_owned()));
    }
    if request.result.get().is_some() {
        commands.write_message(AppExit::Success);
    } else if *taken || pace.is_settled() {
        commands.write_message(RequestRedraw);
        if !std::mem::replace(&mut *taken, true) {
            commands.spawn(Screenshot::primary_window());
        }
    }
}

fn on_captured(captured: On<ScreenshotCaptured>, request: Res<ScreenshotRequest>) {
    let file = &request.file;
    let save = || -> Result<(), Box<dyn std::error::Error>> {
        captured.image.clone().try_into_dynamic()?.to_rgb8().save(draft(file))?;
        Ok(fs::rename(draft(file), file)?)
    };
    let result = save().map_err(|error| {
        _ = fs::remove_file(draft(file));
        cannot_write(file, &*error)
    });
    _ = request.result.set(result);
}

/// Written first and then renamed, so that an old picture is never left half replaced.
fn draft(file: &Path) -> PathBuf {
    file.with_extension(format!("{}.png", std::process::id()))
}

fn cannot_write(file: &Path, error: &dyn std::error::Error) -> String {
    let cure = "choose a file in a folder that exists and that you may write to";
    format!("{}: cannot write the screenshot: {error}; {cure}", file.display())
}
