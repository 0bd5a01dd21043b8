//! The camera. It keeps all that is drawn in view until the user moves it.

use super::framing::{FIELD_OF_VIEW, FROM_ABOVE, Shot, diagonal, shoot, subject, usual_angles};
use super::{around, display_list::DisplayList, to_world};
use crate::Step;
use bevy::{
    camera::{self, ScalingMode},
    core_pipeline::tonemapping::{DebandDither, Tonemapping},
    light::cluster::{ClusterConfig, GlobalClusterSettings},
    prelude::*,
    window::PrimaryWindow,
};
use bevy_panorbit_camera::{PanOrbitCamera, PanOrbitCameraPlugin};
use std::f32::consts::FRAC_PI_2;
use voxnest_engine::Bounds;

/// Keeps the build clear of the layer slider, in logical pixels.
const SLIDER_ROOM: f32 = 90.;

/// Asks for a standard view. All but the corner's are orthographic.
#[derive(Message, Clone, Copy, PartialEq)]
pub(crate) enum Look {
    Corner,
    Top,
    Front,
    Side,
    Bottom,
    /// All that is drawn, from the side that was last asked for.
    Fit,
    /// What is selected, from where the camera is.
    Selection,
}

/// The part of the window that the panels leave, in logical pixels.
#[derive(Resource, Default)]
pub(crate) struct Viewport {
    pub rect: Rect,
    /// Whether the mouse is for the camera, and not for a widget.
    pub has_pointer: bool,
    /// Whether the left button is for a handle.
    pub is_grabbing: bool,
}

pub(super) fn plugin(app: &mut App) {
    app.add_plugins(PanOrbitCameraPlugin)
        .add_message::<Look>()
        .init_resource::<Viewport>()
        .add_systems(Startup, spawn)
        .add_systems(Update, (take_viewport, frame, set_depth_range).chain().in_set(Step::Draw));
}

fn spawn(mut commands: Commands, mut clusters: ResMut<GlobalClusterSettings>) {
    // Only point lights need it, and its shaders slow the start.
    clusters.gpu_clustering = None;
    commands.spawn((
        // Easing would need a stream of frames after each input.
        PanOrbitCamera {
            orbit_smoothness: 0.,
            pan_smoothness: 0.,
            zoom_smoothness: 0.,
            radius: Some(1.),
            yaw: Some(0.),
            pitch: Some(0.),
            ..default()
        },
        Camera { clear_color: Color::srgb_u8(22, 25, 31).into(), ..default() },
        // Parts keep the colours of their swatches.
        Tonemapping::None,
        DebandDither::Disabled,
        ClusterConfig::Single,
    ));
}

fn take_viewport(
    viewport: Res<Viewport>,
    mouse: Res<ButtonInput<MouseButton>>,
    window: Single<&Window, With<PrimaryWindow>>,
    camera: Single<(&mut Camera, &mut PanOrbitCamera)>,
) {
    let (mut camera, mut orbit) = camera.into_inner();
    let pixels = |point: Vec2| (point * window.scale_factor()).round().as_uvec2();
    let limit = window.physical_size().max(UVec2::ONE);
    let start = pixels(viewport.rect.min).min(limit - 1);
    let end = pixels(viewport.rect.max).clamp(start + 1, limit);
    camera.viewport = Some(camera::Viewport {
        physical_position: start,
        physical_size: end - start,
        ..default()
    });
    orbit.enabled =
        viewport.has_pointer && !(viewport.is_grabbing && mouse.pressed(MouseButton::Left));
}

