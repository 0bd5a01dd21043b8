//! One worker of the separation search. Each lowers the ceiling over its own copy of the layout.

use super::layout::Layout;
use super::mover::Mover;
use super::shapes::Item;
use crate::grid::Isa;
use crate::random::{below, shuffle};
use crate::tuning::SeparationTuning;

pub(super) struct Worker {
    tuning: SeparationTuning,
    /// Free of overlap.
    best: Layout,
    layout: Layout,
    ceiling: Option<f64>,
    mover: Mover,
    /// Of a typical part.
    size: f64,
    /// For each pair of items, what an overlap costs at the start. It grows with their sizes.
    base_weights: Vec<f32>,
    /// The same now. A pair's weight grows while it overlaps, and otherwise fades to its base.
    weights: Vec<f32>,
    /// The least overlap of this attempt, and of all attempts under this ceiling.
    attempt: Snapshot,
    record: Snapshot,
    /// Passes since the attempt's overlap fell.
    stale: usize,
    failures: usize,
    /// By what share the ceiling is lowered.
    leap: f64,
    must_come_apart: bool,
}

#[derive(Clone)]
struct Snapshot {
    overlap: f32,
    layout: Layout,
}

/// Two items that overlap, and what that costs.
struct Loss {
    pair: [usize; 2],
    cost: f32,
}

impl Worker {
    /// `is_bound` tells of each loose copy whether it must stay in its build.
    pub fn new(
        best: Layout,
        is_bound: &[bool],
        must_come_apart: bool,
        isa: Isa,
        seed: u64,
    ) -> Self {
        let tuning = best.shapes.tuning.clone();
        let loose: Vec<f32> = best.loose().map(|index| best.size_of(index)).collect();
        let size = loose.iter().map(|size| size * size).sum::<f32>() / loose.iter().sum::<f32>();
        let sizes = [vec![size; best.loose().start], loose].concat();
        let weights_of = |a| sizes.iter().map(move |b| f32::sqrt(a * b / (size * size)));
        let base_weights: Vec<f32> = sizes.iter().copied().flat_map(weights_of).collect();
        let none = Snapshot { overlap: f32::MAX, layout: best.clone() };
        Self {
            layout: best.clone(),
            attempt: none.clone(),
            record: none,
            mover: Mover::new(&best, size, is_bound, isa, seed),
            best,
            ceiling: None,
            size: size.into(),
            weights: base_weights.clone(),
            base_weights,
            stale: 0,
            failures: 0,
            leap: tuning.first_leap,
            must_come_apart,
            tuning,
        }
    }

    pub fn best(&self) -> &Layout {
        &self.best
    }

    /// Goes on from another worker's layout, if that is clearly lower.
    pub fn follow(&mut self, best: &Layout) {
        if best.height() < self.best.height() {
            self.best = best.clone();
            let near = self.leap / 2. * self.whole_height();
            self.ceiling.take_if(|ceiling| best.height() < *ceiling + near);
        }
    }

    pub fn run(
        &mut self,
        work: u64,
        progress: f64,
        is_running: &dyn Fn() -> bool,
        is_valid: &dyn Fn(&Layout) -> bool,
    ) -> u64 {
        self.leap = self.tuning.first_leap
            * (self.tuning.last_leap / self.tuning.first_leap).powf(progress);
        while self.mover.work < work && is_running() {
            if self.ceiling.is_none() && !self.lower_ceiling() {
                self.ceiling = None;
                break;
            }
            let overlap = self.pass();
            self.stale += 1;
            if overlap < self.attempt.overlap {
                if overlap < self.tuning.least_progress * self.attempt.overlap {
                    self.stale = 0;
                }
                self.attempt = Snapshot { overlap, layout: self.layout.clone() };
                if overlap < self.tuning.worth_settling * self.record.overlap.min(1e30) {
                    self.try_to_settle(is_valid);
                }
            }
            if self.ceiling.is_some() && (self.stale > self.tuning.patience || overlap == 0.) {
                self.start_over();
            }
        }
        std::mem::take(&mut self.mover.work).max(work)
    }

    fn try_to_settle(&mut self, is_valid: &dyn Fn(&Layout) -> bool) {
        let wanted = self.best.height() * (1. - self.tuning.least_gain);
        let Some(settled) = self.layout.settled(self.size, wanted, &mut self.mover.work) else {
            return;
        };
        self.mover.work += 20_000 * settled.items().len() as u64;
        let locked =
            if self.must_come_apart { settled.locked(&mut self.mover.work) } else { Vec::new() };
        if !locked.is_empty() {
            self.unlock(&settled, &locked);
        } else if is_valid(&settled) {
            self.follow(&settled);
        }
    }

    /// One of the smaller locked parts starts again somewhere else.
    fn unlock(&mut self, settled: &Layout, locked: &[usize]) {
        let [a, b] = [(); 2].map(|()| locked[below(locked.len(), &mut self.mover.random)]);
        let index = if settled.size_of(b) < settled.size_of(a) { b } else { a };
        let other = self.any_loose();
        self.move_to(index, Item { at: settled.items()[other].at, ..settled.items()[index] });
        self.attempt.overlap *= 2.;
        self.record.overlap = f32::MAX;
    }

    fn any_loose(&mut self) -> usize {
        let loose = self.layout.loose();
        loose.start + below(loose.len(), &mut self.mover.random)
    }

    /// Moves an item to this pose and place, or as near as the ceiling allows. False if it may not
    /// go into that build, or no pose fits there.
    fn move_to(&mut self, index: usize, item: Item) -> bool {
        let is_allowed = self.mover.may_leave_its_build(index)
            || self.layout.build_of(index) == self.layout.shapes.build_at(item.at);
        let confined = self.mover.confined(&self.layout, item).filter(|_| is_allowed);
        confined.map(|item| self.layout.set(index, item)).is_some()
    }

