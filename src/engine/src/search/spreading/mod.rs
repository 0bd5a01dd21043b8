//! Evens out the load of a finished build under a cap on density.
//!
//! One copy at a time is taken out and put back where the energy is least. The energy is low where
//! layers are alike, where each patch of the bed has its share, and where copies are far from each
//! other and from the walls, the more so the heavier they are.
//!
//! Invariant: every move keeps the room, the gaps, the pins, the caps and the build's height, and
//! leaves each pair of copies a straight way apart. That all of them come apart is left to the
//! verifier.

mod boxes;
mod cells;
mod layers;

use crate::geometry::{Bounds, Vec3};
use crate::model::{Build, Container, Load};
use crate::problem::Problem;
use crate::random::below;
use crate::tuning::SpreadingTuning;
use boxes::{Boxes, distance};
use cells::{Balance, Buckets};
use fastrand::Rng;
use layers::{Layers, Melt};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::Arc;

/// What a copy keeps clear of the others.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Envelope {
    /// Close to its shape, so that copies may nest.
    Columns,
    BoundingBox,
}

/// The builds with an even load, or `None` where the job asks for none.
pub(super) fn spread(
    problem: &Problem,
    builds: &[Build],
    envelope: Envelope,
) -> Option<Vec<Build>> {
    problem.caps.even_area?;
    let copies: usize = builds.iter().map(|build| build.placements.len()).sum();
    let tuning = &problem.tuning.spreading;
    let trials_each =
        (tuning.most_trials / copies.max(1)).max(tuning.fewest_trials_each).min(tuning.trials_each);
    let spread_one = |(index, build): (usize, &Build)| {
        let mut spreading = Spreading::new(problem, problem.job.container(index), build, envelope);
        spreading.run(trials_each);
        let mut build = build.clone();
        for (copy, body) in build.placements.iter_mut().zip(spreading.bodies) {
            copy.transform.shift = body.place.shift;
        }
        build
    };
    Some(builds.par_iter().enumerate().map(spread_one).collect())
}

struct Body {
    boxes: Arc<Boxes>,
    melt: Melt,
    place: Place,
    gap: f64,
    /// Of the build's material.
    share: f64,
    /// How strongly it repels. That of an average copy is 1.
    heat: f64,
    /// The highest and the lowest copy keep the build's height and its start.
    keeps_level: bool,
}

#[derive(Clone, Copy)]
struct Place {
    shift: Vec3,
    bounds: Bounds,
    first_layer: usize,
}

struct Spreading<'a> {
    tuning: &'a SpreadingTuning,
    /// Its room ends at the build's top.
    container: Container<'a>,
    slack: f64,
    bodies: Vec<Body>,
    layers: Layers,
    even_energy: f64,
    balances: Vec<Balance>,
    buckets: Buckets,
    /// How far copies repel each other, and the largest gap.
    range: f64,
    widest_gap: f64,
    random: Rng,
}

impl<'a> Spreading<'a> {
    fn new(
        problem: &'a Problem<'a>,
        mut container: Container<'a>,
        build: &Build,
        envelope: Envelope,
    ) -> Self {
        let top =
            problem.job.reach_of(&build.placements).max(container.room.min[2] + problem.tolerance);
        container.room.max[2] = top;
        let room = container.room;
        let layers = Layers::new(top);
        let bodies = bodies(problem, build, &layers, envelope);
        let spacing = (room.extent().element_product() / bodies.len() as f64).cbrt();
        let storeys = (2. * top / room.extent().truncate().max_element()).clamp(1., 64.).ceil();
        let mut balances = vec![[2, 2, 1], [2, 2, storeys as usize]];
        // On a round bed, only quarters are alike.
        balances.extend(container.rim.is_none().then_some([4, 4, 1]));
        let mut spreading = Self {
            tuning: &problem.tuning.spreading,
            container,
            slack: problem.slack,
            layers,
            even_energy: 1.,
            balances: balances.into_iter().map(|counts| Balance::new(&room, counts)).collect(),
            buckets: Buckets::new(&room, spacing),
            range: spacing * problem.tuning.spreading.repulsion_range,
            widest_gap: bodies.iter().map(|body| body.gap).fold(0., f64::max),
            bodies,
            random: Rng::with_seed(0),
        };
        (0..spreading.bodies.len()).for_each(|copy| spreading.book(copy, 1.));
        spreading.even_energy = spreading.layers.even_energy();
        spreading
    }

    /// The heaviest copies move first, while the empty room is still in one piece.
    fn run(&mut self, trials_each: usize) {
        let mut movers: Vec<usize> = (self.container.pins.len()..self.bodies.len()).collect();
        movers.sort_by(|&a, &b| self.bodies[b].share.total_cmp(&self.bodies[a].share));
        let rounds = trials_each.div_ceil(self.tuning.trials_at_a_time.max(1));
        for round in 1..=rounds {
            let admitted = (2 * round * movers.len()).div_ceil(rounds).min(movers.len());
            for &copy in &movers[..admitted] {
                let start = self.bodies[copy].place;
                let heat = self.bodies[copy].heat;
                let trials = (self.tuning.trials_at_a_time as f64 * heat.powi(2).max(1.)) as usize;
                self.lift(copy);
                let place = self.best_place(copy, trials, Some(start)).unwrap_or(start);
                self.put(copy, place);
                if heat > 1. {
                    self.try_to_displace(copy, trials);
                }
            }
        }
    }

