//! From a file to what it brings to the bench. All of it is slow, and runs on a worker.

use super::{Document, Instance, Layout, notices::Remarks};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use voxnest_engine::{Part, Warning, WarningKind, samples};
use voxnest_formats::workflow::{BadFiles, Gathered, Request};
use voxnest_formats::{Error, ReadOptions, SavedWork, Settings, suspected_units};

/// A whole job or build, to replace the one on the bench.
#[derive(Clone, Default)]
pub(crate) struct Loaded {
    pub document: Document,
    /// The job file that *Save* writes to.
    pub(super) file: Option<PathBuf>,
    pub(super) remarks: Remarks,
    pub(super) pack_at_once: bool,
    /// The folder of the autosave that this is.
    pub(super) autosave: Option<PathBuf>,
}

pub(crate) fn has_extension(file: &Path, extension: &str) -> bool {
    file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(extension))
}

/// Without the warnings about parts that the table marks, since it has its own words and cures.
pub(super) fn gather(request: Request) -> Result<Gathered, String> {
    let mut gathered = request.gather().map_err(|error| error.to_string())?;
    let is_marked = |part: &&Part| suspected_units(part).is_some();
    let inputs = &mut gathered.inputs;
    let marked: HashSet<&String> =
        inputs.parts.iter().filter(is_marked).map(|it| &it.name).collect();
    inputs.warnings.retain(|warning| match warning.kind {
        WarningKind::OpenMesh => false,
        WarningKind::Units => !warning.parts.iter().all(|name| marked.contains(name)),
        _ => true,
    });
    Ok(gathered)
}

/// As [`gather`], but a bad file does not take the others with it.
pub(super) fn salvage(request: Request) -> Result<Gathered, String> {
    gather(Request { bad_files: BadFiles::StandIn, ..request })
}

