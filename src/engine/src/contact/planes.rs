//! The few planes that keep two meshes apart during one step.
//!
//! Invariant: for every pair of triangles that a step could bring too close, some plane has
//! at least its `clearance` between them. Keeping the planes therefore keeps the gap.

use super::body::Body;
use super::parting::{self, Parting};
use super::tree::Node;
use crate::geometry::Vec3;
use parry3d_f64::glamx::{Mat3A, Vec3A};

/// A plane is idle if it is too far away to stop any step. A pair with this many planes gets no
/// more idle ones.
const MOST_IDLE_PLANES: usize = 24;

#[derive(Clone, Copy)]
pub(super) struct Plane {
    pub normal: Vec3,
    pub clearance: f64,
    /// A pair of triangles may rely on this plane if it has at least this clearance along it.
    accepts: f64,
    /// The triangles that gave it, and the force on it. The next step starts from both.
    faces: [u32; 2],
    pub force: f64,
}

pub(super) struct SeparatingPlanes {
    pub bodies: [usize; 2],
    /// With a pull, the planes keep the first body's way out clear instead of the gap.
    pub parting: Parting,
    pub gap: f64,
    pub planes: Vec<Plane>,
}

/// The sizes of one step, in mm.
#[derive(Clone, Copy)]
pub(super) struct StepLimits {
    /// How far one body can move against the other along each axis.
    pub travel: f64,
    /// What is aimed for beyond the gap, so that an inexact step still keeps it.
    pub cushion: f64,
}

/// A node in the build's axes, relative to the first body.
#[derive(Clone, Copy)]
struct Placed {
    middle: Vec3A,
    half: Vec3A,
    node: u32,
}

struct Frame<'a> {
    nodes: &'a [Node],
    rotation: Mat3A,
    spread: Mat3A,
    shift: Vec3A,
}

impl<'a> Frame<'a> {
    fn new(body: &'a Body, origin: Vec3) -> Self {
        let rotation = Mat3A::from(body.seen_as().rotation.as_mat3());
        let shift = (body.centre() - origin).as_vec3a();
        Self { nodes: &body.tree, rotation, spread: rotation.abs(), shift }
    }

    #[inline]
    fn place(&self, node: u32) -> Placed {
        let Node { middle, half, .. } = self.nodes[node as usize];
        let middle = Vec3A::from(middle);
        let half = Vec3A::from(half);
        Placed { middle: self.rotation * middle + self.shift, half: self.spread * half, node }
    }
}

impl SeparatingPlanes {
    pub fn new(bodies: [usize; 2], parting: Parting, gap: f64) -> Self {
        Self { bodies, parting, gap, planes: Vec::new() }
    }

    pub fn pull(&self) -> Option<Vec3> {
        if let Parting::Pulled(pull) = self.parting { Some(pull) } else { None }
    }

    /// For each of the two bodies, the torque of the planes' forces about its centre.
    pub fn torques(&self, bodies: &[Body]) -> [Vec3; 2] {
        let [a, b] = self.bodies.map(|body| &bodies[body]);
        let mut torques = [Vec3::ZERO; 2];
        for plane in self.planes.iter().filter(|plane| plane.force > 0.) {
            let touch = parting::shortest_link(&a.face(plane.faces[0]), &b.face(plane.faces[1]));
            let force = plane.normal * plane.force;
            if touch.link.is_finite() {
                torques[0] -= (touch.from - a.centre()).cross(force);
                torques[1] += (touch.from + touch.link - b.centre()).cross(force);
            }
        }
        torques
    }

