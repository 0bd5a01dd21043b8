//! A problem on one grid. Nothing here changes during a search.

use super::container::GridContainer;
use super::frame::GridFrame;
use super::kernel::Isa;
use super::pose::Pose;
use crate::geometry::Transform;
use crate::model::Placement;
use crate::problem::Problem;
use crate::tuning::Tuning;

/// A copy on the grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct GridPlacement {
    pub part: usize,
    pub pose: usize,
    pub at: [usize; 3],
}

pub(crate) struct GridProblem<'a> {
    pub problem: &'a Problem<'a>,
    pub tuning: &'a Tuning,
    pub frame: GridFrame,
    /// The distinct poses of each kind.
    pub(super) poses: Vec<Vec<Pose>>,
    /// One for each build with pins, and then one that serves for all the others.
    pub(super) containers: Vec<GridContainer>,
    pub isa: Isa,
    /// Whether the watcher stopped the run before every kind had its poses.
    pub is_incomplete: bool,
}

impl GridProblem<'_> {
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
        let Transform { rotation, shift } = self.pose(copy).at_origin;
        Placement::new(copy.part, Transform { rotation, shift: shift + self.frame.offset(copy.at) })
    }
}
