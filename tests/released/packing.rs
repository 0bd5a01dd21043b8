//! `pack`, `improve`, their results, and watching them.

use crate::support::*;
use std::marker::PhantomData;
use std::sync::{Mutex, MutexGuard};
use std::time::Duration;
use voxnest::samples::cuboid;
use voxnest::{Budget, Build, Faults, Job, Kernel, Mode, Options, PackError, Packing, Part};
use voxnest::{PartOrder, Placement, Reason, Stage, Strategy, Transform, Unplaced, Verified};
use voxnest::{Volume, Watch, improve, pack};

const _: fn(&Job, &Options, &dyn Watch) -> Result<Verified, PackError> = pack;
const _: fn(&Verified, &Options, &dyn Watch) -> Result<Verified, PackError> = improve;

const _: fn(usize, Transform) -> Placement = Placement::new;
const _: fn(&Placement, &Job) -> Transform = Placement::source_transform;
const _: fn(Vec<Placement>) -> Build = Build::new;
const _: fn(&Build, &Job) -> f64 = Build::height;
const _: fn(&Build, &Job) -> f64 = Build::density;
const _: fn(&Build, &Job, f64) -> Vec<f64> = Build::layer_areas;
const _: fn(usize, usize, Reason) -> Unplaced = Unplaced::new;
const _: fn(Job, Vec<Build>) -> Packing = Packing::new;

/// Nine copies, with room to spare.
fn mixed() -> Job {
    let parts = vec![
        Part::new("bar", cuboid([30., 9., 6.])).times(4),
        Part::new("cube", cuboid([17.; 3])).times(3),
        Part::new("tile", cuboid([21., 14., 4.])).times(2),
    ];
    Job::new(parts, Volume::cuboid(45., 40., 300.))
}

fn with_effort(strategy: Strategy) -> Options {
    let mut options = Options::default();
    options.strategy = strategy;
    options.budget = Some(Budget::Effort(3_u64));
    options
}

#[track_caller]
fn assert_whole(verified: &Verified) {
    let packing = verified.packing();
    assert_eq!(packing.builds.len(), 1);
    assert_eq!(packing.builds[0].placements.len(), 9);
    assert!(packing.unplaced.is_empty());
    let boxes: Vec<_> = placed(packing, 0).iter().map(|copy| copy.bounds).collect();
    assert!(boxes.iter().all(|bounds| bounds.max[0] <= 45. + SLACK && bounds.min[2] >= -SLACK));
    voxnest::verify(packing.clone()).unwrap();
}

fn height(packing: &Packing) -> f64 {
    packing.builds.iter().map(|build| build.height(&packing.job)).sum()
}

#[test]
fn every_strategy_and_order_packs_the_whole_job() {
    for strategy in [Strategy::Auto, Strategy::Greedy, Strategy::Genetic] {
        for order in [PartOrder::Largest, PartOrder::Given, PartOrder::Random] {
            let mut options = with_effort(strategy);
            options.order = order;
            let verified = pack(&mixed(), &options, &()).unwrap();
            assert_whole(&verified);
            assert!(mixed().lower_bound() <= height(verified.packing()) + SLACK);
        }
    }
}

#[test]
fn the_first_packing_is_finished_without_any_time() {
    let mut options = Options::default();
    options.budget = Some(Budget::Time(Duration::ZERO));
    assert_whole(&pack(&mixed(), &options, &()).unwrap());
}

#[test]
fn neither_threads_nor_kernel_change_the_result() {
    let builds = |threads: usize, kernel: Kernel| {
        let mut options = with_effort(Strategy::Auto);
        options.seed = 7;
        options.threads = Some(threads);
        options.kernel = kernel;
        pack(&mixed(), &options, &()).unwrap().packing().builds.clone()
    };
    assert_eq!(builds(1, Kernel::Portable), builds(3, Kernel::Vector));
}

#[test]
fn improving_never_gives_a_worse_packing() {
    let packed = pack(&mixed(), &greedy(), &()).unwrap();
    // One that has no search behind it.
    let checked = voxnest::verify(packed.packing().clone()).unwrap();
    for start in [packed, checked] {
        let better = improve(&start, &with_effort(Strategy::Auto), &()).unwrap();
        assert_whole(&better);
        assert!(height(better.packing()) <= height(start.packing()) + SLACK);
    }
}

