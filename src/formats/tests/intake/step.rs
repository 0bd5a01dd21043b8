use crate::step_file::{METRE, MILLIMETRE, StepFile};
use crate::support::*;
use crate::{assert_warned, read_with};
use std::f64::consts::PI;
use std::path::Path;
use voxnest_engine::Part;

/// 20 mm wide and 30 mm high, if `scale` is the unit's share of a millimetre.
fn can(unit: &str, scale: f64) -> String {
    let mut file = StepFile::new(unit);
    let solid = file.cylinder(10. * scale, 30. * scale, true);
    file.product("can", Some(solid));
    file.text()
}

/// A disc with two pairs of pins standing on it.
fn assembly() -> StepFile {
    let mut file = StepFile::new(MILLIMETRE);
    let solids = [file.cylinder(30., 4., true), file.cylinder(2., 10., true)];
    let [disc, pin] = solids.map(Some);
    let disc = file.product(r"Geh\X2\00E4\X0\use", disc);
    let pin = file.product("pin", pin);
    let [pair, whole] = ["pair", "whole"].map(|name| file.product(name, None));
    file.place(&disc, &whole, [0.; 3]);
    for offset in [-10., 10.] {
        file.place(&pin, &pair, [offset, 0., 0.]);
        file.place(&pair, &whole, [0., offset, 4.]);
    }
    file
}

#[track_caller]
fn assert_solid(part: &Part, size: [f64; 3], volume: f64) {
    let found = part.mesh.bounds_at(&part.frame).size();
    assert!((0..3).all(|axis| (found[axis] - size[axis]).abs() < 0.1), "{found:?}");
    assert!((part.mesh.volume() / volume - 1.).abs() < 0.01, "{}", part.mesh.volume());
}

#[test]
fn a_solid_is_read_in_the_unit_of_its_file() {
    let windows = can(MILLIMETRE, 1.).replace('\n', "\r\n");
    let files = [can(MILLIMETRE, 1.).into_bytes(), can(METRE, 0.001).into(), utf16(&windows)];
    for content in files {
        let inputs = read("tin.STP", content).unwrap();
        assert_eq!((counts(&inputs), &inputs.warnings), (vec![("tin", 1)], &vec![]));
        assert_solid(&inputs.parts[0], [20., 20., 30.], PI * 3000.);
        assert!(inputs.parts[0].mesh.is_closed());
    }
}

#[test]
fn the_mesh_keeps_to_the_tolerance_and_records_it() {
    let folder = Folder::new();
    let path = folder.write("can.step", can(MILLIMETRE, 1.));
    for (microns, tolerance) in [(None, 0.05), (Some(5), 0.005)] {
        let inputs = read_with(path.clone(), |it| it.tolerance_microns = microns).unwrap();
        let mesh = &inputs.parts[0].mesh;
        assert_eq!(mesh.deviation(), tolerance);
        for corners in mesh.triangles() {
            let [a, b, c] = corners.map(|index| mesh.vertices()[index as usize]);
            let is_on_wall = a[2] != b[2] || a[2] != c[2];
            let radius = f64::from(((a[0] + b[0]) / 2.).hypot((a[1] + b[1]) / 2.));
            assert!(!is_on_wall || 10. - radius <= tolerance, "{radius}");
        }
    }
}

#[test]
fn the_tolerance_is_added_to_the_gap() {
    use voxnest_engine::{Build, Job, Packing, Placement, Transform, Volume, verify};
    let can = read("can.step", can(MILLIMETRE, 1.)).unwrap().parts.remove(0);
    let mut job = Job::new(vec![can.times(2)], Volume::cuboid(100., 100., 100.));
    job.gap = 2.;
    let is_valid = |apart: f64| {
        let at = |z| Placement::new(0, Transform::translation([50., 50., z]));
        let build = Build::new(vec![at(0.), at(30. + apart)]);
        verify(Packing::new(job.clone(), vec![build])).is_ok()
    };
    assert!(!is_valid(2.05) && is_valid(2.11));
}

#[test]
fn an_assembly_gives_named_parts_with_quantities_or_one_part() {
    let folder = Folder::new();
    let path = folder.write("stand.step", assembly().text());
    let inputs = read_with(path.clone(), |_| {}).unwrap();
    assert_eq!(counts(&inputs), [("Gehäuse", 1), ("pin", 4)]);
    assert_warned(&inputs, &["`Gehäuse` and `pin` touch", "`--join`"]);

    let inputs = read_with(path, |it| it.join = true).unwrap();
    assert_eq!((counts(&inputs), &inputs.warnings), (vec![("stand", 1)], &vec![]));
    assert_solid(&inputs.parts[0], [60., 60., 14.], PI * (3600. + 4. * 40.));
}

