//! Invariant: a `Mesh` has finite vertices, no two of them equal and none unused, and triangles
//! with three different corners that are wound like their neighbours, unless it is so damaged that
//! turning them would change its inside. It need not be closed.

mod shells;
mod touching;

pub(crate) use shells::shells;

use super::solid::Solid;
use super::soup::{MeshError, weld, widen};
use super::{Bounds, Face, Transform, Vec3, normal};

/// A triangle mesh in millimetres, in single precision as STL and 3MF store it.
#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    vertices: Vec<[f32; 3]>,
    triangles: Vec<[u32; 3]>,
    solid: Solid,
    bounds: Bounds,
    area: f64,
    deviation: f64,
}

impl Mesh {
    /// Joins equal vertices, drops collapsed triangles and turns flipped faces round.
    /// No point of the surface moves, and a mesh that is made from the result has the same inside.
    pub fn new(vertices: &[[f32; 3]], triangles: &[[u32; 3]]) -> Result<Self, MeshError> {
        for (triangle, corners) in triangles.iter().enumerate() {
            if let Some(&index) = corners.iter().find(|&&index| index as usize >= vertices.len()) {
                return Err(MeshError::BadIndex { triangle, index, vertices: vertices.len() });
            }
        }
        Self::from_triangles(triangles.iter().map(|corners| corners.map(|i| vertices[i as usize])))
    }

    /// As [`Mesh::new`], from the corners of each triangle.
    pub fn from_triangles(
        soup: impl IntoIterator<Item = [[f32; 3]; 3]>,
    ) -> Result<Self, MeshError> {
        let (vertices, mut triangles) = weld(soup)?;
        let position = |index: u32| widen(vertices[index as usize]);
        let bounds = Bounds::around(vertices.iter().map(|v| v.map(f64::from)));
        let faces = triangles.iter().map(|corners| corners.map(position));
        let area: f64 = faces.map(|face| normal(&face).length() / 2.).sum();
        if area <= 0. {
            return Err(MeshError::Empty);
        }
        let solid = Solid::within(&vertices, &mut triangles, &bounds);
        Ok(Self { vertices, triangles, solid, bounds, area, deviation: 0. })
    }

    /// The same mesh, standing for a curved surface that may lie this many mm outside it.
    pub fn with_deviation(self, deviation: f64) -> Self {
        Self { deviation: deviation.max(0.), ..self }
    }

    /// How far the true surface may lie from the triangles, in mm. Zero unless it was meshed from CAD.
    pub fn deviation(&self) -> f64 {
        self.deviation
    }

    /// The distinct corner points.
    pub fn vertices(&self) -> &[[f32; 3]] {
        &self.vertices
    }

    /// Indices into [`Mesh::vertices`], anticlockwise as seen from outside. Those of a badly
    /// damaged mesh may be wound either way.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// The bounding box.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The bounding box after a motion.
    pub fn bounds_at(&self, transform: &Transform) -> Bounds {
        if transform.is_square() {
            Bounds::around([self.bounds.min, self.bounds.max].map(|end| transform.apply(end)))
        } else {
            Bounds::around(self.points().map(|point| transform.point(point).to_array()))
        }
    }

    /// The enclosed volume in mm³, with seams closed and holes covered. Where shells overlap or
    /// faces are repeated, it counts once.
    pub fn volume(&self) -> f64 {
        self.solid.volume
    }

    /// The surface area in mm².
    pub fn area(&self) -> f64 {
        self.area
    }

    /// Whether the surface has no holes.
    pub fn is_closed(&self) -> bool {
        self.solid.is_closed
    }

    /// The separate bodies. The wall of a cavity stays with the body around it.
    pub fn split(&self) -> Vec<Mesh> {
        let bodies = shells::bodies(self).into_iter();
        let bodies = bodies.filter_map(|triangles| Self::new(&self.vertices, &triangles).ok());
        bodies.map(|body| body.with_deviation(self.deviation)).collect()
    }

    #[inline(always)]
    pub(crate) fn point(&self, index: u32) -> Vec3 {
        widen(self.vertices[index as usize])
    }

    pub(crate) fn points(&self) -> impl Iterator<Item = Vec3> {
        self.vertices.iter().copied().map(widen)
    }

    /// One of [`Mesh::all_faces`].
    #[inline(always)]
    pub(crate) fn face(&self, index: u32) -> Face {
        match self.triangles.get(index as usize) {
            Some(&[a, b, c]) => [self.point(a), self.point(b), self.point(c)],
            None => self.solid.added[index as usize - self.triangles.len()],
        }
    }

    /// The mesh's own triangles.
    pub(crate) fn faces(&self) -> impl Iterator<Item = Face> {
        (0..self.triangles.len() as u32).map(|index| self.face(index))
    }

    /// Its own triangles, and then those that close its solid. Whatever keeps clear of these, and
    /// is not inside, keeps clear of the part.
    pub(crate) fn all_faces(&self) -> impl Iterator<Item = Face> {
        self.faces().chain(self.solid.added.iter().copied())
    }

    pub(crate) fn is_own_face(&self, index: u32) -> bool {
        (index as usize) < self.triangles.len()
    }

    /// The faces for which this holds form a closed surface. A point is inside the mesh if that
    /// surface winds round it.
    #[inline]
    pub(crate) fn bounds_solid(&self, index: u32) -> bool {
        self.solid.is_omitted.get(index as usize) != Some(&true)
    }

    /// Whether its own triangles are that surface.
    pub(crate) fn is_sound(&self) -> bool {
        self.solid.added.is_empty() && self.solid.is_omitted.is_empty()
    }

    /// Whether a point can lie in several of its shells.
    pub(crate) fn has_overlaps(&self) -> bool {
        self.solid.boundary.is_some()
    }

    /// The faces between inside and outside, for measuring. Each counts as much as its weight.
    pub(crate) fn boundary(&self) -> impl Iterator<Item = (Face, f64)> {
        let clipped = self.solid.boundary.as_deref();
        let count = if clipped.is_some() { 0 } else { usize::MAX };
        let closed = (0..).zip(self.all_faces().take(count));
        let closed = closed.filter(|(index, _)| self.bounds_solid(*index));
        closed.map(|(_, face)| (face, 1.)).chain(clipped.into_iter().flatten().copied())
    }
}
