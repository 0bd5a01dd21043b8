//! The hand-off to slicers.

use crate::support::*;
use voxnest::samples::cuboid;

const PRINT_SETTINGS: &str = "Metadata/Slic3r_PE.config";
const PRUSA_OBJECTS: &str = "Metadata/Slic3r_PE_model.config";
const BAMBU_OBJECTS: &str = "Metadata/model_settings.config";

/// A PrusaSlicer project with two boxes that overlap, on a bed of 200 × 150 mm.
fn write_project(shop: &Shop) {
    let items =
        [("one", cuboid([20.; 3]), [50., 50., 0.]), ("two", cuboid([9.; 3]), [65., 50., 0.])];
    let settings = "; bed_shape = 0x0,200x0,200x150,0x150\n; max_print_height = 120\n";
    shop.write("project.3mf", foreign_3mf(&items, &[(PRINT_SETTINGS, settings)]));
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
    assert_eq!(shop.parts("out.3mf").len(), 1);

    shop.pack(job, 0);
    let default = shop.bytes("out.3mf");
    shop.pack(&format!("{job} --for generic"), 0);
    assert!(shop.bytes("out.3mf") == default);
}

#[test]
fn the_plates_flag_chooses_the_files() {
    let shop = Shop::new();
    let job = "cube.stl --copies 2 --volume 36x36x30";
    let (together, apart) = (["out.3mf", "out.3mf"], ["out-1.3mf", "out-2.3mf"]);
    let cases = [
        ("prusa", apart),
        ("prusa --plates together", together),
        ("orca", together),
        ("bambu", together),
        ("bambu --plates apart", apart),
        ("cura", apart),
    ];
    for (flags, files) in cases {
        let report = shop.pack(&format!("{job} --for {flags}"), 0);
        assert_eq!([0, 1].map(|build| text(&report["builds"][build]["file"])), files, "{flags}");
    }
    // Bambu Studio shows plates only in a file with print settings.
    assert!(!list(&shop.pack(&format!("{job} --for bambu"), 0)["warnings"]).is_empty());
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
    use std::path::{Path, PathBuf};
    use std::process::Command;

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
    fn the_open_flag_starts_the_slicer_on_the_result() {
        let shop = Shop::new();
        let script = install(&shop);
        let line = "pack cube.stl --volume 90x90x90 --strategy greedy --open -o out.3mf";
        let cases = [
            ("", "VOXNEST_PRUSA"),
            ("--for orca", "VOXNEST_ORCA"),
            ("--for bambu", "VOXNEST_BAMBU"),
            ("--for cura", "VOXNEST_CURA"),
        ];
        for (flag, variable) in cases {
            Run::of(shop.command(&format!("{line} {flag}")).env(variable, &script)).exits(0);
            assert_opened(&script, &shop.path("out.3mf"));
        }
    }
}
