//! One kind of part in one orientation, on the grid.
//!
//! A mesh is voxelized once for all the orientations that differ by quarter turns.

use super::contact_samples::ContactSamples;
use super::frame::GridFrame;
use super::layer_budget::Spending;
use super::silhouette::Silhouette;
use super::stencil::Stencil;
use crate::geometry::voxel::{Block, Lattice, Voxels};
use crate::geometry::{Bounds, Mat3, Transform, Vec3};
use crate::model::Placement;
use crate::problem::{Kind, Problem};
use crate::shapes::{StandIn, Voxelized};
use crate::tuning::Tuning;
use rayon::prelude::*;
use std::sync::{Arc, OnceLock};

pub(crate) struct Pose {
    /// The part's placement when its cells start at the frame's first.
    pub at_origin: Transform,
    /// How far it then reaches along the open axis, in mm.
    pub top: f64,
    /// Added to the layer of a position, it gives the score that the greedy rule minimises.
    pub bias: f64,
    /// The volume of its cells, in mm³.
    pub bulk: f64,
    /// What "largest" means, in cells: between its own and its bounding box's, since a sprawling
    /// part is harder to place late than its volume suggests.
    pub mass: f64,
    /// The positions that keep it between the walls.
    pub(super) allowed: Block,
    /// Whether it was seated on its triangles, and has given up the cells that obstacles take.
    /// Two such copies could meet there unseen, so their boxes are kept apart.
    pub(super) is_snug: bool,
    pub(super) stencil: Stencil,
    /// Only under a cap on heat.
    pub(super) spending: Option<Spending>,
    voxelized: Arc<Voxelized>,
    quarter: Mat3,
    silhouette: OnceLock<Arc<Silhouette>>,
    contact_samples: OnceLock<ContactSamples>,
}

impl Pose {
    /// In cells.
    pub fn size(&self) -> [usize; 3] {
        self.stencil.voxels.size()
    }

    /// The allowed positions that keep its cells within `region`, and its top below `ceiling` mm.
    pub fn positions_in(&self, region: &Block, ceiling: f64, frame: &GridFrame) -> Option<Block> {
        let mut positions = self.allowed;
        for (axis, cells) in self.size().into_iter().enumerate() {
            positions.min[axis] = positions.min[axis].max(region.min[axis]);
            positions.max[axis] =
                positions.max[axis].min((region.max[axis] + 1).saturating_sub(cells as u32));
        }
        let layers = (ceiling + frame.slack - self.top) / frame.cell + 1.;
        positions.max[2] = positions.max[2].min(layers as u32);
        positions.if_not_empty()
    }

    pub(super) fn contact_samples(&self, frame: &GridFrame, tuning: &Tuning) -> &ContactSamples {
        let count = tuning.score.contact_samples;
        self.contact_samples.get_or_init(|| ContactSamples::new(&self.stencil.voxels, frame, count))
    }

    pub(super) fn silhouette(&self) -> &Arc<Silhouette> {
        self.silhouette
            .get_or_init(|| Arc::new(Silhouette::new(self.voxelized.bare.turned(&self.quarter).1)))
    }
}

/// A pose before the costly part of it is made.
struct Draft {
    voxelized: Arc<Voxelized>,
    quarter: Mat3,
    /// The mesh's bounds when its cells start at the frame's first, in the grid's axes.
    bounds: Bounds,
    shift: Vec3,
    allowed: Block,
}

impl Draft {
    /// `None` if no position keeps it within the room.
    fn new(voxelized: Arc<Voxelized>, quarter: Mat3, frame: &GridFrame) -> Option<Self> {
        let Lattice { origin, cell, size, .. } = voxelized.grown.lattice;
        let end = origin + Vec3::from(size.map(|n| n as f64)) * cell;
        let [low, high] =
            [voxelized.bounds.low(), voxelized.bounds.high()].map(|corner| quarter * corner);
        let mut shift = frame.origin - (quarter * origin).min(quarter * end);
        if frame.is_flat {
            shift.y = -low.y.min(high.y);
        }
        let bounds = Bounds::of([low + shift, high + shift]);
        positions(&bounds, frame, frame.roof())?;
        let allowed = positions(&bounds, frame, frame.raised_roof)?;
        Some(Self { voxelized, quarter, bounds, shift, allowed })
    }

    fn voxels(&self) -> Voxels {
        let (size, blocks) = self.voxelized.grown.turned(&self.quarter);
        Voxels::from_blocks(size, blocks)
    }

    /// How far it extends, mostly upward. Among drafts with equal cells, the least is kept.
    fn sprawl(&self) -> f64 {
        self.bounds.max[2] * 4. + self.bounds.max[0] + self.bounds.max[1]
    }

    fn finish(self, voxels: Voxels, kind: &Kind, problem: &Problem, frame: &GridFrame) -> Pose {
        let to_build = frame.to_grid.transpose();
        let rotation = to_build * self.quarter * self.voxelized.rotation;
        let at_origin = Transform { rotation, shift: to_build * self.shift };
        let mut cells = 0.;
        let mut moment = 0.;
        for block in self.voxelized.grown.turned(&self.quarter).1 {
            cells += block.volume();
            moment += block.volume() * f64::from(block.min[2] + block.max[2]) / 2.;
        }
        let top = self.bounds.max[2];
        let top_share = problem.tuning.score.top_share;
        let load = || problem.load(&Placement::new(kind.part, at_origin));
        Pose {
            at_origin,
            top,
            bias: top_share * (top + kind.clearance - frame.origin.z) / frame.cell
                + (1. - top_share) * moment / cells,
            bulk: cells * frame.cell.powi(3),
            mass: (cells * voxels.size().iter().map(|&n| n as f64).product::<f64>()).sqrt(),
            allowed: self.allowed,
            is_snug: false,
            stencil: Stencil::new(voxels, &frame.strides),
            spending: problem.caps.are_set().then(|| Spending::new(&load(), &problem.caps, frame)),
            voxelized: self.voxelized,
            quarter: self.quarter,
            silhouette: OnceLock::new(),
            contact_samples: OnceLock::new(),
        }
    }
}

