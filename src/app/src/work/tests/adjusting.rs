//! Changes to a packed build, and their history.

use super::*;
use voxnest_engine::{Mode, Side};

#[test]
fn a_moved_copy_is_verified_again_before_export() {
    let mut bench = Bench::with_packed_cubes(2);
    let [a, b] = [0, 1].map(|copy| bench.copies()[copy].bounds.min);
    bench.shift(1, [a[0] - b[0] + 3., a[1] - b[1] + 3., 3.]);
    assert!(bench.flaws()[0].contains("touch or overlap") && !bench.export("bad.3mf"));
    bench.shift(1, [0., 0., 20.]);
    assert!(bench.flaws().is_empty() && bench.export("good.3mf"));
    let written = voxnest_formats::read_builds(&bench.path("good.3mf")).unwrap().remove(0);
    let tops = written
        .copies
        .iter()
        .map(|copy| written.job.parts[copy.part].mesh.bounds_at(&copy.transform).max[2]);
    assert_eq!(tops.fold(0., f64::max), 33.);
}

#[test]
fn a_drag_shows_its_conflicts_and_is_one_step() {
    let mut bench = Bench::with_packed_cubes(2);
    let before = bench.poses();
    bench.app.insert_resource(Gesture { number: Some(1), is_held: true });
    (0..3).for_each(|_| bench.shift(0, [0., 0., -1.]));
    assert!(bench.get::<Review>().verdict(bench.get()).is_none());
    assert!(bench.flaws()[0].contains("3 mm out of the volume"));
    bench.send(History::Undo);
    assert_eq!(bench.poses(), before);
}

#[test]
fn pins_stay_while_parts_come_and_go() {
    let mut bench = Bench::new();
    bench.send(Open::Files(vec![bench.cube("first.obj", 6.)]));
    bench.add_cubes(4);
    bench.pack();
    bench.shift(0, [1., 1., 25.]);
    let Instance { id, transform, .. } = bench.copies()[0];
    bench.pin(id);
    bench.send(Edit::RemoveParts(vec![bench.document().ids[0]]));
    bench.send(Open::Files(vec![bench.cube("late.obj", 7.)]));
    bench.pack();
    let pins: Vec<_> = bench.copies().iter().filter(|copy| copy.pinned).collect();
    assert_eq!((bench.copies().len(), pins.len(), pins[0].transform), (5, 1, transform));
    bench.set(PartRule::Quantity(1));
    assert!(bench.copies().len() == 2 && bench.poses().contains(&transform));
    assert!(bench.export("out.3mf"), "{}", bench.errors());
}

fn pins_of_each_build(bench: &Bench) -> Vec<Vec<Transform>> {
    let pins = |build: &Vec<Instance>| {
        build.iter().filter(|copy| copy.pinned).map(|copy| copy.transform).collect()
    };
    bench.document().layout.builds.iter().map(pins).collect()
}

#[test]
fn pins_stay_in_any_build_through_saving_and_packing() {
    let mut bench = Bench::with_packed_cubes(60);
    for (build, copy) in [(1, 4), (2, 1)] {
        bench.pin(bench.document().layout.builds[build][copy].id);
    }
    let pins = pins_of_each_build(&bench);
    assert_eq!(pins.iter().map(Vec::len).collect::<Vec<_>>(), [0, 1, 1]);
    assert!(bench.get::<Review>().exportable(bench.get()).is_ok(), "{:?}", bench.flaws());

    bench.send(Save(bench.path("job.ron")));
    let mut other = bench.beside();
    other.send(Leave::Open(bench.path("job.ron")));
    assert_eq!(pins_of_each_build(&other), pins);
    other.pack();
    assert_eq!(pins_of_each_build(&other)[..2], pins[1..]);
    assert_eq!(other.poses().len(), 60);
}

#[test]
fn a_cage_is_moved_pinned_and_saved_with_what_it_holds() {
    let mut bench = Bench::new();
    bench.send(Edit::Rule(Rule::Volume(Volume::cuboid(150., 150., 200.))));
    bench.add_cubes(3);
    bench.set(PartRule::of(|rules| &mut rules.cage, Some("a".into())));
    bench.pack();
    bench.shift(0, [5., 5., 50.]);
    assert!(
        bench.copies().iter().all(|copy| copy.bounds.min[2] >= 50.) && bench.flaws().is_empty()
    );
    for pinned in [false, true] {
        bench.send(Edit::Pin([bench.copies()[2].id].into(), pinned));
        assert!(bench.copies().iter().all(|copy| copy.pinned == pinned));
        bench.send(Save(bench.path("job.ron")));
        let mut other = bench.beside();
        other.send(Leave::Open(bench.path("job.ron")));
        assert_eq!((other.poses(), other.document().ids.len()), (bench.poses(), 1));
        other.pack();
        assert_eq!((other.copies().len(), other.poses() == bench.poses()), (4, pinned));
        assert!(other.export("out.3mf") && other.errors().is_empty(), "{}", other.errors());
    }
    let mut viewer = bench.beside();
    viewer.send(Leave::Open(bench.path("out.3mf")));
    let packing = viewer.document().packing();
    assert_eq!((viewer.copies().len(), packing.builds[0].part_count(&packing.job)), (4, 3));
}

