//! Supports that come with a model. They print with it on a plate, and powder needs none.

use super::identity::{Identity, Supported};
use super::model::Object;
use super::printed::{Leaf, PrintedItem, merge};
use crate::affine::Affine;
use crate::{Error, error::few, limits};
use std::cell::LazyCell;
use std::collections::{BTreeMap, HashMap, hash_map::Entry};
use std::sync::Arc;
use voxnest_engine::{Bounds, Job, Mode, Part, Warning, WarningKind};

/// Whether `wanted` has the mesh that `read` was read with, with or without its supports.
pub(crate) fn has_mesh_of(wanted: &Part, read: &Part) -> bool {
    let supported = Identity::of(read).and_then(|it| it.supported.as_ref());
    wanted.mesh == read.mesh || supported.is_some_and(|it| it.whole == wanted.mesh)
}

/// Gives each part its supports on a plate, and takes them away in a stack. Returns a warning
/// about the parts that go without.
pub fn fit_supports(job: &mut Job) -> Option<Warning> {
    let is_plate = job.mode() == Mode::Plate;
    let mut without = Vec::new();
    for part in &mut job.parts {
        let Some(meshes) = Identity::of(part).and_then(|it| it.supported.clone()) else { continue };
        // One that has been scaled or split since no longer fits them.
        let is_as_read = part.mesh == meshes.bare || part.mesh == meshes.whole;
        if is_as_read && is_plate {
            part.mesh = meshes.whole;
            part.lay_flat.get_or_insert(false);
            continue;
        }
        if is_as_read {
            part.mesh = meshes.bare;
        }
        without.push(part.name.clone());
    }
    without.dedup();
    let what = format!("{}: its supports are left out", few(&without));
    let warning = WarningKind::Input.warning(what).with_cure("they are kept on a plate, unscaled");
    (!without.is_empty()).then(|| warning.about(without))
}

/// Gives each item's supports, which lie in the build's coordinates, to that item's part. Those that
/// are an item of their own go to the part that they lie under most. Returns the items of the rest.
pub(super) fn add_supports(
    items: &mut [PrintedItem],
    supports: Vec<(usize, Vec<Leaf>)>,
    mut triangles: usize,
) -> Result<Vec<usize>, Error> {
    let mut unclaimed = Vec::new();
    let mut held: BTreeMap<usize, Vec<Leaf>> = BTreeMap::new();
    let boxes = LazyCell::new(|| {
        items.iter().map(|it| it.part.mesh.bounds_at(&it.part.frame)).collect::<Vec<_>>()
    });
    for (index, leaves) in supports {
        let own = items.binary_search_by_key(&index, |item| item.index).ok();
        match own.or_else(|| most_over(&boxes, &leaves)) {
            Some(holder) => held.entry(holder).or_default().extend(leaves),
            None => unclaimed.push(index),
        }
    }
    drop(boxes);
    let mut known = HashMap::new();
    for (holder, leaves) in held {
        let PrintedItem { part, index, .. } = &mut items[holder];
        let back = Affine::from(part.frame.inverse());
        let leaves: Vec<Leaf> = leaves.iter().map(|(leaf, at)| (*leaf, at.then(&back))).collect();
        let places: Vec<_> =
            leaves.iter().map(|(leaf, at)| (&raw const **leaf, at.rounded())).collect();
        let whole = match known.entry((Arc::as_ptr(&part.mesh), places)) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let bare = Object {
                    vertices: part.mesh.vertices().into(),
                    triangles: part.mesh.triangles().into(),
                    ..Object::default()
                };
                let all = [&[(&bare, Affine::IDENTITY)], &leaves[..]].concat();
                triangles += all.iter().map(|(leaf, _)| leaf.triangles.len()).sum::<usize>();
                limits::check_triangles(triangles)?;
                entry.insert(merge(*index, &all)?)
            }
        };
        let supported = Some(Supported { bare: part.mesh.clone(), whole: whole.clone() });
        part.attach(Identity { supported, ..Identity::of(part).cloned().unwrap_or_default() });
    }
    Ok(unclaimed)
}

/// The box that shares the most area with that of the leaves, as seen from above.
fn most_over(boxes: &[Bounds], leaves: &[Leaf]) -> Option<usize> {
    let corners = leaves
        .iter()
        .flat_map(|(leaf, at)| leaf.vertices.iter().map(|it| at.apply(it.map(f64::from))));
    let own = Bounds::around(corners);
    let shared = |other: &Bounds, axis: usize| {
        own.max[axis].min(other.max[axis]) - own.min[axis].max(other.min[axis])
    };
    let meeting =
        boxes.iter().enumerate().filter(|(_, it)| shared(it, 0) >= 0. && shared(it, 1) >= 0.);
    let areas = meeting.map(|(index, it)| (shared(it, 0) * shared(it, 1), index));
    areas.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, index)| index)
}
