//! The whole chain, from a job to a verified packing.

use super::finish::Finisher;
use super::{fill, gather, materials, push_out};
use crate::grid::{Fineness, GridProblem, Resolution, choose_cell};
use crate::problem::cages::{Cages, Filling};
use crate::problem::{
    Budget, Build, Faults, Job, Options, PackError, Problem, Reason, Removal, Stage, Strategy,
    Watch,
};
use crate::search::{self, Best, Clock, Outcome, Progress};
use crate::verify::{Provenance, Verified, Verifier};
use std::any::Any;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How long [`Strategy::Auto`] runs without a budget.
const DEFAULT_TIME: Duration = Duration::from_secs(10);
/// A searched build takes this many times as long to check as the first, being denser.
const DENSER_CHECK: f64 = 1.2;

/// The job as it was given, and how far its search came.
#[derive(Clone, Debug)]
pub(super) struct Origin {
    pub job: Job,
    /// `None` if it took several searches.
    pub progress: Option<Progress>,
    /// The plates before they were gathered in the middle.
    pub as_searched: Option<Vec<Build>>,
}

impl Provenance for Origin {}

impl Origin {
    pub fn new(job: &Job, progress: Option<Progress>) -> Arc<Self> {
        Arc::new(Self { job: job.clone(), progress, as_searched: None })
    }

    pub fn of(verified: &Verified) -> Option<&Self> {
        (verified.provenance.as_deref()? as &dyn Any).downcast_ref()
    }
}

/// What the search for a result counted.
pub(super) fn work_of(verified: &Verified) -> f64 {
    Origin::of(verified).and_then(|it| it.progress.as_ref()).map_or(0., |progress| progress.work)
}

/// Packs a job as low as the options allow, and verifies the result on the triangles.
///
/// Parts that do not fit are not an error: they are listed in [`crate::Packing::unplaced`].
pub fn pack(job: &Job, options: &Options, watch: &dyn Watch) -> Result<Verified, PackError> {
    resume(job, None, options, watch)
}

pub(super) fn resume(
    job: &Job,
    earlier: Option<&Progress>,
    options: &Options,
    watch: &dyn Watch,
) -> Result<Verified, PackError> {
    job.check()?;
    options.check()?;
    let default = (options.strategy == Strategy::Auto).then_some(Budget::Time(DEFAULT_TIME));
    let clock = Clock::new(options.budget.or(default), watch);
    let threads = rayon::ThreadPoolBuilder::new().num_threads(options.threads.unwrap_or(0)).build();
    let threads = threads.map_err(|error| PackError::Threads(error.to_string()))?;
    let search = || {
        if !job.push_out {
            return by_material(job, earlier, options, clock);
        }
        let loosened = push_out::loosened(job, options, watch)?;
        let mut verified = by_material(&loosened, None, options, clock)?;
        verified.warnings.extend(push_out::warning(job, verified.packing()));
        verified.provenance = Some(Origin::new(job, None));
        Ok(verified)
    };
    threads.install(|| {
        let mut verified = gather::gathered(search()?, options, watch);
        verified.warnings.extend(doubt_of_trusted_pins(job));
        Ok(verified)
    })
}

/// What the check of the pins would have found, were they not trusted.
fn doubt_of_trusted_pins(job: &Job) -> Option<String> {
    let strict = job.trust_pins.then(|| Job { trust_pins: false, ..job.clone() })?;
    let Err(PackError::BadPins(Faults(faults))) = check_pins(&strict, &Verifier::new(&strict))
    else {
        return None;
    };
    let more =
        if faults.len() > 1 { format!(", and {} more", faults.len() - 1) } else { String::new() };
    Some(format!(
        "pinned parts stay as they lie, so look at the slicer's preview: {}{more}",
        faults[0]
    ))
}

pub(super) fn by_material(
    job: &Job,
    earlier: Option<&Progress>,
    options: &Options,
    clock: Clock,
) -> Result<Verified, PackError> {
    if fill::is_asked_for(job) {
        fill::run(job, options, clock)
    } else if job.parts_by_build_kind().len() > 1 {
        materials::run(job, options, clock)
    } else {
        run(job, earlier, options, clock)
    }
}

