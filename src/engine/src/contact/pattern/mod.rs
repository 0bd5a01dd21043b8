//! Patterns of one part, found from its shape alone: nested columns, tight pairs, and lattices of
//! up to four copies, fitted to the walls. A room may be divided among a few lattices.
//!
//! They are sought on sampled reliefs, where one is built and counted in microseconds, and the best
//! are then made exact on the triangles.

mod exact;
mod lattice;
mod race;
mod recipe;
mod relief;
mod simplex;
mod stance;

use super::body::Body;
use super::tree::{self, Node};
use crate::geometry::{Bounds, Transform, Vec3};
use crate::grid::Isa;
use crate::problem::{Build, Container, Placement, Problem};
use crate::verify::Verifier;
use exact::Fitting;
use fastrand::Rng;
use race::{Race, Room, Runner};
use rayon::prelude::*;
use recipe::Recipe;
use rustc_hash::FxHashSet;
use stance::Stance;
use std::sync::Arc;

/// Recipes that are remembered for each stance, and run in every later race.
const KEPT_FOR_EACH: usize = 3;
/// Copies of a lattice that are checked together, to see that it comes apart.
const SAMPLE: usize = 64;
/// About what it takes to check a copy.
pub(crate) const CHECK_WORK: u64 = 300_000;
/// A division leaves a slab for up to this many layers of the part.
const MOST_SLAB_LAYERS: u32 = 3;

pub(crate) struct PatternSearch<'a> {
    problem: &'a Problem<'a>,
    verifier: &'a Verifier,
    part: usize,
    gap: f64,
    stances: Vec<Stance>,
    tree: Arc<[Node]>,
    known: Vec<Recipe>,
    random: Rng,
    pub work: u64,
}

impl<'a> PatternSearch<'a> {
    /// For copies of the part's kind that keep this `gap`.
    pub fn new(
        problem: &'a Problem<'a>,
        verifier: &'a Verifier,
        part: usize,
        gap: f64,
        isa: Isa,
        seed: u64,
    ) -> Self {
        let kind = problem.kind(part);
        let is_flat = problem.job.mode.is_flat();
        let mut groups = stance::group_by_flips(&kind.turns);
        groups.truncate(problem.tuning.pattern.most_stances);
        let all: Vec<Stance> = groups
            .into_par_iter()
            .map(|turns| Stance::new(&kind.mesh, turns, gap, is_flat, isa))
            .collect();
        let mut stances: Vec<Stance> = Vec::new();
        for stance in all {
            if !stances.iter().any(|known| known.resembles(&stance)) {
                stances.push(stance);
            }
        }
        Self {
            problem,
            verifier,
            part,
            gap,
            work: Stance::work(&kind.mesh, is_flat) * stances.len() as u64,
            stances,
            tree: tree::build(&kind.mesh).into(),
            known: Vec::new(),
            random: Rng::with_seed(seed),
        }
    }

    /// Places for as many copies as it finds below `ceiling`, the lowest first. Each call is a new
    /// try that builds on the earlier ones. Whether they keep the caps is not asked.
    pub fn fill(
        &mut self,
        container: &Container,
        ceiling: f64,
        is_running: &dyn Fn() -> bool,
    ) -> Vec<Transform> {
        let job = self.problem.job;
        let axis = job.mode.open_axis();
        let mut bounds = container.room;
        bounds.max[axis] = ceiling;
        let taken = job.box_around(container.pins, self.gap);
        let room = Room { bounds, container, taken, slack: self.problem.slack };
        let mut places = self.fill_room(room, self.problem.tuning.pattern.divisions, is_running);
        let mesh = &self.problem.kind(self.part).mesh;
        places.sort_by_cached_key(|place| (mesh.bounds_at(place).max[axis] * 1e3).round() as i64);
        places
    }

    fn race<'r>(&'r self, room: Room<'r>) -> Race<'r> {
        let levels = if self.problem.job.mode.is_flat() { 2 } else { 3 };
        Race { stances: &self.stances, levels, room, tuning: &self.problem.tuning.pattern }
    }

    fn run_race(&mut self, room: Room, count: usize, is_running: &dyn Fn() -> bool) -> Vec<Runner> {
        let mut work = 0;
        let mut random = self.random.fork();
        let runners = self.race(room).run(&self.known, count, &mut random, &mut work, is_running);
        self.work += work;
        runners
    }

    fn fill_room(
        &mut self,
        room: Room,
        divisions: usize,
        is_running: &dyn Fn() -> bool,
    ) -> Vec<Transform> {
        let tuning = &self.problem.tuning.pattern;
        let runners =
            self.run_race(room, tuning.runners >> (tuning.divisions - divisions), is_running);
        self.remember(&runners);
        let whole = self.best_fitted(room, &runners, is_running);
        if divisions == 0 || runners.is_empty() {
            return whole;
        }
        let mut best = None;
        let mut most = whole.len();
        for halves in self.divisions(room, &runners[0]).into_iter().take_while(|_| is_running()) {
            let count = |half| {
                self.run_race(half, tuning.scouts, is_running).first().map_or(0, |it| it.count)
            };
            let counts = halves.map(count);
            if counts[0] + counts[1] > most && counts[1] > 0 {
                most = counts[0] + counts[1];
                best = Some(halves);
            }
        }
        let Some(halves) = best.filter(|_| is_running()) else { return whole };
        let divided = halves.map(|half| self.fill_room(half, divisions - 1, is_running)).concat();
        if divided.len() > whole.len() { divided } else { whole }
    }

