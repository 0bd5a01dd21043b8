//! Finds the copies that were laid against a rule of orientation or caging, without any geometry.

use crate::error::few;
use itertools::Itertools;
use voxnest_engine::{Job, Placement, Rotations, Warning, WarningKind};

/// A rule that `Placement::exempt` waives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Breach {
    /// No rule is stated, but the copy is not upright, as plates and sheets have it by default.
    DefaultRotation,
    /// It is turned against its part's `up` side, its tilt, or a stated set of rotations.
    StatedRotation,
    /// Its part belongs in a cage, and it is in none.
    Cage,
}

/// What the verifier would find against the copy if it were not exempt.
pub(crate) fn breach(job: &Job, copy: &Placement) -> Option<Breach> {
    let part = job.parts.get(copy.part)?;
    if part.cage.is_some() && copy.cage.is_none() {
        return Some(Breach::Cage);
    }
    let mut alone = Job::on(job.machine.clone(), vec![part.clone()]);
    // A default set binds only the search. The verifier then asks no more than `free` does.
    alone.rotations = job.rotations.clone().or(Some(Rotations::Free));
    if alone.allows_rotation(&Placement::new(0, copy.transform)) {
        return None;
    }
    let has_set = part.rotations.is_some() || job.rotations.is_some();
    let is_stated = has_set || part.up.is_some() || part.tilt.or(job.powder().tilt).is_some();
    Some(if is_stated { Breach::StatedRotation } else { Breach::DefaultRotation })
}

/// For copies that have been made exempt, by the index of each one's part. `kind` is a word such as
/// `pinned`.
pub(crate) fn exempt_warning(job: &Job, parts: &[usize], kind: &str) -> Option<Warning> {
    let all = parts.iter().map(|&part| &job.parts[part].name).sorted().dedup().collect_vec();
    let names = few(&all);
    let rule = "against a rule of orientation or caging";
    let what = match parts.len() {
        0 => return None,
        1 => format!("1 {kind} copy of {names} lies {rule}, and is kept as exempt"),
        count => format!("{count} {kind} copies of {names} lie {rule}, and are kept as exempt"),
    };
    Some(WarningKind::Pins.warning(what).about(all))
}
