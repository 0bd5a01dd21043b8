//! From a file to what it brings to the bench. All of it is slow, and runs on a worker.

use super::{Document, Layout};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use voxnest_engine::{Part, samples};
use voxnest_formats::workflow::{Gathered, Request};
use voxnest_formats::{SavedWork, Settings, Units};

/// A whole job or build, to replace the one on the bench.
#[derive(Clone)]
pub(crate) struct Loaded {
    pub(super) document: Document,
    /// The job file that *Save* writes to.
    pub(super) file: Option<PathBuf>,
    pub(super) warnings: Vec<String>,
    pub(super) pack_at_once: bool,
    /// The folder of the autosave that this is.
    pub(super) autosave: Option<PathBuf>,
}

pub(super) fn has_extension(file: &Path, extension: &str) -> bool {
    file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(extension))
}

pub(super) fn gather(request: Request) -> Result<Gathered, String> {
    let mut gathered = request.gather().map_err(|error| error.to_string())?;
    // The table marks those parts, and has its own words and cures.
    let is_in_table = |warning: &str| {
        ["tiny when read as mm", "not watertight"].iter().any(|words| warning.contains(words))
    };
    gathered.inputs.warnings.retain(|warning| !is_in_table(warning));
    Ok(gathered)
}

pub(super) fn request_for(file: &Path) -> Request {
    Request::new(vec![file.to_owned()])
}

pub(super) fn sample_request() -> Request {
    let job = samples::job();
    Request { overrides: Settings::of(&job), samples: job.parts, ..Request::new(Vec::new()) }
}

impl Loaded {
    /// A packed 3MF or a saved packing as it lies, or else a job to pack at once.
    pub fn for_viewing(file: &Path, rules: Settings) -> Result<Self, String> {
        let mut loaded = Self::open(file, rules, Document::default())?;
        let Document { layout, job, .. } = &loaded.document;
        loaded.pack_at_once =
            layout.copies().all(|copy| copy.pinned) && layout.waiting(job).iter().any(|&n| n > 0);
        Ok(loaded)
    }

    pub fn search_for(&mut self, seconds: f64) {
        self.document.seconds = seconds;
    }

    /// `rules` come before the file's, and those of the empty `document` after them.
    pub(super) fn open(file: &Path, rules: Settings, document: Document) -> Result<Self, String> {
        let mut loaded = Self {
            document,
            file: None,
            warnings: Vec::new(),
            pack_at_once: false,
            autosave: None,
        };
        if has_extension(file, "3mf") {
            loaded.take_build(file, rules)?;
        } else {
            loaded.take_job(file, rules)?;
        }
        loaded.document.set_cages_aside();
        Ok(loaded)
    }

    pub(super) fn restore(
        job: &Path,
        origin: Option<PathBuf>,
        empty: Document,
    ) -> Result<Self, String> {
        let mut loaded = Self::open(job, Settings::default(), empty)?;
        let (document, shelf) = (&mut loaded.document, job.parent().unwrap_or(job));
        // The autosave will be deleted, so no later save may point into it.
        for part in document.job.parts.iter_mut().chain(&mut document.layout.cages) {
            let source = Path::new(&part.source).canonicalize().unwrap_or_default();
            let is_shelved = shelf.canonicalize().is_ok_and(|shelf| source.starts_with(shelf));
            if is_shelved {
                part.source.clear();
            } else if source.is_file() {
                part.source = source.display().to_string();
            }
        }
        document.settings.trace = document.settings.trace.take().map(direct);
        document.files =
            document.job.parts.iter().map(|part| PathBuf::from(&part.source)).collect();
        Ok(Self { file: origin, autosave: Some(shelf.to_owned()), ..loaded })
    }

