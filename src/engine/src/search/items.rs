//! What there is to place, and in which order.

use crate::grid::{GridPlacement, GridProblem};
use crate::model::{PartOrder, Placement};
use crate::problem::Problem;
use crate::random::{below, shuffle};
use fastrand::Rng;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// One entry of an order: a copy, and maybe its pose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Item {
    pub part: usize,
    /// Picks a pose, modulo their number. `None` leaves that to the greedy rule.
    pub pose: Option<usize>,
}

impl Item {
    pub fn of(part: usize) -> Self {
        Self { part, pose: None }
    }

    pub fn draw_pose(&mut self, random: &mut Rng) {
        self.pose = Some(below(1 << 20, random));
    }
}

/// Anything that is a copy of a part.
pub(super) trait OfPart {
    fn part(&self) -> usize;
}

impl OfPart for usize {
    fn part(&self) -> usize {
        *self
    }
}

impl OfPart for Item {
    fn part(&self) -> usize {
        self.part
    }
}

impl OfPart for GridPlacement {
    fn part(&self) -> usize {
        self.part
    }
}

impl OfPart for Placement {
    fn part(&self) -> usize {
        self.part
    }
}

pub(super) fn parts_of(copies: &[impl OfPart]) -> impl Iterator<Item = usize> + Clone {
    copies.iter().map(OfPart::part)
}

/// Takes one entry out of `waiting` for each of the `placed` parts, the earliest first.
pub(super) fn strike_off(waiting: &mut Vec<impl OfPart>, placed: impl Iterator<Item = usize>) {
    let mut counts: BTreeMap<usize, usize> = BTreeMap::new();
    placed.for_each(|part| *counts.entry(part).or_default() += 1);
    waiting.retain(|copy| {
        counts.get_mut(&copy.part()).filter(|count| **count > 0).map(|count| *count -= 1).is_none()
    });
}

/// The copies that the search has to place, as their parts, in the job's order.
pub(super) struct Items {
    pub placeable: Vec<usize>,
    /// No empty build takes them, or another part of their set.
    pub hopeless: Vec<usize>,
}

impl Items {
    pub fn of(problem: &Problem) -> Self {
        let wanted = || (0..problem.job.parts.len()).filter(|&part| problem.is_wanted(part));
        let misfits = wanted().filter(|&part| !problem.can_fit(part));
        let lost_sets: BTreeSet<usize> = misfits.filter_map(|part| problem.sets.of(part)).collect();
        let has_hope = |&part: &usize| {
            problem.can_fit(part)
                && problem.sets.of(part).is_none_or(|set| !lost_sets.contains(&set))
        };
        let copies = wanted().flat_map(|part| std::iter::repeat_n(part, problem.loose[part]));
        let (placeable, hopeless) = copies.partition(has_hope);
        Self { placeable, hopeless }
    }
}

pub(super) fn in_order(
    grid: &GridProblem,
    parts: &[usize],
    order: PartOrder,
    random: &mut Rng,
) -> Vec<Item> {
    let mut items: Vec<Item> = parts.iter().copied().map(Item::of).collect();
    match order {
        PartOrder::Given => {}
        PartOrder::Random => shuffle(&mut items, random),
        PartOrder::Largest => return largest_first(grid, parts),
    }
    items
}

pub(super) fn largest_first(grid: &GridProblem, parts: &[usize]) -> Vec<Item> {
    let mut parts = parts.to_vec();
    grid.sort_largest_first(&mut parts);
    parts.into_iter().map(Item::of).collect()
}

/// Largest first, with each copy's size multiplied by a chance factor of up to one more than `blur`.
pub(super) fn roughly_largest_first(
    grid: &GridProblem,
    parts: &[usize],
    blur: f64,
    random: &mut Rng,
) -> Vec<Item> {
    let mut weighed: Vec<(f64, usize)> =
        parts.iter().map(|&part| (grid.size(part) * (1. + blur * random.f64()), part)).collect();
    weighed.sort_by(|a, b| b.0.total_cmp(&a.0));
    weighed.into_iter().map(|(_, part)| Item::of(part)).collect()
}

/// The order for a build that cannot take everything: by urgency, and within that each set
/// together, the largest first, before the single copies.
pub(super) fn by_precedence(grid: &GridProblem, items: &[Item]) -> Vec<Item> {
    let problem = grid.problem;
    let mut set_sizes: BTreeMap<usize, f64> = BTreeMap::new();
    for part in parts_of(items) {
        if let Some(set) = problem.sets.of(part) {
            *set_sizes.entry(set).or_default() += grid.size(part);
        }
    }
    let mut items = items.to_vec();
    items.sort_by_cached_key(|item| {
        let set = problem.sets.of(item.part);
        let size = set.map(|set| set_sizes[&set].to_bits());
        (problem.objective.class_of(item.part), Reverse(size), set)
    });
    items
}
