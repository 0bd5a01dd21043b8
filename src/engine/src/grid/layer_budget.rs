//! Caps on what is melted, kept as a budget for each layer of cells.
//!
//! For the cap on area, a part spends in each layer at least its largest section there. For the
//! cap on density, it spends its volume evenly over layers that are below its top. No layer then
//! holds more than the cap's share, so neither does the build, and the load is even.

use crate::geometry::{Mesh, Transform};
use crate::grid::GridFrame;
use crate::{Job, Placement};

/// Slices of a layer in which the section is bounded.
const SLICES: usize = 8;
/// Forgives the rounding in sums of areas.
const ROUNDING: f64 = 1. + 1e-9;

/// What a part spends, from the layer of its position on.
pub(crate) struct Profile {
    areas: Vec<f64>,
    /// The volume is spent in the `span` layers below `end`, `share` mm² in each.
    end: usize,
    span: usize,
    share: f64,
}

fn floor(frame: &GridFrame) -> f64 {
    if frame.flat { 0. } else { frame.origin.z }
}

impl Profile {
    pub fn new(mesh: &Mesh, pose: &Transform, frame: &GridFrame, job: &Job) -> Self {
        let bounds = mesh.bounds_at(pose);
        let [bottom, top] = [bounds.min[2], bounds.max[2]].map(|z| (z - floor(frame)) / frame.cell);
        let end = (top + 1e-9) as usize;
        let layer = job.max_density.unwrap_or(1.) * job.volume.base_area() * frame.cell;
        let needed = (mesh.volume() / layer).ceil().min(1e9) as usize;
        let span = end.saturating_sub((bottom - 1e-9).ceil() as usize).max(needed).max(1);
        let areas =
            job.max_layer_area.map(|_| section_bounds(mesh, pose, frame, top.ceil() as usize));
        let share = mesh.volume() / frame.cell / span as f64;
        Self { areas: areas.unwrap_or_default(), end, span, share }
    }

    /// The largest section, in mm².
    pub fn peak(&self) -> f64 {
        self.areas.iter().copied().fold(0., f64::max) / ROUNDING
    }
}

/// A section is what faces down below it, less what faces up below it. Within a slice it is
/// therefore at most what faces down below the slice's top, less what faces up below its bottom.
fn section_bounds(mesh: &Mesh, pose: &Transform, frame: &GridFrame, layers: usize) -> Vec<f64> {
    let (slices, thickness) = (layers.max(1) * SLICES, frame.cell / SLICES as f64);
    let (mut opened, mut closed) = (vec![0.; slices], vec![0.; slices + 1]);
    for face in mesh.closed_faces() {
        let [a, b, c] = face.map(|corner| pose.point(corner));
        let area = (b - a).cross(c - a).z / 2.;
        // A face on the boundary between two slices opens the upper one or closes the lower.
        let lean = if area < 0. { frame.slack } else { -frame.slack };
        let mut heights = [a.z, b.z, c.z].map(|z| (z + lean - floor(frame)) / thickness);
        heights.sort_by(f64::total_cmp);
        let [low, middle, high] = heights;
        let below = |z: f64| match z {
            _ if z >= high => 1.,
            _ if z <= low => 0.,
            _ if z < middle => (z - low).powi(2) / ((middle - low) * (high - low)),
            _ => 1. - (high - z).powi(2) / ((high - middle) * (high - low)),
        };
        let mut done = 0.;
        for slice in (low as usize).min(slices - 1)..=(high as usize).min(slices - 1) {
            let share = below(slice as f64 + 1.) - done;
            done += share;
            if area < 0. {
                opened[slice] -= area * share
            } else {
                closed[slice + 1] += area * share
            }
        }
    }
    let mut section = 0.;
    let mut bounds = vec![0_f64; slices / SLICES];
    for slice in 0..slices {
        section += opened[slice] - closed[slice];
        bounds[slice / SLICES] = bounds[slice / SLICES].max(section);
    }
    bounds
}

