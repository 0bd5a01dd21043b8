//! Finds edges that cross. Edges that only touch, or graze within their slack, do not.

use super::{OutlineError, Vec2, corners};

/// The most pairs of boxes to compare.
const MOST_STEPS: usize = 200_000_000;

pub(super) struct Edge {
    pub ends: [Vec2; 2],
    /// How far the edge may be from the curve that it stands for.
    pub slack: f64,
}

/// A tree of boxes around edges.
struct Node<'a> {
    corners: [Vec2; 2],
    content: Content<'a>,
}

enum Content<'a> {
    Leaf(&'a Edge),
    Halves(Box<[Node<'a>; 2]>),
}

pub(super) fn check(mut edges: Vec<Edge>) -> Result<(), OutlineError> {
    if edges.is_empty() {
        return Ok(());
    }
    let root = Node::new(&mut edges);
    let mut pending = vec![(&root, &root)];
    for _ in 0..MOST_STEPS {
        let Some((a, b)) = pending.pop() else { return Ok(()) };
        if a.corners[0].cmpgt(b.corners[1]).any() || b.corners[0].cmpgt(a.corners[1]).any() {
            continue;
        }
        match (&a.content, &b.content) {
            (Content::Leaf(a), Content::Leaf(b)) => {
                if let Some(point) = crossing(a, b) {
                    return Err(OutlineError::Crossing { point: point.into() });
                }
            }
            (Content::Halves(halves), _) if std::ptr::eq(a, b) => {
                let [low, high] = &**halves;
                pending.extend([(low, low), (low, high), (high, high)]);
            }
            (Content::Halves(halves), _) => pending.extend(halves.iter().map(|half| (b, half))),
            (_, Content::Halves(halves)) => pending.extend(halves.iter().map(|half| (a, half))),
        }
    }
    Err(OutlineError::TooComplex)
}

impl<'a> Node<'a> {
    fn new(edges: &'a mut [Edge]) -> Self {
        let corners = corners(edges.iter().flat_map(|edge| edge.ends));
        if edges.len() == 1 {
            return Self { corners, content: Content::Leaf(&edges[0]) };
        }
        let middle = |edge: &Edge| edge.ends[0] + edge.ends[1];
        let [low, high] = super::corners(edges.iter().map(middle));
        let axis = (high - low).max_position();
        let half = edges.len() / 2;
        edges.select_nth_unstable_by(half, |a, b| middle(a)[axis].total_cmp(&middle(b)[axis]));
        let (low, high) = edges.split_at_mut(half);
        Self { corners, content: Content::Halves(Box::new([Self::new(low), Self::new(high)])) }
    }
}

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
