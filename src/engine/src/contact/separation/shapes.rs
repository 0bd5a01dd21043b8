//! A build's parts as convex pieces, in every allowed orientation: exactly where they have few
//! faces, and otherwise as hulls that hold them. Keep-out zones are shapes too.

use super::convex;
use super::cover::{self, Directions};
use super::escape::Escape;
use super::exact::Tables;
use super::hulls::HullSet;
use super::outlines::PolygonSet;
use super::pose::Pose;
use super::rim::Rim;
use super::table::FAR;
use crate::contact::zone_meshes;
use crate::geometry::planar::convex_outline;
use crate::geometry::shadow::{Fidelity, Polygon, convex_cover};
use crate::geometry::{Bounds, Mat3, Mesh, Transform, Vec2, Vec3};
use crate::model::{Container, OrientationRule, Placement};
use crate::problem::Problem;
use crate::tuning::SeparationTuning;
use parry3d_f64::glamx::{Mat3A, Vec3A};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// About what it takes to cut a shape into pieces, and to cover it with hulls.
const CUTTING_WORK: u64 = 1_000_000;
const COVERING_WORK: u64 = 20_000_000;

pub(super) struct Shape {
    mesh: Arc<Mesh>,
    /// The problem's kind, and the gap. A keep-out zone has neither.
    owner: Option<(usize, f64)>,
    /// From the mesh's axes to the build's.
    rotations: Vec<Mat3>,
    /// The point of the mesh whose place is the part's position.
    centre: Vec3,
    pub poses: Range<usize>,
    /// The number of poses if they are small steps of rotation about Z, and otherwise zero.
    pub angles: usize,
    /// The side of a cube or a square that is as large.
    pub size: f32,
}

/// A pose at a position.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Item {
    pub pose: usize,
    pub at: Vec3,
}

/// Two poses, and the offset of the moving one from the fixed one.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub fixed: usize,
    pub moving: usize,
    pub offset: Vec3A,
}

enum Model {
    Exact(Tables),
    Hulls(Vec<HullSet>, Box<Directions>),
    Outlined(Vec<PolygonSet>),
}

pub(crate) struct Shapes {
    shapes: Vec<Shape>,
    pub(super) poses: Vec<Pose>,
    pub(super) room: Bounds,
    /// Several builds lie side by side, each this far from the one before.
    pub(super) pitch: Vec3,
    /// The open axis.
    pub(super) axis: usize,
    is_flat: bool,
    pub(super) slack: f64,
    pub(super) tuning: SeparationTuning,
    model: Model,
    /// Its pose is the last.
    rim: Option<Rim>,
}

impl Shapes {
    /// The most copies like these on which this search still gains.
    pub fn most_copies(problem: &Problem, copies: &[Placement]) -> usize {
        let tuning = &problem.tuning.separation;
        let is_simple = |copy: &Placement| convex::may_cut(&problem.kind(copy.part).mesh, tuning);
        let is_quick = problem.job.mode().is_flat() || copies.iter().all(is_simple);
        if is_quick { tuning.most_copies } else { tuning.most_covered_copies }
    }

    /// For builds that have these copies among them. Adds to `work`. `None` if the run is stopped.
    pub fn new(
        problem: &Problem,
        container: &Container,
        copies: &[Placement],
        work: &mut u64,
        is_running: impl Fn() -> bool + Sync,
    ) -> Option<Self> {
        let is_flat = problem.job.mode().is_flat();
        let mut shapes = shapes_of(problem, copies);
        let zones = zone_meshes(container, 1e3 * problem.job.reach_of(copies));
        let zone = |mesh| Shape::new(Arc::new(mesh), None, vec![Mat3::IDENTITY], is_flat);
        shapes.extend(zones.into_iter().map(zone));
        let least_gap = shapes.iter().filter_map(Shape::gap).fold(f64::MAX, f64::min);
        let widest_gap = shapes.iter().filter_map(Shape::gap).fold(0., f64::max);
        let room = container.room.extent() + 2. * problem.tolerance;
        let mut poses = Vec::new();
        for (index, shape) in shapes.iter_mut().enumerate() {
            let start = poses.len();
            let all = shape.rotations.iter().map(|it| shape.pose(index, *it, least_gap, is_flat));
            let fits =
                |pose: &Pose| shape.owner.is_none() || pose.bounds.extent().cmple(room).all();
            poses.extend(all.filter(fits));
            shape.poses = start..poses.len();
            if is_flat && shape.poses.len() > 8 {
                shape.angles = shape.poses.len();
            }
        }
        let typical = typical_room(problem, &shapes, copies);
        let tuning = &problem.tuning.separation;
        let maker = ModelMaker { shapes: &shapes, poses: &poses, tuning, is_running: &is_running };
        let model = match maker.exact_tables(is_flat) {
            Some(tables) => Model::Exact(tables),
            None if is_flat => maker.outlines(typical.into())?,
            None => maker.hull_sets(typical * tuning.hull_price)?,
        };
        *work += shapes.len() as u64
            * if matches!(model, Model::Exact(_)) { CUTTING_WORK } else { COVERING_WORK };
        let outlines = poses.iter().map(|pose| {
            let shape = &shapes[pose.shape];
            shape.mesh.points().map(|point| (pose.placed * (point - shape.centre)).truncate())
        });
        let rim = container.rim.map(|circle| Rim::new(circle, outlines, problem.slack));
        poses.extend(container.rim.map(|rim| rim_pose(1.4 * rim.radius as f32)));
        Some(Self {
            shapes,
            poses,
            room: container.room,
            pitch: Vec3::Y * 1.5 * (problem.job.machine.volume.size()[1] + 2. * widest_gap + 2.),
            axis: problem.job.mode().open_axis(),
            is_flat,
            slack: problem.slack,
            tuning: problem.tuning.separation.clone(),
            model,
            rim,
        })
    }

