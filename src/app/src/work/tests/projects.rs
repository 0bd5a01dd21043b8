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
        assert_eq!((job.volume.size(), job.mode), (BED, Mode::Plate), "{}", bench.errors());
        assert_eq!(printer.as_deref(), Some("Shop printer"));
        assert!(bench.is_verified(), "{:?}", bench.flaws());
        bench.pack();
        assert_eq!(export_as_usual(&mut bench).volume().unwrap().size(), BED);
    }
    let mut bench = Bench::new();
    bench.add_cubes(1);
    bench.send(Open::Files(vec![write_project(&bench, &[0, -20])]));
    assert_eq!(bench.document().job.volume, Volume::cuboid(40., 40., 40.));
    assert_eq!(bench.document().copies(), 3);
}

#[test]
fn a_project_opens_on_its_plates_and_takes_nothing_from_the_last_printer() {
    let mut bench = Bench::new();
    let fuse = voxnest_formats::Printer::find("fuse-1+").unwrap();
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
    assert_eq!((bench.counts(), bench.document().job.volume.size()), (vec![3], BED));
    assert_eq!(export_as_usual(&mut bench).volume().unwrap().size(), BED);
}
