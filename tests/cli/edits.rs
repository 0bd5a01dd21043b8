//! Top-ups keep a build's machine, material, rates and rules, and change only what is asked for.

use crate::support::*;
use serde_json::{Value, json};

/// With cubes named by their sides, `small.stl`, `tall.stl` and `slab.stl`.
fn workshop() -> Shop {
    let shop = Shop::new();
    for side in [10., 40., 80.] {
        shop.write(&format!("cube{side}.stl"), stl([side; 3]));
    }
    shop.write("small.stl", stl([20., 12., 8.]));
    shop.write("tall.stl", stl([20., 20., 100.]));
    shop.write("slab.stl", stl([70., 70., 60.]));
    shop
}

fn builds(shop: &Shop) -> Vec<Value> {
    list(&shop.json("report.json")["builds"]).to_vec()
}

#[test]
fn three_builds_are_topped_up_under_the_default_search() {
    let shop = workshop();
    let machines = [
        ("--printer fuse-1+", 8, "cube40.stl"),
        ("--volume 130x130x90 --mode plate", 3, "small.stl"),
    ];
    for (machine, copies, new) in machines {
        shop.pack(&format!("cube80.stl --copies {copies} {machine} -o a.3mf")).exits(0);
        let all = "--top-up a-1.3mf --top-up a-2.3mf --top-up a-3.3mf";
        shop.run(&format!("pack {new} {all} --effort 5 -o b.3mf"))
            .exits(0)
            .says(&format!("{} parts into 3 builds", copies + 1));
    }
}

#[test]
fn a_top_up_knows_the_other_names_of_its_material() {
    let shop = workshop();
    shop.write("mon.csv", "file,quantity,material\ncube40.stl,10,PA12\n");
    shop.write("rush.csv", "file,quantity,material,priority\ncube.stl,1,PA12,urgent\n");
    shop.pack("mon.csv --printer fuse-1+ -o mon.3mf").exits(0);
    for flag in ["", "--push-out"] {
        let run = shop.pack(&format!("rush.csv --top-up mon.3mf {flag} -o out.3mf")).exits(0);
        run.says("11 parts into 1 build").says("Nylon 12");
        assert_eq!(boxes_of(&shop, "out.3mf", "cube40"), boxes_of(&shop, "mon.3mf", "cube40"));
    }
}

#[test]
fn a_top_up_keeps_the_printer_and_the_rates() {
    let shop = workshop();
    let rules = "--printer hp-5200 --max-density 12 --rate machine_price=30";
    shop.pack(&format!("cube40.stl --copies 60 {rules} -o old.3mf")).exits(0);
    let (before, printer) = (builds(&shop), shop.json("report.json")["printer"].clone());
    shop.pack("--top-up old.3mf -o same.3mf").exits(0);
    assert_eq!(builds(&shop)[0]["estimate"], before[0]["estimate"]);

    let estimate = |flags: &str| {
        shop.pack(&format!("small.stl --top-up old.3mf {flags} -o new.3mf")).exits(0);
        assert_eq!(shop.json("report.json")["printer"], printer);
        builds(&shop)[0]["estimate"].clone()
    };
    let wanted = estimate(rules);
    assert_eq!(estimate(""), wanted);
    assert_eq!(estimate("--printer hp-5200"), wanted);
    let dearer = estimate("--rate machine_price=60");
    assert!(
        dearer["hours"] == wanted["hours"] && dearer["cost"].as_f64() > wanted["cost"].as_f64()
    );
}

#[test]
fn a_top_up_keeps_the_brim_of_a_file_for_a_slicer() {
    let shop = workshop();
    shop.pack("tall.stl --copies 3 --printer mk4 --brim 5 --for prusa -o old.3mf").exits(0);
    shop.pack("cube10.stl --copies 100 --top-up old.3mf -o new.3mf").exits(0).says("brim");
    assert_eq!(shop.stored("new.3mf").job.plate().brim, Some(5.));
    shop.run("verify new.3mf --printer mk4 --brim 5").exits(0).says("103 parts");
}

