//! How much a part melts at each height.
//!
//! A section is what faces down below it, less what faces up below it. Within a slice it is
//! therefore at most what faces down below the slice's top, less what faces up below its bottom.

use crate::geometry::{Face, normal};

/// The slices in which the section is bounded, and the bands that keep the largest of those.
const SLICES: usize = 4096;
const BANDS: usize = 256;
/// A face within fewer slices than this is added to each of them; its curvature is too high to sum.
const FEW_SLICES: f64 = 8.;

/// For each height, an area in mm² that the section does not exceed.
pub(crate) struct SectionProfile {
    height: f64,
    bands: Vec<f64>,
    peak: f64,
}

impl SectionProfile {
    /// Of weighted faces that lie between the heights `bottom` and `top`.
    pub fn new(faces: impl Iterator<Item = (Face, f64)>, bottom: f64, top: f64) -> Self {
        let height = (top - bottom).max(f64::MIN_POSITIVE);
        let mut downward = Cumulative::default();
        let mut upward = Cumulative::default();
        for (face, weight) in faces {
            let shadow = weight * normal(&face).z / 2.;
            let slice_of =
                |z: f64| ((z - bottom) / height * SLICES as f64).clamp(0., SLICES as f64);
            let mut heights = face.map(|corner| slice_of(corner.z));
            heights.sort_by(f64::total_cmp);
            if shadow != 0. {
                if shadow < 0. { &mut downward } else { &mut upward }.add(heights, shadow.abs());
            }
        }
        let opened = downward.below_each_boundary();
        let closed = upward.below_each_boundary();
        let mut bands = vec![0_f64; BANDS];
        for slice in 0..SLICES {
            let band = &mut bands[slice * BANDS / SLICES];
            *band = band.max(opened[slice + 1] - closed[slice]);
        }
        Self { height, peak: bands.iter().copied().fold(0., f64::max), bands }
    }

    pub fn peak(&self) -> f64 {
        self.peak
    }

    /// Between two heights above the part's bottom.
    pub fn most_between(&self, from: f64, to: f64) -> f64 {
        if to <= 0. || from >= self.height {
            return 0.;
        }
        let first = (from / self.height * BANDS as f64) as usize;
        let end = (to / self.height * BANDS as f64).ceil() as usize;
        self.bands.iter().take(end).skip(first).copied().fold(0., f64::max)
    }
}

/// Shadows of faces, summed up to each boundary between slices.
struct Cumulative {
    /// How the sum's constant, linear and square terms change at each boundary.
    changes: Vec<[f64; 3]>,
}

impl Default for Cumulative {
    fn default() -> Self {
        Self { changes: vec![[0.; 3]; SLICES + 3] }
    }
}

impl Cumulative {
    /// `heights` are those of a face's corners, in slices and in order.
    fn add(&mut self, heights: [f64; 3], shadow: f64) {
        let [low, middle, high] = heights;
        let span = high - low;
        self.add_parabola(low..middle, 0., low, shadow / ((middle - low) * span));
        self.add_parabola(middle..high, shadow, high, -shadow / ((high - middle) * span));
        self.changes[high as usize + 1][0] += shadow;
    }

    /// Adds `base + curve · (z − vertex)²` at the boundaries z above the range's start, up to its end.
    fn add_parabola(&mut self, range: std::ops::Range<f64>, base: f64, vertex: f64, curve: f64) {
        let boundaries = range.start as usize + 1..range.end as usize + 1;
        if range.end - range.start < FEW_SLICES {
            for boundary in boundaries {
                let value = base + curve * (boundary as f64 - vertex).powi(2);
                self.changes[boundary][0] += value;
                self.changes[boundary + 1][0] -= value;
            }
            return;
        }
        let terms = [base + curve * vertex * vertex, -2. * curve * vertex, curve];
        for (power, term) in terms.into_iter().enumerate() {
            self.changes[boundaries.start][power] += term;
            self.changes[boundaries.end][power] -= term;
        }
    }

    fn below_each_boundary(&self) -> Vec<f64> {
        let mut terms = [0.; 3];
        let mut sums = Vec::with_capacity(SLICES + 1);
        for (boundary, change) in self.changes.iter().take(SLICES + 1).enumerate() {
            terms = std::array::from_fn(|power| terms[power] + change[power]);
            let z = boundary as f64;
            sums.push(terms[0] + terms[1] * z + terms[2] * z * z);
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{random_mesh, random_rotation};
    use crate::{Build, Job, Part, Placement, Transform, Volume};

    /// The verifier's layers are the plain twin.
    #[test]
    fn the_profile_bounds_the_sections_closely() {
        let random = &mut fastrand::Rng::with_seed(1);
        for round in 0..200 {
            let mesh = random_mesh(random);
            let rotation =
                if round % 2 == 0 { random_rotation(random) } else { Transform::IDENTITY };
            let bounds = mesh.bounds_at(&rotation);
            let faces = mesh.boundary().map(|(face, weight)| (rotation.face(face), weight));
            let profile = SectionProfile::new(faces, bounds.min[2], bounds.max[2]);
            let copy =
                Placement::new(0, rotation.then(&Transform::translation([0., 0., -bounds.min[2]])));
            let job = Job::new(vec![Part::new("part", mesh)], Volume::cuboid(1., 1., 1.));
            let areas = Build::new(vec![copy]).layer_areas(&job, 0.0101);
            for (layer, &area) in areas.iter().enumerate() {
                let z = (layer as f64 + 0.5) * 0.0101;
                assert!(area <= profile.most_between(z - 1e-9, z + 1e-9) + 1e-6, "round {round}");
            }
            let peak = areas.into_iter().fold(0., f64::max);
            assert!(round % 2 == 1 || profile.peak() < 1.03 * peak + 0.1, "round {round}");
        }
    }
}
