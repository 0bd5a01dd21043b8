//! Even heat, the room that a material leaves, tilt, materials, dates and rush parts.

use super::*;
use crate::testing::{random_job, random_rotation, turned};
use fastrand::Rng;

fn block(name: &str, size: [f64; 3], copies: usize) -> Part {
    Part::new(name, samples::cuboid(size)).times(copies)
}

fn capped(parts: Vec<Part>, volume: &str) -> Job {
    edited(job(parts, volume, 5.), |job| powder_rules(job).max_density = Some(0.1))
}

fn of(material: &str, part: Part) -> Part {
    Part { material: Some(material.into()), ..part }
}

/// In shares of the bed, without the first and the last tenth of the height.
fn inner_layers(packing: &Packing) -> Vec<f64> {
    let areas = packing.builds[0].layer_areas(&packing.job, 1.);
    let inner = &areas[areas.len() / 10..areas.len() * 9 / 10];
    inner.iter().map(|area| area / packing.job.machine.volume.base_area()).collect()
}

fn slope_of_z(copy: &Placement) -> f64 {
    copy.transform.rows()[2][2].abs().min(1.).acos().to_degrees()
}

#[test]
fn a_cap_spreads_the_load_over_the_bed_and_the_layers() {
    let mixed = vec![cubes(20., 100), block("bar", [70., 12., 9.], 60), cubes(45., 4)];
    for parts in [vec![cubes(20., 300)], mixed] {
        let job = capped(parts, "380x284x380");
        let packing = greedy(&job);
        assert!(height(&packing) < 1.05 * job.lower_bound());
        let quarters = packing.builds[0].load_map(&job, 2, 2).concat();
        let all: f64 = quarters.iter().sum();
        assert!(quarters.iter().all(|it| (0.22..0.28).contains(&(it / all))), "{quarters:?}");
        let layers = inner_layers(&packing);
        assert!(layers.iter().all(|share| (0.06..0.125).contains(share)), "{layers:?}");
        // Packed tightly, nearly every copy would have several neighbours at the gap.
        let build = &packing.builds[0];
        let closest = Inspector::default().closest(&job, build, build.placements.len() / 4);
        assert!(closest.last().unwrap().distance > job.gap + 1., "{:?}", closest.last());
    }
}

#[test]
fn heavy_parts_keep_from_the_walls_and_from_each_other() {
    let job = capped(vec![cubes(60., 2), cubes(15., 200)], "380x284x380");
    let packing = greedy(&job);
    let copies = packing.builds[0].placements.iter().filter(|copy| copy.part == 0);
    let boxes: Vec<Bounds> = copies.map(|copy| job.bounds_of(copy)).collect();
    assert!(boxes[0].separation(&boxes[1]).max_element() > 20.);
    for Bounds { min, max } in boxes {
        assert!(min[0].min(min[1]).min(380. - max[0]).min(284. - max[1]) > 10., "{min:?}");
    }
}

#[test]
fn a_lid_is_stood_up_under_a_cap_or_else_named() {
    let mut job = capped(vec![block("lid", [160., 160., 10.], 1)], "165x165x300");
    let packing = greedy(&job);
    assert_near(height(&packing), 160.);
    assert_eq!(packing.advice(), []);
    job.rotations = Some(Rotations::None);
    let advice = texts(&greedy(&job).advice()).join("\n");
    assert!(advice.contains("lid (94 % of the bed)"), "{advice}");
    assert!(advice.contains("mm of empty powder under lid"), "{advice}");
}

