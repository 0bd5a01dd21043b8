//! The flags that steer the search, and the run itself, which `pack` and `nest` share.

use super::progress::{self, Progress};
use super::{Failure, events, values};
use std::path::PathBuf;
use std::time::{Duration, Instant};
use voxnest::workflow::{self, OpenedJob, Start};
use voxnest::{Budget, Options, PackError, PartOrder, Strategy, Verified, Warning, WarningKind};

const STRATEGIES: &[(&str, Strategy)] =
    &[("auto", Strategy::Auto), ("greedy", Strategy::Greedy), ("genetic", Strategy::Genetic)];
const ORDERS: &[(&str, PartOrder)] =
    &[("largest", PartOrder::Largest), ("given", PartOrder::Given), ("random", PartOrder::Random)];

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum ProgressForm {
    Bar,
    Json,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub struct SearchArgs {
    /// The method: the best one for the time, one quick pass, or the genetic algorithm
    #[arg(long, default_value = "auto", value_parser = values::choice(STRATEGIES))]
    strategy: Strategy,
    /// The order of the greedy pass
    #[arg(long, default_value = "largest", value_parser = values::choice(ORDERS))]
    order: PartOrder,
    /// Wall-clock limit for the whole run
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds, allow_negative_numbers = true)]
    time: Option<Duration>,
    /// An amount of work instead of a time; the result can then be reproduced
    #[arg(long, value_name = "N", conflicts_with = "time")]
    effort: Option<u64>,
    /// Seeds every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Threads to use [default: every core]
    #[arg(long, value_name = "N", value_parser = values::threads)]
    threads: Option<usize>,
    /// The edge of a grid cell [default: chosen from the job]
    #[arg(long, value_name = "MM", value_parser = values::positive, allow_negative_numbers = true)]
    voxel: Option<f64>,
    /// Pack each part as its bounding box, as a baseline
    #[arg(long)]
    bounding_boxes: bool,
    /// `json` writes events as JSON lines instead of the summary, and obeys `stop` on standard input
    #[arg(long, value_name = "FORM", default_value = "bar", value_enum)]
    progress: ProgressForm,
    /// Also write each slice of each method as a line of JSON: its time, its work and what it gained
    #[arg(long, value_name = "FILE.jsonl")]
    pub trace: Option<PathBuf>,
    /// Genetic: individuals in a generation [default: 20]
    #[arg(long, value_name = "N", value_parser = values::at_least_one)]
    population: Option<usize>,
    /// Genetic: generations without gain that end a run [default: 20]
    #[arg(long, value_name = "N", value_parser = values::at_least_one)]
    stagnation: Option<usize>,
    /// Genetic: the most generations in a run [default: 100]
    #[arg(long, value_name = "N", value_parser = values::at_least_one)]
    generations: Option<usize>,
    /// Genetic: make each orientation a gene instead of a greedy choice, as a baseline
    #[arg(long)]
    orientation_genes: bool,
}

impl SearchArgs {
    /// Checks the flags against each other, and makes `--threads` and `--progress` hold for reading
    /// and writing too.
    pub fn prepare(&self) -> Result<(), Failure> {
        progress::listen_for_interrupt();
        if self.progress == ProgressForm::Json {
            events::turn_on();
            progress::listen_for_stop();
        }
        let numbers = [self.population, self.stagnation, self.generations];
        let is_tuned = self.orientation_genes || numbers.iter().any(Option::is_some);
        if is_tuned && self.strategy != Strategy::Genetic {
            return Err(Failure::usage(
                "--population, --stagnation, --generations and --orientation-genes \
                 need --strategy genetic",
            ));
        }
        if let Some(threads) = self.threads {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?;
        }
        Ok(())
    }

    /// A warning if `--time`, which counts from `started`, has run out by the end of the reading.
    pub fn used_up_by_reading(&self, started: Instant) -> Option<Warning> {
        let what = "reading the inputs took all of --time, so none is left to improve the result";
        let warning = WarningKind::Setting.warning(what).with_cure("give more time");
        self.time.is_some_and(|time| started.elapsed() >= time).then_some(warning)
    }

    /// Packs with a progress bar until the budget or Ctrl-C ends it. Of `--time`, which counts
    /// from `started`, it leaves `reserve` for writing, but never more than a third.
    pub fn pack(
        &self,
        opened: &OpenedJob,
        started: Instant,
        reserve: Duration,
    ) -> (Result<Verified, PackError>, Vec<Warning>) {
        let remaining =
            self.time.map(|time| time.saturating_sub(started.elapsed() + reserve.min(time / 3)));
        let mut options = Options::default();
        options.strategy = self.strategy;
        options.order = self.order;
        options.voxel = self.voxel;
        options.seed = self.seed;
        options.threads = self.threads;
        options.bounding_boxes = self.bounding_boxes;
        options.budget = remaining.map(Budget::Time).or(self.effort.map(Budget::Effort));
        let genetics = &mut options.genetics;
        genetics.population = self.population.unwrap_or(genetics.population);
        genetics.stagnation = self.stagnation.unwrap_or(genetics.stagnation);
        genetics.generations = self.generations.unwrap_or(genetics.generations);
        genetics.orientation_genes = self.orientation_genes;
        let trace = opened.trace.as_deref();
        workflow::pack(Start::Job(&opened.job), &options, trace, &Progress::start())
    }
}
