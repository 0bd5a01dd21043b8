use crate::support::*;
use crate::{assert_warned, read_with};

/// Two bricks, the second this far above the first's floor.
fn stack(height: f64) -> Vec<u8> {
    let objects = brick_object(r#"id="1" name="base""#) + &brick_object(r#"id="2" name="top""#);
    let items = format!(
        r#"<item objectid="1"/><item objectid="2" transform="1 0 0 0 1 0 0 0 1 2 0 {height}"/>"#
    );
    package(&model("", &objects, &items), &[])
}

#[test]
fn items_that_touch_get_a_warning_and_can_be_joined() {
    assert!(read("sign.3mf", stack(30.1)).unwrap().warnings.is_empty());
    for height in [30., 29.] {
        assert_warned(&read("sign.3mf", stack(height)).unwrap(), &["`base` and `top`", "`--join`"]);
    }
    let folder = Folder::new();
    let inputs = read_with(folder.write("sign.3mf", stack(30.)), |it| it.join = true).unwrap();
    assert_eq!((counts(&inputs), &inputs.warnings), (vec![("sign", 1)], &vec![]));
    assert_shape(&inputs.parts[0], [12.5, 20., 60.], 2. * BRICK_VOLUME);
}
