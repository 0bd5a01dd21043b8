//! The size of a cell. It follows the job's own lengths alone, so it serves at any scale.

use super::frame::to_grid;
use super::{Catalog, Kind};
use crate::geometry::voxel::{clearance_error, subdivision};
use crate::geometry::{Transform, Vec3};
use crate::grid::Silhouette;
use crate::{Job, Mode, limits};
use rayon::prelude::*;

/// How much work one pass over the parts may be.
#[derive(Clone, Copy)]
pub(crate) struct Fineness {
    /// Positions that a pass considers.
    pub positions: f64,
    /// The fewest and the most cells across a typical part in a stack.
    pub across: (f64, f64),
}

impl Fineness {
    /// For a single pass, which takes about a second.
    pub const ONE_PASS: Self = Self { positions: 4e10, across: (24., 64.) };

    /// For a search that can afford this many positions in a pass.
    pub fn for_search(positions: f64) -> Self {
        Self { positions: positions.min(Self::ONE_PASS.positions), across: (20., 60.) }
    }
}

/// Cells on the surfaces of all kinds that can be voxelized in about a second.
const SURFACE_CELLS: f64 = 3e6;
/// A shadow has far fewer cells than a solid, so it gets this many times more across.
const FLAT_GAIN: f64 = 3.;

pub(crate) fn choose_cell(job: &Job, catalog: &Catalog, fineness: Fineness) -> f64 {
    let (dimensions, gain) = if job.mode == Mode::Stack { (3., 1.) } else { (2., FLAT_GAIN) };
    let room = |kind: &Kind| measure(job, kind.extent.into());
    let total: f64 = catalog.in_use().map(|kind| room(kind) * kind.copies as f64).sum();
    let typical = typical_size(job, catalog);
    let poses: f64 = catalog.in_use().map(|kind| kind.turns.len() as f64).sum();
    let surface: f64 = catalog.in_use().map(|kind| kind.mesh.area()).sum();
    let positions = fineness.positions / gain.powi(3);
    let affordable = (poses * total / positions).powf(1. / dimensions);
    let affordable = affordable.max((surface / SURFACE_CELLS).sqrt() / gain);
    let (fewest, most) = fineness.across;
    let wanted = affordable.max(typical / most / gain).min(typical / fewest / gain);
    // Flat meshes have no volume, and a job may have nothing that fits.
    let longest = catalog.kinds.iter().flat_map(|kind| kind.extent).fold(0., f64::max);
    let mut cell = if wanted > 0. && wanted.is_finite() { wanted } else { longest / most };
    while load(job, catalog, cell) > 0.1 && cell < 1e12 {
        cell *= 1.1;
    }
    in_step_with_faces(catalog, cell, job.mode == Mode::Stack)
}

/// The mean side of the parts' boxes, each counted by the room that it takes.
pub(super) fn typical_size(job: &Job, catalog: &Catalog) -> f64 {
    let rooms = catalog.in_use().map(|kind| (measure(job, kind.extent.into()), kind.copies as f64));
    let total: f64 = rooms.clone().map(|(room, copies)| room * copies).sum();
    let logs: f64 = rooms.map(|(room, copies)| room * copies * room.ln()).sum();
    (logs / total / if job.mode == Mode::Stack { 3. } else { 2. }).exp()
}

/// The volume of a box in a stack, and the area under it otherwise. A side of nothing counts a little.
fn measure(job: &Job, extent: Vec3) -> f64 {
    let extent = extent.max(Vec3::splat(extent.max_element() * 1e-3));
    if job.mode == Mode::Stack { extent.element_product() } else { extent.x * extent.y }
}

/// The memory that cells of this size would take, over the limit.
pub(super) fn load(job: &Job, catalog: &Catalog, cell: f64) -> f64 {
    let widest = catalog.kinds.iter().map(|kind| kind.clearance).fold(0., f64::max);
    let cells = |extent: Vec3| measure(job, extent / cell + 2.);
    let room = job.room().extent() + 2. * widest;
    let [across, deep, open] =
        [0, 1, 2].map(|axis| room[to_grid(job.mode).row(axis).max_position()]);
    let layer =
        (across / cell + 128.) * if job.mode == Mode::Stack { deep / cell + 4. } else { 1. };
    let (mut part, mut poses, mut filled, mut longest, mut material) = (0_f64, 0., 0., 0_f64, 0.);
    for kind in catalog.in_use() {
        let extent = Vec3::from(kind.extent);
        part = part.max(cells(extent));
        poses += cells(extent) * kind.turns.len() as f64;
        filled += cells(extent) * kind.copies as f64;
        longest = longest.max(extent.max_element() / cell);
        material += kind.mesh.volume() * kind.copies as f64;
    }
    let mut pinned = 0_f64;
    for pin in &job.pins {
        let bounds = job.parts[pin.part].mesh.bounds_at(&pin.transform);
        part = part.max(cells(bounds.extent() + 2. * widest));
        pinned = pinned.max((to_grid(job.mode) * bounds.high()).z / cell);
    }
    let cap = job.max_density.map(|density| density * job.volume.base_area());
    let capped = cap.into_iter().chain(job.max_layer_area).map(|area| material / area / cell);
    let layers = capped.fold(filled / layer, f64::max) + pinned + longest;
    let loads = [
        part / limits::PART_CELLS,
        poses / limits::POSE_CELLS,
        layer / limits::LAYER_CELLS,
        layer * (layers.min(open / cell) + 64.) / limits::BUILD_CELLS,
        if job.must_come_apart() { (longest / Silhouette::LONGEST).powi(3) } else { 0. },
    ];
    loads.into_iter().fold(0., f64::max)
}

