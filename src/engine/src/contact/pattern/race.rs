//! Finds good recipes for a room. Many climb at once by small changes, and after each heat the
//! worse half drop out.

use super::lattice::{Lattice, Site};
use super::recipe::Recipe;
use super::stance::Stance;
use crate::geometry::{Bounds, Vec3};
use crate::problem::Container;
use crate::random::below;
use crate::tuning::PatternTuning;
use fastrand::Rng;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// Shares by which a runner takes the room to be smaller. The best of those that take none often
/// fit only by the errors of the reliefs.
const CAUTIONS: [f64; 3] = [0., 0.003, 0.01];
/// The race ends with this many runners.
const FINALISTS: usize = 8;

/// Where a lattice is to go.
#[derive(Clone, Copy)]
pub(super) struct Room<'a> {
    pub bounds: Bounds,
    pub container: &'a Container<'a>,
    /// Around the pins, with their gap.
    pub taken: Option<Bounds>,
    pub slack: f64,
}

impl Room<'_> {
    /// How far the part's box can move in it.
    pub fn play(&self, stance: &Stance) -> Option<Vec3> {
        let play = self.bounds.extent() - stance.extent;
        (play.min_element() >= -self.slack).then(|| play.max(Vec3::ZERO))
    }

    fn is_bare(&self) -> bool {
        self.container.is_plain_box() && self.taken.is_none()
    }

    /// Whether nothing but the room's box could be in the way of a copy at this offset.
    pub fn is_clear_at(&self, stance: &Stance, offset: Vec3) -> bool {
        let low = self.bounds.low() + offset;
        let copy = Bounds::between(low, low + stance.extent);
        self.container.holds(&copy, stance.radius, self.slack)
            && self.taken.is_none_or(|it| it.separation(&copy).max_element() >= -self.slack)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Runner {
    pub recipe: Recipe,
    pub caution: usize,
    pub count: usize,
    /// The count, and something for the spare room.
    pub merit: f64,
    /// The largest offset along each axis.
    pub reach: Vec3,
}

impl Runner {
    pub fn fullest_first(&self) -> impl Ord + use<> {
        std::cmp::Reverse((self.count, self.merit.to_bits()))
    }
}

pub(super) struct Race<'a> {
    pub stances: &'a [Stance],
    pub levels: usize,
    pub room: Room<'a>,
    pub tuning: &'a PatternTuning,
}

impl Race<'_> {
    /// The fullest that each runner has been, the fullest first. The `known` recipes run besides
    /// `count` new ones. Adds to `work`.
    pub fn run(
        &self,
        known: &[Recipe],
        count: usize,
        random: &mut Rng,
        work: &mut u64,
        is_running: &dyn Fn() -> bool,
    ) -> Vec<Runner> {
        let fitting: Vec<usize> = (0..self.stances.len())
            .filter(|&it| self.room.play(&self.stances[it]).is_some())
            .collect();
        if fitting.is_empty() {
            return Vec::new();
        }
        let mut recipes = known.to_vec();
        recipes.extend(
            (0..count).map(|_| {
                Recipe::random(fitting[below(fitting.len(), random)], self.levels, random)
            }),
        );
        let unrated = |recipe| {
            let caution = below(CAUTIONS.len(), random);
            Runner { recipe, caution, count: 0, merit: 0., reach: Vec3::ZERO }
        };
        let mut runners: Vec<Runner> = recipes.into_iter().map(unrated).collect();
        let mut changes = self.tuning.first_changes;
        let mut fullest = Vec::new();
        loop {
            let seed = random.u64(..);
            let climb = |(index, runner): (usize, &mut Runner)| {
                let mut work = 0;
                let random =
                    &mut Rng::with_seed(seed ^ (index as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15));
                (self.climb(runner, changes, random, &mut work), work)
            };
            let (found, works): (Vec<Runner>, Vec<u64>) =
                runners.par_iter_mut().enumerate().map(climb).unzip();
            *work += works.iter().sum::<u64>();
            fullest.extend(found.into_iter().filter(|it| it.count > 0));
            if runners.len() <= FINALISTS || !is_running() {
                break;
            }
            keep_better_half(&mut runners);
            changes *= 2;
        }
        fullest.sort_by_key(Runner::fullest_first);
        fullest
    }

    /// Gives the fullest that the runner has been on its way.
    fn climb(
        &self,
        runner: &mut Runner,
        changes: usize,
        random: &mut Rng,
        work: &mut u64,
    ) -> Runner {
        *runner = self.rated(*runner, work).unwrap_or(*runner);
        let mut fullest = *runner;
        for _ in 0..changes {
            let recipe = runner.recipe.changed(self.stances.len(), self.levels, random);
            let Some(next) = self.rated(Runner { recipe, ..*runner }, work) else { continue };
            if next.merit >= runner.merit {
                *runner = next;
            }
            if next.fullest_first() < fullest.fullest_first() {
                fullest = next;
            }
        }
        fullest
    }

    /// With the play that it was made for.
    fn lattice(&self, runner: &Runner, work: &mut u64) -> Option<(Lattice, Vec3)> {
        let stance = &self.stances[runner.recipe.stance];
        let play = self.room.play(stance)? * (1. - CAUTIONS[runner.caution]);
        Some((runner.recipe.lattice(stance, self.levels, play, work)?, play))
    }

    /// The runner's lattice, and the copies that it counted.
    pub fn sites(&self, runner: &Runner) -> Option<(Lattice, Vec<Site>)> {
        let (lattice, play) = self.lattice(runner, &mut 0)?;
        let stance = &self.stances[runner.recipe.stance];
        let mut sites = lattice.sites(play, self.room.slack);
        sites.retain(|site| self.room.is_clear_at(stance, lattice.offset(site)));
        Some((lattice, sites))
    }

    fn rated(&self, runner: Runner, work: &mut u64) -> Option<Runner> {
        *work += 400;
        let (lattice, play) = self.lattice(&runner, work)?;
        let stance = &self.stances[runner.recipe.stance];
        let mut count = 0;
        let mut reach = Vec3::ZERO;
        lattice.visit_rows(play, self.room.slack, |_, first, in_row| {
            let offset = |step: usize| first + lattice.periods[0] * step as f64;
            reach = reach.max(offset(in_row - 1));
            *work += 15;
            if self.room.is_bare() {
                count += in_row;
            } else {
                count +=
                    (0..in_row).filter(|&it| self.room.is_clear_at(stance, offset(it))).count();
                *work += 20 * in_row as u64;
            }
        });
        let spare = ((play - reach) / (play + stance.span)).max(Vec3::ZERO);
        let spare: f64 = spare.to_array()[..self.levels].iter().sum();
        let merit = count as f64 * (1. + self.tuning.spare_worth * spare);
        Some(Runner { count, merit, reach, ..runner })
    }
}

/// A runner falls behind for each better one of the same structure, so that the field stays mixed.
fn keep_better_half(runners: &mut Vec<Runner>) {
    const HANDICAP: f64 = 0.99;
    runners.sort_by(|a, b| b.merit.total_cmp(&a.merit));
    let mut handicaps = FxHashMap::default();
    let mut ranked: Vec<(f64, Runner)> = Vec::new();
    for runner in runners.drain(..) {
        let handicap = handicaps.entry(runner.recipe.structure()).or_insert(1.);
        ranked.push((runner.merit * *handicap, runner));
        *handicap *= HANDICAP;
    }
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    runners.extend(ranked.iter().take(ranked.len() / 2).map(|(_, runner)| *runner));
}
