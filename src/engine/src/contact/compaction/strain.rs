//! From a step's forces to the rotations that follow it.

use super::super::planes::StepLimits;
use super::super::solver::{Link, pulls};
use super::rotation::{Spinner, Strain};
use super::{Compaction, RimCorner, kick};
use crate::geometry::Vec3;
use rayon::prelude::*;

impl Compaction<'_> {
    /// The torque and the outer force on each body, from the solver's answer.
    pub(super) fn strains(
        &self,
        wanted: &[Vec3],
        links: &[Link],
        moves: &[Vec3],
        limits: StepLimits,
    ) -> Vec<Strain> {
        let pulls = pulls(wanted, links);
        let mut from_lid = vec![Vec3::ZERO; wanted.len()];
        for link in links.iter().filter(|link| link.b as usize == self.lid()) {
            from_lid[link.a as usize] -= link.normal * link.force;
        }
        let strain = |body: usize| {
            // A move that is cut short before a full stride has met a wall.
            let is_at_wall = moves[body].abs().cmplt(Vec3::splat(limits.travel / 2.));
            let from_walls = Vec3::select(is_at_wall, moves[body] - pulls[body], Vec3::ZERO);
            let outer_force = from_walls + from_lid[body];
            Strain { torque: Vec3::ZERO, outer_force, spare: limits.cushion / 2. }
        };
        let mut strains: Vec<Strain> = (0..self.bodies.len()).map(strain).collect();
        let torques: Vec<[Vec3; 2]> =
            self.contacts.par_iter().map(|contact| contact.torques(&self.bodies)).collect();
        for (contact, torques) in self.contacts.iter().zip(torques) {
            for (body, torque) in contact.bodies.into_iter().zip(torques) {
                strains[body].torque += torque;
            }
        }
        strains
    }

    /// Lowers each body's `spare` to the room that its contacts leave after the moves. Bodies with
    /// no plane between them have at least the cushion to spare.
    pub(super) fn find_spare_room(
        &self,
        strains: &mut [Strain],
        moves: &[Vec3],
        gaps: &[Link],
        rim: &[RimCorner],
    ) {
        let mut limit =
            |body: usize, spare: f64| strains[body].spare = strains[body].spare.min(spare);
        for link in gaps {
            let half = -link.shortfall(moves) / 2.;
            limit(link.a as usize, half);
            limit(link.b as usize, half);
        }
        for RimCorner { body, offset } in rim {
            limit(*body, self.radius() - (offset + moves[*body].with_z(0.)).length());
        }
    }

    pub(super) fn rotate(&mut self, strains: &[Strain], stride: f64) {
        let mut room = self.container.room;
        room.max[self.axis()] = self.height();
        for spinner in &mut self.spinners {
            let kick = kick(&mut self.random);
            spinner.update_spin(self.problem, &strains[spinner.body], stride, kick);
            self.work += 500 + 6 * self.bodies[spinner.body].mesh.vertices().len() as u64;
        }
        let rotated = |it: &mut Spinner| {
            it.rotated(self.problem, &self.bodies[it.body], strains[it.body].spare, &room)
        };
        let poses: Vec<_> = self.spinners.par_iter_mut().map(rotated).collect();
        for (spinner, pose) in self.spinners.iter().zip(poses) {
            if let Some((transform, bounds)) = pose {
                self.bodies[spinner.body].transform = transform;
                self.bodies[spinner.body].bounds = bounds;
            }
        }
    }
}
