use crate::support::*;
use voxnest_formats::{ReadOptions, read_inputs};

#[test]
fn an_archive_gives_its_meshes_at_any_depth() {
    let brick = binary_stl(BRICK);
    let folder = Folder::new();
    let bytes = archive(&[
        ("kit/files/b.STL", &brick),
        (r"kit\files\deep\a.obj", obj().as_bytes()),
        ("kit/c.3mf", &brick_package()),
        ("__MACOSX/kit/files/._b.STL", b"resource fork"),
        ("kit/screws.csv", b"part,qty\nM3x8,20"),
        ("kit/body.iges", b"S      1"),
    ]);
    let inputs = folder.read("Kit.ZIP", bytes).unwrap();
    assert_eq!(counts(&inputs), [("c", 1), ("b", 1), ("a", 1)]);
    inputs.parts.iter().for_each(|part| assert_shape(part, BRICK, BRICK_VOLUME));
    assert!(inputs.warnings.last().unwrap().to_string().contains("body.iges"));

    let again = |path: &str| read_inputs(&[folder.path(path)], &ReadOptions::default());
    assert_eq!(counts(&again(&inputs.parts[2].source).unwrap()), [("a", 1)]);
    assert_eq!(counts(&again("Kit.ZIP/kit/files").unwrap()), [("b", 1), ("a", 1)]);
    assert_refused(again("Kit.ZIP/kit/files/bb.STL"), &["did you mean `b.STL`"]);
}

#[test]
fn an_archives_only_order_is_followed() {
    let brick = binary_stl(BRICK);
    let mut files: Vec<(&str, &[u8])> = vec![
        ("parts/Clip.stl", &brick),
        ("parts/spare.stl", &brick),
        ("lists/order.csv", b"file;qty\n..\\Parts\\clip;4"),
    ];
    let inputs = read("kit.zip", archive(&files)).unwrap();
    assert_eq!(counts(&inputs), [("Clip", 4)]);
    assert!(inputs.warnings[0].to_string().contains("order.csv"));
    files.push(("batch.csv", b"file,qty\nparts/spare.stl,9"));
    assert_refused(read("kit.zip", archive(&files)), &["several orders", "batch.csv", "order.csv"]);
}

#[test]
fn no_name_leads_out_of_an_archive() {
    let folder = Folder::new();
    let private = folder.write("private.stl", binary_stl(BRICK));
    let brick = binary_stl([5.; 3]);
    let escapes =
        archive(&[("../../up.stl", &brick), ("/root.stl", &brick), (r"C:\c.stl", &brick)]);
    let inputs = folder.read("in/kit.zip", escapes).unwrap();
    assert_eq!(counts(&inputs), [("c", 1), ("root", 1), ("up", 1)]);
    assert!(inputs.parts.iter().all(|part| !part.source.contains("..")));
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);

    for name in ["../private.stl", r"a\..\..\private.stl", private.to_str().unwrap()] {
        let order = format!("file,qty\nown.stl,1\n{name},1");
        let bytes = archive(&[("own.stl", &brick), ("order.csv", order.as_bytes())]);
        assert_refused(folder.read("kit.zip", bytes), &["line 3", "no such file"]);
    }
}

#[test]
fn a_broken_archive_is_refused_with_its_cause() {
    let brick = binary_stl(BRICK);
    let whole = archive(&[("a.stl", &brick)]);
    let record = whole.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    let patched = |at: usize, patch: &[u8]| {
        let mut bytes = whole.clone();
        bytes[record + at..][..patch.len()].copy_from_slice(patch);
        bytes
    };
    let cases = [
        (whole[..whole.len() - 30].to_vec(), "cut short"),
        (archive(&[("notes.txt", b"hello")]), "holds no STL"),
        (archive(&[("inner.zip", &whole)]), "inner.zip"),
        (archive(&[("a.stl", &brick[..300])]), "a.stl: it is cut short"),
        (archive(&[("a.stl", &brick), ("./a.stl", &brick)]), "twice"),
        (archive(&[(&("a/".repeat(65) + "a.stl"), &brick)]), "too long"),
        (patched(8, &[1]), "password"),
        (patched(10, &[14]), "compression"),
        (patched(16, b"sums"), "damaged"),
        (patched(24, &[100, 0, 0, 0]), "damaged"),
        (patched(24, &[0, 0, 0, 127]), "more than 1 GiB"),
    ];
    for (bytes, cause) in cases {
        assert_refused(read("kit.zip", bytes), &["kit.zip", cause]);
    }
}
