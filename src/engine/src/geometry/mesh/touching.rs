//! Whether placed meshes touch.

use super::Mesh;
use crate::geometry::{Face, Transform};
use parry3d_f64::bounding_volume::{Aabb, BoundingVolume};
use parry3d_f64::math::Pose;
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy};
use parry3d_f64::query::details::distance_support_map_support_map as distance;
use parry3d_f64::shape::Triangle;

/// The faces that may be looked at before the search gives up.
const MOST_WORK: usize = 20_000_000;
/// What one exact distance costs, in looks at a face.
const DISTANCE_WORK: usize = 20;

impl Mesh {
    /// Two of the meshes whose surfaces come within `tolerance` of each other. The search is bounded,
    /// so it is fit for advice but not for proof.
    #[doc(hidden)]
    pub fn touching_pair(placed: &[(&Mesh, Transform)], tolerance: f64) -> Option<[usize; 2]> {
        let boxed = |(mesh, at): &(&Mesh, Transform)| {
            let bounds = mesh.bounds_at(at);
            Aabb::new(bounds.low(), bounds.high()).loosened(tolerance)
        };
        let boxes: Vec<Aabb> = placed.iter().map(boxed).collect();
        let tree = Bvh::from_leaves(BvhBuildStrategy::Binned, &boxes);
        let mut work = 0;
        for (first, own_box) in boxes.iter().enumerate() {
            let near = tree.intersect_aabb(own_box).map(|other| other as usize);
            for second in near.filter(|other| *other > first) {
                let own = faces_in(placed[first], &boxes[second], &mut work);
                let others = faces_in(placed[second], own_box, &mut work);
                if any_within(&own, &others, tolerance, &mut work) {
                    return Some([first, second]);
                } else if work > MOST_WORK {
                    return None;
                }
            }
        }
        None
    }
}

fn faces_in((mesh, at): (&Mesh, Transform), region: &Aabb, work: &mut usize) -> Vec<Face> {
    *work += mesh.triangles().len();
    let faces = mesh.faces().map(|face| at.face(face));
    faces.filter(|face| Aabb::from_points(*face).intersects(region)).collect()
}

fn any_within(own: &[Face], others: &[Face], tolerance: f64, work: &mut usize) -> bool {
    if own.is_empty() || others.is_empty() {
        return false;
    }
    let boxes: Vec<Aabb> = others.iter().copied().map(Aabb::from_points).collect();
    let tree = Bvh::from_leaves(BvhBuildStrategy::Binned, &boxes);
    let triangle = |&[a, b, c]: &Face| Triangle::new(a, b, c);
    for face in own {
        for other in tree.intersect_aabb(&Aabb::from_points(*face).loosened(tolerance)) {
            let other = triangle(&others[other as usize]);
            if distance(&Pose::IDENTITY, &triangle(face), &other) <= tolerance {
                return true;
            }
            *work += DISTANCE_WORK;
        }
        if *work > MOST_WORK {
            break;
        }
    }
    false
}
