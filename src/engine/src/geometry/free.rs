//! The orientations that stand for "any angle".
//!
//! Parts pack best with their flat faces together, so the first are the quarter turns of the
//! part's own smallest box, however the file has it. Eighth turns follow where a job can afford
//! them, any angle that lets a part in which would otherwise be too large, and the file's own pose.

use super::planar::convex_outline;
use super::{Bounds, Mat3, Mesh, Rotations, Transform, Vec3, edges, normal};
use std::collections::BTreeMap;

/// Directions of large faces that are tried as the floor.
const FLOORS: usize = 8;
/// Degrees between the angles that are tried for a part that does not fit squarely.
const SPIN_STEP: f64 = 0.25;
const TILT_STEP: f64 = 2.;
/// The file's own axes win unless another box is this much smaller.
const CLEARLY_SMALLER: f64 = 0.98;
/// A slant is worth its poses if it is this much lower.
const CLEARLY_LOWER: f64 = 0.9;

pub(crate) struct Freedom {
    /// Where the part stands on its side, only turns about Z are open.
    pub upright: bool,
    /// Whether to add the eighth turns.
    pub generous: bool,
    /// The size that it must fit.
    pub room: Vec3,
}

impl Freedom {
    /// `start` is the pose that the rotations start from, and is part of them.
    pub fn rotations(&self, mesh: &Mesh, start: Mat3) -> Vec<Mat3> {
        let points: Vec<Vec3> = mesh.points().map(|point| start * point).collect();
        let quarters = if self.upright { Rotations::Z } else { Rotations::All }.rotations();
        let square = usual_way_round(&points, &quarters, self.squared(mesh, &points, &start));
        let mut bases = vec![square];
        if self.generous {
            let eighths = [[0., 0., 45.], [45., 0., 0.], [0., 45., 0.]];
            let count = if self.upright { 1 } else { 3 };
            bases.extend(eighths[..count].iter().map(|&angles| rotation(angles) * square));
        }
        let sizes = quarters.iter().map(|quarter| extent(&points, &(*quarter * square)));
        let fitting = sizes.filter(|size| size.cmple(self.room).all());
        let lowest = fitting.map(|size| size.z).fold(f64::INFINITY, f64::min);
        let thinnest = extent(&points, &square).min_element();
        if lowest > 1.001 * thinnest || self.upright && lowest.is_infinite() {
            bases.extend(self.slanted(&points, square, lowest));
        }
        let turns_of = |base: Mat3| quarters.iter().map(move |quarter| *quarter * base);
        let mut rotations: Vec<Mat3> = bases.into_iter().flat_map(turns_of).collect();
        if !Transform::turned(square).is_square() {
            // A large part may fit only as a narrower set of rotations would place it.
            let is_large = extent(&points, &Mat3::IDENTITY).length() > self.room.min_element() / 2.;
            rotations.extend(&quarters[..if is_large { quarters.len() } else { 1 }]);
        }
        rotations.into_iter().map(|rotation| rotation * start).collect()
    }

    /// The turn that lays the part's smallest box along the axes.
    fn squared(&self, mesh: &Mesh, points: &[Vec3], start: &Mat3) -> Mat3 {
        let floors = if self.upright { Vec::new() } else { large_faces(mesh, start) };
        let volume = extent(points, &Mat3::IDENTITY).element_product() * CLEARLY_SMALLER;
        let mut best = TurnedBox { volume, rotation: Mat3::IDENTITY };
        for floor in [Vec3::Z].into_iter().chain(floors) {
            best = smallest_box(points, floor).filter(|it| it.volume < best.volume).unwrap_or(best);
        }
        best.rotation
    }

    /// The lowest slanted pose that fits, if it is clearly lower than `height`.
    fn slanted(&self, points: &[Vec3], square: Mat3, height: f64) -> Option<Mat3> {
        let stands = if self.upright { Rotations::None } else { Rotations::Six }.rotations();
        let tilts = if self.upright || height.is_finite() { 1 } else { (90. / TILT_STEP) as u32 };
        let mut lowest = CLEARLY_LOWER * height;
        let mut best = None;
        for stand in stands {
            for tilt in 0..tilts {
                let tilted = rotation([0., f64::from(tilt) * TILT_STEP, 0.]) * stand * square;
                let height = extent(points, &tilted).z;
                if height < lowest
                    && height <= self.room.z
                    && let Some(spin) = self.roomiest_spin(&outline(points, &tilted))
                {
                    lowest = height;
                    best = Some(spin * tilted);
                }
            }
        }
        best
    }

