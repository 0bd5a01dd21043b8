//! One change: a guest part picks a box, the parts in it come out, and all go back in anew.

use super::{Change, Proposal, RuinRecreate};
use crate::geometry::voxel::Block;
use crate::grid::{Berth, Yard};
use crate::search::items::below;
use fastrand::Rng;

pub(super) const EVERYWHERE: Block = Block { min: [0; 3], max: [u32::MAX / 2; 3] };
/// How often the guest is a waiting part.
const WAITING_GUESTS: f64 = 0.6;
/// The most berths that are drawn for a waiting guest and for a placed one. The emptiest is its box.
const MOST_DRAWS: (f64, f64) = (2000., 10.);
/// The most parts that come out, and how many times the guest's size they may add to it.
const MOST_OUT: usize = 10;
const MOST_EXTRA_BULK: f64 = 1.5;
/// Other waiting parts that are offered the hole.
const BYSTANDERS: usize = 4;
/// In typical parts: how far around the hole places are sought, and the noise on a pose's score.
const REACH: f64 = 0.35;
const NOISE: f64 = 0.1;
/// The share of poses that are passed over, which makes trials quicker and more varied.
const SKIPPED: f64 = 0.25;
/// Parts go back in by size, each multiplied by up to one more than this.
const BLUR: f64 = 1.5;
/// What a part costs at the ceiling, over what it costs waiting.
const WEIGHT: f64 = 0.25;
/// The loss, in typical parts left waiting, that is accepted one time in three.
const HEAT: f64 = 0.01;
/// The same at the open surface, as the share of its size by which a typical part may rise.
const SURFACE_HEAT: f64 = 0.02;
/// In typical parts: how much lower a part may hope to end, and how far a box strays from its host.
const FALL: f64 = 0.5;
const STRAY: f64 = 0.5;

