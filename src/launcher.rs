//! `voxnest-app.exe`: opens the app on Windows without a console.
//!
//! A Windows program is either one that a shell waits for and that can print, or one that opens no
//! console. `voxnest.exe` is the first kind. This is the second, and only starts that one.

#![windows_subsystem = "windows"]

use std::env;
use std::process::{Command, ExitCode, Stdio};

fn main() -> ExitCode {
    match run_program() {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            show_error(&message);
            ExitCode::FAILURE
        }
    }
}

fn run_program() -> Result<(), String> {
    let launcher = env::current_exe().map_err(|cause| cause.to_string())?;
    let program = launcher.with_file_name(format!("voxnest{}", env::consts::EXE_SUFFIX));
    let mut command = Command::new(&program);
    command.args(env::args_os().skip(1)).stdin(Stdio::null()).stdout(Stdio::null());
    hide_console(&mut command);
    let output = command.output().map_err(|cause| {
        let cure = "unpack the whole archive, and keep its files together";
        format!("{} cannot be started: {cause}; {cure}", program.display())
    })?;
    if output.status.success() {
        return Ok(());
    }
    let errors = String::from_utf8_lossy(&output.stderr);
    Err(match errors.rsplit_once("error: ") {
        Some((_, message)) => message.trim().to_owned(),
        None => format!(
            "voxnest ended unexpectedly ({}); start voxnest.exe in a terminal to see why",
            output.status
        ),
    })
}

#[cfg(windows)]
fn hide_console(command: &mut Command) {
    const CREATE_NO_WINDOW: u32 = 0x0800_0000;
    std::os::windows::process::CommandExt::creation_flags(command, CREATE_NO_WINDOW);
}

#[cfg(not(windows))]
fn hide_console(_: &mut Command) {}

#[cfg(windows)]
fn show_error(message: &str) {
    let dialog = rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error);
    dialog.set_title("voxnest").set_description(message).show();
}

#[cfg(not(windows))]
fn show_error(message: &str) {
    eprintln!("error: {message}");
}
