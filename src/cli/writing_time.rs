//! How much of `--time` to keep for writing.

use super::handoff::Delivery;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;
use voxnest::workflow::extension;
use voxnest::{Job, Mode, Part, Slicer};

/// Seconds for each triangle on two cores. A 3MF counts each mesh once, the others each copy.
const THREE_MF: f64 = 0.5e-6;
/// A project is read twice more, and written.
const PROJECT: f64 = 1.5e-6;
const STL: f64 = 0.15e-6;
const JSON: f64 = 0.11e-6;
const HTML: f64 = 0.38e-6;

/// The density at which to guess the number of builds.
const USUAL_DENSITY: f64 = 0.2;

pub fn estimate(job: &Job, output: &Path, reports: &[PathBuf], delivery: &Delivery) -> Duration {
    let triangles = |part: &Part| part.mesh.triangles().len() as f64;
    let over_copies = |each: &dyn Fn(&Part) -> f64| -> f64 {
        job.parts.iter().map(|part| each(part) * part.quantity as f64).sum()
    };
    let placed = over_copies(&triangles);
    let mut seen = HashSet::new();
    let distinct = job.parts.iter().filter(|part| seen.insert(Arc::as_ptr(&part.mesh)));
    let room = job.machine.volume.base_area() * job.machine.volume.height * USUAL_DENSITY;
    let builds = (over_copies(&|part| part.mesh.volume()) / room).max(1.);
    let handoff = delivery.handoff.as_ref();
    let is_merged =
        job.mode() == Mode::Stack && handoff.is_some_and(|it| it.slicer == Slicer::Prusa);
    let stored =
        if is_merged { placed } else { placed.min(distinct.map(triangles).sum::<f64>() * builds) };

    let seconds = |path: &Path| match extension(path).as_str() {
        "3mf" if handoff.is_some_and(|it| it.repacked(job).is_some()) => stored * PROJECT,
        "3mf" => stored * THREE_MF,
        "stl" => placed * STL,
        "json" => placed * JSON,
        "html" | "htm" => placed * HTML,
        _ => 0.,
    };
    let parts = if delivery.parts_folder.is_some() { placed * STL } else { 0. };
    let total = parts + seconds(output) + reports.iter().map(|path| seconds(path)).sum::<f64>();
    Duration::try_from_secs_f64(total).unwrap_or_default()
}
