//! The rules that a 3MF build records.

use crate::support::*;
use voxnest_engine::{
    Build, Job, Mode, Packing, Part, Placement, Rotations, Side, Transform, Volume, verify,
};
use voxnest_formats::workflow::{Request, TopUp};
use voxnest_formats::{Error, Settings, StoredBuild, export, read_builds};

const UPRIGHT: &str = "1 0 0 0 1 0 0 0 1 50 5 0";
const LYING: &str = "1 0 0 0 0 1 0 -1 0 5 40 0";
const LYING_IN_THE_AIR: &str = "1 0 0 0 0 1 0 -1 0 5 40 9";

/// Marks are written as `name=value`, between commas. Each item is a transform and its marks.
fn file(marks: &str, items: &[(&str, &str)]) -> Vec<u8> {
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
    package(&text, &[])
}

fn plate(marks: &str, items: &[(&str, &str)]) -> Result<StoredBuild, Error> {
    Ok(read_builds(&Folder::new().write("plate.3mf", file(marks, items)))?.remove(0))
}

/// For each copy in the file, whether a top-up with these flags makes it exempt.
fn exempt(file: &[u8], flags: Settings) -> Vec<bool> {
    let folder = Folder::new();
    let request = Request {
        overrides: Settings { volume: Some(Volume::cuboid(100., 100., 100.)), ..flags },
        top_up: TopUp { files: vec![folder.write("plate.3mf", file)], ..TopUp::default() },
        ..Request::new(Vec::new())
    };
    let job = request.gather().unwrap().into_job(Settings::default()).unwrap().job;
    job.pins[0].iter().map(|pin| pin.exempt).collect()
}

fn rules(part: &Part) -> String {
    let Part { rotations, up, gap, priority, filler, set, cage, start, tilt, .. } = part;
    let Part { lay_flat, brim, supports, sink, within, .. } = part;
    let Part { material, colour, customer, order, due, .. } = part;
    let of_plate = (lay_flat, brim, supports, sink, within);
    let labels = (material, colour, customer, order, due);
    format!(
        "{:?}",
        (rotations, up, gap, priority, filler, set, cage, start, tilt, of_plate, labels)
    )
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
    job.machine.powder_mut().unwrap().max_density = Some(0.07);
    job.machine.max_layer_area = Some(999.5);
    let mut copies = [0, 1]
        .map(|part| Placement::new(part, Transform::translation([50. * part as f64, 0., 0.])));
    copies[0].exempt = true;
    let verified = verify(Packing::new(job.clone(), vec![Build::new(copies.into())])).unwrap();
    let folder = Folder::new();
    export(&verified, &folder.path("out.3mf")).unwrap();

    let read = stored(&folder.path("out.3mf"));
    assert_eq!(read.builds, verified.packing().builds);
    assert_eq!(format!("{:?}", Settings::of(&read.job)), format!("{:?}", Settings::of(&job)));
    job.parts[0].start = Some(turn);
    for (again, part) in read.job.parts.iter().zip(&job.parts) {
        assert_eq!(rules(again), rules(part));
        assert_eq!(again.frame, Transform::IDENTITY);
    }
    let as_parts = folder.read("copy.3mf", std::fs::read(folder.path("out.3mf")).unwrap());
    assert!(as_parts.unwrap().warnings[0].to_string().contains("--top-up"));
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
        let parts = plate(marks, &[(UPRIGHT, ""), (second, "")]).unwrap().job.parts;
        assert_eq!(parts.iter().map(|part| part.start).collect::<Vec<_>>(), starts, "{marks}");
        assert!(parts.iter().all(|part| part.frame == Transform::IDENTITY));
    }
}

#[test]
fn a_pin_is_exempt_only_from_a_rule_that_its_plate_did_not_record() {
    let (none, items) = (Settings::default, [(UPRIGHT, ""), (LYING_IN_THE_AIR, "")]);
    let foreign = file("", &items);
    assert_eq!(exempt(&foreign, none()), [false, false]);
    let about_z = Settings { rotations: Some(Rotations::Z), ..none() };
    assert_eq!(exempt(&foreign, about_z), [false, true]);

    let stack = file("version=2", &[(LYING, "")]);
    assert_eq!(exempt(&stack, Settings { mode: Some(Mode::Plate), ..none() }), [true]);
    let tampered = [(LYING, "up=+z")];
    assert_eq!(exempt(&file("version=2", &tampered), none()), [false]);
    let StoredBuild { job, copies, .. } = plate("version=2", &tampered).unwrap();
    let faults = verify(Packing::new(job, vec![Build::new(copies)])).unwrap_err();
    assert!(faults.to_string().contains("+z side up"));
}

#[test]
fn a_rule_that_cannot_be_read_is_never_passed_over() {
    let crowd: String = (0..70).map(|number| format!("mark{number}=1,")).collect();
    let cases = [
        ("version=4", "", "update voxnest"),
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
    assert!(older.job.warnings[0].to_string().contains("`gap`"));
}
