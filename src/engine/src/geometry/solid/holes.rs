//! Groups patches into shells, and covers what is open in each.

use super::surface::Surface;
use super::visibility::{self, Facing};
use crate::geometry::topology::{DisjointSets, EdgeUse, Edges, Labels, excess};
use crate::geometry::{Vec3, cone_volume};
use std::collections::BTreeMap;

/// If flat scraps that join nothing hold this share of the area, the mesh is a soup whose seams
/// could not be closed. All its rims are then covered from one point.
const SOUP_SHARE: f64 = 0.2;

/// Closed surfaces. Each is one closed patch, or open patches that touch, with their covers.
pub(super) struct Shells {
    pub of_faces: Labels,
    /// The covers of a shell count as one more patch.
    pub patches: Labels,
}

#[derive(Clone, Copy, PartialEq)]
enum Rims {
    Apart,
    AllAsOne,
}

/// `edges` are those of the surface as it stands.
pub(super) fn close(surface: &mut Surface, mut edges: Edges) -> Shells {
    let mut patches = edges.patches();
    let mut rims = Rims::Apart;
    let mut shells = group(surface, &edges, &patches, rims);
    if is_soup(surface, &edges, &shells) {
        rims = Rims::AllAsOne;
        shells = group(surface, &edges, &patches, rims);
    }
    let members = patches.members();
    let doubtful = doubtful_patches(surface, &edges, &members, &shells);
    if !doubtful.is_empty() {
        face_outward(surface, &mut edges, &doubtful);
        edges = Edges::of(&surface.faces, surface.points.len());
        patches = edges.patches();
        shells = group(surface, &edges, &patches, rims);
    }
    for cover in covers(surface, &edges, rims) {
        let shell = shells.of[cover.neighbour as usize];
        shells.of.push(shell);
        patches.of.push(patches.count as u32 + shell);
        surface.points.push(cover.middle);
        surface.faces.push([cover.from, cover.to, surface.points.len() as u32 - 1]);
        surface.sources.push(None);
    }
    patches.count += shells.count;
    Shells { of_faces: shells, patches }
}

/// The shell of each face.
fn group(surface: &Surface, edges: &Edges, patches: &Labels, rims: Rims) -> Labels {
    let mut sets = DisjointSets::new(patches.count);
    let mut first_at: Vec<Option<u32>> = vec![None; surface.points.len()];
    for edge in edges.iter().filter(|edge| edge.len() != 2 || excess(edge) != 0) {
        let patch_of = |it: &EdgeUse| patches.of[it.triangle as usize];
        let mut uses = edge.to_vec();
        uses.sort_unstable_by_key(patch_of);
        let by_patch = uses.chunk_by(|a, b| patch_of(a) == patch_of(b));
        for open in by_patch.filter(|own| excess(own) != 0) {
            let patch = patch_of(&open[0]);
            for corner in [edge[0].low, edge[0].high] {
                let corner = if rims == Rims::Apart { corner } else { 0 };
                sets.join(patch, *first_at[corner as usize].get_or_insert(patch));
            }
        }
    }
    let of_patch = sets.into_labels();
    let of = patches.of.iter().map(|&patch| of_patch.of[patch as usize]).collect();
    Labels { of, count: of_patch.count }
}

fn is_soup(surface: &Surface, edges: &Edges, shells: &Labels) -> bool {
    let mut cover_volumes: BTreeMap<u32, f64> = BTreeMap::new();
    for cover in covers(surface, edges, Rims::Apart) {
        let [from, to] = [cover.from, cover.to].map(|corner| surface.points[corner as usize]);
        let volume = cone_volume(&[from, to, cover.middle], surface.bounds.low());
        *cover_volumes.entry(shells.of[cover.neighbour as usize]).or_default() += volume;
    }
    if cover_volumes.len() < 2 {
        return false;
    }
    let members = shells.members();
    let mut flat_area = 0.;
    for (shell, cover_volume) in cover_volumes {
        let faces = &members[shell as usize];
        let area = surface.area(faces);
        if surface.is_flat(surface.volume(faces) + cover_volume, area) {
            flat_area += area;
        }
    }
    flat_area > SOUP_SHARE * members.iter().map(|faces| surface.area(faces)).sum::<f64>()
}

