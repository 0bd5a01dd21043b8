//! A build's parts as convex pieces, in every allowed orientation: exactly where they have few
//! faces, and otherwise as hulls that hold them. Keep-out zones are shapes too.

use super::convex;
use super::cover::{self, Directions};
use super::exact::Tables;
use super::hulls::Cover;
use super::rim::Rim;
use crate::contact::zone_meshes;
use crate::geometry::{Bounds, Mat3, Mesh, Transform, Vec3};
use crate::problem::{Container, Mode, Placement, Problem};
use crate::tuning::SeparationTuning;
use parry3d_f64::glamx::{Mat3A, Vec3A};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// About what it takes to cut a shape into pieces, and to cover it with hulls.
const CUTTING_WORK: u64 = 1_000_000;
const COVERING_WORK: u64 = 20_000_000;
/// Stands for no bound, in single precision.
const FAR: f32 = 1e30;

pub(super) struct Shape {
    mesh: Arc<Mesh>,
    /// The problem's kind, and the gap. A keep-out zone has neither.
    owner: Option<(usize, f64)>,
    /// From the mesh's axes to the build's.
    turns: Vec<Mat3>,
    /// The point of the mesh whose place is the part's position.
    centre: Vec3,
    pub poses: Range<usize>,
    /// The side of a cube or a square that is as large.
    pub size: f32,
}

pub(super) struct Pose {
    pub shape: usize,
    /// `None` for what parts may touch.
    gap: Option<f64>,
    /// From the mesh's axes to the build's.
    placed: Mat3,
    /// From the shape's first orientation to this one, and back in single precision.
    pub turn: Mat3,
    unturn: Mat3A,
    /// Around the part's position.
    pub bounds: Bounds,
    /// The same with the part's share of any gap on every side.
    pub reach: [Vec3A; 2],
}

impl Pose {
    #[inline(always)]
    pub fn gap_to(&self, other: &Self) -> f64 {
        self.gap.zip(other.gap).map_or(0., |(own, other)| own.max(other))
    }
}

/// A pose at a position.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Item {
    pub pose: usize,
    pub at: Vec3,
}

/// Two poses, and the offset of the moving one from the fixed one.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub fixed: usize,
    pub moving: usize,
    pub offset: Vec3A,
}

/// The direction that parts two pieces soonest, and the offset along it at which they are clear.
#[derive(Clone, Copy, Default)]
pub(super) struct Escape {
    pub normal: Vec3,
    pub reach: f64,
}

enum Model {
    Exact(Tables),
    Covered(Vec<Cover>, Box<Directions>),
}

pub(crate) struct Shapes {
    shapes: Vec<Shape>,
    pub(super) poses: Vec<Pose>,
    pub(super) room: Bounds,
    /// The open axis.
    pub(super) axis: usize,
    is_flat: bool,
    pub(super) slack: f64,
    pub(super) tuning: SeparationTuning,
    model: Model,
    /// Its pose is the last.
    rim: Option<Rim>,
}

impl Shapes {
    /// Whether a build is small enough for this search to gain on it.
    pub fn suit(problem: &Problem, copies: &[Placement]) -> bool {
        let tuning = &problem.tuning.separation;
        let is_simple = |copy: &Placement| convex::may_cut(&problem.kind(copy.part).mesh);
        let is_quick = || problem.job.mode == Mode::Sheet || copies.iter().all(is_simple);
        (2..=tuning.most_covered_copies).contains(&copies.len())
            || (2..=tuning.most_copies).contains(&copies.len()) && is_quick()
    }

    /// The copies start with the container's pins. Adds to `work`. `None` if the run is stopped.
    pub fn new(
        problem: &Problem,
        container: &Container,
        copies: &[Placement],
        work: &mut u64,
        is_running: impl Fn() -> bool + Sync,
    ) -> Option<Self> {
        let is_flat = problem.job.mode.is_flat();
        let mut shapes = shapes_of(problem, copies);
        let zones = zone_meshes(container, 1e3 * problem.job.reach_of(copies));
        shapes.extend(
            zones
                .into_iter()
                .map(|mesh| Shape::new(Arc::new(mesh), None, vec![Mat3::IDENTITY], is_flat)),
        );
        let least_gap = shapes.iter().filter_map(Shape::gap).fold(f64::MAX, f64::min);
        let mut poses = Vec::new();
        for (index, shape) in shapes.iter_mut().enumerate() {
            let start = poses.len();
            let all = shape.turns.iter().map(|turn| shape.pose(index, *turn, least_gap, is_flat));
            let room = container.room.extent() + 2. * problem.tolerance;
            poses.extend(
                all.filter(|pose| shape.owner.is_none() || pose.bounds.extent().cmple(room).all()),
            );
            shape.poses = start..poses.len();
        }
        let model = match exact_tables(&shapes, &poses, is_flat, &is_running) {
            Some(tables) => Model::Exact(tables),
            None => {
                covers(&shapes, &poses, is_flat, hull_price(problem, &shapes, copies), is_running)?
            }
        };
        *work += shapes.len() as u64
            * if matches!(model, Model::Exact(_)) { CUTTING_WORK } else { COVERING_WORK };
        let outlines = poses.iter().map(|pose| {
            let shape = &shapes[pose.shape];
            shape.mesh.points().map(|point| (pose.placed * (point - shape.centre)).truncate())
        });
        let rim = container.rim.map(|circle| Rim::new(circle, outlines, problem.slack));
        poses.extend(rim.as_ref().map(|_| rim_pose()));
        Some(Self {
            shapes,
            poses,
            room: container.room,
            axis: problem.job.mode.open_axis(),
            is_flat,
            slack: problem.slack,
            tuning: problem.tuning.separation.clone(),
            model,
            rim,
        })
    }

