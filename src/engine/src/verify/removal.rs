//! Proves that a build comes apart, by finding an order of removal.
//!
//! Parts may touch while they move, and the walls do not count: the cake has left the printer.
//! Taking a part away never blocks another, so whatever is free can always go first. Straight
//! pulls of single parts come first, then straight pulls of groups, then paths with turns.

use super::body::{Body, BoxTree};
use super::escape::{self, Escape};
use super::scene::Scene;
use crate::geometry::{Bounds, Side, Vec3};
use crate::model::{Fault, FaultKind, Faults, Removal, Separation};
use std::collections::BinaryHeap;

/// What moves as one.
struct Unit {
    placements: Vec<usize>,
    bounds: Bounds,
}

/// A build that is partly taken apart.
pub(super) struct Teardown<'a> {
    scene: &'a Scene<'a>,
    units: Vec<Unit>,
    steps: Vec<Removal>,
    separations: Vec<Separation>,
    left: Vec<usize>,
}

/// Takes out every part that a straight pull frees.
pub(super) fn straight<'a>(scene: &'a Scene<'a>) -> Teardown<'a> {
    let mut units: Vec<Unit> = (scene.bodies.iter().enumerate())
        .map(|(index, body)| Unit { placements: vec![index], bounds: body.bounds })
        .collect();
    for (index, copy) in scene.copies.iter().enumerate() {
        if let Some(cage) = copy.cage {
            units[cage].placements.push(index);
        }
    }
    units.retain(|unit| scene.copies[unit.placements[0]].cage.is_none());
    // From the bottom up: the first blocker found is then the one that stays longest.
    units.sort_by(|a, b| a.bounds.max[2].total_cmp(&b.bounds.max[2]));
    let all: Vec<usize> = (0..units.len()).collect();
    let mut teardown = Teardown { scene, units, steps: vec![], separations: vec![], left: vec![] };
    let left = teardown.peel(&all, Teardown::seems_to_hit);
    teardown.left = teardown.peel(&left, Teardown::hits);
    teardown
}

impl<'a> Teardown<'a> {
    /// Names what no straight pull has freed.
    pub fn rest(&self) -> Option<Fault> {
        let wrong = "are freed by no straight pull".to_string();
        let fault = || self.scene.fault(FaultKind::Interlock, &self.placements(&self.left), wrong);
        (!self.left.is_empty()).then(fault)
    }

    /// Takes the rest apart, or names the groups that stay together.
    pub fn finish(mut self) -> Result<Vec<Removal>, Faults> {
        let mut groups = vec![(std::mem::take(&mut self.left), None)];
        let mut faults = Vec::new();
        let mut sweeps = escape::SWEEPS;
        while let Some((group, pulled)) = groups.pop() {
            if let Some(direction) = pulled {
                self.separations
                    .push(Separation { placements: self.placements(&group), direction });
            }
            let mut group = self.peel(&group, Self::hits);
            if group.is_empty() {
                continue;
            }
            if let Some((leaving, side)) = self.loose_group(&group) {
                group.retain(|unit| !leaving.contains(unit));
                groups.extend([(group, None), (leaving, Some(side))]);
                continue;
            }
            let bodies: Vec<Vec<Body>> =
                group.iter().map(|&unit| self.bodies(unit).collect()).collect();
            let wrong = match escape::search(&bodies, self.scene.tolerance, &mut sweeps) {
                Escape::Free(member) => {
                    self.record(group.remove(member), None);
                    groups.push((group, None));
                    continue;
                }
                Escape::Held { step } => format!(
                    "are linked or trapped: no way out was found in steps of {step:.2} mm, \
                     so the build is not proven to come apart"
                ),
                Escape::Unknown => "are not proven to come apart: no straight pull frees them, \
                                     and the search for a path reached its limit"
                    .to_string(),
            };
            faults.push(self.scene.fault(FaultKind::Interlock, &self.placements(&group), wrong));
        }
        if faults.is_empty() { Ok(self.steps) } else { Err(Faults(faults)) }
    }

    fn placements(&self, group: &[usize]) -> Vec<usize> {
        let mut all: Vec<usize> =
            group.iter().flat_map(|&unit| self.units[unit].placements.clone()).collect();
        all.sort_unstable();
        all
    }

