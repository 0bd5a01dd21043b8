//! A beam search over the greedy pass: the order stays, and each part may take any of its poses.
//!
//! All the states of a step have been offered the same parts, so one number can rank them. It is
//! an energy: weight pulls each part down, and whatever is near a part attracts it.

use super::anew::{self, Task};
use crate::grid::{Floors, GridLayout, GridPlacement, GridProblem, ScoreWeights};
use crate::random::below;
use crate::run::Run;
use crate::search::items::{Items, parts_of, roughly_largest_first};
use crate::search::method::{Claim, Method};
use crate::search::pool::Pool;
use crate::search::state::Search;
use rayon::prelude::*;
use std::sync::Arc;

/// About what it takes to load a state.
const LOAD_WORK: u64 = 60_000;

#[derive(Default)]
pub(in crate::search) struct Beam {
    has_run: bool,
}

impl<'a> Method<'a> for Beam {
    fn name(&self) -> &'static str {
        "beam"
    }

    fn claim(&self, search: &Search<'a>) -> Claim {
        Claim::on_plan_if(!search.plan_is_mature, search)
    }

    fn run(&mut self, search: &mut Search<'a>, until: f64) {
        let grid = search.grid;
        let tuning = &grid.tuning.beam;
        let reach = search.plan.last_reach(grid);
        let random = &mut search.random;
        let overshoot = [tuning.low_overshoot, tuning.high_overshoot][below(2, random)];
        let mut weights = ScoreWeights {
            goal: reach * tuning.first_goal,
            overshoot,
            attraction: tuning.first_attraction,
        };
        let mut blur = 0.;
        if std::mem::replace(&mut self.has_run, true) {
            weights.goal = reach * (0.99 - 0.06 * random.f64());
            weights.attraction =
                [tuning.low_attraction, tuning.middle_attraction, tuning.high_attraction]
                    [below(3, random)];
            blur = if random.bool() { 0. } else { random.f64() };
        }
        let order = roughly_largest_first(grid, &Items::of(grid.problem).placeable, blur, random);
        let plan = anew::pack(search, order, until, |task, run, _| {
            let goal = if task.is_last { weights.goal.min(task.ceiling) } else { task.ceiling };
            let weights = ScoreWeights { goal, ..weights };
            BuildBeam { grid, task, weights, layouts: Pool::default() }.run(run)
        });
        plan.map(|plan| search.adopt(plan));
    }
}

/// A partial build, as its last copy and the build before it.
struct Link {
    copy: GridPlacement,
    before: Option<Arc<Link>>,
}

impl Drop for Link {
    /// Without recursion, which a long chain would overflow.
    fn drop(&mut self) {
        let mut before = self.before.take();
        while let Some(mut link) = before.and_then(Arc::into_inner) {
            before = link.before.take();
        }
    }
}

#[derive(Clone, Default)]
struct State {
    last: Option<Arc<Link>>,
    energy: f64,
    top: f64,
    /// For the part in hand.
    floors: Floors,
    /// Whether it had no room for that part.
    is_full: bool,
}

impl State {
    fn copies(&self) -> Vec<GridPlacement> {
        let links = std::iter::successors(self.last.as_deref(), |link| link.before.as_deref());
        let mut copies: Vec<GridPlacement> = links.map(|link| link.copy).collect();
        copies.reverse();
        copies
    }
}

/// What a state has lately cost, as a share of the budget.
#[derive(Default)]
struct Cost {
    spent: f64,
    states: f64,
}

struct BuildBeam<'a, 't> {
    grid: &'a GridProblem<'a>,
    task: &'t Task,
    weights: ScoreWeights,
    layouts: Pool<GridLayout<'a>>,
}

