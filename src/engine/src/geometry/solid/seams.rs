//! Drops repeated faces, and joins the corners that face each other across a seam.

use super::cracks;
use super::surface::Surface;
use crate::geometry::Vec3;
use crate::geometry::topology::Edges;
use rustc_hash::FxHashMap;

/// In sizes of the mesh, the widths of seam that are closed in turn. The narrowest go first, so
/// that the two sides of a thin wall are whole before they could be taken for one.
const WIDTHS: [f64; 7] = [3e-6, 2e-5, 1e-4, 5e-4, 2.5e-3, 1e-2, 5e-2];
/// A corner moves by at most this share of its shortest open edge, so that a real hole stays open.
const MOST_STRAIN: f64 = 0.3;

pub(super) fn mend(surface: &mut Surface) {
    drop_repeats(surface);
    if close_seams(surface, &WIDTHS[..1]) {
        drop_repeats(surface);
    }
    // Cracks are stitched first, or two that run side by side would be taken for one seam.
    cracks::stitch(surface);
    // Closing seams can make repeats, and dropping those can lay further seams open.
    for _ in 0..2 {
        if !close_seams(surface, &WIDTHS) {
            break;
        }
        surface.retain(&surface.sources.iter().map(Option::is_some).collect::<Vec<_>>());
        drop_repeats(surface);
        cracks::stitch(surface);
    }
}

/// Of the faces with the same corners, one stays, wound as most of them are.
fn drop_repeats(surface: &mut Surface) {
    let key = |(index, &corners): (usize, &[u32; 3])| {
        let mut sorted = corners;
        sorted.sort_unstable();
        (sorted, index)
    };
    let mut keyed: Vec<([u32; 3], usize)> = surface.faces.iter().enumerate().map(key).collect();
    keyed.sort_unstable();
    let mut is_kept = vec![false; surface.faces.len()];
    for group in keyed.chunk_by(|a, b| a.0 == b.0) {
        let [a, b, c] = group[0].0;
        if a == b || b == c {
            continue;
        }
        let members = || group.iter().map(|&(_, index)| index);
        let vote: i32 = members().map(|index| winding(surface.faces[index])).sum();
        let kept = members().find(|&index| winding(surface.faces[index]) * vote >= 0);
        is_kept[kept.unwrap_or(group[0].1)] = true;
        if group.len() > 1 {
            for source in members().filter_map(|index| surface.sources[index]) {
                surface.is_repeated[source as usize] = true;
            }
        }
    }
    surface.retain(&is_kept);
}

/// 1 or −1, for the two ways round the same corners.
fn winding([a, b, c]: [u32; 3]) -> i32 {
    let rises = i32::from(a < b) + i32::from(b < c) + i32::from(c < a);
    2 * rises - 3
}

/// True if any corner moved.
fn close_seams(surface: &mut Surface, widths: &[f64]) -> bool {
    let edges = Edges::of(&surface.faces, surface.points.len());
    let open = edges.iter().filter(|edge| edge.len() % 2 == 1);
    let mut rim: Vec<[u32; 2]> = open.map(|edge| [edge[0].low, edge[0].high]).collect();
    let mut joined_to: Vec<u32> = (0..surface.points.len() as u32).collect();
    let mut has_moved = false;
    for width in widths {
        let width = (width * surface.size()).max(surface.noise());
        if join_near(&surface.points, &rim, width, &mut joined_to) {
            rim = still_open(&rim, &joined_to);
            has_moved = true;
        }
    }
    for corner in surface.faces.as_flattened_mut() {
        while joined_to[*corner as usize] != *corner {
            *corner = joined_to[*corner as usize];
        }
    }
    has_moved
}

/// A corner of an open edge.
#[derive(Clone, Copy)]
struct RimCorner {
    index: u32,
    point: Vec3,
    /// How far it may be from the corner that it joins.
    tolerance: f64,
}

/// Joins each corner of the rim to the nearest earlier one within its tolerance. True if any joined.
fn join_near(points: &[Vec3], rim: &[[u32; 2]], width: f64, joined_to: &mut [u32]) -> bool {
    let cell_of = |point: Vec3| (point / (2. * width)).floor().to_array().map(|n| n as i64);
    let mut leaders: FxHashMap<[i64; 3], Vec<RimCorner>> = FxHashMap::default();
    let mut has_joined = false;
    // A corner whose tolerance is far below the width had its chance at a narrower one.
    let corners =
        rim_corners(points, rim, width).into_iter().filter(|it| it.tolerance > width / 8.);
    for corner in corners {
        let low = cell_of(corner.point - corner.tolerance);
        let high = cell_of(corner.point + corner.tolerance);
        let near = cells(low, high).filter_map(|cell| leaders.get(&cell)).flatten();
        let distance = |leader: &&RimCorner| leader.point.distance(corner.point);
        let within =
            near.filter(|leader| distance(leader) <= corner.tolerance.min(leader.tolerance));
        match within.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            Some(leader) => {
                joined_to[corner.index as usize] = leader.index;
                has_joined = true;
            }
            None => leaders.entry(cell_of(corner.point)).or_default().push(corner),
        }
    }
    has_joined
}

fn cells(low: [i64; 3], high: [i64; 3]) -> impl Iterator<Item = [i64; 3]> {
    let columns = (low[0]..=high[0]).flat_map(move |x| (low[1]..=high[1]).map(move |y| [x, y]));
    columns.flat_map(move |[x, y]| (low[2]..=high[2]).map(move |z| [x, y, z]))
}

fn rim_corners(points: &[Vec3], rim: &[[u32; 2]], width: f64) -> Vec<RimCorner> {
    let mut corners = Vec::with_capacity(2 * rim.len());
    for ends in rim {
        let length = points[ends[0] as usize].distance(points[ends[1] as usize]);
        let tolerance = width.min(MOST_STRAIN * length);
        let corner = |index| RimCorner { index, point: points[index as usize], tolerance };
        corners.extend(ends.map(corner));
    }
    corners
        .sort_unstable_by(|a, b| a.index.cmp(&b.index).then(a.tolerance.total_cmp(&b.tolerance)));
    corners.dedup_by_key(|corner| corner.index);
    corners
}

/// The rim after the joins, without the edges that have found a partner.
fn still_open(rim: &[[u32; 2]], joined_to: &[u32]) -> Vec<[u32; 2]> {
    let moved = rim.iter().map(|ends| ends.map(|end| joined_to[end as usize]));
    let mut rim: Vec<[u32; 2]> =
        moved.filter(|[a, b]| a != b).map(|[a, b]| [a.min(b), a.max(b)]).collect();
    rim.sort_unstable();
    let open = rim.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1);
    open.map(|same| same[0]).collect()
}
