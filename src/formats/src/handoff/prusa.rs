//! PrusaSlicer's 3MF: an object is one mesh, and its named parts are ranges of its triangles.

use super::object_list::{PRUSA_OBJECTS, config, prusa_object};
use super::scene::{Scene, anchor_halves, build_name};
use super::{Facts, Slicer, grid::Layout};
use crate::threemf::{ANCHOR_NAME, Document, Piece, Place, SIGNATURE};
use itertools::Itertools;
use std::collections::HashMap;
use std::sync::Arc;
use voxnest_engine::{Mesh, Transform};

const NAMESPACE: &str = r#" xmlns:slic3rpe="http://schemas.slic3r.org/3mf/2017/06""#;
/// Without this, it splits copies into objects and names a single object after the file.
const VERSION: &str = "<metadata name=\"slic3rpe:Version3mf\">1</metadata>\n";

type Volume<'a> = (&'a str, &'a Mesh, Option<Transform>);

pub(super) const PRUSA: Facts = Facts {
    name: "PrusaSlicer",
    word: "prusa",
    commands: &["prusa-slicer", "PrusaSlicer", "com.prusa3d.PrusaSlicer"],
    product: "prusaslicer",
    family: Slicer::Prusa,
    layout: Layout::Square,
    document,
};

fn document<'a>(scene: &Scene<'a>) -> (Document<'a>, Vec<Place>) {
    let mut document = Document::new(NAMESPACE, &format!("{SIGNATURE}\n{VERSION}"));
    let mut entries = String::new();
    let mut object = |document: &mut Document<'a>, name: &str, volumes: &[Volume<'a>]| {
        let meshes = volumes.iter().map(|(_, mesh, at)| (*mesh, *at)).collect_vec();
        let id = document.merged(name, &meshes);
        let sizes = volumes.iter().map(|(name, mesh, _)| (*name, mesh.triangles().len()));
        entries += &prusa_object(id, name, &sizes.collect_vec());
        id
    };
    if let Some(at) = scene.anchor() {
        let halves = anchor_halves().map(|(mesh, at)| (ANCHOR_NAME, mesh, Some(at)));
        let id = object(&mut document, ANCHOR_NAME, &halves);
        document.item(id, &at, Some(false));
    }
    let mut ids = HashMap::new();
    let mut places = Vec::new();
    for (index, plate) in scene.plates.iter().enumerate() {
        if scene.is_one_object {
            let volumes = plate.iter().map(|(part, at)| (&*part.name, &*part.mesh, Some(*at)));
            let name = build_name(index, scene.plates.len());
            let id = object(&mut document, &name, &volumes.collect::<Vec<_>>());
            let whole = document.item(id, &Transform::IDENTITY, Some(true));
            let mut end = 0;
            for (part, _) in plate {
                let start = end;
                end += part.mesh.triangles().len();
                places.push(whole.with(Piece::Triangles(start..end)));
            }
            continue;
        }
        for (part, at) in plate {
            // An object's instances print together, so an order of printing needs objects apart.
            if scene.job.plate().sequential {
                ids.clear();
            }
            // The instances of an object may differ only by a turn about Z.
            let tilt = at.rows()[2].map(|value| (value * 1e6).round() as i64);
            let id = *ids.entry((Arc::as_ptr(&part.mesh), &part.name, tilt)).or_insert_with(|| {
                object(&mut document, &part.name, &[(&part.name, &part.mesh, None)])
            });
            places.push(document.item(id, at, Some(true)));
        }
    }
    document.attach(PRUSA_OBJECTS, config(&entries));
    (document, places)
}
