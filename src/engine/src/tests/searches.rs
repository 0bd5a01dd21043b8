use super::*;
use crate::testing::boxes;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Crooked pieces of several sizes, which no order packs well by luck.
fn crooked() -> Job {
    let piece = |v: f64| {
        boxes(&[
            ([0.; 3], [v, v, 3. * v]),
            ([0., 0., 2. * v], [3. * v, v, 3. * v]),
            ([2. * v, 0., 2. * v], [3. * v, 3. * v, 3. * v]),
        ])
    };
    let parts = [3., 4., 5., 6.].map(|v| Part::new(format!("piece {v}"), piece(v)).times(6));
    job(parts.into(), "36x36x500", 0.)
}

fn small_sample() -> Job {
    let mut job = samples::job();
    job.parts.iter_mut().for_each(|part| part.quantity = part.quantity.div_ceil(3));
    Job { volume: Volume::cuboid(75., 75., 400.), ..job }
}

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
                packed(&job, &options).builds
            };
            let expected = run(1, Kernel::Vector);
            assert!(
                run(2, Kernel::Portable) == expected && run(5, Kernel::Vector) == expected,
                "{strategy:?}"
            );
        }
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
fn improving_goes_on_from_a_packing_and_never_makes_it_worse() {
    let (job, effort) = (small_sample(), |effort| options(Strategy::Auto, effort));
    let first = pack(&job, &options(Strategy::Greedy, 0), &()).unwrap();
    let second = improve(&first, &effort(150), &()).unwrap();
    assert!(
        height(second.packing()) < 0.97 * height(first.packing()),
        "{} {}",
        height(second.packing()),
        height(first.packing())
    );
    // Far too little work to get this low from nothing.
    for start in [second.clone(), verify(second.packing().clone()).unwrap()] {
        let watch = Heights::default();
        let third = improve(&start, &effort(5), &watch).unwrap();
        assert!(height(third.packing()) <= height(start.packing()));
        assert!(watch.0.into_inner().unwrap().iter().all(|&seen| seen < height(start.packing())));
    }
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
    job.pins = vec![Placement::new(0, Transform::translation([15., 15., 0.]))];
    job.rotations = Some(Rotations::None);
    let on_grid =
        |strategy| height(&packed(&job, &Options { voxel: Some(2.), ..options(strategy, 200) }));
    assert!(on_grid(Strategy::Greedy) > 33.);
    assert!(on_grid(Strategy::Auto) < 6. * 3.3 + 5. + 0.3);
}

#[test]
fn auto_saves_a_build_that_the_greedy_pass_needs() {
    let mut job = crooked();
    job.volume.height = 0.9 * height(&greedy(&job));
    assert_eq!(greedy(&job).builds.len(), 2);
    assert_eq!(counts(&packed(&job, &options(Strategy::Auto, 200))), [24]);
}
