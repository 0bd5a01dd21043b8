//! One line of the overlap search.

use super::layout::{Item, Layout};
use super::mover::Mover;
use crate::grid::Isa;
use crate::search::{below, shuffle};

/// The share by which the ceiling is lowered, at the start of the search and at its end.
const LEAP: (f64, f64) = (0.01, 0.003);
/// Passes without gain that end an attempt, and attempts after which the ceiling is set anew.
const PATIENCE: usize = 100;
const MOST_FAILURES: usize = 30;
/// Overlaps, over the least under this ceiling.
const WORTH_SETTLING: f32 = 1.5;
const WORTH_KEEPING: f32 = 1.2;
/// In each pass, the factor on the weight of a free pair, and of the least and the most overlapping.
const FADE: f32 = 0.95;
const GROWTH: (f32, f32) = (1.2, 2.);

pub(super) struct Worker<'a> {
    /// Free of overlap.
    best: Layout<'a>,
    layout: Layout<'a>,
    ceiling: Option<f64>,
    mover: Mover,
    /// Of a typical part.
    size: f64,
    /// For each pair: what its sizes make an overlap cost, and that times what it has learned.
    prices: Vec<f32>,
    weights: Vec<f32>,
    /// The least overlap of this attempt, and of all attempts under this ceiling.
    attempt: (f32, Layout<'a>),
    record: (f32, Layout<'a>),
    /// Passes since the attempt's overlap fell.
    stale: usize,
    failures: usize,
    /// By what share the ceiling is lowered.
    leap: f64,
    must_come_apart: bool,
}

impl<'a> Worker<'a> {
    pub fn new(best: Layout<'a>, must_come_apart: bool, isa: Isa, seed: u64) -> Self {
        let sizes: Vec<f32> =
            best.items().iter().map(|item| best.shapes.of_pose(item.pose).size).collect();
        let size = sizes.iter().map(|size| size * size).sum::<f32>() / sizes.iter().sum::<f32>();
        let prices: Vec<f32> = sizes
            .iter()
            .flat_map(|a| sizes.iter().map(move |b| (a * b / (size * size)).sqrt()))
            .collect();
        Self {
            layout: best.clone(),
            attempt: (f32::MAX, best.clone()),
            record: (f32::MAX, best.clone()),
            best,
            ceiling: None,
            mover: Mover::new(size, isa, seed),
            size: size.into(),
            weights: prices.clone(),
            prices,
            stale: 0,
            failures: 0,
            leap: LEAP.0,
            must_come_apart,
        }
    }

    pub fn best(&self) -> &Layout<'a> {
        &self.best
    }

    /// Goes on from another worker's layout, if that is clearly lower.
    pub fn follow(&mut self, best: &Layout<'a>) {
        if best.height() < self.best.height() {
            self.best = best.clone();
            self.ceiling.take_if(|ceiling| best.height() < *ceiling * (1. + self.leap / 2.));
        }
    }

    pub fn run(
        &mut self,
        work: u64,
        stage: f64,
        is_running: &dyn Fn() -> bool,
        is_valid: &dyn Fn(&Layout) -> bool,
    ) -> u64 {
        self.leap = LEAP.0 * (LEAP.1 / LEAP.0).powf(stage);
        while self.mover.work < work && is_running() {
            if self.ceiling.is_none() && !self.lower_ceiling() {
                break;
            }
            let overlap = self.pass();
            self.stale += 1;
            if overlap < self.attempt.0 {
                if overlap < 0.98 * self.attempt.0 {
                    self.stale = 0;
                }
                self.attempt = (overlap, self.layout.clone());
                if overlap < WORTH_SETTLING * self.record.0.min(1e30) {
                    self.try_to_settle(is_valid);
                }
            }
            if self.ceiling.is_some() && (self.stale > PATIENCE || overlap == 0.) {
                self.start_over();
            }
        }
        std::mem::take(&mut self.mover.work).max(work)
    }

    fn try_to_settle(&mut self, is_valid: &dyn Fn(&Layout) -> bool) {
        let wanted = self.best.height() * (1. - 1e-4);
        let Some(settled) = self.layout.settled(self.size, wanted, &mut self.mover.work) else {
            return;
        };
        self.mover.work += 20_000 * settled.items().len() as u64;
        let locked =
            if self.must_come_apart { settled.locked(&mut self.mover.work) } else { Vec::new() };
        if locked.is_empty() {
            if is_valid(&settled) {
                self.follow(&settled);
            }
            return;
        }
        // One of the smaller locked parts starts again somewhere else.
        let picks = [(); 2].map(|()| locked[below(locked.len(), &mut self.mover.random)]);
        let size =
            |&index: &usize| settled.shapes.of_pose(settled.items()[index].pose).size.to_bits();
        let (index, count) =
            (picks.into_iter().min_by_key(size).unwrap_or(0), settled.items().len());
        let item = Item {
            at: settled.items()[below(count, &mut self.mover.random)].at,
            ..settled.items()[index]
        };
        if let Some(item) = self.mover.confined(&self.layout, item) {
            self.layout.set(index, item);
        }
        (self.attempt.0, self.record.0) = (self.attempt.0 * 2., f32::MAX);
    }

    /// Cuts a slice out of the best layout. False if some part is too tall for any lower ceiling.
    fn lower_ceiling(&mut self) -> bool {
        let (height, shapes) = (self.best.height(), self.best.shapes);
        let least = |item: &Item| {
            let tops = shapes
                .of_pose(item.pose)
                .poses
                .clone()
                .map(|pose| shapes.poses[pose].bounds.size()[shapes.axis]);
            shapes.room.min[shapes.axis] + tops.fold(f64::MAX, f64::min)
        };
        let ceiling = self.best.items().iter().map(least).fold(height * (1. - self.leap), f64::max);
        self.mover.set_ceiling(&self.best, ceiling);
        self.layout = self.best.clone();
        let cut = height * self.mover.random.f64();
        for (index, mut item) in self.best.items().iter().copied().enumerate() {
            if item.at[shapes.axis] > cut {
                item.at[shapes.axis] -= height - ceiling;
            }
            let Some(item) = self.mover.confined(&self.layout, item) else { return false };
            self.layout.set(index, item);
        }
        (self.ceiling, self.record.0, self.attempt.0) = (Some(ceiling), f32::MAX, f32::MAX);
        (self.stale, self.failures) = (0, 0);
        self.weights.copy_from_slice(&self.prices);
        ceiling < height * (1. - 1e-4)
    }

    /// Moves each overlapping item once, and updates the weights. Returns the overlap that is left.
    fn pass(&mut self) -> f32 {
        let count = self.layout.items().len();
        let mut order: Vec<usize> = (0..count).collect();
        shuffle(&mut order, &mut self.mover.random);
        for index in order {
            let mut overlaps = false;
            self.mover.overlaps(&self.layout, index, |_, _| overlaps = true);
            if overlaps {
                let item = self.mover.better_place(
                    &self.layout,
                    index,
                    &self.weights[index * count..][..count],
                );
                self.layout.set(index, item);
            }
        }
        let mut losses: Vec<(usize, usize, f32)> = Vec::new();
        for index in 0..count {
            self.mover.overlaps(&self.layout, index, |other, loss| {
                losses.extend(
                    (other < index)
                        .then(|| (index, other, loss * self.prices[index * count + other])),
                );
            });
        }
        let worst = losses.iter().map(|loss| loss.2).fold(0., f32::max);
        self.weights
            .iter_mut()
            .zip(&self.prices)
            .for_each(|(weight, price)| *weight = price.max(*weight * FADE));
        for &(a, b, loss) in &losses {
            let weight = (self.weights[a * count + b] / FADE
                * (GROWTH.0 + (GROWTH.1 - GROWTH.0) * loss / worst))
                .min(1e12);
            (self.weights[a * count + b], self.weights[b * count + a]) = (weight, weight);
        }
        self.mover.work += (count * count / 2) as u64 + 500;
        losses.iter().map(|loss| loss.2).sum()
    }

    /// Goes back to a layout of little overlap, and swaps two large parts in it.
    fn start_over(&mut self) {
        self.failures += 1;
        if self.attempt.0 < self.record.0 * WORTH_KEEPING || self.record.0 == f32::MAX {
            self.record = self.attempt.clone();
        }
        if self.failures > MOST_FAILURES || self.attempt.0 == 0. {
            self.ceiling = None;
            return;
        }
        self.layout = self.record.1.clone();
        (self.attempt.0, self.stale) = (f32::MAX, 0);
        self.weights.copy_from_slice(&self.prices);
        if self.mover.random.bool() {
            return;
        }
        let (items, shapes) = (self.record.1.items(), self.layout.shapes);
        let mut large = || {
            let picks = [(); 2].map(|()| below(items.len(), &mut self.mover.random));
            picks
                .into_iter()
                .max_by_key(|&index| shapes.of_pose(items[index].pose).size.to_bits())
                .unwrap_or(0)
        };
        let (a, b) = (large(), large());
        for (index, other) in [(a, b), (b, a)] {
            if let Some(item) =
                self.mover.confined(&self.layout, Item { at: items[other].at, ..items[index] })
            {
                self.layout.set(index, item);
            }
        }
    }
}