    pub fn is_exact(&self) -> bool {
        matches!(self.model, Model::Exact(_))
    }

    pub(super) fn of_pose(&self, pose: usize) -> &Shape {
        &self.shapes[self.poses[pose].shape]
    }

    /// The rim of a round bed, and the keep-out zones.
    pub(super) fn obstacles(&self, build: usize) -> impl Iterator<Item = Item> {
        let zones = self.shapes.iter().filter(|shape| shape.owner.is_none());
        let zones = zones.map(|zone| Item { pose: zone.poses.start, at: zone.centre });
        let rim =
            self.rim.as_ref().map(|rim| Item { pose: self.poses.len() - 1, at: rim.centre() });
        rim.into_iter()
            .chain(zones)
            .map(move |item| Item { at: item.at + self.origin(build), ..item })
    }

    pub(super) fn roof(&self) -> f64 {
        self.room.max[self.axis]
    }

    pub(super) fn origin(&self, build: usize) -> Vec3 {
        self.pitch * build as f64
    }

    pub(super) fn build_at(&self, at: Vec3) -> usize {
        ((at.y - self.room.middle().y) / self.pitch.y + 0.5) as usize
    }

    pub(super) fn locate(&self, problem: &Problem, copy: &Placement, build: usize) -> Option<Item> {
        let owner = Some(owner(problem, copy));
        let mut own = self.shapes.iter().filter(|shape| shape.owner == owner);
        own.find_map(|shape| {
            let pose =
                shape.poses.clone().find(|&it| is_same_rotation(&self.poses[it].placed, copy))?;
            Some(Item { pose, at: copy.transform.point(shape.centre) + self.origin(build) })
        })
    }

    pub(super) fn transform(&self, item: &Item) -> Transform {
        let rotation = self.poses[item.pose].placed;
        let at = item.at - self.origin(self.build_at(item.at));
        Transform { rotation, shift: at - rotation * self.of_pose(item.pose).centre }
    }

    /// The least and the greatest position in the first build under a `ceiling`, if there are any.
    pub(super) fn range(&self, pose: usize, ceiling: f64) -> Option<[Vec3; 2]> {
        let bounds = &self.poses[pose].bounds;
        let mut end = self.room.high();
        end[self.axis] = ceiling;
        let low = self.room.low() - bounds.low();
        let mut high = end - bounds.high();
        if self.is_flat {
            high.z = high.z.min(low.z);
        }
        low.cmple(high + self.slack).all().then_some([low, high.max(low)])
    }

    /// Calls `found` with the depth of each pair of pieces that is less than `skin` apart, and with
    /// `FACES` also with their escape. Returns the work.
    #[inline(always)]
    pub(super) fn depths<const FACES: bool>(
        &self,
        pair: Pair,
        skin: f32,
        mut found: impl FnMut(f32, Escape),
    ) -> u64 {
        if let Some(rim) = self.rim.as_ref().filter(|_| pair.fixed + 1 == self.poses.len()) {
            return rim.depth(pair.moving, pair.offset, skin, found);
        }
        let Pair { fixed, moving, offset } = pair;
        let pose = &self.poses[fixed];
        match &self.model {
            Model::Exact(tables) => tables.get(&self.poses, fixed, moving).depths::<FACES>(
                pose.inverse_rotation * offset,
                skin,
                #[inline(always)]
                |depth, escape| {
                    found(depth, Escape { normal: pose.rotation * escape.normal, ..escape })
                },
            ),
            Model::Outlined(outlines) => {
                let gap = pose.gap_to(&self.poses[moving]) as f32;
                outlines[fixed].depths::<FACES>(&outlines[moving], offset, gap, skin, found)
            }
            Model::Hulls(sets, directions) => {
                let gap = pose.gap_to(&self.poses[moving]);
                sets[fixed].depths::<FACES>(&sets[moving], offset, gap, skin, directions, found)
            }
        }
    }

