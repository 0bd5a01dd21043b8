//! Shakes a build down under a lid, on the triangles themselves. That wins back what the grid
//! added to the gaps, and lets parts slide into one another's hollows.
//!
//! Invariant: every step ends in a valid build that is no higher than the last. It keeps the gaps,
//! the walls, the keep-out zones, the pins, and each part's straight way out.

mod parting;
mod planes;
mod tree;

use super::solver::{Leeway, Link, solve};
use crate::geometry::{Bounds, Mesh, Transform, Vec3};
use crate::grid::Catalog;
use crate::{Bed, Build, Job, Mode, Removal};
use fastrand::Rng;
use planes::{Reach, SeparatingPlanes};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::Arc;

/// In strides: the room that is aimed for beyond the gap, each part's weight, and the lid's weight
/// for each part.
const CUSHION: f64 = 0.1;
const GRAVITY: f64 = 0.5;
const LID: f64 = 0.3;
/// The share of a part's sideways push that lasts into the next step.
const DRIFT_KEPT: f64 = 0.85;
const SWEEPS: usize = 300;

/// A mesh with its tree.
type Solid = (Arc<Mesh>, Arc<[tree::Node]>);

struct Body {
    mesh: Arc<Mesh>,
    tree: Arc<[tree::Node]>,
    transform: Transform,
    bounds: Bounds,
    /// `None` for a keep-out zone, which parts may touch.
    gap: Option<f64>,
    is_fixed: bool,
    /// Its place in the order of removal, and its way out.
    exit: (usize, Option<Vec3>),
    /// The sideways push of the shaking, which changes slowly.
    drift: Vec3,
}

impl Body {
    fn new((mesh, tree): Solid, transform: Transform, gap: Option<f64>, is_fixed: bool) -> Self {
        let bounds = mesh.bounds_at(&transform);
        Self { mesh, tree, transform, bounds, gap, is_fixed, exit: (0, None), drift: Vec3::ZERO }
    }

    fn centre(&self) -> Vec3 {
        self.transform.point(self.mesh.bounds().middle())
    }

    fn face(&self, index: u32) -> parting::Face {
        self.transform.face(self.mesh.face(index))
    }
}

fn solid(mesh: Arc<Mesh>) -> Solid {
    let tree = tree::build(&mesh).into();
    (mesh, tree)
}

pub(crate) struct Compaction<'a> {
    job: &'a Job,
    build: Build,
    /// The placements, then the keep-out zones.
    bodies: Vec<Body>,
    fences: Vec<SeparatingPlanes>,
    /// The open axis.
    axis: usize,
    slack: f64,
    random: Rng,
    pub work: u64,
}

impl<'a> Compaction<'a> {
    /// The first `pinned` placements stay. `removal` takes the build apart, where it has to.
    pub fn new(
        job: &'a Job,
        catalog: &Catalog,
        build: Build,
        pinned: usize,
        removal: &[Removal],
        seed: u64,
    ) -> Self {
        let kinds: BTreeMap<usize, ()> =
            build.placements.iter().map(|copy| (catalog.kind_of[copy.part], ())).collect();
        let of_kind = |(&kind, ()): (&usize, &())| {
            let mesh = &catalog.kinds[kind].mesh;
            let boxed =
                catalog.kinds[kind].is_cage.then(|| Mesh::from_boxes(&[mesh.bounds()]).ok());
            (kind, solid(boxed.flatten().map_or(mesh.clone(), Arc::new)))
        };
        let solids: BTreeMap<usize, Solid> = kinds.par_iter().map(of_kind).collect();
        let body = |(index, copy): (usize, &crate::Placement)| {
            let (solid, gap) =
                (solids[&catalog.kind_of[copy.part]].clone(), job.gap_of(&job.parts[copy.part]));
            Body::new(solid, copy.transform, Some(gap), index < pinned)
        };
        let mut bodies: Vec<Body> = build.placements.iter().enumerate().map(body).collect();
        for (turn, step) in removal.iter().enumerate() {
            let exit = (turn, step.direction.map(|side| side.direction()));
            step.placements.iter().for_each(|&index| bodies[index].exit = exit);
        }
        let far =
            bodies.iter().fold(Vec3::ZERO, |far, body| far.max(body.bounds.high())).max_element();
        let far = Vec3::from(job.volume.size()).min(Vec3::splat(1e3 * far)) + 1.;
        for zone in &job.volume.keep_out {
            let zone = Bounds {
                min: zone.low().max(Vec3::NEG_ONE).into(),
                max: zone.high().min(far).into(),
            };
            let zone = Mesh::from_boxes(&[zone]).map(|mesh| solid(Arc::new(mesh)));
            bodies.extend(zone.map(|zone| Body::new(zone, Transform::IDENTITY, None, true)));
        }
        let work = solids.values().map(|solid| 150 * solid.1.len() as u64).sum();
        let (axis, random) = (if job.mode == Mode::Stack { 2 } else { 0 }, Rng::with_seed(seed));
        Self { job, build, bodies, fences: Vec::new(), axis, slack: catalog.slack, random, work }
    }

