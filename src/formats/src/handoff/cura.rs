//! A 3MF for Cura: the build is one group. Cura names every item after the file and drops it to
//! the bed, but leaves the members of a group alone.

use super::scene::{Scene, build_name};
use crate::threemf::Document;
use std::{collections::HashMap, sync::Arc};
use voxnest_engine::Transform;

pub(super) fn document<'a>(scene: &Scene<'a>) -> Document<'a> {
    let mut document = Document::new("", &scene.signature());
    let (mut ids, mut members) = (HashMap::new(), Vec::new());
    for (part, at) in scene.plates.iter().flatten() {
        // Cura misplaces a turned mesh whose box is not centred on the mesh's origin.
        let bounds = part.mesh.bounds();
        let centre = [0, 1, 2].map(|axis| (bounds.min[axis] + bounds.max[axis]) / 2.);
        let centre = Transform::translation(centre);
        let id = *ids.entry((Arc::as_ptr(&part.mesh), &part.name)).or_insert_with(|| {
            document.merged(&part.name, &[(&part.mesh, Some(centre.inverse()))])
        });
        members.push((id, centre.then(at)));
    }
    let id = document.group(&build_name(0, 1), &members);
    document.item(id, &Transform::IDENTITY, None);
    document
}
