//! Shakes a build down under a lid, on the triangles themselves. That wins back what the grid
//! added to the gaps, and lets parts slide into one another's hollows, and turn if they may.
//!
//! Invariant: every step ends in a valid build that is no higher than the last. It keeps the gaps,
//! the walls, the keep-out zones, the pins, the caps, and each part's straight way out.

mod turning;

use super::body::{self, Body};
use super::parting::Parting;
use super::planes::{Reach, SeparatingPlanes};
use super::solver::{Leeway, Link, Patience, solve};
use crate::geometry::{Bounds, Vec3};
use crate::problem::{Build, Container, Load, Placement, Problem, Removal};
use fastrand::Rng;
use rayon::prelude::*;
use std::collections::BTreeMap;
use turning::{Spinner, Strain};

/// A move that breaks a rule keeps this share of its length, so many times before it is given up.
const SHORTENING: f64 = 0.6;
const MOST_SHORTENINGS: u8 = 6;

pub(crate) struct Compaction<'a> {
    problem: &'a Problem<'a>,
    container: Container<'a>,
    copies: Vec<Placement>,
    /// The copies, then the keep-out zones.
    bodies: Vec<Body>,
    /// For each copy, under a cap on heat.
    loads: Vec<Load>,
    contacts: Vec<SeparatingPlanes>,
    spinners: Vec<Spinner>,
    random: Rng,
    pub work: u64,
}

/// A corner of a body that a step could take over the rim of a round bed.
struct RimCorner {
    body: usize,
    /// From the bed's middle.
    offset: Vec3,
}

impl<'a> Compaction<'a> {
    /// The copies start with the container's pins. `removal` takes them apart, where it has to.
    pub fn new(
        problem: &'a Problem<'a>,
        container: Container<'a>,
        copies: Vec<Placement>,
        removal: &[Removal],
        seed: u64,
    ) -> Self {
        let (bodies, work) = body::bodies(problem, &container, &copies, removal);
        let heated = if problem.caps.are_set() { &copies[..] } else { &[] };
        let loads = heated.iter().map(|copy| problem.load(copy)).collect();
        let spinner = |(index, copy)| Spinner::of(problem, index, copy, &bodies[index]);
        Self {
            spinners: copies.iter().enumerate().filter_map(spinner).collect(),
            problem,
            container,
            copies,
            bodies,
            loads,
            contacts: Vec::new(),
            random: Rng::with_seed(seed),
            work,
        }
    }

    pub fn build(&self) -> Build {
        let moved = |(copy, body): (&Placement, &Body)| Placement {
            transform: body.transform,
            ..copy.clone()
        };
        Build::new(self.copies.iter().zip(&self.bodies).map(moved).collect())
    }

    /// From now on parts only move.
    pub fn stop_turning(&mut self) {
        self.spinners.clear();
    }

    fn axis(&self) -> usize {
        self.problem.job.mode.open_axis()
    }

    /// Along the open axis.
    pub fn reach(&self) -> f64 {
        let tops = self.bodies[..self.copies.len()].iter().map(|body| body.bounds.max[self.axis()]);
        tops.fold(0., f64::max)
    }

    /// The solver's bodies after the real ones: the lid, and then the rim, which never moves.
    fn lid(&self) -> usize {
        self.bodies.len()
    }

    fn movers(&self) -> impl Iterator<Item = (usize, &Body)> {
        self.bodies.iter().enumerate().filter(|(_, body)| !body.is_fixed)
    }

