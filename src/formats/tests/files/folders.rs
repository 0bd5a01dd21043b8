use crate::support::*;
use voxnest_formats::{ReadOptions, read_inputs};

#[test]
fn a_folder_gives_its_meshes_in_order_and_mentions_the_rest() {
    let folder = Folder::new();
    for name in ["c.STL", "a.stl", "._a.stl", "old/d.stl"] {
        folder.write(name, binary_stl(BRICK));
    }
    folder.write("b.obj", obj());
    folder.write("notes.txt", "hello");
    folder.write("order.csv", "file,quantity\na.stl,3");
    let inputs = read_inputs(&[folder.path("")], &ReadOptions::default()).unwrap();
    assert_eq!(inputs.parts.iter().map(|part| &part.name).collect::<Vec<_>>(), ["a", "b", "c"]);
    assert!(
        inputs.warnings[0].to_string().contains("order.csv")
            && inputs.warnings[1].to_string().contains("old")
    );
}

#[test]
fn a_folder_without_meshes_is_refused() {
    let folder = Folder::new();
    assert_refused(read_inputs(&[folder.path("")], &ReadOptions::default()), &["holds no STL"]);
}

#[test]
fn a_model_in_two_formats_is_mentioned() {
    let folder = Folder::new();
    folder.write("a.stl", binary_stl(BRICK));
    folder.write("a.3mf", brick_package());
    let inputs = read_inputs(&[folder.path("")], &ReadOptions::default()).unwrap();
    assert!(inputs.parts.len() == 2 && inputs.warnings[0].to_string().contains("same name"));
}

#[test]
fn names_give_quantities_only_on_request() {
    let folder = Folder::new();
    let names = [
        ("2x lid", 2),
        ("[a]_foot_x12_rev1", 12),
        ("box4", 1),
        ("clip_x4", 4),
        ("hook (X3)", 3),
        ("plate_20x40", 1),
        ("spacer-qty_6", 6),
        ("x_carriage_m3x8", 1),
    ];
    names.iter().for_each(|(name, _)| _ = folder.write(&format!("{name}.stl"), binary_stl(BRICK)));
    let mut options = ReadOptions::default();
    let inputs = read_inputs(&[folder.path("")], &options).unwrap();
    assert_eq!(counts(&inputs), names.map(|(name, _)| (name, 1)));
    assert!(inputs.warnings[0].to_string().contains("`--quantities-in-names`"));

    options.quantities_in_names = true;
    let read = |path| read_inputs(&[path], &options);
    assert_eq!(counts(&read(folder.path("")).unwrap()), names);
    for (order, quantity) in [("file,qty\nclip_x4,7", 7), ("file\nclip_x4", 4)] {
        assert_eq!(
            counts(&read(folder.write("order.csv", order)).unwrap()),
            [("clip_x4", quantity)]
        );
    }
    assert_refused(read(folder.write("2x_a_x4.stl", binary_stl(BRICK))), &["2 or 4"]);
}
