//! Builds from the floor up, and rearranges the latest parts after each arrival.
//!
//! Deep in a build, a part can only move if another makes exactly enough room. At the open surface
//! every arrangement is possible, so far more changes succeed, and what is buried later is denser.

use super::RuinRecreate;
use super::trial::EVERYWHERE;
use crate::Reason;
use crate::grid::GridPlacement;
use crate::grid::Prepared;
use crate::search::Clock;
use crate::search::items::{Items, size};
use crate::search::plan::{Decoder, Plan};
use fastrand::Rng;

/// A part's share of the time is its size to this power: small parts matter less.
const TAPER: f64 = 0.7;
/// How many layers of typical parts are rearranged.
const LAYERS: f64 = 1.;
/// How much more a part weighs above the goal.
const OVERSHOOT: f64 = 3.;
const FEWEST_IN_FOCUS: usize = 6;

pub(crate) struct IncrementalFill<'a> {
    pub prepared: &'a Prepared<'a>,
    /// Without sets, which cannot be placed one part at a time.
    pub items: &'a Items,
    /// How many builds are expected, and the height in mm that is hoped for in the last.
    pub builds: usize,
    pub goal: f64,
}

impl IncrementalFill<'_> {
    /// Packs everything by the time the clock's use is `until`. `None` if the clock stops it.
    pub fn run(&self, until: f64, random: &mut Rng, clock: &mut Clock) -> Option<Plan> {
        let (job, order) = (self.prepared.job, self.items.largest_first(|_| 1.));
        let part = |step: usize| self.items.units[order[step].unit].parts[0];
        let mut pending: Vec<usize> = (0..order.len()).collect();
        let mut builds = Vec::<Vec<GridPlacement>>::new();
        while !pending.is_empty() && Some(builds.len()) != job.max_builds {
            let parts: Vec<usize> = pending.iter().map(|&step| part(step)).collect();
            let mut spots = self.fill(builds.len(), &parts, until, random.u64(..), clock)?;
            if spots.is_empty() && (!builds.is_empty() || job.pins.is_empty()) {
                break;
            }
            spots.iter_mut().for_each(|spot| spot.step = pending[spot.step]);
            pending.retain(|step| spots.binary_search_by_key(step, |spot| spot.step).is_err());
            builds.push(spots);
        }
        let reason = (Some(builds.len()) == job.max_builds).then_some(Reason::NoRoom);
        Some(Decoder::conclude((self.prepared, self.items), order, builds, &pending, reason))
    }

    /// The steps of the spots are indices into `parts`.
    fn fill(
        &self,
        build: usize,
        parts: &[usize],
        until: f64,
        seed: u64,
        clock: &mut Clock,
    ) -> Option<Vec<GridPlacement>> {
        let (prepared, frame) = (self.prepared, &self.prepared.frame);
        let pins = prepared.pins_of(build);
        let roof = frame.room.max[2];
        let goal = if build + 1 >= self.builds { self.goal.min(roof) } else { roof };
        let mut refill = RuinRecreate::new(prepared, pins, &[], parts, roof.min(1.3 * goal), seed);
        (refill.weights.goal, refill.weights.overshoot) = (goal, OVERSHOOT);
        let across = frame.typical.powi(if frame.flat { 1 } else { 2 });
        let in_focus = (LAYERS * (frame.size[0] * frame.size[1]) as f64 / across) as usize;

        let weights: Vec<f64> =
            parts.iter().map(|&part| size(prepared, part).powf(TAPER)).collect();
        let mut due = clock.used();
        let pace = (until - due) / weights.iter().sum::<f64>();
        let (mut kind, mut floor) = (None, Some(0));
        for (copy, &part) in parts.iter().enumerate() {
            if kind.replace(prepared.catalog.kind_of[part]) != kind {
                floor = Some(0);
            }
            let Some(from) = floor else { continue };
            let layer = refill.land_anyhow(copy, from);
            clock.spend(std::mem::take(&mut refill.yard.work));
            // Later changes may open some room below where this copy found none.
            floor = layer.map(|layer| layer.saturating_sub(frame.typical as usize));
            if layer.is_some() {
                refill.focus.push(copy);
                let oldest = refill.focus.len().saturating_sub(in_focus.max(FEWEST_IN_FOCUS));
                refill.focus.drain(..oldest);
                due += pace * weights[copy];
                while clock.is_running() && clock.used() < due {
                    refill.round(clock);
                }
            }
            if !clock.is_running() {
                return None;
            }
        }
        Some(refill.spots())
    }
}

impl RuinRecreate<'_> {
    /// Puts a copy in at its lowest place from the layer `floor` up, and tells the layer.
    pub(super) fn land(&mut self, copy: usize, floor: usize) -> Option<usize> {
        let mut region = EVERYWHERE;
        region.min[2] = floor as u32;
        loop {
            let berth = self.yard.best(copy, (&region, self.ceiling), &self.weights, || 0.)?;
            if self.apply(&vec![(copy, [None, Some(berth)])]) {
                return Some(berth.1[2]);
            }
            // That place would lock the build.
            region.min[2] = (berth.1[2] + 1 + self.prepared.frame.typical as usize / 16) as u32;
        }
    }

    /// The same with the ceiling raised as far as the copy needs. Only the layers below it take memory.
    fn land_anyhow(&mut self, copy: usize, floor: usize) -> Option<usize> {
        let (poses, roof) =
            (self.prepared.poses_of(self.parts[copy]), self.prepared.frame.room.max[2]);
        let longest = poses.iter().map(|pose| pose.top).reduce(f64::max)?;
        loop {
            let layer = self.land(copy, floor);
            if layer.is_some() || self.ceiling >= roof {
                return layer;
            }
            self.ceiling = roof.min(1.1 * self.ceiling + longest);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::Catalog;
    use crate::search::greedy;
    use crate::{Budget, Options, Packing, samples, verify};

    #[test]
    fn a_deposit_keeps_every_copy_and_beats_the_greedy_pass_in_one_build_or_several() {
        for roof in [900., 45.] {
            let (mut job, options) = (samples::job(), Options::default());
            job.volume = crate::Volume::cuboid(100., 100., roof);
            let catalog = Catalog::new(&job, job.parts.len(), Vec::new()).unwrap();
            let prepared = &Prepared::new(&job, &catalog, 1.5, &options, &()).unwrap();
            let start = greedy(prepared, &options, &());
            let (items, builds) = (&start.items, start.plan.builds.len());
            assert_eq!(builds > 1, roof < 100.);
            let goal = 0.9 * start.outcome.builds[builds - 1].height(&job);
            let clock = &mut Clock::new(Some(Budget::Effort(100)), &());
            let deposit = IncrementalFill { prepared, items, builds, goal };
            let plan = deposit.run(0.9, &mut Rng::with_seed(0), clock).unwrap();
            assert!(plan.cost < start.plan.cost, "{:?} {:?}", plan.cost, start.plan.cost);
            let outcome = plan.outcome(prepared, items);
            verify(Packing {
                unplaced: outcome.unplaced,
                ..Packing::new(job.clone(), outcome.builds)
            })
            .unwrap();
        }
    }
}
