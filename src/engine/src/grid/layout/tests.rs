use super::{EVERYWHERE, GridLayout, GridPlacement, Move};
use crate::grid::{GridProblem, ScoreWeights};
use crate::random::below;
use crate::testing::{Fixture, random_job};
use crate::{Build, Job};
use fastrand::Rng;

/// Copies come and go in every way that a layout offers.
fn churn(layout: &mut GridLayout, grid: &GridProblem, random: &mut Rng) {
    let part = below(grid.problem.job.parts.len(), random);
    let slot = below(layout.len() + 1, random);
    match random.u8(..8) {
        0 => _ = layout.take(slot),
        1 => {
            let floors = [part, 0].map(|part| (part, layout.floor_of(part)));
            let count = layout.len();
            floors.iter().for_each(|&(part, _)| _ = layout.place_lowest(part, None));
            layout.take_back(count, &floors);
        }
        2 | 3 => {
            let Some(before) = layout.get(slot) else { return };
            let at = before.at.map(|cells| (cells + random.usize(..5)).saturating_sub(2));
            let after = Some(GridPlacement { at, ..before });
            layout.try_change(&[Move { slot, before: Some(before), after }]);
        }
        4 => {
            let weights = ScoreWeights { goal: layout.ceiling, overshoot: 0., attraction: 1. };
            let copy = layout.best_in(part, &EVERYWHERE, &weights, || random.f64());
            copy.map(|copy| layout.try_put(layout.len(), copy));
        }
        _ => _ = layout.place_lowest(part, None),
    }
}

/// Calls `check` on layouts of random jobs after many changes, and counts the copies in them.
fn after_changes(check: impl Fn(&Fixture, &GridProblem, &mut GridLayout)) -> usize {
    let mut copies = 0;
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let job: Job = random_job(random).for_the_search();
        let fixture = Fixture::new(&job);
        let problem = fixture.problem();
        let grid = Fixture::grid(&problem, 1.);
        let mut layout = GridLayout::new(&grid, grid.container(0));
        for _ in 0..3 {
            (0..15).for_each(|_| churn(&mut layout, &grid, random));
            copies += layout.copies().len();
            check(&fixture, &grid, &mut layout);
        }
    }
    copies
}

#[test]
fn whatever_a_layout_holds_passes_the_verifier() {
    let copies = after_changes(|fixture, grid, layout| {
        let build = Build::new(layout.copies().iter().map(|copy| grid.placement(copy)).collect());
        fixture.shared.verifier.check(grid.problem.job, &build).unwrap();
    });
    assert!(copies > 500, "{copies}");
}

/// The fresh layout is the plain twin of all that is kept up to date.
#[test]
fn a_layout_with_a_past_finds_what_a_fresh_one_finds() {
    let copies = after_changes(|_, grid, layout| {
        let mut fresh = GridLayout::new(grid, grid.container(0));
        fresh.load(&layout.copies());
        for part in 0..grid.problem.job.parts.len() {
            assert_eq!(layout.place_lowest(part, None), fresh.place_lowest(part, None));
        }
    });
    assert!(copies > 500, "{copies}");
}

/// `try_put` at every position in turn is the plain twin of the scan.
#[test]
fn no_position_below_the_lowest_place_is_allowed() {
    after_changes(|_, grid, layout| {
        let Some(found) = layout.place_lowest(0, Some(0)) else { return };
        layout.take(layout.len() - 1);
        let allowed = grid.pose(&found).allowed;
        for z in found.at[2].saturating_sub(3)..found.at[2] {
            for (x, y) in allowed.range(0).flat_map(|x| allowed.range(1).map(move |y| (x, y))) {
                assert!(!layout.try_put(layout.len(), GridPlacement { at: [x, y, z], ..found }));
            }
        }
        assert!(layout.try_put(layout.len(), found));
    });
}

#[test]
fn a_slide_lowers_the_score_and_keeps_its_bounds_and_the_rules() {
    let slid = std::cell::Cell::new(0);
    after_changes(|_, grid, layout| {
        let mut draft = GridLayout::draft(grid, grid.container(0));
        draft.load(&layout.copies());
        let weights = ScoreWeights { goal: draft.ceiling, overshoot: 0., attraction: 1. };
        for slot in 0..draft.len() {
            let copy = draft.take(slot).unwrap();
            draft.prepare_search();
            let mut region = EVERYWHERE;
            region.min[2] = copy.at[2].saturating_sub(1) as u32;
            let allowed = grid.pose(&copy).positions_in(&region, draft.ceiling, &grid.frame);
            let score = draft.score(&copy, &weights);
            let moved = draft.slide(copy, score, &allowed.unwrap(), &weights);
            assert!(moved == copy || draft.score(&moved, &weights) < score);
            assert!(moved.at[2] >= region.min[2] as usize);
            assert!(draft.try_put(slot, moved));
            slid.set(slid.get() + usize::from(moved != copy));
        }
    });
    assert!(slid.get() > 50, "{slid:?}");
}
