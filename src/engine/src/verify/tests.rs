use super::triangles::distance_below;
use crate::geometry::{Face, Vec3};
use crate::samples::cuboid;
use crate::testing::{bottle, boxes, powder_rules, random_rotation, ring};
use crate::*;
use fastrand::Rng;

fn at(x: f64, y: f64, z: f64) -> Transform {
    Transform::translation([x, y, z])
}

fn packing(bodies: Vec<(Mesh, Transform)>, gap: f64) -> Packing {
    let (mut parts, mut placements) = (Vec::new(), Vec::new());
    for (index, (mesh, transform)) in bodies.into_iter().enumerate() {
        parts.push(Part::new(format!("p{index}"), mesh));
        placements.push(Placement::new(index, transform));
    }
    let mut job = Job::new(parts, Volume::cuboid(200., 200., 200.));
    job.gap = gap;
    Packing::new(job, vec![Build::new(placements)])
}

fn two_cubes(second: Transform, gap: f64) -> Packing {
    packing(vec![(cuboid([10.; 3]), at(0., 0., 0.)), (cuboid([10.; 3]), second)], gap)
}

#[track_caller]
fn assert_fault(packing: Packing, words: &str) {
    let faults = verify(packing).expect_err(words).to_string();
    assert!(faults.contains(words), "{faults}");
}

fn removal(packing: Packing) -> Vec<Removal> {
    verify(packing).unwrap().removal(0).unwrap().to_vec()
}

#[test]
fn the_gap_holds_to_a_thousandth() {
    assert!(verify(two_cubes(at(12., 0., 0.), 2.)).is_ok());
    assert!(verify(two_cubes(at(11.2, 11.2, 11.2), 2.)).is_ok());
    assert_fault(
        two_cubes(at(11.999, 3., 3.), 2.),
        "p0 (item 1) and p1 (item 2) are 1.999 mm apart",
    );
    let mut own_gap = two_cubes(at(12., 0., 0.), 2.);
    own_gap.job.parts[1].gap = Some(3.);
    assert_fault(own_gap, "the gap is 3 mm");
}

#[test]
fn parts_may_touch_at_no_gap_but_not_overlap() {
    for touching in [at(10., 0., 0.), at(10., 10., 0.), at(3., 4., 10.)] {
        assert!(verify(two_cubes(touching, 0.)).is_ok());
    }
    // In the first three no surface crosses another.
    for overlapping in [at(0., 0., 0.), at(5., 0., 0.), at(9.99, 0., 0.), at(9.999, 3., 3.)] {
        assert_fault(two_cubes(overlapping, 0.), "overlap");
    }
}

#[test]
fn a_buried_part_is_found_even_in_an_open_mesh() {
    let large = cuboid([30.; 3]);
    let holed = Mesh::new(large.vertices(), &large.triangles()[1..]).unwrap();
    for host in [large, holed] {
        let bodies = vec![(host, at(0., 0., 0.)), (cuboid([4.; 3]), at(10., 12., 9.))];
        assert_fault(packing(bodies, 2.), "one inside the other");
    }
}

#[test]
fn the_volume_and_its_rules_are_enforced() {
    let with = |change: &dyn Fn(&mut Job)| {
        let mut packing = two_cubes(at(0., 0., 20.), 2.);
        change(&mut packing.job);
        packing
    };
    let zone = Bounds { min: [9., 9., 0.], max: [50., 50., f64::INFINITY] };
    assert_fault(with(&|job| job.machine.volume.height = 29.99), "p1 (item 2) reaches 0.01 mm out");
    assert_fault(with(&|job| job.machine.margin = 0.5), "into the margin");
    assert_fault(
        with(&|job| job.machine.volume = Volume::cylinder(200., 200.)),
        "out of the volume",
    );
    assert_fault(with(&|job| job.machine.volume.keep_out = vec![zone]), "keep-out");
    assert_fault(with(&|job| job.machine.process = Process::new(Mode::Plate)), "floats");
    assert_fault(with(&|job| powder_rules(job).max_density = Some(0.001)), "density");
    assert_fault(with(&|job| job.machine.max_layer_area = Some(99.)), "melts 100.0 mm²");
    assert_fault(with(&|job| job.parts[0].quantity = 2), "1 copies are listed, and 2 wanted");
    assert_fault(
        with(&|job| job.pins = vec![vec![Placement::new(0, at(1., 0., 0.))]]),
        "has moved",
    );
    assert_fault(with(&|job| job.gap = f64::NAN), "the gap is NaN");
    assert_fault(two_cubes(at(f64::NAN, 0., 0.), 2.), "no valid position");
}

