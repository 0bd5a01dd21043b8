//! Turns an order into builds: each build takes what it can, and the next takes the rest.

use super::Outcome;
use super::items::{Gene, Items};
use crate::grid::Prepared;
use crate::grid::{Bin, GridPlacement};
use crate::{Build, Reason, Unplaced};
use std::cmp::Ordering;

/// With more kinds than this, keeping every kind's lists takes too much memory.
const KINDS_KEPT: usize = 64;

/// An order and the builds that it gives.
#[derive(Clone)]
pub(crate) struct Plan {
    pub order: Vec<Gene>,
    pub builds: Vec<Vec<GridPlacement>>,
    /// Units, and why they are in no build.
    pub left: Vec<(usize, Reason)>,
    pub cost: Cost,
    pub work: u64,
}

/// Lower is better, field by field.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub(crate) struct Cost {
    /// The priority and the amount of what is left over, from the highest priority down.
    left: Vec<(i32, f64)>,
    pub builds: usize,
    /// All builds' heights in a stack; the last one's length otherwise.
    pub height: f64,
    /// How much lies near the top of the last build. It guides a search across equal heights.
    pub crowding: f64,
}

impl Cost {
    pub fn new(mut left: Vec<(i32, f64)>, heights: &[f64], flat: bool) -> Self {
        left.sort_by_key(|&(priority, _)| std::cmp::Reverse(priority));
        let total = |class: &[(i32, f64)]| (class[0].0, class.iter().map(|left| left.1).sum());
        let counted = if flat { &heights[heights.len().saturating_sub(1)..] } else { heights };
        Self {
            left: left.chunk_by(|a, b| a.0 == b.0).map(total).collect(),
            builds: heights.len(),
            height: counted.iter().sum(),
            crowding: 0.,
        }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { height: self.height * factor, ..self }
    }

    /// Rounding alone is no gain.
    pub fn beats(&self, other: &Self) -> bool {
        *self < other.clone().scaled(1. - 1e-9)
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        self.partial_cmp(other).unwrap_or(Ordering::Equal)
    }
}

/// Follows a pass. `false` stops it.
pub(crate) trait Pass {
    fn keep_going(&mut self) -> bool;
    fn placed(&mut self, _build: usize, _spot: &GridPlacement) {}
}

impl<F: FnMut() -> bool> Pass for F {
    fn keep_going(&mut self) -> bool {
        self()
    }
}

pub(crate) struct Decoder<'a> {
    prepared: &'a Prepared<'a>,
    items: &'a Items,
    /// The first build, which has the pins, and one that serves for all the others.
    bins: [Bin<'a>; 2],
}

impl<'a> Decoder<'a> {
    pub fn new(prepared: &'a Prepared<'a>, items: &'a Items, parallel: bool) -> Self {
        let mut bins = [&prepared.pins, &prepared.no_pins].map(|pins| Bin::new(prepared, pins));
        bins.iter_mut().for_each(|bin| bin.parallel = parallel);
        Self { prepared, items, bins }
    }

    /// What `order` shares with the start of the `parent`'s is copied, not placed again.
    pub fn decode(
        &mut self,
        order: Vec<Gene>,
        parent: Option<&Plan>,
        pass: &mut impl Pass,
    ) -> Plan {
        let (mut shared, mut kept) = (0, &[][..]);
        if let Some((parent, spots)) = parent.and_then(|plan| Some((plan, plan.builds.first()?))) {
            shared =
                order.iter().zip(&parent.order).take_while(|(own, theirs)| own == theirs).count();
            kept = &spots[..spots.partition_point(|spot| spot.step < shared)];
        }
        self.bins[0].load(kept);
        let was_placed = |step: &usize| kept.binary_search_by_key(step, |spot| spot.step).is_ok();
        let mut waiting: Vec<usize> = (0..shared).filter(|step| !was_placed(step)).collect();
        let mut pending: Vec<usize> = (shared..order.len()).collect();
        let (mut builds, mut reason) = (Vec::new(), None);
        let has_pins = !self.prepared.pins.placements.is_empty();
        loop {
            if !self.fill(builds.len(), &order, &pending, &mut waiting, pass) {
                reason = Some(Reason::Stopped);
            }
            let spots = self.bins[builds.len().min(1)].spots();
            if spots.is_empty() && !(has_pins && builds.is_empty()) {
                break;
            }
            builds.push(spots.to_vec());
            if Some(builds.len()) == self.prepared.job.max_builds {
                reason = reason.or(Some(Reason::NoRoom));
            }
            if waiting.is_empty() || reason.is_some() {
                break;
            }
            self.bins[1].truncate(0);
            pending = std::mem::take(&mut waiting);
        }
        let work = self.bins.iter_mut().map(|bin| std::mem::take(&mut bin.work)).sum::<u64>();
        let work = work + 3000 * kept.len() as u64 + 2000;
        Plan {
            work,
            ..Self::conclude((self.prepared, self.items), order, builds, &waiting, reason)
        }
    }

