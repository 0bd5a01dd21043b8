//! Closes the cracks that are left where one face's corner lies on another's edge. They have no
//! width, so faces without area close them and nothing moves.

use super::surface::Surface;
use crate::geometry::topology::{EdgeUse, Edges, excess};
use rustc_hash::FxHashMap;

/// A corner with more open edges than this is no part of a crack.
const MOST_EDGES: usize = 16;

/// An open edge, or what is open of some in a line once `stitches` are added.
struct Stretch {
    /// In the direction in which a face that closes it runs.
    ends: [u32; 2],
    stitches: Vec<[u32; 3]>,
}

/// A stretch as seen from one of its corners.
#[derive(Clone, Copy)]
struct Arm {
    stretch: usize,
    far_end: u32,
    is_inbound: bool,
}

struct Rim<'a> {
    surface: &'a Surface,
    /// `None` for one that has been merged into another.
    stretches: Vec<Option<Stretch>>,
    at_corner: FxHashMap<u32, Vec<usize>>,
}

pub(super) fn stitch(surface: &mut Surface) {
    let mut edges = Edges::of(&surface.faces, surface.points.len());
    edges.wind_alike(&mut surface.faces, |corner| surface.points[corner as usize]);
    let mut rim = Rim { surface, stretches: Vec::new(), at_corner: FxHashMap::default() };
    let mut pending = Vec::new();
    for edge in edges.iter().filter(|edge| edge.len() % 2 == 1) {
        let EdgeUse { low, high, .. } = edge[0];
        let ends = if excess(edge) > 0 { [high, low] } else { [low, high] };
        rim.add(Stretch { ends, stitches: Vec::new() });
        pending.extend(ends);
    }
    let mut stitches = Vec::new();
    while let Some(corner) = pending.pop() {
        let Some(merged) = rim.merge_at(corner) else { continue };
        pending.extend([merged.ends[0], merged.ends[1], corner]);
        if merged.ends[0] == merged.ends[1] {
            stitches.extend(merged.stitches);
        } else {
            rim.add(merged);
        }
    }
    surface.sources.extend(stitches.iter().map(|_| None));
    surface.faces.extend(stitches);
}

impl Rim<'_> {
    fn add(&mut self, stretch: Stretch) {
        for end in stretch.ends {
            self.at_corner.entry(end).or_default().push(self.stretches.len());
        }
        self.stretches.push(Some(stretch));
    }

    /// Takes two stretches that meet at the corner in one line, and gives them as one.
    fn merge_at(&mut self, corner: u32) -> Option<Stretch> {
        let listed = self.at_corner.get_mut(&corner).filter(|it| it.len() <= 2 * MOST_EDGES)?;
        listed.retain(|&index| self.stretches[index].is_some());
        let arm = |&stretch: &usize| {
            let [from, to] = self.stretches[stretch].as_ref()?.ends;
            let is_inbound = to == corner;
            Some(Arm { stretch, far_end: if is_inbound { from } else { to }, is_inbound })
        };
        let mut arms: Vec<Arm> = listed.iter().filter_map(arm).collect();
        arms.sort_by_key(|arm| !arm.is_inbound);
        let pairs =
            (0..arms.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
        // Pairs that follow one another go first, and of those the ones that close a crack.
        let [first, second] = pairs
            .map(|pair| pair.map(|arm| arms[arm]))
            .filter(|[a, b]| self.are_in_line([a.far_end, corner, b.far_end]))
            .min_by_key(|[a, b]| (a.is_inbound == b.is_inbound, a.far_end != b.far_end))?;
        let [from, to] = [first.far_end, second.far_end];
        let mut stitches = self.stretches[first.stretch].take()?.stitches;
        let mut others = self.stretches[second.stretch].take()?.stitches;
        if others.len() > stitches.len() {
            std::mem::swap(&mut stitches, &mut others);
        }
        stitches.extend(others);
        stitches.extend((from != to).then_some([from, corner, to]));
        Some(Stretch { ends: [from, to], stitches })
    }

    fn are_in_line(&self, corners: [u32; 3]) -> bool {
        let [a, b, c] = corners.map(|corner| self.surface.points[corner as usize]);
        let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
        (b - a).cross(c - a).length() <= self.surface.noise() * longest
    }
}
