//! From a 3MF's tree of objects to one rigid part for each printed build item.

use super::build_list::{BuildList, ListedBuild};
use super::identity::{Identity, Label, Patch, Skin};
use super::model::{Marks, Model, Object, Reference, too_many_instances};
use super::notes::SlicerNotes;
use super::palette::Palette;
use super::printed::{Leaf, PrintedItem, merge};
use super::supports::add_supports;
use super::{package::Package, record, slicer, xml::damaged};
use crate::affine::Affine;
use crate::paths::MESH_EXTENSIONS;
use crate::source::Source;
use crate::{Error, error::few, limits};
use itertools::Itertools;
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::Arc;
use voxnest_engine::{Mesh, Part, Transform, Warning, WarningKind};

/// Each item gets a copy of its object's name, so a long one is cut.
const LONGEST_NAME: usize = 255;

pub(crate) struct Contents {
    pub items: Vec<PrintedItem>,
    pub marks: Marks,
    pub warnings: Vec<Warning>,
    pub is_in_mm: bool,
    pub is_arranged: bool,
}

impl Contents {
    pub fn into_source(mut self) -> Source {
        if self.items.iter().any(|item| record::states_a_rule(&item.marks)) {
            let note = "its parts are read without their recorded rules; `--top-up` keeps those";
            self.warnings.push(WarningKind::Input.warning(note));
        }
        let parts = self.items.into_iter().map(|item| item.part).collect();
        Source { parts, warnings: self.warnings, ..Default::default() }
    }
}

type Models = HashMap<String, Model>;

pub(crate) fn read(bytes: &[u8]) -> Result<Contents, Error> {
    read_package(Package::open(bytes)?, None)
}

/// The same with the builds that a file for a slicer lists, if it does. Their copies are then the
/// first items.
pub(crate) fn read_copies(bytes: &[u8]) -> Result<(Contents, Vec<ListedBuild>), Error> {
    let mut package = Package::open(bytes)?;
    let list = BuildList::read(&mut package)?;
    let contents = read_package(package, list.as_ref())?;
    let builds = list.unwrap_or_default().builds;
    let count: usize = builds.iter().map(|build| build.copies.len()).sum();
    if count > 0 && contents.items.get(count - 1).is_none_or(|last| last.index != count - 1) {
        return Err(Error::plain("a copy that it lists is not printed; pack it again"));
    }
    Ok((contents, builds))
}

