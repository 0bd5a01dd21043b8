//! A job's parts as convex pieces, in every allowed orientation: exactly where they have few
//! faces, and otherwise as hulls that hold them.

use super::convex;
use super::cover::{self, Directions};
use super::exact::Tables;
use super::hulls::Cover;
use crate::geometry::{Bounds, Mat3, Mesh, Transform, Vec3};
use crate::grid::{Catalog, Kind};
use crate::{Bed, Job, Mode, Placement};
use parry3d_f64::glamx::{Mat3A, Vec3A};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Beyond this many copies, moving one at a time gains more slowly than the grid's methods.
const MOST_COPIES: usize = 400;
const MOST_COVERED_COPIES: usize = 100;
/// The share of a typical part's volume that one more hull must save.
const HULL_PRICE: f32 = 0.01;

pub(super) struct Shape {
    /// The point of the mesh whose place is the part's position.
    centre: Vec3,
    pub poses: Range<usize>,
    /// The side of a cube or a square that is as large.
    pub size: f32,
}

pub(super) struct Pose {
    pub shape: usize,
    pub gap: f64,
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

enum Model {
    Exact(Tables),
    Covered(Vec<Cover>, Box<Directions>),
}

pub(crate) struct Shapes {
    shapes: Vec<Shape>,
    pub(super) poses: Vec<Pose>,
    shape_of: Vec<usize>,
    pub(super) room: Bounds,
    /// The open axis.
    pub(super) axis: usize,
    pub(super) slack: f64,
    model: Model,
}

impl Shapes {
    /// Whether the overlap search keeps the job's rules, and can gain on a build of `copies`.
    pub fn suit(job: &Job, catalog: &Catalog, copies: usize) -> bool {
        let is_empty_box =
            matches!(job.volume.bed, Bed::Rectangle { .. }) && job.volume.keep_out.is_empty();
        let is_quick =
            job.mode == Mode::Sheet || catalog.in_use().all(|kind| convex::may_cut(&kind.mesh));
        let most = if is_quick { MOST_COPIES } else { MOST_COVERED_COPIES };
        let is_small = (2..=most).contains(&copies) && catalog.in_use().count() <= most;
        is_empty_box
            && is_small
            && job.pins.is_empty()
            && !job.has_caps()
            && job.mode != Mode::Plate
    }

    /// For a job that [`Shapes::suit`]. Adds to `work`. `None` if the run is stopped.
    pub fn new(
        job: &Job,
        catalog: &Catalog,
        work: &mut u64,
        is_running: impl Fn() -> bool + Sync,
    ) -> Option<Self> {
        let is_used = |&part: &usize| {
            !job.parts[part].filler && catalog.kinds[catalog.kind_of[part]].is_in_use()
        };
        let parts: Vec<usize> = (0..job.parts.len())
            .filter(is_used)
            .flat_map(|part| vec![part; catalog.loose[part]])
            .collect();
        let (mut known, mut owners) = (FxHashMap::default(), Vec::<(&Kind, f64)>::new());
        let mut shape_of = vec![usize::MAX; job.parts.len()];
        for &part in &parts {
            let (kind, gap) = (catalog.kind_of[part], job.gap_of(&job.parts[part]));
            shape_of[part] = *known.entry((kind, gap.to_bits())).or_insert_with(|| {
                owners.push((&catalog.kinds[kind], gap));
                owners.len() - 1
            });
        }
        let (room, flat) = (job.room(), job.mode != Mode::Stack);
        let least_gap = owners.iter().map(|owner| owner.1).fold(f64::MAX, f64::min);
        let (mut shapes, mut poses) = (Vec::new(), Vec::new());
        for (shape, &(kind, gap)) in owners.iter().enumerate() {
            let (centre, start) = (kind.mesh.bounds().middle(), poses.len());
            for &placed in &kind.turns {
                let bounds =
                    kind.mesh.bounds_at(&Transform { turn: placed, shift: -(placed * centre) });
                let (turn, share) = (placed * kind.turns[0].inverse(), gap - least_gap / 2.);
                let mut reach =
                    [bounds.low() - share, bounds.high() + share].map(|end| end.as_vec3a());
                if flat {
                    (reach[0].z, reach[1].z) = (-1e30, 1e30);
                }
                if bounds.extent().cmple(room.extent() + catalog.slack).all() {
                    let unturn = turn.transpose().as_mat3().into();
                    poses.push(Pose { shape, gap, placed, turn, unturn, bounds, reach });
                }
            }
            let bulk = kind.mesh.volume() + kind.mesh.area() * gap / 2.;
            let size = if flat {
                (bulk / (kind.extent[2] + gap - 2. * kind.clearance)).sqrt()
            } else {
                bulk.cbrt()
            };
            let size = size.max(kind.mesh.bounds().extent().length() / 50.) as f32;
            shapes.push(Shape { centre, poses: start..poses.len(), size });
        }
        let is_simple = owners.iter().all(|(kind, _)| convex::may_cut(&kind.mesh) && !kind.is_cage);
        let cut = |(kind, _): &(&Kind, f64)| {
            convex::pieces(&kind.mesh, &kind.turns[0]).filter(|_| is_running())
        };
        let pieces =
            is_simple.then(|| owners.par_iter().map(cut).collect::<Option<Vec<_>>>()).flatten();
        let (model, each) = match pieces.and_then(|pieces| Tables::new(pieces, &poses, flat)) {
            Some(tables) => (Model::Exact(tables), 1_000_000),
            None => {
                let sizes = || parts.iter().map(|&part| shapes[shape_of[part]].size);
                let power = if flat { 2 } else { 3 };
                let typical = sizes().map(|size| size.powi(2 * power)).sum::<f32>()
                    / sizes().map(|size| size.powi(power)).sum::<f32>();
                (covers(&owners, &shapes, &poses, (flat, typical), is_running)?, 20_000_000)
            }
        };
        *work += each * owners.len() as u64;
        let axis = if flat { 0 } else { 2 };
        Some(Self { shapes, poses, shape_of, room, axis, slack: catalog.slack, model })
    }

