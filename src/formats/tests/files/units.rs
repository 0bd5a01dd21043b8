use crate::support::*;
use voxnest_formats::{ReadOptions, Units, read_inputs};

#[test]
fn only_the_suspect_files_of_a_mixed_folder_are_fixed() {
    let folder = Folder::new();
    let sizes = [[2., 1., 1.], [0.05, 0.02, 0.02], [6., 4., 0.125], [8., 8., 1.]];
    for (name, size) in ["a.stl", "b.stl", "c.stl", "d.stl"].iter().zip(sizes) {
        folder.write(name, binary_stl(size));
    }
    let mut options = ReadOptions::default();
    for (is_fixed, factors) in [(false, [1_f64; 4]), (true, [25.4, 1000., 25.4, 1.])] {
        options.fix_units = is_fixed;
        let inputs = read_inputs(&[folder.path("")], &options).unwrap();
        for ((part, size), factor) in inputs.parts.iter().zip(sizes).zip(factors) {
            let size = size.map(|length| length * factor);
            assert_shape(part, size, size.iter().product());
        }
        let said = said(&inputs.warnings);
        assert!(["a.stl", "b.stl", "c.stl"].iter().all(|name| said.contains(name)), "{said}");
        assert_eq!(said.contains("`--fix-units`"), !is_fixed);
        assert!(!said.contains("d.stl") && !said.contains("give `--units"));
    }
}

#[test]
fn a_3mf_keeps_its_unit_unless_it_is_tiny_in_millimetres() {
    let folder = Folder::new();
    let item = r#"<item objectid="1" transform="0.1 0 0 0 0.1 0 0 0 0.1 2 0 0"/>"#;
    let tiny = package(&model("", &brick_object(r#"id="1""#), item), &[]);
    assert!(
        folder.read("tiny.3mf", tiny).unwrap().warnings[0].to_string().contains("`--units in`")
    );
    folder.write("whole.3mf", brick_package());

    let options = ReadOptions { units: Some(Units::Inches), ..ReadOptions::default() };
    let inputs = read_inputs(&[folder.path("")], &options).unwrap();
    assert_shape(&inputs.parts[0], BRICK.map(|size| size * 2.54), BRICK_VOLUME * 2.54_f64.powi(3));
    assert_eq!(inputs.parts[0].frame.apply([0.; 3]), [50.8, 0., 0.]);
    assert_shape(&inputs.parts[1], BRICK, BRICK_VOLUME);
    assert!(inputs.warnings[0].to_string().contains("whole.3mf: it keeps its own unit"));
}
