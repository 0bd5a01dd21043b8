use super::*;

fn parts_in(build: &Build) -> Vec<usize> {
    let mut parts: Vec<usize> = build.placements.iter().map(|copy| copy.part).collect();
    parts.sort_unstable();
    parts
}

#[test]
fn an_order_fills_as_many_builds_as_it_needs() {
    let mut job = job(vec![cubes(20., 60), cubes(70., 1)], "64x64x64", 2.);
    let packing = greedy(&job);
    assert_eq!(counts(&packing), [27, 27, 6]);
    assert_eq!(packing.unplaced, [Unplaced { part: 1, quantity: 1, reason: Reason::TooLarge }]);
    job.max_builds = Some(2);
    assert_eq!(greedy(&job).unplaced[0], Unplaced { part: 0, quantity: 6, reason: Reason::NoRoom });
}

#[test]
fn high_priorities_go_first_in_every_strategy() {
    let urgent = Part { priority: 5, ..cubes(19., 3) };
    let mut job = job(vec![cubes(20., 6), urgent], "42x42x20", 2.);
    job.max_builds = Some(1);
    for strategy in [Strategy::Greedy, Strategy::Genetic, Strategy::Auto] {
        assert_eq!(parts_in(&packed(&job, &options(strategy, 5)).builds[0]), [0, 1, 1, 1]);
    }
}

#[test]
fn a_set_stays_in_one_build_or_is_left_over() {
    let of_set = |part: Part| Part { set: Some("kit".into()), ..part };
    let mut job = job(
        vec![Part { priority: 1, ..cubes(20., 2) }, of_set(cubes(19., 2)), of_set(cubes(18., 1))],
        "42x42x20",
        2.,
    );
    assert_eq!(
        greedy(&job).builds.iter().map(parts_in).collect::<Vec<_>>(),
        [vec![0, 0], vec![1, 1, 2]]
    );
    job.parts[2].quantity = 3;
    let reasons: Vec<Reason> = greedy(&job).unplaced.into_iter().map(|left| left.reason).collect();
    assert_eq!(reasons, vec![Reason::SetDoesNotFit("kit".into()); 2]);
}

#[test]
fn a_part_keeps_its_side_up_and_its_own_gap() {
    let post = Part { up: Some(Side::MinusX), ..Part::new("post", samples::cuboid([40., 5., 5.])) };
    let packing = greedy(&job(vec![post, cubes(5., 1)], "60x60x60", 2.));
    assert_near(height(&packing), 40.);
    assert_eq!(packing.builds[0].placements[0].transform.rows()[2][0], -1.);
    let shy = Part { gap: Some(6.), ..cubes(10., 1) };
    assert!(height(&greedy(&job(vec![cubes(10., 3), shy], "10x10x200", 2.))) >= 50.);
}

#[test]
fn fillers_cost_no_height_and_are_never_left_over() {
    let filler = Part { filler: true, ..cubes(9., 100) };
    let packing = greedy(&job(vec![cubes(20., 1), filler], "42x20x200", 2.));
    assert_near(height(&packing), 20.);
    assert_eq!(counts(&packing), [9]);
}

#[test]
fn pins_stay_and_are_packed_around() {
    let mut job = job(vec![cubes(10., 9)], "34x34x200", 2.);
    job.pins = vec![vec![Placement::new(0, Transform::translation([12., 12., 0.]))]];
    let packing = greedy(&job);
    assert_near(height(&packing), 10.);
    assert_eq!(packing.builds[0].placements[0], job.pins[0][0]);
    job.pins[0].push(Placement::new(0, Transform::translation([15., 12., 0.])));
    assert_refused(&job, &Options::default(), "cube 10 (item 1) and cube 10 (item 2)");
}

#[test]
fn round_beds_and_keep_out_zones_are_avoided() {
    for mode in [Mode::Stack, Mode::Plate] {
        let mut job = edited(
            in_mode(mode, job(vec![cubes(10., 9), cubes(6., 9), cubes(70., 1)], "d90x80", 2.)),
            |job| job.machine.margin = 3.,
        );
        job.machine.volume.keep_out = vec![Bounds { min: [35., 35., 0.], max: [55., 55., 80.] }];
        let packing = greedy(&job);
        assert_eq!(counts(&packing), [18]);
        assert_eq!(packing.unplaced[0].reason, Reason::TooLarge);
    }
}

#[test]
fn the_caps_on_heat_spread_the_parts_out() {
    let mut job = job(vec![cubes(10., 60), cubes(6., 60)], "60x60x900", 2.);
    powder_rules(&mut job).max_density = Some(0.1);
    let packing = greedy(&job);
    let (density, build) = (packing.builds[0].density(&job), &packing.builds[0]);
    assert!((0.08..=0.1).contains(&density), "{density}");
    assert!(build.layer_areas(&job, 0.5).iter().all(|&area| area < 450.));
    powder_rules(&mut job).max_density = None;
    job.machine.max_layer_area = Some(500.);
    assert!(height(&greedy(&job)) < 1.15 * (60_000. + 60. * 216.) / 500.);
    job.machine.max_layer_area = Some(99.);
    assert_refused(&job, &Options::default(), "cube 10 alone melts 100.0 mm²");
}

