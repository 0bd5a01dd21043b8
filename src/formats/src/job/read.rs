//! From a job file to what it asks for.

use super::migration::{Origin, keep_its_room};
use super::moved::Finder;
use super::pins::read_pins;
use super::schema::{Entry, JobFile};
use crate::error::few;
use crate::order_line::OrderLine;
use crate::paths::extension;
use crate::{Error, Settings, files::Files, printers, stored, trace};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use voxnest_engine::{Placement, Printer, Volume, Warning, WarningKind};

pub(crate) struct JobContents {
    pub lines: Vec<OrderLine>,
    pub settings: Settings,
    /// For each build. Their `part` is an index into `lines`.
    pub pins: Vec<Vec<Placement>>,
    pub origin: Origin,
    pub warnings: Vec<Warning>,
}

pub(crate) fn read(path: &Path) -> Result<JobContents, Error> {
    contents(path, JobFile::read(path)?).map_err(|error| error.in_file(path))
}

fn contents(path: &Path, mut file: JobFile) -> Result<JobContents, Error> {
    let pins = read_pins(&file.pins, file.parts.len())?;
    let mut settings = file.take_settings();
    settings.printer = file.printer.as_deref().map(|name| printer(path, name)).transpose()?;
    settings.volume = volume(&file, settings.printer.as_ref())?;
    settings.profile = profile(&mut file)?.map(Arc::new);
    let mut notes = keep_its_room(&file, &mut settings);

    let finder = Finder::new(path, &file);
    let mut lines = Vec::new();
    let mut moved = Vec::new();
    for entry in std::mem::take(&mut file.parts) {
        if entry.tolerance.as_ref().is_some_and(|it| !(0.001..=10.).contains(&it.0)) {
            return Err(Error::plain("a `tolerance` is out of range; give 0.001 to 10 mm"));
        }
        let named = finder.named(&entry);
        let found = finder.find(&entry).filter(|found| *found != named);
        moved.extend(found.iter().map(|found| found.display().to_string()));
        lines.push(line(entry, found.unwrap_or(named), path));
    }
    moved.dedup();
    if !moved.is_empty() {
        let what = format!("files have moved, and were found as {}", few(&moved));
        notes.push(WarningKind::Input.warning(what));
    }
    settings.trace = settings.trace.map(|name| path.with_file_name("").join(name));
    // A job may be someone else's, and nobody reads it before packing it.
    if let Some(other) = settings.trace.take_if(|file| trace::holds_something_else(file)) {
        let what = format!("no trace is written, since {} is another file", other.display());
        notes.push(WarningKind::Output.warning(what).with_cure("rename one"));
    }
    let warnings = notes.into_iter().map(|note| note.in_file(path)).collect();
    Ok(JobContents { lines, settings, pins, origin: Origin::new(path, &file), warnings })
}

/// The one that the job carries, or else the one of its name, if that is known here.
fn profile(file: &mut JobFile) -> Result<Option<Printer>, Error> {
    let name = file.printer_name.as_deref().filter(|name| extension(Path::new(name)) != "ron");
    match file.profile.take() {
        Some(stored) => stored.into_printer(name.unwrap_or_default()).map(Some),
        None => Ok(name.and_then(|name| printers::find(name).ok())),
    }
}

fn line(mut entry: Entry, file: PathBuf, job: &Path) -> OrderLine {
    OrderLine {
        file,
        origin: Some((job.to_owned(), None)),
        rules: entry.take_rules(),
        split: entry.split,
        recursive: entry.recursive,
        join: entry.join,
        tolerance: entry.tolerance.map(|tolerance| tolerance.0),
        layers: entry.layers,
        skip_layers: entry.skip_layers,
        units: entry.units.map(|units| units.0),
        item: entry.item,
        name: entry.name,
        frame: entry.frame.map(|frame| frame.0),
        quantity: entry.quantity.unwrap_or(1),
    }
}

fn printer(job: &Path, name: &str) -> Result<Printer, Error> {
    match extension(Path::new(name)).as_str() {
        "ron" => printers::read(&Files::default().resolve(job, name)),
        _ => printers::find(name),
    }
}

fn volume(file: &JobFile, printer: Option<&Printer>) -> Result<Option<Volume>, Error> {
    let stated = match (&file.volume, file.strip, file.sheet) {
        (volume, None, None) => volume.as_ref().map(|volume| volume.0.clone()),
        (None, Some(width), None) => Some(Volume::strip(width.0)),
        (None, None, Some([x, y])) => Some(Volume::sheet(x.0, y.0)),
        _ => return Err(Error::plain("give only one of `volume`, `strip` and `sheet`")),
    };
    if file.keep_out.is_empty() {
        return Ok(stated);
    }
    let mut volume = stated
        .or_else(|| Some(printer?.volume.clone()))
        .ok_or_else(|| Error::plain("`keep_out` needs a `volume` or a `printer`; add one"))?;
    volume.keep_out.extend(stored::keep_out(&file.keep_out)?);
    Ok(Some(volume))
}
