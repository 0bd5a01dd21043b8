//! How deep two shadows overlap. Each is a few convex polygons, whose depth is the least by which
//! the corners of one lie behind an edge of the other. Eight edges are tested at a time.

use super::escape::Escape;
use super::table::{Boxes, Eight, least};
use crate::geometry::Vec2;
use crate::geometry::shadow::Polygon;
use parry3d_f64::glamx::Vec3A;

/// Stands for no bound along Z, and for the offset of an edge that only fills a lane.
const FAR: f32 = 1e30;

struct Piece {
    corners: Vec<[f32; 2]>,
    /// The edges' normals along X and Y, and their offsets.
    edges: Vec<[Eight; 3]>,
    bounds: [Vec3A; 2],
}

/// A part's polygons in one pose.
pub(super) struct Outline {
    pieces: Vec<Piece>,
    boxes: Vec<Boxes>,
    whole: [Vec3A; 2],
}

impl Piece {
    fn new(polygon: &[Vec2]) -> Self {
        let mut edges = vec![[[0.; 8], [0.; 8], [FAR; 8]]; polygon.len().div_ceil(8)];
        for (index, (from, to)) in polygon.iter().zip(polygon.iter().cycle().skip(1)).enumerate() {
            let Some(normal) = (from - to).perp().try_normalize() else { continue };
            for (lanes, value) in
                edges[index / 8].iter_mut().zip([normal.x, normal.y, normal.dot(*from)])
            {
                lanes[index % 8] = value as f32;
            }
        }
        let low = polygon.iter().copied().fold(Vec2::MAX, Vec2::min).as_vec2();
        let high = polygon.iter().copied().fold(Vec2::MIN, Vec2::max).as_vec2();
        Self {
            corners: polygon.iter().map(|corner| corner.as_vec2().to_array()).collect(),
            edges,
            bounds: [low.extend(-FAR).into(), high.extend(FAR).into()],
        }
    }

    /// The least depth of the `other`, at this offset, behind one of the edges. With `FACES`, also
    /// that edge.
    #[inline(always)]
    fn depth<const FACES: bool>(&self, other: &Self, offset: Vec3A) -> (f32, usize) {
        let mut shallowest = (f32::MAX, 0);
        for (group, [x, y, support]) in self.edges.iter().enumerate() {
            let mut depths = [f32::MAX; 8];
            for corner in &other.corners {
                for i in 0..8 {
                    let along = x[i] * corner[0] + y[i] * corner[1];
                    depths[i] = if along < depths[i] { along } else { depths[i] };
                }
            }
            for i in 0..8 {
                depths[i] = support[i] - depths[i] - (x[i] * offset.x + y[i] * offset.y);
            }
            let depth = least(depths);
            if depth < shallowest.0 {
                let lane = if FACES { depths.iter().position(|&it| it == depth) } else { None };
                shallowest = (depth, group * 8 + lane.unwrap_or(0));
            }
        }
        shallowest
    }

    fn normal(&self, edge: usize) -> Vec3A {
        let [x, y, _] = &self.edges[edge / 8];
        Vec3A::new(x[edge % 8], y[edge % 8], 0.)
    }
}

impl Outline {
    pub fn new(polygons: impl Iterator<Item = Polygon>) -> Self {
        let pieces: Vec<Piece> = polygons.map(|polygon| Piece::new(&polygon)).collect();
        let mut boxes = vec![Boxes::EMPTY; pieces.len().div_ceil(8)];
        let mut whole = [Vec3A::MAX, Vec3A::MIN];
        for (index, Piece { bounds: [low, high], .. }) in pieces.iter().enumerate() {
            boxes[index / 8].set(index % 8, *low, *high);
            whole = [whole[0].min(*low), whole[1].max(*high)];
        }
        Self { pieces, boxes, whole }
    }

    /// As [`super::shapes::Shapes::depths`], for `moving` at `offset` from this one.
    #[inline(always)]
    pub fn depths<const FACES: bool>(
        &self,
        moving: &Self,
        offset: Vec3A,
        gap: f32,
        skin: f32,
        mut found: impl FnMut(f32, Escape),
    ) -> u64 {
        let near = gap + skin;
        let mut work = 12 + 4 * moving.boxes.len() as u64;
        for (group, boxes) in moving.boxes.iter().enumerate() {
            for lane in boxes.meeting(self.whole[0] - offset - near, self.whole[1] - offset + near)
            {
                let other = &moving.pieces[group * 8 + lane];
                let [low, high] =
                    [other.bounds[0] + offset - near, other.bounds[1] + offset + near];
                for (group, boxes) in self.boxes.iter().enumerate() {
                    work += 6;
                    for lane in boxes.meeting(low, high) {
                        let own = &self.pieces[group * 8 + lane];
                        work += 12 + 2 * (own.edges.len() * other.corners.len()) as u64;
                        let (depth, edge) = own.depth::<FACES>(other, offset);
                        if depth <= -near {
                            continue;
                        }
                        let (other_depth, other_edge) = other.depth::<FACES>(own, -offset);
                        if other_depth > -near {
                            let normal = if depth <= other_depth {
                                own.normal(edge)
                            } else {
                                -other.normal(other_edge)
                            };
                            let depth = depth.min(other_depth) + gap;
                            found(depth, Escape::at_depth(normal, depth, offset));
                        }
                    }
                }
            }
        }
        work
    }
}
