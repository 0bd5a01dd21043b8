//! The area that a printer melts at each height.

use crate::geometry::normal;
use crate::model::{Build, Job, Placement};
use rayon::prelude::*;

const MOST_LAYERS: f64 = 1e7;

impl Build {
    /// The melted area in mm² at the middle of each layer, from the floor up.
    /// It is empty unless `thickness` is above zero and gives at most ten million layers.
    pub fn layer_areas(&self, job: &Job, thickness: f64) -> Vec<f64> {
        let top = |copy: &Placement| job.bounds_of(copy).max[2];
        let layers = (self.placements.iter().map(top).fold(0., f64::max) / thickness - 1e-9).ceil();
        if !(1. ..=MOST_LAYERS).contains(&layers) {
            return Vec::new();
        }
        let mut areas = vec![0.; layers as usize];
        let of_copy = |copy| sections(job, copy, thickness, layers as usize);
        for (first, sections) in self.placements.par_iter().map(of_copy).collect::<Vec<_>>() {
            areas[first..].iter_mut().zip(sections).for_each(|(area, section)| *area += section);
        }
        areas
    }
}

/// The first layer of a copy, and its section in each: the shadow of the surface below the cut,
/// counted up where it faces down and down where it faces up.
fn sections(job: &Job, copy: &Placement, thickness: f64, layers: usize) -> (usize, Vec<f64>) {
    let mesh = &job.parts[copy.part].mesh;
    let layer_above = |z: f64| ((z / thickness + 0.5) as usize).min(layers);
    let bounds = mesh.bounds_at(&copy.transform);
    let first = layer_above(bounds.min[2]);
    let end = layer_above(bounds.max[2]);
    let mut changes = vec![0.; end - first + 1];
    for (face, weight) in mesh.boundary() {
        let mut face = copy.transform.face(face);
        let shadow = -weight * normal(&face).z / 2.;
        if shadow == 0. {
            continue;
        }
        face.sort_unstable_by(|a, b| a.z.total_cmp(&b.z));
        let [low, middle, high] = face.map(|corner| corner.z);
        let [from, past] = [low, high].map(|z| layer_above(z).clamp(first, end));
        let mut counted = 0.;
        for layer in from..past {
            let z = ((layer as f64 + 0.5) * thickness).clamp(low, high);
            let share = if z < middle || middle == high {
                (z - low).powi(2) / ((middle - low) * (high - low))
            } else {
                1. - (high - z).powi(2) / ((high - middle) * (high - low))
            };
            changes[layer - first] += shadow * (share - counted);
            counted = share;
        }
        changes[past - first] += shadow * (1. - counted);
    }
    let running = changes[..end - first].iter().scan(0., |section, change| {
        *section += change;
        Some(f64::max(*section, 0.))
    });
    (first, running.collect())
}