    fn lift(&mut self, copy: usize) {
        self.book(copy, -1.);
    }

    fn put(&mut self, copy: usize, place: Place) {
        self.bodies[copy].place = place;
        self.book(copy, 1.);
    }

    /// Moves a heavy copy to where only a few light ones are in its way, if they find other places
    /// and the load gets more even by all that.
    fn try_to_displace(&mut self, copy: usize, trials: usize) {
        let start = self.bodies[copy].place;
        self.lift(copy);
        let Some((place, blockers)) = self.best_displacement(copy, trials) else {
            return self.put(copy, start);
        };
        let mut gain = self.load_energy(copy, &start) - self.load_energy(copy, &place);
        self.put(copy, place);
        let mut moved = vec![(copy, start)];
        for blocker in blockers {
            let old = self.bodies[blocker].place;
            self.lift(blocker);
            let new = self.best_place(blocker, self.tuning.trials_to_give_way, None);
            gain += new.map_or(f64::NEG_INFINITY, |new| {
                self.load_energy(blocker, &old) - self.load_energy(blocker, &new)
            });
            self.put(blocker, new.unwrap_or(old));
            moved.push((blocker, old));
            if new.is_none() {
                break;
            }
        }
        if gain <= 0. {
            for (copy, old) in moved {
                self.lift(copy);
                self.put(copy, old);
            }
        }
    }

    /// For a lifted copy, a place that is clearly better for the load, and who is in its way there.
    fn best_displacement(&mut self, copy: usize, trials: usize) -> Option<(Place, Vec<usize>)> {
        let start = self.bodies[copy].place;
        let mut least = self.load_energy(copy, &start)
            - self.tuning.worth_displacing * self.bodies[copy].heat.powi(2);
        let mut best = None;
        for _ in 0..trials {
            let place = self.propose(copy, &start);
            let energy = self.load_energy(copy, &place);
            if energy >= least || !self.allows(copy, &place) {
                continue;
            }
            let body = &self.bodies[copy];
            let mut spare = body.share;
            let mut blockers = Vec::new();
            let mut in_the_way = self
                .buckets
                .near(&place.bounds, self.widest_gap)
                .into_iter()
                .filter(|&other| !self.is_clear(copy, &place, other));
            let can_give_way = in_the_way.all(|other| {
                blockers.push(other);
                spare -= self.bodies[other].share;
                spare > 0.
                    && other >= self.container.pins.len()
                    && blockers.len() <= self.tuning.most_displaced
            });
            if can_give_way {
                least = energy;
                best = Some((place, blockers));
            }
        }
        best
    }

    /// Adds a copy with a `sign` of 1, and takes it out with −1.
    fn book(&mut self, copy: usize, sign: f64) {
        let Body { melt, place, share, .. } = &self.bodies[copy];
        self.layers.book(melt, place.first_layer, sign);
        self.balances.iter_mut().for_each(|balance| balance.book(&place.bounds, sign * share));
        if sign > 0. {
            self.buckets.add(copy, &place.bounds);
        } else {
            self.buckets.remove(copy, &place.bounds);
        }
    }

    /// For a lifted copy, the best clear place among so many that is better than `to_beat`.
    fn best_place(&mut self, copy: usize, trials: usize, to_beat: Option<Place>) -> Option<Place> {
        let start = self.bodies[copy].place;
        let mut best = None;
        let mut least = to_beat.map_or(f64::INFINITY, |place| {
            self.load_energy(copy, &place) + self.repulsion(copy, &place, &self.near(&place))
        });
        for _ in 0..trials {
            let place = self.propose(copy, &best.unwrap_or(start));
            let of_load = self.load_energy(copy, &place);
            if of_load >= least || !self.allows(copy, &place) {
                continue;
            }
            let near = self.near(&place);
            let energy = of_load + self.repulsion(copy, &place, &near);
            if energy < least && near.iter().all(|&other| self.is_clear(copy, &place, other)) {
                least = energy;
                best = Some(place);
            }
        }
        best
    }

    /// Whether the room and the caps allow a lifted copy there.
    fn allows(&self, copy: usize, place: &Place) -> bool {
        let body = &self.bodies[copy];
        self.container.holds(&place.bounds, f64::INFINITY, self.slack)
            && self.layers.allow(&body.melt, body.place.first_layer, place.first_layer)
    }

