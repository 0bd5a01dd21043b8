//! What there is to place, and in which order to start.

use crate::grid::Prepared;
use crate::{PartOrder, Reason};
use std::collections::BTreeMap;

/// Copies that are placed one after the other, all or none: one copy, or a whole set.
pub(crate) struct Unit {
    pub parts: Vec<usize>,
    pub priority: i32,
    /// What "largest" means.
    pub size: f64,
    pub set: Option<String>,
    /// Some of its set is pinned.
    pub first_build_only: bool,
}

/// One entry of an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Gene {
    pub unit: usize,
    /// Picks a pose, modulo their number. `None` leaves that to the greedy rule.
    pub pose: Option<usize>,
}

impl Gene {
    /// Picks a pose by chance.
    pub fn turn(&mut self, random: &mut fastrand::Rng) {
        self.pose = Some(below(1 << 20, random));
    }
}

pub(crate) struct Items {
    pub units: Vec<Unit>,
    /// Every unit as often as it is wanted, in the job's order.
    genes: Vec<Gene>,
}

impl Items {
    /// Sets and priorities only matter, and only cost density, where there is more than one build.
    /// So they are left out unless `strict`.
    pub fn new(prepared: &Prepared, strict: bool) -> Self {
        let job = prepared.job;
        let (mut units, mut genes) = (Vec::<Unit>::new(), Vec::new());
        let mut sets: BTreeMap<&str, usize> = BTreeMap::new();
        for (index, part) in job.parts.iter().enumerate().filter(|(_, part)| !part.filler) {
            let (copies, size) = (prepared.catalog.loose[index], size(prepared, index));
            let priority = if strict { part.priority } else { 0 };
            let set = part.set.as_deref().filter(|_| strict);
            let unit = set.map_or(units.len(), |set| *sets.entry(set).or_insert(units.len()));
            if unit == units.len() {
                let (parts, set) = (Vec::new(), set.map(String::from));
                genes.extend(vec![
                    Gene { unit, pose: None };
                    if set.is_some() { 1 } else { copies }
                ]);
                units.push(Unit { parts, priority, size: 0., set, first_build_only: false });
            }
            let (unit, count) = (&mut units[unit], if set.is_some() { copies } else { 1 });
            unit.parts.extend(std::iter::repeat_n(index, count));
            unit.priority = unit.priority.max(priority);
            unit.size += size * count as f64;
            unit.first_build_only |= set.is_some() && copies < part.quantity;
        }
        for unit in &mut units {
            unit.parts.sort_by(|&a, &b| size(prepared, b).total_cmp(&size(prepared, a)));
        }
        genes.retain(|gene| !units[gene.unit].parts.is_empty());
        Self { units, genes }
    }

    pub fn order(&self, order: PartOrder, random: &mut fastrand::Rng) -> Vec<Gene> {
        let mut genes = self.genes.clone();
        match order {
            PartOrder::Given => {}
            PartOrder::Random => shuffle(&mut genes, random),
            PartOrder::Largest => return self.largest_first(|_| 1.),
        }
        self.respect_priorities(&mut genes);
        genes
    }

    /// Largest first, with each copy's size multiplied by a `weight`.
    pub fn largest_first(&self, mut weight: impl FnMut(&Gene) -> f64) -> Vec<Gene> {
        let weigh = |gene: &Gene| (self.units[gene.unit].size * weight(gene), *gene);
        let mut weighed: Vec<(f64, Gene)> = self.genes.iter().map(weigh).collect();
        weighed.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut genes: Vec<Gene> = weighed.into_iter().map(|(_, gene)| gene).collect();
        self.respect_priorities(&mut genes);
        genes
    }

    pub fn respect_priorities(&self, genes: &mut [Gene]) {
        let rank = |unit: &Unit| std::cmp::Reverse((unit.first_build_only, unit.priority));
        genes.sort_by_key(|gene| rank(&self.units[gene.unit]));
    }
}

impl Unit {
    /// Why an empty build does not take it.
    pub fn misfit(&self) -> Reason {
        self.set.clone().map_or(Reason::TooLarge, Reason::SetDoesNotFit)
    }
}

/// In mm³.
pub(crate) fn size(prepared: &Prepared, part: usize) -> f64 {
    prepared.poses_of(part).first().map_or(0., |pose| pose.mass * prepared.frame.cell.powi(3))
}

/// An index below `count`. It is drawn as 32 bits, so that a seed means the same on every machine.
pub(crate) fn below(count: usize, random: &mut fastrand::Rng) -> usize {
    random.u32(..count.max(1) as u32) as usize
}

pub(crate) fn shuffle<T>(items: &mut [T], random: &mut fastrand::Rng) {
    (1..items.len()).for_each(|last| items.swap(last, below(last + 1, random)));
}