fn frame(
    display: Res<DisplayList>,
    viewport: Res<Viewport>,
    mut looks: MessageReader<Look>,
    camera: Single<(&mut PanOrbitCamera, &mut Projection)>,
    mut last: Local<Option<(Shot, [Bounds; 2])>>,
    mut side: Local<Option<[f32; 2]>>,
    mut was_overview: Local<bool>,
) {
    let (mut orbit, mut projection) = camera.into_inner();
    let look = looks.read().last().copied();
    let asked = look.is_some();
    *side = match look {
        Some(Look::Corner) => None,
        Some(Look::Top) => Some(FROM_ABOVE),
        Some(Look::Front) => Some([0., 0.]),
        Some(Look::Side) => Some([FRAC_PI_2, 0.]),
        Some(Look::Bottom) => Some([0., -FRAC_PI_2]),
        _ => *side,
    };
    if display.volume.is_none() || !orbit.initialized {
        *last = None;
        return;
    }
    let subject = subject(&display);
    let now = Shot {
        focus: orbit.target_focus,
        radius: orbit.target_radius,
        angles: [orbit.target_yaw, orbit.target_pitch],
    };
    let is_parallel = display.flat || side.is_some();
    let was_parallel = matches!(*projection, Projection::Orthographic(_));
    let same_kind = is_parallel == was_parallel && display.flat == (orbit.orbit_sensitivity == 0.);
    let has_slider =
        !display.flat && (display.level.is_some() || display.live) && !display.is_overview();
    let slider = if has_slider { Vec2::X * SLIDER_ROOM } else { Vec2::ZERO };
    let size = (viewport.rect.size() - slider).max(Vec2::splat(100.));
    if look == Some(Look::Selection) {
        let selected = display.drawables.iter().filter(|drawable| drawable.is_selected);
        let Some(bounds) = around(selected.map(|drawable| drawable.bounds)) else { return };
        let shot = shoot(&[bounds], now.angles, was_parallel, size.x / size.y);
        (orbit.target_focus, orbit.target_radius) = (shot.focus, shot.radius * 1.6);
        orbit.force_update = true;
        return;
    }
    if let Some((shot, framed)) = *last {
        let scale = diagonal(&subject) / diagonal(&framed);
        // The user's own view stays, unless the subject would be lost in it.
        let is_own = display.is_edited || shot != now && (0.25..4.).contains(&scale);
        if !asked && same_kind && is_own && *was_overview == display.is_overview() {
            return;
        }
    }
    *was_overview = display.is_overview();
    let angles = if display.flat { FROM_ABOVE } else { side.unwrap_or(usual_angles(&display)) };
    let shot = shoot(&subject, angles, is_parallel, size.x / size.y)
        .shifted_left(slider.x / 2. / size.y, is_parallel);
    if *last == Some((shot, subject)) && shot == now && same_kind {
        return;
    }
    *last = Some((shot, subject));
    *projection = if is_parallel {
        Projection::Orthographic(OrthographicProjection {
            scaling_mode: ScalingMode::FixedVertical { viewport_height: 1. },
            far: 4. * diagonal(&subject) + 10.,
            ..OrthographicProjection::default_3d()
        })
    } else {
        Projection::Perspective(PerspectiveProjection { fov: FIELD_OF_VIEW, ..default() })
    };
    (orbit.button_orbit, orbit.orbit_sensitivity) = (MouseButton::Left, 1.);
    orbit.button_pan = MouseButton::Right;
    if display.flat {
        (orbit.button_orbit, orbit.orbit_sensitivity) = (MouseButton::Right, 0.);
        orbit.button_pan = MouseButton::Left;
    }
    (orbit.target_focus, orbit.target_radius) = (shot.focus, shot.radius);
    [orbit.target_yaw, orbit.target_pitch] = shot.angles;
    orbit.zoom_lower_limit = shot.radius / 500.;
    orbit.zoom_upper_limit = Some(shot.radius.max(Vec3::length(to_world(display.size))) * 10.);
    orbit.force_update = true;
}

fn set_depth_range(camera: Single<(&PanOrbitCamera, &mut Projection)>) {
    let (orbit, mut projection) = camera.into_inner();
    if let Projection::Perspective(perspective) = &mut *projection {
        perspective.near = orbit.target_radius / 100.;
        perspective.near_clip_plane = Vec4::new(0., 0., -1., -perspective.near);
        perspective.far = orbit.target_radius * 1e4;
    }
}
