//! A part in one orientation and its rotations by 180° about the axes, which all have the same box.

use super::relief::{NOTHING, Relief, Rests, across};
use crate::geometry::{Face, Mat3, Mesh, Transform, Vec2, Vec3};
use crate::grid::Isa;
use crate::tuning::PatternTuning;
use std::sync::OnceLock;

/// About what it takes to draw a face, and to make one table of rests.
const FACE_WORK: u64 = 300;
const RESTS_WORK: u64 = 1_000_000;

/// 0 for no rotation, and 1, 2 or 3 for 180° about X, Y or Z. One flip after another gives the
/// exclusive or of their numbers.
pub(super) type Flip = usize;

pub(super) fn signs(flip: Flip) -> Vec3 {
    Vec3::from([1, 2, 3].map(|axis| if flip == 0 || flip == axis { 1. } else { -1. }))
}

pub(super) struct Stance {
    /// From the mesh's axes to the build's, for each flip that the part's rules allow.
    pub rotations: [Option<Mat3>; 4],
    pub extent: Vec3,
    /// Two copies that are offset by this much along any one axis cannot meet.
    pub span: Vec3,
    /// How far it extends sideways from the middle of its box.
    pub radius: f64,
    reliefs: Vec<Relief>,
    /// For each axis, each flip of the lower copy and each of the upper one.
    rests: [[[OnceLock<Rests>; 4]; 4]; 3],
    isa: Isa,
}

/// The rotations, in groups that differ by flips.
pub(super) fn group_by_flips(rotations: &[Mat3]) -> Vec<[Option<Mat3>; 4]> {
    let mut groups: Vec<[Option<Mat3>; 4]> = Vec::new();
    for rotation in rotations {
        if !groups.iter().flatten().flatten().any(|known| known.abs_diff_eq(*rotation, 1e-9)) {
            groups.push([0, 1, 2, 3].map(|flip| {
                let flipped = Mat3::from_diagonal(signs(flip)) * *rotation;
                rotations.iter().copied().find(|other| other.abs_diff_eq(flipped, 1e-9))
            }));
        }
    }
    groups
}

impl Stance {
    pub fn new(
        mesh: &Mesh,
        rotations: [Option<Mat3>; 4],
        gap: f64,
        is_flat: bool,
        tuning: &PatternTuning,
        isa: Isa,
    ) -> Self {
        let pose = Transform::turned(rotations[0].unwrap_or(Mat3::IDENTITY));
        let bounds = mesh.bounds_at(&pose);
        let kept = Vec3::new(1., 1., if is_flat { 0. } else { 1. });
        let centred = |corner: Vec3| (pose.point(corner) - bounds.middle()) * kept;
        let faces: Vec<Face> = mesh.all_faces().map(|face| face.map(centred)).collect();
        let seen = bounds.extent() * kept;
        let counts =
            if is_flat { [tuning.flat_nodes, tuning.flat_nodes, 1] } else { [tuning.nodes; 3] };
        let clearance = gap / 2.;
        let relief =
            |axis| Relief::new(&faces, seen, axis, across(axis).map(|it| counts[it]), clearance);
        Self {
            rotations,
            extent: bounds.extent(),
            span: (seen + gap).max(Vec3::splat(1e-6 * seen.max_element())),
            radius: faces.iter().flatten().map(|it| it.truncate().length()).fold(0., f64::max),
            reliefs: (0..if is_flat { 2 } else { 3 }).map(relief).collect(),
            rests: Default::default(),
            isa,
        }
    }

    /// About what it takes to make one, with its tables.
    pub fn work(mesh: &Mesh, is_flat: bool) -> u64 {
        3 * FACE_WORK * mesh.triangles().len() as u64 + if is_flat { 2 } else { 40 } * RESTS_WORK
    }

    /// About how far its reliefs may be off.
    pub fn blur(&self) -> f64 {
        let first = &self.reliefs[0].nodes;
        self.span.max_element() / first.counts[0] as f64
    }

    /// Whether the other would give the same patterns, as it does for a part with symmetries.
    pub fn resembles(&self, other: &Self) -> bool {
        let is_near = |(own, other): (f64, f64)| (own - other).abs() <= 2e-3 * own.abs();
        self.extent.abs_diff_eq(other.extent, 1e-5 * self.extent.max_element())
            && self.rotations.map(|it| it.is_some()) == other.rotations.map(|it| it.is_some())
            && self.moments().zip(other.moments()).all(is_near)
    }

    fn moments(&self) -> impl Iterator<Item = f64> {
        self.reliefs.iter().flat_map(|relief| {
            let seen = relief.elevations.iter().flatten().filter(|&&it| it > NOTHING / 2.);
            [0, 1, 2].map(|power| seen.clone().map(|&it| f64::from(it).powi(power)).sum())
        })
    }

    /// How far along `axis` the `upper` copy must lie from the `lower` one, at this offset across it.
    pub fn rest(&self, axis: usize, [mut lower, mut upper]: [Flip; 2], offset: Vec3) -> f64 {
        let [u, v] = across(axis);
        let mut offset = Vec2::new(offset[u], offset[v]);
        if offset.abs().cmpge(Vec2::new(self.span[u], self.span[v]) * (1. - 1e-6)).any() {
            return f64::from(NOTHING);
        }
        // Flipping both about the axis changes nothing, so half the tables serve.
        if lower ^ (axis + 1) < lower {
            lower ^= axis + 1;
            upper ^= axis + 1;
            offset = -offset;
        }
        self.rests[axis][lower][upper]
            .get_or_init(|| self.make_rests(axis, lower, upper))
            .at(offset)
    }

    #[cold]
    fn make_rests(&self, axis: usize, lower: Flip, upper: Flip) -> Rests {
        let relief = &self.reliefs[axis];
        let seen_from = |flip: Flip, end: usize| {
            let is_reversed = |axis: usize| signs(flip)[axis] < 0.;
            relief.mirrored(end ^ usize::from(is_reversed(axis)), across(axis).map(is_reversed))
        };
        let top = seen_from(lower, 0);
        let bottom = seen_from(upper, 1);
        self.isa.widened(
            #[inline(always)]
            || Rests::new(relief.nodes, &top, &bottom),
        )
    }
}
