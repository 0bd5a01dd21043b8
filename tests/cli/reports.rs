//! The HTML report and the CSV pick list.

use crate::nest;
use crate::support::{Shop, list};

fn text(shop: &Shop, name: &str) -> String {
    String::from_utf8(shop.read(name)).unwrap()
}

#[test]
fn the_pick_list_has_every_copy_in_removal_order_and_then_the_leftovers() {
    let shop = Shop::new();
    shop.write("order.csv", "file,quantity\ncube.stl,10\nbar.stl,2\n");
    shop.pack("order.csv --volume 22x22x110 --rotations none -o out.3mf --report picks.csv")
        .exits(3);
    let (report, csv) = (shop.json("report.json"), text(&shop, "picks.csv"));
    let rows: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows.len(), 1 + 10 + 1);
    let mut picks = rows[1..].iter();
    for (number, build) in (1..).zip(list(&report["builds"])) {
        for (step, removal) in (1..).zip(list(&build["removal"])) {
            let row = picks.next().unwrap();
            assert_eq!(row[..4].join(","), format!("{number},out-{number}.3mf,{step},cube"));
            let part = &build["parts"][removal["parts"][0].as_u64().unwrap() as usize];
            let middle = part["transform"][2][3].as_f64().unwrap() + 10.;
            assert!((row[8].parse::<f64>().unwrap() - middle).abs() < 1e-3);
        }
    }
    let left = picks.next().unwrap();
    assert!(
        left[0].is_empty() && left[3] == "bar" && left[5] == "2" && left[12].contains("left over")
    );
}

#[test]
fn a_name_stays_text_in_both_reports() {
    let shop = Shop::new();
    shop.write(
        "job.ron",
        r#"Job(version: 1, parts: [Part(file: "cube.stl", name: "=1+1 <b>&'x")])"#,
    );
    shop.pack("job.ron --volume 50x50x50 -o out.3mf --report r.html --report r.csv").exits(0);
    assert!(text(&shop, "r.csv").contains(",'=1+1 <b>&'x,"));
    let html = text(&shop, "r.html");
    assert!(html.contains("=1+1 &lt;b&gt;&amp;'x") && !html.contains("<b>"));
}

#[test]
fn rates_come_from_the_job_and_the_flags_and_are_saved() {
    let shop = Shop::new();
    let rates = r#"{"material_price": 1000, "machine_price": 99, "part_density": 2.5}"#;
    let job = format!(r#"Job(version: 1, rates: {rates}, parts: [Part(file: "cube.stl")])"#);
    shop.write("job.ron", job);
    let flags = "--volume 50x50x50 --mode plate --rate machine_price=0 --save-job saved.ron";
    shop.pack(&format!("job.ron {flags} -o out.3mf --report first.html")).exits(0);
    shop.pack("saved.ron -o out.3mf --report second.html").exits(0);
    for page in ["first.html", "second.html"] {
        // 8 cm³ at 2.5 g/cm³ and 1000 per kg, on a machine that costs nothing.
        assert!(text(&shop, page).contains("Cost</dt><dd>≈ 20.00"), "{page}");
    }
}

#[test]
fn a_misspelt_rate_gets_the_nearest_name() {
    let shop = Shop::new();
    let cure = "did you mean `refresh`";
    shop.pack("cube.stl --volume 50x50x50 -o out.3mf --rate refesh=20").exits(2).complains(cure);
    shop.write("job.ron", r#"Job(version: 1, rates: {"refesh": 20}, parts: [])"#);
    shop.pack("job.ron --volume 50x50x50 -o out.3mf").exits(1).complains("job.ron").complains(cure);
}

#[test]
fn a_report_with_nothing_placed_gives_the_reason() {
    let shop = Shop::new();
    shop.pack("cube.stl --volume 10x10x10 -o out.3mf --report r.html").exits(3);
    let html = text(&shop, "r.html");
    assert!(html.contains("Left over: 1") && html.contains("does not fit"));
    assert!(!html.contains(">NaN"));
}

#[test]
fn a_sheet_report_prices_stock_and_cutting() {
    let shop = nest::shop();
    let rates = "--rate stock_price=100,machine_price=3600,cut_speed=10,pierce_time=2,setup_time=0";
    nest::nest(
        &shop,
        &format!("tile.dxf --copies 3 --sheet 200x100 {rates} -o o.dxf --report r.html"),
    )
    .exits(0);
    let html = text(&shop, "r.html");
    // 0.02 m² of stock, 18 s of cutting and three starts.
    assert!(html.contains("Cost</dt><dd>≈ 26.00"));
    assert!(html.contains("Sheet 1") && !html.contains("Layer area") && !html.contains("powder"));
}
