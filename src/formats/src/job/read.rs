//! From a job file to what it asks for.

use super::migration::Origin;
use super::moved::Finder;
use super::pins::read_pins;
use super::schema::{Entry, JobFile};
use crate::error::few;
use crate::paths::extension;
use crate::request::Request;
use crate::{Error, Printer, Settings, files, material, stored, trace};
use std::path::{Path, PathBuf};
use voxnest_engine::{Placement, Volume};

pub(crate) struct JobContents {
    pub requests: Vec<Request>,
    pub settings: Settings,
    /// For each build. Their `part` is an index into `requests`.
    pub pins: Vec<Vec<Placement>>,
    pub origin: Origin,
    pub warnings: Vec<String>,
}

pub(crate) fn read(path: &Path) -> Result<JobContents, Error> {
    contents(path, JobFile::read(path)?).map_err(|error| error.in_file(path))
}

fn contents(path: &Path, mut file: JobFile) -> Result<JobContents, Error> {
    let pins = read_pins(&file.pins, file.parts.len())?;
    let finder = Finder::new(path, &file);
    let mut requests = Vec::new();
    let mut moved = Vec::new();
    for entry in std::mem::take(&mut file.parts) {
        if entry.tolerance.as_ref().is_some_and(|it| !(0.001..=10.).contains(&it.0)) {
            return Err(Error::plain("a `tolerance` is out of range; give 0.001 to 10 mm"));
        }
        let named = finder.named(&entry);
        let found = finder.find(&entry).filter(|found| *found != named);
        moved.extend(found.iter().map(|found| found.display().to_string()));
        requests.push(request(entry, found.unwrap_or(named), path));
    }
    moved.dedup();
    let mut notes = Vec::new();
    if !moved.is_empty() {
        notes.push(format!("files have moved, and were found as {}", few(&moved)));
    }

    let mut settings = file.take_settings();
    settings.printer = file.printer.as_deref().map(|name| printer(path, name)).transpose()?;
    settings.volume = volume(&file, settings.printer.as_ref())?;
    let named = file.printer_name.as_deref().filter(|name| extension(Path::new(name)) != "ron");
    settings.profile = named.and_then(|name| Printer::find(name).ok());
    let is_laid_out = !file.pins.is_empty() || file.packing.is_some();
    if file.version == 1 && is_laid_out {
        notes.extend(keep_bare_volume(&mut settings));
        notes.extend(keep_bare_plate(&mut settings));
    }
    settings.trace = settings.trace.map(|name| path.with_file_name("").join(name));
    // A job may be someone else's, and nobody reads it before packing it.
    if let Some(other) = settings.trace.take_if(|file| trace::holds_something_else(file)) {
        let other = other.display();
        notes.push(format!("no trace is written, since {other} is another file; rename one"));
    }
    Ok(JobContents {
        requests,
        settings,
        pins: pins.builds,
        origin: Origin::new(path, &file, pins.numbers),
        warnings: notes.iter().map(|note| format!("{}: {note}", path.display())).collect(),
    })
}

/// Version 1 knew no materials, so its pins and builds may lie where one leaves no room.
fn keep_bare_volume(settings: &mut Settings) -> Option<String> {
    let printer = settings.printer.as_ref().filter(|_| settings.material.is_none())?;
    let note = printer.note_on_bare_volume()?;
    settings.material = Some(material::NONE.into());
    Some(note)
}

/// Nor did it know skirts and purge lines.
fn keep_bare_plate(settings: &mut Settings) -> Option<String> {
    let printer = settings.printer.as_ref().filter(|printer| printer.takes_room_on_the_plate())?;
    settings.margin.get_or_insert(printer.margin);
    Some(format!(
        "it was made for the bare bed of the {}, and keeps that; \
         without its pins and builds it would get room for the skirt and the purge line",
        printer.name
    ))
}

fn request(mut entry: Entry, file: PathBuf, job: &Path) -> Request {
    Request {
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
        "ron" => Printer::read(&files::resolve(job, name)),
        _ => Printer::find(name),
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
