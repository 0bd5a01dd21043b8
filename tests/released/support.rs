//! A scratch folder to work in, small inputs, and comparisons that forgive rounding.

use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use voxnest::samples::cuboid;
use voxnest::{Bounds, Build, Job, Mesh, Packing, Part, Placement};
use voxnest::{ReadOptions, Settings, Transform, Volume};

/// Wider than the single precision of files and the verifier's tolerance.
pub const SLACK: f64 = 1e-3;

pub struct Shop(tempfile::TempDir);

impl Shop {
    /// With `cube.stl`, 20 mm wide, `bar.stl`, 40 × 10 × 5 mm, and `tag.dxf`, 30 × 20 mm.
    pub fn new() -> Self {
        let shop = Self(tempfile::tempdir().unwrap());
        shop.write("cube.stl", stl(&cuboid([20.; 3])));
        shop.write("bar.stl", stl(&cuboid([40., 10., 5.])));
        shop.write("tag.dxf", dxf(&[rectangle([0., 0.], [30., 20.])]));
        shop
    }

    /// With a copy of the fixtures too, so that no test can change them.
    pub fn with_fixtures() -> Self {
        let shop = Self::new();
        let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/fixtures");
        copy_folder(&fixtures, shop.0.path());
        shop
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.bytes(name)).unwrap()
    }

    /// Whether a zip archive has this entry. Its names are not compressed.
    pub fn has_entry(&self, archive: &str, entry: &str) -> bool {
        self.bytes(archive).windows(entry.len()).any(|bytes| bytes == entry.as_bytes())
    }

    pub fn parts(&self, name: &str) -> Vec<Part> {
        voxnest::read_inputs(&[self.path(name)], &ReadOptions::default()).unwrap().parts
    }

    pub fn job(&self, name: &str) -> Job {
        let inputs = voxnest::read_inputs(&[self.path(name)], &ReadOptions::default()).unwrap();
        inputs.into_job(Settings::default()).unwrap()
    }

    /// The copies in a 3MF.
    pub fn copies(&self, name: &str) -> Vec<Placed> {
        placed(&self.stored(name), 0)
    }

    /// The first build of a 3MF.
    pub fn stored(&self, name: &str) -> Packing {
        let build = voxnest::read_builds(&self.path(name)).unwrap().remove(0);
        Packing::new(build.job, vec![Build::new(build.copies)])
    }

    /// The binary. Spaces divide its arguments, except between double quotes.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_voxnest"));
        for (index, piece) in line.split('"').enumerate() {
            match index % 2 {
                0 => command.args(piece.split_whitespace()),
                _ => command.arg(piece),
            };
        }
        command.current_dir(self.0.path()).stdin(Stdio::null());
        // The tester's own profiles must not count.
        command.env("VOXNEST_PRINTERS", self.path("printers"));
        command
    }

    pub fn run(&self, line: &str) -> Run {
        Run::of(&mut self.command(line))
    }

    /// One greedy pass into `out.3mf`. Returns the JSON report.
    #[track_caller]
    pub fn pack(&self, line: &str, status: i32) -> Value {
        self.reported(&format!("pack {line} --strategy greedy -o out.3mf"), status)
    }

    /// One greedy pass into `out.dxf`. Returns the JSON report.
    #[track_caller]
    pub fn nest(&self, line: &str, status: i32) -> Value {
        self.reported(&format!("nest {line} --strategy greedy -o out.dxf"), status)
    }

    #[track_caller]
    pub fn reported(&self, line: &str, status: i32) -> Value {
        // An earlier run's report must not pass for this one's.
        _ = fs::remove_file(self.path("report.json"));
        self.run(&format!("{line} --report report.json")).exits(status);
        self.json("report.json")
    }
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &target);
        } else {
            fs::write(target, fs::read(entry.path()).unwrap()).unwrap();
        }
    }
}

pub struct Run {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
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
}

/// Runs the calling test again in a process of its own, since no test may change the environment
/// of the others. Returns `true` in that process, and `false` once it has passed.
pub fn is_rerun_with(test: &str, variables: &[(&str, PathBuf)]) -> bool {
    const MARK: &str = "RELEASED_TEST_IS_RERUN";
    if std::env::var_os(MARK).is_some() {
        return true;
    }
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", test]).env(MARK, "yes").envs(variables.iter().cloned());
    let run = Run::of(&mut command).exits(0);
    // A wrong name would run nothing, and pass.
    assert!(run.out.contains(" 1 passed"), "{}", run.out);
    false
}

/// One copy in a build.
#[derive(Clone, Debug)]
pub struct Placed {
    pub name: String,
    pub bounds: Bounds,
    pub transform: Transform,
    pub cage: Option<usize>,
}

