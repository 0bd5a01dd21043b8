//! The size of a cell. It follows the job's own lengths alone, so it serves at any scale.

use super::frame::{permuted, to_grid};
use super::silhouette::Silhouette;
use super::typical::{dimensions, measure, typical_size};
use crate::geometry::voxel::{clearance_error, subdivision};
use crate::geometry::{Transform, Vec3, normal};
use crate::model::limits;
use crate::problem::{Kind, Problem};
use crate::tuning::CellTuning;
use rayon::prelude::*;

/// The share of the limits on memory that an automatic size may use.
const MOST_LOAD: f64 = 0.1;
/// The largest flat faces that are weighed, and those of them that suggest sizes.
const WEIGHED_STEPS: usize = 2000;
const SUGGESTING_STEPS: usize = 12;

/// How much work one pass over the parts may be.
#[derive(Clone, Copy)]
pub(crate) struct Fineness {
    /// Positions that a pass considers.
    positions: f64,
    /// Cells across a typical part in a stack.
    fewest_across: f64,
    most_across: f64,
}

impl Fineness {
    pub fn for_one_pass(tuning: &CellTuning) -> Self {
        Self {
            positions: tuning.pass_positions,
            fewest_across: tuning.pass_fewest_across,
            most_across: tuning.pass_most_across,
        }
    }

    pub fn coarsest(self) -> Self {
        Self { most_across: self.fewest_across, ..self }
    }

    /// For about this many cells across a typical part, in a stack or in one layer.
    pub fn across(cells: f64, problem: &Problem) -> Self {
        let gain = if problem.job.mode().is_flat() { problem.tuning.cell.flat_gain } else { 1. };
        Self { positions: f64::INFINITY, fewest_across: cells / gain, most_across: cells / gain }
    }

    /// For a search that can afford this many positions in a pass.
    pub fn for_search(positions: f64, tuning: &CellTuning) -> Self {
        Self {
            positions: positions.min(tuning.pass_positions),
            fewest_across: tuning.search_fewest_across,
            most_across: tuning.search_most_across,
        }
    }
}

pub(crate) fn choose_cell(problem: &Problem, fineness: Fineness) -> f64 {
    let tuning = &problem.tuning.cell;
    let gain = if problem.job.mode().is_flat() { tuning.flat_gain } else { 1. };
    let total: f64 =
        problem.kinds_in_use().map(|kind| measure(problem, kind.extent) * kind.copies as f64).sum();
    let poses: f64 = problem.kinds_in_use().map(|kind| kind.rotations.len() as f64).sum();
    let surface: f64 = problem.kinds_in_use().map(|kind| kind.mesh.area()).sum();
    let positions = fineness.positions / gain.powi(3);
    let for_placing = (poses * total / positions).powf(1. / dimensions(problem));
    let for_voxelizing = (surface / tuning.surface_cells).sqrt() / gain;
    let typical = typical_size(problem);
    let finest = typical / fineness.most_across / gain;
    let coarsest = typical / fineness.fewest_across / gain;
    let wanted = for_placing.max(for_voxelizing).max(finest).min(coarsest);
    // Flat meshes have no volume, and a job may have nothing that fits.
    let longest = problem.kinds.iter().map(|kind| kind.extent.max_element()).fold(0., f64::max);
    let mut cell =
        if wanted > 0. && wanted.is_finite() { wanted } else { longest / fineness.most_across };
    while load(problem, cell) > MOST_LOAD && cell < 1e12 {
        cell *= 1.1;
    }
    in_step_with_faces(problem, cell)
}

/// The memory that cells of this size would take, over the limit.
pub(super) fn load(problem: &Problem, cell: f64) -> f64 {
    let job = problem.job;
    let widest = problem.kinds.iter().map(|kind| kind.clearance).fold(0., f64::max);
    let cells = |extent: Vec3| measure(problem, extent / cell + 2.);
    let room = (permuted(&to_grid(job.mode()), &job.room()).extent() + 2. * widest) / cell;
    let layer = (room.x + 128.) * if job.mode().is_flat() { 1. } else { room.y + 4. };
    let mut largest = 0_f64;
    let mut longest = 0_f64;
    let mut in_poses = 0.;
    let mut filled = 0.;
    let mut volume = 0.;
    for kind in problem.kinds_in_use() {
        largest = largest.max(cells(kind.extent));
        longest = longest.max(kind.extent.max_element() / cell);
        in_poses += cells(kind.extent) * kind.rotations.len() as f64;
        filled += cells(kind.extent) * kind.copies as f64;
        volume += problem.volume_of(kind.part) * kind.copies as f64;
    }
    for pin in job.pinned_builds().flatten() {
        largest = largest.max(cells(job.bounds_of(pin).extent() + 2. * widest));
        volume += problem.volume_of(pin.part);
    }
    let pinned = job.pinned_builds().map(|pins| job.reach_of(pins) / cell).fold(0., f64::max);
    let capped = problem.caps.volume_rate.into_iter().chain(problem.caps.layer_area);
    let layers =
        capped.map(|area| volume / area / cell).fold(filled / layer, f64::max) + pinned + longest;
    let loads = [
        largest / limits::PART_CELLS,
        in_poses / limits::POSE_CELLS,
        layer / limits::LAYER_CELLS,
        layer * (layers.min(room.z) + 64.) / limits::BUILD_CELLS,
        if job.must_come_apart() { (longest / Silhouette::LONGEST).powi(3) } else { 0. },
    ];
    loads.into_iter().fold(0., f64::max)
}

