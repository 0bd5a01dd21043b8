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
    let sizes: Vec<ShellSize> = shells.iter().map(|shell| ShellSize::of(mesh, shell)).collect();
    for (cavity, inner) in sizes.iter().enumerate().filter(|(_, size)| size.volume < 0.) {
        let holds =
            |&outer: &usize| sizes[outer].volume > 0. && sizes[outer].bounds.holds(&inner.bounds);
        let outers = (0..sizes.len()).filter(holds);
        if let Some(outer) = outers.min_by(|&a, &b| sizes[a].volume.total_cmp(&sizes[b].volume)) {
            let wall = std::mem::take(&mut shells[cavity]);
            shells[outer].extend(wall);
        }
    }
    shells.retain(|shell| !shell.is_empty());
    shells
}

struct ShellSize {
    bounds: Bounds,
    /// Negative if it faces inward.
    volume: f64,
}

impl ShellSize {
    fn of(mesh: &Mesh, shell: &[[u32; 3]]) -> Self {
        let bounds = Bounds::of(shell.as_flattened().iter().map(|&corner| mesh.point(corner)));
        let faces = shell.iter().map(|corners| corners.map(|corner| mesh.point(corner)));
        Self { bounds, volume: faces.map(|face| cone_volume(&face, bounds.low())).sum() }
    }
}
