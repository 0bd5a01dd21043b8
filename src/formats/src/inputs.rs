//! From the paths that a user gives to parts and settings.

use crate::files::Files;
use crate::folder::{self, Contents};
use crate::job::{self, JobContents};
use crate::paths::{extension, is_step, is_table, names};
use crate::request::Request;
use crate::source::Source;
use crate::{Error, ReadOptions, Settings, Units};
use crate::{drawing, limits, named_quantity, order, part_file, unit_guess};
use rayon::prelude::*;
use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use voxnest_engine::{Job, Mode, Part, Placement, Volume};

/// What [`read_inputs`] found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Inputs {
    /// The parts, in the order in which they were named.
    pub parts: Vec<Part>,
    /// The rules of a job file among the inputs.
    pub settings: Settings,
    /// The pins of that job file in its first build.
    pub pins: Vec<Placement>,
    /// Those in its second build, its third and so on.
    pub later_pins: Vec<Vec<Placement>>,
    /// Every file that was read, so that no output replaces one.
    pub files: Vec<PathBuf>,
    /// What the user should know about the reading.
    pub warnings: Vec<String>,
    pub(crate) job_file: Option<job::Origin>,
}

impl Inputs {
    /// The job. `overrides` come first, then a job file's rules, then the printer's.
    pub fn into_job(mut self, overrides: Settings) -> Result<Job, Error> {
        let settings = overrides.over(self.settings.clone());
        let mut job = self.take_job(settings)?;
        crate::threemf::fit_supports(&mut job);
        Ok(job)
    }

    /// Moves the parts and the pins into a job with just these settings. Its warnings stay here.
    pub(crate) fn take_job(&mut self, settings: Settings) -> Result<Job, Error> {
        let mut job = settings.job(std::mem::take(&mut self.parts))?;
        job.pins = std::mem::take(&mut self.pins);
        job.later_pins = std::mem::take(&mut self.later_pins);
        if let Some(origin) = &self.job_file {
            self.warnings.extend(origin.migrate_pins(&mut job));
        }
        Ok(job)
    }

    fn all_pins(&mut self) -> impl Iterator<Item = &mut Placement> {
        self.pins.iter_mut().chain(self.later_pins.iter_mut().flatten())
    }

    /// Under the job file's own rules, so that whoever reads it sees the warning.
    fn migrate_pins(&mut self) -> Result<(), Error> {
        let mut settings = self.settings.clone();
        // The file need not have a volume, and none plays a part in this.
        settings.volume.get_or_insert(Volume::cuboid(1., 1., 1.));
        let job = self.take_job(settings)?;
        self.parts = job.parts;
        self.pins = job.pins;
        self.later_pins = job.later_pins;
        Ok(())
    }
}

