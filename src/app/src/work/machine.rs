//! Changes of printer, mode and project. Invariant: no rule stays that the new machine cannot have,
//! and while a project's settings go with the builds, there is room for all that they print.

use super::Document;
use voxnest_engine::{Job, Mode, Part, Printer};
use voxnest_formats::workflow::{self, Scope};
use voxnest_formats::{Error, Settings};

impl Document {
    /// Returns the warnings.
    pub(super) fn set_printer(&mut self, printer: Printer) -> Result<Vec<String>, Error> {
        let mut settings = Settings::of(&self.job).without(Scope::Machine);
        settings.material.take_if(|name| printer.material(name).is_none());
        self.printer = Some(printer.name.clone());
        let mode = printer.mode;
        self.set_machine(mode, Settings { printer: Some(printer), ..without_project(settings) })
    }

    /// Returns the warnings.
    pub(super) fn set_mode(&mut self, mode: Mode) -> Result<Vec<String>, Error> {
        if self.job.mode() == mode {
            return Ok(Vec::new());
        }
        let machine = &self.job.machine;
        let of_printer =
            machine.printer.as_ref().map(|it| Settings::for_plates_of(it, &machine.volume));
        let settings = Settings {
            shrinkage: None,
            floor_clearance: None,
            corner_radius: None,
            ..of_printer.unwrap_or_default().over(Settings::of(&self.job))
        };
        self.set_machine(mode, settings)
    }

    /// Makes the job anew from those of the `settings` that the mode has.
    fn set_machine(&mut self, mode: Mode, mut settings: Settings) -> Result<Vec<String>, Error> {
        let is_new_mode = mode != self.job.mode();
        let mut dropped = settings.keep_only_those_of(mode);
        // Each mode has its own.
        dropped.extend(settings.rotations.take_if(|_| is_new_mode).map(|_| "the rotations"));
        if mode != Mode::Plate && drop_own_rules_of_plates(&mut self.job.parts) {
            dropped.push("the parts' own rules for plates");
        }
        self.job =
            Settings { mode: Some(mode), ..settings }.job(std::mem::take(&mut self.job.parts))?;
        let unsupported = is_new_mode.then(|| workflow::fit_supports(&mut self.job)).flatten();
        let mut warnings = Vec::from_iter(unsupported.map(|warning| warning.to_string()));
        if !dropped.is_empty() {
            warnings.push(format!("Dropped with the change of mode: {}.", dropped.join(", ")));
        }
        for copy in self.layout.builds.iter_mut().flatten().filter(|_| is_new_mode) {
            if let Some(part) = self.job.parts.get(copy.part) {
                copy.bounds = part.mesh.bounds_at(&copy.transform);
            }
        }
        self.follow_project();
        Ok(warnings)
    }

    /// True if that has changed the room which the job keeps.
    pub(super) fn follow_project(&mut self) -> bool {
        let Some(project) = &self.slicer_project else { return false };
        let room = |job: &Job| {
            let it = job.plate();
            let lengths = [it.skirt, it.brim, it.supports, it.head_clearance, it.gantry_height];
            (lengths.map(|length| length.unwrap_or(0.)), it.sequential)
        };
        let before = room(&self.job);
        workflow::follow_project(project, &mut self.job);
        room(&self.job) != before
    }

    /// Its bed stays, and the figures that the form shows.
    pub(super) fn leave_project(&mut self) -> Result<(), Error> {
        self.slicer_project = None;
        self.job.parts.iter_mut().for_each(|part| part.within = None);
        let settings = Settings { by_filament: None, ..without_project(Settings::of(&self.job)) };
        self.job = settings.job(std::mem::take(&mut self.job.parts))?;
        Ok(())
    }

    pub(super) fn part_by_filament(&mut self, is_on: bool) {
        self.job.machine.plate_mut().into_iter().for_each(|rules| rules.by_filament = is_on);
        self.job.mix &= !is_on;
        if !is_on {
            self.job.parts.iter_mut().for_each(|part| part.colour = None);
        }
    }
}

/// Without the rules that only a project gives, which the form does not show.
pub(super) fn without_project(settings: Settings) -> Settings {
    Settings { tower: None, lift: None, convex: None, ..settings }
}

/// True if any was set.
fn drop_own_rules_of_plates(parts: &mut [Part]) -> bool {
    let mut had_any = false;
    for part in parts {
        had_any |=
            [&mut part.brim, &mut part.supports, &mut part.sink].map(Option::take) != [None; 3];
        had_any |= part.lay_flat.take() == Some(true);
        part.within = None;
    }
    had_any
}
