//! What follows from a job's fields, and whether they make sense.

use crate::{Bed, Bounds, Budget, Build, Job, Mode, Options, PackError, Part, limits};

impl Job {
    pub(crate) fn gap_of(&self, part: &Part) -> f64 {
        part.gap.unwrap_or(self.gap)
    }

    /// The box that surfaces must stay in.
    pub(crate) fn room(&self) -> Bounds {
        let [x, y, z] = self.volume.size();
        let z = if self.mode == Mode::Sheet { f64::INFINITY } else { z };
        Bounds { min: [self.margin, self.margin, 0.], max: [x - self.margin, y - self.margin, z] }
    }

    /// How far a build reaches along the axis on which the search saves room.
    pub(crate) fn reach_of(&self, build: &Build) -> f64 {
        let axis = if self.mode == Mode::Stack { 2 } else { 0 };
        let end = |copy: &crate::Placement| {
            self.parts[copy.part].mesh.bounds_at(&copy.transform).max[axis]
        };
        build.placements.iter().map(end).fold(0., f64::max)
    }

    /// A single layer always comes apart.
    pub(crate) fn must_come_apart(&self) -> bool {
        self.mode == Mode::Stack && !self.allow_interlock
    }

    pub(crate) fn has_caps(&self) -> bool {
        self.max_density.is_some() || self.max_layer_area.is_some()
    }

    pub(crate) fn smallest_diagonal(&self) -> f64 {
        let diagonals = self.parts.iter().map(|part| part.mesh.bounds().extent().length());
        diagonals.fold(f64::INFINITY, f64::min)
    }

    pub(crate) fn check_numbers(&self) -> Result<(), PackError> {
        let [x, y, z] = self.volume.size();
        let is_strip = self.mode == Mode::Sheet && matches!(self.volume.bed, Bed::Rectangle { .. });
        let side = |what: &str, length: f64, may_be_endless: bool| {
            let holds = length > 0. && (length <= 1e9 || may_be_endless);
            PackError::check(holds, what, length, "above zero and at most 1e9 mm")
        };
        side("the volume's X", x, is_strip)?;
        side("the volume's Y", y, false)?;
        side("the volume's height", z, true)?;
        PackError::check_not_negative("the gap", self.gap)?;
        PackError::check_not_negative("the margin", self.margin)?;
        let half = x.min(y) / 2.;
        let wanted = format!("less than half the bed, {half} mm");
        PackError::check(self.margin < half, "the margin", self.margin, &wanted)?;
        for part in &self.parts {
            PackError::check_not_negative(&format!("the gap of {}", part.name), self.gap_of(part))?;
        }
        if let Some(density) = self.max_density {
            let (holds, percent) = (density > 0. && density <= 1., density * 100.);
            PackError::check(
                holds,
                "the cap on density, in percent,",
                percent,
                "above 0 and at most 100",
            )?;
        }
        if let Some(area) = self.max_layer_area {
            PackError::check_positive("the cap on layer area", area)?;
        }
        if self.volume.keep_out.iter().any(|zone| !zone.low().cmplt(zone.high()).all()) {
            let wrong = "a keep-out zone is empty; its `min` must be below its `max` on every axis";
            return Err(PackError::Conflict(wrong.into()));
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
        if let Some(pin) = Build::new(self.pins.clone()).misfit(self) {
            return Some(format!("pin {} has no valid part, position or cage; remove it", pin + 1));
        }
        let mut pinned = vec![0; self.parts.len()];
        self.pins.iter().for_each(|pin| pinned[pin.part] += 1);
        let stack = self.mode == Mode::Stack;
        if self.max_density.is_some() && !stack {
            return Some("a cap on density needs the stack mode; drop the cap, or stack".into());
        }
        if self.max_layer_area.is_some() && self.mode == Mode::Sheet {
            return Some("a sheet has no layers to cap; drop the cap on layer area".into());
        }
        if self.pins.is_empty() && self.parts.iter().all(|part| part.filler || part.quantity == 0) {
            return Some(
                "every part is a filler, so there is no build to fill; add a part that is not"
                    .into(),
            );
        }
        self.parts.iter().zip(pinned).find_map(|(part, pinned)| {
            let wrong = if pinned > part.quantity {
                "more copies are pinned than are wanted; raise its quantity"
            } else if part.filler && (part.set.is_some() || part.cage.is_some()) {
                "a filler may be left out, so it cannot be in a set or a cage; drop one of the rules"
            } else if part.cage.is_some() && !stack {
                "a sinter cage needs the stack mode; drop the cage, or stack"
            } else if !part.frame.is_finite() {
                "its frame is not finite; give it a valid transform"
            } else {
                return None;
            };
            Some(format!("{}: {wrong}", part.name))
        })
    }
}

impl Build {
    /// The first placement that points at nothing, or lies nowhere.
    pub(crate) fn misfit(&self, job: &Job) -> Option<usize> {
        let is_cage =
            |cage: usize| self.placements.get(cage).is_some_and(|cage| cage.cage.is_none());
        self.placements.iter().position(|copy| {
            copy.part >= job.parts.len()
                || !copy.transform.is_finite()
                || !copy.cage.is_none_or(is_cage)
        })
    }
}

impl Options {
    pub(crate) fn check(&self) -> Result<(), PackError> {
        let count = |what: &str, value: usize, least: usize, most: usize| {
            let wanted = format!("between {least} and {most}");
            PackError::check((least..=most).contains(&value), what, value as f64, &wanted)
        };
        if let Some(voxel) = self.voxel {
            PackError::check(
                voxel > 0. && voxel <= 1e9,
                "the cell size",
                voxel,
                "above zero and at most 1e9 mm",
            )?;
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
