//! A placed mesh, and the questions that its tree of boxes answers.

use super::triangles;
use crate::geometry::flats::{Flat, flats};
use crate::geometry::{Bounds, Face, Mat3, Mesh, Side, Transform, Vec3, normal, shells};
use crate::model::LARGE_FACE;
use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy, BvhNode};
use parry3d_f64::query::Ray;
use std::cell::Cell;
use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

/// Most of them decide whether a point is inside, so one that meets an edge does no harm.
const RAYS: [Vec3; 3] = [
    Vec3::new(0.8731, 0.3917, 0.2903),
    Vec3::new(-0.3371, 0.9113, -0.2357),
    Vec3::new(0.3109, -0.1213, -0.9427),
];

/// What all copies of a mesh share.
pub(super) struct Shape {
    pub mesh: Arc<Mesh>,
    index: OnceLock<Index>,
    large_faces: OnceLock<Vec<Flat>>,
}

struct Index {
    tree: Bvh,
    /// The face of each leaf. A sliver has several leaves.
    faces: Vec<u32>,
    /// One corner of each shell.
    corners: Vec<Vec3>,
}

impl Shape {
    pub fn new(mesh: Arc<Mesh>) -> Self {
        Self { mesh, index: OnceLock::new(), large_faces: OnceLock::new() }
    }

    pub fn large_faces(&self) -> &[Flat] {
        self.large_faces.get_or_init(|| flats(&self.mesh, LARGE_FACE))
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let (faces, boxes): (_, Vec<Aabb>) = self.mesh.face_boxes().into_iter().unzip();
            let shells = shells(&self.mesh);
            Index {
                tree: Bvh::from_iter(BvhBuildStrategy::Binned, boxes.into_iter().enumerate()),
                faces,
                corners: shells.iter().map(|shell| self.mesh.point(shell[0][0])).collect(),
            }
        })
    }

    /// It is made when it is first asked for.
    pub fn tree(&self) -> &Bvh {
        &self.index().tree
    }

    fn face_of(&self, leaf: u32) -> u32 {
        self.index().faces[leaf as usize]
    }

    /// Whether a point is in the material, deeper than `depth`.
    fn holds(&self, point: Vec3, depth: f64) -> bool {
        let bounds = self.mesh.bounds();
        if !(point.cmpgt(bounds.low()) & point.cmplt(bounds.high())).all() {
            return false;
        }
        let near = Aabb::new(point - depth, point + depth);
        let is_far =
            |leaf| triangles::distance_to_point(&self.mesh.face(self.face_of(leaf)), point) > depth;
        self.tree().intersect_aabb(&near).all(is_far)
            && self.winds_round(point, |ray| self.faces_along(ray))
    }

    fn faces_along(&self, ray: Ray) -> BTreeSet<u32> {
        let leaves = self.tree().leaves(|node| node.cast_ray(&ray, f64::MAX) < f64::MAX);
        leaves.map(|leaf| self.face_of(leaf)).collect()
    }

    /// `candidates` gives the faces that a ray may meet, each once.
    fn winds_round<F: IntoIterator<Item = u32>>(
        &self,
        point: Vec3,
        candidates: impl Fn(Ray) -> F,
    ) -> bool {
        let is_uneven = |direction: &&Vec3| {
            let indices = candidates(Ray::new(point, **direction)).into_iter();
            let faces =
                indices.filter(|&it| self.mesh.bounds_solid(it)).map(|it| self.mesh.face(it));
            let crossed =
                faces.filter(|face| triangles::crossing(point, **direction, face).is_some());
            crossed.map(|face| normal(&face).dot(**direction).signum()).sum::<f64>() != 0.
        };
        2 * RAYS.iter().filter(is_uneven).count() > RAYS.len()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Body<'a> {
    pub shape: &'a Shape,
    pub transform: Transform,
    pub bounds: Bounds,
}

/// A face of a body, where it lies in the build.
#[derive(Clone, Copy)]
pub(super) struct PlacedFace {
    pub index: u32,
    pub corners: Face,
    /// False for one that only closes the mesh's solid.
    pub is_own: bool,
}

impl PlacedFace {
    pub fn are_own([a, b]: &[Self; 2]) -> bool {
        a.is_own && b.is_own
    }
}

/// Gives the lowest and the highest corner of a box around a moved node.
struct NodeMover {
    transform: Transform,
    spread: Mat3,
}

impl NodeMover {
    fn new(transform: Transform) -> Self {
        Self { transform, spread: transform.rotation.abs() }
    }

    #[inline]
    fn corners(&self, node: &BvhNode) -> [Vec3; 2] {
        let middle = self.transform.point((node.mins() + node.maxs()) / 2.);
        let half = self.spread * ((node.maxs() - node.mins()) / 2.);
        [middle - half, middle + half]
    }
}

impl<'a> Body<'a> {
    pub fn new(shape: &'a Shape, transform: Transform) -> Self {
        Self { shape, transform, bounds: shape.mesh.bounds_at(&transform) }
    }

    pub fn moved(mut self, by: Vec3) -> Self {
        self.transform.shift += by;
        self.bounds = self.bounds.moved(by);
        self
    }