    /// `reason` is why the `waiting` steps were left over, unless no build could take them.
    pub fn conclude(
        (prepared, items): (&Prepared, &Items),
        order: Vec<Gene>,
        builds: Vec<Vec<GridPlacement>>,
        waiting: &[usize],
        reason: Option<Reason>,
    ) -> Plan {
        let left = waiting.iter().map(|&step| {
            let (index, unit) = (order[step].unit, &items.units[order[step].unit]);
            let can_fit = unit.parts.iter().all(|&part| prepared.can_fit(part));
            (index, reason.clone().filter(|_| can_fit).unwrap_or_else(|| unit.misfit()))
        });
        let left: Vec<(usize, Reason)> = left.collect();
        Plan { cost: Self::cost((prepared, items), &builds, &left), order, builds, left, work: 0 }
    }

    /// Places the `pending` steps in one build, and adds those it has no room for to `waiting`.
    fn fill(
        &mut self,
        build: usize,
        order: &[Gene],
        pending: &[usize],
        waiting: &mut Vec<usize>,
        pass: &mut impl Pass,
    ) -> bool {
        let (bin, prepared) = (&mut self.bins[build.min(1)], self.prepared);
        let mut refused = vec![false; self.items.units.len()];
        for (done, &step) in pending.iter().enumerate() {
            let (gene, unit) = (order[step], &self.items.units[order[step].unit]);
            if refused[gene.unit] || (unit.first_build_only && build > 0) {
                waiting.push(step);
                continue;
            }
            if !pass.keep_going() {
                waiting.extend(&pending[done..]);
                return false;
            }
            let before = bin.spots().len();
            let mut place = |&part: &usize| {
                let chosen = gene.pose.map(|pose| pose % prepared.poses_of(part).len().max(1));
                let spot = chosen.and_then(|pose| bin.place(part, Some(pose), step));
                spot.or_else(|| bin.place(part, None, step)).is_some()
            };
            if unit.parts.iter().all(&mut place) {
                bin.spots()[before..].iter().for_each(|spot| pass.placed(build, spot));
            } else {
                if bin.spots().len() > before {
                    bin.truncate(before);
                }
                refused[gene.unit] = true;
                waiting.push(step);
            }
            let is_repeated =
                pending.get(done + 1).is_some_and(|&next| order[next].unit == gene.unit);
            if prepared.poses.len() > KINDS_KEPT && (refused[gene.unit] || !is_repeated) {
                unit.parts.iter().for_each(|&part| bin.release(part));
            }
        }
        true
    }

    fn cost(
        (prepared, items): (&Prepared, &Items),
        builds: &[Vec<GridPlacement>],
        left: &[(usize, Reason)],
    ) -> Cost {
        let height = |(index, spots): (usize, &Vec<GridPlacement>)| {
            let pinned = if index == 0 { prepared.pins.top } else { 0. };
            spots.iter().map(|spot| prepared.top(spot)).fold(pinned, f64::max)
        };
        let heights: Vec<f64> = builds.iter().enumerate().map(height).collect();
        let units = left.iter().map(|(unit, _)| &items.units[*unit]);
        let left = units.map(|unit| (unit.priority, unit.size)).collect();
        let crowd = |spot: &GridPlacement| prepared.pose(spot).bulk * prepared.top(spot).powi(6);
        let crowding = builds.last().map_or(0., |spots| spots.iter().map(crowd).sum());
        Cost { crowding, ..Cost::new(left, &heights, prepared.frame.flat) }
    }
}

impl Plan {
    /// The same copies in other builds. No order gives the new plan, so it has none.
    pub fn with_builds(
        &self,
        builds: Vec<Vec<GridPlacement>>,
        prepared: &Prepared,
        items: &Items,
    ) -> Self {
        let cost = Decoder::cost((prepared, items), &builds, &self.left);
        Self { order: Vec::new(), builds, left: self.left.clone(), cost, work: 0 }
    }

    pub fn was_stopped(&self) -> bool {
        self.left.iter().any(|(_, reason)| *reason == Reason::Stopped)
    }

    pub fn outcome(&self, prepared: &Prepared, items: &Items) -> Outcome {
        let build = |(index, spots): (usize, &Vec<GridPlacement>)| {
            let pins = if index == 0 { &prepared.pins.placements[..] } else { &[] };
            let placed = spots.iter().map(|spot| prepared.placement(spot));
            Build::new(pins.iter().cloned().chain(placed).collect())
        };
        let builds = self.builds.iter().enumerate().map(build).collect();
        Outcome::new(builds, self.left_over(items), prepared.frame.cell)
    }

    pub fn unplaced(&self, items: &Items) -> Vec<Unplaced> {
        Outcome::new(Vec::new(), self.left_over(items), 0.).unplaced
    }

    fn left_over(&self, items: &Items) -> impl Iterator<Item = (usize, Reason)> {
        self.left.iter().flat_map(|(unit, reason)| {
            items.units[*unit].parts.iter().map(|&part| (part, reason.clone()))
        })
    }
}
