//! Finds edges that cross. Edges that only touch, or graze within their slack, do not.

use super::{OutlineError, Vec2};
use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy};
use std::cell::Cell;

/// The most pairs of boxes to compare before a drawing is refused as too complex.
const MOST_STEPS: usize = 200_000_000;

pub(super) struct Edge {
    pub ends: [Vec2; 2],
    /// How far the edge may be from the curve that it stands for.
    pub slack: f64,
}

impl Edge {
    /// The box is 1 thick, because the tree is split by volume and a flat box has none.
    fn bounds(&self) -> Aabb {
        let [from, to] = self.ends;
        Aabb::new(from.min(to).extend(0.), from.max(to).extend(1.))
    }
}

/// Fails with a point at which two of the edges cross.
pub(super) fn check(edges: &[Edge]) -> Result<(), OutlineError> {
    let tree = Bvh::from_iter(BvhBuildStrategy::Binned, edges.iter().map(Edge::bounds).enumerate());
    let steps = Cell::new(0);
    let near = tree.leaf_pairs(&tree, |a, b| {
        steps.set(steps.get() + 1);
        steps.get() <= MOST_STEPS && a.intersects(b)
    });
    // Each pair comes in both orders.
    let mut pairs = near.filter(|(a, b)| a < b);
    match pairs.find_map(|(a, b)| crossing(&edges[a as usize], &edges[b as usize])) {
        Some(point) => Err(OutlineError::Crossing { point: point.into() }),
        None if steps.get() > MOST_STEPS => Err(OutlineError::TooComplex),
        None => Ok(()),
    }
}

/// Where two edges cross: each has its ends on opposite sides of the other, by more than the slack.
fn crossing(a: &Edge, b: &Edge) -> Option<Vec2> {
    let slack = a.slack + b.slack;
    let straddles = |edge: &Edge, line: &Edge| {
        let along = (line.ends[1] - line.ends[0]).normalize_or_zero();
        let [from, to] = edge.ends.map(|end| along.perp_dot(end - line.ends[0]));
        (from.min(to) < -slack && from.max(to) > slack).then(|| from / (from - to))
    };
    straddles(b, a)?;
    Some(a.ends[0].lerp(a.ends[1], straddles(a, b)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Short edges on a coarse grid, so that many share an end, overlap or have no length.
    fn random_edges(seed: u64) -> Vec<Edge> {
        let mut random = fastrand::Rng::with_seed(seed);
        let (count, side) = (random.usize(0..120), random.i32(1..80));
        let edge = |_| {
            let slack = [0., 0.01, 0.5][random.usize(..3)];
            let mut point =
                |most: i32| Vec2::from([(); 2].map(|()| f64::from(random.i32(-most..=most))));
            let from = point(side);
            Edge { ends: [from, from + point(4)], slack }
        };
        (0..count).map(edge).collect()
    }

    fn crossings_of_all_pairs(edges: &[Edge]) -> Vec<Vec2> {
        let pairs = (0..edges.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        pairs.filter_map(|(a, b)| crossing(&edges[a], &edges[b])).collect()
    }

    #[test]
    fn the_tree_agrees_with_trying_all_pairs() {
        let mut crossed = 0;
        for seed in 0..2000 {
            let edges = random_edges(seed);
            let expected = crossings_of_all_pairs(&edges);
            match check(&edges) {
                Ok(()) => assert!(expected.is_empty(), "seed {seed}"),
                Err(OutlineError::Crossing { point }) => {
                    assert!(expected.contains(&point.into()), "seed {seed}");
                    crossed += 1;
                }
                Err(other) => panic!("seed {seed}: {other}"),
            }
        }
        assert!((400..1600).contains(&crossed), "both answers must be common, but {crossed} cross");
    }

    #[test]
    fn edges_on_one_line_or_in_one_place_do_not_overflow_the_stack() {
        let edge = |x: f64| Edge { ends: [Vec2::new(x, 0.), Vec2::new(x + 1., 0.)], slack: 0. };
        assert!(check(&Vec::from_iter((0..200_000).map(|x| edge(x.into())))).is_ok());
        assert!(check(&Vec::from_iter((0..2000).map(|_| edge(0.)))).is_ok());
    }
}
