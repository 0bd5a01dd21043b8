//! Reading inputs, and making a job of them.

use crate::support::*;
use std::collections::HashSet;
use std::path::PathBuf;
use voxnest::samples::cuboid;
use voxnest::{Error, Inputs, Job, Mesh, Mode, Part, Placement, Printer, Rates, ReadOptions};
use voxnest::{Rotations, Settings, Units, Volume, read_inputs, suspected_units};

const _: fn(&[PathBuf], &ReadOptions) -> Result<Inputs, Error> = read_inputs;
const _: fn(&[&'static str], &ReadOptions) -> Result<Inputs, Error> = read_inputs;
const _: fn(Inputs, Settings) -> Result<Job, Error> = Inputs::into_job;
const _: fn(Settings, Settings) -> Settings = Settings::over;
const _: fn(Settings, Vec<Part>) -> Result<Job, Error> = Settings::job;
const _: fn(Units) -> f64 = Units::millimetres;
const _: fn(&Part) -> Option<Units> = suspected_units;

fn read(shop: &Shop, name: &str, change: fn(&mut ReadOptions)) -> Inputs {
    let mut options = ReadOptions::default();
    change(&mut options);
    read_inputs(&[shop.path(name)], &options).unwrap()
}

fn size(part: &Part) -> [f64; 3] {
    part.mesh.bounds_at(&part.frame).size()
}

#[test]
fn inputs_are_parts_in_the_order_named() {
    let shop = Shop::new();
    let paths = [shop.path("cube.stl"), shop.path("bar.stl")];
    fields!(read_inputs(&paths, &ReadOptions::default()).unwrap() => Inputs {
        parts: Vec<Part>,
        settings: Settings,
        pins: Vec<Placement>,
        files: Vec<PathBuf>,
        warnings: Vec<String>,
    });
    assert_eq!(parts.iter().map(|part| &part.name).collect::<Vec<_>>(), ["cube", "bar"]);
    assert!(parts[1].source.ends_with("bar.stl"));
    assert_all_near(&size(&parts[1]), &[40., 10., 5.]);
    assert!(settings.volume.is_none() && pins.is_empty());
    assert!(["cube.stl", "bar.stl"].iter().all(|name| files.iter().any(|it| it.ends_with(name))));
    assert!(Inputs::default().parts.is_empty());
}

#[test]
fn every_kind_of_input_is_read() {
    let shop = Shop::new();
    let cube = stl(&cuboid([20.; 3]));
    let corners = "v 0 0 0\nv 20 0 0\nv 0 20 0\nv 0 0 20\n";
    shop.write("part.obj", format!("{corners}f 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n"));
    shop.write("part.3mf", foreign_3mf(&[("cube", cuboid([20.; 3]), [1., 2., 3.])], &[]));
    shop.write("folder/cube.stl", &cube);
    shop.write("kit.zip", zip(&[("parts/cube.stl", &cube)]));
    for name in ["part.obj", "part.3mf", "folder", "kit.zip", "kit.zip/parts/cube.stl"] {
        let parts = shop.parts(name);
        assert_eq!(parts.len(), 1, "{name}");
        assert_all_near(&size(&parts[0]), &[20.; 3]);
    }

    let svg = r#"<svg xmlns="http://www.w3.org/2000/svg" width="50mm" height="50mm"
        viewBox="0 0 50 50"><rect x="5" y="5" width="30" height="20"/></svg>"#;
    shop.write("tag.svg", svg);
    for name in ["tag.dxf", "tag.svg"] {
        assert_near(shop.parts(name)[0].outline.as_ref().unwrap().area() / 600., 1.);
    }
}

#[test]
fn each_read_option_has_its_effect() {
    fields!(ReadOptions::default() => ReadOptions {
        split: bool,
        units: Option<Units>,
        fix_units: bool,
        quantities_in_names: bool,
        prefer_drawings: bool,
    });
    assert!(!split && units.is_none() && !fix_units && !quantities_in_names && !prefer_drawings);

    let shop = Shop::new();
    shop.write("pair.stl", stl(&two_bodies()));
    assert_eq!(shop.parts("pair.stl").len(), 1);
    assert_eq!(read(&shop, "pair.stl", |options| options.split = true).parts.len(), 2);

    let scaled = read(&shop, "cube.stl", |options| options.units = Some(Units::Centimetres));
    assert_all_near(&size(&scaled.parts[0]), &[200.; 3]);

    shop.write("inch.stl", stl(&cuboid([1.; 3])));
    let doubted = read(&shop, "inch.stl", |_| ());
    assert_all_near(&size(&doubted.parts[0]), &[1.; 3]);
    assert!(!doubted.warnings.is_empty());
    let fixed = read(&shop, "inch.stl", |options| options.fix_units = true);
    assert_all_near(&size(&fixed.parts[0]), &[25.4; 3]);

    shop.write("clip_x4.stl", shop.bytes("bar.stl"));
    assert_eq!(shop.parts("clip_x4.stl")[0].quantity, 1);
    let counted = read(&shop, "clip_x4.stl", |options| options.quantities_in_names = true);
    assert_eq!(counted.parts[0].quantity, 4);

    shop.write("both/cube.stl", shop.bytes("cube.stl"));
    shop.write("both/tag.dxf", shop.bytes("tag.dxf"));
    assert_eq!(shop.parts("both")[0].name, "cube");
    assert_eq!(read(&shop, "both", |options| options.prefer_drawings = true).parts[0].name, "tag");
}

#[test]
fn units_have_a_length_and_a_text_form() {
    let units = [
        (Units::Millimetres, "mm", 1.),
        (Units::Centimetres, "cm", 10.),
        (Units::Metres, "m", 1000.),
        (Units::Inches, "in", 25.4),
    ];
    for (unit, word, length) in units {
        assert_eq!(unit.millimetres(), length);
        assert_eq!(unit.to_string(), word);
        assert_eq!(word.parse(), Ok(unit));
    }
    assert_eq!(HashSet::from(units.map(|(unit, ..)| unit)).len(), 4);
    assert!("nonsense".parse::<Units>().is_err());
}

#[test]
fn tiny_parts_are_suspected_of_another_unit() {
    let suspected = |mesh: Mesh| {
        let mut part = Part::new("part", mesh);
        part.source = "part.stl".into();
        suspected_units(&part)
    };
    assert_eq!(suspected(cuboid([0.05; 3])), Some(Units::Metres));
    assert_eq!(suspected(cuboid([2.; 3])), Some(Units::Inches));
    assert_eq!(suspected(cuboid([20.; 3])), None);
}

#[test]
fn an_error_names_the_file_and_the_line() {
    let shop = Shop::new();
    let order = shop.write("order.csv", "file,quantity\ncube.stl,1\nbar.stl,nonsense\n");
    let error = read_inputs(&[&order], &ReadOptions::default()).unwrap_err();
    assert!(error.to_string().contains("order.csv"));
    fields!(error => Error { file: Option<PathBuf>, line: Option<usize>, message: String });
    assert_eq!(file, Some(order));
    assert_eq!(line, Some(3));
    assert!(!message.is_empty());
}

fn every_setting() -> Settings {
    let mut settings = Settings::default();
    settings.printer = Some(Printer::new("Shop", Volume::cuboid(90., 90., 90.)));
    settings.volume = Some(Volume::cuboid(50., 60., 70.));
    settings.gap = Some(3.);
    settings.margin = Some(4.);
    settings.mode = Some(Mode::Stack);
    settings.rotations = Some(Rotations::Six);
    settings.allow_interlock = Some(true);
    settings.max_builds = Some(5);
    settings.max_density = Some(0.25);
    settings.max_layer_area = Some(900.);
    settings.rates = "refresh=20".parse().unwrap();
    settings
}

#[test]
fn open_settings_are_taken_from_the_base() {
    let mut flags = Settings::default();
    flags.gap = Some(1.);
    fields!(flags.over(every_setting()) => Settings {
        printer: Option<Printer>,
        volume: Option<Volume>,
        gap: Option<f64>,
        margin: Option<f64>,
        mode: Option<Mode>,
        rotations: Option<Rotations>,
        allow_interlock: Option<bool>,
        max_builds: Option<usize>,
        max_density: Option<f64>,
        max_layer_area: Option<f64>,
        rates: Rates,
    });
    assert_eq!(printer, every_setting().printer);
    assert_eq!(volume, Some(Volume::cuboid(50., 60., 70.)));
    assert_eq!([gap, margin], [Some(1.), Some(4.)]);
    assert_eq!(mode, Some(Mode::Stack));
    assert_eq!(rotations, Some(Rotations::Six));
    assert_eq!(allow_interlock, Some(true));
    assert_eq!(max_builds, Some(5));
    assert_eq!([max_density, max_layer_area], [Some(0.25), Some(900.)]);
    assert_eq!(rates, every_setting().rates);
}

#[test]
fn settings_make_a_job() {
    let shop = Shop::new();
    let job = every_setting().job(shop.parts("cube.stl")).unwrap();
    assert_eq!(job.parts[0].name, "cube");
    assert_eq!(job.volume, Volume::cuboid(50., 60., 70.));
    assert_eq!([job.gap, job.margin], [3., 4.]);
    assert_eq!(job.mode, Mode::Stack);
    assert_eq!(job.rotations, Some(Rotations::Six));
    assert!(job.allow_interlock);
    assert_eq!(job.max_builds, Some(5));
    assert_eq!([job.max_density, job.max_layer_area], [Some(0.25), Some(900.)]);

    let mut stock = Settings::default();
    assert!(stock.clone().job(shop.parts("cube.stl")).is_err());
    stock.volume = Some(Volume::strip(50.));
    assert_eq!(stock.job(shop.parts("tag.dxf")).unwrap().mode, Mode::Sheet);
}

#[test]
fn overrides_come_first_then_the_job_then_the_printer() {
    let shop = Shop::new();
    let job = r#"(version: 1, volume: "50x50x50", gap: 5, margin: 6, parts: [(file: "cube.stl")])"#;
    shop.write("job.ron", job);
    // It names no process, so nothing is added to its figures.
    let mut printer = Printer::new("Shop", Volume::cuboid(90., 80., 70.));
    printer.gap = 7.;
    printer.margin = 8.;
    printer.mode = Mode::Plate;
    let mut overrides = Settings::default();
    overrides.printer = Some(printer);
    overrides.gap = Some(4.);
    let job = read(&shop, "job.ron", |_| ()).into_job(overrides).unwrap();
    assert_eq!([job.gap, job.margin], [4., 6.]);
    assert_eq!(job.mode, Mode::Plate);
    assert_eq!(job.volume.size(), [90., 80., 70.]);
}
