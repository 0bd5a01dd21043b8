//! The 3MF of Bambu Studio and OrcaSlicer: an object's parts are its components, and a settings
//! file names them and lists what is on each plate.

use super::object_list::{BAMBU_OBJECTS, config, entry, instance, open_plate};
use super::scene::{Scene, anchor_halves, build_name};
use super::{Facts, Slicer, grid::Layout};
use crate::threemf::{ANCHOR_NAME, Document, Piece, Place, SIGNATURE, middle_of};
use std::collections::HashMap;
use std::fmt::Write;
use voxnest_engine::{Mesh, Transform};

const NAMESPACE: &str = r#" xmlns:BambuStudio="http://schemas.bambulab.com/package/2021""#;

type Volume<'a> = (&'a str, &'a Mesh, Transform);

pub(super) const BAMBU: Facts = Facts {
    name: "Bambu Studio",
    word: "bambu",
    commands: &["bambu-studio", "BambuStudio", "com.bambulab.BambuStudio"],
    product: "bambustudio",
    family: Slicer::Bambu,
    layout: Layout::Table,
    document,
};

pub(super) const ORCA: Facts = Facts {
    name: "OrcaSlicer",
    word: "orca",
    commands: &[
        "orca-slicer",
        "OrcaSlicer",
        "com.orcaslicer.OrcaSlicer",
        "io.github.softfever.OrcaSlicer",
    ],
    product: "orcaslicer",
    ..BAMBU
};

fn document<'a>(scene: &Scene<'a>) -> (Document<'a>, Vec<Place>) {
    // They read print settings only from a file that names one of them as its maker.
    let maker = scene.settings.map_or_else(|| format!("{SIGNATURE}\n"), |project| project.maker());
    let mut document = Document::new(NAMESPACE, &maker);
    let (mut meshes, mut listed) = (HashMap::new(), String::new());
    let mut object = |document: &mut Document<'a>, name: &str, parts: &[Volume<'a>]| {
        let (mut members, mut entries) = (Vec::new(), entry("name", name));
        for &(name, mesh, at) in parts {
            // They add the middle of a mesh that is used again to its place, and leave out the turn.
            let key = (&raw const *mesh, name);
            let id = *meshes.entry(key).or_insert_with(|| document.centred(name, mesh));
            members.push((id, middle_of(mesh).then(&at)));
            let name = entry("name", name);
            writeln!(entries, "<part id=\"{id}\" subtype=\"normal_part\">\n{name}</part>").ok();
        }
        let id = document.group(name, &members);
        writeln!(listed, "<object id=\"{id}\">\n{entries}</object>").ok();
        id
    };
    if let Some(at) = scene.anchor() {
        let halves = anchor_halves().map(|(mesh, at)| (ANCHOR_NAME, mesh, at));
        let id = object(&mut document, ANCHOR_NAME, &halves);
        document.item(id, &at, Some(false));
    }
    let mut plates = String::new();
    let mut places = Vec::new();
    for (index, plate) in scene.plates.iter().enumerate() {
        let parts = plate.iter().map(|(part, at)| (&*part.name, &*part.mesh, *at));
        let objects: Vec<(usize, Transform)> = if scene.is_one_object {
            let name = build_name(index, scene.plates.len());
            vec![(object(&mut document, &name, &parts.collect::<Vec<_>>()), Transform::IDENTITY)]
        } else {
            // An object for each copy, since they drop the names of a foreign file's instances.
            let mut alone =
                |name, mesh| object(&mut document, name, &[(name, mesh, Transform::IDENTITY)]);
            parts.map(|(name, mesh, at)| (alone(name, mesh), at)).collect()
        };
        plates += &open_plate(index);
        for (id, at) in objects {
            let whole = document.item(id, &at, Some(true));
            match scene.is_one_object {
                true => places.extend((0..plate.len()).map(|it| whole.with(Piece::Component(it)))),
                false => places.push(whole),
            }
            plates += &instance(&id.to_string(), 0, &id.to_string());
        }
        plates += "</plate>\n";
    }
    document.attach(BAMBU_OBJECTS, config(&(listed + &plates)));
    (document, places)
}
