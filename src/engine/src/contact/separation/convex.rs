//! Cuts a mesh of few faces into convex pieces, along the planes of those faces.

use crate::geometry::{Mat3, Mesh, Vec3, clip, edges};
use crate::tuning::SeparationTuning;
use fastrand::Rng;

/// The points `p` with `normal · p ≤ offset`.
#[derive(Clone, Copy)]
pub(super) struct HalfSpace {
    pub normal: Vec3,
    pub offset: f64,
}

impl HalfSpace {
    fn height(&self, point: Vec3) -> f64 {
        self.normal.dot(point) - self.offset
    }

    pub fn other_side(&self) -> Self {
        Self { normal: -self.normal, offset: -self.offset }
    }

    /// What lies inside. Points within `thin` of the plane count as on it.
    pub fn clip(&self, polygon: &[Vec3], thin: f64) -> Vec<Vec3> {
        clip::clipped_within(polygon, thin, |point| -self.height(point))
    }
}

#[derive(Clone)]
struct Facet {
    plane: HalfSpace,
    corners: Vec<Vec3>,
}

impl Facet {
    fn extends_past(&self, plane: &HalfSpace, thin: f64) -> bool {
        self.corners.iter().any(|&corner| plane.height(corner) > thin)
    }

    fn lies_in(&self, plane: &HalfSpace, thin: f64) -> bool {
        self.corners.iter().all(|&corner| plane.height(corner).abs() <= thin)
    }
}

#[derive(Default)]
pub(super) struct Piece {
    pub corners: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// A point of each edge, and its direction.
    pub edges: Vec<[Vec3; 2]>,
    volume: f64,
}

impl Piece {
    pub fn within(planes: &[HalfSpace], size: f64, thin: f64) -> Self {
        let mut piece = Self::default();
        for plane in planes {
            let (u, v) = plane.normal.any_orthonormal_pair();
            let sheet = [u + v, v - u, -u - v, u - v]
                .map(|corner| plane.normal * plane.offset + corner * 2. * size);
            let face =
                planes.iter().fold(sheet.to_vec(), |face, other| other.clip(&face, thin * 1e-3));
            let area =
                edges(&face).map(|[a, b]| a.cross(b).dot(plane.normal)).sum::<f64>().abs() / 2.;
            if area <= thin * thin
                || piece.normals.iter().any(|it| it.abs_diff_eq(plane.normal, 1e-9))
            {
                continue;
            }
            piece.normals.push(plane.normal);
            piece.volume += area * plane.offset / 3.;
            let is_same = |a: Vec3, b: Vec3| a.abs_diff_eq(b, thin * 1e-2);
            for [from, to] in edges(&face) {
                if !piece.corners.iter().any(|&known| is_same(known, from)) {
                    piece.corners.push(from);
                }
                let middle = (from + to) / 2.;
                if from.distance(to) > thin && !piece.edges.iter().any(|it| is_same(it[0], middle))
                {
                    piece.edges.push([middle, (to - from).normalize()]);
                }
            }
        }
        piece
    }

    pub fn rotated(&self, rotation: &Mat3) -> Self {
        let rotate = |vector: &Vec3| *rotation * *vector;
        Self {
            corners: self.corners.iter().map(rotate).collect(),
            normals: self.normals.iter().map(rotate).collect(),
            edges: self.edges.iter().map(|edge| edge.each_ref().map(rotate)).collect(),
            volume: self.volume,
        }
    }

    /// How far the piece extends along `direction`.
    pub fn support(&self, direction: Vec3) -> f64 {
        self.corners.iter().map(|corner| corner.dot(direction)).fold(f64::MIN, f64::max)
    }
}

pub(super) fn may_cut(mesh: &Mesh, tuning: &SeparationTuning) -> bool {
    mesh.is_sound() && !mesh.has_overlaps() && mesh.triangles().len() <= tuning.most_cut_faces
}

/// The pieces of the mesh, rotated about its middle. `None` if there would be too many, or if they
/// do not add up to the mesh.
pub(super) fn pieces(
    mesh: &Mesh,
    rotation: &Mat3,
    tuning: &SeparationTuning,
) -> Option<Vec<Piece>> {
    let centre = mesh.bounds().middle();
    let size = mesh.bounds().extent().length();
    let thin = size * 2e-6;
    let facet = |face: [Vec3; 3]| {
        let [a, b, c] = face.map(|corner| *rotation * (corner - centre));
        let normal = (b - a).cross(c - a);
        let plane = HalfSpace { normal: normal.normalize(), offset: normal.normalize().dot(a) };
        (normal.length() > thin * size).then(|| Facet { plane, corners: vec![a, b, c] })
    };
    let facets: Vec<Facet> = mesh.faces().filter_map(facet).collect();
    let (mut best, random): (Option<Vec<Vec<HalfSpace>>>, _) = (None, &mut Rng::with_seed(0));
    for trial in 0..if facets.len() > 200 { 2 } else { tuning.cutting_trials } {
        let most = best.as_ref().map_or(tuning.most_pieces + trial.min(1), |best| best.len() - 1);
        best = cut(&facets, most, thin, random).or(best);
    }
    let pieces: Vec<Piece> = best?.iter().map(|planes| Piece::within(planes, size, thin)).collect();
    let pieces: Vec<Piece> = pieces.into_iter().filter(|piece| piece.normals.len() > 3).collect();
    let volume: f64 = pieces.iter().map(|piece| piece.volume).sum();
    ((volume / mesh.volume() - 1.).abs() < 1e-3).then_some(pieces)
}

/// The planes of each piece, unless there are more than `most` pieces.
fn cut(facets: &[Facet], most: usize, thin: f64, random: &mut Rng) -> Option<Vec<Vec<HalfSpace>>> {
    let mut cells = Vec::new();
    let mut pending = vec![(facets.to_vec(), Vec::new())];
    while let Some((facets, mut planes)) = pending.pop() {
        // A plane with no surface beyond it only bounds the cell. Others cut it, the fewer faces the better.
        let with_harm = |&Facet { plane, .. }: &Facet| {
            let beyond = facets.iter().filter(|it| it.extends_past(&plane, thin));
            let split = beyond.clone().filter(|it| it.extends_past(&plane.other_side(), thin));
            let faces = (split.count() + 2) as f64;
            (beyond.count() > 0).then(|| ((faces * (1. + 2. * random.f64()) * 1e3) as u64, plane))
        };
        let Some((_, knife)) = facets.iter().filter_map(with_harm).min_by_key(|cut| cut.0) else {
            for facet in &facets {
                if !planes.iter().any(|plane| facet.lies_in(plane, thin)) {
                    planes.push(facet.plane);
                }
            }
            cells.push(planes);
            continue;
        };
        for side in [knife, knife.other_side()] {
            let inside = facets.iter().filter(|it| it.extends_past(&side.other_side(), thin));
            let clipped = |it: &Facet| Facet { corners: side.clip(&it.corners, thin), ..*it };
            let inside: Vec<Facet> = inside.map(clipped).collect();
            // With no surface in it, the side behind a face is solid and the side before it is empty.
            if !inside.is_empty() || side.normal == knife.normal {
                pending.push((inside, [&planes[..], &[side]].concat()));
            }
        }
        if cells.len() + pending.len() > most {
            return None;
        }
    }
    (cells.len() <= most).then_some(cells)
}
