//! Packing around pins, and pushing them out.

use super::*;
use crate::verify::{PinProofs, Verifier};

fn pinned(mut job: Job) -> Job {
    job.pins = greedy(&job).builds.into_iter().map(|build| build.placements).collect();
    job
}

fn urgent(part: Part) -> Part {
    Part { priority: 5, ..part }
}

#[test]
fn a_search_tops_up_builds_of_which_the_last_gets_nothing() {
    for (mode, volume) in [(Mode::Stack, "70x70x80"), (Mode::Plate, "110x60x50")] {
        let mut job = pinned(in_mode(mode, job(vec![cubes(38., 6)], volume, 2.)));
        assert_eq!(job.pins.len(), 3);
        job.parts.push(cubes(10., 1));
        assert_eq!(counts(&packed(&job, &options(Strategy::Auto, 20))), [3, 2, 2]);
    }
}

#[test]
fn a_material_is_the_same_under_its_other_name() {
    let of = |material: &str| Part { material: Some(material.into()), ..cubes(10., 2) };
    let mut job = pinned(job(vec![of("Nylon 12")], "50x50x50", 2.));
    job.parts.extend([of("PA12"), of("PLA"), of("PLA+")]);
    assert_eq!(counts(&greedy(&job)), [4, 2, 2]);
}

#[test]
fn the_latest_due_are_pushed_out_first_wherever_they_lie() {
    let slabs = |name: &str, month: Option<u32>| Part {
        due: month.and_then(|month| Date::new(2027, month, 1)),
        ..Part::new(name, samples::cuboid([40., 40., 10.]))
    };
    let parts = vec![slabs("no date", None), slabs("March", Some(3)), slabs("January", Some(1))];
    let mut job = Job { push_out: true, max_builds: Some(1), ..job(parts, "40x40x34", 2.) };
    let pin =
        |part: usize| Placement::new(part, Transform::translation([0., 0., 12. * part as f64]));
    job.pins = vec![(0..3).map(pin).collect()];
    job.parts.push(urgent(slabs("rush", Some(6))));
    for (rush, gone) in [(1, &["no date"][..]), (2, &["no date", "March"])] {
        job.parts[3].quantity = rush;
        let verified = pack(&job, &options(Strategy::Greedy, 0), &()).unwrap();
        assert_eq!(verified.warnings()[0].parts, gone);
        assert!(verified.packing().builds[0].placements.contains(&pin(2)));
    }
}

#[test]
fn what_is_pushed_out_of_a_cage_gets_a_new_one_and_the_old_is_not_made() {
    let caged = Part { cage: Some("A".into()), ..cubes(8., 4) };
    let first = greedy(&job(vec![caged], "60x60x60", 2.));
    let mut job =
        Job { push_out: true, pins: vec![first.builds[0].placements.clone()], ..first.job };
    job.parts.push(urgent(cubes(59., 1)));
    let packing = greedy(&job);
    assert_eq!(counts(&packing), [1, 5]);
    assert_eq!(packing.builds[1].part_count(&packing.job), 4);
}

#[test]
fn many_pins_are_pushed_out_with_little_to_spare() {
    let mut job = pinned(job(vec![cubes(10., 125)], "58x58x58", 2.));
    job.parts.push(urgent(cubes(20., 1)));
    job.push_out = true;
    let stay = |many_pins: usize| {
        let mut options = options(Strategy::Greedy, 0);
        options.tuning.plan.many_pins = many_pins;
        let packing = packed(&job, &options);
        assert!(packing.builds[0].placements.iter().any(|copy| copy.part == 1));
        packing.job.pins[0].len()
    };
    let (exact, quick) = (stay(1000), stay(10));
    assert!(exact >= 75 && quick >= 50, "{exact} {quick}");
}

/// The order of removal that is cut from that of all pins takes some of them apart.
#[test]
fn the_proof_of_all_pins_serves_for_any_of_them() {
    let job = pinned(crate::testing::crooked());
    let proofs = PinProofs::new(&job, &Verifier::new(&job)).unwrap();
    let whole = proofs.removal_of(&job.pins[0]);
    let random = &mut fastrand::Rng::with_seed(1);
    for _ in 0..50 {
        let some: Vec<Placement> = job.pins[0].iter().filter(|_| random.bool()).cloned().collect();
        let steps = |removal: &[Removal], pins: &[Placement]| -> Vec<_> {
            let each =
                removal.iter().map(|step| (pins[step.placements[0]].clone(), step.direction));
            each.filter(|(pin, _)| some.contains(pin)).collect()
        };
        let cut = proofs.removal_of(&some);
        assert_eq!((cut.len(), steps(&cut, &some)), (some.len(), steps(&whole, &job.pins[0])));
    }
}
