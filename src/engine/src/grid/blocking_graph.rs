//! Keeps a build able to come apart.
//!
//! Invariant: taken by rank, each part can be pulled straight along its exit past all the parts
//! after it. Taking a part away never blocks another, so if any such order exists with a new part,
//! putting off whatever is blocked finds one.

use super::silhouette::Silhouette;
use crate::geometry::Side;
use crate::geometry::voxel::Block;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Directions are numbered as [`Side`] is, so `d ^ 1` is the reverse of `d`. Up comes first.
const DIRECTIONS: [usize; 6] = [4, 0, 1, 2, 3, 5];
/// Ranks start here and this far apart, so that most parts can be fitted in between.
const MIDDLE_RANK: u64 = 1 << 63;
const RANK_STEP: u64 = 1 << 28;
/// The rank of a part that is out, and of one that stays until further notice.
const OUT: u64 = 0;
const STAYS: u64 = u64::MAX;

type Squares = FxHashMap<[u32; 2], Vec<(u32, Block)>>;

#[derive(Clone, Default)]
pub(super) struct BlockingGraph {
    /// By the number that the caller gave each part.
    nodes: Vec<Option<Node>>,
    by_rank: BTreeMap<u64, u32>,
    /// For each axis, the parts in each square of the view along it.
    squares: [Squares; 3],
    /// A square's side, in cells.
    square: u32,
}

#[derive(Clone)]
struct Node {
    bounds: Block,
    silhouette: Arc<Silhouette>,
    /// For each direction, the parts in its way.
    blockers: [Vec<u32>; 6],
    exit: usize,
    rank: u64,
}

impl BlockingGraph {
    pub fn new(square: u32) -> Self {
        Self { square: square.max(1), ..Self::default() }
    }

    /// Adds the next part of an order of removal that was proven on the triangles. Cells may show
    /// blocks that the proof rules out, and those are dropped. Without an `exit`, the part stays
    /// until every part that is admitted later is out.
    pub fn push_proven(&mut self, silhouette: Arc<Silhouette>, exit: Option<Side>) {
        let part = self.nodes.len() as u32;
        self.link(part, silhouette, [0; 3]);
        for direction in 0..6 {
            let mut others = std::mem::take(&mut self.node_mut(part).blockers[direction]);
            others.retain(|&other| {
                let earlier = self.node_mut(other);
                let is_in_its_way = earlier.exit == direction ^ 1 && earlier.rank != STAYS;
                if is_in_its_way {
                    earlier.blockers[direction ^ 1].pop();
                }
                !is_in_its_way
            });
            self.node_mut(part).blockers[direction] = others;
        }
        if let Some(exit) = exit {
            self.node_mut(part).exit = exit as usize;
            self.set_rank(part, self.rank_after_all());
        }
    }

    /// One more than the highest number in use.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Adds a part under a free number, unless the build would then no longer come apart.
    pub fn admit(&mut self, part: usize, silhouette: &Arc<Silhouette>, at: [usize; 3]) -> bool {
        let admitted =
            self.link(part as u32, silhouette.clone(), at) && self.find_rank(part as u32);
        if !admitted {
            self.remove(part);
        }
        admitted
    }

    pub fn remove(&mut self, part: usize) {
        let Some(node) = self.nodes[part].take() else { return };
        for (direction, others) in node.blockers.iter().enumerate() {
            for &other in others {
                let blockers = &mut self.node_mut(other).blockers[direction ^ 1];
                remove_last(blockers, |it| *it == part as u32);
            }
        }
        for axis in 0..3 {
            for square in self.squares_under(&node.bounds, axis) {
                let listed = self.squares[axis].entry(square).or_default();
                remove_last(listed, |it| it.0 == part as u32);
            }
        }
        self.by_rank.remove(&node.rank);
    }

    fn node(&self, part: u32) -> &Node {
        self.nodes[part as usize].as_ref().expect("only parts in the graph are linked")
    }

    fn node_mut(&mut self, part: u32) -> &mut Node {
        self.nodes[part as usize].as_mut().expect("only parts in the graph are linked")
    }

