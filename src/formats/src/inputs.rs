//! From the paths that a user gives to parts and settings.

use crate::files::Files;
use crate::folder::{self, Contents};
use crate::job::{self, JobContents};
use crate::order_line::OrderLine;
use crate::paths::{extension, is_step, is_table, names};
use crate::source::Source;
use crate::{Error, ReadOptions, Settings, Units};
use crate::{drawing, limits, named_quantity, order, part_file, unit_guess};
use itertools::Itertools;
use rayon::prelude::*;
use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use voxnest_engine::{Mode, Part, Placement, Volume, Warning, WarningKind};

/// What [`read_inputs`] found.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// The parts, in the order in which they were named.
    pub parts: Vec<Part>,
    /// The rules of a job file among the inputs.
    pub settings: Settings,
    /// The pins of that job file, for each build.
    pub(crate) pins: Vec<Vec<Placement>>,
    /// Every file that was read, so that no output replaces one.
    pub files: Vec<PathBuf>,
    /// What the user should know about the reading.
    pub warnings: Vec<Warning>,
    /// Under [`BadFiles::StandIn`], the index of each stand-in and what is wrong with its file.
    pub unread: Vec<(usize, Error)>,
    pub(crate) job_file: Option<job::Origin>,
}

/// What a file that cannot be read does to the others of a folder, an order or a job.
#[derive(Clone, Copy, PartialEq)]
pub enum BadFiles {
    /// Nothing is read.
    Fail,
    /// A copy of another part stands in for it, so that a job's pins and builds keep their numbers.
    /// The caller must drop the parts in [`Inputs::unread`]. If no file can be read, that is an error.
    StandIn,
}

/// Reads meshes (STL, OBJ, 3MF, STEP) or drawings (DXF, SVG, JSON instances), folders and zip archives
/// of them, orders (CSV, XLSX) and at most one job (RON). A file in an archive has a path such as
/// `kit.zip/parts/clip.stl`, and a path may have wildcards. Files are read in parallel, and each only once.
pub fn read_inputs(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<Inputs, Error> {
    read(paths, options, BadFiles::Fail)
}

pub(crate) fn read(
    paths: &[impl AsRef<Path>],
    options: &ReadOptions,
    bad_files: BadFiles,
) -> Result<Inputs, Error> {
    let files = Files::default();
    let mut inputs = Inputs::default();
    let lines = gather(&files, paths, options, &mut inputs)?;
    let (distinct, slots) = distinct_files(&lines, options);
    let sources = read_all(&files, &distinct, bad_files);
    let good = sources.iter().flatten().find_map(|source| source.parts.first());
    let stand_in = good.filter(|_| bad_files == BadFiles::StandIn);

    let mut ranges = Vec::new();
    for (line, slot) in lines.iter().zip(slots) {
        let first = inputs.parts.len();
        let source = sources[slot].as_ref().map_err(|error| line.blame(error.clone()));
        match (source.and_then(|source| line.parts(&source.parts)), stand_in) {
            (Ok(parts), _) => inputs.parts.extend(parts),
            (Err(error), None) => return Err(error),
            (Err(error), Some(part)) => {
                inputs.unread.push((first, error));
                let line = OrderLine { item: None, ..line.clone() };
                inputs.parts.extend(line.parts(&[part.clone().times(1)])?);
            }
        }
        ranges.push(first..inputs.parts.len());
        if inputs.parts.len() > limits::INSTANCES {
            let message =
                format!("there are more than {} parts; divide the job", limits::INSTANCES);
            return Err(line.blame(Error::new(&line.file, message)));
        }
    }
    let sources: Vec<Source> = sources.into_iter().map(Result::unwrap_or_default).collect();
    for part in inputs.parts.iter_mut().filter(|_| options.colours_in_names) {
        part.colour = part.colour.take().or_else(|| named_colour(part));
    }
    for pin in inputs.pins.iter_mut().flatten() {
        pin.part = only_part(&lines[pin.part], &ranges[pin.part])?;
    }
    let files: Vec<PathBuf> = distinct.iter().map(|(line, _)| line.file.clone()).collect();
    inputs.warnings.extend(sources.iter().flat_map(|source| source.warnings.clone()));
    for units in [Units::Inches, Units::Metres, Units::Millimetres] {
        inputs.warnings.extend(unit_guess::warning(units, &files, &sources));
    }
    inputs.warnings.extend(open_meshes(&files, &sources));
    drawing::are_flat(&inputs.parts)?;
    adopt_strip(&files, &sources, &mut inputs.settings)?;
    inputs.files.extend(files);
    if let Some(origin) = &inputs.job_file {
        let warning = origin.migrate_pins(&inputs.settings, &inputs.parts, &mut inputs.pins)?;
        inputs.warnings.extend(warning);
    }
    Ok(inputs)
}

/// Voron's marks for parts that are not of the main colour.
fn named_colour(part: &Part) -> Option<String> {
    let marks = [("[a]", "accent"), ("[c]", "clear"), ("[o]", "opaque")];
    let names =
        [part.name.to_lowercase(), crate::paths::stem(Path::new(&part.source)).to_lowercase()];
    let is_marked = |(mark, _): &(&str, &str)| names.iter().any(|name| name.starts_with(mark));
    marks.into_iter().find(is_marked).map(|(_, colour)| colour.into())
}

/// A file, and how to read it.
type FileToRead<'a> = (&'a OrderLine, ReadOptions);