    /// The turn about Z that leaves most room to the walls, if it leaves any.
    fn roomiest_spin(&self, outline: &[Vec3]) -> Option<Mat3> {
        let steps = 0..(180. / SPIN_STEP) as u32;
        let spins = steps.map(|step| rotation([0., 0., f64::from(step) * SPIN_STEP]));
        let spare = |spin: &Mat3| (self.room - extent(outline, spin)).truncate().min_element();
        let (spare, spin) =
            spins.map(|spin| (spare(&spin), spin)).max_by(|a, b| a.0.total_cmp(&b.0))?;
        (spare >= 0.).then_some(spin)
    }
}

fn rotation(degrees: [f64; 3]) -> Mat3 {
    Transform::rotation(degrees).rotation
}

/// The quarter turn of the box that is longest along X and heaviest at the origin, so that the
/// order of a part's orientations does not depend on how its file has it.
fn usual_way_round(points: &[Vec3], quarters: &[Mat3], square: Mat3) -> Mat3 {
    let bounds = Bounds::of(points.iter().map(|point| square * *point));
    let lean = square * points.iter().sum::<Vec3>() / points.len() as f64 - bounds.middle();
    let merit = |quarter: &Mat3| {
        ((*quarter * bounds.extent()).abs() - *quarter * lean / 64.).dot(Vec3::new(4., 2., 1.))
    };
    quarters.iter().max_by(|a, b| merit(a).total_cmp(&merit(b))).map_or(square, |it| *it * square)
}

fn extent(points: &[Vec3], rotation: &Mat3) -> Vec3 {
    Bounds::of(points.iter().map(|point| *rotation * *point)).extent()
}

/// The normals that the most area shares.
fn large_faces(mesh: &Mesh, start: &Mat3) -> Vec<Vec3> {
    let mut sums: BTreeMap<[i32; 3], Vec3> = BTreeMap::new();
    for face in mesh.faces() {
        let normal = *start * normal(&face);
        // Opposite faces count together.
        let normal = normal * normal.dot(Vec3::new(0.31, 0.53, 0.79)).signum();
        let key = (normal.normalize_or_zero() * 500.).round().to_array().map(|n| n as i32);
        *sums.entry(key).or_default() += normal;
    }
    let mut normals: Vec<Vec3> = sums.into_values().collect();
    normals.sort_by(|a, b| b.length_squared().total_cmp(&a.length_squared()));
    normals.into_iter().take(FLOORS).filter_map(Vec3::try_normalize).collect()
}

struct TurnedBox {
    volume: f64,
    rotation: Mat3,
}

/// The smallest box with this floor. It has a side along the outline.
fn smallest_box(points: &[Vec3], floor: Vec3) -> Option<TurnedBox> {
    let across = if floor == Vec3::Z { Vec3::X } else { floor.any_orthonormal_vector() };
    let stand = Mat3::from_cols(across, floor.cross(across), floor).transpose();
    let outline = outline(points, &stand);
    let height = extent(points, &stand).z;
    let sides = edges(&outline).step_by(outline.len() / 500 + 1);
    let boxes = sides.filter_map(|[from, to]| (to - from).try_normalize()).map(|side| {
        let spin = Mat3::from_cols(side, Vec3::Z.cross(side), Vec3::Z).transpose();
        let volume = extent(&outline, &spin).truncate().element_product() * height;
        TurnedBox { volume, rotation: spin * stand }
    });
    boxes.min_by(|a, b| a.volume.total_cmp(&b.volume))
}

/// The convex outline of the turned points from above.
fn outline(points: &[Vec3], rotation: &Mat3) -> Vec<Vec3> {
    let shadow = points.iter().map(|point| (*rotation * *point).truncate());
    convex_outline(shadow).into_iter().map(|corner| corner.extend(0.)).collect()
}