    /// Whether the hulls show the fixed part in the way of a pull. Exact shapes leave that to the verifier.
    pub(super) fn blocks(&self, pair: Pair, pull: Vec3A) -> bool {
        let Model::Hulls(sets, directions) = &self.model else { return false };
        let touching = 3. * self.slack as f32;
        sets[pair.fixed].blocks(&sets[pair.moving], pair.offset, pull, touching, directions)
    }
}

fn owner(problem: &Problem, copy: &Placement) -> (usize, f64) {
    (problem.kind_of[copy.part], problem.job.gap_of(&problem.job.parts[copy.part]))
}

fn is_same_rotation(rotation: &Mat3, copy: &Placement) -> bool {
    rotation.abs_diff_eq(copy.transform.rotation, 1e-7)
}

/// One for each kind and gap, and one for each further rotation that a pin has.
fn shapes_of(problem: &Problem, copies: &[Placement]) -> Vec<Shape> {
    let mut by_part: Vec<&Placement> = copies.iter().collect();
    by_part.sort_by_key(|copy| copy.part);
    let mut shapes: Vec<Shape> = Vec::new();
    for copy in by_part {
        let owner = Some(owner(problem, copy));
        let has_it =
            |rotations: &[Mat3]| rotations.iter().any(|rotation| is_same_rotation(rotation, copy));
        if !shapes.iter().any(|shape| shape.owner == owner && has_it(&shape.rotations)) {
            let mesh = problem.kind(copy.part).mesh.clone();
            let rotations = Some(rotations_of(problem, copy.part)).filter(|it| has_it(it));
            let rotations = rotations.unwrap_or_else(|| vec![copy.transform.rotation]);
            shapes.push(Shape::new(mesh, owner, rotations, problem.job.mode().is_flat()));
        }
    }
    shapes
}

/// In one layer, a part that may take any angle gets many more than the grid can afford.
fn rotations_of(problem: &Problem, part: usize) -> Vec<Mat3> {
    let job = problem.job;
    let known = &problem.kind(part).rotations;
    if !job.mode().is_flat() || !OrientationRule::of(job, &job.parts[part]).is_free() {
        return known.clone();
    }
    let count = problem.tuning.separation.angles;
    let spin =
        |step: usize| Transform::rotation([0., 0., 360. * step as f64 / count as f64]).rotation;
    let mut rotations: Vec<Mat3> = (0..count).map(|step| spin(step) * known[0]).collect();
    for rotation in known {
        if !rotations.iter().any(|other| other.abs_diff_eq(*rotation, 1e-9)) {
            rotations.push(*rotation);
        }
    }
    rotations
}

impl Shape {
    fn new(
        mesh: Arc<Mesh>,
        owner: Option<(usize, f64)>,
        rotations: Vec<Mat3>,
        is_flat: bool,
    ) -> Self {
        let gap = owner.map_or(0., |(_, gap)| gap);
        let bulk = mesh.volume() + mesh.area() * gap / 2.;
        let thickness = mesh.bounds_at(&Transform::turned(rotations[0])).size()[2] + gap;
        let size = if is_flat { (bulk / thickness).sqrt() } else { bulk.cbrt() };
        let size = size.max(mesh.bounds().extent().length() / 50.) as f32;
        let centre = mesh.bounds().middle();
        Self { mesh, owner, rotations, centre, poses: 0..0, angles: 0, size }
    }

    pub fn is_next_angle(&self, pose: usize, other: usize) -> bool {
        self.angles > 0 && [1, self.angles - 1].contains(&pose.abs_diff(other))
    }

    fn gap(&self) -> Option<f64> {
        self.owner.map(|(_, gap)| gap)
    }

    fn centred(&self, rotation: Mat3) -> Transform {
        Transform { rotation, shift: -(rotation * self.centre) }
    }

    fn pose(&self, shape: usize, placed: Mat3, least_gap: f64, is_flat: bool) -> Pose {
        let bounds = self.mesh.bounds_at(&self.centred(placed));
        let rotation = placed * self.rotations[0].inverse();
        let share = self.gap().map_or(0., |gap| gap - least_gap / 2.);
        let mut padded_box =
            [bounds.low() - share, bounds.high() + share].map(|end| end.as_vec3a());
        if is_flat {
            padded_box[0].z = -FAR;
            padded_box[1].z = FAR;
        }
        let inverse_rotation = rotation.transpose().as_mat3().into();
        Pose { shape, gap: self.gap(), placed, rotation, inverse_rotation, bounds, padded_box }
    }
}

