//! From files to an export.

use super::*;
use voxnest_engine::Reason;
use voxnest_formats::{Slicer, Units};

#[test]
fn an_exported_build_opens_again_as_it_was() {
    let mut bench = Bench::with_packed_cubes(12);
    assert!(bench.export("out.3mf") && bench.export("out.json"), "{}", bench.errors());
    assert!(fs::read_to_string(bench.path("out.json")).unwrap().contains("out.3mf"));

    let mut viewer = bench.beside();
    viewer.send(Open::Files(vec![bench.path("out.3mf")]));
    assert_eq!(viewer.poses(), bench.poses());
    assert!(viewer.export("again.stl"), "{}", viewer.errors());
}

#[test]
fn the_figures_are_the_engines() {
    let bench = Bench::with_packed_cubes(12);
    let Document { job, layout, .. } = bench.document();
    let build = &layout.packing(job).builds[0];
    assert_eq!(
        (layout.height(job, 0), layout.density(job, 0)),
        (build.height(job), build.density(job))
    );
    assert_eq!(layout.trace.last().unwrap()[1], build.height(job));
}

#[test]
fn a_build_with_faults_is_shown_but_not_exported() {
    let mut bench = Bench::with_packed_cubes(12);
    bench.export("out.3mf");
    let rules = voxnest_formats::Settings { gap: Some(9.), ..Default::default() };
    let mut viewer = Bench::new();
    viewer.send(Open::Loaded(Loaded::for_viewing(&bench.path("out.3mf"), rules).unwrap().into()));
    assert!(viewer.flaws()[0].contains("the gap is 9 mm"));
    assert!(!viewer.export("again.3mf"));
}

#[test]
fn only_a_build_that_keeps_the_present_rules_is_exported() {
    let mut bench = Bench::new();
    bench.add_cubes(3);
    assert!(!bench.export("early.3mf"));
    bench.pack();
    let more = Edit::Parts(bench.document().ids.clone(), PartRule::Quantity(4));
    let lower = Rule::Volume(Volume::cuboid(40., 40., 9.));
    let wider = Edit::Rule(Rule::Job(change(|job| &mut job.gap, 8.)));
    for (change, why) in
        [(wider, "has faults"), (more, "not packed yet"), (Edit::Rule(lower), "has faults")]
    {
        bench.send(change);
        assert!(!bench.export("stale.3mf") && bench.errors().contains(why));
        bench.send(History::Undo);
    }
    assert!(bench.export("fresh.3mf") && bench.errors().is_empty());
}

#[test]
fn an_export_never_replaces_an_input() {
    let mut bench = Bench::with_packed_cubes(1);
    bench.export("order.csv");
    assert_eq!(fs::read_to_string(bench.path("order.csv")).unwrap(), "file,quantity\ncube.obj,1\n");
    assert!(bench.errors().contains("order.csv"));
}

#[test]
fn every_format_of_the_menu_is_written() {
    let mut bench = Bench::with_packed_cubes(2);
    let formats = [Format::builds(false), Format::programs(false), Format::reports()].concat();
    for (number, format) in formats.into_iter().enumerate() {
        let path = bench.path(&format.file_name(&format!("job {number}")));
        bench.send(Export::File(path.clone(), format));
        if format == Format::PreForm {
            assert!(bench.errors().contains("PreForm is for Formlabs' printers") && !path.exists());
        } else {
            assert!(path.exists(), "{format:?}: {}", bench.errors());
        }
    }
    let [plain, prusa] =
        ["job 0-build.3mf", "job 2-build.3mf"].map(|name| fs::read(bench.path(name)).unwrap());
    let has_config = |bytes: &[u8]| String::from_utf8_lossy(bytes).contains("Slic3r_PE_model");
    assert_eq!(
        (Slicer::ALL[0], has_config(&plain), has_config(&prusa)),
        (Slicer::Prusa, false, true)
    );
}

#[test]
fn a_bad_file_is_named_and_the_others_are_added() {
    let mut bench = Bench::new();
    let files = vec![bench.cube("a.obj", 5.), bench.write("bad.stl", "?"), bench.cube("b.obj", 6.)];
    bench.send(Open::Files(files));
    assert_eq!(bench.document().ids.len(), 2);
    assert!(bench.errors().contains("bad.stl"));
    bench.send(Open::Work(bench.write("bad.ron", "(")));
    assert!(bench.document().ids.len() == 2 && bench.errors().contains("bad.ron"));
}

#[test]
fn a_failed_run_keeps_the_build_before_it() {
    let mut bench = Bench::with_packed_cubes(3);
    bench.send(Edit::Rule(Rule::Job(change(|job| &mut job.machine.margin, 30.))));
    bench.pack();
    assert!(bench.errors().starts_with("Packing failed"));
    bench.send(History::Undo);
    assert!(bench.export("kept.3mf"));
}

fn run_until_placed(bench: &mut Bench, run: Run, copies: usize) {
    bench.send(Edit::Preference(change(|it| &mut it.options.strategy, Strategy::Auto)));
    bench.send(Edit::Preference(change(|it| &mut it.seconds, 86_400.)));
    bench.app.world_mut().write_message(run);
    bench.app.update();
    while bench.copies().len() < copies {
        std::thread::sleep(std::time::Duration::from_millis(2));
        bench.app.update();
    }
}

