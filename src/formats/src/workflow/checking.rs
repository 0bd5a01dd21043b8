//! What stands between a build that was laid elsewhere and the verifier.

use super::reading::{Reading, Request};
use crate::error::few;
use crate::exemptions::{Breach, breach};
use crate::settings::Scope;
use crate::{Error, Project, Settings, read_plate};
use std::path::Path;
use voxnest_engine::{Build, Job, Mode, Packing, Part, Placement};

/// A part that is thinner than this share of its diagonal is a bare surface.
const NO_THICKNESS: f64 = 1e-5;

/// A build, under the rules that it is to be checked against.
pub struct Checkable {
    /// For [`voxnest_engine::verify`].
    pub packing: Packing,
    /// What the check will not cover.
    pub warnings: Vec<String>,
}

/// Opens a 3MF under the `given` settings, which have a volume or a printer unless it is a
/// slicer's project, and under the rules of
/// orientation and the caps that it records. It cannot waive the proof that it comes apart.
pub fn read_for_checking(path: &Path, given: Settings) -> Result<Checkable, Error> {
    let plate = read_plate(path)?;
    let project =
        if plate.has_settings { None } else { Project::behind(&plate.packing.job.parts)? };
    let mode = given.mode.or(given.printer.as_ref().map(|printer| printer.mode));
    let has_volume = given.volume.is_some() || given.printer.is_some();
    if project.is_some_and(|it| it.volume().is_some()) && (mode == Some(Mode::Plate) || !has_volume)
    {
        return project_for_checking(path, given);
    }
    let recorded = Settings { allow_interlock: None, ..plate.recorded.clone() };
    let asks_for_tilt = given.tilt.is_some();
    let mut job = given.over(recorded.without(Scope::Machine)).job(Vec::new())?;
    plate.add_to(&mut job, |_| true);
    if asks_for_tilt {
        // A top-up would exempt the copies that lie flat, but here they are what is looked for.
        let copies = plate.packing.builds.iter().flat_map(|build| &build.placements);
        job.pins.iter_mut().zip(copies).for_each(|(pin, copy)| pin.exempt = copy.exempt);
    }
    let build = Build::new(std::mem::take(&mut job.pins));
    let without_supports = crate::threemf::fit_supports(&mut job);

    let mut notes = Vec::new();
    for part in &job.parts {
        if let Some(gap) = part.gap.filter(|gap| *gap < job.gap) {
            notes.push(format!("{} is checked at its own gap of {gap} mm", part.name));
        }
    }
    let exempt = build.placements.iter().filter(|copy| copy.exempt);
    let exempt: Vec<&String> = exempt.map(|copy| &job.parts[copy.part].name).collect();
    if !exempt.is_empty() {
        let names = few(&exempt);
        notes.push(format!("exempt, so not checked for orientation or caging: {names}"));
    }
    notes.dedup();
    let mut warnings = plate.warnings;
    warnings.extend(notes.iter().map(|note| format!("{}: {note}", path.display())));
    warnings.extend(unseen_by_caps(&job).into_iter().chain(without_supports));
    let packing = Packing::new(job, vec![build]);
    warnings.extend(out_of_order(&packing));
    Ok(Checkable { packing, warnings })
}

/// Each plate is a build, under the project's own settings. Its copies stay pins, which are held
/// only to what the slicer asks.
fn project_for_checking(path: &Path, given: Settings) -> Result<Checkable, Error> {
    let mut request = Request::new(Vec::new());
    request.overrides = Settings { trust_pins: Some(false), ..given };
    request.top_up.files = vec![path.to_owned()];
    let Reading { job, mut warnings, .. } = request.gather()?.into_job(Settings::default())?;
    let plates = [&job.pins].into_iter().chain(&job.later_pins).filter(|pins| !pins.is_empty());
    let builds: Vec<Build> = plates.map(|pins| Build::new(pins.clone())).collect();
    let mut packing = Packing::new(job, builds);
    let mut is_placed = vec![false; packing.job.parts.len()];
    packing.builds.iter().flat_map(|it| &it.placements).for_each(|it| is_placed[it.part] = true);
    let mut beside = Vec::new();
    for (part, _) in packing.job.parts.iter_mut().zip(is_placed).filter(|(_, is_placed)| !is_placed)
    {
        part.quantity = 0;
        beside.push(part.name.clone());
    }
    if packing.builds.is_empty() {
        return Err(Error::new(
            path,
            "none of its objects is on a plate; arrange or pack it first",
        ));
    }
    if !beside.is_empty() {
        warnings.push(format!("{}: on no plate, so not checked: {}", path.display(), few(&beside)));
    }
    warnings.extend(out_of_order(&packing));
    Ok(Checkable { packing, warnings })
}

/// The verifier asks only that an order of printing exists.
fn out_of_order(packing: &Packing) -> Option<String> {
    let Packing { job, builds, .. } = packing;
    let mut not_last = builds.iter().flat_map(|build| build.placements.iter().rev().skip(1));
    let name = &job.parts[not_last.find(|copy| job.must_print_last(copy))?.part].name;
    Some(format!("{name} is taller than the gantry and is not listed last; print it last"))
}

/// Whether a copy that was turned by hand breaks no stated rule, but only the mode's default.
pub fn needs_exemption(job: &Job, copy: &Placement) -> bool {
    breach(job, copy) == Some(Breach::DefaultTurn)
}

/// A warning if the job has a cap on heat, and parts that melt nothing as far as anyone can tell.
pub(super) fn unseen_by_caps(job: &Job) -> Option<String> {
    job.max_density.or(job.max_layer_area)?;
    let sheets = job.parts.iter().filter(|part| part.quantity > 0 && has_no_volume(part));
    let names: Vec<&String> = sheets.map(|part| &part.name).collect();
    (!names.is_empty()).then(|| {
        format!(
            "{}: the mesh has no volume, so the caps on heat do not count it; \
             give the surface a thickness",
            few(&names)
        )
    })
}

fn has_no_volume(part: &Part) -> bool {
    let [x, y, z] = part.mesh.bounds().size();
    part.mesh.volume() <= NO_THICKNESS * x.hypot(y).hypot(z) * part.mesh.area()
}