    /// Builds the planes anew where the bodies now are, and returns the work.
    pub fn renew(&mut self, bodies: &[Body], limits: StepLimits) -> u64 {
        let [a, b] = self.bodies.map(|body| &bodies[body]);
        let mut work = 200;
        let mut earlier = std::mem::take(&mut self.planes);
        earlier.sort_by(|a, b| a.clearance.total_cmp(&b.clearance));
        for plane in earlier {
            work += self.add([a, b], plane.faces, plane.force, limits);
        }
        let frames = [a, b].map(|body| Frame::new(body, a.centre()));
        // Single precision may be this far off, so boxes are taken to be that much closer.
        let blur = 1e-6 * (a.bounds.extent() + b.bounds.extent()).max_element();
        let travel = (limits.travel + blur) as f32;
        let wanted = (self.gap + limits.cushion) as f32;
        let ahead = self.pull().unwrap_or_default().as_vec3a() * 1e15;
        let apart = |[a, b]: &[Placed; 2]| {
            let offset = b.middle - a.middle;
            let size = a.half + b.half;
            (offset - ahead.max(Vec3A::ZERO) - size).max(ahead.min(Vec3A::ZERO) - offset - size)
        };
        let mut quick: Vec<(Vec3A, f32)> = Vec::new();
        let mut pending = vec![[frames[0].place(0), frames[1].place(0)]];
        while let Some(pair) = pending.pop() {
            let new = self.planes[quick.len()..].iter();
            quick.extend(new.map(|plane| (plane.normal.as_vec3a(), (plane.accepts + blur) as f32)));
            work += 25 + quick.len() as u64;
            let offset = pair[1].middle - pair[0].middle;
            let size = pair[0].half + pair[1].half;
            let between = |normal: Vec3A| (normal * offset - normal.abs() * size).element_sum();
            if let Some(index) =
                quick.iter().position(|&(normal, accepts)| between(normal) >= accepts)
            {
                let plane = &mut self.planes[index];
                plane.clearance = plane.clearance.min(f64::from(between(quick[index].0)) - blur);
                continue;
            }
            let nodes = [0, 1].map(|side| frames[side].nodes[pair[side].node as usize]);
            if nodes[0].is_leaf && nodes[1].is_leaf {
                work += self.add([a, b], nodes.map(|node| node.index), 0., limits);
                continue;
            }
            let is_larger = pair[1].half.element_sum() > pair[0].half.element_sum();
            let side = usize::from(nodes[0].is_leaf || (is_larger && !nodes[1].is_leaf));
            let mut children = [pair; 2];
            children[0][side] = frames[side].place(nodes[side].index);
            children[1][side] = frames[side].place(nodes[side].index + 1);
            let between = [apart(&children[0]), apart(&children[1])];
            let distance = |apart: Vec3A| apart.max(Vec3A::ZERO).length_squared();
            // The nearer child comes off the stack first.
            let farther = usize::from(distance(between[0]) < distance(between[1]));
            for child in [farther, 1 - farther] {
                if distance(between[child] - travel) < wanted * wanted {
                    pending.push(children[child]);
                }
            }
        }
        work
    }

    /// Keeps a pair of triangles apart, with a new plane if no known one does. Returns the work.
    fn add(&mut self, bodies: [&Body; 2], faces: [u32; 2], force: f64, limits: StepLimits) -> u64 {
        let (a, b) = (&bodies[0].face(faces[0]), &bodies[1].face(faces[1]));
        let work = 40 + 8 * self.planes.len() as u64;
        for plane in &mut self.planes {
            let clearance = parting::clearance(a, b, plane.normal);
            if clearance >= plane.accepts {
                plane.clearance = plane.clearance.min(clearance);
                plane.force += force;
                return work;
            }
        }
        let normal = parting::direction(a, b, self.parting, limits.cushion * 1e-3);
        let clearance = parting::clearance(a, b, normal);
        let spare = clearance - self.gap;
        // A plane with room to spare gives some of it up, so that more triangles can share it.
        // An idle plane gives up all that a step cannot use.
        let out_of_range = spare - limits.travel * normal.abs().element_sum() - limits.cushion;
        let accepts =
            clearance - if out_of_range > 0. { out_of_range } else { (spare * 0.25).max(0.) };
        if out_of_range <= 0. || self.planes.len() < MOST_IDLE_PLANES {
            let accepts = accepts - limits.cushion * 1e-6;
            self.planes.push(Plane { normal, clearance, accepts, faces, force });
        }
        work + 300
    }
}
