//! Puts a problem on a grid.
//!
//! Invariant: every kind that an empty build takes has a pose that an empty layout takes, whatever
//! the size of the cells.

use super::cell_size;
use super::container::GridContainer;
use super::frame::GridFrame;
use super::kernel::Isa;
use super::layout::GridLayout;
use super::pose;
use super::problem::GridProblem;
use super::resolution::Resolution;
use crate::geometry::Transform;
use crate::model::{Options, PackError, Placement, Stage, Watch, limits};
use crate::problem::{Kind, Problem};
use crate::shapes::StandIn;
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};

/// A part that needs a snug pose is large, so few of its rotations are worth their cells.
const MOST_SNUG_POSES: usize = 4;

impl<'a> GridProblem<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        resolution: Resolution,
        options: &Options,
        watch: &dyn Watch,
    ) -> Result<Self, PackError> {
        let cell = resolution.cell;
        limits::check_cells(cell_size::load(problem, cell), cell)?;
        let frame = GridFrame::new(problem, resolution);
        let stand_in = match options.bounding_boxes {
            true => StandIn::BoundingBox,
            false => StandIn::of_cells(problem.job.must_come_apart()),
        };
        let done = AtomicUsize::new(0);
        let poses_of = |kind: &Kind| {
            if !watch.keep_going() {
                return Vec::new();
            }
            let poses = kind.is_in_use().then(|| pose::poses(kind, problem, &frame, stand_in));
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            watch.progress(Stage::Voxelizing, done as f64 / problem.kinds.len() as f64);
            poses.unwrap_or_default()
        };
        let poses = problem.kinds.par_iter().with_max_len(1).map(poses_of).collect();
        let pinned =
            problem.job.pinned_builds().zip(problem.pinned_removal.iter().map(Vec::as_slice));
        let starts = pinned.chain([(&[][..], &[][..])]);
        let is_stopped = || !watch.keep_going();
        let container =
            |(pins, removal)| GridContainer::new(problem, &frame, pins, removal, is_stopped);
        let containers = starts.map(container).collect();
        let mut grid = Self {
            problem,
            tuning: problem.tuning,
            frame,
            poses,
            containers,
            isa: Isa::choose(options.kernel),
            is_incomplete: done.into_inner() < problem.kinds.len(),
        };
        if !grid.is_incomplete {
            grid.seat_misfits(stand_in);
        }
        Ok(grid)
    }

    /// Gives snug poses to the kinds that whole cells keep out of an empty build.
    fn seat_misfits(&mut self, stand_in: StandIn) {
        let problem = self.problem;
        let box_decides = problem.job.empty_container().is_plain_box() && !problem.caps.are_set();
        let mut layout = GridLayout::new(self, self.container(usize::MAX));
        let mut misfits = Vec::new();
        for (index, kind) in problem.kinds.iter().enumerate().filter(|(_, kind)| kind.is_in_use()) {
            layout.load(&[]);
            if self.poses[index].is_empty()
                || !box_decides && layout.place_lowest(kind.part, None).is_none()
            {
                misfits.push(index);
            }
            layout.release(kind.part);
        }
        for index in misfits {
            let kind = &problem.kinds[index];
            let mut seats: Vec<Transform> = problem.seats(kind).collect();
            let top = |seat: &Transform| problem.job.reach_of(&[Placement::new(kind.part, *seat)]);
            seats.sort_by(|a, b| top(a).total_cmp(&top(b)));
            seats.truncate(MOST_SNUG_POSES);
            let snug = |seat| pose::snug_pose(kind, seat, problem, &self.frame, stand_in);
            self.poses[index] = seats.par_iter().map(snug).collect();
        }
    }
}
