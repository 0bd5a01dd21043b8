//! A genetic algorithm on the order of the parts.

use crate::Genetics;
use crate::grid::Prepared;
use crate::search::Clock;
use crate::search::items::{Gene, Items, below};
use crate::search::plan::{Cost, Decoder, Plan};
use crate::search::pool::Pool;
use fastrand::Rng;
use rayon::prelude::*;

/// The share of children that have two parents.
const CROSSOVER: f64 = 0.5;

/// Runs of the algorithm, one after the other. Each starts from new orders and the best so far.
pub(crate) struct Evolution<'a> {
    prepared: &'a Prepared<'a>,
    breeder: Breeder<'a>,
    decoders: Pool<Decoder<'a>>,
    /// The best first.
    population: Vec<Plan>,
    best: Cost,
    /// Generations in this run, and since its last gain.
    age: usize,
    stagnant: usize,
}

impl<'a> Evolution<'a> {
    pub fn new(
        prepared: &'a Prepared<'a>,
        items: &'a Items,
        first: Plan,
        genetics: &'a Genetics,
        seed: u64,
    ) -> Self {
        let breeder = Breeder { items, genetics, random: Rng::with_seed(seed) };
        let (decoders, best) = (Pool::default(), first.cost.clone());
        Self { prepared, breeder, decoders, population: vec![first], best, age: 0, stagnant: 0 }
    }

    /// How much of the run is done; 1 when it has ended.
    pub fn progress(&self) -> f64 {
        let Genetics { stagnation, generations, .. } = *self.breeder.genetics;
        if self.stagnant >= stagnation { 1. } else { self.age as f64 / (generations + 1) as f64 }
    }

    /// Breeds once, and returns the best plan if it is new.
    pub fn generation(&mut self, clock: &mut Clock) -> Option<&Plan> {
        if self.progress() >= 1. {
            self.population.truncate(1);
            (self.age, self.stagnant) = (0, 0);
        }
        let orders = if self.age == 0 {
            self.breeder.founders()
        } else {
            self.breeder.children(&self.population)
        };
        let decode = |(order, parent)| {
            let make = || Decoder::new(self.prepared, self.breeder.items, false);
            let decode =
                |decoder: &mut Decoder| decoder.decode(order, parent, &mut || clock.is_running());
            clock.is_running().then(|| self.decoders.with(make, decode))
        };
        let children: Vec<Plan> =
            orders.into_par_iter().with_max_len(1).filter_map(decode).collect();
        clock.spend(children.iter().map(|child| child.work).sum());
        let parents = std::mem::take(&mut self.population);
        self.population = survivors(children, parents, self.breeder.genetics.population);
        self.age += 1;
        self.stagnant += 1;
        let fittest = self.population.first().filter(|fittest| fittest.cost < self.best)?;
        (self.best, self.stagnant) = (fittest.cost.clone(), 0);
        Some(fittest)
    }
}

/// The best distinct plans. A child wins a tie, so that the population drifts along plateaus.
fn survivors(mut children: Vec<Plan>, parents: Vec<Plan>, count: usize) -> Vec<Plan> {
    children.retain(|child| !child.was_stopped());
    children.extend(parents);
    children.sort_by(|a, b| a.cost.compare(&b.cost));
    children.dedup_by(|a, b| a.cost == b.cost);
    children.truncate(count);
    children
}

struct Breeder<'a> {
    items: &'a Items,
    genetics: &'a Genetics,
    random: Rng,
}

impl Breeder<'_> {
    /// Largest first, with the sizes blurred by less and more.
    fn founders<'p>(&mut self) -> Vec<(Vec<Gene>, Option<&'p Plan>)> {
        let count = self.genetics.population;
        let founder = |index: usize| {
            let blur = 2. * (index + 1) as f64 / count as f64;
            let mut order = self.items.largest_first(|_| 1. + blur * self.random.f64());
            order.iter_mut().for_each(|gene| self.turn(gene));
            (order, None)
        };
        (0..count).map(founder).collect()
    }

    fn children<'p>(&mut self, population: &'p [Plan]) -> Vec<(Vec<Gene>, Option<&'p Plan>)> {
        let count = self.genetics.population;
        let child = |_| {
            let mut tournament = || [(); 2].map(|()| below(population.len(), &mut self.random));
            let [mother, father] = [tournament(), tournament()].map(|[a, b]| &population[a.min(b)]);
            let mut order = if self.random.f64() < CROSSOVER {
                self.cross(&mother.order, &father.order)
            } else {
                mother.order.clone()
            };
            for _ in 0..8 {
                self.mutate(&mut order);
                self.items.respect_priorities(&mut order);
                if order != mother.order {
                    break;
                }
            }
            (order, Some(mother))
        };
        (0..count).map(child).collect()
    }

    /// The mother's start, which need not be placed again, then the rest as the father has it.
    fn cross(&mut self, mother: &[Gene], father: &[Gene]) -> Vec<Gene> {
        let start = &mother[..below(mother.len(), &mut self.random)];
        let mut taken = vec![0_usize; self.items.units.len()];
        start.iter().for_each(|gene| taken[gene.unit] += 1);
        let is_new = |gene: &&Gene| {
            let is_new = taken[gene.unit] == 0;
            taken[gene.unit] -= usize::from(!is_new);
            is_new
        };
        start.iter().chain(father.iter().filter(is_new)).copied().collect()
    }

    /// Swaps two entries, or moves one; near ones more often than far ones.
    fn mutate(&mut self, order: &mut [Gene]) {
        let from = below(order.len(), &mut self.random);
        let reach = 1 + (self.random.f64().powi(2) * (order.len() - from) as f64) as usize;
        let stretch = &mut order[from..];
        let last = reach.min(stretch.len().saturating_sub(1));
        let Some(stretch) = stretch.get_mut(..=last) else { return };
        match below(3, &mut self.random) {
            0 => stretch.swap(0, last),
            1 => stretch.rotate_left(1),
            _ => stretch.rotate_right(1),
        }
        self.turn(&mut stretch[0]);
    }

    fn turn(&mut self, gene: &mut Gene) {
        if self.genetics.orientation_genes {
            gene.turn(&mut self.random);
        }
    }
}
