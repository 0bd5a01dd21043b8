//! How deep two sets of hulls overlap. All hulls share their directions, so the Minkowski difference of
//! two is the sum of their supports, and needs no table.

use super::convex::{HalfSpace, Piece};
use super::cover::{Directions, Hull, NO_HULL};
use super::escape::Escape;
use super::table::{Eight, PieceSet, least};
use crate::geometry::{Mat3, Vec3};
use parry3d_f64::glamx::Vec3A;

/// A part's hulls in one pose.
pub(super) type HullSet = PieceSet<Hull>;

impl HullSet {
    pub fn new(hulls: &[Hull], rotation: &Mat3, directions: &Directions) -> Self {
        let source = |index: usize| {
            let before = rotation.transpose() * directions.get(index);
            (0..32).find(|&lane| directions.get(lane).abs_diff_eq(before, 1e-9)).ok_or(before)
        };
        let sources: [Result<usize, Vec3>; 32] = std::array::from_fn(source);
        let with_box = |hull: &Hull| {
            let mut rotated = NO_HULL;
            let mut piece = None;
            for (support, source) in rotated.as_flattened_mut().iter_mut().zip(sources) {
                *support = match source {
                    Ok(lane) => hull.as_flattened()[lane],
                    Err(along) => {
                        piece.get_or_insert_with(|| solid(hull, directions)).support(along) as f32
                    }
                };
            }
            let [high, low] = [rotated[0], rotated[2]].map(|support| Vec3A::from_slice(&support));
            (rotated, [-low, high])
        };
        Self::of(hulls.iter().map(with_box).collect())
    }

    /// Visits the pairs of hulls whose boxes meet when `moving` is anywhere from `low` to `high`.
    #[inline(always)]
    fn pairs(
        &self,
        moving: &Self,
        low: Vec3A,
        high: Vec3A,
        mut visit: impl FnMut(&Hull, &Hull),
    ) -> u64 {
        let mut work = 12 + 4 * moving.boxes.len() as u64;
        for (group, boxes) in moving.boxes.iter().enumerate() {
            for lane in boxes.meeting(self.whole[0] - high, self.whole[1] - low) {
                let (hull, [from, to]) = &moving.pieces[group * 8 + lane];
                for (group, boxes) in self.boxes.iter().enumerate() {
                    work += 8;
                    for lane in boxes.meeting(*from + low, *to + high) {
                        work += 10;
                        visit(&self.pieces[group * 8 + lane].0, hull);
                    }
                }
            }
        }
        work
    }

    /// As [`super::table::Table::depths`], for `moving` at `offset` from this set.
    #[inline(always)]
    pub fn depths<const FACES: bool>(
        &self,
        moving: &Self,
        offset: Vec3A,
        gap: f64,
        skin: f32,
        directions: &Directions,
        mut found: impl FnMut(f32, Escape),
    ) -> u64 {
        let along = directions.project(offset.to_array());
        let margin = gap as f32 + skin;
        self.pairs(
            moving,
            offset - margin,
            offset + margin,
            #[inline(always)]
            |own, other| {
                let depths = lane_depths(own, other, &along);
                let mut lanes: Eight = depths[0];
                for group in &depths[1..] {
                    for i in 0..8 {
                        lanes[i] = if group[i] < lanes[i] { group[i] } else { lanes[i] };
                    }
                }
                let depth = least(lanes);
                if depth > -margin {
                    let mut escape = Escape::default();
                    if FACES {
                        let lane = lanes.iter().position(|&lane| lane == depth).unwrap_or(0);
                        let group = (0..4).find(|&group| depths[group][lane] == depth).unwrap_or(0);
                        let support =
                            f64::from(own[group][lane]) + f64::from(other[group ^ 2][lane]);
                        escape.normal = directions.get(group * 8 + lane);
                        escape.clear_at = support + gap;
                    }
                    found(depth + gap as f32, escape);
                }
            },
        )
    }

    /// Whether this set is in the way when `moving` is pulled from `offset` along `pull`.
    pub fn blocks(
        &self,
        moving: &Self,
        offset: Vec3A,
        pull: Vec3A,
        touching: f32,
        directions: &Directions,
    ) -> bool {
        let along = directions.project(offset.to_array());
        let away = directions.project(pull.to_array());
        let end = offset + pull * 1e15;
        let mut blocks = false;
        self.pairs(moving, offset.min(end), offset.max(end), |own, other| {
            let depths = lane_depths(own, other, &along);
            let mut faces = depths.as_flattened().iter().zip(away.as_flattened());
            blocks = blocks || !faces.any(|(&depth, &away)| depth <= touching && away >= 0.);
        });
        blocks
    }
}

#[inline(always)]
fn lane_depths(fixed: &Hull, moving: &Hull, offset: &Hull) -> Hull {
    let mut depths = NO_HULL;
    for group in 0..4 {
        for i in 0..8 {
            depths[group][i] = fixed[group][i] + moving[group ^ 2][i] - offset[group][i];
        }
    }
    depths
}

/// The hull with its corners, which give its support along any other direction.
fn solid(hull: &Hull, directions: &Directions) -> Piece {
    let size = f64::from(hull.as_flattened().iter().map(|it| it.abs()).fold(0., f32::max));
    let supports = hull.as_flattened().iter().enumerate();
    let planes = supports.map(|(lane, &support)| HalfSpace {
        normal: directions.get(lane),
        offset: f64::from(support) + size * 1e-4,
    });
    let lids = [Vec3::Z, Vec3::NEG_Z].map(|normal| HalfSpace { normal, offset: 2. * size });
    Piece::within(&planes.chain(lids).collect::<Vec<_>>(), 2. * size, size * 1e-6)
}