    /// The best of each stance take the place of the oldest.
    fn remember(&mut self, runners: &[Runner]) {
        let mut counts = vec![0; self.stances.len()];
        let mut structures = FxHashSet::default();
        let mut recipes: Vec<Recipe> = runners.iter().map(|it| it.recipe).collect();
        recipes.retain(|recipe| {
            counts[recipe.stance] += usize::from(structures.insert(recipe.structure()));
            counts[recipe.stance] <= KEPT_FOR_EACH
        });
        structures.clear();
        recipes.append(&mut self.known);
        recipes.retain(|recipe| structures.insert(recipe.structure()));
        recipes.truncate(2 * KEPT_FOR_EACH * self.stances.len().clamp(3, 6));
        self.known = recipes;
    }

    /// Ways to cut a slab off the far end of the room: what the best lattice leaves, or just enough
    /// for a few layers.
    fn divisions<'r>(&self, room: Room<'r>, best: &Runner) -> Vec<[Room<'r>; 2]> {
        let size = room.bounds.extent();
        let used = best.reach + self.stances[best.recipe.stance].extent;
        let mut divisions = Vec::new();
        for axis in 0..self.race(room).levels {
            let mut sides: Vec<f64> = self.stances.iter().map(|it| it.extent[axis]).collect();
            sides.sort_by(f64::total_cmp);
            sides.dedup_by(|a, b| *a - *b < room.slack);
            let layers = |side: f64| {
                (1..=MOST_SLAB_LAYERS).map(move |count| f64::from(count) * (side + self.gap))
            };
            let mut slabs: Vec<f64> = sides.iter().take(4).flat_map(|&side| layers(side)).collect();
            slabs.retain(|slab| *slab < 0.55 * size[axis]);
            slabs.extend(Some(size[axis] - used[axis]).filter(|slab| *slab >= sides[0] + self.gap));
            for slab in slabs {
                let mut halves = [room; 2];
                halves[0].bounds.max[axis] -= slab;
                halves[1].bounds.min[axis] = halves[0].bounds.max[axis] + self.gap;
                divisions.push(halves);
            }
        }
        divisions
    }

    /// Makes the fullest runners exact, while one could still beat those before it.
    fn best_fitted(
        &mut self,
        room: Room,
        runners: &[Runner],
        is_running: &dyn Fn() -> bool,
    ) -> Vec<Transform> {
        let most = self.problem.tuning.pattern.most_fittings;
        let mut best = Vec::new();
        let mut tried = FxHashSet::default();
        let mut least_caution = 0;
        for runner in runners {
            if runner.count <= best.len() || tried.len() == most || !is_running() {
                break;
            }
            if runner.caution >= least_caution
                && tried.insert((runner.recipe.structure(), runner.count))
            {
                let places = self.fitted(room, runner).unwrap_or_default();
                if places.len() > best.len() && self.is_valid_sample(&places) {
                    best = places;
                }
                least_caution = tried.len() * 3 / (most + 1);
            }
        }
        best
    }

    fn fitted(&mut self, room: Room, runner: &Runner) -> Option<Vec<Transform>> {
        let job = self.problem.job;
        let mesh = &self.problem.kind(self.part).mesh;
        let stance = &self.stances[runner.recipe.stance];
        let (lattice, sites) = self.race(room).sites(runner)?;
        let body = |member: &lattice::Member| {
            let turn = stance.turns[member.flip]?;
            let shift = -mesh.bounds_at(&Transform::turned(turn)).low();
            Some(Body::new(
                mesh.clone(),
                self.tree.clone(),
                Transform { turn, shift },
                job.mode.is_flat(),
            ))
        };
        let fitting = Fitting {
            bodies: lattice.members.iter().map(body).collect::<Option<_>>()?,
            sites: &sites,
            play: room.play(stance)?,
            gap: self.gap,
            open_axis: job.mode.open_axis(),
            blur: stance.blur(),
            slack: room.slack,
        };
        let lattice = fitting.fitted(lattice, &mut self.work)?;
        let allowed = Bounds::between(Vec3::splat(-room.slack), fitting.play + room.slack);
        let place = |site: &lattice::Site| {
            let offset = lattice.offset(site);
            let moved = Transform::translation((room.bounds.low() + offset).into());
            (allowed.holds(&Bounds::of([offset])) && room.is_clear_at(stance, offset))
                .then(|| fitting.bodies[site.member].transform.then(&moved))
        };
        Some(sites.iter().filter_map(place).collect())
    }

    fn is_valid_sample(&mut self, places: &[Transform]) -> bool {
        let job = self.problem.job;
        let middle = job.parts[self.part].mesh.bounds().middle();
        let mut sample: Vec<Placement> =
            places.iter().map(|it| Placement::new(self.part, *it)).collect();
        let first = places[0].point(middle);
        sample.sort_by_cached_key(|copy| copy.transform.point(middle).distance(first).to_bits());
        sample.truncate(SAMPLE);
        self.work += CHECK_WORK * sample.len() as u64;
        self.verifier.is_plainly_valid(job, &Build::new(sample))
    }
}
