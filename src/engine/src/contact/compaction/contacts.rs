//! Finds the pairs of bodies that a step has to keep apart.

use super::super::body::Body;
use super::super::parting::Parting;
use super::super::planes::{SeparatingPlanes, StepLimits};
use super::Compaction;
use crate::geometry::{Bounds, Vec3};
use rayon::prelude::*;
use std::collections::BTreeMap;

impl Compaction<'_> {
    /// The pairs that are near each other or near a way out, with their planes of the last step.
    pub(super) fn find_contacts(&mut self, limits: StepLimits) {
        let key = |contact: &SeparatingPlanes| (contact.bodies, contact.pull().is_some());
        let mut known: BTreeMap<_, _> =
            self.contacts.drain(..).map(|it| (key(&it), it.planes)).collect();
        let margin = limits.travel + limits.cushion;
        let parting = if self.problem.job.mode().is_flat() { Parting::Level } else { Parting::Any };
        let bodies = &self.bodies;
        let with_earlier = |(second, b): (usize, &Body)| {
            let mut contacts = Vec::new();
            for (first, a) in bodies[..second].iter().enumerate() {
                let apart = a.separation(b);
                let gap = a.gap.zip(b.gap).map_or(0., |(a, b)| a.max(b));
                let clear_axes = apart.cmpge(Vec3::splat(gap + margin)).bitmask().count_ones();
                if (a.is_fixed && b.is_fixed) || clear_axes > 1 {
                    continue;
                }
                if clear_axes == 0 {
                    contacts.push(SeparatingPlanes::new([first, second], parting, gap));
                }
                contacts.extend(way_out(bodies, [first, second], margin));
            }
            contacts
        };
        self.contacts = bodies.par_iter().enumerate().flat_map_iter(with_earlier).collect();
        for contact in &mut self.contacts {
            contact.planes = known.remove(&key(contact)).unwrap_or_default();
        }
        self.work += 3 * self.bodies.len().pow(2) as u64;
    }
}

/// The planes that keep the way out of the earlier of two bodies clear, if the other is near it.
fn way_out(bodies: &[Body], mut pair: [usize; 2], margin: f64) -> Option<SeparatingPlanes> {
    pair.sort_by_key(|&body| bodies[body].removal_rank);
    let [leaving, staying] = pair.map(|body| &bodies[body]);
    let are_parts = leaving.gap.is_some() && staying.gap.is_some();
    let pull =
        leaving.exit.filter(|_| are_parts && leaving.removal_rank != staying.removal_rank)?;
    let far = leaving.bounds.moved(pull * 1e15);
    let way =
        Bounds::between(leaving.bounds.low().min(far.low()), leaving.bounds.high().max(far.high()));
    let is_near = way.separation(&staying.bounds).max_element() < margin;
    is_near.then(|| SeparatingPlanes::new(pair, Parting::Pulled(pull), 0.))
}
