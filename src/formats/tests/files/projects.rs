//! Repacking a slicer's project.

use crate::handoff::{RECORD, as_a_slicer_sees, assert_holds, entries, export_for, points, to};
use crate::support::*;
use std::path::{Path, PathBuf};
use voxnest_engine::{Bounds, Job, Machine, Mode, Options, Strategy, Verified};
use voxnest_formats::workflow::{OpenedJob, Request, follow_project};
use voxnest_formats::{Exported, Handoff, Project, Settings};

const MODEL: &str = "3D/3dmodel.model";
const PLATES: &str = "Metadata/model_settings.config";
const PRUSA: (&str, &str) =
    ("Metadata/Slic3r_PE.config", "; bed_shape = 0x0,60x0,60x50,0x50\n; max_print_height = 80\n");

/// Packs so many copies of a project's parts into `out.3mf` beside it.
fn repack(path: &Path, volume: Option<&str>, copies: usize) -> (Verified, Exported, PathBuf) {
    let mut request = Request::new(vec![path.to_owned()]);
    request.overrides.volume = volume.map(|volume| volume.parse().unwrap());
    let mut gathered = request.gather().unwrap();
    gathered.inputs.parts.iter_mut().for_each(|part| part.quantity *= copies);
    let OpenedJob { job, project, .. } = gathered.into_job(Settings::default()).unwrap();
    // Some of the beds are too small for the room that a slicer's defaults would keep.
    let job = Job::on(Machine::new(job.machine.volume, Mode::Plate), job.parts);
    let mut options = Options::default();
    options.strategy = Strategy::Greedy;
    let verified = voxnest_engine::pack(&job, &options, &()).unwrap();
    let slicer = project.as_ref().unwrap().slicer();
    let handoff = Handoff { project, ..to(slicer) };
    let out = path.with_file_name("out.3mf");
    let exported = export_for(&verified, &out, &handoff).unwrap();
    (verified, exported, out)
}

fn without_transforms(model: &str) -> String {
    let (resources, build) = model.split_once("<build>").unwrap();
    let rest = |piece: &str| piece.split_once('"').unwrap().1.to_owned();
    resources.to_owned()
        + &format!("\"{build}").split(" transform=\"").map(rest).collect::<String>()
}

#[test]
fn only_the_transforms_change() {
    let painted = brick_object(r#"id="1" name="a &amp; b""#).replacen(
        "<triangle ",
        r#"<triangle slic3rpe:custom_supports="4" "#,
        1,
    );
    let items = r#"<!-- a remark -->
        <item objectid="1" transform="0 1 0 -1 0 0 0 0 1 300 40 7" printable="1" x:own="é"/>
        <item objectid="1" transform="-1.5 0 0 0 0.5 0 0 0 2 -80 9 0"><metadatagroup/></item>
        <item objectid="1" transform="1 0 0 0 1 0 0 0 1 500 0 0" printable="0"/>"#;
    for lead in ["", "\u{feff}"] {
        let folder = Folder::new();
        let root = lead.to_owned() + &model("", &painted, items);
        let path = folder.write("p.3mf", package(&root, &[PRUSA, ("Ünknown/thing.bin", "kept")]));
        let (verified, exported, out) = repack(&path, None, 1);
        assert_eq!(exported.warnings, []);
        assert_holds(&out, verified.packing(), &[[0., 0.]]);
        let (mut before, mut after) = (entries(&path), entries(&out));
        let model = after.remove(MODEL).unwrap();
        assert_eq!(without_transforms(&model), without_transforms(&before.remove(MODEL).unwrap()));
        assert!(model.contains("500 0 0\" printable=\"0\""));
        assert!(after.remove(RECORD).is_some());
        assert_eq!(before, after);
    }
}

