//! `--for`, projects, `--open` and the events that plugins read.

use crate::support::*;
use serde_json::Value;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

fn events(out: &str) -> Vec<Value> {
    assert!(out.is_ascii());
    out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn several_builds_are_plates_where_the_slicer_has_them() {
    let shop = Shop::new();
    let job = "cube.stl --copies 2 --volume 30x30x30";
    let run = shop.pack(&format!("{job} --for bambu -o b.3mf")).exits(0);
    run.says("b.3mf, plate 2: 1 part").complains("--settings-from");
    assert_eq!(shop.json("report.json")["builds"][1]["file"], "b.3mf");
    shop.pack(&format!("{job} --for bambu --plates apart -o c.3mf")).exits(0).says("c-2.3mf: ");
    shop.pack(&format!("{job} --for prusa -o p.3mf")).exits(0).says("p-2.3mf: ");

    shop.pack(&format!("{job} -o plain.3mf")).exits(0);
    shop.pack(&format!("{job} --for generic -o generic.3mf")).exits(0);
    assert_eq!(shop.read("plain-1.3mf"), shop.read("generic-1.3mf"));
}

#[test]
fn a_wrong_hand_off_is_refused_before_anything_is_written() {
    let shop = Shop::new();
    let pack = |flags: &str| shop.pack(&format!("cube.stl --volume 30x30x30 {flags}"));
    pack("--for prusa -o out.stl").exits(1).complains("change the extension");
    pack("--for cura --plates together -o out.3mf").exits(1).complains("one plate");
    pack("--plates together -o out.3mf").exits(2).complains("--for");
    pack("--settings-from cube.stl -o out.3mf").exits(1).complains("save a project");
    pack("--stl-per-part . -o out.3mf").exits(1).complains("empty folder");
    let mut command = shop.command("pack cube.stl --volume 30x30x30 --for orca --open -o out.3mf");
    Run::of(command.env("VOXNEST_ORCA", "bar.stl")).exits(1).complains("set VOXNEST_ORCA");
    assert!(!shop.path("out.3mf").exists() && !shop.path("out.stl").exists());
}

#[test]
#[cfg_attr(not(has_shared_data), ignore = "needs ../shared")]
fn a_real_project_needs_no_flags_and_keeps_its_size() {
    let project = shared("data/formats/3mf/CubesWithAll5Modifiers.3mf");
    let shop = Shop::new();
    shop.write("p.3mf", std::fs::read(project).unwrap());
    assert_eq!(shop.pack("p.3mf -o out.3mf").exits(0).err, "");
    assert_eq!(shop.json("report.json")["mode"], "plate");
    let has_settings = |name| shop.read(name).windows(16).any(|bytes| bytes == b"project_settings");
    assert!(has_settings("out.3mf"));
    shop.pack("p.3mf --mode stack -o stack.3mf").exits(0).complains("settings are not carried");
    shop.pack("p.3mf --mode stack --for orca -o orca.3mf")
        .exits(0)
        .complains("objects' own settings");
    shop.pack("cube.stl --settings-from p.3mf -o cube.3mf").exits(0);
    assert!(!has_settings("stack.3mf") && has_settings("orca.3mf") && has_settings("cube.3mf"));
}

#[cfg(unix)]
#[test]
fn open_gives_the_slicer_one_whole_path() {
    use std::os::unix::fs::PermissionsExt;
    let shop = Shop::new();
    let slicer = shop.path("my slicers/prusa-slicer");
    shop.write("my slicers/prusa-slicer", "#!/bin/sh\nprintf '%s|' \"$@\" >told\n");
    std::fs::set_permissions(&slicer, std::fs::Permissions::from_mode(0o755)).unwrap();
    // Reading a named pipe waits for the slicer, with no clock.
    assert!(
        std::process::Command::new("mkfifo").arg(shop.path("told")).status().unwrap().success()
    );
    let name = "-детали $(x); 'a'.3mf";
    let mut command = shop.command("pack cube.stl --volume 30x30x30 --strategy greedy --open");
    command.arg(format!("--output={name}")).env("PATH", slicer.parent().unwrap());
    Run::of(command.env_remove("VOXNEST_PRUSA")).exits(0).says("in PrusaSlicer.");
    let whole = shop.path(name).canonicalize().unwrap();
    assert_eq!(shop.read("told"), format!("{}|", whole.display()).as_bytes());
    assert!(shop.read(name).windows(9).any(|bytes| bytes == b"Slic3r_PE"));
}

#[test]
fn events_are_those_of_version_1() {
    let shop = Shop::new();
    shop.write("größe.stl", stl([99.; 3]));
    let run = shop.pack("cube.stl größe.stl --volume 30x30x30 -o out.3mf --progress json").exits(3);
    let found = events(&run.out);
    for wanted in events(include_str!("events-v1.jsonl")) {
        let has = |event: &Value, (key, value): (&String, &Value)| event[key] == *value;
        let matches = |event| wanted.as_object().unwrap().iter().all(|field| has(event, field));
        assert!(found.iter().any(matches), "{wanted} is not in {}", run.out);
    }
    assert_eq!([&found[0]["event"], &found[found.len() - 1]["event"]], ["start", "end"]);

    let failed =
        events(&shop.pack("none.stl --volume 9x9x9 -o x.3mf --progress json").exits(1).out);
    assert!(failed[1]["message"].as_str().unwrap().contains("none.stl"));
    assert_eq!(failed[2]["status"], 1);
}

#[test]
fn a_stop_keeps_the_best_so_far_and_so_does_a_reader_that_leaves() {
    let shop = Shop::new();
    for (output, says_stop) in [("stopped.3mf", true), ("left.3mf", false)] {
        let line = format!("pack --sample --effort 100000000 --progress json -o {output}");
        let mut command = shop.command(&line);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        assert!(lines.any(|line| line.contains("\"best\"")));
        if says_stop {
            child.stdin.take().unwrap().write_all(b"other\nstop\r\n").unwrap();
            assert_eq!(events(&lines.last().unwrap())[0]["stopped"], true);
        } else {
            drop(lines);
        }
        assert!(child.wait().unwrap().success());
        shop.run(&format!("verify {output} --volume {}", voxnest::samples::job().machine.volume))
            .exits(0);
    }
}

#[test]
fn completions_and_man_pages_know_the_flags() {
    let shop = Shop::new();
    shop.run("completions bash").exits(0).says("--stl-per-part");
    shop.run("man pages/man1").exits(0);
    assert!(String::from_utf8(shop.read("pages/man1/voxnest-pack.1")).unwrap().contains("prusa"));
}
