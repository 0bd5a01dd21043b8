//! The one material of the scene. Each copy brings its colour in its tag, so copies of a mesh are
//! drawn in one batch.

use super::{display_list::DisplayList, to_world};
use crate::Step;
use bevy::math::DVec3;
use bevy::{
    asset::uuid_handle,
    color::ColorToPacked,
    mesh::{MeshTag, MeshVertexBufferLayoutRef},
    pbr::{MaterialPipeline, MaterialPipelineKey},
    prelude::*,
    render::render_resource::{
        AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError,
    },
    shader::ShaderRef,
};

const SHADER: Handle<Shader> = uuid_handle!("6f1d3c52-8a47-4b0e-9d35-71c2e4a9b806");
pub(super) const PAINT: Handle<Paint> = uuid_handle!("b2c7e0a4-51d9-4f63-8e1a-3d94c6f07a25");

#[derive(Asset, AsBindGroup, Clone, PartialEq, TypePath)]
pub(super) struct Paint {
    /// A plane's normal and its distance from the origin. No part is drawn beyond it.
    #[uniform(0)]
    cut: Vec4,
    /// 1 if the build is cut, and 1 if overhangs are marked.
    #[uniform(1)]
    switches: Vec4,
}

#[derive(Clone, Copy)]
pub(super) enum Coat {
    Shaded,
    Stripes,
    Line,
    /// Flat, and unseen from below.
    Floor,
}

impl Coat {
    /// Red, green, blue and the coat, from the lowest byte up.
    pub fn tag(self, colour: Color) -> MeshTag {
        let [red, green, blue] = colour.to_srgba().to_u8_array_no_alpha();
        MeshTag(u32::from_le_bytes([red, green, blue, self as u8]))
    }
}

impl Material for Paint {
    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    fn enable_prepass() -> bool {
        false
    }

    fn enable_shadows() -> bool {
        false
    }

    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        _: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        // Backs show through the cut, and through the holes of real meshes.
        descriptor.primitive.cull_mode = None;
        Ok(())
    }
}

pub(super) fn plugin(app: &mut App) {
    let shader = Shader::from_wgsl(include_str!("paint.wgsl"), "paint.wgsl");
    _ = app.world_mut().resource_mut::<Assets<Shader>>().insert(&SHADER, shader);
    app.add_plugins(MaterialPlugin::<Paint>::default())
        .add_systems(Update, follow_cut.run_if(resource_changed::<DisplayList>).in_set(Step::Draw));
}

fn follow_cut(display: Res<DisplayList>, mut assets: ResMut<Assets<Paint>>) {
    let cut = display.cut.map_or(Vec4::W, |cut| {
        let normal = to_world((DVec3::AXES[cut.axis] * cut.sign()).into());
        normal.extend((cut.at * cut.sign()) as f32)
    });
    let [is_cut, overhangs] = [display.cut.is_some(), display.shows_overhangs].map(f32::from);
    let paint = Paint { cut, switches: Vec4::new(is_cut, overhangs, 0., 0.) };
    if assets.get(&PAINT) != Some(&paint) {
        _ = assets.insert(&PAINT, paint);
    }
}
