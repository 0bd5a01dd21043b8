use super::*;
use crate::testing::{Trace, crooked, small_sample};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

#[test]
fn a_result_depends_on_neither_the_threads_nor_the_kernel() {
    for (job, voxel) in [(small_sample(), 1.5), (crooked(), 1.)] {
        for strategy in [Strategy::Greedy, Strategy::Genetic, Strategy::Auto] {
            let run = |threads: usize, kernel: Kernel| {
                let options = Options {
                    threads: Some(threads),
                    kernel,
                    voxel: Some(voxel),
                    ..options(strategy, 40)
                };
                course(&job, &options)
            };
            let expected = run(1, Kernel::Vector);
            assert!(
                run(2, Kernel::Portable) == expected && run(5, Kernel::Vector) == expected,
                "{strategy:?}"
            );
        }
    }
}

/// This grid is wide enough for a pass to share its poses among threads, and this effort large
/// enough for the search to make such passes.
#[test]
fn no_race_between_threads_is_charged_to_an_effort() {
    for seed in 0..8 {
        let run = |threads: usize| {
            let options = Options {
                threads: Some(threads),
                voxel: Some(1.5),
                seed,
                ..options(Strategy::Auto, 60)
            };
            course(&small_sample(), &options)
        };
        assert!(run(1) == run(4), "seed {seed}");
    }
}

#[derive(Default)]
struct Heights(Mutex<Vec<f64>>);

impl Watch for Heights {
    fn improved(&self, best: &Packing) {
        self.0.lock().unwrap().push(height(best));
    }
}

#[test]
fn the_searches_beat_the_greedy_pass_and_never_get_worse() {
    for job in [small_sample(), crooked()] {
        for (strategy, effort) in [(Strategy::Genetic, 100), (Strategy::Auto, 300)] {
            let (watch, options) =
                (Heights::default(), Options { voxel: Some(1.), ..options(strategy, effort) });
            let last = height(pack(&job, &options, &watch).unwrap().packing());
            let heights = watch.0.into_inner().unwrap();
            assert!(
                heights.is_sorted_by(|a, b| a > b) && heights.last() == Some(&last),
                "{heights:?}"
            );
            assert!(last < 0.97 * heights[0], "{strategy:?}: {heights:?}");
        }
    }
}

#[test]
fn the_papers_baselines_are_worse_than_its_method() {
    let run = |change: &dyn Fn(&mut Options)| {
        let mut options = Options { voxel: Some(1.), ..options(Strategy::Greedy, 20) };
        change(&mut options);
        height(&packed(&crooked(), &options))
    };
    assert!(run(&|options| options.bounding_boxes = true) > 1.5 * run(&|_| ()));
    let genetic = |genes: bool| {
        run(&|options| {
            (options.strategy, options.genetics.orientation_genes) = (Strategy::Genetic, genes)
        })
    };
    assert!(genetic(true) > genetic(false));
}

struct StopAfter(AtomicUsize);

impl Watch for StopAfter {
    fn keep_going(&self) -> bool {
        self.0
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(1))
            .is_ok()
    }
}

#[test]
fn a_stop_keeps_what_is_done_and_lists_the_rest() {
    let stopped = |calls: usize, strategy: Strategy| {
        let options = Options { voxel: Some(1.), ..options(strategy, u64::MAX) };
        pack(&crooked(), &options, &StopAfter(calls.into())).unwrap().packing().clone()
    };
    for strategy in [Strategy::Genetic, Strategy::Auto] {
        for calls in [0, 2, 15] {
            let packing = stopped(calls, strategy);
            assert!(
                !packing.unplaced.is_empty()
                    && packing.unplaced.iter().all(|left| left.reason == Reason::Stopped)
            );
        }
        assert_eq!(counts(&stopped(900, strategy)), [24]);
    }
}

#[test]
fn improving_goes_on_from_where_the_search_ended() {
    let effort = |effort| Options { voxel: Some(1.), ..options(Strategy::Auto, effort) };
    let grid_reaches = |watch: Trace| -> Vec<f64> {
        watch.into_slices().iter().map(|slice| slice.after.grid_reach).collect()
    };
    let watch = Trace::default();
    let first = pack(&crooked(), &effort(200), &watch).unwrap();
    let reached = *grid_reaches(watch).last().unwrap();
    // Far too little work to get this low from nothing.
    let lowest_from = |start: &Verified| {
        let watch = Trace::default();
        improve(start, &effort(2), &watch).unwrap();
        grid_reaches(watch).into_iter().fold(f64::INFINITY, f64::min)
    };
    assert!(lowest_from(&first) <= reached);
    assert!(lowest_from(&pack(&crooked(), &effort(2), &()).unwrap()) > reached);
}

