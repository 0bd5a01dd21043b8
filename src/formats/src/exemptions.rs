//! Finds the copies that were laid against a rule of orientation or caging, without any geometry.

use crate::error::few;
use std::collections::BTreeSet;
use voxnest_engine::{Job, Placement, Rotations};

/// A rule that `Placement::exempt` waives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Breach {
    /// No rule is stated, but the copy is not upright, as plates and sheets have it by default.
    DefaultTurn,
    /// It is turned against its part's `up` side, its tilt, or a stated set of rotations.
    StatedTurn,
    /// Its part belongs in a cage, and it is in none.
    Cage,
}

/// What the verifier would find against the copy if it were not exempt.
pub(crate) fn breach(job: &Job, copy: &Placement) -> Option<Breach> {
    let part = job.parts.get(copy.part)?;
    if part.cage.is_some() && copy.cage.is_none() {
        return Some(Breach::Cage);
    }
    let mut alone = Job::new(vec![part.clone()], job.volume.clone());
    alone.mode = job.mode;
    alone.tilt = job.tilt;
    // A default set binds only the search. The verifier then asks no more than `free` does.
    alone.rotations = job.rotations.clone().or(Some(Rotations::Free));
    if alone.allows_turn(&Placement::new(0, copy.transform)) {
        return None;
    }
    let has_set = part.rotations.is_some() || job.rotations.is_some();
    let is_stated = has_set || part.up.is_some() || part.tilt.or(job.tilt).is_some();
    Some(if is_stated { Breach::StatedTurn } else { Breach::DefaultTurn })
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
    pub fn warning(&self, kind: &str) -> Option<String> {
        let names = few(&Vec::from_iter(&self.names));
        let rule = "against a rule of orientation or caging";
        match self.count {
            0 => None,
            1 => Some(format!("1 {kind} copy of {names} lies {rule}, and is kept as exempt")),
            count => {
                Some(format!("{count} {kind} copies of {names} lie {rule}, and are kept as exempt"))
            }
        }
    }
}
