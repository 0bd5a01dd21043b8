//! What a stored copy means when it lies against a rule of orientation or caging.
//!
//! Version 1 had no `exempt`, and nothing checked those rules. A copy that the app saved, or that
//! breaks only a default, was laid so on purpose, and becomes exempt. One that a person typed
//! against a rule in the same job is a slip.

use super::schema::JobFile;
use crate::Error;
use crate::exemptions::{Breach, Exempted, breach};
use std::path::{Path, PathBuf};
use voxnest_engine::{Job, Placement};

/// The file that a job's pins or builds came from.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    path: PathBuf,
    version: u32,
    /// Whether voxnest wrote it.
    was_saved: bool,
    is_laid_out: bool,
    /// For each pin of each build, its number in the file.
    pin_numbers: Vec<Vec<usize>>,
}

impl Origin {
    pub(super) fn new(path: &Path, file: &JobFile, pin_numbers: Vec<Vec<usize>>) -> Self {
        let was_saved = file.saved_in.is_some();
        let is_laid_out = !file.pins.is_empty() || file.packing.is_some();
        Self { path: path.to_owned(), version: file.version, was_saved, is_laid_out, pin_numbers }
    }

    /// A warning if its pins or builds were laid before a project's settings had a say in that.
    pub fn predates_project_rules(&self) -> Option<String> {
        let note = "it was laid out with no room for its project's skirt, brim, supports or tower, \
                    and keeps that; pack the project itself to get that room";
        (self.version == 1 && self.is_laid_out).then(|| format!("{}: {note}", self.path.display()))
    }

    /// Returns a warning if any pin became exempt.
    pub fn migrate_pins(&self, job: &mut Job) -> Option<String> {
        let mut first = std::mem::take(&mut job.pins);
        let mut later = std::mem::take(&mut job.later_pins);
        let pins = first.iter_mut().chain(later.iter_mut().flatten());
        let warning = self.migrate(job, pins, "pinned");
        job.pins = first;
        job.later_pins = later;
        warning
    }

    pub(super) fn migrate<'a>(
        &self,
        job: &Job,
        copies: impl Iterator<Item = &'a mut Placement>,
        kind: &str,
    ) -> Option<String> {
        if self.version > 1 {
            return None;
        }
        let mut exempted = Exempted::default();
        for copy in copies.filter(|copy| !copy.exempt) {
            if breach(job, copy).is_some_and(|it| self.was_saved || it == Breach::DefaultTurn) {
                exempted.add(job, copy);
            }
        }
        Some(format!("{}: {}", self.path.display(), exempted.warning(kind)?))
    }

    /// Names the first of the file's pins that breaks such a rule and is not exempt.
    pub fn check_pins(&self, job: &Job) -> Result<(), Error> {
        let builds = [&job.pins].into_iter().chain(&job.later_pins);
        let pins = builds.zip(&self.pin_numbers).flat_map(|(pins, all)| pins.iter().zip(all));
        for (pin, number) in pins.filter(|(pin, _)| !pin.exempt) {
            let (cause, cure) = match breach(job, pin) {
                None => continue,
                Some(Breach::DefaultTurn) => ("is not upright", "give its part an `up` side"),
                Some(Breach::StatedTurn) => (
                    "is turned against its `up` side or its `rotations`, or lies flatter than its `tilt`",
                    "turn it",
                ),
                Some(Breach::Cage) => ("belongs in a cage, and is in none", "unpin it"),
            };
            let name = &job.parts[pin.part].name;
            let message =
                format!("pin {number} ({name}) {cause}; {cure}, or add `exempt: true` to the pin");
            return Err(Error::new(&self.path, message));
        }
        Ok(())
    }
}
