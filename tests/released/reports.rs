//! The JSON report and the pick list. Fields may be added, and columns appended.

use crate::support::*;
use serde_json::{Value, json};
use voxnest::samples::cuboid;
use voxnest::workflow::Output;
use voxnest::{Build, Job, Packing, Part, Placement, Reason, Report, Side, Transform, Unplaced};

const COLUMNS: &str = "build,file,step,name,source,quantity,x,y,z,turn_x,turn_y,turn_z,note";

/// Arranged by code, so that every figure is known: a bar that its file puts 100 mm along X, with
/// a quarter turn; a cube above it; a second build of one cube; and three cubes left over.
fn arranged() -> Packing {
    let mut bar = Part::new("bar", cuboid([40., 10., 5.]));
    bar.source = "parts/bar.stl".into();
    bar.frame = at(100., 0., 0.);
    let mut cube = Part::new("=cube", cuboid([10.; 3])).times(5);
    cube.source = "cube.stl".into();
    let mut job = Job::new(vec![bar, cube], "100x50x80".parse().unwrap());
    job.machine.volume.keep_out = vec![block([90., 0., 0.], [100., 5., 80.])];
    job.gap = 3.;
    job.machine.margin = 1.5;
    let turned = Transform::rotation([0., 0., 90.]).then(&at(12., 4., 0.));
    let first = Build::new(vec![Placement::new(0, turned), Placement::new(1, at(2., 4., 20.))]);
    let second = Build::new(vec![Placement::new(1, at(2., 4., 0.))]);
    let mut packing = Packing::new(job, vec![first, second]);
    packing.unplaced = vec![Unplaced::new(1, 3, Reason::NoRoom)];
    packing.cell = Some(1.25);
    packing
}

fn write(packing: Packing) -> Shop {
    let shop = Shop::new();
    let verified = voxnest::verify(packing).unwrap();
    let files = ["out-1.3mf".into(), "out-2.3mf".into()];
    let files = &files[..verified.packing().builds.len()];
    let report = Report { verified: &verified, files, seconds: 2.5, warnings: &[] };
    for name in ["report.json", "picks.csv"] {
        Output::Report(shop.path(name)).write(&report).unwrap();
    }
    shop
}

#[test]
fn the_report_has_the_rules_and_the_leftovers() {
    let report = write(arranged()).json("report.json");
    assert!(count(&report["version"]) >= 1);
    assert_eq!(number(&report["seconds"]), 2.5);
    assert_eq!(report["volume"], "100x50x80");
    assert_eq!(list(&report["keep_out"]).len(), 1);
    assert_eq!(numbers(&report["keep_out"][0]["min"]), [90., 0., 0.]);
    assert_eq!(numbers(&report["keep_out"][0]["max"]), [100., 5., 80.]);
    assert_eq!(report["mode"], "stack");
    assert_eq!(["gap", "margin", "voxel"].map(|field| number(&report[field])), [3., 1.5, 1.25]);

    assert_eq!(list(&report["unplaced"]).len(), 1);
    let left = &report["unplaced"][0];
    assert_eq!(left["name"], "=cube");
    assert_eq!(left["source"], "cube.stl");
    assert_eq!(count(&left["quantity"]), 3);
    assert!(!text(&left["reason"]).is_empty());
}

#[test]
fn the_report_has_each_build_and_its_copies() {
    let report = write(arranged()).json("report.json");
    assert_eq!(list(&report["builds"]).len(), 2);
    assert_eq!(report["builds"][1]["file"], "out-2.3mf");
    let build = &report["builds"][0];
    assert_near(number(&build["height"]), 30.);
    assert_near(number(&build["density"]) * 100. * 50. * 30., 3000.);
    assert_eq!(list(&build["parts"]).len(), 2);

    let bar = &build["parts"][0];
    assert_eq!(bar["name"], "bar");
    assert_eq!(bar["source"], "parts/bar.stl");
    // From the file's coordinates, not from the mesh's.
    let rows = [[0., -1., 0., 12.], [1., 0., 0., -96.], [0., 0., 1., 0.], [0., 0., 0., 1.]];
    assert_all_near(transform_of(bar).rows().as_flattened(), rows.as_flattened());
    assert_all_near(&numbers(&bar["angles"]), &[0., 0., 90.]);
    assert_eq!(bar.get("cage"), Some(&Value::Null));
}

#[test]
fn the_report_has_the_area_of_each_layer() {
    let report = write(arranged()).json("report.json");
    let layers = &report["builds"][0]["layers"];
    assert_near(number(&layers["thickness"]), 1.);
    let areas = [vec![400.; 5], vec![0.; 15], vec![100.; 10]].concat();
    assert_all_near(&numbers(&layers["areas"]), &areas);
    // A low build still has 20 layers.
    assert_near(number(&report["builds"][1]["layers"]["thickness"]), 0.5);
}

