//! The record of a 3MF that is written for a slicer. Such a model may hold several builds, each
//! moved onto its plate, and may hold a whole build as one object. So its record is a file of its
//! own, which says which pieces are copies. A slicer that saves the project drops that file, so it
//! never describes a layout that was changed there.

use super::model::{Item, Marks, Model, Object, Reference};
use super::package::Package;
use super::record;
use crate::{Error, error::quoted};
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use voxnest_engine::{Build, Job, Placement, Transform};

pub(crate) const BUILD_LIST: &str = "Metadata/voxnest.config";

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct BuildList {
    pub builds: Vec<ListedBuild>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct ListedBuild {
    /// As the model's in the default 3MF.
    pub marks: Marks,
    /// Where the build's origin lies in the model.
    pub origin: [f64; 3],
    pub copies: Vec<ListedCopy>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct ListedCopy {
    #[serde(flatten)]
    pub place: Place,
    pub name: String,
    /// Its rotation in the build, for a model that has worked that into the vertices.
    pub angles: [f64; 3],
    /// As an item's in the default 3MF. A `cage` is an index into the build's `copies`.
    pub marks: Marks,
}

/// Where a copy is in the model.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Place {
    pub object: u32,
    /// Which of that object's items, from 0.
    pub instance: usize,
    /// `None` if the copy is the whole object.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub piece: Option<Piece>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Piece {
    Component(usize),
    Triangles(Range<usize>),
}

impl Place {
    pub fn with(&self, piece: Piece) -> Self {
        Self { piece: Some(piece), ..self.clone() }
    }
}

impl BuildList {
    /// `copies` are indices into the build, in the order in which they are printed. `onto` moves the
    /// build onto its plate.
    pub fn add(
        &mut self,
        (job, build): (&Job, &Build),
        onto: &Transform,
        copies: impl IntoIterator<Item = (usize, Place)>,
    ) {
        let copies: Vec<(usize, Place)> = copies.into_iter().collect();
        let rank: HashMap<usize, usize> = copies.iter().map(|(index, _)| *index).zip(0..).collect();
        let mut marks = record::ItemMarks::new(job);
        let listed = |(index, place): (usize, Place)| {
            let copy = &build.placements[index];
            let cage = copy.cage.and_then(|cage| rank.get(&cage).copied());
            ListedCopy {
                place,
                name: job.parts[copy.part].name.clone(),
                angles: copy.transform.angles(),
                marks: marks.of(&Placement { cage, ..copy.clone() }),
            }
        };
        self.builds.push(ListedBuild {
            marks: record::job_marks(job, build),
            origin: onto.apply([0.; 3]),
            copies: copies.into_iter().map(listed).collect(),
        });
    }

    pub fn text(&self) -> std::io::Result<String> {
        Ok(serde_json::to_string(self)?)
    }

    pub(super) fn read(package: &mut Package) -> Result<Option<Self>, Error> {
        let Some(bytes) = package.file(BUILD_LIST)? else { return Ok(None) };
        let list: Self = serde_json::from_slice(&bytes).map_err(damaged)?;
        if list.builds.is_empty() {
            return Err(damaged("it lists no build"));
        }
        for (ListedBuild { marks, origin, copies }, number) in list.builds.iter().zip(1..) {
            if copies.is_empty() {
                return Err(damaged(format!("build {number} has no copies")));
            }
            if !marks.contains_key("version") || !marks.contains_key("volume") {
                return Err(damaged(format!("build {number} has no version or no volume")));
            }
            if origin.iter().any(|value| value.abs() > 1e9) {
                return Err(damaged(format!("build {number} lies beyond 1e9 mm")));
            }
        }
        Ok(Some(list))
    }

    /// Gives the root model, whose name is `root`, an item for each listed copy, in the list's
    /// order, and then its other items. Returns whether each of the first is a piece of an object.
    pub(super) fn make_items(&self, root: &str, model: &mut Model) -> Result<Vec<bool>, Error> {
        let old = std::mem::take(&mut model.items);
        let instances = old.iter().map(|item| item.reference.object).zip(0..).into_group_map();
        let copies = || self.builds.iter().flat_map(|build| &build.copies);
        let missing = |name: &str| damaged(format!("the model no longer holds {}", quoted(name)));

        let mut indices = Vec::new();
        let mut listed: BTreeMap<usize, Vec<Option<&Piece>>> = BTreeMap::new();
        for ListedCopy { place, name, .. } in copies() {
            let all = instances.get(&place.object).map_or(&[][..], Vec::as_slice);
            let index = all.get(place.instance).filter(|&&index| old[index].is_printed);
            let index = *index.ok_or_else(|| missing(name))?;
            if place.piece.is_some() && (all.len() > 1 || *old[index].reference.model != *root) {
                return Err(differs());
            }
            indices.push(index);
            listed.entry(index).or_default().push(place.piece.as_ref());
        }
        for (index, pieces) in &listed {
            check_pieces(model.objects.get(&old[*index].reference.object), pieces)?;
        }

        let mut ids = model.objects.keys().max().map_or(0, |last| *last)..=u32::MAX;
        ids.next();
        for (ListedCopy { place, name, .. }, index) in copies().zip(indices) {
            let mut item = old[index].clone();
            match &place.piece {
                None => {}
                Some(Piece::Component(index)) => {
                    let own = &model.objects[&place.object].components[*index];
                    let transform = own.transform.then(&item.reference.transform);
                    item.reference = Reference { transform, ..own.clone() };
                }
                Some(Piece::Triangles(range)) => {
                    let own = cut(&model.objects[&place.object], range.clone());
                    let (own, id) = own.zip(ids.next()).ok_or_else(|| missing(name))?;
                    model.objects.insert(id, own);
                    item.reference.object = id;
                }
            }
            model.items.push(item);
        }
        for (index, item) in old.into_iter().enumerate() {
            if !listed.contains_key(&index) && !is_anchor(&item, model) {
                model.items.push(item);
            }
        }
        Ok(copies().map(|copy| copy.place.piece.is_some()).collect())
    }
}

/// An item is one copy, or else each component or triangle of its object is in exactly one copy.
/// Otherwise some of the model would escape the verifier, or be printed once and counted twice.
fn check_pieces(object: Option<&Object>, pieces: &[Option<&Piece>]) -> Result<(), Error> {
    if let [None] = pieces {
        return Ok(());
    }
    let object = object.ok_or_else(differs)?;
    let (mut components, mut triangles) = (Vec::new(), Vec::new());
    for piece in pieces {
        match piece.ok_or_else(differs)? {
            Piece::Component(index) => components.push(*index..index.saturating_add(1)),
            Piece::Triangles(range) => triangles.push(range.clone()),
        }
    }
    let is_exact =
        divide(components, object.components.len()) && divide(triangles, object.triangles.len());
    if is_exact { Ok(()) } else { Err(differs()) }
}

/// Whether each index below `count` is in exactly one of the ranges, and none of them is empty.
fn divide(mut ranges: Vec<Range<usize>>, count: usize) -> bool {
    ranges.sort_unstable_by_key(|range| range.start);
    let follow =
        |end, range: &Range<usize>| (range.start == end && !range.is_empty()).then_some(range.end);
    ranges.iter().try_fold(0, follow) == Some(count)
}

/// The object that keeps a slicer from moving the build.
pub(crate) const ANCHOR_NAME: &str = "voxnest anchor (not printed)";

fn is_anchor(item: &Item, model: &Model) -> bool {
    let object = model.objects.get(&item.reference.object);
    object.is_some_and(|it| it.name == ANCHOR_NAME && !(it.is_printed && item.is_printed))
}

/// An object of some of the triangles, with only their vertices.
fn cut(whole: &Object, range: Range<usize>) -> Option<Object> {
    let triangles = whole.triangles.get(range)?;
    let used = triangles.as_flattened().iter().copied().sorted_unstable().dedup().collect_vec();
    let vertices = used.iter().map(|index| whole.vertices.get(*index as usize).copied());
    let renumbered = |corner: u32| used.partition_point(|index| *index < corner) as u32;
    Some(Object {
        is_printed: whole.is_printed,
        vertices: vertices.collect::<Option<_>>()?,
        triangles: triangles.iter().map(|face| face.map(renumbered)).collect(),
        ..Object::default()
    })
}

fn differs() -> Error {
    damaged("the model is not made of the copies that they list")
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::plain(format!("its recorded builds cannot be read: {cause}; pack it again"))
}
