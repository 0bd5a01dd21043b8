use crate::support::*;

#[test]
fn a_long_text_stl_keeps_its_order_and_names_a_late_fault() {
    let text: String = (0..800).map(|brick| text_stl(brick as f32 * 16.)).collect();
    let mesh = read("row.stl", &text).unwrap().parts.remove(0).mesh;
    let bricks =
        mesh.triangles().iter().map(|[a, ..]| mesh.vertices()[*a as usize][0] as usize / 16);
    assert!(bricks.eq((0..800 * 12).map(|triangle| triangle / 12)));

    let (before, after) = text.rsplit_once("vertex ").unwrap();
    let line = format!("line {}", before.lines().count() + 1);
    assert_refused(read("row.stl", format!("{before}vertex x{after}")), &[&line, "not a finite"]);
}

#[test]
fn numbers_that_the_libraries_refuse_are_read_all_the_same() {
    let typeset = text_stl(-100.).replace('-', "−").replace('.', ",");
    assert_shape(&read("brick.stl", typeset).unwrap().parts[0], BRICK, BRICK_VOLUME);
    let mirrored = obj().replace("10.5", "−10,5");
    assert_shape(&read("brick.obj", mirrored).unwrap().parts[0], BRICK, BRICK_VOLUME);
}

/// Bricks in a row, each with its vertices and then its faces.
fn obj_statements(bricks: usize) -> (Vec<String>, Vec<String>) {
    let brick = voxnest_engine::samples::cuboid([10.; 3]);
    let vertices = |number: usize| {
        let line = |[x, y, z]: &[f32; 3]| format!("v {} {y} {z}\n", x + number as f32 * 16.);
        brick.vertices().iter().map(line).collect()
    };
    let faces = |number: usize| {
        let corners = brick.triangles().iter().map(|it| it.map(|at| at as usize + number * 8 + 1));
        corners.map(|[a, b, c]| format!("f {a} {b}/1 {c}//1\n")).collect()
    };
    ((0..bricks).map(vertices).collect(), (0..bricks).map(faces).collect())
}

#[test]
fn a_long_obj_reads_alike_in_any_order_on_any_number_of_threads() {
    let (vertices, faces) = obj_statements(800);
    let usual = vertices.concat() + &faces.concat();
    let mixed = vertices.iter().zip(&faces).map(|(own, faces)| format!("{own}{faces}")).collect();
    let faces_first = faces.concat() + &vertices.concat();
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let wanted = one_thread.install(|| read("row.obj", &usual)).unwrap().parts.remove(0).mesh;
    assert_eq!((wanted.triangles().len(), wanted.volume().round()), (800 * 12, 800_000.));
    for text in [mixed, faces_first, usual.trim_end().to_owned(), usual.replace(' ', "\t")] {
        let mesh = read("row.obj", text).unwrap().parts.remove(0).mesh;
        assert!(mesh.vertices() == wanted.vertices() && mesh.triangles() == wanted.triangles());
    }

    let cut = vertices.concat() + &faces[..799].concat() + "f 6393 6394 6395";
    assert_refused(read("row.obj", cut), &["line 15989", "cut short"]);
    assert_refused(read("row.obj", usual + "f 1 2 6401\n"), &["line 16001", "vertex 6401 of 6400"]);
}
