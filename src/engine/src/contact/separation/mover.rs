//! Finds one item a better place: samples first, then a descent from the best of them.

use super::layout::{Attempt, Layout};
use super::shapes::{Item, Shape};
use crate::geometry::Vec3;
use crate::grid::Isa;
use crate::random::below;
use crate::tuning::{DESCENTS, SeparationTuning};
use fastrand::Rng;
use parry3d_f64::glamx::Vec3A;

/// Pieces that are near, and how hard they push back.
#[derive(Clone, Copy)]
struct Contact {
    normal: Vec3A,
    depth: f32,
    stiffness: f32,
    force: f32,
}

#[derive(Clone, Copy)]
struct Trial {
    cost: f32,
    pose: usize,
    build: usize,
    place: Vec3A,
}

pub(super) struct Mover {
    /// For each build, the least and the greatest place of each pose.
    ranges: Vec<Vec<Option<[Vec3A; 2]>>>,
    /// For each item, whether it must stay in its build.
    is_bound: Vec<bool>,
    /// Overlaps shallower than this do not count.
    pub touching: f32,
    contacts: [Vec<Contact>; 2],
    pub random: Rng,
    pub work: u64,
    size: f32,
    tuning: SeparationTuning,
    isa: Isa,
}

impl Mover {
    pub fn new(layout: &Layout, size: f32, is_bound: &[bool], isa: Isa, seed: u64) -> Self {
        let tuning = layout.shapes.tuning.clone();
        Self {
            ranges: Vec::new(),
            is_bound: [&vec![true; layout.loose().start], is_bound].concat(),
            touching: size * tuning.touching,
            contacts: Default::default(),
            random: Rng::with_seed(seed),
            work: 0,
            size,
            tuning,
            isa,
        }
    }

    /// Of the last build.
    pub fn set_ceiling(&mut self, layout: &Layout, ceiling: f64) {
        let shapes = &layout.shapes;
        let ranges = |build: usize| {
            let ceiling = if build == layout.last { ceiling } else { shapes.roof() };
            let placed = |end: Vec3| (end + shapes.origin(build)).as_vec3a();
            let range = |pose| Some(shapes.range(pose, ceiling)?.map(placed));
            (0..shapes.poses.len()).map(range).collect()
        };
        self.ranges = (0..=layout.last).map(ranges).collect();
    }

    pub fn may_leave_its_build(&self, index: usize) -> bool {
        !self.is_bound[index]
    }

    /// The nearest place in the item's build, in this pose if it fits there and otherwise in another.
    pub fn confined(&mut self, layout: &Layout, item: Item) -> Option<Item> {
        let poses = layout.shapes.of_pose(item.pose).poses.clone();
        let first = below(poses.len(), &mut self.random);
        let others = poses.clone().cycle().skip(first).take(poses.len());
        std::iter::once(item.pose).chain(others).find_map(|pose| {
            let [low, high] = self.ranges[layout.shapes.build_at(item.at)][pose]?;
            Some(Item { pose, at: item.at.clamp(low.as_dvec3(), high.as_dvec3()) })
        })
    }

    /// Any overlap costs something, and a deep one less than two shallow ones, so that a layout
    /// gathers its faults in few places.
    #[inline(always)]
    pub fn loss(&self, depth: f32) -> f32 {
        if depth <= self.touching {
            0.
        } else {
            ((depth + self.tuning.depth_floor * self.size) * self.size).sqrt()
        }
    }

    /// Calls `found` with each item that this one overlaps, and the loss.
    pub fn overlaps(&mut self, layout: &Layout, index: usize, mut found: impl FnMut(usize, f32)) {
        layout.visit_near(layout.as_it_lies(index), 0., |other, pair| {
            let mut sum = 0.;
            self.work += layout.shapes.depths::<false>(pair, 0., |depth, _| sum += depth);
            if sum > self.touching {
                found(other, self.loss(sum));
            }
            true
        });
    }

    /// `weights` has the cost of overlapping each other item.
    pub fn better_place(&mut self, layout: &Layout, index: usize, weights: &[f32]) -> Item {
        let isa = self.isa;
        let best = isa.widened(
            #[inline(always)]
            || self.search(layout, index, weights),
        );
        Item { pose: best.pose, at: best.place.as_dvec3() }
    }

    #[inline(always)]
    fn search(&mut self, layout: &Layout, index: usize, weights: &[f32]) -> Trial {
        let Item { pose, at } = layout.items()[index];
        let here = at.as_vec3a();
        let shape = layout.shapes.of_pose(pose);
        let own = Trial { cost: f32::MAX, pose, build: layout.build_of(index), place: here };
        let builds = if self.is_bound[index] { 1 } else { self.ranges.len() };
        let mut starts = [own; DESCENTS + 1];
        for sample in 0..self.tuning.samples {
            let is_near = sample < self.tuning.near_samples;
            let pose = self.any_pose(shape, pose, is_near);
            let build =
                if is_near || builds == 1 { own.build } else { below(builds, &mut self.random) };
            let Some([low, high]) = self.ranges[build][pose] else { continue };
            let share = Vec3A::new(self.random.f32(), self.random.f32(), self.random.f32());
            let place = if is_near {
                let spread = if shape.is_next_angle(own.pose, pose) {
                    self.tuning.next_angle_spread
                } else {
                    self.tuning.near_spread
                };
                (here + (share - 0.5) * spread * shape.size).clamp(low, high)
            } else {
                // A little past the walls, so that places against them are sampled too.
                (low + (high - low + 0.5 * shape.size) * share - 0.25 * shape.size).clamp(low, high)
            };
            let cost =
                self.cost(layout, Attempt { index, pose, place }, weights, starts[DESCENTS].cost);
            if cost < starts[DESCENTS].cost {
                starts[DESCENTS] = Trial { cost, pose, build, place };
                starts[1..].sort_by(|a, b| a.cost.total_cmp(&b.cost));
            }
        }
        let mut best = starts[0];
        for (rank, start) in starts.iter().enumerate() {
            if rank == 0 || (start.cost < f32::MAX && best.cost > 0.) {
                let trial = self.descend(layout, index, *start, weights);
                best = if trial.cost < best.cost { trial } else { best };
            }
        }
        best
    }

