//! How deep two parts overlap, for one relative orientation and any offset.
//!
//! Two convex pieces overlap where the offset lies inside their Minkowski difference, and the
//! depth is the distance to its nearest face. The faces are kept eight to a vector.

use super::convex::Piece;
use super::escape::Escape;
use crate::geometry::Vec3;
use parry3d_f64::glamx::{Vec3A, Vec4};
use std::array::from_fn;

pub(super) type Eight = [f32; 8];
/// Stands for no bound, in single precision.
pub(super) const FAR: f32 = 1e30;

/// Eight boxes, side by side.
#[derive(Clone, Copy)]
pub(super) struct Boxes {
    low: [Eight; 3],
    high: [Eight; 3],
}

impl Boxes {
    pub const EMPTY: Self = Self { low: [[f32::MAX; 8]; 3], high: [[f32::MIN; 8]; 3] };

    pub fn set(&mut self, lane: usize, low: Vec3A, high: Vec3A) {
        for axis in 0..3 {
            (self.low[axis][lane], self.high[axis][lane]) = (low[axis], high[axis]);
        }
    }

    /// The lanes whose boxes overlap this one.
    #[inline(always)]
    pub fn meeting(&self, low: Vec3A, high: Vec3A) -> impl Iterator<Item = usize> {
        let four = |from: usize| {
            let along = |axis: usize| {
                let start = Vec4::from_slice(&self.low[axis][from..]);
                let end = Vec4::from_slice(&self.high[axis][from..]);
                start.cmplt(Vec4::splat(high[axis])) & end.cmpgt(Vec4::splat(low[axis]))
            };
            (along(0) & along(1) & along(2)).bitmask() << from
        };
        let mut lanes = four(0) | four(4);
        std::iter::from_fn(move || {
            let lane = (lanes != 0).then(|| lanes.trailing_zeros() as usize);
            lanes &= lanes.wrapping_sub(1);
            lane
        })
    }
}

/// A part's convex pieces in one pose, each with its box.
pub(super) struct PieceSet<T> {
    pub pieces: Vec<(T, [Vec3A; 2])>,
    pub boxes: Vec<Boxes>,
    /// Around them all.
    pub whole: [Vec3A; 2],
}

impl<T> PieceSet<T> {
    pub fn of(pieces: Vec<(T, [Vec3A; 2])>) -> Self {
        let mut boxes = vec![Boxes::EMPTY; pieces.len().div_ceil(8)];
        let mut whole = [Vec3A::MAX, Vec3A::MIN];
        for (index, &(_, [low, high])) in pieces.iter().enumerate() {
            boxes[index / 8].set(index % 8, low, high);
            whole = [whole[0].min(low), whole[1].max(high)];
        }
        Self { pieces, boxes, whole }
    }
}

#[derive(Default)]
pub(super) struct Table {
    /// Around each pair of pieces' difference, with the range of its faces.
    pairs: Vec<(Boxes, [[u32; 2]; 8])>,
    /// The normals' X, Y and Z, and the offsets.
    faces: Vec<[Eight; 4]>,
    exact: Vec<Escape>,
}

impl Table {
    /// For `moving` at an offset from `fixed`. Flat parts are never moved apart along Z.
    pub fn new(fixed: &[Piece], moving: &[Piece], gap: f64, flat: bool) -> Self {
        let mut table = Self::default();
        let pairs = fixed.iter().flat_map(|a| moving.iter().map(move |b| (a, b)));
        for (index, (a, b)) in pairs.enumerate() {
            let clear_at = |normal: Vec3| a.support(normal) + b.support(-normal) + gap;
            let start = table.exact.len();
            let escape = |normal| Escape { normal, clear_at: clear_at(normal) };
            table.exact.extend(normals(a, b, gap, flat).into_iter().map(escape));
            let padding = Escape { normal: Vec3::ZERO, clear_at: 1e30 };
            table.exact.resize(table.exact.len().next_multiple_of(8), padding);
            let [mut low, mut high] = [-1., 1.]
                .map(|sign| Vec3::from(Vec3::AXES.map(|axis| sign * clear_at(sign * axis))));
            if flat {
                (low.z, high.z) = (-1e30, 1e30);
            }
            table.pairs.resize(index / 8 + 1, (Boxes::EMPTY, [[0; 2]; 8]));
            let (boxes, ranges) = &mut table.pairs[index / 8];
            boxes.set(index % 8, low.as_vec3a(), high.as_vec3a());
            ranges[index % 8] = [start, table.exact.len()].map(|end| end as u32 / 8);
        }
        let lanes = |faces: &[Escape]| {
            from_fn(|part| from_fn(|i| faces[i].normal.extend(faces[i].clear_at)[part] as f32))
        };
        table.faces = table.exact.chunks(8).map(lanes).collect();
        table
    }

