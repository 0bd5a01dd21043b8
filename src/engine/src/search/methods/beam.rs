//! A beam search over the greedy pass: the order stays, and each part may take any of its poses.
//!
//! All the states of a step hold the same parts, so one number can rank them. It is an energy:
//! weight pulls each part down, and whatever is near a part attracts it.

use crate::Reason;
use crate::grid::Prepared;
use crate::grid::{Bin, GridPlacement, ScoreWeights};
use crate::search::Clock;
use crate::search::items::{Gene, Items};
use crate::search::plan::{Decoder, Plan};
use crate::search::pool::Pool;
use rayon::prelude::*;
use std::sync::Arc;

const WIDEST: usize = 4000;
/// A part's share of the time is its bulk to this power: small parts matter less.
const TAPER: f64 = 0.7;
/// How much of the measured cost of a state is remembered from one step to the next.
const MEMORY: f64 = 0.9;
/// About what it takes to load a state.
const LOAD_WORK: u64 = 60_000;

/// A partial build, as its last spot and the build before it.
struct Trail {
    spot: GridPlacement,
    before: Option<Arc<Trail>>,
}

impl Drop for Trail {
    /// Without recursion, which a long trail would overflow.
    fn drop(&mut self) {
        let mut before = self.before.take();
        while let Some(mut trail) = before.and_then(Arc::into_inner) {
            before = trail.before.take();
        }
    }
}

#[derive(Clone, Default)]
struct State {
    trail: Option<Arc<Trail>>,
    energy: f64,
    top: f64,
    /// For each pose of the part in hand, a layer below which it has no room.
    floors: Arc<[usize]>,
}

impl State {
    fn spots(&self) -> Vec<GridPlacement> {
        let trails = std::iter::successors(self.trail.as_deref(), |trail| trail.before.as_deref());
        let mut spots: Vec<GridPlacement> = trails.map(|trail| trail.spot).collect();
        spots.reverse();
        spots
    }
}

pub(crate) struct Beam<'a> {
    prepared: &'a Prepared<'a>,
    items: &'a Items,
    /// For the first build, and for the others.
    bins: [Pool<Bin<'a>>; 2],
}

impl<'a> Beam<'a> {
    /// `None` if there are sets, which cannot be placed one part at a time.
    pub fn new(prepared: &'a Prepared<'a>, items: &'a Items) -> Option<Self> {
        let has_sets = items.units.iter().any(|unit| unit.set.is_some());
        (!has_sets).then(|| Self { prepared, items, bins: Default::default() })
    }

    /// Packs `order` as widely as it can while the clock's use stays below `until`.
    /// `builds` is how many are expected. `None` if the clock stops it.
    pub fn run(
        &self,
        order: Vec<Gene>,
        taste: &ScoreWeights,
        builds: usize,
        until: f64,
        clock: &mut Clock,
    ) -> Option<Plan> {
        let mut pending: Vec<usize> = (0..order.len()).collect();
        let (mut filled, job) = (Vec::<Vec<GridPlacement>>::new(), self.prepared.job);
        while !pending.is_empty() && Some(filled.len()) != job.max_builds {
            let share = (until - clock.used()) / builds.saturating_sub(filled.len()).max(1) as f64;
            let steps: Vec<(usize, usize)> = pending
                .iter()
                .map(|&step| (step, self.items.units[order[step].unit].parts[0]))
                .collect();
            let is_last = filled.len() + 1 >= builds;
            let taste =
                ScoreWeights { goal: if is_last { taste.goal } else { f64::INFINITY }, ..*taste };
            let spots = self.fill(filled.len(), &steps, &taste, clock.used() + share, clock)?;
            if spots.is_empty() && (!filled.is_empty() || job.pins.is_empty()) {
                break;
            }
            pending.retain(|step| spots.binary_search_by_key(step, |spot| spot.step).is_err());
            filled.push(spots);
        }
        let reason = (Some(filled.len()) == job.max_builds).then_some(Reason::NoRoom);
        Some(Decoder::conclude((self.prepared, self.items), order, filled, &pending, reason))
    }

