//! A file for a slicer records its builds, so `verify` and `--top-up` need no flag.

use crate::plates::{model, object, write_zip};
use crate::support::*;
use serde_json::{Value, json};
use voxnest::{Bounds, Part, ReadOptions, Settings, Transform};

const SLICERS: [&str; 4] = ["prusa", "orca", "bambu", "cura"];

/// A copy in a build, as a user would tell it from others.
#[derive(Debug)]
struct Seen {
    /// Its name, its rules, and the name of its cage.
    label: String,
    bounds: Bounds,
}

/// Each build's settings, and its copies.
fn contents(shop: &Shop, file: &str) -> Vec<(String, Vec<Seen>)> {
    let of_build = |build: voxnest::StoredBuild| {
        let parts = &build.job.parts;
        let seen = build.copies.iter().map(|copy| {
            let Part { name, mesh, up, gap, priority, material, due, order, brim, .. } =
                &parts[copy.part];
            let cage = copy.cage.map(|cage| &parts[build.copies[cage].part].name);
            let label = (name, up, gap, priority, material, due, order, brim, cage, copy.exempt);
            Seen { label: format!("{label:?}"), bounds: mesh.bounds_at(&copy.transform) }
        });
        (format!("{:#?}", build.recorded), seen.collect())
    };
    voxnest::read_builds(&shop.path(file)).unwrap().into_iter().map(of_build).collect()
}

/// The `new` file has the builds of the `old` one, with their settings and all their copies.
#[track_caller]
fn assert_keeps(shop: &Shop, old: &str, new: &str) {
    let is_near = |a: [f64; 3], b: [f64; 3]| (0..3).all(|axis| (a[axis] - b[axis]).abs() < 1e-3);
    let (old, new) = (contents(shop, old), contents(shop, new));
    assert_eq!(old.len(), new.len());
    for ((old_settings, old), (new_settings, new)) in old.iter().zip(&new) {
        let changed = old_settings.lines().zip(new_settings.lines()).find(|(old, new)| old != new);
        assert_eq!(changed, None);
        for copy in old {
            let is_it = |other: &Seen| {
                other.label == copy.label
                    && is_near(other.bounds.min, copy.bounds.min)
                    && is_near(other.bounds.max, copy.bounds.max)
            };
            assert!(new.iter().any(is_it), "{copy:?} is not in {new:#?}");
        }
    }
}

/// The parts that `verify` counts in all builds of the file, which must pass.
#[track_caller]
fn verified_parts(shop: &Shop, file: &str) -> usize {
    let out = shop.run(&format!("verify {file}")).exits(0).out;
    let counts = out.lines().filter_map(|line| line.split_once(" passes: "));
    counts.map(|(_, rest)| rest.split(' ').next().unwrap().parse::<usize>().unwrap()).sum()
}

/// Checks `0.3mf`, tops it up with `flags`, and then does the same with the result.
#[track_caller]
fn assert_survives_top_ups(shop: &Shop, parts: usize, flags: &str, status: i32) {
    shop.write("bead.stl", stl([6.; 3]));
    assert_eq!(verified_parts(shop, "0.3mf"), parts);
    for link in 1..3 {
        let (old, new) = (format!("{}.3mf", link - 1), format!("{link}.3mf"));
        shop.pack(&format!("bead.stl --top-up {old} {flags} -o {new}")).exits(status);
        assert_keeps(shop, &old, &new);
        assert_eq!(verified_parts(shop, &new), parts + link);
        let parts_in = |file: &str| {
            let builds = voxnest::read_builds(&shop.path(file)).unwrap().into_iter();
            builds.flat_map(|build| build.job.parts).map(|part| part.quantity).sum::<usize>()
        };
        assert_eq!(parts_in(&new), parts_in(&old) + 1, "with those beside the plates");
    }
}

/// Each copy's height and its label, sorted.
fn heights(shop: &Shop, file: &str) -> Vec<String> {
    let copies = contents(shop, file).into_iter().flat_map(|(_, copies)| copies);
    let mut all: Vec<_> =
        copies.map(|it| format!("{:.2} {}", it.bounds.max[2], it.label)).collect();
    all.sort();
    all
}

fn workshop() -> Shop {
    let shop = Shop::new();
    let order = "file,quantity,up,gap,priority,due,order\n\
                 cube.stl,2,,,high,2027-03-01,A\nbar.stl,2,+y,4,,,B\n";
    shop.write("order.csv", order);
    shop
}