    fn bodies(&self, unit: usize) -> impl Iterator<Item = Body<'a>> {
        self.units[unit].placements.iter().map(|&index| self.scene.bodies[index])
    }

    fn record(&mut self, unit: usize, direction: Option<Side>) {
        let separations = std::mem::take(&mut self.separations);
        let placements = self.units[unit].placements.clone();
        self.steps.push(Removal { separations, placements, direction });
    }

    fn hits(&self, moving: usize, fixed: usize, side: Side) -> bool {
        let own = &self.units[moving].bounds;
        let other = &self.units[fixed].bounds;
        let beside =
            |axis: usize| (own.min[axis] >= other.max[axis]) | (other.min[axis] >= own.max[axis]);
        let hit = |a: Body, b: Body| a.hits(&b, side, f64::INFINITY, self.scene.tolerance);
        !(beside((side.axis() + 1) % 3) | beside((side.axis() + 2) % 3))
            && moving != fixed
            && self.bodies(moving).any(|a| self.bodies(fixed).any(|b| hit(a, b)))
    }

    /// True wherever [`Self::hits`] is, and also, without a look, for any box wholly ahead.
    fn seems_to_hit(&self, moving: usize, fixed: usize, side: Side) -> bool {
        let own = &self.units[moving].bounds;
        let other = &self.units[fixed].bounds;
        let axis = side.axis();
        let apart = own.separation(other);
        if apart[(axis + 1) % 3].max(apart[(axis + 2) % 3]) >= 0. {
            false
        } else if apart[axis] >= 0. {
            moving != fixed && (own.min[axis] < other.min[axis]) == side.is_positive()
        } else {
            self.hits(moving, fixed, side)
        }
    }

    /// Pulls out single units, the highest first, and returns those that stay.
    fn peel(
        &mut self,
        group: &[usize],
        hits: impl Fn(&Self, usize, usize, Side) -> bool,
    ) -> Vec<usize> {
        let mut out = vec![false; group.len()];
        // For each member and side, how many of the others are known not to be in the way.
        let mut cleared = vec![[0; 6]; group.len()];
        let mut waiting_for: Vec<Vec<usize>> = vec![Vec::new(); group.len()];
        let mut blocked = vec![[false; 6]; group.len()];
        let mut queue: BinaryHeap<usize> = (0..group.len()).collect();
        // Nothing lies over a part on a plate; the check of pairs sees to that.
        let is_flat = self.scene.job.mode().is_flat();
        let tree = BoxTree::new(group.iter().map(|&unit| self.units[unit].bounds));
        while let Some(member) = queue.pop() {
            for (way, side) in Side::ALL.into_iter().enumerate() {
                if out[member] || blocked[member][way] {
                    continue;
                }
                let ahead =
                    if is_flat { Vec::new() } else { self.ahead(&tree, group[member], side) };
                let mut unseen =
                    ahead.into_iter().filter(|&it| it >= cleared[member][way] && !out[it]);
                if let Some(other) = unseen.find(|&it| hits(self, group[member], group[it], side)) {
                    (cleared[member][way], blocked[member][way]) = (other, true);
                    waiting_for[other].push(member * 6 + way);
                } else {
                    out[member] = true;
                    self.record(group[member], Some(side));
                    for waiter in std::mem::take(&mut waiting_for[member]) {
                        blocked[waiter / 6][waiter % 6] = false;
                        queue.push(waiter / 6);
                    }
                }
            }
        }
        group.iter().zip(out).filter(|(_, out)| !out).map(|(&unit, _)| unit).collect()
    }

    /// The boxes that a unit's box meets when it is pulled toward `side`.
    fn ahead(&self, tree: &BoxTree, unit: usize, side: Side) -> Vec<usize> {
        let bounds = &self.units[unit].bounds;
        let path = side.direction() * f64::MAX / 4.;
        tree.meeting(bounds.low() + path.min(Vec3::ZERO), bounds.high() + path.max(Vec3::ZERO))
    }

    /// Some of the group that one straight pull takes clear of the others: a unit with all that
    /// it would push. If that is the whole group, its blocking graph is strongly connected.
    fn loose_group(&self, group: &[usize]) -> Option<(Vec<usize>, Side)> {
        Side::ALL.into_iter().find_map(|side| {
            let mut pushed = vec![*group.last()?];
            let mut others = group[..group.len() - 1].to_vec();
            let mut next = 0;
            while let Some(&unit) = pushed.get(next) {
                pushed.extend(others.extract_if(.., |other| self.hits(unit, *other, side)));
                next += 1;
            }
            pushed.sort_unstable();
            (!others.is_empty()).then_some((pushed, side))
        })
    }
}
