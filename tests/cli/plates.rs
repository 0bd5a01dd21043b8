//! Filament and resin plates: profiles, flags, and projects of the slicers that cannot be run here.

use crate::support::*;
use serde_json::{Value, json};
use std::io::{Cursor, Read, Write};
use voxnest::Bounds;

const BAMBU: &str = "Metadata/project_settings.config";
const OBJECTS: &str = "Metadata/model_settings.config";

fn entry(shop: &Shop, file: &str, name: &str) -> String {
    let mut archive = zip::ZipArchive::new(Cursor::new(shop.read(file))).unwrap();
    let mut text = String::new();
    archive.by_name(name).unwrap().read_to_string(&mut text).unwrap();
    text
}

pub fn write_zip(shop: &Shop, file: &str, entries: &[(&str, &str)]) {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in entries {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    shop.write(file, archive.finish().unwrap().into_inner());
}

pub fn object(id: usize, attributes: &str, min: [f64; 3], max: [f64; 3]) -> String {
    let mesh = voxnest::Mesh::from_boxes(&[Bounds { min, max }]).unwrap();
    let vertex = |[x, y, z]: &[f32; 3]| format!(r#"<vertex x="{x}" y="{y}" z="{z}"/>"#);
    let triangle = |[a, b, c]: &[u32; 3]| format!(r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#);
    format!(
        r#"<object id="{id}" {attributes}><mesh><vertices>{}</vertices><triangles>{}</triangles></mesh></object>"#,
        mesh.vertices().iter().map(vertex).collect::<String>(),
        mesh.triangles().iter().map(triangle).collect::<String>(),
    )
}

pub fn model(objects: &str, items: &str) -> String {
    format!(
        r#"<model xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02"><resources>{objects}</resources><build>{items}</build></model>"#
    )
}

/// Blocks of 20 × 20 mm, named `f1`, `f2` and so on by their filaments, on a bed of 200 × 150 mm.
/// Each is its filament, its height and its X.
fn write_bambu(shop: &Shop, blocks: &[(usize, f64, f64)], own_settings: Value) {
    let mut objects = String::new();
    let mut items = String::new();
    let mut list = String::new();
    for (&(filament, height, x), id) in blocks.iter().zip(1..) {
        objects += &object(id, "", [0.; 3], [20., 20., height]);
        items += &format!(r#"<item objectid="{id}" transform="1 0 0 0 1 0 0 0 1 {x} 60 0"/>"#);
        list += &format!(
            r#"<object id="{id}"><metadata key="name" value="f{filament}"/><metadata key="extruder" value="{filament}"/></object>"#
        );
    }
    let mut settings = json!({ "printable_area": ["0x0", "200x0", "200x150", "0x150"], "printable_height": "100" });
    settings.as_object_mut().unwrap().extend(own_settings.as_object().unwrap().clone());
    let list = format!("<config>{list}<plate></plate><plate></plate></config>");
    write_zip(
        shop,
        "p.3mf",
        &[(MODEL, &model(&objects, &items)), (OBJECTS, &list), (BAMBU, &settings.to_string())],
    );
}

/// The name and the box of each printed item of a 3MF.
fn boxes(shop: &Shop, file: &str) -> Vec<(String, Bounds)> {
    let parts = voxnest::read_inputs(&[shop.path(file)], &Default::default()).unwrap().parts;
    parts.into_iter().map(|part| (part.name, part.mesh.bounds_at(&part.frame))).collect()
}

fn meets(bounds: &Bounds, min: [f64; 2], max: [f64; 2]) -> bool {
    (0..2).all(|axis| bounds.min[axis] < max[axis] - 1e-3 && bounds.max[axis] > min[axis] + 1e-3)
}

#[test]
fn a_profile_keeps_its_skirt_until_a_margin_replaces_it() {
    let shop = Shop::new();
    shop.write("wide.stl", stl([248., 100., 5.]));
    let job = "wide.stl --printer mk3s -o out.3mf";
    shop.pack(job).exits(3).says("room for its skirt");
    shop.pack(&format!("{job} --margin 0")).exits(0).complains("1.6 mm off the bed");
    shop.run("verify out.3mf --printer mk3s").exits(1).says("puts the skirt 1.60 mm off the bed");
    shop.pack("cube.stl --top-up out.3mf --printer mk3s -o more.3mf").exits(0);
    shop.pack(&format!("{job} --margin 0 --brim 2")).exits(3);
    assert_eq!(shop.pack(&format!("{job} --skirt 0")).exits(0).err, "");
}

#[test]
fn a_saved_job_and_a_top_up_keep_the_plates_rules() {
    let shop = Shop::new();
    let rules = "--printer bambu-x1c --brim 4 --sequential --max-hours 9";
    let kept = "brim 4 mm, head clearance 68 mm, at most 9 h, purge line";
    shop.pack(&format!("cube.stl {rules} --save-job job.ron -o out.3mf")).exits(0).says(kept);
    shop.pack("job.ron -o again.3mf").exits(0).says(kept);
    assert_eq!(shop.read("out.3mf"), shop.read("again.3mf"));
    shop.pack("cube.stl --top-up out.3mf -o more.3mf").exits(0).says(kept);
}

#[test]
fn a_job_of_version_1_keeps_its_pins_at_the_edge() {
    let shop = Shop::new();
    let pin = "(part: 1, transform: ((1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0)))";
    let parts = r#"[(file: "cube.stl", quantity: 3)]"#;
    shop.write(
        "old.ron",
        format!(r#"(version: 1, printer: "mk3s", parts: {parts}, pins: [{pin}])"#),
    );
    shop.pack("old.ron -o out.3mf").exits(0).complains("made for the bare bed");
}

#[test]
fn plates_go_by_colour() {
    let shop = Shop::new();
    shop.write("[a]_clip.stl", stl([9.; 3]));
    shop.write("order.csv", "file,color\ncube.stl,red\nbar.stl,\n[a]_clip.stl,\n");
    let job = "order.csv --printer voron-0 -o out.3mf";
    shop.pack(job).exits(0).says("2 builds").says(", red");
    shop.pack(&format!("{job} --colours-in-names")).exits(0).says("3 builds");
    assert_eq!(shop.json("report.json")["builds"][2]["colour"], "accent");
    shop.pack(&format!("{job} --mix")).exits(0).says("1 build");
}

#[test]
fn the_tower_is_kept_free_where_filaments_change() {
    let shop = Shop::new();
    let tower = json!({
        "enable_prime_tower": "1", "prime_tower_width": "35",
        "wipe_tower_x": ["80", "5"], "wipe_tower_y": ["50", "5"],
    });
    write_bambu(&shop, &[(1, 5., 0.), (2, 5., 30.)], tower);
    shop.pack("p.3mf --copies 40 -o out.3mf").exits(0).says("plate 2").says("tower");
    let on_towers = boxes(&shop, "out.3mf").into_iter().filter(|(_, bounds)| {
        [0., 240.].iter().any(|plate| meets(bounds, [plate + 77., 47.], [plate + 118., 88.]))
    });
    assert_eq!(on_towers.count(), 0);
    let settings: Value = serde_json::from_str(&entry(&shop, "out.3mf", BAMBU)).unwrap();
    assert_eq!(settings["wipe_tower_x"], json!(["80", "80"]));
    shop.run("verify out.3mf").exits(0);

    let run = shop.pack("p.3mf --copies 50 --by-filament -o out.3mf").exits(0);
    assert!(!run.says("plate 2: 50 parts").says("filament 2").out.contains("tower"));
}

#[test]
fn an_excluded_polygon_and_each_nozzles_reach_are_kept() {
    let shop = Shop::new();
    let frame =
        ["0x0", "200x0", "200x150", "0x150", "0x0", "10x0", "10x140", "190x140", "190x0", "10x0"];
    let nozzles = ["0x0,160x0,160x150,0x150", "40x0,200x0,200x150,40x150"];
    let settings = json!({ "bed_exclude_area": frame, "extruder_printable_area": nozzles, "filament_map": ["2", "1"] });
    write_bambu(&shop, &[(1, 5., 0.), (2, 5., 30.)], settings);
    shop.pack("p.3mf --fill -o out.3mf").exits(0);
    let boxes = boxes(&shop, "out.3mf");
    assert!(boxes.len() >= 24);
    for (name, Bounds { min, max }) in boxes {
        let [left, right] = if name == "f1" { [40., 190.] } else { [10., 160.] };
        assert!(
            min[0] > left - 1e-3 && max[0] < right + 1e-3 && max[1] < 140.001,
            "{name} {min:?}"
        );
    }
}

#[test]
fn a_tall_object_is_listed_last_with_what_is_numbered_after_it() {
    let shop = Shop::new();
    let head =
        json!({ "extruder_clearance_max_radius": "40", "extruder_clearance_height_to_rod": "30" });
    write_bambu(&shop, &[(1, 60., 0.), (2, 5., 30.), (3, 5., 60.)], head);
    let [model, list, settings] = [MODEL, OBJECTS, BAMBU].map(|name| entry(&shop, "p.3mf", name));
    let layers = "Metadata/layer_heights_profile.txt";
    let entries = [
        (MODEL, &*model),
        (OBJECTS, &list),
        (BAMBU, &settings),
        (layers, "object_id=1|a\nobject_id=3|c\n"),
    ];
    write_zip(&shop, "p.3mf", &entries);
    shop.run("verify p.3mf --sequential").exits(1).says("the head needs 40.00 mm");
    shop.pack("p.3mf --sequential -o out.3mf").exits(0);
    let names: Vec<String> = boxes(&shop, "out.3mf").into_iter().map(|(name, _)| name).collect();
    assert_eq!(names, ["f2", "f3", "f1"]);
    assert_eq!(entry(&shop, "out.3mf", layers), "object_id=3|a\nobject_id=2|c\n");
    assert_eq!(shop.run("verify out.3mf").exits(0).says("head clearance 40 mm").err, "");
}

#[test]
fn a_top_up_of_a_project_keeps_its_plates_and_adds_objects() {
    let shop = Shop::new();
    write_bambu(
        &shop,
        &[(1, 5., 50.), (2, 5., 300.)],
        json!({ "brim_type": "outer_only", "brim_width": "4" }),
    );
    shop.pack("cube.stl --copies 3 --top-up p.3mf -o out.3mf").exits(0).says("brim 4 mm");
    let after = boxes(&shop, "out.3mf");
    assert_eq!(after[..2], boxes(&shop, "p.3mf"));
    assert_eq!(after.iter().filter(|(name, _)| name == "cube").count(), 3);
    assert_eq!(entry(&shop, "out.3mf", BAMBU), entry(&shop, "p.3mf", BAMBU));
    assert_eq!(entry(&shop, "out.3mf", OBJECTS).matches("<model_instance>").count(), 5);
    shop.run("verify out.3mf").exits(0);
}

#[test]
fn a_project_that_lacks_room_fails_its_check_and_can_still_be_topped_up() {
    let shop = Shop::new();
    write_bambu(&shop, &[(1, 5., 1.)], json!({ "skirt_loops": "1" }));
    shop.run("verify p.3mf").exits(1).says("puts the skirt");
    shop.pack("cube.stl --top-up p.3mf -o out.3mf").exits(0).complains("puts the skirt");
}

#[test]
fn a_setting_that_cannot_be_kept_is_named() {
    let shop = Shop::new();
    write_bambu(
        &shop,
        &[(1, 5., 0.)],
        json!({ "enable_support": "1", "support_type": "tree(auto)" }),
    );
    assert_eq!(shop.pack("p.3mf -o out.3mf").exits(0).err, "");
    shop.write("tipped.ron", r#"(version: 2, parts: [(file: "cube.stl", start: ((1, 0, 0, 0), (0, 0.8, -0.6, 0), (0, 0.6, 0.8, 0)))])"#);
    let run = shop.pack("p.3mf tipped.ron -o out.3mf").exits(0);
    run.complains("`support_type` asks for tree supports");
}

#[test]
fn a_project_of_cura_gives_its_bed_its_border_and_its_head() {
    let shop = Shop::new();
    let definition = json!({ "settings": { "machine": { "children": {
        "machine_width": { "default_value": "100" },
        "machine_depth": { "default_value": "100", "value": "=machine_width" },
        "machine_height": { "default_value": 90 },
        "machine_disallowed_areas": { "default_value": "[[[-60, 60], [0, 60], [0, 50], [-60, 50]]]" },
        "machine_head_with_fans_polygon": { "default_value": [[-30, 10], [10, 10], [10, -40], [-30, -40]] },
        "adhesion_type": { "default_value": "brim" },
        "brim_width": { "default_value": "8" },
    } } } });
    let user = "[values]\nmachine_width = 120\nbrim_width = =max(1, 2)\n";
    let entries = [
        (MODEL, &*model(&object(1, "", [0.; 3], [9.; 3]), r#"<item objectid="1"/>"#)),
        ("Cura/m.global.cfg", "[containers]\n0 = user\n1 = empty\n2 = maker\n"),
        ("Cura/user.inst.cfg", user),
        ("Cura/maker.def.json", &definition.to_string()),
    ];
    write_zip(&shop, "p.3mf", &entries);
    shop.pack("p.3mf -o out.3mf")
        .exits(0)
        .says("brim 8.4 mm")
        .complains("`brim_width` is a formula");
    let report = shop.json("report.json");
    assert_eq!(report["volume"], "120x120x90");
    assert_eq!(report["keep_out"][0]["max"], json!([60., 10., 90.]));
    shop.pack("p.3mf --copies 2 --sequential -o out.3mf").exits(0).says("head clearance 50 mm");
    assert!(
        entry(&shop, "out.3mf", "Cura/user.inst.cfg").contains("print_sequence = one_at_a_time")
    );
}

#[test]
fn supports_that_come_with_a_model_stay_with_it_on_a_plate() {
    let shop = Shop::new();
    let objects = object(1, "", [10., 10., 6.], [20., 20., 30.])
        + &object(2, r#"type="solidsupport""#, [2., 2., 0.], [28., 28., 6.]);
    let group = r#"<object id="3"><components><component objectid="1"/><component objectid="2"/></components></object>"#;
    let as_one = model(&(objects.clone() + group), r#"<item objectid="3"/>"#);
    let as_two = model(&objects, r#"<item objectid="1"/><item objectid="2"/>"#);
    for text in [as_one, as_two] {
        write_zip(&shop, "mini.3mf", &[(MODEL, &text)]);
        assert_eq!(shop.pack("mini.3mf --printer sl1s --lay-flat -o out.3mf").exits(0).err, "");
        assert_eq!(boxes(&shop, "out.3mf")[0].1.size().map(f64::round), [26., 26., 30.]);
        shop.pack("mini.3mf --volume 90x90x90 -o out.3mf")
            .exits(0)
            .complains("supports are left out");
    }
}

#[test]
fn a_project_of_prusa_slicer_3_is_refused() {
    let shop = Shop::new();
    let text = model(&object(1, "", [0.; 3], [9.; 3]), r#"<item objectid="1"/>"#);
    write_zip(&shop, "p.3mf", &[(MODEL, &text), ("Metadata/PrusaSlicer3_project.json", "{}")]);
    for inputs in ["p.3mf --printer mk4", "cube.stl --settings-from p.3mf"] {
        shop.pack(&format!("{inputs} -o out.3mf")).exits(1).complains("PrusaSlicer 3");
    }
}

#[test]
fn slicers_get_what_they_would_otherwise_move() {
    let shop = Shop::new();
    shop.pack("cube.stl --copies 3 --printer xl --for prusa -o out.3mf")
        .exits(0)
        .complains("one object");
    assert_eq!(boxes(&shop, "out.3mf").len(), 1);

    shop.pack("cube.stl --copies 3 --volume 60x60x60 --for orca -o out.3mf").exits(0);
    assert!(entry(&shop, "out.3mf", MODEL).contains(r#"<vertex x="-"#));

    shop.pack("cube.stl --volume 60x60x60 --for cura -o out.3mf").exits(0);
    assert_eq!(shop.json("report.json")["margin"], 0.7);
    shop.pack("cube.stl --volume d90x60 --for cura -o out.3mf").exits(0);
    assert!(entry(&shop, "out.3mf", MODEL).contains("anti_overhang_mesh"));
}
