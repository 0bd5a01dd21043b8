//! Job files of version 1. The positions here are those in the fixtures, and no search's.

use crate::support::*;
use std::f64::consts::PI;
use std::fs;
use voxnest::{Mode, Packing, Placement, Rates, ReadOptions, Reason, Rotations};
use voxnest::{SavedWork, Side, Transform, Volume};

pub fn work(shop: &Shop, name: &str) -> SavedWork {
    SavedWork::read(&shop.path(name), &shop.job(name)).unwrap()
}

fn rates(shop: &Shop, name: &str) -> Rates {
    voxnest::read_inputs(&[shop.path(name)], &ReadOptions::default()).unwrap().settings.rates
}

/// The fixture, and the same after this release has opened and saved it.
fn with_resaved<'a>(shop: &Shop, name: &'a str) -> [&'a str; 2] {
    work(shop, name).write(&shop.job(name), &shop.path("again.ron")).unwrap();
    [name, "again.ron"]
}

/// Each copy's name, lowest corner and cage.
#[track_caller]
fn assert_holds(packing: &Packing, build: usize, wanted: &[(&str, [f64; 3], Option<usize>)]) {
    let copies = placed(packing, build);
    assert_eq!(copies.len(), wanted.len());
    for (copy, (name, corner, cage)) in copies.iter().zip(wanted) {
        assert_eq!(copy.name, *name);
        assert_all_near(&copy.bounds.min, corner);
        assert_eq!(copy.cage, *cage);
    }
}

/// Whether a 3MF has each of the job's pins where the job puts it.
pub fn has_pins(shop: &Shop, job: &str, build: &str) -> bool {
    let job = shop.job(job);
    let pins = vec![voxnest::Build::new(job.pins[0].clone())];
    let pins = placed(&Packing::new(job, pins), 0);
    let copies = shop.copies(build);
    !pins.is_empty() && pins.iter().all(|pin| twin(pin, &copies).is_some())
}

#[test]
fn every_rule_of_a_job_is_read() {
    let shop = Shop::with_fixtures();
    assert!(work(&shop, "every-field.ron").packing.is_none());
    let figures = "part_density=1.1,powder_density=0.5,refresh=20,layer=0.08,layer_time=9,\
                   build_speed=150,cut_speed=25,pierce_time=2,setup_time=3,material_price=62,\
                   stock_price=45,machine_price=7";
    for name in with_resaved(&shop, "every-field.ron") {
        let job = shop.job(name);
        assert_eq!(job.machine.volume.size(), [120., 100., 150.]);
        assert_eq!(job.machine.volume.keep_out, [block([0.; 3], [10., 12., 150.])]);
        assert_eq!(job.mode(), Mode::Stack);
        assert_eq!([job.gap, job.machine.margin], [1., 2.5]);
        assert_eq!(job.rotations, Some(Rotations::Twelve));
        assert!(job.allow_interlock);
        assert_eq!(job.max_builds, Some(3));
        assert_near(job.powder().max_density.unwrap() * 100., 35.5);
        assert_eq!(job.machine.max_layer_area, Some(9000.));
        assert_eq!(figures.parse(), Ok(rates(&shop, name)));

        let pins = vec![voxnest::Build::new(job.pins[0].clone())];
        let wanted = [("cage i 1", [60., 50., 0.], None), ("tile", [62.51, 52.51, 2.51], Some(0))];
        assert_holds(&Packing::new(job, pins), 0, &wanted);
    }
}

#[test]
fn every_field_of_a_part_is_read() {
    let shop = Shop::with_fixtures();
    for name in with_resaved(&shop, "every-field.ron") {
        let parts = shop.job(name).parts;
        assert_eq!(parts.iter().map(|part| part.quantity).collect::<Vec<_>>(), [3, 2, 4, 1, 1]);
        let brick = &parts[0];
        assert_eq!(brick.name, "Gehäuse \"A\"");
        assert!(brick.source.ends_with("brick.stl"));
        assert_eq!(brick.frame, Transform::rotation([0., 0., 90.]).then(&at(1., 2., 3.)));
        assert_eq!(brick.rotations, Some(Rotations::Z));
        assert_eq!(brick.up, Some(Side::MinusZ));
        assert_eq!(brick.gap, Some(4.5));
        assert_eq!(brick.priority, -3);
        assert_eq!(brick.set.as_deref(), Some("left"));

        let in_inches = &parts[1];
        assert_all_near(&in_inches.mesh.bounds().size(), &[25.4, 12.7, 6.35]);
        assert_eq!(in_inches.rotations, Some(Rotations::Listed(vec![[0.; 3], [0., 90., 22.5]])));

        // `item` must go on counting a file's bodies in the same order.
        let second_body = &parts[2];
        assert_eq!(second_body.mesh.bounds(), block([10., 0., 0.], [18., 8., 8.]));
        assert!(second_body.filler);

        assert_eq!(parts[4].cage.as_deref(), Some("i"));
    }
}

