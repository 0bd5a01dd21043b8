//! Decides which shells are cavities, and turns the others to face outward.
//!
//! A shell is a cavity if it lies in the material of larger shells and is wound against them.

use super::rays::FaceTree;
use super::surface::Surface;
use crate::geometry::Vec3;
use crate::geometry::topology::Labels;

/// Faces of a shell at which it is probed.
const PROBES: usize = 16;

pub(super) fn orient(surface: &mut Surface, shells: &Labels) {
    let members = shells.members();
    let volumes: Vec<f64> = members.iter().map(|faces| surface.volume(faces)).collect();
    let mut solid: Vec<usize> = (0..shells.count).collect();
    solid.retain(|&shell| !surface.is_flat(volumes[shell], surface.area(&members[shell])));
    let inward = solid.iter().filter(|&&shell| volumes[shell] < 0.).count();
    // 1 keeps a shell as it is wound, and −1 turns it. 0 is for those not yet decided.
    let mut turns = vec![0; shells.count];
    if inward == solid.len() {
        solid.iter().for_each(|&shell| turns[shell] = -1);
    } else if inward > 0 {
        solid.sort_by(|&a, &b| volumes[b].abs().total_cmp(&volumes[a].abs()));
        let tree = FaceTree::new(surface);
        for shell in solid {
            let sign = if volumes[shell] < 0. { -1 } else { 1 };
            // Whether a point is in the material of larger shells that are wound against this one.
            let is_in_material = |point: Vec3| {
                let mut as_given = 0;
                let mut as_turned = 0;
                for crossing in tree.crossings_outward(point) {
                    let turn: i32 = turns[shells.of[crossing.face as usize] as usize];
                    as_given += crossing.sign * turn.abs();
                    as_turned += crossing.sign * turn;
                }
                as_turned > 0 && as_given * sign < 0
            };
            let own: Vec<u32> = surface.without_covers(&members[shell]).collect();
            let samples = surface.samples(&own, PROBES);
            let outward = f64::from(sign) * surface.noise();
            // A shell that only repeats another has material within it, but none around it.
            let is_cavity = samples.iter().all(|sample| is_in_material(sample.lifted(-outward)))
                && samples.iter().any(|sample| is_in_material(sample.lifted(outward)));
            turns[shell] = if is_cavity { -sign } else { sign };
        }
    }
    for (corners, &shell) in surface.faces.iter_mut().zip(&shells.of) {
        if turns[shell as usize] < 0 {
            corners.swap(1, 2);
        }
    }
}
