//! What a ray from the pointer meets in the display list.

use super::{DisplayList, Drawable};
use crate::work::rotation_of;
use bevy::math::DVec3;
use voxnest_engine::Inspector;

pub(crate) struct Hit<'a> {
    pub drawable: &'a Drawable,
    /// On its surface.
    pub point: DVec3,
    direction: DVec3,
    /// Where the ray passes the cut, if it does.
    on_cut: Option<DVec3>,
}

/// What the user sees under the pointer.
pub(crate) struct Spot {
    pub point: DVec3,
    /// `None` on the face of a cut.
    pub triangle: Option<[DVec3; 3]>,
    /// Toward the eye, in the mesh's axes.
    pub normal: DVec3,
}

impl DisplayList {
    /// What a ray meets first, of what is not cut away.
    pub fn pick(&self, origin: DVec3, direction: DVec3) -> Option<Hit<'_>> {
        let hits =
            self.drawables.iter().filter_map(|it| Some((self.reach(it, origin, direction)?, it)));
        let (along, drawable) = hits.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let to_cut = self.cut.map(|cut| (cut.at - origin[cut.axis]) / direction[cut.axis]);
        let on_cut =
            to_cut.filter(|it| (0.0..along).contains(it)).map(|it| origin + direction * it);
        Some(Hit { drawable, point: origin + direction * along, direction, on_cut })
    }

    fn reach(&self, drawable: &Drawable, origin: DVec3, direction: DVec3) -> Option<f64> {
        let mut bounds = drawable.bounds;
        match self.cut {
            Some(cut) if cut.sign() > 0. => bounds.max[cut.axis] = bounds.max[cut.axis].min(cut.at),
            Some(cut) => bounds.min[cut.axis] = bounds.min[cut.axis].max(cut.at),
            None => {}
        }
        let mut enters = 0f64;
        let mut leaves = f64::INFINITY;
        for axis in 0..3 {
            let ends = [bounds.min[axis], bounds.max[axis]];
            let [a, b] = ends.map(|end| (end - origin[axis]) / direction[axis]);
            enters = enters.max(a.min(b));
            leaves = leaves.min(a.max(b));
            (ends[0] <= ends[1] && enters <= leaves).then_some(())?;
        }
        let start = enters * (1. - 1e-6);
        let from = origin + direction * start;
        let Drawable { mesh, transform, .. } = drawable;
        let hit = Inspector::first_hit(mesh, transform, from.into(), direction.into())?;
        Some(start + hit).filter(|hit| *hit <= leaves * (1. + 1e-6))
    }
}

impl Hit<'_> {
    pub fn spot(&self) -> Option<Spot> {
        let Drawable { mesh, transform, .. } = self.drawable;
        let local = DVec3::from(transform.inverse().apply(self.point.into()));
        let corner = |index: u32| DVec3::from(mesh.vertices()[index as usize].map(f64::from));
        let triangles = mesh.triangles().iter().map(|corners| corners.map(corner));
        let under = triangles.filter_map(|corners| Some((distance_over(local, corners)?, corners)));
        let (_, [a, b, c]) = under.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let outward = (b - a).cross(c - a).normalize();
        let is_from_inside = (rotation_of(transform) * outward).dot(self.direction) > 0.;
        let normal = if is_from_inside { -outward } else { outward };
        Some(match self.on_cut.filter(|_| is_from_inside) {
            Some(point) => Spot { point, triangle: None, normal },
            None => {
                let triangle = [a, b, c].map(|corner| transform.apply(corner.into()).into());
                Spot { point: self.point, triangle: Some(triangle), normal }
            }
        })
    }
}

/// From a triangle's plane, if the point is over the triangle.
fn distance_over(point: DVec3, [a, b, c]: [DVec3; 3]) -> Option<f64> {
    let normal = (b - a).cross(c - a);
    let slack = -1e-6 * normal.length_squared();
    let is_inside = |[from, to]: [DVec3; 2]| (to - from).cross(point - from).dot(normal) >= slack;
    let unit = normal.try_normalize()?;
    [[a, b], [b, c], [c, a]].into_iter().all(is_inside).then(|| (point - a).dot(unit).abs())
}