/// The positions that keep these bounds between the walls and below `roof`.
fn positions(bounds: &Bounds, frame: &GridFrame, roof: f64) -> Option<Block> {
    let first = ((frame.room.low() - bounds.low() - frame.slack) / frame.cell).ceil();
    let last =
        ((frame.room.high().with_z(roof) - bounds.high() + frame.slack) / frame.cell).floor();
    let end = (last + 1.).min(frame.size.map(|n| n as f64).into());
    let [min, max] = [first, end].map(|corner| corner.to_array().map(|n| n as u32));
    frame.in_one_row_if_flat(Block { min, max }).if_not_empty()
}

/// The orientations that fit the room's box. Of those with equal cells, the lowest is kept.
pub(super) fn poses(
    kind: &Kind,
    problem: &Problem,
    frame: &GridFrame,
    stand_in: StandIn,
) -> Vec<Pose> {
    let drafts = drafts(kind, problem, frame, stand_in).into_par_iter();
    let drafts: Vec<_> = drafts.map(|draft| (draft.voxels(), draft)).collect();
    let mut distinct: Vec<(Draft, Voxels)> = Vec::new();
    for (voxels, draft) in drafts {
        match distinct.iter_mut().find(|(_, known)| *known == voxels) {
            Some((known, _)) if draft.sprawl() < known.sprawl() - frame.slack => *known = draft,
            Some(_) => {}
            None => distinct.push((draft, voxels)),
        }
    }
    distinct.into_par_iter().map(|(it, voxels)| it.finish(voxels, kind, problem, frame)).collect()
}

fn drafts(kind: &Kind, problem: &Problem, frame: &GridFrame, stand_in: StandIn) -> Vec<Draft> {
    let room = frame.room.extent() + frame.slack;
    let mut known: Vec<Arc<Voxelized>> = Vec::new();
    let mut drafts = Vec::new();
    for rotation in kind.rotations.iter().map(|rotation| frame.to_grid * *rotation) {
        let source = known
            .iter()
            .find_map(|it| Some((it.clone(), it.quarter_to(&rotation, frame.is_flat)?)));
        let extent = match &source {
            Some((source, quarter)) => (*quarter * source.bounds.extent()).abs(),
            None => kind.mesh.bounds_at(&Transform::turned(rotation)).extent(),
        };
        if !extent.cmple(room).all() {
            continue;
        }
        // Turned cells may be out of step with a wall that the part only just clears.
        let derived = source.and_then(|(source, quarter)| Draft::new(source, quarter, frame));
        drafts.extend(derived.or_else(|| {
            let sampling = frame.loose(&kind.mesh, rotation, kind.clearance, stand_in);
            let voxelized = problem.poses.voxelized(&kind.mesh, &sampling);
            known.push(voxelized.clone());
            Draft::new(voxelized, Mat3::IDENTITY, frame)
        }));
    }
    drafts
}

/// For a part that fits an empty build, but not on whole cells: a pose whose one position is the
/// `seat`. It may also lie straight above that, if the obstacles are the same all the way up.
pub(super) fn snug_pose(
    kind: &Kind,
    seat: &Transform,
    problem: &Problem,
    frame: &GridFrame,
    stand_in: StandIn,
) -> Pose {
    let (sampling, first) = frame.placed(&kind.mesh, seat, kind.clearance, stand_in);
    let voxelized = problem.poses.voxelized(&kind.mesh, &sampling);
    let cells = Block::at(first, voxelized.grown.lattice.size);
    let mut column = cells;
    column.max[2] = u32::MAX;
    let mut obstacles = frame.obstacles(&problem.job.empty_container());
    obstacles.retain(|it| it.shared_with(&column).is_some());
    let mut allowed = Block::at(first, [1; 3]);
    if !frame.is_flat && obstacles.iter().all(|it| it.range(2) == (0..frame.size[2])) {
        allowed.max[2] =
            frame.size[2].saturating_sub(cells.range(2).len()).max(first[2] + 1) as u32;
    }
    let offset = frame.to_grid * frame.offset(first);
    let mut bounds = kind.mesh.bounds_at(&seat.then(&Transform::turned(frame.to_grid)));
    // It may pass the roof by a rounding error.
    bounds.max[2] = bounds.max[2].min(frame.roof());
    let draft = Draft {
        voxelized,
        quarter: Mat3::IDENTITY,
        bounds: bounds.moved(-offset),
        shift: frame.to_grid * seat.shift - offset,
        allowed,
    };
    let mut voxels = draft.voxels();
    let local = |block: Block| Block {
        min: std::array::from_fn(|axis| block.min[axis] - cells.min[axis]),
        max: std::array::from_fn(|axis| block.max[axis] - cells.min[axis]),
    };
    let taken = obstacles.iter().filter_map(|it| it.shared_with(&cells)).map(local);
    voxels.remove(&Voxels::from_blocks(voxels.size(), taken));
    Pose { is_snug: true, ..draft.finish(voxels, kind, problem, frame) }
}
