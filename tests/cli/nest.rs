//! `voxnest nest`, and `inspect` on drawings.

use crate::support::{Run, Shop, list, shared};
use serde_json::Value;
use std::f64::consts::PI;
use std::process::Command;

fn dxf(entities: &str) -> String {
    let words = format!("0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF");
    words.split_whitespace().map(|word| format!("{word}\n")).collect()
}

/// With a tile of 20 × 10 mm, a ring of 60 mm with a 44 mm hole, a disc of 30 mm and a hook.
pub fn shop() -> Shop {
    let shop = Shop::new();
    shop.write("tile.dxf", dxf("0 LWPOLYLINE 70 1 10 5 20 5 10 25 20 5 10 25 20 15 10 5 20 15"));
    shop.write("ring.dxf", dxf("0 CIRCLE 10 500 20 0 40 30 0 CIRCLE 10 500 20 0 40 22"));
    let svg = |shape| {
        let page = r#"width="50mm" height="50mm" viewBox="0 0 50 50""#;
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {page}>{shape}</svg>"#)
    };
    shop.write("disc.svg", svg(r#"<circle cx="20" cy="20" r="15"/>"#));
    shop.write("hook.svg", svg(r#"<path d="M0 0H40V8H8C9 20 12 24 8 30H0Z"/>"#));
    shop
}

pub fn nest(shop: &Shop, line: &str) -> Run {
    shop.run(&format!("nest {line} --strategy greedy --report report.json"))
}

fn inspect(shop: &Shop, file: &str) -> Value {
    let run = shop.run(&format!("inspect {file} --json")).exits(0);
    serde_json::from_str::<Value>(&run.out).unwrap()[0].take()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn inspect_gives_the_exact_area() {
    let shop = shop();
    let ring = inspect(&shop, "ring.dxf");
    assert!((number(&ring["area"]) - (900. - 484.) * PI).abs() < 1e-6);
    assert!((number(&ring["size"][0]) - 60.).abs() < 1e-9 && ring["size"][2] == 0.);
    assert!(ring["objects"] == 1 && ring["parts"][0]["holes"] == 1 && ring["volume"].is_null());
    shop.run("inspect tile.dxf").exits(0).says("20 × 10 mm, 200 mm², 0 holes");
}

#[test]
fn tiles_fill_a_strip_exactly() {
    let shop = shop();
    nest(&shop, "tile.dxf --copies 12 --strip 40 --gap 0 -o out.dxf").exits(0).says("60 mm long");
    let build = &shop.json("report.json")["builds"][0];
    assert!((number(&build["density"]) - 1.).abs() < 1e-6);
    // The transform starts from the drawing, where the tile's middle is at (15, 10).
    for part in list(&build["parts"]) {
        let row = |i: usize| [0, 1, 3].map(|j| number(&part["transform"][i][j]));
        let [x, y] = [row(0), row(1)].map(|[a, b, shift]| 15. * a + 10. * b + shift);
        assert!((4.99..55.01).contains(&x) && (4.99..35.01).contains(&y), "{x}, {y}");
    }
}

#[test]
fn a_small_part_goes_into_a_hole_and_both_formats_read_back() {
    let shop = shop();
    for output in ["out.dxf", "out.svg"] {
        nest(&shop, &format!("ring.dxf disc.svg --strip 61 -o {output}")).exits(0);
        assert!(number(&shop.json("report.json")["builds"][0]["height"]) < 61.);
        let back = inspect(&shop, output);
        assert_eq!(back["objects"], 2);
        assert!((number(&back["area"]) - (900. - 484. + 225.) * PI).abs() < 0.05, "{back}");
    }
}

#[test]
fn an_order_fills_numbered_sheets_and_lists_what_does_not_fit() {
    let shop = shop();
    shop.write("order.csv", "file,quantity\ntile,9\nring.dxf,1\n");
    nest(&shop, "order.csv --sheet 44x24 --margin 1 -o out.dxf").exits(3).says("1 × ring");
    let counts =
        ["out-1.dxf", "out-2.dxf", "out-3.dxf"].map(|f| inspect(&shop, f)["objects"].take());
    assert_eq!(counts.each_ref().map(number), [4., 4., 1.]);
    assert!(!shop.path("out.dxf").exists() && !shop.path("out-4.dxf").exists());
}

#[test]
fn a_folder_gives_its_drawings_but_not_earlier_layouts() {
    let shop = shop();
    nest(&shop, ". --strip 100 -o out.svg").exits(0).says("4 parts");
    nest(&shop, ". --strip 100 -o out.svg").exits(0).says("4 parts").complains("earlier sheets");
}

#[test]
fn parts_are_mirrored_only_when_asked() {
    let shop = shop();
    let mirrored = |flag: &str| {
        nest(&shop, &format!("hook.svg --copies 6 --strip 90 -o out.dxf {flag}")).exits(0);
        let report = shop.json("report.json");
        list(&report["builds"][0]["parts"]).iter().filter(|p| p["transform"][2][2] == -1.).count()
    };
    assert_eq!(mirrored(""), 0);
    assert_eq!(mirrored("--rotations 180,0,0"), 6);
}

#[test]
fn the_same_seed_gives_the_same_bytes_on_any_number_of_threads() {
    let shop = shop();
    let line =
        "nest hook.svg disc.svg --copies 5 --strip 70 --strategy genetic --effort 1 --seed 4";
    shop.run(&format!("{line} --threads 1 -o a.dxf")).exits(0);
    shop.run(&format!("{line} --threads 3 -o b.dxf")).exits(0);
    assert!(shop.read("a.dxf") == shop.read("b.dxf"));
}

#[test]
fn mistakes_are_named_and_nothing_is_written() {
    let shop = shop();
    shop.write("open.dxf", dxf("0 LWPOLYLINE 10 0 20 0 10 9 20 0 10 9 20 9 10 0 20 1.5"));
    for (line, status, words) in [
        ("open.dxf --strip 50", 1, "open.dxf: an outline does not close"),
        ("open.dxf --strip 50", 1, "(0, 0) and (0, 1.5)"),
        ("cube.stl --strip 50", 1, "voxnest pack"),
        ("cube.stl tile.dxf --strip 50", 1, "separately"),
        ("tile.dxf", 2, "--strip"),
        ("tile.dxf --sheet 50", 2, "1220x610"),
        ("tile.dxf --strip 50 --sheet 50x50", 2, "cannot be used with"),
        ("tile.dxf --strip 50 --rotations 24", 2, "mirror images"),
    ] {
        nest(&shop, &format!("{line} -o out.dxf")).exits(status).complains(words);
    }
    nest(&shop, "tile.dxf --strip 50 -o out.3mf").exits(1).complains(".dxf or .svg");
    shop.pack("tile.dxf --volume 50x50x50 -o out.3mf").exits(1).complains("voxnest nest");
    shop.pack("cube.stl --volume 50x50x50 -o out.dxf").exits(1).complains(".3mf or .stl");
    assert!(!shop.path("out.dxf").exists() && !shop.path("out.3mf").exists());
    let before = shop.read("tile.dxf");
    nest(&shop, "tile.dxf --strip 50 -o tile.dxf").exits(1);
    assert!(shop.read("tile.dxf") == before);
}

#[test]
#[cfg_attr(any(not(has_shared_data), windows), ignore = "needs ../shared, and Unix for its judge")]
fn the_outside_judge_passes_benchmark_layouts() {
    let judge = shared("judge");
    let data = shared("data/benchmarks/2d");
    let shop = shop();
    for name in ["shirts.json", "swim.json", "jakobs1.json"] {
        shop.write(name, std::fs::read(data.join(name)).unwrap());
        nest(&shop, &format!("{name} --gap 0 -o out.dxf")).exits(0);
        let mut python = Command::new(judge.join("python"));
        python.args([judge.join("strip.py"), shop.path("out.dxf"), shop.path(name)]);
        let verdict: Value = serde_json::from_str(&Run::of(&mut python).exits(0).out).unwrap();
        let density = number(&shop.json("report.json")["builds"][0]["density"]);
        assert!((number(&verdict["density"]) - density).abs() < 1e-4, "{verdict} {density}");
    }
}

#[test]
#[cfg_attr(any(not(has_shared_data), windows), ignore = "needs ../shared, and Unix for its judge")]
fn ezdxf_finds_nothing_to_repair() {
    let python = shared("judge/python");
    let shop = shop();
    shop.write("oval.dxf", dxf("0 ELLIPSE 10 0 20 0 11 20 21 5 40 0.4"));
    nest(&shop, ". --copies 2 --strip 100 --rotations 8 -o out.dxf").exits(0);
    let script = "import ezdxf.recover, sys
drawing, audit = ezdxf.recover.readfile(sys.argv[1])
print(len(audit.errors), len(audit.fixes), drawing.units, *sorted({e.dxftype() for e in drawing.modelspace()}))";
    let run = Run::of(Command::new(python).args(["-c", script]).arg(shop.path("out.dxf")));
    run.exits(0).says("0 0 4 CIRCLE ELLIPSE LWPOLYLINE SPLINE");
}
