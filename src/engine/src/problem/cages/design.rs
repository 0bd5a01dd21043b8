//! The size of one label's cages, and the job of filling them.

use super::shell::Shell;
use crate::geometry::{Mesh, Rotations, Transform, Vec3};
use crate::problem::{Build, Job, OrientationRule, PackError, Part, Volume};

/// The inside of a cage is at most this wide, in mm, unless one part needs more.
const WIDEST: f64 = 60.;
/// The share of a cage that its parts' boxes are expected to fill.
const FILL: f64 = 0.8;
/// The side of a square that fits a round bed, over its diameter, with some play.
const SQUARE_IN_CIRCLE: f64 = 0.68;

pub(super) struct Design {
    pub inside: Job,
    shell: Shell,
}

impl Design {
    pub fn new(job: &Job, parts: Vec<Part>, label: &str) -> Result<Self, PackError> {
        // The cage itself keeps the job's gap.
        let gap = parts.iter().map(|part| job.gap_of(part)).fold(job.gap, f64::max);
        let widths = parts.iter().map(|part| (width(part), &part.name));
        let (slimmest, name) =
            widths.min_by(|a, b| a.0.total_cmp(&b.0)).ok_or(PackError::NoParts)?;
        let mut shell = Shell::holding(slimmest, gap).ok_or_else(|| {
            PackError::Conflict(format!(
                "{name} is {slimmest:.2} mm wide, and would fall out of any cage that lets powder out; \
                 take it out of the cage `{label}`"
            ))
        })?;
        let boxed = |part: &Part| (extent(part) + gap).element_product() * part.quantity as f64;
        let boxes: f64 = parts.iter().map(boxed).sum();
        let longest = parts.iter().map(|part| extent(part).max_element()).fold(0., f64::max);
        let mut room = job.room().extent();
        if job.empty_container().rim.is_some() {
            room *= Vec3::new(SQUARE_IN_CIRCLE, SQUARE_IN_CIRCLE, 1.);
        }
        let most =
            (room - shell.walls()).min(Vec3::splat(WIDEST.max(longest))).max(Vec3::splat(0.001));
        let side = (boxes / FILL).cbrt().max(longest).ceil();
        shell.floor =
            [side.max(shell.width_for(label)).min(most.x), side.max(Shell::NARROWEST).min(most.y)];
        let mut inside = Job::new(parts, Volume::cuboid(shell.floor[0], shell.floor[1], most.z));
        inside.gap = job.gap;
        inside.rotations = job.rotations.clone();
        inside.allow_interlock = job.allow_interlock;
        Ok(Self { inside, shell })
    }

    /// From the inside's coordinates to the cage's.
    pub fn inset(&self) -> Transform {
        Transform::translation([self.shell.inset(); 3])
    }

    pub fn mesh(&self, contents: &Build, label: &str, number: usize) -> Mesh {
        self.shell.mesh(contents.height(&self.inside), label, number)
    }

    /// A cage may be turned only if no rule of its parts could be broken by that.
    pub fn rotations(&self) -> Rotations {
        let turns_freely = |part: &Part| {
            let stated = OrientationRule::of(&self.inside, part).stated();
            part.up.is_none() && matches!(stated, None | Some(Rotations::All | Rotations::Free))
        };
        if self.inside.parts.iter().all(turns_freely) { Rotations::All } else { Rotations::None }
    }
}

fn extent(part: &Part) -> Vec3 {
    part.mesh.bounds_at(&part.start.unwrap_or(part.frame)).extent()
}

/// The middle side of the part's box.
fn width(part: &Part) -> f64 {
    let extent = extent(part);
    extent.element_sum() - extent.min_element() - extent.max_element()
}
