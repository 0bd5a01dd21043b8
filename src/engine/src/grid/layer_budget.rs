//! The caps on heat, kept for each layer of cells as copies come and go.
//!
//! Amounts are whole numbers, so that taking a copy out undoes it exactly.

use super::frame::GridFrame;
use crate::model::{HeatCaps, Load, Shares};

/// A layer's whole area, and the height of one cell.
const FULL_LAYER: f64 = 1e12;
const CELL: f64 = (1_u64 << 36) as f64;

/// What a pose spends when its position is in the first layer.
pub(super) struct Spending {
    /// For each layer from that of its position on.
    areas: Vec<i64>,
    /// The height that its volume needs under the cap on density, and that of its top.
    volume: i64,
    top: i64,
    /// Of a plate's caps, each of which is as much as a layer's whole area.
    shares: Tally,
}

type Tally = [i64; size_of::<Shares>() / size_of::<f64>()];

impl Spending {
    pub fn new(load: &Load, caps: &HeatCaps, frame: &GridFrame) -> Self {
        let floor = if frame.is_flat { 0. } else { frame.origin.z };
        let layers = ((load.top - floor) / frame.cell).ceil() as u32;
        let area_in = |layer: u32| {
            let z = floor + f64::from(layer) * frame.cell;
            let share = caps.layer_share(load, z + frame.slack, z + frame.cell - frame.slack);
            (share.min(4.) * FULL_LAYER) as i64
        };
        let areas = (0..if caps.limit_layers() { layers } else { 0 }).map(area_in).collect();
        let in_cells = |height: f64| (height / frame.cell * CELL).min(i64::MAX as f64 / 4.) as i64;
        let volume = in_cells(caps.least_height(load.volume));
        let shares = load.shares.map(|share| (share.min(4.) * FULL_LAYER) as i64);
        Self { areas, volume, top: in_cells(load.top), shares }
    }

    /// Layers count from the floor, and a thin pose's first positions may end below it.
    fn top_layer(&self, z: usize) -> usize {
        z.saturating_add_signed(self.top.div_euclid(CELL as i64) as isize)
    }
}

#[derive(Clone, Default)]
pub(super) struct LayerBudget {
    /// In one layer of parts, a position does not change what a pose spends.
    is_flat: bool,
    areas: Vec<i64>,
    shares: Tally,
    /// For each layer, the copies whose tops are in it.
    tops: Vec<Tops>,
    /// The highest top among the pins. Lower ones need not keep the cap.
    pinned_top: i64,
    is_summed: bool,
}

#[derive(Clone, Copy, Default)]
struct Tops {
    volume: i64,
    loose_copies: i64,
    /// The volume of all tops up to here.
    volume_below: i64,
    /// How much more volume every higher top could have under it.
    spare_above: i64,
}

impl LayerBudget {
    pub fn new(is_flat: bool, pins: impl Iterator<Item = Spending>) -> Self {
        let mut budget = Self { is_flat, ..Self::default() };
        for pin in pins {
            budget.book(&pin, 0, 1);
            budget.pinned_top = budget.pinned_top.max(pin.top);
        }
        budget.tops.iter_mut().for_each(|tops| tops.loose_copies = 0);
        budget
    }

    /// Books a copy at layer `z` with a `sign` of 1, and takes it out with −1.
    pub fn book(&mut self, spending: &Spending, z: usize, sign: i64) {
        let z = if self.is_flat { 0 } else { z };
        for (sum, share) in self.shares.iter_mut().zip(spending.shares) {
            *sum += sign * share;
        }
        if !spending.areas.is_empty() {
            self.areas.resize(self.areas.len().max(z + spending.areas.len()), 0);
            for (sum, area) in self.areas[z..].iter_mut().zip(&spending.areas) {
                *sum += sign * area;
            }
        }
        if spending.volume > 0 {
            let layer = spending.top_layer(z);
            self.tops.resize(self.tops.len().max(layer + 1), Tops::default());
            self.tops[layer].volume += sign * spending.volume;
            self.tops[layer].loose_copies += sign;
            self.is_summed = false;
        }
    }

    /// Must follow any booking before [`Self::first_allowed`] is asked.
    pub fn sum_up(&mut self) {
        if std::mem::replace(&mut self.is_summed, true) {
            return;
        }
        let mut volume = 0;
        for tops in &mut self.tops {
            volume += tops.volume;
            tops.volume_below = volume;
        }
        let mut spare = i64::MAX;
        for (layer, tops) in self.tops.iter_mut().enumerate().rev() {
            tops.spare_above = spare;
            let floor = layer as i64 * CELL as i64;
            if self.pinned_top > 0 && (floor..floor + CELL as i64).contains(&self.pinned_top) {
                spare = spare.min(self.pinned_top - tops.volume_below);
            }
            if tops.loose_copies > 0 {
                spare = spare.min(floor - tops.volume_below);
            }
        }
    }

    /// The first position from layer `z` on that the caps allow.
    pub fn first_allowed(&self, spending: &Spending, mut z: usize) -> Option<usize> {
        debug_assert!(self.is_summed);
        if self.is_flat {
            let mut sums = self.shares.iter().zip(spending.shares);
            let has_shares =
                sums.all(|(sum, share)| share == 0 || sum + share <= FULL_LAYER as i64);
            return (has_shares && self.has_area_for(spending, 0)).then_some(z);
        }
        if spending.areas.iter().any(|&area| area > FULL_LAYER as i64) {
            return None;
        }
        loop {
            z = self.first_with_height_for(spending, z);
            if self.has_area_for(spending, z) {
                return Some(z);
            }
            z += 1;
        }
    }

    fn has_area_for(&self, spending: &Spending, z: usize) -> bool {
        let spent = |layer: usize| self.areas.get(layer).copied().unwrap_or(0);
        (z..)
            .zip(&spending.areas)
            .all(|(layer, &area)| area == 0 || spent(layer) + area <= FULL_LAYER as i64)
    }

    fn first_with_height_for(&self, spending: &Spending, mut z: usize) -> usize {
        if spending.volume == 0 {
            return z;
        }
        loop {
            let tops = self.tops.get(spending.top_layer(z));
            let below = tops.or(self.tops.last()).map_or(0, |tops| tops.volume_below);
            // More volume lies under a higher top, so no layer short of this one can do.
            let needed = (below + spending.volume - spending.top).max(0) as u64;
            let least = needed.div_ceil(CELL as u64) as usize;
            if z >= least && tops.is_none_or(|tops| spending.volume <= tops.spare_above) {
                return z;
            }
            z = least.max(z + 1);
        }
    }
}
