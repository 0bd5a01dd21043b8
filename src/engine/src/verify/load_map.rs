//! How much material lies over each patch of the bed.

use crate::geometry::{Face, Vec2, Vec3, clip, normal};
use crate::model::{Build, Job, Placement};
use rayon::prelude::*;

impl Build {
    /// The parts' volume in mm³ over each of `columns` × `rows` equal patches of the bed's bounding
    /// box, row by row from the front left. It is measured on the triangles.
    pub fn load_map(&self, job: &Job, columns: usize, rows: usize) -> Vec<Vec<f64>> {
        let [x, y, _] = job.machine.volume.size();
        let size = Vec2::new(x / columns as f64, y / rows as f64);
        let patches = Patches { counts: [columns, rows], size };
        let mut map = vec![vec![0.; columns]; rows];
        if columns == 0 || rows == 0 || !patches.size.is_finite() {
            return map;
        }
        // In batches, so that the sums keep their order and the memory stays small.
        for copies in self.placements.chunks(256) {
            let loads: Vec<_> = copies.par_iter().map(|copy| patches.loads(job, copy)).collect();
            for load in loads {
                map.iter_mut().flatten().zip(load).for_each(|(sum, volume)| *sum += volume);
            }
        }
        map.iter_mut().flatten().for_each(|volume| *volume = volume.max(0.));
        map
    }
}

struct Patches {
    counts: [usize; 2],
    size: Vec2,
}

impl Patches {
    /// What is under the faces that look up, less what is under those that look down.
    fn loads(&self, job: &Job, copy: &Placement) -> Vec<f64> {
        let mut loads = vec![0.; self.counts[0] * self.counts[1]];
        for (face, weight) in job.parts[copy.part].mesh.boundary() {
            let face = copy.transform.face(face);
            let [columns, rows] = [0, 1].map(|axis| self.met_by(&face, axis));
            if columns.len() == 1 && rows.len() == 1 {
                loads[rows.start * self.counts[0] + columns.start] += weight * volume_under(&face);
                continue;
            }
            for row in rows {
                let strip = self.cut(&face, 1, row);
                for column in columns.clone() {
                    let piece = self.cut(&strip, 0, column);
                    loads[row * self.counts[0] + column] += weight * volume_under(&piece);
                }
            }
        }
        loads
    }

    fn met_by(&self, face: &Face, axis: usize) -> std::ops::Range<usize> {
        let [a, b, c] =
            face.map(|it| ((it[axis] / self.size[axis]) as usize).min(self.counts[axis] - 1));
        a.min(b).min(c)..a.max(b).max(c) + 1
    }

    /// The part of a polygon in one column or row.
    fn cut(&self, polygon: &[Vec3], axis: usize, index: usize) -> Vec<Vec3> {
        let start = index as f64 * self.size[axis];
        clip::between(polygon, axis, [start, start + self.size[axis]])
    }
}

/// Negative where the polygon looks down.
fn volume_under(polygon: &[Vec3]) -> f64 {
    let fan = (2..polygon.len()).map(|last| [polygon[0], polygon[last - 1], polygon[last]]);
    fan.map(|face| normal(&face).z * (face[0].z + face[1].z + face[2].z) / 6.).sum()
}

#[cfg(test)]
mod tests {
    use crate::{Build, Job, Part, Placement, Transform, Volume, samples};

    #[test]
    fn a_block_across_the_middle_is_shared_by_the_quarters() {
        let block = Part::new("block", samples::cuboid([40., 20., 10.]));
        let job = Job::new(vec![block], Volume::cuboid(100., 100., 100.));
        let build = Build::new(vec![Placement::new(0, Transform::translation([40., 45., 7.]))]);
        let found = build.load_map(&job, 2, 2).concat();
        for (found, wanted) in found.into_iter().zip([500., 1500., 1500., 4500.]) {
            assert!((found - wanted).abs() < 1e-6, "{found}");
        }
    }
}
