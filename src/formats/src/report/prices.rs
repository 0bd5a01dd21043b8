//! What each build, order and copy takes of time, material and money.
//!
//! Invariant: the shares of a build's copies add up to the build's.

use super::estimate::{Term, estimate};
use std::collections::BTreeMap;
use voxnest_engine::{Build, Job, Mode, Packing, Part, Rates};

#[derive(Clone, Copy, Default)]
pub(super) struct Price {
    pub hours: f64,
    /// In kg, or m² of stock. For a stack, it is the fresh powder.
    pub material: f64,
    pub cost: f64,
}

impl Price {
    fn times(self, share: f64) -> Self {
        Self { hours: self.hours * share, material: self.material * share, cost: self.cost * share }
    }

    fn add(&mut self, other: Self) {
        self.hours += other.hours;
        self.material += other.material;
        self.cost += other.cost;
    }

    pub fn powder(self, mode: Mode) -> Option<f64> {
        (mode == Mode::Stack).then_some(self.material)
    }
}

pub(super) struct PricedBuild {
    /// The user's, over those of its material and of the printer.
    pub rates: Rates,
    pub terms: Vec<Term>,
    pub whole: Price,
    /// For each placement.
    pub copies: Vec<Price>,
}

/// The parts with one customer and one order. Either may be left out.
pub(super) struct Order<'a> {
    pub customer: Option<&'a str>,
    pub order: Option<&'a str>,
    pub price: Price,
    /// By the index of the part.
    pub lines: BTreeMap<usize, Line>,
}

/// One part of an order.
#[derive(Default)]
pub(super) struct Line {
    /// A cage's price is its order's, but it is not counted among the order's parts.
    pub is_cage: bool,
    /// The copies in each build that has any.
    pub builds: BTreeMap<usize, usize>,
    pub left_over: usize,
    pub price: Price,
}

impl Line {
    pub fn placed(&self) -> usize {
        if self.is_cage { 0 } else { self.builds.values().sum() }
    }
}

pub(super) struct Prices<'a> {
    pub builds: Vec<PricedBuild>,
    pub orders: BTreeMap<OrderKey<'a>, Order<'a>>,
}

impl<'a> Prices<'a> {
    pub fn new(packing: &'a Packing) -> Self {
        let job = &packing.job;
        let priced = |build| PricedBuild::new(job, build);
        let builds: Vec<PricedBuild> = packing.builds.iter().map(priced).collect();
        Self { orders: orders(packing, &builds), builds }
    }

    pub fn order_of(&self, part: &'a Part) -> Option<&Order<'a>> {
        self.orders.get(&order_key(part))
    }
}

/// Sorts by customer and order, with the parts that have neither last.
type OrderKey<'a> = (bool, Option<&'a str>, Option<&'a str>);

fn order_key(part: &Part) -> OrderKey<'_> {
    let (customer, order) = (part.customer.as_deref(), part.order.as_deref());
    (customer.or(order).is_none(), customer, order)
}

/// The rule by which [`PricedBuild::copies`] is made, for people.
pub(super) fn sharing_rule(mode: Mode) -> &'static str {
    match mode {
        Mode::Sheet => {
            "Each copy bears its sheet's time, stock and cost in proportion to its area."
        }
        _ => "Each copy bears its build's time, material and cost in proportion to its volume.",
    }
}

impl PricedBuild {
    fn new(job: &Job, build: &Build) -> Self {
        let rates = job.machine.rates_for(build.recipe(job).material);
        let terms = estimate(job, build, &rates);
        let from_end = |back: usize| terms[terms.len() - back].value;
        let whole = Price { material: from_end(3), hours: from_end(2), cost: from_end(1) };
        let sizes = build.placements.iter().map(|copy| size(&job.parts[copy.part]));
        let all: f64 = sizes.clone().sum();
        let share =
            |size: f64| if all > 0. { size / all } else { 1. / build.placements.len() as f64 };
        Self { copies: sizes.map(|size| whole.times(share(size))).collect(), rates, terms, whole }
    }
}

fn size(part: &Part) -> f64 {
    part.outline.as_ref().map_or_else(|| part.mesh.volume(), |outline| outline.area())
}

fn orders<'a>(packing: &'a Packing, builds: &[PricedBuild]) -> BTreeMap<OrderKey<'a>, Order<'a>> {
    let mut lines: BTreeMap<usize, Line> = BTreeMap::new();
    for (index, (build, priced)) in packing.builds.iter().zip(builds).enumerate() {
        for (copy, price) in build.placements.iter().zip(&priced.copies) {
            let line = lines.entry(copy.part).or_default();
            *line.builds.entry(index).or_default() += 1;
            line.price.add(*price);
            line.is_cage = packing.job.parts[copy.part].is_cage;
        }
    }
    for left in &packing.unplaced {
        lines.entry(left.part).or_default().left_over += left.quantity;
    }
    let mut orders = BTreeMap::new();
    for (index, line) in lines {
        let key @ (_, customer, order) = order_key(&packing.job.parts[index]);
        let empty = Order { customer, order, price: Price::default(), lines: BTreeMap::new() };
        let entry = orders.entry(key).or_insert(empty);
        entry.price.add(line.price);
        entry.lines.insert(index, line);
    }
    orders
}
