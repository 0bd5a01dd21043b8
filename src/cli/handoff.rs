//! The flags that hand a build to another program.

use super::{Failure, events, values};
use std::path::{Path, PathBuf};
use voxnest::workflow::{OpenedJob, PreForm, Request, extension};
use voxnest::{Handoff, Installed, Plates, Printer, Project, Slicer, WarningKind};

const PLATES: &[(&str, Plates)] = &[("together", Plates::Together), ("apart", Plates::Apart)];

#[derive(Clone, Copy, PartialEq)]
enum Target {
    Slicer(Slicer),
    PreForm,
    /// The default 3MF.
    Generic,
}

impl Target {
    fn choices() -> Vec<(&'static str, Self)> {
        let slicers = Slicer::ALL.iter().map(|&slicer| (slicer.word(), Self::Slicer(slicer)));
        slicers.chain([("preform", Self::PreForm), ("generic", Self::Generic)]).collect()
    }

    fn slicer(self) -> Option<Slicer> {
        if let Self::Slicer(slicer) = self { Some(slicer) } else { None }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Hand-off")]
pub struct HandoffArgs {
    /// Write the file that this slicer keeps as packed [default: a project's own, or generic]
    #[arg(long = "for", value_name = "SLICER", value_parser = values::choice(&Target::choices()))]
    target: Option<Target>,
    /// Give the build this slicer project's printer and print settings
    #[arg(long, value_name = "PROJECT.3mf")]
    settings_from: Option<PathBuf>,
    /// Several builds as plates of one file, or as a file each [default: together for orca and bambu]
    #[arg(long, value_parser = values::choice(PLATES))]
    plates: Option<Plates>,
    /// Start the slicer on the result; without --for, the first one that is installed
    #[arg(long)]
    open: bool,
    /// Also write one STL for each part, where it was packed, for powder printers' software
    #[arg(long, value_name = "FOLDER")]
    stl_per_part: Option<PathBuf>,
    /// The port of a PreFormServer that runs on this computer [default: start VOXNEST_PREFORM]
    #[arg(long, value_name = "PORT")]
    preform_port: Option<u16>,
}

/// What happens to the build, checked before the search.
pub struct Delivery {
    pub handoff: Option<Handoff>,
    opener: Option<Installed>,
    pub parts_folder: Option<PathBuf>,
}

impl HandoffArgs {
    /// Says which project to use, and for which slicers the output may be.
    pub fn add_to(&self, request: &mut Request, output: &Path) {
        request.settings_from = self.settings_from.clone();
        if extension(output) != "3mf" {
            request.slicers.clear();
        } else if let Some(target) = self.target {
            request.slicers = Vec::from_iter(target.slicer());
        }
    }

    /// An output that ends in .form asks for it too.
    pub fn preform(
        &self,
        printer: Option<&Printer>,
        output: &Path,
    ) -> Result<Option<PreForm>, Failure> {
        if !self.target.map_or(extension(output) == "form", |target| target == Target::PreForm) {
            return match self.preform_port {
                Some(_) => Err(Failure::usage("--preform-port is for PreForm; add --for preform")),
                None => Ok(None),
            };
        }
        if self.open || self.settings_from.is_some() || self.plates.is_some() {
            return Err(Failure::usage(
                "--open, --settings-from and --plates do not apply to PreForm; drop them",
            ));
        }
        Ok(Some(PreForm::new(printer, self.preform_port)?))
    }

    /// Also makes the job's warnings those that hold for this delivery.
    pub fn plan(&self, opened: &mut OpenedJob, output: &Path) -> Result<Delivery, Failure> {
        let (job, project) = (&mut opened.job, opened.project.as_ref());
        let is_3mf = extension(output) == "3mf";
        let is_asked = self.settings_from.is_some();
        let goes_back = |project: &Project| project.can_hold(job) || project.is_packed();
        let own = project.filter(|project| is_asked || is_3mf && goes_back(project));
        let mut slicer = self.target.map_or(own.map(Project::slicer), Target::slicer);
        let opener = self.open.then(|| self.opener(slicer)).transpose()?;
        if self.target.is_none() && is_3mf {
            slicer = opener.as_ref().map(|opener| opener.slicer).or(slicer);
        }
        if slicer.is_none() && (is_asked || self.plates == Some(Plates::Together)) {
            return Err(Failure::usage(
                "--settings-from and --plates together are for a slicer; name it with --for",
            ));
        }
        let fits =
            |project: &Project| slicer.is_some_and(|it| it.reads_projects_of(project.slicer()));
        let handoff = slicer.map(|slicer| Handoff {
            slicer,
            project: project.filter(|project| is_asked || fits(project)).cloned(),
            plates: self.plates,
        });
        if let Some(project) = project.filter(|it| !fits(it) && is_3mf && self.target.is_none()) {
            let lost = WarningKind::Output.warning("its settings are not carried into the build");
            job.warnings.push(lost.in_file(project.path()).with_cure(
                "to keep them, pack it with --mode plate, and to keep a stack in a slicer, \
                 name it with --for",
            ));
        } else if let Some(file) = &opened.for_a_slicer
            && is_3mf
            && slicer.is_none()
            && self.target.is_none()
        {
            let plain = WarningKind::Output.warning("it is for a slicer, and the output is not");
            job.warnings.push(plain.in_file(file).with_cure("give --for again"));
        }
        if handoff.as_ref().is_some_and(|handoff| handoff.repacked(job).is_some()) {
            if self.plates == Some(Plates::Apart) {
                return Err(Failure::usage(
                    "a repacked project stays one file; drop --plates apart, or add --for generic",
                ));
            }
            opened.expect_repacking();
        }
        Ok(Delivery { handoff, opener, parts_folder: self.stl_per_part.clone() })
    }

    fn opener(&self, wanted: Option<Slicer>) -> Result<Installed, Failure> {
        let Some(wanted) = wanted else { return Ok(Slicer::find_any()?) };
        let is_sibling =
            |it: &Installed| self.target.is_none() && it.slicer.reads_projects_of(wanted);
        Ok(wanted
            .find()
            .or_else(|error| Slicer::installed().into_iter().find(is_sibling).ok_or(error))?)
    }
}

impl Delivery {
    /// Opens only the first file, since a slicer would put several onto one bed.
    pub fn open(&self, files: &[PathBuf]) -> Result<(), Failure> {
        if let (Some(opener), Some(first)) = (&self.opener, files.first()) {
            opener.open(first)?;
            let rest =
                if files.last() == Some(first) { "" } else { "; open the others from there" };
            events::say(format!("Opening {} in {}{rest}.", first.display(), opener.slicer));
        }
        Ok(())
    }
}