#[test]
fn a_packing_accounts_for_every_copy() {
    let cube = Part::new("cube", cuboid([20.; 3])).times(3);
    let beam = Part::new("beam", cuboid([90., 5., 5.])).times(4);
    let mut job = Job::new(vec![cube, beam], Volume::cuboid(30., 30., 30.));
    job.max_builds = Some(2);
    let mut options = greedy();
    options.voxel = Some(1.25);
    fields!(pack(&job, &options, &()).unwrap().packing().clone() => Packing {
        job: Job,
        builds: Vec<Build>,
        unplaced: Vec<Unplaced>,
        cell: Option<f64>,
    });
    assert_eq!(job.parts.len(), 2);
    assert_eq!(cell, Some(1.25));
    assert_eq!(builds.len(), 2);
    fields!(builds[1].clone() => Build { placements: Vec<Placement> });
    assert_eq!(placements.len(), 1);
    assert_eq!(unplaced.len(), 2);
    let left = |part: usize| unplaced.iter().find(|left| left.part == part).unwrap();
    assert_eq!([left(0).quantity, left(1).quantity], [1, 4]);
    assert_eq!([&left(0).reason, &left(1).reason], [&Reason::NoRoom, &Reason::TooLarge]);
}

#[test]
fn a_program_can_list_leftovers_itself() {
    let set = Reason::SetDoesNotFit(String::from("left"));
    for given in [Reason::TooLarge, Reason::NoRoom, set, Reason::Stopped] {
        fields!(Unplaced::new(2, 5, given.clone()) => Unplaced {
            part: usize,
            quantity: usize,
            reason: Reason,
        });
        assert_eq!([part, quantity], [2, 5]);
        assert_eq!(reason, given);
        assert!(!reason.to_string().is_empty());
    }
}

#[test]
fn a_build_is_measured() {
    let packing = cubes_at(&[[0., 0., 0.], [20., 0., 5.]]);
    assert!(packing.unplaced.is_empty() && packing.cell.is_none());
    let build = &packing.builds[0];
    let mut job = packing.job.clone();
    assert_near(build.height(&job), 15.);
    assert_near(build.density(&job) * 100. * 50. * 15., 2000.);
    assert_all_near(&build.layer_areas(&job, 5.), &[100., 200., 100.]);
    assert_eq!(Build::default(), Build::new(Vec::new()));

    // On a sheet they are the length used, and the share of its area.
    job.mode = Mode::Sheet;
    assert_near(build.height(&job), 30.);
    assert_near(build.density(&job) * 30. * 50., 200.);
}

#[test]
fn a_placement_leads_from_the_mesh_or_from_its_file() {
    let mut job = mixed();
    job.parts[1].frame = at(100., 0., 0.);
    let copy = Placement::new(1, at(1., 2., 3.));
    assert_all_near(&copy.source_transform(&job).apply([100., 0., 0.]), &[1., 2., 3.]);
    fields!(copy => Placement { part: usize, transform: Transform, cage: Option<usize> });
    assert_eq!(part, 1);
    assert_eq!(transform, at(1., 2., 3.));
    assert_eq!(cage, None);
}

#[test]
fn pins_stay_and_count_toward_the_quantity() {
    let mut job = mixed();
    job.pins = vec![Placement::new(1, at(11.3, 7.1, 0.))];
    let verified = pack(&job, &greedy(), &()).unwrap();
    assert_whole(&verified);
    assert!(verified.packing().builds[0].placements.contains(&job.pins[0]));
}

