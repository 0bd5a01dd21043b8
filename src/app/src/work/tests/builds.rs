//! Several builds: copies between them, locks, and earlier results.

use super::*;
use voxnest_engine::{Mode, Rotations, Side};

fn send(bench: &mut Bench, copy: InstanceId, to: usize, shift: Option<[f64; 3]>) {
    bench.send(Transfer { copies: [copy].into(), to, shift, duplicates: false });
}

fn poses_of(bench: &Bench, build: usize) -> Vec<Transform> {
    bench.document().layout.build(build).iter().map(|copy| copy.transform).collect()
}

#[test]
fn a_copy_goes_where_there_is_room_and_nothing_else_moves() {
    let mut bench = Bench::with_packed_cubes(30);
    let [one, other, third] = [0, 1, 2].map(|copy| bench.copies()[copy].id);
    let stayers = poses_of(&bench, 1);
    let last = bench.document().layout.builds[1][0].id;
    send(&mut bench, last, 0, None);
    assert!(bench.errors().contains("no room for cube") && bench.counts() == [27, 3]);

    send(&mut bench, one, 1, None);
    assert!(
        bench.counts() == [26, 4] && poses_of(&bench, 1)[..3] == stayers && bench.is_verified()
    );
    // Dropped onto a copy, it makes way; dropped in the clear, it stays.
    let corner = bench.copies()[0].bounds.min;
    let onto = bench.document().layout.builds[1][0].bounds.min;
    send(&mut bench, other, 1, Some([0, 1, 2].map(|axis| onto[axis] - corner[axis])));
    assert!(bench.counts() == [25, 5] && bench.is_verified(), "{:?}", bench.flaws());
    let corner = bench.copies()[0].bounds.min;
    send(&mut bench, third, 2, Some(corner.map(|at| 7. - at)));
    let dropped = bench.document().layout.builds[2][0].bounds.min;
    assert!(dropped.iter().all(|at| (at - 7.).abs() < 1e-9) && bench.is_verified());
    bench.send(History::Undo);
    assert_eq!(bench.counts(), [25, 5]);
}

#[test]
fn a_cage_is_sent_and_locked_with_what_it_holds() {
    let mut bench = Bench::new();
    bench.send(Edit::Rule(Rule::Volume(Volume::cuboid(150., 150., 200.))));
    bench.add_cubes(3);
    bench.set(PartRule::of(|rules| &mut rules.cage, Some("a".into())));
    bench.send(Open::Files(vec![bench.cube("loose.obj", 20.)]));
    bench.pack();
    let held = bench.copies().iter().find(|copy| copy.cage.is_some()).unwrap().id;
    send(&mut bench, held, 1, None);
    assert!(bench.counts() == [1, 4] && bench.is_verified(), "{}", bench.errors());
    bench.send(Edit::Lock(1, true));
    bench.set(PartRule::Quantity(5));
    bench.pack();
    assert!(bench.counts() == [4, 4] && bench.is_verified(), "{:?}", bench.flaws());
}

#[test]
fn a_duplicate_gets_room_in_its_build_or_waits() {
    let mut bench = Bench::with_packed_cubes(26);
    for waiting in [0, 1] {
        let copies = [bench.copies()[0].id].into();
        bench.send(Transfer { copies, to: 0, shift: None, duplicates: true });
        let Document { job, layout, .. } = bench.document();
        assert_eq!((bench.counts(), layout.waiting(job)), (vec![27], vec![waiting]));
    }
}

#[test]
fn a_locked_build_stays_as_it_is_through_saving_packing_and_improving() {
    let mut bench = Bench::with_packed_cubes(30);
    bench.send(Edit::Lock(1, true));
    let locked = poses_of(&bench, 1);
    let copy = bench.document().layout.builds[1][0].id;
    let edits = [
        Edit::Place(vec![(copy, Transform::IDENTITY)]),
        Edit::Pin([copy].into(), false),
        Edit::RemoveCopies([copy].into()),
        Edit::RemoveParts(bench.document().ids.clone()),
        Edit::Parts(bench.document().ids.clone(), PartRule::Quantity(2)),
    ];
    for edit in edits {
        bench.send(edit);
        assert_eq!((bench.counts(), poses_of(&bench, 1)), (vec![27, 3], locked.clone()));
        assert!(bench.document().layout.is_locked(1));
        assert_eq!(bench.errors(), "Build 2 is locked. Unlock it first.");
    }
    bench.set(PartRule::Quantity(34));
    bench.send(Save(bench.path("job.ron")));

    let mut other = bench.beside();
    other.send(Leave::Open(bench.path("job.ron")));
    other.send(Edit::Preference(change(|it| &mut it.effort, Some(1))));
    for run in [Run::Start, Run::Improve] {
        other.send(run);
        assert_eq!((other.counts(), poses_of(&other, 1)), (vec![27, 3, 4], locked.clone()));
        assert!(other.is_verified() && other.errors().is_empty(), "{}", other.errors());
    }
    other.send(Edit::Lock(1, false));
    other.pack();
    assert_eq!(other.counts(), [27, 7]);
}