/// The files to read, and for each line the index of the one that serves it.
fn distinct_files<'a>(
    lines: &'a [OrderLine],
    options: &ReadOptions,
) -> (Vec<FileToRead<'a>>, Vec<usize>) {
    let mut distinct = Vec::new();
    let mut slots = Vec::new();
    let mut known = HashMap::new();
    for line in lines {
        let options = line.options(options);
        let identity = line.file.canonicalize().unwrap_or_else(|_| line.file.clone());
        // The name is part of the key, since a link gives the same mesh another name.
        let key = (identity, line.file.file_name(), options.clone());
        slots.push(*known.entry(key).or_insert_with(|| {
            distinct.push((line, options));
            distinct.len() - 1
        }));
    }
    (distinct, slots)
}

/// Where the first bad file ends the reading, those after it in the list are left empty.
fn read_all(files: &Files, wanted: &[FileToRead], bad: BadFiles) -> Vec<Result<Source, Error>> {
    let first_failure = AtomicUsize::new(usize::MAX);
    let read = |(index, (line, options)): (usize, &FileToRead)| {
        if index > first_failure.load(Relaxed) && bad == BadFiles::Fail {
            return Ok(Source::default());
        }
        let source = part_file::read_from(files, &line.file, options);
        source.inspect_err(|_| _ = first_failure.fetch_min(index, Relaxed))
    };
    wanted.par_iter().enumerate().with_max_len(1).map(read).collect()
}

/// The part that a pin means, of those that its line gave.
fn only_part(line: &OrderLine, parts: &Range<usize>) -> Result<usize, Error> {
    if parts.len() != 1 {
        let message = "a pin needs one part, but this file has several; choose one with `item`";
        return Err(line.blame(Error::new(&line.file, message)));
    }
    Ok(parts.start)
}

