//! A printed item of a 3MF, and the one mesh that its objects make.

use super::build_list::{ListedCopy, Piece};
use super::model::{Marks, Object};
use crate::affine::Affine;
use crate::{Error, mesh};
use std::sync::Arc;
use voxnest_engine::{Mesh, MeshError, Part, Transform};

pub(crate) struct PrintedItem {
    /// The item's transform is the part's frame. The name may be empty.
    pub part: Part,
    /// Its place among all the build's items, from 0.
    pub index: usize,
    /// Whether a scale or a mirror had to be worked into the mesh.
    pub is_scaled: bool,
    /// The rotation that the mesh has had since its marks were written, if it is in the vertices.
    pub baked_rotation: Option<Transform>,
    pub marks: Marks,
}

impl PrintedItem {
    /// As the copy with this index in a listed build.
    pub fn into_listed(self, index: usize, copy: ListedCopy) -> Self {
        let is_baked = self.is_scaled || matches!(copy.place.piece, Some(Piece::Triangles(_)));
        Self {
            part: Part { name: copy.name, ..self.part },
            index,
            is_scaled: false,
            baked_rotation: is_baked.then(|| Transform::rotation(copy.angles)),
            marks: copy.marks,
        }
    }
}

/// A mesh object, and where it lies in its part.
pub(super) type Leaf<'a> = (&'a Object, Affine);

pub(super) fn merge(item: usize, leaves: &[Leaf]) -> Result<Arc<Mesh>, Error> {
    let invalid = |cause| Error::plain(format!("item {}: {}", item + 1, mesh::invalid(cause)));
    for (object, _) in leaves {
        let vertices = object.vertices.len();
        for (triangle, corners) in object.triangles.iter().enumerate() {
            if let Some(&index) = corners.iter().find(|index| **index as usize >= vertices) {
                return Err(invalid(MeshError::BadIndex { triangle, index, vertices }));
            }
        }
    }
    let triangles = leaves.iter().flat_map(|&(object, at)| {
        let place = move |index: u32| {
            at.apply(object.vertices[index as usize].map(f64::from)).map(|value| value as f32)
        };
        let mirrors = at.mirrors();
        let wind = move |&[a, b, c]: &[u32; 3]| if mirrors { [a, c, b] } else { [a, b, c] };
        object.triangles.iter().map(move |corners| wind(corners).map(place))
    });
    Mesh::from_triangles(triangles).map(Arc::new).map_err(invalid)
}
