//! Seats anew the few parts that stick out of a build.
//!
//! A pass likes a low centre of mass, so it may stand one of its last large parts on end where
//! that part could have lain on top.

use super::RuinRecreate;
use crate::Mode;
use crate::grid::GridPlacement;
use crate::grid::Prepared;

/// More moves than this are a search's job.
const MOST_MOVES: usize = 8;

/// The `spots` of a build, lower, if a few moves can do that.
pub(crate) fn trimmed(
    prepared: &Prepared,
    build: usize,
    spots: &[GridPlacement],
) -> Option<Vec<GridPlacement>> {
    let (job, frame) = (prepared.job, &prepared.frame);
    let mut top = prepared.height(spots);
    let highest = spots.iter().filter(|spot| prepared.top(spot) > top - frame.cell + frame.slack);
    if job.has_caps() || job.mode == Mode::Plate || highest.count() > MOST_MOVES {
        return None;
    }
    let pins = prepared.pins_of(build);
    let mut refill = RuinRecreate::new(prepared, pins, spots, &[], top, 0);
    let (mut moves, mut lowest) = (0, None);
    loop {
        refill.lower_ceiling(top - frame.cell);
        let waiting = refill.waiting();
        moves += waiting.len();
        let land = |&copy: &usize| {
            // The pass left no room further down.
            let (spot, typical) = (&spots[copy], frame.typical as usize);
            refill.land(copy, spot.at[2].saturating_sub(typical)).is_some()
        };
        if waiting.is_empty() || moves > MOST_MOVES || !waiting.iter().all(land) {
            return lowest;
        }
        top = prepared.height(lowest.insert(refill.spots()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::Catalog;
    use crate::{Job, Options, Part, Volume, samples};

    #[test]
    fn a_bar_on_end_is_laid_down_only_where_there_is_room() {
        for (side, expected) in [(40., Some(4.)), (20., None)] {
            let bar = Part::new("bar", samples::cuboid([30., 4., 4.]));
            let job = Job { gap: 0., ..Job::new(vec![bar], Volume::cuboid(side, side, 99.)) };
            let catalog = Catalog::new(&job, 1, Vec::new()).unwrap();
            let prepared = &Prepared::new(&job, &catalog, 1., &Options::default(), &()).unwrap();
            let pose = prepared.poses_of(0).iter().position(|pose| pose.top > 29.).unwrap();
            let on_end = GridPlacement { part: 0, pose, at: [0; 3], floor: 0., step: 0 };
            let height = trimmed(prepared, 0, &[on_end]).map(|spots| prepared.top(&spots[0]));
            assert_eq!(height, expected);
        }
    }
}
