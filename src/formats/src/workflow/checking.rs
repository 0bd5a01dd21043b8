//! What stands between a build that was laid elsewhere and the verifier.

use crate::error::few;
use crate::exemptions::{Breach, breach};
use crate::settings::Scope;
use crate::{Error, Settings, read_plate};
use std::path::Path;
use voxnest_engine::{Build, Job, Packing, Part, Placement};

/// A part that is thinner than this share of its diagonal is a bare surface.
const NO_THICKNESS: f64 = 1e-5;

/// A build, under the rules that it is to be checked against.
pub struct Checkable {
    /// For [`voxnest_engine::verify`].
    pub packing: Packing,
    /// What the check will not cover.
    pub warnings: Vec<String>,
}

/// Opens a 3MF under the `given` settings, which have a volume or a printer, and under the rules of
/// orientation and the caps that it records. It cannot waive the proof that it comes apart.
pub fn read_for_checking(path: &Path, given: Settings) -> Result<Checkable, Error> {
    let plate = read_plate(path)?;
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
    warnings.extend(unseen_by_caps(&job));
    Ok(Checkable { packing: Packing::new(job, vec![build]), warnings })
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
