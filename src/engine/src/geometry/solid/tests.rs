use crate::geometry::{Face, Mesh, Transform};
use crate::testing::damage::{self, mesh_of};
use crate::testing::{bottle, boxes, random_rotation, ring, turned};
use crate::{Build, Job, Part, Placement, Volume};
use fastrand::Rng;

fn cube(low: f64, edge: f64) -> Vec<Face> {
    boxes(&[([low; 3], [low + edge; 3])]).faces().collect()
}

fn inside_out(faces: Vec<Face>) -> Vec<Face> {
    faces.into_iter().map(|[a, b, c]| [a, c, b]).collect()
}

#[track_caller]
fn assert_volume(shells: &[Vec<Face>], expected: f64) {
    let volume = mesh_of(shells.concat()).volume();
    assert!((volume - expected).abs() <= 1e-4 * expected, "{volume} is not {expected}");
}

/// The volume once more, from the verifier's layers.
fn layered_volume(mesh: &Mesh) -> f64 {
    let copy = Placement::new(0, Transform::translation(mesh.bounds().min.map(|low| -low)));
    let job = Job::new(vec![Part::new("part", mesh.clone())], Volume::cuboid(99., 99., 99.));
    let thickness = mesh.bounds().size()[2] / 2000.;
    Build::new(vec![copy]).layer_areas(&job, thickness).iter().sum::<f64>() * thickness
}

#[test]
fn damage_that_keeps_the_solid_keeps_its_volume_and_its_layers() {
    let random = &mut Rng::with_seed(1);
    let hook = boxes(&[([0.; 3], [9., 2., 3.]), ([0.; 3], [2., 7., 3.]), ([0.; 3], [2., 2., 8.])]);
    for sound in [mesh_of(cube(0., 40.)), hook, ring(8.), bottle(5.), bottle(0.)] {
        for sound in [turned(&sound, &random_rotation(random)), sound] {
            for damage in damage::ALL.into_iter().filter(|damage| damage.keeps_the_solid()) {
                let mesh = damage.done_to(&sound, random);
                for volume in [mesh.volume(), layered_volume(&mesh)] {
                    let error = volume / sound.volume() - 1.;
                    assert!(error.abs() < 0.01, "{damage:?} of {}: {error}", sound.volume());
                }
            }
        }
    }
}

#[test]
fn shells_that_overlap_count_once() {
    assert_volume(&[cube(0., 10.), cube(5., 10.)], 1875.);
    assert_volume(&[cube(0., 10.), inside_out(cube(5., 10.))], 1875.);
    assert_volume(&[cube(0., 10.), cube(3., 4.)], 1000.);
}

#[test]
fn an_inward_shell_is_a_cavity_only_in_material() {
    assert_volume(&[cube(0., 10.), inside_out(cube(3., 2.))], 992.);
    assert_volume(&[inside_out(cube(0., 10.)), cube(3., 2.)], 992.);
    assert_volume(&[cube(0., 10.), inside_out(cube(20., 2.))], 1008.);
    assert_volume(&[cube(0., 10.), inside_out(cube(1., 8.)), cube(4., 2.)], 496.);
}

#[test]
fn a_hole_is_covered_and_a_flat_sheet_holds_nothing() {
    assert_volume(&[cube(0., 10.)[1..].to_vec()], 1000.);
    assert_eq!(mesh_of([cube(0., 10.)[0]]).volume(), 0.);
}

/// A row of slots leaves the lid with corners on other triangles' edges, on both sides of each slot.
#[test]
fn cracks_do_not_close_a_narrow_slot() {
    let rectangle = |[x, y]: [f64; 2], [width, depth]: [f64; 2]| {
        vec![[x, y], [x + width, y], [x + width, y + depth], [x, y + depth]]
    };
    let mut rings = vec![rectangle([0., 0.], [250., 250.])];
    for y in [35., 70., 105.] {
        rings.extend([56., 112.].map(|x| rectangle([x, y], [28., 6.])));
    }
    let plate = Mesh::prism(&rings, 3.).unwrap();
    let random = &mut Rng::with_seed(1);
    for mesh in [damage::Damage::Cracks.done_to(&plate, random), plate] {
        assert_volume(&[mesh.faces().collect()], 3. * (250. * 250. - 6. * 28. * 6.));
        let area: f64 = mesh.all_faces().map(|it| crate::geometry::normal(&it).length() / 2.).sum();
        assert!(area < mesh.area() * (1. + 1e-6), "nothing is spanned");
    }
}

#[test]
fn flipped_faces_are_turned_round_beside_a_hole_or_a_cavity() {
    let hollow = [cube(0., 10.), inside_out(cube(3., 2.))].concat();
    for sound in [cube(0., 10.)[1..].to_vec(), hollow] {
        let mut faces = sound.clone();
        faces[4].swap(1, 2);
        assert_eq!(mesh_of(faces).faces().collect::<Vec<_>>(), sound);
    }
}
