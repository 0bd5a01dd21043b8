//! The caps on what a whole build melts.

use super::scene::Scene;
use crate::model::{Build, Fault, FaultKind};

/// The layers in which the cap on area is checked, in mm, unless the parts are too small for it.
const LAYER: f64 = 0.1;
/// Forgives the rounding in sums of areas and volumes.
const ROUNDING: f64 = 1. + 1e-6;

pub(super) fn density(scene: &Scene, build: &Build) -> Option<Fault> {
    let cap = scene.job.powder().max_density?;
    let density = build.density(scene.job);
    let wrong =
        format!("the density is {:.2} %, and the cap is {:.2} %", density * 100., cap * 100.);
    (density > cap * ROUNDING).then(|| scene.fault(FaultKind::Density, &[], wrong))
}

pub(super) fn layer_area(scene: &Scene, build: &Build) -> Option<Fault> {
    let cap = scene.job.machine.max_layer_area?;
    let top = scene.bodies.iter().map(|body| body.bounds.max[2]).fold(0., f64::max);
    let thickness = LAYER.min(scene.job.smallest_diagonal() / 50.).max(top / 1e6);
    let areas = build.layer_areas(scene.job, thickness).into_iter().enumerate();
    let (layer, area) = areas.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let z = (layer as f64 + 0.5) * thickness;
    let wrong = format!("the layer at {z:.2} mm melts {area:.1} mm², and the cap is {cap} mm²");
    (area > cap * ROUNDING).then(|| scene.fault(FaultKind::LayerArea, &[], wrong))
}
