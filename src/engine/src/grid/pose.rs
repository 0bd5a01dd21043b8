//! One kind of part in one orientation, on the grid.
//!
//! A mesh is voxelized once for all the orientations that differ by quarter turns.

use super::{GridFrame, Kind};
use crate::geometry::voxel::{Block, Cover, Lattice, Polyhedron, Voxels};
use crate::geometry::{Bounds, Mat3, Transform, Vec3};
use crate::grid::{ContactSamples, Profile, Silhouette, Stencil};
use crate::{Job, Mode};
use rayon::prelude::*;
use std::sync::{Arc, OnceLock};

/// A pose is judged mostly by its top, and for the rest by its centre of mass.
const TOP_SHARE: f64 = 0.7;

pub(crate) struct Pose {
    /// The part's placement when its grid is at the frame's first cell.
    pub at_origin: Transform,
    /// How far it then reaches along the open axis, in mm.
    pub top: f64,
    /// Added to the layer of a position, it gives the score that the greedy rule minimises.
    pub bias: f64,
    /// The positions that keep it between the walls.
    pub allowed: Block,
    pub stencil: Stencil,
    /// The volume of its cells, in mm³.
    pub bulk: f64,
    /// What "largest" means, in cells: between its own and its bounding box's, since a sprawling
    /// part is harder to place late than its volume suggests.
    pub mass: f64,
    pub profile: Option<Profile>,
    body: Arc<Body>,
    quarter: Mat3,
    silhouette: OnceLock<Arc<Silhouette>>,
    contact_samples: OnceLock<ContactSamples>,
}

impl Pose {
    /// The allowed positions that keep its cells within `region`, and its top below `ceiling` mm.
    pub fn positions_in(&self, region: &Block, ceiling: f64, frame: &GridFrame) -> Option<Block> {
        let (mut positions, size) = (self.allowed, self.stencil.voxels.size());
        for (axis, cells) in size.into_iter().enumerate() {
            positions.min[axis] = positions.min[axis].max(region.min[axis]);
            positions.max[axis] =
                positions.max[axis].min((region.max[axis] + 1).saturating_sub(cells as u32));
        }
        positions.max[2] =
            positions.max[2].min(((ceiling + frame.slack - self.top) / frame.cell + 1.) as u32);
        (0..3).all(|axis| positions.min[axis] < positions.max[axis]).then_some(positions)
    }

    pub fn contact_samples(&self, frame: &GridFrame) -> &ContactSamples {
        self.contact_samples
            .get_or_init(|| ContactSamples::new(&self.stencil.voxels, frame.near, frame.flat))
    }

    pub fn silhouette(&self) -> &Arc<Silhouette> {
        self.silhouette
            .get_or_init(|| Arc::new(Silhouette::new(self.body.bare.turned(&self.quarter).1)))
    }
}

/// A mesh's polyhedra in one orientation.
struct Body {
    /// From the mesh's axes to the grid's.
    turn: Mat3,
    bounds: Bounds,
    bare: Polyhedron,
    grown: Polyhedron,
}

/// The polyhedra of a part without and with its clearance.
pub(super) fn polyhedra(cover: Cover, lattice: Lattice, job: &Job) -> [Polyhedron; 2] {
    let Cover { bare, mut grown } = cover;
    if !job.must_come_apart() {
        return [Polyhedron::full(lattice), Polyhedron::merge(&grown, lattice)];
    }
    // What goes where the part hides it on all sides could not be pulled out.
    grown.add_hidden_by(&bare);
    [bare, grown].map(|voxels| Polyhedron::merge(&voxels, lattice))
}

impl Body {
    fn new(kind: &Kind, turn: Mat3, frame: &GridFrame, job: &Job, boxed: bool) -> Arc<Self> {
        let pose = Transform::turned(turn);
        let bounds = kind.mesh.bounds_at(&pose);
        let (low, high) =
            (bounds.low() - frame.rim(kind.clearance), bounds.high() + kind.clearance);
        let lattice = Lattice::reaching(low, high, frame.cell, frame.slack, frame.flat);
        let [bare, grown] = if boxed || kind.is_cage {
            [(); 2].map(|()| Polyhedron::full(lattice))
        } else {
            polyhedra(
                Cover::new(&kind.mesh, &pose, &lattice, kind.clearance, frame.slack),
                lattice,
                job,
            )
        };
        Arc::new(Self { turn, bounds, bare, grown })
    }

    /// The turn by quarters that takes this body to `turn`, if there is one.
    fn quarter_to(&self, turn: &Mat3, flat: bool) -> Option<Mat3> {
        let between = *turn * self.turn.inverse();
        let quarter = Mat3::from_cols_array(&between.to_cols_array().map(f64::round));
        let stays_flat = !flat || quarter.y_axis.y != 0.;
        (between.abs_diff_eq(quarter, 1e-9) && stays_flat).then_some(quarter)
    }
}

/// A pose before the costly part of it is made.
struct Draft {
    body: Arc<Body>,
    quarter: Mat3,
    /// The mesh's bounds when its grid is at the frame's first cell, in the grid's axes.
    bounds: Bounds,
    shift: Vec3,
}