/// Onto its side, and clear of the walls.
fn tip_over(bench: &mut Bench) {
    let pose = Transform::rotation([90., 0., 0.]).then(&Transform::translation([15., 25., 0.]));
    bench.send(Edit::Place(vec![(bench.copies()[0].id, pose)]));
}

#[test]
fn a_turn_against_a_stated_rule_is_a_fault() {
    for mode in [Mode::Stack, Mode::Plate] {
        let mut bench = Bench::new();
        bench.send(Edit::Rule(Rule::Mode(mode)));
        bench.add_cubes(1);
        bench.set(PartRule::of(|rules| &mut rules.up, Some(Side::PlusZ)));
        bench.pack();
        tip_over(&mut bench);
        assert!(bench.flaws()[0].contains("+z side up") && !bench.export("bad.3mf"));
        bench.pack();
        assert!(bench.export("good.3mf"));
    }
}

#[test]
fn a_turn_against_the_plates_default_is_exempt_wherever_the_copy_goes() {
    let mut bench = Bench::new();
    bench.send(Edit::Rule(Rule::Mode(Mode::Plate)));
    bench.add_cubes(1);
    bench.pack();
    tip_over(&mut bench);
    bench.shift(0, [1., 1., 0.]);
    bench.pin(bench.copies()[0].id);
    bench.set(PartRule::Quantity(2));
    bench.pack();
    assert_eq!(bench.get::<Review>().cautions().unwrap().exempt.len(), 1);
    bench.send(Save(bench.path("job.ron")));
    assert!(bench.export("out.3mf"), "{}", bench.errors());
    for file in ["job.ron", "out.3mf"] {
        let mut other = bench.beside();
        other.send(Leave::Open(bench.path(file)));
        let exempt: Vec<bool> = other.copies().iter().map(|copy| copy.exempt).collect();
        assert_eq!(exempt, [true, false], "{file}");
        assert!(other.flaws().is_empty(), "{file}");
    }
    bench.send(Edit::Place(vec![(bench.copies()[0].id, Transform::translation([29.; 3]))]));
    assert!(!bench.copies()[0].exempt);
}

#[test]
fn every_step_can_be_undone_and_redone() {
    let mut bench = Bench::new();
    let steps: [fn(&mut Bench); 10] = [
        |bench| bench.add_cubes(5),
        |bench| bench.pack(),
        |bench| bench.shift(0, [0., 0., 20.]),
        |bench| bench.pin(bench.copies()[0].id),
        |bench| bench.send(Edit::RemoveCopies([bench.copies()[1].id].into())),
        |bench| bench.set(PartRule::of(|part| &mut part.name, "деталь".into())),
        |bench| {
            bench.send(Edit::Rule(Rule::Printer(bench.get::<Printers>().all[0].clone().into())))
        },
        |bench| bench.send(Edit::Preference(change(|it| &mut it.seconds, 3.))),
        |bench| {
            bench.send(Open::Reshape(
                bench.document().ids.clone(),
                Reshape::InUnits(voxnest_formats::Units::Centimetres),
            ))
        },
        |bench| bench.send(Edit::RemoveParts(bench.document().ids.clone())),
    ];
    let state = |bench: &Bench| {
        let Document { job, layout, preferences, .. } = bench.document();
        format!("{job:?} {:?} {}", layout.builds, preferences.seconds)
    };
    let mut states = vec![state(&bench)];
    for step in steps {
        step(&mut bench);
        assert!(!states.contains(&state(&bench)));
        states.push(state(&bench));
    }
    let back = states.iter().rev().skip(1).map(|wanted| (History::Undo, wanted));
    for (way, wanted) in back.chain(states.iter().skip(1).map(|wanted| (History::Redo, wanted))) {
        bench.send(way);
        assert_eq!(state(&bench), *wanted);
    }
}
