//! The large flat faces of a mesh. Triangles in one plane count together, joined or not.

use super::{Face, Mesh, Vec3, normal};
use rustc_hash::FxHashMap;

/// How far a corner may lie off its plane, in mm.
const OFF_PLANE: f64 = 0.02;
/// The cosine of the angle by which a triangle may differ from its plane: one degree.
const SAME_WAY: f64 = 0.99985;
/// Normals are sorted into cells, this many to a unit. Half a cell is more than that angle.
const CELLS: f64 = 25.;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Flat {
    /// Outward, in the mesh's axes.
    pub normal: Vec3,
    pub area: f64,
    offset: f64,
}

impl Flat {
    fn holds(&self, face: &Face, way: Vec3) -> bool {
        self.normal.dot(way) >= SAME_WAY
            && face.iter().all(|corner| (self.normal.dot(*corner) - self.offset).abs() <= OFF_PLANE)
    }

    /// How far a point stands out of the plane.
    pub fn height_of(&self, point: Vec3) -> f64 {
        self.normal.dot(point) - self.offset
    }

    /// In degrees, from level, when this direction of the mesh points up.
    pub fn slope(&self, up: Vec3) -> f64 {
        self.normal.cross(up).length().atan2(self.normal.dot(up).abs()).to_degrees()
    }
}

/// Those over `least` mm², the largest first.
pub(crate) fn flats(mesh: &Mesh, least: f64) -> Vec<Flat> {
    if mesh.area() <= least {
        return Vec::new();
    }
    let mut planes: Vec<Flat> = Vec::new();
    let mut in_cell: FxHashMap<[i32; 3], Vec<usize>> = FxHashMap::default();
    for (face, area) in faces_with_company(mesh, least) {
        let way = normal(&face).normalize();
        let near = cells_near(way).filter_map(|cell| in_cell.get(&cell)).flatten();
        match near.copied().find(|&plane| planes[plane].holds(&face, way)) {
            Some(plane) => planes[plane].area += area,
            None => {
                in_cell.entry(cell_of(way)).or_default().push(planes.len());
                planes.push(Flat { normal: way, area, offset: way.dot(face[0]) });
            }
        }
    }
    planes.retain(|plane| plane.area > least);
    planes.sort_by(|a, b| b.area.total_cmp(&a.area));
    planes
}

/// The triangles whose direction enough area shares, with their own areas. The largest come first,
/// since their normals are the most exact.
fn faces_with_company(mesh: &Mesh, least: f64) -> Vec<(Face, f64)> {
    let with_area = mesh.faces().map(|face| (face, normal(&face).length() / 2.));
    let mut faces: Vec<(Face, f64)> = with_area.filter(|(_, area)| *area > 0.).collect();
    let mut areas: FxHashMap<[i32; 3], f64> = FxHashMap::default();
    for (face, area) in &faces {
        *areas.entry(cell_of(normal(face).normalize())).or_default() += area;
    }
    faces.retain(|(face, _)| {
        let near = cells_near(normal(face).normalize());
        near.filter_map(|cell| areas.get(&cell)).sum::<f64>() > least
    });
    faces.sort_by(|a, b| b.1.total_cmp(&a.1));
    faces
}

fn cell_of(way: Vec3) -> [i32; 3] {
    (way * CELLS).floor().to_array().map(|index| index as i32)
}

/// The eight cells that hold every direction within half a cell.
fn cells_near(way: Vec3) -> impl Iterator<Item = [i32; 3]> {
    let [x, y, z] = cell_of(way - 0.5 / CELLS);
    (0..8).map(move |corner| [x + (corner & 1), y + (corner >> 1 & 1), z + (corner >> 2)])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples::cuboid;
    use crate::testing::{random_rotation, turned};

    #[test]
    fn a_panel_has_two_large_faces_however_it_is_saved() {
        let random = &mut fastrand::Rng::with_seed(1);
        for _ in 0..20 {
            let rotation = random_rotation(random);
            let found = flats(&turned(&cuboid([100., 60., 4.]), &rotation), 2000.);
            assert_eq!(found.len(), 2);
            for flat in found {
                assert!((flat.area - 6000.).abs() < 0.1);
                assert!(flat.slope(rotation.rotation * Vec3::Z) < 0.01);
            }
        }
    }
}
