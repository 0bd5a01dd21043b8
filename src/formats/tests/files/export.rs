use crate::support::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::fs;
use voxnest_engine::{Bounds, Build, Job, Packing, Part, Placement, Transform, Verified, Volume};
use voxnest_formats::workflow::Output;
use voxnest_formats::{ReadOptions, check_output, export, read_inputs};

/// Builds that each hold one copy of every part, far apart and turned as given.
fn spread(parts: Vec<(Part, [f64; 3])>, builds: usize) -> Verified {
    let place = |(index, (_, angles)): (usize, &(Part, [f64; 3]))| {
        let shift = Transform::translation([100.1 + 200. * index as f64, 100., 100.]);
        Placement::new(index, Transform::rotation(*angles).then(&shift))
    };
    let build = Build::new(parts.iter().enumerate().map(place).collect());
    let parts = parts.into_iter().map(|(part, _)| part.times(builds)).collect();
    let mut job = Job::new(parts, Volume::cuboid(2000., 200., 250.));
    job.machine.volume.keep_out.push(Bounds { min: [0., 0., 240.], max: [1.5, 2., 250.] });
    job.gap = 1.25;
    voxnest_engine::verify(Packing::new(job, vec![build; builds])).unwrap()
}

fn bricks(builds: usize) -> Verified {
    spread(vec![(Part::new("brick", cuboid(BRICK)), [0.; 3])], builds)
}

fn any_part() -> impl Strategy<Value = (Part, [f64; 3])> {
    let three = |range: std::ops::Range<f64>| [range.clone(), range.clone(), range];
    let name = "[a-z=][a-z0-9 <>&'\"+é字]{0,12}";
    (name, three(0.1..40.), proptest::option::of(0.5..5.), three(-180.0..180.)).prop_map(
        |(name, size, gap, angles)| {
            let mut part = Part::new(name, cuboid(size));
            part.gap = gap;
            (part, angles)
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn an_export_read_back_is_the_same_build(parts in prop::collection::vec(any_part(), 1..6)) {
        let (verified, folder) = (spread(parts, 1), Folder::new());
        let before = verified.packing();
        export(&verified, &folder.path("out.3mf")).unwrap();
        let after = stored(&folder.path("out.3mf"));
        prop_assert_eq!(&before.builds, &after.builds);
        prop_assert_eq!((&before.job.machine.volume, before.job.gap), (&after.job.machine.volume, after.job.gap));
        for (a, b) in before.job.parts.iter().zip(&after.job.parts) {
            prop_assert_eq!((&a.name, &a.mesh, a.gap), (&b.name, &b.mesh, b.gap));
        }

        export(&verified, &folder.path("out.stl")).unwrap();
        let merged = read_inputs(&[folder.path("out.stl")], &ReadOptions::default()).unwrap();
        let mesh = &merged.parts[0].mesh;
        prop_assert_eq!(mesh.triangles().len(), 12 * before.job.parts.len());
        prop_assert!((mesh.bounds().max[2] - before.builds[0].height(&before.job)).abs() < 1e-4);
    }
}

#[test]
fn parts_with_one_mesh_and_name_are_one_object() {
    let brick = Part::new("bell\u{7}", cuboid(BRICK));
    let mut renamed = brick.clone();
    renamed.name = "other".into();
    let folder = Folder::new();
    let verified = spread([brick.clone(), brick, renamed].map(|part| (part, [0.; 3])).into(), 1);
    export(&verified, &folder.path("out.3mf")).unwrap();
    let parts = stored(&folder.path("out.3mf")).job.parts;
    let found: Vec<_> = parts.iter().map(|part| (part.name.as_str(), part.quantity)).collect();
    assert_eq!(found, [("bell\u{fffd}", 2), ("other", 1)]);
}

#[test]
fn several_builds_are_numbered_and_stale_ones_are_named() {
    let folder = Folder::new();
    let named = |names: &[&str]| names.iter().map(|name| folder.path(name)).collect::<Vec<_>>();
    let out = folder.path("out.stl");
    folder.write("out-9.stl", binary_stl(BRICK));
    assert_eq!(
        export(&bricks(3), &out).unwrap().files,
        named(&["out-1.stl", "out-2.stl", "out-3.stl"])
    );
    assert_eq!(export(&bricks(2), &out).unwrap().stale, named(&["out-3.stl"]));
    assert_eq!(export(&bricks(1), &out).unwrap().stale.len(), 3);

    export(&bricks(1), &folder.path("out.3mf")).unwrap();
    let parts = read_inputs(&[folder.path("")], &ReadOptions::default()).unwrap().parts;
    assert_eq!(parts.len(), 1, "builds in a folder are not parts");
}

#[test]
fn a_failed_export_changes_nothing() {
    let folder = Folder::new();
    let first = folder.write("out-1.3mf", "old");
    folder.write("out-2.3mf/in-the-way", "");
    assert_refused(export(&bricks(2), &folder.path("out.3mf")), &["out-2.3mf", "folder"]);
    assert_eq!(fs::read(first).unwrap(), b"old");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
fn an_input_is_never_replaced() {
    let folder = Folder::new();
    let inputs = folder.read("out-2.stl", binary_stl(BRICK)).unwrap();
    assert_refused(
        Output::Builds(folder.path("out.stl"), None).check(&inputs.files),
        &["also an input"],
    );
    let verified = spread(vec![(inputs.parts[0].clone(), [0.; 3])], 2);
    assert_refused(export(&verified, &folder.path("out.stl")), &["also an input"]);
    assert_eq!(fs::read(folder.path("out-2.stl")).unwrap(), binary_stl(BRICK));
}

#[test]
fn an_output_has_the_permissions_of_any_new_file() {
    let folder = Folder::new();
    export(&bricks(1), &folder.path("out.3mf")).unwrap();
    let permissions = |path| fs::metadata(path).unwrap().permissions();
    assert_eq!(permissions(folder.path("out.3mf")), permissions(folder.write("plain", "")));
}

#[test]
fn outputs_are_checked_without_being_written() {
    let folder = Folder::new();
    let builds = |name| Output::Builds(folder.path(name), None);
    let report = |name| Output::Report(folder.path(name));
    for (output, name) in [(builds("out.3mf"), "out.3mf"), (report("r.json"), "r.json")] {
        assert_eq!(output.check(&[]), Ok(()));
        assert_eq!(check_output(&folder.path(name), &[]), Ok(()));
        assert!(!folder.path(name).exists());
        assert_refused(output.check(&[folder.write(name, "an input")]), &["also an input"]);
    }
    assert_refused(builds("out.nonsense").check(&[]), &["extension"]);
    assert_refused(report("out.nonsense").check(&[]), &["extension"]);
}
