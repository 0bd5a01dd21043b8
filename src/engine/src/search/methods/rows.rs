//! Copies of one part in plain rows, off the grid. No packing of them may be worse than this.

use crate::geometry::{Bounds, Mat3, Transform, Vec3};
use crate::problem::{Build, Container, Placement, Problem};
use crate::search::builds::fill_builds;
use crate::search::items::Items;
use crate::search::outcome::{Outcome, Slack};
use std::ops::ControlFlow;

/// Slots that are looked at in one build.
const MOST_SLOTS: usize = 1_000_000;

/// The best rows in any orientation, if the copies are all of one kind.
pub(in crate::search) fn best(problem: &Problem, cell: f64) -> Option<Outcome> {
    let mut parts = Items::of(problem).placeable;
    let kind = problem.kind(*parts.first()?);
    if parts.iter().any(|&part| problem.kind_of[part] != problem.kind_of[parts[0]]) {
        return None;
    }
    parts.sort_by_key(|&part| (problem.objective.class_of(part), problem.sets.of(part)));
    let gap =
        parts.iter().map(|&part| problem.job.gap_of(&problem.job.parts[part])).fold(0., f64::max);
    let leans: &[f64] =
        if problem.job.empty_container().is_plain_box() { &[0.] } else { &[0., 0.5, 1.] };
    let mut all = Vec::new();
    for &turn in &kind.turns {
        let bounds = kind.mesh.bounds_at(&Transform::turned(turn));
        // Rows of the same box are the same rows, unless a cap tells them apart.
        if problem.caps.limit_layers()
            || all.iter().all(|rows: &Rows| rows.bounds.extent() != bounds.extent())
        {
            for &x in leans {
                all.extend(leans.iter().map(|&y| Rows {
                    problem,
                    turn,
                    bounds,
                    gap,
                    lean: Vec3::new(x, y, 0.),
                }));
            }
        }
    }
    let scored = all
        .iter()
        .map(|rows| rows.outcome(&parts, cell))
        .map(|outcome| (outcome.score(problem), outcome));
    scored
        .reduce(|best, next| if next.0.beats(&best.0) { next } else { best })
        .map(|(_, outcome)| outcome)
}

struct Rows<'a> {
    problem: &'a Problem<'a>,
    turn: Mat3,
    /// Of the turned mesh.
    bounds: Bounds,
    gap: f64,
    /// The share of the spare room that lies before the first row.
    lean: Vec3,
}

impl Rows<'_> {
    fn outcome(&self, parts: &[usize], cell: f64) -> Outcome {
        let job = self.problem.job;
        let filled = fill_builds(self.problem, Vec::new(), parts.to_vec(), |build, parts| {
            ControlFlow::Continue(self.fill(&job.container(build), parts))
        });
        let builds = filled
            .builds
            .iter()
            .enumerate()
            .map(|(build, copies)| Build::new([job.container(build).pins, copies].concat()));
        Outcome {
            builds: builds.collect(),
            left: filled.left,
            was_stopped: false,
            cell,
            slack: Slack::Cells,
        }
    }

    /// The first slots, as many as the caps allow.
    fn fill(&self, container: &Container, parts: &[usize]) -> Vec<Placement> {
        let place = |(&part, slot): (&usize, Vec3)| {
            Placement::new(part, Transform { turn: self.turn, shift: slot - self.bounds.low() })
        };
        let mut copies: Vec<Placement> =
            parts.iter().zip(self.slots(container)).map(place).collect();
        let is_cool = |count: usize| {
            self.problem
                .keeps_caps(&[container.pins, &copies[..count]].concat(), container.pins.len())
        };
        if self.problem.caps.are_set() && !is_cool(copies.len()) {
            let counts: Vec<usize> = (1..copies.len()).collect();
            copies.truncate(counts.partition_point(|&count| is_cool(count)));
        }
        copies
    }

    /// The low corners of the free boxes.
    fn slots(&self, container: &Container) -> impl Iterator<Item = Vec3> {
        let slack = self.problem.slack;
        let extent = self.bounds.extent();
        let pitch = (extent + self.gap).max(Vec3::splat(slack * 100.));
        let play = container.room.extent() - extent;
        let mut counts = ((play + slack) / pitch + 1.).floor().min(Vec3::splat(MOST_SLOTS as f64));
        if self.problem.job.mode.is_flat() {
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
        let pinned = self.pinned_box(container);
        corners.filter(move |&low| {
            let slot = Bounds::between(low, low + extent);
            container.holds_box(&slot, slack)
                && pinned.is_none_or(|it| it.separation(&slot).max_element() >= -slack)
        })
    }

    /// Around all the pins and their gaps. Whatever is outside it comes away from them, and on a
    /// plate lies over none.
    fn pinned_box(&self, container: &Container) -> Option<Bounds> {
        let job = self.problem.job;
        let corners = container.pins.iter().flat_map(|pin| {
            let bounds = job.bounds_of(pin);
            let gap = self.gap.max(job.gap_of(&job.parts[pin.part]));
            [bounds.low() - gap, bounds.high() + gap]
        });
        (!container.pins.is_empty()).then(|| Bounds::of(corners))
    }
}
