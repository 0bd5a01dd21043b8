//! What a job of version 1 means today. It is migrated as it is read.
//!
//! Version 1 had no `exempt`, and nothing checked the rules of orientation and caging. A copy that
//! the app saved, or that breaks only a default, was laid so on purpose, and becomes exempt. One
//! that a person typed against a rule in the same job is a slip.

use super::schema::JobFile;
use crate::exemptions::{Breach, breach, exempt_warning};
use crate::paths::extension;
use crate::{Error, Settings, material};
use itertools::Itertools;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use voxnest_engine::{Job, Part, Placement, Volume, Warning, WarningKind};

/// The file that a job's pins or builds came from.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    path: PathBuf,
    version: u32,
    /// Whether voxnest wrote it.
    was_saved: bool,
    /// By the number of each build, those that its pins have in the file.
    pin_numbers: HashMap<usize, Vec<usize>>,
}

impl Origin {
    pub(super) fn new(path: &Path, file: &JobFile) -> Self {
        let builds = file.pins.iter().map(|pin| pin.build.unwrap_or(1));
        let pin_numbers = builds.zip(1..).into_group_map();
        let was_saved = file.saved_in.is_some();
        Self { path: path.to_owned(), version: file.version, was_saved, pin_numbers }
    }

    /// Judges the pins by the file's own `settings`. Returns a warning if any became exempt.
    pub fn migrate_pins(
        &self,
        settings: &Settings,
        parts: &[Part],
        pins: &mut [Vec<Placement>],
    ) -> Result<Option<Warning>, Error> {
        if self.version > 1 || pins.is_empty() {
            return Ok(None);
        }
        let mut settings = settings.clone();
        // The file need not have a volume, and none plays a part in this.
        settings.volume.get_or_insert(Volume::cuboid(1., 1., 1.));
        Ok(self.migrate(&settings.job(parts.to_vec())?, pins.iter_mut().flatten(), "pinned"))
    }

    pub(super) fn migrate<'a>(
        &self,
        job: &Job,
        copies: impl Iterator<Item = &'a mut Placement>,
        kind: &str,
    ) -> Option<Warning> {
        if self.version > 1 {
            return None;
        }
        let mut exempted = Vec::new();
        for copy in copies.filter(|copy| !copy.exempt) {
            if breach(job, copy).is_some_and(|it| self.was_saved || it == Breach::DefaultRotation) {
                copy.exempt = true;
                exempted.push(copy.part);
            }
        }
        Some(exempt_warning(job, &exempted, kind)?.in_file(&self.path))
    }

    /// Names the first of the file's pins that breaks such a rule and is not exempt.
    pub fn check_pins(&self, job: &Job) -> Result<(), Error> {
        let numbers = |build| self.pin_numbers.get(&build).into_iter().flatten();
        let pins = job.pins.iter().zip(1..).flat_map(|(pins, at)| pins.iter().zip(numbers(at)));
        for (pin, number) in pins.filter(|(pin, _)| !pin.exempt) {
            let (cause, cure) = match breach(job, pin) {
                None => continue,
                Some(Breach::DefaultRotation) => ("is not upright", "give its part an `up` side"),
                Some(Breach::StatedRotation) => (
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

/// Version 1 knew no materials, skirts, purge lines or rules of a project, so its pins and builds may
/// lie where those leave no room. Returns the warnings.
pub(super) fn keep_its_room(file: &JobFile, settings: &mut Settings) -> Vec<Warning> {
    if file.version > 1 || file.pins.is_empty() && file.packing.is_none() {
        return Vec::new();
    }
    if file.parts.iter().any(|entry| extension(Path::new(&entry.file)) == "3mf") {
        settings.trust_pins = Some(true);
    }
    let Some(printer) = &settings.printer else { return Vec::new() };
    let mut warnings = Vec::new();
    if let Some(note) =
        material::note_on_bare_volume(printer).filter(|_| settings.material.is_none())
    {
        settings.material = Some(material::NONE.into());
        warnings.push(note);
    }
    if printer.skirt.is_some_and(|skirt| skirt > 0.) || printer.purge_line.is_some() {
        settings.margin.get_or_insert(printer.margin);
        let what = format!("it was made for the bare bed of the {}, and keeps that", printer.name);
        let cure = "without its pins and builds it would get room for the skirt and the purge line";
        warnings.push(WarningKind::Setting.warning(what).with_cure(cure));
    }
    warnings
}
