//! Puts parts of like height on one plate, since a plate takes as long as its tallest part. It
//! never spends a plate on that, so it runs whenever the other methods have saved one.

use crate::model::Mode;
use crate::search::builds::Ceilings;
use crate::search::greedy::Greedy;
use crate::search::items::{Item, Items};
use crate::search::method::{Claim, Method};
use crate::search::outcome::Scored;
use crate::search::state::Search;
use fastrand::Rng;
use rayon::prelude::*;

#[derive(Default)]
pub(in crate::search) struct Grouping {
    /// The number of plates that it last ran for.
    plates: usize,
}

fn plates(search: &Search) -> usize {
    search.best.overall.as_ref().map_or(0, |best| best.score.builds)
}

impl<'a> Method<'a> for Grouping {
    fn name(&self) -> &'static str {
        "grouping"
    }

    fn claim(&self, search: &Search<'a>) -> Claim {
        let is_due = search.problem.job.mode() == Mode::Plate
            && plates(search) > 1
            && plates(search) != self.plates;
        let until = search.run.used() + search.problem.tuning.grouping.share;
        if is_due { Claim::BeforeCompaction(until) } else { Claim::Nothing }
    }

    fn run(&mut self, search: &mut Search<'a>, until: f64) {
        let problem = search.problem;
        let grid = search.grid;
        let height = |part: usize| {
            let poses = grid.poses_of(part).iter().take(1);
            poses.map(|pose| problem.job.parts[part].mesh.bounds_at(&pose.at_origin).max[2]).sum()
        };
        let heights: Vec<f64> = (0..problem.job.parts.len()).map(height).collect();
        let parts = Items::of(problem).placeable;
        let mut fruitless = 0;
        while fruitless < problem.tuning.grouping.patience {
            let seeds: Vec<u64> = (0..search.problem.tuning.grouping.passes_at_a_time)
                .map(|_| search.random.u64(..))
                .collect();
            let run = &search.run;
            let pass = |&seed: &u64| {
                let order =
                    tall_first(&parts, &heights, |part| grid.size(part), &mut Rng::with_seed(seed));
                let mut greedy = Greedy::new(grid, Ceilings::at_roof(problem));
                let plan = greedy.pack(Vec::new(), order, run);
                (Scored::new(problem, plan.outcome(grid), "grouping"), greedy.take_work())
            };
            for (found, work) in seeds.par_iter().map(pass).collect::<Vec<_>>() {
                fruitless = if search.best.has(&found) { fruitless + 1 } else { 0 };
                search.run.spend(work + 100_000);
                search.offer(found.outcome);
            }
            if !search.run.is_before(until) {
                break;
            }
        }
        self.plates = plates(search);
    }
}

/// By bands of height from the tallest down, and within each roughly by size. The bands end at a
/// few heights that are drawn by chance.
fn tall_first(
    parts: &[usize],
    heights: &[f64],
    size: impl Fn(usize) -> f64,
    random: &mut Rng,
) -> Vec<Item> {
    let any_height = |random: &mut Rng| heights[parts[crate::random::below(parts.len(), random)]];
    let ends: Vec<f64> = (0..1 << random.u32(..5)).map(|_| any_height(random)).collect();
    let blur = random.f64().powi(2);
    let mut order = parts.to_vec();
    order.sort_by_cached_key(|&part| {
        let band = ends.iter().filter(|&&end| heights[part] >= end).count();
        std::cmp::Reverse((band, (size(part) * (1. + blur * random.f64())).to_bits()))
    });
    order.into_iter().map(Item::of).collect()
}
