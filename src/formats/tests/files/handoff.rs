use crate::support::*;
use std::collections::BTreeMap;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use voxnest_engine::{
    Bounds, Build, Job, Machine, Mesh, Mode, Packing, Part, Placement, Transform, Verified, Volume,
};
use voxnest_formats::workflow::Output;
use voxnest_formats::{
    Error, Exported, Handoff, Plates, Project, Slicer, read_builds, read_inputs,
};

const NAME: &str = "=ключ <b>&\"'/..";

/// No turn or mirror maps it onto itself.
fn key() -> Mesh {
    let outline = [[3., 1.], [33., 1.], [33., 7.], [9., 7.], [9., 18.], [3., 21.]];
    Mesh::prism(&[outline.into()], 4.).unwrap()
}

/// Builds of three keys on a bed of 200 × 100 mm, one of them raised if it is a stack.
fn keys(mode: Mode, builds: usize) -> Verified {
    let raised = if mode == Mode::Stack { ([90., 0., 30.], 20.) } else { ([0., 0., 30.], 0.) };
    let poses = [(([0.; 3], 0.), 5.), (([0., 0., 90.], 0.), 70.), (raised, 100.)];
    let copies = poses.map(|((angles, z), x)| {
        Placement::new(0, Transform::rotation(angles).then(&Transform::translation([x, 10., z])))
    });
    let parts = vec![Part::new(NAME, key()).times(3 * builds)];
    let job = Job::on(Machine::new(Volume::cuboid(200., 100., 100.), mode), parts);
    voxnest_engine::verify(Packing::new(job, vec![Build::new(copies.into()); builds])).unwrap()
}

pub const RECORD: &str = "Metadata/voxnest.config";

pub fn to(slicer: Slicer) -> Handoff {
    Handoff { slicer, project: None, plates: None }
}

pub fn export_for(verified: &Verified, path: &Path, handoff: &Handoff) -> Result<Exported, Error> {
    write(verified, Output::Builds(path.to_owned(), Some(handoff.clone())))
}

fn export_parts(verified: &Verified, folder: &Path) -> Result<Vec<PathBuf>, Error> {
    Ok(write(verified, Output::Copies(folder.to_owned()))?.files)
}

/// The printed items of all plates, read without voxnest's record.
pub fn as_a_slicer_sees(path: &Path) -> Packing {
    let files = entries(path);
    let kept = files.iter().filter(|(name, _)| *name != RECORD);
    let kept: Vec<_> = kept.map(|(name, text)| (name.as_str(), text.as_bytes())).collect();
    stored(&Folder::new().write("bare.3mf", archive(&kept)))
}

pub fn entries(path: &Path) -> BTreeMap<String, String> {
    let mut archive = zip::ZipArchive::new(fs::File::open(path).unwrap()).unwrap();
    let indices = 0..archive.len();
    let entry = |index| {
        let name = archive.name_for_index(index).unwrap().unwrap().to_string();
        let mut text = String::new();
        archive.by_index(index).unwrap().read_to_string(&mut text).unwrap();
        (name, text)
    };
    indices.map(entry).collect()
}

/// Every vertex of a build where it lies.
pub fn points(packing: &Packing, build: usize) -> Vec<[f64; 3]> {
    let placed = |copy: &Placement| {
        let vertices = packing.job.parts[copy.part].mesh.vertices().iter();
        vertices.map(|vertex| copy.transform.apply(vertex.map(f64::from))).collect::<Vec<_>>()
    };
    packing.builds[build].placements.iter().flat_map(placed).collect()
}

/// The file's printed vertices are those of the builds, each moved to its plate.
#[track_caller]
pub fn assert_holds(path: &Path, packing: &Packing, plates: &[[f64; 2]]) {
    assert_eq!(read_builds(path).unwrap().len(), plates.len());
    let found = points(&as_a_slicer_sees(path), 0);
    let shifted = |(build, [dx, dy]): (usize, &[f64; 2])| {
        points(packing, build).into_iter().map(|[x, y, z]| [x + dx, y + dy, z]).collect::<Vec<_>>()
    };
    let wanted: Vec<_> = plates.iter().enumerate().flat_map(shifted).collect();
    assert_eq!(found.len(), wanted.len());
    for point in wanted {
        let is_near = |other: &[f64; 3]| (0..3).all(|k| (other[k] - point[k]).abs() < 1e-4);
        assert!(found.iter().any(is_near), "{point:?} is missing");
    }
}

#[test]
fn every_slicer_gets_the_parts_where_they_were_packed_and_by_name() {
    let folder = Folder::new();
    let out = folder.path("out.3mf");
    for slicer in Slicer::ALL {
        for mode in [Mode::Plate, Mode::Stack] {
            let verified = keys(mode, 1);
            export_for(&verified, &out, &to(*slicer)).unwrap();
            assert_holds(&out, verified.packing(), &[[0., 0.]]);
            let text: String = entries(&out).into_values().collect();
            assert!(text.contains("=ключ &lt;b&gt;&amp;&quot;&apos;/.."), "{slicer}");
            let objects = as_a_slicer_sees(&out).builds[0].placements.len();
            let is_one = mode == Mode::Stack || *slicer == Slicer::Cura;
            assert_eq!(objects, if is_one { 1 } else { 3 }, "{slicer}");
        }
    }
}