pub(super) fn run(
    given: &Job,
    earlier: Option<&Progress>,
    options: &Options,
    mut clock: Clock,
) -> Result<Verified, PackError> {
    let watch = clock.watch;
    watch.progress(Stage::Voxelizing, 0.);
    let cages =
        Cages::new(given, |inside| fill_cages(inside, options, watch), || watch.keep_going())?;
    let verifier = Verifier::new(&cages.outer);
    if cages.outer.stands_in {
        check_pins(given, &verifier.for_job(given))?;
    }
    let problem = Problem::new(&cages, &options.tuning, check_pins(&cages.outer, &verifier)?)?;
    let cell = options
        .voxel
        .unwrap_or_else(|| choose_cell(&problem, Fineness::for_one_pass(&options.tuning.cell)));
    let grid = GridProblem::new(&problem, Resolution::plain(cell), options, watch)?;
    let finisher = Finisher::new(&grid, &cages, &verifier);

    watch.progress(Stage::Placing, 0.);
    let turn = clock.begin_turn();
    let start = search::first_pass(&grid, options, watch);
    let announce = |outcome: &Outcome| watch.improved(&finisher.draft(outcome));
    let mut best = Best::new(&problem, &announce);
    let is_finished = search::is_finished(&problem, &start.best.outcome);
    if is_finished {
        best.start_from(start.best.clone());
    }
    clock.end_turn(
        start.best.method,
        turn.with_free_work(start.work),
        None,
        best.standing(start.grid_reach(&grid)),
    );

    let searches = options.strategy != Strategy::Greedy;
    if !searches {
        watch.progress(Stage::Verifying, 0.);
    }
    let began = Instant::now();
    let first = start.best.clone();
    let mut result = finisher.finish(&first.outcome);
    result.iter().for_each(|verified| watch.improved(verified.packing()));
    let mut progress = Progress { best: first.outcome.clone(), on_grid: None, work: 0. };
    if searches && (result.is_ok() || !is_finished) {
        clock.reserve(began.elapsed().mul_f64(DENSER_CHECK));
        watch.progress(Stage::Searching, 0.);
        let mut searched = search::search(&grid, start, earlier, &verifier, options, clock, best);
        watch.progress(Stage::Verifying, 0.);
        let found = [searched.best, searched.best_on_grid].into_iter().flatten();
        let better = found.filter(|found| !is_finished || found.is_better_than(&first));
        if let Some((verified, outcome)) = finisher.first_to_pass(better, &mut searched.warnings) {
            result = Ok(verified);
            progress.best = outcome;
        }
        progress.on_grid = searched.plan;
        progress.work = searched.work.max(earlier.map_or(0., |earlier| earlier.work));
        result.iter_mut().for_each(|verified| verified.warnings.append(&mut searched.warnings));
    }
    watch.progress(Stage::Verifying, 1.);
    let mut verified = result?;
    verified.provenance = Some(Origin::new(given, Some(progress)));
    Ok(verified)
}

/// For each build with pins, the order in which they come apart.
fn check_pins(job: &Job, verifier: &Verifier) -> Result<Vec<Vec<Removal>>, PackError> {
    let builds = 1 + job.later_pins.len();
    let pinned = job.pins_by_build().enumerate().filter(|(_, pins)| !pins.is_empty());
    let checked =
        pinned.map(|(build, pins)| match verifier.check_pins(job, &Build::new(pins.to_vec())) {
            Ok(removal) => Ok(removal.unwrap_or_default()),
            Err(faults) => Err(PackError::BadPins(faults.in_build(build, builds))),
        });
    checked.collect()
}

/// Shows nothing, but can be stopped.
pub(super) struct Unseen<'a>(pub &'a dyn Watch);

impl Watch for Unseen<'_> {
    fn keep_going(&self) -> bool {
        self.0.keep_going()
    }
}

fn fill_cages(inside: &Job, options: &Options, watch: &dyn Watch) -> Result<Filling, PackError> {
    if !watch.keep_going() {
        return Ok(Filling::Stopped);
    }
    let mut greedy =
        Options { strategy: Strategy::Greedy, kernel: options.kernel, ..Options::default() };
    // There may be hundreds of labels, and a cage is loosely filled anyway.
    greedy.tuning.cell.pass_most_across = greedy.tuning.cell.pass_fewest_across;
    let verified = run(inside, None, &greedy, Clock::new(None, &Unseen(watch)))?;
    Ok(match verified.packing().unplaced.first() {
        None => Filling::Cages(verified.packing().builds.clone()),
        Some(left) if left.reason == Reason::Stopped => Filling::Stopped,
        Some(left) => Filling::Misfit(left.part),
    })
}
