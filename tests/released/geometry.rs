//! Boxes, motions, meshes and orientations.

use crate::support::*;
use serde_json::json;
use voxnest::samples::cuboid;
use voxnest::{Bounds, Mesh, MeshError, PackError, Polyhedron, Rotations, Side, Transform};

const _: fn(Vec<[f64; 3]>) -> Bounds = Bounds::around;
const _: fn(&Bounds) -> [f64; 3] = Bounds::size;

const _: Transform = Transform::IDENTITY;
const _: fn([f64; 3]) -> Transform = Transform::translation;
const _: fn([f64; 3]) -> Transform = Transform::rotation;
const _: fn([[f64; 4]; 3]) -> Option<Transform> = Transform::from_rows;
const _: fn(&Transform) -> [[f64; 4]; 4] = Transform::rows;
const _: fn(&Transform) -> [f64; 3] = Transform::angles;
const _: fn(&Transform, [f64; 3]) -> [f64; 3] = Transform::apply;
const _: fn(&Transform, &Transform) -> Transform = Transform::then;
const _: fn(&Transform) -> Transform = Transform::inverse;

const _: fn(&[[f32; 3]], &[[u32; 3]]) -> Result<Mesh, MeshError> = Mesh::new;
const _: fn(Vec<[[f32; 3]; 3]>) -> Result<Mesh, MeshError> = Mesh::from_triangles;
const _: fn(&[Bounds]) -> Result<Mesh, MeshError> = Mesh::from_boxes;
const _: fn(&[Vec<[f64; 2]>], f64) -> Result<Mesh, MeshError> = Mesh::prism;
const _: fn(&Mesh) -> &[[f32; 3]] = Mesh::vertices;
const _: fn(&Mesh) -> &[[u32; 3]] = Mesh::triangles;
const _: fn(&Mesh) -> Bounds = Mesh::bounds;
const _: fn(&Mesh, &Transform) -> Bounds = Mesh::bounds_at;
const _: fn(&Mesh) -> f64 = Mesh::volume;
const _: fn(&Mesh) -> f64 = Mesh::area;
const _: fn(&Mesh) -> bool = Mesh::is_closed;
const _: fn(&Mesh) -> Vec<Mesh> = Mesh::split;
const _: fn([f64; 3]) -> Mesh = cuboid;

const _: fn(&Mesh, f64, f64) -> Result<Polyhedron, PackError> = Polyhedron::cover;

const CORNERS: [[f32; 3]; 4] = [[0., 0., 0.], [6., 0., 0.], [0., 6., 0.], [0., 0., 6.]];
const FACES: [[u32; 3]; 4] = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]];

#[test]
fn bounds_are_two_corners() {
    let bounds = Bounds::around([[1., 5., 3.], [4., 2., 9.]].into_iter().rev());
    assert_eq!(bounds, Bounds { min: [1., 2., 3.], max: [4., 5., 9.] });
    assert_eq!(bounds.size(), [3., 3., 6.]);
    // Without `..`, since the struct is exhaustive.
    let Bounds { min: _, max: _ } = bounds;
    fields!(bounds => Bounds { min: [f64; 3], max: [f64; 3] });

    let stored = json!({ "min": min, "max": max });
    assert_eq!(serde_json::to_value(bounds).unwrap(), stored);
    assert_eq!(serde_json::from_value::<Bounds>(stored).unwrap(), bounds);
}

#[test]
fn a_transform_turns_and_then_shifts() {
    let motion = Transform::rotation([0., 0., 90.]).then(&Transform::translation([1., 2., 3.]));
    let rows = [[0., -1., 0., 1.], [1., 0., 0., 2.], [0., 0., 1., 3.]];
    assert_eq!(motion.rows(), [rows[0], rows[1], rows[2], [0., 0., 0., 1.]]);
    assert_eq!(Transform::from_rows(rows), Some(motion));
    assert_eq!(motion.apply([10., 0., 0.]), [1., 12., 3.]);
    assert_all_near(&motion.inverse().apply([1., 12., 3.]), &[10., 0., 0.]);
    assert_eq!(Transform::IDENTITY.apply([1., 2., 3.]), [1., 2., 3.]);
}

#[test]
fn angles_are_degrees_about_x_then_y_then_z() {
    assert_eq!(Transform::rotation([90., 90., 0.]).apply([1., 2., 3.]), [2., -3., -1.]);
    assert_eq!(Transform::rotation([0., 90., 90.]).apply([1., 2., 3.]), [-2., 3., -1.]);
    assert_all_near(&Transform::rotation([10., 20., 30.]).angles(), &[10., 20., 30.]);
}

#[test]
fn a_transform_never_scales_or_mirrors() {
    for x in [2., -1.] {
        let rows = [[x, 0., 0., 0.], [0., 1., 0., 0.], [0., 0., 1., 0.]];
        assert_eq!(Transform::from_rows(rows), None);
    }
}

