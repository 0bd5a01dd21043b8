//! What the view shows, without a window.

use super::*;
use crate::work::{Edit, PartRule, Rule, tests::Bench};
use bevy::math::DVec3;
use voxnest_engine::{Job, Part, Transform, Volume, samples};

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
    let hit = bench.get::<DisplayList>().pick(DVec3::new(5.3, 5.1, 99.), DVec3::NEG_Z);
    hit.map(|hit| hit.drawable.bounds.max[2].round())
}

#[test]
fn a_click_finds_the_copy_on_show_and_its_row() {
    let mut bench = tower(3);
    let tops: Vec<f64> = bench.copies().iter().map(|copy| copy.bounds.max[2].round()).collect();
    assert_eq!(top_from_above(&bench), Some(tops[2]));
    look(&mut bench, |view| view.cut = Some(Cut { axis: 2, at: 15. }));
    assert_eq!(top_from_above(&bench), Some(tops[1]));

    bench.send(Select::Copies(vec![bench.copies()[1].id]));
    assert_eq!(bench.get::<Selection>().part_list(bench.document()), bench.document().ids);
    bench.send(Select::Hide);
    assert_eq!(top_from_above(&bench), Some(tops[0]));
    bench.send(Select::Copies(vec![bench.copies()[2].id]));
    bench.send(Select::Isolate);
    assert_eq!(top_from_above(&bench), None);
    bench.send(Select::ShowAll);
    assert_eq!(bench.get::<DisplayList>().drawables.len(), 3);
}

#[test]
fn a_row_finds_its_copies_in_another_build() {
    let mut bench = tower(3);
    bench.send(crate::work::Open::Files(vec![bench.cube("small.obj", 9.)]));
    let small = bench.document().ids[1];
    bench.send(Edit::Parts(vec![small], PartRule::of(|rules| &mut rules.priority, -1)));
    bench.pack();
    bench.send(Select::Parts(vec![small]));
    assert_eq!(bench.get::<View>().tab, Tab::All);
    assert_eq!(bench.get::<Selection>().counts(bench.get()), [0, 1]);
    look(&mut bench, |view| view.tab = Tab::Build(0));
    bench.send(Select::Parts(vec![small]));
    assert_eq!(bench.get::<View>().tab, Tab::Build(1));
    assert!(bench.get::<DisplayList>().drawables[0].is_selected);
}

#[test]
fn copies_in_conflict_are_marked() {
    let mut bench = tower(3);
    let [_, middle, top] = bench.copies() else { panic!() };
    let (lowered, wanted) =
        (top.transform.then(&Transform::translation([0., 0., -4.])), [middle.id, top.id]);
    bench.send(Edit::Place(vec![(top.id, lowered)]));
    let marked = bench.get::<DisplayList>().drawables.iter().filter(|drawable| drawable.is_faulty);
    assert_eq!(marked.filter_map(|drawable| drawable.copy).collect::<Vec<_>>(), wanted);
}

#[test]
fn inspection_gives_the_layers_the_pairs_and_the_teardown() {
    let mut bench = tower(3);
    look(&mut bench, |view| view.sidebar = Sidebar::Inspect);
    let (analysis, copies) = (bench.get::<Analysis>(), bench.copies());
    let Layers { areas, thickness } = analysis.layers().unwrap();
    assert!((areas.iter().sum::<f64>() * thickness - 3000.).abs() < 30.);
    let pairs = analysis.pairs().unwrap();
    assert_eq!((pairs.len(), pairs[2].0), (3, [copies[0].id, copies[2].id]));
    assert!((pairs[2].1.distance - (copies[2].bounds.min[2] - 10.)).abs() < 1e-6);

    let (highest, second) = (copies[2].id, copies[1].clone());
    bench.app.world_mut().resource_mut::<Teardown>().done = 1.5;
    bench.settle();
    let drawables = &bench.get::<DisplayList>().drawables;
    assert!(
        drawables.len() == 2 && drawables.iter().all(|drawable| drawable.copy != Some(highest))
    );
    assert!(drawables[1].bounds.min[2] > second.bounds.max[2]);
}

#[test]
fn a_strip_is_drawn_a_little_longer_than_its_parts() {
    let mut job =
        Job::new(vec![Part::new("", samples::cuboid([500., 5., 1.]))], Volume::strip(40.));
    job.machine.process = voxnest_engine::Process::Sheet;
    let display = DisplayList::around(
        &job,
        &[crate::work::Instance::new(0, &job.parts[0], Transform::IDENTITY)],
    );
    assert!((500.0..600.).contains(&display.size[0]));
    assert_eq!(display.size[1..], [40., 0.]);
}

#[test]
fn a_hundred_builds_stand_apart_and_each_can_be_pointed_at() {
    let bench = tower(300);
    let display = bench.get::<DisplayList>();
    assert_eq!((display.beds.len(), display.drawables.len()), (101, 300));
    for (bed, copies) in display.beds.iter().zip(&bench.document().layout.builds) {
        let point = bed.offset + DVec3::new(5.3, 5.1, 99.);
        assert!(display.bed_at(point) == Some(bed));
        assert_eq!(display.pick(point, DVec3::NEG_Z).unwrap().drawable.copy, Some(copies[2].id));
    }
}

#[test]
fn a_spot_is_on_the_face_or_on_the_cut_that_is_seen() {
    let mut bench = tower(1);
    let corner = DVec3::from(bench.copies()[0].bounds.min);
    for axis in 0..2 {
        let toward_eye = DVec3::AXES[axis] * Cut { axis, at: 0. }.sign();
        let eye = corner + DVec3::new(5., 5., 3.) + toward_eye * 50.;
        for (cut, depth) in [(None, 45.), (Some(Cut { axis, at: corner[axis] + 5. }), 50.)] {
            look(&mut bench, |view| view.cut = cut);
            let hit = bench.get::<DisplayList>().pick(eye, -toward_eye).unwrap();
            let spot = hit.spot().unwrap();
            assert!((spot.point.distance(eye) - depth).abs() < 1e-4);
            assert_eq!(spot.triangle.is_none(), cut.is_some());
            let normal = crate::work::rotation_of(&hit.drawable.transform) * spot.normal;
            assert!(normal.distance(toward_eye) < 1e-6);
        }
    }
}

#[test]
fn colours_tell_the_heat_the_customer_and_the_order_of_removal() {
    let mut bench = tower(3);
    let mut lightness = |colouring| {
        look(&mut bench, |view| view.colouring = colouring);
        let drawables = &bench.get::<DisplayList>().drawables;
        [0, 1, 2].map(|copy| drawables[copy].colour.luminance())
    };
    let [bottom, middle, top] = lightness(Colouring::Heat);
    assert!(middle > bottom && middle > top);
    let [last, second, first] = lightness(Colouring::Removal);
    assert!(first > second && second > last);

    bench.send(Edit::DuplicateParts(bench.document().ids.clone()));
    let north = PartRule::of(|rules| &mut rules.customer, Some("North".into()));
    bench.send(Edit::Parts(vec![bench.document().ids[1]], north));
    let Groups { key, colours } = Groups::of(bench.document(), Colouring::Customer);
    assert_eq!(key, [("North".into(), colours[1]), ("None".into(), colours[0])]);
}
