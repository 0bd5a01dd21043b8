//! The load of each layer while copies are moved, and the caps on it.

use crate::model::{HeatCaps, Load};

/// The layers of a build. A copy moves up and down by whole ones.
const LAYERS: usize = 512;

/// What one copy melts.
pub(super) struct Melt {
    /// At most, as a share of what a layer may, for each from its first on.
    shares: Vec<f64>,
    /// The same in the middle of each layer, where a slit between two copies shows.
    middles: Vec<f64>,
    /// The height that its volume needs under the cap on density, in layers.
    height: f64,
}

pub(super) struct Layers {
    pub thickness: f64,
    shares: Vec<f64>,
    middles: Vec<f64>,
    /// The height that the copies which end in each layer need.
    heights: Vec<f64>,
}

impl Layers {
    pub fn new(top: f64) -> Self {
        let empty = vec![0.; LAYERS + 2];
        Self {
            thickness: top / LAYERS as f64,
            shares: empty.clone(),
            middles: empty.clone(),
            heights: empty,
        }
    }

    /// Also gives the copy's first layer.
    pub fn melt(&self, load: &Load, caps: &HeatCaps) -> (Melt, usize) {
        let [first, last] = [load.bottom, load.top].map(|z| (z / self.thickness) as usize);
        let within = |from: f64, to: f64| {
            let z = |layer: usize, share: f64| (layer as f64 + share) * self.thickness;
            (first..=last).map(|it| caps.layer_share(load, z(it, from), z(it, to))).collect()
        };
        let height = caps.least_height(load.volume) / self.thickness;
        (Melt { shares: within(0., 1.), middles: within(0.499, 0.501), height }, first)
    }

    /// Adds a copy with a `sign` of 1, and takes it out with −1.
    pub fn book(&mut self, melt: &Melt, first: usize, sign: f64) {
        self.shares[first..].iter_mut().zip(&melt.shares).for_each(|(sum, it)| *sum += sign * it);
        self.middles[first..].iter_mut().zip(&melt.middles).for_each(|(sum, it)| *sum += sign * it);
        self.heights[first + melt.shares.len() - 1] += sign * melt.height;
    }

    /// The sum of the shares' squares if all layers were alike.
    pub fn even_energy(&self) -> f64 {
        (self.middles.iter().sum::<f64>().powi(2) / LAYERS as f64).max(f64::MIN_POSITIVE)
    }

    /// By how much a copy would raise the sum of the shares' squares, apart from a constant.
    pub fn energy(&self, melt: &Melt, first: usize) -> f64 {
        2. * self.middles[first..].iter().zip(&melt.middles).map(|(sum, it)| sum * it).sum::<f64>()
    }

    /// Whether a copy that was taken out of the layers `from` one on may go into those from another.
    pub fn allow(&self, melt: &Melt, from: usize, to: usize) -> bool {
        let had = |layer: usize| {
            layer.checked_sub(from).and_then(|index| melt.shares.get(index)).copied().unwrap_or(0.)
        };
        let is_cool = |(layer, &share): (usize, &f64)| {
            share <= had(layer) || self.shares[layer] + share <= 1.
        };
        from == to
            || (to..).zip(&melt.shares).all(is_cool) && (to > from || self.may_sink(melt, from, to))
    }

    /// The cap on density holds at every top that the copy's own would pass.
    fn may_sink(&self, melt: &Melt, from: usize, to: usize) -> bool {
        let [old_top, new_top] = [from, to].map(|first| first + melt.shares.len() - 1);
        let mut needed = melt.height + self.heights[..new_top].iter().sum::<f64>();
        (new_top..=old_top).all(|layer| {
            needed += self.heights[layer];
            needed <= layer as f64
        })
    }
}
