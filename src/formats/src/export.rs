//! Verified builds, as files for a slicer.

use crate::atomic::{Sink, Staged, check_output, folder_of};
use crate::paths::{entries, extension, stem};
use crate::{Error, drawing, mesh, text, threemf};
use itertools::Itertools;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use voxnest_engine::{Job, Mode, Verified, Warning};

/// How an STL build that voxnest wrote says so.
pub(crate) const STL_TITLE: &str = "voxnest build, in millimetres";

/// What [`export`] left on disk.
#[derive(Clone, Debug)]
pub struct Exported {
    /// The file of each build, in order. Builds that are plates of one file repeat its name.
    pub files: Vec<PathBuf>,
    /// Builds of an earlier run under the same name, which this one did not replace.
    pub stale: Vec<PathBuf>,
    /// What the user should know before opening the files.
    pub warnings: Vec<Warning>,
}

#[derive(Clone, Copy)]
enum Format {
    ThreeMf,
    Stl,
    Dxf,
    Svg,
}

impl Format {
    fn of(path: &Path) -> Result<Self, Error> {
        match extension(path).as_str() {
            "3mf" => Ok(Self::ThreeMf),
            "stl" => Ok(Self::Stl),
            "dxf" => Ok(Self::Dxf),
            "svg" => Ok(Self::Svg),
            _ => Err(Error::new(
                path,
                "a build is written as .3mf or .stl, and flat parts as .dxf or .svg; \
                 change the extension",
            )),
        }
    }

    fn of_job(path: &Path, job: &Job) -> Result<Self, Error> {
        let format = Self::of(path)?;
        let is_flat =
            job.mode() == Mode::Sheet && job.parts.iter().all(|part| part.outline.is_some());
        let message = match (is_flat, matches!(format, Self::Dxf | Self::Svg)) {
            (true, false) => "flat parts are written as .dxf or .svg; change the extension",
            (false, true) => "a build is written as .3mf or .stl; change the extension",
            _ => return Ok(format),
        };
        Err(Error::new(path, message))
    }
}

/// Writes a 3MF or a binary STL, or for flat parts a DXF or an SVG, by the extension. Several builds
/// go to `NAME-1.3mf`, `NAME-2.3mf` and so on.
/// No file is replaced until all are complete, and no part's source ever is.
pub fn export(verified: &Verified, path: &Path) -> Result<Exported, Error> {
    let (job, builds) = (&verified.packing().job, &verified.packing().builds);
    let format = Format::of_job(path, job)?;
    write_files(path, builds.len(), &sources(job), |sink, index| {
        let build = &builds[index];
        match format {
            Format::ThreeMf => threemf::write(sink, job, build),
            Format::Dxf => sink.write_all(drawing::to_dxf(job, build).as_bytes()),
            Format::Svg => sink.write_all(drawing::to_svg(job, build).as_bytes()),
            Format::Stl => {
                let copies = build.placements.iter();
                let meshes = copies.map(|copy| (&*job.parts[copy.part].mesh, copy.transform));
                mesh::write_stl(sink, STL_TITLE, &meshes.collect::<Vec<_>>())
            }
        }
    })
}

/// Writes so many files under the name `path`, all or none, and never over one of the `inputs`.
pub(crate) fn write_files(
    path: &Path,
    count: usize,
    inputs: &[PathBuf],
    content: impl Fn(&mut Sink, usize) -> io::Result<()>,
) -> Result<Exported, Error> {
    let files = build_files(path, count);
    let mut staged = Vec::new();
    for (index, file) in files.iter().enumerate() {
        check_output(file, inputs)?;
        staged.push(Staged::write(file, |sink| content(sink, index))?);
    }
    staged.into_iter().try_for_each(Staged::commit)?;
    let mut stale = namesakes(path);
    stale.retain(|file| !files.contains(file) && is_our_build(file));
    Ok(Exported { files, stale, warnings: Vec::new() })
}

/// Checks before a long search that [`export`] can write to `path`, however many builds there
/// will be, without replacing one of the `inputs`.
pub(crate) fn check_export(path: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
    Format::of(path)?;
    check_output(path, inputs)?;
    namesakes(path).iter().try_for_each(|file| {
        check_output(file, inputs).map_err(|mut error| {
            error.message += &format!(" (several builds of {} take this name)", path.display());
            error
        })
    })
}

/// The files that the job's parts came from.
pub(crate) fn sources(job: &Job) -> Vec<PathBuf> {
    job.parts.iter().map(|part| &part.source).dedup().map(PathBuf::from).collect()
}

/// The names of so many builds.
pub(crate) fn build_files(path: &Path, count: usize) -> Vec<PathBuf> {
    if count == 1 {
        vec![path.to_owned()]
    } else {
        (1..=count).map(|n| numbered(path, n)).collect()
    }
}

fn numbered(path: &Path, number: usize) -> PathBuf {
    let mut name = OsString::from(path.file_stem().unwrap_or_default());
    name.push(format!("-{number}."));
    name.push(path.extension().unwrap_or_default());
    path.with_file_name(name)
}

/// The existing files that some run with this output could have written.
pub(crate) fn namesakes(path: &Path) -> Vec<PathBuf> {
    let lead = stem(path) + "-";
    let number = |file: PathBuf| stem(&file).strip_prefix(&lead)?.parse::<usize>().ok();
    let numbers = entries(folder_of(path)).filter_map(number).filter(|it| *it > 0).sorted().dedup();
    let numbered = numbers.map(|number| numbered(path, number));
    [path.to_owned()].into_iter().chain(numbered).filter(|file| file.exists()).collect()
}

/// Whether [`export`] wrote this file.
pub(crate) fn is_our_build(path: &Path) -> bool {
    let Some(Ok(file)) = path.is_file().then(|| File::open(path)) else { return false };
    match Format::of(path) {
        Ok(Format::ThreeMf) => threemf::is_our_build(file),
        Ok(Format::Stl) => text::start(file, STL_TITLE.len()) == STL_TITLE,
        Ok(Format::Dxf | Format::Svg) => text::start(file, 100).contains(drawing::MARK),
        Err(_) => false,
    }
}
