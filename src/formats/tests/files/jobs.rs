use crate::support::*;
use std::{fs, path::Path, sync::Arc};
use voxnest_engine::{Job, Mode, Part, Printer, Reason, Rotations, Side, Volume};
use voxnest_formats::workflow::Request;
use voxnest_formats::{Inputs, ReadOptions, SavedWork, Settings, printers, read_inputs};

fn workshop() -> Folder {
    let folder = Folder::new();
    folder.write("brick.stl", binary_stl(BRICK));
    folder.write("pair.stl", text_stl(0.) + &text_stl(20.));
    folder.write("printer-v1.ron", include_str!("fixtures/printer-v1.ron"));
    folder
}

fn job(inputs: Inputs) -> Job {
    inputs.into_job(Settings::default()).unwrap()
}

/// The fixture's first pin is against its part's `up` side, so the job opens but cannot be packed.
fn version_1(folder: &Folder, overrides: Settings) -> Job {
    let path = folder.write("job.ron", include_str!("fixtures/job-v1.ron"));
    let inputs = read_inputs(&[&path], &ReadOptions::default()).unwrap();
    assert_refused(inputs.into_job(overrides.clone()), &["job.ron", "pin 1 (brick)"]);
    let request = Request { overrides, ..Request::new(vec![path]) };
    request.gather().unwrap().into_job(Settings::default()).unwrap().job
}

#[test]
fn a_version_1_job_still_reads() {
    let job = version_1(&workshop(), Settings::default());
    assert_eq!(
        (job.machine.volume.size(), job.machine.volume.keep_out.len()),
        ([100., 120., 140.], 1)
    );
    assert_eq!(
        (job.mode(), job.gap, job.machine.margin, job.allow_interlock),
        (Mode::Stack, 1.5, 2., true)
    );
    assert_eq!((job.max_builds, job.powder().max_density), (Some(3), Some(0.12)));
    assert_eq!((job.rotations, job.machine.max_layer_area), (Some(Rotations::Twelve), Some(4000.)));
    let [brick, large, second] = &job.parts[..] else { panic!("{} parts", job.parts.len()) };
    assert_eq!((brick.quantity, brick.up, brick.gap), (4, Some(Side::MinusX), Some(3.)));
    assert_eq!((brick.priority, brick.set.as_deref()), (-2, Some("left")));
    assert_eq!(
        (large.name.as_str(), large.filler, large.mesh.bounds().max[2]),
        ("large", true, 300.)
    );
    assert_eq!((second.name.as_str(), second.cage.as_deref()), ("pair-2", Some("small")));
    assert_shape(second, [20., 10.5, 30.], BRICK_VOLUME);
    assert_eq!((job.pins[0][1].part, job.pins[0][1].cage), (2, Some(0)));
    assert_eq!(job.pins[0][0].transform.apply([0.; 3]), [5., 6., 0.]);
}

#[test]
fn a_version_1_printer_still_reads() {
    let printer = printers::find(workshop().path("printer-v1.ron").to_str().unwrap()).unwrap();
    assert_eq!((printer.name.as_str(), printer.mode), ("Test delta", Mode::Plate));
    assert_eq!(
        (printer.volume.to_string(), printer.gap, printer.margin),
        ("d200x300".into(), 4., 0.5)
    );
    assert_eq!(printer.volume.keep_out[0].max, [110., 10., 300.]);
}

