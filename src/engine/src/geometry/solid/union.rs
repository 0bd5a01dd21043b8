//! The boundary of shells that overlap, so that what they share is measured once.
//!
//! Each face is cut where other patches pass through it. A piece counts if the inside is on one of
//! its sides and the outside on the other.

use super::holes::Shells;
use super::rays::FaceTree;
use super::surface::{Sample, Surface};
use crate::geometry::topology::{DisjointSets, Edges};
use crate::geometry::{Bounds, Face, Vec3, clip, cone_volume, normal};
use rustc_hash::FxHashMap;

/// Past this many pairs of faces, or pieces, overlaps count twice. That errs toward more heat.
const MOST_PAIRS: usize = 30_000_000;
const MOST_PIECES: usize = 400_000;
/// Up to this many faces, each is probed on its own, which is surer where shells almost coincide.
const MOST_PROBED: usize = 20_000;

/// `None` if the surface is its own boundary.
pub(super) fn boundary(surface: &Surface, shells: &Shells) -> Option<Vec<(Face, f64)>> {
    let crowded = crowded_faces(surface, shells);
    if crowded.is_empty() {
        return None;
    }
    let tree = FaceTree::new(surface);
    let cuts = cuts(surface, shells, &tree, &crowded)?;
    let mut regions = regions(surface, shells, &cuts);
    let mut region_weights = FxHashMap::default();
    let mut faces = Vec::with_capacity(surface.faces.len());
    let mut pieces = 0;
    let mut is_changed = false;
    for index in 0..surface.faces.len() as u32 {
        let face = surface.face(index);
        let Some(cuts) = cuts.get(&index) else {
            let known = region_weights.entry(regions.root(index));
            let weight = *known.or_insert_with(|| weight(surface, &tree, &face));
            is_changed |= weight != 1.;
            faces.extend((weight != 0.).then_some((face, weight)));
            continue;
        };
        for polygon in cut_up(&face, cuts, surface.noise() / 8.) {
            let fan = || polygon[1..].windows(2).map(|far| [polygon[0], far[0], far[1]]);
            let widest = fan().max_by(|a, b| normal(a).length().total_cmp(&normal(b).length()))?;
            let weight = weight(surface, &tree, &widest);
            is_changed |= weight != 1.;
            faces.extend(fan().filter(|_| weight != 0.).map(|piece| (piece, weight)));
            pieces += 1;
        }
        if pieces > MOST_PIECES {
            return None;
        }
    }
    is_changed.then_some(faces)
}

pub(super) fn volume(boundary: &[(Face, f64)], bounds: &Bounds) -> f64 {
    boundary.iter().map(|(face, weight)| weight * cone_volume(face, bounds.middle())).sum()
}

/// The share of a face that is boundary. Faces that coincide divide it among them.
fn weight(surface: &Surface, tree: &FaceTree, face: &Face) -> f64 {
    let Some(sample) = Sample::of(face) else { return 1. };
    let front = tree.winding(sample.lifted(surface.noise()));
    let back = tree.winding(sample.lifted(-surface.noise()));
    if front == back {
        return 0.;
    }
    f64::from(i32::from(back != 0) - i32::from(front != 0)) / f64::from(back - front)
}

/// The faces that another patch could pass through or enclose, if any two could overlap.
fn crowded_faces(surface: &Surface, shells: &Shells) -> Vec<u32> {
    let members = shells.of_faces.members();
    let mut is_crowded: Vec<bool> =
        members.iter().map(|faces| has_several_patches(surface, shells, faces)).collect();
    let is_body = |&shell: &usize| surface.volume(&members[shell]) > 0.;
    let bodies = (0..members.len()).filter(is_body);
    let mut bodies: Vec<(usize, Bounds)> =
        bodies.map(|shell| (shell, surface.bounds_of(&members[shell]))).collect();
    let axis = surface.bounds.extent().max_position();
    bodies.sort_by(|a, b| a.1.min[axis].total_cmp(&b.1.min[axis]));
    for (rank, (shell, bounds)) in bodies.iter().enumerate() {
        let ahead = bodies[rank + 1..].iter().take_while(|it| it.1.min[axis] < bounds.max[axis]);
        let mut meeting =
            ahead.filter(|it| bounds.separation(&it.1).max_element() < -surface.noise());
        is_crowded[*shell] |= meeting.next().is_some();
    }
    // Of two shells that cross, one is enough to find the pairs of faces.
    let crowded = members.into_iter().zip(is_crowded).filter(|(_, is_crowded)| *is_crowded);
    crowded.flat_map(|(faces, _)| faces).collect()
}

fn has_several_patches(surface: &Surface, shells: &Shells, faces: &[u32]) -> bool {
    let mut patches = surface.without_covers(faces).map(|face| shells.patches.of[face as usize]);
    patches.next().is_some_and(|first| patches.any(|patch| patch != first))
}

/// Where another face passes through a face's plane.
type Segment = [Vec3; 2];
/// For each face that another patch touches, the segments along which it does.
type Cuts = FxHashMap<u32, Vec<Segment>>;

