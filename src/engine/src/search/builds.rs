//! The one loop over builds: each takes what it can, and the next takes the rest.

use super::items::{OfPart, parts_of, strike_off};
use crate::problem::Problem;
use std::ops::ControlFlow;

/// How far each build may reach along the open axis, in mm.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Ceilings {
    pub roof: f64,
    /// The builds from this one on may reach `raised`; see [`super::overflow`].
    pub first_raised: usize,
    pub raised: f64,
}

impl Ceilings {
    pub fn at_roof(problem: &Problem) -> Self {
        let roof = problem.job.empty_container().roof();
        Self { roof, first_raised: usize::MAX, raised: roof }
    }

    pub fn of(&self, build: usize) -> f64 {
        if build < self.first_raised { self.roof } else { self.raised }
    }
}

/// The loose copies that one build has taken. `Break` if the run was stopped on the way.
pub(super) type Taken<P> = ControlFlow<Vec<P>, Vec<P>>;

pub(super) struct Filled<P> {
    /// The loose copies of each build. Only a build with pins may have none.
    pub builds: Vec<Vec<P>>,
    pub left: Vec<usize>,
    pub was_stopped: bool,
}

/// Goes on after the `builds` that are done. `fill` gets a build's index and the copies that may
/// go into it, in their order. What it takes of a set is given back unless that is the whole set.
pub(super) fn fill_builds<W: OfPart + Copy, P: OfPart>(
    problem: &Problem,
    mut builds: Vec<Vec<P>>,
    mut waiting: Vec<W>,
    mut fill: impl FnMut(usize, &[W]) -> Taken<P>,
) -> Filled<P> {
    let pinned = problem.job.pinned_builds().count();
    let mut was_stopped = false;
    while !waiting.is_empty() && !was_stopped && Some(builds.len()) != problem.job.max_builds {
        let index = builds.len();
        let mut candidates = waiting.clone();
        candidates.retain(|copy| problem.sets.allow(copy.part(), index));
        let taken = fill(index, &candidates);
        was_stopped = taken.is_break();
        let (ControlFlow::Break(mut copies) | ControlFlow::Continue(mut copies)) = taken;
        keep_whole_sets(problem, &mut copies);
        if copies.is_empty() && index >= pinned {
            break;
        }
        strike_off(&mut waiting, parts_of(&copies));
        builds.push(copies);
    }
    builds.resize_with(builds.len().max(pinned), Vec::new);
    Filled { builds, left: parts_of(&waiting).collect(), was_stopped }
}

/// Takes out of a build's loose copies those whose set is not all there, and gives them.
pub(super) fn keep_whole_sets<P: OfPart>(problem: &Problem, copies: &mut Vec<P>) -> Vec<P> {
    let is_divided = problem.sets.divided_by(&mut parts_of(copies));
    copies.extract_if(.., |copy| is_divided(copy.part())).collect()
}
