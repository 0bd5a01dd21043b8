//! The caps on what a build melts.
//!
//! The cap on density is kept at every height: the copies that end at or below it must not be too
//! dense for a build of that height. So the whole build keeps the cap, it still does when any copy
//! is taken out, and a cap that no height reaches changes nothing. It also asks for even layers:
//! none melts much more than the cap's share of the bed, unless one part alone does.
//!
//! A plate has caps on sums over its copies too, of which each copy has a share.

use super::{Job, SectionProfile};
use std::sync::Arc;

/// Forgives the rounding in sums of areas and volumes. The verifier forgives more.
const ROUNDING: f64 = 1. + 1e-8;
/// The slices of a build in which its layers are bounded.
const SLICES: usize = 2048;
/// How many times the cap on density a single layer may melt.
const LAYER_EXCESS: f64 = 1.24;
/// The share of that which others may still melt beside a part that needs it all.
const ROOM_BESIDE: f64 = 0.2;

/// A copy's shares of what one plate may have: of its hours, of its grams, and of its one place for
/// an object that the gantry cannot pass over.
pub(crate) type Shares = [f64; 3];

#[derive(Clone, Copy)]
pub(crate) struct HeatCaps {
    /// In mm².
    pub layer_area: Option<f64>,
    /// In mm³ for each mm of height.
    pub volume_rate: Option<f64>,
    /// What keeps layers even under the cap on density, in mm².
    pub even_area: Option<f64>,
    /// Whether copies have shares of a plate's caps.
    pub has_shares: bool,
}

/// What one copy melts, and where.
#[derive(Clone)]
pub(crate) struct Load {
    pub bottom: f64,
    pub top: f64,
    pub volume: f64,
    pub shares: Shares,
    /// Only where layers are limited.
    pub sections: Option<Arc<SectionProfile>>,
}

impl Load {
    pub fn raised(&self, by: f64) -> Self {
        Self { bottom: self.bottom + by, top: self.top + by, ..self.clone() }
    }
}

impl HeatCaps {
    pub fn of(job: &Job) -> Self {
        let bed = job.machine.volume.base_area();
        let volume_rate = job.powder().max_density.map(|density| density * bed * ROUNDING);
        let even_area = volume_rate.map(|rate| rate * LAYER_EXCESS);
        Self {
            layer_area: job.machine.max_layer_area.map(|area| area * ROUNDING),
            volume_rate,
            even_area: even_area.filter(|&area| area < bed),
            has_shares: false,
        }
    }

    pub fn limit_layers(&self) -> bool {
        self.layer_area.is_some() || self.even_area.is_some()
    }

    /// The most that a copy melts between two heights, as a share of what a layer may.
    pub fn layer_share(&self, load: &Load, from: f64, to: f64) -> f64 {
        let Some(sections) = &load.sections else { return 0. };
        let even = self
            .even_area
            .map_or(f64::INFINITY, |area| area.max(sections.peak() / (1. - ROOM_BESIDE)));
        let limit = self.layer_area.map_or(even, |cap| cap.min(even));
        sections.most_between(from - load.bottom, to - load.bottom) / limit
    }

    pub fn are_set(&self) -> bool {
        self.layer_area.is_some() || self.volume_rate.is_some() || self.has_shares
    }

    /// The lowest top at which a build may hold this volume.
    pub fn least_height(&self, volume: f64) -> f64 {
        self.volume_rate.map_or(0., |rate| volume / rate)
    }

    /// The same under both caps.
    pub fn least_build_height(&self, volume: f64) -> f64 {
        self.least_height(volume).max(self.layer_area.map_or(0., |area| volume / area))
    }

    /// Whether [`Self::offenders`] would find none. The cheap checks come first.
    pub fn are_kept(&self, loads: &[Load], pinned: usize) -> bool {
        self.too_low(loads, pinned).is_empty()
            && over_their_shares(loads, pinned).is_empty()
            && self.in_hot_layers(loads, pinned).is_empty()
    }

    /// The copies that take part in a breach of a cap. The first `pinned` need not be even.
    pub fn offenders(&self, loads: &[Load], pinned: usize) -> Vec<usize> {
        let mut offenders = self.too_low(loads, pinned);
        offenders.extend(self.in_hot_layers(loads, pinned));
        offenders.extend(over_their_shares(loads, pinned));
        offenders.sort_unstable();
        offenders.dedup();
        offenders
    }

    /// Those at or below the highest top that has too much volume under it.
    fn too_low(&self, loads: &[Load], pinned: usize) -> Vec<usize> {
        if self.volume_rate.is_none() {
            return Vec::new();
        }
        let mut lowest_first: Vec<usize> = (0..loads.len()).collect();
        lowest_first.sort_by(|&a, &b| loads[a].top.total_cmp(&loads[b].top));
        let mut volume = 0.;
        let mut breach = 0;
        for (count, &copy) in (1..).zip(&lowest_first) {
            volume += loads[copy].volume;
            let counts = copy >= pinned || count == loads.len();
            if counts && self.least_height(volume) > loads[copy].top {
                breach = count;
            }
        }
        lowest_first.truncate(breach);
        lowest_first
    }

    /// Layers that the pins alone fill beyond the limit must only get no fuller.
    fn in_hot_layers(&self, loads: &[Load], pinned: usize) -> Vec<usize> {
        if !self.limit_layers() {
            return Vec::new();
        }
        let thickness = loads.iter().map(|load| load.top).fold(0., f64::max) / SLICES as f64;
        let slices = |load: &Load| {
            (load.bottom / thickness) as usize..((load.top / thickness).ceil() as usize).min(SLICES)
        };
        let shares_of = |loads: &[Load]| {
            let mut shares = vec![0.; SLICES];
            for load in loads {
                for slice in slices(load) {
                    let from = slice as f64 * thickness;
                    shares[slice] += self.layer_share(load, from, from + thickness);
                }
            }
            shares
        };
        let of_pins = shares_of(&loads[..pinned]);
        let of_others = shares_of(&loads[pinned..]);
        let is_over = |slice: usize| of_others[slice] > (1. - of_pins[slice]).max(0.);
        let is_hot = |&copy: &usize| slices(&loads[copy]).any(is_over);
        (0..loads.len()).filter(is_hot).collect()
    }
}

/// The loose copies that have a share in a sum that is over its cap.
fn over_their_shares(loads: &[Load], pinned: usize) -> Vec<usize> {
    let caps = 0..Shares::default().len();
    let over =
        caps.filter(|&cap| loads.iter().map(|load| load.shares[cap]).sum::<f64>() > ROUNDING);
    over.flat_map(|cap| (pinned..loads.len()).filter(move |&copy| loads[copy].shares[cap] > 0.))
        .collect()
}