pub fn placed(packing: &Packing, build: usize) -> Vec<Placed> {
    let describe = |copy: &Placement| {
        let part = &packing.job.parts[copy.part];
        let bounds = part.mesh.bounds_at(&copy.transform);
        Placed { name: part.name.clone(), bounds, transform: copy.transform, cage: copy.cage }
    };
    packing.builds[build].placements.iter().map(describe).collect()
}

/// The copy with the same name in the same place.
pub fn twin<'a>(copy: &Placed, others: &'a [Placed]) -> Option<&'a Placed> {
    let is_twin = |other: &&Placed| {
        other.name == copy.name
            && are_near(&other.bounds.min, &copy.bounds.min)
            && are_near(&other.bounds.max, &copy.bounds.max)
            && (0..3).all(|row| {
                are_near(&other.transform.rows()[row][..3], &copy.transform.rows()[row][..3])
            })
    };
    others.iter().find(is_twin)
}

/// The least distance between any two of the boxes.
pub fn least_gap(boxes: &[Bounds]) -> f64 {
    let mut least = f64::INFINITY;
    for (index, a) in boxes.iter().enumerate() {
        for b in &boxes[..index] {
            let apart = |i: usize| (a.min[i] - b.max[i]).max(b.min[i] - a.max[i]).max(0.);
            least = least.min(apart(0).hypot(apart(1)).hypot(apart(2)));
        }
    }
    least
}

pub fn are_near(found: &[f64], wanted: &[f64]) -> bool {
    found.len() == wanted.len() && found.iter().zip(wanted).all(|(a, b)| (a - b).abs() <= SLACK)
}

#[track_caller]
pub fn assert_near(found: f64, wanted: f64) {
    assert_all_near(&[found], &[wanted]);
}

#[track_caller]
pub fn assert_all_near(found: &[f64], wanted: &[f64]) {
    assert!(are_near(found, wanted), "{found:?} is not {wanted:?}");
}

#[track_caller]
pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is not a list"))
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

pub fn numbers(value: &Value) -> Vec<f64> {
    list(value).iter().map(number).collect()
}

#[track_caller]
pub fn count(value: &Value) -> usize {
    value.as_u64().unwrap_or_else(|| panic!("{value} is not a whole number")) as usize
}

#[track_caller]
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is not text"))
}

/// The copies in all builds of a JSON report.
pub fn entries(report: &Value) -> Vec<&Value> {
    list(&report["builds"]).iter().flat_map(|build| list(&build["parts"])).collect()
}

/// Their names, sorted.
pub fn names(report: &Value) -> Vec<&str> {
    let mut names: Vec<&str> = entries(report).iter().map(|entry| text(&entry["name"])).collect();
    names.sort_unstable();
    names
}

/// The number of copies that a JSON report lists as left over.
pub fn left_over(report: &Value) -> usize {
    list(&report["unplaced"]).iter().map(|left| count(&left["quantity"])).sum()
}

pub fn transform_of(entry: &Value) -> Transform {
    let rows: [[f64; 4]; 4] = serde_json::from_value(entry["transform"].clone()).unwrap();
    assert_eq!(rows[3], [0., 0., 0., 1.]);
    Transform::from_rows([rows[0], rows[1], rows[2]]).unwrap()
}

pub fn at(x: f64, y: f64, z: f64) -> Transform {
    Transform::translation([x, y, z])
}

pub fn block(min: [f64; 3], max: [f64; 3]) -> Bounds {
    Bounds { min, max }
}

/// 10 mm cubes with their lowest corners at these points, in a volume of 100 × 50 × 80 mm.
pub fn cubes_at(corners: &[[f64; 3]]) -> Packing {
    let part = Part::new("cube", cuboid([10.; 3])).times(corners.len());
    let job = Job::new(vec![part], Volume::cuboid(100., 50., 80.));
    let copy = |corner: &[f64; 3]| Placement::new(0, Transform::translation(*corner));
    Packing::new(job, vec![Build::new(corners.iter().map(copy).collect())])
}

/// Four parts that leave each other only in pairs, and only along Z. Each is some separate cubes.
pub fn tangle() -> Packing {
    let locks =
        [(0, 1, 2), (2, 3, 2), (0, 2, 0), (1, 3, 0), (0, 3, 0), (0, 2, 1), (1, 3, 1), (0, 3, 1)];
    let mut cubes: [Vec<Bounds>; 4] = Default::default();
    for (lane, (outer, inner, axis)) in locks.into_iter().enumerate() {
        // Two cubes of one part, with one of the other between them.
        for (step, part) in [(0., outer), (5., inner), (10., outer)] {
            let mut min = [lane as f64 * 15.; 3];
            min[axis] += step;
            cubes[part].push(block(min, min.map(|value| value + 5.)));
        }
    }
    let part = |cubes: &Vec<Bounds>| Part::new("piece", Mesh::from_boxes(cubes).unwrap());
    let mut job = Job::new(cubes.iter().map(part).collect(), Volume::cuboid(130., 130., 130.));
    job.gap = 0.;
    let copies = (0..4).map(|part| Placement::new(part, Transform::IDENTITY)).collect();
    Packing::new(job, vec![Build::new(copies)])
}

