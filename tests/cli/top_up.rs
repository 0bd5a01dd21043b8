use crate::support::*;
use serde_json::Value;

fn transforms(shop: &Shop, name: &str) -> Vec<Value> {
    let report = shop.json("report.json");
    let named = list(&report["builds"][0]["parts"]).iter().filter(|part| part["name"] == name);
    named.map(|part| part["transform"].clone()).collect()
}

#[test]
fn pinned_parts_stay_and_the_plate_brings_its_volume() {
    let shop = Shop::new();
    shop.pack("cube.stl --copies 3 --volume 50x50x90 --gap 3 -o old.3mf").exits(0);
    let before = transforms(&shop, "cube");
    shop.pack("bar.stl --copies 2 --top-up old.3mf -o new.3mf").exits(0).says("5 parts");
    assert_eq!(transforms(&shop, "cube"), before);
    shop.run("verify new.3mf --volume 50x50x90 --gap 3").exits(0);
}

#[test]
fn unpinned_parts_are_packed_again() {
    let shop = Shop::new();
    shop.write("order.csv", "file,quantity\ncube.stl,1\nbar.stl,6\n");
    shop.pack("order.csv --volume 42x22x200 --order given -o old.3mf").exits(0);
    let cube = transforms(&shop, "cube");
    let wider = "--top-up old.3mf --volume 120x120x21 -o new.3mf";
    shop.pack(wider).exits(1).complains("bar");
    for choice in ["--unpin bar", "--pin cube"] {
        shop.pack(&format!("{wider} {choice}")).exits(0).says("7 parts");
        assert_eq!(transforms(&shop, "cube"), cube);
    }
    shop.pack(&format!("{wider} --unpin baar")).exits(1).complains("did you mean `bar`");
    shop.pack("bar.stl --top-up old.3mf -o old.3mf").exits(1).complains("also an input");
}

fn heights(shop: &Shop, build: &str, name: &str) -> Vec<f64> {
    boxes_of(shop, build, name).iter().map(|bounds| bounds.size()[2].round()).collect()
}

#[test]
fn an_unpinned_part_keeps_its_side_up_through_a_chain() {
    let shop = Shop::new();
    shop.write("tall.stl", stl([10., 20., 80.]));
    shop.write("order.csv", "file,quantity,up\ntall.stl,2,+z\n");
    shop.pack("order.csv --volume 165x165x300 -o 0.3mf").exits(0);
    for link in 1..3 {
        shop.pack(&format!("bar.stl --top-up {}.3mf --unpin tall -o {link}.3mf", link - 1))
            .exits(0);
        assert_eq!(heights(&shop, &format!("{link}.3mf"), "tall"), [80., 80.]);
    }
}

#[test]
fn an_unpinned_part_stays_on_the_face_that_it_was_laid_on() {
    let shop = Shop::new();
    shop.write("tall.stl", stl([10., 20., 80.]));
    shop.write("order.csv", "file,quantity,up\ntall.stl,1,+x\n");
    shop.pack("order.csv --printer mk4 --for prusa -o own.3mf").exits(0);
    // Without its record it stands for another program's plate.
    shop.edit("own.3mf", "laid.3mf", RECORD, |_| None);
    for (plate, output) in [("laid.3mf", "once.3mf"), ("once.3mf", "twice.3mf")] {
        let line = format!("cube.stl --top-up {plate} --printer mk4 --unpin tall -o {output}");
        shop.pack(&line).exits(0);
        assert_eq!(heights(&shop, output, "tall"), [10.]);
        // The report still counts from the mesh's own axes.
        assert_eq!(transforms(&shop, "tall")[0][2][0], 1.);
        shop.run(&format!("verify {output} --printer mk4")).exits(0);
    }
}

fn densest(shop: &Shop) -> f64 {
    let report = shop.json("report.json");
    let builds = list(&report["builds"]).iter();
    builds.map(|build| build["density"].as_f64().unwrap()).fold(0., f64::max)
}

