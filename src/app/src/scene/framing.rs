//! Where the camera must stand to see all that is drawn.

use super::{corners, display_list::DisplayList, to_world};
use bevy::prelude::*;
use std::f32::consts::FRAC_PI_2;
use voxnest_engine::Bounds;

pub(super) const FIELD_OF_VIEW: f32 = 0.5;
/// Yaw and pitch in radians.
const FROM_THE_CORNER: [f32; 2] = [0.6, 0.45];
const OVER_THE_PLATE: [f32; 2] = [0.3, 0.8];
const OVER_THE_BEDS: [f32; 2] = [0., 0.95];
pub(super) const FROM_ABOVE: [f32; 2] = [0., FRAC_PI_2];
/// The view is this much larger than what it frames.
const AIR: f32 = 1.15;

/// Where a camera looks, and from how far; for a parallel view, how much it sees from top to bottom.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shot {
    pub focus: Vec3,
    pub radius: f32,
    pub angles: [f32; 2],
}

pub(super) fn diagonal(boxes: &[Bounds]) -> f32 {
    to_world(Bounds::around(boxes.iter().flat_map(|b| [b.min, b.max])).size()).length()
}

pub(super) fn usual_angles(display: &DisplayList) -> [f32; 2] {
    match display.is_overview() {
        true => OVER_THE_BEDS,
        false if display.is_stack => FROM_THE_CORNER,
        false => OVER_THE_PLATE,
    }
}

/// The copies, and as much of the volume as does not dwarf them.
pub(super) fn subject(display: &DisplayList) -> [Bounds; 2] {
    let [x, y, z] = display.size;
    let up_to = |height: f64| Bounds { min: [0.; 3], max: [x, y, height.min(z)] };
    let (floor, whole) = (up_to(0.), up_to(z));
    let Some(copies) = display.bounds else { return [up_to(x.max(y) / 1.5); 2] };
    if display.is_overview() {
        return [copies; 2];
    }
    let mut subject = [copies, if display.level.is_some() { up_to(copies.max[2]) } else { floor }];
    if display.live {
        // In steps, so that the camera rests while parts arrive.
        let steps = (copies.max[2] / x.max(y)).log(1.5).ceil().max(-1.);
        subject = [up_to(x.max(y) * 1.5f64.powf(steps)); 2];
    } else if diagonal(&[copies]) * 8. < diagonal(&[floor]) {
        return [copies; 2];
    }
    let tolerance = if display.level.is_some() { 1.2 } else { 1.6 };
    if display.is_stack && diagonal(&[copies, whole]) < diagonal(&subject) * tolerance {
        subject[1] = whole;
    }
    subject
}

/// The nearest view from these angles that holds all of the boxes.
pub(super) fn shoot(boxes: &[Bounds], angles: [f32; 2], is_parallel: bool, aspect: f32) -> Shot {
    let corners = boxes.iter().copied().flat_map(corners);
    let seen: Vec<Vec3> = corners.map(|at| rotation(angles).inverse() * to_world(at)).collect();
    let reach = |along: Vec3| seen.iter().map(|at| at.dot(along)).fold(f32::MIN, f32::max);
    // Pushes two opposite sides of the view against the boxes: their middle and half their span.
    let clasp = |axis: Vec3, slope: f32| {
        let [high, low] = [axis, -axis].map(|side| reach(side + Vec3::Z * slope));
        ((high - low) / 2., (high + low) / 2.)
    };
    let slope = if is_parallel { 0. } else { (FIELD_OF_VIEW / 2.).tan() / AIR };
    let ((x, half_x), (y, half_y)) = (clasp(Vec3::X, slope * aspect), clasp(Vec3::Y, slope));
    let (z, half) = (clasp(Vec3::Z, 0.).0, half_y.max(half_x / aspect));
    let radius = if is_parallel { 2. * AIR * half } else { half / slope - z };
    Shot { focus: rotation(angles) * Vec3::new(x, y, z), radius, angles }
}

impl Shot {
    /// With its subject moved to the left by this share of the view's height.
    pub fn shifted_left(self, share: f32, is_parallel: bool) -> Self {
        let height = self.radius * if is_parallel { 1. } else { 2. * (FIELD_OF_VIEW / 2.).tan() };
        Self { focus: self.focus + rotation(self.angles) * Vec3::X * share * height, ..self }
    }
}

fn rotation([yaw, pitch]: [f32; 2]) -> Quat {
    Quat::from_rotation_y(yaw) * Quat::from_rotation_x(-pitch)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_fill_the_view_at_any_scale() {
        let cases = [
            ([380., 284., 20_000.], [380., 284., 150.]),
            ([380., 284., 20_000.], [380., 284., 9_000.]),
            ([1., 1., 5.], [1., 1., 0.3]),
            ([165., 165., 300.], [0.4, 0.3, 0.1]),
        ];
        for (size, max) in cases {
            let display = DisplayList {
                size,
                bounds: Some(Bounds { min: [0.; 3], max }),
                level: Some(max[2]),
                is_stack: true,
                ..default()
            };
            let shot = shoot(&subject(&display), FROM_THE_CORNER, false, 1.);
            let off_centre = |i: usize| {
                let corner = std::array::from_fn(|axis| max[axis] * (i >> axis & 1) as f64);
                let seen = rotation(shot.angles).inverse() * (to_world(corner) - shot.focus);
                seen.xy().abs().max_element() / (shot.radius - seen.z) / (FIELD_OF_VIEW / 2.).tan()
            };
            let farthest = (0..8).map(off_centre).fold(0., f32::max);
            assert!((0.6..1.).contains(&farthest), "{max:?} in {size:?} reaches {farthest}");
        }
    }
}
