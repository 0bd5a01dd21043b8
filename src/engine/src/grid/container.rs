//! What a build starts from: its walls, its keep-out zones and the copies that stay, as cells.

use super::blocking_graph::BlockingGraph;
use super::frame::GridFrame;
use super::layer_budget::{LayerBudget, Spending};
use super::silhouette::Silhouette;
use crate::geometry::voxel::Block;
use crate::model::{Placement, Removal};
use crate::problem::Problem;
use crate::shapes::StandIn;
use rayon::prelude::*;
use std::sync::Arc;

pub(crate) struct GridContainer {
    /// The copies that stay.
    pub fixed: Vec<Placement>,
    /// How far they reach along the open axis, in mm.
    pub reach: f64,
    /// Their cells, and the obstacles.
    pub(super) blocks: Arc<[Block]>,
    /// The boxes of those whose cells are among the obstacles.
    pub(super) snug: Vec<Block>,
    /// `None` where builds need not come apart.
    pub(super) blocking: Option<BlockingGraph>,
    pub(super) budget: LayerBudget,
}

/// One fixed copy's cells in the frame.
#[derive(Default)]
struct FixedCells {
    bounds: Option<Block>,
    bare: Vec<Block>,
    grown: Vec<Block>,
}

impl GridContainer {
    /// `removal` takes the `fixed` copies apart; it is empty where nothing has to. Once it
    /// `is_hurried`, the copies that are not voxelized yet stand as their boxes.
    pub fn new(
        problem: &Problem,
        frame: &GridFrame,
        fixed: &[Placement],
        removal: &[Removal],
        is_hurried: impl Fn() -> bool + Sync,
    ) -> Self {
        let mut is_cage = vec![false; fixed.len()];
        fixed.iter().filter_map(|copy| copy.cage).for_each(|cage| is_cage[cage] = true);
        let cells_of =
            |(copy, is_cage)| FixedCells::new(problem, frame, copy, is_cage || is_hurried());
        let cells: Vec<FixedCells> = fixed.par_iter().zip(is_cage).map(cells_of).collect();
        let obstacles = frame.obstacles(&problem.job.empty_container());
        let is_snug = |bounds: &Block| obstacles.iter().any(|it| it.shared_with(bounds).is_some());
        let snug = cells.iter().filter_map(|cells| cells.bounds).filter(is_snug).collect();
        let blocking =
            problem.job.must_come_apart().then(|| blocking_graph(frame, &cells, removal));
        let heated = if problem.caps.are_set() { fixed } else { &[] };
        let spending =
            heated.iter().map(|copy| Spending::new(&problem.load(copy), &problem.caps, frame));
        let grown = cells.into_iter().flat_map(|cells| cells.grown);
        Self {
            fixed: fixed.to_vec(),
            reach: problem.job.reach_of(fixed),
            blocks: obstacles.into_iter().chain(grown).collect(),
            snug,
            blocking,
            budget: LayerBudget::new(frame.is_flat, spending),
        }
    }
}

fn blocking_graph(frame: &GridFrame, cells: &[FixedCells], removal: &[Removal]) -> BlockingGraph {
    let silhouette =
        |step: &Removal| Arc::new(Silhouette::new(cells[step.placements[0]].bare.iter().copied()));
    let silhouettes: Vec<_> = removal.par_iter().map(silhouette).collect();
    let mut graph = BlockingGraph::new((frame.typical as u32).max(8));
    // A path with turns, or of a group, is safe only once all that is added has gone.
    let mut is_straight = true;
    for (step, silhouette) in removal.iter().zip(silhouettes) {
        is_straight &= step.is_straight();
        graph.push_proven(silhouette, step.direction.filter(|_| is_straight));
    }
    graph
}

impl FixedCells {
    /// A cage is a solid box, so what it holds needs no cells.
    fn new(problem: &Problem, frame: &GridFrame, copy: &Placement, is_box: bool) -> Self {
        if copy.cage.is_some() {
            return Self::default();
        }
        let part = &problem.job.parts[copy.part];
        let stand_in = match is_box {
            true => StandIn::BoundingBox,
            false => StandIn::of_cells(problem.job.must_come_apart()),
        };
        let clearance = problem.clearance_of(part);
        let (sampling, first) = frame.placed(&part.mesh, &copy.transform, clearance, stand_in);
        let voxelized = problem.poses.voxelized(&part.mesh, &sampling);
        let shifted = |blocks: &[Block]| {
            blocks.iter().map(|it| it.shifted(first.map(|n| n as u32))).collect()
        };
        Self {
            bounds: Some(Block::at(first, voxelized.grown.lattice.size)),
            bare: shifted(&voxelized.bare.blocks),
            grown: shifted(&voxelized.grown.blocks),
        }
    }
}
