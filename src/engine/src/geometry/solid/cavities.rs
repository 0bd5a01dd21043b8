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
    let volumes: Vec<f64> =
        members.iter().map(|faces| surface.volume(faces.iter().copied())).collect();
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
            let larger = LargerShells { tree: &tree, shells, turns: &turns };
            let sign = if volumes[shell] < 0. { -1 } else { 1 };
            let is_cavity = larger.hollowed_by(surface, &members[shell], sign);
            turns[shell] = if is_cavity { -sign } else { sign };
        }
    }
    for (corners, &shell) in surface.faces.iter_mut().zip(&shells.of) {
        if turns[shell as usize] < 0 {
            corners.swap(1, 2);
        }
    }
}

struct LargerShells<'a> {
    tree: &'a FaceTree<'a>,
    shells: &'a Labels,
    turns: &'a [i32],
}

impl LargerShells<'_> {
    /// `sign` is 1 if the shell of `faces` is wound outward, and −1 if not.
    fn hollowed_by(&self, surface: &Surface, faces: &[u32], sign: i32) -> bool {
        let own: Vec<u32> = faces
            .iter()
            .copied()
            .filter(|&face| surface.sources[face as usize].is_some())
            .collect();
        let samples = surface.samples(&own, PROBES);
        let outward = f64::from(sign) * surface.noise();
        // A shell that only repeats another has material within it, but none around it.
        samples.iter().all(|sample| self.has_material_against(sample.lifted(-outward), sign))
            && samples.iter().any(|sample| self.has_material_against(sample.lifted(outward), sign))
    }

    /// Whether the point is in material whose shells the file winds against `sign`.
    fn has_material_against(&self, point: Vec3, sign: i32) -> bool {
        let mut as_given = 0;
        let mut as_turned = 0;
        for crossing in self.tree.crossings_outward(point) {
            let turn = self.turns[self.shells.of[crossing.face as usize] as usize];
            as_given += crossing.sign * turn.abs();
            as_turned += crossing.sign * turn;
        }
        as_turned > 0 && as_given * sign < 0
    }
}
