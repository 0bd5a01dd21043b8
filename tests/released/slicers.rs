//! The hand-off to slicers, in the library and on the command line.

use crate::support::*;
use std::path::{Path, PathBuf};
use voxnest::samples::cuboid;
use voxnest::{Error, Exported, Handoff, Installed, Job, Mode, Part, Plates, Project, Slicer};
use voxnest::{Verified, Volume, export_for};

const _: &[Slicer] = Slicer::ALL;
const _: fn(Slicer, Slicer) -> bool = Slicer::reads_projects_of;
const _: fn() -> Vec<Installed> = Slicer::installed;
const _: fn(Slicer) -> Result<Installed, Error> = Slicer::find;
const _: fn(&Installed, &Path) -> Result<(), Error> = Installed::open;

const _: fn(&Path) -> Result<Project, Error> = Project::read;
const _: fn(&[Part]) -> Result<Option<Project>, Error> = Project::behind;
const _: fn(&Project) -> &Path = Project::path;
const _: fn(&Project) -> Slicer = Project::slicer;
const _: fn(&Project) -> Option<Volume> = Project::volume;
const _: fn(&Project, &Job) -> bool = Project::can_hold;

const _: fn(Slicer) -> Handoff = Handoff::new;
const _: fn(&Handoff, &Path) -> Result<(), Error> = Handoff::check;
const _: fn(&Verified, &Path, &Handoff) -> Result<Exported, Error> = export_for;

const PRINT_SETTINGS: &str = "Metadata/Slic3r_PE.config";
const PRUSA_OBJECTS: &str = "Metadata/Slic3r_PE_model.config";
const BAMBU_OBJECTS: &str = "Metadata/model_settings.config";

/// A PrusaSlicer project with two boxes that overlap, on a bed of 200 × 150 mm.
fn write_project(shop: &Shop) -> PathBuf {
    let items =
        [("one", cuboid([20.; 3]), [50., 50., 0.]), ("two", cuboid([9.; 3]), [65., 50., 0.])];
    let settings = "; bed_shape = 0x0,200x0,200x150,0x150\n; max_print_height = 120\n";
    shop.write("project.3mf", foreign_3mf(&items, &[(PRINT_SETTINGS, settings)]))
}

#[test]
fn there_are_four_slicers_at_least() {
    for slicer in [Slicer::Prusa, Slicer::Orca, Slicer::Bambu, Slicer::Cura] {
        assert!(Slicer::ALL.contains(&slicer));
        assert!(slicer.reads_projects_of(slicer));
        assert!(!slicer.to_string().is_empty());
    }
    assert!(Slicer::Orca.reads_projects_of(Slicer::Bambu));
    assert!(!Slicer::Cura.reads_projects_of(Slicer::Prusa));
}

#[test]
fn a_project_gives_its_slicer_and_its_volume() {
    let shop = Shop::new();
    let path = write_project(&shop);
    let project = Project::read(&path).unwrap();
    assert_eq!(project.path(), path);
    assert_eq!(project.slicer(), Slicer::Prusa);
    assert_eq!(project.volume().unwrap().size(), [200., 150., 120.]);
    assert!(Project::read(&shop.path("cube.stl")).is_err());

    let mut job = Job::new(shop.parts("project.3mf"), project.volume().unwrap());
    assert_eq!(Project::behind(&job.parts).unwrap().unwrap().path(), path);
    assert!(Project::behind(&shop.parts("cube.stl")).unwrap().is_none());
    assert!(!project.can_hold(&job));
    job.mode = Mode::Plate;
    assert!(project.can_hold(&job));
}

#[test]
fn a_handoff_is_checked_and_carries_the_print_settings() {
    fields!(Handoff::new(Slicer::Orca) => Handoff {
        slicer: Slicer,
        project: Option<Project>,
        plates: Option<Plates>,
    });
    assert_eq!(slicer, Slicer::Orca);
    assert!(project.is_none() && plates.is_none());

    let shop = Shop::new();
    let mut handoff = Handoff::new(Slicer::Prusa);
    handoff.project = Some(Project::read(&write_project(&shop)).unwrap());
    assert_eq!(handoff.check(&shop.path("out.3mf")), Ok(()));
    assert!(handoff.check(&shop.path("out.stl")).is_err());
    export_for(&two_builds(), &shop.path("out.3mf"), &handoff).unwrap();
    assert!(shop.has_entry("out-1.3mf", PRINT_SETTINGS));

    handoff.slicer = Slicer::Cura;
    assert!(handoff.check(&shop.path("out.3mf")).is_err());
}

#[test]
fn several_builds_are_plates_or_files() {
    let together = ["out.3mf", "out.3mf"];
    let apart = ["out-1.3mf", "out-2.3mf"];
    let cases = [
        (Slicer::Prusa, None, apart),
        (Slicer::Prusa, Some(Plates::Together), together),
        (Slicer::Orca, None, together),
        (Slicer::Bambu, None, together),
        (Slicer::Bambu, Some(Plates::Apart), apart),
        (Slicer::Cura, None, apart),
    ];
    for (slicer, plates, names) in cases {
        let shop = Shop::new();
        let mut handoff = Handoff::new(slicer);
        handoff.plates = plates;
        let exported = export_for(&two_builds(), &shop.path("out.3mf"), &handoff).unwrap();
        assert_eq!(exported.files, names.map(|name| shop.path(name)));
        assert!(names.iter().all(|name| shop.has(name)));
    }
}

