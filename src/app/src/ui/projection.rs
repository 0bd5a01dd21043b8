//! Between points of the build and points of the window.

use crate::scene::{to_build, to_world};
use bevy::{math::DVec3, prelude::*};
use bevy_egui::egui::{Pos2, pos2};

pub(super) struct Projection<'a> {
    pub camera: &'a Camera,
    pub pose: GlobalTransform,
    /// The user's zoom of the panels.
    pub zoom: f32,
}

impl Projection<'_> {
    /// `None` behind the camera.
    pub fn project(&self, point: DVec3) -> Option<Pos2> {
        let at = self.camera.world_to_viewport(&self.pose, to_world(point.into())).ok()?;
        Some(pos2(at.x, at.y) / self.zoom)
    }

    /// The origin and the direction.
    pub fn ray(&self, at: Pos2) -> Option<[DVec3; 2]> {
        let ray =
            self.camera.viewport_to_world(&self.pose, Vec2::new(at.x, at.y) * self.zoom).ok()?;
        Some([ray.origin, *ray.direction].map(|vector| to_build(vector).into()))
    }

    /// Where the ray meets the plane through `point`, unless it only grazes it.
    pub fn on_plane(&self, at: Pos2, point: DVec3, normal: DVec3) -> Option<DVec3> {
        let [origin, direction] = self.ray(at)?;
        let along = (point - origin).dot(normal) / direction.dot(normal);
        (direction.dot(normal).abs() > 0.05 && along > 0.).then(|| origin + direction * along)
    }

    pub fn forward(&self) -> DVec3 {
        to_build(*self.pose.forward()).into()
    }

    /// The millimetres that one point of the window spans there.
    pub fn scale(&self, point: DVec3) -> Option<f64> {
        let beside = self.project(point)? + bevy_egui::egui::vec2(100., 0.);
        Some(self.on_plane(beside, point, self.forward())?.distance(point) / 100.)
    }
}
