//! The damage that real meshes have.

use fastrand::Rng;

pub type Triangle = [[f64; 3]; 3];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Damage {
    None,
    InsideOut,
    SomeFlipped,
    CollapsedFace,
    Hole,
    ManyHoles,
    OneFaceDoubled,
    Fin,
    /// Each flat side lies a hair off its neighbours.
    Seams,
    /// No two triangles share a corner, and they come in any order and winding.
    Soup,
    Doubled,
    /// Each face in both windings.
    TwoSided,
    OverlappingShell,
    /// Beside the first, and inside out.
    MiswoundShell,
    /// Within the first, and wound as a solid.
    MiswoundCavity,
    /// Only the sides that face one way, or two.
    OpenSheet,
}

impl Damage {
    pub const KINDS: [Self; 15] = [
        Self::InsideOut,
        Self::SomeFlipped,
        Self::CollapsedFace,
        Self::Hole,
        Self::ManyHoles,
        Self::OneFaceDoubled,
        Self::Fin,
        Self::Seams,
        Self::Soup,
        Self::Doubled,
        Self::TwoSided,
        Self::OverlappingShell,
        Self::MiswoundShell,
        Self::MiswoundCavity,
        Self::OpenSheet,
    ];

    /// Whether the mesh is still one sound solid.
    pub fn is_harmless(self) -> bool {
        matches!(self, Self::None | Self::InsideOut | Self::SomeFlipped | Self::CollapsedFace)
    }

    /// Whether the mesh must still enclose what it did.
    pub fn keeps_volume(self) -> bool {
        self.is_harmless()
            || matches!(self, Self::OneFaceDoubled | Self::Doubled | Self::TwoSided)
            || matches!(self, Self::Seams | Self::Soup)
    }

    /// Whether nothing tells any more which side of a face was outside.
    pub fn hides_winding(self) -> bool {
        matches!(self, Self::SomeFlipped | Self::Soup | Self::TwoSided)
    }

    /// `other` is a second solid near the origin, for the kinds that add a shell.
    pub fn apply(self, triangles: &mut Vec<Triangle>, other: &[Triangle], random: &mut Rng) {
        let any = random.usize(..triangles.len());
        let [a, b, _] = triangles[any];
        match self {
            Self::None => {}
            Self::InsideOut => triangles.iter_mut().for_each(|it| it.swap(1, 2)),
            Self::SomeFlipped => flip_some(triangles, random),
            Self::CollapsedFace => triangles.push([a, a, b]),
            Self::Hole => _ = triangles.remove(any),
            Self::ManyHoles => triangles.retain(|corners| corners[0] == a || random.u8(..5) > 0),
            Self::OneFaceDoubled => triangles.push(triangles[any]),
            Self::Fin => triangles.push([a, b, a.map(|value| value + 2.)]),
            Self::Seams => {
                for triangle in triangles {
                    *triangle = shifted(triangle, normal(triangle).map(|value| value * 1e-4));
                }
            }
            Self::Soup => {
                let values = triangles.as_flattened_mut().as_flattened_mut();
                values.iter_mut().for_each(|value| *value += 1e-3 * random.f64());
                random.shuffle(triangles);
                flip_some(triangles, random);
            }
            Self::Doubled => triangles.extend_from_within(..),
            Self::TwoSided => triangles.extend(triangles.clone().iter().map(flipped)),
            Self::OverlappingShell => {
                triangles.extend(other.iter().map(|it| shifted(it, [0.7; 3])))
            }
            Self::MiswoundShell => {
                triangles.extend(other.iter().map(|it| flipped(&shifted(it, [0., 0., 13.]))));
            }
            Self::MiswoundCavity => {
                let small = other.iter().map(|it| it.map(|corner| corner.map(|value| value / 30.)));
                triangles.extend(small.map(|it| shifted(&it, [0.4; 3])));
            }
            Self::OpenSheet => {
                let ways = [triangles[any], triangles[random.usize(..triangles.len())]];
                let ways = ways.map(|triangle| normal(&triangle));
                triangles.retain(|triangle| ways.contains(&normal(triangle)));
            }
        }
    }
}

fn flipped(&[a, b, c]: &Triangle) -> Triangle {
    [a, c, b]
}

fn flip_some(triangles: &mut [Triangle], random: &mut Rng) {
    triangles.iter_mut().filter(|_| random.bool()).for_each(|it| it.swap(1, 2));
}

fn shifted(triangle: &Triangle, by: [f64; 3]) -> Triangle {
    triangle.map(|corner| [0, 1, 2].map(|axis| corner[axis] + by[axis]))
}

fn normal(&[a, b, c]: &Triangle) -> [f64; 3] {
    let [u, v] = [b, c].map(|corner| [0, 1, 2].map(|axis| corner[axis] - a[axis]));
    let cross = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| u[i] * v[j] - u[j] * v[i]);
    let length = cross[0].hypot(cross[1]).hypot(cross[2]);
    cross.map(|value| if length > 0. { value / length } else { 0. })
}