/// Two bodies: cubes of 10 and 8 mm, which span 28 × 10 × 10 mm.
pub fn two_bodies() -> Mesh {
    Mesh::from_boxes(&[block([0.; 3], [10.; 3]), block([20., 0., 0.], [28., 8., 8.])]).unwrap()
}

pub fn rectangle([x, y]: [f64; 2], [far_x, far_y]: [f64; 2]) -> Vec<[f64; 2]> {
    vec![[x, y], [far_x, y], [far_x, far_y], [x, far_y]]
}

pub fn stl(mesh: &Mesh) -> String {
    let mut text = String::from("solid\n");
    for corners in mesh.triangles() {
        text += "facet normal 0 0 0\nouter loop\n";
        for [x, y, z] in corners.map(|index| mesh.vertices()[index as usize]) {
            text += &format!("vertex {x} {y} {z}\n");
        }
        text += "endloop\nendfacet\n";
    }
    text + "endsolid\n"
}

/// Closed polygons, in a file that states no unit.
pub fn dxf(rings: &[Vec<[f64; 2]>]) -> String {
    let mut text = String::from("0\nSECTION\n2\nENTITIES\n");
    for ring in rings {
        text += &format!("0\nLWPOLYLINE\n8\n0\n90\n{}\n70\n1\n", ring.len());
        for [x, y] in ring {
            text += &format!("10\n{x}\n20\n{y}\n");
        }
    }
    text + "0\nENDSEC\n0\nEOF\n"
}

/// Another program's 3MF: named meshes, each at a point, and further entries.
pub fn foreign_3mf(items: &[(&str, Mesh, [f64; 3])], more: &[(&str, &str)]) -> Vec<u8> {
    package(&model(items), more)
}

pub fn package(model: &str, more: &[(&str, &str)]) -> Vec<u8> {
    const TYPES: &str = r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>"#;
    const LINKS: &str = r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="rel0" Target="/3D/3dmodel.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>"#;
    let own = [("[Content_Types].xml", TYPES), ("_rels/.rels", LINKS), ("3D/3dmodel.model", model)];
    zip(&[&own, more].concat())
}

pub fn model(items: &[(&str, Mesh, [f64; 3])]) -> String {
    let mut objects = String::new();
    let mut build = String::new();
    for ((name, mesh, [x, y, z]), id) in items.iter().zip(1..) {
        objects += &format!(r#"<object id="{id}" name="{name}" type="model"><mesh><vertices>"#);
        for [x, y, z] in mesh.vertices() {
            objects += &format!(r#"<vertex x="{x}" y="{y}" z="{z}"/>"#);
        }
        objects += "</vertices><triangles>";
        for [a, b, c] in mesh.triangles() {
            objects += &format!(r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#);
        }
        objects += "</triangles></mesh></object>";
        build += &format!(r#"<item objectid="{id}" transform="1 0 0 0 1 0 0 0 1 {x} {y} {z}"/>"#);
    }
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">
<resources>{objects}</resources><build>{build}</build></model>"#
    )
}

/// An archive without compression.
pub fn zip(entries: &[(&str, &str)]) -> Vec<u8> {
    let short = |value: usize| (value as u16).to_le_bytes();
    let long = |value: usize| (value as u32).to_le_bytes();
    let mut body = Vec::new();
    let mut index = Vec::new();
    for (name, content) in entries {
        // Version 2.0, no flags, stored, on 1 January 1980.
        let mut header = vec![20, 0, 0, 0, 0, 0, 0, 0, 33, 0];
        header.extend(crc32(content.as_bytes()).to_le_bytes());
        header.extend(long(content.len()).repeat(2));
        header.extend(short(name.len()));
        header.extend([0; 2]);
        let offset = long(body.len());
        index.extend([b"PK\x01\x02\x14\0", &*header, &[0; 10], &offset, name.as_bytes()].concat());
        body.extend([b"PK\x03\x04", &*header, name.as_bytes(), content.as_bytes()].concat());
    }
    let counts = short(entries.len()).repeat(2);
    let extent = [long(index.len()), long(body.len())].concat();
    [&*body, &index, b"PK\x05\x06\0\0\0\0", &counts, &extent, &[0; 2]].concat()
}

fn crc32(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0xedb8_8320);
    !bytes.iter().fold(!0, |crc, byte| (0..8).fold(crc ^ u32::from(*byte), shift))
}
