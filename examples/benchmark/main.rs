//! Heights, counts and plates against time, on real kits and on public instances.
//!
//! `cargo run --release --no-default-features --example benchmark -- DATA --time 60 --seeds 3`

mod cases;
mod plot;

use cases::{Case, Figure};
use clap::Parser;
use std::{error::Error, path::PathBuf, sync::Mutex, time::Duration, time::Instant};
use voxnest::{Budget, Mode, Options, Packing, Rotations, Settings, Strategy, Watch};

type Fallible<T> = Result<T, Box<dyn Error>>;

/// The shares of a run at which its figure is printed.
const MARKS: [f64; 3] = [0.1, 0.3, 0.6];

#[derive(Parser)]
struct Arguments {
    /// The folder with kits/, cases/series/, paper/ and benchmarks/
    data: PathBuf,
    /// Run only the cases whose names contain one of these, such as kits/ or 2d/swim
    only: Vec<String>,
    /// Seconds for each run
    #[arg(long, default_value_t = 10.)]
    time: f64,
    /// An amount of work for each run, instead of a time
    #[arg(long, conflicts_with = "time")]
    effort: Option<u64>,
    /// Runs of each case; the figures are their means
    #[arg(long, default_value_t = 3)]
    seeds: u32,
    /// Measure the genetic algorithm instead of the default strategy
    #[arg(long)]
    genetic: bool,
    /// Another set of rotations than each case's own
    #[arg(long)]
    rotations: Option<Rotations>,
    /// A cap on density, in per cent
    #[arg(long)]
    max_density: Option<f64>,
    /// A cap on the melted area of a layer, in mm²
    #[arg(long)]
    max_layer_area: Option<f64>,
    /// Overrides a value of the engine's tuning.rs, such as beam.widest=100; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Write the last build of each case here, for other programs to check
    #[arg(long)]
    builds: Option<PathBuf>,
    /// Draw each figure over its reference against time into this SVG file
    #[arg(long)]
    plot: Option<PathBuf>,
}

impl Arguments {
    fn settings(&self) -> Settings {
        Settings {
            rotations: self.rotations.clone(),
            max_density: self.max_density.map(|percent| percent / 100.),
            max_layer_area: self.max_layer_area,
            ..Settings::default()
        }
    }

    fn options(&self) -> Fallible<Options> {
        let mut options = Options::default();
        let time = Budget::Time(Duration::try_from_secs_f64(self.time)?);
        options.budget = Some(self.effort.map_or(time, Budget::Effort));
        options.strategy = if self.genetic { Strategy::Genetic } else { Strategy::Auto };
        for assignment in &self.set {
            let (name, value) = assignment.split_once('=').ok_or("--set takes NAME=VALUE")?;
            options.tune(name, value.parse()?)?;
        }
        Ok(options)
    }
}

/// Seconds since the start, and the figure from then on.
type Trace = Vec<(f64, f64)>;

struct Recorder {
    start: Instant,
    figure: Figure,
    trace: Mutex<Trace>,
}

impl Watch for Recorder {
    fn improved(&self, best: &Packing) {
        let point = (self.start.elapsed().as_secs_f64(), self.figure.of(best));
        self.trace.lock().unwrap().push(point);
    }
}

struct Run {
    trace: Trace,
    result: f64,
    density: f64,
    seconds: f64,
}

impl Run {
    fn after(&self, share: f64) -> f64 {
        let shown = self.trace.iter().rfind(|(at, _)| *at <= share * self.seconds);
        shown.unwrap_or(&self.trace[0]).1
    }
}

fn main() -> Fallible<()> {
    let arguments = Arguments::parse();
    let is_wanted = |case: &Case| {
        arguments.only.is_empty() || arguments.only.iter().any(|word| case.name.contains(word))
    };
    let cases: Vec<Case> = cases::all(&arguments.data)?.into_iter().filter(is_wanted).collect();
    print!("{:<22}{:>10}", "case", "first");
    MARKS.iter().for_each(|mark| print!("{:>10}", format!("{} %", 100. * mark)));
    println!(
        "{:>10}{:>10}{:>7}{:>8}{:>10}{:>8}{:>8}",
        "final", "reference", "ratio", "spread", "bound", "density", "seconds"
    );
    let mut curves = Vec::new();
    for group in cases.chunk_by(|a, b| a.name.split('/').next() == b.name.split('/').next()) {
        let mut logs = 0.;
        for case in group {
            let (ratio, curve) = measure(case, &arguments)?;
            logs += ratio.ln() / group.len() as f64;
            curves.push((case.name.as_str(), curve));
        }
        println!("geometric mean of the ratios {:.3}\n", f64::exp(logs));
    }
    if let Some(file) = &arguments.plot {
        std::fs::write(file, plot::svg(&curves, arguments.time))?;
    }
    Ok(())
}

/// Prints a case's row. Gives its mean over the reference, and the last run's trace over the same.
fn measure(case: &Case, arguments: &Arguments) -> Fallible<(f64, Trace)> {
    let job = case.job(arguments.settings())?;
    let mut options = arguments.options()?;
    let mut runs = Vec::new();
    for seed in 0..arguments.seeds.max(1) {
        options.seed = seed.into();
        let recorder =
            Recorder { start: Instant::now(), figure: case.figure, trace: Mutex::default() };
        let verified = voxnest::pack(&job, &options, &recorder)?;
        let packing = verified.packing();
        if !packing.unplaced.is_empty() {
            return Err(format!("{} left parts over", case.name).into());
        }
        verified.warnings().iter().for_each(|warning| eprintln!("{}: {warning}", case.name));
        runs.push(Run {
            seconds: recorder.start.elapsed().as_secs_f64(),
            trace: recorder.trace.into_inner()?,
            result: case.figure.of(packing),
            density: packing.builds[0].density(&packing.job),
        });
        if let Some(folder) = &arguments.builds {
            let extension = if job.mode() == Mode::Sheet { "dxf" } else { "3mf" };
            let name = format!("{}.{extension}", case.name.replace('/', "-"));
            voxnest::export(&verified, &folder.join(name))?;
        }
    }

    let mean = |of: &dyn Fn(&Run) -> f64| runs.iter().map(of).sum::<f64>() / runs.len() as f64;
    let (first, result) = (mean(&|run| run.trace[0].1), mean(&|run| run.result));
    let reference = case.reference.unwrap_or(first);
    let results = || runs.iter().map(|run| run.result);
    let spread = results().fold(0., f64::max) / results().fold(f64::INFINITY, f64::min) - 1.;
    let bound = match case.figure {
        Figure::Height => format!("{:.2}", job.lower_bound()),
        _ => String::new(),
    };
    print!("{:<22}{first:10.2}", case.name);
    MARKS.iter().for_each(|&mark| print!("{:10.2}", mean(&|run| run.after(mark))));
    print!("{result:10.2}{reference:10.2}{:7.3}{spread:8.3}", result / reference);
    println!("{bound:>10}{:8.3}{:8.1}", mean(&|run| run.density), mean(&|run| run.seconds));
    let last = &runs[runs.len() - 1].trace;
    Ok((result / reference, last.iter().map(|&(at, figure)| (at, figure / reference)).collect()))
}