#[test]
fn push_out_takes_the_latest_due_date_first() {
    let shop = workshop();
    let order = |name: &str, row: &str| {
        shop.write(name, format!("file,quantity,order,due,priority\nslab.stl,{row}\n"));
    };
    order("late.csv", "8,L,2027-03-01,");
    order("soon.csv", "8,S,2027-01-06,");
    order("rush.csv", "2,R,2027-01-06,urgent");
    shop.pack("late.csv --printer fuse-1+ --tilt 0 -o late.3mf").exits(0);
    shop.pack("soon.csv --top-up late.3mf -o full.3mf").exits(0).says("into 1 build");
    shop.pack("rush.csv --top-up full.3mf --push-out -o out.3mf").exits(0);
    let builds = builds(&shop);
    let count = |order| list(&builds[0]["parts"]).iter().filter(|it| it["order"] == order).count();
    assert_eq!(["R", "S", "L"].map(count), [2, 8, 6]);
}

#[test]
fn a_cage_is_not_counted_as_a_part() {
    let shop = workshop();
    shop.write("caged.csv", "file,quantity,customer,order,cage\nsmall.stl,10,Acme,A1,bits\n");
    let reports = "--report r.csv --report r.html";
    let first = format!("caged.csv --printer fuse-1+ {reports} -o old.3mf");
    let again = format!("--top-up old.3mf {reports} --save-job job.ron -o new.3mf");
    for line in [first, again, format!("job.ron {reports} -o new.3mf")] {
        shop.pack(&line).exits(0).says("10 parts and 1 cage").says("Packed 10 parts");
        let report = shop.json("report.json");
        assert_eq!(list(&report["orders"]).len(), 1);
        assert_eq!(report["orders"][0]["placed"], 10);
        let copies = list(&report["builds"][0]["parts"]);
        assert_eq!(copies.iter().filter(|copy| copy["is_cage"] == false).count(), 10);

        let quantity = |row: &str| row.split(',').nth(5).unwrap().parse::<usize>().unwrap();
        assert_eq!(shop.text("r.csv").lines().skip(1).map(quantity).sum::<usize>(), 10);
        let page = shop.text("r.html");
        assert!(page.contains(r#"<td class="n">10</td>"#) && page.contains("10 parts"));
        assert!(!page.contains(r#"<td class="n">11</td>"#) && !page.contains("11 parts"));

        let events = shop.pack(&format!("{line} --progress json")).exits(0).events();
        assert_eq!(events.iter().find(|it| it["event"] == "build").unwrap()["parts"], 10);
        assert_eq!(events.iter().rfind(|it| it["event"] == "best").unwrap()["placed"], 10);
    }
    shop.run("verify old.3mf").exits(0).says("10 parts");
}

#[test]
fn builds_of_two_materials_keep_them() {
    let shop = workshop();
    shop.pack("cube40.stl --printer fuse-1+ -o pa12.3mf").exits(0);
    shop.pack("cube40.stl --printer fuse-1+ --material PA11 -o pa11.3mf").exits(0);
    let both = "--top-up pa12.3mf --top-up pa11.3mf -o out.3mf";
    shop.pack(&format!("cube.stl {both}")).exits(1).complains("give `--material`");
    shop.write("order.csv", "file,quantity,material\ncube.stl,2,pa-11\nbar.stl,1,PA12\n");
    let cases = [("order.csv", [2, 3]), ("cube.stl --material PA11", [1, 2])];
    for (inputs, counts) in cases {
        shop.pack(&format!("{inputs} {both}")).exits(0);
        let builds = builds(&shop);
        assert_eq!(builds.len(), 2);
        for (index, material) in ["Nylon 12", "Nylon 11"].into_iter().enumerate() {
            assert_eq!(builds[index]["material"], material);
            assert_eq!(list(&builds[index]["parts"]).len(), counts[index]);
            shop.run(&format!("verify out-{}.3mf", index + 1)).exits(0);
        }
    }
}

#[test]
fn builds_of_two_printers_or_prices_need_the_flag_that_decides() {
    let shop = workshop();
    shop.pack("cube40.stl --printer hp-4200 --rate machine_price=30 -o a.3mf").exits(0);
    let both = "cube.stl --top-up a.3mf --top-up b.3mf -o out.3mf";
    let cases = [
        ("--printer hp-5200 --rate machine_price=30", "--printer", "hp-5200"),
        ("--printer hp-4200 --rate machine_price=40", "--rate", "machine_price=35"),
        ("--printer hp-4200", "--rate", "machine_price=35"),
    ];
    for (other, flag, value) in cases {
        shop.pack(&format!("cube40.stl {other} -o b.3mf")).exits(0);
        shop.pack(both).exits(1).complains("b.3mf").complains(&format!("give `{flag}"));
        shop.pack(&format!("{both} {flag} {value}")).exits(0).says("3 parts into 2 builds");
    }
}

#[test]
fn a_warning_has_a_kind_and_its_parts_in_the_report_and_as_an_event() {
    let shop = workshop();
    shop.write("open.stl", stl_of(&box_triangles([20.; 3])[1..]));
    shop.write("panel.stl", stl([100., 100., 4.]));
    let line = "open.stl panel.stl --printer hp-5200 --rotations none --progress json -o out.3mf";
    let run = shop.pack(line).exits(0);
    let mut events = run.events();
    events.retain(|event| event["event"] == "warning");
    events.iter_mut().for_each(|event| drop(event.as_object_mut().unwrap().remove("event")));
    assert_eq!(list(&shop.json("report.json")["warnings"]), events);
    for (kind, part) in [("open_mesh", "open"), ("flat_face", "panel")] {
        let found: Vec<_> = events.iter().filter(|event| event["kind"] == kind).collect();
        assert_eq!(found.len(), 1, "{events:?}");
        assert_eq!(found[0]["parts"], json!([part]));
        assert!(run.err.contains(found[0]["message"].as_str().unwrap()));
    }
}

#[test]
fn a_saved_job_and_a_build_outlast_the_file_of_their_printer() {
    let shop = workshop();
    let profile = r#"(version: 2, name: "Shop SLS", volume: "100x100x100", rates: {"layer_time": 77},
        materials: [(name: "Nylon 12", shrinkage: "2", rates: {"material_price": 123})])"#;
    for (file, printer) in [("own.ron", "own.ron"), ("printers/own.ron", "own")] {
        shop.write(file, profile);
        let line = format!("cube.stl --printer {printer} --save-job job.ron -o old.3mf");
        shop.pack(&line).exits(0);
        let before = builds(&shop);
        std::fs::remove_file(shop.path(file)).unwrap();
        assert!(shop.text("job.ron").contains("version: 3"));
        for input in ["job.ron", "--top-up old.3mf"] {
            shop.pack(&format!("{input} -o new.3mf")).exits(0).says("Nylon 12");
            assert_eq!(shop.json("report.json")["printer"], "Shop SLS", "{printer}: {input}");
            assert_eq!(builds(&shop)[0]["estimate"], before[0]["estimate"]);
        }
    }
}

#[test]
fn a_top_up_with_another_material_keeps_its_gap_and_its_room() {
    let shop = Shop::new();
    shop.write("cube.stl", stl([20.; 3]));
    let materials = r#"[(name: "PA12"), (name: "TPU", floor_clearance: 5, gap: 5)]"#;
    shop.write("shop.ron", format!(r#"(version: 2, volume: "90x90x90", materials: {materials})"#));
    shop.write("soft.csv", "file,quantity,material\ncube.stl,2,TPU\n");
    shop.run("pack cube.stl --printer shop.ron --strategy greedy -o old.3mf").exits(0);
    let top_up = "pack soft.csv --top-up old.3mf --strategy greedy -o new.3mf";
    shop.run(top_up).exits(1).complains("TPU needs a wider gap").complains("pinned parts break");
    shop.run(&format!("{top_up} --unpin cube")).exits(0).says("25 mm high");
    for file in ["new-1.3mf", "new-2.3mf"] {
        shop.run(&format!("verify {file} --printer shop.ron")).exits(0);
    }
}

#[test]
fn labels_in_a_printers_bare_volume_stay_labels() {
    let shop = Shop::new();
    shop.write("cube.stl", stl([20.; 3]));
    shop.write("order.csv", "file,quantity,material\ncube.stl,2,Cork\n");
    let greedy = "order.csv --strategy greedy";
    shop.run(&format!("pack {greedy} --printer fuse-1+ --material none -o old.3mf")).exits(0);
    shop.run("verify old.3mf").exits(0);
    shop.run(&format!("pack {greedy} --top-up old.3mf -o new.3mf"))
        .exits(0)
        .says("new.3mf: 4 parts");
}

#[test]
fn a_top_up_says_when_its_output_is_no_longer_for_a_slicer() {
    let shop = Shop::new();
    shop.write("cube.stl", stl([20.; 3]));
    shop.run("pack cube.stl --printer mk4 --for prusa --strategy greedy -o old.3mf").exits(0);
    let top_up = "pack cube.stl --top-up old.3mf --strategy greedy -o new.3mf";
    shop.run(top_up).exits(0).complains("give --for again");
    assert_eq!(shop.run(&format!("{top_up} --for prusa")).exits(0).err, "");
}
