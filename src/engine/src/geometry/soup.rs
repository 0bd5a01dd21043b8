//! From loose triangles to shared vertices.

use super::Vec3;
use rustc_hash::FxHashMap;

/// Coordinates beyond this many millimetres are taken for damage.
const FARTHEST: f32 = 1e9;

/// Why some triangles are not a mesh.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[allow(missing_docs)]
pub enum MeshError {
    #[error("it has no triangle with an area")]
    Empty,
    #[error("triangle {} has a coordinate that is NaN, infinite or beyond 1e9 mm", triangle + 1)]
    NotFinite { triangle: usize },
    #[error("triangle {} uses vertex index {index}, but there are {vertices} vertices", triangle + 1)]
    BadIndex { triangle: usize, index: u32, vertices: usize },
}

#[inline(always)]
pub(super) fn widen([x, y, z]: [f32; 3]) -> Vec3 {
    Vec3::new(x.into(), y.into(), z.into())
}

type Indexed = (Vec<[f32; 3]>, Vec<[u32; 3]>);

pub(super) fn weld(soup: impl IntoIterator<Item = [[f32; 3]; 3]>) -> Result<Indexed, MeshError> {
    let soup = soup.into_iter();
    let expected = soup.size_hint().0;
    let mut known = FxHashMap::with_capacity_and_hasher(expected / 2, Default::default());
    let (mut vertices, mut triangles) = (Vec::new(), Vec::with_capacity(expected));
    for (triangle, corners) in soup.enumerate() {
        if !corners.as_flattened().iter().all(|value| value.abs() <= FARTHEST) {
            return Err(MeshError::NotFinite { triangle });
        }
        let [a, b, c] = corners.map(|corner| corner.map(|value| value + 0.));
        if a == b || b == c || a == c {
            continue;
        }
        triangles.push([a, b, c].map(|corner| {
            *known.entry(corner.map(f32::to_bits)).or_insert_with(|| {
                vertices.push(corner);
                vertices.len() as u32 - 1
            })
        }));
    }
    Ok((vertices, triangles))
}
