//! The rules that need no geometry: numbers, indices, counts, sets, materials and pins.

use crate::model::{Fault, FaultKind, Packing, Placement, pin_name};
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};

pub(super) fn faults(packing: &Packing) -> Vec<Fault> {
    if let Some(fault) = nonsense(packing) {
        return vec![fault];
    }
    let mut faults = miscounts(packing);
    faults.extend(divided_sets(packing));
    for (index, build) in packing.builds.iter().enumerate() {
        if let Some(item) = packing.job.first_invalid(&build.placements) {
            let wrong = format!("item {} has no valid position or cage", item + 1);
            faults.push(fault(FaultKind::Invalid, index, wrong));
        }
    }
    faults.extend(mixed_recipes(packing));
    faults.extend(moved_pins(packing));
    if packing.job.max_builds.is_some_and(|most| packing.builds.len() > most) {
        faults.push(fault(FaultKind::Builds, 0, "there are more builds than the job allows"));
    }
    faults
}

fn fault(kind: FaultKind, build: usize, message: impl ToString) -> Fault {
    Fault { kind, build, placements: Vec::new(), message: message.to_string() }
}

/// Copies of one part, in a build or left over.
struct Listing {
    part: usize,
    quantity: usize,
    build: Option<usize>,
}

fn listings(packing: &Packing) -> impl Iterator<Item = Listing> {
    let placed = packing.builds.iter().enumerate().flat_map(|(index, build)| {
        let listing = move |part| Listing { part, quantity: 1, build: Some(index) };
        build.placements.iter().map(|copy| copy.part).map(listing)
    });
    let left = packing.unplaced.iter();
    placed.chain(left.map(|left| Listing { part: left.part, quantity: left.quantity, build: None }))
}

/// What makes the other checks pointless.
fn nonsense(packing: &Packing) -> Option<Fault> {
    if let Err(error) = packing.job.check_numbers() {
        return Some(fault(FaultKind::Invalid, 0, error));
    }
    let Listing { part, build, .. } =
        listings(packing).find(|it| it.part >= packing.job.parts.len())?;
    let wrong = format!("there is no part with index {part}");
    Some(fault(FaultKind::Invalid, build.unwrap_or(0), wrong))
}

fn miscounts(packing: &Packing) -> Vec<Fault> {
    let mut counts = vec![0_usize; packing.job.parts.len()];
    for Listing { part, quantity, .. } in listings(packing) {
        counts[part] = counts[part].saturating_add(quantity);
    }
    let mut faults = Vec::new();
    for (part, count) in packing.job.parts.iter().zip(counts) {
        if count > part.quantity || (count < part.quantity && !part.filler) {
            let wrong =
                format!("{}: {count} copies are listed, and {} wanted", part.name, part.quantity);
            faults.push(fault(FaultKind::Count, 0, wrong));
        }
    }
    faults
}

fn divided_sets(packing: &Packing) -> Vec<Fault> {
    let mut homes: BTreeMap<&str, BTreeSet<Option<usize>>> = BTreeMap::new();
    for Listing { part, build, .. } in listings(packing) {
        let part = &packing.job.parts[part];
        if let Some(set) = part.set.as_deref().filter(|_| !part.filler) {
            homes.entry(set).or_default().insert(build);
        }
    }
    let divided = homes.into_iter().filter(|(_, homes)| homes.len() > 1);
    let wrongs = divided.map(|(set, _)| format!("the set `{set}` is not all in one build"));
    wrongs.map(|wrong| fault(FaultKind::Set, 0, wrong)).collect()
}

fn mixed_recipes(packing: &Packing) -> Vec<Fault> {
    let job = &packing.job;
    let recipes: Vec<_> = job.parts.iter().map(|part| job.recipe_key(part)).collect();
    let mut faults = Vec::new();
    for (index, build) in packing.builds.iter().enumerate() {
        let copies = &build.placements;
        let differs = |copy: &Placement| recipes[copy.part] != recipes[copies[0].part];
        if let Some(other) = copies.iter().position(differs) {
            let [a, b] = [0, other].map(|copy| &job.parts[copies[copy].part].name);
            let wrong =
                format!("{a} and {b} are of different materials or colours, and share a build");
            let placements = vec![0, other];
            faults.push(Fault { placements, ..fault(FaultKind::Material, index, wrong) });
        }
    }
    faults
}

/// A build's pins may be in the build of their number, or where a search puts it: before all
/// builds without pins.
fn moved_pins(packing: &Packing) -> Vec<Fault> {
    let missing_from = |build: usize, pins: &[Placement]| -> Vec<usize> {
        let copies = packing.builds.get(build).map_or(&[][..], |build| &build.placements);
        let present: FxHashSet<_> = copies.iter().map(Placement::key).collect();
        (0..pins.len()).filter(|&pin| !present.contains(&pins[pin].key())).collect()
    };
    let pinned = packing.job.pins.iter().enumerate().filter(|(_, pins)| !pins.is_empty());
    let mut faults = Vec::new();
    for (rank, (build, pins)) in pinned.enumerate() {
        if rank == build || !missing_from(rank, pins).is_empty() {
            let moved = missing_from(build, pins).into_iter();
            let build_at_fault = build.min(packing.builds.len().saturating_sub(1));
            let wrong = |pin| format!("{} has moved", pin_name(build, pin));
            faults.extend(moved.map(|pin| fault(FaultKind::Pin, build_at_fault, wrong(pin))));
        }
    }
    faults
}
