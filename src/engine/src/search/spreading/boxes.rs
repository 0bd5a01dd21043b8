//! A few boxes that hold a turned part, for telling quickly that two copies are clear of each other.
//!
//! Invariant: every point of the solid is in a box. The boxes are columns along the part's
//! thinnest axis, each from the first surface in it to the last.

use crate::geometry::{Bounds, Mat3, Mesh, Transform, Vec3, clip};

/// Columns along each of the two longer axes.
const COLUMNS: usize = 8;
/// Columns that fill this share of the bounding box tell no more than it does.
const NEARLY_FULL: f64 = 0.85;

pub(super) struct Boxes {
    pub bounds: Bounds,
    boxes: Vec<Bounds>,
}

impl Boxes {
    pub fn of_box(mesh: &Mesh, rotation: Mat3) -> Self {
        let bounds = mesh.bounds_at(&Transform::turned(rotation));
        Self { bounds, boxes: vec![bounds] }
    }

    pub fn of_columns(mesh: &Mesh, rotation: Mat3) -> Self {
        let whole = Self::of_box(mesh, rotation);
        let bounds = whole.bounds;
        let axes = [1, 2].map(|step| (bounds.extent().min_position() + step) % 3);
        let width = bounds.extent() / COLUMNS as f64;
        let index = |point: Vec3, axis: usize| {
            (((point[axis] - bounds.min[axis]) / width[axis]) as usize).min(COLUMNS - 1)
        };
        let sides = |axis: usize, index: usize| {
            [index, index + 1].map(|side| bounds.min[axis] + side as f64 * width[axis])
        };
        let mut columns = [[Bounds::of([]); COLUMNS]; COLUMNS];
        for face in mesh.all_faces().map(|face| face.map(|corner| rotation * corner)) {
            let own = Bounds::of(face);
            let [us, vs] = axes.map(|axis| index(own.low(), axis)..index(own.high(), axis) + 1);
            if us.len() == 1 && vs.len() == 1 {
                widen(&mut columns[us.start][vs.start], &face);
                continue;
            }
            for u in us {
                let strip = clip::between(&face, axes[0], sides(axes[0], u));
                for v in vs.clone() {
                    widen(&mut columns[u][v], &clip::between(&strip, axes[1], sides(axes[1], v)));
                }
            }
        }
        let mut boxes = columns.concat();
        boxes.retain(|column| column.min[0] <= column.max[0]);
        let filled: f64 = boxes.iter().map(|column| column.extent().element_product()).sum();
        let is_full = filled >= NEARLY_FULL * bounds.extent().element_product();
        if is_full { whole } else { Self { bounds, boxes } }
    }

    /// Whether `other`, moved by `offset`, keeps the gap from this one, and a straight pull parts them.
    pub fn is_clear_of(&self, other: &Self, offset: Vec3, gap: f64) -> bool {
        let theirs = other.bounds.moved(offset);
        if distance(&self.bounds, &theirs) >= gap.max(f64::MIN_POSITIVE) {
            return true;
        }
        let mut is_blocked = [[false; 2]; 3];
        for own in &self.boxes {
            let own = own.moved(-offset);
            if own.separation(&other.bounds).cmpge(Vec3::splat(gap)).bitmask().count_ones() > 1 {
                continue;
            }
            for theirs in &other.boxes {
                let apart = own.separation(theirs);
                let length = apart.max(Vec3::ZERO).length_squared();
                if length < gap * gap || length == 0. {
                    return false;
                }
                if apart.cmpgt(Vec3::ZERO).bitmask().count_ones() == 1 {
                    let axis = apart.max_position();
                    is_blocked[axis][usize::from(own.min[axis] < theirs.min[axis])] = true;
                }
            }
        }
        is_blocked.as_flattened().contains(&false)
    }
}

/// Between two boxes; negative by how deep they overlap.
pub(super) fn distance(a: &Bounds, b: &Bounds) -> f64 {
    let apart = a.separation(b);
    apart.max(Vec3::ZERO).length() + apart.max_element().min(0.)
}

fn widen(bounds: &mut Bounds, points: &[Vec3]) {
    for &point in points {
        *bounds = Bounds::between(bounds.low().min(point), bounds.high().max(point));
    }
}
