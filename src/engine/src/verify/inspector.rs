//! The verifier's answers for someone who edits a build and asks many times.

use super::body::{Body, Shape};
use super::scene::Scene;
use super::{Verified, Verifier, pairs, positions, triangles};
use crate::geometry::{Face, Mesh, Transform, Vec3};
use crate::model::{Build, Fault, Faults, Job, Packing};
use parry3d_f64::query::PointQuery;
use parry3d_f64::shape::Triangle;
use rayon::prelude::*;
use std::sync::{Arc, Mutex, PoisonError};

/// Answers questions about builds on their triangles, and keeps the meshes' search trees between
/// them. A build whose placements point at no part gets an empty answer.
#[derive(Default)]
pub struct Inspector(Mutex<Vec<Arc<Shape>>>);

/// Where two copies come closest.
#[derive(Clone, Debug, PartialEq)]
pub struct Approach {
    /// Indices into the build's placements.
    pub placements: [usize; 2],
    /// Between the surfaces, in mm.
    pub distance: f64,
    /// A point on each surface.
    pub points: [[f64; 3]; 2],
}

impl Inspector {
    /// As [`crate::verify`].
    pub fn verify(&self, packing: Packing) -> Result<Verified, Faults> {
        self.verifier(&packing.job).verify(packing)
    }

    /// The faults of position that the `moved` copies take part in. The caps and coming apart
    /// concern the whole build, and are left to [`Inspector::verify`].
    pub fn conflicts(&self, job: &Job, build: &Build, moved: &[usize]) -> Vec<Fault> {
        let verifier = self.verifier(job);
        let Some(scene) = scene(&verifier, job, build) else { return Vec::new() };
        let mut faults = positions::faults(&scene);
        faults.retain(|fault| fault.placements.iter().any(|copy| moved.contains(copy)));
        let mut near = pairs::neighbours(&scene);
        near.retain(|pair| pair.iter().any(|copy| moved.contains(copy)));
        faults.extend(pairs::faults(&scene, near));
        faults
    }

    /// The `count` pairs of copies whose surfaces are closest, the closest first.
    pub fn closest(&self, job: &Job, build: &Build, count: usize) -> Vec<Approach> {
        const BATCH: usize = 32;
        let verifier = self.verifier(job);
        let Some(Scene { bodies, .. }) = scene(&verifier, job, build) else { return Vec::new() };
        let apart = |&[a, b]: &[usize; 2]| {
            bodies[a].bounds.separation(&bodies[b].bounds).max(Vec3::ZERO).length()
        };
        let mut found: Vec<Approach> = Vec::new();
        // Each round takes the pairs whose boxes are farther apart, so that no list holds all pairs.
        let mut shell = [0., job.gap.max(job.smallest_diagonal() / 10.)];
        let mut unseen = bodies.len() * bodies.len().saturating_sub(1) / 2;
        let limit = |found: &[Approach]| match count.checked_sub(1) {
            Some(last) => found.get(last).map_or(f64::INFINITY, |pair| pair.distance),
            None => 0.,
        };
        while unseen > 0 && shell[0] < limit(&found) {
            let all = (0..bodies.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
            let pairs: Vec<_> =
                all.filter(|pair| (shell[0]..shell[1]).contains(&apart(pair))).collect();
            for batch in pairs.chunks(BATCH) {
                let limit = limit(&found);
                found.par_extend(batch.par_iter().filter_map(|&it| approach(&bodies, it, limit)));
                found.sort_by(|a, b| a.distance.total_cmp(&b.distance));
                found.truncate(count);
            }
            (unseen, shell) = (unseen - pairs.len(), [shell[1], shell[1] * 4.]);
        }
        found
    }

    /// After how many times `direction` a ray from `origin` first meets the moved mesh.
    pub fn first_hit(
        mesh: &Mesh,
        at: &Transform,
        origin: [f64; 3],
        direction: [f64; 3],
    ) -> Option<f64> {
        let back = at.inverse();
        let (from, way) = (back.point(origin.into()), back.rotation * Vec3::from(direction));
        mesh.faces().filter_map(|face| triangles::crossing(from, way, &face)).reduce(f64::min)
    }

    fn verifier(&self, job: &Job) -> Verifier {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let verifier =
            Verifier { shapes: std::mem::take(&mut known), ..Verifier::default() }.for_job(job);
        known.clone_from(&verifier.shapes);
        verifier
    }
}

fn scene<'a>(verifier: &'a Verifier, job: &'a Job, build: &'a Build) -> Option<Scene<'a>> {
    let is_valid = job.first_invalid(&build.placements).is_none() && job.check_numbers().is_ok();
    is_valid.then(|| verifier.scene(job, &build.placements))
}

