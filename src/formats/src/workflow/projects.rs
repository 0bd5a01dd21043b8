//! A slicer's project in the place of a printer, and its plates as builds to pack around.

use crate::handoff::ON_THE_BED;
use crate::{Error, Plate, Project, Settings};
use voxnest_engine::{Build, Job, Mode, Packing, Part, Transform};

/// The `given` settings over the project's. The parts get their own rules from it.
pub(super) fn over_its_rules(
    project: &Project,
    given: Settings,
    parts: &mut [&mut Part],
    warnings: &mut Vec<String>,
) -> Settings {
    let mode = given.mode.or(given.printer.as_ref().map(|printer| printer.mode));
    if mode != Some(Mode::Plate) {
        return given;
    }
    let (own, mut more) = project.plate_rules(parts, given.by_filament == Some(true));
    warnings.append(&mut more);
    // The slicer prints its own brim and supports, whatever room is asked for.
    let widest = |a: Option<f64>, b: Option<f64>| a.into_iter().chain(b).reduce(f64::max);
    for part in parts {
        part.brim = part.brim.and(widest(part.brim, given.brim.filter(|_| given.brim != own.brim)));
    }
    let brim = widest(given.brim, own.brim);
    let supports = widest(given.supports, own.supports);
    Settings { brim, supports, ..given.over(own) }
}

/// A slicer's project may hold several builds.
pub(super) fn one_for_each_plate(files: Vec<Plate>) -> Result<Vec<Plate>, Error> {
    let mut plates = Vec::new();
    for file in files {
        let project =
            if file.has_settings { None } else { Project::behind(&file.packing.job.parts)? };
        match project.filter(|project| project.volume().is_some()) {
            Some(project) => plates.extend(plates_of(&project, file)),
            None => plates.push(file),
        }
    }
    Ok(plates)
}

/// The project's plates, which `whole` has side by side. Each copy becomes a part of its own, where
/// the project has it. Those that are on no plate go with the first, and are in no build.
fn plates_of(project: &Project, whole: Plate) -> Vec<Plate> {
    let Packing { job, builds, .. } = &whole.packing;
    let copies = builds.iter().flat_map(|build| &build.placements);
    let parts = copies.map(|copy| {
        let mut part = job.parts[copy.part].clone().times(1);
        part.frame = copy.transform;
        part.start = None;
        part
    });
    let mut all = Job::new(parts.collect(), project.volume().unwrap_or(job.volume.clone()));
    all.mode = Mode::Plate;
    let mut layouts = project.plates(&all);
    layouts.retain(|copies| !copies.is_empty());
    if layouts.is_empty() {
        layouts.push(Vec::new());
    }
    let mut loose: Vec<Option<Part>> = all.parts.iter().cloned().map(Some).collect();
    let mut plates = Vec::new();
    for mut copies in layouts {
        let mut own = Job::new(Vec::new(), all.volume.clone());
        own.mode = Mode::Plate;
        for copy in &mut copies {
            let bottom = all.parts[copy.part].mesh.bounds_at(&copy.transform).min[2];
            // A slicer drops what floats, and leaves what is sunk.
            if bottom > -ON_THE_BED {
                copy.transform = copy.transform.then(&Transform::translation([0., 0., -bottom]));
            }
            own.parts.extend(loose[copy.part].take());
            copy.part = own.parts.len() - 1;
        }
        let mut plate = whole.with_packing(Packing::new(own, vec![Build::new(copies)]));
        plate.recorded.volume = project.volume();
        plate.recorded.mode = Some(Mode::Plate);
        plates.push(plate);
    }
    plates[0].packing.job.parts.extend(loose.into_iter().flatten());
    plates[0].warnings = whole.warnings;
    plates
}