/// Opens the folders and lists. The pins that it leaves in `inputs` count lines, not parts.
fn gather(
    files: &Files,
    paths: &[impl AsRef<Path>],
    options: &ReadOptions,
    inputs: &mut Inputs,
) -> Result<Vec<OrderLine>, Error> {
    let mut lines = Vec::new();
    let mut unheeded = Vec::new();
    let expanded: Vec<PathBuf> =
        paths.iter().map(|path| files.expand(path.as_ref())).flatten_ok().try_collect()?;
    for path in expanded.iter().map(PathBuf::as_path) {
        let contents = if files.is_folder(path) {
            folder::open(files, path, options, &mut inputs.warnings)?
        } else if is_table(path) {
            Contents::Order(path.to_owned())
        } else if extension(path) == "ron" {
            add_job(files, path, options, &mut lines, inputs)?;
            continue;
        } else {
            Contents::Parts(vec![path.to_owned()])
        };
        let (mut found, has_quantities) = match contents {
            Contents::Order(path) => {
                let order = order::read(files, &path)?;
                inputs.warnings.extend(order.warnings);
                inputs.files.push(path);
                (order.lines, order.has_quantities)
            }
            Contents::Parts(parts) => {
                let once = |file| OrderLine { file, quantity: 1, ..Default::default() };
                (parts.into_iter().map(once).collect(), false)
            }
        };
        for line in found.iter_mut().filter(|_| !has_quantities) {
            match named_quantity::quantity(&line.file) {
                stated if options.quantities_in_names => line.quantity = stated?.unwrap_or(1),
                Ok(Some(2..)) => unheeded.push(line.file.clone()),
                _ => {}
            }
        }
        lines.append(&mut found);
    }
    if !unheeded.is_empty() {
        let warning = WarningKind::Quantity.warning(format!("{}: taken once", names(&unheeded)));
        let cure = "if the name states a quantity, give `--quantities-in-names`";
        inputs.warnings.push(warning.with_cure(cure));
    }
    Ok(lines)
}

fn add_job(
    files: &Files,
    path: &Path,
    options: &ReadOptions,
    all: &mut Vec<OrderLine>,
    inputs: &mut Inputs,
) -> Result<(), Error> {
    if inputs.job_file.is_some() {
        return Err(Error::new(path, "only one job can be read at a time; leave one out"));
    }
    let JobContents { lines, settings, pins, origin, warnings } = job::read(path)?;
    inputs.pins = pins;
    let mut places = Vec::new();
    for line in lines {
        places.push(all.len());
        all.extend(files_of(files, line, options, &mut inputs.warnings)?);
    }
    inputs.pins.iter_mut().flatten().for_each(|pin| pin.part = places[pin.part]);
    inputs.settings = settings;
    inputs.job_file = Some(origin);
    inputs.warnings.extend(warnings);
    inputs.files.push(path.to_owned());
    Ok(())
}

/// A job's entry that says `recursive` stands for each part in its folder.
fn files_of(
    files: &Files,
    line: OrderLine,
    options: &ReadOptions,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<OrderLine>, Error> {
    if line.recursive.is_none() || !files.is_folder(&line.file) {
        return Ok(vec![line]);
    }
    let contents = folder::open(files, &line.file, &line.options(options), warnings);
    match contents.map_err(|error| line.blame(error))? {
        Contents::Parts(parts) => {
            Ok(parts.into_iter().map(|file| OrderLine { file, ..line.clone() }).collect())
        }
        Contents::Order(order) => {
            let message = "a job cannot name an order; give it beside the job";
            Err(line.blame(Error::new(&order, message)))
        }
    }
}

/// One line for all the files whose meshes have holes.
fn open_meshes(files: &[PathBuf], sources: &[Source]) -> Option<Warning> {
    let is_open = |part: &&Part| part.outline.is_none() && !part.mesh.is_closed();
    let open = files.iter().zip(sources).filter(|(_, it)| it.parts.iter().any(|it| is_open(&it)));
    // The STEP reader names such solids itself.
    let (files, sources): (Vec<_>, Vec<_>) = open.filter(|(file, _)| !is_step(file)).unzip();
    let parts = sources.iter().flat_map(|source| &source.parts).filter(is_open);
    (!files.is_empty()).then(|| {
        let what =
            format!("{}: not watertight, so holes in the surface count as covered", names(files));
        let warning = WarningKind::OpenMesh.warning(what).about(parts.map(|part| &part.name));
        warning.with_cure("repair the mesh if your slicer objects")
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