#[test]
fn the_caps_are_kept_unless_a_flag_replaces_them() {
    let shop = Shop::new();
    shop.write("block.stl", stl([60.; 3]));
    shop.pack("cube.stl --copies 100 --printer hp-4200 --max-density 10 -o old.3mf").exits(0);
    let top_up = "block.stl --copies 6 --top-up old.3mf -o new.3mf";
    for flags in ["", "--printer hp-4200", "--printer hp-5200", "--volume 380x284x500"] {
        shop.pack(&format!("{top_up} {flags}")).exits(0);
        assert!(densest(&shop) <= 0.1001, "{flags}");
        shop.run("verify new.3mf --volume 380x284x500").exits(0).says("cap of 10 %");
    }
    shop.pack(&format!("{top_up} --max-density 40")).exits(0);
    assert!(densest(&shop) > 0.11);
    shop.pack("--top-up old.3mf --unpin cube --printer mk4 -o new.3mf")
        .exits(0)
        .complains("dropped");
}

#[test]
fn only_another_printer_replaces_the_gap() {
    let shop = Shop::new();
    shop.pack("cube.stl --printer hp-4200 --gap 8 -o old.3mf").exits(0);
    for (flags, is_kept) in
        [("--printer hp-4200", true), ("--volume 99x99x99", true), ("--printer eos-p770", false)]
    {
        shop.pack(&format!("bar.stl --top-up old.3mf --unpin cube {flags} -o new.3mf")).exits(0);
        assert_eq!(shop.json("report.json")["gap"] == 8., is_kept, "{flags}");
    }
}

#[test]
fn a_new_cap_concerns_the_whole_build_and_not_the_pins_alone() {
    let shop = Shop::new();
    shop.write("tall.stl", stl([10., 20., 80.]));
    shop.write("block.stl", stl([40.; 3]));
    shop.write("order.csv", "file,quantity,up\nblock.stl,6,\ntall.stl,1,+z\n");
    shop.pack("order.csv --volume 165x165x300 -o old.3mf").exits(0);
    shop.pack("tall.stl --top-up old.3mf --unpin tall --max-density 20 -o new.3mf").exits(0);
    assert!(densest(&shop) <= 0.2001);
}

#[test]
fn pins_against_a_new_rule_stay_and_are_named() {
    let shop = Shop::new();
    shop.pack("bar.stl --volume 12x12x200 -o old.3mf").exits(0);
    let line = "cube.stl --top-up old.3mf --volume 90x90x90 --rotations none -o new.3mf";
    shop.pack(line).exits(0).complains("copy of bar").complains("exempt");
    assert_eq!(heights(&shop, "new.3mf", "bar"), [40.]);
    shop.run("verify new.3mf --volume 90x90x90").exits(0).complains("exempt");
}

#[test]
fn several_builds_are_topped_up_at_once() {
    let shop = Shop::new();
    shop.pack("cube.stl --volume 45x45x24 -o a.3mf").exits(0);
    shop.pack("bar.stl --copies 2 --volume 45x45x24 -o b.3mf").exits(0);
    shop.write("new.stl", stl([19.; 3]));
    let both = "new.stl --copies 4 --top-up a.3mf --top-up b.3mf -o c.3mf";
    shop.pack(&format!("{both} --save-job job.ron")).exits(0).says("7 parts into 2 builds");
    shop.pack("job.ron -o d.3mf").exits(0);
    for run in ["c", "d"] {
        for (old, number, name) in [("a.3mf", 1, "cube"), ("b.3mf", 2, "bar")] {
            assert_eq!(
                boxes_of(&shop, &format!("{run}-{number}.3mf"), name),
                boxes_of(&shop, old, name)
            );
        }
    }
    shop.pack(&format!("{both} --unpin bar")).exits(0);
    shop.pack(&format!("{both} --unpin rod")).exits(1).complains("a.3mf").complains("b.3mf");

    shop.pack("bar.stl --volume 45x45x24 --max-layer-area 1900 -o b.3mf").exits(0);
    shop.pack(both).exits(1).complains("b.3mf").complains("give `--max-layer-area`");
    shop.pack(&format!("{both} --max-layer-area 1900")).exits(0);
}