    /// A jump to anywhere, or a step from `from`; half of either stay level.
    fn propose(&mut self, copy: usize, from: &Place) -> Place {
        let room = self.container.room;
        let least = (room.low() - from.bounds.low()).min(Vec3::ZERO);
        let most = (room.high() - from.bounds.high()).max(Vec3::ZERO);
        let chance = Vec3::from([(); 3].map(|()| self.random.f64()));
        let mut step = match below(4, &mut self.random) {
            0 | 1 => least + (most - least) * chance,
            2 => ((chance * 2. - 1.) * self.range).clamp(least, most),
            _ => ((chance * 2. - 1.) * self.range / 6.).clamp(least, most),
        };
        let stays_level = self.random.bool() || self.bodies[copy].keeps_level;
        let layers = if stays_level { 0 } else { (step.z / self.layers.thickness) as isize };
        let first_layer = from.first_layer.saturating_add_signed(layers);
        step.z = (first_layer as f64 - from.first_layer as f64) * self.layers.thickness;
        Place { shift: from.shift + step, bounds: from.bounds.moved(step), first_layer }
    }

    fn near(&self, place: &Place) -> Vec<usize> {
        self.buckets.near(&place.bounds, self.range.max(self.widest_gap))
    }

    fn load_energy(&self, copy: usize, place: &Place) -> f64 {
        let body = &self.bodies[copy];
        let of_layers = self.layers.energy(&body.melt, place.first_layer) / self.even_energy;
        let of_bed: f64 = self.balances.iter().map(|it| it.energy(&place.bounds, body.share)).sum();
        (self.tuning.layer_weight * of_layers + self.tuning.bed_weight * of_bed)
            * self.bodies.len() as f64
    }

    /// A wall repels as the copy's mirror image behind it would.
    fn repulsion(&self, copy: usize, place: &Place, near: &[usize]) -> f64 {
        let push = |distance: f64| (1. - distance / self.range).clamp(0., 2.).powi(2);
        let others = near.iter().map(|&other| &self.bodies[other]);
        let of_others: f64 =
            others.map(|it| it.heat * push(distance(&place.bounds, &it.place.bounds))).sum();
        let [low, high] = [place.bounds.low().truncate(), place.bounds.high().truncate()];
        let of_walls: f64 = match self.container.rim {
            Some(rim) => {
                let farthest = (low - rim.centre).abs().max((high - rim.centre).abs());
                push(2. * (rim.radius - farthest.length()))
            }
            None => {
                let room = self.container.room;
                let spaces = [low - room.low().truncate(), room.high().truncate() - high];
                spaces.into_iter().map(|space| push(2. * space.x) + push(2. * space.y)).sum()
            }
        };
        let heat = self.bodies[copy].heat;
        heat * (of_others + self.tuning.wall_weight * heat * of_walls)
    }

    fn is_clear(&self, copy: usize, place: &Place, other: usize) -> bool {
        let [body, other] = [copy, other].map(|index| &self.bodies[index]);
        let gap = body.gap.max(other.gap) + self.slack;
        body.boxes.is_clear_of(&other.boxes, other.place.shift - place.shift, gap)
    }
}

fn bodies(problem: &Problem, build: &Build, layers: &Layers, envelope: Envelope) -> Vec<Body> {
    let job = problem.job;
    let copies = &build.placements;
    let pose_of = |copy: usize| {
        let rotation = copies[copy].transform.rotation.to_cols_array().map(f64::to_bits);
        (problem.kind_of[copies[copy].part], rotation)
    };
    let examples: BTreeMap<_, usize> =
        (0..copies.len()).map(|copy| (pose_of(copy), copy)).collect();
    let boxes_of = |(pose, copy): (_, usize)| {
        let mesh = &job.parts[copies[copy].part].mesh;
        // Nothing may slip into a pinned cage.
        let boxes =
            if envelope == Envelope::BoundingBox || copies.iter().any(|it| it.cage == Some(copy)) {
                Boxes::of_box(mesh, copies[copy].transform.rotation)
            } else {
                Boxes::of_columns(mesh, copies[copy].transform.rotation)
            };
        (pose, Arc::new(boxes))
    };
    let boxes_by_pose: BTreeMap<_, _> = examples.into_par_iter().map(boxes_of).collect();
    let loads: Vec<_> = copies.par_iter().map(|copy| problem.load(copy)).collect();
    let volume = loads.iter().map(|load| load.volume).sum::<f64>().max(f64::MIN_POSITIVE);
    let highest = (0..loads.len()).max_by(|&a, &b| loads[a].top.total_cmp(&loads[b].top));
    let lowest = (0..loads.len()).min_by(|&a, &b| loads[a].bottom.total_cmp(&loads[b].bottom));
    let body = |(index, load): (usize, &Load)| {
        let copy = &copies[index];
        let boxes = boxes_by_pose[&pose_of(index)].clone();
        let (melt, first_layer) = layers.melt(load, &problem.caps);
        let shift = copy.transform.shift;
        let share = load.volume / volume;
        Body {
            place: Place { shift, bounds: boxes.bounds.moved(shift), first_layer },
            boxes,
            melt,
            gap: job.gap_of(&job.parts[copy.part]),
            share,
            heat: (share * copies.len() as f64).sqrt().max(problem.tuning.spreading.least_heat),
            keeps_level: [highest, lowest].contains(&Some(index)),
        }
    };
    loads.iter().enumerate().map(body).collect()
}
