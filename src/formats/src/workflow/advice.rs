//! Warnings about a result that keeps every rule.

use crate::Printer;
use crate::error::few;
use crate::text::decimal;
use voxnest_engine::{Build, Job, Mode, Packing, Reason};

/// Forgives the rounding in a build that is just at the advised density.
const ROUNDING: f64 = 1. + 1e-5;

/// What keeps every rule, and may still print badly.
pub fn advice(packing: &Packing, printer: Option<&Printer>) -> Vec<String> {
    let mut advice = packing.advice();
    if let Some(printer) = printer.filter(|_| packing.job.mode == Mode::Stack) {
        let builds = packing.builds.iter().zip(1..);
        advice.extend(
            builds.filter_map(|(build, number)| too_dense(&packing.job, build, number, printer)),
        );
    }
    advice.extend(waiting_rush_parts(packing));
    advice
}

fn too_dense(job: &Job, build: &Build, number: usize, printer: &Printer) -> Option<String> {
    let material = printer.material(build.material(job)?)?;
    let density = build.density(job);
    let advised = material.advised_density.filter(|advised| density > advised * ROUNDING)?;
    let advised = decimal(100. * advised, 3);
    Some(format!(
        "build {number} has a density of {:.1} %, over the {advised} % that the profile advises \
         for {}; `--max-density {advised}` would keep to that",
        100. * density,
        material.name
    ))
}

/// Names the parts that found no room beside pins of a lower priority.
fn waiting_rush_parts(packing: &Packing) -> Option<String> {
    let job = &packing.job;
    let pinned = [&job.pins].into_iter().chain(&job.later_pins).filter(|pins| !pins.is_empty());
    let lowest = pinned.clone().flatten().map(|pin| job.parts[pin.part].priority).min()?;
    let later = packing.builds.iter().skip(pinned.count()).flat_map(|build| &build.placements);
    let no_room = packing.unplaced.iter().filter(|left| left.reason == Reason::NoRoom);
    let waiting = later.map(|copy| copy.part).chain(no_room.map(|left| left.part));
    let rush =
        waiting.map(|part| &job.parts[part]).filter(|part| part.priority > lowest && !part.filler);
    let mut names: Vec<&str> = rush.map(|part| part.name.as_str()).collect();
    names.sort_unstable();
    names.dedup();
    (!names.is_empty() && !job.push_out).then(|| {
        format!(
            "{}: not beside the pinned parts, some of which have a lower priority; \
             `--push-out` lets those give way",
            few(&names)
        )
    })
}
