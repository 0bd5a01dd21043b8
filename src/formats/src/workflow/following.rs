//! A project's rules, for a job whose parts or printer have changed since it was read.

use crate::Project;
use voxnest_engine::{Job, Mode, Part};

/// Makes room for all that the project prints with these parts. Returns the warnings.
pub fn follow_project(project: &Project, job: &mut Job, by_filament: bool) -> Vec<String> {
    if job.mode != Mode::Plate {
        return Vec::new();
    }
    let mut parts: Vec<&mut Part> = job.parts.iter_mut().collect();
    let (own, warnings) = project.plate_rules(&mut parts, by_filament);
    let widest = |a: Option<f64>, b: Option<f64>| a.into_iter().chain(b).reduce(f64::max);
    job.skirt = widest(job.skirt, own.skirt);
    job.brim = widest(job.brim, own.brim);
    job.supports = widest(job.supports, own.supports);
    job.lift = own.lift;
    job.tower = own.tower;
    job.convex |= own.convex == Some(true);
    job.sequential |= own.sequential == Some(true);
    job.purge_line = own.purge_line.or(job.purge_line);
    job.head_clearance = widest(job.head_clearance, own.head_clearance);
    job.gantry_height = job.gantry_height.into_iter().chain(own.gantry_height).reduce(f64::min);
    warnings
}
