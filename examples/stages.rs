//! Times each stage of a greedy run, for both kernels and for one thread and all.
//!
//! `cargo run --release --no-default-features --example stages -- ORDER VOLUME [COPIES]`

use std::{error::Error, process::Command, sync::Mutex, time::Instant};
use voxnest::{Kernel, Options, ReadOptions, Settings, Stage, Strategy, Watch};

/// Each row is the run with the median total among this many.
const RUNS: usize = 3;
/// Tells a copy of this program which one run to make, so that its peak memory is its own.
const ONE_RUN: &str = "VOXNEST_STAGES_RUN";

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [order, volume, copies @ ..] = &arguments[..] else {
        return Err("give an order and a volume, and perhaps a number of copies".into());
    };
    if let Ok(kernel) = std::env::var(ONE_RUN) {
        let kernel = if kernel == "vector" { Kernel::Vector } else { Kernel::Portable };
        return run(order, volume, copies.first().map_or(Ok(1), |copies| copies.parse())?, kernel);
    }
    println!(
        "kernel   threads total_s   read voxelize  place verify  write  height  cell peak_MiB"
    );
    let cores = std::thread::available_parallelism()?.get();
    for (kernel, threads) in
        [("vector", cores), ("vector", 1), ("portable", cores), ("portable", 1)]
    {
        let mut rows = Vec::new();
        for _ in 0..RUNS {
            let mut command = Command::new(std::env::current_exe()?);
            command
                .args(&arguments)
                .env(ONE_RUN, kernel)
                .env("RAYON_NUM_THREADS", threads.to_string());
            let output = command.output()?;
            if !output.status.success() {
                return Err(String::from_utf8_lossy(&output.stderr).into());
            }
            rows.push(String::from_utf8(output.stdout)?);
        }
        // The total comes first and is right-aligned, so the text sorts as the number does.
        rows.sort();
        print!("{kernel:<8} {threads:>7} {}", rows[RUNS / 2]);
    }
    Ok(())
}

/// When each stage began.
#[derive(Default)]
struct Stopwatch(Mutex<Vec<(Stage, Instant)>>);

impl Watch for Stopwatch {
    fn progress(&self, stage: Stage, _done: f64) {
        let mut starts = self.0.lock().unwrap();
        if starts.last().is_none_or(|last| last.0 != stage) {
            starts.push((stage, Instant::now()));
        }
    }
}

fn run(order: &str, volume: &str, copies: usize, kernel: Kernel) -> Result<(), Box<dyn Error>> {
    let (folder, start) = (tempfile::tempdir()?, Instant::now());
    let settings = Settings { volume: Some(volume.parse()?), ..Settings::default() };
    let mut job = voxnest::read_inputs(&[order], &ReadOptions::default())?.into_job(settings)?;
    job.parts.iter_mut().for_each(|part| part.quantity *= copies);
    let mut options = Options::default();
    (options.strategy, options.kernel) = (Strategy::Greedy, kernel);
    let stopwatch = Stopwatch::default();
    let verified = voxnest::pack(&job, &options, &stopwatch)?;
    let packed = Instant::now();
    voxnest::export(&verified, &folder.path().join("build.3mf"))?;

    let stages = stopwatch.0.into_inner()?.into_iter().map(|(_, began)| began);
    let marks: Vec<Instant> =
        [start].into_iter().chain(stages).chain([packed, Instant::now()]).collect();
    print!("{:7.3}", start.elapsed().as_secs_f64());
    for (pair, width) in marks.windows(2).zip([7, 9, 7, 7, 7]) {
        print!("{:width$.3}", (pair[1] - pair[0]).as_secs_f64());
    }
    let packing = verified.packing();
    let height: f64 = packing.builds.iter().map(|build| build.height(&packing.job)).sum();
    let peak = peak_mib().map_or("unknown".into(), |peak| peak.to_string());
    println!("{height:8.1}{:6.3}{peak:>9}", packing.cell.unwrap_or_default());
    Ok(())
}

/// Known on Linux only.
fn peak_mib() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? / 1024)
}
