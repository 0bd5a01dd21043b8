//! The app's real window, on a virtual display.

#[cfg(target_os = "linux")]
mod plates;
#[cfg(target_os = "linux")]
mod wayland;
#[cfg(target_os = "linux")]
mod window;
#[cfg(target_os = "linux")]
mod workbench;

use crate::support::{Run, Shop};

#[cfg(target_os = "linux")]
#[test]
fn a_screenshot_shows_the_parts() {
    window::require(&["xvfb-run"]);
    let shop = Shop::new();
    shop.pack("cube.stl bar.stl --volume 70x30x30 --mode plate -o out.3mf").exits(0);
    let mut command = std::process::Command::new("xvfb-run");
    command.args(["-a", "-s", "-screen 0 1280x800x24", env!("CARGO_BIN_EXE_voxnest")]);
    command.args(["view", "out.3mf", "--screenshot", "out.png"]).current_dir(shop.path(""));
    // Without this folder, Mesa complains on standard error.
    let run = Run::of(command.env("XDG_RUNTIME_DIR", shop.path("")).env_remove("WAYLAND_DISPLAY"))
        .exits(0);
    assert_eq!(run.out + &run.err, "");

    let mut reader =
        png::Decoder::new(std::io::Cursor::new(shop.read("out.png"))).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    // The middle of the window, clear of the panels and their swatches.
    let (width, height) = (frame.width as usize, frame.height as usize);
    let rows = pixels.as_chunks::<3>().0.chunks(width).take(height * 7 / 8).skip(height / 4);
    let view: Vec<_> = rows.flat_map(|row| &row[width / 4..width * 3 / 4]).collect();
    let share = |more: usize, less: usize| {
        let tinted = view.iter().filter(|rgb| rgb[more].saturating_sub(rgb[less]) > 60);
        tinted.count() as f64 / view.len() as f64
    };
    let (blue, orange) = (share(2, 0), share(0, 2));
    assert!(blue > 0.02 && orange > 0.02, "{blue} of the view is blue, and {orange} orange");
}

#[test]
fn what_stands_in_the_way_of_a_window_is_named() {
    let shop = Shop::new();
    shop.pack("cube.stl --volume 50x50x50 -o out.3mf").exits(0);
    let run = |line| {
        Run::of(shop.command(line).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY")).exits(1)
    };
    run("view missing.3mf").complains("missing.3mf");
    run("view out.3mf --screenshot nowhere/out.png").complains("nowhere");
    run("view out.3mf --screenshot out.jpg").complains(".png");
    if cfg!(target_os = "linux") {
        run("cube.stl").complains("no display").complains("voxnest pack");
        let mut absent = shop.command("cube.stl");
        absent.env("XDG_RUNTIME_DIR", shop.path("")).env("WAYLAND_DISPLAY", "absent");
        Run::of(&mut absent).exits(1).complains("WAYLAND_DISPLAY");
    }
}
