//! What the user is told and asked, and for how long.

use super::*;
use voxnest_formats::{Slicer, printers};

#[test]
fn an_export_asks_before_it_replaces_files_that_were_not_named() {
    let formats = [Format::builds(false)[1], Format::For(Slicer::Prusa)];
    for (format, ending) in formats.into_iter().zip(["stl", "3mf"]) {
        let mut bench = Bench::with_packed_cubes(30);
        let taken = bench.write(&format!("day-2.{ending}"), "precious");
        bench.send(Export::File(bench.path(&format!("day.{ending}")), format));
        let (export, files) = bench.get::<Replacing>().0.clone().unwrap();
        assert!(files == [taken.clone()] && fs::read(&taken).unwrap() == b"precious");
        assert!(!bench.path(&format!("day-1.{ending}")).exists());
        bench.send(export);
        assert_ne!(fs::read(&taken).unwrap(), b"precious");
    }
    let mut bench = Bench::with_packed_cubes(2);
    for is_asked in [false, true] {
        bench.send(Export::File(bench.path("copies"), Format::Copies));
        assert_eq!(bench.get::<Replacing>().0.is_some(), is_asked);
    }
}

#[test]
fn an_export_says_what_is_left_over() {
    let mut bench = Bench::with_packed_cubes(30);
    bench.send(Edit::Rule(Rule::Job(change(|job| &mut job.max_builds, Some(1)))));
    bench.pack();
    assert!(bench.export("out.3mf") && bench.warnings().contains("3 copies are left over"));
    assert!(bench.get::<Notices>().0.iter().all(|notice| notice.tone != Tone::Done));
}

#[test]
fn a_bad_file_in_a_folder_or_an_order_is_named_until_it_is_mended() {
    let mut first = Bench::new();
    fs::create_dir(first.path("kit")).unwrap();
    first.cube("kit/a.obj", 5.);
    first.cube("kit/c.obj", 7.);
    let order = first.write("order.csv", "file,quantity\nkit/a.obj,2\nkit/b.obj,4\nkit/c.obj,3\n");
    for (input, copies) in [(first.path("kit"), 2), (order, 5)] {
        first.write("kit/b.obj", "v 0");
        let mut bench = first.beside();
        bench.send(Open::Files(vec![input]));
        bench.pack();
        assert!(
            bench.counts() == [copies] && bench.errors().contains("b.obj"),
            "{}",
            bench.errors()
        );
        bench.send(Open::Files(vec![bench.cube("kit/b.obj", 6.)]));
        assert_eq!(bench.errors(), "");
    }
    first.send(Open::Files(vec![first.write("only.csv", "file\nnone.stl\n")]));
    assert!(first.errors().contains("none.stl") && first.document().ids.is_empty());
}

#[test]
fn a_job_opens_without_a_missing_file_and_keeps_the_rest_in_place() {
    let mut bench = Bench::new();
    bench.send(Open::Files(vec![bench.cube("lost.obj", 8.)]));
    bench.add_cubes(3);
    bench.pack();
    bench.copies().to_vec().iter().for_each(|copy| bench.pin(copy.id));
    let job = bench.path("job.ron");
    bench.send(Save(job.clone()));
    fs::remove_file(bench.path("lost.obj")).unwrap();
    let mut other = bench.beside();
    other.send(Open::Incomplete(job));
    let rest = bench.copies().iter().filter(|copy| copy.part == 1).map(|copy| copy.transform);
    assert_eq!(other.poses(), rest.collect::<Vec<_>>(), "{}", other.errors());
    assert!(other.errors().contains("lost.obj") && other.copies().iter().all(|copy| copy.pinned));
    assert!(other.is_verified() && other.get::<Project>().file().is_none());
}

#[test]
fn a_warning_goes_with_its_cause() {
    let mut bench = Bench::new();
    bench.send(Edit::Rule(Rule::Volume(Volume::cuboid(100., 100., 100.))));
    bench.send(Open::Files(vec![bench.cube("large_x2.obj", 50.)]));
    bench.pack();
    assert!(bench.warnings().contains("“Reading > Quantities in names”"));
    let advice = |bench: &Bench| bench.get::<Review>().advice(bench.get()).concat();
    assert!(advice(&bench).contains("large faces lie flat") && !bench.warnings().contains("flat"));
    bench.add_cubes(1);
    bench.send(Edit::RemoveParts(vec![bench.document().ids[0]]));
    assert_eq!(advice(&bench) + &bench.warnings(), "");

    bench.send(Edit::Rule(Rule::Job(change(|job| &mut job.machine.margin, 60.))));
    bench.pack();
    assert!(bench.errors().starts_with("Packing failed"));
    bench.send(History::Undo);
    assert_eq!(bench.errors(), "");
}

#[test]
fn printers_are_found_by_words_and_keep_only_their_own_sources() {
    let bench = Bench::new();
    let printers = bench.get::<Printers>();
    let found: Vec<_> = printers.matching("fuse SLS 1+").map(|it| it.id.as_str()).collect();
    assert_eq!(found, ["formlabs-fuse-1-plus"]);
    let known = printers::find("prusa-mk4").unwrap();
    let mut renamed = known.clone();
    renamed.id = "mine".into();
    let mut resized = known.clone();
    resized.volume.height += 1.;
    let has_sources =
        [known, renamed, resized].map(|it| !printers.with_own_sources_only(it).sources.is_empty());
    assert_eq!(has_sources, [true, false, false]);
}
