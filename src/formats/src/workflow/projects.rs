//! A slicer's project in the place of a printer, and its plates as builds to pack around.

use super::following::widest;
use crate::handoff::ON_THE_BED;
use crate::{Error, Project, Settings, StoredBuild};
use voxnest_engine::{Job, Machine, Mode, Part, Transform, Warning};

/// The `given` settings over the project's. The parts get their own rules from it. A tower and a
/// raft depend on all the parts, so those that the project `is_recorded` with are found anew.
pub(super) fn over_its_rules(
    project: &Project,
    mut given: Settings,
    is_recorded: bool,
    parts: &mut [&mut Part],
    warnings: &mut Vec<Warning>,
) -> Settings {
    if given.stated_mode() != Some(Mode::Plate) {
        return given;
    }
    let is_on = |rule: Option<bool>| rule == Some(true);
    let (own, more) = project.plate_rules(parts, is_on(given.by_filament), is_on(given.sequential));
    warnings.extend(more);
    given.tower.take_if(|_| is_recorded && own.tower.is_some());
    given.lift.take_if(|_| is_recorded && own.lift.is_some());
    // The slicer prints its own brim and supports, whatever room is asked for.
    for part in parts {
        part.brim = part.brim.and(widest(part.brim, given.brim.filter(|_| given.brim != own.brim)));
    }
    let brim = widest(given.brim, own.brim);
    let supports = widest(given.supports, own.supports);
    Settings { brim, supports, ..given.over(own) }
}

/// A slicer's project may hold several builds.
pub(super) fn one_for_each_plate(files: Vec<StoredBuild>) -> Result<Vec<StoredBuild>, Error> {
    let mut builds = Vec::new();
    for file in files {
        match project_with_a_bed(&file)? {
            Some(project) => builds.extend(plates_of(&project, file)),
            None => builds.push(file),
        }
    }
    Ok(builds)
}

/// The project that lays out a file which records nothing.
pub(super) fn project_with_a_bed(file: &StoredBuild) -> Result<Option<Project>, Error> {
    let parts = file.job.parts.iter().filter(|_| file.recorded.volume.is_none());
    Ok(Project::among(parts)?.filter(|project| project.volume().is_some()))
}

/// The project's plates, which `whole` has side by side. Each copy becomes a part of its own, where
/// the project has it. Those that are on no plate go with the first, and are in no build.
fn plates_of(project: &Project, whole: StoredBuild) -> Vec<StoredBuild> {
    let parts = whole.copies.iter().map(|copy| Part {
        frame: copy.transform,
        start: None,
        ..whole.job.parts[copy.part].clone().times(1)
    });
    let volume = project.volume().unwrap_or(whole.job.machine.volume.clone());
    let machine = Machine::new(volume, Mode::Plate);
    let all = Job::on(machine.clone(), parts.collect());
    let mut layouts = project.plates(&all);
    layouts.retain(|copies| !copies.is_empty());
    if layouts.is_empty() {
        layouts.push(Vec::new());
    }
    let recorded = Settings { volume: project.volume(), mode: Some(Mode::Plate), ..whole.recorded };
    let mut loose: Vec<Option<Part>> = all.parts.iter().cloned().map(Some).collect();
    let mut plates = Vec::new();
    for mut copies in layouts {
        let mut job = Job::on(machine.clone(), Vec::new());
        for copy in &mut copies {
            let bottom = all.parts[copy.part].mesh.bounds_at(&copy.transform).min[2];
            // A slicer drops what floats, and leaves what is sunk.
            if bottom > -ON_THE_BED {
                copy.transform = copy.transform.then(&Transform::translation([0., 0., -bottom]));
            }
            job.parts.extend(loose[copy.part].take());
            copy.part = job.parts.len() - 1;
        }
        plates.push(StoredBuild {
            was_pinned: vec![true; copies.len()],
            frames: job.parts.iter().map(|part| part.frame).collect(),
            job,
            copies,
            recorded: recorded.clone(),
            path: whole.path.clone(),
            ..whole
        });
    }
    plates[0].job.parts.extend(loose.into_iter().flatten());
    plates
}
