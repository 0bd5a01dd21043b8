//! Sets every cell that a surface passes through, and every cell whose centre is inside it.
//!
//! A face on the boundary between two cells takes only the cell on its inner side. Otherwise
//! parts that fit exactly would not fit on the grid.

use super::{Lattice, Voxels};
use crate::geometry::{Mesh, Transform, Vec3};
use std::ops::Range;

pub(super) fn solid(mesh: &Mesh, pose: &Transform, lattice: &Lattice, slack: f64) -> Voxels {
    let mut raster = Raster {
        voxels: Voxels::empty(lattice.size),
        slack: (slack / lattice.cell).clamp(-0.01, 0.01),
        span: Vec::new(),
    };
    let mut crossings = Vec::new();
    for (index, face) in (0..).zip(mesh.all_faces()) {
        let [a, b, c] = pose.face(face);
        let cells = |corner: Vec3| (corner - lattice.origin) / lattice.cell;
        let mut face = [cells(a), cells(b), cells(c)];
        let normal = (face[1] - face[0]).cross(face[2] - face[0]);
        if lattice.flat {
            face.iter_mut().for_each(|corner| corner.y = 0.5);
        } else if mesh.bounds_solid(index) {
            add_crossings(face, normal.x, lattice.size, &mut crossings);
        }
        raster.add_face(face, normal);
    }
    fill(&mut raster.voxels, crossings);
    raster.voxels
}

struct Raster {
    voxels: Voxels,
    /// In cells.
    slack: f64,
    /// For each row of the current layer, the least and greatest X of the face.
    span: Vec<(f64, f64)>,
}

/// The cells along one axis that a face takes, and the slice of the face that belongs to each.
struct Slices {
    cells: Range<usize>,
    /// Moves the cuts outward a little, so that what lies on a boundary goes to the inner cell.
    lean: f64,
}

impl Slices {
    fn cut(&self, cell: usize) -> (f64, f64) {
        let low =
            if cell == self.cells.start { f64::NEG_INFINITY } else { cell as f64 + self.lean };
        let last = cell + 1 == self.cells.end;
        (low, if last { f64::INFINITY } else { cell as f64 + 1. + self.lean })
    }
}

impl Raster {
    #[inline]
    fn slices(&self, axis: usize, (low, high): (f64, f64), normal: Vec3) -> Slices {
        // Casts round toward zero and stop at zero, which is a floor where it matters.
        let mut first = (low + self.slack) as u32;
        let mut last = (high - self.slack) as u32;
        if first > last {
            (first, last) = if normal[axis] > 0. { (last, last) } else { (first, first) };
        }
        let end = self.voxels.size()[axis] - 1;
        let cells = (first as usize).min(end)..(last as usize).min(end) + 1;
        Slices { cells, lean: self.slack * if normal[axis] > 0. { 0.5 } else { -0.5 } }
    }

    fn add_face(&mut self, face: [Vec3; 3], normal: Vec3) {
        let layers = self.slices(2, extent(&face, 2), normal);
        for z in layers.cells.clone() {
            let (mut corners, mut count) = ([Vec3::ZERO; 6], 0);
            for edge in 0..3 {
                if let Some(ends) = clip(face[edge], face[(edge + 1) % 3], 2, layers.cut(z)) {
                    corners[count..count + 2].copy_from_slice(&ends);
                    count += 2;
                }
            }
            if count > 0 {
                self.add_strip(&corners[..count], z, normal);
            }
        }
    }

    /// `polygon` is the convex part of a face in layer `z`.
    fn add_strip(&mut self, polygon: &[Vec3], z: usize, normal: Vec3) {
        let rows = self.slices(1, extent(polygon, 1), normal);
        let (left, right) = extent(polygon, 0);
        let columns = self.slices(0, (left, right), normal).cells;
        if rows.cells.len() == 1 || columns.len() == 1 {
            return rows.cells.for_each(|y| self.voxels.set_run(columns.clone(), y, z));
        }
        self.span.clear();
        self.span.resize(rows.cells.len(), (right, left));
        for (edge, &from) in polygon.iter().enumerate() {
            let to = polygon.get(edge + 1).copied().unwrap_or(polygon[0]);
            let (low, high) = extent(&[from, to], 1);
            let row =
                |y: f64| ((y - rows.lean) as usize).clamp(rows.cells.start, rows.cells.end - 1);
            for y in row(low)..=row(high) {
                if let Some([a, b]) = clip(from, to, 1, rows.cut(y)) {
                    let span = &mut self.span[y - rows.cells.start];
                    *span = (span.0.min(a.x).min(b.x), span.1.max(a.x).max(b.x));
                }
            }
        }
        for (index, y) in rows.cells.enumerate() {
            let (low, high) = self.span[index];
            if low <= high {
                let columns = self.slices(0, (low, high), normal).cells;
                self.voxels.set_run(columns, y, z);
            }
        }
    }
}

