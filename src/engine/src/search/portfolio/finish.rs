//! The last stage: shaking the best build down on the real meshes.

use crate::contact::Compaction;
use crate::grid::Prepared;
use crate::search::{Best, Clock, Outcome};
use crate::verify::Verifier;
use crate::{Job, Mode, Removal};

/// About what it takes to shake one part down, and the share of the budget that this may have.
const SQUEEZE_WORK: f64 = 3e7;
const SQUEEZE_SHARE: (f64, f64) = (0.08, 0.25);
/// The first and the last stride of the shaking, in cells.
const STRIDES: (f64, f64) = (0.4, 0.06);

/// The share of the budget to keep for so many copies.
pub(super) fn share(job: &Job, copies: usize, clock: &Clock) -> f64 {
    let wanted = SQUEEZE_WORK * copies as f64 / clock.nominal_work();
    let is_possible = !job.has_caps() && job.mode != Mode::Plate;
    if is_possible { wanted.clamp(SQUEEZE_SHARE.0, SQUEEZE_SHARE.1) } else { 0. }
}

/// The outcome that is expected to end lower. One from a coarser grid has more slack to lose.
pub(super) fn more_promising(prepared: &Prepared, outcomes: [Outcome; 2]) -> Outcome {
    let typical = prepared.frame.typical * prepared.frame.cell;
    let hope = |outcome: &Outcome| {
        let slack = if outcome.is_tight { 0. } else { (outcome.cell / typical).min(0.1) };
        outcome.cost(prepared.job).scaled(1. - 0.6 * slack)
    };
    let [first, second] = outcomes;
    if hope(&second) < hope(&first) { second } else { first }
}

/// Shakes down as many builds as there is time for, from the last on.
pub(super) fn squeeze(
    prepared: &Prepared,
    verifier: &Verifier,
    mut outcome: Outcome,
    seed: u64,
    clock: &mut Clock,
    best: &mut Best,
) {
    let job = prepared.job;
    let each =
        SQUEEZE_WORK / 2. * outcome.builds.first().map_or(1, |build| build.placements.len()) as f64;
    let affordable = ((1. - clock.used()) * clock.nominal_work() / each).max(1.) as usize;
    let count = if job.mode == Mode::Stack { affordable.min(outcome.builds.len()) } else { 1 };
    for (turn, index) in (0..outcome.builds.len()).rev().take(count).enumerate() {
        let (build, share) =
            (outcome.builds[index].clone(), (1. - clock.used()) / (count - turn) as f64);
        let began = clock.used();
        let removal = if job.must_come_apart() && clock.is_running() {
            verifier.check(job, &build).ok().flatten()
        } else {
            Some(Vec::new())
        };
        // The squeeze keeps only the ways of single parts that are pulled straight.
        let is_straight = |step: &Removal| step.direction.is_some() && step.separations.is_empty();
        let removal = removal.filter(|steps| clock.is_running() && steps.iter().all(is_straight));
        let Some(removal) = removal else { return };
        let pinned = if index == 0 { job.pins.len() } else { 0 };
        let mut squeeze = Compaction::new(job, prepared.catalog, build, pinned, &removal, seed);
        while clock.is_running() && clock.used() < began + share {
            let stage = (clock.used() - began) / share;
            let cell = outcome.cell.min(prepared.frame.typical * prepared.frame.cell / 16.);
            squeeze.step(cell * STRIDES.0 * (STRIDES.1 / STRIDES.0).powf(stage * stage), || {
                clock.is_running()
            });
            clock.spend(std::mem::take(&mut squeeze.work) + 10_000);
            (outcome.builds[index], outcome.is_tight) = (squeeze.build(), true);
            best.offer(outcome.clone());
        }
    }
}