#[test]
fn no_part_may_lie_under_another_on_a_plate() {
    let table = boxes(&[([0.; 3], [5., 30., 20.]), ([0., 0., 18.], [30., 30., 20.])]);
    let mut plate = packing(vec![(table, at(0., 0., 0.)), (cuboid([5.; 3]), at(15., 10., 0.))], 2.);
    plate.job.machine.process = Process::new(Mode::Plate);
    assert_fault(plate, "one over the other");
}

#[test]
fn a_chain_of_rings_is_linked() {
    let link = |index: u8| {
        let rotation = Transform::rotation([f64::from(index % 2) * 90., 0., 0.]);
        (ring(10.), rotation.then(&at(20. + f64::from(index) * 13., 20., 20.)))
    };
    let mut chain = packing((0..3).map(link).collect(), 1.);
    assert_fault(chain.clone(), "p0 (item 1), p1 (item 2) and p2 (item 3) are linked or trapped");
    chain.job.allow_interlock = true;
    assert!(verify(chain).unwrap().removal(0).is_none());
}

#[test]
fn a_part_leaves_a_bottle_only_through_a_wide_enough_neck() {
    let bottled = |neck: f64| {
        packing(vec![(bottle(neck), at(30., 30., 0.)), (cuboid([8.; 3]), at(36., 27., 9.))], 2.)
    };
    assert_fault(bottled(0.), "trapped");
    assert_fault(bottled(5.), "trapped");
    // It lies off the neck's axis, so the way out has a bend.
    assert_eq!(removal(bottled(7.))[0].direction, None);
}

#[test]
fn a_cage_and_its_contents_leave_together() {
    let mut caged =
        packing(vec![(bottle(0.), at(30., 30., 0.)), (cuboid([8.; 3]), at(26., 26., 9.))], 2.);
    caged.builds[0].placements[1].cage = Some(0);
    assert_eq!(removal(caged.clone())[0].placements, [0, 1]);
    caged.builds[0].placements[1].transform = at(100., 26., 9.);
    assert_fault(caged, "not inside its cage");
}

/// Three frames at right angles, each through the next: the Borromean rings.
#[test]
fn three_parts_can_lock_although_any_two_come_apart() {
    let frame = boxes(&[
        ([-15., -8., -1.], [15., -6., 1.]),
        ([-15., 6., -1.], [15., 8., 1.]),
        ([-15., -8., -1.], [-13., 8., 1.]),
        ([13., -8., -1.], [15., 8., 1.]),
    ]);
    let rotations = [[0., 0., 0.], [90., 0., 90.], [0., -90., -90.]];
    let frames = rotations
        .map(|rotation| (frame.clone(), Transform::rotation(rotation).then(&at(50., 50., 50.))));
    assert_fault(packing(frames.to_vec(), 1.), "linked or trapped");
    for skipped in 0..3 {
        let mut two = frames.to_vec();
        two.remove(skipped);
        assert_eq!(removal(packing(two, 1.)).len(), 2);
    }
}