    pub fn is_exact(&self) -> bool {
        matches!(self.model, Model::Exact(_))
    }

    pub(super) fn of_pose(&self, pose: usize) -> &Shape {
        &self.shapes[self.poses[pose].shape]
    }

    /// The rim of a round bed, and the keep-out zones.
    pub(super) fn obstacles(&self) -> Vec<Item> {
        let zones = self.shapes.iter().filter(|shape| shape.owner.is_none());
        let zones = zones.map(|zone| Item { pose: zone.poses.start, at: zone.centre });
        let rim =
            self.rim.as_ref().map(|rim| Item { pose: self.poses.len() - 1, at: rim.centre() });
        rim.into_iter().chain(zones).collect()
    }

    pub(super) fn locate(&self, problem: &Problem, copy: &Placement) -> Option<Item> {
        let owner = Some(owner(problem, copy));
        let mut own = self.shapes.iter().filter(|shape| shape.owner == owner);
        own.find_map(|shape| {
            let pose =
                shape.poses.clone().find(|&pose| is_same_turn(&self.poses[pose].placed, copy))?;
            Some(Item { pose, at: copy.transform.point(shape.centre) })
        })
    }

    pub(super) fn transform(&self, item: &Item) -> Transform {
        let turn = self.poses[item.pose].placed;
        Transform { turn, shift: item.at - turn * self.of_pose(item.pose).centre }
    }

    /// The least and the greatest position under a `ceiling`, if there are any.
    pub(super) fn range(&self, pose: usize, ceiling: f64) -> Option<[Vec3; 2]> {
        let bounds = &self.poses[pose].bounds;
        let mut end = self.room.high();
        end[self.axis] = ceiling;
        let low = self.room.low() - bounds.low();
        let mut high = end - bounds.high();
        if self.is_flat {
            high.z = high.z.min(low.z);
        }
        low.cmple(high + self.slack).all().then_some([low, high.max(low)])
    }

    /// Calls `found` with the depth of each pair of pieces that is less than `skin` apart, and with
    /// `FACES` also with their escape. Returns the work.
    #[inline(always)]
    pub(super) fn depths<const FACES: bool>(
        &self,
        pair: Pair,
        skin: f32,
        mut found: impl FnMut(f32, Escape),
    ) -> u64 {
        if let Some(rim) = self.rim.as_ref().filter(|_| pair.fixed + 1 == self.poses.len()) {
            return rim.depth(pair.moving, pair.offset, skin, found);
        }
        let pose = &self.poses[pair.fixed];
        match &self.model {
            Model::Exact(tables) => {
                tables.get(&self.poses, pair.fixed, pair.moving).depths::<FACES>(
                    pose.unturn * pair.offset,
                    skin,
                    #[inline(always)]
                    |depth, escape| {
                        found(depth, Escape { normal: pose.turn * escape.normal, ..escape })
                    },
                )
            }
            Model::Covered(covers, directions) => {
                let gap = pose.gap_to(&self.poses[pair.moving]);
                covers[pair.fixed].depths::<FACES>(
                    &covers[pair.moving],
                    pair.offset,
                    gap,
                    skin,
                    directions,
                    found,
                )
            }
        }
    }

    /// Whether the hulls show the fixed part in the way of a pull. Exact shapes leave that to the verifier.
    pub(super) fn blocks(&self, pair: Pair, pull: Vec3A) -> bool {
        let Model::Covered(covers, directions) = &self.model else { return false };
        covers[pair.fixed].blocks(
            &covers[pair.moving],
            pair.offset,
            pull,
            3. * self.slack as f32,
            directions,
        )
    }
}

fn owner(problem: &Problem, copy: &Placement) -> (usize, f64) {
    (problem.kind_of[copy.part], problem.job.gap_of(&problem.job.parts[copy.part]))
}

fn is_same_turn(turn: &Mat3, copy: &Placement) -> bool {
    turn.abs_diff_eq(copy.transform.turn, 1e-7)
}

