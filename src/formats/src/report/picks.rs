//! The pick list: the copies of a build in the order in which they come out.

use voxnest_engine::{Bounds, Mode, Side, Verified};

/// One copy.
pub(super) struct Pick {
    /// Counts from 1. A cage and its contents share a step.
    pub step: usize,
    /// An index into the build's placements.
    pub placement: usize,
    /// An index into the job's parts.
    pub part: usize,
    /// The middle of its bounding box.
    pub center: [f64; 3],
    /// Its turn from the pose in its source file.
    pub angles: [f64; 3],
    /// How it comes out, in words.
    pub way_out: String,
}

pub(super) fn picks(verified: &Verified, build: usize) -> Vec<Pick> {
    let (job, copies) = (&verified.packing().job, &verified.packing().builds[build].placements);
    let bounds: Vec<Bounds> =
        copies.iter().map(|copy| job.parts[copy.part].mesh.bounds_at(&copy.transform)).collect();
    let steps: Vec<(Vec<usize>, &str)> = match verified.removal(build) {
        Some(steps) if job.mode() == Mode::Stack => {
            steps.iter().map(|step| (step.placements.clone(), way_out(step.direction))).collect()
        }
        _ => {
            // A stack is emptied from the top, and a single layer from the left.
            let (key, way_out): (fn(&Bounds) -> [f64; 2], _) = match job.mode() {
                Mode::Stack => (|b| [-b.max[2], b.min[0]], "not checked"),
                _ => (|b| [b.min[0], b.min[1]], "up"),
            };
            let leader = |i: usize| copies[i].cage.unwrap_or(i);
            let place = |i: usize| (key(&bounds[leader(i)]), leader(i), copies[i].cage);
            let mut order: Vec<usize> = (0..copies.len()).collect();
            order.sort_by(|&a, &b| place(a).partial_cmp(&place(b)).unwrap_or(a.cmp(&b)));
            let groups = order.chunk_by(|&a, &b| leader(a) == leader(b));
            groups.map(|group| (group.to_vec(), way_out)).collect()
        }
    };
    let mut picks = Vec::with_capacity(copies.len());
    for (step, (placements, way_out)) in (1..).zip(steps) {
        picks.extend(placements.into_iter().map(|placement| {
            let (copy, Bounds { min, max }) = (&copies[placement], bounds[placement]);
            let cage = copy.cage.map(|cage| job.parts[copies[cage].part].name.as_str());
            Pick {
                step,
                placement,
                part: copy.part,
                center: [0, 1, 2].map(|axis| min[axis].midpoint(max[axis])),
                angles: copy.source_transform(job).angles(),
                way_out: cage.map_or_else(|| way_out.into(), |cage| format!("inside {cage}")),
            }
        }));
    }
    picks
}

fn way_out(direction: Option<Side>) -> &'static str {
    match direction {
        Some(Side::PlusZ) => "up",
        Some(Side::MinusZ) => "down",
        Some(Side::PlusX) => "right (+X)",
        Some(Side::MinusX) => "left (-X)",
        Some(Side::PlusY) => "back (+Y)",
        Some(Side::MinusY) => "front (-Y)",
        None => "along a bent path",
    }
}