impl RuinRecreate<'_> {
    pub(super) fn anywhere(&self, yard: &mut Yard, copy: usize) -> Option<Proposal> {
        let berth = yard.best(copy, (&EVERYWHERE, self.ceiling), &self.weights, || 0.)?;
        Some(Proposal { change: vec![(copy, [None, Some(berth)])], gain: self.sizes[copy] })
    }

    /// A change that is worth making. The yard ends as it was.
    pub(super) fn trial(
        &self,
        yard: &mut Yard,
        waiting: &[usize],
        random: &mut Rng,
    ) -> Option<Proposal> {
        let (berths, typical) = (self.yard.berths(), self.prepared.frame.typical);
        let (guest, hole) = if self.focus.is_empty() {
            self.pick_anywhere(yard, waiting, random)?
        } else {
            self.pick_in_focus(random)?
        };
        let mut out = self.parts_in(&hole, guest, random);
        let hole = out
            .iter()
            .filter_map(|&copy| self.extent(copy, berths[copy]))
            .fold(hole, |a, b| a.joined(&b));
        let regions = [Some(hole), self.extent(guest, berths[guest])].into_iter().flatten();
        let mut regions: Vec<Block> =
            regions.map(|region| region.grown((typical * REACH) as u32)).collect();
        if random.bool() {
            regions.sort_by_key(|region| region.min[2]);
        }
        out.push(guest);
        out.extend((0..BYSTANDERS).filter_map(|_| waiting.get(below(waiting.len(), random))));
        out.sort_unstable();
        out.dedup();
        let rank = |&copy: &usize| {
            (self.sizes[copy] * self.urgency[copy] * (1. + BLUR * random.f64()), copy)
        };
        let mut order: Vec<(f64, usize)> = out.iter().map(rank).collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        let order: Vec<usize> = order.into_iter().map(|(_, copy)| copy).collect();
        self.put_back(yard, &order, &regions, random)
    }

    /// Takes the copies out, and puts each in turn at its best place in the first region with room.
    fn put_back(
        &self,
        yard: &mut Yard,
        order: &[usize],
        regions: &[Block],
        random: &mut Rng,
    ) -> Option<Proposal> {
        let berths = self.yard.berths();
        // Each is judged among those before it, so that two neighbours' contact counts once.
        let mut costs = vec![0.; order.len()];
        for (cost, &copy) in costs.iter_mut().zip(order).rev() {
            yard.set(copy, None);
            *cost = self.cost(yard, copy, berths[copy]);
        }
        let heat = if self.focus.is_empty() {
            HEAT
        } else {
            SURFACE_HEAT * self.prepared.frame.typical * self.per_layer()
        };
        let least = heat * (1. - random.f64()).ln();
        let typical = self.prepared.frame.typical;
        let noise = typical * NOISE * random.f64();
        // The most that a copy is expected to gain.
        let fall = FALL * typical * self.per_layer();
        let hope =
            |(&copy, &cost): (&usize, &f64)| berths[copy].map_or(cost, |_| fall * self.sizes[copy]);
        let (mut gain, mut change) = (0., Change::new());
        for (turn, &copy) in order.iter().enumerate() {
            if gain + order.iter().zip(&costs).skip(turn).map(hope).sum::<f64>() < least {
                gain = f64::NEG_INFINITY;
            } else {
                let berth = regions.iter().find_map(|region| {
                    yard.best(copy, (region, self.ceiling), &self.weights, || {
                        if random.f64() < SKIPPED { f64::INFINITY } else { noise * random.f64() }
                    })
                });
                gain += costs[turn] - self.cost(yard, copy, berth);
                yard.set(copy, berth);
                if berth.is_none() && !self.focus.is_empty() {
                    gain = f64::NEG_INFINITY;
                }
            }
            change.push((copy, [berths[copy], yard.berths()[copy]]));
        }
        change.retain(|(_, [before, after])| before != after);
        change.iter().for_each(|&(copy, _)| yard.set(copy, None));
        change.iter().for_each(|&(copy, [before, _])| yard.set(copy, before));
        (gain > least && !change.is_empty()).then_some(Proposal { change, gain })
    }

    fn per_layer(&self) -> f64 {
        WEIGHT * self.prepared.frame.cell / self.ceiling
    }

    /// In typical parts left waiting. The copy is not in the yard.
    fn cost(&self, yard: &mut Yard, copy: usize, berth: Option<Berth>) -> f64 {
        let placed = |berth| self.per_layer() * yard.score(copy, berth, &self.weights);
        self.sizes[copy] * berth.map_or(self.urgency[copy], placed)
    }

    /// A guest, mostly a waiting or a large one, and a box for it where it overlaps little.
    fn pick_anywhere(
        &self,
        yard: &mut Yard,
        waiting: &[usize],
        random: &mut Rng,
    ) -> Option<(usize, Block)> {
        let guest = if !waiting.is_empty() && random.f64() < WAITING_GUESTS {
            waiting[below(waiting.len(), random)]
        } else {
            let picks = [(); 3].map(|()| below(self.parts.len(), random));
            picks.into_iter().max_by_key(|&copy| self.sizes[copy].to_bits())?
        };
        let most = if self.yard.berths()[guest].is_none() { MOST_DRAWS.0 } else { MOST_DRAWS.1 };
        let draws = most.powf(0.5 + 0.5 * random.f64()) as usize;
        let berths = (0..draws).filter_map(|_| self.random_berth(guest, random));
        Some((guest, self.extent(guest, yard.emptiest(guest, berths))?))
    }

    /// A guest from the focus, and a box near another part of it.
    fn pick_in_focus(&self, random: &mut Rng) -> Option<(usize, Block)> {
        let [guest, host] = [(); 2].map(|()| self.focus[below(self.focus.len(), random)]);
        let (frame, mut hole) =
            (&self.prepared.frame, self.extent(host, self.yard.berths()[host])?);
        let by = (frame.typical * STRAY) as u32;
        for axis in (0..3).filter(|&axis| frame.size[axis] > 1) {
            let step = random.u32(0..=2 * by);
            hole.min[axis] = (hole.min[axis] + step).saturating_sub(by);
            hole.max[axis] = (hole.max[axis] + step).saturating_sub(by).max(hole.min[axis] + 1);
        }
        Some((guest, hole))
    }

    fn extent(&self, copy: usize, berth: Option<Berth>) -> Option<Block> {
        let (pose, at) = berth?;
        let size = self.yard.pose(copy, pose).stencil.voxels.size();
        Some(Block { min: [0; 3], max: size.map(|n| n as u32) }.shifted(at.map(|n| n as u32)))
    }

    /// A random pose at a random place under the ceiling, free or not.
    fn random_berth(&self, copy: usize, random: &mut Rng) -> Option<Berth> {
        let (poses, frame) = (self.prepared.poses_of(self.parts[copy]), &self.prepared.frame);
        (0..8).find_map(|_| {
            let pose = below(poses.len(), random);
            let allowed = poses.get(pose)?.positions_in(&EVERYWHERE, self.ceiling, frame)?;
            // A little past the walls, so that the parts against them get their turn.
            let at = [0, 1, 2].map(|axis| {
                let (range, past) = (allowed.range(axis), frame.typical as usize / 4);
                range.start
                    + below(range.len() + 2 * past, random)
                        .saturating_sub(past)
                        .min(range.len() - 1)
            });
            Some((pose, at))
        })
    }

    /// The parts that are most in the way of the guest.
    fn parts_in(&self, hole: &Block, guest: usize, random: &mut Rng) -> Vec<usize> {
        let share = |(copy, berth): (usize, &Option<Berth>)| {
            let extent = self.extent(copy, *berth).filter(|_| copy != guest)?;
            let along = |axis: usize| {
                extent.max[axis]
                    .min(hole.max[axis])
                    .saturating_sub(extent.min[axis].max(hole.min[axis]))
            };
            let shared: f64 = (0..3).map(along).map(f64::from).product();
            (shared > 0.).then(|| (shared / extent.volume().min(hole.volume()), copy))
        };
        let mut inside: Vec<(f64, usize)> =
            self.yard.berths().iter().enumerate().filter_map(share).collect();
        inside.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut bulk = self.sizes[guest] * (1. + random.f64() * MOST_EXTRA_BULK);
        let is_needed = |&copy: &usize| {
            bulk -= self.sizes[copy];
            bulk + self.sizes[copy] > 0.
        };
        inside.into_iter().map(|(_, copy)| copy).take(MOST_OUT).take_while(is_needed).collect()
    }
}
