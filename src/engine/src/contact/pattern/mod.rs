//! Patterns of one part, found from its shape alone: nested columns, tight pairs, and lattices of
//! up to four copies, fitted to the walls. A room may be divided among a few lattices.
//!
//! They are sought on sampled reliefs, where one is built and counted in microseconds, and the best
//! are then made exact on the triangles.

mod exact;
mod halving;
mod lattice;
mod relief;
mod simplex;
mod spec;
mod stance;

use super::body::Body;
use super::tree::{self, Node};
use crate::geometry::{Bounds, Transform, Vec3};
use crate::grid::Isa;
use crate::model::{Build, Container, Placement};
use crate::problem::Problem;
use crate::verify::Verifier;
use exact::Fitting;
use fastrand::Rng;
use halving::{Candidate, Room, SuccessiveHalving};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use spec::LatticeSpec;
use stance::Stance;
use std::sync::Arc;

/// About what it takes to check a copy.
pub(crate) const CHECK_WORK: u64 = 300_000;

pub(crate) struct PatternSearch<'a> {
    problem: &'a Problem<'a>,
    verifier: &'a Verifier,
    part: usize,
    gap: f64,
    stances: Vec<Stance>,
    tree: Arc<[Node]>,
    known: Vec<LatticeSpec>,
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
        let is_flat = problem.job.mode().is_flat();
        let tuning = &problem.tuning.pattern;
        let mut groups = stance::group_by_flips(&kind.rotations);
        groups.truncate(tuning.most_stances);
        let stance = |rotations| Stance::new(&kind.mesh, rotations, gap, is_flat, tuning, isa);
        let all: Vec<Stance> = groups.into_par_iter().map(stance).collect();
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
        let axis = job.mode().open_axis();
        let mut bounds = container.room;
        bounds.max[axis] = ceiling;
        let taken = job.box_around(container.pins, self.gap);
        let room = Room { bounds, container, taken, slack: self.problem.slack };
        let mut places = self.fill_room(room, self.problem.tuning.pattern.divisions, is_running);
        let mesh = &self.problem.kind(self.part).mesh;
        places.sort_by_cached_key(|place| (mesh.bounds_at(place).max[axis] * 1e3).round() as i64);
        places
    }

    fn halving<'r>(&'r self, room: Room<'r>) -> SuccessiveHalving<'r> {
        let levels = if self.problem.job.mode().is_flat() { 2 } else { 3 };
        let tuning = &self.problem.tuning.pattern;
        SuccessiveHalving { stances: &self.stances, levels, room, tuning }
    }

    fn find_candidates(
        &mut self,
        room: Room,
        count: usize,
        is_running: &dyn Fn() -> bool,
    ) -> Vec<Candidate> {
        let mut work = 0;
        let mut random = self.random.fork();
        let candidates =
            self.halving(room).run(&self.known, count, &mut random, &mut work, is_running);
        self.work += work;
        candidates
    }

    fn fill_room(
        &mut self,
        room: Room,
        divisions: usize,
        is_running: &dyn Fn() -> bool,
    ) -> Vec<Transform> {
        let tuning = &self.problem.tuning.pattern;
        let count = tuning.candidates >> (tuning.divisions - divisions);
        let candidates = self.find_candidates(room, count, is_running);
        self.remember(&candidates);
        let whole = self.best_fitted(room, &candidates, is_running);
        if divisions == 0 || candidates.is_empty() {
            return whole;
        }
        let mut best = None;
        let mut most = whole.len();
        for halves in self.divisions(room, &candidates[0]).into_iter().take_while(|_| is_running())
        {
            let trials =
                halves.map(|it| self.find_candidates(it, tuning.trial_candidates, is_running));
            let counts = trials.map(|found| found.first().map_or(0, |it| it.count));
            if counts[0] + counts[1] > most && counts[1] > 0 {
                most = counts[0] + counts[1];
                best = Some(halves);
            }
        }
        let Some(halves) = best.filter(|_| is_running()) else { return whole };
        let divided = halves.map(|half| self.fill_room(half, divisions - 1, is_running)).concat();
        if divided.len() > whole.len() { divided } else { whole }
    }

    /// Keeps the best specs of each stance as starts for later searches, and forgets the oldest.
    fn remember(&mut self, candidates: &[Candidate]) {
        let kept = self.problem.tuning.pattern.kept_specs;
        let mut counts = vec![0; self.stances.len()];
        let mut structures = FxHashSet::default();
        let mut specs: Vec<LatticeSpec> = candidates.iter().map(|it| it.spec).collect();
        specs.retain(|spec| {
            counts[spec.stance] += usize::from(structures.insert(spec.structure()));
            counts[spec.stance] <= kept
        });
        structures.clear();
        specs.append(&mut self.known);
        specs.retain(|spec| structures.insert(spec.structure()));
        specs.truncate(2 * kept * self.stances.len().clamp(3, 6));
        self.known = specs;
    }

    /// Ways to cut a slab off the far end of the room: what the best lattice leaves, or just enough
    /// for a few layers.
    fn divisions<'r>(&self, room: Room<'r>, best: &Candidate) -> Vec<[Room<'r>; 2]> {
        let tuning = &self.problem.tuning.pattern;
        let size = room.bounds.extent();
        let used = best.last_offset + self.stances[best.spec.stance].extent;
        let mut divisions = Vec::new();
        for axis in 0..self.halving(room).levels {
            let mut sides: Vec<f64> = self.stances.iter().map(|it| it.extent[axis]).collect();
            sides.sort_by(f64::total_cmp);
            sides.dedup_by(|a, b| *a - *b < room.slack);
            let layers = |side: f64| {
                (1..=tuning.most_slab_layers).map(move |count| f64::from(count) * (side + self.gap))
            };
            let mut slabs: Vec<f64> = sides.iter().take(4).flat_map(|&side| layers(side)).collect();
            slabs.retain(|slab| *slab < tuning.thickest_slab * size[axis]);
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

    /// Makes candidates exact, the fullest first, for as long as the next could hold more copies
    /// than the best exact one.
    fn best_fitted(
        &mut self,
        room: Room,
        candidates: &[Candidate],
        is_running: &dyn Fn() -> bool,
    ) -> Vec<Transform> {
        let most = self.problem.tuning.pattern.most_fittings;
        let mut best = Vec::new();
        let mut tried = FxHashSet::default();
        let mut least_caution = 0;
        for candidate in candidates {
            if candidate.count <= best.len() || tried.len() == most || !is_running() {
                break;
            }
            if candidate.caution >= least_caution
                && tried.insert((candidate.spec.structure(), candidate.count))
            {
                let places = self.fitted(room, candidate).unwrap_or_default();
                if places.len() > best.len() && self.is_valid_sample(&places) {
                    best = places;
                }
                least_caution = tried.len() * 3 / (most + 1);
            }
        }
        best
    }

    fn fitted(&mut self, room: Room, candidate: &Candidate) -> Option<Vec<Transform>> {
        let job = self.problem.job;
        let mesh = &self.problem.kind(self.part).mesh;
        let stance = &self.stances[candidate.spec.stance];
        let (lattice, sites) = self.halving(room).sites(candidate)?;
        let body = |member: &lattice::Member| {
            let rotation = stance.rotations[member.flip]?;
            let shift = -mesh.bounds_at(&Transform::turned(rotation)).low();
            let transform = Transform { rotation, shift };
            Some(Body::new(mesh.clone(), self.tree.clone(), transform, job.mode().is_flat()))
        };
        let fitting = Fitting {
            bodies: lattice.members.iter().map(body).collect::<Option<_>>()?,
            sites: &sites,
            play: room.play(stance)?,
            gap: self.gap,
            open_axis: job.mode().open_axis(),
            blur: stance.blur(),
            slack: room.slack,
            tuning: &self.problem.tuning.pattern,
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
        sample.truncate(self.problem.tuning.pattern.checked_copies);
        self.work += CHECK_WORK * sample.len() as u64;
        self.verifier.is_plainly_valid(job, &Build::new(sample))
    }
}
