//! How triangles join: edges, patches and shells.

use super::Vec3;

/// Disjoint sets of indices. A set's root is its least member.
pub(crate) struct DisjointSets(Vec<u32>);

impl DisjointSets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub fn root(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            let above = self.0[self.0[member as usize] as usize];
            self.0[member as usize] = above;
            member = above;
        }
        member
    }

    pub fn join(&mut self, a: u32, b: u32) {
        let a = self.root(a);
        let b = self.root(b);
        self.0[a.max(b) as usize] = a.min(b);
    }

    pub fn into_labels(mut self) -> Labels {
        let mut labels = Labels { of: Vec::with_capacity(self.0.len()), count: 0 };
        for member in 0..self.0.len() as u32 {
            let root = self.root(member);
            if root == member {
                labels.of.push(labels.count as u32);
                labels.count += 1;
            } else {
                labels.of.push(labels.of[root as usize]);
            }
        }
        labels
    }
}

/// For each member, the number of its set.
pub(crate) struct Labels {
    pub of: Vec<u32>,
    pub count: usize,
}

impl Labels {
    pub fn members(&self) -> Vec<Vec<u32>> {
        let mut members = vec![Vec::new(); self.count];
        for (member, &label) in (0..).zip(&self.of) {
            members[label as usize].push(member);
        }
        members
    }
}

/// One triangle's use of the edge from `low` to `high`.
#[derive(Clone, Copy, Default)]
pub(super) struct EdgeUse {
    pub low: u32,
    pub high: u32,
    pub triangle: u32,
    pub forward: bool,
}

impl EdgeUse {
    pub fn sign(&self) -> i32 {
        if self.forward { 1 } else { -1 }
    }
}

/// How many more triangles run along an edge than against it. It is zero where a surface is closed.
pub(super) fn excess(edge: &[EdgeUse]) -> i32 {
    edge.iter().map(EdgeUse::sign).sum()
}

/// All uses of edges, with those of one edge side by side.
pub(super) struct Edges(Vec<EdgeUse>);

impl Edges {
    pub fn of(triangles: &[[u32; 3]], vertex_count: usize) -> Self {
        let mut next = vec![0; vertex_count + 1];
        for [from, to] in triangles.iter().flat_map(sides) {
            next[from.min(to) as usize + 1] += 1;
        }
        for vertex in 0..vertex_count {
            next[vertex + 1] += next[vertex];
        }
        let mut uses = vec![EdgeUse::default(); triangles.len() * 3];
        for (triangle, corners) in (0..).zip(triangles) {
            for [from, to] in sides(corners) {
                let low = from.min(to);
                let slot = &mut next[low as usize];
                uses[*slot] = EdgeUse { low, high: from.max(to), triangle, forward: from < to };
                *slot += 1;
            }
        }
        for fan in uses.chunk_by_mut(|a, b| a.low == b.low) {
            fan.sort_unstable_by_key(|edge| edge.high);
        }
        Self(uses)
    }

    /// The uses of each edge.
    pub fn iter(&self) -> impl Iterator<Item = &[EdgeUse]> {
        self.0.chunk_by(|a, b| a.low == b.low && a.high == b.high)
    }

    /// A patch is the triangles that hang together by edges that exactly two of them share.
    pub fn patches(&self) -> Labels {
        let mut sets = DisjointSets::new(self.0.len() / 3);
        for edge in self.iter() {
            if let [a, b] = edge {
                sets.join(a.triangle, b.triangle);
            }
        }
        sets.into_labels()
    }

    /// Turns round the triangles that disagree with the larger part, by area, of their patch.
    pub fn wind_alike(&mut self, triangles: &mut [[u32; 3]], position: impl Fn(u32) -> Vec3) {
        if !self.iter().any(|edge| matches!(edge, [a, b] if a.forward == b.forward)) {
            return;
        }
        // Member 2t is triangle t as it is, and 2t + 1 is its reverse.
        let mut agreeing = DisjointSets::new(triangles.len() * 2);
        for edge in self.iter() {
            let [first, second] = edge else { continue };
            let a = 2 * first.triangle;
            let b = 2 * second.triangle + u32::from(first.forward == second.forward);
            // A one-sided surface has no consistent winding; it keeps a seam.
            if agreeing.root(a) != agreeing.root(b ^ 1) {
                agreeing.join(a, b);
                agreeing.join(a ^ 1, b ^ 1);
            }
        }
        let mut votes = vec![0.; triangles.len() * 2];
        for (triangle, corners) in (0..).zip(&*triangles) {
            let area = super::normal(&corners.map(&position)).length();
            votes[agreeing.root(2 * triangle) as usize] += area;
        }
        let is_outvoted = |triangle: u32| {
            let kept = agreeing.root(2 * triangle);
            let reversed = agreeing.root(2 * triangle + 1);
            (votes[reversed as usize], kept) > (votes[kept as usize], reversed)
        };
        let flips: Vec<bool> = (0..triangles.len() as u32).map(is_outvoted).collect();
        self.flip(triangles, &flips);
    }

    pub fn flip(&mut self, triangles: &mut [[u32; 3]], flips: &[bool]) {
        for (corners, _) in triangles.iter_mut().zip(flips).filter(|(_, flip)| **flip) {
            corners.swap(1, 2);
        }
        for edge in &mut self.0 {
            edge.forward ^= flips[edge.triangle as usize];
        }
    }
}

pub(super) fn sides(&[a, b, c]: &[u32; 3]) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}
