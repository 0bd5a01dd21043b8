//! Changes of printer, mode and project. Invariant: no rule stays that the new machine cannot have,
//! and while a project's settings go with the builds, there is room for all that they print.

use super::Document;
use voxnest_engine::{Job, Mode};
use voxnest_formats::{Error, Printer, workflow};

impl Document {
    /// Returns the warnings.
    pub(super) fn set_printer(&mut self, printer: Printer) -> Result<Vec<String>, Error> {
        let material = self.job.material.clone().filter(|name| printer.material(name).is_some());
        self.job.margin = printer.margin;
        self.job.volume = printer.volume.clone();
        let warnings = self.set_mode(printer.mode);
        printer.set_material(&mut self.job, material.as_deref())?;
        printer.set_plate_rules(&mut self.job);
        drop_what_projects_print(&mut self.job);
        self.printer = Some(printer.name.clone());
        self.settings.profile = Some(printer);
        self.follow_project();
        Ok(warnings)
    }

    /// Returns the warnings.
    pub(super) fn set_mode(&mut self, mode: Mode) -> Vec<String> {
        let job = &mut self.job;
        if job.mode == mode {
            return Vec::new();
        }
        job.mode = mode;
        job.shrinkage = None;
        job.floor_clearance = None;
        job.corner_radius = None;
        let mut dropped =
            if mode == Mode::Plate { drop_rules_of_powder(job) } else { drop_rules_of_plates(job) };
        // Each mode has its own.
        dropped.extend(job.rotations.take().map(|_| "the rotations"));
        let mut warnings = Vec::from_iter(workflow::fit_supports(job));
        if !dropped.is_empty() {
            warnings.push(format!("Dropped with the change of mode: {}.", dropped.join(", ")));
        }
        for copy in self.layout.builds.iter_mut().flatten() {
            if let Some(part) = self.job.parts.get(copy.part) {
                copy.bounds = part.mesh.bounds_at(&copy.transform);
            }
        }
        self.follow_project();
        warnings
    }

    /// True if that has changed the room which the job keeps.
    pub(super) fn follow_project(&mut self) -> bool {
        let Some(project) = &self.slicer_project else { return false };
        let room = |job: &Job| {
            let lengths =
                [job.skirt, job.brim, job.supports, job.head_clearance, job.gantry_height];
            (lengths.map(|length| length.unwrap_or(0.)), job.sequential)
        };
        let before = room(&self.job);
        // Its warnings were given when it was read.
        workflow::follow_project(project, &mut self.job, self.settings.by_filament == Some(true));
        room(&self.job) != before
    }

    /// Its bed stays, and the figures that the form shows.
    pub(super) fn leave_project(&mut self) {
        self.slicer_project = None;
        self.settings.by_filament = None;
        self.job.parts.iter_mut().for_each(|part| part.within = None);
        drop_what_projects_print(&mut self.job);
    }

    pub(super) fn part_by_filament(&mut self, is_on: bool) {
        self.settings.by_filament = is_on.then_some(true);
        self.job.mix &= !is_on;
        if !is_on {
            self.job.parts.iter_mut().for_each(|part| part.colour = None);
        }
    }
}

fn drop_what_projects_print(job: &mut Job) {
    job.tower = None;
    job.lift = None;
    job.convex = false;
}

/// Names those that were set.
fn drop_rules_of_powder(job: &mut Job) -> Vec<&'static str> {
    let rules =
        [job.tilt.take().map(|_| "the tilt"), job.max_density.take().map(|_| "the cap on density")];
    rules.into_iter().flatten().collect()
}

/// Names those that were set.
fn drop_rules_of_plates(job: &mut Job) -> Vec<&'static str> {
    let mut rules = vec![
        job.brim.take().map(|_| "the brim"),
        job.supports.take().map(|_| "the room for supports"),
        std::mem::take(&mut job.sequential).then_some("printing one at a time"),
        std::mem::take(&mut job.lay_flat).then_some("laying flat"),
        job.max_hours.take().map(|_| "the cap on hours"),
        job.max_grams.take().map(|_| "the cap on grams"),
    ];
    let mut had_own = false;
    for part in &mut job.parts {
        had_own |=
            [&mut part.brim, &mut part.supports, &mut part.sink].map(Option::take) != [None; 3];
        had_own |= part.lay_flat.take() == Some(true);
        part.within = None;
    }
    rules.push(had_own.then_some("the parts' own rules for plates"));
    rules.into_iter().flatten().collect()
}
