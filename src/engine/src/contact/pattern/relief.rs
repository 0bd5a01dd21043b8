//! A part as it is seen from both ends of one axis, with its clearance.
//!
//! Reliefs are sampled, so they may be off by a fraction of their spacing either way. Patterns that
//! come from them are made exact afterward.

use crate::geometry::{Face, Vec2, Vec3};

/// Pixels that the faces are drawn on, for each step between nodes.
const FINENESS: usize = 3;
/// Stands for no material in sight.
pub(super) const NOTHING: f32 = -1e30;

/// The other two axes.
pub(super) fn across(axis: usize) -> [usize; 2] {
    [(axis + 1) % 3, (axis + 2) % 3]
}

/// Points in rows, evenly spread over a rectangle around the origin, from edge to edge.
#[derive(Clone, Copy)]
pub(super) struct Nodes {
    pub counts: [usize; 2],
    pub spacing: Vec2,
}

impl Nodes {
    pub fn new(counts: [usize; 2], size: Vec2) -> Self {
        let steps = Vec2::from(counts.map(|count| count.max(2) as f64 - 1.));
        Self { counts, spacing: size.max(Vec2::splat(1e-12)) / steps }
    }

    fn middle(&self) -> Vec2 {
        Vec2::from(self.counts.map(|count| (count - 1) as f64 / 2.))
    }

    fn point(&self, node: [usize; 2]) -> Vec2 {
        (Vec2::from(node.map(|n| n as f64)) - self.middle()) * self.spacing
    }

    fn nearest(&self, point: Vec2) -> [usize; 2] {
        let node = (point / self.spacing + self.middle() + 0.5).to_array();
        [0, 1].map(|side| (node[side] as usize).min(self.counts[side] - 1))
    }

    fn between(&self, low: Vec2, high: Vec2) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [first, last] = [low, high].map(|corner| self.nearest(corner));
        (first[1]..=last[1]).flat_map(move |row| (first[0]..=last[0]).map(move |at| [at, row]))
    }

    fn index(&self, [column, row]: [usize; 2]) -> usize {
        row * self.counts[0] + column
    }
}

#[derive(Clone)]
pub(super) struct Relief {
    pub nodes: Nodes,
    /// At each node, how far the part extends along the axis, and against it.
    pub elevations: [Vec<f32>; 2],
}

impl Relief {
    /// Of faces within a box of this `extent` around the origin.
    pub fn new(
        faces: &[Face],
        extent: Vec3,
        axis: usize,
        counts: [usize; 2],
        clearance: f64,
    ) -> Self {
        let [u, v] = across(axis);
        let size = Vec2::new(extent[u], extent[v]);
        let nodes = Nodes::new(counts, size + 2. * clearance);
        let steps = (size / nodes.spacing).ceil();
        let pixel_counts =
            [0, 1].map(|side| FINENESS * (steps[side] as usize).min(counts[side] - 1) + 1);
        let mut drawn = Self::empty(Nodes::new(pixel_counts, size));
        for face in faces {
            drawn.draw(face.map(|corner| Vec3::new(corner[u], corner[v], corner[axis])));
        }
        drawn.grown(nodes, clearance)
    }

    fn empty(nodes: Nodes) -> Self {
        let nothing = vec![NOTHING; nodes.counts[0] * nodes.counts[1]];
        Self { nodes, elevations: [nothing.clone(), nothing] }
    }

    fn raise(&mut self, node: [usize; 2], elevations: [f32; 2]) {
        let index = self.nodes.index(node);
        for (known, elevation) in self.elevations.iter_mut().zip(elevations) {
            known[index] = known[index].max(elevation);
        }
    }

    /// The face's Z is along the axis. Its edges are drawn too, so that no upright wall is missed.
    fn draw(&mut self, [a, b, c]: Face) {
        let nodes = self.nodes;
        for [from, to] in [[a, b], [b, c], [c, a]] {
            let steps = ((to - from).truncate().abs() / nodes.spacing).max_element() as u32 + 1;
            for step in 0..steps {
                let point = from.lerp(to, f64::from(step) / f64::from(steps));
                self.raise(nodes.nearest(point.truncate()), [point.z as f32, -point.z as f32]);
            }
        }
        let [p, q, r] = [a, b, c].map(Vec3::truncate);
        let area = (q - p).perp_dot(r - p);
        if area.abs() < nodes.spacing.element_product() {
            return;
        }
        for node in nodes.between(p.min(q).min(r), p.max(q).max(r)) {
            let [p, q, r] = [p, q, r].map(|corner| corner - nodes.point(node));
            let shares = Vec3::new(q.perp_dot(r), r.perp_dot(p), p.perp_dot(q)) / area;
            if shares.min_element() >= 0. {
                let height = shares.dot(Vec3::new(a.z, b.z, c.z)) as f32;
                self.raise(node, [height, -height]);
            }
        }
    }

