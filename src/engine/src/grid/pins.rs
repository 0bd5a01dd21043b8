//! Parts that are already in a build, as cells of the frame.

use super::{GridFrame, pose::polyhedra};
use crate::geometry::voxel::{Block, Cover, Lattice, Polyhedron};
use crate::geometry::{Transform, Vec3};
use crate::grid::{BlockingGraph, LayerBudget, Silhouette};
use crate::{Job, Placement, Removal};
use rayon::prelude::*;
use std::sync::Arc;

/// What a build starts from.
#[derive(Clone)]
pub(crate) struct Pins {
    pub placements: Vec<Placement>,
    /// Their cells, and the frame's obstacles.
    pub blocks: Arc<[Block]>,
    pub locks: BlockingGraph,
    pub heat: LayerBudget,
    /// How far they reach along the open axis, in mm.
    pub top: f64,
}

impl Pins {
    /// `removal` takes the placements apart; it is empty where nothing has to.
    pub fn new(
        job: &Job,
        frame: &GridFrame,
        placements: &[Placement],
        removal: &[Removal],
    ) -> Self {
        let mut is_cage = vec![false; placements.len()];
        placements.iter().filter_map(|pin| pin.cage).for_each(|cage| is_cage[cage] = true);
        let cells = |(pin, is_cage): (&Placement, bool)| match pin.cage {
            Some(_) => Default::default(),
            None => pinned_cells(job, frame, pin, is_cage),
        };
        let cells: Vec<[Vec<Block>; 2]> = placements.par_iter().zip(is_cage).map(cells).collect();
        let silhouette = |step: &Removal| {
            let bare = cells[step.placements[0]][0].iter().copied();
            (Arc::new(Silhouette::new(bare)), step.direction)
        };
        let steps = if job.must_come_apart() { removal } else { &[] };
        let locks = BlockingGraph::of_pins(steps.par_iter().map(silhouette).collect());
        let grown = cells.into_iter().flat_map(|[_, grown]| grown);
        let to_grid = Transform::turned(frame.to_grid);
        let top = |pin: &Placement| {
            job.parts[pin.part].mesh.bounds_at(&pin.transform.then(&to_grid)).max[2]
        };
        Self {
            placements: placements.to_vec(),
            blocks: frame.obstacles(job).into_iter().chain(grown).collect(),
            locks,
            heat: LayerBudget::new(job, frame, placements),
            top: placements.iter().map(top).fold(0., f64::max),
        }
    }
}

/// The bare and the grown boxes.
fn pinned_cells(job: &Job, frame: &GridFrame, pin: &Placement, is_cage: bool) -> [Vec<Block>; 2] {
    let part = &job.parts[pin.part];
    let clearance = frame.clearance.max(job.gap_of(part) - frame.clearance);
    let pose = pin.transform.then(&Transform::turned(frame.to_grid));
    let bounds = part.mesh.bounds_at(&pose);
    let first = (bounds.low() - clearance - frame.origin + frame.slack) / frame.cell;
    let mut first = first.floor().max(Vec3::ZERO);
    if frame.flat {
        first.y = 0.;
    }
    let origin = frame.origin + first * frame.cell;
    let last = frame.origin + Vec3::from(frame.size.map(|n| n as f64)) * frame.cell;
    let end = (bounds.high() + clearance).min(last);
    let lattice = Lattice::reaching(origin, end, frame.cell, frame.slack, frame.flat);
    let polyhedra = if is_cage {
        [(); 2].map(|()| Polyhedron::full(lattice))
    } else {
        polyhedra(Cover::new(&part.mesh, &pose, &lattice, clearance, frame.slack), lattice, job)
    };
    let first = first.to_array().map(|n| n as u32);
    polyhedra.map(|polyhedron| polyhedron.blocks.iter().map(|block| block.shifted(first)).collect())
}