#[test]
fn a_job_that_makes_no_sense_is_an_error() {
    let error = |change: fn(&mut Job)| {
        let mut job = mixed();
        change(&mut job);
        pack(&job, &greedy(), &()).unwrap_err()
    };
    assert!(matches!(error(|job| job.parts.clear()), PackError::NoParts));

    let negative = error(|job| job.gap = -1.);
    let PackError::BadValue { what, value, wanted } = negative else { panic!("{negative}") };
    assert!(!what.is_empty() && !wanted.is_empty());
    assert_eq!(value, -1.);

    let astray = error(|job| job.pins = vec![Placement::new(9, Transform::IDENTITY)]);
    assert!(matches!(astray, PackError::Conflict(_)), "{astray}");

    let crowded = error(|job| job.pins = [0., 5.].map(|x| Placement::new(1, at(x, 0., 0.))).into());
    let PackError::BadPins(Faults(faults)) = crowded else { panic!("{crowded}") };
    assert!(!faults.is_empty());

    let mut options = greedy();
    options.voxel = Some(1e-6);
    let tiny = pack(&mixed(), &options, &()).unwrap_err();
    let PackError::CellTooSmall { cell } = tiny else { panic!("{tiny}") };
    assert_eq!(cell, 1e-6);
}

#[test]
fn a_program_can_make_each_error() {
    let faults: Faults = voxnest::verify(cubes_at(&[[95., 0., 0.]])).unwrap_err();
    let errors = [
        PackError::NoParts,
        PackError::BadValue { what: String::from("x"), value: 1_f64, wanted: String::from("2") },
        PackError::CellTooSmall { cell: 1_f64 },
        PackError::Conflict(String::from("two rules")),
        PackError::BadPins(faults.clone()),
        PackError::Threads(String::from("too many")),
        PackError::Unverified(faults),
    ];
    assert!(errors.iter().all(|error| !error.to_string().is_empty()));
}

#[derive(Default)]
struct Seen {
    progress: Vec<(Stage, f64)>,
    placed: Vec<(usize, Placement)>,
    improved: Vec<Packing>,
}

/// It borrows and is not `Send`, since a watch need only be `Sync`.
struct Recorder<'a> {
    seen: &'a Mutex<Seen>,
    goes_on: bool,
    not_send: PhantomData<MutexGuard<'a, ()>>,
}

impl Watch for Recorder<'_> {
    fn progress(&self, stage: Stage, done: f64) {
        self.seen.lock().unwrap().progress.push((stage, done));
    }

    fn placed(&self, build: usize, placement: &Placement) {
        self.seen.lock().unwrap().placed.push((build, placement.clone()));
    }

    fn improved(&self, best: &Packing) {
        self.seen.lock().unwrap().improved.push(best.clone());
    }

    fn keep_going(&self) -> bool {
        self.goes_on
    }
}

#[test]
fn a_watch_follows_the_run() {
    let seen = Mutex::default();
    let watch = Recorder { seen: &seen, goes_on: true, not_send: PhantomData };
    let verified = pack(&mixed(), &with_effort(Strategy::Auto), &watch).unwrap();
    let seen = seen.into_inner().unwrap();
    for stage in [Stage::Voxelizing, Stage::Placing, Stage::Searching, Stage::Verifying] {
        assert!(seen.progress.iter().any(|(seen, _)| *seen == stage), "{stage:?}");
    }
    assert!(seen.progress.iter().all(|(_, done)| (0. ..=1.).contains(done)));
    assert!(seen.placed.len() >= 9);
    assert!(seen.placed.iter().all(|(build, copy)| *build == 0 && copy.part < 3));
    let best = seen.improved.last().unwrap();
    assert_eq!(best.builds[0].placements.len(), 9);
    assert!(height(verified.packing()) <= height(best) + SLACK);
}

#[test]
fn a_watch_stops_the_run() {
    let seen = Mutex::default();
    let watch = Recorder { seen: &seen, goes_on: false, not_send: PhantomData };
    let verified = pack(&mixed(), &greedy(), &watch).unwrap();
    let unplaced = &verified.packing().unplaced;
    assert!(!unplaced.is_empty());
    assert!(unplaced.iter().all(|left| left.reason == Reason::Stopped));
}

#[test]
fn a_watch_needs_no_methods() {
    struct Idle;
    impl Watch for Idle {}
    assert!(Idle.keep_going());
    assert_whole(&pack(&mixed(), &greedy(), &Idle).unwrap());
}