#[test]
fn a_job_may_give_a_part_another_pose() {
    let item = r#"<item objectid="1" transform="1 0 0 0 1 0 0 0 1 300 40 7"/>"#;
    let folder = Folder::new();
    folder.write("p.3mf", package(&model("", &brick_object(r#"id="1""#), item), &[PRUSA]));
    let frame = "((1, 0, 0, 0), (0, 0, -1, 0), (0, 1, 0, 0))";
    let job =
        folder.write("j.ron", format!("(version: 1, parts: [(file: \"p.3mf\", frame: {frame})])"));
    let (verified, _, out) = repack(&job, None, 1);
    assert!((verified.packing().builds[0].height(&verified.packing().job) - BRICK[1]).abs() < 1e-6);
    assert_holds(&out, verified.packing(), &[[0., 0.]]);
}

#[test]
fn a_unit_and_a_centred_round_bed_are_kept() {
    let corner = |step| {
        let (y, x) = (f64::from(step) * 5.).to_radians().sin_cos();
        format!("{}x{}", 400. * x, 400. * y)
    };
    let outline: Vec<_> = (0..72).map(corner).collect();
    let settings = format!("; bed_shape = {}\n; max_print_height = 400", outline.join(","));
    let root = model(r#"unit="centimeter""#, &brick_object(r#"id="1""#), r#"<item objectid="1"/>"#);
    let folder = Folder::new();
    let path = folder.write("p.3mf", package(&root, &[(PRUSA.0, &settings)]));
    let (verified, _, out) = repack(&path, None, 2);
    assert_eq!(verified.packing().job.machine.volume.to_string(), "d799.23x400");
    assert_holds(&out, verified.packing(), &[[-399.615; 2]]);
}

#[test]
fn what_does_not_fit_goes_beside_the_bed_and_old_versions_get_a_row() {
    let items = r#"<item objectid="1"/><item objectid="1" transform="9 0 0 0 9 0 0 0 1 0 0 0"/>"#;
    let maker = "<metadata name=\"Application\">PrusaSlicer-2.8.1</metadata><resources>";
    let root = model("", &brick_object(r#"id="1""#), items).replace("<resources>", maker);
    let folder = Folder::new();
    let (verified, _, out) =
        repack(&folder.write("p.3mf", package(&root, &[PRUSA])), Some("12x22x40"), 2);
    assert_eq!(verified.packing().builds.len(), 2);
    let after = as_a_slicer_sees(&out);
    let bounds = |index: usize| {
        let copy = &after.builds[0].placements[index];
        after.job.parts[copy.part].mesh.bounds_at(&copy.transform)
    };
    assert_eq!(bounds(1).max[0], -10.);
    assert!((bounds(2).min[0] - bounds(0).min[0] - 72.).abs() < 1e-6);
}

#[test]
fn plates_list_their_new_objects_and_lose_their_gcode() {
    let list = r#"<config><object id="1"><metadata key="wall_loops" value="5"/></object>
<plate><metadata key="plater_id" value="1"/><metadata key="plater_name" value="First"/>
<metadata key="gcode_file" value="Metadata/plate_1.gcode"/>
<model_instance><metadata key="object_id" value="1"/><metadata key="instance_id" value="0"/>
<metadata key="identify_id" value="77"/></model_instance></plate><assemble/></config>"#;
    let item = r#"<item objectid="1" p:UUID="00000001-b1ec-4553-aec9-835e5b724bb4"/>"#;
    let others = [(PLATES, list), ("Metadata/plate_1.gcode", "G28")];
    let folder = Folder::new();
    let path =
        folder.write("p.3mf", package(&model("", &brick_object(r#"id="1""#), item), &others));
    let (verified, exported, out) = repack(&path, Some("15x25x40"), 3);
    assert_holds(&out, verified.packing(), &[[0., 0.], [18., 0.], [0., -30.]]);
    assert!(exported.warnings[0].to_string().contains("slice again"));
    let files = entries(&out);
    assert_eq!(files.keys().collect::<Vec<_>>(), [MODEL, PLATES, RECORD]);
    assert_eq!(files[MODEL].matches("00000001-b1ec").count(), 1);
    let values = |plate: &str| {
        let values = plate.split("value=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
        values.collect::<Vec<_>>().join(" ")
    };
    let plates: Vec<_> = files[PLATES].split("<plate>").map(values).collect();
    assert_eq!(plates, ["5", "1 First 1 0 77", "2 false 1 1 78", "3 false 1 2 79"]);
}

#[test]
fn a_modifier_of_cura_follows_its_model() {
    let mark =
        r#"<metadatagroup><metadata name="cura:infill_mesh">True</metadata></metadatagroup>"#;
    let modifier = brick_object(r#"id="2""#).replace("<mesh>", &format!("{mark}<mesh>"));
    let items = r#"<item objectid="1" transform="1 0 0 0 1 0 0 0 1 100 100 0"/>
        <item objectid="2" transform="1 0 0 0 1 0 0 0 1 103 104 5"/>"#;
    let root = model("", &(brick_object(r#"id="1""#) + &modifier), items);
    let folder = Folder::new();
    let path = folder.write("p.3mf", package(&root, &[("Cura/version.ini", "[versions]")]));
    let (verified, _, out) = repack(&path, Some("12x22x40"), 1);
    let unmarked = entries(&out)[MODEL].replace(mark, "");
    let both = points(&stored(&folder.write("b.3mf", package(&unmarked, &[]))), 0);
    assert_holds(&out, verified.packing(), &[[0., 0.]]);
    let (model, modifier) =
        (Bounds::around(both[..8].to_vec()), Bounds::around(both[8..].to_vec()));
    let apart = [0, 1, 2].map(|k| (modifier.min[k] - model.min[k]).abs().round());
    assert_eq!(apart, [3., 4., 5.]);
}

#[test]
fn settings_that_are_not_json_are_refused() {
    const SETTINGS: &str = "Metadata/project_settings.config";
    let root = model("", &brick_object(r#"id="1""#), r#"<item objectid="1"/>"#);
    let folder = Folder::new();
    let path = folder.write("p.3mf", package(&root, &[(SETTINGS, r#"{"printable_height": "25"#)]));
    assert_refused(
        Project::read(&path),
        &["p.3mf", SETTINGS, "not valid JSON", "save the project"],
    );
}

#[test]
fn a_sequential_job_on_a_project_of_cura_is_convex_however_it_became_so() {
    let root = model("", &brick_object(r#"id="1""#), r#"<item objectid="1"/>"#);
    let bed = "[values]\nmachine_width = 90\nmachine_depth = 90\nmachine_height = 90\n";
    let cura = [("Cura/m.global.cfg", "[containers]\n0 = user\n"), ("Cura/user.inst.cfg", bed)];
    for (settings, is_convex) in [(&cura[..], true), (&[PRUSA], false)] {
        let folder = Folder::new();
        let path = folder.write("p.3mf", package(&root, settings));
        let open = |sequential| {
            let mut request = Request::new(vec![path.clone()]);
            request.overrides.sequential = sequential;
            request.gather().unwrap().into_job(Settings::default()).unwrap()
        };
        assert_eq!(open(Some(true)).job.plate().convex, is_convex);

        let OpenedJob { mut job, project, .. } = open(None);
        assert!(!job.plate().convex);
        job.machine.plate_mut().unwrap().sequential = true;
        follow_project(&project.unwrap(), &mut job);
        assert_eq!(job.plate().convex, is_convex);
    }
}
