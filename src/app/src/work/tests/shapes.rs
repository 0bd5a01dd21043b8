//! Parts that are laid on a face, scaled, mirrored, replaced and read anew.

use super::*;
use voxnest_engine::Mode;
use voxnest_formats::Units;

fn reshape(bench: &mut Bench, how: Reshape) {
    bench.send(Open::Reshape(vec![bench.document().ids[0]], how));
}

fn size(bench: &Bench) -> [f64; 3] {
    bench.document().job.parts[0].mesh.bounds().size().map(|side| (side * 1e3).round() / 1e3)
}

/// Its apex is over the corner at the origin, and its slanted face looks along `[1, 1, 1]`.
fn add_tetrahedron(bench: &mut Bench) {
    let text = "v 0 0 0\nv 12 0 0\nv 0 12 0\nv 0 0 12\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n";
    bench.send(Open::Files(vec![bench.write("wedge.obj", text)]));
}

#[test]
fn a_face_that_is_laid_down_stays_down() {
    for mode in [Mode::Plate, Mode::Stack] {
        let mut bench = Bench::new();
        bench.send(Edit::Rule(Rule::Mode(mode)));
        add_tetrahedron(&mut bench);
        bench.set(PartRule::Quantity(2));
        bench.pack();
        bench.send(Edit::LayOn(bench.document().ids[0], [1.; 3]));
        let are_laid = |bench: &Bench| {
            let is_down = |pose: &Transform| {
                pose.rows()[2][..3].iter().all(|it| (it + 3f64.powf(-0.5)).abs() < 1e-6)
            };
            bench.poses().len() == 2 && bench.poses().iter().all(is_down)
        };
        assert!(are_laid(&bench));
        bench.send(Save(bench.path("job.ron")));
        let mut other = bench.beside();
        other.send(Leave::Open(bench.path("job.ron")));
        other.pack();
        assert!(are_laid(&other) && other.is_verified(), "{mode:?}: {}", other.errors());
    }
}

#[test]
fn scaling_and_mirroring_keep_the_copies_and_are_saved() {
    let mut bench = Bench::new();
    add_tetrahedron(&mut bench);
    bench.pack();
    let centre = middle(&bench.copies()[0].bounds);
    reshape(&mut bench, Reshape::Scale([0.5, 0.5, 0.25]));
    reshape(&mut bench, Reshape::Scale([-1., 1., 1.]));
    assert!(middle(&bench.copies()[0].bounds).distance(centre) < 1e-6 && bench.is_verified());
    bench.send(Save(bench.path("job.ron")));
    let mut other = bench.beside();
    other.send(Leave::Open(bench.path("job.ron")));
    let mesh = &other.document().job.parts[0].mesh;
    assert!(mesh.vertices().contains(&[-6., 0., 0.]) && (mesh.volume() - 18.).abs() < 1e-6);
    assert_eq!(other.poses(), bench.poses());
}

#[test]
fn a_drawing_is_scaled_with_its_curves() {
    let mut bench = Bench::new();
    let drawing = r#"<svg xmlns="http://www.w3.org/2000/svg" width="99mm" height="99mm"
        viewBox="0 0 99 99"><rect width="70" height="20"/><circle cx="9" cy="9" r="5"/></svg>"#;
    bench.send(Open::Files(vec![bench.write("flat.svg", drawing)]));
    let area = |bench: &Bench| bench.document().job.parts[0].outline.as_ref().unwrap().area();
    let before = area(&bench);
    reshape(&mut bench, Reshape::Scale([-2., 2., 2.]));
    assert!((area(&bench) / before - 4.).abs() < 1e-6, "{}", bench.errors());
    bench.pack();
    assert!(bench.export("out.dxf"));
}

#[test]
fn a_reload_keeps_the_rules_the_unit_and_the_scale() {
    let mut bench = Bench::new();
    bench.send(Open::Files(vec![bench.cube("inch.obj", 1.)]));
    bench.set(PartRule::of(|part| &mut part.name, "renamed".into()));
    reshape(&mut bench, Reshape::InUnits(Units::Inches));
    reshape(&mut bench, Reshape::Scale([0.5; 3]));
    bench.pack();
    reshape(&mut bench, Reshape::Reload);
    assert_eq!(bench.get::<Project>().next(History::Undo), Some("packing"));
    bench.cube("inch.obj", 0.8);
    reshape(&mut bench, Reshape::Reload);
    assert_eq!((size(&bench), &*bench.document().job.parts[0].name), ([10.16; 3], "renamed"));
    assert!(bench.is_verified());
    bench.write("inch.obj", "v 0");
    reshape(&mut bench, Reshape::Reload);
    assert!(bench.errors().contains("inch.obj") && size(&bench) == [10.16; 3]);
}

#[test]
fn a_replacement_and_a_twin_keep_the_quantity_and_the_rules() {
    let mut bench = Bench::with_packed_cubes(3);
    bench.set(PartRule::of(|rules| &mut rules.customer, Some("North".into())));
    let smaller = bench.cube("smaller.obj", 8.);
    reshape(&mut bench, Reshape::Replace(smaller));
    assert!(size(&bench) == [8.; 3] && bench.counts() == [3] && bench.is_verified());
    bench.send(Edit::DuplicateParts(bench.document().ids.clone()));
    let parts = bench.document().job.parts.iter();
    let rows: Vec<_> = parts.map(|it| (&*it.name, it.quantity, it.customer.as_deref())).collect();
    assert_eq!(rows, [("smaller", 3, Some("North")), ("smaller (2)", 3, Some("North"))]);
}