#[test]
fn parts_stay_in_the_room_that_shrinkage_floor_and_corners_leave() {
    let mut job = job(vec![cubes(10., 60)], "62x62x100", 2.);
    job.machine.shrinkage = "5,5,10".parse().ok();
    powder_rules(&mut job).floor_clearance = Some(4.);
    job.machine.corner_radius = Some(12.);
    for strategy in [Strategy::Greedy, Strategy::Auto] {
        let packing = packed(&job, &options(strategy, 20));
        assert_eq!(counts(&packing), [60]);
        for copy in &packing.builds[0].placements {
            let Bounds { min, max } = job.bounds_of(copy);
            assert!(min[0].min(min[1]) > 1.549 && max[0].max(max[1]) < 60.451 && min[2] > 3.999);
            let off = |axis: usize| (13.55 - min[axis]).max(max[axis] - 48.45).max(0.);
            assert!(off(0).hypot(off(1)) < 12.001);
        }
    }
    for place in [[1., 20., 4.], [20., 20., 3.], [2., 2., 4.], [20., 20., 81.]] {
        job.parts[0].quantity = 1;
        let build = Build::new(vec![Placement::new(0, Transform::translation(place))]);
        let faults = verify(Packing::new(job.clone(), vec![build])).unwrap_err();
        assert_eq!(faults.0[0].kind, FaultKind::Outside);
    }
    job.parts = vec![block("slab", [61., 61., 61.], 1)];
    assert!(greedy(&job).unplaced[0].explain(&job).contains("58.9 × 58.9 × 86 mm"));
}

#[test]
fn a_tilt_keeps_large_faces_off_level() {
    let mut job = job(vec![block("panel", [200., 120., 4.], 6)], "380x284x380", 5.);
    let flat = greedy(&job);
    assert!(flat.advice()[0].what.contains("panel (24000 mm²)"));
    powder_rules(&mut job).tilt = Some(20.);
    let faults = verify(Packing::new(job.clone(), flat.builds)).unwrap_err();
    assert_eq!(faults.0[0].kind, FaultKind::Tilt);
    let packing = greedy(&job);
    assert!(packing.builds[0].placements.iter().all(|copy| slope_of_z(copy) >= 20.));
    assert!(height(&packing) < 100., "standing, they would be 120 mm high");
    assert_eq!(packing.advice(), []);
}

#[test]
fn a_tilt_that_cannot_be_kept_names_the_part_and_the_cure() {
    let mut job = job(vec![block("panel", [200., 120., 4.], 1)], "210x130x30", 5.);
    powder_rules(&mut job).tilt = Some(20.);
    let left = greedy(&job).unplaced[0].explain(&job);
    assert!(left.contains("at its tilt; `12` in its `tilt` column"), "{left}");
    job.parts[0].tilt = Some(12.);
    assert_eq!(counts(&greedy(&job)), [1]);
    job.rotations = Some(Rotations::Z);
    assert_refused(&job, &Options::default(), "panel: in none of its rotations (z)");
}

#[test]
fn materials_never_share_a_build_and_the_earliest_date_comes_first() {
    let due = |day: u32, part: Part| Part { due: Date::new(2027, 1, day), ..part };
    let caged = |part: Part| Part { cage: Some("A".into()), ..part };
    let parts = vec![
        due(20, of("PA12", cubes(10., 5))),
        due(9, of("PA11", caged(cubes(6., 4)))),
        of("pa 12", caged(cubes(7., 3))),
    ];
    let mut job = job(parts, "80x80x80", 2.);
    let packing = packed(&job, &options(Strategy::Auto, 10));
    assert_eq!(counts(&packing), [5, 9]);
    assert_eq!(packing.builds[0].recipe(&packing.job).material, Some("PA11"));

    let mut mixed = packing.clone();
    mixed.job.parts[0].material = Some("TPU".into());
    assert_eq!(verify(mixed).unwrap_err().0[0].kind, FaultKind::Material);
    job.max_builds = Some(1);
    let packing = greedy(&job);
    assert_eq!((counts(&packing), packing.unplaced[0].quantity), (vec![5], 5));
    job.parts.iter_mut().for_each(|part| part.set = Some("kit".into()));
    assert_refused(&job, &Options::default(), "their set `kit` cannot be in one build");
}

#[test]
fn earlier_dates_go_into_earlier_builds() {
    let due = |day: u32| Part { due: Date::new(2027, 1, day), ..cubes(20., 8) };
    let packing = greedy(&job(vec![cubes(20., 8), due(15), due(8)], "44x44x44", 2.));
    for (build, part) in packing.builds.iter().zip([2, 1, 0]) {
        assert!(build.placements.iter().all(|copy| copy.part == part));
    }
}

