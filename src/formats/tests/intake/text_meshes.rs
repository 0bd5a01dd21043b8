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