#[test]
fn a_job_with_every_field_is_packed() {
    let shop = Shop::with_fixtures();
    let report = shop.pack("every-field.ron", 0);
    let copies = |wanted: &str| names(&report).iter().filter(|name| **name == wanted).count();
    assert_eq!(["Gehäuse \"A\"", "inches", "cage i 1", "tile"].map(copies), [3, 2, 1, 1]);
    assert!(has_pins(&shop, "every-field.ron", text(&report["builds"][0]["file"])));
}

/// No release writes `printer`, but people do.
#[test]
fn a_typed_job_names_a_printer() {
    let shop = Shop::with_fixtures();
    for (printer, id) in [("hp-4200", "hp-4200"), ("shop-resin.ron", "shop-resin")] {
        let job = format!(
            r#"Job(
                version: 1, // Whole numbers and comments are allowed.
                printer: "{printer}",
                gap: 4,
                rates: {{"build_speed": 1e6}},
                parts: [Part(file: "cube.stl"), (file: "bar.stl", quantity: 2, up: "+z")],
            )"#
        );
        let path = shop.write("typed.ron", job);
        let settings = voxnest::read_inputs(&[path], &ReadOptions::default()).unwrap().settings;
        assert_eq!(settings.printer.unwrap().id, id);
        assert_eq!(settings.gap, Some(4.));
        assert_eq!(names(&shop.pack("typed.ron", 0)), ["bar", "bar", "cube"]);
    }
}

#[test]
fn saved_builds_open_whole() {
    let shop = Shop::with_fixtures();
    for name in with_resaved(&shop, "saved.ron") {
        let SavedWork { printer_name, packing, .. } = work(&shop, name);
        assert_eq!(printer_name.as_deref(), Some("Shop SLS"));
        let packing = packing.unwrap();
        assert_eq!(packing.cell, Some(1.));
        assert_eq!(packing.job.pins, [[Placement::new(0, at(2., 3., 0.))]]);

        assert_eq!(packing.job.parts.len(), 7);
        let cage = &packing.job.parts[6];
        assert_eq!(cage.rotations, Some(Rotations::All));
        assert_eq!(cage.priority, 2);
        assert_all_near(&cage.mesh.bounds().size(), &[21.02, 21.02, 14.02]);

        assert_eq!(packing.builds.len(), 2);
        let first = [
            ("brick", [2., 3., 0.], None),
            ("cage i 1", [0., 0., 6.], None),
            ("block", [0., 0., 22.], None),
            ("tile", [2.51, 2.51, 8.51], Some(1)),
            ("tile", [2.51, 2.51, 13.51], Some(1)),
        ];
        assert_holds(&packing, 0, &first);
        assert_holds(&packing, 1, &[("block", [0.; 3], None), ("block", [0., 0., 23.], None)]);

        let left = packing.unplaced.iter().map(|it| (it.part, it.quantity, it.reason.clone()));
        let wanted = [
            (2, 1, Reason::NoRoom),
            (3, 1, Reason::TooLarge),
            (4, 3, Reason::SetDoesNotFit("triplet".into())),
            (5, 5, Reason::Stopped),
        ];
        assert_eq!(left.collect::<Vec<_>>(), wanted);
        voxnest::verify(packing).unwrap();
    }
}

#[test]
fn a_job_with_saved_builds_is_packed_anew_around_its_pins() {
    let shop = Shop::with_fixtures();
    // In a larger volume, since a later cage may need more room than the stored one.
    let report = shop.pack("saved.ron --volume 120x120x200", 0);
    assert_eq!(names(&report).iter().filter(|name| !name.starts_with("cage ")).count(), 16);
    assert!(has_pins(&shop, "saved.ron", text(&report["builds"][0]["file"])));
}

