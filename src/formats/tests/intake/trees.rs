use crate::support::*;
use crate::{assert_warned, read_with};

fn kit() -> Folder {
    let folder = Folder::new();
    for name in ["clip", "a/deep/down/joint", "b/idler", "c/[a]_foot", "d/lid", ".git/old"] {
        folder.write(&format!("{name}.stl"), binary_stl(BRICK));
    }
    folder.write("manual/notes.txt", "hello");
    folder
}

#[test]
fn every_subfolder_with_parts_is_named_or_taken() {
    let folder = kit();
    let inputs = read_with(folder.path(""), |_| {}).unwrap();
    assert_eq!(counts(&inputs), [("clip", 1)]);
    for subfolder in ["a/deep/down", "b", "c", "d"] {
        let path: std::path::PathBuf = folder.path(subfolder).components().collect();
        assert_warned(&inputs, &["`--recursive`", &path.display().to_string()]);
    }
    assert!(!inputs.warnings[0].to_string().contains("manual"));

    let inputs = read_with(folder.path(""), |it| it.recursive = true).unwrap();
    let names: Vec<&str> = inputs.parts.iter().map(|part| part.name.as_str()).collect();
    assert_eq!(names, ["joint", "idler", "[a]_foot", "clip", "lid"]);
    assert!(inputs.warnings.is_empty());
    assert_refused(read_with(folder.path("a"), |_| {}), &["`--recursive`", "down"]);
}

#[cfg(unix)]
#[test]
fn a_link_that_leads_back_up_adds_nothing() {
    let folder = kit();
    std::os::unix::fs::symlink(folder.path(""), folder.path("b/up")).unwrap();
    assert_eq!(read_with(folder.path(""), |it| it.recursive = true).unwrap().parts.len(), 5);
}

#[test]
fn wildcards_are_expanded() {
    let folder = kit();
    folder.write("kit.zip", archive(&[("x/hook.stl", &binary_stl(BRICK))]));
    let cases: [(&str, &[&str]); 5] = [
        ("*.STL", &["clip"]),
        ("?/*d*.stl", &["idler", "lid"]),
        ("c/[a]*", &["[a]_foot"]),
        ("**/j*.stl", &["joint"]),
        ("kit.zip/*/*.stl", &["hook"]),
    ];
    for (pattern, names) in cases {
        let inputs = read_with(folder.path(pattern), |_| {}).unwrap();
        assert_eq!(inputs.parts.iter().map(|part| &part.name).collect::<Vec<_>>(), names);
    }
    assert_refused(read_with(folder.path("*.obj"), |_| {}), &["*.obj", "no file matches"]);
}
