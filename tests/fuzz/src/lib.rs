//! What the fuzz targets share. An input's first byte chooses a kind of file and the options, and
//! the rest is the file. Any panic is a finding, and so is an error that names no file.

pub mod seeds;
#[allow(dead_code)]
#[path = "../../../src/formats/tests/files/support.rs"]
mod support;

use std::fs;
use std::io::{Cursor, Write};
use std::path::Path;
use std::sync::LazyLock;
use support::{BRICK, Folder, binary_stl, text_stl};
use voxnest_formats::{ReadOptions, Units, printers, read_builds, read_inputs};
use zip::{CompressionMethod, ZipWriter, write::SimpleFileOptions};

/// A file's name, and how the input becomes its content.
#[derive(Clone, Copy)]
pub enum Kind {
    Plain(&'static str),
    /// Names and contents between [`BETWEEN`], zipped here so that checksums stop no mutation.
    Zipped(&'static str),
}

const BETWEEN: u8 = 0x1e;

/// With the files that the seeds' orders and jobs name.
static FOLDER: LazyLock<Folder> = LazyLock::new(|| {
    let folder = Folder::new();
    for name in ["brick.stl", "clip.stl", "Parts/Gehäuse_x2.STL"] {
        folder.write(name, binary_stl(BRICK));
    }
    folder.write("pair.stl", text_stl(0.) + &text_stl(20.));
    folder.write("printer-v1.ron", seeds::PRINTER);
    folder
});

/// Writes a target's seeds into its corpus, each after the index of its kind.
pub fn plant(target: &str, seeds: Vec<(u8, Vec<u8>)>) {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
    fs::create_dir_all(&corpus).unwrap();
    for (number, (kind, bytes)) in seeds.into_iter().enumerate() {
        fs::write(corpus.join(format!("seed-{number}")), [vec![kind], bytes].concat()).unwrap();
    }
}

pub fn read(data: &[u8], kinds: &[Kind]) {
    let Some((&choice, bytes)) = data.split_first() else { return };
    let path = match kinds[usize::from(choice & 7) % kinds.len()] {
        Kind::Plain(name) => FOLDER.write(name, bytes),
        Kind::Zipped(name) => FOLDER.write(name, zipped(bytes)),
    };
    let mut options = ReadOptions::default();
    options.split = choice & 16 != 0;
    options.units = (choice & 32 != 0).then_some(Units::Inches);
    options.fix_units = choice & 64 != 0;
    options.quantities_in_names = choice & 128 != 0;
    options.join = choice & 8 != 0;
    let outcome = if path.ends_with("printer.ron") {
        printers::find(&path.to_string_lossy()).map(drop)
    } else if path.ends_with("plate.3mf") {
        read_builds(&path).map(drop)
    } else {
        read_inputs(&[&path], &options).map(|inputs| {
            for part in inputs.parts {
                let size = part.mesh.bounds_at(&part.frame).size();
                assert!(part.mesh.volume().is_finite() && !size.iter().any(|side| side.is_nan()));
            }
        })
    };
    if let Err(error) = outcome {
        assert!(error.file.is_some() || error.message.contains("is a drawing"), "{error}");
    }
}

fn zipped(bytes: &[u8]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let mut pieces = bytes.split(|byte| *byte == BETWEEN);
    while let (Some(name), Some(content)) = (pieces.next(), pieces.next()) {
        if zip.start_file(String::from_utf8_lossy(name), stored).is_ok() {
            zip.write_all(content).unwrap();
        }
    }
    zip.finish().map(Cursor::into_inner).unwrap_or_default()
}
