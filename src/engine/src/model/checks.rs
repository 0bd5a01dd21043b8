//! Whether a job's fields, and the options, make sense.

use super::{Bed, Budget, Job, Machine, Mode, Options, PackError, Part, Placement, limits};
use std::collections::BTreeMap;

impl Job {
    pub(crate) fn check_numbers(&self) -> Result<(), PackError> {
        let [x, y, z] = self.machine.volume.size();
        let is_strip =
            self.mode() == Mode::Sheet && matches!(self.machine.volume.bed, Bed::Rectangle { .. });
        let side = |what: &str, length: f64, may_be_endless: bool| {
            let holds = length > 0. && (length <= 1e9 || may_be_endless);
            PackError::check(holds, what, length, "above zero and at most 1e9 mm")
        };
        side("the volume's X", x, is_strip)?;
        side("the volume's Y", y, false)?;
        side("the volume's height", z, true)?;
        PackError::check_not_negative("the gap", self.gap)?;
        PackError::check_not_negative("the margin", self.machine.margin)?;
        let half = x.min(y) / 2.;
        let wanted = format!("less than half the bed, {half} mm");
        PackError::check(self.machine.margin < half, "the margin", self.machine.margin, &wanted)?;
        self.check_room()?;
        self.check_plate_numbers()?;
        for part in &self.parts {
            PackError::check_not_negative(&format!("the gap of {}", part.name), self.gap_of(part))?;
        }
        if let Some(density) = self.powder().max_density {
            let (what, holds) = ("the cap on density, in percent,", density > 0. && density <= 1.);
            PackError::check(holds, what, density * 100., "above 0 and at most 100")?;
        }
        if let Some(area) = self.machine.max_layer_area {
            PackError::check_positive("the cap on layer area", area)?;
        }
        if self.machine.volume.keep_out.iter().any(|zone| !zone.low().cmplt(zone.high()).all()) {
            let wrong = "a keep-out zone is empty; its `min` must be below its `max` on every axis";
            return Err(PackError::Conflict(wrong.into()));
        }
        Ok(())
    }

    fn check_room(&self) -> Result<(), PackError> {
        let floor = self.powder().floor_clearance.unwrap_or(0.);
        PackError::check_not_negative("the floor clearance", floor)?;
        let Machine { corner_radius, margin, .. } = self.machine;
        PackError::check_not_negative("the corner radius", corner_radius.unwrap_or(0.))?;
        let room = self.room().extent();
        PackError::check(room.z > 0., "the floor clearance", floor, "less than the height")?;
        let is_open = room.x > 0. && room.y > 0.;
        PackError::check(is_open, "the margin", margin, "less than half the shrunk bed")?;
        for (what, length) in [
            ("the cages' bar", self.powder().cage_bar),
            ("the cages' opening", self.powder().cage_opening),
            ("the cages' size", self.powder().cage_size),
        ] {
            let length = length.unwrap_or(1.);
            PackError::check((0.5..=1e4).contains(&length), what, length, "from 0.5 to 10000 mm")?;
        }
        let of_parts = self.parts.iter().filter_map(|part| Some((part.name.as_str(), part.tilt?)));
        for (owner, tilt) in
            self.powder().tilt.map(|tilt| ("the job", tilt)).into_iter().chain(of_parts)
        {
            let what = format!("the tilt of {owner}");
            PackError::check((0. ..=90.).contains(&tilt), &what, tilt, "from 0 to 90 degrees")?;
        }
        Ok(())
    }

    /// Everything that must hold before a search.
    pub(crate) fn check(&self) -> Result<(), PackError> {
        self.check_numbers()?;
        let copies: f64 = self.parts.iter().map(|part| part.quantity as f64).sum();
        if copies == 0. {
            return Err(PackError::NoParts);
        }
        let wanted = format!("at most {}; divide the order", limits::COPIES);
        PackError::check(copies <= limits::COPIES as f64, "the number of copies", copies, &wanted)?;
        PackError::check(self.max_builds != Some(0), "the number of builds", 0., "at least 1")?;
        self.conflict().map_or(Ok(()), |conflict| Err(PackError::Conflict(conflict)))
    }