fn cuts(surface: &Surface, shells: &Shells, tree: &FaceTree, crowded: &[u32]) -> Option<Cuts> {
    let thin = surface.noise() / 8.;
    let mut pairs: Vec<[u32; 2]> = Vec::new();
    let mut visited = 0;
    for &index in crowded {
        let near = tree.near(&surface.face(index), thin);
        visited += near.len();
        if visited > MOST_PAIRS {
            return None;
        }
        let patch = shells.patches.of[index as usize];
        let foreign = near.into_iter().filter(|&other| shells.patches.of[other as usize] != patch);
        pairs.extend(foreign.map(|other| [index.min(other), index.max(other)]));
    }
    pairs.sort_unstable();
    pairs.dedup();
    let mut cuts = Cuts::default();
    for pair in pairs {
        let [a, b] = pair.map(|index| surface.face(index));
        if let (Some(on_a), Some(on_b)) = (trace(&b, &a, thin), trace(&a, &b, thin))
            && share_a_stretch(&on_a, &on_b, thin)
        {
            cuts.entry(pair[0]).or_default().push(on_a);
            cuts.entry(pair[1]).or_default().push(on_b);
        }
    }
    Some(cuts)
}

/// What `face` has in common with the plane of `other`, if that is a segment.
fn trace(face: &Face, other: &Face, thin: f64) -> Option<Segment> {
    let plane = Plane { point: other[0], normal: normal(other).try_normalize()?, thin };
    let mut ends = Vec::with_capacity(3);
    for corner in 0..3 {
        let from = face[corner];
        ends.extend((plane.height(from) == 0.).then_some(from));
        ends.extend(plane.crossing(from, face[(corner + 1) % 3]));
    }
    Segment::try_from(ends).ok()
}

/// For two segments on one line.
fn share_a_stretch(a: &Segment, b: &Segment, thin: f64) -> bool {
    let Some(along) = (a[1] - a[0]).try_normalize() else { return false };
    let [from, to] = b.map(|end| (end - a[0]).dot(along));
    from.max(to) > -thin && from.min(to) < a[0].distance(a[1]) + thin
}

struct Plane {
    point: Vec3,
    normal: Vec3,
    /// What is nearer than this lies on it.
    thin: f64,
}

impl Plane {
    fn height(&self, point: Vec3) -> f64 {
        let height = (point - self.point).dot(self.normal);
        if height.abs() <= self.thin { 0. } else { height }
    }

    fn crossing(&self, from: Vec3, to: Vec3) -> Option<Vec3> {
        let [start, end] = [from, to].map(|point| self.height(point));
        (start * end < 0.).then(|| from.lerp(to, start / (start - end)))
    }

    fn clip_segment(&self, segment: &Segment, side: f64) -> Option<Segment> {
        let [from, to] = *segment;
        match (self.crossing(from, to), segment.map(|end| self.height(end) * side > 0.)) {
            (Some(crossing), [true, _]) => Some([from, crossing]),
            (Some(crossing), _) => Some([crossing, to]),
            (None, [false, false]) => None,
            (None, _) => Some(*segment),
        }
    }
}

/// Convex pieces of the face that no segment passes through.
fn cut_up(face: &Face, cuts: &[Segment], thin: f64) -> Vec<Vec<Vec3>> {
    let mut pieces = Vec::new();
    let mut pending = vec![(face.to_vec(), cuts.to_vec())];
    while let Some((polygon, mut cuts)) = pending.pop() {
        if cuts.is_empty() || pieces.len() > MOST_PIECES {
            pieces.push(polygon);
            continue;
        }
        let [from, to] = cuts.swap_remove(cuts.len() / 2);
        let Some(across) = normal(face).cross(to - from).try_normalize() else {
            pending.push((polygon, cuts));
            continue;
        };
        let knife = Plane { point: from, normal: across, thin };
        for side in [1., -1.] {
            if polygon.iter().any(|&corner| knife.height(corner) * side > 0.) {
                let rest = cuts.iter().filter_map(|cut| knife.clip_segment(cut, side)).collect();
                pending.push((clip::clipped(&polygon, |point| knife.height(point) * side), rest));
            }
        }
    }
    pieces.retain(|polygon| polygon.len() >= 3);
    pieces
}

/// Faces of one patch that hang together and that nothing cuts. They share their weight.
fn regions(surface: &Surface, shells: &Shells, cuts: &Cuts) -> DisjointSets {
    let mut faces = DisjointSets::new(surface.faces.len());
    let is_whole = |face| !cuts.contains_key(&face) && Sample::of(&surface.face(face)).is_some();
    for edge in Edges::of(&surface.faces, surface.points.len()).iter() {
        if let [a, b] = edge
            && surface.faces.len() > MOST_PROBED
            && shells.patches.of[a.triangle as usize] == shells.patches.of[b.triangle as usize]
            && is_whole(a.triangle)
            && is_whole(b.triangle)
        {
            faces.join(a.triangle, b.triangle);
        }
    }
    faces
}
