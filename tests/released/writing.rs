//! Writing builds, reports and jobs.

use crate::support::*;
use serde_json::json;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use voxnest::{Error, Exported, Job, Mode, Rates, ReadOptions, Report, Verified};
use voxnest::{check_export, check_export_parts, check_output, check_report};
use voxnest::{export, export_parts, write_job, write_job_with_rates, write_report};

const _: fn(&Verified, &Path) -> Result<Exported, Error> = export;
const _: fn(&Verified, &Path) -> Result<Vec<PathBuf>, Error> = export_parts;
const _: fn(&Report, &Path) -> Result<(), Error> = write_report;
const _: fn(&Job, &Path) -> Result<(), Error> = write_job;
const _: fn(&Job, &Rates, &Path) -> Result<(), Error> = write_job_with_rates;
const _: fn(&Path, &[PathBuf]) -> Result<(), Error> = check_output;
const _: fn(&Path, &[PathBuf]) -> Result<(), Error> = check_export;
const _: fn(&Path, &[PathBuf]) -> Result<(), Error> = check_export_parts;
const _: fn(&Path, &[PathBuf]) -> Result<(), Error> = check_report;
const _: for<'a> fn(&'a Verified, &'a [PathBuf], f64) -> Report<'a> =
    |verified, files, seconds| Report::new(verified, files, seconds);
const _: fn(&mut Rates, &str, f64) -> Result<(), String> = Rates::set;
const _: fn(Rates, Rates) -> Rates = Rates::over;

#[test]
fn a_build_is_exported_where_it_was_packed() {
    let shop = Shop::new();
    let verified = voxnest::verify(cubes_at(&[[5., 6., 0.], [25., 6., 0.]])).unwrap();
    for name in ["out.3mf", "out.stl"] {
        assert_eq!(export(&verified, &shop.path(name)).unwrap().files, [shop.path(name)]);
    }
    let copies = shop.copies("out.3mf");
    assert_eq!(copies.len(), 2);
    assert!(placed(verified.packing(), 0).iter().all(|copy| twin(copy, &copies).is_some()));
    let whole = shop.parts("out.stl").remove(0);
    assert_eq!(whole.mesh.bounds_at(&whole.frame), block([5., 6., 0.], [35., 16., 10.]));
    assert_near(whole.mesh.volume(), 2000.);
}

#[test]
fn several_builds_are_numbered_and_older_ones_are_stale() {
    let shop = Shop::new();
    let numbered = [shop.path("out-1.3mf"), shop.path("out-2.3mf")];
    assert_eq!(export(&two_builds(), &shop.path("out.3mf")).unwrap().files, numbered);

    let one_build = voxnest::verify(cubes_at(&[[0.; 3]])).unwrap();
    fields!(export(&one_build, &shop.path("out.3mf")).unwrap() => Exported {
        files: Vec<PathBuf>,
        stale: Vec<PathBuf>,
        warnings: Vec<String>,
    });
    assert_eq!(files, [shop.path("out.3mf")]);
    assert!(numbered.iter().all(|file| stale.contains(file) && file.exists()));
}

#[test]
fn each_copy_is_exported_as_a_file() {
    let shop = Shop::new();
    let files = export_parts(&two_builds(), &shop.path("each")).unwrap();
    assert_eq!(files.len(), 2);
    for (file, folder) in files.iter().zip(["each/build-1", "each/build-2"]) {
        assert_eq!(file.parent().unwrap(), shop.path(folder));
        let part = shop.parts(&format!("{folder}/001-cube.stl")).remove(0);
        assert_eq!(part.mesh.bounds_at(&part.frame).min, [5., 6., 0.]);
    }
}

#[test]
fn outputs_are_checked_without_being_written() {
    let shop = Shop::new();
    let checks: [(fn(&Path, &[PathBuf]) -> Result<(), Error>, &str); 3] =
        [(check_output, "any.txt"), (check_export, "out.3mf"), (check_report, "report.json")];
    for (check, name) in checks {
        assert_eq!(check(&shop.path(name), &[shop.path("cube.stl")]), Ok(()));
        assert!(!shop.has(name));
        let input = shop.write(name, "an input");
        assert!(check(&shop.path(name), &[input]).is_err());
    }
    assert!(check_export(&shop.path("out.nonsense"), &[]).is_err());
    assert!(check_report(&shop.path("out.nonsense"), &[]).is_err());

    assert_eq!(check_export_parts(&shop.path("each"), &[]), Ok(()));
    assert!(check_export_parts(&shop.path("each"), &[shop.path("each/out.3mf")]).is_err());
    shop.write("each/letter.txt", "not a part");
    assert!(check_export_parts(&shop.path("each"), &[]).is_err());
}