    fn fill(
        &self,
        build: usize,
        steps: &[(usize, usize)],
        taste: &ScoreWeights,
        until: f64,
        clock: &mut Clock,
    ) -> Option<Vec<GridPlacement>> {
        let prepared = self.prepared;
        let bulk = |part: usize| prepared.poses_of(part).first().map_or(0., |pose| pose.bulk);
        let weights: Vec<f64> =
            steps.iter().map(|&(_, part)| bulk(part).powf(TAPER) + 1e-300).collect();
        let mut weight_left: f64 = weights.iter().sum();
        let (mut states, mut kind) = (vec![State::default()], None);
        let (mut spent, mut expanded, mut is_full) = (0., 0., false);
        for (index, &(step, part)) in steps.iter().enumerate() {
            let began = clock.used();
            if kind.replace(prepared.catalog.kind_of[part]) != kind {
                let floors = self.shared_floors(build, &states, part, clock);
                states.iter_mut().for_each(|state| state.floors = floors.clone());
            } else if is_full {
                weight_left -= weights[index];
                continue;
            }
            let count = states.len();
            let children = self.expand(build, &states, (step, part), taste, clock)?;
            is_full = children
                .iter()
                .all(|child| child.trail.as_ref().is_none_or(|trail| trail.spot.step != step));
            (spent, expanded) =
                (spent * MEMORY + clock.used() - began, expanded * MEMORY + count as f64);
            weight_left -= weights[index];
            let share =
                weights.get(index + 1).map_or(1., |weight| weight / weight_left.max(*weight));
            let affordable = (until - clock.used()) * share * expanded / spent.max(1e-12);
            let width = if index + 1 == steps.len() {
                WIDEST
            } else {
                (affordable as usize).clamp(1, WIDEST.min(4 * count + 8))
            };
            states = select(children, width);
        }
        let rank = |state: &&State| {
            (
                std::cmp::Reverse(
                    state.spots().iter().map(|spot| bulk(spot.part)).sum::<f64>().to_bits(),
                ),
                state.top.to_bits(),
                state.energy as i64,
            )
        };
        states.iter().min_by_key(rank).map(State::spots)
    }

    fn with_bin<T>(&self, build: usize, work: impl FnOnce(&mut Bin<'a>) -> T) -> T {
        let pins = self.prepared.pins_of(build);
        self.bins[build.min(1)].with(|| Bin::new(self.prepared, pins), work)
    }

    /// What the states have in common is scanned once for all of them.
    fn shared_floors(
        &self,
        build: usize,
        states: &[State],
        part: usize,
        clock: &mut Clock,
    ) -> Arc<[usize]> {
        // The states are in the order of their ancestors, so the outermost two share the least.
        let [mut first, last] = [0, states.len() - 1].map(|index| states[index].spots());
        first.truncate(first.iter().zip(&last).take_while(|(a, b)| a == b).count());
        let (floors, work) = self.with_bin(build, |bin| {
            bin.load(&first);
            (bin.floors(part), std::mem::take(&mut bin.work))
        });
        clock.spend(work);
        floors
    }

    fn expand(
        &self,
        build: usize,
        states: &[State],
        (step, part): (usize, usize),
        taste: &ScoreWeights,
        clock: &mut Clock,
    ) -> Option<Vec<State>> {
        let prepared = self.prepared;
        let children = |bin: &mut Bin, state: &State| {
            bin.load(&state.spots());
            let (choices, floors) = bin.choices(part, step, &state.floors, taste);
            bin.work += LOAD_WORK;
            let child = |(spot, energy): (GridPlacement, f64)| State {
                trail: Some(Arc::new(Trail { spot, before: state.trail.clone() })),
                energy: state.energy + energy,
                top: state.top.max(prepared.top(&spot)),
                floors: floors.clone(),
            };
            let mut children: Vec<State> = choices.into_iter().map(child).collect();
            if children.is_empty() {
                // Left out, a part costs as much as it would far above the ceiling.
                let cells = prepared.poses_of(part).first().map_or(0., |pose| pose.bulk)
                    / prepared.frame.cell.powi(3);
                let energy = state.energy + cells * 3. * prepared.frame.size[2] as f64;
                children.push(State { energy, floors, ..state.clone() });
            }
            children
        };
        let batch = states.len().div_ceil(2 * rayon::current_num_threads());
        let of_batch = |states: &[State]| {
            self.with_bin(build, |bin| {
                let all =
                    states.iter().map(|state| clock.is_running().then(|| children(bin, state)));
                let all: Option<Vec<Vec<State>>> = all.collect();
                let work = std::mem::take(&mut bin.work);
                Some((all?, work))
            })
        };
        let batches: Vec<(Vec<Vec<State>>, u64)> =
            states.par_chunks(batch).map(of_batch).collect::<Option<_>>()?;
        clock.spend(batches.iter().map(|batch| batch.1).sum());
        Some(batches.into_iter().flat_map(|batch| batch.0).flatten().collect())
    }
}

/// The `width` best distinct states, in the order that they came in.
fn select(states: Vec<State>, width: usize) -> Vec<State> {
    let mut ranked: Vec<(f64, usize)> = states.iter().map(|state| state.energy).zip(0..).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked.dedup_by(|a, b| (a.0 - b.0).abs() <= 1e-12 * b.0.abs());
    let mut is_kept = vec![false; states.len()];
    ranked.iter().take(width).for_each(|&(_, index)| is_kept[index] = true);
    states
        .into_iter()
        .zip(is_kept)
        .filter_map(|(state, is_kept)| is_kept.then_some(state))
        .collect()
}
