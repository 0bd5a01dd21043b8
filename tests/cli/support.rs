//! A scratch folder to run the binary in.

use serde_json::Value;
use std::fs;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use voxnest::samples::cuboid;
use voxnest::{Bounds, Build, Packing};

pub const MODEL: &str = "3D/3dmodel.model";
/// The record of a file that is written for a slicer.
pub const RECORD: &str = "Metadata/voxnest.config";

pub struct Shop(tempfile::TempDir);

pub struct Run {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Shop {
    /// With `cube.stl`, 20 mm wide, and `bar.stl`, 40 × 10 × 5 mm.
    pub fn new() -> Self {
        let shop = Self(tempfile::tempdir().unwrap());
        shop.write("cube.stl", stl([20.; 3]));
        shop.write("bar.stl", stl([40., 10., 5.]));
        shop
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    /// The first build of a 3MF.
    pub fn stored(&self, name: &str) -> Packing {
        let build = voxnest::read_builds(&self.path(name)).unwrap().remove(0);
        Packing::new(build.job, vec![Build::new(build.copies)])
    }

    /// Copies a 3MF with one entry changed. If `change` gives `None`, the entry is left out.
    pub fn edit(&self, from: &str, to: &str, entry: &str, change: impl Fn(&str) -> Option<String>) {
        let mut archive = zip::ZipArchive::new(Cursor::new(self.read(from))).unwrap();
        let mut copy = zip::ZipWriter::new(Cursor::new(Vec::new()));
        let target = archive.index_for_name(entry).unwrap();
        for index in (0..archive.len()).filter(|index| *index != target) {
            copy.raw_copy_file(archive.by_index_raw(index).unwrap()).unwrap();
        }
        let old = std::io::read_to_string(archive.by_index(target).unwrap()).unwrap();
        if let Some(new) = change(&old) {
            assert_ne!(new, old, "the edit changes nothing");
            copy.start_file(entry, zip::write::SimpleFileOptions::default()).unwrap();
            copy.write_all(new.as_bytes()).unwrap();
        }
        self.write(to, copy.finish().unwrap().into_inner());
    }

    /// The binary, with the words of `line` as its arguments.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_voxnest"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command.env("VOXNEST_PRINTERS", self.path("printers"));
        command
    }

    pub fn run(&self, line: &str) -> Run {
        Run::of(&mut self.command(line))
    }

    /// One greedy pass, with a report in `report.json`.
    pub fn pack(&self, line: &str) -> Run {
        self.run(&format!("pack {line} --strategy greedy --report report.json"))
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.out, self.err);
        self
    }

    /// What `--progress json` wrote.
    pub fn events(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.out.contains(words), "{:?} lacks {words:?}", self.out);
        self
    }

    #[track_caller]
    pub fn complains(self, words: &str) -> Self {
        assert!(self.err.contains(words), "{:?} lacks {words:?}", self.err);
        self
    }
}

pub fn stl(size: [f64; 3]) -> String {
    stl_of(&box_triangles(size))
}

pub fn box_triangles(size: [f64; 3]) -> Vec<[[f64; 3]; 3]> {
    let mesh = cuboid(size);
    let point = |index: u32| mesh.vertices()[index as usize].map(f64::from);
    mesh.triangles().iter().map(|corners| corners.map(point)).collect()
}

pub fn stl_of(triangles: &[[[f64; 3]; 3]]) -> String {
    let mut text = String::from("solid\n");
    for corners in triangles {
        text += "facet normal 0 0 0\nouter loop\n";
        for [x, y, z] in corners {
            text += &format!("vertex {x} {y} {z}\n");
        }
        text += "endloop\nendfacet\n";
    }
    text + "endsolid\n"
}

/// Where the copies with this name lie in a 3MF.
pub fn boxes_of(shop: &Shop, build: &str, name: &str) -> Vec<Bounds> {
    let Packing { job, builds, .. } = shop.stored(build);
    let named = builds[0].placements.iter().filter(|copy| job.parts[copy.part].name == name);
    named.map(|copy| job.parts[copy.part].mesh.bounds_at(&copy.transform)).collect()
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// A path in the test data that is kept beside the repository. See `build.rs`.
pub fn shared(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(name);
    assert!(path.exists(), "{} is absent", path.display());
    path
}
