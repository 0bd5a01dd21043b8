//! `voxnest nest`

use super::reading::CommonReadArgs;
use super::run::{self, Outputs};
use super::{CommandResult, Failure, Status, search::SearchArgs, values};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};
use voxnest::workflow::{OpenedJob, Output, Request, is_drawing};
use voxnest::{Job, Part, Rates, Rotations, Settings, Volume, WarningKind};

const EXAMPLES: &str = "\
Examples:
  voxnest nest bracket.dxf --copies 40 --strip 600 -o strip.dxf
  voxnest nest order.csv --sheet 1220x610 --gap 3 --margin 5 -o sheet.svg --report sheets.html
  voxnest nest shirts.json --gap 0 --time 60 -o shirts.dxf";

/// Seconds to write one triangle's share of an outline, on the slow side.
const WRITING: f64 = 0.5e-6;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Drawings (.dxf, .svg), folders or .zip archives of them, orders (.csv, .xlsx), a job (.ron) or an instance (.json)
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    /// The layout, as .dxf or .svg; several sheets go to OUT-1, OUT-2 and so on
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Also write a report, as .json, .html or .csv; may be repeated
    #[arg(long, value_name = "FILE")]
    report: Vec<PathBuf>,
    /// A figure for the HTML report's estimates, such as stock_price=45; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    rate: Vec<Rates>,
    /// Multiply every quantity
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = values::at_least_one)]
    copies: usize,
    #[command(flatten)]
    reading: CommonReadArgs,
    #[command(flatten)]
    stock: StockArgs,
    #[command(flatten)]
    search: SearchArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Stock and rules")]
struct StockArgs {
    /// Use the shortest length of a strip this wide, in mm
    #[arg(long, value_name = "WIDTH", value_parser = values::positive, allow_negative_numbers = true)]
    strip: Option<f64>,
    /// Use the fewest sheets of this size, in mm
    #[arg(long, value_name = "XxY", value_parser = sheet, conflicts_with = "strip")]
    sheet: Option<Volume>,
    /// Least distance between two parts [default: 2]
    #[arg(long, value_name = "MM", value_parser = values::distance, allow_negative_numbers = true)]
    gap: Option<f64>,
    /// Least distance to the stock's edge [default: 0]
    #[arg(long, value_name = "MM", value_parser = values::distance, allow_negative_numbers = true)]
    margin: Option<f64>,
    /// 1 (none), 2, 4 (z), 8 (with mirror images), free, or triples such as "0 0 0; 0 0 45" [default: 4]
    #[arg(long, value_name = "SET", value_parser = flat_rotations, allow_hyphen_values = true)]
    rotations: Option<Rotations>,
    /// Fill at most this many sheets, and list what is left over
    #[arg(long, visible_alias = "max-sheets", value_name = "N", value_parser = values::at_least_one)]
    max_builds: Option<usize>,
    /// Nest as many copies as one sheet holds; of several parts, whole multiples of the order
    #[arg(long, conflicts_with_all = ["max_builds", "strip"])]
    fill: bool,
    /// Accepted as in `pack`; flat parts always lift out
    #[arg(long, hide = true)]
    allow_interlock: bool,
}

pub fn run(args: Args, started: Instant) -> CommandResult {
    args.search.prepare()?;
    if !is_drawing(&args.output) {
        let wrong = "a layout is written as .dxf or .svg; change the extension";
        return Err(format!("{}: {wrong}", args.output.display()).into());
    }
    let args = Arc::new(args);
    let shared = args.clone();
    let opened = run::unless_stopped(move || shared.read_job(), super::progress::was_stopped)?;
    let Some(mut opened) = opened else { return Ok(Status::LeftOver) };
    opened.job.warnings.extend(args.search.used_up_by_reading(started));
    let outputs = Outputs {
        builds: Output::Builds(args.output.clone(), None),
        copies: None,
        reports: args.report.clone(),
    };
    run::check(&opened, &outputs)?;
    let reserve = args.writing_time(&opened.job);
    Ok(run::pack_and_write(opened, &outputs, &args.search, started, reserve)?.0)
}

/// Sends those who give `pack` a drawing, or ask it for one, here.
pub fn refuse_flat(parts: &[Part], output: &Path) -> Result<(), Failure> {
    if let Some(flat) = parts.iter().find(|part| part.outline.is_some()) {
        let file = &flat.source;
        return Err(format!("{file}: it is a drawing, not a mesh; use `voxnest nest`").into());
    } else if is_drawing(output) {
        let wrong = "a build is written as .3mf or .stl; change the extension";
        return Err(format!("{}: {wrong}", output.display()).into());
    }
    Ok(())
}

impl Args {
    fn read_job(&self) -> Result<OpenedJob, Failure> {
        let mut request = Request::new(self.inputs.clone());
        request.options = self.reading.options();
        request.options.prefer_drawings = true;
        request.overrides = self.settings();
        let mut gathered = request.gather()?;
        run::multiply(&mut gathered, self.copies);

        let inputs = &mut gathered.inputs;
        if let Some(solid) = inputs.parts.iter().find(|part| part.outline.is_none()) {
            let file = &solid.source;
            return Err(format!("{file}: it is a mesh, not a drawing; use `voxnest pack`").into());
        }
        if inputs.settings.volume.is_none() {
            return Err(Failure::usage("no stock is given; add --strip 600 or --sheet 1220x610"));
        }
        if self.stock.rotations.is_some()
            && inputs.parts.iter().all(|part| part.rotations.is_some())
        {
            let warning = "--rotations has no effect, since every part brings its own angles";
            inputs.warnings.push(WarningKind::Setting.warning(warning));
        }
        Ok(gathered.into_job(Settings::default())?)
    }

    fn settings(&self) -> Settings {
        Settings {
            volume: self.stock.sheet.clone().or(self.stock.strip.map(Volume::strip)),
            gap: self.stock.gap,
            margin: self.stock.margin,
            rotations: self.stock.rotations.clone(),
            max_builds: self.stock.max_builds,
            fill: self.stock.fill.then_some(true),
            rates: values::merged(&self.rate),
            trace: self.search.trace.clone(),
            ..Settings::default()
        }
    }

    fn writing_time(&self, job: &Job) -> Duration {
        let triangles = |part: &Part| part.mesh.triangles().len() as f64 * part.quantity as f64;
        let seconds = job.parts.iter().map(triangles).sum::<f64>() * WRITING;
        Duration::try_from_secs_f64(seconds * (1 + self.report.len()) as f64).unwrap_or_default()
    }
}

fn sheet(text: &str) -> Result<Volume, &'static str> {
    let sides = text.split_once(['x', 'X', '×']);
    match sides.map(|(x, y)| (values::positive(x), values::positive(y))) {
        Some((Ok(x), Ok(y))) => Ok(Volume::sheet(x, y)),
        _ => Err("give two sizes above zero in mm, such as 1220x610"),
    }
}

fn flat_rotations(text: &str) -> Result<Rotations, &'static str> {
    let lies_flat = |[a, b, _]: &[f64; 3]| a % 180. == 0. && b % 180. == 0.;
    let rotations = text.parse().ok().filter(|rotations| match rotations {
        Rotations::None
        | Rotations::Half
        | Rotations::Z
        | Rotations::Mirrored
        | Rotations::Free => true,
        Rotations::Listed(triples) => triples.iter().all(lies_flat),
        _ => false,
    });
    rotations.ok_or(
        "give 1, 2, 4, 8 (with mirror images), free, or turns about Z such as \"0 0 0; 0 0 45\"",
    )
}
