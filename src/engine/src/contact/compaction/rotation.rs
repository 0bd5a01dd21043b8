//! Lets the parts that may take any angle give way to the forces on them by rotating.
//!
//! The planes of a step hold only for moves along straight lines. So a part rotates after its move,
//! and by so little that none of its points uses more than half of what a plane has to spare. The
//! next step's move restores that room.

use super::super::body::Body;
use crate::geometry::{Bounds, Mat3, Transform, Vec3};
use crate::model::{OrientationRule, Placement};
use crate::problem::Problem;

/// One part that may rotate.
pub(super) struct Spinner {
    pub body: usize,
    part: usize,
    /// Whether it rotates only about Z, which keeps its side up and the area of each of its layers.
    is_upright: bool,
    /// About the middle of its box. No point is further from there.
    radius: f64,
    /// Its lowest and its highest point along each axis.
    extremes: [[Vec3; 2]; 3],
    /// The axis, and the share of the allowed angle. It changes slowly.
    spin: Vec3,
}

/// What a step has done to a body.
#[derive(Clone, Copy)]
pub(super) struct Strain {
    /// About the middle of its box, from other bodies.
    pub torque: Vec3,
    /// From the walls and the lid, which act on its outermost points.
    pub outer_force: Vec3,
    /// How far any of its points may still go.
    pub spare: f64,
}

impl Spinner {
    /// `None` if the copy has to keep its angles.
    pub fn of(problem: &Problem, index: usize, copy: &Placement, body: &Body) -> Option<Self> {
        let part = &problem.job.parts[copy.part];
        let rule = OrientationRule::of(problem.job, part);
        let keeps_slopes = problem.caps.are_set() || problem.job.tilt_of(part).is_some();
        (rule.is_free() && !body.is_fixed).then(|| Self {
            body: index,
            part: copy.part,
            is_upright: rule.upright_side().is_some() || keeps_slopes,
            radius: body.mesh.bounds().extent().length() / 2.,
            extremes: extremes(body, &body.transform),
            spin: Vec3::ZERO,
        })
    }

    /// Updates the spin from a step's torque, in units of the `stride`, and a random `kick`.
    pub fn update_spin(&mut self, problem: &Problem, strain: &Strain, stride: f64, kick: Vec3) {
        let tuning = &problem.tuning.rotation;
        let mut torque = strain.torque;
        for (axis, ends) in self.extremes.iter().enumerate() {
            let force = strain.outer_force[axis];
            torque += ends[usize::from(force < 0.)].cross(Vec3::AXES[axis] * force);
        }
        let mut push = torque / (self.radius * stride) * tuning.response + kick * tuning.shake;
        if self.is_upright {
            push = Vec3::Z * push.z;
        }
        let kept = tuning.spin_kept;
        self.spin = self.spin * kept + push.clamp_length_max(1.) * (1. - kept);
    }

    /// Where the body would be, with its box. `None` if it cannot rotate within the `room`.
    pub fn rotated(
        &mut self,
        problem: &Problem,
        body: &Body,
        spare: f64,
        room: &Bounds,
    ) -> Option<(Transform, Bounds)> {
        let rule = OrientationRule::of(problem.job, &problem.job.parts[self.part]);
        let axis = self.spin.try_normalize().filter(|_| spare > 0.)?;
        let sweep = spare * self.spin.length();
        [sweep, sweep * problem.tuning.rotation.second_try].into_iter().find_map(|sweep| {
            let mut transform = self.transform_after(body, axis, sweep / self.radius);
            let extremes = extremes(body, &transform);
            let middle = transform.point(body.mesh.bounds().middle());
            let bounds = Bounds::of(extremes.into_iter().flatten()).moved(middle);
            let (up, down) = (room.low() - bounds.low(), room.high() - bounds.high());
            let mut back = up.max(Vec3::ZERO) + down.min(Vec3::ZERO);
            let mut fits = up.cmple(down);
            if self.is_upright {
                back.z = 0.;
                fits.set(2, true);
            }
            transform.shift += back;
            let is_allowed = sweep + back.length() <= spare && rule.allows(&transform.rotation);
            (fits.all() && is_allowed).then(|| {
                self.extremes = extremes;
                (transform, bounds.moved(back))
            })
        })
    }

    fn transform_after(&self, body: &Body, axis: Vec3, angle: f64) -> Transform {
        let step = match self.is_upright {
            true => Mat3::from_rotation_z(angle * axis.z),
            false => Mat3::from_axis_angle(axis, angle),
        };
        let middle = body.mesh.bounds().middle();
        let rotation = step * body.transform.rotation;
        let shift = body.transform.shift + body.transform.rotation * middle - rotation * middle;
        Transform { rotation, shift }
    }
}

/// The lowest and the highest vertex along each axis, from the middle of the mesh's box.
fn extremes(body: &Body, transform: &Transform) -> [[Vec3; 2]; 3] {
    let middle = body.mesh.bounds().middle();
    let mut extremes = [[Vec3::INFINITY, Vec3::NEG_INFINITY]; 3];
    for point in body.mesh.points().map(|point| transform.rotation * (point - middle)) {
        for (axis, [low, high]) in extremes.iter_mut().enumerate() {
            if point[axis] < low[axis] {
                *low = point;
            }
            if point[axis] > high[axis] {
                *high = point;
            }
        }
    }
    extremes
}
