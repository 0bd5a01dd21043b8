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

#[derive(Asset, AsBindGroup, Clone, PartialEq, TypePath)]
pub(super) struct Paint {
    /// A plane's normal and its distance from the origin. No part is drawn beyond it.
    #[uniform(0)]
    cut: Vec4,
    /// 1 if the build is cut, and 1 if overhangs are marked.
    #[uniform(1)]
    switches: Vec4,
}

#[derive(Resource)]
pub(super) struct Paints(pub Handle<Paint>);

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

impl Paint {
    fn of(display: &DisplayList) -> Self {
        let cut = display.cut.map_or(Vec4::W, |cut| {
            let normal = to_world((DVec3::AXES[cut.axis] * cut.sign()).into());
            normal.extend((cut.at * cut.sign()) as f32)
        });
        let [is_cut, overhangs] = [display.cut.is_some(), display.shows_overhangs].map(f32::from);
        Self { cut, switches: Vec4::new(is_cut, overhangs, 0., 0.) }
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
    app.add_plugins(MaterialPlugin::<Paint>::default());
    let paint =
        app.world_mut().resource_mut::<Assets<Paint>>().add(Paint::of(&DisplayList::default()));
    app.insert_resource(Paints(paint))
        .add_systems(Update, follow_cut.run_if(resource_changed::<DisplayList>).in_set(Step::Draw));
}

fn follow_cut(display: Res<DisplayList>, paints: Res<Paints>, mut assets: ResMut<Assets<Paint>>) {
    let paint = Paint::of(&display);
    if assets.get(&paints.0) != Some(&paint) {
        _ = assets.insert(&paints.0, paint);
    }
}
