//! Takes the build apart on the screen, in the order that the verifier has proven.

use super::View;
use crate::work::{Project, Review, Verdict};
use bevy::prelude::*;
use voxnest_engine::{Bounds, Removal, Side};

/// The whole animation takes about this long, but no move takes more than a second.
const SECONDS: f64 = 25.;

#[derive(Resource, Clone, Copy, Default, PartialEq)]
pub(crate) struct Teardown {
    /// How many moves are done, with the fraction of the next.
    pub done: f64,
    pub is_playing: bool,
}

pub(crate) struct Move<'a> {
    /// Indices into the build's copies.
    pub copies: &'a [usize],
    /// `None` for a path with turns.
    pub direction: Option<Side>,
    /// Or else they stay where the move ends, to be taken apart there.
    pub takes_out: bool,
}

/// Empty unless the build is verified to come apart.
pub(crate) fn moves<'a>(
    project: &Project,
    review: &'a Review,
    build: Option<usize>,
) -> Vec<Move<'a>> {
    let steps = match (review.verdict(project), build) {
        (Some(Verdict::Passed(verified)), Some(build)) => verified.removal(build),
        _ => None,
    };
    let of_step = |step: &'a Removal| {
        let groups = step.separations.iter().map(|group| Move {
            copies: &group.placements,
            direction: Some(group.direction),
            takes_out: false,
        });
        let out = Move { copies: &step.placements, direction: step.direction, takes_out: true };
        groups.chain([out])
    };
    steps.unwrap_or_default().iter().flat_map(of_step).collect()
}

impl Teardown {
    /// How far each copy has moved; `None` once it is out.
    pub(super) fn shifts(
        &self,
        moves: &[Move],
        copies: usize,
        build: Bounds,
    ) -> Vec<Option<[f64; 3]>> {
        let mut shifts = vec![Some([0.; 3]); copies];
        for (step, number) in moves.iter().zip(0..).take(self.done.ceil() as usize) {
            let share = (self.done - f64::from(number)).min(1.);
            for &copy in step.copies {
                shifts[copy].take_if(|_| step.takes_out && share == 1.);
                if let (Some(shift), Some(side)) = (&mut shifts[copy], step.direction) {
                    let (axis, sign) = (side as usize / 2, [1., -1.][side as usize % 2]);
                    shift[axis] += sign * share * build.size()[axis] * 1.1;
                }
            }
        }
        shifts
    }
}

pub(super) fn play(
    mut teardown: ResMut<Teardown>,
    project: Res<Project>,
    review: Res<Review>,
    view: Res<View>,
    mut last: Local<(Option<usize>, Option<std::time::Instant>)>,
) {
    let now = teardown.is_playing.then(std::time::Instant::now);
    let (build, then) = std::mem::replace(&mut *last, (view.build(), now));
    if project.is_changed() || build != view.build() || !view.is_inspecting() {
        teardown.set_if_neq(default());
    } else if let (Some(now), Some(then)) = (now, then) {
        let count = moves(&project, &review, view.build()).len() as f64;
        let done = teardown.done + (now - then).as_secs_f64() * (count / SECONDS).max(1.);
        *teardown = Teardown { done: done.min(count), is_playing: done < count };
    }
}