    fn squares_under(&self, bounds: &Block, axis: usize) -> impl Iterator<Item = [u32; 2]> + use<> {
        let span =
            |axis: usize| bounds.min[axis] / self.square..bounds.max[axis].div_ceil(self.square);
        let rows = span((axis + 2) % 3);
        span((axis + 1) % 3).flat_map(move |u| rows.clone().map(move |v| [u, v]))
    }

    /// Records what blocks the part and what it blocks. False if one neighbour alone locks it.
    fn link(&mut self, part: u32, silhouette: Arc<Silhouette>, at: [usize; 3]) -> bool {
        let here = silhouette.bounds.shifted(at.map(|n| n as u32));
        let mut blockers = <[Vec<u32>; 6]>::default();
        let mut enclosing = Vec::new();
        for axis in 0..3 {
            for (other, there) in self.enter_view(part, &here, axis) {
                // Boxes that follow one another are taken to block: that is rarely wrong, and cheap.
                let blocked = match here.shared_with(&there) {
                    Some(_) => {
                        silhouette.blocked_by(&here, &self.node(other).silhouette, &there, axis)
                    }
                    None => [here.min[axis] < there.min[axis], here.min[axis] > there.min[axis]],
                };
                for direction in (2 * axis..2 * axis + 2).filter(|direction| blocked[direction % 2])
                {
                    blockers[direction].push(other);
                    self.node_mut(other).blockers[direction ^ 1].push(part);
                }
                enclosing.extend((blocked == [true; 2]).then_some(other));
            }
        }
        self.nodes.resize(self.nodes.len().max(part as usize + 1), None);
        let node = Node { bounds: here, silhouette, blockers, exit: DIRECTIONS[0], rank: STAYS };
        self.nodes[part as usize] = Some(node);
        enclosing.sort_unstable();
        !enclosing.windows(3).any(|same| same[0] == same[2])
    }

    /// Enters a part in the view along `axis`, and gives the others that overlap it there.
    fn enter_view(&mut self, part: u32, here: &Block, axis: usize) -> Vec<(u32, Block)> {
        let across = [(axis + 1) % 3, (axis + 2) % 3];
        let mut others = Vec::new();
        for square in self.squares_under(here, axis) {
            let listed = self.squares[axis].entry(square).or_default();
            // Two parts may share several squares; they meet in the one where their overlap starts.
            let starts_here = |there: &Block| {
                across.into_iter().zip(square).all(|(axis, square)| {
                    let start = here.min[axis].max(there.min[axis]);
                    start < here.max[axis].min(there.max[axis]) && start >= square * self.square
                })
            };
            others.extend(listed.iter().filter(|(_, there)| starts_here(there)));
            listed.push((part, *here));
        }
        others
    }

    fn first_rank(&self) -> u64 {
        self.by_rank.first_key_value().map_or(MIDDLE_RANK, |(first, _)| *first)
    }

    fn rank_after_all(&self) -> u64 {
        self.by_rank.last_key_value().map_or(MIDDLE_RANK, |(last, _)| last + RANK_STEP)
    }

    fn set_rank(&mut self, part: u32, rank: u64) {
        self.node_mut(part).rank = rank;
        self.by_rank.insert(rank, part);
    }

    /// Fits the new part into the order, which changes only as far as parts must wait for it.
    fn find_rank(&mut self, new: u32) -> bool {
        // There must always be a rank before the first and after the last.
        if self.first_rank() < MIDDLE_RANK / 2 || self.rank_after_all() > MIDDLE_RANK / 2 * 3 {
            self.spread_ranks();
        }
        let blockers = &self.node(new).blockers;
        if let Some(exit) = DIRECTIONS.into_iter().find(|&it| blockers[it].is_empty()) {
            self.node_mut(new).exit = exit;
            self.set_rank(new, self.first_rank() - RANK_STEP);
            return true;
        }
        let mut walk = Walk::new(self, new);
        let start = walk.start;
        let mut ranks = vec![start];
        let mut rest = self.by_rank.range(start..);
        while walk.waiting > 0 {
            let Some((&rank, &part)) = rest.next() else { return false };
            walk.try_to_pull(part);
            ranks.push(rank);
        }
        let pulled = walk.pulled;
        let before =
            self.by_rank.range(..start).next_back().map_or(start - RANK_STEP, |(rank, _)| *rank);
        ranks[0] = before.midpoint(start);
        for ((part, exit), rank) in pulled.into_iter().zip(ranks) {
            self.node_mut(part).exit = exit;
            self.set_rank(part, rank);
        }
        if start - before < 4 {
            self.spread_ranks();
        }
        true
    }

