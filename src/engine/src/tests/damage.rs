//! Meshes as they really come.

use super::*;
use crate::testing::damage::{self, Damage};
use crate::testing::random_mesh;
use fastrand::Rng;

#[test]
fn the_voxels_cover_all_that_the_verifier_calls_solid() {
    let random = &mut Rng::with_seed(1);
    let mut counts = [0; 2];
    for _ in 0..120 {
        let mesh = random_mesh(random);
        let boxes: Vec<Bounds> = Polyhedron::cover(&mesh, 0.5, 0.).unwrap().boxes().collect();
        let bounds = mesh.bounds();
        let parts = vec![Part::new("part", mesh), cubes(0.1, 1)];
        let job = Job { allow_interlock: true, ..job(parts, "99x99x99", 0.) };
        for _ in 0..40 {
            let at = [0, 1, 2].map(|axis| bounds.min[axis] + random.f64() * bounds.size()[axis]);
            let probe = Bounds { min: at, max: at.map(|low| low + 0.1) };
            let shifts = [[40.; 3], at.map(|low| low + 40.)].map(Transform::translation);
            let copies = [0, 1].map(|part| Placement::new(part, shifts[part]));
            let is_clear =
                verify(Packing::new(job.clone(), vec![Build::new(copies.into())])).is_ok();
            assert!(is_clear || boxes.iter().any(|it| it.separation(&probe).max_element() <= 0.));
            counts[usize::from(is_clear)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 1000), "{counts:?}");
}

#[test]
fn damaged_cubes_keep_the_caps_and_are_never_buried() {
    let random = &mut Rng::with_seed(1);
    for damage in damage::ALL.into_iter().filter(|&damage| damage != Damage::Sheet) {
        let cube = Part::new("cube", damage.done_to(&samples::cuboid([20.; 3]), random)).times(8);
        let mut job = job(vec![cube, cubes(5., 20)], "50x50x900", 2.);
        job.allow_interlock = true;
        assert!(height(&greedy(&job)) > 41.9, "{damage:?}");
        powder_rules(&mut job).max_density = Some(0.1);
        assert!(height(&greedy(&job)) > 8. * 8000. / 250., "{damage:?}");
    }
}

#[test]
fn bare_sheets_do_not_cross_along_the_edges_of_cells() {
    let [a, b, c, d] = [[0., 0., 0.], [4., 0., 0.], [4., 4., 4.], [0., 4., 4.]];
    let sheet = Mesh::from_triangles([[a, b, c], [a, c, d]]).unwrap();
    let job = Job {
        allow_interlock: true,
        ..job(vec![Part::new("sheet", sheet).times(9)], "4x4x99", 0.)
    };
    let options = Options { voxel: Some(1.), ..options(Strategy::Greedy, 0) };
    assert_eq!(counts(&packed(&job, &options)), [9]);
}
