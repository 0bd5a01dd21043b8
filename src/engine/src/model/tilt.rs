//! Large flat faces warp where they lie in a layer, so a tilt keeps them at an angle to the layers.

use super::{Job, Part};
use crate::geometry::flats::{Flat, flats};
use crate::geometry::{Bounds, Mat3, Rotations, Transform, Vec3};

/// In mm².
pub(crate) const LARGE_FACE: f64 = 2000.;
/// In degrees: by how much a slope may fall short, as after a trip through a file, and what is
/// added to a tilt so that it does not.
pub(crate) const SLOPE_TOLERANCE: f64 = 1e-3;
const SLOPE_PLAY: f64 = 0.01;
/// Degrees between the directions, and between the spins, that are tried where the plain ones fail.
const BEARING_STEP: usize = 15;
const SPIN_STEP: usize = 5;

pub(crate) struct Tilt<'a> {
    pub degrees: f64,
    part: &'a Part,
    flats: Vec<Flat>,
}

impl Job {
    pub(crate) fn tilt_of(&self, part: &Part) -> Option<f64> {
        part.tilt.or(self.powder().tilt).filter(|&degrees| degrees > 0.)
    }
}

impl<'a> Tilt<'a> {
    /// `None` where it asks nothing of the part.
    pub fn of(job: &Job, part: &'a Part) -> Option<Self> {
        let degrees = job.tilt_of(part)?;
        let flats = flats(&part.mesh, LARGE_FACE);
        (!flats.is_empty()).then_some(Self { degrees, part, flats })
    }

    pub fn allows(&self, rotation: &Mat3) -> bool {
        self.flats.iter().all(|flat| flat.slope(rotation.row(2)) >= self.degrees - SLOPE_TOLERANCE)
    }

    /// The pose `start` on each of its sides, tipped as little as will do, in each quarter of a
    /// spin. If none of those fits the `room`, the lowest slant that does.
    pub fn tipped(&self, start: Mat3, room: Vec3) -> Vec<Mat3> {
        let stands = [[0., 0., 0.], [90., 0., 0.], [0., 90., 0.]].map(|it| rotation(it) * start);
        let mut bases = Vec::new();
        for stand in stands {
            let least = |bearing: usize| self.tips(stand, bearing).next();
            let count = bases.len();
            if self.allows(&stand) {
                bases.push(stand);
                continue;
            }
            bases.extend([0, 90].into_iter().filter_map(least));
            if bases.len() == count {
                bases.extend((0..360).step_by(BEARING_STEP).find_map(least));
            }
        }
        let mut rotations = spun(&bases);
        let points: Vec<Vec3> = self.part.mesh.points().collect();
        if !rotations.iter().any(|rotation| extent(&points, rotation).cmple(room).all()) {
            rotations.extend(spun(self.lowest_that_fits(&stands, &points, room).as_slice()));
        }
        rotations
    }

    /// The allowed poses that come of tipping `stand` toward a bearing, the least tipped first.
    fn tips(&self, stand: Mat3, bearing: usize) -> impl Iterator<Item = Mat3> {
        let mut angles: Vec<f64> = (0..=90).map(|whole| f64::from(whole) + SLOPE_PLAY).collect();
        angles.push(self.degrees + SLOPE_PLAY);
        angles.sort_by(f64::total_cmp);
        let faced = rotation([0., 0., bearing as f64]) * stand;
        let tipped = angles.into_iter().map(move |angle| rotation([angle, 0., 0.]) * faced);
        tipped.filter(|rotation| self.allows(rotation))
    }

    fn lowest_that_fits(&self, stands: &[Mat3], points: &[Vec3], room: Vec3) -> Option<Mat3> {
        let bearings = stands.iter().flat_map(|&stand| [(stand, 0), (stand, 90)]);
        let tipped = bearings.flat_map(|(stand, bearing)| self.tips(stand, bearing));
        let mut poses: Vec<(f64, Mat3)> = tipped.map(|it| (extent(points, &it).z, it)).collect();
        poses.retain(|(height, _)| *height <= room.z);
        poses.sort_by(|a, b| a.0.total_cmp(&b.0));
        poses.into_iter().find_map(|(_, pose)| {
            let spins = (0..180).step_by(SPIN_STEP).map(|spin| rotation([0., 0., spin as f64]));
            spins
                .map(|spin| spin * pose)
                .find(|rotation| extent(points, rotation).cmple(room).all())
        })
    }
}

/// Each in the quarter turns about Z, either way up. None of that changes a slope.
fn spun(bases: &[Mat3]) -> Vec<Mat3> {
    let quarters = Rotations::Mirrored.rotations();
    bases.iter().flat_map(|&base| quarters.iter().map(move |&quarter| quarter * base)).collect()
}

fn rotation(degrees: [f64; 3]) -> Mat3 {
    Transform::rotation(degrees).rotation
}

fn extent(points: &[Vec3], rotation: &Mat3) -> Vec3 {
    Bounds::of(points.iter().map(|point| *rotation * *point)).extent()
}
