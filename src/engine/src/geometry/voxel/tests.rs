use super::*;
use crate::geometry::{Rotations, Vec3};
use crate::samples::cuboid;
use crate::testing::{bottle, boxes, random_mesh, random_rotation};
use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SLACK: f64 = 2e-5;

fn cover(mesh: &Mesh, pose: &Transform, cell: f64, clearance: f64) -> (Cover, Lattice) {
    cover_from_subcells(mesh, pose, cell, clearance, cell)
}

fn cover_from_subcells(
    mesh: &Mesh,
    pose: &Transform,
    cell: f64,
    clearance: f64,
    subcell: f64,
) -> (Cover, Lattice) {
    let bounds = mesh.bounds_at(pose);
    let lattice =
        Lattice::reaching(bounds.low() - clearance, bounds.high() + clearance, cell, SLACK, false);
    (Cover::new(mesh, pose, &lattice, clearance, SLACK, subcell), lattice)
}

/// Whether a set cell holds the point, or is within the slack of it.
fn holds(voxels: &Voxels, lattice: &Lattice, point: Vec3) -> bool {
    (0..8).any(|corner| {
        let nudge =
            Vec3::from([1, 2, 4].map(|bit| if corner & bit == 0 { -2. } else { 2. })) * SLACK;
        let cell = ((point + nudge - lattice.origin) / lattice.cell).floor().to_array();
        (0..3).all(|axis| (0. ..lattice.size[axis] as f64).contains(&cell[axis]))
            && voxels.get(cell.map(|n| n as usize))
    })
}

fn count(voxels: &Voxels) -> u32 {
    voxels.words().iter().map(|word| word.count_ones()).sum()
}

fn all_cells([x, y, z]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..x * y * z).map(move |index| [index % x, index / x % y, index / x / y])
}

/// The plain twin of the fill: the solid angle of the surface, in whole turns.
fn winding(mesh: &Mesh, point: Vec3) -> f64 {
    let angle = |face: [Vec3; 3]| {
        let [a, b, c] = face.map(|corner| (corner - point).normalize());
        a.dot(b.cross(c)).atan2(1. + a.dot(b) + b.dot(c) + c.dot(a))
    };
    mesh.boundary().map(|(face, weight)| weight * angle(face)).sum::<f64>() / std::f64::consts::TAU
}