#[test]
fn stop_loses_no_part_and_going_on_loses_no_height() {
    let mut bench = Bench::new();
    bench.add_cubes(12);
    let mut heights = Vec::new();
    for run in [Run::Start, Run::Improve] {
        run_until_placed(&mut bench, run, 12);
        bench.send(Run::Stop);
        assert_eq!(bench.copies().len(), 12);
        heights.push(bench.document().layout.height(&bench.document().job, 0));
    }
    assert_eq!(bench.get::<Project>().next(History::Undo), Some("improving"));
    assert!(heights[1] <= heights[0] && bench.export("stopped.3mf"));
}

#[test]
fn a_new_job_abandons_the_run() {
    let mut bench = Bench::new();
    bench.add_cubes(12);
    run_until_placed(&mut bench, Run::Start, 1);
    bench.app.world_mut().write_message(Leave::New);
    bench.send(Answer::Discard);
    assert!(bench.document().ids.is_empty() && bench.get::<Activity>().packing.is_none());
}

#[test]
fn parts_that_do_not_fit_are_marked_and_left_over_with_their_reason() {
    let mut bench = Bench::new();
    bench.add_cubes(30);
    bench.send(Open::Files(vec![bench.cube("huge.obj", 90.)]));
    assert_eq!(
        bench.get::<Review>().cautions().unwrap().too_large,
        [bench.document().ids[1]].into()
    );
    bench.pack();
    let Layout { builds, unplaced, .. } = &bench.document().layout;
    assert_eq!((builds.len(), unplaced.len(), &unplaced[0].reason), (2, 1, &Reason::TooLarge));
    assert!(bench.get::<Review>().explain(&unplaced[0]).contains("90 × 90 × 90 mm"));
}

#[test]
fn a_part_is_read_again_in_another_unit_and_keeps_its_rules() {
    let mut bench = Bench::new();
    bench.send(Open::Files(vec![bench.cube("inch.obj", 1.)]));
    bench.set(PartRule::Quantity(5));
    let ids = bench.document().ids.clone();
    assert_eq!(
        voxnest_formats::suspected_units(&bench.document().job.parts[0]),
        Some(Units::Inches)
    );
    bench.send(Open::Reshape(ids.clone(), Reshape::InUnits(Units::Inches)));
    bench.send(Save(bench.path("job.ron")));
    let part = &bench.document().job.parts[0];
    assert_eq!(
        (part.mesh.bounds().max[0] as f32, part.quantity, &bench.document().ids),
        (25.4, 5, &ids)
    );
    assert!(fs::read_to_string(bench.path("job.ron")).unwrap().contains(r#"units: "in""#));
}

#[test]
fn flat_parts_are_packed_moved_and_saved_but_do_not_mix_with_solids() {
    let mut bench = Bench::new();
    let drawing = r#"<svg xmlns="http://www.w3.org/2000/svg" width="99mm" height="99mm"
        viewBox="0 0 99 99"><rect width="70" height="20"/><circle cx="50" cy="60" r="15"/></svg>"#;
    bench.send(Open::Files(vec![bench.write("flat.svg", drawing), bench.cube("solid.obj", 5.)]));
    assert!(bench.errors().contains("solid.obj: flat and solid"), "{}", bench.errors());
    bench.pack();
    bench.shift(1, [200., 0., 7.]);
    assert_eq!(bench.copies()[1].bounds.min[2], 0.);
    bench.pin(bench.copies()[1].id);
    bench.pack();
    assert!(bench.copies().iter().any(|copy| copy.pinned && copy.bounds.min[0] >= 200.));
    bench.send(Save(bench.path("job.ron")));

    let mut other = bench.beside();
    other.send(Leave::Open(bench.path("job.ron")));
    assert_eq!(other.poses(), bench.poses());
    assert!(other.export("strip.dxf"), "{}", other.errors());
    other.send(Leave::New);
    other.add_cubes(2);
    other.pack();
    assert!(other.export("solids.3mf"), "{}", other.errors());
}

#[test]
fn a_run_writes_the_trace_that_its_job_names() {
    let mut bench = Bench::new();
    bench.add_cubes(3);
    let trace = bench.path("run.jsonl");
    bench.send(Edit::Rule(Rule::Trace(Some(trace.clone()))));
    bench.send(Save(bench.path("job.ron")));
    let mut other = bench.beside();
    other.send(Leave::Open(bench.path("job.ron")));
    other.pack();
    assert!(fs::read_to_string(trace).unwrap().starts_with(r#"{"method":"#));

    let nowhere = Some(bench.path("no/run.jsonl"));
    other.send(Edit::Rule(Rule::Trace(nowhere)));
    other.pack();
    assert!(other.errors().contains("run.jsonl"));
}

#[test]
fn the_warnings_of_a_run_are_shown() {
    let mut bench = Bench::new();
    bench.add_cubes(1);
    bench.send(Open::Files(vec![bench.write("foil.obj", "v 0 0 0\nv 9 0 0\nv 0 9 0\nf 1 2 3\n")]));
    bench.send(Edit::Rule(Rule::Powder(change(|rules| &mut rules.max_density, Some(0.5)))));
    bench.pack();
    assert!(bench.warnings().contains("foil: the mesh has no volume"), "{}", bench.errors());
}

#[test]
fn a_fill_sets_the_quantities_to_what_one_build_holds() {
    let mut bench = Bench::new();
    bench.add_cubes(1);
    bench.send(Edit::Rule(Rule::Job(change(|job| &mut job.fill, true))));
    bench.pack();
    let job = &bench.document().job;
    assert_eq!((bench.copies().len(), job.parts[0].quantity, job.fill), (27, 27, false));
    assert!(bench.export("full.3mf"), "{}", bench.errors());
}
