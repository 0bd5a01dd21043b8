//! What the view shows, without a window.

use super::*;
use crate::work::{Edit, PartRule, Rule, tests::Bench};
use voxnest_engine::{Job, Mode, Part, Transform, Volume, samples};

/// Cubes of 10 mm in one column.
fn tower(cubes: usize) -> Bench {
    let mut bench = Bench::new();
    bench.app.add_plugins(state);
    bench.send(Edit::Rule(Rule::Volume(Volume::cuboid(11., 11., 40.))));
    bench.add_cubes(cubes);
    bench.pack();
    bench
}

fn look(bench: &mut Bench, change: impl FnOnce(&mut View)) {
    change(&mut bench.app.world_mut().resource_mut());
    bench.settle();
}

fn top_from_above(bench: &Bench) -> Option<f64> {
    bench
        .get::<Stage>()
        .pick([5.3, 5.1, 99.], [0., 0., -1.])
        .map(|actor| actor.bounds.max[2].round())
}

#[test]
fn a_click_finds_the_copy_on_show_and_its_row() {
    let mut bench = tower(3);
    let tops: Vec<f64> = bench.copies().iter().map(|copy| copy.bounds.max[2].round()).collect();
    assert_eq!(top_from_above(&bench), Some(tops[2]));
    look(&mut bench, |view| view.cut = Some(15.));
    assert_eq!(top_from_above(&bench), Some(tops[1]));

    bench.send(Select::Copies(vec![bench.copies()[1].id]));
    assert_eq!(bench.get::<Selection>().part_list(bench.document()), bench.document().ids);
    bench.send(Select::Hide);
    assert_eq!(top_from_above(&bench), Some(tops[0]));
    bench.send(Select::Copies(vec![bench.copies()[2].id]));
    bench.send(Select::Isolate);
    assert_eq!(top_from_above(&bench), None);
    bench.send(Select::ShowAll);
    assert_eq!(bench.get::<Stage>().actors.len(), 3);
}

#[test]
fn a_row_finds_its_copies_in_another_build() {
    let mut bench = tower(3);
    bench.send(crate::work::Open::Files(vec![bench.cube("small.obj", 9.)]));
    let small = bench.document().ids[1];
    bench.send(Edit::Parts(vec![small], PartRule::of(|rules| &mut rules.priority, -1)));
    bench.pack();
    bench.send(Select::Parts(vec![small]));
    assert_eq!(bench.get::<View>().tab, Tab::Build(1));
    assert!(bench.get::<Stage>().actors[0].is_selected);
}

#[test]
fn copies_in_conflict_are_marked() {
    let mut bench = tower(3);
    let [_, middle, top] = bench.copies() else { panic!() };
    let (lowered, wanted) =
        (top.transform.then(&Transform::translation([0., 0., -4.])), [middle.id, top.id]);
    bench.send(Edit::Place(vec![(top.id, lowered)]));
    let marked = bench.get::<Stage>().actors.iter().filter(|actor| actor.is_faulty);
    assert_eq!(marked.filter_map(|actor| actor.copy).collect::<Vec<_>>(), wanted);
}

#[test]
fn inspection_gives_the_layers_the_pairs_and_the_teardown() {
    let mut bench = tower(3);
    look(&mut bench, |view| view.is_inspecting = true);
    let (analysis, copies) = (bench.get::<Analysis>(), bench.copies());
    let Layers { areas, thickness } = analysis.layers().unwrap();
    assert!((areas.iter().sum::<f64>() * thickness - 3000.).abs() < 30.);
    let pairs = analysis.pairs().unwrap();
    assert_eq!((pairs.len(), pairs[2].0), (3, [copies[0].id, copies[2].id]));
    assert!((pairs[2].1.distance - (copies[2].bounds.min[2] - 10.)).abs() < 1e-6);

    let (highest, second) = (copies[2].id, copies[1].clone());
    bench.app.world_mut().resource_mut::<Teardown>().done = 1.5;
    bench.settle();
    let actors = &bench.get::<Stage>().actors;
    assert!(actors.len() == 2 && actors.iter().all(|actor| actor.copy != Some(highest)));
    assert!(actors[1].bounds.min[2] > second.bounds.max[2]);
}

#[test]
fn a_strip_is_drawn_a_little_longer_than_its_parts() {
    let mut job =
        Job::new(vec![Part::new("", samples::cuboid([500., 5., 1.]))], Volume::strip(40.));
    job.mode = Mode::Sheet;
    let stage =
        Stage::around(&job, &[crate::work::Instance::new(0, &job.parts[0], Transform::IDENTITY)]);
    assert!((500.0..600.).contains(&stage.size[0]));
    assert_eq!(stage.size[1..], [40., 0.]);
}