    fn face(&self, leaf: u32) -> PlacedFace {
        let index = self.shape.face_of(leaf);
        let corners = self.transform.face(self.shape.mesh.face(index));
        PlacedFace { index, corners, is_own: self.shape.mesh.is_own_face(index) }
    }

    /// The pairs of faces whose boxes are closer than `within()`, which may shrink on the way.
    pub fn near_faces(
        &self,
        other: &Self,
        within: impl Fn() -> f64,
    ) -> impl Iterator<Item = [PlacedFace; 2]> {
        let relative = NodeMover::new(other.transform.then(&self.transform.inverse()));
        let near = move |own: &BvhNode, theirs: &BvhNode| {
            let [low, high] = relative.corners(theirs);
            let apart = (own.mins() - high).max(low - own.maxs());
            apart.max(Vec3::ZERO).length_squared() < within().powi(2)
        };
        let pairs = self.shape.tree().leaf_pairs(other.shape.tree(), near);
        pairs.map(move |(own, theirs)| [self.face(own), other.face(theirs)])
    }

    /// The distance between the meshes' own triangles if it is below `limit`, and two that have it.
    pub fn nearest(&self, other: &Self, limit: f64) -> Option<(f64, [Face; 2])> {
        let wanted = Cell::new(limit);
        let mut nearest = None;
        for [a, b] in self.near_faces(other, || wanted.get()).filter(PlacedFace::are_own) {
            if let Some(distance) = triangles::distance_below(&a.corners, &b.corners, wanted.get())
            {
                nearest = Some((distance, [a.corners, b.corners]));
                // Only a clear gain counts, or flat faces would be compared in all pairs.
                wanted.set(distance * (1. - 1e-6));
            }
        }
        nearest
    }

    /// Whether a point of the build is in this body's material, deeper than `depth`.
    pub fn holds(&self, point: Vec3, depth: f64) -> bool {
        self.shape.holds(self.transform.inverse().point(point), depth)
    }

    /// Whether a shell of `other` starts inside this body.
    pub fn buries(&self, other: &Self, depth: f64) -> bool {
        let mut corners = other.shape.index().corners.iter();
        corners.any(|&corner| self.holds(other.transform.point(corner), depth))
    }

    /// True only if the box is outside the material, and `gap` from every face. It needs no tree.
    pub fn leaves_clear(&self, room: &Bounds, gap: f64) -> bool {
        let mut count = 0;
        for face in self.shape.mesh.all_faces() {
            if Bounds::of(self.transform.face(face)).separation(room).max_element() < gap {
                return false;
            }
            count += 1;
        }
        !self.shape.winds_round(self.transform.inverse().point(room.middle()), |_| 0..count)
    }

    /// Whether this body, pulled `length` mm toward `side`, goes deeper than `depth` into `other`.
    pub fn hits(&self, other: &Self, side: Side, length: f64, depth: f64) -> bool {
        let path = side.direction() * length.min(2. * (self.radius() + other.radius()));
        let from = self.bounds.low() + path.min(Vec3::ZERO);
        let to = self.bounds.high() + path.max(Vec3::ZERO);
        if Bounds::between(from, to).separation(&other.bounds).max_element() >= -depth {
            return false;
        }
        // Parts that are turned by quarters are compared in this one's axes, which spares a transform.
        let is_square = self.transform.is_square();
        let frame = if is_square { self.transform.inverse() } else { Transform::IDENTITY };
        let own_nodes = NodeMover::new(self.transform.then(&frame));
        let their_nodes = NodeMover::new(other.transform.then(&frame));
        let way = frame.rotation * path;
        let behind = way.min(Vec3::ZERO) + depth;
        let ahead = way.max(Vec3::ZERO) - depth;
        let nodes_meet = |own: &BvhNode, theirs: &BvhNode| {
            let [their_low, their_high] = their_nodes.corners(theirs);
            let [low, high] =
                if is_square { [own.mins(), own.maxs()] } else { own_nodes.corners(own) };
            (their_low.cmplt(high + ahead) & their_high.cmpgt(low + behind)).all()
        };
        self.shape.tree().leaf_pairs(other.shape.tree(), nodes_meet).any(|(own, theirs)| {
            let pair @ [moving, fixed] = [self.face(own), other.face(theirs)];
            PlacedFace::are_own(&pair)
                && triangles::penetrates(&moving.corners, path, &fixed.corners, depth)
        })
    }

    /// No coordinate of the body is larger.
    fn radius(&self) -> f64 {
        self.bounds.low().abs().max(self.bounds.high().abs()).max_element()
    }
}

/// Finds boxes near a box.
pub(super) struct BoxTree(Bvh);

impl BoxTree {
    pub fn new(boxes: impl Iterator<Item = Bounds>) -> Self {
        let leaves = boxes.map(|bounds| Aabb::new(bounds.low(), bounds.high()));
        Self(Bvh::from_iter(BvhBuildStrategy::Binned, leaves.enumerate()))
    }

    /// The numbers of the boxes that touch the one between two corners, in order.
    pub fn meeting(&self, low: Vec3, high: Vec3) -> Vec<usize> {
        let mut found: Vec<usize> =
            self.0.intersect_aabb(&Aabb::new(low, high)).map(|it| it as usize).collect();
        found.sort_unstable();
        found
    }
}
