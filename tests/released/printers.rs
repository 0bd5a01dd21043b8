//! Printer profiles: the built-in names, the user's own, and a stored one.

use crate::support::*;
use std::path::Path;
use voxnest::{Mode, Printer, Volume, printers};

/// Jobs and scripts name these. Their figures may be corrected.
const BUILT_IN: [&str; 24] = [
    "bambu-a1",
    "bambu-x1c",
    "creality-ender-3",
    "elegoo-mars-4-ultra",
    "elegoo-saturn-4-ultra",
    "eos-p110",
    "eos-p396",
    "eos-p770",
    "flsun-qqs-pro",
    "formlabs-form-4",
    "formlabs-fuse-1-plus",
    "hp-4200",
    "hp-5200",
    "hp-580",
    "prusa-core-one",
    "prusa-mini",
    "prusa-mk3s",
    "prusa-mk4",
    "prusa-xl",
    "sinterit-lisa-x",
    "sintratec-s2",
    "stratasys-h350",
    "voron-2.4-300",
    "voron-2.4-350",
];

fn in_file(path: &Path) -> Printer {
    printers::find(path.to_str().unwrap()).unwrap()
}

#[test]
fn every_built_in_printer_is_found() {
    let shop = Shop::new();
    let no_profiles = [("VOXNEST_PRINTERS", shop.path("printers"))];
    if !is_rerun_with("printers::every_built_in_printer_is_found", &no_profiles) {
        return;
    }
    let (all, errors) = printers::all();
    assert_eq!(errors, []);
    for id in BUILT_IN {
        let printer = printers::find(id).unwrap();
        assert_eq!(printer.id, id);
        assert!(all.contains(&printer), "{id}");
    }
    let documented =
        [("fuse-1+", "formlabs-fuse-1-plus"), ("MK4", "prusa-mk4"), ("EOS P 396", "eos-p396")];
    for (name, id) in documented {
        assert_eq!(printers::find(name).unwrap().id, id);
    }
    assert!(printers::find("nonsense").is_err());
}

#[test]
fn the_users_profiles_join_and_replace_the_built_in_ones() {
    let shop = Shop::new();
    let own_folder = [("VOXNEST_PRINTERS", shop.path("printers"))];
    if !is_rerun_with(
        "printers::the_users_profiles_join_and_replace_the_built_in_ones",
        &own_folder,
    ) {
        return;
    }
    let folder = printers::user_folder().unwrap();
    // Before anything is written, so that it cannot reach the tester's real folder.
    assert_eq!(Some(folder.as_os_str()), std::env::var_os("VOXNEST_PRINTERS").as_deref());
    for name in ["Shop SLS", "HP 4200"] {
        let printer = Printer::new(name, Volume::cuboid(11., 22., 33.));
        printers::write(&printer, &folder).unwrap();
        assert_eq!(printers::find(&printer.id), Ok(printer));
    }
    std::fs::write(folder.join("broken.ron"), "nonsense").unwrap();
    let (all, errors) = printers::all();
    let own = all.iter().filter(|printer| printer.volume.height == 33.);
    assert_eq!(own.map(|printer| &printer.id).collect::<Vec<_>>(), ["hp-4200", "shop-sls"]);
    assert_eq!(errors.len(), 1);
}

#[test]
fn a_stored_profile_opens_whole() {
    let shop = Shop::with_fixtures();
    let printer = in_file(&shop.path("shop-resin.ron"));
    printers::write(&printer, &shop.path("again")).unwrap();
    assert_eq!(in_file(&shop.path("again/shop-resin.ron")), printer);
    let Printer { id, name, process, volume, mode, gap, margin, shrinkage, sources, notes, .. } =
        printer;
    assert_eq!([id, name, process], ["shop-resin", "Shop Resin", "resin"]);
    assert_eq!(volume.to_string(), "d180x210.5");
    assert_eq!(volume.keep_out, [block([80., 0., 0.], [100., 15., 210.5])]);
    assert_eq!(mode, Mode::Plate);
    assert_eq!([gap, margin], [2.5, 1.5]);
    assert_eq!(shrinkage, "Measured before shrinkage.");
    assert_eq!(sources, ["A ruler", "A second ruler"]);
    assert_eq!(notes, "An invented machine.");
}

#[test]
fn a_profile_needs_only_a_version_and_a_volume() {
    let shop = Shop::new();
    let stored = in_file(&shop.write("bare.ron", r#"(version: 1, volume: "200x200x320")"#));
    for printer in [stored, Printer::new("bare", Volume::cuboid(200., 200., 320.))] {
        assert_eq!([printer.id, printer.name], ["bare"; 2]);
        assert_eq!(printer.volume, Volume::cuboid(200., 200., 320.));
        assert_eq!(printer.mode, Mode::Stack);
        assert_eq!([printer.gap, printer.margin], [2., 0.]);
    }
}

#[test]
fn the_command_lists_and_shows_profiles() {
    let shop = Shop::with_fixtures();
    shop.write("printers/mine.ron", shop.bytes("shop-resin.ron"));
    let listed = shop.run("printers").exits(0).out;
    assert!(BUILT_IN.iter().chain(&["mine"]).all(|id| listed.contains(id)), "{listed}");
    assert!(shop.run("printers mine").exits(0).out.contains("A second ruler"));
    assert!(shop.run("printers hp-4200").exits(0).out.contains("4200"));
    shop.run("printers nonsense").exits(1);
}

#[test]
fn the_flag_takes_a_name_or_a_file() {
    let shop = Shop::with_fixtures();
    shop.write("printers/mine.ron", shop.bytes("shop-resin.ron"));
    for printer in ["shop-resin.ron", "mine"] {
        let report = shop.pack(&format!("cube.stl --copies 2 --printer {printer}"), 0);
        assert_eq!(report["mode"], "plate");
        assert!(text(&report["volume"]).starts_with('d'));
        // A profile may keep more room than it states, but never less.
        assert!(number(&report["gap"]) >= 2.5 && number(&report["margin"]) >= 1.5);
        assert!(!list(&report["keep_out"]).is_empty());
        shop.run(&format!("verify out.3mf --printer {printer}")).exits(0);
    }
    assert_eq!(shop.pack("cube.stl --printer hp-4200", 0)["mode"], "stack");
    assert_eq!(shop.pack("cube.stl --printer prusa-mk4", 0)["mode"], "plate");
}