fn approach(bodies: &[Body], placements: [usize; 2], limit: f64) -> Option<Approach> {
    let [a, b] = placements.map(|index| &bodies[index]);
    // Any two corners bound the distance, which keeps the first search narrow.
    let corner = |body: &Body| body.transform.point(body.shape.mesh.point(0));
    let (distance, faces) = a.nearest(b, limit.min(corner(a).distance(corner(b)) * 1.01 + 1e-9))?;
    Some(Approach { placements, distance, points: nearest_points(faces) })
}

/// One of the two points lies on an edge, and along an edge the distance is convex.
fn nearest_points(faces: [Face; 2]) -> [[f64; 3]; 2] {
    let on_edge = |(side, edge): (usize, usize)| {
        let (own, [a, b, c]) = (faces[side], faces[1 - side]);
        let pair = |share: f64| {
            let point = own[edge].lerp(own[(edge + 1) % 3], share);
            let foot = Triangle::new(a, b, c).project_local_point(point, true).point;
            if side == 0 { [point, foot] } else { [foot, point] }
        };
        let [low, high] = (0..60).fold([0., 1.], |[low, high], _| {
            let [left, right] = [(2. * low + high) / 3., (low + 2. * high) / 3.];
            if span(&pair(left)) < span(&pair(right)) { [low, right] } else { [left, high] }
        });
        pair((low + high) / 2.)
    };
    let pairs = (0..6).map(|index| on_edge((index / 3, index % 3)));
    let best =
        pairs.filter(|pair| span(pair).is_finite()).min_by(|a, b| span(a).total_cmp(&span(b)));
    best.unwrap_or(faces.map(|face| face[0])).map(Into::into)
}

fn span([a, b]: &[Vec3; 2]) -> f64 {
    a.distance(*b)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Mode, Part, Placement, Volume, samples};
    use proptest::prelude::*;

    fn scattered() -> impl Strategy<Value = (Job, Build)> {
        let pose = ([0.0..360f64, 0.0..360., 0.0..360.], [0.0..50f64, 0.0..50., 0.0..30.]);
        (prop::collection::vec(pose, 2..9), any::<bool>()).prop_map(|(poses, plate)| {
            let part = Part::new("block", samples::cuboid([12., 7., 3.])).times(poses.len());
            let mut job = Job::new(vec![part], Volume::cuboid(50., 50., 50.));
            job.allow_interlock = true;
            job.machine.process =
                crate::Process::new(if plate { Mode::Plate } else { Mode::Stack });
            let place = |(rotation, shift)| {
                Placement::new(
                    0,
                    Transform::rotation(rotation).then(&Transform::translation(shift)),
                )
            };
            (job, Build::new(poses.into_iter().map(place).collect()))
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(6), cases: 64, ..Default::default() })]

        #[test]
        fn the_conflicts_of_a_copy_are_the_verifiers((job, build) in scattered()) {
            let all = crate::verify(Packing::new(job.clone(), vec![build.clone()])).err();
            let all = all.into_iter().flat_map(|faults| faults.0);
            let own = all.filter(|fault| fault.placements.contains(&1)).map(|fault| fault.message);
            let quick = Inspector::default().conflicts(&job, &build, &[1]);
            let quick: Vec<String> = quick.into_iter().map(|fault| fault.message).collect();
            prop_assert_eq!(quick, own.collect::<Vec<_>>());
        }

        #[test]
        fn the_closest_pairs_are_those_of_all_triangles((job, build) in scattered()) {
            let faces = |index: usize| {
                let at = build.placements[index].transform;
                job.parts[0].mesh.faces().map(move |face| at.face(face))
            };
            let plain = |[a, b]: [usize; 2]| {
                let all = faces(a).flat_map(|one| faces(b).map(move |other| (one, other)));
                all.filter_map(|(a, b)| triangles::distance_below(&a, &b, 1e9)).fold(1e9, f64::min)
            };
            let pairs = (0..build.placements.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
            let mut wanted: Vec<f64> = pairs.map(plain).collect();
            wanted.sort_by(f64::total_cmp);
            let found = Inspector::default().closest(&job, &build, 4);
            prop_assert_eq!(found.len(), wanted.len().min(4));
            for (pair, distance) in found.iter().zip(wanted) {
                prop_assert!((pair.distance - distance).abs() < 1e-3);
                prop_assert!((span(&pair.points.map(Vec3::from)) - distance).abs() < 1e-3);
            }
        }
    }

    #[test]
    fn a_ray_meets_the_nearest_face() {
        let (mesh, at) = (samples::cuboid([2.; 3]), Transform::translation([5., 0., 0.]));
        let hit = |y| Inspector::first_hit(&mesh, &at, [0., y, 0.7], [1., 0., 0.]);
        assert_eq!((hit(1.), hit(3.)), (Some(5.), None));
    }
}