/// The grid starts so far below the floor that the sheet's first positions end there too.
#[test]
fn a_thin_part_keeps_the_cap_on_density_beside_one_with_a_wide_gap() {
    let sheets = Part::new("sheet", samples::cuboid([20., 20., 0.7])).times(8);
    let aloof = Part { gap: Some(9.), ..cubes(3., 1) };
    let mut job = job(vec![sheets, aloof], "60x60x200", 1.);
    job.rotations = Some(Rotations::None);
    powder_rules(&mut job).max_density = Some(0.05);
    let packing = packed(&job, &Options { voxel: Some(0.4), ..options(Strategy::Greedy, 0) });
    assert_eq!(counts(&packing), [9]);
    let density = packing.builds[0].density(&job);
    assert!((0.045..=0.05).contains(&density), "{density}");
}

#[test]
fn small_parts_go_into_watertight_labelled_cages() {
    let caged = Part { cage: Some("Job 7".into()), ..cubes(9., 200) };
    let verified = pack(
        &job(vec![caged, cubes(20., 2)], "150x150x200", 2.),
        &options(Strategy::Greedy, 0),
        &(),
    )
    .unwrap();
    let Packing { job, builds, .. } = verified.packing();
    let names: Vec<&str> = job.parts[2..].iter().map(|cage| cage.name.as_str()).collect();
    assert_eq!(names, ["cage Job 7 1", "cage Job 7 2"]);
    for cage in &job.parts[2..] {
        let (vertices, triangles) = (cage.mesh.vertices(), cage.mesh.triangles());
        let edges = triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
        let edges: rustc_hash::FxHashSet<_> = edges.collect();
        assert!(
            cage.mesh.is_closed()
                && edges.len() == 3 * triangles.len()
                && cage.mesh.split().len() == 1
        );
        // Each opening in the grilles is a handle of the surface.
        assert!(triangles.len() / 2 > vertices.len() + 400);
    }
    assert!(builds[0].placements.iter().all(|copy| copy.cage.is_some() == (copy.part == 0)));
    assert_eq!(verified.removal(0).unwrap().len(), 4);
    let mut unmarked = verified.packing().clone();
    unmarked.builds[0].placements.iter_mut().rfind(|copy| copy.cage.is_some()).unwrap().cage = None;
    assert!(verify(unmarked).is_err());
}

#[test]
fn impossible_wishes_are_named() {
    let (fine, default) = (job(vec![cubes(10., 2)], "50x50x50", 2.), Options::default());
    let with_part = |part: Part| Job { parts: vec![part, cubes(5., 1)], ..fine.clone() };
    let on_its_side = Some(Rotations::Listed(vec![[90., 0., 0.]]));
    assert_refused(&Job { gap: -1., ..fine.clone() }, &default, "the gap is -1");
    assert_refused(
        &edited(fine.clone(), |job| job.machine.margin = 25.),
        &default,
        "less than half the bed",
    );
    assert_refused(&Job { parts: Vec::new(), ..fine.clone() }, &default, "nothing to pack");
    assert_refused(&with_part(cubes(1., usize::MAX)), &default, "the number of copies");
    assert_refused(
        &with_part(Part { up: Some(Side::PlusZ), rotations: on_its_side, ..cubes(9., 1) }),
        &default,
        "+z side up",
    );
    assert_refused(
        &with_part(Part { cage: Some("a".into()), ..cubes(1., 1) }),
        &default,
        "would fall out",
    );
    assert_refused(
        &with_part(Part { cage: Some("a".into()), ..cubes(48., 1) }),
        &default,
        "a cage around it",
    );
    assert_refused(&fine, &Options { voxel: Some(1e-4), ..default.clone() }, "too much memory");
    assert_refused(&fine, &Options { voxel: Some(f64::NAN), ..default }, "the cell size is NaN");
}

#[test]
fn a_cage_keeps_the_jobs_gap_from_parts_with_a_smaller_one() {
    let caged = Part { cage: Some("bits".into()), gap: Some(0.2), ..cubes(6., 4) };
    assert_eq!(counts(&greedy(&job(vec![caged], "80x80x80", 2.))), [5]);
}

#[test]
fn a_copy_that_is_turned_against_its_rule_is_a_fault_of_that_kind() {
    let post = Part { up: Some(Side::PlusZ), ..cubes(10., 1) };
    let on_its_side =
        Transform::rotation([90., 0., 0.]).then(&Transform::translation([9., 19., 0.]));
    let build = Build::new(vec![Placement::new(0, on_its_side)]);
    let mut packing = Packing::new(job(vec![post], "50x50x50", 2.), vec![build]);
    assert_eq!(verify(packing.clone()).unwrap_err().0[0].kind, FaultKind::Orientation);
    packing.builds[0].placements[0].exempt = true;
    assert!(verify(packing).is_ok());
}

#[test]
fn pins_in_any_build_stay_and_are_packed_around() {
    let mut job = job(vec![cubes(10., 18)], "34x34x10", 2.);
    let pin = |x: f64| vec![Placement::new(0, Transform::translation([x, 12., 0.]))];
    job.pins = vec![pin(0.), pin(24.)];
    let packing = packed(&job, &options(Strategy::Auto, 5));
    assert_eq!(counts(&packing), [9, 9]);
    assert_eq!(packing.builds[1].placements[0], job.pins[1][0]);
}

#[test]
fn pins_that_are_too_dense_alone_are_topped_up_into_a_build_that_is_not() {
    let tall = Part::new("tall", samples::cuboid([5., 5., 90.]));
    let mut job = job(vec![cubes(20., 1), tall], "40x40x200", 2.);
    job.pins = vec![vec![Placement::new(0, Transform::IDENTITY)]];
    powder_rules(&mut job).max_density = Some(0.1);
    assert_near(height(&greedy(&job)), 90.);
}