    pub fn build(&self) -> Build {
        let mut build = self.build.clone();
        build
            .placements
            .iter_mut()
            .zip(&self.bodies)
            .for_each(|(copy, body)| copy.transform = body.transform);
        build
    }

    pub fn height(&self) -> f64 {
        self.bodies[..self.build.placements.len()]
            .iter()
            .map(|body| body.bounds.max[self.axis])
            .fold(0., f64::max)
    }

    /// Moves each part by at most `stride` mm along each axis. Nothing moves if the run is stopped.
    pub fn step(&mut self, stride: f64, is_running: impl Fn() -> bool + Sync) {
        let reach = Reach { travel: 2. * stride, cushion: stride * CUSHION };
        self.find_fences(reach);
        let renew =
            |fence: &mut SeparatingPlanes| is_running().then(|| fence.renew(&self.bodies, reach));
        let Some(work) = self.fences.par_iter_mut().with_max_len(8).map(renew).sum::<Option<u64>>()
        else {
            return;
        };
        self.work += work;

        let (height, up, lid) = (self.height(), Vec3::AXES[self.axis], self.bodies.len());
        let mut links = Vec::new();
        for SeparatingPlanes { bodies: [a, b], gap, planes, .. } in &self.fences {
            let link =
                |plane: &planes::Plane| Link::new(*a, *b, plane.normal, gap - plane.clearance);
            links.extend(planes.iter().map(|plane| Link { force: plane.force, ..link(plane) }));
        }
        // What already falls short by rounding may stay so, but get no worse.
        let musts: Vec<Link> =
            links.iter().map(|link| Link { need: link.need.min(0.), ..*link }).collect();
        links.iter_mut().for_each(|link| link.need += reach.cushion);
        let movers = || self.bodies.iter().enumerate().filter(|(_, body)| !body.is_fixed);
        let below_lid = |(index, body): (usize, &Body)| {
            Link::new(index, lid, up, body.bounds.max[self.axis] - height)
        };
        links.extend(movers().map(below_lid).filter(|link| link.need > -reach.travel));
        let rim: Vec<(usize, Vec3)> = movers()
            .flat_map(|(index, body)| self.near_rim(body, stride).map(move |point| (index, point)))
            .collect();
        let inside_rim = |&(index, point): &(usize, Vec3)| {
            Link::new(
                index,
                lid + 1,
                point.normalize_or_zero(),
                point.length() - self.radius() + reach.cushion,
            )
        };
        links.extend(rim.iter().map(inside_rim));

        let mut leeway: Vec<Leeway> =
            self.bodies.iter().map(|body| self.leeway(body, stride, height)).collect();
        leeway.extend([[-up * stride, Vec3::ZERO], [Vec3::ZERO; 2]]);
        let mut wanted = self.pushes(stride);
        wanted.extend([-up * stride * LID * lid as f64, Vec3::ZERO]);
        let limits = (SWEEPS, reach.cushion * 0.01);
        let mut moves = solve(&wanted, &leeway, &mut links, limits, &mut self.work);
        let planes = self.fences.iter_mut().flat_map(|fence| &mut fence.planes);
        planes.zip(&links).for_each(|(plane, link)| plane.force = link.force);
        self.hold_back(&mut moves, &musts, &rim);
        for (body, step) in self.bodies.iter_mut().zip(moves) {
            body.transform.shift += step;
            body.bounds = body.bounds.moved(step);
        }
    }

    /// Gravity, and the shaking.
    fn pushes(&mut self, stride: f64) -> Vec<Vec3> {
        let up = Vec3::AXES[self.axis];
        let push = |body: &mut Body| {
            let kick = Vec3::from([(); 3].map(|()| self.random.f64() * 2. - 1.));
            body.drift = body.drift * DRIFT_KEPT + kick * (1. - DRIFT_KEPT * DRIFT_KEPT).sqrt();
            (body.drift - up * GRAVITY) * stride
        };
        self.bodies.iter_mut().map(push).collect()
    }

