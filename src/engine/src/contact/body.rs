//! A mesh at a place, ready for finding its contacts.

use super::tree::{self, Node};
use crate::contact::zone_meshes;
use crate::geometry::{Bounds, Face, Mat3, Mesh, Transform, Vec3};
use crate::model::{Container, Placement, Removal};
use crate::problem::Problem;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Body {
    pub mesh: Arc<Mesh>,
    pub tree: Arc<[Node]>,
    pub transform: Transform,
    pub bounds: Bounds,
    /// `None` for a keep-out zone, which parts may touch.
    pub gap: Option<f64>,
    pub is_fixed: bool,
    /// In one layer, only its shadow counts.
    is_flat: bool,
    /// The step at which it leaves when the build is taken apart.
    pub removal_rank: usize,
    /// The direction in which it is pulled out.
    pub exit: Option<Vec3>,
    /// The sideways push of the shaking, which changes slowly.
    pub drift: Vec3,
}

impl Body {
    /// A fixed body with no gap.
    pub fn new(mesh: Arc<Mesh>, tree: Arc<[Node]>, transform: Transform, is_flat: bool) -> Self {
        let bounds = mesh.bounds_at(&transform);
        Self {
            mesh,
            tree,
            transform,
            bounds,
            gap: None,
            is_fixed: true,
            is_flat,
            removal_rank: 0,
            exit: None,
            drift: Vec3::ZERO,
        }
    }

    /// From the mesh's coordinates to where its contacts are judged.
    pub fn seen_as(&self) -> Transform {
        let flatten = Transform::turned(Mat3::from_diagonal(Vec3::new(1., 1., 0.)));
        if self.is_flat { self.transform.then(&flatten) } else { self.transform }
    }

    pub fn centre(&self) -> Vec3 {
        self.seen_as().point(self.mesh.bounds().middle())
    }

    pub fn face(&self, index: u32) -> Face {
        let face = self.transform.face(self.mesh.face(index));
        if self.is_flat { face.map(|corner| corner.with_z(0.)) } else { face }
    }

    /// The empty space to another body's box along each axis; negative where they overlap.
    pub fn separation(&self, other: &Self) -> Vec3 {
        let apart = self.bounds.separation(&other.bounds);
        if self.is_flat { apart.with_z(-1.) } else { apart }
    }

    pub fn shift(&mut self, by: Vec3) {
        self.transform.shift += by;
        self.bounds = self.bounds.moved(by);
    }
}

/// One for each copy, and then one for each keep-out zone. Also gives the work of making their trees.
pub(super) fn bodies(
    problem: &Problem,
    container: &Container,
    copies: &[Placement],
    removal: &[Removal],
) -> (Vec<Body>, u64) {
    let job = problem.job;
    let kinds: BTreeSet<usize> = copies.iter().map(|copy| problem.kind_of[copy.part]).collect();
    let tree_of = |&kind: &usize| (kind, Arc::from(tree::build(&problem.kinds[kind].mesh)));
    let trees: BTreeMap<usize, Arc<[Node]>> = kinds.par_iter().map(tree_of).collect();
    let mut bodies = Vec::new();
    for (index, copy) in copies.iter().enumerate() {
        let tree = trees[&problem.kind_of[copy.part]].clone();
        let mesh = problem.kind(copy.part).mesh.clone();
        let mut body = Body::new(mesh, tree, copy.transform, job.mode().is_flat());
        body.gap = Some(job.gap_of(&job.parts[copy.part]));
        body.is_fixed = index < container.pins.len();
        bodies.push(body);
    }
    // Only the path of one part that is pulled straight can be kept clear. From the first step of
    // any other kind on, the parts are fixed.
    let mut is_straight = true;
    for (rank, step) in removal.iter().enumerate() {
        is_straight &= step.is_straight();
        for &index in &step.placements {
            bodies[index].removal_rank = rank;
            bodies[index].exit = step.direction.map(|side| side.direction());
            bodies[index].is_fixed |= !is_straight;
        }
    }
    let size = bodies.iter().map(|body| body.bounds.high().max_element()).fold(0., f64::max);
    for mesh in zone_meshes(container, 1e3 * size) {
        let tree = tree::build(&mesh).into();
        bodies.push(Body::new(Arc::new(mesh), tree, Transform::IDENTITY, job.mode().is_flat()));
    }
    (bodies, trees.values().map(|tree| 150 * tree.len() as u64).sum())
}
