//! Jobs, a printer and builds of version 2. The figures here are those in the fixtures.

use crate::stored_jobs::{has_pins, work};
use crate::support::*;
use voxnest::{Job, Mode, Part, Rotations, Side, Transform, printers};

/// The fixture's job, and the same after this release has opened and saved it.
fn jobs(shop: &Shop, name: &str) -> [Job; 2] {
    let job = shop.job(name);
    work(shop, name).write(&job, &shop.path("again.ron")).unwrap();
    [job, shop.job("again.ron")]
}

fn labels(part: &Part) -> String {
    let due = part.due.map(|due| due.to_string());
    let all = [&part.material, &due, &part.customer, &part.order, &part.set, &part.colour];
    all.map(|label| label.as_deref().unwrap_or("-")).join(" ")
}

#[test]
fn a_profile_opens_whole() {
    let shop = Shop::with_fixtures();
    let printer = printers::find(shop.path("v2/shop-sls.ron").to_str().unwrap()).unwrap();
    assert_eq!([printer.gap, printer.margin], [2.5, 1.]);
    assert_eq!(printer.volume.keep_out, [block([110., 90., 0.], [120., 100., 150.])]);
    assert_eq!(printer.rates, "layer=0.12".parse().unwrap());
    assert_eq!(printer.preform_machine.as_deref(), Some("FS30-1-0"));
    let of_plate = [printer.skirt, printer.head_clearance, printer.gantry_height];
    assert_eq!(of_plate, [2., 20., 15.].map(Some));
    assert_eq!(printer.purge_line, Some(block([0.; 3], [50., 2., 1.])));
    assert!(printer.is_rearranged);
    let [nylon, other] = &printer.materials[..] else { panic!("{:?}", printer.materials) };
    assert_eq!([&nylon.name, &nylon.notes, &other.name], ["Nylon 12", "Invented.", "TPU"]);
    assert_eq!(nylon.shrinkage.unwrap().percent(), [2., 2., 1.]);
    let figures = [nylon.floor_clearance, nylon.corner_radius, nylon.gap, nylon.advised_density];
    assert_eq!(figures, [3., 6., 1.5, 0.3].map(Some));
    assert_eq!(nylon.rates, "material_price=70".parse().unwrap());
    assert_eq!(shop.pack("cube.stl --printer v2/shop-sls.ron", 0)["printer"], "Shop SLS");
}

#[test]
fn every_rule_of_a_stack_is_read() {
    let shop = Shop::with_fixtures();
    assert_eq!(work(&shop, "v2/stack.ron").printer_name.as_deref(), Some("Shop SLS"));
    for job in jobs(&shop, "v2/stack.ron") {
        let (machine, powder) = (&job.machine, job.powder());
        assert_eq!((machine.volume.size(), machine.volume.keep_out.len()), ([120., 100., 150.], 1));
        assert_eq!((job.mode(), job.gap, machine.margin), (Mode::Stack, 2., 2.));
        assert_eq!((&job.rotations, job.max_builds), (&Some(Rotations::Twelve), Some(3)));
        assert!(job.allow_interlock && job.push_out && job.mix);
        assert_eq!(job.material.as_deref(), Some("Nylon 12"));
        assert_eq!(machine.shrinkage.unwrap().percent(), [2., 2., 1.]);
        assert_eq!([machine.max_layer_area, machine.corner_radius], [9000., 6.].map(Some));
        assert_eq!(machine.rates, "machine_price=7".parse().unwrap());
        assert_near(powder.max_density.unwrap() * 100., 35.5);
        assert_eq!([powder.floor_clearance, powder.tilt], [3., 5.].map(Some));
        assert_eq!(
            [powder.cage_bar, powder.cage_opening, powder.cage_size],
            [2., 3., 40.].map(Some)
        );

        let [ruled, filler, caged] = &job.parts[..] else { panic!("{} parts", job.parts.len()) };
        assert_eq!((&*ruled.name, ruled.quantity, ruled.priority), ("ruled", 2, -3));
        assert_eq!((&ruled.rotations, ruled.up), (&Some(Rotations::Z), Some(Side::MinusZ)));
        assert_eq!([ruled.gap, ruled.tilt], [4.5, 10.].map(Some));
        assert_eq!(ruled.start, Some(Transform::rotation([0., 0., 90.])));
        assert_eq!(labels(ruled), "TPU 2027-03-01 Acme A1 left red");
        assert!(filler.filler && caged.cage.as_deref() == Some("i"));
    }
    assert_eq!(left_over(&shop.pack("v2/stack.ron", 0)), 0);
    assert!(shop.has("v2/trace.jsonl"));
    shop.run("verify out.3mf").exits(0);
}

