//! Limits and interrupted writes, under the shell's caps on memory and file size.

use crate::support::*;
use std::fs::{self, File};
use std::process::Command;

const FOUR_GIB: &str = "ulimit -v 4194304";
const PACK: &str = "pack --volume 50x50x50 --strategy greedy --threads 2 -o out.3mf";

fn run_after(shop: &Shop, setup: &str, line: &str) -> Run {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!(r#"{setup} && exec "$@""#), "sh", env!("CARGO_BIN_EXE_voxnest")]);
    Run::of(shell.args(line.split_whitespace()).current_dir(shop.path("")))
}

#[test]
fn what_is_past_a_limit_is_refused_within_4_gib() {
    let shop = Shop::new();
    // Sparse, so they take no room.
    for (name, size) in [("huge.stl", 5 << 30), ("huge.csv", 17 << 20), ("huge.svg", 33 << 20)] {
        File::create(shop.path(name)).unwrap().set_len(size).unwrap();
    }
    shop.write("liar.stl", [&[0; 80][..], &[255; 4], &[0; 500]].concat());
    shop.write("many.csv", "file,quantity\ncube.stl,2000000000");
    shop.write("long.csv", "file,quantity\n".to_owned() + &"a,1\n".repeat(250_001));
    shop.write("deep.ron", "(version: 1, x: ".to_owned() + &"[".repeat(100_000));
    let cases = [
        ("huge.stl", "larger than 1 GiB"),
        ("huge.csv", "larger than 16 MiB"),
        ("huge.svg", "larger than 32 MiB"),
        ("liar.stl", "promises 4294967295 triangles"),
        ("many.csv", "at most 200000"),
        ("long.csv", "more than 250000 rows"),
        ("deep.ron", "deep.ron, line 1"),
        ("cube.stl --voxel 0.0001", "use larger cells"),
    ];
    for (input, cause) in cases {
        run_after(&shop, FOUR_GIB, &format!("{PACK} {input}")).exits(1).complains(cause);
    }
}

#[test]
fn a_failed_or_killed_write_leaves_the_old_output() {
    let shop = Shop::new();
    shop.write("out.3mf", "old");
    let line = format!("{PACK} cube.stl bar.stl");
    // Past one block, a write fails if the signal is ignored, and otherwise the signal kills.
    run_after(&shop, "trap '' XFSZ && ulimit -f 1", &line).exits(1).complains("cannot be written");
    assert_eq!(shop.read("out.3mf"), b"old");
    assert_eq!(fs::read_dir(shop.path("")).unwrap().count(), 3, "a temporary file is left");

    assert_eq!(run_after(&shop, "ulimit -c 0 && ulimit -f 1", &line).status, None);
    assert_eq!(shop.read("out.3mf"), b"old");
    shop.run(&line).exits(0);
    shop.run("verify out.3mf --volume 50x50x50").exits(0);
}

#[test]
fn no_input_is_overwritten_under_another_name() {
    let shop = Shop::new();
    shop.write("order.csv", "file,quantity\ncube.stl,1");
    shop.write("mine.ron", r#"(version: 1, volume: "50x50x50")"#);
    std::os::unix::fs::symlink("cube.stl", shop.path("link.stl")).unwrap();
    for outputs in ["-o link.stl", "-o a.3mf --report order.csv", "-o a.3mf --save-job mine.ron"] {
        shop.pack(&format!("order.csv --printer mine.ron {outputs}"))
            .exits(1)
            .complains("an input");
    }
    assert_eq!(shop.read("cube.stl"), stl([20.; 3]).as_bytes());
}

#[test]
fn more_files_are_written_than_may_be_open() {
    let shop = Shop::new();
    let job = "pack cube.stl --copies 1200 --volume 30x30x30 --mode plate --strategy greedy";
    for flags in ["-o plain.3mf --stl-per-part each", "-o prusa.3mf --for prusa"] {
        run_after(&shop, "ulimit -n 256", &format!("{job} {flags}")).exits(0).says("1200 builds");
    }
    for last in ["plain-1200.3mf", "prusa-1200.3mf", "each/build-1200/001-cube.stl"] {
        assert!(shop.path(last).is_file(), "{last}");
    }
}
