//! `--fill`

use crate::nest;
use crate::support::*;

fn count(shop: &Shop, name: &str) -> usize {
    boxes_of(shop, "out.3mf", name).len()
}

#[test]
fn a_series_fills_one_build_and_is_no_leftover() {
    let shop = Shop::new();
    shop.pack("cube.stl --fill --volume 64x64x86 -o out.3mf").exits(0).says("Packed 36 parts");
    shop.run("verify out.3mf --volume 64x64x86").exits(0);
    shop.pack("cube.stl --fill --volume 64x64x86 --mode plate -o out.3mf").exits(0);
    assert_eq!(count(&shop, "cube"), 9);
}

#[test]
fn an_order_is_multiplied_whole_and_a_job_keeps_the_flag() {
    let shop = Shop::new();
    shop.write("order.csv", "file,quantity\ncube.stl,1\nbar.stl,3\n");
    shop.pack("order.csv --fill --volume 64x64x86 -o out.3mf --save-job job.ron").exits(0);
    let cubes = count(&shop, "cube");
    assert!(cubes >= 8, "{cubes}");
    assert_eq!(count(&shop, "bar"), 3 * cubes);
    shop.pack("job.ron -o out.3mf").exits(0);
    assert_eq!(count(&shop, "cube"), cubes);
}

#[test]
fn a_fill_keeps_the_density_cap() {
    let shop = Shop::new();
    shop.pack("cube.stl --fill --volume 100x100x200 --max-density 10 -o out.3mf").exits(0);
    assert!((20..=25).contains(&count(&shop, "cube")));
    shop.run("verify out.3mf --volume 100x100x200 --max-density 10").exits(0);
}

#[test]
fn what_fits_not_even_once_is_left_over() {
    let shop = Shop::new();
    shop.pack("cube.stl bar.stl --fill --volume 30x30x30 -o out.3mf").exits(3).says("× bar");
}

#[test]
fn a_sheet_is_filled_and_a_strip_is_not() {
    let shop = nest::shop();
    nest::nest(&shop, "disc.svg --fill --sheet 200x100 -o out.svg").exits(0).says("into 1 sheet");
    assert!(list(&shop.json("report.json")["builds"][0]["parts"]).len() > 1);
    nest::nest(&shop, "disc.svg --fill --strip 100 -o out.svg").exits(2);
}