/// Reads meshes (STL, OBJ, 3MF, STEP) or drawings (DXF, SVG, JSON instances), folders and zip archives
/// of them, orders (CSV, XLSX) and at most one job (RON). A file in an archive has a path such as
/// `kit.zip/parts/clip.stl`, and a path may have wildcards. Files are read in parallel, and each only once.
pub fn read_inputs(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<Inputs, Error> {
    let files = Files::default();
    let mut inputs = Inputs::default();
    let requests = gather(&files, paths, options, &mut inputs)?;
    let (distinct, slots) = distinct_readings(&requests, options);
    let sources = read_all(&files, &distinct)?;

    let mut ranges = Vec::new();
    for (request, slot) in requests.iter().zip(slots) {
        let first = inputs.parts.len();
        inputs.parts.extend(request.parts(&sources[slot])?);
        ranges.push(first..inputs.parts.len());
        if inputs.parts.len() > limits::INSTANCES {
            let message =
                format!("there are more than {} parts; divide the job", limits::INSTANCES);
            return Err(request.blame(Error::new(&request.file, message)));
        }
    }
    for part in inputs.parts.iter_mut().filter(|_| options.colours_in_names) {
        part.colour = part.colour.take().or_else(|| named_colour(part));
    }
    for pin in inputs.all_pins() {
        pin.part = only_part(&requests[pin.part], &ranges[pin.part])?;
    }
    let files: Vec<PathBuf> = distinct.iter().map(|(request, _)| request.file.clone()).collect();
    inputs.warnings.extend(sources.iter().flat_map(|source| source.warnings.clone()));
    for units in [Units::Inches, Units::Metres, Units::Millimetres] {
        inputs.warnings.extend(unit_guess::warning(units, &files, &sources));
    }
    inputs.warnings.extend(open_meshes(&files, &sources));
    drawing::are_flat(&inputs.parts)?;
    adopt_strip(&files, &sources, &mut inputs.settings)?;
    inputs.files.extend(files);
    inputs.migrate_pins()?;
    Ok(inputs)
}

/// Voron's marks for parts that are not of the main colour.
pub(crate) fn named_colour(part: &Part) -> Option<String> {
    let marks = [("[a]", "accent"), ("[c]", "clear"), ("[o]", "opaque")];
    let names =
        [part.name.to_lowercase(), crate::paths::stem(Path::new(&part.source)).to_lowercase()];
    let is_marked = |(mark, _): &(&str, &str)| names.iter().any(|name| name.starts_with(mark));
    marks.into_iter().find(is_marked).map(|(_, colour)| colour.into())
}

/// A file, and how to read it.
type Reading<'a> = (&'a Request, ReadOptions);

/// The readings, and for each request the index of the one that serves it.
pub(crate) fn distinct_readings<'a>(
    requests: &'a [Request],
    options: &ReadOptions,
) -> (Vec<Reading<'a>>, Vec<usize>) {
    let mut distinct = Vec::new();
    let mut slots = Vec::new();
    let mut known = HashMap::new();
    for request in requests {
        let options = request.options(options);
        let identity = request.file.canonicalize().unwrap_or_else(|_| request.file.clone());
        // The name is part of the key, since a link gives the same mesh another name.
        let key = (identity, request.file.file_name(), options.clone());
        slots.push(*known.entry(key).or_insert_with(|| {
            distinct.push((request, options));
            distinct.len() - 1
        }));
    }
    (distinct, slots)
}

/// The error is the first in the list, not the first in time. Files after it are not waited for.
fn read_all(files: &Files, wanted: &[Reading]) -> Result<Vec<Source>, Error> {
    let first_failure = AtomicUsize::new(usize::MAX);
    let read = |(index, (request, options)): (usize, &Reading)| {
        (index < first_failure.load(Relaxed)).then(|| {
            part_file::read_from(files, &request.file, options).map_err(|error| {
                first_failure.fetch_min(index, Relaxed);
                request.blame(error)
            })
        })
    };
    let sources: Vec<_> = wanted.par_iter().enumerate().with_max_len(1).map(read).collect();
    sources.into_iter().flatten().collect()
}

/// The part that a pin means, of those that its request gave.
fn only_part(request: &Request, parts: &Range<usize>) -> Result<usize, Error> {
    if parts.len() != 1 {
        let message = "a pin needs one part, but this file has several; choose one with `item`";
        return Err(request.blame(Error::new(&request.file, message)));
    }
    Ok(parts.start)
}