#[test]
fn plates_lie_where_each_slicer_looks_for_them() {
    let (folder, verified) = (Folder::new(), keys(Mode::Plate, 5));
    let out = folder.path("out.3mf");
    let exported = export_for(&verified, &out, &to(Slicer::Orca)).unwrap();
    assert_eq!(exported.files, vec![out.clone(); 5]);
    let table = [[0., 0.], [240., 0.], [480., 0.], [0., -120.], [240., -120.]];
    assert_holds(&out, verified.packing(), &table);
    let list = &entries(&out)["Metadata/model_settings.config"];
    let counts = list.split("<plate>").skip(1).map(|plate| plate.matches("instance_id").count());
    assert_eq!(counts.collect::<Vec<_>>(), [3; 5]);

    let mut prusa = to(Slicer::Prusa);
    assert_eq!(export_for(&verified, &out, &prusa).unwrap().files[4], folder.path("out-5.3mf"));
    prusa.plates = Some(Plates::Together);
    assert_eq!(export_for(&verified, &out, &prusa).unwrap().stale.len(), 5);
    let [x, y] = [200., 100.].map(|size| size + 0.3 * f64::hypot(200., 100.));
    assert_holds(&out, verified.packing(), &[[0., 0.], [x, 0.], [0., y], [x, y], [2. * x, 0.]]);
}

#[test]
fn centring_all_objects_on_the_bed_moves_nothing() {
    let folder = Folder::new();
    for (slicer, builds) in [(Slicer::Prusa, 1), (Slicer::Bambu, 1), (Slicer::Orca, 3)] {
        let out = folder.path("out.3mf");
        export_for(&keys(Mode::Plate, builds), &out, &to(slicer)).unwrap();
        let model = entries(&out)["3D/3dmodel.model"].replace("printable=\"0\"", "");
        let all = stored(&folder.write("all.3mf", package(&model, &[])));
        let Bounds { min, max } = Bounds::around(points(&all, 0));
        assert!((min[0] + max[0] - 200.).abs() < 1e-4 && (min[1] + max[1] - 100.).abs() < 1e-4);
    }
}

#[test]
fn a_project_lends_its_settings_and_its_origin() {
    let folder = Folder::new();
    let settings = r#"{"printable_area": ["-100x-50", "100x-50", "100x50", "-100x50"],
        "printable_height": "90", "bed_exclude_area": ["90x40", "100x40", "100x50", "90x50"]}"#;
    let head = "<metadata name=\"Application\">BambuStudio-02.01.00.59</metadata><resources>";
    let root = model("", "", "").replace("<resources>", head);
    let path =
        folder.write("own.3mf", package(&root, &[("Metadata/project_settings.config", settings)]));
    let project = Project::read(&path).unwrap();
    let mut volume = Volume::cuboid(200., 100., 90.);
    volume.keep_out.push(Bounds { min: [190., 90., 0.], max: [200., 100., 90.] });
    assert_eq!((project.slicer(), project.volume()), (Slicer::Bambu, Some(volume)));

    let (verified, out) = (keys(Mode::Plate, 2), folder.path("out.3mf"));
    let mut handoff = to(Slicer::Orca);
    handoff.project = Some(project);
    assert!(export_for(&verified, &out, &handoff).unwrap().warnings.is_empty());
    assert_holds(&out, verified.packing(), &[[-100., -50.], [140., -50.]]);
    let files = entries(&out);
    assert_eq!(files["Metadata/project_settings.config"], settings);
    assert!(files["3D/3dmodel.model"].contains(">BambuStudio-02.01.00.59<"));
    assert!(!files["3D/3dmodel.model"].contains("anchor"));

    assert_refused(export_for(&verified, &path, &handoff), &["also an input"]);
    assert_refused(export_for(&verified, &folder.path("out.stl"), &handoff), &[".3mf"]);
    handoff.slicer = Slicer::Prusa;
    assert_refused(export_for(&verified, &out, &handoff), &["own.3mf", "project of Bambu Studio"]);
    assert_refused(Project::read(&folder.write("x.3mf", package(&root, &[]))), &["save a project"]);
}

#[test]
fn each_part_gets_a_file_and_an_earlier_run_leaves_none() {
    let folder = Folder::new();
    let target = folder.path("parts");
    assert!(
        export_parts(&keys(Mode::Stack, 2), &target).unwrap()[5]
            .starts_with(target.join("build-2"))
    );
    let verified = keys(Mode::Stack, 1);
    let files = export_parts(&verified, &target).unwrap();
    assert_eq!(files[2], target.join("003-=ключ _b_&_'_...stl"));
    assert_eq!(fs::read_dir(&target).unwrap().count(), 3);
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
    let parts = read_inputs(&files, &Default::default()).unwrap().parts;
    for (part, copy) in parts.iter().zip(&verified.packing().builds[0].placements) {
        let (found, wanted) = (part.mesh.bounds(), key().bounds_at(&copy.transform));
        let miss =
            |k: usize| (found.min[k] - wanted.min[k]).abs() + (found.max[k] - wanted.max[k]).abs();
        assert!((0..3).all(|k| miss(k) < 1e-4), "{found:?} is not {wanted:?}");
    }

    assert_refused(Output::Copies(target.clone()).check(&[target.join("out.3mf")]), &["out.3mf"]);
    let own = folder.write("parts/004-mine.stl", binary_stl(BRICK));
    assert_refused(export_parts(&verified, &target), &["004-mine.stl", "empty folder"]);
    assert!(own.exists() && files[0].exists());
}
