//! The rules that a 3MF build records.

use crate::support::*;
use voxnest_engine::{Build, Job, Mode, Packing, Part, Placement, Rotations, Side, Transform};
use voxnest_engine::{Volume, verify};
use voxnest_formats::{Error, Plate, Settings, export, read_plate};

const UPRIGHT: &str = "1 0 0 0 1 0 0 0 1 50 5 0";
const LYING: &str = "1 0 0 0 0 1 0 -1 0 5 40 0";
const LYING_IN_THE_AIR: &str = "1 0 0 0 0 1 0 -1 0 5 40 9";

/// Marks are written as `name=value`, between commas. Each item is a transform and its marks.
fn plate(marks: &str, items: &[(&str, &str)]) -> Result<Plate, Error> {
    let metadata = |marks: &str| -> String {
        let pairs = marks.split(',').filter_map(|mark| mark.split_once('='));
        pairs
            .map(|(name, text)| format!(r#"<metadata name="v:{name}">{text}</metadata>"#))
            .collect()
    };
    let items = items.iter().map(|(transform, marks)| {
        format!(r#"<item objectid="1" transform="{transform}">{}</item>"#, metadata(marks))
    });
    let object = brick_object(r#"id="1" name="brick""#);
    let text = model(r#"xmlns:v="urn:voxnest:3mf:1""#, &object, &items.collect::<String>());
    let text = text.replace("<resources>", &(metadata(marks) + "<resources>"));
    read_plate(&Folder::new().write("plate.3mf", package(&text, &[])))
}

fn pinned_in(plate: &Plate, change: impl FnOnce(&mut Job)) -> Job {
    let mut job = Job::new(Vec::new(), Volume::cuboid(100., 100., 100.));
    change(&mut job);
    plate.add_to(&mut job, |_| true);
    job
}

#[test]
fn every_rule_comes_back_from_a_build() {
    let turn = Transform::rotation([0., 0., 30.]);
    let mut ruled = Part::new("ruled", cuboid(BRICK));
    ruled.frame = turn.then(&Transform::translation([7., 8., 9.]));
    ruled.rotations = Some("0 0 0; 0 0 22.5".parse().unwrap());
    ruled.up = Some(Side::PlusZ);
    ruled.gap = Some(3.5);
    ruled.priority = -2;
    ruled.set = Some("R&D <left> 'é'".into());
    ruled.cage = Some("yes".into());
    let mut filler = Part::new("filler", cuboid(BRICK));
    filler.filler = true;
    filler.start = Some(Transform::rotation([0., 0., 90.]));

    let mut job = Job::new(vec![ruled, filler], Volume::cuboid(100., 100., 100.));
    job.rotations = Some(Rotations::Z);
    job.allow_interlock = true;
    job.max_density = Some(0.07);
    job.max_layer_area = Some(999.5);
    let mut copies = [0, 1]
        .map(|part| Placement::new(part, Transform::translation([50. * part as f64, 0., 0.])));
    copies[0].exempt = true;
    let verified = verify(Packing::new(job.clone(), vec![Build::new(copies.into())])).unwrap();
    let folder = Folder::new();
    export(&verified, &folder.path("out.3mf")).unwrap();

    let read = read_plate(&folder.path("out.3mf")).unwrap().packing;
    assert_eq!(read.builds, verified.packing().builds);
    assert_eq!(format!("{:?}", Settings::of(&read.job)), format!("{:?}", Settings::of(&job)));
    job.parts[0].start = Some(turn);
    for (again, part) in read.job.parts.iter().zip(&job.parts) {
        assert_eq!(again.rules(), part.rules());
        assert_eq!(again.frame, Transform::IDENTITY);
    }
    let as_parts = folder.read("copy.3mf", std::fs::read(folder.path("out.3mf")).unwrap());
    assert!(as_parts.unwrap().warnings[0].contains("--top-up"));
}

#[test]
fn only_parts_that_all_rest_on_the_floor_of_an_older_plate_start_as_they_lie() {
    let lying = Some(Transform::rotation([90., 0., 0.]));
    let cases = [
        ("", LYING, vec![None, lying]),
        ("volume=100x100x100,mode=plate", LYING, vec![None, lying]),
        ("volume=100x100x100", LYING_IN_THE_AIR, vec![None]),
        ("version=2,volume=100x100x100", LYING, vec![None]),
    ];
    for (marks, second, starts) in cases {
        let parts = plate(marks, &[(UPRIGHT, ""), (second, "")]).unwrap().packing.job.parts;
        assert_eq!(parts.iter().map(|part| part.start).collect::<Vec<_>>(), starts, "{marks}");
        assert!(parts.iter().all(|part| part.frame == Transform::IDENTITY));
    }
}

#[test]
fn a_pin_is_exempt_only_from_a_rule_that_its_plate_did_not_record() {
    let exempt = |job: Job| job.pins.iter().map(|pin| pin.exempt).collect::<Vec<_>>();
    let foreign = plate("", &[(UPRIGHT, ""), (LYING_IN_THE_AIR, "")]).unwrap();
    assert_eq!(exempt(pinned_in(&foreign, |_| {})), [false, false]);
    assert_eq!(
        exempt(pinned_in(&foreign, |job| job.rotations = Some(Rotations::Z))),
        [false, true]
    );

    let stack = plate("version=2", &[(LYING, "")]).unwrap();
    assert_eq!(exempt(pinned_in(&stack, |job| job.mode = Mode::Plate)), [true]);
    let tampered = plate("version=2", &[(LYING, "up=+z")]).unwrap();
    assert_eq!(exempt(pinned_in(&tampered, |_| {})), [false]);
    assert!(verify(tampered.packing).unwrap_err().to_string().contains("+z side up"));
}

#[test]
fn a_rule_that_cannot_be_read_is_never_passed_over() {
    let crowd: String = (0..70).map(|number| format!("mark{number}=1,")).collect();
    let cases = [
        ("version=3", "", "update voxnest"),
        ("version=two", "", "damaged"),
        ("version=2,max_density=much", "", "`max_density`"),
        ("version=2,keepout=1 2 3", "", "`keepout`"),
        ("version=2,novelty=1", "", "`novelty`"),
        ("version=2", "up=top", "item 1: the recorded `up`"),
        ("version=2", "start=2 0 0 0 1 0 0 0 1 0 0 0", "`start`"),
        ("version=2", "cage=7", "cage"),
        ("version=2", &crowd, "over 64 rules"),
    ];
    for (marks, item, words) in cases {
        assert_refused(plate(marks, &[(UPRIGHT, item)]), &["plate.3mf", words]);
    }
    let older = plate("volume=100x100x100,gap=wide", &[(UPRIGHT, "")]).unwrap();
    assert!(older.warnings[0].contains("`gap`"));
}
