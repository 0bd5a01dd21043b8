//! How deep two shadows overlap. Each is a few convex polygons, whose depth is the least by which
//! the corners of one lie behind an edge of the other. Eight edges are tested at a time.

use super::escape::Escape;
use super::table::{Eight, FAR, PieceSet, least};
use crate::geometry::edges;
use crate::geometry::planar::corners;
use crate::geometry::shadow::Polygon;
use parry3d_f64::glamx::Vec3A;

pub(super) struct Piece {
    corners: Vec<[f32; 2]>,
    /// The edges' normals along X and Y, and their offsets.
    edges: Vec<[Eight; 3]>,
}

/// A part's polygons in one pose.
pub(super) type PolygonSet = PieceSet<Piece>;

impl Piece {
    fn with_box(polygon: Polygon) -> (Self, [Vec3A; 2]) {
        // An edge that only fills a lane lies far away.
        let mut groups = vec![[[0.; 8], [0.; 8], [FAR; 8]]; polygon.len().div_ceil(8)];
        for (index, [from, to]) in edges(&polygon).enumerate() {
            let Some(normal) = (from - to).perp().try_normalize() else { continue };
            let values = [normal.x, normal.y, normal.dot(from)];
            for (lanes, value) in groups[index / 8].iter_mut().zip(values) {
                lanes[index % 8] = value as f32;
            }
        }
        let [low, high] = corners(polygon.iter().copied()).map(|corner| corner.as_vec2());
        let corners = polygon.iter().map(|corner| corner.as_vec2().to_array()).collect();
        (Self { corners, edges: groups }, [low.extend(-FAR).into(), high.extend(FAR).into()])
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

impl PolygonSet {
    pub fn new(polygons: impl Iterator<Item = Polygon>) -> Self {
        Self::of(polygons.map(Piece::with_box).collect())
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
                let (other, [low, high]) = &moving.pieces[group * 8 + lane];
                let [low, high] = [low + offset - near, high + offset + near];
                for (group, boxes) in self.boxes.iter().enumerate() {
                    work += 6;
                    for lane in boxes.meeting(low, high) {
                        let (own, _) = &self.pieces[group * 8 + lane];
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
