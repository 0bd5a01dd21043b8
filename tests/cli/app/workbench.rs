//! An operator's round, with real clicks and keys.

use super::window::Window;
use crate::support::{Shop, stl};
use voxnest::{Job, Packing, ReadOptions, SavedWork, Settings};

const PRINTERS: [u32; 2] = [1100, 140];
const OWN_PRINTER: [u32; 2] = [1040, 222];
const QUICK: [u32; 2] = [1058, 699];
const PACK: [u32; 2] = [1068, 768];
const FIRST_ROW: [u32; 2] = [110, 135];
const MIDDLE_OF_VIEW: [u32; 2] = [687, 470];
const EXPORT: [u32; 2] = [1228, 22];
const PLAIN_3MF: [u32; 2] = [1130, 75];
const OPEN_IN: [u32; 2] = [1140, 22];
const FIRST_SLICER: [u32; 2] = [1100, 56];

const RULES: &str = "--volume 100x100x200 --gap 2";

fn saved(shop: &Shop) -> (Job, Packing) {
    let inputs = voxnest::read_inputs(&[shop.path("day.ron")], &ReadOptions::default()).unwrap();
    let job = inputs.into_job(Settings::default()).unwrap();
    let packing = SavedWork::read(&shop.path("day.ron"), &job).unwrap().packing.unwrap();
    (job, packing)
}

#[test]
fn an_order_is_packed_adjusted_saved_and_exported() {
    use std::os::unix::fs::PermissionsExt;
    let shop = Shop::new();
    shop.write("стойка 支架.stl", stl([30., 12., 12.]));
    shop.write("order.csv", "file,quantity\ncube.stl,14\nbar.stl,6\nстойка 支架.stl,4\n");
    shop.write("printers/shop.ron", r#"(version: 1, name: "Shop", volume: "100x100x200")"#);
    shop.write(
        "slicer",
        "#!/bin/sh\ncp \"$1\" got.tmp && rm -r \"${1%/*}\" && mv got.tmp got.3mf\n",
    );
    std::fs::set_permissions(shop.path("slicer"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let window = Window::open(&shop, "");

    window.key("ctrl+o").name("order.csv").see("opened order");
    window.choose(PRINTERS, OWN_PRINTER).see("did change of volume");
    window.click(QUICK).see("did change of search").click(PACK).see("did packing");
    window.click(MIDDLE_OF_VIEW).see("selected 1 copies");
    // Lifted clear of the rest, where no search would put it.
    window.key("--repeat 50 Page_Up");
    (0..50).for_each(|_| _ = window.expect("did move"));
    window.key("p").see("did pinning");
    window.key("ctrl+s").name("day").see("Saved");
    let (job, adjusted) = saved(&shop);
    assert!(job.pins.concat().len() == 1 && job.pins[0][0].transform.apply([0.; 3])[2] >= 49.9);

    window.click(PACK).see("did packing").key("ctrl+s").see("Saved");
    let repacked = saved(&shop).1;
    assert!(
        repacked.builds != adjusted.builds
            && repacked.builds[0].placements.contains(&job.pins[0][0])
    );
    window.key("ctrl+z").see("undid packing").key("ctrl+s").see("Saved");
    assert_eq!(saved(&shop).1.builds, adjusted.builds);

    window.choose(EXPORT, PLAIN_3MF).name("day").see("Wrote");
    window.choose(OPEN_IN, FIRST_SLICER).see("Started PrusaSlicer");
    window.click(FIRST_ROW).see("selected 0 copies of 1").key("Delete").see("did removal");
    window.key("ctrl+q").see("wants to leave").key("Escape").see("stays");
    window.key("ctrl+z").see("undid removal").key("ctrl+q");
    assert_eq!(window.exit_status(), Some(0));
    assert!(shop.read("got.3mf").starts_with(b"PK"));

    let exported = shop.stored("day.3mf");
    assert_eq!(exported.builds[0].height(&exported.job), adjusted.builds[0].height(&job));
    shop.pack("day.ron -o again.3mf").exits(0);
    for plate in ["day.3mf", "again.3mf"] {
        shop.run(&format!("verify {plate} {RULES}")).exits(0).says("24 parts");
    }
}
