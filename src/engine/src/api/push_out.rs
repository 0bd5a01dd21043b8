//! Makes room in the builds with pins for parts of a higher priority, by letting go of as few pins
//! of a lower one as a greedy pass needs. Those are packed again, wherever there is room.

use super::pack::{self, Unseen};
use crate::problem::{Job, Options, PackError, Packing, Placement, Strategy, Watch};
use crate::search::Clock;
use std::collections::{BTreeMap, BTreeSet};

/// Pins that stay or go together: a copy, a cage with its contents, or a set.
struct Unit {
    /// Each is a build and an index into its pins.
    pins: Vec<(usize, usize)>,
    priority: i32,
    reach: f64,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Bond<'a> {
    Set(&'a str),
    Pin(usize, usize),
}

/// The job without the pins that are in the way.
pub(super) fn loosened(
    given: &Job,
    options: &Options,
    watch: &dyn Watch,
) -> Result<Job, PackError> {
    let pinned = given.pinned_counts();
    let loose = given.parts.iter().zip(pinned).filter(|(part, pinned)| part.quantity > *pinned);
    let priorities: BTreeSet<i32> =
        loose.filter(|(part, _)| !part.filler).map(|(part, _)| part.priority).collect();
    let units = units(given);
    let mut released = 0;
    for &priority in priorities.iter().rev() {
        let trial = Trial { given, units: &units, priority, options, watch };
        let mut enough = units.partition_point(|unit| unit.priority < priority);
        if enough <= released || trial.left_over(released)? == 0 {
            continue;
        }
        let fewest = trial.left_over(enough)?;
        while released < enough {
            let middle = released.midpoint(enough);
            if trial.left_over(middle)? <= fewest {
                enough = middle;
            } else {
                released = middle + 1;
            }
        }
    }
    Ok(without(given, &units[..released]))
}

/// In the order in which they give way: the lowest priority first, and then from the top down.
fn units(job: &Job) -> Vec<Unit> {
    let mut units: BTreeMap<Bond, Unit> = BTreeMap::new();
    for (build, pins) in job.pinned_builds().enumerate() {
        for (index, pin) in pins.iter().enumerate() {
            let leader = pin.cage.unwrap_or(index);
            let set = job.parts[pins[leader].part].set.as_deref();
            let empty = Unit { pins: Vec::new(), priority: i32::MIN, reach: 0. };
            let unit =
                units.entry(set.map_or(Bond::Pin(build, leader), Bond::Set)).or_insert(empty);
            let part = &job.parts[pin.part];
            unit.pins.push((build, index));
            unit.priority = unit.priority.max(if part.filler { i32::MIN } else { part.priority });
            unit.reach = unit.reach.max(job.reach_of(std::slice::from_ref(pin)));
        }
    }
    let mut units: Vec<Unit> = units.into_values().collect();
    units.sort_by(|a, b| a.priority.cmp(&b.priority).then(b.reach.total_cmp(&a.reach)));
    units
}

/// A cage that is let go is dropped, since its contents get new ones.
fn without(given: &Job, released: &[Unit]) -> Job {
    let gone: BTreeSet<(usize, usize)> =
        released.iter().flat_map(|unit| unit.pins.iter().copied()).collect();
    let mut job = Job { push_out: false, ..given.clone() };
    let mut builds = Vec::new();
    for (build, pins) in given.pinned_builds().enumerate() {
        let kept: Vec<usize> =
            (0..pins.len()).filter(|&pin| !gone.contains(&(build, pin))).collect();
        let cages: BTreeSet<usize> = pins.iter().filter_map(|pin| pin.cage).collect();
        for cage in cages.into_iter().filter(|&cage| gone.contains(&(build, cage))) {
            job.parts[pins[cage].part].quantity -= 1;
        }
        let renumbered = |&pin: &usize| Placement {
            cage: pins[pin].cage.and_then(|cage| kept.binary_search(&cage).ok()),
            ..pins[pin].clone()
        };
        builds.push(kept.iter().map(renumbered).collect::<Vec<_>>());
    }
    let mut builds = builds.into_iter();
    job.pins = builds.next().unwrap_or_default();
    job.later_pins = builds.collect();
    job
}

/// Packs only the new parts of at least one priority, into only the builds that had pins.
struct Trial<'a> {
    given: &'a Job,
    units: &'a [Unit],
    priority: i32,
    options: &'a Options,
    watch: &'a dyn Watch,
}

impl Trial<'_> {
    /// The copies that find no room once so many units are let go.
    fn left_over(&self, released: usize) -> Result<usize, PackError> {
        let mut job = without(self.given, &self.units[..released]);
        job.max_builds = Some(self.given.pinned_builds().count());
        job.fill = false;
        let pinned = job.pinned_counts();
        for (part, pinned) in job.parts.iter_mut().zip(pinned) {
            if part.filler || part.priority < self.priority {
                part.quantity = pinned;
            }
        }
        let mut greedy = Options { strategy: Strategy::Greedy, ..self.options.clone() };
        greedy.tuning.spreading.trials_each = 0;
        let watch = Unseen(self.watch);
        match pack::by_material(&job, None, &greedy, Clock::new(None, &watch)) {
            Ok(found) => Ok(found.packing().unplaced.iter().map(|left| left.quantity).sum()),
            // What is left of the pins may be too dense. The run itself tells of pins that are bad.
            Err(PackError::BadPins(_)) => Ok(usize::MAX),
            Err(error) => Err(error),
        }
    }
}

/// Lists the copies that had to leave the builds in which they were pinned, or their places there.
pub(super) fn warning(given: &Job, packing: &Packing) -> Option<String> {
    let before = given.pinned_counts();
    let still_pinned = packing.job.pinned_counts();
    let mut kept = vec![0; packing.job.parts.len()];
    let builds = packing.builds.iter().take(given.pinned_builds().count());
    builds.flat_map(|build| &build.placements).for_each(|copy| kept[copy.part] += 1);
    let mut pushed = Vec::new();
    let mut moved = 0;
    for (index, part) in given.parts.iter().enumerate() {
        let out = before[index].saturating_sub(kept[index]);
        moved += (before[index] - still_pinned[index]).saturating_sub(out);
        if out > 0 {
            let order = part.order.as_ref().map(|order| format!(" of order {order}"));
            pushed.push(format!("{out} × {}{}", part.name, order.unwrap_or_default()));
        }
    }
    let pushed = (!pushed.is_empty()).then(|| format!("pushed out {}", pushed.join(", ")));
    let moved = (moved > 0).then(|| format!("moved {moved} of the pinned copies"));
    let effects: Vec<String> = pushed.into_iter().chain(moved).collect();
    (!effects.is_empty())
        .then(|| format!("parts of a higher priority have {}", effects.join(", and ")))
}
