use crate::support::*;
use crate::{assert_warned, read_with};

#[test]
fn an_order_may_give_the_folder_apart_from_the_file() {
    let folder = Folder::new();
    folder.write("core/arm_3.1.stl", binary_stl(BRICK));
    folder.write("arm_3.1.stl", binary_stl([1., 2., 30.]));
    folder.write("clip.stl", binary_stl(BRICK));
    let inputs = folder.read("a.csv", "folder,file,quantity\nCore\\,arm_3.1,2\n,clip,3").unwrap();
    assert_eq!((counts(&inputs), &inputs.warnings), (vec![("arm_3.1", 2), ("clip", 3)], &vec![]));
    assert_shape(&inputs.parts[0], BRICK, BRICK_VOLUME);

    let inputs = folder.read("b.csv", "folder,file,quantity\nurgent,clip,3").unwrap();
    assert_warned(&inputs, &["line 2", "not in its folder"]);
}

#[test]
fn a_heading_that_is_another_word_gets_no_hint() {
    let folder = Folder::new();
    folder.write("clip.stl", binary_stl(BRICK));
    let inputs = folder.read("a.csv", "file,quantity,page,seat,gpa\nclip,3,1,2,3").unwrap();
    assert_warned(&inputs, &["`page`, `seat`, `gpa` (did you mean `gap`?)"]);
}

#[test]
fn a_job_says_how_its_files_are_read() {
    let folder = Folder::new();
    let items = r#"<item objectid="1"/><item objectid="1" transform="1 0 0 0 1 0 0 0 1 20 0 0"/>"#;
    folder.write("kit/deep/pair.3mf", package(&model("", &brick_object(r#"id="1""#), items), &[]));
    let job = r#"(version: 2, volume: "99x99x99",
        parts: [(file: "kit", recursive: true, join: true, quantity: 3)])"#;
    let inputs = folder.read("job.ron", job).unwrap();
    assert_eq!(counts(&inputs), [("pair", 3)]);

    let saved = folder.path("saved.ron");
    write_job(&inputs.into_job(Default::default()).unwrap(), &saved).unwrap();
    assert!(std::fs::read_to_string(&saved).unwrap().contains("join: true"));
    assert_shape(&read_with(saved, |_| {}).unwrap().parts[0], [30.5, 20., 30.], 2. * BRICK_VOLUME);
}
