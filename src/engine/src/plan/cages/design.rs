//! The size of one label's cages, and the job of filling them.

use super::shell::Shell;
use crate::geometry::width::Widths;
use crate::geometry::{Mesh, Rotations, Transform, Vec3};
use crate::model::{
    Build, Job, OrientationRule, PackError, Part, PowderRules, Process, Tilt, Volume,
};
use std::f64::consts::SQRT_2;

/// The inside of a cage is at most this wide, in mm, unless one part needs more.
const WIDEST: f64 = 60.;
/// In mm, unless the job says otherwise. Narrower openings would keep the powder in.
const BAR: f64 = 1.5;
const NARROWEST_OPENING: f64 = 1.;
const WIDEST_OPENING: f64 = 8.;
/// An opening is at most this share of a part's least width, so that not even an edge gets in.
const UNDER_LEAST_WIDTH: f64 = 0.9;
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
        let mut shell =
            Shell::new(job.powder().cage_bar.unwrap_or(BAR), opening(job, &parts, label)?, gap);
        let boxed =
            |part: &Part| (part.start_extent() + gap).element_product() * part.quantity as f64;
        let boxes: f64 = parts.iter().map(boxed).sum();
        let longest = parts.iter().map(|part| part.start_extent().max_element()).fold(0., f64::max);
        let mut room = job.room().extent();
        if job.empty_container().rim.is_some() {
            room *= Vec3::new(SQUARE_IN_CIRCLE, SQUARE_IN_CIRCLE, 1.);
        } else {
            room -= Vec3::new(1., 1., 0.) * job.room_radius();
        }
        let widest = job.powder().cage_size.unwrap_or(WIDEST);
        let most =
            (room - shell.walls()).min(Vec3::splat(widest.max(longest))).max(Vec3::splat(0.001));
        let side = (boxes / FILL).cbrt().max(longest).ceil();
        shell.floor =
            [side.max(shell.width_for(label)).min(most.x), side.max(Shell::NARROWEST).min(most.y)];
        shell.check_bars(most.z, label)?;
        let mut inside = Job::new(parts, Volume::cuboid(shell.floor[0], shell.floor[1], most.z));
        inside.gap = job.gap;
        inside.rotations = job.rotations.clone();
        let tilt = job.powder().tilt;
        inside.machine.process = Process::Powder(PowderRules { tilt, ..PowderRules::default() });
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
            part.up.is_none()
                && Tilt::of(&self.inside, part).is_none()
                && matches!(stated, None | Some(Rotations::All | Rotations::Free))
        };
        if self.inside.parts.iter().all(turns_freely) { Rotations::All } else { Rotations::None }
    }
}

/// The widest square opening that holds every part.
fn opening(job: &Job, parts: &[Part], label: &str) -> Result<f64, PackError> {
    let mut opening = job.powder().cage_opening.unwrap_or(WIDEST_OPENING);
    for part in parts {
        let Widths { least, second } = Widths::of(&part.mesh);
        let name = &part.name;
        if job.powder().cage_opening.is_some() {
            // No silhouette of the part is shorter than its second width.
            let most = (second / SQRT_2 * 100. - 1.).ceil() / 100.;
            if opening > most {
                return Err(PackError::Conflict(format!(
                    "{name} is {second:.2} mm wide, and could fall through openings of {opening} mm; \
                     give `--cage-opening {most}` or less, or take it out of the cage `{label}`"
                )));
            }
        } else if second / 2. < NARROWEST_OPENING * (1. - 1e-6) {
            return Err(PackError::Conflict(format!(
                "{name} is {second:.2} mm wide, and would fall out of any cage that lets powder out; \
                 take it out of the cage `{label}`"
            )));
        } else {
            opening =
                opening.min(second / 2.).min(NARROWEST_OPENING.max(UNDER_LEAST_WIDTH * least));
        }
    }
    Ok(opening)
}