    fn take_job(&mut self, file: &Path, rules: Settings) -> Result<(), String> {
        let keeps_volume = !states_volume(&rules);
        let document = &mut self.document;
        self.warnings = document.add(gather(Request { overrides: rules, ..request_for(file) })?)?;
        if !has_extension(file, "ron") {
            return Ok(());
        }
        self.file = Some(file.to_owned());
        match SavedWork::read(file, &document.layout.pinned_job(&document.job)) {
            Ok(work) => {
                document.printer =
                    work.printer_name.filter(|_| keeps_volume).or(document.printer.take());
                if let Some(packing) = work.packing {
                    document.layout = Layout::of(&packing, document.ids.len());
                }
                self.warnings.extend(work.warnings);
            }
            Err(error) => self.warnings.push(format!("The saved builds are left out. {error}")),
        }
        Ok(())
    }

    /// A build is a top-up with nothing added, whose copies are then unpinned.
    fn take_build(&mut self, file: &Path, rules: Settings) -> Result<(), String> {
        let mut request = Request { overrides: rules.clone(), ..Request::new(Vec::new()) };
        request.top_up.files.push(file.to_owned());
        let mut gathered = gather(request)?;
        let plate = &gathered.plates[0];
        let has_own_bed = plate.has_settings || gathered.has_volume() && !states_volume(&rules);
        if !has_own_bed && self.document.printer.is_none() && rules.printer.is_none() {
            let mut guess = Settings::of(&plate.packing.job);
            guess.gap = Some(0.);
            gathered.inputs.settings = gathered.inputs.settings.over(guess);
            if rules.gap.is_none() {
                gathered.inputs.warnings.push(format!(
                    "{}: it records no rules. Choose a printer or a gap to check the build against.",
                    file.display()
                ));
            }
        }
        self.warnings = self.document.add(gathered)?;
        // Packed again, a cage from a file would lose what it holds.
        let layout = &mut self.document.layout;
        let cages: HashSet<_> = layout.copies().filter_map(|copy| copy.cage).collect();
        for copy in layout.builds.iter_mut().flatten() {
            copy.pinned = cages.contains(&copy.unit());
        }
        Ok(())
    }
}

fn states_volume(rules: &Settings) -> bool {
    rules.volume.is_some() || rules.printer.is_some()
}

/// Without the steps through other folders, which may go.
fn direct(file: PathBuf) -> PathBuf {
    let folder = file.parent().and_then(|folder| folder.canonicalize().ok());
    folder.zip(file.file_name()).map_or(file.clone(), |(folder, name)| folder.join(name))
}

/// The part as its file gives it in another unit, with its rules.
pub(super) fn in_units(part: &Part, units: Units) -> Result<Vec<Part>, String> {
    let shape = |part: &Part| {
        let size = part.mesh.bounds().size();
        (size[0] / (size[0] + size[1]), part.name.clone())
    };
    let mut request = request_for(Path::new(&part.source));
    request.options.units = Some(units);
    let mut found = gather(request)?.inputs.parts;
    let is_it = |other: &Part| (shape(other).0 - shape(part).0).abs() < 0.01;
    found.retain(is_it);
    let named = found.iter().find(|other| shape(other).1 == part.name);
    let new = named.or(found.first().filter(|_| found.len() == 1)).ok_or_else(|| {
        format!("{}: {} is no longer one of its parts; add the file again", part.source, part.name)
    })?;
    let mut part = part.clone();
    (part.mesh, part.outline) = (new.mesh.clone(), new.outline.clone());
    Ok(vec![part])
}

/// The part's separate bodies, each with its rules.
pub(super) fn bodies(part: &Part) -> Result<Vec<Part>, String> {
    let meshes = part.mesh.split();
    if meshes.len() < 2 {
        return Err(format!("{} is one body, so there is nothing to split.", part.name));
    }
    let body = |(mesh, number): (voxnest_engine::Mesh, usize)| {
        let mut body = part.clone();
        (body.name, body.mesh) = (format!("{}-{number}", part.name), mesh.into());
        body
    };
    Ok(meshes.into_iter().zip(1..).map(body).collect())
}