#[test]
fn the_report_has_the_steps_of_removal() {
    let report = write(arranged()).json("report.json");
    let steps = list(&report["builds"][0]["removal"]);
    assert_eq!(steps.len(), 2);
    for index in [0, 1] {
        let step = steps.iter().find(|step| step["parts"] == json!([index])).unwrap();
        let direction: Side = text(&step["direction"]).parse().unwrap();
        assert_eq!(step["direction"], direction.to_string());
    }

    let report = write(tangle()).json("report.json");
    let group = &report["builds"][0]["removal"][0]["separations"][0];
    assert_eq!(list(&group["parts"]).iter().map(count).filter(|index| *index < 4).count(), 2);
    assert!(["+z", "-z"].contains(&text(&group["direction"])));
}

#[test]
fn a_path_with_turns_has_no_direction() {
    // The bead lies under the half of the box that has a lid.
    let walls = [
        block([0., 0., 0.], [40., 20., 2.]),
        block([0., 0., 0.], [2., 20., 20.]),
        block([38., 0., 0.], [40., 20., 20.]),
        block([0., 0., 0.], [40., 2., 20.]),
        block([0., 18., 0.], [40., 20., 20.]),
        block([0., 0., 18.], [20., 20., 20.]),
    ];
    let mut packing = cubes_at(&[[5.; 3]]);
    packing.job.parts.push(Part::new("box", voxnest::Mesh::from_boxes(&walls).unwrap()));
    packing.builds[0].placements.push(Placement::new(1, Transform::IDENTITY));
    let report = write(packing).json("report.json");
    assert_eq!(report["builds"][0]["removal"][0].get("direction"), Some(&Value::Null));
}

#[test]
fn the_commands_report_lists_the_items_of_the_3mf_in_order() {
    let shop = Shop::new();
    let report = shop.pack("cube.stl bar.stl --copies 3 --volume 60x60x200", 0);
    assert!(number(&report["seconds"]) >= 0. && number(&report["voxel"]) > 0.);
    assert_eq!(report["builds"][0]["file"], "out.3mf");
    let copies = shop.copies("out.3mf");
    assert_eq!([copies.len(), entries(&report).len()], [6; 2]);
    for (copy, entry) in copies.iter().zip(entries(&report)) {
        assert_eq!(entry["name"], copy.name);
        let source = shop.parts(text(&entry["source"])).remove(0);
        let transform = transform_of(entry);
        let bounds = source.mesh.bounds_at(&source.frame.then(&transform));
        assert_all_near(&bounds.min, &copy.bounds.min);
        assert_all_near(&bounds.max, &copy.bounds.max);
        let turn = Transform::rotation(numbers(&entry["angles"]).try_into().unwrap());
        for row in 0..3 {
            assert_all_near(&turn.rows()[row][..3], &transform.rows()[row][..3]);
        }
    }
}

/// The cells of one line. A comma between quotes divides nothing.
fn cells(line: &str) -> Vec<String> {
    let mut is_quoted = false;
    let divides = |letter: char| {
        is_quoted ^= letter == '"';
        letter == ',' && !is_quoted
    };
    line.split(divides).map(|cell| cell.trim_matches('"').to_owned()).collect()
}

#[test]
fn the_pick_list_keeps_its_columns_in_order() {
    let shop = write(arranged());
    let rows: Vec<Vec<String>> = shop.text("picks.csv").lines().map(cells).collect();
    assert_eq!(rows.len(), 5);
    assert_eq!(rows[0][..13].join(","), COLUMNS);
    assert!(rows.iter().all(|row| row.len() == rows[0].len()));

    // The first build's rows follow the steps of removal.
    let report = shop.json("report.json");
    for (step, number) in list(&report["builds"][0]["removal"]).iter().zip(1..) {
        assert_eq!(rows[number][..3], ["1", "out-1.3mf", &number.to_string()]);
        assert_eq!(rows[number][3] == "bar", step["parts"][0] == 0);
    }
    let bar = rows.iter().find(|row| row[3] == "bar").unwrap();
    assert_eq!(bar[4..6], ["parts/bar.stl", "1"]);
    let figures: Vec<f64> = bar[6..12].iter().map(|cell| cell.parse().unwrap()).collect();
    assert_all_near(&figures, &[7., 24., 2.5, 0., 0., 90.]);

    // The apostrophe keeps a spreadsheet from running the name.
    assert_eq!(rows[3][..6], ["2", "out-2.3mf", "1", "'=cube", "cube.stl", "1"]);
    assert_eq!(rows[4][..6], ["", "", "", "'=cube", "cube.stl", "3"]);
    assert!(rows[1..].iter().all(|row| !row[12].is_empty()));
}