#[test]
fn finer_subcells_free_cells_and_take_no_new_ones() {
    let random = &mut Rng::with_seed(1);
    for clearance in [0.4, 0.5, 0.75, 1., 2.3] {
        let (mesh, pose) = (random_mesh(random), random_rotation(random));
        let (plain, _) = cover(&mesh, &pose, 0.5, clearance);
        let (mut close, _) = cover_from_subcells(&mesh, &pose, 0.5, clearance, 0.);
        assert!(count(&close.grown) < count(&plain.grown), "{clearance}");
        close.grown.remove(&plain.grown);
        assert_eq!(count(&close.grown), 0, "{clearance}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn the_voxels_cover_the_mesh_and_its_clearance(seed: u64, cell in prop::sample::select(vec![0.25, 0.5, 0.7, 3.])) {
        let random = &mut Rng::with_seed(seed);
        let (mesh, clearance) = (random_mesh(random), f64::from(random.u8(..4)) * 0.45);
        let subcell = cell / f64::from(1 << random.u8(..4));
        let (cover, lattice) = cover_from_subcells(&mesh, &Transform::IDENTITY, cell, clearance, subcell);
        for [a, b, c] in mesh.faces() {
            for _ in 0..20 {
                let [u, v] = [(); 2].map(|()| (random.f64() * 1.4 - 0.2).clamp(0., 1.));
                let point = a.lerp(b, u).lerp(c, v);
                prop_assert!(holds(&cover.bare, &lattice, point));
                let away = random_rotation(random).point(Vec3::X * clearance);
                prop_assert!(holds(&cover.grown, &lattice, point + away));
            }
        }
        for _ in 0..200 {
            let share = Vec3::from([(); 3].map(|()| random.f64()));
            let point = mesh.bounds().low() + mesh.bounds().extent() * share;
            prop_assert!(winding(&mesh, point).abs() < 0.5 || holds(&cover.bare, &lattice, point));
        }
    }

    #[test]
    fn the_polyhedron_equals_its_voxels_in_every_orientation(seed: u64) {
        let random = &mut Rng::with_seed(seed);
        let (cover, lattice) = cover(&random_mesh(random), &random_rotation(random), 0.4, 0.3);
        let polyhedron = Polyhedron::merge(&cover.grown, lattice);
        let volume: f64 = polyhedron.blocks.iter().map(Block::volume).sum();
        prop_assert_eq!(volume, f64::from(count(&cover.grown)));
        let rotation = Rotations::All.rotations()[random.usize(..24)];
        let (size, blocks) = polyhedron.turned(&rotation);
        let turned = Voxels::from_blocks(size, blocks);
        let middle = |size: [usize; 3]| Vec3::from(size.map(|n| n as f64 - 1.)) / 2.;
        for cell in all_cells(lattice.size) {
            let image = rotation * (Vec3::from(cell.map(|n| n as f64)) - middle(lattice.size)) + middle(size);
            prop_assert_eq!(cover.grown.get(cell), turned.get(image.to_array().map(|n| n as usize)));
        }
    }

    #[test]
    fn hidden_cells_are_those_with_a_wall_on_all_six_sides(seed: u64) {
        let random = &mut Rng::with_seed(seed);
        let size = [random.usize(1..70), random.usize(1..7), random.usize(1..7)];
        let mut walls = Voxels::empty(size);
        all_cells(size).filter(|_| random.u8(..3) == 0).for_each(|[x, y, z]| walls.set_run(x..x + 1, y, z));
        let mut hidden = Voxels::empty(size);
        hidden.add_hidden_by(&walls);
        for cell in all_cells(size) {
            let is_wall = |axis: usize, at: usize| walls.get(std::array::from_fn(|i| if i == axis { at } else { cell[i] }));
            let walled = |axis: usize| {
                (0..=cell[axis]).any(|at| is_wall(axis, at)) && (cell[axis]..size[axis]).any(|at| is_wall(axis, at))
            };
            prop_assert_eq!(hidden.get(cell), (0..3).all(walled));
        }
    }
}

#[test]
fn faces_on_cell_boundaries_take_no_further_cell() {
    let corner = boxes(&[([0.; 3], [6., 2., 2.]), ([0.; 3], [2., 6., 2.])]);
    assert_eq!(count(&cover(&corner, &Transform::IDENTITY, 1., 0.).0.bare), 40);
    let (cube, lattice) = cover(&cuboid([10.; 3]), &Transform::IDENTITY, 1., 1.);
    assert_eq!((count(&cube.bare), count(&cube.grown)), (1000, 1728));
    assert_eq!(Polyhedron::merge(&cube.grown, lattice).blocks.len(), 1);
}

#[test]
fn the_clearance_is_a_ball_not_a_cube() {
    let (cube, _) = cover(&cuboid([4.; 3]), &Transform::IDENTITY, 0.5, 2.);
    assert!(cube.grown.get([0, 8, 8]) && !cube.grown.get([0, 0, 8]));
}

#[test]
fn a_fin_thinner_than_a_cell_is_kept_wherever_it_lies() {
    for at in [4., 4.000_001, 4.3, 4.999] {
        let finned = boxes(&[([0.; 3], [10., 10., 1.]), ([at, 0., 0.], [at + 0.001, 10., 9.])]);
        let (cover, _) = cover(&finned, &Transform::IDENTITY, 1., 0.);
        assert_eq!(count(&cover.bare), 180, "{at}");
    }
}

#[test]
fn cavities_stay_open_and_holes_in_the_surface_do_not_drain_the_solid() {
    let (shell, _) = cover(&bottle(0.), &Transform::IDENTITY, 1., 0.);
    assert!(!shell.bare.get([22, 22, 22]) && shell.bare.get([22, 22, 1]));
    let cube = cuboid([10.; 3]);
    let holed = Mesh::new(cube.vertices(), &cube.triangles()[2..]).unwrap();
    assert!(!holed.is_closed());
    assert_eq!(count(&cover(&holed, &Transform::IDENTITY, 1., 0.).0.bare), 1000);
}
