//! The size of a typical part, which the grid's other lengths are measured in.

use crate::geometry::Vec3;
use crate::problem::Problem;

pub(super) fn dimensions(problem: &Problem) -> f64 {
    if problem.job.mode().is_flat() { 2. } else { 3. }
}

/// The mean side of the parts' boxes, each counted by the room that it takes.
pub(crate) fn typical_size(problem: &Problem) -> f64 {
    let mut total = 0.;
    let mut logs = 0.;
    for kind in problem.kinds_in_use() {
        let room = measure(problem, kind.extent);
        total += room * kind.copies as f64;
        logs += room * kind.copies as f64 * room.ln();
    }
    (logs / total / dimensions(problem)).exp()
}

/// The volume of a box in a stack, and the area under it otherwise. A side of nothing counts a little.
pub(super) fn measure(problem: &Problem, extent: Vec3) -> f64 {
    let extent = extent.max(Vec3::splat(extent.max_element() * 1e-3));
    if problem.job.mode().is_flat() { extent.x * extent.y } else { extent.element_product() }
}