/// One for each kind and gap, and one for each further turn that a pin has.
fn shapes_of(problem: &Problem, copies: &[Placement]) -> Vec<Shape> {
    let mut by_part: Vec<&Placement> = copies.iter().collect();
    by_part.sort_by_key(|copy| copy.part);
    let mut shapes: Vec<Shape> = Vec::new();
    for copy in by_part {
        let owner = Some(owner(problem, copy));
        let has_it = |turns: &[Mat3]| turns.iter().any(|turn| is_same_turn(turn, copy));
        if !shapes.iter().any(|shape| shape.owner == owner && has_it(&shape.turns)) {
            let kind = problem.kind(copy.part);
            let turns =
                if has_it(&kind.turns) { kind.turns.clone() } else { vec![copy.transform.turn] };
            shapes.push(Shape::new(kind.mesh.clone(), owner, turns, problem.job.mode.is_flat()));
        }
    }
    shapes
}

impl Shape {
    fn new(mesh: Arc<Mesh>, owner: Option<(usize, f64)>, turns: Vec<Mat3>, is_flat: bool) -> Self {
        let gap = owner.map_or(0., |(_, gap)| gap);
        let bulk = mesh.volume() + mesh.area() * gap / 2.;
        let thickness = mesh.bounds_at(&Transform::turned(turns[0])).size()[2] + gap;
        let size = if is_flat { (bulk / thickness).sqrt() } else { bulk.cbrt() };
        let size = size.max(mesh.bounds().extent().length() / 50.) as f32;
        Self { centre: mesh.bounds().middle(), mesh, owner, turns, poses: 0..0, size }
    }

    fn gap(&self) -> Option<f64> {
        self.owner.map(|(_, gap)| gap)
    }

    fn centred(&self, turn: Mat3) -> Transform {
        Transform { turn, shift: -(turn * self.centre) }
    }

    fn pose(&self, shape: usize, placed: Mat3, least_gap: f64, is_flat: bool) -> Pose {
        let bounds = self.mesh.bounds_at(&self.centred(placed));
        let turn = placed * self.turns[0].inverse();
        let share = self.gap().map_or(0., |gap| gap - least_gap / 2.);
        let mut reach = [bounds.low() - share, bounds.high() + share].map(|end| end.as_vec3a());
        if is_flat {
            reach[0].z = -FAR;
            reach[1].z = FAR;
        }
        Pose {
            shape,
            gap: self.gap(),
            placed,
            turn,
            unturn: turn.transpose().as_mat3().into(),
            bounds,
            reach,
        }
    }
}

/// Its box meets every other.
fn rim_pose() -> Pose {
    Pose {
        shape: 0,
        gap: None,
        placed: Mat3::IDENTITY,
        turn: Mat3::IDENTITY,
        unturn: Mat3A::IDENTITY,
        bounds: Bounds::of([Vec3::ZERO]),
        reach: [Vec3A::splat(-FAR), Vec3A::splat(FAR)],
    }
}

fn exact_tables(
    shapes: &[Shape],
    poses: &[Pose],
    is_flat: bool,
    is_running: &(impl Fn() -> bool + Sync),
) -> Option<Tables> {
    if !shapes.iter().all(|shape| convex::may_cut(&shape.mesh)) {
        return None;
    }
    let cut = |shape: &Shape| convex::pieces(&shape.mesh, &shape.turns[0]).filter(|_| is_running());
    Tables::new(shapes.par_iter().map(cut).collect::<Option<_>>()?, poses, is_flat)
}

/// The volume, or the area, that one more hull must save.
fn hull_price(problem: &Problem, shapes: &[Shape], copies: &[Placement]) -> f32 {
    let power = if problem.job.mode.is_flat() { 2 } else { 3 };
    let shape_of =
        |copy: &Placement| shapes.iter().find(|shape| shape.owner == Some(owner(problem, copy)));
    let rooms: Vec<f32> =
        copies.iter().filter_map(shape_of).map(|shape| shape.size.powi(power)).collect();
    let typical = rooms.iter().map(|room| room * room).sum::<f32>() / rooms.iter().sum::<f32>();
    typical * problem.tuning.separation.hull_price
}

fn covers(
    shapes: &[Shape],
    poses: &[Pose],
    is_flat: bool,
    price: f32,
    is_running: impl Fn() -> bool + Sync,
) -> Option<Model> {
    let directions = Directions::new(is_flat);
    let of_shape = |shape: &Shape| {
        let margin = shape.gap().unwrap_or(0.) as f32 / 2.;
        let pose = shape.centred(shape.turns[0]);
        let hulls =
            is_running().then(|| cover::hulls(&shape.mesh, &pose, &directions, margin, price))?;
        let own = poses[shape.poses.clone()].iter();
        Some(own.map(|pose| Cover::new(&hulls, &pose.turn, &directions)).collect())
    };
    let covers: Vec<Vec<Cover>> =
        shapes.par_iter().with_max_len(1).map(of_shape).collect::<Option<_>>()?;
    Some(Model::Covered(covers.into_iter().flatten().collect(), Box::new(directions)))
}