#[test]
fn every_rule_of_a_plate_is_read() {
    let shop = Shop::with_fixtures();
    for job in jobs(&shop, "v2/plate.ron") {
        let plate = job.plate();
        assert!(job.fill && plate.lay_flat && plate.convex && plate.margin_only);
        assert!(plate.trust_pins && plate.sequential && plate.by_filament);
        let room = [plate.skirt, plate.brim, plate.supports, plate.lift];
        assert_eq!(room, [2., 4., 1.5, 0.5].map(Some));
        assert_eq!([plate.head_clearance, plate.gantry_height], [20., 25.].map(Some));
        assert_eq!([plate.max_hours, plate.max_grams], [9., 400.].map(Some));
        assert_eq!(plate.tower, Some(block([130., 100., 0.], [150., 120., 60.])));
        assert_eq!(plate.purge_line, Some(block([0.; 3], [50., 2., 1.])));
        let part = &job.parts[0];
        assert_eq!([part.brim, part.supports, part.sink], [6., 2., 0.25].map(Some));
        assert_eq!(part.lay_flat, Some(false));
        assert_eq!(part.within, Some(block([0.; 3], [120., 100., 60.])));
    }
    assert!(entries(&shop.pack("v2/plate.ron", 0)).len() > 1);
    shop.run("verify out.3mf").exits(0);
}

#[test]
fn a_job_keeps_its_pins_its_printer_and_its_rates() {
    let shop = Shop::with_fixtures();
    for job in jobs(&shop, "v2/pinned.ron") {
        assert_eq!(job.pins.iter().map(Vec::len).collect::<Vec<_>>(), [2, 2]);
        assert_eq!(job.machine.printer.as_ref().unwrap().name, "Original Prusa MK4");
        let rates = job.machine.rates_for(None);
        let figures = ["machine_price", "build_speed"].map(|name| rates.value(name, Mode::Plate));
        assert_eq!(figures, [3., 24.]);
    }
    assert_eq!(entries(&shop.pack("v2/pinned.ron", 0)).len(), 5);
    assert!(["out-1.3mf", "out-2.3mf"].iter().all(|it| has_pins(&shop, "v2/pinned.ron", it)));
}

/// Checks the build, tops it up with one copy, and checks that. Returns the job of each.
#[track_caller]
fn before_and_after(shop: &Shop, name: &str, input: &str, flags: &str) -> [Job; 2] {
    shop.run(&format!("verify {name} {flags}")).exits(0);
    shop.pack(&format!("{input} --top-up {name} {flags}"), 0);
    shop.run("verify out.3mf").exits(0);
    let (old, new) = (shop.copies(name), shop.copies("out.3mf"));
    assert_eq!(new.len(), old.len() + 1);
    for copy in &old {
        let kept = twin(copy, &new).unwrap_or_else(|| panic!("{copy:?} has moved"));
        assert_eq!(kept.cage.map(|at| &new[at].name), copy.cage.map(|at| &old[at].name));
    }
    [name, "out.3mf"].map(|name| shop.stored(name).job)
}

#[test]
fn a_stack_keeps_its_cage_its_labels_and_its_cap() {
    let shop = Shop::with_fixtures();
    shop.write("order.csv", "file,material\ncube.stl,Nylon 12\n");
    for job in before_and_after(&shop, "v2/stack.3mf", "order.csv", "") {
        assert_eq!((job.machine.volume.size(), job.gap), ([380., 284., 380.], 5.));
        let powder = job.powder();
        assert_eq!(
            [powder.max_density, powder.cage_bar, powder.cage_opening],
            [0.12, 3., 3.5].map(Some)
        );
        let [brick, tile] =
            ["brick", "tile"].map(|name| job.parts.iter().find(|part| part.name == name).unwrap());
        assert_eq!(labels(brick), "PA12 2027-01-06 Bolt B2 pair -");
        assert_eq!((brick.up, brick.gap, brick.tilt), (Some(Side::PlusX), Some(3.), Some(10.)));
        assert_eq!(labels(tile), "PA12 2027-03-01 Acme A1 - -");
        assert_eq!((tile.priority, tile.cage.as_deref()), (1, Some("i")));
    }
    let report = shop.json("report.json");
    let acme = list(&report["orders"]).iter().find(|order| order["order"] == "A1").unwrap();
    assert_eq!(acme["placed"], 1);
}

#[test]
fn a_plate_keeps_its_brim_its_order_of_printing_and_its_cap() {
    let shop = Shop::with_fixtures();
    for job in before_and_after(&shop, "v2/plate.3mf", "bar.stl", "") {
        let plate = job.plate();
        assert!(plate.sequential);
        assert_eq!([plate.skirt, plate.brim, plate.max_hours], [2.6, 5., 4.].map(Some));
        assert_eq!([plate.head_clearance, plate.gantry_height], [45., 13.].map(Some));
        assert_eq!(job.machine.rates_for(None).value("build_speed", Mode::Plate), 24.);
    }
}

#[test]
fn a_file_for_a_slicer_records_nothing_and_needs_its_flags() {
    let shop = Shop::with_fixtures();
    shop.run("verify v2/prusa.3mf").exits(2);
    before_and_after(&shop, "v2/prusa.3mf", "bar.stl", "--printer mk4 --brim 5");
    assert_eq!(names(&shop.json("report.json")), ["bar", "block", "brick"]);
}
