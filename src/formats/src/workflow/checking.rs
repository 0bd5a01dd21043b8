//! What stands between a build that was laid elsewhere and the verifier.

use super::projects::project_with_a_bed;
use super::reading::Request;
use crate::error::few;
use crate::exemptions::{Breach, breach};
use crate::settings::Scope;
use crate::{Error, Inputs, Settings, read_builds};
use std::path::Path;
use voxnest_engine::{Build, Job, Mode, Packing, Part, Placement, Warning, WarningKind};

/// A part that is thinner than this share of its diagonal is a bare surface.
const NO_THICKNESS: f64 = 1e-5;

/// Opens the builds of a 3MF for [`voxnest_engine::verify`]. The job's warnings say what the check
/// will not cover. `None` if neither the file nor the `given` settings have a volume.
///
/// With no volume given, the file's own rules hold. With one, only its rules of orientation and
/// its caps do, and it cannot waive the proof that it comes apart.
pub fn read_for_checking(path: &Path, mut given: Settings) -> Result<Option<Packing>, Error> {
    let mut builds = read_builds(path)?;
    let project = project_with_a_bed(&builds[0])?;
    if !given.has_volume() && project.is_none() && builds[0].recorded.volume.is_none() {
        return Ok(None);
    }
    if given.has_volume() {
        for recorded in builds.iter_mut().map(|build| &mut build.recorded) {
            let rules = std::mem::take(recorded).without(Scope::Machine);
            *recorded = Settings { allow_interlock: None, ..rules };
        }
    }
    let is_plate = !given.has_volume() || given.stated_mode() == Some(Mode::Plate);
    if !builds[0].records_all {
        given.trust_pins = Some(false);
    }
    let asks_for_tilt = given.tilt.is_some();
    let request = Request { overrides: given, joins_others: !is_plate, ..Request::new(Vec::new()) };
    let gathered = request.gather_with(Inputs::default(), builds)?;
    let stored = gathered.builds.clone();
    let mut opened = gathered.into_job(Settings::default())?;
    opened.job.warnings.retain(|warning| warning.kind != WarningKind::Pins);
    let mut job = opened.job;

    let mut builds = Vec::new();
    for (pins, stored) in job.pins.iter_mut().zip(&stored) {
        if asks_for_tilt {
            // A top-up would exempt the copies that lie flat, but here they are what is looked for.
            pins.iter_mut().zip(&stored.copies).for_each(|(pin, copy)| pin.exempt = copy.exempt);
        }
        builds.extend((!pins.is_empty()).then(|| Build::new(pins.clone())));
        let mut was_pinned = stored.was_pinned.iter();
        pins.retain(|_| was_pinned.next() == Some(&true));
    }
    if builds.is_empty() {
        return Err(Error::new(
            path,
            "none of its objects is on a plate; arrange or pack it first",
        ));
    }
    let mut packing = Packing::new(job, builds);
    let beside = leave_out_unplaced(&mut packing);
    let mut warnings: Vec<Warning> = beside.into_iter().chain(not_covered(&packing)).collect();
    warnings.iter_mut().for_each(|warning| warning.file = Some(path.to_owned()));
    warnings.extend(unseen_by_caps(&packing.job).into_iter().chain(out_of_order(&packing)));
    packing.job.warnings.append(&mut warnings);
    Ok(Some(packing))
}

/// A project may have objects beside its plates.
fn leave_out_unplaced(packing: &mut Packing) -> Option<Warning> {
    let mut is_placed = vec![false; packing.job.parts.len()];
    packing.copies().for_each(|copy| is_placed[copy.part] = true);
    let mut names = Vec::new();
    for (part, _) in packing.job.parts.iter_mut().zip(is_placed).filter(|(_, is_placed)| !is_placed)
    {
        part.quantity = 0;
        names.push(part.name.as_str());
    }
    let what = format!("on no plate, so not checked: {}", few(&names));
    (!names.is_empty()).then(|| WarningKind::Input.warning(what).about(names))
}

fn not_covered(packing: &Packing) -> Vec<Warning> {
    let job = &packing.job;
    let mut warnings = Vec::new();
    for part in &job.parts {
        if let Some(gap) = part.gap.filter(|gap| *gap < job.gap) {
            let what = format!("{} is checked at its own gap of {gap} mm", part.name);
            warnings.push(WarningKind::Setting.warning(what).about([&part.name]));
        }
    }
    warnings.dedup();
    let exempt: Vec<&Placement> = packing.copies().filter(|copy| copy.exempt).collect();
    let trusted = job.pins.iter().flatten().filter(|_| job.plate().trust_pins).collect();
    for (copies, what) in [
        (exempt, "exempt, so not checked for orientation or caging"),
        (trusted, "placed in a slicer, so not checked for the room that it prints around them"),
    ] {
        let names: Vec<&String> = copies.iter().map(|copy| &job.parts[copy.part].name).collect();
        let what = format!("{what}: {}", few(&names));
        warnings.extend((!names.is_empty()).then(|| WarningKind::Pins.warning(what).about(names)));
    }
    warnings
}

/// The verifier asks only that a print order exists.
fn out_of_order(packing: &Packing) -> Option<Warning> {
    let Packing { job, builds, .. } = packing;
    let mut not_last = builds.iter().flat_map(|build| build.placements.iter().rev().skip(1));
    let name = &job.parts[not_last.find(|copy| job.must_print_last(copy))?.part].name;
    let what = format!("{name} is taller than the gantry and is not listed last");
    Some(WarningKind::Output.warning(what).with_cure("print it last").about([name]))
}

/// Whether a copy that was turned by hand breaks no stated rule, but only the mode's default.
pub fn needs_exemption(job: &Job, copy: &Placement) -> bool {
    breach(job, copy) == Some(Breach::DefaultRotation)
}

/// A warning if the job has a cap on heat, and parts that melt nothing as far as anyone can tell.
pub(super) fn unseen_by_caps(job: &Job) -> Option<Warning> {
    job.powder().max_density.or(job.machine.max_layer_area)?;
    let sheets = job.parts.iter().filter(|part| part.quantity > 0 && has_no_volume(part));
    let names: Vec<&String> = sheets.map(|part| &part.name).collect();
    let what =
        format!("{}: the mesh has no volume, so the caps on heat do not count it", few(&names));
    let warning = WarningKind::Heat.warning(what).with_cure("give the surface a thickness");
    (!names.is_empty()).then(|| warning.about(names))
}

fn has_no_volume(part: &Part) -> bool {
    let [x, y, z] = part.mesh.bounds().size();
    part.mesh.volume() <= NO_THICKNESS * x.hypot(y).hypot(z) * part.mesh.area()
}
