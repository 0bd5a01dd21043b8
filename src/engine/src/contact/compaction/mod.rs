//! Shakes a build down under a lid, on the triangles themselves. That wins back what the grid
//! added to the gaps, and lets parts slide into one another's hollows, and rotate if they may.
//!
//! Invariant: every step ends in a valid build that is no higher than the last. It keeps the gaps,
//! the walls, the keep-out zones, the pins, the caps, and each part's straight way out.

mod contacts;
mod rotation;
mod strain;

use super::body::{self, Body};
use super::planes::{SeparatingPlanes, StepLimits};
use super::solver::{Leeway, Link, solve};
use crate::geometry::Vec3;
use crate::model::{Build, Container, Load, Placement, Removal};
use crate::problem::Problem;
use fastrand::Rng;
use rayon::prelude::*;
use rotation::Spinner;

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

    /// From now on parts move without rotating.
    pub fn stop_rotating(&mut self) {
        self.spinners.clear();
    }

    fn axis(&self) -> usize {
        self.problem.job.mode().open_axis()
    }

    /// The top of the highest copy, along the open axis.
    pub fn height(&self) -> f64 {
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
        let is_rotating = !self.spinners.is_empty();
        let cushion =
            if is_rotating { self.problem.tuning.rotation.cushion } else { tuning.cushion };
        let limits = StepLimits { travel: 2. * stride, cushion: stride * cushion };
        self.find_contacts(limits);
        let renew = |contact: &mut SeparatingPlanes| {
            is_running().then(|| contact.renew(&self.bodies, limits))
        };
        let work: Option<u64> = self.contacts.par_iter_mut().with_max_len(8).map(renew).sum();
        let Some(work) = work else { return };
        self.work += work;

        let gaps = self.gap_links();
        let rim = self.rim_corners(stride);
        let mut links: Vec<Link> =
            gaps.iter().map(|link| Link { need: link.need + limits.cushion, ..*link }).collect();
        links.extend(self.lid_links(limits));
        links.extend(self.rim_links(&rim, limits));

        let up = Vec3::AXES[self.axis()];
        let top = self.height();
        let mut leeway: Vec<Leeway> =
            self.bodies.iter().map(|body| self.leeway(body, stride, top)).collect();
        leeway.extend([[-up * stride, Vec3::ZERO], [Vec3::ZERO; 2]]);
        let mut wanted = self.pushes(stride);
        wanted.extend([-up * stride * tuning.lid * self.bodies.len() as f64, Vec3::ZERO]);
        let precision = limits.cushion * 0.01;
        let mut moves =
            solve(&wanted, &leeway, &mut links, tuning.sweeps, precision, &mut self.work);

        let planes = self.contacts.iter_mut().flat_map(|contact| &mut contact.planes);
        planes.zip(&links).for_each(|(plane, link)| plane.force = link.force);
        let strains = is_rotating.then(|| self.strains(&wanted, &links, &moves, limits));
        self.hold_back(&mut moves, &gaps, &rim);
        self.loads = self.loads_after(&moves);
        self.bodies.iter_mut().zip(&moves).for_each(|(body, step)| body.shift(*step));
        if let Some(mut strains) = strains {
            self.find_spare_room(&mut strains, &moves, &gaps, &rim);
            self.rotate(&strains, stride);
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

    fn lid_links(&self, limits: StepLimits) -> impl Iterator<Item = Link> {
        let top = self.height();
        let axis = self.axis();
        let links = self.movers().map(move |(index, body)| {
            Link::new(index, self.lid(), Vec3::AXES[axis], body.bounds.max[axis] - top)
        });
        links.filter(move |link| link.need > -limits.travel)
    }

    fn rim_links(&self, corners: &[RimCorner], limits: StepLimits) -> impl Iterator<Item = Link> {
        corners.iter().map(move |RimCorner { body, offset }| {
            let need = offset.length() - self.radius() + limits.cushion;
            Link::new(*body, self.lid() + 1, offset.normalize_or_zero(), need)
        })
    }

    /// The move that gravity and the random shaking would give each body if nothing were in its way.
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
        if self.problem.job.mode().is_flat() {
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
                let offset = |point| (body.transform.point(point) - middle).with_z(0.);
                let offsets = body.mesh.points().map(offset).filter(|it| it.length() > near);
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
        let tuning = &self.problem.tuning.compaction;
        let mut counts = vec![0_u8; self.bodies.len()];
        // False if there was no move left to shorten.
        let mut shorten = |moves: &mut [Vec3], body: usize| {
            counts[body] = counts[body].saturating_add(1);
            let was_moving = moves[body] != Vec3::ZERO;
            let is_given_up = counts[body] > tuning.most_shortenings;
            moves[body] *= if is_given_up { 0. } else { tuning.shortening };
            was_moving
        };
        let mut has_acted = true;
        while std::mem::take(&mut has_acted) {
            for link in gaps {
                if link.shortfall(moves) - link.need.max(0.) > self.problem.slack * 1e-4 {
                    has_acted |= shorten(moves, link.a as usize);
                    has_acted |= shorten(moves, link.b as usize);
                }
            }
            for &RimCorner { body, offset } in rim {
                if (offset + moves[body].with_z(0.)).length() > self.radius().max(offset.length()) {
                    has_acted |= shorten(moves, body);
                }
            }
            self.work += 4 * gaps.len() as u64;
            if !has_acted && !self.loads.is_empty() {
                let loads = self.loads_after(moves);
                for body in self.problem.caps.offenders(&loads, self.container.pins.len()) {
                    has_acted |= std::mem::take(&mut moves[body].z) != 0.;
                }
            }
        }
    }
}

fn kick(random: &mut Rng) -> Vec3 {
    Vec3::from([(); 3].map(|()| random.f64() * 2. - 1.))
}
