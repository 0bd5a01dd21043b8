//! The subcommands, the exit statuses, `verify` and `inspect`.

use crate::support::*;
use serde_json::Value;
use voxnest::Mesh;
use voxnest::samples::cuboid;

const COMMANDS: [&str; 8] =
    ["pack", "nest", "verify", "inspect", "view", "printers", "completions", "man"];

#[test]
fn every_command_has_help() {
    let shop = Shop::new();
    for flag in ["--help", "-h", "help"] {
        let overview = shop.run(flag).exits(0).out;
        assert!(COMMANDS.iter().all(|command| overview.contains(command)), "{overview}");
    }
    for command in COMMANDS {
        for line in
            [format!("{command} --help"), format!("{command} -h"), format!("help {command}")]
        {
            assert!(shop.run(&line).exits(0).out.contains(command));
        }
    }
    for flag in ["--version", "-V"] {
        assert!(shop.run(flag).exits(0).out.contains(env!("CARGO_PKG_VERSION")));
    }
}

#[test]
fn completions_and_man_pages_are_written() {
    let shop = Shop::new();
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert!(shop.run(&format!("completions {shell}")).exits(0).out.contains("stl-per-part"));
    }
    shop.run("man pages/man1").exits(0);
    assert!(shop.has("pages/man1/voxnest.1") && shop.has("pages/man1/voxnest-pack.1"));
}

#[test]
fn view_takes_a_screenshot_and_the_rules() {
    let shop = Shop::new();
    let rules = "--gap 1 --margin 1 --mode stack --allow-interlock --max-density 9";
    // The file is missing, so no window opens. Status 1, and not 2, says that the flags are known.
    for flags in ["--volume 50x50x50 --max-layer-area 900", "--printer hp-4200"] {
        shop.run(&format!("view missing.3mf --screenshot view.png {flags} {rules}")).exits(1);
    }
}

/// With the app, this would open a window.
#[cfg(not(feature = "app"))]
#[test]
fn files_without_a_command_are_for_the_app() {
    Shop::new().run("cube.stl bar.stl").exits(1);
}

#[test]
fn status_0_is_done_and_the_summary_goes_to_standard_output() {
    let shop = Shop::new();
    let run = shop.run("pack cube.stl --volume 50x50x50 --strategy greedy -o out.3mf").exits(0);
    assert!(run.out.contains("out.3mf"));
    assert_eq!(shop.copies("out.3mf").len(), 1);
}

#[test]
fn status_1_is_bad_input_and_writes_nothing() {
    let shop = Shop::new();
    let cube = shop.bytes("cube.stl");
    shop.write("broken.stl", "nonsense");
    let failures = [
        ("pack missing.stl --volume 50x50x50 -o out.3mf", "missing.stl"),
        ("pack broken.stl --volume 50x50x50 -o out.3mf", "broken.stl"),
        ("pack cube.stl --volume 50x50x50 -o cube.stl", "cube.stl"),
        ("nest missing.dxf --strip 50 -o out.dxf", "missing.dxf"),
        ("verify missing.3mf --volume 50x50x50", "missing.3mf"),
        ("inspect missing.stl", "missing.stl"),
    ];
    for (line, culprit) in failures {
        assert!(shop.run(line).exits(1).err.contains(culprit), "{line}");
    }
    assert!(!shop.has("out.3mf") && !shop.has("out.dxf"));
    assert!(shop.bytes("cube.stl") == cube);
}

#[test]
fn status_2_is_wrong_usage() {
    let shop = Shop::new();
    let mistakes = [
        "nonsense",
        "pack cube.stl --volume 50x50x50 -o out.3mf --nonsense",
        "pack cube.stl --volume nonsense -o out.3mf",
        "pack cube.stl -o out.3mf",
        "nest tag.dxf -o out.dxf",
        "verify",
    ];
    for line in mistakes {
        assert!(!shop.run(line).exits(2).err.is_empty(), "{line}");
    }
}

#[test]
fn status_3_is_parts_left_over_and_writes_the_rest() {
    let shop = Shop::new();
    shop.write("huge.stl", stl(&cuboid([99.; 3])));
    shop.pack("cube.stl huge.stl --volume 50x50x50", 3);
    assert_eq!(shop.copies("out.3mf").len(), 1);
}

#[test]
fn verify_checks_any_build_against_each_flag() {
    let shop = Shop::new();
    // 3 mm apart and 4 mm from the walls, with the second 5 mm up.
    let items =
        [("lower", cuboid([10.; 3]), [4., 4., 0.]), ("upper", cuboid([10.; 3]), [17., 4., 5.])];
    shop.write("other.3mf", foreign_3mf(&items, &[]));
    let verify = |flags: &str| shop.run(&format!("verify other.3mf {flags}"));
    verify("--volume 50x20x15").exits(0);
    verify("--volume 50x20x14").exits(1);
    let pairs = [
        ("--gap 3", "--gap 3.1"),
        ("--margin 4", "--margin 4.1"),
        ("--mode stack", "--mode plate"),
        ("--max-density 25", "--max-density 13"),
        ("--max-layer-area 201", "--max-layer-area 199"),
    ];
    for (kept, broken) in pairs {
        verify(&format!("--volume 50x20x15 {kept}")).exits(0);
        verify(&format!("--volume 50x20x15 {broken}")).exits(1);
    }
    let run = verify("--volume 50x20x15 --gap 4").exits(1);
    let said = run.out + &run.err;
    assert!(said.contains("lower") && said.contains("upper"), "{said}");
}

