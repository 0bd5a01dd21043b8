//! One step of large neighbourhood search: a box is chosen for one copy, the copies in it are
//! removed, and all are inserted anew.

use super::{Proposal, RuinRecreate};
use crate::geometry::voxel::Block;
use crate::grid::{EVERYWHERE, GridLayout, GridPlacement, Move};
use crate::random::below;
use fastrand::Rng;

/// A copy, and the box in which room is made for it.
struct Target {
    slot: usize,
    hole: Block,
}

impl RuinRecreate<'_> {
    pub(super) fn insertion(&self, draft: &mut GridLayout, slot: usize) -> Option<Proposal> {
        let member = &self.members[slot];
        let after = Some(draft.best_in(member.part, &EVERYWHERE, &self.weights, || 0.)?);
        Some(Proposal {
            moves: vec![Move { slot, before: None, after }],
            gain: member.size * member.penalty,
            is_insertion: true,
        })
    }

    /// A change that is worth making. The draft ends as it was.
    pub(super) fn trial(
        &self,
        draft: &mut GridLayout,
        waiting: &[usize],
        random: &mut Rng,
    ) -> Option<Proposal> {
        let tuning = &self.grid.tuning.ruin;
        let target = if self.focus.is_empty() {
            self.target_anywhere(draft, waiting, random)?
        } else {
            self.target_in_focus(random)?
        };
        let mut out = self.in_the_way(&target, random);
        let hole = out
            .iter()
            .filter_map(|&slot| self.extent_of(slot))
            .fold(target.hole, |a, b| a.joined(&b));
        let margin = (self.grid.frame.typical * tuning.neighbourhood) as u32;
        let mut regions: Vec<Block> = [hole]
            .into_iter()
            .chain(self.extent_of(target.slot))
            .map(|it| it.grown(margin))
            .collect();
        if random.bool() {
            regions.sort_by_key(|region| region.min[2]);
        }
        out.push(target.slot);
        out.extend(
            (0..tuning.extra_insertions).filter_map(|_| waiting.get(below(waiting.len(), random))),
        );
        self.put_back(draft, &self.in_order(out, random), &regions, random)
    }

    /// Roughly by what it costs to leave each waiting.
    fn in_order(&self, mut slots: Vec<usize>, random: &mut Rng) -> Vec<usize> {
        slots.sort_unstable();
        slots.dedup();
        let blur = self.grid.tuning.ruin.blur;
        let mut ranked: Vec<(f64, usize)> = slots
            .into_iter()
            .map(|slot| (self.cost_of_waiting(slot) * (1. + blur * random.f64()), slot))
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.into_iter().map(|(_, slot)| slot).collect()
    }

    /// Takes the copies out, and puts each in turn at its best place in the first region with room.
    fn put_back(
        &self,
        draft: &mut GridLayout,
        order: &[usize],
        regions: &[Block],
        random: &mut Rng,
    ) -> Option<Proposal> {
        let tuning = &self.grid.tuning.ruin;
        // Each is judged among those before it, so that two neighbours' contact counts once.
        let mut costs = vec![0.; order.len()];
        for (cost, &slot) in costs.iter_mut().zip(order).rev() {
            let copy = draft.take(slot);
            *cost = self.cost(draft, slot, copy);
        }
        let least = self.temperature() * (1. - random.f64()).ln();
        let noise = self.grid.frame.typical * tuning.noise * random.f64();
        let mut handicap =
            || if random.f64() < tuning.skipped { f64::INFINITY } else { noise * random.f64() };
        let mut gain = 0.;
        for (index, &slot) in order.iter().enumerate() {
            let hope: f64 = order
                .iter()
                .zip(&costs)
                .skip(index)
                .map(|(&slot, &cost)| self.hope(slot, cost))
                .sum();
            if gain + hope < least {
                gain = f64::NEG_INFINITY;
                break;
            }
            let member = &self.members[slot];
            let copy = regions.iter().find_map(|region| {
                draft.best_in(member.part, region, &self.weights, &mut handicap)
            });
            gain += costs[index] - self.cost(draft, slot, copy);
            match copy {
                Some(copy) => draft.put(slot, copy),
                None if member.must_stay || !self.focus.is_empty() => gain = f64::NEG_INFINITY,
                None => {}
            }
        }
        let moves = order.iter().map(|&slot| Move {
            slot,
            before: self.layout.get(slot),
            after: draft.get(slot),
        });
        let moves: Vec<Move> = moves.filter(|it| it.before != it.after).collect();
        draft.undo(&moves);
        (gain > least && !moves.is_empty()).then_some(Proposal { moves, gain, is_insertion: false })
    }

    /// The loss that is accepted one time in three.
    fn temperature(&self) -> f64 {
        let tuning = &self.grid.tuning.ruin;
        if self.focus.is_empty() {
            tuning.temperature
        } else {
            tuning.surface_temperature * self.grid.frame.typical * self.cost_of_a_layer()
        }
    }

    /// The most that a copy which now has this cost is expected to gain.
    fn hope(&self, slot: usize, cost: f64) -> f64 {
        let fall = self.grid.tuning.ruin.fall * self.grid.frame.typical * self.cost_of_a_layer();
        self.layout.get(slot).map_or(cost, |_| fall * self.members[slot].size)
    }

    fn cost_of_a_layer(&self) -> f64 {
        self.grid.tuning.ruin.weight * self.grid.frame.cell / self.layout.ceiling
    }

    fn cost_of_waiting(&self, slot: usize) -> f64 {
        let member = &self.members[slot];
        member.size * member.penalty * member.penalty_factor
    }

    /// In typical parts left waiting. The copy is not in the draft.
    fn cost(&self, draft: &mut GridLayout, slot: usize, copy: Option<GridPlacement>) -> f64 {
        match copy {
            Some(copy) => {
                self.members[slot].size * self.cost_of_a_layer() * draft.score(&copy, &self.weights)
            }
            None => self.cost_of_waiting(slot),
        }
    }

    /// A copy, mostly a waiting or a large one, and a box for it where it overlaps little.
    fn target_anywhere(
        &self,
        draft: &mut GridLayout,
        waiting: &[usize],
        random: &mut Rng,
    ) -> Option<Target> {
        let tuning = &self.grid.tuning.ruin;
        let chosen = if !waiting.is_empty() && random.f64() < tuning.waiting_share {
            waiting[below(waiting.len(), random)]
        } else {
            let picks = [(); 3].map(|()| below(self.members.len(), random));
            let picks = picks.into_iter().filter(|&slot| slot < self.members.len());
            picks.max_by_key(|&slot| self.members[slot].size.to_bits())?
        };
        let most = if self.layout.get(chosen).is_none() {
            tuning.waiting_draws
        } else {
            tuning.placed_draws
        };
        let draws = most.powf(0.5 + 0.5 * random.f64()) as usize;
        let places = (0..draws).filter_map(|_| self.any_place(self.members[chosen].part, random));
        Some(Target { slot: chosen, hole: self.extent(&draft.emptiest(places)?) })
    }

    /// A copy from the focus, and a box near another part of it.
    fn target_in_focus(&self, random: &mut Rng) -> Option<Target> {
        let [chosen, neighbour] = [(); 2].map(|()| self.focus[below(self.focus.len(), random)]);
        let frame = &self.grid.frame;
        let mut hole = self.extent_of(neighbour)?;
        let by = (frame.typical * self.grid.tuning.ruin.stray) as u32;
        for axis in (0..3).filter(|&axis| frame.size[axis] > 1) {
            let step = random.u32(0..=2 * by);
            hole.min[axis] = (hole.min[axis] + step).saturating_sub(by);
            hole.max[axis] = (hole.max[axis] + step).saturating_sub(by).max(hole.min[axis] + 1);
        }
        Some(Target { slot: chosen, hole })
    }

    fn extent(&self, copy: &GridPlacement) -> Block {
        Block::at(copy.at, self.grid.pose(copy).size())
    }

    fn extent_of(&self, slot: usize) -> Option<Block> {
        self.layout.get(slot).map(|copy| self.extent(&copy))
    }

    /// A random pose at a random place under the ceiling, free or not.
    fn any_place(&self, part: usize, random: &mut Rng) -> Option<GridPlacement> {
        const MOST_DRAWS: usize = 8;
        let poses = self.grid.poses_of(part);
        // A little past the walls, so that the parts against them get their chance.
        let past = self.grid.frame.typical as usize / 4;
        (0..MOST_DRAWS).find_map(|_| {
            let pose = below(poses.len(), random);
            let allowed = poses.get(pose)?.positions_in(
                &EVERYWHERE,
                self.layout.ceiling,
                &self.grid.frame,
            )?;
            let at = [0, 1, 2].map(|axis| {
                let range = allowed.range(axis);
                range.start
                    + below(range.len() + 2 * past, random)
                        .saturating_sub(past)
                        .min(range.len() - 1)
            });
            Some(GridPlacement { part, pose, at })
        })
    }

    /// The copies that are most in the way of the target.
    fn in_the_way(&self, target: &Target, random: &mut Rng) -> Vec<usize> {
        let tuning = &self.grid.tuning.ruin;
        let share = |slot: usize| {
            let extent = self.extent_of(slot).filter(|_| slot != target.slot)?;
            let shared = extent.shared_with(&target.hole)?.volume();
            Some((shared / extent.volume().min(target.hole.volume()), slot))
        };
        let mut inside: Vec<(f64, usize)> = (0..self.layout.len()).filter_map(share).collect();
        inside.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut wanted =
            self.members[target.slot].size * (1. + random.f64() * tuning.most_extra_bulk);
        let mut out = Vec::new();
        for (_, slot) in inside.into_iter().take(tuning.most_out) {
            if wanted > 0. {
                out.push(slot);
                wanted -= self.members[slot].size;
            }
        }
        out
    }
}
