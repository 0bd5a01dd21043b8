//! Which setting wins, and the options of reading that no flag sets.

use crate::support::*;
use voxnest_engine::{Mode, Part, Printer, Rotations, Volume};
use voxnest_formats::{ReadOptions, Settings, Units, read_inputs, suspected_units};

const TAG: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" width="50mm" height="50mm"
    viewBox="0 0 50 50"><rect x="5" y="5" width="30" height="20"/></svg>"#;

fn many() -> Settings {
    Settings {
        printer: Some(Printer::new("Shop", Volume::cuboid(90., 90., 90.))),
        volume: Some(Volume::cuboid(50., 60., 70.)),
        gap: Some(3.),
        margin: Some(4.),
        mode: Some(Mode::Stack),
        rotations: Some(Rotations::Six),
        allow_interlock: Some(true),
        max_builds: Some(5),
        max_density: Some(0.25),
        max_layer_area: Some(900.),
        rates: "refresh=20".parse().unwrap(),
        ..Settings::default()
    }
}

#[test]
fn open_settings_are_taken_from_the_base_and_reach_the_job() {
    let flags = Settings { gap: Some(1.), ..Settings::default() };
    let job = flags.over(many()).job(vec![Part::new("brick", cuboid(BRICK))]).unwrap();
    assert_eq!((job.gap, job.machine.margin, job.mode()), (1., 4., Mode::Stack));
    assert_eq!(job.machine.volume, Volume::cuboid(50., 60., 70.));
    assert_eq!(job.machine.printer.as_deref(), many().printer.as_ref());
    assert_eq!(job.machine.rates, many().rates);
    assert_eq!((job.powder().max_density, job.machine.max_layer_area), (Some(0.25), Some(900.)));
    assert_eq!((job.rotations, job.max_builds), (Some(Rotations::Six), Some(5)));
    assert!(job.allow_interlock);
}

#[test]
fn a_job_needs_a_volume_and_flat_parts_make_it_a_sheet_job() {
    let parts = read("tag.svg", TAG).unwrap().parts;
    assert_refused(Settings::default().job(parts.clone()), &["no volume"]);
    let stock = Settings { volume: Some(Volume::strip(50.)), ..Settings::default() };
    assert_eq!(stock.job(parts).unwrap().mode(), Mode::Sheet);
}

#[test]
fn a_folder_of_meshes_and_drawings_gives_the_kind_that_is_preferred() {
    let folder = Folder::new();
    folder.write("brick.stl", binary_stl(BRICK));
    folder.write("tag.svg", TAG);
    for (prefer_drawings, name) in [(false, "brick"), (true, "tag")] {
        let options = ReadOptions { prefer_drawings, ..ReadOptions::default() };
        assert_eq!(counts(&read_inputs(&[folder.path("")], &options).unwrap()), [(name, 1)]);
    }
}

#[test]
fn tiny_parts_are_suspected_of_another_unit() {
    for (side, units) in [(0.05, Some(Units::Metres)), (2., Some(Units::Inches)), (20., None)] {
        let mut part = Part::new("part", cuboid([side; 3]));
        part.source = "part.stl".into();
        assert_eq!(suspected_units(&part), units);
    }
}
