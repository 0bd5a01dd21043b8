//! A slicer's project of several plates, from the window to the real PrusaSlicer's G-code.

use super::window::{Window, require};
use crate::support::{Run, Shop};
use std::{collections::BTreeMap, io::Write, process::Command};
use voxnest::{Bounds, samples::cuboid};

const BED: f64 = 120.;
const TILE: f64 = 30.;
/// From one of PrusaSlicer 2.9's plates to the next: the bed and 0.3 of its diagonal.
const PITCH: f64 = BED * (1. + 0.3 * std::f64::consts::SQRT_2);
/// The front left corners. The last is on the second plate.
const TILES: [[f64; 2]; 4] = [[20., 20.], [70., 20.], [20., 70.], [PITCH + 20., 20.]];

const QUICK: [u32; 2] = [1058, 699];
/// In the view of all plates from above.
const FIRST_TILE: [u32; 2] = [484, 361];
const SECOND_TILE: [u32; 2] = [579, 361];
const BACK_OF_SECOND_PLATE: [u32; 2] = [852, 266];

fn write_project(shop: &Shop) {
    let options = "--bed-shape 0x0,120x0,120x120,0x120 --max-print-height 50 --skirts 0 \
                   --gcode-label-objects --layer-height 0.3 --save printer.ini";
    slicer(shop, options);
    let settings: String =
        shop.text("printer.ini").lines().skip(1).map(|it| format!("; {it}\n")).collect();
    let mesh = cuboid([TILE, TILE, 1.]);
    let vertex = |[x, y, z]: &[f32; 3]| format!(r#"<vertex x="{x}" y="{y}" z="{z}"/>"#);
    let triangle = |[a, b, c]: &[u32; 3]| format!(r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#);
    let vertices: String = mesh.vertices().iter().map(vertex).collect();
    let triangles: String = mesh.triangles().iter().map(triangle).collect();
    let mut objects = String::new();
    let mut items = String::new();
    for ([x, y], id) in TILES.into_iter().zip(1..) {
        objects += &format!(
            "<object id=\"{id}\" name=\"tile{id}\" type=\"model\"><mesh><vertices>{vertices}</vertices>\
             <triangles>{triangles}</triangles></mesh></object>\n"
        );
        items += &format!("<item objectid=\"{id}\" transform=\"1 0 0 0 1 0 0 0 1 {x} {y} 0\"/>\n");
    }
    let model = format!(
        "<model unit=\"millimeter\"><metadata name=\"Application\">PrusaSlicer-2.9.0</metadata>\
         <resources>{objects}</resources><build>{items}</build></model>"
    );
    let mut zip = zip::ZipWriter::new(std::fs::File::create(shop.path("project.3mf")).unwrap());
    for (name, text) in [("3D/3dmodel.model", model), ("Metadata/Slic3r_PE.config", settings)] {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap();
}

fn slicer(shop: &Shop, line: &str) {
    let mut command = Command::new("prusa-slicer");
    command.args(line.split_whitespace()).current_dir(shop.path("")).env("HOME", shop.path(""));
    Run::of(&mut command).exits(0);
}

/// The box round the moves that extrude each object, by the object's name.
fn printed(gcode: &str) -> BTreeMap<String, Bounds> {
    let mut points = BTreeMap::<String, Vec<[f64; 3]>>::new();
    let mut object = None;
    for line in gcode.lines() {
        if let Some(label) = line.strip_prefix("; printing object ") {
            object = label.split(' ').next();
        } else if line.starts_with("; stop printing object") {
            object = None;
        }
        let value =
            |letter| line.split(' ').find_map(|word| word.strip_prefix(letter)?.parse().ok());
        if let (Some(object), [Some(x), Some(y), Some(_)]) = (object, ['X', 'Y', 'E'].map(value)) {
            points.entry(object.into()).or_default().push([x, y, 0.]);
        }
    }
    points.into_iter().map(|(object, points)| (object, Bounds::around(points))).collect()
}

#[test]
fn a_projects_plates_are_adjusted_repacked_and_sliced() {
    require(&["prusa-slicer"]);
    let shop = Shop::new();
    write_project(&shop);
    let window = Window::open(&shop, "project.3mf");
    window.click(QUICK).see("did change of search").key("1").expect("at rest");
    window.drag(FIRST_TILE, BACK_OF_SECOND_PLATE).see("did move to another build");
    window.key("p").see("did pinning");
    window.click(SECOND_TILE).see("selected 1 copies").key("p").see("did pinning");
    window.key("ctrl+Return").see("did packing");
    window.key("ctrl+e").name("day").see("Wrote");

    // PrusaSlicer 2.5 has one bed, and slices the second plate where it lies beside that.
    slicer(&shop, "--dont-arrange --export-gcode day.3mf --output day.gcode");
    let gcode = shop.text("day.gcode");
    assert!(gcode.contains("; layer_height = 0.3\n"), "the project's settings are lost");
    let tiles = Vec::from_iter(printed(&gcode));
    assert_eq!(tiles.len(), 4);
    let plate_of = |tile: &Bounds| {
        let is_on = |left: f64| tile.min[0] > left && tile.max[0] < left + BED;
        [0., PITCH].into_iter().position(is_on).filter(|_| tile.min[1] > 0. && tile.max[1] < BED)
    };
    // The pins stay, and the tile that was alone on the second plate finds room on the first.
    let plates: Vec<_> = tiles.iter().map(|(_, tile)| plate_of(tile)).collect();
    assert_eq!(plates, [1, 0, 0, 0].map(Some), "{tiles:?}");
    let is_near = |tile: &Bounds, corner: [f64; 2], slack: f64| {
        (0..2).all(|axis| (tile.min[axis] - corner[axis]).abs() < slack)
    };
    assert!(
        is_near(&tiles[0].1, [PITCH + 70., 70.], 5.) && is_near(&tiles[1].1, TILES[1], 0.5),
        "{tiles:?}"
    );
    for (index, (_, one)) in tiles.iter().enumerate() {
        for (_, other) in &tiles[..index] {
            let apart = |axis: usize| {
                (one.min[axis] - other.max[axis]).max(other.min[axis] - one.max[axis])
            };
            assert!(apart(0).max(apart(1)) > 1.4, "{tiles:?}");
        }
    }
}
