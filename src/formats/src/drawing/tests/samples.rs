//! Drawings that real programs saved, against readings made with ezdxf and shapely.

use super::*;
use std::path::Path;

#[test]
#[cfg_attr(not(has_shared_data), ignore = "needs ../shared")]
fn the_sample_drawings_read_as_expected() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/formats");
    let mut table = csv::Reader::from_path(folder.join("expected.csv")).unwrap();
    let (mut count, mut faults) = (0, Vec::new());
    for row in table.records().map(Result::unwrap).filter(|row| row[0].starts_with("dxf/")) {
        count += 1;
        let drawing = match read_dxf(&std::fs::read(folder.join(&row[0])).unwrap(), "sample", None)
        {
            Ok(drawing) => drawing,
            Err(flaw) => {
                faults.push(format!("{}: {}", &row[0], flaw.cause));
                continue;
            }
        };
        let [left, low, right, high] = extent(&drawing);
        let holes: usize = outlines(&drawing).map(|outline| outline.loops().len() - 1).sum();
        let found = [drawing.parts.len() as f64, right - left, high - low, area(&drawing)];
        let expected = [1, 2, 3, 5].map(|column| row[column].parse::<f64>().unwrap());
        let allowed = [0., 0.02, 0.02, 2e-4 * expected[3]];
        if (0..4).any(|i| (found[i] - expected[i]).abs() > allowed[i])
            || !row[7].contains(&format!("; {holes} hole"))
        {
            faults.push(format!("{}: {found:?} with {holes} holes, not {expected:?}", &row[0]));
        }
    }
    assert!(count > 0 && faults.is_empty(), "{faults:#?}");
}
