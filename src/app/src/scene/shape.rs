//! Turns parts and polyhedra into vertex data.

use super::corners;
use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};
use voxnest_engine::Bounds;

/// Faces are shaded as one curved surface while the cosine of their angle is above this.
const SMOOTH: f32 = 0.8;

/// Lines float this share of the shape's size above it, or the faces would hide them.
const LIFT: f32 = 0.0015;

/// A mesh with more triangles is drawn simplified, down to this many if its shape allows.
const MOST_TRIANGLES: usize = 1500;
/// How far the simplified surface may stray, as a share of the part's size.
const MOST_ERROR: f32 = 0.002;

/// Faces, and lines along their sharp edges, which set touching copies apart.
#[derive(Default)]
pub(super) struct Shape {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    /// For voxels: where each position lies on its face, in cells.
    cells: Vec<Vec2>,
    triangles: Vec<u32>,
    lines: Vec<Vec3>,
}

impl Shape {
    pub fn of_mesh(mesh: &voxnest_engine::Mesh) -> Self {
        let points: Vec<Vec3> = mesh.vertices().iter().map(|&point| point.into()).collect();
        let faces = &simplified(mesh)[..];
        // As long as twice the area, so that a large flat face stays flat beside a fillet.
        let weighted = faces.iter().map(|face| {
            let [a, b, c] = face.map(|corner| points[corner as usize]);
            (b - a).cross(c - a)
        });
        let weighted: Vec<Vec3> = weighted.collect();
        let unit: Vec<Vec3> = weighted.iter().map(|normal| normal.normalize_or_zero()).collect();
        let mut corners_at = vec![Vec::new(); points.len()];
        for (corner, &point) in faces.as_flattened().iter().enumerate() {
            corners_at[point as usize].push(corner);
        }

        let lift = LIFT * mesh.bounds().size().into_iter().fold(0., f64::max) as f32;
        let mut shape = Self { triangles: vec![0; faces.len() * 3], ..default() };
        let (mut lifted, mut sharp, mut leaders) = (Vec::new(), Vec::new(), Vec::<Vec3>::new());
        for (point, corners) in corners_at.iter().enumerate() {
            let first = shape.positions.len();
            leaders.clear();
            for &corner in corners {
                let normal = unit[corner / 3];
                let like = |leader: &Vec3| normal == Vec3::ZERO || leader.dot(normal) > SMOOTH;
                let group = leaders.iter().position(like).unwrap_or_else(|| {
                    leaders.push(normal);
                    shape.positions.push(points[point]);
                    shape.normals.push(Vec3::ZERO);
                    leaders.len() - 1
                });
                shape.normals[first + group] += weighted[corner / 3];
                shape.triangles[corner] = (first + group) as u32;
            }
            lifted.push(points[point] + leaders.iter().sum::<Vec3>().normalize_or_zero() * lift);
            if leaders.len() > 1 {
                sharp.extend(sharp_edges(point, corners, faces, &unit));
            }
        }
        shape.normals.iter_mut().for_each(|normal| *normal = normal.normalize_or(Vec3::Z));
        shape.lines = sharp.as_flattened().iter().map(|&point| lifted[point]).collect();
        shape
    }

    /// With lines along the edges of the boxes, or else round each voxel.
    pub fn of_boxes(boxes: impl Iterator<Item = Bounds>, cell: f64, as_voxels: bool) -> Self {
        let mut shape = Self::default();
        for bounds in boxes {
            let corners = corners(bounds).map(|corner| Vec3::from(corner.map(|v| v as f32)));
            let middle = corners[0].midpoint(corners[7]);
            let lifted =
                |i: usize| corners[i] + (corners[i] - middle).signum() * cell as f32 * 0.03;
            for axis in 0..3 {
                let [along, u, v] = [0, 1, 2].map(|step| 1 << ((axis + step) % 3));
                let sides = [([0, v, u | v, u], 0, -1.), ([0, u, u | v, v], along, 1.)];
                for (ring, side, sign) in sides {
                    let first = shape.positions.len() as u32;
                    shape.positions.extend(ring.map(|i: usize| corners[i | side]));
                    shape.normals.extend([Vec3::AXES[axis] * sign; 4]);
                    let counts = |i: usize| (corners[i] - corners[0]) / cell as f32;
                    let on_face =
                        |i| Vec2::new(counts(i)[(axis + 1) % 3], counts(i)[(axis + 2) % 3]);
                    shape.cells.extend(ring.map(on_face).into_iter().filter(|_| as_voxels));
                    shape.triangles.extend([0, 1, 2, 0, 2, 3].map(|i| first + i));
                }
                let edges = [0, u, v, u | v].map(|i| [lifted(i), lifted(i | along)]);
                shape.lines.extend(edges.as_flattened().iter().filter(|_| !as_voxels));
            }
        }
        shape
    }

