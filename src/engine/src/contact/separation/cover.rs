//! Covers any mesh with a few convex hulls, each bounded along the same 32 directions.
//!
//! Planes through the mesh's large faces cut its box into cells. Of all the ways to cut the box
//! in two along them, again and again, the one whose hulls have the least volume is found.

use super::table::Eight;
use crate::geometry::{Bounds, Face, Mesh, Transform, Vec3, clip, normal};
use crate::tuning::SeparationTuning;
use std::array::from_fn;

/// A hull's support, which is how far it extends, along each of 16 directions and then against each.
pub(super) type Hull = [Eight; 4];
pub(super) const NO_HULL: Hull = [[f32::MIN; 8]; 4];

/// Sixteen unit vectors. The first three are X, Y and Z.
pub(super) struct Directions {
    each: [Vec3; 16],
    lanes: [[Eight; 3]; 2],
}

impl Directions {
    pub fn new() -> Self {
        const STEPS: [[i8; 3]; 13] = [
            [1, 0, 0],
            [0, 1, 0],
            [0, 0, 1],
            [1, 1, 0],
            [1, -1, 0],
            [1, 0, 1],
            [1, 0, -1],
            [0, 1, 1],
            [0, 1, -1],
            [1, 1, 1],
            [1, 1, -1],
            [1, -1, 1],
            [-1, 1, 1],
        ];
        let each: [Vec3; 16] = from_fn(|i| Vec3::from(STEPS[i % 13].map(f64::from)).normalize());
        let lanes =
            from_fn(|group| from_fn(|axis| from_fn(|lane| each[group * 8 + lane][axis] as f32)));
        Self { each, lanes }
    }

    /// The direction of a hull's lane.
    pub fn get(&self, index: usize) -> Vec3 {
        if index < 16 { self.each[index] } else { -self.each[index - 16] }
    }

    #[inline(always)]
    pub fn project(&self, [x, y, z]: [f32; 3]) -> Hull {
        let mut along = NO_HULL;
        for (group, [dx, dy, dz]) in self.lanes.iter().enumerate() {
            for i in 0..8 {
                along[group][i] = dx[i] * x + dy[i] * y + dz[i] * z;
                along[group + 2][i] = -along[group][i];
            }
        }
        along
    }

    /// The volume of the hull grown by `margin`: summed over 64 columns.
    fn measure(&self, hull: &Hull, margin: f32) -> f32 {
        let support = hull.as_flattened();
        let width = |axis: usize| support[axis] + support[16 + axis] + 2. * margin;
        let columns = |axis: usize| -> Eight {
            from_fn(|i| (i as f32 + 0.5) / 8. * width(axis) - support[16 + axis] - margin)
        };
        let xs = columns(0);
        let mut sum = 0.;
        for y in columns(1) {
            let (mut low, mut high) = ([f32::MIN; 8], [f32::MAX; 8]);
            for index in 0..13 {
                let direction = self.each[index].as_vec3();
                let side = direction.y * y;
                let slope = if direction.z == 0. { 1e6 } else { 1. / direction.z };
                let ends = [-(support[16 + index] + margin) - side, support[index] + margin - side];
                let [first, last] = if slope > 0. { ends } else { [ends[1], ends[0]] };
                for i in 0..8 {
                    let from = (first - direction.x * xs[i]) * slope;
                    let to = (last - direction.x * xs[i]) * slope;
                    low[i] = if from > low[i] { from } else { low[i] };
                    high[i] = if to < high[i] { to } else { high[i] };
                }
            }
            sum += (0..8).map(|i| (high[i] - low[i]).max(0.)).sum::<f32>();
        }
        sum * width(0) / 8. * width(1) / 8.
    }
}

#[inline(always)]
fn widen(hull: &mut Hull, other: &Hull) {
    for (support, &other) in hull.as_flattened_mut().iter_mut().zip(other.as_flattened()) {
        *support = if other > *support { other } else { *support };
    }
}

