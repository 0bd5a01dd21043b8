//! From a job to its file.

use super::pins::{store_build, store_pins};
use super::saved::SavedWork;
use super::schema::{JobFile, LeftOver, StoredPacking};
use super::shelf::Shelf;
use crate::atomic::{check_output, folder_of, write_atomic};
use crate::export::sources;
use crate::paths::{extension, relative};
use crate::printer_file::{PrinterFile, figures_of};
use crate::stored::forms::{Amount, Word};

use crate::{Error, Settings, printers, stored};
use std::io::{self, Write};
use std::path::Path;
use voxnest_engine::{Job, Mode};

impl SavedWork {
    /// Saves a job with this state as RON, with paths relative to it. Meshes that are in no file,
    /// such as the samples, go to the folder `NAME-parts` beside it.
    pub fn write(&self, job: &Job, path: &Path) -> Result<(), Error> {
        if extension(path) != "ron" {
            return Err(Error::new(path, "a job is written as .ron; change the extension"));
        }
        check_output(path, &sources(job))?;
        let folder = folder_of(path);
        let mut settings = Settings::of(job);
        // Flat parts make a sheet job by themselves.
        settings.mode.take_if(|mode| *mode == Mode::Sheet);
        settings.trace = self.trace.clone().map(|it| relative(&it, folder).map_or(it, Into::into));

        let mut file = JobFile::of(&settings);
        store_volume(job, &mut file);
        file.printer_name.clone_from(&self.printer_name);
        if let Some(printer) = &job.machine.printer {
            let is_own = !printers::is_built_in(printer);
            file.profile = is_own.then(|| PrinterFile::of(&figures_of(printer)));
            file.printer_name = Some(printer.name.clone());
        }
        // Its presence tells a saved job from a typed one.
        file.saved_in = Some(folder.canonicalize().unwrap_or_default().display().to_string());
        let mut shelf = Shelf::new(path);
        file.parts = shelf.entries(&job.parts)?;
        file.pins = store_pins(job);
        if let Some(packing) = &self.packing {
            let cages = packing.job.parts.get(job.parts.len()..).unwrap_or_default();
            let left_over = packing.unplaced.iter().map(|left| LeftOver {
                part: left.part + 1,
                quantity: left.quantity,
                reason: left.reason.clone(),
            });
            file.packing = Some(StoredPacking {
                cell: packing.cell.map(Amount),
                cages: shelf.entries(cages)?,
                builds: packing.builds.iter().map(|build| store_build(&build.placements)).collect(),
                locked: self.locked.iter().map(|index| index + 1).collect(),
                left_over: left_over.collect(),
            });
        }
        write_atomic(path, |sink| {
            let text = stored::print(&file).map_err(io::Error::other)?;
            text.lines().try_for_each(|line| writeln!(sink, "{}", unfolded(line)))
        })
    }
}

fn store_volume(job: &Job, file: &mut JobFile) {
    let [x, y, z] = job.machine.volume.size();
    if job.mode() != Mode::Sheet || z.is_finite() {
        file.volume = Some(Word(job.machine.volume.clone()));
    } else if x.is_finite() {
        file.sheet = Some([Amount(x), Amount(y)]);
    } else {
        file.strip = Some(Amount(y));
    }
    file.keep_out = stored::zones_of(&job.machine.volume);
}

/// RON's printer puts all copies of the packing on one line.
fn unfolded(line: &str) -> String {
    if line.starts_with("        builds: ") {
        line.replace("(part: ", "\n            (part: ").replace(" \n", "\n")
    } else {
        line.to_owned()
    }
}
