//! A 3MF for Cura: the build is one group. Cura names every item after the file and drops it to
//! the bed, but leaves the members of a group alone.

use super::scene::{Scene, anchor_halves, build_name};
use super::{Facts, Slicer, grid::Layout};
use crate::threemf::{ANCHOR_NAME, Document, Piece, Place, SIGNATURE, middle_of};
use std::{collections::HashMap, sync::Arc};
use voxnest_engine::{Bed, Transform};

pub(super) const CURA: Facts = Facts {
    name: "Cura",
    word: "cura",
    commands: &["UltiMaker-Cura", "cura", "cura-slicer", "com.ultimaker.cura"],
    product: "ultimakercura",
    family: Slicer::Cura,
    layout: Layout::Row,
    document,
};

fn document<'a>(scene: &Scene<'a>) -> (Document<'a>, Vec<Place>) {
    let mut document = Document::new("", &format!("{SIGNATURE}\n"));
    let (mut ids, mut members) = (HashMap::new(), Vec::new());
    for (part, at) in scene.plates.iter().flatten() {
        // Cura misplaces a turned mesh whose box is not centred on the mesh's origin.
        let id = *ids
            .entry((Arc::as_ptr(&part.mesh), &part.name))
            .or_insert_with(|| document.centred(&part.name, &part.mesh));
        members.push((id, middle_of(&part.mesh).then(at)));
    }
    // Newer versions centre a file without settings, which is harmless on a bare rectangle.
    let (volume, rules) = (&scene.job.machine.volume, scene.job.plate());
    let is_bare = volume.keep_out.is_empty() && rules.purge_line.is_none();
    let may_be_centred = is_bare && matches!(volume.bed, Bed::Rectangle { .. });
    if let Some(at) = scene.anchor().filter(|_| !may_be_centred) {
        let [(mesh, _), _] = anchor_halves();
        let id = document.blocker(ANCHOR_NAME, mesh);
        document.item(id, &middle_of(mesh).then(&at), None);
    }
    if rules.sequential {
        // It would print a group as one object.
        let places = members.iter().map(|(id, at)| document.item(*id, at, None)).collect();
        return (document, places);
    }
    let id = document.group(&build_name(0, 1), &members);
    let whole = document.item(id, &Transform::IDENTITY, None);
    (document, (0..members.len()).map(|index| whole.with(Piece::Component(index))).collect())
}