    /// Grown by the clearance, as if a ball were rolled over it, and sampled at other nodes.
    fn grown(&self, nodes: Nodes, radius: f64) -> Self {
        let mut grown = Self::empty(nodes);
        // Each node sees at least half way to the next, or a thin wall could pass between them.
        let sight = (nodes.spacing / 2.).max(Vec2::splat(radius));
        for node in nodes.between(Vec2::MIN, Vec2::MAX) {
            let centre = nodes.point(node);
            for pixel in self.nodes.between(centre - sight, centre + sight) {
                let apart = (self.nodes.point(pixel) - centre).abs() - (sight - radius);
                let left = radius * radius * 1.0001 - apart.max(Vec2::ZERO).length_squared();
                if left >= 0. {
                    let lift = left.sqrt().min(radius) as f32;
                    let index = self.nodes.index(pixel);
                    grown.raise(node, self.elevations.each_ref().map(|it| it[index] + lift));
                }
            }
        }
        grown
    }

    /// One of `elevations`, with the order of its columns or its rows reversed.
    pub fn mirrored(&self, end: usize, is_reversed: [bool; 2]) -> Vec<f32> {
        let mut rows: Vec<Vec<f32>> =
            self.elevations[end].chunks(self.nodes.counts[0]).map(<[f32]>::to_vec).collect();
        if is_reversed[0] {
            rows.iter_mut().for_each(|row| row.reverse());
        }
        if is_reversed[1] {
            rows.reverse();
        }
        rows.concat()
    }
}

/// For each sideways offset of one copy from another, how far along the axis it comes to rest.
pub(super) struct Rests {
    nodes: Nodes,
    heights: Vec<f32>,
}

impl Rests {
    /// `top` is the lower copy's elevation along the axis, and `bottom` the upper one's against it.
    #[inline(always)]
    pub fn new(nodes: Nodes, top: &[f32], bottom: &[f32]) -> Self {
        let [columns, rows] = nodes.counts;
        let offsets = Nodes { counts: [2 * columns - 1, 2 * rows - 1], ..nodes };
        let mut heights = vec![NOTHING; offsets.counts[0] * offsets.counts[1]];
        for (index, &elevation) in bottom.iter().enumerate().filter(|(_, it)| **it > NOTHING / 2.) {
            let first = offsets.index([columns - 1 - index % columns, rows - 1 - index / columns]);
            for (row, tops) in top.chunks(columns).enumerate() {
                let heights = &mut heights[first + row * offsets.counts[0]..][..columns];
                for (height, top) in heights.iter_mut().zip(tops) {
                    *height = if top + elevation > *height { top + elevation } else { *height };
                }
            }
        }
        Self { nodes: offsets, heights }
    }

    /// Far below zero if the two pass each other.
    pub fn at(&self, offset: Vec2) -> f64 {
        let nodes = &self.nodes;
        let place = offset / nodes.spacing + nodes.middle();
        let low = [0, 1].map(|side| (place[side] as usize).min(nodes.counts[side] - 1));
        let high = [0, 1].map(|side| (low[side] + 1).min(nodes.counts[side] - 1));
        let share = (place - Vec2::from(low.map(|n| n as f64))).clamp(Vec2::ZERO, Vec2::ONE);
        let corners = [low, [high[0], low[1]], [low[0], high[1]], high];
        let [a, b, c, d] = corners.map(|node| f64::from(self.heights[nodes.index(node)]));
        // Across a step in the relief, a mean would be neither of its heights.
        if a.max(b).max(c).max(d) - a.min(b).min(c).min(d) > 4. * nodes.spacing.max_element() {
            return f64::from(self.heights[nodes.index(nodes.nearest(offset))]);
        }
        let near = a + (b - a) * share.x;
        let far = c + (d - c) * share.x;
        near + (far - near) * share.y
    }
}
