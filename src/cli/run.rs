//! What `pack` and `nest` do once they have a job: check the outputs, search, write and sum up.

use super::{Failure, Outcome, events, search::SearchArgs, summary, terminal};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use voxnest::Report;
use voxnest::workflow::{self, Gathered, Output, Reading};

/// Everything that a run writes, but for its trace.
pub struct Outputs {
    pub builds: Output,
    pub copies: Option<PathBuf>,
    pub reports: Vec<PathBuf>,
}

/// A run whose builds are written.
pub struct Finished {
    pub files: Vec<PathBuf>,
    /// An error here is of another output.
    pub outcome: Outcome,
}

/// Multiplies the quantities of the inputs, and not those of a topped-up build.
pub fn multiply(gathered: &mut Gathered, copies: usize) {
    for part in &mut gathered.inputs.parts {
        part.quantity = part.quantity.saturating_mul(copies);
    }
}

/// Tells the reading's warnings, and refuses what would only fail after the search.
pub fn check(reading: &Reading, outputs: &Outputs) -> Result<(), Failure> {
    reading.warnings.iter().for_each(events::warn);
    if let Some(error) = &reading.bad_pin {
        return Err(error.into());
    }
    outputs.builds.check(&reading.files)?;
    for path in &outputs.reports {
        Output::Report(path.clone()).check(&reading.files)?;
    }
    Ok(workflow::check_trace(&reading.settings, &reading.files)?)
}

/// `reserve` is the time that writing is expected to take.
pub fn pack_and_write(
    reading: &Reading,
    outputs: &Outputs,
    search: &SearchArgs,
    started: Instant,
    reserve: Duration,
) -> Result<Finished, Failure> {
    let verified = search.pack(reading, started, reserve)?;
    let mut result = Report::new(&verified, &[], 0.);
    result.printer = reading.settings.profile.clone();
    let exported = outputs.builds.write(&result)?;
    let copies = outputs.copies.as_ref().map_or(Ok(()), |folder| write_copies(&result, folder));

    result.files = &exported.files;
    result.seconds = started.elapsed().as_secs_f64();
    result.rates = reading.settings.rates.clone();
    let mut reports = outputs.reports.iter().cloned().map(Output::Report);
    let reported = reports.try_for_each(|report| report.write(&result).map(drop));

    let status = summary::print(verified.packing(), &exported.files, started);
    exported.warnings.iter().for_each(events::warn);
    let outcome = reported.and(copies).map(|()| status).map_err(Failure::from);
    Ok(Finished { files: exported.files, outcome })
}

fn write_copies(result: &Report, folder: &Path) -> Result<(), voxnest::Error> {
    let files = Output::Copies(folder.to_owned()).write(result)?.files;
    events::say(format!("{}: {}", folder.display(), terminal::count(files.len(), "STL file")));
    Ok(())
}
