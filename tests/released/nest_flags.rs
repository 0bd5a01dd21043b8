//! The flags of `voxnest nest`.

use crate::support::*;
use serde_json::Value;
use voxnest::{Bounds, Part};

/// Where the parts of a written layout lie.
fn boxes(shop: &Shop, name: &str) -> Vec<Bounds> {
    shop.parts(name).iter().map(|part| part.mesh.bounds_at(&part.frame)).collect()
}

fn sheets(report: &Value) -> usize {
    list(&report["builds"]).len()
}

#[test]
fn the_output_is_a_dxf_or_an_svg_at_true_size() {
    let shop = Shop::new();
    for (flag, name) in [("-o", "out.dxf"), ("--output", "out.svg")] {
        let line = format!("nest tag.dxf --copies 3 --strip 50 --strategy greedy {flag} {name}");
        shop.run(&line).exits(0);
        let area = |part: &Part| part.outline.as_ref().unwrap().area() / 600.;
        assert_all_near(&shop.parts(name).iter().map(area).collect::<Vec<_>>(), &[1.; 3]);
        assert!(shop.text(name).contains("PARTS") && shop.text(name).contains("STOCK"));
    }
}

#[test]
fn a_strip_keeps_the_gap_and_the_margin() {
    let shop = Shop::new();
    let report = shop.nest("tag.dxf --copies 5 --strip 70 --gap 6 --margin 8", 0);
    let boxes = boxes(&shop, "out.dxf");
    assert_eq!(boxes.len(), 5);
    assert!(least_gap(&boxes) >= 6. - SLACK);
    for Bounds { min, max } in &boxes {
        assert!(min[0] >= 8. - SLACK && min[1] >= 8. - SLACK && max[1] <= 62. + SLACK);
    }

    assert_eq!(report["mode"], "sheet");
    let length = boxes.iter().map(|bounds| bounds.max[0]).fold(0., f64::max);
    assert_near(number(&report["builds"][0]["height"]), length);
    assert_near(number(&report["builds"][0]["density"]), 3000. / 70. / length);

    let plain = shop.nest("tag.dxf --strip 70", 0);
    assert_eq!([number(&plain["gap"]), number(&plain["margin"])], [2., 0.]);
}

#[test]
fn sheets_are_numbered_up_to_the_cap() {
    let shop = Shop::new();
    let job = "tag.dxf --copies 3 --sheet 36x26";
    assert_eq!(sheets(&shop.nest(job, 0)), 3);
    assert!(["out-1.dxf", "out-2.dxf", "out-3.dxf"].iter().all(|name| shop.has(name)));
    for flag in ["--max-sheets", "--max-builds"] {
        let capped = shop.nest(&format!("{job} {flag} 2"), 3);
        assert_eq!([sheets(&capped), left_over(&capped)], [2, 1]);
    }
}

#[test]
fn rotations_decide_what_fits() {
    let shop = Shop::new();
    shop.write("chip.dxf", dxf(&[rectangle([0., 0.], [5., 5.])]));
    // The tag needs a quarter turn.
    let job = "tag.dxf chip.dxf --sheet 26x50";
    shop.nest(job, 0);
    for set in ["1", "none", "2", "0 0 0; 0 0 180"] {
        shop.nest(&format!(r#"{job} --rotations "{set}""#), 3);
    }
    for set in ["4", "z", "8", "free", "0 0 0; 0 0 90"] {
        shop.nest(&format!(r#"{job} --rotations "{set}""#), 0);
    }
    let mirrored = shop.nest(r#"tag.dxf --strip 50 --rotations "180 0 0""#, 0);
    assert_near(transform_of(entries(&mirrored)[0]).rows()[1][1], -1.);
}

#[test]
fn the_reading_flags_change_the_parts() {
    let shop = Shop::new();
    shop.write("inch_x4.dxf", dxf(&[rectangle([0., 0.], [1., 1.])]));
    let nest = |flags: &str| {
        shop.nest(&format!("inch_x4.dxf --strip 90 {flags}"), 0);
        boxes(&shop, "out.dxf")
    };
    assert_near(nest("--units cm")[0].size()[0], 10.);
    assert_near(nest("--fix-units")[0].size()[0], 25.4);
    assert_eq!(nest("--units cm --quantities-in-names --copies 2").len(), 8);
}

#[test]
fn reports_and_rates_may_be_repeated() {
    let shop = Shop::new();
    let job = "tag.dxf --strip 50 --report page.html --report picks.csv";
    shop.nest(&format!("{job} --rate stock_price=617 --rate machine_price=719"), 0);
    let page = shop.text("page.html");
    assert!(page.contains("617") && page.contains("719"));
    assert!(shop.text("picks.csv").contains("tag"));
}

#[test]
fn the_search_flags_are_those_of_pack() {
    let shop = Shop::new();
    let searches = [
        "--strategy auto --effort 2 --seed 3 --threads 1 --progress bar",
        "--time 0 --allow-interlock",
        "--strategy greedy --order largest",
        "--strategy greedy --order given",
        "--strategy greedy --order random",
        "--strategy genetic --population 4 --stagnation 1 --generations 2 --orientation-genes",
    ];
    for flags in searches {
        let line = format!("nest tag.dxf --copies 4 --strip 55 {flags} -o out.dxf");
        assert_eq!(entries(&shop.reported(&line, 0)).len(), 4);
    }
    assert_eq!(shop.nest("tag.dxf --strip 55 --voxel 1.25", 0)["voxel"], 1.25);
}

#[test]
fn a_hole_takes_a_part_unless_boxes_are_packed() {
    let shop = Shop::new();
    shop.write(
        "frame.dxf",
        dxf(&[rectangle([0., 0.], [60., 60.]), rectangle([5., 5.], [55., 55.])]),
    );
    let job = "frame.dxf tag.dxf --sheet 66x66";
    assert_eq!(sheets(&shop.nest(job, 0)), 1);
    assert_eq!(sheets(&shop.nest(&format!("{job} --bounding-boxes"), 0)), 2);
}

#[test]
fn a_benchmark_instance_brings_its_strip_and_angles() {
    let shop = Shop::new();
    let instance = r#"{"strip_height": 40, "items": [
        {"id": 0, "demand": 3, "allowed_orientations": [0, 180],
         "shape": {"type": "simple_polygon", "data": [[0, 0], [12, 0], [0, 9]]}},
        {"id": 1, "demand": 1, "allowed_orientations": [0],
         "shape": {"type": "polygon", "data": {"outer": [[0, 0], [9, 0], [9, 9], [0, 9]],
                                               "inner": [[[3, 3], [6, 3], [6, 6], [3, 6]]]}}}
    ]}"#;
    shop.write("shirts.json", instance);
    let report = shop.nest("shirts.json --gap 0", 0);
    assert_eq!(entries(&report).len(), 4);
    for entry in entries(&report) {
        assert_near(transform_of(entry).rows()[0][0].abs(), 1.);
    }
    let build = &report["builds"][0];
    assert_near(number(&build["density"]), (3. * 54. + 72.) / 40. / number(&build["height"]));
}