/// Packs the `job` for each slicer, and compares that with the default 3MF.
fn check_for_each_slicer(shop: &Shop, job: &str, parts: usize) {
    shop.pack(&format!("{job} -o plain.3mf")).exits(0).says("into 1 build");
    for slicer in SLICERS {
        println!("{job} --for {slicer}");
        shop.pack(&format!("{job} --for {slicer} -o 0.3mf")).exits(0);
        // Cura has a margin of its own, unless one is given.
        if slicer != "cura" || job.contains("--margin") {
            assert_keeps(shop, "plain.3mf", "0.3mf");
        }
        assert_survives_top_ups(shop, parts, &format!("--for {slicer}"), 0);
    }
}

#[test]
fn a_stack_is_taken_apart_again() {
    let job = "order.csv --printer fuse-1+ --margin 1 --max-density 30 --rate machine_price=9";
    check_for_each_slicer(&workshop(), job, 4);
}

#[test]
fn a_cage_keeps_its_parts() {
    let shop = workshop();
    shop.write("caged.csv", "file,quantity,cage,order\nbar.stl,2,bits,A\ncube.stl,1,,B\n");
    check_for_each_slicer(&shop, "caged.csv --printer fuse-1+ --margin 1", 3);
}

#[test]
fn a_plate_keeps_its_rules() {
    let shop = workshop();
    for rules in [
        "mk4 --brim 4 --max-hours 9",
        "mk4 --sequential --gantry-height 30",
        "x1c",
        "prusa-xl",
        "flsun-qqs-pro",
    ] {
        check_for_each_slicer(&shop, &format!("order.csv --printer {rules}"), 4);
    }
}

#[test]
fn each_plate_of_one_file_is_a_build() {
    let shop = workshop();
    shop.write("block.stl", stl([50., 50., 20.]));
    for slicer in &SLICERS[..3] {
        for mode in ["stack", "plate"] {
            println!("{slicer}, {mode}");
            let flags = format!("--for {slicer} --plates together");
            let job = format!("block.stl --copies 3 --volume 80x70x30 --mode {mode} --margin 1");
            shop.pack(&format!("{job} {flags} -o 0.3mf")).exits(0).says("3 builds");
            assert_survives_top_ups(&shop, 3, &flags, 0);
        }
    }
}

/// The mesh of a PrusaSlicer stack has the rotations in its vertices.
#[test]
fn an_unpinned_piece_of_a_stack_keeps_its_side_up() {
    let shop = workshop();
    for slicer in SLICERS {
        let line = format!("order.csv --volume 90x90x90 --for {slicer} -o 0.3mf");
        shop.pack(&line).exits(0);
        for (old, new) in [("0.3mf", "1.3mf"), ("1.3mf", "2.3mf")] {
            let flags = format!("--unpin bar --for {slicer} --save-job job.ron");
            shop.pack(&format!("--top-up {old} {flags} -o {new}")).exits(0);
            shop.pack("job.ron -o again.3mf").exits(0);
            for file in [new, "again.3mf"] {
                let heights = boxes_of(&shop, file, "bar").into_iter().map(|it| it.size()[2]);
                assert_eq!(Vec::from_iter(heights.map(f64::round)), [10.; 2], "{slicer}");
                assert_eq!(verified_parts(&shop, file), 4);
            }
        }
    }
}

