//! A part that fits is placed, and one that is left over gets its true reason.

use crate::support::*;

#[test]
fn a_panel_beside_a_keep_out_zone_is_placed_whatever_its_neighbours() {
    let shop = Shop::new();
    shop.write("panel.stl", stl([237., 240., 3.]));
    shop.write("small.stl", stl([10.; 3]));
    shop.write("order.csv", "file,quantity\npanel.stl,1\nsmall.stl,2\n");
    shop.pack("order.csv --printer bambu-x1c --margin 0 -o out.3mf").exits(0).says("3 parts");
}

#[test]
fn a_part_far_from_its_files_origin_is_placed() {
    let shop = Shop::new();
    let mut triangles = box_triangles([165., 165., 300.]);
    for corner in triangles.as_flattened_mut() {
        *corner = [corner[0] + 1000.1, corner[1] + 900.3, corner[2] + 1900.7];
    }
    shop.write("far.stl", stl_of(&triangles));
    shop.pack("far.stl --volume 165x165x300 -o out.3mf").exits(0);
    shop.run("verify out.3mf --volume 165x165x300").exits(0);
}

#[test]
fn every_output_gives_the_size_and_the_flag_that_would_place_it() {
    let shop = Shop::new();
    shop.write("slab.stl", stl([300., 200., 100.]));
    let job = "slab.stl cube.stl --printer hp-4200 -o out.3mf --report r.csv --report r.html";
    let summary = shop.pack(&format!("{job} --max-density 12")).exits(3).out;
    let events = shop.pack(&format!("{job} --max-density 12 --progress json")).exits(3).out;
    let reports = ["report.json", "r.csv", "r.html"].map(|name| shop.text(name));
    for text in [&summary, &events].into_iter().chain(&reports) {
        assert!(text.contains("100 mm") && text.contains("--max-density"), "{text}");
        assert!(!text.contains("units"), "{text}");
    }
    let cure = summary.split('`').find(|words| words.starts_with("--max-density")).unwrap();
    shop.pack(&format!("{job} {cure}")).exits(0);
}

#[test]
fn a_pin_that_cannot_be_served_is_named() {
    let shop = Shop::new();
    shop.write("block.stl", stl([40.; 3]));
    let pins = "pins: [(part: 1, transform: ((1, 0, 0, 30), (0, 1, 0, 30), (0, 0, 1, 0)))]";
    for (rules, cause) in [(r#"quantity: 4, set: "a""#, "set `a`"), (r#"up: "+x""#, "job.ron")] {
        let parts = format!(r#"parts: [(file: "block.stl", {rules})]"#);
        shop.write(
            "job.ron",
            format!(r#"(version: 1, volume: "100x100x50", gap: 3, {parts}, {pins})"#),
        );
        let run = shop.pack("job.ron -o out.3mf").exits(1).complains("pin 1").complains(cause);
        assert!(!run.err.contains("please report"));
    }
}