/// Along Z the parts are hooked in two pairs, and along X and Y all four are hooked together.
#[test]
fn parts_that_leave_only_together_are_pulled_as_a_group() {
    // One cell is 5 mm. Each of the four parts is some separate cubes, which move as one.
    let cubes = |cells: &[[u8; 3]]| {
        let cube = |cell: &[u8; 3]| {
            (cell.map(|n| f64::from(n) * 5.), cell.map(|n| f64::from(n) * 5. + 5.))
        };
        boxes(&cells.iter().map(cube).collect::<Vec<_>>())
    };
    let mut cells: [Vec<[u8; 3]>; 4] = Default::default();
    let mut lane = 0;
    let mut block_both_ways = |a: usize, b: usize, axis: usize| {
        for (step, part) in [(0, a), (1, b), (2, a)] {
            let mut cell = [lane; 3];
            cell[axis] += step;
            cells[part].push(cell);
        }
        lane += 3;
    };
    for (a, b, axis) in
        [(0, 1, 2), (2, 3, 2), (0, 2, 0), (1, 3, 0), (0, 3, 0), (0, 2, 1), (1, 3, 1), (0, 3, 1)]
    {
        block_both_ways(a, b, axis);
    }
    let steps =
        removal(packing(cells.iter().map(|cells| (cubes(cells), at(0., 0., 0.))).collect(), 0.));
    let first = &steps[0].separations[0];
    assert!(first.placements == [0, 1] || first.placements == [2, 3], "{first:?}");
    assert_eq!((first.direction.axis(), steps.len()), (2, 4));
}

#[test]
fn layer_areas_add_up_to_the_volume() {
    let random = &mut Rng::with_seed(3);
    let tilted = packing(vec![(bottle(5.), random_rotation(random).then(&at(70., 70., 70.)))], 2.);
    let areas = tilted.builds[0].layer_areas(&tilted.job, 0.05);
    let volume = areas.iter().sum::<f64>() * 0.05;
    assert!((volume / tilted.job.parts[0].mesh.volume() - 1.).abs() < 1e-4, "{volume}");
    let cubes = two_cubes(at(20., 0., 5.), 2.);
    assert_eq!(cubes.builds[0].layer_areas(&cubes.job, 5.), [100., 200., 100.]);
}

#[test]
fn the_distance_of_two_triangles_is_that_of_their_closest_samples() {
    let random = &mut Rng::with_seed(5);
    let samples = |[a, b, c]: Face| {
        let shares = (0..=30).map(|step| f64::from(step) / 30.);
        shares.clone().flat_map(move |u| shares.clone().map(move |v| a.lerp(b, u).lerp(c, v)))
    };
    for _ in 0..60 {
        let [a, b] = [(); 2].map(|()| [(); 3].map(|()| Vec3::from([(); 3].map(|()| random.f64()))));
        let sampled =
            samples(a).flat_map(|p| samples(b).map(move |q| p.distance(q))).fold(9., f64::min);
        let exact = distance_below(&a, &b, 9.).unwrap();
        assert!(exact <= sampled + 1e-12 && sampled - exact < 0.04, "{exact} {sampled}");
    }
}

/// A verifier that remembers builds gives the verdict of one that does not, whatever has changed.
#[test]
fn a_build_that_has_passed_is_checked_again_under_other_rules() {
    let changes: [fn(&mut Packing, &mut Rng); 9] = [
        |_, _| (),
        |it, random| it.job.gap = 4. * random.f64(),
        |it, random| it.job.parts[1].gap = Some(4. * random.f64()),
        |it, random| it.job.machine.volume.height = 15. + 20. * random.f64(),
        |it, random| it.job.parts[1].mesh = cuboid([10., 10., 300. * random.f64()]).into(),
        |it, random| it.job.parts[0].up = random.choice(Side::ALL),
        |it, random| it.job.parts[0].quantity = random.usize(1..3),
        |it, random| powder_rules(&mut it.job).max_density = Some(0.01 * random.f64()),
        |it, random| it.builds[0].placements[1].transform = at(20. * random.f64(), 0., 0.),
    ];
    let sound =
        packing(vec![(cuboid([10.; 3]), at(0., 0., 0.)), (cuboid([10.; 3]), at(12., 0., 9.))], 2.);
    let verifier = super::Verifier::new(&sound.job);
    verifier.verify(sound.clone()).unwrap();
    let random = &mut Rng::with_seed(1);
    let mut verdicts = [0; 2];
    for change in changes.into_iter().cycle().take(300) {
        let mut changed = sound.clone();
        change(&mut changed, random);
        let passes = verify(changed.clone()).is_ok();
        assert_eq!(verifier.for_job(&changed.job).verify(changed).is_ok(), passes);
        verdicts[usize::from(passes)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 80), "{verdicts:?}");
}
