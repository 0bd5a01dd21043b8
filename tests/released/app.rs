//! The app's entry points. They open a window, so only their signatures are held.

use std::path::PathBuf;
use voxnest::Settings;

const _: fn(Vec<PathBuf>) -> Result<(), String> = voxnest_app::open;
const _: fn(PathBuf, Settings, Option<PathBuf>) -> Result<(), String> = voxnest_app::view;
