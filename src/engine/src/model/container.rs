//! The room of one build: its walls, its keep-out zones and its pins.

use super::{Bed, Job, Mode, Placement, limits};
use crate::geometry::planar::{Circle, convex_outline, shadows_overlap};
use crate::geometry::{Bounds, Face, Mat3, Mesh, Transform, Vec2, Vec3};
use std::f64::consts::FRAC_PI_2;

/// Places along each axis that are tried for a part among keep-out zones, besides those against a zone.
const EVEN_PLACES: u32 = 8;
/// The zones that give places against them.
const MOST_ZONES: usize = 8;
/// The boxes that stand for one rounded corner.
const CORNER_STEPS: u32 = 4;

#[derive(Clone, Copy)]
pub(crate) struct Container<'a> {
    /// The box that surfaces must stay in.
    pub room: Bounds,
    /// On a round bed, the circle that they must stay in too.
    pub rim: Option<Circle>,
    keep_out: &'a [Bounds],
    /// Of the room's upright edges.
    corner_radius: f64,
    pub pins: &'a [Placement],
    mode: Mode,
}

impl Job {
    /// The box that surfaces must stay in: the volume's, after shrinkage, margin and floor clearance.
    pub fn room(&self) -> Bounds {
        let [x, y, z] = self.machine.volume.size();
        let z = if self.mode() == Mode::Sheet { f64::INFINITY } else { z };
        let mut lost = self.machine.shrinkage.unwrap_or_default().lost();
        if matches!(self.machine.volume.bed, Bed::Round { .. }) {
            lost = Vec2::splat(lost.x.max(lost.y)).extend(lost.z);
        }
        // An endless side loses nothing.
        let inset = |side: f64, lost: f64| self.machine.margin + side.min(f64::MAX) * lost / 2.;
        let [left, front] = [inset(x, lost.x), inset(y, lost.y)];
        Bounds {
            min: [left, front, self.powder().floor_clearance.unwrap_or(0.)],
            max: [x - left, y - front, z * (1. - lost.z)],
        }
    }

    /// The radius of the room's upright edges. A round bed's are one circle.
    pub(crate) fn room_radius(&self) -> f64 {
        let half = self.room().extent().truncate().min_element() / 2.;
        match self.machine.volume.bed {
            Bed::Round { .. } => half,
            Bed::Rectangle { .. } => {
                (self.machine.corner_radius.unwrap_or(0.) - self.machine.margin).min(half).max(0.)
            }
        }
    }

    /// The container of a build without pins.
    pub(crate) fn empty_container(&self) -> Container<'_> {
        let radius = self.room_radius();
        let rim = match self.machine.volume.bed {
            Bed::Rectangle { .. } => None,
            Bed::Round { diameter } => Some(Circle { centre: Vec2::splat(diameter / 2.), radius }),
        };
        Container {
            room: self.room(),
            rim,
            keep_out: &self.machine.volume.keep_out,
            corner_radius: if rim.is_some() { 0. } else { radius },
            pins: &[],
            mode: self.mode(),
        }
    }

    /// Around all the copies and their gaps to a part that keeps this `gap`. Whatever is outside it
    /// comes away from them, and on a plate lies over none.
    pub(crate) fn box_around(&self, copies: &[Placement], gap: f64) -> Option<Bounds> {
        let corners = copies.iter().flat_map(|copy| {
            let bounds = self.bounds_of(copy);
            let gap = gap.max(self.gap_of(&self.parts[copy.part]));
            [bounds.low() - gap, bounds.high() + gap]
        });
        (!copies.is_empty()).then(|| Bounds::of(corners))
    }

    /// The builds with pins come first.
    pub(crate) fn container(&self, build: usize) -> Container<'_> {
        Container {
            pins: self.pinned_builds().nth(build).unwrap_or_default(),
            ..self.empty_container()
        }
    }
}

impl<'a> Container<'a> {
    /// Where the room ends along the open axis.
    pub fn roof(&self) -> f64 {
        self.room.max[self.mode.open_axis()]
    }

    /// Whether the room's box is all there is to it, pins aside.
    pub fn is_plain_box(&self) -> bool {
        self.rim.is_none() && self.zones().next().is_none()
    }