/// Hulls that hold the posed mesh. One more is used only if it saves `price` of volume, counted
/// with a `margin` around each.
pub(super) fn hulls(
    mesh: &Mesh,
    pose: &Transform,
    directions: &Directions,
    margin: f32,
    mut price: f32,
    tuning: &SeparationTuning,
) -> Vec<Hull> {
    let faces: Vec<Face> = mesh.all_faces().map(|face| pose.face(face)).collect();
    let bounds = mesh.bounds_at(pose);
    let cuts: [Vec<f64>; 3] = from_fn(|axis| cuts(&faces, &bounds, axis, tuning.hull_cells));
    let spans =
        Spans::new(&cell_hulls(mesh, &faces, &cuts, directions), cuts.map(|cuts| cuts.len() + 1));
    let measure =
        |hull: &Hull| if *hull == NO_HULL { 0. } else { directions.measure(hull, margin) };
    let mut volumes: Vec<f32> = Vec::with_capacity(spans.hulls.len());
    for (index, hull) in spans.hulls.iter().enumerate() {
        let same = spans.halves(index).flatten().take(2).find(|&half| spans.hulls[half] == *hull);
        volumes.push(same.map_or_else(|| measure(hull), |half| volumes[half]));
    }
    loop {
        let mut best: Vec<(f32, Option<[usize; 2]>)> = Vec::with_capacity(volumes.len());
        for (index, &volume) in volumes.iter().enumerate() {
            let whole = (if spans.hulls[index] == NO_HULL { 0. } else { volume + price }, None);
            let split = spans.halves(index).map(|[a, b]| (best[a].0 + best[b].0, Some([a, b])));
            best.push(split.fold(whole, |best, split| if split.0 < best.0 { split } else { best }));
        }
        let mut hulls = Vec::new();
        let mut pending = vec![best.len() - 1];
        while let Some(index) = pending.pop() {
            match best[index].1 {
                Some(halves) => pending.extend(halves),
                None => hulls.extend((spans.hulls[index] != NO_HULL).then_some(spans.hulls[index])),
            }
        }
        if hulls.len() <= tuning.most_hulls {
            return hulls;
        }
        price = price * 1.5 + f32::MIN_POSITIVE;
    }
}

/// Where to cut across an axis: just outside the largest inner faces, and then wherever a cell is widest.
fn cuts(faces: &[Face], bounds: &Bounds, axis: usize, cells: usize) -> Vec<f64> {
    let low = bounds.min[axis];
    let length = bounds.extent()[axis];
    let step = bounds.extent().length() * 1.37e-5;
    let mut areas = std::collections::BTreeMap::<i64, f64>::new();
    for face @ [a, b, c] in faces {
        if (a[axis] - b[axis]).abs().max((a[axis] - c[axis]).abs()) < step / 4. {
            let facing = normal(face)[axis];
            let level = ((a[axis] - low) / step).round() as i64 + 2 * facing.signum() as i64;
            *areas.entry(level).or_default() += facing.abs();
        }
    }
    let mut levels: Vec<(i64, f64)> = areas.into_iter().collect();
    levels.sort_by(|a, b| b.1.total_cmp(&a.1));
    let section = bounds.extent().element_product() / length;
    let mut cuts = vec![low, low + length];
    for (level, _) in levels.into_iter().take_while(|level| level.1 > 0.02 * section) {
        let at = low + level as f64 * step;
        if cuts.len() <= cells * 3 / 4 && cuts.iter().all(|cut| (cut - at).abs() > length / 60.) {
            cuts.push(at);
        }
    }
    cuts.sort_by(f64::total_cmp);
    let mut parts = vec![1.; cuts.len() - 1];
    for _ in parts.len()..cells {
        let width = |index: usize| (cuts[index + 1] - cuts[index]) / parts[index];
        let widest = (0..parts.len()).max_by(|&a, &b| width(a).total_cmp(&width(b))).unwrap_or(0);
        parts[widest] += 1.;
    }
    // Off the even places by a little, so that no cut runs along a face or through an edge.
    let even = |(ends, &parts): (&[f64], &f64)| {
        let start = ends[0];
        let width = (ends[1] - ends[0]) / parts;
        (0..parts as u32)
            .map(move |part| start + width * f64::from(part) + step * (axis as f64 + 1.) / 7.)
    };
    cuts.windows(2).zip(&parts).flat_map(even).skip(1).collect()
}

