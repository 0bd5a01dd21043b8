//! `voxnest pack`

use super::handoff::HandoffArgs;
use super::reading::ReadArgs;
use super::rules::{RuleArgs, no_volume};
use super::run::{self, Outputs};
use super::{CommandResult, Failure, Status, nest, search::SearchArgs, values, writing_time};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;
use voxnest::workflow::{OpenedJob, Output, Request, TopUp};
use voxnest::{Rates, Rotations, SavedWork, Settings, WarningKind};

const EXAMPLES: &str = "\
Examples:
  voxnest pack --sample -o sample.3mf
  voxnest pack parts/ --volume 165x165x300 --gap 3 --time 60 -o build.3mf
  voxnest pack order.csv --printer hp-4200 --max-density 12 -o build.3mf --report build.html
  voxnest pack cup.stl --fill --printer fuse-1+ -o cups.3mf
  voxnest pack clip.stl --copies 80 --printer prusa-mk4 -o plate.3mf
  voxnest pack order.csv --printer bambu-x1c --for bambu --open -o plates.3mf
  voxnest pack project.3mf -o repacked.3mf
  voxnest pack rush.stl --top-up monday.3mf -o tuesday.3mf";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Meshes (.stl, .obj, .3mf), folders or .zip archives of them, orders (.csv, .xlsx) or a job (.ron)
    #[arg(value_name = "INPUT", required_unless_present_any = ["sample", "top_up"])]
    inputs: Vec<PathBuf>,
    /// The build, as .3mf, .stl or PreForm's .form; several builds go to OUT-1, OUT-2 and so on
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Also write a report, as .json, .html or .csv; may be repeated
    #[arg(long, value_name = "FILE")]
    report: Vec<PathBuf>,
    /// A figure for the reports' estimates, such as material_price=62; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    rate: Vec<Rates>,
    /// Also write the job, with these flags' rules, to run it again or open it in the app
    #[arg(long, value_name = "FILE.ron")]
    save_job: Option<PathBuf>,
    /// Pack the built-in sample parts, in their own volume unless one is given
    #[arg(long)]
    sample: bool,
    /// Multiply every quantity
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = values::at_least_one)]
    copies: usize,
    #[command(flatten)]
    reading: ReadArgs,
    /// none, z, 6, 12, 24, free, or angle triples such as "0 0 0; 0 90 0" [default: 24, or z on a plate]
    #[arg(long, value_name = "SET", allow_hyphen_values = true)]
    rotations: Option<Rotations>,
    /// Fill at most this many builds, and list what is left over
    #[arg(long, value_name = "N", value_parser = values::at_least_one)]
    max_builds: Option<usize>,
    /// Pack as many copies as one build holds; of several parts, whole multiples of the order
    #[arg(long, conflicts_with = "max_builds")]
    fill: bool,
    /// On a plate, first put each part on its best face
    #[arg(long)]
    lay_flat: bool,
    /// Give each filament of a project plates of its own
    #[arg(long, conflicts_with = "mix")]
    by_filament: bool,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    cages: CageArgs,
    #[command(flatten)]
    top_up: TopUpArgs,
    #[command(flatten)]
    handoff: HandoffArgs,
    #[command(flatten)]
    search: SearchArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Sinter cages")]