#[derive(Clone)]
pub(crate) struct LayerBudget {
    flat: bool,
    area: Option<Ledger>,
    volume: Option<Ledger>,
    /// The first layer that is wholly above the floor.
    ground: usize,
}

/// What each layer has spent. Whole numbers, so that taking a part out undoes it exactly.
#[derive(Clone)]
struct Ledger {
    cap: f64,
    spent: Vec<i64>,
}

impl Ledger {
    const FULL: f64 = 1e12;

    fn units(&self, area: f64) -> i64 {
        (area / self.cap / ROUNDING * Self::FULL).min(4. * Self::FULL) as i64
    }

    fn allows(&self, layer: usize, area: f64) -> bool {
        area <= 0. || self.spent.get(layer).unwrap_or(&0) + self.units(area) <= Self::FULL as i64
    }

    fn spend(&mut self, layer: usize, area: f64, sign: i64) {
        self.spent.resize(self.spent.len().max(layer + 1), 0);
        self.spent[layer] += sign * self.units(area);
    }
}

impl LayerBudget {
    pub fn new(job: &Job, frame: &GridFrame, pins: &[Placement]) -> Self {
        let ledger = |cap: f64| Ledger { cap, spent: Vec::new() };
        let mut area = job.max_layer_area.map(ledger);
        let mut volume = job.max_density.map(|density| ledger(density * job.volume.base_area()));
        let ground = (-floor(frame) / frame.cell - 1e-9).ceil() as usize;
        let mesh = |pin: &Placement| &job.parts[pin.part].mesh;
        if let Some(ledger) = &mut area {
            for pin in pins {
                let areas = Profile::new(mesh(pin), &pin.transform, frame, job).areas;
                (0..).zip(areas).for_each(|(layer, area)| ledger.spend(layer, area, 1));
            }
        }
        if let Some(ledger) = &mut volume {
            // Pins need not be even, so their volume fills whole layers from the floor up.
            let material: f64 = pins.iter().map(|pin| mesh(pin).volume()).sum();
            let layers = material / frame.cell / ledger.cap;
            for layer in 0..layers.ceil() as usize {
                ledger.spend(ground + layer, ledger.cap * (layers - layer as f64).min(1.), 1);
            }
        }
        Self { flat: frame.flat, area, volume, ground }
    }

    /// The first position from layer `z` on that the caps allow.
    pub fn first_allowed(&self, profile: &Profile, mut z: usize) -> Option<usize> {
        let areas_fit = |z: usize| {
            let mut layers = (z..).zip(&profile.areas);
            self.area.as_ref().is_none_or(|ledger| layers.all(|(z, &area)| ledger.allows(z, area)))
        };
        if self.flat || !areas_fit(usize::MAX / 2) {
            return (self.flat && areas_fit(0)).then_some(z);
        }
        loop {
            if let Some(ledger) = &self.volume {
                z = z.max((self.ground + profile.span).saturating_sub(profile.end));
                let mut layers = z + profile.end - profile.span..z + profile.end;
                if let Some(full) = layers.rfind(|&layer| !ledger.allows(layer, profile.share)) {
                    z = full + 1 + profile.span - profile.end;
                    continue;
                }
            }
            if areas_fit(z) {
                return Some(z);
            }
            z += 1;
        }
    }

    /// Books a part at layer `z` with a `sign` of 1, and takes it out with −1.
    pub fn book(&mut self, profile: &Profile, z: usize, sign: i64) {
        let z = if self.flat { 0 } else { z };
        if let Some(ledger) = &mut self.area {
            (z..).zip(&profile.areas).for_each(|(layer, &area)| ledger.spend(layer, area, sign));
        }
        if let Some(ledger) = &mut self.volume {
            let layers = z + profile.end - profile.span..z + profile.end;
            layers.for_each(|layer| ledger.spend(layer, profile.share, sign));
        }
    }
}
