//! `voxnest view`, and `voxnest` without a command.

use super::{Cli, CommandResult, Failure, Status, rules::RuleArgs};
use clap::CommandFactory;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  voxnest view build.3mf
  voxnest view other.3mf --volume 165x165x300 --gap 2
  voxnest view job.ron
  voxnest view build.3mf --screenshot build.png";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A packed build or a job
    #[arg(value_name = "PLATE.3mf|JOB.ron")]
    file: PathBuf,
    /// Save a picture of the window, and quit
    #[arg(long, value_name = "FILE.png")]
    screenshot: Option<PathBuf>,
    #[command(flatten)]
    rules: RuleArgs,
}

pub fn run(args: Args) -> CommandResult {
    if let Some(picture) = &args.screenshot {
        voxnest::check_output(picture, std::slice::from_ref(&args.file))?;
    }
    app::view(args.file, args.rules.settings()?, args.screenshot)?;
    Ok(Status::Done)
}

pub fn open(files: Vec<PathBuf>) -> CommandResult {
    // A mistyped command would otherwise open a window.
    if let Some(word) = files.first().filter(|file| !file.exists() && file.extension().is_none()) {
        let command = Cli::command();
        let names: Vec<&str> = command.get_subcommands().map(clap::Command::get_name).collect();
        return Err(Failure::usage(format!(
            "`{}` is neither a command nor a file; the commands are {}",
            word.display(),
            names.join(", ")
        )));
    }
    app::open(files)?;
    Ok(Status::Done)
}

#[cfg(feature = "app")]
use voxnest_app as app;

#[cfg(not(feature = "app"))]
mod app {
    use std::path::PathBuf;

    const ABSENT: &str = "this voxnest was built without the app; install it with its default \
                          features, or see `voxnest --help` for the commands";

    pub fn open(_files: Vec<PathBuf>) -> Result<(), &'static str> {
        Err(ABSENT)
    }

    pub fn view(_: PathBuf, _: voxnest::Settings, _: Option<PathBuf>) -> Result<(), &'static str> {
        Err(ABSENT)
    }
}