/// The patches of the shells that have several, unless these close up around a volume as they are.
fn doubtful_patches<'a>(
    surface: &Surface,
    edges: &Edges,
    patches: &'a [Vec<u32>],
    shells: &Labels,
) -> Vec<&'a [u32]> {
    let shell_of = |faces: &[u32]| shells.of[faces[0] as usize] as usize;
    let mut patch_counts = vec![0; shells.count];
    patches.iter().for_each(|faces| patch_counts[shell_of(faces)] += 1);
    let mut is_open = vec![false; shells.count];
    for it in edges.iter().filter(|edge| excess(edge) != 0).flatten() {
        is_open[shells.of[it.triangle as usize] as usize] = true;
    }
    let is_doubtful = |(shell, faces): (usize, &Vec<u32>)| {
        let is_empty = || surface.is_flat(surface.volume(faces), surface.area(faces));
        patch_counts[shell] > 1 && (is_open[shell] || is_empty())
    };
    let is_doubtful: Vec<bool> = shells.members().iter().enumerate().map(is_doubtful).collect();
    patches.iter().map(Vec::as_slice).filter(|faces| is_doubtful[shell_of(faces)]).collect()
}

/// Turns the patches that face inward, and drops fins and inner walls.
fn face_outward(surface: &mut Surface, edges: &mut Edges, patches: &[&[u32]]) {
    let facings = visibility::facings(surface, patches);
    let mut flips = vec![false; surface.faces.len()];
    let mut unclear_patch: Vec<Option<usize>> = vec![None; surface.faces.len()];
    for (patch, (faces, facing)) in patches.iter().zip(facings).enumerate() {
        for &face in *faces {
            flips[face as usize] = facing == Facing::Inward;
            unclear_patch[face as usize] = (facing == Facing::Unclear).then_some(patch);
        }
    }
    edges.flip(&mut surface.faces, &flips);
    // A patch is spare if the open edges that it ends in would close without it.
    let mut closing = vec![0.; patches.len()];
    for edge in edges.iter().filter(|edge| edge.len() > 2) {
        let [from, to] = [edge[0].low, edge[0].high].map(|corner| surface.points[corner as usize]);
        let open = excess(edge);
        for it in edge {
            if let Some(patch) = unclear_patch[it.triangle as usize] {
                closing[patch] +=
                    f64::from(open.abs() - (open - it.sign()).abs()) * from.distance(to);
            }
        }
    }
    let is_kept = |patch: &Option<usize>| patch.is_none_or(|patch| closing[patch] <= 0.);
    surface.retain(&unclear_patch.iter().map(is_kept).collect::<Vec<_>>());
}

/// One triangle of a fan from the middle of a connected rim.
struct CoverTriangle {
    from: u32,
    to: u32,
    middle: Vec3,
    /// A face at its edge.
    neighbour: u32,
}

fn covers(surface: &Surface, edges: &Edges, rims: Rims) -> Vec<CoverTriangle> {
    let mut covers = Vec::new();
    let mut loops = DisjointSets::new(surface.points.len());
    for edge in edges.iter() {
        let open = excess(edge);
        for it in edge.iter().filter(|it| it.sign() * open > 0).take(open.unsigned_abs() as usize) {
            let [from, to] = if it.forward { [it.high, it.low] } else { [it.low, it.high] };
            covers.push(CoverTriangle { from, to, middle: Vec3::ZERO, neighbour: it.triangle });
            loops.join(from, if rims == Rims::Apart { to } else { 0 });
        }
    }
    let mut sums: BTreeMap<u32, (Vec3, f64)> = BTreeMap::new();
    for cover in &covers {
        let (sum, count) = sums.entry(loops.root(cover.from)).or_default();
        *sum += surface.points[cover.from as usize];
        *count += 1.;
    }
    for cover in &mut covers {
        let (sum, count) = sums[&loops.root(cover.from)];
        cover.middle = sum / count;
    }
    covers
}