struct CageArgs {
    /// Thickness of the bars [default: 1.5]
    #[arg(long, value_name = "MM", value_parser = values::positive)]
    cage_bar: Option<f64>,
    /// Widest opening [default: from the slimmest part, up to 8]
    #[arg(long, value_name = "MM", value_parser = values::positive)]
    cage_opening: Option<f64>,
    /// Longest side of the inside, unless a part needs more [default: 60]
    #[arg(long, value_name = "MM", value_parser = values::positive)]
    cage_size: Option<f64>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Top-up")]
struct TopUpArgs {
    /// Keep this build's parts and rules, and pack the inputs around them; may be repeated
    #[arg(long, value_name = "BUILD.3mf")]
    top_up: Vec<PathBuf>,
    /// Pack the build's parts of this name again; may be repeated
    #[arg(long, value_name = "NAME", requires = "top_up", conflicts_with = "pin")]
    unpin: Vec<String>,
    /// Keep only the build's parts of this name in place; may be repeated
    #[arg(long, value_name = "NAME", requires = "top_up")]
    pin: Vec<String>,
    /// Let parts that find no room push out pinned ones of a lower priority, the latest due first
    #[arg(long)]
    push_out: bool,
}

pub fn run(args: Args, started: Instant) -> CommandResult {
    args.search.prepare()?;
    let args = Arc::new(args);
    let shared = args.clone();
    let opened = run::unless_stopped(move || shared.read_job(), super::progress::was_stopped)?;
    let Some(mut opened) = opened else { return Ok(Status::LeftOver) };
    let job = &mut opened.job;
    job.warnings.extend(args.search.used_up_by_reading(started));
    nest::refuse_flat(&job.parts, &args.output)?;
    let printer = job.machine.printer.as_deref();
    if let Some(name) = args.rules.material.as_ref().and(job.material.as_ref())
        && printer.is_none_or(|printer| printer.materials.is_empty())
    {
        let what = format!("no profile has figures for the material {name}, so it is only a label");
        job.warnings.push(WarningKind::Setting.warning(what));
    }
    let preform = args.handoff.preform(printer, &args.output)?;
    let delivery = args.handoff.plan(&mut opened, &args.output)?;
    let outputs = Outputs {
        builds: match preform {
            Some(preform) => Output::Form(args.output.clone(), preform),
            None => Output::Builds(args.output.clone(), delivery.handoff.clone()),
        },
        copies: delivery.parts_folder.clone(),
        reports: args.report.clone(),
    };
    run::check(&opened, &outputs)?;
    if let Some(folder) = &outputs.copies {
        Output::Copies(folder.clone()).check(&args.other_files(&opened))?;
    }
    if let Some(path) = &args.save_job {
        voxnest::check_output(path, &opened.files)?;
        SavedWork { trace: opened.trace.clone(), ..SavedWork::default() }
            .write(&opened.job, path)?;
    }

    let reserve = writing_time::estimate(&opened.job, &args.output, &args.report, &delivery);
    let (status, files) = run::pack_and_write(opened, &outputs, &args.search, started, reserve)?;
    delivery.open(&files)?;
    Ok(status)
}

impl Args {
    fn read_job(&self) -> Result<OpenedJob, Failure> {
        let sample = self.sample.then(voxnest::samples::job);
        let mut request = Request::new(self.inputs.clone());
        request.options = self.reading.options();
        request.samples = sample.iter().flat_map(|job| job.parts.clone()).collect();
        request.overrides = self.settings()?;
        request.top_up = TopUp {
            files: self.top_up.top_up.clone(),
            pin: self.top_up.pin.clone(),
            unpin: self.top_up.unpin.clone(),
        };
        self.handoff.add_to(&mut request, &self.output);

        let mut gathered = request.gather()?;
        run::multiply(&mut gathered, self.copies);
        gathered.inputs.files.extend(self.rules.printer_file());
        let fallback = match &sample {
            _ if gathered.inputs.settings.has_volume() => Settings::default(),
            Some(sample) => Settings::of(sample),
            None => return Err(no_volume()),
        };
        Ok(gathered.into_job(fallback)?)
    }

    fn settings(&self) -> Result<Settings, Failure> {
        Ok(Settings {
            rotations: self.rotations.clone(),
            max_builds: self.max_builds,
            fill: self.fill.then_some(true),
            lay_flat: self.lay_flat.then_some(true),
            by_filament: self.by_filament.then_some(true),
            push_out: self.top_up.push_out.then_some(true),
            cage_bar: self.cages.cage_bar,
            cage_opening: self.cages.cage_opening,
            cage_size: self.cages.cage_size,
            rates: values::merged(&self.rate),
            trace: self.search.trace.clone(),
            ..self.rules.settings()?
        })
    }

    /// All that is read or written, besides the folder of copies.
    fn other_files(&self, opened: &OpenedJob) -> Vec<PathBuf> {
        let mut files = [&opened.files[..], &self.report].concat();
        files.push(self.output.clone());
        files.extend(self.save_job.clone());
        files.extend(opened.trace.clone());
        files
    }
}
