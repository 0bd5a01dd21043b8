use super::*;
use crate::testing::{boxes, random_rotation, turned};

fn freely(job: Job) -> Packing {
    greedy(&Job { rotations: Some(Rotations::Free), ..job })
}

#[test]
fn a_part_saved_askew_packs_as_well_as_one_saved_square() {
    let corner = boxes(&[([0.; 3], [30., 5., 8.]), ([0.; 3], [5., 21., 8.])]);
    let askew = turned(&corner, &random_rotation(&mut fastrand::Rng::with_seed(4)));
    // One greedy pass can gain or lose a layer by a tie, so several are added up.
    let total = |mesh: &Mesh, pack: &dyn Fn(Job) -> Packing| -> f64 {
        let corners = |count| vec![Part::new("corner", mesh.clone()).times(count)];
        [30, 40, 60].map(|count| height(&pack(job(corners(count), "75x75x500", 2.)))).iter().sum()
    };
    let fixed = total(&askew, &|job| greedy(&job));
    let (square, askew) = (total(&corner, &freely), total(&askew, &freely));
    assert!(askew < 1.05 * square && askew < 0.9 * fixed, "{askew} against {square} and {fixed}");
}

#[test]
fn a_bar_longer_than_the_bed_goes_in_diagonally() {
    let bar = |length: f64| vec![Part::new("bar", samples::cuboid([length, 4., 3.]))];
    for mode in [Mode::Stack, Mode::Plate, Mode::Sheet] {
        let job = in_mode(mode, job(bar(118.), "100x70x200", 2.));
        let packing = freely(job.clone());
        let copy = &packing.builds[0].placements[0];
        assert_near(job.parts[0].mesh.bounds_at(&copy.transform).max[2], 3.);
    }
    // Only the diagonal of the whole volume is long enough.
    assert_eq!(counts(&freely(job(bar(135.), "100x70x80", 2.))), [1]);
    assert_eq!(counts(&freely(job(bar(150.), "100x70x80", 2.))), []);
}

/// With compaction as the only method.
fn compacted(job: &Job, turning_until: f64) -> Packing {
    let mut options = Options { voxel: Some(1.), ..options(Strategy::Auto, 40) };
    options.tuning.portfolio.methods = crate::search::tests::method_bit("compaction");
    options.tuning.rotation.until = turning_until;
    let verified = pack(job, &options, &()).unwrap();
    assert_eq!(verified.warnings(), []);
    verified.packing().clone()
}

/// Tetrahedra, whose faces meet at none of the grid's angles.
fn shards(volume: &str) -> Job {
    let corners = [[0., 0., 0.], [19., 2., 1.], [4., 15., 0.], [7., 5., 13.]];
    let shard = Mesh::new(&corners, &[[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]).unwrap();
    let parts = [1., 0.9].map(|gap| Part { gap: Some(gap), ..Part::new("shard", shard.clone()) });
    let parts = parts.map(|part| part.times(15)).into();
    Job { rotations: Some(Rotations::Free), ..job(parts, volume, 1.) }
}

#[test]
fn compaction_gains_by_turning_free_parts() {
    let job = shards("45x45x500");
    let (turned, moved) = (height(&compacted(&job, 0.85)), height(&compacted(&job, 0.)));
    assert!(turned < 0.97 * moved, "{turned} against {moved}");
}

#[test]
fn turning_keeps_every_rule() {
    let rules: [fn(&mut Job); 5] = [
        |job| job.machine.volume = Volume::cylinder(50., 500.),
        |job| job.parts[0].up = Some(Side::PlusX),
        |job| job.machine.max_layer_area = Some(900.),
        |job| job.machine.volume.keep_out = vec![Bounds { min: [0.; 3], max: [9., 9., 30.] }],
        |job| job.machine = Machine::new(Volume::cuboid(400., 45., 30.), Mode::Sheet),
    ];
    for (index, switch_on) in rules.into_iter().enumerate() {
        let mut job = shards("45x45x500");
        switch_on(&mut job);
        let rotations = |packing: Packing| -> Vec<_> {
            packing.builds[0].placements.iter().map(|copy| copy.transform.rotation).collect()
        };
        assert!(rotations(compacted(&job, 0.85)) != rotations(compacted(&job, 0.)), "rule {index}");
    }
}
