//! What differs on Windows: open files, drive letters and the console.

use crate::support::*;
use std::fs::{self, File};
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;

/// As Excel and most slicers open a file: others may only read it.
fn hold(path: &Path) -> File {
    const FILE_SHARE_READ: u32 = 1;
    File::options().read(true).share_mode(FILE_SHARE_READ).open(path).unwrap()
}

#[test]
fn an_output_that_is_open_elsewhere_is_refused_before_the_search() {
    let shop = Shop::new();
    let line = "cube.stl --volume 50x50x50 -o out.3mf --report picks.csv --stl-per-part each";
    shop.pack(line).exits(0);
    shop.write("out-2.3mf", "of an earlier run with two builds");
    for name in ["out.3mf", "out-2.3mf", "picks.csv", "each/001-cube.stl"] {
        let old = shop.read(name);
        let _held = hold(&shop.path(name));
        let run = shop.pack(&format!("bar.stl {line} --progress json")).exits(1);
        assert!(!run.out.contains("\"progress\""), "{}", run.out);
        run.complains(name.split('/').next().unwrap()).complains("open in another program");
        assert_eq!(shop.read(name), old);
    }
    let _input = hold(&shop.path("cube.stl"));
    shop.pack(line).exits(0);
}

#[test]
fn full_paths_wildcards_and_any_letters_work() {
    let shop = Shop::new();
    shop.write("Teile größer/деталь 部品.stl", stl([10.; 3]));
    let folder = shop.path("Teile größer");
    let part = folder.join("деталь 部品.stl");
    shop.write("order.csv", format!("file,quantity\n{},2", part.display()));
    let output = folder.join("сборка 🙂.3mf");
    let pack = |input: &Path, output: &Path| {
        Run::of(shop.command("pack --volume 50x50x50 --effort 1 -o").arg(output).arg(input))
    };
    for input in [&part, &folder.join("*.STL"), &part.canonicalize().unwrap()] {
        pack(input, &output).exits(0).says("сборка 🙂.3mf");
    }
    pack(Path::new(r".\order.csv"), &output).exits(0);
    assert_eq!(boxes_of(&shop, "Teile größer/сборка 🙂.3mf", "деталь 部品").len(), 2);
    pack(&shop.path("cube.stl"), Path::new("CUBE.STL")).exits(1).complains("also an input");
}

#[test]
fn a_job_finds_its_parts_on_another_drive() {
    let shop = Shop::new();
    let own = shop.path("").to_string_lossy().chars().next();
    let others = ('C'..='F').filter(|letter| Some(*letter) != own);
    let mut folders = others.filter_map(|letter| tempfile::tempdir_in(format!(r"{letter}:\")).ok());
    let Some(elsewhere) = folders.next() else {
        println!("skipped: there is no second drive");
        return;
    };
    let part = elsewhere.path().join("größe.stl");
    fs::write(&part, stl([10.; 3])).unwrap();
    let mut save = shop.command("pack --volume 50x50x50 --effort 1 -o a.3mf --save-job job.ron");
    Run::of(save.arg(&part)).exits(0);
    assert_eq!(shop.pack("job.ron -o b.3mf").exits(0).err, "");
    assert_eq!(boxes_of(&shop, "b.3mf", "größe").len(), 1);
}

#[cfg(all(feature = "app", feature = "launcher"))]
#[test]
fn the_launcher_has_no_console_and_opens_the_app() {
    const WINDOWED: u8 = 2;
    const CONSOLE: u8 = 3;
    let subsystem = |program: &str| {
        let bytes = fs::read(program).unwrap();
        let header = u32::from_le_bytes(*bytes[0x3c..].first_chunk().unwrap());
        bytes[header as usize + 92]
    };
    let launcher = env!("CARGO_BIN_EXE_voxnest-app");
    assert_eq!(subsystem(launcher), WINDOWED);
    assert_eq!(subsystem(env!("CARGO_BIN_EXE_voxnest")), CONSOLE);

    let shop = Shop::new();
    shop.pack("cube.stl bar.stl --volume 70x30x30 --mode plate -o out.3mf").exits(0);
    // First without the launcher, which would wait for someone to read an error.
    shop.run("view out.3mf --screenshot first.png").exits(0);
    let mut view = std::process::Command::new(launcher);
    view.args(["view", "out.3mf", "--screenshot", "вид 1.png"]).current_dir(shop.path(""));
    Run::of(&mut view).exits(0);

    let picture = std::io::Cursor::new(shop.read("вид 1.png"));
    let mut reader = png::Decoder::new(picture).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    let pixels = pixels.as_chunks::<3>().0;
    let orange = pixels.iter().filter(|[red, _, blue]| red.saturating_sub(*blue) > 60).count();
    assert!(orange > pixels.len() / 200, "{orange} of {} pixels are a part's", pixels.len());
}
