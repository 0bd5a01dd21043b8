//! `voxnest completions` and `voxnest man`, both made from the flags' own help.

use super::{Cli, CommandResult, Status};
use clap::CommandFactory;
use std::io::{Write, stdout};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  voxnest completions bash > ~/.local/share/bash-completion/completions/voxnest"
)]
pub struct CompletionsArgs {
    /// The shell that will read the script
    shell: clap_complete::Shell,
}

#[derive(clap::Args)]
pub struct ManArgs {
    /// Where the pages go, such as ~/.local/share/man/man1
    folder: PathBuf,
}

pub fn completions(args: CompletionsArgs) -> CommandResult {
    // The library panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "voxnest", &mut script);
    stdout().write_all(&script).ok();
    Ok(Status::Done)
}

pub fn man(ManArgs { folder }: ManArgs) -> CommandResult {
    let written = std::fs::create_dir_all(&folder)
        .and_then(|()| clap_mangen::generate_to(Cli::command(), &folder));
    written.map_err(|cause| {
        format!("{}: it cannot be written: {cause}; choose another folder", folder.display())
    })?;
    Ok(Status::Done)
}
