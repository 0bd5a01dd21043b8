//! Makes room in the builds with pins for parts of a higher priority, by letting go of as few pins
//! of a lower one as a greedy pass needs. Those are packed again, wherever there is room.

use super::recipes;
use crate::model::{Date, Job, PackError, Packing, Placement, Warning, WarningKind, Watch};
use crate::run::Run;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// Pins that stay or go together: a copy, a cage with its contents, or a set.
struct Unit {
    /// Each is a build and an index into its pins.
    pins: Vec<(usize, usize)>,
    /// The highest, and the earliest, of its parts'.
    priority: i32,
    due: Option<Date>,
    top: f64,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Bond<'a> {
    Set(&'a str),
    Pin(usize, usize),
}

/// The job with only the pins that stay. Unless it asks to push out, all do.
pub(super) fn without_pins_in_the_way(given: &Job, run: &Run) -> Result<Job, PackError> {
    if !given.push_out {
        return Ok(given.clone());
    }
    let pinned = given.pinned_counts();
    let loose = given.parts.iter().zip(pinned).filter(|(part, pinned)| part.quantity > *pinned);
    let priorities: BTreeSet<i32> =
        loose.filter(|(part, _)| !part.filler).map(|(part, _)| part.priority).collect();
    let units = units(given);
    let mut released = 0;
    for &priority in priorities.iter().rev() {
        let trial = Trial { given, units: &units, priority, run };
        released = trial.fewest_to_release(released)?;
    }
    // After a stop, what is let go would not be placed again.
    Ok(without(given, &units[..if run.watch.keep_going() { released } else { 0 }]))
}

/// As they give way: the lowest priority first. Within that, those with no date and then the latest
/// due, and then from the top down.
fn units(job: &Job) -> Vec<Unit> {
    let mut units: BTreeMap<Bond, Unit> = BTreeMap::new();
    for (build, pins) in job.pinned_builds().enumerate() {
        for (index, pin) in pins.iter().enumerate() {
            let leader = pin.cage.unwrap_or(index);
            let set = job.parts[pins[leader].part].set.as_deref();
            let empty = Unit { pins: Vec::new(), priority: i32::MIN, due: None, top: 0. };
            let unit =
                units.entry(set.map_or(Bond::Pin(build, leader), Bond::Set)).or_insert(empty);
            let part = &job.parts[pin.part];
            unit.pins.push((build, index));
            let priority = match pin.cage {
                // Nothing would put it into a cage again.
                Some(_) if part.cage.is_none() => i32::MAX,
                _ if part.filler || part.is_cage => i32::MIN,
                _ => part.priority,
            };
            unit.priority = unit.priority.max(priority);
            unit.due = unit.due.into_iter().chain(part.due).min();
            unit.top = unit.top.max(job.top_of(pin));
        }
    }
    let mut units: Vec<Unit> = units.into_values().collect();
    units.sort_by_key(|it| (it.priority, it.due.map(Reverse), Reverse(it.top.to_bits())));
    units
}

fn without(given: &Job, released: &[Unit]) -> Job {
    let gone: BTreeSet<(usize, usize)> =
        released.iter().flat_map(|unit| unit.pins.iter().copied()).collect();
    let mut builds = Vec::new();
    for (build, pins) in given.pinned_builds().enumerate() {
        let kept: Vec<usize> =
            (0..pins.len()).filter(|&pin| !gone.contains(&(build, pin))).collect();
        let renumbered = |&pin: &usize| Placement {
            cage: pins[pin].cage.and_then(|cage| kept.binary_search(&cage).ok()),
            ..pins[pin].clone()
        };
        builds.push(kept.iter().map(renumbered).collect::<Vec<_>>());
    }
    let mut job = Job { push_out: false, pins: builds, ..given.clone() };
    // What an old cage held gets a new one.
    for (pinned, part) in job.pinned_counts().into_iter().zip(&mut job.parts) {
        part.quantity = if part.is_cage { pinned } else { part.quantity };
    }
    job
}

/// Packs only the new parts of at least one priority, into only the builds that had pins.
struct Trial<'a> {
    given: &'a Job,
    units: &'a [Unit],
    priority: i32,
    run: &'a Run<'a>,
}

impl Trial<'_> {
    /// How many units must go, from `released` on, for as few copies to be left over as can be.
    /// Each step of the bisection takes all pins, so among very many it ends early, as it does when
    /// the time is up.
    fn fewest_to_release(&self, mut released: usize) -> Result<usize, PackError> {
        let most = self.units.partition_point(|unit| unit.priority < self.priority);
        if most <= released || self.left_over(released)? == 0 {
            return Ok(released);
        }
        let fewest = self.left_over(most)?;
        let tuning = &self.run.options.tuning.plan;
        let precision = (self.units.len() / tuning.many_pins).pow(2) * tuning.push_out_precision;
        let precision = precision.min(self.units.len() / tuning.fewest_push_out_steps);
        let mut enough = most;
        while released + precision < enough && !self.run.is_late() && self.run.watch.keep_going() {
            let middle = released.midpoint(enough);
            match self.left_over(middle)? <= fewest {
                true => enough = middle,
                false => released = middle + 1,
            }
        }
        Ok(enough)
    }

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
        let greedy = self.run.options.greedy();
        match recipes::pack_each(job, None, self.run.trial(&greedy)) {
            Ok(found) => Ok(found.packing.unplaced.iter().map(|left| left.quantity).sum()),
            // What is left of the pins may be too dense. The run itself tells of pins that are bad.
            Err(PackError::BadPins(_)) => Ok(usize::MAX),
            Err(error) => Err(error),
        }
    }
}

/// Lists the copies that had to leave the builds in which they were pinned, or their places there.
pub(super) fn warning(given: &Job, packing: &Packing) -> Option<Warning> {
    let before = Some(given).filter(|given| given.push_out)?.pinned_counts();
    let still_pinned = packing.job.pinned_counts();
    let builds = packing.builds.iter().take(given.pinned_builds().count());
    let kept = packing.job.counts(builds.flat_map(|build| &build.placements));
    let mut names = Vec::new();
    let mut pushed = Vec::new();
    let mut moved = 0;
    for (index, part) in given.parts.iter().enumerate().filter(|(_, part)| !part.is_cage) {
        let out = before[index].saturating_sub(kept[index]);
        moved += (before[index] - still_pinned[index]).saturating_sub(out);
        if out > 0 {
            let order = part.order.as_ref().map(|order| format!(" of order {order}"));
            names.push(&part.name);
            pushed.push(format!("{out} × {}{}", part.name, order.unwrap_or_default()));
        }
    }
    let pushed = (!pushed.is_empty()).then(|| format!("pushed out {}", pushed.join(", ")));
    let moved = (moved > 0).then(|| format!("moved {moved} of the pinned copies"));
    let effects: Vec<String> = pushed.into_iter().chain(moved).collect();
    let what = format!("parts of a higher priority have {}", effects.join(", and "));
    (!effects.is_empty()).then(|| WarningKind::PushedOut.warning(what).about(names))
}