#[test]
fn builds_are_added_to_be_topped_up() {
    let mut bench = Bench::with_packed_cubes(4);
    assert!(bench.export("monday.3mf"));
    let mut other = bench.beside();
    other.add_cubes(5);
    other.send(Open::TopUp(vec![bench.path("monday.3mf")]));
    other.pack();
    assert_eq!((other.counts(), &other.poses()[..4]), (vec![9], &bench.poses()[..]));
}

#[test]
fn a_pin_or_an_exemption_does_not_overrule_a_new_rule() {
    let plate_printer = voxnest_formats::printers::find("prusa-mk4").unwrap();
    type Change = fn(&Bench) -> Edit;
    let to_z: Change =
        |_| Edit::Rule(Rule::Job(change(|job| &mut job.rotations, Some(Rotations::Z))));
    let side_up: Change = |bench| {
        Edit::Parts(bench.document().ids.clone(), PartRule::of(|it| &mut it.up, Some(Side::PlusZ)))
    };
    for (mode, change) in [
        (Mode::Stack, None),
        (Mode::Stack, Some(to_z)),
        (Mode::Plate, Some(to_z)),
        (Mode::Plate, Some(side_up)),
    ] {
        let mut bench = Bench::new();
        bench.send(Edit::Rule(Rule::Mode(mode)));
        bench.add_cubes(1);
        bench.pack();
        let id = bench.copies()[0].id;
        let tipped =
            Transform::rotation([90., 0., 0.]).then(&Transform::translation([20., 30., 0.]));
        bench.send(Edit::Place(vec![(id, tipped)]));
        bench.pin(id);
        assert!(bench.is_verified());
        let printer = Edit::Rule(Rule::Printer(plate_printer.clone().into()));
        bench.send(change.map_or(printer, |change| change(&bench)));
        assert!(!bench.copies()[0].pinned && !bench.is_verified());
        assert!(bench.warnings().contains("cube: no longer pinned"));
        bench.pack();
        assert!(bench.is_verified() && bench.copies()[0].transform.rows()[2][2] == 1.);
    }
}

#[test]
fn earlier_results_come_back_with_their_rules_and_figures() {
    let mut bench = Bench::with_packed_cubes(12);
    let first = bench.poses();
    bench.shift(11, [0., 0., 5.]);
    let adjusted = bench.poses();
    bench.send(Edit::Rule(Rule::Job(change(|job| &mut job.gap, 8.))));
    bench.pack();
    let kept = &bench.get::<Results>().kept;
    assert_eq!(
        kept.iter().map(|it| it.origin).collect::<Vec<_>>(),
        ["Packed", "Adjusted", "Packed"]
    );
    assert_eq!(kept.iter().map(|it| it.figures().unwrap().len()).collect::<Vec<_>>(), [1, 1, 2]);
    bench.send(Recall::GoBack(2));
    assert_eq!(bench.poses(), adjusted);
    bench.send(Recall::GoBack(1));
    assert!(bench.poses() == first && bench.document().job.gap == 2. && bench.is_verified());
    bench.send(Leave::New);
    bench.send(Answer::Discard);
    assert!(bench.get::<Results>().kept.is_empty());
}

#[test]
fn a_plates_figures_are_its_coverage_and_the_reports_estimates() {
    let mut bench = Bench::new();
    bench.send(Edit::Rule(Rule::Mode(Mode::Plate)));
    bench.add_cubes(4);
    bench.pack();
    let [figures] = *bench.get::<Results>().figures(bench.get()).unwrap() else { panic!() };
    assert!((figures.coverage - 0.25).abs() < 0.003, "{figures:?}");
    assert!(bench.export("report.html"));
    let report = fs::read_to_string(bench.path("report.html")).unwrap();
    assert!(
        figures.cost > 0. && report.contains(format!("{:.2}", figures.cost).trim_end_matches('0'))
    );
}