#[test]
fn verify_accepts_a_trapped_part_only_when_asked() {
    let shop = Shop::new();
    let mut walls = Vec::new();
    for axis in 0..3 {
        for start in [0., 18.] {
            let mut wall = block([0.; 3], [20.; 3]);
            wall.min[axis] = start;
            wall.max[axis] = start + 2.;
            walls.push(wall);
        }
    }
    let shell = Mesh::from_boxes(&walls).unwrap();
    let items = [("shell", shell, [0.; 3]), ("bead", cuboid([10.; 3]), [5.; 3])];
    shop.write("trapped.3mf", foreign_3mf(&items, &[]));
    shop.run("verify trapped.3mf --volume 50x50x50").exits(1);
    shop.run("verify trapped.3mf --volume 50x50x50 --allow-interlock").exits(0);
}

fn inspect(shop: &Shop, line: &str, status: i32) -> Value {
    serde_json::from_str(&shop.run(&format!("inspect {line} --json")).exits(status).out).unwrap()
}

#[test]
fn inspect_lists_each_file_that_it_could_read() {
    let shop = Shop::new();
    shop.write("order.csv", "file,quantity\ncube.stl,2\nbar.stl,3\n");
    assert!(shop.run("inspect bar.stl").exits(0).out.contains("bar.stl"));
    let files = inspect(&shop, "order.csv missing.stl bar.stl", 1);
    assert_eq!(list(&files).len(), 2);
    assert_eq!(files[1]["file"], "bar.stl");

    let order = &files[0];
    assert_eq!(order["file"], "order.csv");
    assert_eq!(count(&order["objects"]), 2);
    assert_eq!(count(&order["copies"]), 5);
    assert_all_near(&numbers(&order["size"]), &[40., 20., 20.]);
    assert_near(number(&order["volume"]), 22_000.);
    assert!(order["warnings"].is_array());
    assert_eq!(list(&order["parts"]).len(), 2);

    let bar = &order["parts"][1];
    assert_eq!(bar["name"], "bar");
    assert!(text(&bar["source"]).ends_with("bar.stl"));
    assert_eq!(count(&bar["quantity"]), 3);
    assert_all_near(&numbers(&bar["size"]), &[40., 10., 5.]);
    assert_near(number(&bar["volume"]), 2000.);
    assert_eq!(count(&bar["triangles"]), shop.text("bar.stl").matches("endfacet").count());
    assert_eq!(bar["closed"], true);
}

#[test]
fn inspect_gives_the_warnings_of_an_open_mesh() {
    let shop = Shop::new();
    let cube = cuboid([20.; 3]);
    shop.write("open.stl", stl(&Mesh::new(cube.vertices(), &cube.triangles()[1..]).unwrap()));
    let run = shop.run("inspect open.stl --json").exits(0);
    let files: Value = serde_json::from_str(&run.out).unwrap();
    assert_eq!(files[0]["parts"][0]["closed"], false);
    assert!(run.err.contains(text(&files[0]["warnings"][0])));
}

#[test]
fn inspect_gives_the_area_and_holes_of_a_drawing() {
    let shop = Shop::new();
    shop.write(
        "frame.dxf",
        dxf(&[rectangle([0., 0.], [30., 20.]), rectangle([5., 5.], [9., 10.])]),
    );
    shop.write("order.csv", "file,quantity\nframe.dxf,2\n");
    let order = &inspect(&shop, "order.csv", 0)[0];
    assert_near(number(&order["area"]), 1160.);
    let frame = &order["parts"][0];
    assert_eq!(frame["name"], "frame");
    assert!(text(&frame["source"]).ends_with("frame.dxf"));
    assert_eq!(count(&frame["quantity"]), 2);
    assert_all_near(&numbers(&frame["size"]), &[30., 20., 0.]);
    assert_near(number(&frame["area"]), 580.);
    assert_eq!(count(&frame["holes"]), 1);
}

#[test]
fn inspect_takes_the_reading_flags() {
    let shop = Shop::new();
    shop.write("pair.stl", stl(&two_bodies()));
    shop.write("inch_x4.stl", stl(&cuboid([1.; 3])));
    let entry = |line: &str| inspect(&shop, line, 0)[0].clone();
    assert_eq!(entry("pair.stl")["objects"], 1);
    assert_eq!(entry("pair.stl --split")["objects"], 2);
    for (unit, length) in [("mm", 1.), ("cm", 10.), ("m", 1000.), ("in", 25.4)] {
        assert_near(number(&entry(&format!("inch_x4.stl --units {unit}"))["size"][0]), length);
    }
    assert_near(number(&entry("inch_x4.stl --fix-units")["size"][0]), 25.4);
    assert_eq!(entry("inch_x4.stl --quantities-in-names")["copies"], 4);
}
