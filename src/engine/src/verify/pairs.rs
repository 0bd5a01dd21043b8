//! Two parts at a time: the gap, overlap, burial, and shadows on a plate.

use super::body::{Body, PlacedFace};
use super::scene::{Scene, length};
use super::triangles;
use crate::geometry::{Bounds, Side, Vec3, edges, normal};
use crate::model::{Fault, FaultKind};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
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

pub(super) fn faults(scene: &Scene, pairs: Vec<[usize; 2]>) -> Vec<Fault> {
    pairs.into_par_iter().filter_map(|pair| fault(scene, pair)).collect()
}

fn fault(scene: &Scene, pair: [usize; 2]) -> Option<Fault> {
    let [a, b] = pair.map(|copy| &scene.bodies[copy]);
    let gap = scene.gap_of(pair[0]).max(scene.gap_of(pair[1]));
    let shades = |side| a.hits(b, side, f64::INFINITY, scene.tolerance);
    let (kind, wrong) = match conflict(a, b, gap, scene.tolerance) {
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
