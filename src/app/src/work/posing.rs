//! Copies that are moved and turned by hand, and what the rules of orientation make of them.

use super::{Document, Instance, InstanceId, PartId};
use bevy::math::{DMat3, DQuat, DVec3};
use std::collections::{BTreeSet, HashMap, HashSet};
use voxnest_engine::{Bounds, Job, Mode, Part, Placement, Side, Transform};
use voxnest_formats::workflow;

pub(crate) fn middle(bounds: &Bounds) -> DVec3 {
    DVec3::from(bounds.min).midpoint(bounds.max.into())
}

/// Without the shift.
pub(crate) fn rotation_of(pose: &Transform) -> DMat3 {
    let [x, y, z, _] = pose.rows().map(|[x, y, z, _]| [x, y, z]);
    DMat3::from_cols_array_2d(&[x, y, z]).transpose()
}

/// The pose's turn, followed by the least that makes this direction of the mesh point down.
fn facing_down(pose: &Transform, normal: DVec3) -> Transform {
    let turn = rotation_of(pose);
    let tip = DQuat::from_rotation_arc((turn * normal).normalize(), DVec3::NEG_Z);
    let rows = (DMat3::from_quat(tip) * turn).transpose().to_cols_array_2d();
    let rigid = Transform::from_rows(rows.map(|[x, y, z]| [x, y, z, 0.])).unwrap_or(*pose);
    // By way of its angles, quarter turns are exact.
    Transform::rotation(rigid.angles())
}

impl Document {
    /// What a cage holds moves with it.
    pub(super) fn place(&mut self, poses: &HashMap<InstanceId, Transform>) -> Result<(), String> {
        self.check_unlocked(|copy| poses.contains_key(&copy.id))?;
        let old: HashMap<InstanceId, Transform> =
            self.layout.copies().map(|copy| (copy.id, copy.transform)).collect();
        let mut builds = std::mem::take(&mut self.layout.builds);
        for copy in builds.iter_mut().flatten() {
            let carried = copy.cage.and_then(|cage| {
                Some(copy.transform.then(&old.get(&cage)?.inverse()).then(poses.get(&cage)?))
            });
            if let Some(pose) = carried.or(poses.get(&copy.id).copied()) {
                self.put(copy, pose);
                self.moved.push(copy.id);
            }
        }
        self.layout.builds = builds;
        Ok(())
    }

    /// A hand may overrule a default, but not a stated rule. A copy that is only moved stays exempt.
    fn put(&self, copy: &mut Instance, mut pose: Transform) {
        let Part { mesh, sink, .. } = self.layout.part(&self.job, copy.part);
        if self.job.mode() != Mode::Stack {
            let above = mesh.bounds_at(&pose).min[2] + sink.unwrap_or(0.);
            pose = pose.then(&Transform::translation([0., 0., -above]));
        }
        if !rotation_of(&pose).abs_diff_eq(rotation_of(&copy.transform), 1e-9) {
            copy.exempt = workflow::needs_exemption(&self.job, &Placement::new(copy.part, pose));
        }
        copy.transform = pose;
        copy.bounds = mesh.bounds_at(&pose);
    }

    /// Gives each copy of a part another turn, with its middle where it was.
    pub(super) fn turn_copies(
        &mut self,
        part: usize,
        turn: impl Fn(&Transform) -> Transform,
    ) -> Result<(), String> {
        let mesh = &self.job.parts[part].mesh;
        let in_place = |copy: &Instance| {
            let turned = turn(&copy.transform);
            let back = middle(&copy.bounds) - middle(&mesh.bounds_at(&turned));
            (copy.id, turned.then(&Transform::translation(back.into())))
        };
        let poses = self.layout.copies().filter(|copy| copy.part == part).map(in_place).collect();
        self.place(&poses)
    }

    /// The face stays down in later runs, since it becomes the bottom of the start pose.
    pub(super) fn lay_on(&mut self, id: PartId, normal: [f64; 3]) -> Result<(), String> {
        let Some(index) = self.index_of(id) else { return Ok(()) };
        let mode = self.job.mode();
        let part = &mut self.job.parts[index];
        part.start = Some(facing_down(&part.start_pose(), normal.into()));
        part.sink = None;
        part.lay_flat = (mode == Mode::Plate).then_some(false);
        part.up = (mode == Mode::Stack).then_some(Side::PlusZ);
        self.turn_copies(index, |pose| facing_down(pose, normal.into()))?;
        let copies = self.layout.builds.iter_mut().flatten();
        copies.filter(|copy| copy.part == index).for_each(|copy| copy.exempt = false);
        Ok(())
    }

    /// An exemption or a pin was given under the `old` rules of orientation, and does not overrule
    /// new ones. Returns a warning if pins are gone.
    pub(super) fn hold_to_new_rules(&mut self, old: &Job) -> Vec<String> {
        let job = &self.job;
        let mut unpinned = HashSet::new();
        let mut names = BTreeSet::new();
        for copy in self.layout.builds.iter_mut().flatten().filter(|it| it.exempt || it.pinned) {
            if copy.part >= job.parts.len() || !has_new_rule(old, job, copy.part) {
                continue;
            }
            let placement = Placement::new(copy.part, copy.transform);
            copy.exempt &= job.mode() == old.mode() && workflow::needs_exemption(job, &placement);
            if copy.pinned && !copy.exempt && !job.allows_rotation(&placement) {
                unpinned.insert(copy.unit());
                names.insert(job.parts[copy.part].name.as_str());
            }
        }
        let copies = self.layout.builds.iter_mut().flatten();
        for copy in copies.filter(|copy| unpinned.contains(&copy.unit())) {
            copy.pinned = false;
            copy.locked = false;
        }
        let names = Vec::from_iter(names).join(", ");
        let warning = format!(
            "{names}: no longer pinned, since the new rules do not allow the way it is turned."
        );
        Vec::from_iter((!unpinned.is_empty()).then_some(warning))
    }
}

fn has_new_rule(old: &Job, new: &Job, part: usize) -> bool {
    let [old, new] = [old, new].map(|job| {
        let own = &job.parts[part];
        let rotations = own.rotations.as_ref().or(job.rotations.as_ref());
        let lays_flat = own.lay_flat.unwrap_or(job.plate().lay_flat);
        let tilt = own.tilt.or(job.powder().tilt);
        (job.mode(), lays_flat, rotations, tilt, own.up, own.start, &own.cage)
    });
    old != new
}
