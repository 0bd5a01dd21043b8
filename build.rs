//! Sets the cfg `has_shared_data` if the outside test data is beside the repository, so that the
//! tests that need it are reported as ignored where it is not. `voxnest-formats` uses this too.

use std::env;
use std::path::PathBuf;

fn main() {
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
