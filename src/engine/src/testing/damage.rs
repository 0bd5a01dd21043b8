//! The ways in which real files differ from a closed, well wound surface.

use crate::Mesh;
use crate::geometry::{Face, Vec3, normal};
use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Damage {
    /// Each plane's faces are moved out a little, so that no two planes share a corner.
    Seams,
    /// Every corner of every face is moved a little on its own.
    Soup,
    /// Some faces are split at the middle of an edge, and their neighbours are not.
    Cracks,
    Doubled,
    TwoSided,
    Flipped,
    InsideOut,
    /// A second shell at the same place, but for rounding.
    Overlapping,
    Hole,
    /// Only the faces that look one way are left.
    Sheet,
}

pub const ALL: [Damage; 10] = {
    use Damage::*;
    [Seams, Soup, Cracks, Doubled, TwoSided, Flipped, InsideOut, Overlapping, Hole, Sheet]
};

fn reversed([a, b, c]: Face) -> Face {
    [a, c, b]
}

pub fn mesh_of(faces: impl IntoIterator<Item = Face>) -> Mesh {
    let narrowed = faces.into_iter().map(|face| face.map(|corner| corner.as_vec3().to_array()));
    Mesh::from_triangles(narrowed).unwrap()
}

impl Damage {
    pub fn keeps_the_solid(self) -> bool {
        !matches!(self, Self::Hole | Self::Sheet)
    }

    pub fn done_to(self, mesh: &Mesh, random: &mut Rng) -> Mesh {
        let width = mesh.bounds().extent().length() * 10_f64.powf(-4. - 1.5 * random.f64());
        let mut faces: Vec<Face> = mesh.faces().collect();
        if self == Self::Hole {
            faces.swap_remove(random.usize(..faces.len()));
        }
        let outward = normal(&faces[0]);
        let damaged = |face: Face| match self {
            Self::Seams => vec![face.map(|it| it + normal(&face).normalize_or_zero() * width)],
            Self::Soup => {
                vec![face.map(|it| it + Vec3::from([(); 3].map(|()| random.f64() * width)))]
            }
            Self::Cracks if random.bool() => {
                let [a, b, c] = face;
                vec![[a, a.midpoint(b), c], [a.midpoint(b), b, c]]
            }
            Self::Doubled => vec![face, face],
            Self::TwoSided => vec![face, reversed(face)],
            Self::Flipped if random.u8(..3) == 0 => vec![reversed(face)],
            Self::InsideOut => vec![reversed(face)],
            Self::Overlapping => vec![face, face.map(|it| it + Vec3::new(1., 1.3, 0.7) * width)],
            Self::Sheet if normal(&face).dot(outward) < 0. => Vec::new(),
            _ => vec![face],
        };
        mesh_of(faces.into_iter().flat_map(damaged))
    }
}