    /// Moves each part by at most `stride` mm along each axis. Nothing moves if the run is stopped.
    pub fn step(&mut self, stride: f64, is_running: impl Fn() -> bool + Sync) {
        let tuning = &self.problem.tuning.compaction;
        let is_turning = !self.spinners.is_empty();
        let cushion = if is_turning { self.problem.tuning.turning.cushion } else { tuning.cushion };
        let reach = Reach { travel: 2. * stride, cushion: stride * cushion };
        self.find_contacts(reach);
        let renew = |contact: &mut SeparatingPlanes| {
            is_running().then(|| contact.renew(&self.bodies, reach))
        };
        let Some(work) =
            self.contacts.par_iter_mut().with_max_len(8).map(renew).sum::<Option<u64>>()
        else {
            return;
        };
        self.work += work;

        let gaps = self.gap_links();
        let rim = self.rim_corners(stride);
        let mut links: Vec<Link> =
            gaps.iter().map(|link| Link { need: link.need + reach.cushion, ..*link }).collect();
        links.extend(self.lid_links(reach));
        links.extend(self.rim_links(&rim, reach));

        let up = Vec3::AXES[self.axis()];
        let top = self.reach();
        let mut leeway: Vec<Leeway> =
            self.bodies.iter().map(|body| self.leeway(body, stride, top)).collect();
        leeway.extend([[-up * stride, Vec3::ZERO], [Vec3::ZERO; 2]]);
        let mut wanted = self.pushes(stride);
        wanted.extend([-up * stride * tuning.lid * self.bodies.len() as f64, Vec3::ZERO]);
        let patience = Patience { sweeps: tuning.sweeps, precision: reach.cushion * 0.01 };
        let mut moves = solve(&wanted, &leeway, &mut links, patience, &mut self.work);

        let planes = self.contacts.iter_mut().flat_map(|contact| &mut contact.planes);
        planes.zip(&links).for_each(|(plane, link)| plane.force = link.force);
        let strains = is_turning.then(|| self.strains(&wanted, &links, &moves, reach));
        self.hold_back(&mut moves, &gaps, &rim);
        self.loads = self.loads_after(&moves);
        self.bodies.iter_mut().zip(&moves).for_each(|(body, step)| body.shift(*step));
        if let Some(mut strains) = strains {
            self.find_spare_room(&mut strains, &moves, &gaps, &rim);
            self.turn(&strains, stride);
        }
    }

    /// The forces of the solver's answer.
    fn strains(
        &self,
        wanted: &[Vec3],
        links: &[Link],
        moves: &[Vec3],
        reach: Reach,
    ) -> Vec<Strain> {
        let mut pulls = wanted.to_vec();
        let mut from_lid = vec![Vec3::ZERO; wanted.len()];
        for link in links {
            let force = link.normal * link.force;
            pulls[link.a as usize] -= force;
            pulls[link.b as usize] += force;
            if link.b as usize == self.lid() {
                from_lid[link.a as usize] -= force;
            }
        }
        let strain = |body: usize| {
            // A move that is cut short before a full stride has met a wall.
            let is_at_wall = moves[body].abs().cmplt(Vec3::splat(reach.travel / 2.));
            let from_walls = Vec3::select(is_at_wall, moves[body] - pulls[body], Vec3::ZERO);
            let outer_force = from_walls + from_lid[body];
            Strain { torque: Vec3::ZERO, outer_force, spare: reach.cushion / 2. }
        };
        let mut strains: Vec<Strain> = (0..self.bodies.len()).map(strain).collect();
        let torques: Vec<[Vec3; 2]> =
            self.contacts.par_iter().map(|contact| contact.torques(&self.bodies)).collect();
        for (contact, torques) in self.contacts.iter().zip(torques) {
            for (body, torque) in contact.bodies.into_iter().zip(torques) {
                strains[body].torque += torque;
            }
        }
        strains
    }

    /// What has no plane is at least the cushion further away than it must be.
    fn find_spare_room(
        &self,
        strains: &mut [Strain],
        moves: &[Vec3],
        gaps: &[Link],
        rim: &[RimCorner],
    ) {
        let mut limit =
            |body: usize, spare: f64| strains[body].spare = strains[body].spare.min(spare);
        for link in gaps {
            let half = -link.shortfall(moves) / 2.;
            limit(link.a as usize, half);
            limit(link.b as usize, half);
        }
        for RimCorner { body, offset } in rim {
            limit(*body, self.radius() - (offset + moves[*body].with_z(0.)).length());
        }
    }