/// Flat faces across one axis.
#[derive(Clone, Copy)]
struct Step {
    axis: usize,
    /// How far they are from the corner of their part's cells.
    at: f64,
    faces_up: bool,
    area: f64,
    /// A face of the bounding box needs no sub-cells to be measured.
    is_inner: bool,
}

/// The size near `wanted` whose boundaries best meet the parts' flat faces. Exact fits need that.
fn in_step_with_faces(problem: &Problem, wanted: f64) -> f64 {
    let kinds: Vec<&Kind> = problem.kinds_in_use().collect();
    let mut steps: Vec<Step> =
        kinds.par_iter().flat_map_iter(|kind| steps(problem, kind)).collect();
    steps.sort_by(|a, b| b.area.total_cmp(&a.area));
    steps.truncate(WEIGHED_STEPS);
    let lengths = steps.iter().map(|step| step.at).filter(|&at| at > wanted).take(SUGGESTING_STEPS);
    let mut candidates = vec![wanted];
    for length in [12. * problem.clearance].into_iter().chain(lengths) {
        let cells = length / wanted;
        let counts = (cells / problem.tuning.cell.coarsest_factor).ceil() as u32
            ..=(cells / problem.tuning.cell.finest_factor) as u32;
        candidates.extend(counts.take(100).filter(|&n| n > 0).map(|n| length / f64::from(n)));
    }
    let cost = |cell: f64| waste(problem, &steps, cell) + 0.1 * (cell / wanted).ln().abs();
    let scored = candidates.into_iter().map(|cell| (cost(cell), cell));
    scored.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(wanted, |(_, cell)| cell)
}

/// In cells: how far the faces and the clearance are rounded up, on average.
fn waste(problem: &Problem, steps: &[Step], cell: f64) -> f64 {
    let clearance = problem.clearance / cell;
    let overgrown = clearance_error(clearance, subdivision(clearance));
    let lost = |step: &Step| {
        let at = if step.faces_up { step.at } else { -step.at } - problem.slack;
        step.area * ((-at / cell).rem_euclid(1.) + if step.is_inner { overgrown } else { 0. })
    };
    let area: f64 = steps.iter().map(|step| step.area).sum();
    let mean = if area > 0. { steps.iter().map(lost).sum::<f64>() / area } else { 0. };
    mean + 0.3 * overgrown
}

fn steps(problem: &Problem, kind: &Kind) -> Vec<Step> {
    let pose = Transform::turned(kind.rotations[0]);
    let bounds = kind.mesh.bounds_at(&pose);
    let extent = bounds.extent();
    let axes = 0..dimensions(problem) as usize;
    // A part that was saved askew and turned square again is level only to single precision.
    let is_same = |a: f64, b: f64| (a - b).abs() <= problem.slack / 2.;
    let mut faces: Vec<Step> = Vec::new();
    for face in kind.mesh.faces() {
        let face @ [a, b, c] = face.map(|corner| pose.point(corner) - bounds.low());
        if let Some(axis) =
            axes.clone().find(|&axis| is_same(a[axis], b[axis]) && is_same(a[axis], c[axis]))
        {
            let facing = normal(&face)[axis] / 2.;
            let (faces_up, area) = (facing > 0., facing.abs());
            faces.push(Step { axis, at: a[axis], faces_up, area, is_inner: true });
        }
    }
    // Round parts also meet their neighbours at their bounding boxes.
    for axis in axes {
        let area = extent[(axis + 1) % 3] * extent[(axis + 2) % 3] / 4.;
        faces.push(Step { axis, at: extent[axis], faces_up: true, area, is_inner: false });
    }
    let side = |step: &Step| (step.axis, step.faces_up);
    faces.sort_unstable_by(|a, b| side(a).cmp(&side(b)).then(a.at.total_cmp(&b.at)));
    let planes = faces.chunk_by(|a, b| side(a) == side(b) && is_same(a.at, b.at));
    let merged = planes.map(|plane| {
        let Step { axis, at, faces_up, .. } = plane[0];
        Step {
            axis,
            at: if faces_up { at + 2. * kind.clearance } else { at },
            faces_up,
            area: kind.copies as f64 * plane.iter().map(|face| face.area).sum::<f64>(),
            is_inner: !is_same(at, 0.) && !is_same(at, extent[axis]),
        }
    });
    merged.collect()
}