    /// The faces, and the lines if there are any.
    pub fn into_meshes(self) -> (Mesh, Option<Mesh>) {
        let mesh = |topology, positions: Vec<Vec3>, normals: Vec<Vec3>| {
            Mesh::new(topology, RenderAssetUsages::default())
                .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
                .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)
        };
        let mut faces = mesh(PrimitiveTopology::TriangleList, self.positions, self.normals)
            .with_inserted_indices(Indices::U32(self.triangles));
        if !self.cells.is_empty() {
            faces.insert_attribute(Mesh::ATTRIBUTE_UV_0, self.cells);
        }
        let count = self.lines.len();
        let lines = || mesh(PrimitiveTopology::LineList, self.lines, vec![Vec3::Z; count]);
        (faces, (count > 0).then(lines))
    }
}

fn simplified(mesh: &voxnest_engine::Mesh) -> Vec<[u32; 3]> {
    if mesh.triangles().len() <= MOST_TRIANGLES {
        return mesh.triangles().to_vec();
    }
    let (indices, vertices) = (mesh.triangles().as_flattened(), mesh.vertices());
    let (wanted, options) = (3 * MOST_TRIANGLES, meshopt::SimplifyOptions::None);
    let fewer = meshopt::simplify_decoder(indices, vertices, wanted, MOST_ERROR, options, None);
    if fewer.is_empty() { mesh.triangles() } else { fewer.as_chunks().0 }.to_vec()
}

/// The sharp edges from this point to points with a higher index.
fn sharp_edges(
    point: usize,
    corners: &[usize],
    faces: &[[u32; 3]],
    normals: &[Vec3],
) -> Vec<[usize; 2]> {
    let neighbours = |&corner: &usize| {
        [1, 2].map(|step| (faces[corner / 3][(corner + step) % 3] as usize, corner / 3))
    };
    let mut spokes: Vec<(usize, usize)> =
        corners.iter().flat_map(neighbours).filter(|(end, _)| *end > point).collect();
    spokes.sort_unstable();
    let is_sharp = |a: Vec3, b: Vec3| a != Vec3::ZERO && b != Vec3::ZERO && a.dot(b) < SMOOTH;
    let edge = |pair: &[(usize, usize)]| {
        let ((end, a), (other_end, b)) = (pair[0], pair[1]);
        (end == other_end && is_sharp(normals[a], normals[b])).then_some([point, end])
    };
    spokes.windows(2).filter_map(edge).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use voxnest_engine::samples;

    #[test]
    fn a_box_has_twelve_edges_and_six_flat_outward_faces() {
        let mesh = samples::cuboid([1., 2., 3.]);
        let middle = Vec3::from(mesh.bounds().min.map(|v| v as f32)) + Vec3::new(0.5, 1., 1.5);
        for shape in
            [Shape::of_mesh(&mesh), Shape::of_boxes([mesh.bounds()].into_iter(), 1., false)]
        {
            assert_eq!((shape.positions.len(), shape.lines.len()), (24, 24));
            for corners in shape.triangles.as_chunks::<3>().0 {
                let [a, b, c] = corners.map(|i| shape.positions[i as usize]);
                let normal = (b - a).cross(c - a).normalize();
                assert!(normal.dot(a - middle) > 0.);
                assert!(corners.iter().all(|&i| shape.normals[i as usize].dot(normal) > 0.999));
            }
        }
    }

    #[test]
    fn a_heavy_mesh_is_drawn_with_fewer_triangles_and_the_same_volume() {
        let ring = (0..3600).map(|i| (f64::from(i) / 10.).to_radians().sin_cos()).map(Into::into);
        let heavy = voxnest_engine::Mesh::prism(&[ring.collect()], 2.).unwrap();
        let light = voxnest_engine::Mesh::new(heavy.vertices(), &simplified(&heavy)).unwrap();
        assert!(heavy.triangles().len() > 14_000 && light.triangles().len() <= MOST_TRIANGLES);
        assert!((light.volume() / heavy.volume() - 1.).abs() < 0.01);
    }

    #[test]
    fn a_cylinder_has_lines_only_on_its_rims() {
        let ring = (0..36).map(|i| f64::from(i * 10).to_radians().sin_cos()).map(Into::into);
        let shape = Shape::of_mesh(&voxnest_engine::Mesh::prism(&[ring.collect()], 2.).unwrap());
        assert_eq!((shape.positions.len(), shape.lines.len()), (4 * 36, 4 * 36));
    }
}
