//! What customers send: STEP, folder trees, drawings with marks and 3MF from CAD programs.

mod drawings;
mod hints;
mod identity;
mod joining;
mod lists;
#[cfg(feature = "step")]
mod step;
#[cfg(feature = "step")]
mod step_file;
#[allow(dead_code)]
#[path = "../files/support.rs"]
mod support;
mod text_meshes;
mod trees;

use std::path::PathBuf;
use voxnest_engine::Warning;
use voxnest_formats::{Error, Inputs, ReadOptions, read_inputs};

fn read_with(path: PathBuf, choose: impl FnOnce(&mut ReadOptions)) -> Result<Inputs, Error> {
    let mut options = ReadOptions::default();
    choose(&mut options);
    read_inputs(&[path], &options)
}

#[track_caller]
fn assert_warned(inputs: &Inputs, words: &[&str]) {
    let has_all = |warning: &Warning| words.iter().all(|word| warning.to_string().contains(word));
    assert!(inputs.warnings.iter().any(has_all), "{words:?} are not in {:?}", inputs.warnings);
}
