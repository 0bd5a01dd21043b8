//! A genetic algorithm on the order of the greedy pass.

use crate::model::{Genetics, Stage, Watch};
use crate::random::below;
use crate::search::greedy::{Greedy, Trail};
use crate::search::items::{Item, Items, roughly_largest_first, strike_off};
use crate::search::method::{Claim, Method};
use crate::search::plan::Plan;
use crate::search::pool::Pool;
use crate::search::state::Search;
use fastrand::Rng;
use rayon::prelude::*;

/// Runs of the algorithm, one after the other. Each starts from new orders and the best so far.
pub(in crate::search) struct Genetic<'a> {
    genetics: &'a Genetics,
    passes: Pool<Greedy<'a>>,
    /// The best first.
    population: Vec<Individual>,
    /// Generations in this run, and since its last gain.
    age: usize,
    stagnant: usize,
}

struct Individual {
    order: Vec<Item>,
    plan: Plan,
    trail: Trail,
}

/// A child that is not placed yet. It reuses its parent's placements for their common prefix.
struct Child<'p> {
    order: Vec<Item>,
    parent: Option<&'p Individual>,
}

impl<'a> Method<'a> for Genetic<'a> {
    fn name(&self) -> &'static str {
        "genetic"
    }

    fn claim(&self, search: &Search<'a>) -> Claim {
        Claim::on_plan_if(search.run.budget().is_some() || self.progress() < 1., search)
    }

    fn run(&mut self, search: &mut Search<'a>, until: f64) {
        self.breed(search);
        if search.run.budget().is_none() {
            return search.run.watch.progress(Stage::Searching, self.progress());
        }
        while search.run.is_before(until) {
            self.breed(search);
        }
    }
}

impl<'a> Genetic<'a> {
    pub fn new(search: &Search<'a>) -> Self {
        let order = search.first_order.clone();
        let first = Individual { order, plan: search.plan.clone(), trail: Trail::default() };
        Self {
            genetics: &search.run.options.genetics,
            passes: Pool::default(),
            population: vec![first],
            age: 0,
            stagnant: 0,
        }
    }

    /// How much of the run is done; 1 when it has ended.
    fn progress(&self) -> f64 {
        let Genetics { stagnation, generations, .. } = *self.genetics;
        if self.stagnant >= stagnation { 1. } else { self.age as f64 / (generations + 1) as f64 }
    }

    fn breed(&mut self, search: &mut Search<'a>) {
        if self.progress() >= 1. {
            self.population.truncate(1);
            self.age = 0;
            self.stagnant = 0;
        }
        let unplaced = if self.age == 0 { self.founders(search) } else { self.children(search) };
        let Search { grid, ceilings, ref run, .. } = *search;
        let grow = |Child { order, parent }: Child| {
            let pass = |greedy: &mut Greedy| {
                greedy.trail = parent.map(|it| it.trail.clone()).unwrap_or_default();
                let plan = greedy.pack(Vec::new(), order.clone(), run);
                let trail = std::mem::take(&mut greedy.trail);
                (Individual { order, plan, trail }, greedy.take_work())
            };
            self.passes.with(|| Greedy::new(grid, ceilings), pass)
        };
        let running = unplaced.into_par_iter().with_max_len(1).filter(|_| run.is_running());
        let (children, work): (Vec<Individual>, Vec<u64>) = running.map(grow).unzip();
        search.run.spend(work.into_iter().sum());
        self.select(children);
        self.age += 1;
        self.stagnant =
            if search.adopt(self.population[0].plan.clone()) { 0 } else { self.stagnant + 1 };
    }

    /// Keeps the best distinct plans. A child wins a tie, so that the population drifts along plateaus.
    fn select(&mut self, mut children: Vec<Individual>) {
        children.retain(|child| !child.plan.was_stopped);
        children.append(&mut self.population);
        children.sort_by(|a, b| a.plan.compare(&b.plan));
        children.dedup_by(|a, b| a.plan.compare(&b.plan).is_eq());
        children.truncate(self.genetics.population);
        self.population = children;
    }

    /// Largest first, with the sizes blurred by less and more.
    fn founders(&self, search: &mut Search) -> Vec<Child<'_>> {
        let parts = Items::of(search.problem).placeable;
        let mut founders = Vec::new();
        for number in 1..=self.genetics.population {
            let blur = 2. * number as f64 / self.genetics.population as f64;
            let mut order = roughly_largest_first(search.grid, &parts, blur, &mut search.random);
            order.iter_mut().for_each(|item| self.draw_pose(item, &mut search.random));
            founders.push(Child { order, parent: None });
        }
        founders
    }

    fn children(&self, search: &mut Search) -> Vec<Child<'_>> {
        (0..self.genetics.population).map(|_| self.child(search)).collect()
    }

    fn child(&self, search: &mut Search) -> Child<'_> {
        let random = &mut search.random;
        let parent = self.tournament(random);
        let father = self.tournament(random);
        let mut order = match random.f64() < search.problem.tuning.genetic.crossover {
            true => cross(&parent.order, &father.order, random),
            false => parent.order.clone(),
        };
        for _ in 0..search.problem.tuning.genetic.most_mutations {
            self.mutate(&mut order, random);
            if order != parent.order {
                break;
            }
        }
        Child { order, parent: Some(parent) }
    }

    /// The better of two.
    fn tournament(&self, random: &mut Rng) -> &Individual {
        let [a, b] = [(); 2].map(|()| below(self.population.len(), random));
        &self.population[a.min(b)]
    }

    /// Swaps two entries, or moves one; near ones more often than far ones.
    fn mutate(&self, order: &mut [Item], random: &mut Rng) {
        let from = below(order.len(), random);
        let span = 1 + (random.f64().powi(2) * (order.len() - from) as f64) as usize;
        let end = (from + span + 1).min(order.len());
        let stretch = &mut order[from..end];
        match below(3, random) {
            0 => stretch.swap(0, stretch.len() - 1),
            1 => stretch.rotate_left(1),
            _ => stretch.rotate_right(1),
        }
        self.draw_pose(&mut stretch[0], random);
    }

    fn draw_pose(&self, item: &mut Item, random: &mut Rng) {
        if self.genetics.orientation_genes {
            item.draw_pose(random);
        }
    }
}

/// The parent's start, which need not be placed again, then the rest as the father has it.
fn cross(parent: &[Item], father: &[Item], random: &mut Rng) -> Vec<Item> {
    let start = &parent[..below(parent.len(), random)];
    let mut rest = father.to_vec();
    strike_off(&mut rest, start.iter().map(|item| item.part));
    [start, &rest].concat()
}
