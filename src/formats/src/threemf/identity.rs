//! What a 3MF says of a part besides its shape. It rides on the part, from the reader to the writer.

use super::notes::SlicerNotes;
use super::palette::{Paint, Palette};
use crate::Units;
use crate::affine::Affine;
use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;
use voxnest_engine::{Mesh, Part};

/// For what has no place of its own in a build, such as the part numbers of components.
const SOURCE_NAMESPACE: &str = "urn:voxnest:source:1";

#[derive(Clone, Default)]
pub(super) struct Identity {
    pub object: Arc<Label>,
    pub item: Label,
    /// The metadata of the whole model.
    pub model: Arc<Vec<Metadatum>>,
    /// The object's own name, which the part may lose to that of its file.
    pub name: String,
    pub skin: Arc<Skin>,
    pub palette: Arc<Palette>,
    pub notes: Arc<SlicerNotes>,
    pub supported: Option<Supported>,
    /// Whether it was cut from an object that is a whole build.
    pub is_piece: bool,
}

/// A part's mesh without and with the supports that came with it.
#[derive(Clone)]
pub(super) struct Supported {
    pub bare: Arc<Mesh>,
    pub whole: Arc<Mesh>,
}

/// Of an object or an item.
#[derive(Clone, Default)]
pub(super) struct Label {
    pub part_number: Option<String>,
    pub uuid: Option<String>,
    pub metadata: Vec<Metadatum>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Metadatum {
    /// The prefix that its file uses, and what that stands for.
    pub namespace: Option<(String, String)>,
    pub name: String,
    pub value: String,
    pub kind: Option<String>,
    pub is_preserved: bool,
}

/// What a mesh does not hold of the objects that it was made from.
#[derive(Default)]
pub(super) struct Skin {
    /// Of the whole part, if it has only one.
    pub paint: Option<Paint>,
    pub surface: Option<Surface>,
}

/// The mesh's triangles on the file's own vertices. Bodies that touch share none of these.
#[derive(Clone, Default)]
pub(super) struct Surface {
    pub vertices: Vec<[f32; 3]>,
    pub triangles: Vec<[u32; 3]>,
    /// For each triangle, or empty.
    pub paints: Vec<Option<Paint>>,
    /// The triangles and the area of the mesh that it belongs to.
    measures: (usize, f64),
}

/// One object in a part.
pub(super) struct Patch<'a> {
    pub vertices: &'a [[f32; 3]],
    pub triangles: &'a [[u32; 3]],
    /// For each triangle, or empty.
    pub paints: &'a [Option<Paint>],
    /// Of the triangles that have none of their own.
    pub paint: Option<Paint>,
    pub at: Affine,
}

impl Metadatum {
    pub fn of_source(name: &str, value: String) -> Self {
        let namespace = Some(("source".into(), SOURCE_NAMESPACE.into()));
        Self { namespace, name: name.into(), value, kind: None, is_preserved: true }
    }

    /// Two with the same key cannot be in one place.
    pub fn key(&self) -> (Option<&str>, &str) {
        (self.namespace.as_ref().map(|(_, uri)| uri.as_str()), &self.name)
    }
}

impl Label {
    /// Takes in the labels of the pieces that become one object with it.
    pub fn with_pieces<'a>(mut self, pieces: impl Iterator<Item = &'a Self>) -> Self {
        let mut numbers = BTreeSet::new();
        let mut known: HashSet<_> = self.metadata.iter().map(Metadatum::key).collect();
        let mut added = Vec::new();
        for piece in pieces {
            numbers.extend(piece.part_number.as_deref());
            added.extend(piece.metadata.iter().filter(|it| known.insert(it.key())).cloned());
        }
        self.metadata.extend(added);
        numbers.retain(|number| Some(*number) != self.part_number.as_deref());
        if self.part_number.is_none() && numbers.len() == 1 {
            self.part_number = numbers.pop_first().map(String::from);
        } else if !numbers.is_empty() {
            let numbers = Vec::from_iter(numbers).join(", ");
            self.metadata.push(Metadatum::of_source("partnumbers", numbers));
        }
        self
    }
}

impl Skin {
    /// `mesh` must have been made from the patches' triangles, in their order.
    pub fn of(patches: &[Patch], mesh: &Mesh) -> Self {
        let paint = patches.first().and_then(|patch| patch.paint);
        let is_plain = patches.iter().all(|patch| patch.paint == paint && patch.paints.is_empty());
        let vertices: usize = patches.iter().map(|patch| patch.vertices.len()).sum();
        let was_welded = vertices > mesh.vertices().len();
        if is_plain && !(was_welded && patches.iter().all(Patch::is_manifold)) {
            return Self { paint, surface: None };
        }
        let mut surface = Surface::of(patches, mesh);
        if is_plain {
            surface.paints = Vec::new();
        }
        Self { paint: paint.filter(|_| is_plain), surface: Some(surface) }
    }