    fn turn(&mut self, strains: &[Strain], stride: f64) {
        let mut room = self.container.room;
        room.max[self.axis()] = self.reach();
        for spinner in &mut self.spinners {
            let kick = kick(&mut self.random);
            spinner.feel(self.problem, &strains[spinner.body], stride, kick);
            self.work += 500 + 6 * self.bodies[spinner.body].mesh.vertices().len() as u64;
        }
        let turned = |it: &mut Spinner| {
            it.turned(self.problem, &self.bodies[it.body], strains[it.body].spare, &room)
        };
        let poses: Vec<_> = self.spinners.par_iter_mut().map(turned).collect();
        for (spinner, pose) in self.spinners.iter().zip(poses) {
            if let Some((transform, bounds)) = pose {
                self.bodies[spinner.body].transform = transform;
                self.bodies[spinner.body].bounds = bounds;
            }
        }
    }

    fn gap_links(&self) -> Vec<Link> {
        let mut links = Vec::new();
        for SeparatingPlanes { bodies: [a, b], gap, planes, .. } in &self.contacts {
            links.extend(planes.iter().map(|plane| Link {
                force: plane.force,
                ..Link::new(*a, *b, plane.normal, gap - plane.clearance)
            }));
        }
        links
    }

    fn lid_links(&self, reach: Reach) -> impl Iterator<Item = Link> {
        let top = self.reach();
        let axis = self.axis();
        let links = self.movers().map(move |(index, body)| {
            Link::new(index, self.lid(), Vec3::AXES[axis], body.bounds.max[axis] - top)
        });
        links.filter(move |link| link.need > -reach.travel)
    }

    fn rim_links(&self, corners: &[RimCorner], reach: Reach) -> impl Iterator<Item = Link> {
        corners.iter().map(move |RimCorner { body, offset }| {
            let need = offset.length() - self.radius() + reach.cushion;
            Link::new(*body, self.lid() + 1, offset.normalize_or_zero(), need)
        })
    }

    /// Gravity, and the shaking.
    fn pushes(&mut self, stride: f64) -> Vec<Vec3> {
        let tuning = &self.problem.tuning.compaction;
        let gravity = Vec3::AXES[self.axis()] * tuning.gravity;
        let mut pushes = Vec::with_capacity(self.bodies.len() + 2);
        for body in &mut self.bodies {
            let kick = kick(&mut self.random);
            body.drift =
                body.drift * tuning.drift_kept + kick * (1. - tuning.drift_kept.powi(2)).sqrt();
            pushes.push((body.drift - gravity) * stride);
        }
        pushes
    }

    fn leeway(&self, body: &Body, stride: f64, top: f64) -> Leeway {
        let mut room = self.container.room;
        room.max[self.axis()] = top;
        let mut most = Vec3::splat(if body.is_fixed { 0. } else { stride });
        if self.problem.job.mode.is_flat() {
            most.z = 0.;
        }
        let down = room.low() - body.bounds.low();
        let up = room.high() - body.bounds.high();
        [down.clamp(-most, Vec3::ZERO), up.clamp(Vec3::ZERO, most)]
    }

    fn radius(&self) -> f64 {
        self.container.rim.map_or(f64::INFINITY, |rim| rim.radius)
    }

    fn rim_corners(&self, stride: f64) -> Vec<RimCorner> {
        let Some(rim) = self.container.rim else { return Vec::new() };
        let middle = rim.centre.extend(0.);
        let near = rim.radius - 2. * stride;
        let mut corners = Vec::new();
        for (index, body) in self.movers() {
            let farthest =
                (body.bounds.low() - middle).abs().max((body.bounds.high() - middle).abs());
            if farthest.truncate().length() > near {
                let offsets = body
                    .mesh
                    .points()
                    .map(|point| (body.transform.point(point) - middle).with_z(0.));
                let offsets = offsets.filter(|offset| offset.length() > near);
                corners.extend(offsets.map(|offset| RimCorner { body: index, offset }));
            }
        }
        corners
    }

    fn loads_after(&self, moves: &[Vec3]) -> Vec<Load> {
        self.loads.iter().zip(moves).map(|(load, step)| load.raised(step.z)).collect()
    }

