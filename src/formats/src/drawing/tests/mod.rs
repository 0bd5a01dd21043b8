mod dxf;
mod round_trip;
mod samples;
mod svg;

use super::*;

fn in_units(units: Option<Units>) -> ReadOptions {
    ReadOptions { units, ..Default::default() }
}

fn read_dxf(bytes: &[u8], name: &str, units: Option<Units>) -> Result<Source, Flaw> {
    super::read_dxf(bytes, name, &in_units(units))
}

fn read_svg(bytes: &[u8], name: &str, units: Option<Units>) -> Result<Source, Flaw> {
    super::read_svg(bytes, name, &in_units(units))
}

/// The lowest and the highest X and Y of all parts, where the file puts them.
fn extent(drawing: &Source) -> [f64; 4] {
    let boxes = drawing.parts.iter().map(|part| part.mesh.bounds_at(&part.frame));
    let Bounds { min, max } = Bounds::around(boxes.flat_map(|bounds| [bounds.min, bounds.max]));
    [min[0], min[1], max[0], max[1]]
}

fn outlines(drawing: &Source) -> impl Iterator<Item = &Outline> {
    drawing.parts.iter().map(|part| part.outline.as_deref().unwrap())
}

fn area(drawing: &Source) -> f64 {
    outlines(drawing).map(Outline::area).sum()
}

#[track_caller]
fn assert_close<const N: usize>(found: [f64; N], expected: [f64; N], tolerance: f64) {
    let is_close = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_close, "{found:?} is not {expected:?}");
}

#[track_caller]
fn assert_refused(result: Result<Source, Flaw>, words: &str) {
    let cause = result.map(|drawing| drawing.parts.len()).unwrap_err().cause;
    assert!(cause.contains(words), "`{words}` is not in: {cause}");
}

#[test]
fn an_instance_brings_its_strip_quantities_and_angles() {
    let json = r#"{"strip_height": 40, "items": [
        {"id": 7, "demand": 3, "allowed_orientations": [0, 180],
         "shape": {"type": "simple_polygon", "data": [[0,0],[4,0],[0,3],[0,0]]}},
        {"id": 8, "demand": 1, "shape": {"type": "polygon", "data":
         {"outer": [[0,0],[4,0],[4,4],[0,4]], "inner": [[[1,1],[2,1],[2,2],[1,2]]]}}}]}"#;
    let drawing = read_instance(json.as_bytes(), "set").unwrap();
    let [first, second] = &drawing.parts[..] else { panic!("two parts") };
    assert_eq!((drawing.strip, first.name.as_str(), first.quantity), (Some(40.), "set-7", 3));
    assert_eq!(first.rotations, "0 0 0; 0 0 180".parse().ok());
    assert_eq!((&second.rotations, area(&drawing)), (&None, 6. + 15.));
    for (old, new, words) in [
        ("40", "-1", "strip_height"),
        ("\"demand\": 3", "\"demand\": -3", "line 2"),
        ("[0,3]", "[2,0]", "item 7"),
    ] {
        assert_refused(read_instance(json.replace(old, new).as_bytes(), "set"), words);
    }
}