    pub fn is_exact(&self) -> bool {
        matches!(self.model, Model::Exact(_))
    }

    pub(super) fn of_pose(&self, pose: usize) -> &Shape {
        &self.shapes[self.poses[pose].shape]
    }

    /// The pose and the position of a copy.
    pub(super) fn locate(&self, copy: &Placement) -> Option<(usize, Vec3)> {
        let shape = self.shapes.get(self.shape_of[copy.part])?;
        let is_same =
            |&pose: &usize| self.poses[pose].placed.abs_diff_eq(copy.transform.turn, 1e-7);
        Some((shape.poses.clone().find(is_same)?, copy.transform.point(shape.centre)))
    }

    pub(super) fn transform(&self, pose: usize, at: Vec3) -> Transform {
        let turn = self.poses[pose].placed;
        Transform { turn, shift: at - turn * self.of_pose(pose).centre }
    }

    /// The least and the greatest position under a `ceiling`, if there are any.
    pub(super) fn range(&self, pose: usize, ceiling: f64) -> Option<[Vec3; 2]> {
        let (bounds, mut end) = (&self.poses[pose].bounds, self.room.high());
        end[self.axis] = end[self.axis].min(ceiling);
        let (low, mut high) = (self.room.low() - bounds.low(), end - bounds.high());
        if self.axis == 0 {
            high.z = low.z;
        }
        low.cmple(high + self.slack).all().then_some([low, high.max(low)])
    }

    /// Calls `found` with the depth of each pair of pieces that is less than `skin` apart. With
    /// `FACES`, it also gets the direction that parts them soonest, and the offset along it that does.
    /// Returns the work.
    #[inline(always)]
    pub(super) fn depths<const FACES: bool>(
        &self,
        (fixed, moving, offset): (usize, usize, Vec3A),
        skin: f32,
        mut found: impl FnMut(f32, (Vec3, f64)),
    ) -> u64 {
        let pose = &self.poses[fixed];
        match &self.model {
            Model::Exact(tables) => {
                let table = tables.get(&self.poses, fixed, moving);
                table.depths::<FACES>(
                    pose.unturn * offset,
                    skin,
                    #[inline(always)]
                    |depth, (normal, reach)| found(depth, (pose.turn * normal, reach)),
                )
            }
            Model::Covered(covers, directions) => {
                let gap = pose.gap.max(self.poses[moving].gap);
                covers[fixed].depths::<FACES>(
                    (&covers[moving], offset),
                    (gap, skin),
                    directions,
                    found,
                )
            }
        }
    }

    /// Whether the hulls show `fixed` in the way of a pull. Exact shapes leave that to the verifier.
    pub(super) fn blocks(
        &self,
        (fixed, moving, offset): (usize, usize, Vec3A),
        pull: Vec3A,
    ) -> bool {
        let Model::Covered(covers, directions) = &self.model else { return false };
        covers[fixed].blocks(&covers[moving], offset, pull, 3. * self.slack as f32, directions)
    }
}

/// `typical` is the volume or the area of a typical part.
fn covers(
    owners: &[(&Kind, f64)],
    shapes: &[Shape],
    poses: &[Pose],
    (flat, typical): (bool, f32),
    is_running: impl Fn() -> bool + Sync,
) -> Option<Model> {
    let directions = Directions::new(flat);
    let of_shape = |(&(kind, gap), shape): (&(&Kind, f64), &Shape)| {
        let boxed = kind.is_cage.then(|| Mesh::from_boxes(&[kind.mesh.bounds()]).ok()).flatten();
        let pose = Transform { turn: kind.turns[0], shift: -(kind.turns[0] * shape.centre) };
        let (margin, price) = (gap as f32 / 2., typical * HULL_PRICE);
        let hulls = is_running().then(|| {
            cover::hulls(boxed.as_ref().unwrap_or(&kind.mesh), &pose, &directions, margin, price)
        })?;
        Some(
            poses[shape.poses.clone()]
                .iter()
                .map(|pose| Cover::new(&hulls, &pose.turn, &directions))
                .collect(),
        )
    };
    let covers: Vec<Vec<Cover>> =
        owners.par_iter().zip(shapes).with_max_len(1).map(of_shape).collect::<Option<_>>()?;
    Some(Model::Covered(covers.into_iter().flatten().collect(), Box::new(directions)))
}
