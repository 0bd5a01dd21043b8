//! Runs the experiments of Chekanin 2023, and prints our results beside the paper's.
//!
//! `cargo run --release --no-default-features --example paper [SECONDS]`
//!
//! SECONDS is the time of each genetic run in 3D, 18 unless given. Those in 2D get an eighteenth.

mod flat;
mod solid;

use std::{error::Error, sync::Mutex, time::Duration, time::Instant};
use voxnest::{Budget, Job, Options, PartOrder, Stage, Strategy, Watch};

type Fallible<T> = Result<T, Box<dyn Error>>;

fn main() -> Fallible<()> {
    let seconds: f64 = std::env::args().nth(1).map_or(Ok(18.), |text| text.parse())?;
    let time = Duration::try_from_secs_f64(seconds)?;
    solid::table(time)?;
    flat::table(time / 18)
}

/// When placing began and ended.
#[derive(Default)]
struct Placing(Mutex<Option<[Instant; 2]>>);

impl Watch for Placing {
    fn progress(&self, stage: Stage, _done: f64) {
        if stage == Stage::Placing {
            let now = Instant::now();
            self.0.lock().unwrap().get_or_insert([now; 2])[1] = now;
        }
    }
}

/// The height, and the milliseconds of the first pass.
fn run(job: &Job, options: &Options) -> Fallible<[f64; 2]> {
    let placing = Placing::default();
    let verified = voxnest::pack(job, options, &placing)?;
    let pass = placing.0.into_inner()?.map_or(0., |[from, to]| (to - from).as_secs_f64());
    Ok([verified.packing().builds[0].height(job), pass * 1e3])
}

fn on_cells(cell: f64, strategy: Strategy) -> Options {
    let mut options = Options::default();
    (options.voxel, options.strategy) = (Some(cell), strategy);
    options
}

/// The means of [`run`] over random orders, on one thread.
fn greedy(job: &Job, mut options: Options, orders: u32) -> Fallible<[f64; 2]> {
    (options.order, options.threads) = (PartOrder::Random, Some(1));
    let mut means = [0.; 2];
    for seed in 0..orders {
        options.seed = seed.into();
        for (mean, value) in means.iter_mut().zip(run(job, &options)?) {
            *mean += value / f64::from(orders);
        }
    }
    Ok(means)
}

/// `alone` makes the orientation a gene.
fn genetic(job: &Job, mut options: Options, alone: bool, time: Duration) -> Fallible<f64> {
    (options.budget, options.genetics.orientation_genes) = (Some(Budget::Time(time)), alone);
    Ok(run(job, &options)?[0])
}
