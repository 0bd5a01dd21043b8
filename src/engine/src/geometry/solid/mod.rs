//! The one answer to "what is inside this mesh?".
//!
//! Invariant: the mesh's triangles, without the omitted and with the added ones, form a closed
//! surface. A point is inside if that surface winds round it. Volume, layer areas, voxels and the
//! verifier all start from this.
//!
//! Repeated faces count once, cracks and seams are closed, patches are turned to face outward, holes are
//! covered, and an inward shell is a cavity only where there is material around it. What stays in
//! doubt counts as material, which can cost room but cannot fuse parts.
//!
//! Invariant: a mesh that is made again from a mesh's own triangles has the same inside. Those
//! triangles are all that an export keeps, so a build that is read again has the same layers.

mod cavities;
mod cracks;
mod holes;
mod rays;
mod seams;
mod surface;
#[cfg(test)]
mod tests;
mod union;
mod visibility;

use super::soup::{weld, widen};
use super::topology::{Edges, excess};
use super::{Bounds, Face, cone_volume};
use surface::Surface;

/// Two repairs found the same solid if their volumes differ by no more than this share.
const SAME_VOLUME: f64 = 1e-3;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Solid {
    /// Whether the mesh has no holes or seams as it stands.
    pub is_closed: bool,
    /// For each of the mesh's triangles. Empty if none is omitted.
    pub is_omitted: Vec<bool>,
    /// Covers over holes, triangles whose corners moved to close a seam, and the reverses of
    /// triangles that had to stay facing inward.
    pub added: Vec<Face>,
    /// Where shells overlap, the parts of faces that lie between inside and outside, with weights.
    pub boundary: Option<Vec<(Face, f64)>>,
    pub volume: f64,
}

impl Solid {
    /// Also turns round the triangles that face inward, unless that would change the inside.
    ///
    /// A repair takes the winding as evidence, for example to tell a cavity from a body. So a
    /// second repair, of triangles that the first has turned, can find another solid. The new
    /// winding is kept only if the second repair confirms it. Otherwise the triangles stay as they
    /// were given, and whoever reads them again repeats the first.
    pub fn within(vertices: &[[f32; 3]], triangles: &mut [[u32; 3]], bounds: &Bounds) -> Self {
        let given = triangles.to_vec();
        let (mut solid, is_certain) = Self::repair(vertices, triangles, bounds);
        if is_certain || *triangles == *given {
            return solid;
        }
        let second = Self::without_turning(vertices, triangles, bounds);
        let agrees = |it: &Self| (it.volume - solid.volume).abs() <= SAME_VOLUME * solid.volume;
        if let Some(second) = second.filter(agrees) {
            return second;
        }
        // The closed surface stays the same: each triangle that it needs the other way round is
        // omitted, and its reverse is added.
        solid.is_omitted.resize(given.len(), false);
        for (index, corners) in triangles.iter().enumerate() {
            if *corners != given[index] && !solid.is_omitted[index] {
                solid.added.push(corners.map(|corner| widen(vertices[corner as usize])));
                solid.is_omitted[index] = true;
            }
        }
        triangles.copy_from_slice(&given);
        solid
    }

    /// The solid that a reader of these triangles would find. `None` if it would turn any.
    fn without_turning(
        vertices: &[[f32; 3]],
        triangles: &[[u32; 3]],
        bounds: &Bounds,
    ) -> Option<Self> {
        // A reader numbers the vertices as it meets them, and their numbers decide ties.
        let soup = triangles.iter().map(|corners| corners.map(|index| vertices[index as usize]));
        let (vertices, read) = weld(soup).ok()?;
        let mut repaired = read.clone();
        let (solid, _) = Self::repair(&vertices, &mut repaired, bounds);
        (repaired == read).then_some(solid)
    }

    /// Turns round the triangles that face inward. Also tells whether they are one closed surface,
    /// whose inside is certain, however they were wound.
    fn repair(vertices: &[[f32; 3]], triangles: &mut [[u32; 3]], bounds: &Bounds) -> (Self, bool) {
        let position = |index: u32| widen(vertices[index as usize]);
        let mut edges = Edges::of(triangles, vertices.len());
        edges.wind_alike(triangles, position);
        let is_closed = edges.iter().all(|edge| excess(edge) == 0);
        let is_manifold = is_closed && edges.iter().all(|edge| edge.len() == 2);
        let patches = edges.patches();
        // Two triangles close only if they are the two sides of one.
        let is_sound = is_manifold && fewest_faces(&patches.of, patches.count) > 2;
        if is_sound && patches.count == 1 {
            let faces = triangles.iter().map(|corners| corners.map(position));
            let volume: f64 = faces.map(|face| cone_volume(&face, bounds.low())).sum();
            if volume < 0. {
                triangles.iter_mut().for_each(|corners| corners.swap(1, 2));
            }
            return (Self { is_closed, volume: volume.abs(), ..Self::default() }, true);
        }
        let mut surface = Surface::new(vertices, triangles, bounds);
        if !is_sound {
            seams::mend(&mut surface);
            edges = Edges::of(&surface.faces, surface.points.len());
            edges.wind_alike(&mut surface.faces, position);
        }
        let shells = holes::close(&mut surface, edges);
        cavities::orient(&mut surface, &shells.of_faces);
        let boundary = union::boundary(&surface, &shells);
        let volume = match &boundary {
            Some(faces) => union::volume(faces, bounds),
            None => surface.volume(&Vec::from_iter(0..surface.faces.len() as u32)),
        };
        let differences = Self::differences(&surface, triangles);
        (Self { is_closed, boundary, volume: volume.max(0.), ..differences }, false)
    }

    /// What the closed surface omits of the triangles, and adds to them.
    fn differences(surface: &Surface, triangles: &mut [[u32; 3]]) -> Self {
        let mut is_omitted = vec![true; triangles.len()];
        let mut added = Vec::new();
        for (index, (&[a, b, c], source)) in (0..).zip(surface.faces.iter().zip(&surface.sources)) {
            let own = source.map(|source| source as usize);
            let is_same = |&own: &usize| triangles[own] == [a, b, c];
            // To turn one of two faces that lie back to back would double it.
            let is_reverse =
                |&own: &usize| triangles[own] == [a, c, b] && !surface.is_repeated[own];
            match own.filter(|own| is_same(own) || is_reverse(own)) {
                Some(own) => {
                    triangles[own] = [a, b, c];
                    is_omitted[own] = false;
                }
                None => added.push(surface.face(index)),
            }
        }
        if !is_omitted.contains(&true) {
            is_omitted = Vec::new();
        }
        Self { is_omitted, added, ..Self::default() }
    }
}

fn fewest_faces(patch_of: &[u32], patches: usize) -> usize {
    let mut counts = vec![0; patches];
    patch_of.iter().for_each(|&patch| counts[patch as usize] += 1);
    counts.into_iter().min().unwrap_or(0)
}