    /// The keep-out zones, and steps of boxes that cover what rounded corners cut off.
    pub fn zones(&self) -> impl Iterator<Item = Bounds> + use<'a> {
        let Self { room, corner_radius: radius, .. } = *self;
        let steps = if radius > 0. { 0..CORNER_STEPS } else { 0..0 };
        let corners = steps.flat_map(move |step| {
            let angle = |step: u32| f64::from(step) / f64::from(CORNER_STEPS) * FRAC_PI_2;
            let inset = radius * Vec2::new(1. - angle(step + 1).cos(), 1. - angle(step).sin());
            // They reach past the walls, as a part's clearance does.
            let along = move |axis: usize, is_far: bool| match is_far {
                true => [room.max[axis] - inset[axis], room.max[axis] + radius],
                false => [room.min[axis] - radius, room.min[axis] + inset[axis]],
            };
            [[false, false], [true, false], [false, true], [true, true]].map(|[right, back]| {
                let [x, y] = [along(0, right), along(1, back)];
                Bounds { min: [x[0], y[0], 0.], max: [x[1], y[1], f64::INFINITY] }
            })
        });
        self.keep_out.iter().copied().chain(corners)
    }

    /// Whether what lies in a box, and within `radius` of its upright axis, is within the walls and
    /// out of the zones, to within `slack`.
    pub fn holds(&self, bounds: &Bounds, radius: f64, slack: f64) -> bool {
        let beyond = (self.room.low() - bounds.low()).max(bounds.high() - self.room.high());
        let is_within = |rim: Circle| {
            let [low, high] = [bounds.low(), bounds.high()].map(|end| end.truncate() - rim.centre);
            let by_circle = low.midpoint(high).length() + radius;
            low.abs().max(high.abs()).length().min(by_circle) <= rim.radius + slack
        };
        beyond.max_element() <= slack
            && self.rim.is_none_or(is_within)
            && self.zones().all(|zone| rooted(zone).separation(bounds).max_element() >= -slack)
    }

    /// A place for a part that is alone, found on its triangles, with its top at `least_top` or
    /// above. `tolerance` is the verifier's.
    pub fn seat(
        &self,
        mesh: &Mesh,
        rotation: Mat3,
        least_top: f64,
        tolerance: f64,
    ) -> Option<Transform> {
        let bounds = mesh.bounds_at(&Transform::turned(rotation));
        let play = 0.9 * limits::wall_tolerance(mesh, tolerance);
        let mut least = self.room.low() - bounds.low();
        let most = self.room.high() - bounds.high();
        if (least - most).max_element() > 2. * play || least_top > self.room.max[2] {
            return None;
        }
        least.z = least.z.max(least_top - bounds.max[2]);
        // What is too long by a rounding error shares that between both walls.
        let middle = (least + most) / 2.;
        let shifts = Bounds::between(least.min(middle), most.max(middle));
        if self.is_plain_box() {
            return Some(Transform { rotation, shift: shifts.low() });
        }
        let shadow = mesh.points().map(|point| (rotation * point).truncate());
        let outline = if self.rim.is_some() { convex_outline(shadow) } else { Vec::new() };
        let is_on_bed = |shift: &Vec3| {
            let farthest =
                |rim: Circle, corner: Vec2| (corner + shift.truncate()).distance(rim.centre);
            self.rim
                .is_none_or(|rim| outline.iter().all(|&it| farthest(rim, it) <= rim.radius + play))
        };
        let faces = std::cell::LazyCell::new(|| {
            mesh.all_faces().map(|face| face.map(|corner| rotation * corner)).collect::<Vec<Face>>()
        });
        let enters = |zone: &Bounds, shift: Vec3| {
            let zone = Bounds::between(zone.low() + tolerance / 8., zone.high() - tolerance / 8.)
                .moved(-shift);
            zone.separation(&bounds).max_element() < 0. && may_enter(&faces, &zone)
        };
        let mut places = self.places(&bounds, &shifts, &outline).into_iter().filter(is_on_bed);
        let shift = places.find(|&shift| !self.zones().any(|zone| enters(&rooted(zone), shift)))?;
        Some(Transform { rotation, shift })
    }

    /// Among the `shifts`, those worth trying: centred on a round bed, against each zone, and
    /// evenly spread. The lowest come first.
    fn places(&self, bounds: &Bounds, shifts: &Bounds, outline: &[Vec2]) -> Vec<Vec3> {
        let [xs, ys, zs] = [0, 1, 2].map(|axis| self.places_along(axis, bounds, shifts));
        let centred = self.rim.map(|rim| rim.centre - Circle::around(outline).centre);
        let mut places = Vec::new();
        for z in zs {
            places.extend(centred.map(|shift| shift.extend(z).clamp(shifts.low(), shifts.high())));
            for &x in &xs {
                places.extend(ys.iter().map(|&y| Vec3::new(x, y, z)));
            }
        }
        places
    }

    fn places_along(&self, axis: usize, bounds: &Bounds, shifts: &Bounds) -> Vec<f64> {
        let range = shifts.min[axis]..=shifts.max[axis];
        let mut places = vec![shifts.min[axis]];
        if axis == 2 && self.mode.is_flat() {
            return places;
        }
        for zone in self.zones().take(MOST_ZONES) {
            places.extend([zone.max[axis] - bounds.min[axis], zone.min[axis] - bounds.max[axis]]);
        }
        if axis < 2 {
            let step = shifts.extent()[axis] / f64::from(EVEN_PLACES);
            places.extend((1..EVEN_PLACES).map(|count| shifts.min[axis] + step * f64::from(count)));
            places.push(shifts.max[axis]);
        }
        places.retain(|place| place.is_finite() && range.contains(place));
        places.sort_by(f64::total_cmp);
        places.dedup();
        places
    }
}

/// A zone that stands on the bed goes on below it, or a mesh with no height would pass under it.
fn rooted(mut zone: Bounds) -> Bounds {
    if zone.min[2] <= 0. {
        zone.min[2] -= limits::THINNEST;
    }
    zone
}

/// False if all the faces over or under the zone lie above it, or all below.
fn may_enter(faces: &[Face], zone: &Bounds) -> bool {
    let mut reaches_down = false;
    let mut reaches_up = false;
    for face in faces.iter().filter(|face| shadows_overlap(face, zone)) {
        reaches_down |= face.iter().any(|corner| corner.z < zone.max[2]);
        reaches_up |= face.iter().any(|corner| corner.z > zone.min[2]);
        if reaches_down && reaches_up {
            return true;
        }
    }
    false
}
