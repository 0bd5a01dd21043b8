//! How wide a part is, whichever way its file has it.

use super::planar::convex_outline;
use super::{Mesh, Vec2, Vec3, edges, normal};
use std::f64::consts::TAU;

/// Directions that are tried: spread over the sphere, and across the largest triangles.
const SPREAD: u32 = 300;
const LARGEST_FACES: usize = 64;
/// The best of those are refined by steps from this angle down to that, in radians.
const REFINED: usize = 3;
const FIRST_STEP: f64 = 0.1;
const LAST_STEP: f64 = 1e-5;
const MOST_STEPS: u32 = 80;

pub(crate) struct Widths {
    /// Between the two closest parallel planes that hold the part.
    pub least: f64,
    /// The least at right angles to that. Every silhouette of the part is at least this long.
    pub second: f64,
}

impl Widths {
    pub fn of(mesh: &Mesh) -> Self {
        let points: Vec<Vec3> = mesh.points().collect();
        let ways = spread_directions().chain(face_directions(mesh));
        let mut tried: Vec<(f64, Vec3)> = ways.map(|way| (width(&points, way), way)).collect();
        tried.sort_by(|a, b| a.0.total_cmp(&b.0));
        let refined = tried.iter().take(REFINED).map(|&(_, way)| refine(&points, way));
        let (least, way) = refined.fold(tried[0], |best, it| if it.0 < best.0 { it } else { best });
        let (u, v) = way.any_orthonormal_pair();
        let second =
            least_width(&convex_outline(points.iter().map(|p| Vec2::new(p.dot(u), p.dot(v)))));
        Self { least: least.min(second), second }
    }
}

fn width(points: &[Vec3], way: Vec3) -> f64 {
    let heights = points.iter().map(|point| point.dot(way));
    let [low, high] = heights
        .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], z| [low.min(z), high.max(z)]);
    high - low
}

/// A spiral over the upper half of the sphere.
fn spread_directions() -> impl Iterator<Item = Vec3> {
    const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
    (0..SPREAD).map(|index| {
        let z = (f64::from(index) + 0.5) / f64::from(SPREAD);
        (Vec2::from_angle(f64::from(index) * GOLDEN_ANGLE) * (1. - z * z).sqrt()).extend(z)
    })
}

fn face_directions(mesh: &Mesh) -> impl Iterator<Item = Vec3> {
    let mut normals: Vec<Vec3> = mesh.faces().map(|face| normal(&face)).collect();
    normals.sort_by(|a, b| b.length_squared().total_cmp(&a.length_squared()));
    normals.into_iter().take(LARGEST_FACES).filter_map(Vec3::try_normalize)
}

fn refine(points: &[Vec3], start: Vec3) -> (f64, Vec3) {
    let mut best = (width(points, start), start);
    let mut step = FIRST_STEP;
    for round in 0..MOST_STEPS {
        let (before, centre) = best;
        let (u, v) = centre.any_orthonormal_pair();
        for eighth in 0..8 {
            // Each round looks in other directions, so that a narrow valley is not missed.
            let (sin, cos) = (f64::from(eighth) * TAU / 8. + f64::from(round)).sin_cos();
            let way = (centre + (u * cos + v * sin) * step).normalize();
            let found = width(points, way);
            if found < best.0 {
                best = (found, way);
            }
        }
        if best.0 == before {
            step /= 2.;
        }
        if step < LAST_STEP {
            break;
        }
    }
    best
}

/// Of a convex outline. It is measured from one of the sides.
fn least_width(outline: &[Vec2]) -> f64 {
    let widths = edges(outline).filter_map(|[from, to]| {
        let along = (to - from).try_normalize()?;
        Some(outline.iter().map(|&corner| along.perp_dot(corner - from)).fold(0., f64::max))
    });
    widths.reduce(f64::min).unwrap_or(0.)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples::cuboid;
    use crate::testing::{random_rotation, turned};

    #[test]
    fn the_widths_do_not_depend_on_the_pose() {
        let random = &mut fastrand::Rng::with_seed(1);
        for size in [[3., 3., 30.], [1., 20., 25.], [7., 8., 9.]] {
            for _ in 0..10 {
                let widths = Widths::of(&turned(&cuboid(size), &random_rotation(random)));
                assert!((widths.least - size[0]).abs() < 1e-3, "{}", widths.least);
                assert!((widths.second - size[1]).abs() < 1e-3, "{}", widths.second);
            }
        }
    }
}
