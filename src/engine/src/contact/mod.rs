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
use crate::model::Container;

/// The keep-out zones as meshes, cut off just beyond a cube of this `size`, since a zone may be
/// infinite.
fn zone_meshes(container: &Container, size: f64) -> Vec<Mesh> {
    let end = container.room.high().min(Vec3::splat(size)) + 1.;
    let near = |zone: &Bounds| Bounds::between(zone.low().max(Vec3::NEG_ONE), zone.high().min(end));
    container.zones().filter_map(|zone| Mesh::from_boxes(&[near(&zone)]).ok()).collect()
}