#[test]
fn a_written_job_reads_back_the_same() {
    let folder = workshop();
    let mut before = version_1(&folder, Settings::default());
    before.pins[0].iter_mut().for_each(|pin| pin.exempt = true);
    before.parts.push(Part::new("../in \"no\" file", cuboid([5., 6., 7.])).times(2));
    let path = folder.write("saved/copy.ron", "");
    write_job(&before, &path).unwrap();
    write_job(&before, &path).unwrap();
    assert!(fs::read_to_string(&path).unwrap().contains(r#""../brick.stl""#));
    assert_eq!(fs::read_dir(folder.path("saved/copy-parts")).unwrap().count(), 1);

    let mut after = job(read_inputs(&[path], &ReadOptions::default()).unwrap());
    before.parts.iter_mut().chain(&mut after.parts).for_each(|part| part.source.clear());
    // A job carries its printer's name and figures, but not the prose about them.
    let printer = Arc::make_mut(before.machine.printer.as_mut().unwrap());
    printer.id.clone_from(&printer.name);
    (printer.shrinkage, printer.sources, printer.notes) = Default::default();
    assert_eq!(format!("{before:?}"), format!("{after:?}"));
}

#[test]
fn flags_override_the_job_which_overrides_the_printer() {
    let text = r#"(version: 1, printer: "printer-v1.ron", gap: 1, parts: [(file: "brick.stl")])"#;
    let inputs = workshop().read("job.ron", text).unwrap();
    let plain = job(inputs.clone());
    assert_eq!((plain.gap, plain.machine.margin, plain.machine.volume.height), (1., 0.5, 300.));

    let mut flags = Settings::default();
    (flags.gap, flags.volume) = (Some(7.), Some(Volume::cuboid(50., 50., 50.)));
    let flagged = inputs.into_job(flags).unwrap();
    assert_eq!(
        (flagged.gap, flagged.machine.margin, flagged.machine.volume.height),
        (7., 0.5, 50.)
    );

    let flags = Settings { printer: printers::find("hp-580").ok(), ..Settings::default() };
    assert_eq!(version_1(&workshop(), flags).machine.volume.height, 248.);
}

#[test]
fn a_slip_in_a_job_names_its_line_and_the_nearest_word() {
    let cases: [(&str, &[&str]); 8] = [
        ("(version: 1,\nmargn: 2, parts: [])", &["line 2", "did you mean `margin`"]),
        ("(version: 1, parts: [\n\n(file: \"a\", quantiy: 2)])", &["line 3", "`quantity`?"]),
        ("(version: 1,\nmode: \"plat\", parts: [])", &["line 2", "did you mean `plate`"]),
        ("(version: 1,\ngap: NaN, parts: [])", &["line 2", "0 or more"]),
        ("(version: 4, novelty: 1)", &["version 4", "update voxnest"]),
        ("(parts: [])", &["version: 3"]),
        ("(version: 1, printer: \"prusa-mk5\", parts: [])", &["did you mean `prusa-mk4`"]),
        ("(version: 1, parts: [(file: \"brick.stl\", item: 0)])", &["no item 0"]),
    ];
    for (text, words) in cases {
        assert_refused(workshop().read("job.ron", text), &[words, &["job.ron"]].concat());
    }
}

#[test]
fn printers_are_found_by_the_names_that_people_use() {
    assert!(printers::all().0.len() >= 20);
    let names =
        [("Fuse 1+", "formlabs-fuse-1-plus"), ("MK4", "prusa-mk4"), ("EOS P 396", "eos-p396")];
    for (name, id) in names {
        assert_eq!(printers::find(name).unwrap().id, id);
    }
    assert_refused(printers::find("voron"), &["voron-2.4-300", "voron-2.4-350"]);
}

fn open(path: &Path) -> (Job, SavedWork) {
    let job = job(read_inputs(&[path], &ReadOptions::default()).unwrap());
    let work = SavedWork::read(path, &job).unwrap();
    (job, work)
}

#[test]
fn a_version_1_packing_still_reads_and_is_written_back() {
    let folder = workshop();
    let (job, work) = open(&folder.write("job.ron", include_str!("fixtures/saved-v1.ron")));
    work.write(&job, &folder.path("again.ron")).unwrap();
    for work in [work, open(&folder.path("again.ron")).1] {
        assert_eq!(work.printer_name.as_deref(), Some("Shop printer"));
        let packing = work.packing.unwrap();
        assert_eq!((packing.cell, packing.job.parts[1].name.as_str()), (Some(0.5), "cage a 1"));
        let caged = &packing.builds[1].placements[1];
        assert_eq!((caged.cage, caged.transform.apply([1., 0., 0.])), (Some(0), [50., 1., 0.]));
        let reasons: Vec<Reason> = packing.unplaced.into_iter().map(|left| left.reason).collect();
        let set = Reason::SetDoesNotFit("left".into());
        assert_eq!(reasons, [Reason::TooLarge, Reason::NoRoom, set, Reason::Stopped]);
    }
    let broken = include_str!("fixtures/saved-v1.ron").replace("(part: 2,", "(part: 3,");
    assert_refused(SavedWork::read(&folder.write("bad.ron", broken), &job), &["bad.ron", "1 to 2"]);
}

#[test]
fn moved_files_are_found_but_their_namesakes_are_not_taken() {
    let folder = Folder::new();
    let part = folder.write("shop/parts/brick.stl", binary_stl(BRICK));
    let mut inputs = read_inputs(&[&part], &ReadOptions::default()).unwrap();
    inputs.settings.volume = Some(Volume::cuboid(50., 50., 50.));
    write_job(&job(inputs), &folder.path("shop/job.ron")).unwrap();
    let text = fs::read_to_string(folder.path("shop/job.ron")).unwrap() + "// A comment.\n";
    let read = |job: &str| read_inputs(&[folder.path(job)], &ReadOptions::default());

    folder.write("alone/job.ron", &text);
    assert!(read("alone/job.ron").unwrap().warnings[0].to_string().contains("files have moved"));

    fs::rename(&part, folder.write("shop/old/2024/brick.stl", "")).unwrap();
    folder.write("shop/other/brick.stl", text_stl(0.));
    assert!(read("shop/job.ron").unwrap().parts[0].source.ends_with("2024/brick.stl"));

    let alone = folder.path("alone/job.ron");
    assert_refused(read("alone/job.ron"), &["job.ron", "brick.stl", "no such file"]);
    assert_eq!(SavedWork::missing_files(&alone).unwrap(), ["parts/brick.stl"]);
    assert_refused(SavedWork::relink(&alone, &folder.path("shop/other")), &["choose another"]);
    SavedWork::relink(&alone, &folder.path("shop")).unwrap();
    assert!(read("alone/job.ron").unwrap().warnings.is_empty());
    assert!(fs::read_to_string(alone).unwrap().ends_with("// A comment.\n"));
}

#[test]
fn flat_parts_are_saved_with_their_stock_even_after_their_file_has_gone() {
    let folder = Folder::new();
    let drawing = r#"<svg xmlns="http://www.w3.org/2000/svg" width="99mm" height="99mm"
        viewBox="0 0 99 99"><rect x="9" width="70" height="20"/><circle cx="50" cy="60" r="15"/></svg>"#;
    let mut inputs = folder.read("flat.svg", drawing).unwrap();
    inputs.settings.volume = Some(Volume::strip(80.));
    let mut before = job(inputs);
    before.parts[1].quantity = 7;
    for stock in [Volume::strip(80.), Volume::sheet(200., 90.)] {
        before.machine.volume = stock;
        write_job(&before, &folder.path("job.ron")).unwrap();
        let after = open(&folder.path("job.ron")).0;
        assert_eq!((&after.machine.volume, after.mode()), (&before.machine.volume, Mode::Sheet));
        assert_eq!((after.parts.len(), after.parts[1].quantity), (2, 7));
        for (old, new) in before.parts.iter().zip(&after.parts) {
            let corner = |part: &Part| part.outline.as_ref().unwrap().bounds().min;
            assert!((0..2).all(|axis| (corner(old)[axis] - corner(new)[axis]).abs() < 1e-4));
        }
        _ = fs::remove_file(folder.path("flat.svg"));
    }
}

#[test]
fn a_written_printer_reads_back_the_same() {
    let folder = Folder::new();
    let mut printer = Printer::new("Мой ../Fuse 1+", printers::find("bambu-x1c").unwrap().volume);
    (printer.mode, printer.gap) = (Mode::Plate, 3.5);
    printers::write(&printer, &folder.path("new")).unwrap();
    let file = folder.path("new/мой-fuse-1-plus.ron");
    assert_eq!(printers::find(file.to_str().unwrap()).unwrap(), printer);
    assert_refused(
        printers::write(&Printer::new("?", printer.volume), &folder.path("new")),
        &["a name"],
    );
}

#[test]
fn a_written_plate_keeps_the_speeds_behind_its_cap() {
    let printer = printers::find("mk4").ok();
    let settings = Settings { printer, max_hours: Some(3.), ..Settings::default() };
    let before = settings.job(vec![Part::new("block", cuboid([5., 6., 7.]))]).unwrap();
    let folder = workshop();
    let path = folder.path("plate.ron");
    write_job(&before, &path).unwrap();
    let after = job(read_inputs(&[path], &ReadOptions::default()).unwrap());
    assert_eq!(after.machine, before.machine);
    assert_eq!(after.plate().max_hours, Some(3.));
}