#[test]
fn a_mesh_is_measured() {
    let mesh = Mesh::new(&CORNERS, &FACES).unwrap();
    assert_eq!(mesh.vertices().len(), 4);
    assert!(CORNERS.iter().all(|corner| mesh.vertices().contains(corner)));
    assert_eq!(mesh.triangles().len(), 4);
    assert_eq!(mesh.bounds(), block([0.; 3], [6.; 3]));
    assert_eq!(mesh.bounds_at(&at(1., 2., 3.)), block([1., 2., 3.], [7., 8., 9.]));
    assert_near(mesh.volume(), 36.);
    assert_near(mesh.area(), 54. + 18. * 3_f64.sqrt());
    assert!(mesh.is_closed());
    assert!(!Mesh::new(&CORNERS, &FACES[..3]).unwrap().is_closed());
    assert_eq!(mesh, mesh.clone());
    assert_ne!(mesh, cuboid([6.; 3]));
}

#[test]
fn loose_triangles_are_joined_and_turned_outward() {
    let inside_out = FACES.iter().map(|&[a, b, c]| [a, c, b].map(|i| CORNERS[i as usize]));
    let mesh = Mesh::from_triangles(inside_out).unwrap();
    assert_eq!(mesh.vertices().len(), 4);
    let cone = |face: &[u32; 3]| {
        let [a, b, c] = face.map(|index| mesh.vertices()[index as usize]);
        let term =
            |i: usize| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]);
        f64::from(term(0) + term(1) + term(2)) / 6.
    };
    assert_near(mesh.triangles().iter().map(cone).sum(), 36.);
}

#[test]
fn meshes_are_made_from_boxes_and_polygons() {
    assert_eq!(cuboid([1., 2., 3.]).bounds(), block([0.; 3], [1., 2., 3.]));
    let union = Mesh::from_boxes(&[block([0.; 3], [10.; 3]), block([5.; 3], [15.; 3])]).unwrap();
    assert_near(union.volume(), 1875.);
    let rings = [rectangle([0., 0.], [10., 8.]), rectangle([2., 2.], [4., 4.])];
    let frame = Mesh::prism(&rings, 3.).unwrap();
    assert_eq!(frame.bounds(), block([0.; 3], [10., 8., 3.]));
    assert_near(frame.volume(), 228.);
}

#[test]
fn a_mesh_splits_into_its_bodies() {
    let mut volumes: Vec<f64> = two_bodies().split().iter().map(Mesh::volume).collect();
    volumes.sort_by(f64::total_cmp);
    assert_all_near(&volumes, &[512., 1000.]);
}

#[test]
fn bad_triangles_are_errors() {
    let bad_index = MeshError::BadIndex { triangle: 1_usize, index: 7_u32, vertices: 4_usize };
    assert_eq!(Mesh::new(&CORNERS, &[[0, 1, 2], [0, 1, 7]]), Err(bad_index.clone()));
    assert_eq!(Mesh::new(&[], &[]), Err(MeshError::Empty));
    let not_finite = Mesh::from_triangles([[[f32::NAN; 3], CORNERS[1], CORNERS[2]]]);
    assert_eq!(not_finite, Err(MeshError::NotFinite { triangle: 0_usize }));
    assert!(!bad_index.to_string().is_empty());
}

#[test]
fn a_polyhedron_covers_its_mesh_and_the_clearance() {
    let cover = Polyhedron::cover(&cuboid([10.; 3]), 1., 2.).unwrap();
    let boxes: Vec<Bounds> = cover.boxes().collect();
    let holds = |point: [f64; 3]| {
        boxes.iter().any(|cells| (0..3).all(|i| (cells.min[i]..=cells.max[i]).contains(&point[i])))
    };
    assert!(holds([5.; 3]) && holds([-1.9, 5., 5.]) && holds([5., 5., 11.9]));
    assert!(!holds([5., 5., 15.]));
    assert!(Polyhedron::cover(&cuboid([10.; 3]), 0., 2.).is_err());
}

#[test]
fn rotations_have_a_text_form() {
    let triples: Vec<[f64; 3]> = vec![[0., 0., 0.], [0., 90., -22.5]];
    let sets = [
        ("none", Rotations::None),
        ("2", Rotations::Half),
        ("z", Rotations::Z),
        ("8", Rotations::Mirrored),
        ("6", Rotations::Six),
        ("12", Rotations::Twelve),
        ("24", Rotations::All),
        ("free", Rotations::Free),
        ("0 0 0; 0 90 -22.5", Rotations::Listed(triples)),
    ];
    for (word, set) in sets {
        assert_eq!(set.to_string(), word);
        assert_eq!(word.parse(), Ok(set));
    }
    assert_eq!("1".parse(), Ok(Rotations::None));
    assert_eq!("4".parse(), Ok(Rotations::Z));
    assert!("nonsense".parse::<Rotations>().is_err());
}

#[test]
fn there_are_exactly_six_sides() {
    for side in [Side::PlusX, Side::MinusX, Side::PlusY, Side::MinusY, Side::PlusZ, Side::MinusZ] {
        // Without `_`, since the enum is exhaustive.
        let word = match side {
            Side::PlusX => "+x",
            Side::MinusX => "-x",
            Side::PlusY => "+y",
            Side::MinusY => "-y",
            Side::PlusZ => "+z",
            Side::MinusZ => "-z",
        };
        assert_eq!(side.to_string(), word);
        assert_eq!(word.parse(), Ok(side));
    }
    assert!("nonsense".parse::<Side>().is_err());
}
