//! How a part may be turned. Rotations here go from the mesh's axes to the build's.

use super::tilt::Tilt;
use super::{Job, Mode, PackError, Part, Placement};
use crate::geometry::{Freedom, Mat3, Rotations, Side, Transform, Vec3};

/// With more distinct parts than this, tilting them by eighths costs more time than it saves height.
const GENEROUS_PARTS: usize = 12;
/// How far the entries of two turns may differ, as after a trip through a file.
const SAME_ROTATION: f64 = 1e-4;

pub(crate) struct OrientationRule<'a> {
    job: &'a Job,
    part: &'a Part,
}

impl<'a> OrientationRule<'a> {
    pub fn of(job: &'a Job, part: &'a Part) -> Self {
        Self { job, part }
    }

    /// The set that the part or the job asks for.
    pub fn stated(&self) -> Option<&'a Rotations> {
        self.part.rotations.as_ref().or(self.job.rotations.as_ref())
    }

    pub fn is_free(&self) -> bool {
        self.stated() == Some(&Rotations::Free)
    }

    /// The side that faces up where no set says otherwise.
    pub fn upright_side(&self) -> Option<Side> {
        self.part.up.or(self.job.mode().is_flat().then_some(Side::PlusZ))
    }

    /// Where no set is stated, the default one is only where the search looks. A copy then needs
    /// no more than its side up. The tilt is not asked about, since it needs the whole mesh.
    pub fn allows(&self, rotation: &Mat3) -> bool {
        if self.stated().is_some() {
            self.has_in_its_set(rotation)
        } else {
            self.is_upright(rotation)
        }
    }

    fn has_in_its_set(&self, rotation: &Mat3) -> bool {
        if self.is_free() || self.job.lays_flat(self.part) {
            return self.is_upright(rotation);
        }
        self.members().iter().any(|member| member.abs_diff_eq(*rotation, SAME_ROTATION))
    }

    fn is_upright(&self, rotation: &Mat3) -> bool {
        let from_start = *rotation * self.part.start_pose().rotation.inverse();
        let is_up = |side: Side| (from_start * side.direction()).z > 1. - 1e-6;
        // Whoever asks for the best face has left the choice of a face open.
        self.job.lays_flat(self.part) || self.upright_side().is_none_or(is_up)
    }

    /// The turns that a search tries. The rule allows each, and each keeps the tilt.
    pub fn candidates(&self) -> Result<Vec<Mat3>, PackError> {
        let mut rotations = self.untilted_candidates()?;
        let Some(tilt) = Tilt::of(self.job, self.part) else { return Ok(rotations) };
        let may_tip = self.upright_side().is_none() && (self.stated().is_none() || self.is_free());
        let tipped = may_tip.then(|| tilt.tipped(rotations[0], self.job.room().extent()));
        rotations.retain(|rotation| tilt.allows(rotation));
        for rotation in tipped.into_iter().flatten() {
            if !rotations.iter().any(|known| known.abs_diff_eq(rotation, 1e-9)) {
                rotations.push(rotation);
            }
        }
        if rotations.is_empty() {
            let (cause, cure) = match self.part.up {
                _ if may_tip => ("in no orientation".into(), "lower the tilt"),
                Some(side) => (format!("never with its {side} side up"), "drop its `up` side"),
                None => (format!("in none of its rotations ({})", self.set()), "allow `free` ones"),
            };
            return Err(PackError::Conflict(format!(
                "{}: {cause} are its large flat faces all {}° from level; {cure}, \
                 or put 0 in its `tilt` column",
                self.part.name, tilt.degrees
            )));
        }
        Ok(rotations)
    }

    fn untilted_candidates(&self) -> Result<Vec<Mat3>, PackError> {
        if self.is_free() || self.is_shrunk_out() {
            let side = self.upright_side();
            let stand = Rotations::None.rotations_with_up(side.unwrap_or(Side::PlusZ))[0];
            let freedom = Freedom {
                upright: side.is_some(),
                generous: side.is_some() || self.job.parts.len() <= GENEROUS_PARTS,
                room: self.job.room().extent(),
            };
            return Ok(freedom.rotations(&self.part.mesh, stand * self.part.start_pose().rotation));
        }
        let members = self.members();
        if members.is_empty() || !members.iter().all(Mat3::is_finite) {
            return Err(PackError::Conflict(format!(
                "{}: none of its rotations ({}) has its {} side up; \
                 add one that has, or drop one of the two rules",
                self.part.name,
                self.set(),
                self.part.up.unwrap_or(Side::PlusZ)
            )));
        }
        Ok(members)
    }

    /// Whether only the shrinkage keeps the default set out. Nobody asked for that set, so such a
    /// part may lie at a slant.
    fn is_shrunk_out(&self) -> bool {
        if self.job.machine.shrinkage.is_none()
            || self.stated().is_some()
            || self.job.mode().is_flat()
        {
            return false;
        }
        let fits = |room: Vec3| {
            let mut rotations = self.members().into_iter().map(Transform::turned);
            rotations.any(|rotation| {
                self.part.mesh.bounds_at(&rotation).extent().cmple(room * (1. + 1e-6)).all()
            })
        };
        !fits(self.job.room().extent()) && fits(self.job.machine.volume.size().into())
    }

    fn set(&self) -> &'a Rotations {
        let default = if self.job.mode().is_flat() { &Rotations::Z } else { &Rotations::All };
        self.stated().unwrap_or(default)
    }

    /// Of a set that is not free.
    fn members(&self) -> Vec<Mat3> {
        let set = self.set();
        let is_listed = matches!(set, Rotations::Listed(_));
        let lies_flat = |rotation: &Mat3| rotation.z_axis.z.abs() > 1. - 1e-9;
        let rotations = match (self.part.up, self.job.mode()) {
            (Some(side), _) => set.rotations_with_up(side),
            (None, Mode::Plate) if !is_listed => set.rotations_with_up(Side::PlusZ),
            (None, Mode::Sheet) => set.rotations().into_iter().filter(lies_flat).collect(),
            _ => set.rotations(),
        };
        rotations.into_iter().map(|rotation| rotation * self.part.start_pose().rotation).collect()
    }
}

