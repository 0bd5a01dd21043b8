//! A job's pins are checked once, however many searches pack around them or around some of them.

use super::Verifier;
use crate::model::{Build, Job, PackError, Placement, Removal, Separation, Warning, WarningKind};

/// For each build with pins, those pins and the order in which they come apart.
pub(crate) struct PinProofs(Vec<(Vec<Placement>, Vec<Removal>)>);

impl PinProofs {
    pub fn new(job: &Job, verifier: &Verifier) -> Result<Self, PackError> {
        let mut proofs = Vec::new();
        for (build, pins) in job.pins.iter().enumerate().filter(|(_, pins)| !pins.is_empty()) {
            let removal = verifier
                .check_pins(job, &Build::new(pins.clone()))
                .map_err(|faults| PackError::BadPins(faults.in_build(build, job.pins.len())))?;
            proofs.push((pins.clone(), removal.unwrap_or_default()));
        }
        Ok(Self(proofs))
    }

    /// The order in which all or some of one build's pins come apart. Taking a part away never
    /// blocks another, so the order of the whole build serves.
    pub fn removal_of(&self, pins: &[Placement]) -> Vec<Removal> {
        let found = self.0.iter().find_map(|(all, steps)| Some((indices_in(pins, all)?, steps)));
        let (indices, steps) = found.expect("a plan only takes pins away");
        let renumbered = |old: &[usize]| old.iter().filter_map(|&pin| indices[pin]).collect();
        let mut removal = Vec::new();
        let mut separations = Vec::new();
        for Removal { separations: groups, placements, direction } in steps {
            let group =
                |it: &Separation| Separation { placements: renumbered(&it.placements), ..*it };
            separations.extend(groups.iter().map(group));
            let placements: Vec<usize> = renumbered(placements);
            if !placements.is_empty() {
                let separations = std::mem::take(&mut separations);
                removal.push(Removal { separations, placements, direction: *direction });
            }
        }
        removal
    }
}

/// For each of `all`, its index in `some`. `None` unless `some` is a subsequence of `all`.
fn indices_in(some: &[Placement], all: &[Placement]) -> Option<Vec<Option<usize>>> {
    let mut rest = some.iter().enumerate().peekable();
    let index = |pin: &Placement| Some(rest.next_if(|(_, next)| next.key() == pin.key())?.0);
    let indices = all.iter().map(index).collect();
    rest.next().is_none().then_some(indices)
}

/// What the check of the pins would have found, were they not trusted.
pub(crate) fn doubt_of_trusted_pins(job: &Job, verifier: &Verifier) -> Option<Warning> {
    let mut strict = job.plate().trust_pins.then(|| job.clone())?;
    strict.machine.plate_mut()?.trust_pins = false;
    let Err(PackError::BadPins(faults)) = PinProofs::new(&strict, verifier) else { return None };
    let more = match faults.0.len() - 1 {
        0 => String::new(),
        more => format!(", and {more} more"),
    };
    let what = format!(
        "pinned parts stay as they lie, so look at the slicer's preview: {}{more}",
        faults.0[0]
    );
    Some(WarningKind::Pins.warning(what))
}