    /// As [`super::shapes::Shapes::depths`], in the fixed part's axes.
    #[inline(always)]
    pub fn depths<const FACES: bool>(
        &self,
        offset: Vec3A,
        skin: f32,
        mut found: impl FnMut(f32, Escape),
    ) -> u64 {
        let mut work = 20 + 4 * self.pairs.len() as u64;
        for (boxes, ranges) in &self.pairs {
            for lane in boxes.meeting(offset - skin, offset + skin) {
                let [start, end] = ranges[lane].map(|end| end as usize);
                let (mut depths, mut groups) = ([f32::MAX; 8], [0; 8]);
                for (group, [x, y, z, clear_at]) in (start as u32..).zip(&self.faces[start..end]) {
                    for i in 0..8 {
                        let depth =
                            clear_at[i] - (x[i] * offset.x + y[i] * offset.y + z[i] * offset.z);
                        groups[i] = if depth < depths[i] { group } else { groups[i] };
                        depths[i] = if depth < depths[i] { depth } else { depths[i] };
                    }
                }
                work += 12 + 3 * (end - start) as u64;
                let depth = least(depths);
                if depth > -skin {
                    let lane = depths.iter().position(|&lane| lane == depth).unwrap_or(0);
                    let escape = || self.exact[groups[lane] as usize * 8 + lane];
                    found(depth, if FACES { escape() } else { Escape::default() });
                }
            }
        }
        work
    }
}

#[inline(always)]
pub(super) fn least(lanes: Eight) -> f32 {
    let [low, high] = [Vec4::from_slice(&lanes[..4]), Vec4::from_slice(&lanes[4..])];
    low.min(high).min_element()
}

/// The difference's faces come from either piece's faces, and from pairs of edges that can meet.
fn normals(a: &Piece, b: &Piece, gap: f64, flat: bool) -> Vec<Vec3> {
    let mut normals: Vec<Vec3> =
        a.normals.iter().copied().chain(b.normals.iter().map(|normal| -*normal)).collect();
    if flat {
        normals.iter_mut().for_each(|normal| *normal = normal.with_z(0.).normalize_or_zero());
    } else {
        let supports = [a, b].map(|it| [Vec3::ONE, Vec3::NEG_ONE].map(|way| it.support(way)));
        let thin = 1e-6 * supports.as_flattened().iter().sum::<f64>();
        let is_outermost = |piece: &Piece, point: Vec3, normal: Vec3| {
            piece.corners.iter().all(|corner| (*corner - point).dot(normal) <= thin)
        };
        for &[p, u] in &a.edges {
            for &[q, v] in &b.edges {
                let across = u.cross(v);
                let sides = [across, -across].into_iter().filter(|it| it.length_squared() > 1e-10);
                let can_meet = |&side: &Vec3| is_outermost(a, p, side) && is_outermost(b, q, -side);
                normals.extend(sides.map(Vec3::normalize).filter(can_meet));
            }
        }
    }
    // Moved out by a gap, the faces would meet in spikes; the box and its bevels blunt them.
    let steps =
        (0..27).map(|i| Vec3::new(f64::from(i % 3), f64::from(i / 3 % 3), f64::from(i / 9)) - 1.);
    let bevels = steps.filter(|step| gap > 0. && !(flat && step.z != 0.));
    normals.extend(bevels.map(Vec3::normalize_or_zero));
    let mut distinct: Vec<Vec3> = Vec::new();
    for normal in normals {
        if normal != Vec3::ZERO && !distinct.iter().any(|known| known.abs_diff_eq(normal, 1e-9)) {
            distinct.push(normal);
        }
    }
    distinct
}
