//! `--progress json`. Events, stages and fields may be added, so unknown ones are passed over.

use crate::support::*;
use serde_json::Value;
use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Stdio};
use voxnest::samples::cuboid;

/// Checks what holds for every run.
#[track_caller]
fn events(run: &Run) -> Vec<Value> {
    assert!(run.out.is_ascii());
    let events: Vec<Value> = run.out.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    assert!(events.iter().all(|event| event["event"].is_string()));
    let start = &events[0];
    assert_eq!(start["event"], "start");
    assert_eq!(start["version"], 1);
    assert_eq!(start["voxnest"], env!("CARGO_PKG_VERSION"));
    let end = events.last().unwrap();
    assert_eq!(end["event"], "end");
    assert_eq!(end["status"], run.status.unwrap());
    assert_eq!(end["stopped"], false);
    events
}

fn of_kind<'a>(events: &'a [Value], kind: &str) -> Vec<&'a Value> {
    events.iter().filter(|event| event["event"] == kind).collect()
}

#[test]
fn a_run_goes_through_the_stages() {
    let shop = Shop::new();
    let job = "cube.stl bar.stl --copies 4 --volume 50x45x300";
    let run = shop.run(&format!("pack {job} --effort 3 --progress json -o out.3mf")).exits(0);
    let events = events(&run);
    let progress = of_kind(&events, "progress");
    for stage in ["voxelizing", "placing", "searching", "verifying"] {
        assert!(progress.iter().any(|event| event["stage"] == stage), "{stage}");
    }
    assert!(progress.iter().all(|event| (0. ..=1.).contains(&number(&event["done"]))));
}

#[test]
fn the_results_are_those_of_the_report() {
    let shop = Shop::new();
    shop.write("größe.stl", stl(&cuboid([99.; 3])));
    shop.write("größe.dxf", dxf(&[rectangle([0., 0.], [99., 99.])]));
    let jobs = [
        "pack cube.stl größe.stl --volume 30x30x30 -o out.3mf",
        "nest tag.dxf größe.dxf --sheet 36x26 -o out.dxf",
    ];
    for job in jobs {
        let flags = "--copies 2 --strategy greedy --progress json --report report.json";
        let events = events(&shop.run(&format!("{job} {flags}")).exits(3));
        let report = shop.json("report.json");

        let builds = of_kind(&events, "build");
        assert_eq!(builds.len(), 2);
        for (event, build) in builds.iter().zip(list(&report["builds"])) {
            assert_eq!(event["file"], build["file"]);
            assert!(shop.has(text(&event["file"])));
            assert_eq!(count(&event["parts"]), 1);
            assert_near(number(&event["height"]), number(&build["height"]));
            assert_near(number(&event["density"]), number(&build["density"]));
        }

        let best = of_kind(&events, "best").pop().unwrap();
        assert_eq!(["builds", "placed", "left_over"].map(|field| count(&best[field])), [2; 3]);
        let total = builds.iter().map(|build| number(&build["height"])).sum();
        assert_near(number(&best["height"]), total);

        let left = of_kind(&events, "left_over");
        assert_eq!(left.len(), 1);
        assert_eq!(left[0]["name"], "größe");
        assert_eq!(count(&left[0]["quantity"]), 2);
        assert!(!text(&left[0]["reason"]).is_empty());
    }
}

#[test]
fn warnings_and_errors_go_to_standard_error_too() {
    let shop = Shop::new();
    shop.write("inch.stl", stl(&cuboid([1.; 3])));
    for (file, status, kind) in [("inch.stl", 0, "warning"), ("missing.stl", 1, "error")] {
        let line = format!("pack {file} --volume 9x9x9 --strategy greedy --progress json -o o.3mf");
        let run = shop.run(&line).exits(status);
        let events = events(&run);
        let mut messages = of_kind(&events, kind).into_iter().map(|event| text(&event["message"]));
        let message = messages.find(|message| message.contains(file)).unwrap();
        assert!(run.err.contains(message));
    }
}

#[test]
fn flags_that_cannot_be_parsed_give_no_event() {
    let run = Shop::new().run("pack cube.stl --progress json --nonsense -o out.3mf").exits(2);
    assert_eq!(run.out, "");
}

/// A search that only a stop will end, once it has a complete packing.
struct Endless {
    child: Child,
    lines: Option<Lines<BufReader<ChildStdout>>>,
}

impl Endless {
    fn start(shop: &Shop) -> Self {
        let line = "pack --sample --effort 100000000 --threads 1 --progress json -o out.3mf";
        let mut command = shop.command(line);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut run = Self { child: command.spawn().unwrap(), lines: None };
        run.lines = Some(BufReader::new(run.child.stdout.take().unwrap()).lines());
        run.wait_for("best");
        run
    }

    fn wait_for(&mut self, kind: &str) -> Value {
        let lines = self.lines.as_mut().unwrap();
        let mut events = lines.map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
        events.find(|event| event["event"] == kind).unwrap()
    }

    #[track_caller]
    fn assert_wrote_its_best(mut self, shop: &Shop) {
        assert_eq!(self.child.wait().unwrap().code(), Some(0));
        let copies: usize = voxnest::samples::job().parts.iter().map(|part| part.quantity).sum();
        assert_eq!(shop.copies("out.3mf").len(), copies);
    }
}

impl Drop for Endless {
    // A failed test must not leave it running.
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn the_line_stop_ends_the_search() {
    let shop = Shop::new();
    let mut run = Endless::start(&shop);
    run.child.stdin.as_mut().unwrap().write_all(b"another line\nstop\n").unwrap();
    assert_eq!(run.wait_for("end")["stopped"], true);
    run.assert_wrote_its_best(&shop);
}

#[test]
fn closing_standard_output_ends_the_search() {
    let shop = Shop::new();
    let mut run = Endless::start(&shop);
    run.lines = None;
    run.assert_wrote_its_best(&shop);
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_the_search() {
    let shop = Shop::new();
    let mut run = Endless::start(&shop);
    let signal = format!("kill -INT {}", run.child.id());
    Run::of(std::process::Command::new("sh").args(["-c", &signal])).exits(0);
    assert_eq!(run.wait_for("end")["stopped"], true);
    run.assert_wrote_its_best(&shop);
}
