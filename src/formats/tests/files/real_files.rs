//! Files from real programs. They are other people's work, so they are kept outside the repository.

use std::path::Path;
use voxnest_engine::Bounds;
use voxnest_formats::{ReadOptions, read_inputs};

#[test]
#[cfg_attr(not(has_shared_data), ignore = "needs ../shared")]
fn real_meshes_read_as_other_programs_measure_them() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/formats");
    let table = csv::Reader::from_path(folder.join("expected.csv")).unwrap();
    let rows: Vec<_> =
        table.into_records().map(Result::unwrap).filter(|row| !row[0].starts_with("dxf")).collect();
    assert!(rows.len() >= 47);
    for row in rows {
        let (file, expected) = (&row[0], |column: usize| row[column].parse::<f64>().ok());
        let parts = read_inputs(&[folder.join(file)], &ReadOptions::default()).unwrap().parts;
        assert_eq!(parts.len() as f64, expected(1).unwrap_or(1.), "{file}");
        let boxes = parts.iter().map(|part| part.mesh.bounds_at(&part.frame));
        let size = Bounds::around(boxes.flat_map(|bounds| [bounds.min, bounds.max])).size();
        assert!(
            (0..3).all(|axis| (size[axis] - expected(2 + axis).unwrap()).abs() < 0.002),
            "{file}: {size:?}"
        );
        // The column counts twice what overlapping shells share; the note has their union.
        let union = row[7].split_once(" mm3 after merging").map(|(note, _)| note);
        let union = union.and_then(|note| note.rsplit(' ').next()?.parse().ok());
        let cut = row[7].split_once(" mm3 after subtracting").map(|(note, _)| note);
        let cut = cut.and_then(|note| note.rsplit(' ').next()?.parse::<f64>().ok());
        let volume: f64 = parts.iter().map(|part| part.mesh.volume()).sum();
        if let Some(cut) = cut {
            // The table has no figure for shells that are merged while negative volumes are not cut.
            assert!(cut + 1. < volume && volume < expected(5).unwrap() - 1., "{file}: {volume}");
        } else if let Some(expected) = union.or(expected(5)) {
            // A bent quad has no one volume, and the table splits even concave ones as fans.
            let share = if row[7].contains("concave or not flat") { 3e-3 } else { 1e-5 };
            assert!((volume - expected).abs() < 1e-3 + share * expected, "{file}: {volume}");
        }
    }
}
