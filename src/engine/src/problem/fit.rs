//! What a part's rules of rotation mean for one volume or one placed copy, and what did not fit.

use crate::grid::allowed_turns;
use crate::{Job, Mode, Part, Placement, Reason, Rotations, Side, Transform, Unplaced};

impl Job {
    /// Whether the part's box is too large for the volume's box in every allowed orientation.
    /// A part that passes may still miss a round bed, or meet a keep-out zone.
    pub fn is_too_large(&self, part: &Part) -> bool {
        let room = self.room().extent() * (1. + 1e-6);
        let fits = |turn| part.mesh.bounds_at(&Transform::turned(turn)).extent().cmple(room).all();
        allowed_turns(self, part).is_ok_and(|turns| !turns.into_iter().any(fits))
    }

    /// Whether the copy is turned as its part's rules allow. The verifier does not ask this,
    /// since whoever turns a copy by hand overrules them.
    pub fn allows_turn(&self, copy: &Placement) -> bool {
        let Some(part) = self.parts.get(copy.part) else { return false };
        if part.rotations.as_ref().or(self.rotations.as_ref()) == Some(&Rotations::Free) {
            let turn = copy.source_transform(self).turn;
            let up = part.up.or((self.mode != Mode::Stack).then_some(Side::PlusZ));
            return up.is_none_or(|side| (turn * side.direction()).z > 1. - 1e-6);
        }
        let turns = allowed_turns(self, part).unwrap_or_default();
        turns.iter().any(|turn| turn.abs_diff_eq(copy.transform.turn, 1e-4))
    }
}

impl Unplaced {
    /// Copies that were left over elsewhere, as in a saved job.
    pub fn new(part: usize, quantity: usize, reason: Reason) -> Self {
        Self { part, quantity, reason }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Volume, samples};

    #[test]
    fn a_rod_fits_only_where_it_may_stand_up() {
        let rod = Part::new("rod", samples::cuboid([80., 5., 5.]));
        let mut job = Job::new(vec![rod], Volume::cuboid(50., 50., 100.));
        let standing = Placement::new(0, Transform::rotation([0., 90., 0.]));
        assert!(!job.is_too_large(&job.parts[0]) && job.allows_turn(&standing));
        for rotations in [Rotations::All, Rotations::Free] {
            (job.rotations, job.parts[0].up) = (Some(rotations), Some(Side::PlusZ));
            assert!(job.is_too_large(&job.parts[0]) && !job.allows_turn(&standing));
            assert!(job.allows_turn(&Placement::new(0, Transform::rotation([0., 0., 90.]))));
        }
    }
}