    /// Shortens the moves that break a rule, down to none if need be. What already falls short by
    /// rounding may stay so, but get no worse.
    fn hold_back(&mut self, moves: &mut [Vec3], gaps: &[Link], rim: &[RimCorner]) {
        let mut shortener =
            Shortener { moves, counts: vec![0; self.bodies.len()], has_acted: true };
        while std::mem::take(&mut shortener.has_acted) {
            for link in gaps {
                if link.shortfall(shortener.moves) - link.need.max(0.) > self.problem.slack * 1e-4 {
                    shortener.shorten(link.a as usize);
                    shortener.shorten(link.b as usize);
                }
            }
            for RimCorner { body, offset } in rim {
                if (offset + shortener.moves[*body].with_z(0.)).length()
                    > self.radius().max(offset.length())
                {
                    shortener.shorten(*body);
                }
            }
            self.work += 4 * gaps.len() as u64;
            if !shortener.has_acted && !self.loads.is_empty() {
                let loads = self.loads_after(shortener.moves);
                for body in self.problem.caps.offenders(&loads, self.container.pins.len()) {
                    shortener.stop_vertical(body);
                }
            }
        }
    }

    /// The pairs that are near each other or near a way out, with their planes of the last step.
    fn find_contacts(&mut self, reach: Reach) {
        let key = |contact: &SeparatingPlanes| (contact.bodies, contact.pull().is_some());
        let mut known: BTreeMap<_, _> =
            self.contacts.drain(..).map(|it| (key(&it), it.planes)).collect();
        let margin = reach.travel + reach.cushion;
        let parting = if self.problem.job.mode.is_flat() { Parting::Level } else { Parting::Any };
        let bodies = &self.bodies;
        let with_earlier = |(second, b): (usize, &Body)| {
            let mut contacts = Vec::new();
            for (first, a) in bodies[..second].iter().enumerate() {
                let apart = a.separation(b);
                let gap = a.gap.zip(b.gap).map_or(0., |(a, b)| a.max(b));
                let clear_axes = apart.cmpge(Vec3::splat(gap + margin)).bitmask().count_ones();
                if (a.is_fixed && b.is_fixed) || clear_axes > 1 {
                    continue;
                }
                if clear_axes == 0 {
                    contacts.push(SeparatingPlanes::new([first, second], parting, gap));
                }
                contacts.extend(way_out(bodies, [first, second], margin));
            }
            contacts
        };
        self.contacts = bodies.par_iter().enumerate().flat_map_iter(with_earlier).collect();
        for contact in &mut self.contacts {
            contact.planes = known.remove(&key(contact)).unwrap_or_default();
        }
        self.work += 3 * self.bodies.len().pow(2) as u64;
    }
}

fn kick(random: &mut Rng) -> Vec3 {
    Vec3::from([(); 3].map(|()| random.f64() * 2. - 1.))
}

/// The planes that keep the way out of the earlier of two bodies clear, if the other is near it.
fn way_out(bodies: &[Body], mut pair: [usize; 2], margin: f64) -> Option<SeparatingPlanes> {
    pair.sort_by_key(|&body| bodies[body].turn_out);
    let [leaving, staying] = pair.map(|body| &bodies[body]);
    let are_parts = leaving.gap.is_some() && staying.gap.is_some();
    let pull = leaving.exit.filter(|_| are_parts && leaving.turn_out != staying.turn_out)?;
    let far = leaving.bounds.moved(pull * 1e15);
    let way =
        Bounds::between(leaving.bounds.low().min(far.low()), leaving.bounds.high().max(far.high()));
    let is_near = way.separation(&staying.bounds).max_element() < margin;
    is_near.then(|| SeparatingPlanes::new(pair, Parting::Pulled(pull), 0.))
}

struct Shortener<'a> {
    moves: &'a mut [Vec3],
    counts: Vec<u8>,
    has_acted: bool,
}

impl Shortener<'_> {
    fn shorten(&mut self, body: usize) {
        self.counts[body] = self.counts[body].saturating_add(1);
        self.has_acted |= self.moves[body] != Vec3::ZERO;
        self.moves[body] *= if self.counts[body] > MOST_SHORTENINGS { 0. } else { SHORTENING };
    }

    fn stop_vertical(&mut self, body: usize) {
        self.has_acted |= self.moves[body].z != 0.;
        self.moves[body].z = 0.;
    }
}