    fn conflict(&self) -> Option<String> {
        for (build, pins) in self.pins.iter().enumerate() {
            if let Some(pin) = self.first_invalid(pins) {
                let name = pin_name(build, pin);
                return Some(format!("{name} has no valid part, position or cage; remove it"));
            }
        }
        let pinned_builds = self.pinned_builds().count();
        let wrong = if self.machine.max_layer_area.is_some() && self.mode() == Mode::Sheet {
            "a sheet has no layers to cap; drop the cap on layer area"
        } else if self.mode() == Mode::Sheet && self.machine.shrinkage.is_some() {
            "a sheet does not shrink; drop the shrinkage"
        } else if self.max_builds.is_some_and(|most| most < pinned_builds) {
            "more builds have pins than are allowed; allow more builds, or unpin one"
        } else if self.fill && pinned_builds > 1 {
            "several builds have pins, and only one can be filled; unpin the others"
        } else {
            let mut parts = self.parts.iter().zip(self.pinned_counts());
            let of_part = parts.find_map(|(part, pinned)| self.conflict_of(part, pinned));
            return of_part
                .or_else(|| self.plate_conflict())
                .or_else(|| self.divided_set())
                .or_else(|| self.recipe_conflict());
        };
        Some(wrong.into())
    }

    fn conflict_of(&self, part: &Part, pinned: usize) -> Option<String> {
        let wrong = if pinned > part.quantity {
            "more copies are pinned than are wanted; raise its quantity"
        } else if part.filler && (part.set.is_some() || part.cage.is_some()) {
            "a filler may be left out, so it cannot be in a set or a cage; drop one of the rules"
        } else if part.cage.is_some() && self.mode() != Mode::Stack {
            "a sinter cage needs the stack mode; drop the cage, or stack"
        } else if self.tilt_of(part).is_some() && self.mode() != Mode::Stack {
            "a tilt needs the stack mode; drop the tilt, or stack"
        } else if !part.frame.is_finite() || part.start.is_some_and(|start| !start.is_finite()) {
            "its frame is not finite; give it a valid transform"
        } else {
            return None;
        };
        Some(format!("{}: {wrong}", part.name))
    }

    fn divided_set(&self) -> Option<String> {
        let mut homes: BTreeMap<&str, usize> = BTreeMap::new();
        for (build, pins) in self.pins.iter().enumerate() {
            for set in pins.iter().filter_map(|pin| self.parts[pin.part].set.as_deref()) {
                if *homes.entry(set).or_insert(build) != build {
                    return Some(format!(
                        "the set `{set}` is pinned in two builds; unpin it in one"
                    ));
                }
            }
        }
        None
    }

    /// The first copy that points at nothing, or lies nowhere.
    pub(crate) fn first_invalid(&self, copies: &[Placement]) -> Option<usize> {
        let is_cage = |cage: usize| copies.get(cage).is_some_and(|cage| cage.cage.is_none());
        copies.iter().position(|copy| {
            copy.part >= self.parts.len()
                || !copy.transform.is_finite()
                || !copy.cage.is_none_or(is_cage)
        })
    }
}

/// For messages. Both count from 0.
pub(crate) fn pin_name(build: usize, pin: usize) -> String {
    match build {
        0 => format!("pin {}", pin + 1),
        _ => format!("pin {} of build {}", pin + 1, build + 1),
    }
}

impl Options {
    pub(crate) fn check(&self) -> Result<(), PackError> {
        let count = |what: &str, value: usize, least: usize, most: usize| {
            let wanted = format!("between {least} and {most}");
            PackError::check((least..=most).contains(&value), what, value as f64, &wanted)
        };
        if let Some(voxel) = self.voxel {
            let holds = voxel > 0. && voxel <= 1e9;
            PackError::check(holds, "the cell size", voxel, "above zero and at most 1e9 mm")?;
        }
        if let Some(Budget::Time(time)) = self.budget {
            PackError::check_not_negative("the time in seconds", time.as_secs_f64())?;
        }
        count("the number of threads", self.threads.unwrap_or(1), 1, limits::THREADS)?;
        count("the population", self.genetics.population, 2, limits::POPULATION)?;
        count("the stagnation", self.genetics.stagnation, 1, u32::MAX as usize)?;
        count("the number of generations", self.genetics.generations, 1, u32::MAX as usize)
    }
}
