//! What `pack` and `nest` both do: read, check the outputs, search, write and sum up.

use super::{Failure, Status, events, search::SearchArgs, summary, terminal};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::{Duration, Instant};
use voxnest::Report;
use voxnest::workflow::{self, Gathered, OpenedJob, Output};

/// How long a stop waits for the reading, whose parts can then at least be listed as left over.
const GRACE: Duration = Duration::from_millis(500);

/// Everything that a run writes, but for its trace.
pub struct Outputs {
    pub builds: Output,
    pub copies: Option<PathBuf>,
    pub reports: Vec<PathBuf>,
}

/// Reads on a thread of its own, since a stop cannot wait for a large file. `None` if it came first.
pub fn unless_stopped<T: Send + 'static>(
    read: impl FnOnce() -> Result<T, Failure> + Send + 'static,
    was_stopped: fn() -> bool,
) -> Result<Option<T>, Failure> {
    let (sender, receiver) = mpsc::channel();
    // As much as the main thread has.
    let reader = std::thread::Builder::new().stack_size(8 << 20);
    reader.spawn(move || _ = sender.send(read()))?;
    loop {
        let is_stopped = was_stopped();
        match receiver.recv_timeout(if is_stopped { GRACE } else { GRACE / 10 }) {
            Err(mpsc::RecvTimeoutError::Timeout) if is_stopped => {
                events::say("Stopped while reading, so nothing is packed.");
                return Ok(None);
            }
            Err(mpsc::RecvTimeoutError::Timeout) => {}
            result => return result?.map(Some),
        }
    }
}

/// Multiplies the quantities of the inputs, and not those of a topped-up build.
pub fn multiply(gathered: &mut Gathered, copies: usize) {
    for part in &mut gathered.inputs.parts {
        part.quantity = part.quantity.saturating_mul(copies);
    }
}

/// Tells the reading's warnings, and refuses what would only fail after the search.
pub fn check(opened: &OpenedJob, outputs: &Outputs) -> Result<(), Failure> {
    opened.job.warnings.iter().for_each(events::warn);
    if let Some(error) = &opened.bad_pin {
        return Err(error.into());
    }
    outputs.builds.check(&opened.files)?;
    for path in &outputs.reports {
        Output::Report(path.clone()).check(&opened.files)?;
    }
    Ok(workflow::check_trace(opened.trace.as_deref(), &opened.files)?)
}

/// `reserve` is the time that writing is expected to take. Also returns the builds' files.
pub fn pack_and_write(
    mut opened: OpenedJob,
    outputs: &Outputs,
    search: &SearchArgs,
    started: Instant,
    reserve: Duration,
) -> Result<(Status, Vec<PathBuf>), Failure> {
    // They have been told.
    let mut warnings = std::mem::take(&mut opened.job.warnings);
    let (result, mut of_run) = search.pack(&opened, started, reserve);
    of_run.extend(result.iter().flat_map(|verified| verified.packing().advice()));
    of_run.iter().for_each(events::warn);
    let verified = result?;
    let bare = Report { verified: &verified, files: &[], seconds: 0., warnings: &[] };
    let exported = outputs.builds.write(&bare)?;
    let copies = outputs.copies.as_ref().map_or(Ok(()), |folder| write_copies(&bare, folder));

    warnings.extend(of_run.into_iter().chain(exported.warnings.clone()));
    let seconds = started.elapsed().as_secs_f64();
    let result = Report { files: &exported.files, seconds, warnings: &warnings, ..bare };
    let mut reports = outputs.reports.iter().cloned().map(Output::Report);
    let reported = reports.try_for_each(|report| report.write(&result).map(drop));

    let status = summary::print(verified.packing(), &exported.files, started);
    exported.warnings.iter().for_each(events::warn);
    reported.and(copies)?;
    Ok((status, exported.files))
}

fn write_copies(result: &Report, folder: &Path) -> Result<(), voxnest::Error> {
    let files = Output::Copies(folder.to_owned()).write(result)?.files;
    events::say(format!("{}: {}", folder.display(), terminal::count(files.len(), "STL file")));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stop_does_not_wait_for_a_reading_that_goes_on() {
        let (_never_sends, file) = mpsc::channel::<()>();
        assert!(matches!(unless_stopped(move || Ok(file.recv()?), || true), Ok(None)));
        assert!(matches!(unless_stopped(|| Ok(7), || false), Ok(Some(7))));
    }
}