/// The pose that stands for the rim of a round bed. Its box meets every other in its build.
fn rim_pose(radius: f32) -> Pose {
    let corner = Vec3A::new(radius, radius, FAR);
    Pose {
        shape: 0,
        gap: None,
        placed: Mat3::IDENTITY,
        rotation: Mat3::IDENTITY,
        inverse_rotation: Mat3A::IDENTITY,
        bounds: Bounds::of([Vec3::ZERO]),
        padded_box: [-corner, corner],
    }
}

/// The volume, or the area, of a typical part.
fn typical_room(problem: &Problem, shapes: &[Shape], copies: &[Placement]) -> f32 {
    let power = if problem.job.mode().is_flat() { 2 } else { 3 };
    let shape_of =
        |copy: &Placement| shapes.iter().find(|shape| shape.owner == Some(owner(problem, copy)));
    let rooms: Vec<f32> =
        copies.iter().filter_map(shape_of).map(|shape| shape.size.powi(power)).collect();
    rooms.iter().map(|room| room * room).sum::<f32>() / rooms.iter().sum::<f32>()
}

/// Makes each kind of [`Model`]. It gives `None` once the run is stopped.
struct ModelMaker<'a> {
    shapes: &'a [Shape],
    poses: &'a [Pose],
    tuning: &'a SeparationTuning,
    is_running: &'a (dyn Fn() -> bool + Sync),
}

impl ModelMaker<'_> {
    /// Also `None` if the shapes are not a few convex pieces each.
    fn exact_tables(&self, is_flat: bool) -> Option<Tables> {
        let Self { shapes, poses, tuning, is_running } = *self;
        if !shapes.iter().all(|shape| convex::may_cut(&shape.mesh, tuning)) {
            return None;
        }
        let cut = |shape: &Shape| {
            convex::pieces(&shape.mesh, &shape.rotations[0], tuning).filter(|_| is_running())
        };
        Tables::new(shapes.par_iter().map(cut).collect::<Option<_>>()?, poses, is_flat, tuning)
    }

    /// One for each pose, from what `make` gives for a shape and its poses.
    fn for_poses<T: Send>(
        &self,
        make: impl Fn(&Shape, &[Pose]) -> Vec<T> + Sync,
    ) -> Option<Vec<T>> {
        let of_shape =
            |it: &Shape| (self.is_running)().then(|| make(it, &self.poses[it.poses.clone()]));
        let made: Option<Vec<_>> = self.shapes.par_iter().with_max_len(1).map(of_shape).collect();
        Some(made?.into_iter().flatten().collect())
    }

    fn outlines(&self, typical: f64) -> Option<Model> {
        let Self { shapes, tuning, .. } = *self;
        let smallest = shapes.iter().map(|shape| f64::from(shape.size)).fold(f64::MAX, f64::min);
        let fidelity = Fidelity {
            price: typical * tuning.polygon_price,
            tolerance: typical.sqrt() * tuning.polygon_tolerance,
            least_hole: smallest * smallest,
        };
        let of_shape = |shape: &Shape, poses: &[Pose]| {
            // One shadow serves all the poses that have the same side up or down.
            let mut shadows: Vec<(Mat3, Vec<Polygon>)> = Vec::new();
            let outline = |pose: &Pose| {
                let is_alike =
                    |known: &(Mat3, _)| known.0.row(2).dot(pose.placed.row(2)).abs() > 1. - 1e-12;
                let index = shadows.iter().position(is_alike).unwrap_or_else(|| {
                    let cover = convex_cover(&shape.mesh, &shape.centred(pose.placed), fidelity);
                    shadows.push((pose.placed, cover));
                    shadows.len() - 1
                });
                let (source, polygons) = &shadows[index];
                let between = pose.placed * source.transpose();
                let rotated = |corner: &Vec2| (between * corner.extend(0.)).truncate();
                PolygonSet::new(polygons.iter().map(|it| convex_outline(it.iter().map(rotated))))
            };
            poses.iter().map(outline).collect()
        };
        self.for_poses(of_shape).map(Model::Outlined)
    }

    fn hull_sets(&self, price: f32) -> Option<Model> {
        let directions = Directions::new();
        let of_shape = |shape: &Shape, poses: &[Pose]| {
            let margin = shape.gap().unwrap_or(0.) as f32 / 2.;
            let pose = shape.centred(shape.rotations[0]);
            let hulls = cover::hulls(&shape.mesh, &pose, &directions, margin, price, self.tuning);
            poses.iter().map(|pose| HullSet::new(&hulls, &pose.rotation, &directions)).collect()
        };
        Some(Model::Hulls(self.for_poses(of_shape)?, Box::new(directions)))
    }
}
