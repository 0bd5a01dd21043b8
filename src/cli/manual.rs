//! `voxnest completions` and `voxnest man`, both made from the flags' own help.

use super::{Cli, CommandResult, Status};
use clap::CommandFactory;
use std::io::{Write, stdout};
use std::path::PathBuf;

pub const EXAMPLE: &str =
    "Example:\n  voxnest completions bash > ~/.local/share/bash-completion/completions/voxnest";

pub fn completions(shell: clap_complete::Shell) -> CommandResult {
    // The library panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "voxnest", &mut script);
    stdout().write_all(&script).ok();
    Ok(Status::Done)
}

pub fn man(folder: PathBuf) -> CommandResult {
    let written = std::fs::create_dir_all(&folder)
        .and_then(|()| clap_mangen::generate_to(Cli::command(), &folder));
    written.map_err(|cause| {
        format!("{}: it cannot be written: {cause}; choose another folder", folder.display())
    })?;
    Ok(Status::Done)
}
