use crate::support::*;

#[test]
fn another_word_is_no_slip() {
    let folder = Folder::new();
    folder.write("clip.stl", binary_stl(BRICK));
    for heading in ["name", "folder", "note", "size", "finish"] {
        let order = format!("file,quantity,{heading}\nclip.stl,3,");
        let inputs = folder.read("order.csv", order).unwrap();
        assert!(!said(&inputs.warnings).contains("did you mean"), "{:?}", inputs.warnings);
    }
}

#[test]
fn another_part_is_not_offered_for_a_missing_one() {
    let folder = Folder::new();
    for name in ["bracket_2", "bracket_l", "housing", "hook", "hood"] {
        folder.write(&format!("{name}.stl"), binary_stl(BRICK));
    }
    let message = |name: &str| {
        folder.read("order.csv", format!("file,quantity\n{name}.stl,1")).unwrap_err().message
    };
    assert!(message("huosing").contains("did you mean `housing.stl`"));
    for name in ["bracket_3", "bracket_r", "hoop"] {
        assert!(!message(name).contains("did you mean"), "{}", message(name));
    }
}