/// The hull of the solid in each cell, X fastest: of the surface there, and the corners inside it.
fn cell_hulls(mesh: &Mesh, faces: &[Face], cuts: &[Vec<f64>; 3], ways: &Directions) -> Vec<Hull> {
    let counts = cuts.each_ref().map(|cuts| cuts.len() + 1);
    let mut hulls = vec![NO_HULL; counts.iter().product()];
    let mut add = |[x, y, z]: [usize; 3], point: Vec3| {
        let hull = &mut hulls[(z * counts[1] + y) * counts[0] + x];
        widen(hull, &ways.project(point.as_vec3().to_array()));
    };
    let mut crossings = vec![Vec::new(); cuts[1].len() * cuts[2].len()];
    for (index, &[a, b, c]) in (0..).zip(faces) {
        let cell = |point: Vec3| -> [usize; 3] {
            from_fn(|axis| cuts[axis].partition_point(|&cut| cut < point[axis]))
        };
        let first = cell(a.min(b).min(c));
        let last = cell(a.max(b).max(c));
        if first == last {
            [a, b, c].into_iter().for_each(|corner| add(first, corner));
            continue;
        }
        let mut pending = vec![(vec![a, b, c], first, last)];
        while let Some((polygon, first, last)) = pending.pop() {
            let Some(axis) = (0..3).find(|&axis| first[axis] < last[axis]) else {
                polygon.into_iter().for_each(|corner| add(first, corner));
                continue;
            };
            let mut before = last;
            let mut after = first;
            (before[axis], after[axis]) = (first[axis], first[axis] + 1);
            let cut = cuts[axis][first[axis]];
            let halves = [
                (clip::clipped(&polygon, |point| cut - point[axis]), first, before),
                (clip::clipped(&polygon, |point| point[axis] - cut), after, last),
            ];
            pending.extend(halves.into_iter().filter(|half| !half.0.is_empty()));
        }
        if !mesh.bounds_solid(index) {
            continue;
        }
        for (y, z) in (first[1]..last[1]).flat_map(|y| (first[2]..last[2]).map(move |z| (y, z))) {
            let [p, q, r] = [a, b, c].map(|corner| corner - Vec3::new(0., cuts[1][y], cuts[2][z]));
            let shares = Vec3::new(q.cross(r).x, r.cross(p).x, p.cross(q).x);
            if shares.min_element() > 0. || shares.max_element() < 0. {
                let x = shares.dot(Vec3::new(a.x, b.x, c.x)) / shares.element_sum();
                crossings[z * cuts[1].len() + y].push((x, shares.x.signum()));
            }
        }
    }
    for (line, crossings) in crossings.iter().enumerate() {
        let y = line % cuts[1].len();
        let z = line / cuts[1].len();
        for (x, &at) in cuts[0].iter().enumerate() {
            let before = crossings.iter().filter(|crossing| crossing.0 < at);
            let winding: f64 = before.map(|crossing| crossing.1).sum();
            if winding != 0. {
                let corner = Vec3::new(at, cuts[1][y], cuts[2][z]);
                (0..8).for_each(|i| add([x + i % 2, y + i / 2 % 2, z + i / 4], corner));
            }
        }
    }
    hulls
}

/// Every box of cells with its hull. A box comes after the boxes that it can be cut into.
struct Spans {
    /// For each axis, the start and the length of each run of cells, the shortest first.
    runs: [Vec<(usize, usize)>; 3],
    counts: [usize; 3],
    hulls: Vec<Hull>,
}

impl Spans {
    fn new(cells: &[Hull], counts: [usize; 3]) -> Self {
        let runs = counts.map(|count| {
            (1..=count)
                .flat_map(|length| (0..=count - length).map(move |start| (start, length)))
                .collect()
        });
        let mut spans = Self { runs, counts, hulls: Vec::new() };
        for index in 0..spans.runs.iter().map(Vec::len).product() {
            let [x, y, z] = spans.place(index);
            let hull = match spans.halves(index).next() {
                None => cells[(z * counts[1] + y) * counts[0] + x],
                Some([a, b]) => {
                    let mut hull = spans.hulls[a];
                    widen(&mut hull, &spans.hulls[b]);
                    hull
                }
            };
            spans.hulls.push(hull);
        }
        spans
    }

    fn place(&self, index: usize) -> [usize; 3] {
        let [x, y, _] = self.runs.each_ref().map(Vec::len);
        [index % x, index / x % y, index / x / y]
    }

    /// Each way to cut a box in two.
    fn halves(&self, index: usize) -> impl Iterator<Item = [usize; 2]> + use<> {
        let place = self.place(index);
        let counts = self.counts;
        let strides = [1, self.runs[0].len(), self.runs[0].len() * self.runs[1].len()];
        let runs: [(usize, usize); 3] = from_fn(|axis| self.runs[axis][place[axis]]);
        (0..3).flat_map(move |axis| {
            let ((start, length), rest) = (runs[axis], index - place[axis] * strides[axis]);
            let with = move |start: usize, length: usize| {
                rest + ((length - 1) * (2 * counts[axis] + 2 - length) / 2 + start) * strides[axis]
            };
            (1..length).map(move |first| [with(start, first), with(start + first, length - first)])
        })
    }
}
