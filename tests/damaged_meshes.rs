//! A damaged mesh has the same inside when its build is read again.

use fastrand::Rng;
use std::fs::File;
use std::io::Write;
use std::path::Path;
use voxnest::{Bounds, Build, Job, Mesh, Packing, Part, Placement, Transform, Volume};
use voxnest::{ReadOptions, Units};

type Triangle = [[f32; 3]; 3];

/// A box, at times with a second one that joins it.
fn solid(random: &mut Rng) -> Vec<Triangle> {
    let count = random.usize(1..3);
    let any_box = |_| {
        let min = [(); 3].map(|()| f64::from(random.u8(..6)));
        Bounds { min, max: min.map(|low| low + f64::from(random.u8(1..9))) }
    };
    let mesh = Mesh::from_boxes(&(0..count).map(any_box).collect::<Vec<_>>()).unwrap();
    let point = |index: u32| mesh.vertices()[index as usize];
    mesh.triangles().iter().map(|corners| corners.map(point)).collect()
}

fn flipped([a, b, c]: Triangle) -> Triangle {
    [a, c, b]
}

fn damage(triangles: &mut Vec<Triangle>, random: &mut Rng) {
    let any @ [a, b, _] = triangles[random.usize(..triangles.len())];
    match random.u8(..8) {
        0 => triangles.iter_mut().filter(|_| random.bool()).for_each(|it| *it = flipped(*it)),
        1 => triangles.iter_mut().for_each(|it| *it = flipped(*it)),
        2 => triangles.retain(|it| *it == any || random.u8(..4) > 0),
        3 => triangles.push([a, b, a.map(|value| value + 2.)]),
        4 => triangles.extend(triangles.clone().into_iter().filter(|_| random.bool()).map(flipped)),
        5 => triangles.extend(solid(random)),
        6 => random.shuffle(triangles),
        _ => {
            let values = triangles.as_flattened_mut().as_flattened_mut();
            values.iter_mut().for_each(|value| *value += 1e-3 * random.f32());
        }
    }
}

fn damaged_mesh(random: &mut Rng) -> Mesh {
    let mut triangles = solid(random);
    for _ in 0..random.usize(1..5) {
        damage(&mut triangles, random);
    }
    Mesh::from_triangles(triangles).unwrap()
}

fn alone(part: Part) -> Packing {
    let pose = Transform::rotation([10., 20., 30.]).then(&Transform::translation([50.; 3]));
    let job = Job::new(vec![part], Volume::cuboid(200., 200., 200.));
    Packing::new(job, vec![Build::new(vec![Placement::new(0, pose)])])
}

fn read_again(packing: &Packing, file: &Path) -> Packing {
    voxnest::export(&voxnest::verify(packing.clone()).unwrap(), file).unwrap();
    let build = voxnest::read_builds(file).unwrap().remove(0);
    Packing::new(build.job, vec![Build::new(build.copies)])
}

/// The volume, and then the area of each layer.
fn inside(packing: &Packing) -> Vec<f64> {
    let volume = packing.job.parts[0].mesh.volume();
    [vec![volume], packing.builds[0].layer_areas(&packing.job, 0.5)].concat()
}

#[test]
fn the_volume_and_the_layers_survive_a_3mf_and_then_another() {
    let folder = tempfile::tempdir().unwrap();

    let has_changed = |&seed: &u64| {
        let packed = alone(Part::new("part", damaged_mesh(&mut Rng::with_seed(seed))));
        let once = read_again(&packed, &folder.path().join("once.3mf"));
        let twice = read_again(&once, &folder.path().join("twice.3mf"));
        inside(&once) != inside(&packed) || inside(&twice) != inside(&packed)
    };
    assert_eq!((0..400).filter(has_changed).collect::<Vec<_>>(), [0; 0]);
}

/// A 3MF of two tetrahedra under 3 mm in all, which touch at a corner but share no vertex.
fn write_touching_bodies(file: &Path, random: &mut Rng) {
    let mut vertices = String::new();
    let mut triangles = String::new();
    for (first, side) in [(0, 1.), (4, -1.)] {
        let [x, y, z] = [(); 3].map(|()| 0.5 + random.f32());
        for [x, y, z] in [[0.; 3], [side * x, 0., 0.], [0., side * y, 0.], [0., 0., z]] {
            vertices += &format!(r#"<vertex x="{x}" y="{y}" z="{z}"/>"#);
        }
        for corners in [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]] {
            let [a, b, c] = corners.map(|corner| first + corner);
            triangles += &format!(r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#);
        }
    }
    let model = format!(
        r#"<model xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02"><resources>
<object id="1"><mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>
</object></resources><build><item objectid="1"/></build></model>"#
    );
    let mut archive = zip::ZipWriter::new(File::create(file).unwrap());
    archive.start_file("3D/3dmodel.model", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(model.as_bytes()).unwrap();
    archive.finish().unwrap();
}

/// Such a part is written on its file's own vertices, so that its bodies stay apart.
#[test]
fn a_3mf_that_is_read_in_inches_is_written_with_the_vertices_that_were_packed() {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("part.3mf");
    let options = ReadOptions { units: Some(Units::Inches), ..ReadOptions::default() };
    for seed in 0..10 {
        write_touching_bodies(&input, &mut Rng::with_seed(seed));
        let packed = alone(voxnest::read_inputs(&[&input], &options).unwrap().parts.remove(0));
        let read = read_again(&packed, &folder.path().join("build.3mf"));
        assert_eq!(read.job.parts[0].mesh, packed.job.parts[0].mesh, "seed {seed}");
    }
}
