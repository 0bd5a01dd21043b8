//! Keeps one entity for each copy in the display list. All copies of a part share its GPU meshes.

use super::display_list::{CoverStyle, DisplayList, Drawable};
use super::{paint::Coat, pool::Pool, shape::Shape, upright};
use crate::Step;
use crate::work::{Notices, Task, Workers};
use bevy::prelude::*;
use std::{collections::HashMap, sync::Arc};
use voxnest_engine::Polyhedron;

pub(super) fn plugin(app: &mut App) {
    let changed = resource_changed::<DisplayList>.or_eager(resource_changed::<Shapes>);
    let systems = (receive_shapes, (order_shapes, place_copies).run_if(changed)).chain();
    app.init_resource::<Shapes>().add_systems(Update, systems.in_set(Step::Draw));
}

/// The mesh's address, and whether this is its polyhedron.
type Key = (usize, bool);

fn key(copy: &Drawable) -> Key {
    (Arc::as_ptr(&copy.mesh).addr(), copy.cover.is_some())
}

struct Entry {
    /// Keeps the key's address from being used again.
    source: std::sync::Weak<voxnest_engine::Mesh>,
    cover: Option<CoverStyle>,
    /// Faces and lines; none until the worker is done, or if it failed.
    meshes: [Option<Handle<Mesh>>; 2],
}

/// Faces, and lines if there are any.
type Made = Result<(Mesh, Option<Mesh>), String>;

#[derive(Resource, Default)]
struct Shapes {
    entries: HashMap<Key, Entry>,
    task: Option<Task<Vec<(Key, Made)>>>,
}

fn order_shapes(display: Res<DisplayList>, mut shapes: ResMut<Shapes>, workers: Res<Workers>) {
    let shapes = shapes.bypass_change_detection();
    if shapes.task.is_some() {
        return;
    }
    shapes.entries.retain(|_, entry| entry.source.strong_count() > 0);
    let mut orders = Vec::new();
    for copy in &display.drawables {
        if shapes.entries.get(&key(copy)).is_none_or(|entry| entry.cover != copy.cover) {
            let entry =
                Entry { source: Arc::downgrade(&copy.mesh), cover: copy.cover, meshes: default() };
            shapes.entries.insert(key(copy), entry);
            orders.push((key(copy), copy.mesh.clone(), copy.cover));
        }
    }
    if !orders.is_empty() {
        let made = orders.into_iter().map(|(key, mesh, cover)| (key, make(&mesh, cover)));
        shapes.task = Some(workers.spawn("Drawing", move || Ok(made.collect())));
    }
}

fn make(mesh: &voxnest_engine::Mesh, cover: Option<CoverStyle>) -> Made {
    let Some(CoverStyle { cell, clearance, as_voxels }) = cover else {
        return Ok(Shape::of_mesh(mesh).into_meshes());
    };
    let polyhedron = Polyhedron::cover(mesh, cell, clearance)
        .map_err(|error| format!("A polyhedron cannot be shown: {error}"))?;
    Ok(Shape::of_boxes(polyhedron.boxes(), cell, as_voxels).into_meshes())
}

fn receive_shapes(
    mut shapes: ResMut<Shapes>,
    mut assets: ResMut<Assets<Mesh>>,
    mut notices: ResMut<Notices>,
) {
    let Some(made) = Task::finish(&mut shapes.bypass_change_detection().task) else { return };
    shapes.set_changed();
    for (key, meshes) in notices.unless_failed(made).unwrap_or_default() {
        let entry = shapes.entries.get_mut(&key);
        if let (Some((faces, lines)), Some(entry)) = (notices.unless_failed(meshes), entry) {
            entry.meshes = [Some(faces), lines].map(|mesh| mesh.map(|mesh| assets.add(mesh)));
        }
    }
}

fn place_copies(display: Res<DisplayList>, shapes: Res<Shapes>, mut pool: Pool) {
    // By mesh, so that most entities keep theirs from one build to the next.
    let mut drawables: Vec<&Drawable> = display.drawables.iter().collect();
    drawables.sort_by_key(|drawable| key(drawable));
    let mut pieces = Vec::new();
    for copy in drawables {
        let ready = |key| shapes.entries.get(&key).filter(|entry| entry.meshes[0].is_some());
        // The mesh stands in while its polyhedron is being made.
        let Some(entry) = ready(key(copy)).or_else(|| ready((key(copy).0, false))) else {
            continue;
        };
        let pose = pose(&copy.transform);
        let faces = if copy.is_faulty { Coat::Stripes } else { Coat::Shaded }.tag(copy.colour);
        let edges =
            if copy.is_selected { Color::WHITE } else { copy.colour.mix(&Color::BLACK, 0.6) };
        for (mesh, tag) in entry.meshes.iter().zip([faces, Coat::Line.tag(edges)]) {
            pieces.extend(mesh.clone().map(|mesh| (Mesh3d(mesh), tag, pose)));
        }
    }
    pool.show(pieces);
}

pub(super) fn pose(transform: &voxnest_engine::Transform) -> Transform {
    let rows = transform.rows().map(|row| row.map(|value| value as f32));
    Transform::from_matrix(Mat4::from_quat(upright()) * Mat4::from_cols_array_2d(&rows).transpose())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{scene::to_world, work::tests::*};
    use std::collections::HashSet;

    #[test]
    fn a_pose_moves_points_as_the_engine_does() {
        use voxnest_engine::Transform as Motion;
        let motion = Motion::rotation([90., 20., 180.]).then(&Motion::translation([5., 6., 7.]));
        let drawn = pose(&motion).transform_point(Vec3::new(1., 2., 3.));
        assert!(drawn.distance(to_world(motion.apply([1., 2., 3.]))) < 1e-4);
    }

    #[test]
    fn copies_share_their_meshes() {
        let mut bench = Bench::new();
        bench.app.init_resource::<Assets<Mesh>>();
        bench.app.add_plugins((crate::scene::state, plugin));
        bench.add_cubes(7);
        bench.pack();
        let world = bench.app.world_mut();
        let drawn: Vec<_> = world.query::<&Mesh3d>().iter(world).map(|mesh| mesh.id()).collect();
        // Faces and lines.
        assert_eq!(drawn.len(), 2 * 7);
        assert_eq!(drawn.iter().collect::<HashSet<_>>().len(), 2);
    }
}
