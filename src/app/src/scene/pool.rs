//! Entities that are used again from one display list to the next.

use super::paint::PAINT;
use bevy::{ecs::system::SystemParam, mesh::MeshTag, prelude::*};

/// Each system has entities of its own.
#[derive(SystemParam)]
pub(super) struct Pool<'w, 's> {
    commands: Commands<'w, 's>,
    drawn: Query<'w, 's, (&'static mut Mesh3d, &'static mut MeshTag, &'static mut Transform)>,
    entities: Local<'s, Vec<Entity>>,
}

impl Pool<'_, '_> {
    /// Draws these in place of the last ones. It touches only the entities that differ, since a
    /// live build changes many times a second.
    pub fn show(&mut self, pieces: Vec<(Mesh3d, MeshTag, Transform)>) {
        let needed = pieces.len().min(self.entities.len());
        self.entities.drain(needed..).for_each(|spare| self.commands.entity(spare).despawn());
        for (index, (mesh, tag, pose)) in pieces.into_iter().enumerate() {
            let old = self.entities.get(index).and_then(|&old| self.drawn.get_mut(old).ok());
            if let Some(mut old) = old {
                old.0.set_if_neq(mesh);
                old.1.set_if_neq(tag);
                old.2.set_if_neq(pose);
            } else {
                let paint = MeshMaterial3d(PAINT);
                self.entities.push(self.commands.spawn((mesh, paint, tag, pose)).id());
            }
        }
    }
}
