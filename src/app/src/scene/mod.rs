//! The 3D view. Its world is in millimetres, with the build's Z along Bevy's Y.

mod analysis;
mod brims;
mod camera;
mod colouring;
mod copies;
mod display_list;
mod framing;
mod line_up;
mod paint;
mod picking;
mod pool;
mod selection;
mod shape;
mod teardown;
#[cfg(test)]
mod tests;
mod view;
mod volume;

pub(crate) use analysis::{Analysis, Layers};
pub(crate) use camera::{Look, Viewport};
pub(crate) use colouring::{Groups, HEAT_REACH, Heat};
pub(crate) use display_list::{Bed, Carry, DisplayList, Drawable};
pub(crate) use picking::{Hit, Spot};
pub(crate) use selection::{Hidden, Select, Selection};
pub(crate) use teardown::{Teardown, moves};
pub(crate) use view::{Colouring, Cut, Sidebar, Style, Tab, View};

use crate::Step;
use bevy::prelude::*;
use voxnest_engine::Bounds;

pub(crate) fn plugin(app: &mut App) {
    app.add_plugins((state, paint::plugin, camera::plugin, copies::plugin, volume::plugin))
        .add_systems(Update, brims::lay.run_if(resource_changed::<DisplayList>).in_set(Step::Draw));
}

/// What is shown, without the drawing of it.
fn state(app: &mut App) {
    let systems = (
        view::follow_work,
        selection::select,
        teardown::play,
        analysis::study,
        colouring::weigh_heat,
        display_list::set,
    );
    app.add_message::<Select>()
        .init_resource::<View>()
        .init_resource::<Selection>()
        .init_resource::<Hidden>()
        .init_resource::<Teardown>()
        .init_resource::<Analysis>()
        .init_resource::<Heat>()
        .init_resource::<Carry>()
        .init_resource::<DisplayList>()
        .add_systems(Update, systems.chain().in_set(Step::ListDrawables));
}

/// From the build's axes to the world's.
fn upright() -> Quat {
    Quat::from_rotation_x(-std::f32::consts::FRAC_PI_2)
}

pub(crate) fn to_world([x, y, z]: [f64; 3]) -> Vec3 {
    Vec3::new(x as f32, z as f32, -y as f32)
}

pub(crate) fn to_build(world: Vec3) -> [f64; 3] {
    [world.x, -world.z, world.y].map(f64::from)
}

/// The box around these boxes, if there are any.
pub(crate) fn around(boxes: impl IntoIterator<Item = Bounds>) -> Option<Bounds> {
    let all = Bounds::around(boxes.into_iter().flat_map(|bounds| [bounds.min, bounds.max]));
    all.min[0].is_finite().then_some(all)
}

/// The bits of a corner's index say along which axes it is at the far end.
pub(crate) fn corners(Bounds { min, max }: Bounds) -> [[f64; 3]; 8] {
    std::array::from_fn(|index| std::array::from_fn(|axis| [min, max][index >> axis & 1][axis]))
}