    pub fn is_painted(&self) -> bool {
        self.paint.is_some() || self.surface.as_ref().is_some_and(|it| !it.paints.is_empty())
    }
}

impl Patch<'_> {
    /// Whether one triangle runs along each edge, and one against it.
    fn is_manifold(&self) -> bool {
        let edges = self.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let mut edges: Vec<[u32; 2]> = edges.collect();
        edges.sort_unstable();
        edges.windows(2).all(|pair| pair[0] != pair[1])
            && edges.iter().all(|&[from, to]| edges.binary_search(&[to, from]).is_ok())
    }
}

impl Surface {
    fn of(patches: &[Patch], mesh: &Mesh) -> Self {
        let mut surface =
            Self { measures: (mesh.triangles().len(), mesh.area()), ..Self::default() };
        let mut wound = mesh.triangles().iter();
        for patch in patches {
            let first = surface.vertices.len() as u32;
            let place = |vertex: &[f32; 3]| patch.at.apply(vertex.map(f64::from)).map(|v| v as f32);
            // Only a vertex that no triangle uses can be so far out.
            let tame = |point: [f32; 3]| point.map(|v| if v.is_finite() { v } else { 0. });
            surface.vertices.extend(patch.vertices.iter().map(place).map(tame));
            for (index, corners) in patch.triangles.iter().enumerate() {
                let mut corners = corners.map(|corner| first + corner);
                let [a, b, c] = corners.map(|corner| surface.vertices[corner as usize]);
                let mut paint = patch.paints.get(index).copied().flatten().or(patch.paint);
                // The mesh has dropped those without an area, and may have turned the others.
                let is_turned = if a == b || b == c || a == c {
                    patch.at.mirrors()
                } else {
                    wound.next().is_some_and(|own| mesh.vertices()[own[1] as usize] == c)
                };
                if is_turned {
                    corners.swap(1, 2);
                    paint.iter_mut().for_each(|paint| paint.corners.swap(1, 2));
                }
                let [a, b, c] = corners;
                if a != b && b != c && a != c {
                    surface.triangles.push(corners);
                    surface.paints.push(paint);
                }
            }
        }
        surface
    }

    /// What it must be scaled by, if the mesh is its own in any unit and not just one of its bodies.
    pub fn scale_for(&self, mesh: &Mesh) -> Option<f64> {
        let (triangles, area) = self.measures;
        let scale = (mesh.area() / area).sqrt();
        // The exact factor gives the mesh's own vertices, to the last bit, and so the same inside.
        let factors = Units::ALL.map(Units::millimetres);
        let exact = factors.into_iter().find(|factor| (scale / factor - 1.).abs() < 1e-4);
        (triangles == mesh.triangles().len()).then_some(exact.unwrap_or(scale))
    }
}

impl Identity {
    pub fn of(part: &Part) -> Option<&Self> {
        part.attached()
    }
}

pub(crate) fn slicer_notes(part: &Part) -> Option<Arc<SlicerNotes>> {
    Some(Identity::of(part)?.notes.clone())
}

pub(crate) fn is_piece(part: &Part) -> bool {
    Identity::of(part).is_some_and(|identity| identity.is_piece)
}

pub(crate) fn is_painted(part: &Part) -> bool {
    Identity::of(part).is_some_and(|identity| identity.skin.is_painted())
}

/// Gives `whole`, which was joined from `pieces`, their labels, their paint and their own vertices.
pub(crate) fn join_identities(pieces: &[Part], whole: &mut Part) {
    let blank = Identity::default();
    let identities = || pieces.iter().map(|piece| Identity::of(piece).unwrap_or(&blank));
    let patches: Vec<Patch> = (pieces.iter().zip(identities()))
        .map(|(piece, identity)| {
            let own = identity.skin.surface.as_ref();
            let own = own.filter(|surface| surface.scale_for(&piece.mesh) == Some(1.));
            Patch {
                vertices: own.map_or(piece.mesh.vertices(), |it| &it.vertices),
                triangles: own.map_or(piece.mesh.triangles(), |it| &it.triangles),
                paints: own.map_or(&[], |it| &it.paints),
                paint: identity.skin.paint,
                at: piece.frame.into(),
            }
        })
        .collect();
    let first = identities().next().unwrap_or(&blank);
    whole.attach(Identity {
        object: Label::default().with_pieces(identities().map(|it| &*it.object)).into(),
        item: Label::default().with_pieces(identities().map(|it| &it.item)),
        name: String::new(),
        supported: None,
        skin: Skin::of(&patches, &whole.mesh).into(),
        ..first.clone()
    });
}