/// `p.3mf`, on a bed of 200 × 150 mm whose origin is not its corner. It has a block `a`, that block
/// scaled and mirrored, and a block `b` of the second filament. With `has_wide`, it also has an
/// object that is wider than the bed.
fn write_project(shop: &Shop, slicer: &str, has_wide: bool) {
    let mut objects = object(1, r#"name="a""#, [0.; 3], [20., 20., 10.])
        + &object(2, r#"name="b""#, [0.; 3], [30., 10., 10.]);
    let mut items = r#"<item objectid="1" transform="0 1 0 -1 0 0 0 0 1 60 60 0"/>
        <item objectid="1" transform="-1.5 0 0 0 0.5 0 0 0 2 130 60 0"/>
        <item objectid="2" transform="1 0 0 0 1 0 0 0 1 20 20 0"/>"#
        .to_owned();
    if has_wide {
        objects += &object(3, r#"name="wide""#, [0.; 3], [300., 10., 10.]);
        items += r#"<item objectid="3"/>"#;
    }
    let corners = ["-10x-5", "190x-5", "190x145", "-10x145"];
    let bambu = json!({
        "printable_area": corners, "printable_height": "100", "brim_type": "outer_only",
        "brim_width": "3", "enable_prime_tower": "1", "prime_tower_width": "30",
        "wipe_tower_x": ["140"], "wipe_tower_y": ["90"], "filament_colour": ["#FF0000", "#0000FF"],
    });
    let prusa = format!(
        "; bed_shape = {}\n; max_print_height = 100\n; brim_width = 3\n; wipe_tower = 1\n\
         ; wipe_tower_x = 140\n; wipe_tower_y = 90\n; wipe_tower_width = 30\n\
         ; nozzle_diameter = 0.4,0.4\n",
        corners.join(",")
    );
    let cura = "[values]\nmachine_width = 200\nmachine_depth = 150\nmachine_height = 100\n";
    let list = r#"<config><object id="2"><metadata type="object" key="extruder" value="2"/></object>
        <plate></plate></config>"#;
    let (root, bambu) = (model(&objects, &items), bambu.to_string());
    let own = match slicer {
        "prusa" => {
            [("Metadata/Slic3r_PE.config", &*prusa), ("Metadata/Slic3r_PE_model.config", list)]
        }
        "cura" => [("Cura/m.global.cfg", "[containers]\n0 = user\n"), ("Cura/user.inst.cfg", cura)],
        _ => [
            ("Metadata/project_settings.config", &*bambu),
            ("Metadata/model_settings.config", list),
        ],
    };
    write_zip(shop, "p.3mf", &[(MODEL, &root), own[0], own[1]]);
}

#[test]
fn a_file_with_a_projects_settings_keeps_them() {
    let shop = workshop();
    for slicer in SLICERS {
        write_project(&shop, slicer, false);
        for flags in ["", "--sequential --head-clearance 20 --gantry-height 30", "--mode stack"] {
            println!("{slicer} {flags}");
            shop.pack(&format!("order.csv --settings-from p.3mf {flags} -o 0.3mf")).exits(0);
            assert_survives_top_ups(&shop, 4, "", 0);
            assert_eq!(voxnest::Project::read(&shop.path("2.3mf")).map(drop), Ok(()));
        }
    }
}

#[test]
fn a_repacked_project_keeps_its_tower_its_scaled_items_and_added_parts() {
    let shop = workshop();
    shop.write("block.stl", stl([110., 110., 10.]));
    for slicer in ["prusa", "bambu", "cura"] {
        write_project(&shop, slicer, false);
        for (more, parts) in
            [("", 3), ("--copies 2", 6), ("order.csv", 7), ("block.stl --copies 2", 8)]
        {
            println!("{slicer} {more}");
            shop.pack(&format!("p.3mf {more} -o 0.3mf")).exits(0);
            assert_eq!(shop.stored("0.3mf").job.plate().tower.is_some(), slicer != "cura");
            assert_survives_top_ups(&shop, parts, "", 0);
            shop.pack("--top-up 2.3mf --pin bead -o 3.3mf").exits(0);
            assert_eq!(verified_parts(&shop, "3.3mf"), parts + 2);
            assert_eq!(heights(&shop, "3.3mf"), heights(&shop, "2.3mf"));
        }
    }
}

#[test]
fn what_is_left_over_stays_beside_the_bed() {
    let shop = workshop();
    for slicer in ["prusa", "bambu", "cura"] {
        println!("{slicer}");
        write_project(&shop, slicer, true);
        shop.pack("p.3mf -o 0.3mf").exits(3).says("Left over: 1 × wide");
        assert_survives_top_ups(&shop, 3, "", 3);
        shop.run("verify 2.3mf").exits(0).complains("on no plate, so not checked: wide");
    }
}

#[test]
fn the_library_makes_the_same_job_of_a_project_as_the_command_line() {
    let shop = workshop();
    for slicer in ["prusa", "bambu", "cura"] {
        write_project(&shop, slicer, false);
        shop.pack("p.3mf --save-job command.ron -o out.3mf").exits(0);
        let inputs = voxnest::read_inputs(&[shop.path("p.3mf")], &ReadOptions::default()).unwrap();
        let job = inputs.into_job(Settings::default()).unwrap();
        assert_eq!(job.plate().tower.is_some(), slicer != "cura");
        assert!(job.parts.iter().any(|part| part.frame != Transform::IDENTITY));
        voxnest::SavedWork::default().write(&job, &shop.path("library.ron")).unwrap();
        assert_eq!(shop.text("library.ron"), shop.text("command.ron"));
    }
}

#[test]
fn a_model_that_was_changed_does_not_pass() {
    let shop = workshop();
    let extra = object(900, r#"name="extra""#, [0.; 3], [9.; 3]) + "</resources>";
    let changes: [&dyn Fn(&str) -> String; 5] = [
        &|model| model.replace(r#"unit="millimeter""#, r#"unit="centimeter""#),
        &|model| {
            let with_item = model.replace("</build>", r#"<item objectid="900"/></build>"#);
            with_item.replace("</resources>", &extra)
        },
        // The last item is there twice, or not at all.
        &|model| model.replace("</build>", &format!("{}</build>", last_item(model))),
        &|model| model.replace(last_item(model), ""),
        &|model| {
            let far = r#"<vertex x="999" y="999" z="999"/></vertices>"#;
            let (head, last) = model.rsplit_once("<vertices>").unwrap();
            let index = last.matches("<vertex ").count();
            let spike = format!(r#"<triangle v1="0" v2="1" v3="{index}"/></triangles>"#);
            let last = last.replace("</vertices>", far).replace("</triangles>", &spike);
            format!("{head}<vertices>{last}")
        },
    ];
    for slicer in SLICERS {
        for mode in ["stack", "plate"] {
            let job = format!("order.csv --volume 90x90x90 --mode {mode} --for {slicer}");
            shop.pack(&format!("{job} -o out.3mf")).exits(0);
            for (number, change) in changes.iter().enumerate() {
                println!("{job}: change {number}");
                shop.edit("out.3mf", "changed.3mf", MODEL, |model| Some(change(model)));
                shop.run("verify changed.3mf").exits(1);
            }
        }
    }
}

fn last_item(model: &str) -> &str {
    &model[model.rfind("<item ").unwrap()..model.rfind("</build>").unwrap()]
}

#[test]
fn a_damaged_record_is_refused() {
    let shop = workshop();
    let piece = |start: u64, end: u64| json!({ "triangles": { "start": start, "end": end } });
    let damages = [
        ("", json!("text")),
        ("/builds", json!([])),
        ("/builds/0/copies", json!([])),
        ("/builds/0/marks", json!({})),
        ("/builds/0/marks/volume", json!("large")),
        ("/builds/0/origin", json!([1e300, 0, 0])),
        ("/builds/0/copies/0/object", json!(999)),
        ("/builds/0/copies/0/instance", json!(1)),
        ("/builds/0/copies/0/marks", json!({ "cage": "0" })),
        ("/builds/0/copies/0/piece", Value::Null),
        ("/builds/0/copies/0/piece", json!({ "component": 1 })),
        ("/builds/0/copies/0/piece", json!({ "component": u64::MAX })),
        ("/builds/0/copies/0/piece", piece(12, 24)),
        ("/builds/0/copies/0/piece", piece(1, 13)),
        ("/builds/0/copies/0/piece", piece(12, 0)),
        ("/builds/0/copies/0/piece", piece(0, u64::MAX)),
    ];
    let refuse = |damage: &dyn Fn(&mut Value)| {
        shop.edit("out.3mf", "bad.3mf", RECORD, |text| {
            let mut record = serde_json::from_str(text).unwrap();
            damage(&mut record);
            Some(record.to_string())
        });
        shop.run("verify bad.3mf").exits(1).complains("bad.3mf").complains("pack it again");
    };
    for (slicer, mode) in [("prusa", "stack"), ("bambu", "stack"), ("prusa", "plate")] {
        let job = format!("order.csv --volume 90x90x90 --mode {mode} --for {slicer}");
        shop.pack(&format!("{job} -o out.3mf")).exits(0);
        for (pointer, value) in damages.iter().filter(|_| mode == "stack") {
            println!("{job}: {pointer} = {value}");
            refuse(&|record| *record.pointer_mut(pointer).unwrap() = value.clone());
        }
        // A copy is not listed, or is listed twice, or in the place of another.
        let changes: [fn(&mut Vec<Value>); 3] = [
            |copies| drop(copies.pop()),
            |copies| copies.push(copies[0].clone()),
            |copies| copies[1] = copies[0].clone(),
        ];
        for change in changes {
            refuse(&|record| change(record["builds"][0]["copies"].as_array_mut().unwrap()));
        }
    }
    shop.pack("cube.stl --top-up bad.3mf -o new.3mf").exits(1).complains("pack it again");
}
