//! Damaged meshes keep their volume, and so the caps and the gap.

use crate::random::damage::{Damage, Triangle};
use crate::support::*;
use serde_json::Value;
use std::f64::consts::TAU;

fn write_cube(shop: &Shop, damage: Damage) {
    let mut triangles = box_triangles([40.; 3]);
    damage.apply(&mut triangles, &box_triangles([300.; 3]), &mut fastrand::Rng::with_seed(1));
    shop.write("damaged.stl", stl_of(&triangles));
}

fn volume(shop: &Shop) -> f64 {
    let out = shop.run("inspect damaged.stl --json").exits(0).out;
    serde_json::from_str::<Value>(&out).unwrap()[0]["volume"].as_f64().unwrap()
}

#[test]
fn inspect_counts_what_is_inside_once() {
    let shop = Shop::new();
    for damage in [Damage::Seams, Damage::Soup, Damage::Doubled, Damage::TwoSided] {
        write_cube(&shop, damage);
        assert!((volume(&shop) / 64_000. - 1.).abs() < 1e-3, "{damage:?}: {}", volume(&shop));
    }
    write_cube(&shop, Damage::MiswoundCavity);
    assert!((62_999.0..64_001.).contains(&volume(&shop)), "{}", volume(&shop));
}

#[test]
fn a_cube_with_seams_counts_against_the_cap() {
    let shop = Shop::new();
    write_cube(&shop, Damage::Seams);
    shop.pack("damaged.stl --copies 24 --volume 165x165x300 --max-density 10 -o out.3mf").exits(0);
    for build in list(&shop.json("report.json")["builds"]) {
        let room = 165. * 165. * build["height"].as_f64().unwrap();
        assert!(list(&build["parts"]).len() as f64 * 64_000. / room <= 0.1001);
    }
}

#[test]
fn nothing_is_buried_in_a_two_sided_cube() {
    let shop = Shop::new();
    write_cube(&shop, Damage::TwoSided);
    shop.write("bead.stl", stl([5.; 3]));
    shop.write("order.csv", "file,quantity\ndamaged.stl,4\nbead.stl,60\n");
    shop.pack("order.csv --volume 100x100x300 --allow-interlock -o out.3mf").exits(0);
    let beads = boxes_of(&shop, "out.3mf", "bead");
    assert_eq!(beads.len(), 60);
    for cube in boxes_of(&shop, "out.3mf", "damaged") {
        for bead in &beads {
            assert!((0..3).any(|i| bead.min[i] > cube.max[i] || bead.max[i] < cube.min[i]));
        }
    }
}

/// Most of a tube's wall, with no thickness.
fn open_clip() -> Vec<Triangle> {
    let point = |step: u32, z: f64| {
        let (sin, cos) = (TAU * f64::from(step) / 48.).sin_cos();
        [25. * cos, 25. * sin, z]
    };
    let quad = |step| {
        let [a, b] = [point(step, 0.), point(step + 1, 0.)];
        let [c, d] = [point(step + 1, 60.), point(step, 60.)];
        [[a, b, c], [a, c, d]]
    };
    (0..39).flat_map(quad).collect()
}

#[test]
fn an_open_sheet_is_packed_among_small_parts() {
    let shop = Shop::new();
    shop.write("clip.stl", stl_of(&open_clip()));
    shop.write("bead.stl", stl([5.; 3]));
    shop.write("order.csv", "file,quantity\nclip.stl,6\nbead.stl,400\n");
    shop.pack("order.csv --volume 130x130x300 -o out.3mf").exits(0).complains("not watertight");
    shop.run("verify out.3mf --volume 130x130x300").exits(0).says("406 parts");
}

#[test]
fn a_mesh_with_no_volume_gets_a_warning_under_a_cap() {
    let shop = Shop::new();
    shop.write("foil.stl", stl_of(&[[[0., 0., 0.], [30., 0., 9.], [0., 30., 4.]]]));
    let job = "foil.stl cube.stl --volume 90x90x90 -o out.3mf";
    assert!(!shop.pack(job).exits(0).err.contains("no volume"));
    for cap in ["--max-density 20", "--max-layer-area 900"] {
        let run = shop.pack(&format!("{job} {cap} --progress json")).exits(0);
        run.says("foil: the mesh has no volume").complains("foil: the mesh has no volume");
        shop.run("verify out.3mf --volume 90x90x90").exits(0).complains("foil: the mesh has no");
    }
}
