//! The command line: one file a subcommand, and the pieces that they share.

mod events;
mod handoff;
mod inspect;
mod manual;
mod nest;
mod pack;
mod printers;
mod progress;
mod reading;
mod rules;
mod run;
mod search;
mod summary;
mod terminal;
mod values;
mod verify;
mod view;
mod writing_time;

use clap::{Parser, Subcommand};
use serde_json::json;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

const EXAMPLES: &str = "\
Examples:
  voxnest pack --sample -o sample.3mf
  voxnest pack parts/ --printer formlabs-fuse-1-plus -o build.3mf
  voxnest verify build.3mf
  voxnest view build.3mf

Exit status: 0 done, 1 bad input or a failed check, 2 wrong usage, 3 parts left over.";

/// An open build packer for 3D printing. Without a command, it opens the app.
#[derive(Parser)]
#[command(name = "voxnest", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// Meshes, folders, orders or a job to open in the app
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
}

#[derive(Subcommand)]
enum Command {
    /// Pack parts into as few and as low builds as possible
    Pack(Box<pack::Args>),
    /// Nest flat parts on a strip or on sheets
    Nest(Box<nest::Args>),
    /// Check a packed 3MF from any program
    Verify(verify::Args),
    /// Show the size and volume of what is in files
    Inspect(inspect::Args),
    /// Show a build or a job in the app
    View(view::Args),
    /// List the printer profiles
    #[command(after_help = printers::EXAMPLES)]
    Printers {
        /// Show this profile in full, with the sources of its figures
        name: Option<String>,
    },
    /// Print a script that completes commands and flags in a shell
    #[command(after_help = manual::EXAMPLE)]
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
    /// Write the man pages into a folder
    Man {
        /// Where the pages go, such as ~/.local/share/man/man1
        folder: PathBuf,
    },
}

/// How a command ended, as its exit status.
#[derive(Clone, Copy)]
enum Status {
    Done = 0,
    Failed = 1,
    WrongUsage = 2,
    LeftOver = 3,
}

/// What stops a command. Any error converts to one with [`Status::Failed`].
struct Failure {
    status: Status,
    message: String,
}

impl Failure {
    fn usage(message: impl Into<String>) -> Self {
        Self { status: Status::WrongUsage, message: message.into() }
    }
}

impl<E: std::fmt::Display> From<E> for Failure {
    fn from(error: E) -> Self {
        Self { status: Status::Failed, message: error.to_string() }
    }
}

type CommandResult = Result<Status, Failure>;

pub fn run() -> ExitCode {
    let started = Instant::now();
    let cli = Cli::parse();
    voxnest::ReadOptions::report_set_up_to(terminal::note);
    let outcome = match cli.command {
        Some(Command::Pack(args)) => pack::run(*args, started),
        Some(Command::Nest(args)) => nest::run(*args, started),
        Some(Command::Verify(args)) => verify::run(args),
        Some(Command::Inspect(args)) => inspect::run(args),
        Some(Command::View(args)) => view::run(args),
        Some(Command::Printers { name }) => printers::run(name),
        Some(Command::Completions { shell }) => manual::completions(shell),
        Some(Command::Man { folder }) => manual::man(folder),
        None => view::open(cli.files),
    };
    let status = outcome.unwrap_or_else(|failure| {
        terminal::error(&failure.message);
        events::emit("error", json!({ "message": failure.message }));
        failure.status
    });
    let stopped = progress::was_stopped();
    events::emit("end", json!({ "status": status as u8, "stopped": stopped }));
    ExitCode::from(status as u8)
}