fn read_package(mut package: Package, list: Option<&BuildList>) -> Result<Contents, Error> {
    let root = package.root()?;
    let mut warnings = Vec::new();
    let mut palette = Palette::default();
    let mut models = load_models(&mut package, &root, &mut palette, &mut warnings)?;
    let are_pieces =
        list.zip(models.get_mut(&root)).map(|(list, model)| list.make_items(&root, model));
    let are_pieces = are_pieces.transpose()?.unwrap_or_default();
    if !load_images(&mut package, &mut palette) {
        warnings.push("a texture is missing, so its colours are not carried into the build".into());
        palette = Palette::default();
    }
    let mut labels = HashMap::<_, Arc<Label>>::new();
    let mut tree = Tree { models: &models, visits: 0, supports: Vec::new() };
    let mut notes = HashMap::<_, Arc<SlicerNotes>>::new();
    let mut supports: Vec<(usize, Vec<Leaf>)> = Vec::new();
    let (mut shapes, mut known) = (Vec::new(), HashMap::new());
    let (mut placed, mut skipped, mut triangles) = (Vec::new(), Vec::new(), 0);
    for (index, item) in models[&root].items.iter().enumerate() {
        let Reference { transform, .. } = item.reference;
        if transform.shift().iter().any(|shift| shift.abs() > 1e9) {
            return Err(Error::plain(damaged(format!("item {} lies beyond 1e9 mm", index + 1))));
        }
        let rigid = Transform::from_rows(transform.0);
        let baked = if rigid.is_some() { Affine::IDENTITY } else { transform.without_shift() };
        let mut leaves = Vec::new();
        let object = tree.collect(&item.reference, baked, 0, &mut leaves)?;
        let own_supports = std::mem::take(&mut tree.supports);
        let has_supports = item.is_printed && !own_supports.is_empty();
        if has_supports {
            let to_build = rigid.map_or(Affine::translation(transform.shift()), |_| transform);
            let placed = own_supports.into_iter().map(|(leaf, at)| (leaf, at.then(&to_build)));
            supports.push((index, placed.collect()));
        }
        if !item.is_printed || leaves.is_empty() {
            skipped.extend((!has_supports).then_some(index));
            continue;
        }
        let own_notes = notes.entry(&raw const *object).or_insert_with(|| {
            let mut all = object.notes.clone();
            leaves.iter().for_each(|(leaf, _)| all.add(&leaf.notes));
            all.into()
        });
        let name = match leaves[..] {
            [(only, _)] if object.name.is_empty() => without_extension(&only.name),
            _ => without_extension(&object.name),
        };
        let label = labels.entry(&raw const *object).or_insert_with(|| {
            object.label.clone().with_pieces(leaves.iter().map(|(leaf, _)| &leaf.label)).into()
        });
        let key: Vec<_> = leaves.iter().map(|(leaf, at)| (&raw const **leaf, at.bits())).collect();
        let shape = *known.entry(key).or_insert_with(|| {
            triangles += leaves.iter().map(|(leaf, _)| leaf.triangles.len()).sum::<usize>();
            shapes.push((index, leaves));
            shapes.len() - 1
        });
        limits::check_triangles(triangles)?;
        placed.push((index, item, shape, name, rigid, label.clone(), own_notes.clone()));
    }
    if placed.is_empty() {
        return Err(Error::plain(
            "it has no printable mesh in its build; save the model or project, not the sliced file",
        ));
    }
    let meshes: Vec<_> = shapes.par_iter().map(|(index, leaves)| merge(*index, leaves)).collect();
    let meshes = meshes.into_iter().collect::<Result<Vec<_>, _>>()?;
    let has_palette = !palette.resources.is_empty();
    let skins: Vec<_> = (shapes.par_iter().zip(&meshes))
        .map(|((_, leaves), mesh)| Arc::new(skin(leaves, mesh, has_palette)))
        .collect();
    let (palette, model) = (Arc::new(palette), Arc::new(models[&root].metadata.clone()));
    let items = placed.into_iter().map(|(index, item, shape, name, rigid, object, notes)| {
        let mut part =
            Part::new(name.chars().take(LONGEST_NAME).collect::<String>(), meshes[shape].clone());
        part.frame = rigid.unwrap_or(Transform::translation(item.reference.transform.shift()));
        part.attach(Identity {
            object,
            item: item.label.clone(),
            model: model.clone(),
            name: part.name.clone(),
            skin: skins[shape].clone(),
            palette: palette.clone(),
            notes,
            supported: None,
            is_piece: are_pieces.get(index) == Some(&true),
        });
        let marks = item.marks.clone();
        PrintedItem { part, index, is_scaled: rigid.is_none(), baked_rotation: None, marks }
    });
    let mut items: Vec<PrintedItem> = items.collect();
    let unclaimed = add_supports(&mut items, supports, triangles)?;
    skipped.extend(unclaimed);
    if !skipped.is_empty() {
        skipped.sort_unstable();
        let skipped: Vec<_> = skipped.iter().map(|index| format!("item {}", index + 1)).collect();
        warnings.push(format!("left out as supports, modifiers or unprintable: {}", few(&skipped)));
    }
    let Model { ref marks, is_in_mm, is_arranged, .. } = models[&root];
    let warnings = warnings.into_iter().map(|it| WarningKind::ProjectOnly.warning(it)).collect();
    Ok(Contents { items, marks: marks.clone(), warnings, is_in_mm, is_arranged })
}