#[test]
fn a_report_is_written_by_its_extension() {
    let shop = Shop::new();
    let result = two_builds();
    let paths = [PathBuf::from("first.3mf"), PathBuf::from("second.3mf")];
    let report = Report::new(&result, &paths, 1.5);
    for name in ["report.json", "report.html", "report.csv"] {
        write_report(&report, &shop.path(name)).unwrap();
        assert!(shop.text(name).contains("second.3mf"), "{name}");
    }
    assert_eq!(shop.json("report.json")["seconds"], 1.5);

    fields!(report => Report {
        verified: &Verified,
        files: &[PathBuf],
        seconds: f64,
        rates: Rates,
    });
    assert_eq!(verified.packing().builds.len(), 2);
    assert_eq!(files, paths);
    assert_eq!(seconds, 1.5);
    assert_eq!(rates, Rates::default());
}

#[test]
fn rates_are_a_map_of_the_figures_that_were_set() {
    let mut rates = Rates::default();
    rates.set("refresh", 20.).unwrap();
    rates.set("material_price", 62.5).unwrap();
    assert!(rates.set("nonsense", 1.).is_err());
    assert_eq!("refresh=20,material_price=62.5".parse(), Ok(rates.clone()));

    let map = BTreeMap::from([("material_price".to_owned(), 62.5), ("refresh".to_owned(), 20.)]);
    assert_eq!(BTreeMap::from(rates.clone()), map);
    assert_eq!(Rates::try_from(map), Ok(rates.clone()));
    let stored = json!({ "material_price": 62.5, "refresh": 20. });
    assert_eq!(serde_json::to_value(&rates).unwrap(), stored);
    assert_eq!(serde_json::from_value::<Rates>(stored).unwrap(), rates);

    let later: Rates = "refresh=40".parse().unwrap();
    assert_eq!("refresh=40,material_price=62.5".parse(), Ok(later.over(rates)));
}

#[test]
fn each_mode_lists_its_rates() {
    let solid = "part_density layer layer_time build_speed setup_time material_price machine_price";
    let modes = [
        (Mode::Stack, solid),
        (Mode::Stack, "powder_density refresh"),
        (Mode::Plate, solid),
        (Mode::Sheet, "cut_speed pierce_time setup_time stock_price machine_price"),
    ];
    for (mode, names) in modes {
        for wanted in names.split(' ') {
            let mut rates = Rates::default();
            rates.set(wanted, 0.75).unwrap();
            let listed: Vec<([&'static str; 3], f64)> = rates.list(mode).collect();
            let found = listed.iter().find(|([name, ..], _)| *name == wanted);
            let ([_, meaning, unit], value) = found.unwrap();
            assert!(!meaning.is_empty() && !unit.is_empty());
            assert_eq!(*value, 0.75);
        }
    }
}

#[test]
fn a_written_job_reads_back() {
    let shop = Shop::new();
    // Its mesh is in no file, so that must be saved too.
    let mut job = cubes_at(&[[0.; 3]; 3]).job;
    job.gap = 3.5;
    write_job(&job, &shop.path("plain.ron")).unwrap();
    let read = shop.job("plain.ron");
    assert_eq!(read.volume, job.volume);
    assert_eq!(read.gap, 3.5);
    assert_eq!(read.parts[0].name, "cube");
    assert_eq!(read.parts[0].quantity, 3);
    assert_near(read.parts[0].mesh.volume(), 1000.);

    let rates: Rates = "refresh=20".parse().unwrap();
    write_job_with_rates(&job, &rates, &shop.path("rated.ron")).unwrap();
    let inputs = voxnest::read_inputs(&[shop.path("rated.ron")], &ReadOptions::default()).unwrap();
    assert_eq!(inputs.settings.rates, rates);
}
