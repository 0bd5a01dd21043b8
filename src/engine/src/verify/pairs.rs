//! Two parts at a time: the gap, overlap, burial, and shadows on a plate.

use super::body::{Body, PlacedFace};
use super::scene::{Scene, length};
use super::triangles;
use crate::geometry::{Bounds, Side, Vec3, edges, normal};
use crate::model::{Fault, FaultKind};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// How far behind the cover of a hole a part is looked for, in sizes of the covered mesh. Slivers
/// of cover along a seam are thinner than this.
const COVER_DEPTH: f64 = 1e-3;

/// The pairs of copies whose boxes do not already prove them apart, in order.
pub(super) fn neighbours(scene: &Scene) -> Vec<[usize; 2]> {
    let widest = (0..scene.bodies.len()).map(|copy| scene.gap_of(copy)).fold(0., f64::max);
    let height = if scene.job.mode().is_flat() { f64::MAX / 4. } else { widest };
    let is_clear = cages_clear_of_contents(scene);
    let is_held_clear =
        |copy: usize, cage: usize| scene.copies[copy].cage == Some(cage) && is_clear[&cage];
    scene.pairs_within(Vec3::new(widest, widest, height), |a, b| {
        boxes_are_near(scene, a, b) && !is_held_clear(a, b) && !is_held_clear(b, a)
    })
}

fn boxes_are_near(scene: &Scene, a: usize, b: usize) -> bool {
    let mut apart = scene.bodies[a].bounds.separation(&scene.bodies[b].bounds);
    if scene.job.mode().is_flat() {
        apart.z = -1.;
    }
    let gap = scene.gap_of(a).max(scene.gap_of(b));
    apart.max_element() < 0. || apart.max(Vec3::ZERO).length() < gap - scene.tolerance
}

/// For each cage, whether it keeps the gap from the box around all that it holds. That spares a
/// tree for each cage, and no two cages have the same mesh.
fn cages_clear_of_contents(scene: &Scene) -> BTreeMap<usize, bool> {
    let mut contents: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (copy, placement) in scene.copies.iter().enumerate() {
        placement.cage.into_iter().for_each(|cage| contents.entry(cage).or_default().push(copy));
    }
    let is_clear = |(&cage, held): (&usize, &Vec<usize>)| {
        let boxes = held.iter().map(|&copy| scene.bodies[copy].bounds);
        let room = Bounds::around(boxes.flat_map(|bounds| [bounds.min, bounds.max]));
        let gap = held.iter().map(|&copy| scene.gap_of(copy)).fold(scene.gap_of(cage), f64::max);
        (cage, scene.bodies[cage].leaves_clear(&room, gap + scene.tolerance))
    };
    contents.par_iter().map(is_clear).collect()
}

/// A pattern has the same few pairs again and again. So where one pair keeps its gap with some of
/// the tolerance to spare, the surfaces of its repeats are not measured.
pub(super) fn faults(scene: &Scene, pairs: Vec<[usize; 2]>) -> Vec<Fault> {
    let mut repeats: FxHashMap<_, Vec<[usize; 2]>> = FxHashMap::default();
    pairs.iter().for_each(|&pair| repeats.entry(likeness(scene, pair)).or_default().push(pair));
    let keeps_gap = |repeats: &Vec<[usize; 2]>| {
        let [a, b] = repeats[0];
        let gap = scene.gap_of(a).max(scene.gap_of(b)) - scene.tolerance / 2.;
        repeats.len() > 1 && gap > 0. && scene.bodies[a].nearest(&scene.bodies[b], gap).is_none()
    };
    let repeats = Vec::from_iter(repeats.into_values());
    let apart: FxHashSet<_> = repeats.into_par_iter().filter(keeps_gap).flatten_iter().collect();
    pairs.into_par_iter().filter_map(|pair| fault(scene, pair, apart.contains(&pair))).collect()
}

/// Equal for pairs of the same parts in which no point of the second, as seen from the first, is
/// more than a quarter of the tolerance from where it is in the other pair.
fn likeness(scene: &Scene, pair: [usize; 2]) -> ([usize; 2], [i64; 12]) {
    let [a, b] = pair.map(|copy| &scene.bodies[copy]);
    let bounds = b.shape.mesh.bounds();
    let relative = b.transform.then(&a.transform.inverse());
    // Every point of the second's box is within five times these corners' error.
    let corners =
        [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z].map(|it| bounds.low() + it * bounds.extent());
    let cells = corners.map(|it| (relative.point(it) * 40. / scene.tolerance).round().to_array());
    (pair.map(|copy| scene.copies[copy].part), std::array::from_fn(|i| cells[i / 3][i % 3] as i64))
}

fn fault(scene: &Scene, pair: [usize; 2], is_apart: bool) -> Option<Fault> {
    let [a, b] = pair.map(|copy| &scene.bodies[copy]);
    let gap = scene.gap_of(pair[0]).max(scene.gap_of(pair[1]));
    let shades = |side| a.hits(b, side, f64::INFINITY, scene.tolerance);
    let found = match is_apart {
        true => burial(a, b, scene.tolerance),
        false => conflict(a, b, gap, scene.tolerance),
    };
    let (kind, wrong) = match found {
        Some(Conflict::Close(0.)) => {
            (FaultKind::Gap, format!("touch or overlap; the gap is {} mm", length(gap)))
        }
        Some(Conflict::Close(apart)) => {
            let [apart, gap] = [apart, gap].map(length);
            (FaultKind::Gap, format!("are {apart} mm apart; the gap is {gap} mm"))
        }
        Some(Conflict::Overlap) => (FaultKind::Overlap, "overlap".into()),
        Some(Conflict::Buried) => (FaultKind::Overlap, "lie one inside the other".into()),
        Some(Conflict::ThroughHole) => {
            (FaultKind::Overlap, "overlap where a hole in a mesh counts as covered".into())
        }
        None if scene.job.mode().is_flat() && (shades(Side::PlusZ) || shades(Side::MinusZ)) => {
            (FaultKind::Stacked, "lie one over the other".into())
        }
        None => return None,
    };
    Some(scene.fault(kind, &pair, wrong))
}

