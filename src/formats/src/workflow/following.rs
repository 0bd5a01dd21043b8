//! A project's rules, for a job whose parts or printer have changed since it was read.

use crate::Project;
use voxnest_engine::{Job, Part, PlateRules};

/// Makes room for all that the project prints with these parts.
pub fn follow_project(project: &Project, job: &mut Job) {
    let Some(rules) = job.machine.plate_mut() else { return };
    let PlateRules {
        skirt,
        brim,
        supports,
        convex,
        lift,
        tower,
        purge_line,
        sequential,
        head_clearance,
        gantry_height,
        by_filament,
        lay_flat: _,
        margin_only: _,
        trust_pins: _,
        max_hours: _,
        max_grams: _,
    } = rules;
    let mut parts: Vec<&mut Part> = job.parts.iter_mut().collect();
    // Its warnings were given when it was read.
    let (own, _) = project.plate_rules(&mut parts, *by_filament, *sequential);
    *skirt = widest(*skirt, own.skirt);
    *brim = widest(*brim, own.brim);
    *supports = widest(*supports, own.supports);
    *convex |= own.convex == Some(true);
    *lift = own.lift;
    *tower = own.tower;
    *purge_line = own.purge_line.or(*purge_line);
    *sequential |= own.sequential == Some(true);
    *head_clearance = widest(*head_clearance, own.head_clearance);
    *gantry_height = gantry_height.iter().copied().chain(own.gantry_height).reduce(f64::min);
}

pub(super) fn widest(a: Option<f64>, b: Option<f64>) -> Option<f64> {
    a.into_iter().chain(b).reduce(f64::max)
}