    /// Moves an item to a good place in an earlier build. False if it cannot go there.
    fn send_away(&mut self, index: usize) -> bool {
        let item = self.layout.items()[index];
        let shapes = self.layout.shapes.clone();
        let build = below(self.layout.last, &mut self.mover.random);
        let at = item.at + shapes.origin(build) - shapes.origin(self.layout.last);
        let is_moved = self.move_to(index, Item { at, ..item });
        if is_moved {
            self.relocate(index);
        }
        is_moved
    }

    fn relocate(&mut self, index: usize) {
        let count = self.layout.items().len();
        let item =
            self.mover.better_place(&self.layout, index, &self.weights[index * count..][..count]);
        self.layout.set(index, item);
    }

    /// How high an item is in its lowest pose.
    fn least_top(&self, index: usize) -> f64 {
        let shapes = &self.best.shapes;
        let poses = shapes.of_pose(self.best.items()[index].pose).poses.clone();
        let heights = poses.map(|pose| shapes.poses[pose].bounds.size()[shapes.axis]);
        shapes.room.min[shapes.axis] + heights.fold(f64::MAX, f64::min)
    }

    /// Cuts a slice out of the best layout's last build. False if some part is too tall for any
    /// lower ceiling, and cannot leave.
    fn lower_ceiling(&mut self) -> bool {
        let height = self.best.height();
        let axis = self.best.shapes.axis;
        let in_last: Vec<usize> = self.best.in_last().collect();
        let must_stay =
            |&&index: &&usize| self.best.last == 0 || !self.mover.may_leave_its_build(index);
        let least_tops = in_last.iter().filter(must_stay).map(|&index| self.least_top(index));
        let ceiling = least_tops.fold(height - self.leap * self.whole_height(), f64::max);
        self.mover.set_ceiling(&self.best, ceiling);
        self.layout = self.best.clone();
        self.begin_attempt();
        let cut = height * self.mover.random.f64();
        for index in in_last {
            let mut item = self.best.items()[index];
            if item.at[axis] > cut {
                item.at[axis] -= height - ceiling;
            }
            if !self.move_to(index, item) && !self.send_away(index) {
                return false;
            }
        }
        self.ceiling = Some(ceiling);
        self.record.overlap = f32::MAX;
        self.failures = 0;
        height > 0. && ceiling < height * (1. - self.tuning.least_gain)
    }

    /// The sum of the heights of all the builds.
    fn whole_height(&self) -> f64 {
        (0..self.best.last).map(|_| self.best.shapes.roof()).sum::<f64>() + self.best.height()
    }

    fn begin_attempt(&mut self) {
        self.attempt.overlap = f32::MAX;
        self.stale = 0;
        self.weights.copy_from_slice(&self.base_weights);
    }

    /// Moves each overlapping item once, and updates the weights. Returns the overlap that is left.
    fn pass(&mut self) -> f32 {
        let count = self.layout.items().len();
        let mut sequence: Vec<usize> = self.layout.loose().collect();
        shuffle(&mut sequence, &mut self.mover.random);
        for index in sequence {
            let mut overlaps = false;
            self.mover.overlaps(&self.layout, index, |_, _| overlaps = true);
            if overlaps {
                self.relocate(index);
            }
        }
        let mut losses: Vec<Loss> = Vec::new();
        for index in self.layout.loose() {
            self.mover.overlaps(&self.layout, index, |other, loss| {
                if other < index {
                    let cost = loss * self.base_weights[index * count + other];
                    losses.push(Loss { pair: [index, other], cost });
                }
            });
        }
        self.reweigh(&losses);
        losses.iter().map(|loss| loss.cost).sum()
    }

    fn reweigh(&mut self, losses: &[Loss]) {
        let SeparationTuning { fade, least_growth, most_growth, .. } = self.tuning;
        let count = self.layout.items().len();
        let worst = losses.iter().map(|loss| loss.cost).fold(0., f32::max);
        for (weight, base) in self.weights.iter_mut().zip(&self.base_weights) {
            *weight = base.max(*weight * fade);
        }
        for &Loss { pair: [a, b], cost } in losses {
            let growth = least_growth + (most_growth - least_growth) * cost / worst;
            let weight = (self.weights[a * count + b] / fade * growth).min(1e12);
            self.weights[a * count + b] = weight;
            self.weights[b * count + a] = weight;
        }
        self.mover.work += (count * count / 2) as u64 + 500;
    }

    /// Goes back to a layout of little overlap, and at times swaps two large parts in it.
    fn start_over(&mut self) {
        self.failures += 1;
        if self.attempt.overlap < self.record.overlap * self.tuning.worth_keeping
            || self.record.overlap == f32::MAX
        {
            self.record = self.attempt.clone();
        }
        if self.failures > self.tuning.most_failures || self.attempt.overlap == 0. {
            self.ceiling = None;
            return;
        }
        self.layout = self.record.layout.clone();
        self.begin_attempt();
        if self.mover.random.bool() {
            return;
        }
        let [a, b] = [(); 2].map(|()| self.any_large());
        let [first, second] = [a, b].map(|index| self.layout.items()[index]);
        self.move_to(a, Item { at: second.at, ..first });
        self.move_to(b, Item { at: first.at, ..second });
    }

    fn any_large(&mut self) -> usize {
        let [a, b] = [(); 2].map(|()| self.any_loose());
        if self.layout.size_of(a) > self.layout.size_of(b) { a } else { b }
    }
}
