//! The modules use one another in one direction only.

use std::path::{Path, PathBuf};

const LAYERS: [&str; 9] =
    ["random", "tuning", "geometry", "problem", "verify", "grid", "contact", "search", "api"];

fn sources(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

#[test]
fn each_module_uses_only_those_before_it() {
    for (rank, layer) in LAYERS.into_iter().enumerate() {
        let files = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer));
        for file in files.iter().filter(|file| !file.ends_with("tests.rs")) {
            let text = std::fs::read_to_string(file).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            let code = code.filter(|line| !line.trim_start().starts_with("//"));
            for path in code.flat_map(|line| line.split("crate::").skip(1)) {
                let used = path.split([':', ';', ')']).next().unwrap();
                assert!(LAYERS[..=rank].contains(&used), "{} uses {used}", file.display());
            }
        }
    }
}
