//! Parts at continuous positions, kept apart on their real surfaces or on hulls around them.

mod body;
mod compaction;
mod parting;
mod pattern;
mod planes;
mod separation;
mod solver;
mod tree;

pub(crate) use compaction::Compaction;
pub(crate) use pattern::{CHECK_WORK, PatternSearch};
pub(crate) use separation::{Entrant, SeparationSearch, Shapes};

use crate::geometry::{Bounds, Mesh, Vec3};
use crate::problem::Container;

/// The keep-out zones as meshes, cut down to what lies within a step of `reach`, so that they are finite.
fn zone_meshes(container: &Container, reach: f64) -> Vec<Mesh> {
    let end = container.room.high().min(Vec3::splat(reach)) + 1.;
    let near = |zone: &Bounds| Bounds::between(zone.low().max(Vec3::NEG_ONE), zone.high().min(end));
    container.zones().filter_map(|zone| Mesh::from_boxes(&[near(&zone)]).ok()).collect()
}