    /// Near its place, a part with many angles mostly tries the angles next to its own.
    #[inline(always)]
    fn any_pose(&mut self, shape: &Shape, pose: usize, is_near: bool) -> usize {
        let angle = pose - shape.poses.start;
        if is_near && angle < shape.angles && self.random.bool() {
            let step = if self.random.bool() { 1 } else { shape.angles - 1 };
            return shape.poses.start + (angle + step) % shape.angles;
        }
        shape.poses.start + below(shape.poses.len(), &mut self.random)
    }

    /// The weighted loss; once it passes `limit`, any value above that.
    #[inline(always)]
    fn cost(&mut self, layout: &Layout, attempt: Attempt, weights: &[f32], limit: f32) -> f32 {
        let mut cost = 0.;
        self.work += 40;
        layout.visit_near(
            attempt,
            0.,
            #[inline(always)]
            |other, pair| {
                let mut sum = 0.;
                self.work += layout.shapes.depths::<false>(
                    pair,
                    0.,
                    #[inline(always)]
                    |depth, _| sum += depth,
                );
                cost += weights[other] * self.loss(sum);
                cost < limit
            },
        );
        cost
    }

    /// The weighted loss, with the pieces within `skin` left in the second list of contacts.
    #[inline(always)]
    fn feel(&mut self, layout: &Layout, attempt: Attempt, weights: &[f32], skin: f32) -> f32 {
        let mut cost = 0.;
        self.contacts[1].clear();
        layout.visit_near(
            attempt,
            skin,
            #[inline(always)]
            |other, pair| {
                let mut sum = 0.;
                let contacts = &mut self.contacts[1];
                let first = contacts.len();
                self.work += layout.shapes.depths::<true>(
                    pair,
                    skin,
                    #[inline(always)]
                    |depth, escape| {
                        sum += depth.max(0.);
                        let normal = escape.normal.as_vec3a();
                        let new = Contact { normal, depth, stiffness: 0., force: 0. };
                        match contacts[first..].iter_mut().find(|known| known.normal == normal) {
                            Some(known) => known.depth = known.depth.max(depth),
                            None => contacts.push(new),
                        }
                    },
                );
                let slope = (self.size / (sum + self.tuning.depth_floor * self.size)).sqrt();
                contacts[first..].iter_mut().for_each(|it| it.stiffness = weights[other] * slope);
                cost += weights[other] * self.loss(sum);
                true
            },
        );
        cost
    }

    #[inline(always)]
    fn descend(&mut self, layout: &Layout, index: usize, start: Trial, weights: &[f32]) -> Trial {
        let Some([low, high]) = self.ranges[start.build][start.pose] else { return start };
        let mut pace =
            self.tuning.pace * layout.shapes.of_pose(start.pose).size.max(self.size * 0.5);
        let mut best = Trial { cost: f32::MAX, ..start };
        let mut place = start.place;
        for _ in 0..self.tuning.steps {
            let cost =
                self.feel(layout, Attempt { index, pose: best.pose, place }, weights, pace * 0.5);
            if cost < best.cost {
                (best.cost, best.place) = (cost, place);
                self.contacts.swap(0, 1);
            } else {
                pace *= 0.35;
            }
            if best.cost == 0. {
                break;
            }
            place = self.yield_to_contacts(best.place, [low, high], pace);
            if place.abs_diff_eq(best.place, self.touching / 2.) {
                break;
            }
        }
        best
    }

    /// Each contact pushes until it is clear, but no harder than its stiffness allows.
    #[inline(always)]
    fn yield_to_contacts(&mut self, from: Vec3A, [low, high]: [Vec3A; 2], pace: f32) -> Vec3A {
        let contacts = &mut self.contacts[0];
        let pressing = contacts.iter().filter(|contact| contact.depth > self.touching / 8.);
        let softest = pressing.map(|contact| contact.stiffness).fold(f32::MIN_POSITIVE, f32::max);
        let mut pull = Vec3A::ZERO;
        let mut step = Vec3A::ZERO;
        let scale = 2. * pace / softest;
        contacts.iter_mut().for_each(|contact| contact.force = 0.);
        for _ in 0..6 {
            let before = step;
            for contact in contacts.iter_mut() {
                let wanted = contact.force + contact.depth - contact.normal.dot(step);
                if wanted > 0. || contact.force > 0. {
                    let force = wanted.max(0.).min(contact.stiffness * scale);
                    pull += contact.normal * (force - contact.force);
                    contact.force = force;
                    step = pull.clamp(low - from, high - from);
                }
            }
            self.work += 6 * contacts.len() as u64;
            if step.abs_diff_eq(before, self.touching / 4.) {
                break;
            }
        }
        (from + step).clamp(low, high)
    }
}
