//! Between placements and the lists of copies in a file. A file has the pins of all builds in one
//! list, where a job has a list for each build.

use super::schema::{StoredCopy, index};
use crate::stored::forms::Pose;
use crate::{Error, limits};
use voxnest_engine::{Job, Placement};

/// The pins of each build, from the first on.
pub(super) fn read_pins(stored: &[StoredCopy], parts: usize) -> Result<Vec<Vec<Placement>>, Error> {
    let mut counts = Vec::new();
    let mut homes = Vec::new();
    for (copy, number) in stored.iter().zip(1..) {
        let build = copy.build.unwrap_or(1);
        if !(1..=limits::BUILDS).contains(&build) {
            let most = limits::BUILDS;
            return Err(Error::plain(format!("pin {number} is in build {build}; use 1 to {most}")));
        }
        counts.resize(counts.len().max(build), 0);
        homes.push((build - 1, counts[build - 1]));
        counts[build - 1] += 1;
    }
    let mut pins = vec![Vec::new(); counts.len()];
    for (at, mut pin) in placements(stored, parts, "pins")?.into_iter().enumerate() {
        let (build, _) = homes[at];
        if let Some(cage) = pin.cage {
            let (cages_build, place) = homes[cage];
            if cages_build != build {
                return Err(Error::plain(format!(
                    "pin {} and its cage, pin {}, are in different builds; give both the same",
                    at + 1,
                    cage + 1
                )));
            }
            pin.cage = Some(place);
        }
        pins[build].push(pin);
    }
    Ok(pins)
}

pub(super) fn read_build(stored: &[StoredCopy], parts: usize) -> Result<Vec<Placement>, Error> {
    if stored.iter().any(|copy| copy.build.is_some()) {
        return Err(Error::plain("a copy in `builds` has a `build`; delete that field"));
    }
    placements(stored, parts, "builds")
}

fn placements(stored: &[StoredCopy], parts: usize, list: &str) -> Result<Vec<Placement>, Error> {
    let placement = |copy: &StoredCopy| {
        let free = Placement::new(index(copy.part, parts, "parts")?, copy.transform.0);
        let cage = copy.cage.map(|cage| index(cage, stored.len(), list)).transpose()?;
        Ok(Placement { cage, exempt: copy.exempt, ..free })
    };
    stored.iter().map(placement).collect()
}

pub(super) fn store_pins(job: &Job) -> Vec<StoredCopy> {
    let mut stored = Vec::new();
    for (pins, build) in job.pins.iter().zip(1..) {
        let earlier = stored.len();
        stored.extend(store_build(pins).into_iter().map(|pin| StoredCopy {
            build: Some(build).filter(|build| *build > 1),
            cage: pin.cage.map(|cage| earlier + cage),
            ..pin
        }));
    }
    stored
}

pub(super) fn store_build(copies: &[Placement]) -> Vec<StoredCopy> {
    let stored = copies.iter().map(|copy| StoredCopy {
        part: copy.part + 1,
        build: None,
        transform: Pose(copy.transform),
        cage: copy.cage.map(|cage| cage + 1),
        exempt: copy.exempt,
    });
    stored.collect()
}
