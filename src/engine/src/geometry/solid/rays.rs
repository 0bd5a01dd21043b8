//! Rays against a surface that is being mended.

use super::surface::Surface;
use crate::geometry::{Face, Vec3, normal};
use parry3d_f64::bounding_volume::{Aabb, BoundingVolume};
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy};
use parry3d_f64::query::Ray;

/// Along no axis or diagonal, so that it meets no edge of a designed part.
const ASKEW: Vec3 = Vec3::new(0.8147, 0.4513, 0.3641);

pub(super) struct FaceTree<'a> {
    surface: &'a Surface,
    tree: Bvh,
}

/// A face that a ray passes through.
pub(super) struct Crossing {
    pub face: u32,
    /// 1 where the ray leaves the material, and −1 where it enters.
    pub sign: i32,
}

impl<'a> FaceTree<'a> {
    pub fn new(surface: &'a Surface) -> Self {
        let boxes = (0..surface.faces.len() as u32).map(|it| Aabb::from_points(surface.face(it)));
        Self { surface, tree: Bvh::from_iter(BvhBuildStrategy::Binned, boxes.enumerate()) }
    }

    pub fn crossings(&self, from: Vec3, direction: Vec3) -> impl Iterator<Item = Crossing> {
        let ray = Ray::new(from, direction);
        let near = self.tree.leaves(move |node| node.cast_ray(&ray, f64::MAX) < f64::MAX);
        near.filter_map(move |face| {
            let sign = crossing_sign(&self.surface.face(face), from, direction)?;
            Some(Crossing { face, sign })
        })
    }

    /// Their signs add up to the number of times that the surface winds round the point.
    pub fn crossings_outward(&self, point: Vec3) -> impl Iterator<Item = Crossing> {
        self.crossings(point, ASKEW)
    }

    pub fn winding(&self, point: Vec3) -> i32 {
        self.crossings_outward(point).map(|crossing| crossing.sign).sum()
    }

    /// The faces whose boxes come within `tolerance` of this face's.
    pub fn near(&self, face: &Face, tolerance: f64) -> Vec<u32> {
        self.tree.intersect_aabb(&Aabb::from_points(*face).loosened(tolerance)).collect()
    }
}

fn crossing_sign(face: &Face, from: Vec3, direction: Vec3) -> Option<i32> {
    let [a, b, c] = face.map(|corner| corner - from);
    let turns = [a.cross(b), b.cross(c), c.cross(a)].map(|side| side.dot(direction));
    let sign = turns[0].signum();
    let is_through = turns.iter().all(|turn| turn * sign > 0.);
    let is_ahead = a.dot(normal(face)) * sign > 0.;
    (is_through && is_ahead).then_some(sign as i32)
}
