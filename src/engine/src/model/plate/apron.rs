//! What a slicer prints around a part: a brim around its first layer, supports under its overhangs.

use crate::geometry::planar::{convex_outline, inset};
use crate::geometry::{Mat3, Mesh, Transform, Vec2, Vec3, clip, normal};
use crate::model::{Job, Part};

/// A first layer is cut no higher than this, in mm.
const FIRST_LAYER: f64 = 0.3;
/// A face may get supports if it leans out by more than the angle of this sine: 15°.
const LEANS_OUT: f64 = 0.258;

/// The pieces of a placed mesh that the rules of a plate speak of, as seen from above.
pub(crate) struct Footprint {
    /// Convex polygons.
    pub first_layer: Vec<Vec<Vec2>>,
    pub overhangs: Vec<Vec<Vec2>>,
    /// The convex outline of the whole.
    pub outline: Vec<Vec2>,
}

impl Footprint {
    /// The bed is at Z = 0.
    pub fn of(job: &Job, mesh: &Mesh, at: &Transform) -> Self {
        let from_above = |piece: &[Vec3]| piece.iter().map(|corner| corner.truncate()).collect();
        let mut first_layer = Vec::new();
        let mut overhangs = Vec::new();
        for face in mesh.all_faces().map(|face| at.face(face)) {
            if face.iter().any(|corner| corner.z < FIRST_LAYER) {
                first_layer.push(from_above(&clip::between(&face, 2, [-1e12, FIRST_LAYER])));
            }
            let way = normal(&face).normalize_or_zero();
            // The faces of a damaged mesh may be wound either way.
            let downward = if mesh.is_sound() { -way.z } else { way.z.abs() };
            if downward > LEANS_OUT && face.iter().any(|corner| corner.z > FIRST_LAYER) {
                overhangs.push(from_above(&face));
            }
        }
        let outline = convex_outline(mesh.points().map(|point| at.point(point).truncate()));
        if job.plate().convex {
            first_layer = vec![outline.clone()];
        }
        Self { first_layer, overhangs, outline }
    }
}

/// In mm.
#[derive(Clone, Copy, Default)]
pub(crate) struct Apron {
    /// From the part's surface, at most.
    pub width: f64,
    /// From its convex outline, at most. Only this counts at a wall.
    pub protrusion: f64,
}

impl Apron {
    pub fn of(job: &Job, part: &Part, rotation: Mat3) -> Self {
        let brim = job.brim_of(part);
        let supports = job.supports_of(part).unwrap_or(0.);
        if brim == 0. && supports == 0. {
            return Self::default();
        }
        let footprint = Footprint::of(job, &part.mesh, &on_the_bed(part, rotation));
        let around = |pieces: &[Vec<Vec2>], width: f64| {
            let corners = convex_outline(pieces.iter().flatten().copied());
            let insets = corners.iter().map(|&corner| inset(&footprint.outline, corner));
            let least = insets.fold(f64::INFINITY, f64::min).max(0.);
            let width = if pieces.is_empty() { 0. } else { width };
            Self { width, protrusion: (width - least).max(0.) }
        };
        around(&footprint.first_layer, brim).or_wider(around(&footprint.overhangs, supports))
    }

    pub fn or_wider(self, other: Self) -> Self {
        Self {
            width: self.width.max(other.width),
            protrusion: self.protrusion.max(other.protrusion),
        }
    }
}

/// So turned, and as low as it stands.
pub(crate) fn on_the_bed(part: &Part, rotation: Mat3) -> Transform {
    let bottom = part.mesh.bounds_at(&Transform::turned(rotation)).min[2];
    Transform { rotation, shift: Vec3::Z * -(bottom + part.sink.unwrap_or(0.)) }
}
