use super::*;
use crate::testing::random_job;
use fastrand::Rng;
use std::ops::Range;

/// Pins up to five builds, and asks for more of everything.
fn top_up(job: &mut Job, packing: &Packing) {
    job.pins = packing.builds.iter().take(5).map(|build| build.placements.clone()).collect();
    for part in &mut job.parts {
        part.quantity += 2;
        part.set = None;
    }
}

fn seeds(usual_count: u64) -> Range<u64> {
    let setting = |name: &str| std::env::var(name).ok().map(|value| value.parse().unwrap());
    let first = setting("VOXNEST_FIRST_SEED").unwrap_or(0);
    first..first + setting("VOXNEST_RANDOM_JOBS").unwrap_or(usual_count)
}

#[test]
fn every_random_job_takes_the_same_course_on_any_number_of_threads() {
    for seed in seeds(12) {
        let random = &mut Rng::with_seed(seed);
        let job = random_job(random);
        let voxel = [Some(0.4), Some(0.5), Some(1.), None][random.usize(..4)];
        let strategy = if seed % 7 == 6 { Strategy::Genetic } else { Strategy::Auto };
        let run = |threads: usize| {
            course(&job, &Options { threads: Some(threads), voxel, seed, ..options(strategy, 20) })
        };
        assert!(run(1) == run(4), "seed {seed}");
    }
}

/// At most one part has a colour, so a filler with one has no build to go into.
fn due_warnings(job: &Job) -> Vec<String> {
    let strays = job.parts.iter().filter(|part| part.filler && part.colour.is_some());
    let warning = |part: &Part| {
        format!("the filler {} is left out: no build is of its material and colour", part.name)
    };
    strays.map(warning).collect()
}

/// `pack` returns nothing that the verifier has not passed, so success is the property.
#[test]
fn every_random_job_verifies_and_can_be_topped_up_again_and_again() {
    let seeds = seeds(60);
    let jobs = seeds.end - seeds.start;
    let mut placed = 0;
    for seed in seeds {
        let random = &mut Rng::with_seed(seed);
        let mut job = random_job(random);
        let strategy = [Strategy::Greedy, Strategy::Genetic, Strategy::Auto][random.usize(..3)];
        let voxel = Some([0.4, 0.5, 1., 2.5][random.usize(..4)]).filter(|_| seed % 8 > 0);
        let effort = if strategy == Strategy::Auto { 15 } else { 3 };
        let options = Options { voxel, seed, ..options(strategy, effort) };
        for _ in 0..=[0, 1, 0, 2][seed as usize % 4] {
            let verified =
                pack(&job, &options, &()).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            assert_eq!(texts(verified.warnings()), due_warnings(&job), "seed {seed}");
            let packing = verified.packing();
            for (pins, build) in job.pinned_builds().zip(&packing.builds) {
                assert_eq!(&build.placements[..pins.len()], pins, "seed {seed}");
            }
            placed += counts(packing).iter().sum::<usize>() as u64;
            top_up(&mut job, packing);
        }
    }
    assert!(placed > 12 * jobs, "{placed}");
}
