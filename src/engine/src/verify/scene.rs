//! One build under inspection.

use super::body::{Body, BoxTree};
use crate::geometry::{Bounds, Vec3};
use crate::model::{Fault, FaultKind, Job, Part, Placement, PlacementKey};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::fmt::Display;
use std::sync::OnceLock;

/// Offenders beyond this many are counted, not named.
const MOST_NAMED: usize = 8;

pub(super) struct Scene<'a> {
    pub job: &'a Job,
    /// The box that the copies must stay in.
    pub room: Bounds,
    pub copies: &'a [Placement],
    pub bodies: Vec<Body<'a>>,
    pub tolerance: f64,
    /// The keys of the job's pins, once they are needed.
    pub pins: OnceLock<FxHashSet<PlacementKey>>,
}

impl Scene<'_> {
    pub fn part(&self, copy: usize) -> &Part {
        &self.job.parts[self.copies[copy].part]
    }

    pub fn gap_of(&self, copy: usize) -> f64 {
        self.job.gap_of(self.part(copy))
    }

    pub fn is_pin(&self, copy: usize) -> bool {
        let pins = || self.job.pins.iter().flatten().map(Placement::key).collect();
        self.pins.get_or_init(pins).contains(&self.copies[copy].key())
    }

    /// The pairs of copies whose boxes are within `span` along each axis and that are `wanted`, in order.
    pub fn pairs_within(
        &self,
        span: Vec3,
        wanted: impl Fn(usize, usize) -> bool + Sync,
    ) -> Vec<[usize; 2]> {
        let tree = BoxTree::new(self.bodies.iter().map(|body| body.bounds));
        let pairs_of = |(a, body): (usize, &Body)| {
            let near = tree.meeting(body.bounds.low() - span, body.bounds.high() + span);
            near.into_iter().map(move |b| [a, b]).filter(|&[a, b]| a < b && wanted(a, b))
        };
        self.bodies.par_iter().enumerate().flat_map_iter(pairs_of).collect()
    }

    /// A fault whose message is the offenders' names followed by `wrong`.
    pub fn fault(&self, kind: FaultKind, placements: &[usize], wrong: impl Display) -> Fault {
        let name = |&copy: &usize| format!("{} (item {})", self.part(copy).name, copy + 1);
        let mut names: Vec<String> = placements.iter().take(MOST_NAMED).map(name).collect();
        if placements.len() > MOST_NAMED {
            names.push(format!("{} more", placements.len() - MOST_NAMED));
        }
        let message = match &names[..] {
            [] => wrong.to_string(),
            [only] => format!("{only} {wrong}"),
            [others @ .., last] => format!("{} and {last} {wrong}", others.join(", ")),
        };
        Fault { kind, build: 0, placements: placements.to_vec(), message }
    }
}

/// With up to four decimals.
pub(super) fn length(millimetres: f64) -> String {
    format!("{millimetres:.4}").trim_end_matches('0').trim_end_matches('.').to_owned()
}
