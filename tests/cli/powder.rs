//! A bureau's day: materials, tilt, customers' orders, prices and rush parts.

use crate::support::{Shop, boxes_of, list, stl};
use serde_json::Value;

const CUSTOMERS: &str = "\
file,quantity,name,customer,order,material,due,set
cube.stl,30,spacer,North,A-101,PA12,2027-01-11,kit
bar.stl,2,housing,North,A-101,nylon 12,11.01.2027,kit
cube.stl,20,foot,=South <b>,B-7,,8 Jan 2027,
bar.stl,1,grip,=South <b>,B-8,PA11,1/15/2027,
";

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn customers() -> Shop {
    let shop = Shop::new();
    shop.write("order.csv", CUSTOMERS);
    let reports = "--report r.csv --report r.html";
    let run = shop.pack(&format!("order.csv --printer hp-4200 -o out.3mf {reports}")).exits(0);
    assert!(!run.err.contains("not read"), "{}", run.err);
    shop
}

#[test]
fn each_material_gets_a_build_and_the_labels_reach_every_report_and_the_3mf() {
    let shop = customers();
    let report = shop.json("report.json");
    let [first, second] = list(&report["builds"]) else { panic!("{report}") };
    assert_eq!([&first["material"], &second["material"]], ["PA12", "PA11"]);
    assert_eq!(list(&first["parts"]).len(), 52);
    let spacer = list(&first["parts"]).iter().find(|part| part["name"] == "spacer").unwrap();
    let labels = ["customer", "order", "set", "due"].map(|field| &spacer[field]);
    assert_eq!(labels, ["North", "A-101", "kit", "2027-01-11"]);

    assert!(shop.text("r.csv").contains(",'=South <b>,B-8,,PA11,2027-01-15,"));
    let html = shop.text("r.html");
    assert!(html.contains("HP Jet Fusion 4200 · PA12 · PA11") && !html.contains("South <b>"));
    assert_eq!(html.matches("sorting sheet").count(), 3);
    assert!(html.contains(r#"count">30</td><td>30 in build 1"#));

    let plate = shop.stored("out-2.3mf");
    let grip = &plate.job.parts[0];
    assert_eq!((&*grip.name, grip.order.as_deref()), ("grip", Some("B-8")));
    assert_eq!(grip.due.unwrap().to_string(), "2027-01-15");

    shop.pack("cube.stl --top-up out-2.3mf --printer hp-4200 -o more.3mf").exits(0).says("2 parts");
    shop.pack("cube.stl --top-up out-2.3mf --printer hp-4200 --material PA12 -o more.3mf")
        .exits(0)
        .says("into 2 builds");
}

#[test]
fn the_parts_costs_add_up_to_their_builds_and_their_orders() {
    let shop = customers();
    let report = shop.json("report.json");
    let mut total = 0.;
    for build in list(&report["builds"]) {
        for field in ["hours", "powder", "cost"] {
            let sum: f64 = list(&build["parts"]).iter().map(|part| number(&part[field])).sum();
            assert!((sum / number(&build["estimate"][field]) - 1.).abs() < 1e-9, "{field}");
        }
        // MJF takes 10 s for each layer of 0.08 mm, whatever is in it.
        let layers = (number(&build["height"]) / 0.08 - 1e-6).ceil();
        assert!((number(&build["estimate"]["hours"]) - 4. - layers / 360.).abs() < 1e-9);
        assert!(number(&build["mass_density"]) > number(&build["density"]));
        total += number(&build["estimate"]["cost"]);
    }
    let of_orders: f64 =
        list(&report["orders"]).iter().map(|it| number(&it["estimate"]["cost"])).sum();
    let csv = shop.text("r.csv");
    let column = csv.lines().next().unwrap().split(',').position(|name| name == "cost").unwrap();
    let cells = csv.lines().skip(1).map(|row| row.split(',').nth(column).unwrap());
    let of_rows: f64 = cells.map(|cell| cell.parse::<f64>().unwrap()).sum();
    assert!((of_orders - total).abs() < 1e-6 && (of_rows - total).abs() < 1e-3);
    assert!(shop.text("r.html").contains(report["sharing"].as_str().unwrap()));
}

#[test]
fn an_ambiguous_date_and_an_unknown_material_are_refused_with_their_cures() {
    let shop = Shop::new();
    shop.write("dated.csv", "file,quantity,due\ncube.stl,1,01/02/2027\n");
    shop.pack("dated.csv --printer hp-4200 -o out.3mf")
        .exits(1)
        .complains("dated.csv, line 2")
        .complains("2027-01-02 or 2027-02-01");
    shop.write("odd.csv", "file,quantity,material\ncube.stl,1,PA13\nbar.stl,1,PA12\n");
    shop.pack("odd.csv --printer hp-4200 -o out.3mf")
        .exits(1)
        .complains("cube: `PA13`")
        .complains("PA11");
    shop.pack("odd.csv --printer hp-4200 --material none -o out.3mf").exits(0).says("2 builds");
    shop.pack("cube.stl --printer hp-4200 --material oak -o out.3mf").exits(1).complains("`oak`");
    shop.pack("cube.stl --volume 50x50x50 --material oak -o out.3mf")
        .exits(0)
        .complains("only a label");
}

#[test]
fn the_fuse_leaves_the_room_of_nylon_12_and_none_is_the_bare_chamber() {
    let shop = Shop::new();
    shop.write("lid.stl", stl([160., 160., 10.]));
    shop.write("fits.stl", stl([159.8, 159.8, 295.5]));
    shop.pack("fits.stl --printer fuse-1+ -o out.3mf --save-job job.ron").exits(0).says("Nylon 12");
    assert!((boxes_of(&shop, "out.3mf", "fits")[0].min[0] - 2.6).abs() < 1e-3);
    shop.run("verify out.3mf --printer fuse-1+").exits(0);
    shop.pack("job.ron -o again.3mf").exits(0);
    assert_eq!(shop.read("again.3mf"), shop.read("out.3mf"));
    assert_eq!(shop.json("report.json")["printer"], "Formlabs Fuse 1+ 30W");

    shop.pack("lid.stl --printer fuse-1+ -o out.3mf").exits(0);
    assert!(boxes_of(&shop, "out.3mf", "lid")[0].max[2] > 20.);
    shop.pack("lid.stl --printer fuse-1+ --rotations z -o out.3mf").exits(3);
    shop.pack("lid.stl --volume 165x165x300 --shrinkage 4 -o out.3mf --rotations z").exits(3);
    shop.pack("lid.stl --printer fuse-1+ --material none -o out.3mf").exits(0).says("10 mm high");
    shop.run("verify out.3mf --printer fuse-1+").exits(1).says("shrinkage");
    shop.pack("cube.stl --top-up out.3mf --printer fuse-1+ -o more.3mf")
        .exits(0)
        .complains("bare volume");
}

#[test]
fn a_pinned_job_of_version_1_keeps_the_bare_chamber_and_says_so() {
    let shop = Shop::new();
    let pin = "(part: 1, transform: ((1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0)))";
    let parts = r#"[(file: "cube.stl", quantity: 2)]"#;
    shop.write(
        "old.ron",
        format!(r#"(version: 1, printer: "fuse-1+", parts: {parts}, pins: [{pin}])"#),
    );
    shop.pack("old.ron -o out.3mf").exits(0).complains("old.ron: it was made for the bare volume");
    assert_eq!(boxes_of(&shop, "out.3mf", "cube")[0].min, [0.; 3]);
}

#[test]
fn a_profiles_material_gives_the_room_the_gap_the_rates_and_advice() {
    let shop = Shop::new();
    let soft = r#"(name: "Soft", shrinkage: "10", floor_clearance: 3, corner_radius: 8, gap: 4,
                   advised_density: 5, rates: {"refresh": 55})"#;
    shop.write(
        "printers/shop.ron",
        format!(r#"(version: 2, volume: "100x100x100", materials: [(name: "Hard"), {soft}])"#),
    );
    shop.pack("cube.stl --copies 9 --printer shop --material soft -o out.3mf")
        .exits(0)
        .complains("over the 5 % that the profile advises for Soft");
    let report = shop.json("report.json");
    assert_eq!([number(&report["gap"]), number(&report["builds"][0]["refresh"])], [4., 0.55]);
    let boxes = boxes_of(&shop, "out.3mf", "cube");
    assert!(boxes.iter().all(|it| it.min[2] > 2.999 && it.min[0].min(it.min[1]) > 4.999));
    assert!(boxes.iter().all(|it| it.min[0].max(it.min[1]) > 7.3));
    let within =
        shop.pack("cube.stl --copies 2 --printer shop --material soft --max-density 5 -o out.3mf");
    assert!(!within.exits(0).err.contains("advises"));
}

#[test]
fn a_tilt_comes_from_the_flag_or_the_column_and_is_recorded() {
    let shop = Shop::new();
    shop.write("panel.stl", stl([200., 120., 4.]));
    shop.write("order.csv", "file,quantity,tilt\npanel.stl,2,30°\n");
    shop.pack("panel.stl --printer hp-4200 -o flat.3mf")
        .exits(0)
        .complains("lie flat")
        .complains("panel");
    shop.run("verify flat.3mf --printer hp-4200 --tilt 20").exits(1).says("0.00° from level");
    for (input, least) in [("panel.stl --copies 2 --tilt 20", 20.), ("order.csv", 30.)] {
        let run = shop.pack(&format!("{input} --printer hp-4200 -o out.3mf")).exits(0);
        assert!(!run.err.contains("lie flat"));
        for part in list(&shop.json("report.json")["builds"][0]["parts"]) {
            assert!(number(&part["transform"][2][2]).abs().acos().to_degrees() >= least);
        }
        shop.run("verify out.3mf --printer hp-4200").exits(0);
    }
}

#[test]
fn the_reports_give_the_fullest_layer_and_a_map_of_the_load() {
    let shop = Shop::new();
    shop.pack(
        "cube.stl --copies 300 --printer hp-4200 --max-density 10 -o out.3mf --report r.html",
    )
    .exits(0);
    let build = &shop.json("report.json")["builds"][0];
    assert!((0.1..0.125).contains(&number(&build["fullest_layer"]["share"])));
    assert!(list(&build["load"]["quarters"]).iter().all(|it| (0.23..0.27).contains(&number(it))));
    let patches = list(&build["load"]["map"]).iter().flat_map(list).map(number);
    assert!((patches.sum::<f64>() / 64. - number(&build["density"])).abs() < 1e-6);
    assert_eq!(shop.text("r.html").matches("<rect").count(), 64);
}

#[test]
fn a_rush_part_pushes_out_others_only_when_asked_and_they_are_listed() {
    let shop = Shop::new();
    shop.write("monday.csv", "file,quantity,order\ncube.stl,8,A-1\n");
    shop.write("rush.csv", "file,quantity,name,priority\ncube.stl,1,rush,urgent\n");
    shop.pack("monday.csv --volume 44x44x44 -o monday.3mf").exits(0);
    let line = "rush.csv --top-up monday.3mf --max-builds 1 -o out.3mf";
    shop.pack(line).exits(3).says("Left over: 1 × rush").complains("--push-out");
    shop.pack(&format!("{line} --push-out"))
        .exits(3)
        .says("Left over: 1 × cube of order A-1")
        .complains("pushed out 1 × cube of order A-1");
    assert_eq!(boxes_of(&shop, "out.3mf", "rush").len(), 1);
}