#[test]
fn orders_folders_and_archives_take_it_unless_its_mesh_is_there() {
    let folder = Folder::new();
    let can = can(MILLIMETRE, 1.);
    let brick = binary_stl(BRICK);
    let files = [("can.step", can.as_bytes()), ("clip.stp", can.as_bytes()), ("clip.stl", &brick)];
    files.iter().for_each(|(name, content)| _ = folder.write(&format!("kit/{name}"), content));
    for path in [folder.path("kit"), folder.write("kit.zip", archive(&files))] {
        let inputs = read_with(path, |_| {}).unwrap();
        assert_eq!(counts(&inputs), [("can", 1), ("clip", 1)]);
        assert_shape(&inputs.parts[1], BRICK, BRICK_VOLUME);
        assert_warned(&inputs, &["left out", "clip.stp"]);
    }
    let inputs = folder.read("order.csv", "file,quantity\nkit/can,3\nkit/clip,2").unwrap();
    assert_eq!(counts(&inputs), [("can", 3), ("clip", 2)]);
    assert_shape(&inputs.parts[1], BRICK, BRICK_VOLUME);
}

#[test]
fn a_solid_that_lacks_a_face_is_never_passed_over_in_silence() {
    let mut file = StepFile::new(MILLIMETRE);
    let whole = file.product("whole", None);
    for (name, has_lid, x) in [("can", true, 0.), ("cup", false, 50.)] {
        let solid = file.cylinder(10., 30., has_lid);
        let part = file.product(name, Some(solid));
        file.place(&part, &whole, [x, 0., 0.]);
    }
    assert_warned(&read("pair.step", file.text()).unwrap(), &["`cup`"]);
}

#[test]
fn cut_and_foreign_files_are_refused() {
    let whole = can(MILLIMETRE, 1.);
    let cases = [
        (whole[..whole.len() / 2].to_owned(), "cut short"),
        (text_stl(0.), "not a STEP file"),
        ("<!DOCTYPE html><title>Sign in</title>".into(), "web page"),
        (StepFile::new(MILLIMETRE).text(), "export"),
        ("ISO-10303-21;\nnonsense (((\nEND-ISO-10303-21;".into(), "export"),
    ];
    for (content, cause) in cases {
        assert_refused(read("bad.step", content), &["bad.step", cause]);
    }
}

#[test]
fn a_file_that_has_lost_an_entity_it_uses_is_right_or_says_so() {
    let whole = assembly().text();
    let lines: Vec<&str> = whole.lines().collect();
    let is_used = |index: &usize| {
        let name = lines[*index].split('=').next().unwrap();
        [",", ")"]
            .iter()
            .any(|end| name.starts_with('#') && whole.contains(&format!("{name}{end}")))
    };
    for lost in (0..lines.len()).filter(is_used).step_by(5) {
        let text = [&lines[..lost], &lines[lost + 1..]].concat().join("\n");
        let Ok(inputs) = read("stand.step", text) else { continue };
        let volume: f64 = inputs.parts.iter().map(|it| it.mesh.volume() * it.quantity as f64).sum();
        let is_right = (volume / (PI * 3760.) - 1.).abs() < 0.01;
        let is_warned = inputs.warnings.iter().any(|warning| !warning.what.contains("touch"));
        assert!(is_right || is_warned, "without {}", lines[lost]);
    }
}

#[test]
#[cfg_attr(not(has_shared_data), ignore = "needs ../shared")]
fn real_files_are_right_or_say_so() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/formats/step");
    let table = std::fs::read_to_string(folder.join("expected.csv")).unwrap();
    let mut wrong = Vec::new();
    for row in table.lines().skip(1) {
        let cells: Vec<&str> = row.split(',').collect();
        let inputs = read_with(folder.join(cells[0]), |_| {}).unwrap();
        let solids: usize = inputs.parts.iter().map(|part| part.quantity).sum();
        let volume: f64 = inputs.parts.iter().map(|it| it.mesh.volume() * it.quantity as f64).sum();
        let error = volume / cells[6].parse::<f64>().unwrap() - 1.;
        if error.abs() > 0.01 || solids.to_string() != cells[2] {
            assert_warned(&inputs, &["check the build"]);
            wrong.push(cells[0]);
        }
    }
    assert!(wrong.len() <= 2, "{wrong:?}");
}