impl Document {
    /// Drops the stand-ins, whose indices count from `first`. Returns the messages.
    pub(super) fn drop_unread(&mut self, unread: &[(usize, Error)], first: usize) -> Vec<String> {
        for (index, _) in unread.iter().rev() {
            self.splice(first + index..first + index + 1, Vec::new());
        }
        let mut messages: Vec<String> = unread.iter().map(|(_, error)| error.to_string()).collect();
        messages.dedup();
        messages
    }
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
        let request = Request { overrides: rules, ..request_for(file) };
        let mut loaded = Self::open(file, request, Document::default())?;
        if let Some(message) = loaded.remarks.unread.first() {
            return Err(message.clone());
        }
        let Document { layout, job, .. } = &loaded.document;
        loaded.pack_at_once = !has_extension(file, "3mf")
            && layout.copies().all(|copy| copy.pinned)
            && layout.has_waiting(job);
        Ok(loaded)
    }

    /// The `request` is for this file. The rules of the empty `document` come last.
    pub(super) fn open(file: &Path, request: Request, document: Document) -> Result<Self, String> {
        let mut loaded = Self { document, ..Self::default() };
        if has_extension(file, "3mf") {
            loaded.take_3mf(file, request)?;
        } else {
            loaded.take_job(file, request)?;
        }
        loaded.document.set_cages_aside();
        Ok(loaded)
    }

    pub(super) fn restore(
        job: &Path,
        origin: Option<PathBuf>,
        empty: Document,
    ) -> Result<Self, String> {
        let mut loaded = Self::open(job, request_for(job), empty)?;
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
        // It knows its parts by their path.
        let project = document.slicer_project.as_ref().map(|it| it.path().to_owned());
        let project = project
            .and_then(|path| voxnest_formats::Project::read(&path.canonicalize().ok()?).ok());
        document.slicer_project = project.or(document.slicer_project.take());
        document.trace = document.trace.take().map(direct);
        document.files =
            document.job.parts.iter().map(|part| PathBuf::from(&part.source)).collect();
        Ok(Self { file: origin, autosave: Some(shelf.to_owned()), ..loaded })
    }

    fn take_job(&mut self, file: &Path, mut request: Request) -> Result<(), String> {
        let is_job = has_extension(file, "ron");
        // A job says how to read each of its files, and its builds depend on that.
        if is_job {
            request.options = ReadOptions::default();
        }
        let keeps_volume = !request.overrides.has_volume();
        let gathered = salvage(request)?;
        let unread = gathered.inputs.unread.clone();
        self.remarks = self.document.add(gathered)?;
        if is_job {
            // Save must not take the parts that are left out from the user's file.
            self.file = unread.is_empty().then(|| file.to_owned());
            self.take_saved_work(file, keeps_volume);
        }
        self.remarks.unread = self.document.drop_unread(&unread, 0);
        Ok(())
    }

    fn take_saved_work(&mut self, file: &Path, keeps_volume: bool) {
        let document = &mut self.document;
        match SavedWork::read(file, &document.layout.pinned_job(&document.job)) {
            Ok(work) => {
                document.printer =
                    work.printer_name.filter(|_| keeps_volume).or(document.printer.take());
                if let Some(packing) = work.packing {
                    document.layout = Layout::of(&packing, document.ids.len());
                }
                work.locked.iter().for_each(|&build| document.layout.set_locked(build, true));
                self.remarks.of_job.extend(work.warnings.iter().map(Warning::to_string));
            }
            Err(error) => {
                self.remarks.of_job.push(format!("The saved builds are left out. {error}"))
            }
        }
    }

    /// A slicer's project with a bed is read as `voxnest pack` reads it, and laid as it lies.
    fn take_3mf(&mut self, file: &Path, request: Request) -> Result<(), String> {
        if !voxnest_formats::Project::read(file)
            .is_ok_and(|project| project.volume().is_some() && !project.is_packed())
        {
            return self.take_build(file, request.overrides);
        }
        let document = &mut self.document;
        self.remarks = document.add(gather(request)?)?;
        let plates =
            document.slicer_project.iter().flat_map(|project| project.plates(&document.job));
        document.layout.builds =
            plates.map(|plate| Instance::all(&plate, &document.job.parts)).collect();
        // A slicer drops what floats.
        document
            .place(&document.layout.copies().map(|copy| (copy.id, copy.transform)).collect())?;
        document.moved.clear();
        Ok(())
    }

    /// A build is a top-up with nothing added, whose copies are then unpinned.
    fn take_build(&mut self, file: &Path, rules: Settings) -> Result<(), String> {
        let mut request = Request { overrides: rules.clone(), ..Request::new(Vec::new()) };
        request.top_up.files.push(file.to_owned());
        let mut gathered = gather(request)?;
        let build = &gathered.builds[0];
        let has_own_bed = build.recorded.volume.is_some()
            || gathered.inputs.settings.has_volume() && !rules.has_volume();
        let mut lacks_rules = false;
        if !has_own_bed && self.document.printer.is_none() && rules.printer.is_none() {
            let mut guess = Settings::of(&build.job);
            guess.gap = Some(0.);
            gathered.inputs.settings = gathered.inputs.settings.over(guess);
            lacks_rules = rules.gap.is_none();
        }
        self.remarks = self.document.add(gathered)?;
        if lacks_rules {
            let warning =
                "The file records no rules. Choose a printer or a gap to check it against.";
            self.remarks.of_job.push(warning.into());
        }
        // Packed again, a cage from a file would lose what it holds.
        let layout = &mut self.document.layout;
        let cages: HashSet<_> = layout.copies().filter_map(|copy| copy.cage).collect();
        for copy in layout.builds.iter_mut().flatten() {
            copy.pinned = cages.contains(&copy.unit());
        }
        Ok(())
    }
}

/// Without the steps through other folders, which may go.
fn direct(file: PathBuf) -> PathBuf {
    let folder = file.parent().and_then(|folder| folder.canonicalize().ok());
    folder.zip(file.file_name()).map_or(file.clone(), |(folder, name)| folder.join(name))
}
