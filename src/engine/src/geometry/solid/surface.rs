//! A mesh's triangles while they are being mended.

use crate::geometry::soup::widen;
use crate::geometry::{Bounds, Face, Vec3, cone_volume, normal};

/// Shells whose mean thickness is below this share of the mesh's size enclose nothing.
const FLAT: f64 = 1e-6;

pub(super) struct Surface {
    /// The mesh's vertices, and then the middles of covers.
    pub points: Vec<Vec3>,
    pub faces: Vec<[u32; 3]>,
    /// For each face, the mesh's triangle that it stands for. A cover has none.
    pub sources: Vec<Option<u32>>,
    /// For each of the mesh's triangles, whether another has the same corners.
    pub is_repeated: Vec<bool>,
    pub bounds: Bounds,
}

impl Surface {
    pub fn new(vertices: &[[f32; 3]], triangles: &[[u32; 3]], bounds: &Bounds) -> Self {
        Self {
            points: vertices.iter().copied().map(widen).collect(),
            faces: triangles.to_vec(),
            sources: (0..triangles.len() as u32).map(Some).collect(),
            is_repeated: vec![false; triangles.len()],
            bounds: *bounds,
        }
    }

    pub fn face(&self, index: u32) -> Face {
        self.faces[index as usize].map(|corner| self.points[corner as usize])
    }

    pub fn size(&self) -> f64 {
        self.bounds.extent().length()
    }

    /// A length well above what single precision loses on these coordinates.
    pub fn noise(&self) -> f64 {
        let farthest = self.bounds.low().abs().max(self.bounds.high().abs()).max_element();
        1e-6 * farthest.max(self.size())
    }

    pub fn without_covers(&self, faces: &[u32]) -> impl Iterator<Item = u32> {
        faces.iter().copied().filter(|&face| self.sources[face as usize].is_some())
    }

    pub fn volume(&self, faces: &[u32]) -> f64 {
        faces.iter().map(|&index| cone_volume(&self.face(index), self.bounds.low())).sum()
    }

    pub fn area(&self, faces: &[u32]) -> f64 {
        faces.iter().map(|&index| normal(&self.face(index)).length() / 2.).sum()
    }

    pub fn bounds_of(&self, faces: &[u32]) -> Bounds {
        Bounds::of(faces.iter().flat_map(|&index| self.face(index)))
    }

    pub fn is_flat(&self, volume: f64, area: f64) -> bool {
        volume.abs() <= FLAT * area * self.size()
    }

    pub fn retain(&mut self, is_kept: &[bool]) {
        retain(&mut self.faces, is_kept);
        retain(&mut self.sources, is_kept);
    }

    /// At most `most` of the faces, each drawn by its area, with the middle and the unit normal.
    pub fn samples(&self, faces: &[u32], most: usize) -> Vec<Sample> {
        let step = self.area(faces) / most as f64;
        let mut due = step / 2.;
        let mut samples = Vec::new();
        for &index in faces {
            let face = self.face(index);
            due -= normal(&face).length() / 2.;
            if due < 0. {
                samples.extend(Sample::of(&face));
                due = due.rem_euclid(step);
            }
        }
        samples
    }
}

pub(super) struct Sample {
    pub point: Vec3,
    pub normal: Vec3,
}

impl Sample {
    pub fn of(face: &Face) -> Option<Self> {
        // Off the centroid, which often lies on an edge of another triangulation of the same plane.
        let point = face[0] * 0.3137 + face[1] * 0.3319 + face[2] * 0.3544;
        Some(Self { point, normal: normal(face).try_normalize()? })
    }

    /// The point so far in front of the face.
    pub fn lifted(&self, by: f64) -> Vec3 {
        self.point + self.normal * by
    }
}

fn retain<T>(list: &mut Vec<T>, is_kept: &[bool]) {
    let mut is_kept = is_kept.iter();
    list.retain(|_| is_kept.next() == Some(&true));
}