#[inline]
fn extent(points: &[Vec3], axis: usize) -> (f64, f64) {
    let first = points[0][axis];
    points[1..].iter().map(|point| point[axis]).fold((first, first), |(low, high), value| {
        (if value < low { value } else { low }, if value > high { value } else { high })
    })
}

/// The part of an edge between two planes across `axis`.
#[inline(always)]
fn clip(from: Vec3, to: Vec3, axis: usize, (low, high): (f64, f64)) -> Option<[Vec3; 2]> {
    let a = from[axis];
    let b = to[axis];
    if (a < low && b < low) || (a > high && b > high) {
        return None;
    }
    let at = |level: f64| from + (to - from) * ((level - a) / (b - a));
    let pull_in = |end: Vec3| match end[axis] {
        value if value < low => at(low),
        value if value > high => at(high),
        _ => end,
    };
    Some([pull_in(from), pull_in(to)])
}

/// Where a face crosses the middle lines of rows: the row, the next cell, and whether it enters.
///
/// Each edge is followed upward, whichever face it is read from, and ranges are half open. So
/// a line through an edge or a corner crosses exactly one of the faces that meet there.
fn add_crossings(mut face: [Vec3; 3], facing: f64, size: [usize; 3], crossings: &mut Vec<u64>) {
    let centres = |low: f64, high: f64, axis: usize| {
        first_centre_from(low)..first_centre_from(high).min(size[axis])
    };
    let (bottom, top) = extent(&face, 2);
    let layers = centres(bottom, top, 2);
    if facing == 0. || layers.is_empty() {
        return;
    }
    let mut reversed = false;
    for (i, j) in [(0, 1), (1, 2), (0, 1)] {
        if face[i].z > face[j].z {
            face.swap(i, j);
            reversed = !reversed;
        }
    }
    let [low, middle, high] = face;
    for z in layers {
        let level = z as f64 + 0.5;
        let at = |from: Vec3, to: Vec3| from + (to - from) * ((level - from.z) / (to.z - from.z));
        let long = at(low, high);
        let short = if level < middle.z { at(low, middle) } else { at(middle, high) };
        let enters = (short.y < long.y) != reversed;
        for y in centres(long.y.min(short.y), long.y.max(short.y), 1) {
            let x = long.x + (short.x - long.x) * ((y as f64 + 0.5 - long.y) / (short.y - long.y));
            let row = z * size[1] + y;
            let cell = first_centre_from(x).min(size[0]);
            crossings.push((row as u64) << 32 | (cell as u64) << 1 | u64::from(enters));
        }
    }
}

/// The first cell whose centre is at or past `at`.
#[inline]
fn first_centre_from(at: f64) -> usize {
    let below = at as u32;
    below as usize + usize::from(f64::from(below) + 0.5 < at)
}

/// Sets the cells whose winding number is not zero.
fn fill(voxels: &mut Voxels, mut crossings: Vec<u64>) {
    crossings.sort_unstable();
    let rows = voxels.size()[1];
    let cell = |crossing: u64| (crossing as u32 >> 1) as usize;
    for line in crossings.chunk_by(|a, b| a >> 32 == b >> 32) {
        let row = (line[0] >> 32) as usize;
        let mut winding = 0;
        for pair in line.windows(2) {
            winding += if pair[0] & 1 == 1 { 1 } else { -1 };
            if winding != 0 {
                voxels.set_run(cell(pair[0])..cell(pair[1]), row % rows, row / rows);
            }
        }
    }
}
