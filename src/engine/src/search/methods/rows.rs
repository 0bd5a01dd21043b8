//! Copies of one part in plain rows, off the grid. No packing of them may be worse than this.

use crate::geometry::{Bounds, Mat3, Transform, Vec3};
use crate::model::{Build, Container, Placement, Slack};
use crate::problem::Problem;
use crate::search::builds::fill_builds;
use crate::search::items::Items;
use crate::search::outcome::Outcome;
use rayon::prelude::*;
use std::ops::ControlFlow;

/// Slots that are looked at in one build.
const MOST_SLOTS: usize = 1_000_000;

/// The copies to place, the most urgent first, if they are all of one kind.
pub(super) fn series(problem: &Problem) -> Option<Vec<usize>> {
    let mut parts = Items::of(problem).placeable;
    let kind = problem.kind_of[*parts.first()?];
    parts.sort_by_key(|&part| (problem.objective.class_of(part), problem.sets.of(part)));
    parts.iter().all(|&part| problem.kind_of[part] == kind).then_some(parts)
}

pub(in crate::search) fn gap(problem: &Problem, parts: &[usize]) -> f64 {
    parts.iter().map(|&part| problem.job.gap_of(&problem.job.parts[part])).fold(0., f64::max)
}

/// The copies of a series in the places that `places_for` gives, the lowest first, for a build and
/// the most copies that it could get. Each build takes as many as the caps allow.
/// Where they need more builds than the `rival` does, the rest is left over.
pub(super) fn outcome(
    problem: &Problem,
    parts: &[usize],
    rival: &Outcome,
    places_for: impl Fn(usize, usize) -> Vec<Transform>,
) -> Outcome {
    let job = problem.job;
    let filled = fill_builds(problem, Vec::new(), parts.to_vec(), |build, parts| {
        if build >= rival.builds.len().max(1) && (rival.left.is_empty() || problem.caps.are_set()) {
            return ControlFlow::Continue(Vec::new());
        }
        let places = parts.iter().zip(places_for(build, parts.len()));
        let mut copies: Vec<Placement> =
            places.map(|(&part, at)| Placement::new(part, at)).collect();
        problem.cut_to_caps(job.container(build).pins, &mut copies);
        ControlFlow::Continue(copies)
    });
    let with_pins = |(build, copies): (usize, &Vec<Placement>)| {
        Build::new([job.container(build).pins, copies].concat())
    };
    Outcome {
        builds: filled.builds.iter().enumerate().map(with_pins).collect(),
        left: filled.left,
        was_stopped: false,
        cell: rival.cell,
        slack: Slack::Cells,
    }
}

/// The best rows in any orientation, if the copies are all of one kind.
pub(in crate::search) fn best(problem: &Problem, rival: &Outcome) -> Option<Outcome> {
    let parts = series(problem)?;
    let kind = problem.kind(parts[0]);
    let gap = gap(problem, &parts);
    let leans: &[f64] =
        if problem.job.empty_container().is_plain_box() { &[0.] } else { &[0., 0.5, 1.] };
    let mut all = Vec::new();
    for &rotation in &kind.rotations {
        let bounds = kind.mesh.bounds_at(&Transform::turned(rotation));
        // Rows of the same box are the same rows, unless a cap tells their layers apart.
        let is_alike = |rows: &Rows| {
            rows.bounds.extent() == bounds.extent()
                && (!problem.caps.limit_layers() || rows.rotation.row(2) == rotation.row(2))
        };
        if !all.iter().any(is_alike) {
            for &x in leans {
                let leans = leans.iter().map(|&y| Vec3::new(x, y, 0.));
                all.extend(leans.map(|lean| Rows { problem, rotation, bounds, gap, lean }));
            }
        }
    }
    let outcome_of = |rows: &Rows| {
        let outcome = outcome(problem, &parts, rival, |build, count| rows.places(build, count));
        (outcome.score(problem), outcome)
    };
    let scored = all.par_iter().map(outcome_of).collect::<Vec<_>>().into_iter();
    Some(scored.reduce(|best, next| if next.0.beats(&best.0) { next } else { best })?.1)
}

struct Rows<'a> {
    problem: &'a Problem<'a>,
    rotation: Mat3,
    /// Of the turned mesh.
    bounds: Bounds,
    gap: f64,
    /// The share of the spare room that lies before the first row.
    lean: Vec3,
}

impl Rows<'_> {
    fn places(&self, build: usize, count: usize) -> Vec<Transform> {
        let place =
            |slot: Vec3| Transform { rotation: self.rotation, shift: slot - self.bounds.low() };
        self.slots(&self.problem.job.container(build)).take(count).map(place).collect()
    }

    /// The low corners of the free boxes.
    fn slots(&self, container: &Container) -> impl Iterator<Item = Vec3> {
        let slack = self.problem.slack;
        let extent = self.bounds.extent();
        let pitch = (extent + self.gap).max(Vec3::splat(slack * 100.));
        let play = container.room.extent() - extent;
        let mut counts = ((play + slack) / pitch + 1.).floor().min(Vec3::splat(MOST_SLOTS as f64));
        if self.problem.job.mode().is_flat() {
            counts.z = counts.z.min(1.);
        }
        let spare = play - (counts - 1.) * pitch;
        let first = container.room.low()
            + Vec3::select(spare.is_finite_mask(), spare, Vec3::ZERO) * self.lean;
        let [x, y, z] = counts.to_array().map(|count| count as u32);
        let steps =
            (0..z).flat_map(move |k| (0..x).flat_map(move |i| (0..y).map(move |j| [i, j, k])));
        let corners =
            steps.take(MOST_SLOTS).map(move |step| first + Vec3::from(step.map(f64::from)) * pitch);
        let pinned = self.problem.job.box_around(container.pins, self.gap);
        corners.filter(move |&low| {
            let slot = Bounds::between(low, low + extent);
            container.holds(&slot, f64::INFINITY, slack)
                && pinned.is_none_or(|it| it.separation(&slot).max_element() >= -slack)
        })
    }
}
