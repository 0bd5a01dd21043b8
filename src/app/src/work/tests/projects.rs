//! Slicers' projects.

use super::*;
use std::io::Write;
use voxnest_engine::Mode;
use voxnest_formats::Slicer;

const BED: [f64; 3] = [120., 90., 70.];
/// From one of PrusaSlicer 2.9's plates to the next, for this bed.
const PITCH: i32 = 165;

/// A PrusaSlicer project with tetrahedra at these X, on a bed whose origin is in its middle.
fn write_project(bench: &Bench, places: &[i32]) -> PathBuf {
    write_project_with(bench, places, "")
}

fn write_project_with(bench: &Bench, places: &[i32], more_settings: &str) -> PathBuf {
    let vertices = [[0, 0, 0], [9, 0, 0], [0, 9, 0], [0, 0, 9]]
        .map(|[x, y, z]| format!(r#"<vertex x="{x}" y="{y}" z="{z}"/>"#));
    let triangles = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]]
        .map(|[a, b, c]| format!(r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#));
    let item = |x| format!(r#"<item objectid="1" transform="1 0 0 0 1 0 0 0 1 {x} -20 0"/>"#);
    let model = format!(
        "<model><metadata name=\"Application\">PrusaSlicer-2.9.0</metadata><resources>\
         <object id=\"1\"><mesh><vertices>{}</vertices><triangles>{}</triangles>\
         </mesh></object></resources><build>{}</build></model>",
        vertices.concat(),
        triangles.concat(),
        places.iter().map(item).collect::<String>()
    );
    let settings = "; bed_shape = -60x-45,60x-45,60x45,-60x45\n; max_print_height = 70\n\
                    ; printer_settings_id = Shop printer\n";
    let settings = &*[settings, more_settings].concat();
    let mut zip = zip::ZipWriter::new(fs::File::create(bench.path("project.3mf")).unwrap());
    for (name, text) in [("3D/3dmodel.model", &*model), ("Metadata/Slic3r_PE.config", settings)] {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap();
    bench.path("project.3mf")
}

fn export_as_usual(bench: &mut Bench) -> voxnest_formats::Project {
    assert_eq!(Format::usual(bench.document()), Format::For(Slicer::Prusa));
    bench.send(Export::File(bench.path("out.3mf"), Format::usual(bench.document())));
    assert_eq!(bench.errors(), "");
    voxnest_formats::Project::read(&bench.path("out.3mf")).unwrap()
}

#[test]
fn a_project_brings_its_bed_unless_it_joins_other_parts() {
    for places in [&[0][..], &[0, -20]] {
        let mut bench = Bench::new();
        bench.send(Open::Files(vec![write_project(&bench, places)]));
        let Document { job, printer, .. } = bench.document();
        assert_eq!(
            (job.machine.volume.size(), job.mode()),
            (BED, Mode::Plate),
            "{}",
            bench.errors()
        );
        assert_eq!(printer.as_deref(), Some("Shop printer"));
        assert!(bench.is_verified(), "{:?}", bench.flaws());
        bench.pack();
        assert_eq!(export_as_usual(&mut bench).volume().unwrap().size(), BED);
    }
    let mut bench = Bench::new();
    bench.add_cubes(1);
    bench.send(Open::Files(vec![write_project(&bench, &[0, -20])]));
    assert_eq!(bench.document().job.machine.volume, Volume::cuboid(40., 40., 40.));
    assert_eq!(bench.document().copies(), 3);
}

#[test]
fn a_project_opens_on_its_plates_and_takes_nothing_from_the_last_printer() {
    let mut bench = Bench::new();
    let fuse = voxnest_formats::printers::find("fuse-1+").unwrap();
    bench.send(Edit::Rule(Rule::Printer(fuse.into())));
    let file = write_project(&bench, &[0, -20, PITCH + 10, -200]);
    bench.send(Leave::Open(file.clone()));
    let Document { job, layout, .. } = bench.document();
    assert_eq!((bench.counts(), layout.waiting(job)), (vec![2, 1], vec![0, 0, 0, 1]));
    assert_eq!(layout.builds[1][0].bounds.min, [70., 25., 0.]);

    let request = voxnest_formats::workflow::Request::new(vec![file]);
    let on_command_line = request.gather().unwrap().into_job(default()).unwrap().job;
    assert_eq!(format!("{job:?}"), format!("{on_command_line:?}"));
}

#[test]
fn plates_that_were_adjusted_go_back_into_the_project_after_saving() {
    let mut bench = Bench::new();
    bench.send(Leave::Open(write_project(&bench, &[0, -20, PITCH + 10])));
    let copies = [bench.copies()[0].id].into();
    bench.send(Transfer { copies, to: 1, shift: None, duplicates: false });
    bench.send(Save(bench.path("job.ron")));
    let mut other = bench.beside();
    other.send(Leave::Open(bench.path("job.ron")));
    export_as_usual(&mut other);
    other.send(Leave::Open(bench.path("out.3mf")));
    assert_eq!(other.counts(), [1, 2]);
}

#[test]
fn loose_parts_take_a_projects_settings() {
    let mut bench = Bench::new();
    bench.add_cubes(3);
    bench.send(Open::SettingsFrom(write_project(&bench, &[0])));
    bench.pack();
    assert_eq!((bench.counts(), bench.document().job.machine.volume.size()), (vec![3], BED));
    assert_eq!(export_as_usual(&mut bench).volume().unwrap().size(), BED);
}

#[test]
fn the_room_for_what_a_project_prints_stays_until_the_project_is_left() {
    let mut bench = Bench::new();
    bench.send(Leave::Open(write_project_with(&bench, &[0], "; brim_width = 6\n; skirts = 0\n")));
    let brim = bench.document().job.plate().brim.unwrap();
    assert!(brim >= 6.);
    bench.send(Edit::Rule(Rule::Plate(change(|rules| &mut rules.brim, None))));
    assert!(
        bench.document().job.plate().brim == Some(brim)
            && bench.warnings().contains("need more room")
    );
    bench.add_cubes(2);
    bench.pack();
    export_as_usual(&mut bench);
    let mut other = bench.beside();
    other.send(Leave::Open(bench.path("out.3mf")));
    assert!(other.counts() == [3] && other.is_verified(), "{:?}", other.flaws());

    bench.send(Edit::Rule(Rule::NoProject));
    bench.send(Edit::Rule(Rule::Plate(change(|rules| &mut rules.brim, None))));
    assert_eq!(
        (bench.document().job.plate().brim, Format::usual(bench.document())),
        (None, Format::builds(false)[0])
    );
}

#[test]
fn a_printer_brings_its_rules_for_plates_and_a_stack_drops_them() {
    let mut bench = Bench::new();
    let choose =
        |name| Edit::Rule(Rule::Printer(voxnest_formats::printers::find(name).unwrap().into()));
    bench.send(choose("prusa-mk3s"));
    bench.add_cubes(3);
    bench.send(Edit::Rule(Rule::Plate(change(|rules| &mut rules.sequential, true))));
    bench.set(PartRule::of(|rules| &mut rules.brim, Some(4.)));
    bench.pack();
    assert!(
        bench.document().job.plate().skirt > Some(0.) && bench.is_verified(),
        "{}",
        bench.errors()
    );
    bench.send(choose("fuse-1+"));
    assert!(bench.warnings().contains("printing one object at a time, the parts' own rules"));
    bench.pack();
    assert!(bench.is_verified(), "{}", bench.errors());
}

#[test]
fn a_copy_is_not_dropped_on_a_plate_of_another_colour() {
    let mut bench = Bench::new();
    bench.send(Edit::Rule(Rule::Mode(Mode::Plate)));
    bench.send(Open::Files(vec![bench.cube("a.obj", 5.), bench.cube("b.obj", 5.)]));
    bench.set(PartRule::of(|rules| &mut rules.colour, Some("red".into())));
    bench.pack();
    let copies = [bench.copies()[0].id].into();
    bench.send(Transfer { copies, to: 1, shift: Some([10., 10., 0.]), duplicates: false });
    assert!(bench.counts() == [1, 1] && bench.errors().contains("colour"), "{}", bench.errors());
}

#[test]
fn a_project_still_takes_its_parts_back_after_a_crash() {
    let mut bench = Bench::new();
    bench.app.world_mut().resource_mut::<Recovery>().delay = default();
    bench.send(Leave::Open(write_project(&bench, &[0, -20])));
    bench.pack();
    let Bench { app, folder } = bench;
    drop(app);
    let mut next = Bench::in_folder(folder);
    next.send(Recover::Restore);
    let Document { job, slicer_project, .. } = next.document();
    assert!(slicer_project.as_ref().unwrap().can_hold(job));
}