/// A face across an axis: how far it is from the corner of its part's grid, once grown.
struct Step {
    at: f64,
    faces_up: bool,
    area: f64,
    /// A face of the bounding box needs no sub-cells to be measured.
    inner: bool,
}

/// The size near `wanted` whose boundaries best meet the parts' flat faces. Exact fits need that.
fn in_step_with_faces(catalog: &Catalog, wanted: f64, solid: bool) -> f64 {
    let kinds: Vec<&Kind> = catalog.in_use().collect();
    let mut steps: Vec<Step> =
        kinds.par_iter().flat_map_iter(|kind| steps(kind, solid, catalog.slack)).collect();
    steps.sort_by(|a, b| b.area.total_cmp(&a.area));
    steps.truncate(2000);
    let clearance = catalog.clearance;
    let lengths = steps.iter().map(|step| step.at).filter(|&at| at > wanted).take(12);
    let mut candidates = vec![wanted];
    for length in [12. * clearance].into_iter().chain(lengths) {
        let counts = (length / wanted / 1.2).ceil() as u32..=(length / wanted * 1.2) as u32;
        candidates.extend(counts.take(100).filter(|&n| n > 0).map(|n| length / f64::from(n)));
    }
    let area: f64 = steps.iter().map(|step| step.area).sum();
    let waste = |cell: f64| {
        let overgrown = clearance_error(clearance / cell, subdivision(clearance / cell));
        let lost = |step: &Step| {
            let at = if step.faces_up { step.at - catalog.slack } else { -step.at - catalog.slack };
            step.area * ((-at / cell).rem_euclid(1.) + if step.inner { overgrown } else { 0. })
        };
        let mean = if area > 0. { steps.iter().map(lost).sum::<f64>() / area } else { 0. };
        mean + 0.3 * overgrown + 0.1 * (cell / wanted).ln().abs()
    };
    let scored = candidates.into_iter().map(|cell| (waste(cell), cell));
    scored.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(wanted, |best| best.1)
}

fn steps(kind: &Kind, solid: bool, slack: f64) -> Vec<Step> {
    let pose = Transform::turned(kind.turns[0]);
    let bounds = kind.mesh.bounds_at(&pose);
    let (extent, copies, axes) = (bounds.extent(), kind.copies as f64, if solid { 3 } else { 2 });
    let mut faces: Vec<(usize, bool, f64, f64)> = Vec::new();
    // A part that was saved askew and turned square again is level only to single precision.
    let is_same = |a: f64, b: f64| (a - b).abs() <= slack / 2.;
    for face in kind.mesh.faces() {
        let [a, b, c] = face.map(|corner| pose.point(corner) - bounds.low());
        if let Some(axis) =
            (0..axes).find(|&axis| is_same(a[axis], b[axis]) && is_same(a[axis], c[axis]))
        {
            let facing = (b - a).cross(c - a)[axis] / 2.;
            faces.push((axis, facing > 0., a[axis], facing.abs()));
        }
    }
    // Round parts also meet their neighbours at their bounding boxes.
    let side = |axis: usize| extent[(axis + 1) % 3] * extent[(axis + 2) % 3];
    faces.extend((0..axes).map(|axis| (axis, true, extent[axis], side(axis) / 4.)));
    faces.sort_unstable_by(|a, b| (a.0, a.1).cmp(&(b.0, b.1)).then(a.2.total_cmp(&b.2)));
    let step = |plane: &[(usize, bool, f64, f64)]| {
        let (axis, faces_up, at, _) = plane[0];
        Step {
            at: if faces_up { at + 2. * kind.clearance } else { at },
            faces_up,
            area: copies * plane.iter().map(|face| face.3).sum::<f64>(),
            inner: !is_same(at, 0.) && !is_same(at, extent[axis]),
        }
    };
    faces.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1) && is_same(a.2, b.2)).map(step).collect()
}
