//! Finds good lattices for a room by successive halving. In each round, every candidate improves
//! by hill climbing. The worse half are then dropped, and the rest get twice as many changes.

use super::lattice::{Lattice, Site};
use super::spec::LatticeSpec;
use super::stance::Stance;
use crate::geometry::{Bounds, Vec3};
use crate::model::Container;
use crate::random::below;
use crate::tuning::PatternTuning;
use fastrand::Rng;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// Candidates are this many kinds of cautious: see `PatternTuning::small_caution`.
const CAUTIONS: usize = 3;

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
pub(super) struct Candidate {
    pub spec: LatticeSpec,
    /// From 0 up, how much smaller it takes the room to be.
    pub caution: usize,
    /// The copies that fit.
    pub count: usize,
    /// What hill climbing raises: the count, with a bonus for spare room along the walls.
    pub merit: f64,
    /// The largest offset along each axis.
    pub last_offset: Vec3,
}

impl Candidate {
    pub fn fullest_first(&self) -> impl Ord + use<> {
        std::cmp::Reverse((self.count, self.merit.to_bits()))
    }
}

pub(super) struct SuccessiveHalving<'a> {
    pub stances: &'a [Stance],
    pub levels: usize,
    pub room: Room<'a>,
    pub tuning: &'a PatternTuning,
}

impl SuccessiveHalving<'_> {
    /// Each candidate's fullest lattice of each round, sorted with the fullest first. It starts
    /// from the `known` specs and `count` random ones. Adds to `work`.
    pub fn run(
        &self,
        known: &[LatticeSpec],
        count: usize,
        random: &mut Rng,
        work: &mut u64,
        is_running: &dyn Fn() -> bool,
    ) -> Vec<Candidate> {
        let fits = |&stance: &usize| self.room.play(&self.stances[stance]).is_some();
        let fitting: Vec<usize> = (0..self.stances.len()).filter(fits).collect();
        if fitting.is_empty() {
            return Vec::new();
        }
        let mut specs = known.to_vec();
        specs.extend((0..count).map(|_| {
            LatticeSpec::random(fitting[below(fitting.len(), random)], self.levels, random)
        }));
        let unrated = |spec| {
            let caution = below(CAUTIONS, random);
            Candidate { spec, caution, count: 0, merit: 0., last_offset: Vec3::ZERO }
        };
        let mut candidates: Vec<Candidate> = specs.into_iter().map(unrated).collect();
        let mut changes = self.tuning.first_changes;
        let mut fullest = Vec::new();
        loop {
            let seed = random.u64(..);
            let climb = |(index, candidate): (usize, &mut Candidate)| {
                let mut work = 0;
                let random =
                    &mut Rng::with_seed(seed ^ (index as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15));
                (self.climb(candidate, changes, random, &mut work), work)
            };
            let (found, works): (Vec<Candidate>, Vec<u64>) =
                candidates.par_iter_mut().enumerate().map(climb).unzip();
            *work += works.iter().sum::<u64>();
            fullest.extend(found.into_iter().filter(|it| it.count > 0));
            if candidates.len() <= self.tuning.last_candidates || !is_running() {
                break;
            }
            keep_better_half(&mut candidates, self.tuning.duplicate_factor);
            changes *= 2;
        }
        fullest.sort_by_key(Candidate::fullest_first);
        fullest
    }

    /// Tries random changes, and keeps each that does not lower the merit. Gives the lattice with
    /// the most copies that it met, which need not be the last.
    fn climb(
        &self,
        candidate: &mut Candidate,
        changes: usize,
        random: &mut Rng,
        work: &mut u64,
    ) -> Candidate {
        *candidate = self.rated(*candidate, work).unwrap_or(*candidate);
        let mut fullest = *candidate;
        for _ in 0..changes {
            let spec = candidate.spec.changed(self.stances.len(), self.levels, self.tuning, random);
            let Some(next) = self.rated(Candidate { spec, ..*candidate }, work) else { continue };
            if next.merit >= candidate.merit {
                *candidate = next;
            }
            if next.fullest_first() < fullest.fullest_first() {
                fullest = next;
            }
        }
        fullest
    }

    /// The candidate's lattice, and the play that it was made for.
    fn lattice(&self, candidate: &Candidate, work: &mut u64) -> Option<(Lattice, Vec3)> {
        let stance = &self.stances[candidate.spec.stance];
        let cautions: [f64; CAUTIONS] = [0., self.tuning.small_caution, self.tuning.large_caution];
        let play = self.room.play(stance)? * (1. - cautions[candidate.caution]);
        Some((candidate.spec.lattice(stance, self.levels, play, self.tuning, work)?, play))
    }

    /// The candidate's lattice, and the copies that it counted.
    pub fn sites(&self, candidate: &Candidate) -> Option<(Lattice, Vec<Site>)> {
        let (lattice, play) = self.lattice(candidate, &mut 0)?;
        let stance = &self.stances[candidate.spec.stance];
        let mut sites = lattice.sites(play, self.room.slack);
        sites.retain(|site| self.room.is_clear_at(stance, lattice.offset(site)));
        Some((lattice, sites))
    }

    fn rated(&self, candidate: Candidate, work: &mut u64) -> Option<Candidate> {
        *work += 400;
        let (lattice, play) = self.lattice(&candidate, work)?;
        let stance = &self.stances[candidate.spec.stance];
        let mut count = 0;
        let mut last_offset = Vec3::ZERO;
        lattice.visit_rows(play, self.room.slack, |_, first, in_row| {
            let offset = |step: usize| first + lattice.periods[0] * step as f64;
            last_offset = last_offset.max(offset(in_row - 1));
            *work += 15;
            if self.room.is_bare() {
                count += in_row;
            } else {
                count +=
                    (0..in_row).filter(|&it| self.room.is_clear_at(stance, offset(it))).count();
                *work += 20 * in_row as u64;
            }
        });
        let spare = ((play - last_offset) / (play + stance.span)).max(Vec3::ZERO);
        let spare: f64 = spare.to_array()[..self.levels].iter().sum();
        let merit = count as f64 * (1. + self.tuning.spare_worth * spare);
        Some(Candidate { count, merit, last_offset, ..candidate })
    }
}

/// A candidate's merit is multiplied by `duplicate_factor` for each better one of the same
/// structure, so that different structures survive.
fn keep_better_half(candidates: &mut Vec<Candidate>, duplicate_factor: f64) {
    candidates.sort_by(|a, b| b.merit.total_cmp(&a.merit));
    let mut factors = FxHashMap::default();
    let mut ranked: Vec<(f64, Candidate)> = Vec::new();
    for candidate in candidates.drain(..) {
        let factor = factors.entry(candidate.spec.structure()).or_insert(1.);
        ranked.push((candidate.merit * *factor, candidate));
        *factor *= duplicate_factor;
    }
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    candidates.extend(ranked.iter().take(ranked.len() / 2).map(|(_, candidate)| *candidate));
}