/// Opens the folders and lists. The pins that it leaves in `inputs` count requests, not parts.
pub(crate) fn gather(
    files: &Files,
    paths: &[impl AsRef<Path>],
    options: &ReadOptions,
    inputs: &mut Inputs,
) -> Result<Vec<Request>, Error> {
    let mut requests = Vec::new();
    let mut unheeded = Vec::new();
    let mut expanded = Vec::new();
    for path in paths {
        expanded.extend(files.expand(path.as_ref())?);
    }
    for path in expanded.iter().map(PathBuf::as_path) {
        let contents = if files.is_folder(path) {
            folder::open(files, path, options, &mut inputs.warnings)?
        } else if is_table(path) {
            Contents::Order(path.to_owned())
        } else if extension(path) == "ron" {
            add_job(files, path, options, &mut requests, inputs)?;
            continue;
        } else {
            Contents::Parts(vec![path.to_owned()])
        };
        let (mut found, has_quantities) = match contents {
            Contents::Order(path) => {
                let order = order::read(files, &path)?;
                inputs.warnings.extend(order.warnings);
                inputs.files.push(path);
                (order.requests, order.has_quantities)
            }
            Contents::Parts(parts) => {
                let once = |file| Request { file, quantity: 1, ..Default::default() };
                (parts.into_iter().map(once).collect(), false)
            }
        };
        for request in found.iter_mut().filter(|_| !has_quantities) {
            match named_quantity::quantity(&request.file) {
                stated if options.quantities_in_names => request.quantity = stated?.unwrap_or(1),
                Ok(Some(2..)) => unheeded.push(request.file.clone()),
                _ => {}
            }
        }
        requests.append(&mut found);
    }
    if !unheeded.is_empty() {
        inputs.warnings.push(format!(
            "{}: taken once; if the name states a quantity, give `--quantities-in-names`",
            names(&unheeded)
        ));
    }
    Ok(requests)
}

fn add_job(
    files: &Files,
    path: &Path,
    options: &ReadOptions,
    all: &mut Vec<Request>,
    inputs: &mut Inputs,
) -> Result<(), Error> {
    if inputs.job_file.is_some() {
        return Err(Error::new(path, "only one job can be read at a time; leave one out"));
    }
    let JobContents { requests, settings, pins, origin, warnings } = job::read(path)?;
    let mut pins = pins.into_iter();
    inputs.pins = pins.next().unwrap_or_default();
    inputs.later_pins = pins.collect();
    let mut places = Vec::new();
    for request in requests {
        places.push(all.len());
        all.extend(files_of(files, request, options, &mut inputs.warnings)?);
    }
    inputs.all_pins().for_each(|pin| pin.part = places[pin.part]);
    inputs.settings = settings;
    inputs.job_file = Some(origin);
    inputs.warnings.extend(warnings);
    inputs.files.push(path.to_owned());
    Ok(())
}

/// A job's entry that says `recursive` stands for each part in its folder.
fn files_of(
    files: &Files,
    request: Request,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Vec<Request>, Error> {
    if request.recursive.is_none() || !files.is_folder(&request.file) {
        return Ok(vec![request]);
    }
    let contents = folder::open(files, &request.file, &request.options(options), warnings);
    match contents.map_err(|error| request.blame(error))? {
        Contents::Parts(parts) => {
            Ok(parts.into_iter().map(|file| Request { file, ..request.clone() }).collect())
        }
        Contents::Order(order) => {
            Err(request
                .blame(Error::new(&order, "a job cannot name an order; give it beside the job")))
        }
    }
}

/// One line for all the files whose meshes have holes.
fn open_meshes(files: &[PathBuf], sources: &[Source]) -> Option<String> {
    let is_open = |part: &Part| part.outline.is_none() && !part.mesh.is_closed();
    let open = files.iter().zip(sources).filter(|(_, source)| source.parts.iter().any(is_open));
    // The STEP reader names such solids itself.
    let open: Vec<&PathBuf> = open.map(|(file, _)| file).filter(|file| !is_step(file)).collect();
    (!open.is_empty()).then(|| {
        format!(
            "{}: not watertight, so holes in the surface count as covered; \
             repair the mesh if your slicer objects",
            names(open)
        )
    })
}

/// Takes the strip of the benchmark instances among the files, unless a job gives a volume.
fn adopt_strip(
    files: &[PathBuf],
    sources: &[Source],
    settings: &mut Settings,
) -> Result<(), Error> {
    let mut strips = files.iter().zip(sources).filter_map(|(file, s)| Some((file, s.strip?)));
    let Some((first, width)) = strips.next() else { return Ok(()) };
    if let Some((other, _)) = strips.find(|(_, other)| *other != width) {
        let message = format!("its strip is not that of {}; nest one at a time", first.display());
        return Err(Error::new(other, message));
    }
    settings.volume.get_or_insert(Volume::strip(width));
    settings.mode = Some(Mode::Sheet);
    Ok(())
}