/// The root model and every model that it refers to.
fn load_models(
    package: &mut Package,
    root: &str,
    palette: &mut Palette,
    warnings: &mut Vec<String>,
) -> Result<Models, Error> {
    let mut models = Models::new();
    let (mut wanted, mut count) = (vec![root.to_owned()], 0);
    while let Some(name) = wanted.pop() {
        if models.contains_key(&name) {
            continue;
        }
        let missing = || Error::plain(damaged(format!("its model `{name}` is missing")));
        let bytes = package.file(&name)?.ok_or_else(missing)?;
        let mut model = Model::parse(&name, &crate::text::decode(&bytes), count, palette)?;
        drop(bytes);
        count = model.references;
        if name != root {
            // The production extension has consumers ignore any build but the root's.
            model.items.clear();
        }
        if name == root && slicer::apply_settings(package, &mut model)? {
            warnings.push(
                "its negative volumes are not cut out of the parts; \
                 to keep them, export the parts from the slicer as STL"
                    .into(),
            );
        }
        let components = model.objects.values().flat_map(|object| &object.components);
        let references = components.chain(model.items.iter().map(|item| &item.reference));
        let others = references.map(|reference| &reference.model).filter(|other| ***other != name);
        wanted.extend(others.sorted().dedup().map(ToString::to_string));
        models.insert(name, model);
    }
    if models.values().any(|model| model.has_losses) {
        warnings.push(
            "some of its metadata or materials are too long or damaged, and are left out".into(),
        );
    }
    if !models[root].ignored.is_empty() {
        let ignored = few(&models[root].ignored);
        warnings.push(format!("it is read without the extensions that it recommends: {ignored}"));
    }
    Ok(models)
}

/// Returns whether all are there.
fn load_images(package: &mut Package, palette: &mut Palette) -> bool {
    for path in palette.resources.iter().filter_map(|resource| resource.image()) {
        if !palette.images.contains_key(path) {
            let Ok(Some(image)) = package.file(path) else { return false };
            palette.images.insert(path.into(), image);
        }
    }
    true
}

fn skin(leaves: &[Leaf], mesh: &Mesh, has_palette: bool) -> Skin {
    let patches = leaves.iter().map(|&(object, at)| Patch {
        vertices: &object.vertices,
        triangles: &object.triangles,
        paints: if has_palette { &object.paints } else { &[] },
        paint: object.paint.filter(|_| has_palette),
        at,
    });
    Skin::of(&patches.collect::<Vec<_>>(), mesh)
}

struct Tree<'a> {
    models: &'a Models,
    visits: usize,
    /// Those that were met since they were last taken.
    supports: Vec<Leaf<'a>>,
}

impl<'a> Tree<'a> {
    /// Gathers the printed meshes under an object, and returns the object.
    fn collect(
        &mut self,
        reference: &Reference,
        at: Affine,
        depth: usize,
        leaves: &mut Vec<Leaf<'a>>,
    ) -> Result<&'a Object, Error> {
        let Reference { model, object: id, .. } = reference;
        self.visits += 1;
        if self.visits > limits::INSTANCES {
            return Err(Error::plain(too_many_instances()));
        }
        if depth > limits::NESTING {
            let limit = limits::NESTING;
            let cause = format!("object {id} holds itself, or lies over {limit} components deep");
            return Err(Error::plain(damaged(cause)));
        }
        let object = self.models.get(&**model).and_then(|model| model.objects.get(id));
        let object = object
            .ok_or_else(|| Error::plain(damaged(format!("object {id} is missing from {model}"))))?;
        if object.is_support && !object.triangles.is_empty() {
            self.supports.push((object, at));
        }
        if object.is_printed {
            if !object.triangles.is_empty() {
                leaves.push((object, at));
            }
            for component in &object.components {
                self.collect(component, component.transform.then(&at), depth + 1, leaves)?;
            }
        }
        Ok(object)
    }
}

/// Slicers name an object after its file.
fn without_extension(name: &str) -> &str {
    let is_model = |extension: &str| {
        let mut known = MESH_EXTENSIONS.iter().chain(&["step", "stp"]);
        known.any(|known| extension.eq_ignore_ascii_case(known))
    };
    name.rsplit_once('.')
        .filter(|(_, extension)| is_model(extension))
        .map_or(name, |(stem, _)| stem)
}
