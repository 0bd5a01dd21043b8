//! A problem on one grid. Nothing here changes during a search.
//!
//! Invariant: every kind that an empty build takes has a pose that an empty layout takes, whatever
//! the size of the cells.

use super::cell_size;
use super::container::GridContainer;
use super::frame::GridFrame;
use super::kernel::Isa;
use super::layout::{GridLayout, GridPlacement};
use super::pose::{self, Pose};
use super::resolution::Resolution;
use super::voxelized::Filling;
use crate::geometry::Transform;
use crate::problem::{Kind, Options, PackError, Placement, Problem, Stage, Watch, limits};
use crate::tuning::Tuning;
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};

/// A part that needs a snug pose is large, so few of its turns are worth their cells.
const MOST_SNUG_POSES: usize = 4;

pub(crate) struct GridProblem<'a> {
    pub problem: &'a Problem<'a>,
    pub tuning: &'a Tuning,
    pub frame: GridFrame,
    /// The distinct poses of each kind.
    pub(super) poses: Vec<Vec<Pose>>,
    /// One for each build with pins, and then one that serves for all the others.
    containers: Vec<GridContainer>,
    pub isa: Isa,
    /// Whether the watcher stopped the run before every kind had its poses.
    pub is_incomplete: bool,
}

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
        let filling = match options.bounding_boxes {
            true => Filling::BoundingBox,
            false => Filling::of_cells(problem.job.must_come_apart()),
        };
        let done = AtomicUsize::new(0);
        let poses_of = |kind: &Kind| {
            if !watch.keep_going() {
                return Vec::new();
            }
            let poses = if kind.is_in_use() {
                pose::poses(kind, problem, &frame, filling)
            } else {
                Vec::new()
            };
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            watch.progress(Stage::Voxelizing, done as f64 / problem.kinds.len() as f64);
            poses
        };
        let poses = problem.kinds.par_iter().with_max_len(1).map(poses_of).collect();
        let pinned =
            problem.job.pinned_builds().zip(problem.pinned_removal.iter().map(Vec::as_slice));
        let starts = pinned.chain([(&[][..], &[][..])]);
        let containers = starts
            .map(|(pins, removal)| GridContainer::new(problem, &frame, pins, removal))
            .collect();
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
            grid.seat_misfits(filling);
        }
        Ok(grid)
    }

    /// Gives snug poses to the kinds that whole cells keep out of an empty build.
    fn seat_misfits(&mut self, filling: Filling) {
        let problem = self.problem;
        let box_decides = problem.job.empty_container().is_plain_box() && !problem.caps.are_set();
        let mut layout = GridLayout::new(self, self.container(usize::MAX));
        let mut misfits = Vec::new();
        for (index, kind) in problem.kinds.iter().enumerate().filter(|(_, kind)| kind.is_in_use()) {
            layout.truncate(0);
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
            let snug = |seat| pose::snug_pose(kind, seat, problem, &self.frame, filling);
            self.poses[index] = seats.par_iter().map(snug).collect();
        }
    }

    pub fn container(&self, build: usize) -> &GridContainer {
        &self.containers[self.container_index(build)]
    }

    /// Builds with the same index have the same container.
    pub fn container_index(&self, build: usize) -> usize {
        build.min(self.pinned_builds())
    }

    pub fn pinned_builds(&self) -> usize {
        self.containers.len() - 1
    }

    pub fn poses_of(&self, part: usize) -> &[Pose] {
        &self.poses[self.problem.kind_of[part]]
    }

    pub fn pose(&self, copy: &GridPlacement) -> &Pose {
        &self.poses_of(copy.part)[copy.pose]
    }

    /// The volume of a copy's cells, in mm³.
    pub fn bulk(&self, part: usize) -> f64 {
        self.poses_of(part).first().map_or(0., |pose| pose.bulk)
    }

    /// What "largest" means, in mm³.
    pub fn size(&self, part: usize) -> f64 {
        self.poses_of(part).first().map_or(0., |pose| pose.mass * self.frame.cell.powi(3))
    }

    pub fn sort_largest_first(&self, parts: &mut [usize]) {
        parts.sort_by(|&a, &b| self.size(b).total_cmp(&self.size(a)).then(a.cmp(&b)));
    }

    /// False if these copies' cells alone are more than a build has below `ceiling` mm.
    pub fn may_hold(&self, parts: impl Iterator<Item = usize>, ceiling: f64) -> bool {
        let cell = self.frame.cell;
        let room = self.frame.layer_cells() as f64
            * cell
            * cell
            * (ceiling - 2. * self.frame.origin.z.min(0.) + cell);
        parts.map(|part| self.bulk(part)).sum::<f64>() <= room
    }

    /// How far the copy reaches along the open axis, in mm.
    pub fn top(&self, copy: &GridPlacement) -> f64 {
        self.pose(copy).top + copy.at[2] as f64 * self.frame.cell
    }

    /// The highest top among the copies.
    pub fn reach(&self, copies: &[GridPlacement]) -> f64 {
        copies.iter().map(|copy| self.top(copy)).fold(0., f64::max)
    }

    pub fn placement(&self, copy: &GridPlacement) -> Placement {
        let Transform { turn, shift } = self.pose(copy).at_origin;
        Placement::new(copy.part, Transform { turn, shift: shift + self.frame.offset(copy.at) })
    }
}
