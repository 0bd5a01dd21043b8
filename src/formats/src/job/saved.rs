//! What a job file holds beside the parts and the rules, and how that is read.

use super::migration::Origin;
use super::moved::Finder;
use super::pins::read_build;
use super::schema::{Entry, JobFile, StoredPacking, index};
use crate::{Error, ReadOptions, part_file};
use std::path::{Path, PathBuf};
use voxnest_engine::{Build, Job, Packing, Part, Unplaced, Warning};

/// The state of the work on a job.
#[derive(Clone, Debug, Default)]
pub struct SavedWork {
    /// The name of the printer that the job's volume came from.
    pub printer_name: Option<String>,
    /// The file for the search's trace. It is read with the job's settings, and not here.
    pub trace: Option<PathBuf>,
    /// The builds, unchecked. Their job is the saved one, followed by any generated cages.
    pub packing: Option<Packing>,
    /// The indices of the builds that the app leaves alone when it packs again.
    pub locked: Vec<usize>,
    /// What the user should know about the reading.
    pub warnings: Vec<Warning>,
}

impl SavedWork {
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
            work.warnings.extend(Origin::new(path, &file).migrate(&packing.job, copies, "saved"));
            work.packing = Some(packing);
        }
        Ok(work)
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
        packing.unplaced.push(Unplaced::new(part, left.quantity, left.reason));
    }
    packing.cell = stored.cell.map(|cell| cell.0);
    Ok(packing)
}

fn cage(mut entry: Entry, finder: &Finder) -> Result<Part, Error> {
    let file = finder.find(&entry).unwrap_or_else(|| finder.named(&entry));
    let found = part_file::read(&file, &ReadOptions::default())?.parts.into_iter().next();
    let mut cage = found.ok_or_else(|| Error::new(&file, "it holds no cage; pack again"))?;
    entry.take_rules().give_to(&mut cage);
    cage.is_cage = true;
    cage.name = entry.name.unwrap_or(cage.name);
    Ok(cage.times(entry.quantity.unwrap_or(1)))
}