/// Whoever turns a copy by hand overrules its part's `up` side.
#[test]
fn a_pin_that_was_turned_against_its_rule_stays() {
    let shop = Shop::with_fixtures();
    for name in with_resaved(&shop, "turned-pin.ron") {
        let job = shop.job(name);
        let pin = Placement::new(0, Transform::rotation([90., 0., 0.]).then(&at(40., 50., 0.)));
        assert_eq!(job.machine.volume, Volume::cylinder(100., 60.));
        assert_eq!(job.parts[0].up, Some(Side::PlusZ));
        assert_eq!(job.pins.concat().len(), 1);
        assert_eq!(job.pins[0][0].transform, pin.transform);

        let packing = work(&shop, name).packing.unwrap();
        let corners = [[40., 45., 0.], [41., 1., 0.], [53., 2., 0.]];
        assert_holds(&packing, 0, &corners.map(|corner| ("brick", corner, None)));
        assert_eq!(packing.builds[0].placements[0].transform, pin.transform);

        assert_eq!(names(&shop.pack(name, 0)), ["brick"; 3]);
        assert!(has_pins(&shop, name, "out.3mf"));
        let copies = shop.copies("out.3mf");
        let upright = copies.iter().filter(|copy| copy.transform.rows()[2][2] > 1. - SLACK);
        assert_eq!(upright.count(), 2);
    }
}

#[test]
fn a_strip_job_opens_and_is_nested() {
    let shop = Shop::with_fixtures();
    for name in with_resaved(&shop, "strip.ron") {
        let job = shop.job(name);
        assert_eq!(job.machine.volume, Volume::strip(50.));
        assert_eq!(job.mode(), Mode::Sheet);
        assert_eq!([job.gap, job.machine.margin], [1.5, 3.]);
        assert_eq!(job.rotations, Some(Rotations::Half));
        assert_near(job.parts[0].outline.as_ref().unwrap().area(), 600. - 25. * PI);
        assert_eq!(names(&shop.nest(name, 0)), ["tag"; 3]);
    }
}

#[test]
fn a_sheet_job_opens_with_its_layout_and_is_nested() {
    let shop = Shop::with_fixtures();
    for name in with_resaved(&shop, "sheet.ron") {
        let packing = work(&shop, name).packing.unwrap();
        assert_eq!(packing.job.machine.volume, Volume::sheet(70., 30.));
        assert_eq!(packing.job.mode(), Mode::Sheet);
        assert_eq!(packing.job.rotations, Some(Rotations::Mirrored));
        assert_eq!(packing.job.max_builds, Some(4));
        let copies = placed(&packing, 0);
        assert_eq!(copies.len(), 3);
        for (copy, x) in copies.iter().zip([0., 22., 44.]) {
            assert_all_near(&copy.bounds.min[..2], &[x, 0.]);
            assert_all_near(&copy.bounds.max[..2], &[x + 20., 30.]);
        }
        voxnest::verify(packing).unwrap();
        assert_eq!(names(&shop.nest(name, 0)), ["tag"; 3]);
    }
}

#[test]
fn a_job_that_moved_alone_finds_its_files_where_it_was_saved() {
    let shop = Shop::with_fixtures();
    let folder = format!("{:?}", shop.path("").to_str().unwrap());
    let elsewhere = Shop::new();
    elsewhere.write("job.ron", shop.text("turned-pin.ron").replace("\"/jobs\"", &folder));
    assert_near(elsewhere.job("job.ron").parts[0].mesh.volume(), 1000.);
}

#[test]
fn a_file_that_moved_below_the_job_is_found_by_name_and_size() {
    let shop = Shop::with_fixtures();
    fs::rename(shop.path("parts"), shop.path("moved")).unwrap();
    shop.write("another/brick.stl", shop.bytes("cube.stl"));
    assert_near(shop.job("turned-pin.ron").parts[0].mesh.volume(), 1000.);
}

#[test]
fn missing_files_are_listed_and_relinked() {
    let shop = Shop::with_fixtures();
    let elsewhere = Shop::new();
    let job = elsewhere.write("job.ron", shop.bytes("turned-pin.ron"));
    assert_eq!(SavedWork::missing_files(&job).unwrap(), ["parts/brick.stl"]);
    assert!(SavedWork::relink(&job, &shop.path("strip-parts")).is_err());
    SavedWork::relink(&job, &shop.path("parts")).unwrap();
    assert!(SavedWork::missing_files(&job).unwrap().is_empty());
    assert_eq!(work(&elsewhere, "job.ron").packing.unwrap().builds[0].placements.len(), 3);
}