#[test]
fn a_rush_part_pushes_out_as_few_pins_as_it_must() {
    let mut job = job(vec![cubes(20., 8)], "44x44x44", 2.);
    job.pins = vec![greedy(&job).builds[0].placements.clone()];
    job.parts.push(Part { priority: 5, ..block("rush", [19.; 3], 2) });
    job.max_builds = Some(1);
    assert_eq!(greedy(&job).unplaced[0].part, 1);
    job.push_out = true;
    let verified = pack(&job, &options(Strategy::Greedy, 0), &()).unwrap();
    assert_eq!(verified.packing().unplaced, [Unplaced::new(0, 2, Reason::NoRoom)]);
    assert_eq!(verified.packing().job.pins[0].len(), 6);
    assert_eq!(
        texts(verified.warnings()),
        ["parts of a higher priority have pushed out 2 × cube 20"]
    );
    job.parts[0].priority = 5;
    assert_eq!(greedy(&job).unplaced[0].part, 1);
}

/// The widest space between two bars of a cage's floor.
fn widest_opening(cage: &Mesh) -> f64 {
    let spaces = [0, 1].map(|axis| {
        let mut edges: Vec<f32> =
            cage.vertices().iter().filter(|it| it[2] == 0.).map(|it| it[axis]).collect();
        edges.sort_by(f32::total_cmp);
        edges.dedup();
        edges[1..].chunks_exact(2).map(|pair| pair[1] - pair[0]).fold(0., f32::max)
    });
    spaces[0].max(spaces[1]).into()
}

#[test]
fn a_cage_holds_pins_that_were_saved_askew() {
    let askew = turned(&samples::cuboid([3., 3., 30.]), &random_rotation(&mut Rng::with_seed(3)));
    let pins = Part { cage: Some("A".into()), ..Part::new("pin", askew).times(4) };
    let mut job = job(vec![pins], "165x165x300", 2.);
    assert!(widest_opening(&greedy(&job).job.parts[1].mesh) <= 1.501);
    powder_rules(&mut job).cage_opening = Some(2.);
    powder_rules(&mut job).cage_bar = Some(0.8);
    assert!((1.7..=2.001).contains(&widest_opening(&greedy(&job).job.parts[1].mesh)));
    powder_rules(&mut job).cage_opening = Some(2.5);
    assert_refused(&job, &Options::default(), "give `--cage-opening 2.12` or less");
}

#[test]
fn a_cage_is_no_larger_inside_than_it_is_asked_to_be() {
    let caged = Part { cage: Some("A".into()), ..cubes(8., 60) };
    let job =
        edited(job(vec![caged], "165x165x300", 2.), |job| powder_rules(job).cage_size = Some(25.));
    let cages = &greedy(&job).job.parts[1..];
    assert!(
        cages.len() >= 8
            && cages.iter().all(|cage| cage.mesh.bounds().extent().max_element() < 33.)
    );
}

#[test]
fn random_jobs_verify_under_the_rules_of_powder() {
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let mut job = random_job(random);
        job.machine.shrinkage = Shrinkage::new([(); 3].map(|()| random.f64() * 5.));
        job.machine.corner_radius = random.bool().then(|| random.f64() * 8.);
        if job.mode() == Mode::Stack {
            powder_rules(&mut job).floor_clearance = random.bool().then(|| random.f64() * 3.);
            powder_rules(&mut job).max_density = random.bool().then_some(0.12);
        }
        job.parts[3].material = job.parts[3].set.is_none().then(|| "other".into());
        job.parts[3].filler = false;
        let strategy = [Strategy::Greedy, Strategy::Auto][seed as usize % 2];
        let verified = pack(&job, &Options { seed, ..options(strategy, 15) }, &())
            .unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_eq!(verified.warnings(), [], "seed {seed}");
    }
}

#[test]
fn a_cage_melts_only_its_bars_when_fillers_are_added() {
    let caged = Part { cage: Some("c".into()), ..cubes(6., 8) };
    let filler = Part { filler: true, ..cubes(4., 3) };
    let job = edited(job(vec![caged, filler], "90x90x90", 2.), |job| {
        job.machine.max_layer_area = Some(500.)
    });
    let packing = greedy(&job);
    let cage = packing.job.parts[2].mesh.bounds().size();
    assert!(cage[0] * cage[1] > 500., "{cage:?}");
    assert_eq!(counts(&packing), [8 + 1 + 3]);
}
