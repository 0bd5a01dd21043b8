//! What version 2 of a job adds, and what becomes of version 1's pins.

use crate::support::*;
use std::path::Path;
use voxnest_engine::{Job, Mode, Reason, Transform};
use voxnest_formats::workflow::{OpenedJob, Request};
use voxnest_formats::{ReadOptions, SavedWork, Settings, read_inputs};

const VERSION_2: &str = include_str!("fixtures/job-v2.ron");
const ON_ITS_SIDE: &str = "(part: 1, transform: ((1, 0, 0, 5), (0, 0, -1, 40), (0, 1, 0, 0)))";
const UPRIGHT: &str = "(part: 1, transform: ((1, 0, 0, 50), (0, 1, 0, 5), (0, 0, 1, 0)))";

fn workshop() -> Folder {
    let folder = Folder::new();
    folder.write("brick.stl", binary_stl(BRICK));
    folder
}

fn read_with(path: &Path, overrides: Settings) -> OpenedJob {
    let request = Request { overrides, ..Request::new(vec![path.to_owned()]) };
    request.gather().unwrap().into_job(Settings::default()).unwrap()
}

fn exempt_pins(job: &Job) -> Vec<bool> {
    job.pins[0].iter().map(|pin| pin.exempt).collect()
}

/// With two pins, which are its saved build too. The second lies on its side.
fn version_1(fields: &str, rules: &str) -> String {
    format!(
        r#"(version: 1, volume: "100x100x100", {fields}
            parts: [(file: "brick.stl", quantity: 2, {rules})],
            pins: [{UPRIGHT}, {ON_ITS_SIDE}],
            packing: (builds: [[{UPRIGHT}, {ON_ITS_SIDE}]]))"#
    )
}

#[test]
fn version_2_reads_and_is_written_back() {
    let folder = workshop();
    folder.write("runs/trace.jsonl", "");
    let mut path = folder.write("job.ron", VERSION_2);
    for _ in 0..2 {
        let OpenedJob { job, trace, bad_pin, .. } = read_with(&path, Settings::default());
        assert!(job.warnings.is_empty() && bad_pin.is_none(), "{:?}", job.warnings);
        let found = trace.as_ref().unwrap().canonicalize().unwrap();
        assert_eq!(found, folder.path("runs/trace.jsonl").canonicalize().unwrap());
        assert_eq!(job.parts[0].start, Some(Transform::rotation([90., 0., 0.])));
        assert_eq!(exempt_pins(&job), [true]);
        let [_, second, third] = &job.pins[..] else { panic!("{:?}", job.pins) };
        assert!(second.is_empty());
        let third: Vec<_> = third.iter().map(|pin| (pin.part, pin.cage)).collect();
        assert_eq!(third, [(1, None), (0, Some(0))]);

        let work = SavedWork::read(&path, &job).unwrap();
        let packing = work.packing.as_ref().unwrap();
        assert!(packing.builds[0].placements[0].exempt);
        assert_eq!(packing.unplaced[0].reason, Reason::OverDensityCap);
        path = folder.write("elsewhere/again.ron", "");
        SavedWork { trace, ..work }.write(&job, &path).unwrap();
    }
    let text = std::fs::read_to_string(path).unwrap();
    assert!(text.contains("version: 3") && text.contains(r#"trace: "../runs/trace.jsonl""#));
}

#[test]
fn a_slip_in_a_pin_is_named() {
    let cases = [
        ("(part: 2, build: 3,", "(part: 2, build: 0,", "pin 1 is in build 0"),
        ("(part: 2, build: 3,", "(part: 2, build: 99999999999,", "use 1 to 200000"),
        ("(part: 2, build: 3,", "(part: 2,", "pin 3 and its cage, pin 1"),
        ("start: ((1,", "start: ((2,", "scales or mirrors"),
        ("version: 2", "version: 0", "write `version: 3`"),
    ];
    for (right, wrong, words) in cases {
        assert_refused(
            workshop().read("job.ron", VERSION_2.replace(right, wrong)),
            &["job.ron", words],
        );
    }
}

#[test]
fn copies_of_version_1_that_were_laid_on_purpose_become_exempt() {
    let saved = r#"saved_in: "/jobs","#;
    let cases = [
        (saved, r#"up: "+z""#, [false, true]),
        (saved, r#"rotations: "z""#, [false, true]),
        (saved, r#"cage: "a""#, [true, true]),
        (r#"mode: "plate","#, "", [false, true]),
    ];
    for (fields, rules, exempt) in cases {
        let folder = workshop();
        let path = folder.write("job.ron", version_1(fields, rules));
        let inputs = read_inputs(&[&path], &ReadOptions::default()).unwrap();
        assert!(
            inputs.warnings[0].to_string().contains("exempt")
                && inputs.warnings[0].to_string().contains("brick")
        );
        let job = inputs.into_job(Settings::default()).unwrap();
        assert_eq!(exempt_pins(&job), exempt, "{fields} {rules}");
        let work = SavedWork::read(&path, &job).unwrap();
        assert!(work.warnings[0].to_string().contains("exempt"));
        voxnest_engine::verify(work.packing.unwrap()).unwrap();
    }
}

#[test]
fn a_pin_of_version_1_is_judged_by_its_own_file_and_not_by_the_flags() {
    let folder = workshop();
    let path = folder.write("job.ron", version_1("", ""));
    let stack = read_with(&path, Settings::default());
    assert!(stack.job.warnings.is_empty());
    assert_eq!(exempt_pins(&stack.job), [false, false]);

    let plate = read_with(&path, Settings { mode: Some(Mode::Plate), ..Settings::default() });
    assert_eq!(exempt_pins(&plate.job), [false, false]);
    assert_refused(plate.bad_pin.map_or(Ok(()), Err), &["pin 2 (brick)", "exempt: true"]);
}

#[test]
fn a_typed_pin_against_a_stated_rule_is_an_error_and_version_2_waives_nothing() {
    let version_2 = |fields, rules| version_1(fields, rules).replace("version: 1", "version: 2");
    let cases = [
        (version_1("", r#"up: "+z""#), "pin 2 (brick)"),
        (version_1(r#"rotations: "none","#, ""), "pin 2 (brick)"),
        (version_1("", r#"cage: "a""#), "pin 1 (brick)"),
        (version_2(r#"saved_in: "/jobs","#, r#"up: "+z""#), "pin 2 (brick)"),
        (version_2(r#"mode: "plate","#, ""), "pin 2 (brick)"),
    ];
    for (text, pin) in cases {
        let reading = read_with(&workshop().write("job.ron", text), Settings::default());
        assert_eq!(exempt_pins(&reading.job), [false, false]);
        assert_refused(reading.bad_pin.map_or(Ok(()), Err), &["job.ron", pin, "exempt: true"]);
    }
}

#[test]
fn a_jobs_trace_replaces_no_other_file() {
    let folder = workshop();
    folder.write("runs/trace.jsonl", "{\"invoice\": 1}\n");
    let inputs = folder.read("job.ron", VERSION_2).unwrap();
    assert!(
        inputs.settings.trace.is_none() && inputs.warnings[0].to_string().contains("trace.jsonl")
    );
}
