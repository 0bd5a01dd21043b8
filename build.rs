//! Tells the tests whether the outside test data is there, and prepares the program for Windows.
//! `voxnest-formats` uses this too.

#![allow(unexpected_cfgs, reason = "only one of the two packages has the feature `launcher`")]

use std::env;
use std::path::PathBuf;

/// As on Linux, where the readers' limits on depth were chosen. Windows gives 1 MiB.
const MAIN_STACK_BYTES: usize = 8 << 20;

fn main() {
    look_for_shared_data();
    if variable("CARGO_PKG_NAME") == "voxnest" && variable("CARGO_CFG_TARGET_OS") == "windows" {
        let is_msvc = variable("CARGO_CFG_TARGET_ENV") == "msvc";
        let flag = if is_msvc { "/STACK:" } else { "-Wl,--stack," };
        println!("cargo::rustc-link-arg-bins={flag}{MAIN_STACK_BYTES}");
        #[cfg(feature = "launcher")]
        embed_icon();
    }
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

/// Sets the cfg `has_shared_data` if the data is beside the repository, so that the tests that
/// need it are reported as ignored where it is not.
fn look_for_shared_data() {
    println!("cargo::rustc-check-cfg=cfg(has_shared_data)");
    let package = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let root = package.ancestors().find(|folder| folder.join("build.rs").is_file());
    let root = root.unwrap_or(&package);
    println!("cargo::rerun-if-changed={}", root.join("build.rs").display());
    let landmark = root.join("../shared/judge/judge");
    // Watching a missing file would rebuild on every run, so data that comes later is not noticed.
    if landmark.is_file() {
        println!("cargo::rustc-cfg=has_shared_data");
        println!("cargo::rerun-if-changed={}", landmark.display());
    }
}

#[cfg(feature = "launcher")]
fn embed_icon() {
    const ICON: &str = "assets/desktop/voxnest.ico";
    println!("cargo::rerun-if-changed={ICON}");
    if let Err(cause) = winresource::WindowsResource::new().set_icon(ICON).compile() {
        println!("cargo::error=the icon cannot be embedded: {cause}; install windres or rc.exe");
    }
}
