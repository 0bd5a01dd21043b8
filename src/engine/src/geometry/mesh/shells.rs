//! The separate pieces of a mesh.

use super::Mesh;
use crate::geometry::topology::DisjointSets;
use crate::geometry::{Bounds, cone_volume};
use std::collections::BTreeMap;

/// The triangles of each connected shell.
pub(crate) fn shells(mesh: &Mesh) -> Vec<Vec<[u32; 3]>> {
    let mut sets = DisjointSets::new(mesh.vertices().len());
    for &[a, b, c] in mesh.triangles() {
        sets.join(a, b);
        sets.join(a, c);
    }
    let mut shells: BTreeMap<u32, Vec<[u32; 3]>> = BTreeMap::new();
    for &corners in mesh.triangles() {
        shells.entry(sets.root(corners[0])).or_default().push(corners);
    }
    shells.into_values().collect()
}

/// The shells, with each inward-facing one joined to the smallest shell around it.
pub(super) fn bodies(mesh: &Mesh) -> Vec<Vec<[u32; 3]>> {
    let mut shells = shells(mesh);
    let (boxes, volumes): (Vec<_>, Vec<_>) = shells.iter().map(|it| measure(mesh, it)).unzip();
    for cavity in (0..shells.len()).filter(|&shell| volumes[shell] < 0.) {
        let holds = |&outer: &usize| volumes[outer] > 0. && boxes[outer].holds(&boxes[cavity]);
        let outers = (0..shells.len()).filter(holds);
        if let Some(outer) = outers.min_by(|&a, &b| volumes[a].total_cmp(&volumes[b])) {
            let wall = std::mem::take(&mut shells[cavity]);
            shells[outer].extend(wall);
        }
    }
    shells.retain(|shell| !shell.is_empty());
    shells
}

/// A shell's box, and its volume, which is negative if it faces inward.
fn measure(mesh: &Mesh, shell: &[[u32; 3]]) -> (Bounds, f64) {
    let bounds = Bounds::of(shell.as_flattened().iter().map(|&corner| mesh.point(corner)));
    let faces = shell.iter().map(|corners| corners.map(|corner| mesh.point(corner)));
    (bounds, faces.map(|face| cone_volume(&face, bounds.low())).sum())
}
