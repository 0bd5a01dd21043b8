use crate::support::*;
use voxnest_formats::{ReadOptions, Units, read_inputs};

fn with_bytes(mut bytes: Vec<u8>, at: usize, patch: &[u8]) -> Vec<u8> {
    bytes[at..at + patch.len()].copy_from_slice(patch);
    bytes
}

#[track_caller]
fn assert_bricks(name: &str, files: Vec<Vec<u8>>) {
    for (index, bytes) in files.into_iter().enumerate() {
        let parts = read(name, bytes).unwrap_or_else(|error| panic!("{index}: {error}")).parts;
        assert_eq!((parts.len(), parts[0].name.as_str()), (1, "brick"));
        assert_shape(&parts[0], BRICK, BRICK_VOLUME);
    }
}

fn encodings(text: &str, comment: &[u8]) -> Vec<Vec<u8>> {
    let texts = [
        text.into(),
        format!("\u{feff}{text}"),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace(' ', " \t"),
        text.replace('.', ","),
        text.to_uppercase(),
        text.trim_end().into(),
    ];
    let others = [utf16(text), [comment, text.as_bytes()].concat()];
    texts.into_iter().map(String::into_bytes).chain(others).collect()
}

#[test]
fn text_stl_is_read_however_it_was_saved() {
    let text = text_stl(0.);
    assert_bricks("brick.STL", encodings(&text, b"solid Geh\xe4use\nendsolid\n"));
    let layouts = [
        text.replace("endsolid brick\n", ""),
        text.replace(" brick", ""),
        text.replace("brick", "vertex of a facet"),
        text.replace("normal 0 0 0", "normal nan nan nan"),
        text.replace('\n', " "),
        text.clone() + "\0\0\0",
    ];
    assert_bricks("brick.stl", layouts.map(String::into_bytes).into());
}

#[test]
fn binary_stl_is_read_despite_its_header_and_padding() {
    let bytes = || binary_stl(BRICK);
    let mut inside_out = bytes();
    inside_out[84..].chunks_mut(50).for_each(|record| record[12..36].rotate_left(12));
    let files = vec![
        bytes(),
        inside_out,
        with_bytes(bytes(), 0, b"solid facet normal vertex\n"),
        with_bytes(bytes(), 80, &[0]),
        with_bytes(bytes(), 80, &[5]),
        [bytes(), vec![0; 340]].concat(),
        [with_bytes(bytes(), 0, b"solid brick\n"), b"\r\n".into()].concat(),
    ];
    assert_bricks("brick.stl", files);
}

#[test]
fn several_solids_are_one_part_unless_split() {
    let folder = Folder::new();
    let path = folder.write("pair.stl", text_stl(0.) + &text_stl(20.));
    let mut options = ReadOptions::default();
    assert_shape(&read_inputs(&[&path], &options).unwrap().parts[0], [30.5, 20., 30.], 12600.);
    options.split = true;
    let parts = read_inputs(&[&path], &options).unwrap().parts;
    assert_eq!(parts.iter().map(|part| &part.name).collect::<Vec<_>>(), ["pair-1", "pair-2"]);
}

#[test]
fn broken_stl_is_refused_with_its_cause() {
    let (binary, text) = (binary_stl(BRICK), text_stl(0.));
    let whole_facets = text.split_inclusive("endfacet\n").take(7).collect::<String>();
    let cases: [(&[u8], &str); 13] = [
        (b"", "empty"),
        (&with_bytes(binary.clone(), 484, &[0; 200]), "ends in zeros"),
        (b"<!-- a comment -->\n<html lang=en>", "web page"),
        (&binary[..400], "promises 12 triangles and holds 6"),
        (&with_bytes(binary.clone(), 80, &[255; 4]), "cut short"),
        (&with_bytes(binary.clone(), 146, &f32::NAN.to_le_bytes()), "triangle 2"),
        (&text.as_bytes()[..40], "line 2"),
        (whole_facets.as_bytes(), "cut short"),
        (&text.replacen("vertex ", "vertex nan ", 1).into_bytes(), "line 4"),
        (b"\n<!DOCTYPE html><title>Sign in</title>", "web page"),
        (b"version https://git-lfs.github.com/spec/v1\nsize 684\n", "git lfs pull"),
        (b"ISO-10303-21;\nHEADER;", "export it as STL"),
        (b"Dear printer, please make this.", "no STL triangles"),
    ];
    for (bytes, cause) in cases {
        assert_refused(read("bad.stl", bytes), &["bad.stl", cause]);
    }
    assert_refused(read("part.step", "anything"), &["part.step", "export it as STL"]);
}

#[test]
fn obj_is_read_however_it_was_saved() {
    let text = obj();
    assert_bricks("brick.obj", encodings(&text, b"# Geh\xe4use\n"));
    let backwards = (1..=8).fold(text.clone(), |text, index| {
        let (vertices, faces) = text.split_at(text.find('f').unwrap());
        vertices.to_owned() + &faces.replace(&format!(" {index}"), &format!(" -{}/1/1", 9 - index))
    });
    let layouts = [
        backwards,
        text.replace("v ", "\u{feff}v "),
        text.replace('\n', " # a remark\n"),
        text.replace("f ", "g side\nusemtl\nf \\\n "),
        format!("mtllib C:\\absent\\\n{text}l 1 2\n"),
    ];
    assert_bricks("brick.obj", layouts.map(String::into_bytes).into());
}

#[test]
fn a_concave_obj_face_covers_only_itself() {
    let corners = [(20, 0), (20, 10), (10, 10), (10, 20), (0, 20), (0, 0)];
    let vertices: String = corners.map(|(y, z)| format!("v 0 {y} {z}\n")).concat();
    for face in ["f 1 2 3 4 5 6", "f 2 1 6 5 4 3"] {
        assert_eq!(read("l.obj", vertices.clone() + face).unwrap().parts[0].mesh.area(), 300.);
    }
}

#[test]
fn broken_obj_is_refused_with_its_line() {
    for statement in ["f 1 2 9", "f 0 1 2", "f -9 1 2", "f 1 2", "v 1 2", "v 1 inf 2"] {
        assert_refused(read("bad.obj", obj() + statement), &["bad.obj, line 21"]);
    }
    assert_refused(read("bad.obj", "v 1 2 3"), &["no OBJ faces"]);
    let two_faces = obj().lines().take(10).collect::<Vec<_>>().join("\n");
    assert_refused(read("bad.obj", &two_faces), &["line 10", "cut short"]);
    assert_refused(read("bad.obj", obj() + "v 1 2 3"), &["line 21", "cut short"]);
    assert!(
        read("open.obj", two_faces + "\n").unwrap().warnings[0]
            .to_string()
            .contains("not watertight")
    );
}

#[test]
fn a_tiny_part_gets_a_warning_and_is_scaled_only_on_request() {
    for (size, units, factor) in [(2., Units::Inches, 25.4), (0.05, Units::Metres, 1000_f64)] {
        let folder = Folder::new();
        let inputs = folder.read("tiny.stl", binary_stl([size; 3])).unwrap();
        assert_shape(&inputs.parts[0], [size; 3], size.powi(3));
        assert!(inputs.warnings[0].to_string().contains(&format!("`--units {units}`")));

        let options = ReadOptions { units: Some(units), ..ReadOptions::default() };
        let inputs = read_inputs(&[folder.path("tiny.stl")], &options).unwrap();
        assert_shape(&inputs.parts[0], [size * factor; 3], (size * factor).powi(3));
        assert!(inputs.warnings.is_empty());
    }
}
