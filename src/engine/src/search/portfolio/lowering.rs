//! Lowers the last build: its large parts are refilled under a falling ceiling, and the small
//! ones are then filled in.

use super::grid::GridSearch;
use crate::grid::GridPlacement;
use crate::search::items::size;
use crate::search::methods::ruin_recreate::RuinRecreate;
use crate::search::{Best, Clock};

/// Small parts are filled in again when the large ones have had this many times as long.
const WORK_BETWEEN_FILLS: f64 = 5.;
/// The ceiling falls by a cell, or by this share of the height if that is more.
const LEAST_STEP: f64 = 0.004;

/// The large parts of the last build. They set the height, and move more freely on their own.
pub(super) struct Lowering<'a> {
    refill: RuinRecreate<'a>,
    /// The other parts, the largest first.
    small: Vec<usize>,
    /// The large parts at their lowest, if the small ones have not been filled in since.
    unfilled: Option<Vec<GridPlacement>>,
    /// The clock's use at which filling is worth its time again.
    next_fill: f64,
}

impl<'a> GridSearch<'a> {
    /// Splits the last build after the last part, by size, that is the highest so far.
    fn start_lowering(
        &mut self,
        mut spots: Vec<GridPlacement>,
        least: usize,
        next_fill: f64,
    ) -> Lowering<'a> {
        let (prepared, build) = (self.prepared, self.plan.builds.len() - 1);
        spots.sort_by_key(|spot| {
            (std::cmp::Reverse(size(prepared, spot.part).to_bits()), spot.part)
        });
        let top = prepared.height(&spots);
        let highest =
            spots.iter().position(|spot| prepared.top(spot) == top).unwrap_or(0).max(least);
        let small = spots.split_off((highest + 1 + highest / 4).max(8).min(spots.len()));
        let ceiling = prepared.height(&self.plan.builds[build]) - prepared.frame.cell;
        let mut refill = RuinRecreate::new(
            prepared,
            prepared.pins_of(build),
            &spots,
            &[],
            top,
            self.random.u64(..),
        );
        refill.lower_ceiling(ceiling);
        Lowering {
            refill,
            small: small.iter().map(|spot| spot.part).collect(),
            unfilled: None,
            next_fill,
        }
    }

    pub fn lower(&mut self, until: f64, clock: &mut Clock, best: &mut Best) {
        let (prepared, build) = (self.prepared, self.plan.builds.len() - 1);
        let lowering = self.lowering.take();
        let mut lowering =
            lowering.unwrap_or_else(|| self.start_lowering(self.plan.builds[build].clone(), 0, 0.));
        let mut is_last = false;
        while clock.is_running() && !is_last {
            lowering.refill.round(clock);
            if lowering.refill.waiting().is_empty() {
                let spots = lowering.refill.spots();
                lowering.refill.lower_ceiling(
                    prepared.height(&spots)
                        - prepared.frame.cell.max(LEAST_STEP * prepared.height(&spots)),
                );
                lowering.unfilled = Some(spots);
            }
            is_last = clock.used() >= until;
            let Some(large) =
                lowering.unfilled.take_if(|_| is_last || clock.used() >= lowering.next_fill)
            else {
                continue;
            };
            let began = clock.used();
            let spots = if lowering.small.is_empty() {
                Some(large.clone())
            } else {
                self.filled(build, &large, &lowering.small, clock)
            };
            lowering.next_fill = clock.used() + WORK_BETWEEN_FILLS * (clock.used() - began);
            let Some(spots) = spots else {
                lowering = self.start_lowering(
                    self.plan.builds[build].clone(),
                    2 * large.len(),
                    lowering.next_fill,
                );
                continue;
            };
            let builds = [&self.plan.builds[..build], std::slice::from_ref(&spots)].concat();
            self.adopt(self.plan.with_builds(builds, prepared, self.items), best);
            if prepared.height(&spots) > prepared.height(&large) + prepared.frame.slack {
                // Some small parts stick out, so they count as large from now on.
                lowering = self.start_lowering(spots, large.len(), lowering.next_fill);
            }
        }
        self.lowering = Some(lowering);
    }
}