    fn leeway(&self, body: &Body, stride: f64, height: f64) -> Leeway {
        let mut room = self.job.room();
        room.max[self.axis] = height;
        let mut most = Vec3::splat(if body.is_fixed { 0. } else { stride });
        if self.job.mode != Mode::Stack {
            most.z = 0.;
        }
        let (down, up) = (room.low() - body.bounds.low(), room.high() - body.bounds.high());
        [down.clamp(-most, Vec3::ZERO), up.clamp(Vec3::ZERO, most)]
    }

    fn radius(&self) -> f64 {
        self.job.volume.size()[0] / 2. - self.job.margin
    }

    /// The corners that a step could take over the rim of a round bed, from its middle.
    fn near_rim(&self, body: &Body, stride: f64) -> impl Iterator<Item = Vec3> {
        let middle = Vec3::splat(self.job.volume.size()[0] / 2.);
        let near = self.radius() - 2. * stride;
        let corner = (body.bounds.low() - middle).abs().max((body.bounds.high() - middle).abs());
        let is_near =
            matches!(self.job.volume.bed, Bed::Round { .. }) && corner.truncate().length() > near;
        let points = body.mesh.points().take(if is_near { usize::MAX } else { 0 });
        let points = points.map(move |point| (body.transform.point(point) - middle).with_z(0.));
        points.filter(move |point| point.length() > near)
    }

    /// Shortens the moves of the parts that the solver left too close, down to none if need be.
    fn hold_back(&mut self, moves: &mut [Vec3], musts: &[Link], rim: &[(usize, Vec3)]) {
        let mut halvings = vec![0; moves.len()];
        let mut is_clean = false;
        while !std::mem::replace(&mut is_clean, true) {
            let mut shorten = |body: usize, moves: &mut [Vec3]| {
                halvings[body] += 1;
                moves[body] *= if halvings[body] > 6 { 0. } else { 0.6 };
                is_clean = false;
            };
            for link in musts {
                if link.shortfall(moves) > self.slack * 1e-4 {
                    [link.a, link.b].into_iter().for_each(|body| shorten(body as usize, moves));
                }
            }
            for &(body, point) in rim {
                if (point + moves[body].with_z(0.)).length() > self.radius().max(point.length()) {
                    shorten(body, moves);
                }
            }
            self.work += 4 * musts.len() as u64;
        }
    }

    /// The pairs that are near each other or near a way out, with their planes of the last step.
    fn find_fences(&mut self, reach: Reach) {
        let key = |fence: &SeparatingPlanes| (fence.bodies, fence.pull.is_some());
        let mut known: BTreeMap<_, _> =
            self.fences.drain(..).map(|fence| (key(&fence), fence.planes)).collect();
        let margin = reach.travel + reach.cushion;
        for (second, b) in self.bodies.iter().enumerate() {
            for (first, a) in self.bodies[..second].iter().enumerate() {
                let apart = a.bounds.separation(&b.bounds);
                let gap = a.gap.zip(b.gap).map_or(0., |(a, b)| a.max(b));
                if (a.is_fixed && b.is_fixed)
                    || apart.cmpge(Vec3::splat(gap + margin)).bitmask().count_ones() > 1
                {
                    continue;
                }
                if apart.max_element() < gap + margin {
                    self.fences.push(SeparatingPlanes {
                        bodies: [first, second],
                        pull: None,
                        gap,
                        planes: Vec::new(),
                    });
                }
                let bodies = if a.exit.0 < b.exit.0 { [first, second] } else { [second, first] };
                let [leaving, staying] = bodies.map(|body| &self.bodies[body]);
                let Some(pull) = leaving.exit.1.filter(|_| a.exit.0 != b.exit.0 && b.gap.is_some())
                else {
                    continue;
                };
                let (low, high) = (leaving.bounds.low(), leaving.bounds.high());
                let way = Bounds {
                    min: low.min(low + pull * 1e15).into(),
                    max: high.max(high + pull * 1e15).into(),
                };
                if way.separation(&staying.bounds).max_element() < margin {
                    self.fences.push(SeparatingPlanes {
                        bodies,
                        pull: Some(pull),
                        gap: 0.,
                        planes: Vec::new(),
                    });
                }
            }
        }
        self.fences
            .iter_mut()
            .for_each(|fence| fence.planes = known.remove(&key(fence)).unwrap_or_default());
        self.work += 3 * self.bodies.len().pow(2) as u64;
    }
}
