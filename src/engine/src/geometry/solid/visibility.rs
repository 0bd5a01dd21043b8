//! Finds the outer side of a patch by looking out from both of its sides, after Takayama, Jacobson,
//! Kavan and Sorkine-Hornung, "A simple method for correcting facet orientations in polygon
//! meshes based on ray casting", 2014.

use super::rays::FaceTree;
use super::surface::Surface;
use crate::geometry::Vec3;
use fastrand::Rng;

/// Rays from each side of all patches together, and the fewest and the most from one patch.
const RAYS: usize = 50_000;
const FEWEST_RAYS: usize = 4;
const MOST_RAYS: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Facing {
    Outward,
    Inward,
    /// Hidden like an inner wall, or open on both sides like a fin.
    Unclear,
}

pub(super) fn facings(surface: &Surface, patches: &[&[u32]]) -> Vec<Facing> {
    let tree = FaceTree::new(surface);
    let rays = (RAYS / patches.len()).clamp(FEWEST_RAYS, MOST_RAYS);
    let mut random = Rng::with_seed(0);
    let facing = |faces: &&[u32]| {
        let mut front = 0;
        let mut back = 0;
        for sample in surface.samples(faces, rays).iter().cycle().take(rays) {
            let scatter = Vec3::from([(); 3].map(|()| random.f64() - 0.5));
            let direction = sample.normal + scatter;
            let escapes = |side: f64| {
                let from = sample.lifted(side * surface.noise());
                tree.crossings(from, side * direction).next().is_none()
            };
            front += u32::from(escapes(1.));
            back += u32::from(escapes(-1.));
        }
        if front > 2 * back {
            Facing::Outward
        } else if back > 2 * front {
            Facing::Inward
        } else {
            Facing::Unclear
        }
    };
    patches.iter().map(facing).collect()
}