#[test]
fn improving_shows_only_what_is_lower_than_its_start() {
    let effort = |effort| Options { voxel: Some(1.3), ..options(Strategy::Auto, effort) };
    let start = pack(&crooked(), &effort(5), &()).unwrap();
    let start = verify(start.packing().clone()).unwrap();
    let watch = Heights::default();
    let better = improve(&start, &effort(200), &watch).unwrap();
    let shown = watch.0.into_inner().unwrap();
    assert!(shown[0] < height(start.packing()) && shown.last() == Some(&height(better.packing())));
}

#[test]
fn caps_that_never_bind_change_nothing() {
    let bare = small_sample();
    let capped = edited(bare.clone(), |job| {
        powder_rules(job).max_density = Some(0.9);
        job.machine.max_layer_area = Some(1e4);
    });
    let options = Options { voxel: Some(1.5), ..options(Strategy::Auto, 60) };
    assert_eq!(packed(&capped, &options).builds, packed(&bare, &options).builds);
}

#[test]
fn a_job_fits_whole_under_a_roof_just_above_its_open_result() {
    let mut job = crooked();
    let options = options(Strategy::Auto, 200);
    job.machine.volume.height = 1.02 * height(&packed(&job, &options));
    job.max_builds = Some(1);
    assert!(!greedy(&job).unplaced.is_empty());
    assert_eq!(counts(&packed(&job, &options)), [24], "{}", job.machine.volume.height);
}

#[test]
fn improving_a_stored_packing_adds_no_second_set_of_cages() {
    let caged = Part { cage: Some("bits".into()), ..cubes(6., 9) };
    let mut stored = greedy(&job(vec![caged, cubes(20., 3)], "80x80x300", 2.));
    let up = Transform::translation([0., 0., 50.]);
    stored.builds[0]
        .placements
        .iter_mut()
        .for_each(|copy| copy.transform = copy.transform.then(&up));
    let better =
        improve(&verify(stored.clone()).unwrap(), &options(Strategy::Auto, 5), &()).unwrap();
    assert!(height(better.packing()) < height(&stored) - 49.);
    assert_eq!(counts(better.packing()), counts(&stored));
}

#[test]
fn auto_stops_at_a_proven_bound() {
    let job = job(vec![cubes(10., 1), cubes(4., 7)], "50x50x50", 2.);
    assert_eq!(job.lower_bound(), 10.);
    assert_near(height(&packed(&job, &options(Strategy::Auto, u64::MAX))), 10.);
}

#[test]
fn auto_wins_back_the_slack_of_a_coarse_grid_around_pins_on_a_round_bed() {
    let disc = Part::new("disc", samples::revolved(&[[0., 0.], [10., 0.], [10., 3.3], [0., 3.3]]));
    // Of two kinds, which rules plain rows out.
    let other = Part::new("other", samples::revolved(&[[0., 0.], [9., 0.], [9., 3.3], [0., 3.3]]));
    let mut job = job(vec![disc.times(3), other.times(3)], "d30x200", 1.);
    job.pins = vec![vec![Placement::new(0, Transform::translation([15., 15., 0.]))]];
    job.rotations = Some(Rotations::None);
    let on_grid =
        |strategy| height(&packed(&job, &Options { voxel: Some(2.), ..options(strategy, 200) }));
    assert!(on_grid(Strategy::Greedy) > 33.);
    assert!(on_grid(Strategy::Auto) < 6. * 3.3 + 5. + 0.3);
}

#[test]
fn auto_saves_a_build_that_the_greedy_pass_needs() {
    let mut job = crooked();
    job.machine.volume.height = 0.9 * height(&greedy(&job));
    assert_eq!(greedy(&job).builds.len(), 2);
    assert_eq!(counts(&packed(&job, &options(Strategy::Auto, 200))), [24]);
}

#[test]
fn a_first_pass_with_no_time_places_everything_on_coarser_cells() {
    let mut hurried = Options { budget: Some(Budget::Time(Duration::ZERO)), ..Options::default() };
    hurried.tuning.plan.grace = 0.;
    for seed in 0..20 {
        let job = crate::testing::random_job(&mut fastrand::Rng::with_seed(seed));
        let packing = packed(&job, &hurried);
        assert!(packing.unplaced.iter().all(|left| left.reason != Reason::Stopped), "seed {seed}");
    }
    let job = small_sample();
    let (quick, usual) = (packed(&job, &hurried), greedy(&job));
    assert_eq!(counts(&quick), counts(&usual));
    assert!(quick.cell.unwrap() > 3. * usual.cell.unwrap());
}