impl Job {
    /// Whether the copy is turned as its part's set of rotations allows: the stated one, or else
    /// the mode's default. It must keep the tilt too.
    pub fn allows_rotation(&self, copy: &Placement) -> bool {
        let Some(part) = self.parts.get(copy.part) else { return false };
        let rule = OrientationRule::of(self, part);
        let rotation = &copy.transform.rotation;
        match Tilt::of(self, part) {
            Some(tilt) => rule.allows(rotation) && tilt.allows(rotation),
            None => rule.has_in_its_set(rotation),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{random_mesh, random_rotation};
    use crate::{Volume, samples};

    #[test]
    fn a_rod_fits_only_where_it_may_stand_up() {
        let rod = Part::new("rod", samples::cuboid([80., 5., 5.]));
        let mut job = Job::new(vec![rod], Volume::cuboid(50., 50., 100.));
        let standing = Placement::new(0, Transform::rotation([0., 90., 0.]));
        assert!(!job.is_too_large(&job.parts[0]) && job.allows_rotation(&standing));
        for rotations in [Rotations::All, Rotations::Free] {
            job.rotations = Some(rotations);
            job.parts[0].up = Some(Side::PlusZ);
            assert!(job.is_too_large(&job.parts[0]) && !job.allows_rotation(&standing));
            assert!(job.allows_rotation(&Placement::new(0, Transform::rotation([0., 0., 90.]))));
        }
    }

    #[test]
    fn every_candidate_is_allowed_and_free_includes_the_files_pose() {
        let random = &mut fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let mut part = Part::new("part", random_mesh(random));
            part.frame = random_rotation(random);
            part.start = random.bool().then(|| random_rotation(random));
            part.up = random.choice(Side::ALL).filter(|_| random.bool());
            let sets = ["none", "2", "z", "8", "6", "12", "24", "free", "unset"];
            part.rotations = random.choice(sets).unwrap().parse().ok();
            let mut job = Job::new(vec![part], Volume::cuboid(30., 30., 30.));
            job.machine.process =
                crate::Process::new(random.choice([Mode::Stack, Mode::Plate]).unwrap());
            let rule = OrientationRule::of(&job, &job.parts[0]);
            let candidates = rule.candidates().unwrap();
            assert!(candidates.iter().all(|rotation| rule.allows(rotation)));
            if rule.is_free() {
                let fixed = Part { rotations: Some(Rotations::None), ..job.parts[0].clone() };
                let only = OrientationRule::of(&job, &fixed).candidates().unwrap()[0];
                assert!(candidates.iter().any(|rotation| rotation.abs_diff_eq(only, 1e-9)));
            }
        }
    }
}
