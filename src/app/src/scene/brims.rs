//! Draws the room that each copy's brim takes: all that is within its width of the first layer.

use super::copies::pose;

use super::volume::{fan, flat_mesh, sink};
use super::{DisplayList, Drawable, paint::Coat, pool::Pool};
use bevy::{
    math::{DVec2, DVec3},
    prelude::*,
};
use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Weak};

const BRIM: Color = Color::srgb_u8(92, 112, 132);
/// The height at which the first layer's outline is taken, in mm.
const FIRST_LAYER: f64 = 0.1;
const DISC_CORNERS: u8 = 16;

/// The mesh's address, the pose's row for Z in thousandths, and the width.
type Key = (usize, [i64; 4], u64);

/// The weak pointer keeps the key's address from being used again.
type Brims = HashMap<Key, (Weak<voxnest_engine::Mesh>, Handle<Mesh>)>;

pub(super) fn lay(
    display: Res<DisplayList>,
    mut assets: ResMut<Assets<Mesh>>,
    mut brims: Local<Brims>,
    mut pool: Pool,
) {
    let mut unused = std::mem::take(&mut *brims);
    let lowering = voxnest_engine::Transform::translation([0., 0., -0.2 * sink(&display)]);
    let mut pieces = Vec::new();
    for drawable in display.drawables.iter().filter(|drawable| drawable.brim > 0.) {
        let level = drawable.transform.rows()[2].map(|value| (value * 1e3).round() as i64);
        let key = (Arc::as_ptr(&drawable.mesh).addr(), level, drawable.brim.to_bits());
        let make = || (Arc::downgrade(&drawable.mesh), assets.add(flat_mesh(brim(drawable))));
        let (_, mesh) =
            brims.entry(key).or_insert_with(|| unused.remove(&key).unwrap_or_else(make));

        let pose = pose(&drawable.transform.then(&lowering));
        pieces.push((Mesh3d(mesh.clone()), Coat::Floor.tag(BRIM), pose));
    }
    pool.show(pieces);
}

/// The corners of its triangles, in the mesh's coordinates: a band along each piece of the outline,
/// and discs where they meet.
fn brim(drawable: &Drawable) -> Vec<DVec3> {
    let width = drawable.brim;
    let mut corners = Vec::new();
    let mut has_disc = HashSet::new();
    let disc = |middle: DVec2| {
        let angle = |step| f64::from(step) * std::f64::consts::TAU / f64::from(DISC_CORNERS);
        (0..DISC_CORNERS)
            .map(move |step| (middle + DVec2::from_angle(angle(step)) * width).to_array())
    };
    for [from, to] in outline(drawable) {
        if from.distance(to) > width / 4. {
            let side = (to - from).normalize().perp() * width;
            corners.extend(fan(&[from - side, to - side, to + side, from + side].map(Into::into)));
        }
        for end in
            [from, to].into_iter().filter(|end| has_disc.insert((*end * 4. / width).as_i64vec2()))
        {
            corners.extend(fan(&Vec::from_iter(disc(end))));
        }
    }
    // A mesh must have a triangle, even for a copy that floats.
    corners.resize(corners.len().max(3), DVec3::ZERO);
    let back = drawable.transform.inverse();
    corners.into_iter().map(|corner| back.apply(corner.into()).into()).collect()
}

/// Where the surface passes through the first layer.
fn outline(drawable: &Drawable) -> Vec<[DVec2; 2]> {
    let place = |vertex: &[f32; 3]| DVec3::from(drawable.transform.apply(vertex.map(f64::from)));
    let points: Vec<DVec3> = drawable.mesh.vertices().iter().map(place).collect();
    let crossing = |[from, to]: [u32; 2]| {
        let [from, to] = [from, to].map(|index| points[index as usize]);
        let share = (FIRST_LAYER - from.z) / (to.z - from.z);
        ((from.z < FIRST_LAYER) != (to.z < FIRST_LAYER)).then(|| from.lerp(to, share).truncate())
    };
    let piece = |&[a, b, c]: &[u32; 3]| {
        let mut ends = [[a, b], [b, c], [c, a]].into_iter().filter_map(crossing);
        Some([ends.next()?, ends.next()?])
    };
    drawable.mesh.triangles().iter().filter_map(piece).collect()
}