impl Draft {
    fn new(body: Arc<Body>, quarter: Mat3, frame: &GridFrame) -> Self {
        let Lattice { origin, cell, size, .. } = body.grown.lattice;
        let end = origin + Vec3::from(size.map(|n| n as f64)) * cell;
        let [low, high] = [body.bounds.low(), body.bounds.high()].map(|corner| quarter * corner);
        let mut shift = frame.origin - (quarter * origin).min(quarter * end);
        if frame.flat {
            shift.y = -low.y.min(high.y);
        }
        let bounds = Bounds::around([low, high].map(|corner| (corner + shift).to_array()));
        Self { body, quarter, bounds, shift }
    }

    fn allowed(&self, frame: &GridFrame) -> Option<Block> {
        let first = ((frame.room.low() - self.bounds.low() - frame.slack) / frame.cell).ceil();
        let last = ((frame.room.high() - self.bounds.high() + frame.slack) / frame.cell).floor();
        let end = (last + 1.).min(frame.size.map(|n| n as f64).into());
        let [mut min, mut max] = [first, end].map(|corner| corner.to_array().map(|n| n as u32));
        if frame.flat {
            (min[1], max[1]) = (0, 1);
        }
        (0..3).all(|axis| min[axis] < max[axis]).then_some(Block { min, max })
    }

    fn finish(
        self,
        voxels: Voxels,
        allowed: Block,
        kind: &Kind,
        frame: &GridFrame,
        job: &Job,
    ) -> Pose {
        let to_build = frame.to_grid.transpose();
        let turn = to_build * self.quarter * self.body.turn;
        let at_origin = Transform { turn, shift: to_build * self.shift };
        let (mut cells, mut moment) = (0., 0.);
        for block in self.body.grown.turned(&self.quarter).1 {
            cells += block.volume();
            moment += block.volume() * f64::from(block.min[2] + block.max[2]) / 2.;
        }
        let top = self.bounds.max[2];
        Pose {
            at_origin,
            top,
            bias: TOP_SHARE * (top + kind.clearance - frame.origin.z) / frame.cell
                + (1. - TOP_SHARE) * moment / cells,
            allowed,
            mass: (cells * voxels.size().iter().map(|&n| n as f64).product::<f64>()).sqrt(),
            stencil: Stencil::new(voxels, &frame.strides),
            bulk: cells * frame.cell.powi(3),
            profile: (job.mode != Mode::Sheet && job.has_caps())
                .then(|| Profile::new(&kind.mesh, &at_origin, frame, job)),
            body: self.body,
            quarter: self.quarter,
            silhouette: OnceLock::new(),
            contact_samples: OnceLock::new(),
        }
    }
}

/// The orientations that fit the volume. Of those with equal cells, the lowest is kept.
pub(super) fn poses(kind: &Kind, frame: &GridFrame, job: &Job, boxed: bool) -> Vec<Pose> {
    if !kind.is_in_use() {
        return Vec::new();
    }
    let room = frame.room.extent() + frame.slack;
    let mut bodies: Vec<Arc<Body>> = Vec::new();
    let mut drafts: Vec<(Draft, Block)> = Vec::new();
    for turn in kind.turns.iter().map(|turn| frame.to_grid * *turn) {
        let derived = bodies.iter().find_map(|body| {
            Some(Draft::new(body.clone(), body.quarter_to(&turn, frame.flat)?, frame))
        });
        let extent = || kind.mesh.bounds_at(&Transform::turned(turn)).extent();
        if !derived.as_ref().map_or_else(extent, |draft| draft.bounds.extent()).cmple(room).all() {
            continue;
        }
        // A turned grid may be out of step with a wall that the part only just clears.
        let draft = derived.filter(|draft| draft.allowed(frame).is_some()).unwrap_or_else(|| {
            let body = Body::new(kind, turn, frame, job, boxed);
            bodies.push(body.clone());
            Draft::new(body, Mat3::IDENTITY, frame)
        });
        if let Some(allowed) = draft.allowed(frame) {
            drafts.push((draft, allowed));
        }
    }
    let cells = |(draft, allowed): (Draft, Block)| {
        let (size, blocks) = draft.body.grown.turned(&draft.quarter);
        let voxels = Voxels::from_blocks(size, blocks);
        (draft, allowed, voxels)
    };
    let mut distinct: Vec<(Draft, Block, Voxels)> = Vec::new();
    for candidate in drafts.into_par_iter().map(cells).collect::<Vec<_>>() {
        let rank =
            |draft: &Draft| draft.bounds.max[2] * 4. + draft.bounds.max[0] + draft.bounds.max[1];
        match distinct.iter_mut().find(|known| known.2 == candidate.2) {
            Some(known) if rank(&candidate.0) < rank(&known.0) - frame.slack => *known = candidate,
            Some(_) => {}
            None => distinct.push(candidate),
        }
    }
    let finish = |(draft, allowed, voxels)| Draft::finish(draft, voxels, allowed, kind, frame, job);
    distinct.into_par_iter().map(finish).collect()
}
