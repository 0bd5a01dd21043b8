//! Small files, written without the code under test.

use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use voxnest_engine::{Build, Job, Mesh, Packing, Part, Verified, Warning};
use voxnest_formats::workflow::Output;
use voxnest_formats::{Error, Exported, Inputs, ReadOptions, Report, SavedWork};
use voxnest_formats::{read_builds, read_inputs};

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }

    pub fn read(&self, name: &str, content: impl AsRef<[u8]>) -> Result<Inputs, Error> {
        read_inputs(&[self.write(name, content)], &ReadOptions::default())
    }
}

pub fn read(name: &str, content: impl AsRef<[u8]>) -> Result<Inputs, Error> {
    Folder::new().read(name, content)
}

/// The first build of a 3MF.
pub fn stored(path: &Path) -> Packing {
    let build = read_builds(path).unwrap().remove(0);
    Packing::new(build.job, vec![Build::new(build.copies)])
}

pub fn write(verified: &Verified, output: Output) -> Result<Exported, Error> {
    output.write(&Report { verified, files: &[], seconds: 0., warnings: &[] })
}

pub fn write_job(job: &Job, path: &Path) -> Result<(), Error> {
    SavedWork::default().write(job, path)
}

/// A line for each warning.
pub fn said(warnings: &[Warning]) -> String {
    warnings.iter().map(|warning| format!("{warning}\n")).collect()
}

#[track_caller]
pub fn assert_refused<T>(result: Result<T, Error>, words: &[&str]) {
    let message = result.err().unwrap_or_else(|| panic!("accepted: {words:?}")).to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message:?} lacks one of {words:?}");
}

#[track_caller]
pub fn assert_shape(part: &Part, size: [f64; 3], volume: f64) {
    let found = part.mesh.bounds_at(&part.frame).size();
    assert!((0..3).all(|axis| (found[axis] - size[axis]).abs() < 1e-5 * size[axis]), "{found:?}");
    assert!((part.mesh.volume() - volume).abs() < 1e-5 * volume, "{}", part.mesh.volume());
}

pub const BRICK: [f64; 3] = [10.5, 20., 30.];
pub const BRICK_VOLUME: f64 = 6300.;

pub fn cuboid([x, y, z]: [f64; 3]) -> Mesh {
    Mesh::prism(&[vec![[0., 0.], [x, 0.], [x, y], [0., y]]], z).unwrap()
}

fn faces(mesh: &Mesh) -> impl Iterator<Item = [[f32; 3]; 3]> {
    mesh.triangles().iter().map(|corners| corners.map(|index| mesh.vertices()[index as usize]))
}

pub fn binary_stl(size: [f64; 3]) -> Vec<u8> {
    let mut bytes = [vec![0; 80], 12_u32.to_le_bytes().into()].concat();
    for face in faces(&cuboid(size)) {
        bytes.extend([0; 12]);
        bytes.extend(face.as_flattened().iter().flat_map(|value| value.to_le_bytes()));
        bytes.extend([0; 2]);
    }
    bytes
}

/// The brick, moved along X.
pub fn text_stl(shift: f32) -> String {
    let mut text = String::from("solid brick\n");
    for face in faces(&cuboid(BRICK)) {
        text += "facet normal 0 0 0\nouter loop\n";
        face.iter().for_each(|[x, y, z]| text += &format!("vertex {} {y} {z}\n", x + shift));
        text += "endloop\nendfacet\n";
    }
    text + "endsolid brick\n"
}

pub fn obj() -> String {
    let mesh = cuboid(BRICK);
    let vertices = mesh.vertices().iter().map(|[x, y, z]| format!("v {x} {y} {z}\n"));
    let faces =
        mesh.triangles().iter().map(|[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1));
    vertices.chain(faces).collect()
}

pub fn utf16(text: &str) -> Vec<u8> {
    "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect()
}

/// A 3MF object that is the brick.
pub fn brick_object(attributes: &str) -> String {
    let mesh = cuboid(BRICK);
    let vertex = |[x, y, z]: &[f32; 3]| format!(r#"<vertex x="{x}" y="{y}" z="{z}"/>"#);
    let triangle = |[a, b, c]: &[u32; 3]| format!(r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#);
    format!(
        "<object {attributes}><mesh><vertices>{}</vertices><triangles>{}</triangles></mesh></object>",
        mesh.vertices().iter().map(vertex).collect::<String>(),
        mesh.triangles().iter().map(triangle).collect::<String>(),
    )
}

pub fn model(attributes: &str, resources: &str, build: &str) -> String {
    format!(
        r#"<model xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" {attributes}>
<resources>{resources}</resources><build>{build}</build></model>"#
    )
}

pub fn package(root: &str, others: &[(&str, &str)]) -> Vec<u8> {
    let files = [("3D/3dmodel.model", root)].into_iter().chain(others.iter().copied());
    archive(&files.map(|(name, text)| (name, text.as_bytes())).collect::<Vec<_>>())
}

pub fn brick_package() -> Vec<u8> {
    package(&model("", &brick_object(r#"id="1""#), r#"<item objectid="1"/>"#), &[])
}

pub fn archive(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn counts(inputs: &Inputs) -> Vec<(&str, usize)> {
    inputs.parts.iter().map(|part| (part.name.as_str(), part.quantity)).collect()
}

const OFFICE: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// Each sheet has attributes, and rows of cells between bars. A cell is a number, `@0` for a
/// shared string, a `<c>` element of its own, or text.
pub fn workbook_files(sheets: &[(&str, &str)]) -> Vec<(String, String)> {
    let cell = |text: &str| match text {
        "" => "<c/>".into(),
        _ if text.starts_with("<c") => text.into(),
        "@0" => r#"<c t="s"><v>0</v></c>"#.into(),
        _ if text.parse::<f64>().is_ok() => format!("<c><v>{text}</v></c>"),
        _ => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    let row = |line: &str| format!("<row>{}</row>", line.split('|').map(cell).collect::<String>());
    let link = |id: &str, kind: &str, target: &str| {
        format!(r#"<Relationship Id="{id}" Type="{OFFICE}/{kind}" Target="{target}"/>"#)
    };
    let (mut list, mut files) = (String::new(), Vec::new());
    let mut links =
        link("t", "sharedStrings", "sharedStrings.xml") + &link("y", "styles", "styles.xml");
    for (n, (attributes, rows)) in sheets.iter().enumerate() {
        list += &format!(r#"<sheet {attributes} sheetId="{n}" r:id="s{n}"/>"#);
        links += &link(&format!("s{n}"), "worksheet", &format!("worksheets/{n}.xml"));
        let rows: String = rows.split('\n').map(row).collect();
        let sheet = format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
        files.push((format!("xl/worksheets/{n}.xml"), sheet));
    }
    let top = link("w", "officeDocument", "xl/workbook.xml");
    let others = [
        ("_rels/.rels", format!("<Relationships>{top}</Relationships>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")),
        (
            "xl/workbook.xml",
            format!(r#"<workbook xmlns:r="{OFFICE}"><sheets>{list}</sheets></workbook>"#),
        ),
        ("xl/sharedStrings.xml", "<sst><si><r><t>cl</t></r><r><t>ip.stl</t></r></si></sst>".into()),
        (
            "xl/styles.xml",
            r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#
                .into(),
        ),
    ];
    files.extend(others.map(|(name, text)| (name.to_owned(), text)));
    files
}