impl<'a> BuildBeam<'a, '_> {
    /// As widely as the task's time allows. `None` if the run stops it.
    fn run(&self, run: &mut Run) -> Option<Vec<GridPlacement>> {
        let tuning = &self.grid.tuning.beam;
        let parts = &self.task.parts;
        let shares: Vec<f64> =
            parts.iter().map(|&part| self.grid.bulk(part).powf(tuning.taper) + 1e-300).collect();
        let mut shares_left: f64 = shares.iter().sum();
        let mut states = vec![State::default()];
        let mut cost = Cost::default();
        for (index, &part) in parts.iter().enumerate() {
            let began = run.used();
            shares_left -= shares[index];
            if index == 0
                || self.grid.problem.kind_of[parts[index - 1]] != self.grid.problem.kind_of[part]
            {
                let floors = self.shared_floors(&states, part, run);
                states.iter_mut().for_each(|state| state.floors = floors.clone());
            } else if states.iter().all(|state| state.is_full) {
                continue;
            }
            let children = self.expand(&states, part, run)?;
            cost.spent = cost.spent * tuning.memory + run.used() - began;
            cost.states = cost.states * tuning.memory + states.len() as f64;
            let width = shares.get(index + 1).map_or(tuning.widest, |next| {
                let time = (self.task.until - run.used()) * next / shares_left.max(*next);
                let affordable = time * cost.states / cost.spent.max(1e-12);
                (affordable as usize).clamp(1, tuning.widest.min(4 * states.len() + 8))
            });
            states = select(children, width);
        }
        self.best_of(&states)
    }

    /// The one that holds most, and then the lowest.
    fn best_of(&self, states: &[State]) -> Option<Vec<GridPlacement>> {
        let rank = |state: &&State| {
            let worths = self.grid.problem.objective.worth_by_class(parts_of(&state.copies()));
            let worths: Vec<u64> = worths.into_iter().map(f64::to_bits).collect();
            (std::cmp::Reverse(worths), state.top.to_bits(), state.energy as i64)
        };
        states.iter().min_by_key(rank).map(State::copies)
    }

    fn with_layout<T>(&self, task: impl FnOnce(&mut GridLayout<'a>) -> T) -> (T, u64) {
        self.layouts
            .with(|| self.task.layout(self.grid), |layout| (task(layout), layout.take_work()))
    }

    /// What the states have in common is scanned once for all of them.
    fn shared_floors(&self, states: &[State], part: usize, run: &mut Run) -> Floors {
        // The states are in the order of their ancestors, so the outermost two share the least.
        let [mut first, last] = [0, states.len() - 1].map(|index| states[index].copies());
        first.truncate(first.iter().zip(&last).take_while(|(a, b)| a == b).count());
        let (floors, work) = self.with_layout(|layout| {
            layout.load(&first);
            layout.floors(part)
        });
        run.spend(work);
        floors
    }

    fn expand(&self, states: &[State], part: usize, run: &mut Run) -> Option<Vec<State>> {
        let of_batch = |states: &[State]| {
            self.with_layout(|layout| {
                let running = states.iter().take_while(|_| run.is_running());
                running.flat_map(|state| self.children(layout, state, part)).collect()
            })
        };
        let batch = states.len().div_ceil(2 * rayon::current_num_threads());
        let (children, work): (Vec<Vec<State>>, Vec<u64>) =
            states.par_chunks(batch).map(of_batch).unzip();
        let is_whole = run.is_running();
        run.spend(work.into_iter().sum());
        is_whole.then(|| children.concat())
    }

    fn children(&self, layout: &mut GridLayout, state: &State, part: usize) -> Vec<State> {
        layout.load(&state.copies());
        layout.work += LOAD_WORK;
        let (choices, floors) = layout.choices(part, &state.floors, &self.weights);
        if choices.is_empty() {
            // Left out, a part costs as much as it would far above the ceiling.
            let frame = &self.grid.frame;
            let energy = state.energy
                + 3. * self.grid.bulk(part) / frame.cell.powi(3) * frame.size[2] as f64;
            return vec![State { energy, floors, is_full: true, ..state.clone() }];
        }
        let children = choices.into_iter().map(|choice| State {
            last: Some(Arc::new(Link { copy: choice.copy, before: state.last.clone() })),
            energy: state.energy + choice.energy,
            top: state.top.max(self.grid.top(&choice.copy)),
            floors: floors.clone(),
            is_full: false,
        });
        children.collect()
    }
}

/// The `width` best distinct states, in the order that they came in.
fn select(states: Vec<State>, width: usize) -> Vec<State> {
    let mut ranked: Vec<(f64, usize)> = states.iter().map(|state| state.energy).zip(0..).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked.dedup_by(|a, b| (a.0 - b.0).abs() <= 1e-12 * b.0.abs());
    let mut is_kept = vec![false; states.len()];
    ranked.iter().take(width).for_each(|&(_, index)| is_kept[index] = true);
    let marked = states.into_iter().zip(is_kept);
    marked.filter_map(|(state, is_kept)| is_kept.then_some(state)).collect()
}