#[test]
fn plates_without_print_settings_get_a_warning() {
    let shop = Shop::new();
    let exported = export_for(&two_builds(), &shop.path("out.3mf"), &Handoff::new(Slicer::Bambu));
    assert!(!exported.unwrap().warnings.is_empty());
}

#[test]
fn the_for_flag_writes_the_slicers_own_form() {
    let shop = Shop::new();
    let job = "cube.stl bar.stl --volume 100x100x100 --mode plate";
    let forms = [("prusa", PRUSA_OBJECTS), ("orca", BAMBU_OBJECTS), ("bambu", BAMBU_OBJECTS)];
    for (slicer, entry) in forms {
        shop.pack(&format!("{job} --for {slicer}"), 0);
        assert!(shop.has_entry("out.3mf", entry), "{slicer}");
    }
    // One group.
    shop.pack(&format!("{job} --for cura"), 0);
    assert_eq!(shop.copies("out.3mf").len(), 1);

    shop.pack(job, 0);
    let default = shop.bytes("out.3mf");
    shop.pack(&format!("{job} --for generic"), 0);
    assert!(shop.bytes("out.3mf") == default);
}

#[test]
fn the_plates_flag_chooses_the_files() {
    let shop = Shop::new();
    let job = "cube.stl --copies 2 --volume 36x36x30";
    let apart = shop.pack(&format!("{job} --for bambu --plates apart"), 0);
    assert_eq!(apart["builds"][1]["file"], "out-2.3mf");
    let together = shop.pack(&format!("{job} --for prusa --plates together"), 0);
    assert_eq!(together["builds"][1]["file"], "out.3mf");
}

#[test]
fn a_project_stands_in_for_the_printer() {
    let shop = Shop::new();
    write_project(&shop);
    for (inputs, copies) in [("cube.stl --settings-from project.3mf", 1), ("project.3mf", 2)] {
        let report = shop.pack(inputs, 0);
        assert_eq!(report["volume"], "200x150x120");
        assert_eq!(report["mode"], "plate");
        assert!(shop.has_entry("out.3mf", PRINT_SETTINGS));
        assert_eq!(shop.copies("out.3mf").len(), copies);
    }
    shop.run("verify out.3mf --volume 200x150x120 --mode plate").exits(0);
}

/// With a script in the slicer's place.
#[cfg(unix)]
mod opening {
    use super::*;
    use std::fs;
    use std::os::unix::fs::PermissionsExt;
    use std::process::Command;

    const VARIABLES: [(Slicer, &str); 4] = [
        (Slicer::Prusa, "VOXNEST_PRUSA"),
        (Slicer::Orca, "VOXNEST_ORCA"),
        (Slicer::Bambu, "VOXNEST_BAMBU"),
        (Slicer::Cura, "VOXNEST_CURA"),
    ];

    /// It writes its arguments to a named pipe beside it, so that waiting for it needs no clock.
    fn install(shop: &Shop) -> PathBuf {
        let text = shop.write("slicer.txt", "#!/bin/sh\nprintf '%s\\n' \"$@\" >\"$0.told\"\n");
        let program = shop.path("slicer");
        // A file that this process has written may be too busy to run while other tests fork.
        Run::of(Command::new("cp").arg(text).arg(&program)).exits(0);
        fs::set_permissions(&program, fs::Permissions::from_mode(0o755)).unwrap();
        Run::of(Command::new("mkfifo").arg(program.with_extension("told"))).exits(0);
        program
    }

    #[track_caller]
    fn assert_opened(program: &Path, file: &Path) {
        let told = fs::read_to_string(program.with_extension("told")).unwrap();
        let is_file = |word| fs::canonicalize(word).ok() == Some(file.canonicalize().unwrap());
        assert!(told.lines().any(is_file), "{told}");
    }

    #[test]
    fn a_variable_names_each_slicer() {
        let shop = Shop::new();
        let script = install(&shop);
        let variables = VARIABLES.map(|(_, variable)| (variable, script.clone()));
        if !is_rerun_with("slicers::opening::a_variable_names_each_slicer", &variables) {
            return;
        }
        for (wanted, variable) in VARIABLES {
            let installed = wanted.find().unwrap();
            assert!(Slicer::installed().contains(&installed));
            fields!(installed.clone() => Installed { slicer: Slicer, program: PathBuf });
            assert_eq!(slicer, wanted);
            let named = std::env::var_os(variable).unwrap();
            assert_eq!(program.canonicalize().unwrap(), fs::canonicalize(named).unwrap());
            installed.open(&shop.path("cube.stl")).unwrap();
            assert_opened(&program, &shop.path("cube.stl"));
        }
    }

    #[test]
    fn the_open_flag_starts_the_slicer_on_the_result() {
        let shop = Shop::new();
        let script = install(&shop);
        let line = "pack cube.stl --volume 90x90x90 --strategy greedy --open -o out.3mf";
        for (flag, variable) in [("", "VOXNEST_PRUSA"), ("--for orca", "VOXNEST_ORCA")] {
            Run::of(shop.command(&format!("{line} {flag}")).env(variable, &script)).exits(0);
            assert_opened(&script, &shop.path("out.3mf"));
        }
    }
}
