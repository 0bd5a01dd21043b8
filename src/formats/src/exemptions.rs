//! Finds the copies that were laid against a rule of orientation or caging, without any geometry.

use crate::error::few;
use std::collections::BTreeSet;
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

/// The copies that have been made exempt, for a warning.
#[derive(Default)]
pub(crate) struct Exempted {
    count: usize,
    names: BTreeSet<String>,
}

impl Exempted {
    pub fn add(&mut self, job: &Job, copy: &mut Placement) {
        copy.exempt = true;
        self.count += 1;
        self.names.insert(job.parts[copy.part].name.clone());
    }

    /// `kind` is a word such as `pinned`.
    pub fn warning(&self, kind: &str) -> Option<Warning> {
        let names = few(&Vec::from_iter(&self.names));
        let rule = "against a rule of orientation or caging";
        let what = match self.count {
            0 => return None,
            1 => format!("1 {kind} copy of {names} lies {rule}, and is kept as exempt"),
            count => format!("{count} {kind} copies of {names} lie {rule}, and are kept as exempt"),
        };
        Some(WarningKind::Pins.warning(what).about(&self.names))
    }
}
