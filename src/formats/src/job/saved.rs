//! What the app keeps in a job file beside the parts and the rules.

use super::migration::Origin;
use super::moved::{self, Finder};
use super::pins::read_build;
use super::schema::{Entry, JobFile, StoredPacking, index};
use super::write::write;
use crate::{Error, Rates, ReadOptions, Settings, part_file};
use std::path::Path;
use voxnest_engine::{Build, Job, Packing, Part, Unplaced};

/// The state of the work on a job. `voxnest pack` reads the same file and needs none of this.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SavedWork {
    /// The name of the printer that the job's volume came from.
    pub printer_name: Option<String>,
    /// The builds, unchecked. Their job is the saved one, followed by any generated cages.
    pub packing: Option<Packing>,
    /// The indices of the builds that the app leaves alone when it packs again.
    pub locked: Vec<usize>,
    /// What the user should know about the reading.
    pub warnings: Vec<String>,
}

impl SavedWork {
    /// Saves the job with this state, as [`crate::write_job`] does without it.
    pub fn write(&self, job: &Job, rates: &Rates, path: &Path) -> Result<(), Error> {
        self.write_with(job, &Settings { rates: rates.clone(), ..Settings::default() }, path)
    }

    /// The same with those of the `settings` that a [`Job`] has no field for, such as the rates.
    pub fn write_with(&self, job: &Job, settings: &Settings, path: &Path) -> Result<(), Error> {
        write(
            job,
            settings,
            self.printer_name.as_deref(),
            self.packing.as_ref(),
            &self.locked,
            path,
        )
    }

    /// The state in a job file. `job` is what [`crate::read_inputs`] made of that file alone.
    pub fn read(path: &Path, job: &Job) -> Result<Self, Error> {
        let mut file = JobFile::read(path)?;
        let mut work = Self { printer_name: file.printer_name.take(), ..Self::default() };
        if let Some(stored) = file.packing.take() {
            let kept = stored.builds.iter().zip(1..).filter(|(copies, _)| !copies.is_empty());
            let locked = kept.enumerate().filter(|(_, (_, number))| stored.locked.contains(number));
            work.locked = locked.map(|(index, _)| index).collect();
            let mut packing =
                restore(stored, path, &file, job).map_err(|error| error.in_file(path))?;
            let copies = packing.builds.iter_mut().flat_map(|build| &mut build.placements);
            let origin = Origin::new(path, &file, Vec::new());
            work.warnings.extend(origin.migrate(&packing.job, copies, "saved"));
            work.packing = Some(packing);
        }
        Ok(work)
    }

    /// The files that a job names and that cannot be found, as it names them.
    pub fn missing_files(job: &Path) -> Result<Vec<String>, Error> {
        moved::missing(job)
    }

    /// Looks for a job's missing files in a folder and below it, and corrects their paths in the
    /// job file. It is an error if none is there.
    pub fn relink(job: &Path, folder: &Path) -> Result<(), Error> {
        moved::relink(job, folder)
    }
}

fn restore(
    stored: StoredPacking,
    path: &Path,
    file: &JobFile,
    job: &Job,
) -> Result<Packing, Error> {
    if file.parts.len() != job.parts.len() {
        let message = "its files no longer hold the parts that were packed; pack again";
        return Err(Error::plain(message));
    }
    let mut packing = Packing::new(job.clone(), Vec::new());
    let finder = Finder::new(path, file);
    for entry in stored.cages {
        packing.job.parts.push(cage(entry, &finder)?);
    }
    let parts = packing.job.parts.len();
    for copies in stored.builds.iter().filter(|copies| !copies.is_empty()) {
        packing.builds.push(Build::new(read_build(copies, parts)?));
    }
    for left in stored.left_over {
        let part = index(left.part, parts, "parts")?;
        packing.unplaced.push(Unplaced::new(part, left.quantity, left.reason.into()));
    }
    packing.cell = stored.cell.map(|cell| cell.0);
    Ok(packing)
}

fn cage(mut entry: Entry, finder: &Finder) -> Result<Part, Error> {
    let file = finder.find(&entry).unwrap_or_else(|| finder.named(&entry));
    let found = part_file::read(&file, &ReadOptions::default())?.parts.into_iter().next();
    let mut cage = found.ok_or_else(|| Error::new(&file, "it holds no cage; pack again"))?;
    cage.set_rules(entry.take_rules());
    cage.name = entry.name.unwrap_or(cage.name);
    Ok(cage.times(entry.quantity.unwrap_or(1)))
}