    fn spread_ranks(&mut self) {
        for part in std::mem::take(&mut self.by_rank).into_values() {
            self.set_rank(part, self.rank_after_all());
        }
    }
}

/// Parts mostly leave in the reverse order of their coming, so the search starts at the end.
fn remove_last<T>(list: &mut Vec<T>, is_it: impl Fn(&T) -> bool) {
    if let Some(index) = list.iter().rposition(is_it) {
        list.swap_remove(index);
    }
}

/// One attempt to take the build apart with a new part in it.
struct Walk<'a> {
    graph: &'a BlockingGraph,
    /// The rank of the first part whose exit the new one blocks. All before it are out.
    start: u64,
    /// The parts that have been tried: out, or staying.
    taken: FxHashMap<u32, u64>,
    /// Parts whose exit is blocked by one that had to wait.
    in_doubt: FxHashSet<u32>,
    waiting: usize,
    /// For a part, the waiting parts and directions to try again once it is out.
    watchers: FxHashMap<u32, Vec<(u32, usize)>>,
    /// With their exits.
    pulled: Vec<(u32, usize)>,
}

impl<'a> Walk<'a> {
    fn new(graph: &'a BlockingGraph, new: u32) -> Self {
        let mut walk = Self {
            graph,
            start: graph.rank_after_all(),
            taken: FxHashMap::default(),
            in_doubt: FxHashSet::default(),
            waiting: 0,
            watchers: FxHashMap::default(),
            pulled: Vec::new(),
        };
        walk.cast_doubt(new);
        walk.start =
            walk.in_doubt.iter().map(|&part| graph.node(part).rank).fold(walk.start, u64::min);
        walk.in_doubt.insert(new);
        walk.try_to_pull(new);
        walk
    }

    fn rank(&self, part: u32) -> u64 {
        let rank = self.graph.node(part).rank;
        if rank < self.start { OUT } else { self.taken.get(&part).copied().unwrap_or(rank) }
    }

    fn cast_doubt(&mut self, part: u32) {
        for (direction, others) in self.graph.node(part).blockers.iter().enumerate() {
            let hindered =
                others.iter().filter(|&&other| self.graph.node(other).exit == direction ^ 1);
            self.in_doubt.extend(hindered);
        }
    }

    /// If the way is blocked, waits for the blocker that is likely to stay longest.
    fn is_clear(&mut self, part: u32, direction: usize) -> bool {
        let others = self.graph.node(part).blockers[direction].iter();
        match others.map(|&other| (self.rank(other), other)).max() {
            None | Some((OUT, _)) => true,
            Some((_, last)) => {
                self.watchers.entry(last).or_default().push((part, direction));
                false
            }
        }
    }

    fn try_to_pull(&mut self, part: u32) {
        let direction = if self.in_doubt.contains(&part) {
            DIRECTIONS.into_iter().find(|&direction| self.is_clear(part, direction))
        } else {
            Some(self.graph.node(part).exit)
        };
        let Some(direction) = direction else {
            self.waiting += 1;
            self.taken.insert(part, STAYS);
            return self.cast_doubt(part);
        };
        let mut next = self.pulled.len();
        self.pull(part, direction);
        while let Some(&(out, _)) = self.pulled.get(next) {
            next += 1;
            for (part, direction) in self.watchers.remove(&out).unwrap_or_default() {
                if self.rank(part) != OUT && self.is_clear(part, direction) {
                    self.waiting -= 1;
                    self.pull(part, direction);
                }
            }
        }
    }

    fn pull(&mut self, part: u32, direction: usize) {
        self.taken.insert(part, OUT);
        self.pulled.push((part, direction));
    }
}