pub(super) enum Conflict {
    /// With the distance.
    Close(f64),
    Overlap,
    Buried,
    ThroughHole,
}

/// What is wrong between two bodies that must keep `gap`.
pub(super) fn conflict(a: &Body, b: &Body, gap: f64, tolerance: f64) -> Option<Conflict> {
    if a.bounds.separation(&b.bounds).max_element() >= gap {
        return None;
    }
    if gap > 2. * tolerance {
        if let Some((distance, _)) = a.nearest(b, gap - tolerance) {
            return Some(Conflict::Close(distance));
        }
    } else if overlap(a, b, tolerance) {
        return Some(Conflict::Overlap);
    }
    burial(a, b, tolerance)
}

/// What can be wrong between two bodies whose surfaces do not cross.
fn burial(a: &Body, b: &Body, tolerance: f64) -> Option<Conflict> {
    if a.buries(b, tolerance) || b.buries(a, tolerance) {
        return Some(Conflict::Buried);
    }
    (enters_a_hole(a, b, tolerance) || enters_a_hole(b, a, tolerance))
        .then_some(Conflict::ThroughHole)
}

/// Whether bodies that may touch share material. Either their surfaces cross, or they meet only
/// along faces and edges; then a face that touches the other body has that body's material behind it.
fn overlap(a: &Body, b: &Body, tolerance: f64) -> bool {
    let mut probed = [FxHashSet::default(), FxHashSet::default()];
    let mut is_shared = |side: usize, face: PlacedFace| {
        let [p, q, r] = face.corners;
        // A face that the solid does not use may be wound either way.
        let step = normal(&face.corners).normalize_or_zero() * 3. * tolerance;
        let is_in_both = |point: Vec3| b.holds(point, tolerance) && a.holds(point, tolerance);
        let middle = (p + q + r) / 3.;
        let is_sound = [a, b][side].shape.mesh.is_sound();
        probed[side].insert(face.index)
            && (is_in_both(middle - step) || !is_sound && is_in_both(middle + step))
    };
    a.near_faces(b, || tolerance).filter(PlacedFace::are_own).any(|[one, other]| {
        triangles::distance_below(&one.corners, &other.corners, tolerance).is_some()
            && (triangles::penetrates(&one.corners, Vec3::ZERO, &other.corners, tolerance)
                || is_shared(0, one)
                || is_shared(1, other))
    })
}

/// Whether an edge of `other` passes through the cover of a hole into the `holed` body's material.
fn enters_a_hole(holed: &Body, other: &Body, tolerance: f64) -> bool {
    if holed.shape.mesh.is_sound() {
        return false;
    }
    let depth = COVER_DEPTH * holed.shape.mesh.bounds().extent().length();
    let passes = |cover: &PlacedFace, [from, to]: [Vec3; 2]| {
        let share = triangles::crossing(from, to - from, &cover.corners).filter(|&it| it <= 1.);
        let step = depth / from.distance(to);
        let mut probes = share.into_iter().flat_map(|share| [share - step, share + step]);
        probes.any(|share| holed.holds(from.lerp(to, share.clamp(0., 1.)), tolerance))
    };
    holed.near_faces(other, || tolerance).any(|[cover, face]| {
        !cover.is_own && face.is_own && edges(&face.corners).any(|edge| passes(&cover, edge))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{random_mesh, random_rotation};
    use crate::verify::Verifier;
    use crate::{Job, Part, Placement, Transform, Volume};

    /// Rows whose gap is within a few tolerances of being broken, with some copies a little off.
    #[test]
    fn repeated_pairs_have_the_faults_that_each_has_alone() {
        let (mut faulty, mut sound) = (0, 0);
        for seed in 0..60 {
            let random = &mut fastrand::Rng::with_seed(seed);
            let part = Part::new("p", random_mesh(random));
            let rotation = random_rotation(random);
            let pitch = part.mesh.bounds_at(&rotation).size()[0] + 0.5;
            let mut job = Job::new(vec![part], Volume::cuboid(1e3, 1e3, 1e3));
            let verifier = Verifier::new(&job);
            let copy = |index: u32| {
                let slip = random.choice([0., 0., 0., 0.01, 0.3, 1.]).unwrap() * verifier.tolerance;
                let shift = Transform::translation([f64::from(index) * pitch + slip, 0., 0.]);
                Placement::new(0, rotation.then(&shift))
            };
            let copies: Vec<Placement> = (0..20).map(copy).collect();
            let bodies = verifier.scene(&job, &copies).bodies;
            let distance = bodies[0].nearest(&bodies[1], f64::MAX).unwrap().0;
            job.gap = distance + 1.5 * random.f64() * verifier.tolerance;
            let scene = verifier.scene(&job, &copies);
            let pairs = neighbours(&scene);
            let plain = pairs.iter().filter_map(|&pair| fault(&scene, pair, false));
            let plain: Vec<String> = plain.map(|fault| fault.message).collect();
            (faulty, sound) = (faulty + plain.len(), sound + pairs.len() - plain.len());
            assert_eq!(
                Vec::from_iter(faults(&scene, pairs).into_iter().map(|it| it.message)),
                plain
            );
        }
        assert!(faulty > 100 && sound > 100, "{faulty} {sound}");
    }
}
