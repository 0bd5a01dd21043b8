//! How a mesh stands on a bed, and the face on which it stands best.

use super::flats::flats;
use super::planar::{convex_outline, corners, inset};
use super::{Face, Mat3, Mesh, Transform, Vec2, Vec3, normal};

/// A face touches the bed if it is this near it, in mm, and level to within this cosine.
const TOUCH: f64 = 0.05;
const LEVEL: f64 = 0.9998;
/// A face that looks down more steeply than this cosine needs support.
const OVERHANG: f64 = 0.72;
/// Less contact than this many mm², or than two lines of filament are wide, is a point or an edge.
const LEAST_CONTACT: f64 = 1.;
const LEAST_WIDTH: f64 = 0.8;
/// The faces that are tried: so many of the largest, down to this share of the surface.
const MOST_FACES: usize = 48;
const SMALLEST_FACE: f64 = 5e-4;
/// A mm² of overhang costs this many of contact.
const OVERHANG_COST: f64 = 2.;
/// A part is well laid with this share of the best face's contact.
const ENOUGH_CONTACT: f64 = 0.08;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stance {
    /// From the mesh's axes to the build's.
    pub rotation: Mat3,
    /// In mm².
    contact: f64,
    overhang: f64,
    /// As against a point or an edge.
    pub is_on_a_face: bool,
    /// Whether its centre of mass is over its contact.
    is_stable: bool,
}

impl Stance {
    pub fn of(mesh: &Mesh, rotation: Mat3) -> Self {
        let pose = Transform::turned(rotation);
        let bounds = mesh.bounds_at(&pose);
        let touches = |face: &Face| face.iter().all(|corner| corner.z <= bounds.min[2] + TOUCH);
        let mut contact = 0.;
        let mut overhang = 0.;
        let mut touching = Vec::new();
        for face in mesh.all_faces().map(|face| pose.face(face)) {
            let area = normal(&face) / 2.;
            if !touches(&face) {
                overhang += if -area.z > OVERHANG * area.length() { -area.z } else { 0. };
            } else if area.z.abs() > LEVEL * area.length() {
                contact += area.z.abs();
                touching.extend(face.map(Vec3::truncate));
            }
        }
        let outline = convex_outline(touching.into_iter());
        let mean = outline.iter().sum::<Vec2>() / outline.len().max(1) as f64;
        // A tiny part has no larger face to offer.
        let size = bounds.extent().truncate();
        let is_on_a_face = contact >= LEAST_CONTACT.min(size.element_product() / 100.)
            && 2. * inset(&outline, mean) >= LEAST_WIDTH.min(size.min_element() / 4.);
        let is_stable = is_on_a_face && inset(&outline, (rotation * centre(mesh)).truncate()) > 0.;
        Self { rotation, contact, overhang, is_on_a_face, is_stable }
    }

    /// The best stance of those that `fit`. It is `start` if that is nearly as good.
    pub fn best(mesh: &Mesh, start: Mat3, fits: impl Fn(&Mat3) -> bool) -> Self {
        let own = Self::of(mesh, start);
        let others = faces_to_stand_on(mesh).map(|down| Self::of(mesh, laid_on(mesh, start, down)));
        let usable = others.filter(|stance| stance.is_on_a_face && fits(&stance.rotation));
        let best = usable.reduce(|best, next| if next.beats(&best) { next } else { best });
        best.filter(|best| !own.will_do_beside(best) || !fits(&start)).unwrap_or(own)
    }

    fn beats(&self, other: &Self) -> bool {
        let rank = |it: &Self| (it.is_stable, it.contact - OVERHANG_COST * it.overhang);
        rank(self) > rank(other)
    }

    fn will_do_beside(&self, best: &Self) -> bool {
        self.is_on_a_face
            && self.is_stable >= best.is_stable
            && self.contact >= ENOUGH_CONTACT * best.contact
            && self.overhang <= 2. * best.overhang + self.contact.max(best.contact) / 2.
    }
}

/// Of the mass, or of the box if it has none.
fn centre(mesh: &Mesh) -> Vec3 {
    let middle = mesh.bounds().middle();
    let mut volume = 0.;
    let mut moment = Vec3::ZERO;
    for (face, weight) in mesh.boundary() {
        let cone = weight * super::cone_volume(&face, middle);
        volume += cone;
        moment += cone * (face.iter().sum::<Vec3>() - 3. * middle) / 4.;
    }
    if volume > 0. { middle + moment / volume } else { middle }
}

/// The normals of the flat faces that nothing stands out of.
fn faces_to_stand_on(mesh: &Mesh) -> impl Iterator<Item = Vec3> {
    let faces = flats(mesh, mesh.area() * SMALLEST_FACE).into_iter();
    let outermost = faces.filter(|flat| mesh.points().all(|point| flat.height_of(point) <= TOUCH));
    outermost.take(MOST_FACES).map(|flat| flat.normal)
}

/// With this direction of the mesh down, and its outline's smallest rectangle along the axes.
fn laid_on(mesh: &Mesh, start: Mat3, down: Vec3) -> Mat3 {
    let up = -down;
    let x = [0, 1].map(|axis| start.row(axis).reject_from(up));
    let x = if x[0].length() > 0.5 { x[0] } else { x[1] }.normalize();
    let tipped = Mat3::from_cols(x, up.cross(x), up).transpose();
    let outline = convex_outline(mesh.points().map(|point| (tipped * point).truncate()));
    let area_along = |way: Vec2| {
        let turned = outline.iter().map(|point| Vec2::new(way.dot(*point), way.perp_dot(*point)));
        let [low, high] = corners(turned);
        (high - low).element_product()
    };
    let mut best = (Vec2::X, area_along(Vec2::X));
    let edges = outline.windows(2).step_by(outline.len() / 256 + 1);
    for way in edges.filter_map(|edge| (edge[1] - edge[0]).try_normalize()) {
        let area = area_along(way);
        if area < 0.999 * best.1 {
            best = (way, area);
        }
    }
    Mat3::from_rotation_z(-best.0.to_angle()) * tipped
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples::cuboid;
    use crate::testing::{boxes, random_rotation, turned};

    fn laid_size(mesh: &Mesh) -> [f64; 3] {
        let rotation = Stance::best(mesh, Mat3::IDENTITY, |_| true).rotation;
        let [x, y, z] = mesh.bounds_at(&Transform::turned(rotation)).size();
        [x.max(y), x.min(y), z].map(|side| (side * 100.).round() / 100.)
    }

    #[test]
    fn a_brick_is_laid_square_on_its_largest_face_however_it_is_saved() {
        let random = &mut fastrand::Rng::with_seed(1);
        for _ in 0..30 {
            let askew = turned(&cuboid([40., 25., 10.]), &random_rotation(random));
            assert!(!Stance::of(&askew, Mat3::IDENTITY).is_on_a_face);
            assert_eq!(laid_size(&askew), [40., 25., 10.]);
        }
    }

    #[test]
    fn a_peg_stays_upright_and_a_panel_on_its_edge_does_not() {
        assert_eq!(laid_size(&cuboid([10., 10., 40.])), [10., 10., 40.]);
        assert_eq!(laid_size(&cuboid([80., 2., 60.])), [80., 60., 2.]);
    }

    #[test]
    fn a_table_is_turned_onto_its_top() {
        let table = boxes(&[([15., 15., 0.], [35., 35., 20.]), ([0., 0., 20.], [50., 50., 23.])]);
        let best = Stance::best(&table, Mat3::IDENTITY, |_| true);
        assert_eq!((best.rotation.z_axis.z, best.overhang), (-1., 0.));
    }
}
