use crate::support::*;
use crate::{assert_warned, read_with};
use voxnest_engine::{Budget, Job, Options, Outline, Part, Process, Volume, pack};
use voxnest_formats::{Inputs, Units, export};

fn line(layer: &str, [x, y]: [f64; 2], [to_x, to_y]: [f64; 2]) -> String {
    format!("0\nLINE\n8\n{layer}\n10\n{x}\n20\n{y}\n11\n{to_x}\n21\n{to_y}\n")
}

fn circle(layer: &str, [x, y]: [f64; 2], radius: f64) -> String {
    format!("0\nCIRCLE\n8\n{layer}\n10\n{x}\n20\n{y}\n40\n{radius}\n")
}

/// A plate of 120 × 60 in loose lines, with a corner where x is 40, and `more` before it.
fn plate(unit: u8, more: &str) -> String {
    let corners = [[0., 0.], [40., 0.], [120., 0.], [120., 60.], [40., 60.], [0., 60.], [0., 0.]];
    let sides: String = corners.windows(2).map(|ends| line("CUT", ends[0], ends[1])).collect();
    format!(
        "0\nSECTION\n2\nHEADER\n9\n$INSUNITS\n70\n{unit}\n0\nENDSEC\n\
         0\nSECTION\n2\nENTITIES\n{more}{sides}0\nENDSEC\n0\nEOF\n"
    )
}

fn svg(attributes: &str, content: &str) -> String {
    format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {attributes}>{content}</svg>"#)
}

fn outline(part: &Part) -> &Outline {
    part.outline.as_ref().unwrap()
}

fn layers(part: &Part) -> Vec<&str> {
    let mut layers: Vec<&str> = outline(part).marks().iter().map(|it| it.0.as_str()).collect();
    layers.sort_unstable();
    layers
}

#[track_caller]
fn assert_area(inputs: &Inputs, area: f64) {
    let areas: Vec<f64> = inputs.parts.iter().map(|part| outline(part).area()).collect();
    assert!(matches!(areas[..], [only] if (only / area - 1.).abs() < 1e-4), "{areas:?}");
}

#[test]
fn marks_travel_with_their_part_on_their_own_layers() {
    let marks = line("Biegung ä&b", [40., 0.], [40., 60.])
        + &line("CUT", [90., 10.], [90., 50.])
        + &circle("Engrave", [20., 30.], 5.);
    let folder = Folder::new();
    let inputs = folder.read("plate.dxf", plate(4, &marks)).unwrap();
    assert_area(&inputs, 7200.);

    // Only a quarter turn fits.
    let mut job = Job::new(vec![inputs.parts[0].clone().times(3)], Volume::sheet(190., 121.));
    job.machine.process = Process::Sheet;
    let mut options = Options::default();
    options.budget = Some(Budget::Effort(1));
    let verified = pack(&job, &options, &()).unwrap();
    for name in ["out.dxf", "out.svg"] {
        export(&verified, &folder.path(name)).unwrap();
        let parts = read_with(folder.path(name), |_| {}).unwrap().parts;
        assert_eq!(parts.len(), 3);
        for part in &parts {
            assert_eq!(layers(part), ["Biegung ä&b", "CUT", "Engrave"]);
            let bend = outline(part).marks().iter().find(|it| it.0.starts_with('B')).unwrap();
            let [[x, y], [to_x, to_y]] = bend.1[0].ends();
            assert!(((x - to_x).abs() - 60.).abs() < 1e-3 && (y - to_y).abs() < 1e-3);
            assert!(((y - 60.).abs() - 20.).abs() < 1e-3, "{y}");
        }
    }
}

#[test]
fn nothing_is_nested_in_a_hole_that_a_mark_crosses() {
    let hole = circle("CUT", [80., 30.], 20.);
    let room = |more: &str| {
        let mesh = read("plate.dxf", plate(4, more)).unwrap().parts.remove(0).mesh;
        7200. - mesh.volume() / mesh.bounds().size()[2]
    };
    assert!(room(&(line("BEND", [20., 0.], [20., 60.]) + &hole)) > 1200.);
    assert!(room(&(line("BEND", [80., 0.], [80., 60.]) + &hole)) < 1.);
}

#[test]
fn a_stray_line_or_a_hole_with_a_gap_is_refused_by_its_layer() {
    let corners = [[10., 10.], [30., 10.], [30., 30.], [10., 30.], [10., 10.5]];
    let leaky: String = corners.windows(2).map(|ends| line("HOLES", ends[0], ends[1])).collect();
    assert_refused(read("plate.dxf", plate(4, &leaky)), &["does not close", "`HOLES`"]);
    let crossing = circle("LOGO", [120., 30.], 5.);
    assert_refused(read("plate.dxf", plate(4, &crossing)), &["cross", "`CUT`, `LOGO`"]);

    let folder = Folder::new();
    let path = folder.write("plate.dxf", plate(4, &line("Notes", [100., 30.], [150., 30.])));
    assert_refused(read_with(path.clone(), |_| {}), &["`Notes`", "`--skip-layers`"]);
    let choose = |layers: &[&str], skipped: &[&str]| {
        read_with(path.clone(), |it| {
            it.layers = layers.iter().map(ToString::to_string).collect();
            it.skip_layers = skipped.iter().map(ToString::to_string).collect();
        })
    };
    assert_area(&choose(&["cut"], &[]).unwrap(), 7200.);
    assert_area(&choose(&[], &["NOTES"]).unwrap(), 7200.);
    assert_warned(&choose(&["cut", "bend"], &[]).unwrap(), &["nothing is on layer `bend`"]);
    assert_refused(choose(&["outline"], &[]), &["`CUT`, `Notes`"]);
}

#[test]
fn tiny_loops_at_corners_are_cut_off() {
    let corners = ["L20 8 C20 8.1 19.9 8 20 8", "L20 8.2 A.2 .2 0 0 1 19.8 8"];
    for corner in corners {
        let path = format!(
            r#"<path fill="none" stroke="red" d="M5 5 L20 5 {corner} L30 8 L30 5 L55 5 L55 55 L5 55 Z"/>"#
        );
        let file = svg(r#"width="60mm" height="60mm" viewBox="0 0 60 60""#, &path);
        assert_area(&read("box.svg", file).unwrap(), 2470.);
    }
}

#[test]
fn illustrator_has_72_units_to_the_inch() {
    let square = svg(r#"viewBox="0 0 200 200""#, r#"<rect width="144" height="144"/>"#);
    let folder = Folder::new();
    let plain = folder.write("plain.svg", &square);
    let saved = folder.write("ai.svg", format!("<!-- Generator: Adobe Illustrator 27 -->{square}"));
    let cases = [
        (&saved, None, 2.),
        (&saved, Some(Units::Pixels), 1.5),
        (&plain, None, 1.5),
        (&plain, "pt".parse().ok(), 2.),
    ];
    for (path, units, inches) in cases {
        let inputs = read_with(path.clone(), |it| it.units = units).unwrap();
        assert_area(&inputs, (inches * 25.4_f64).powi(2));
    }
}

#[test]
fn a_stated_unit_that_makes_it_metres_wide_is_questioned() {
    let folder = Folder::new();
    let in_inches = folder.write("plate.dxf", plate(1, ""));
    assert_warned(&read_with(in_inches.clone(), |_| {}).unwrap(), &["metres wide", "`--units mm`"]);
    assert_area(&read_with(in_inches, |it| it.fix_units = true).unwrap(), 7200.);
    assert!(read("plate.dxf", plate(5, "")).unwrap().warnings.is_empty());
}
